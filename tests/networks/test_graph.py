"""What can reach what, on a line of links whose answers can be read off."""

from analog2spice import System
from analog2spice.system.steady_controls import apply_controls

PIPE = {"length": 100, "diameter": 0.2, "resistance": 100}


def line(**tables):
    """lake -(check valve)-> a -(valve that opens at 5 s)- b -(closed pipe)- c"""
    return System(
        reservoir={"lake": {"head": 50}},
        junction={"a": {}, "b": {}, "c": {}},
        pipe={
            "feed": {"from": "lake", "to": "a", "check_valve": True, **PIPE},
            "spur": {"from": "b", "to": "c", "closed": True, **PIPE},
        },
        valve={"gate": {"from": "a", "to": "b", "discharge_area": 0.01, "opening": [[5, 0], [6, 1]]}},
        **tables,
    )


def test_water_gets_further_the_more_may_open():
    run, period = (line(simulation={"duration": 10, "extended": each}) for each in (False, True))
    assert run.graph.at_time_zero(run.context()).downstream(["lake"]) == {"lake", "a"}
    assert run.graph.at_any_time(run.context()).downstream(["lake"]) == {"lake", "a", "b"}
    assert period.graph.at_any_time(period.context()).downstream(["lake"]) == {"lake", "a", "b", "c"}


def test_a_check_valve_joins_its_ends_but_passes_water_one_way():
    system = line()
    graph = system.graph.at_time_zero(system.context())
    assert graph.downstream(["a"]) == graph.without(["feed"]).joined(["a"]) == {"a"}
    assert graph.upstream(["a"]) == graph.joined(["a"]) == {"lake", "a"}
    assert list(graph.zones(system.nodes, apart_from=["lake"])) == [["b"], ["c"]]
    assert system.graph.joined(["c"], avoiding={"a"}) == {"b", "c"}


def test_a_control_may_close_a_link_and_set_it_at_once():
    system = line(control=[{"time": 0, "link": "gate", "set": {"closed": True, "opening": 0.5}}])
    gate = apply_controls(system, lambda _: {}).valve["gate"]
    assert (gate.closed, gate.opening.at(0)) == (True, 0.5)
