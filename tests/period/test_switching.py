"""What controls and rules mean, against EPANET and against sums that can be done by hand."""

from pathlib import Path

import numpy as np
import pytest
from period_oracle import epanet_period
from rules_against_epanet import BOUND, difference

from analog2spice import System, check, load, simulate

FILES = Path(__file__).parent / "files"
HOUR = 3600


def run(path, circuit=None, **values):
    return simulate(load(path, {"simulation.extended": True} | values), circuit)


@pytest.mark.parametrize(
    ("name", "link", "litres", "circuit"),
    [
        ("valve-opened-by-rule", "L", 85.85, "direct"),
        ("two-rules-one-pump", "L", 54.65, "direct"),
        ("throttle-valve-status", "L", 0, "direct"),
        ("valve-opened-by-rule", "L", 85.85, "opamp"),
        ("throttle-valve-status", "L", 0, "tube"),
    ],
)
def test_a_flow_after_an_hour_is_epanets(name, link, litres, circuit):
    result = run(FILES / f"{name}.inp", circuit, **{"simulation.duration": HOUR})
    assert 1000 * result.flow[link][-1] == pytest.approx(litres, abs=0.1)


def test_a_pump_with_a_flat_speed_pattern_and_a_rule_runs_forwards():
    result = run(FILES / "flat-speed-pattern.inp")
    assert 1000 * result.flow["PU"][0] == pytest.approx(32.0, abs=0.05)
    assert result.period.pumps["PU"].energy / 3.6e6 == pytest.approx(15.14, rel=0.005)


def test_a_pump_whose_suction_tank_empties_stops_once():
    result = run(FILES / "suction-tank-empties.inp")
    assert [event.change for event in result.events if event.element == "PU"] == ["closed"]
    assert result.period.pumps["PU"].starts == 0


def test_a_speed_pattern_that_undoes_a_control_is_named_and_the_day_runs():
    result = run(FILES / "pattern-against-control.inp", **{"simulation.duration": 4 * HOUR})
    assert "the speed pattern of pump 'PU' starts it again" in result.warnings[0]
    assert (result.period.ended_at, result["level:T"][-1]) == (None, pytest.approx(4, abs=0.02))


LINE = """[RESERVOIRS]\nlake 50\n[JUNCTIONS]\na 0 0\nb 0 10 day\n[TANKS]\nT 30 3 0 {top} 12 0
[PIPES]\nfeed lake a 500 150 120\nriser b T 300 200 120\nspare lake T 900 150 120 0 Closed
{link}\n[CURVES]\nduty 20 10\n[PATTERNS]\nday 1 2 0.5 1.5\nslow 0.8\n[OPTIONS]\nUNITS LPS
[TIMES]\nDURATION 4\nSTART CLOCKTIME 10 PM\nRULE TIMESTEP 0:05\n{more}\n[RULES]\nRULE 1\n{rule}\n"""
PIPE, PUMP = "L a b 500 150 120", "[PUMPS]\nL a b HEAD duty"
OPENS = "\nTHEN PIPE spare STATUS IS OPEN"


def valve(kind, setting):
    return f"[VALVES]\nL a b 150 {kind} {setting} 3"


def line(tmp_path, rule, link=PIPE, more="", top=9):
    (path := tmp_path / "line.inp").write_text(LINE.format(link=link, more=more, rule=rule, top=top))
    return path


@pytest.mark.parametrize(
    ("rule", "keys"),
    [
        ("IF SYSTEM CLOCKTIME = 10 PM" + OPENS, {}),
        ("IF SYSTEM TIME = 0" + OPENS, {}),
        ("IF SYSTEM TIME = 2\nAND JUNCTION b DEMAND > 15" + OPENS, {}),
        ("IF SYSTEM TIME <= 1\nAND JUNCTION b DEMAND > 15" + OPENS, {}),
        ("IF SYSTEM TIME > 2\nAND JUNCTION b DEMAND > 17" + OPENS, {}),
        ("IF TANK T DRAINTIME < 9" + OPENS, {"link": valve("FCV", 7)}),
        ("IF TANK T FILLTIME < 9" + OPENS, {"link": valve("FCV", 7)}),
        ("IF PIPE riser STATUS IS CLOSED\nTHEN PIPE L STATUS IS CLOSED", {"top": 3.4}),
        ("IF PIPE feed SETTING = 120" + OPENS, {}),
        ("IF VALVE L SETTING < 99" + OPENS, {"link": valve("PRV", 35), "more": "[STATUS]\nL OPEN"}),
        ("IF VALVE L STATUS IS OPEN" + OPENS, {"link": valve("PBV", 5)}),
        ("IF SYSTEM TIME > 1\nTHEN VALVE L STATUS IS OPEN", {"link": valve("FCV", 7)}),
        ("IF SYSTEM TIME > 1\nTHEN VALVE L STATUS IS OPEN", {"link": valve("PRV", 20)}),
        ("IF SYSTEM TIME > 1\nTHEN PUMP L STATUS IS OPEN", {"link": PUMP + " SPEED 0.5"}),
        ("IF SYSTEM TIME > 1\nTHEN PUMP L STATUS IS CLOSED", {"link": PUMP + " PATTERN slow"}),
        ("IF SYSTEM TIME < 2\nTHEN PIPE spare STATUS IS ACTIVE\nRULE 2\nIF SYSTEM TIME > 1" + OPENS, {}),
        (
            "IF SYSTEM TIME > 1\nTHEN VALVE L SETTING IS 90\nRULE 2\nIF VALVE L STATUS IS ACTIVE" + OPENS,
            {"link": valve("TCV", 50), "more": "[STATUS]\nL CLOSED"},
        ),
    ],
)
def test_a_premise_or_an_action_means_what_it_does_in_epanet(tmp_path, rule, keys):
    path = line(tmp_path, rule, **keys)
    assert run(path).head["T"] == pytest.approx(epanet_period(path, step=4)[0]["T"], abs=0.005)


