"""Extended periods against EPANET with steps of a few seconds."""

import numpy as np
import pytest
from period_oracle import epanet_period
from random_periods import RandomPeriod

from analog2spice import load, simulate

HOUR = 3600


def run(path, hours=None, circuit=None, **values):
    values = {"simulation.extended": True} | ({"simulation.duration": hours * HOUR} if hours else {}) | values
    return simulate(load(path, values), circuit)


def assert_agrees(result, path, metres=0.01, seconds=30, step=5):
    heads, switches, energy = epanet_period(path, result.time[-1], step)
    for tank, expected in heads.items():
        assert result.head[tank] == pytest.approx(expected, abs=metres), tank
    for link, expected in switches.items():
        found = [event for event in result.events if event.element == link and event.value is None]
        assert [event.change for event in found] == [change for _, change in expected], link
        assert [event.time for event in found] == pytest.approx([time for time, _ in expected], abs=seconds)
    for pump, kwh in energy.items():
        assert result.period.pumps[pump].energy / 3.6e6 == pytest.approx(kwh, rel=0.005, abs=0.01)


@pytest.mark.parametrize(
    ("name", "hours"),
    [("Net1", None), ("Net2", None), ("Net3", 24), pytest.param("Net3", 168, marks=pytest.mark.slow)],
)
def test_public_networks(public_network, name, hours):
    assert_agrees(run(public_network(name), hours), public_network(name))


@pytest.mark.parametrize("circuit", ["tube", "opamp"])
def test_a_towns_day_on_the_other_circuits(public_network, circuit):
    result = run(public_network("Net1"), circuit=circuit)
    assert len(result.events) == 2
    assert_agrees(result, public_network("Net1"))


@pytest.mark.parametrize(
    "seed",
    [
        1,  # Its pressure-driven demands fall to a few thousandths of their largest.
        11,
        *(pytest.param(seed, marks=pytest.mark.slow) for seed in (0, 2, 3, 9, 10, 14, *range(23, 30))),
    ],
)
def test_random_networks(tmp_path, seed):
    (path := tmp_path / "town.inp").write_text(str(RandomPeriod(seed)))
    assert_agrees(run(path), path, metres=0.02, seconds=60)


BRIM = """[RESERVOIRS]\nwell 10\n[JUNCTIONS]\nmain 0 5\ntown 0 {drawn}
[TANKS]\ntower 35 3 1 4 8 0\nspare 33 3 0 9 12 0
[PIPES]\ninlet main tower 200 200 120 0 CV\noutlet tower town 200 200 120\nside main spare 900 100 120
[PUMPS]\nlift well main HEAD duty\n[CURVES]\nduty 40 32\n[OPTIONS]\nUNITS LPS
[TIMES]\nDURATION 3\n{switches}"""
BY_CONTROLS = "[CONTROLS]\nLINK lift CLOSED IF NODE tower ABOVE 4\nLINK lift OPEN IF NODE tower BELOW 3"
BY_RULES = """[RULES]\nRULE 1\nIF TANK tower LEVEL > 4\nTHEN PUMP lift STATUS IS CLOSED
RULE 2\nIF TANK tower LEVEL < 3\nTHEN PUMP lift STATUS IS OPEN"""


@pytest.mark.parametrize(("drawn", "switches"), [(1, BY_CONTROLS), (15, BY_CONTROLS), (15, BY_RULES)])
def test_a_control_at_a_tanks_very_top_acts_as_it_fills_although_water_is_drawn(tmp_path, drawn, switches):
    (path := tmp_path / "town.inp").write_text(BRIM.format(drawn=drawn, switches=switches))
    result = run(path)
    assert ("lift", "closed") in [(event.element, event.change) for event in result.events]
    # EPANET finds the moment of a control, but waits for its step at each rule.
    assert_agrees(result, path, metres=0.005, seconds=10 if switches == BY_CONTROLS else 30, step=2)


def test_only_a_lasting_pressure_sets_off_a_control(tmp_path):
    """In this network U2's gauge starts near one threshold, and dips past the other while a valve shuts."""
    (path := tmp_path / "town.inp").write_text(str(RandomPeriod(22)))
    found = [event.time for event in run(path, 16).events if event.element == "U2"]
    assert found == pytest.approx([time for time, _ in epanet_period(path, 16 * HOUR)[1]["U2"]], abs=60)


def test_each_tank_stores_what_flows_into_it(public_network):
    result = run(public_network("Net3"), 12, **{"simulation.output_step": 10})
    for name, tank in result.system.tank.items():
        links = result.system.links.items()
        inflow = sum(result.flow[each] * ((link.to == name) - (link.from_ == name)) for each, link in links)
        gained = np.pi / 4 * tank.diameter**2 * (result.head[name][-1] - result.head[name][0])
        assert 10 * inflow[:-1].sum() == pytest.approx(gained, rel=1e-3)


