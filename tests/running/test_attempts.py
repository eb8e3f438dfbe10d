"""A result says which runs were repeated, and what was changed in its system."""

import json

import pytest
from random_systems import looped

from analog2spice import Control, System, check, simulate

MAIN = {"length": 1000, "diameter": 0.3, "resistance": 500}


def test_a_run_that_serves_at_once_has_no_attempts_and_no_changes():
    system = System(
        reservoir={"a": {"head": 5}, "b": {"head": 0}}, pipe={"p": {"from": "a", "to": "b", **MAIN}}
    )
    data = simulate(system).to_dict()
    assert (data["attempts"], data["changes"], data["flow"]["p"]) == ([], {}, pytest.approx(0.1))


def test_a_control_at_time_zero_is_a_change_but_no_attempt():
    valve = {"from": "a", "to": "b", "type": "fcv", "diameter": 0.2, "setting": 0.02}
    system = System(
        reservoir={"a": {"head": 50}},
        tank={"b": {"area": 9, "level": 3}},
        valve={"v": valve},
        control=[Control(node="b", above=2, link="v", set={"setting": "5 L/s"})],
    )
    result = simulate(system)
    assert (result.attempts, result.changes) == ([], {"valve.v.setting": "5 L/s"})
    assert simulate(system.with_values({"control": (), **result.changes})).flow["v"] == pytest.approx(
        0.005, rel=1e-3
    )
    assert simulate(result.system).changes == {}


def test_the_inertia_that_a_stalled_pump_is_given_is_reported_and_reaches_the_reference():
    curve = [[0, 50], [0.03, 56], [0.06, 57], [0.16, 30]]
    pump = {"from": "sump", "to": "vessel", "curve": curve, "check_valve": True, "speed": [[1, 0], [6, 1]]}
    system = System(
        simulation={"duration": 30},
        reservoir={"sump": {"head": 0}, "top": {"head": 45}},
        air_chamber={"vessel": {"air_volume": 1}},
        pump={"p": pump},
        pipe={"main": {"from": "vessel", "to": "top", **MAIN}},
    )
    comparison = check(system)
    data = json.loads(json.dumps(comparison.result.to_dict()))
    assert (comparison.passed, data["changes"]) == (True, {"pump.p.flow_lag": 0.005})
    steps = [(each["remedy"], each["ran"], each["changes"]) for each in data["attempts"]]
    assert steps[:2] == [
        ("loosen the tolerances", False, {}),
        ("give the pumps a flow_lag", True, data["changes"]),
    ]


@pytest.mark.parametrize("seed", [4, 7, 9, 23])
def test_a_rigid_network_in_which_nothing_can_shut_runs_at_once(seed):
    result = simulate(System(**looped(seed, duration=20, tank=True)))
    assert (result.attempts, result.time[-1]) == ([], 20)


def test_a_period_goes_on_past_a_constant_power_pump_that_is_shut_in():
    """Its head is then absurd, as behind a demand that is cut off, but nothing has broken down."""
    system = System(
        simulation={"extended": True, "duration": "3 h", "output_step": "1 h"},
        reservoir={"well": {"head": 0}, "top": {"head": 20}},
        junction={"station": {}},
        pump={"p": {"from": "well", "to": "station", "power": 998.2 * 9.80665 * 0.1 * 25}},
        pipe={"main": {"from": "station", "to": "top", **MAIN}},
        control=[{"time": f"{hour} h", "link": "main", "set": {"closed": hour == 1}} for hour in (1, 2)],
    )
    result = simulate(system)
    assert "hold the flag" in result.attempts[0].remedy
    assert result.flow["main"] == pytest.approx([0.1, 0, 0.1, 0.1], abs=1e-4)