NO_GAP = "IF TANK T LEVEL > 3.2\nTHEN PIPE L STATUS IS CLOSED\nELSE PIPE L STATUS IS OPEN"


def test_rules_with_no_gap_are_sampled_at_the_rule_step(tmp_path):
    path = line(tmp_path, NO_GAP, more="[CONTROLS]\nLINK L OPEN AT TIME 99")
    result, (heads, switches, _) = run(path), epanet_period(path, step=300)
    assert "sampled every 300 s" in result.warnings[0]
    assert [(event.time, event.change) for event in result.events] == switches["L"]
    assert result.head["T"] == pytest.approx(heads["T"], abs=0.002)
    assert check(load(path, {"simulation.extended": True})).passed


def test_controls_with_no_gap_are_sampled_too(tmp_path):
    controls = "[CONTROLS]\nLINK L CLOSED IF NODE T ABOVE 3.2\nLINK L OPEN IF NODE T BELOW 3.2"
    result = run(line(tmp_path, "IF SYSTEM TIME > 9" + OPENS, more=controls))
    assert "its controls undo each other" in result.warnings[0]
    assert (result.period.ended_at, result["level:T"][-1]) == (None, pytest.approx(3.2, abs=0.05))


def test_a_system_file_keeps_the_meaning_of_epanets_rules(tmp_path):
    (copy := tmp_path / "copy.toml").write_text(load(FILES / "two-rules-one-pump.inp").to_toml())
    assert 1000 * run(copy).flow["L"][1] == pytest.approx(54.65, abs=0.01)


def metered(hours, **more):
    """A flow valve fills a tank of 36 m², in which each 10 L/s is 1 m an hour."""
    return System(
        simulation={"extended": True, "duration": hours * HOUR, "output_step": "30 min"},
        period={"clock": "20:00"},
        reservoir={"lake": {"head": 900}},
        tank={"tower": {"area": 36, "level": 2}},
        valve={"fill": {"from": "lake", "to": "tower", "type": "fcv", "diameter": 0.2, "setting": 0.01}},
        **more,
    )


def test_a_range_of_the_clock_wraps_past_midnight():
    night = {"when": {"watch": "clock", "above": "22:00", "below": "3 am"}}
    night |= {"then": {"fill": {"closed": False}}, "else": {"fill": {"closed": True}}}
    result = simulate(metered(9, rule={"night": night}))
    assert result["level:tower"] == pytest.approx(2 + np.clip(result.time / HOUR - 2, 0, 5), abs=0.002)


def test_a_link_may_take_hundreds_of_settings_by_the_clock():
    flows = 0.001 + np.random.default_rng(1).permutation(300) * 1e-5
    controls = [{"time": n * HOUR, "link": "fill", "set": {"setting": flow}} for n, flow in enumerate(flows)]
    result = simulate(metered(299.5, control=controls))
    assert result.flow["fill"] == pytest.approx(np.repeat(flows, 2), abs=2e-6)
    assert [event.value for event in result.events] == pytest.approx(flows[1:])
    assert [event.time for event in result.events] == pytest.approx(np.arange(1, 300) * HOUR, abs=2)


@pytest.mark.parametrize("count", [12, pytest.param(205, marks=pytest.mark.slow)])
def test_a_link_may_take_a_setting_for_each_band_of_a_level(count):
    """Of the controls that hold, the last wins, so each 0.1 m takes its own flow."""
    flows = 0.02 + 0.0001 * np.arange(count)
    controls = [
        {"node": "tower", "above": 2.1 + 0.1 * n, "link": "fill", "set": {"setting": flow}}
        for n, flow in enumerate(flows)
    ]
    reached = np.cumsum(3.6 / np.r_[0.01, flows[:-1]])
    result = simulate(metered(1.02 * reached[-1] / HOUR, control=controls))
    assert [event.value for event in result.events] == pytest.approx(flows)
    # A switch is up to a second late, and one in the last four of a minute is reported at the full minute.
    assert [event.time for event in result.events] == pytest.approx(reached, abs=4 + 1)


def test_an_action_may_switch_any_other_key_beside_the_status():
    """The rule on the friction always acts, and does not hold off the lesser one on the status."""
    pipe = {"from": "lake", "to": "sea", "length": 100, "diameter": 0.1, "resistance": 1000}
    late = {"when": {"watch": "time", "above": "1 h"}, "priority": 1}
    late |= {"then": {"main": {"resistance": 4000}}, "else": {"main": {"resistance": 1000}}}
    result = simulate(
        System(
            simulation={"extended": True, "duration": "3 h", "output_step": "1 h"},
            reservoir={"lake": {"head": 10}, "sea": {"head": 0}},
            pipe={"main": pipe},
            rule={
                "late": late,
                "shut": {"when": {"watch": "time", "at": "2 h"}, "then": {"main": {"closed": True}}},
            },
        )
    )
    assert result.flow["main"] == pytest.approx([0.1, 0.05, 0, 0], abs=1e-6)


@pytest.mark.parametrize(
    "seeds", [range(20), *(pytest.param(range(n, n + 30), marks=pytest.mark.slow) for n in (20, 50, 80))]
)
def test_random_towns_in_the_whole_language(tmp_path, seeds):
    found = {seed: metres for seed in seeds if (metres := difference(seed, tmp_path)) is not None}
    assert len(found) > 0.8 * len(seeds)
    assert {seed: metres for seed, metres in found.items() if metres > BOUND} == {}