def test_a_transient_starts_from_a_moment_of_the_period(public_network):
    path = public_network("Net1")
    # At 14 h a control has stopped the pump, and at 7 h it still runs.
    towers = epanet_period(path)[0]["2"]
    resting = simulate(load(path, {"simulation.start_at": "14 h"}))
    assert (resting.head["2"], resting.status["9"]) == (pytest.approx(towers[14], abs=0.01), "closed")
    trip = {"simulation.start_at": "7:00", "simulation.duration": 20, "pump.9.speed": [[1, 1], [15, 0.5]]}
    tripped, day = simulate(load(path, trip)), run(path)
    assert tripped.head["2"][0] == pytest.approx(towers[7], abs=0.01)
    assert tripped.head["32"][0] == pytest.approx(day.head["32"][7], abs=0.01)
    assert tripped.flow["9"][-1] < 0.9 * tripped.flow["9"][0]


@pytest.mark.parametrize("duration", [None, 2])
def test_a_run_from_a_later_moment_does_not_claim_to_be_at_time_zero(public_network, duration):
    later = load(public_network("Net1"), {"simulation.start_at": "4 h", "simulation.duration": duration})
    assert simulate(later).warnings == ["Net1.inp: water quality is left out"]


def test_only_water_quality_is_left_out(public_network):
    assert run(public_network("Net1"), 1).warnings == ["Net1.inp: water quality is left out"]


@pytest.mark.parametrize("units", ["LPS", "GPM"])
def test_a_network_written_as_a_system_file_keeps_its_period(tmp_path, units):
    (path := tmp_path / "town.inp").write_text(str(RandomPeriod(3)).replace("LPS", units))
    (copy := tmp_path / "town.toml").write_text(load(path).to_toml())
    assert load(copy, {"simulation.extended": True}) == load(path, {"simulation.extended": True})


SMALL = """[JUNCTIONS]
a 0 5 day
b 0 0
c 0 0
[RESERVOIRS]
lake 60
[TANKS]
tower 40 2 0 6 8
[PIPES]
feed lake b 2000 150 120
back a c 10 150 120
riser tower a 300 150 120
spare lake tower 3000 100 120 0 Closed
[VALVES]
gate b c 150 PRV 43.2
[PATTERNS]
day 1 3 0.2 4
[TIMES]
DURATION 6
[OPTIONS]
UNITS LPS
[CONTROLS]
LINK feed OPEN AT TIME 100
LINK spare CLOSED AT TIME 100
[RULES]
RULE 1
IF {premise}
THEN PIPE spare STATUS IS OPEN
"""


@pytest.mark.parametrize(
    "premise",
    [
        "LINK back FLOW < 8",
        "JUNCTION a PRESSURE ABOVE 42.8",
        "TANK tower HEAD >= 42.5",
        "TANK tower DEMAND < 3",
        "SYSTEM DEMAND > 18",
        "TANK tower FILLTIME > 7",
        "VALVE gate STATUS IS ACTIVE\nAND SYSTEM TIME > 1:10",
        "VALVE gate SETTING = 43.2\nAND SYSTEM CLOCKTIME = 2:30 AM",
    ],
)
def test_what_a_rule_may_watch(tmp_path, premise):
    (path := tmp_path / "small.inp").write_text(SMALL.format(premise=premise))
    assert [change for _, change in epanet_period(path)[1]["spare"]] == ["open"]
    assert_agrees(run(path), path)


def test_a_rule_on_the_systems_demand_leaves_out_inflows_and_emitters(tmp_path):
    (path := tmp_path / "town.inp").write_text(
        "[RESERVOIRS]\nlake 40\n[JUNCTIONS]\na 0 2\nb 0 5\nc 0 4 day\nwell 0 -6\n[EMITTERS]\nb 1\n[PIPES]\n"
        "p lake a 500 200 120\nq a b 500 200 120\nr b c 500 200 120\ns c well 500 200 120\n"
        "spare lake c 500 100 120\n[PATTERNS]\nday 0.5 1.1 0.9 1.5\n[TIMES]\nDURATION 5\n"
        "[OPTIONS]\nUNITS LPS\n[RULES]\nRULE 1\nIF SYSTEM DEMAND > 11\n"
        "THEN PIPE spare STATUS IS OPEN\nELSE PIPE spare STATUS IS CLOSED"
    )
    result = run(path, **{"simulation.output_step": 1800})
    assert result["closed:spare"][1::2] == pytest.approx([1, 0, 1, 0, 1], abs=1e-6)
