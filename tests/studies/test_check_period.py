"""``check --extended``: both sides of its verdict, and what it does where EPANET is no reference."""

import pytest
from support import ROOT, reason_of

from analog2spice import check, load

EXTENDED = {"simulation.extended": True}
TOWN = """[RESERVOIRS]\nwell 10\n[JUNCTIONS]\ntown 0 20 homes\n[TANKS]\ntower 35 3 0 5 10 0
[PIPES]\nriser town tower 500 200 120\n[PUMPS]\nlift well town HEAD duty\n[CURVES]\nduty 40 32
[PATTERNS]\nhomes 1.4 1 1.3 0.3\n[TIMES]\nDURATION 12\nPATTERN TIMESTEP 3\n[OPTIONS]\nUNITS LPS\n[CONTROLS]
LINK lift CLOSED IF NODE tower ABOVE 4.5\nLINK lift OPEN IF NODE tower BELOW 2\n"""


@pytest.fixture
def town(tmp_path):
    def loaded(*edits, **changes):
        text = TOWN
        for old, new in edits:
            text = text.replace(old, new)
        (path := tmp_path / "town.inp").write_text(text)
        return load(path, EXTENDED | changes)

    return loaded


def test_net1_passes_and_epanet_at_its_own_step_is_shown_to_be_further_off(cli, public_network, tmp_path):
    ending = cli("check", public_network("Net1"), "--extended", "--json", "-o", tmp_path)
    period = ending.json["period"]
    assert ending.status == 0 and ending.json["reference"].endswith("at steps of 4 s")
    assert period["until"] == 86400 and period["level"] < 0.01 and period["switch"] <= 30
    assert period["epanet_level"] > 0.1 and period["epanet_switch"] > 300
    assert ending.json["numerical_error"] < 0.001
    assert ending.json["outcome"] == "passed" and ending.json["coverage"]["share"] > 0.9


def beside(system, other):
    """The circuit of one network against EPANET's run of another."""
    system._epanet_source = other._epanet_source
    return check(system, refine=False)


def test_a_tank_that_is_a_little_too_wide_fails(town):
    assert check(town(), refine=False).passed
    found = beside(town(), town(("5 10 0", "5 10.05 0")))
    assert not found.passed and not found.differences["head:tower"].passed


def test_a_late_switch_fails_although_every_level_and_flow_passes(town):
    def timed(moment):
        spare = "[PIPES]\nspare town tower 500 20 120\n[PUMPS]"
        return town(("[PUMPS]", spare), ("[CONTROLS]", f"[CONTROLS]\nLINK spare CLOSED AT TIME {moment}"))

    assert beside(timed("1:10:00"), timed("1:10:20")).passed
    found = beside(timed("1:10:00"), timed("1:12:00"))
    assert all(gap.passed for gap in found.differences.values())
    assert (found.passed, found.period.link) == (False, "spare")
    assert found.period.switch == pytest.approx(120, abs=2)


def test_a_period_that_breaks_down_is_judged_up_to_then(town):
    dry = ("LINK lift OPEN IF NODE tower BELOW 2", "")
    for changes in ({}, {"fluid.viscosity": 1e-6}):
        found = check(town(dry, **changes), refine=False)
        assert found.passed and "breaks down" in reason_of(found, "breakdown"), found
        assert ("EPANET" in found.reference) == (not changes)


def test_a_period_that_breaks_down_early_gets_no_pass(town):
    found = check(
        town(("LINK lift OPEN IF NODE tower BELOW 2", ""), ("DURATION 12", "DURATION 96")), refine=False
    )
    assert found.outcome == "inconclusive" and reason_of(found, "breakdown")
    assert found.coverage.time == pytest.approx(found.result.period.ended_at / (96 * 3600), abs=0.03)


def test_rules_that_the_run_had_to_sample_are_sampled_by_the_reference_too(town):
    rules = "[RULES]\n" + "".join(
        f"RULE {state}\nIF TANK tower LEVEL {side} 3.1\nTHEN PUMP lift STATUS IS {state}\n"
        for side, state in (("ABOVE", "CLOSED"), ("BELOW", "OPEN"))
    )
    edits = (TOWN[TOWN.index("[CONTROLS]") :], rules), ("DURATION 12", "DURATION 3")
    found = check(town(*edits), refine=False)
    assert found.result.changes["period.sample_rules"] and found.reference.endswith("at steps of 360 s")


def test_a_sensitive_problem_is_judged_until_epanet_disagrees_with_itself(town):
    """A narrow tower settles within minutes, which even steps of seconds do not follow."""
    times = {"simulation.duration": 1200, "simulation.output_step": 12}
    found = check(town(("5 10 0", "30 0.5 0"), ("ABOVE 4.5", "ABOVE 29"), **times), refine=False)
    assert "the problem itself is sensitive" in reason_of(found, "unreliable reference")
    assert found.period.until < 120 and found.outcome == "inconclusive"
    assert found.differences["head:tower"].share > 0.005


def test_a_changed_network_is_checked_by_the_digital_solver(town):
    found = check(town(**{"tank.tower.diameter": 9}), refine=False)
    assert found.passed and "EPANET" not in found.reference and len(found.result.events) > 1


@pytest.mark.slow
def test_a_constant_power_pump_that_epanet_would_stall_runs_in_the_reference(public_network):
    found = check(load(public_network("ky10"), EXTENDED | {"simulation.duration": "1 h"}), refine=False)
    assert found.passed and "stalls constant-power pump" in "".join(found.warnings), found


def test_a_sustaining_valve_that_alone_feeds_a_demand_stands_open_where_epanet_cuts_it_off(town):
    farm = "[JUNCTIONS]\nfarm 0 5 homes\n[VALVES]\nkeep town farm 200 PSV 54 0\n[PUMPS]"
    found = check(town(("[PUMPS]", farm)), refine=False)
    assert (
        found.passed and "EPANET" not in found.reference and "cuts junction 'farm' off" in found.warnings[-1]
    )
    assert found.result.flow["keep"][0] == pytest.approx(1.4 * 0.005, rel=1e-4)
    assert "PSV 'keep' cannot regulate" in found.warnings[0]


def test_a_constant_power_pump_that_epanet_does_not_restart_is_named(town):
    boosted = (
        "[JUNCTIONS]\nx 0\ny 0\n[PIPES]\np x y 50 200 120\n[PUMPS]\nfirst well x POWER 8\nlift y town POWER 8"
    )
    found = check(
        town(("[PUMPS]\nlift well town HEAD duty", boosted), ("DURATION 12", "DURATION 24")), refine=False
    )
    assert found.outcome == "inconclusive", found
    assert "EPANET stalls constant-power pump" in reason_of(found, "unreliable reference")
    restart = next(e.time for e in found.result.events if (e.element, e.change) == ("lift", "open"))
    assert found.period.until == pytest.approx(restart, abs=3600)


def test_a_control_that_epanet_ignores_on_a_link_with_no_flow_fails_nothing(town):
    cistern = "[TANKS]\ncistern 60 1 0 5 2 0\n[PIPES]\ndrain cistern town 500 50 120\n[PUMPS]"
    found = check(
        town(("[PUMPS]", cistern), ("[CONTROLS]", "[CONTROLS]\nLINK drain CLOSED AT TIME 5")), refine=False
    )
    changes = [(event.element, event.change) for event in found.result.events]
    assert changes.index(("cistern", "empty")) < changes.index(("drain", "closed"))
    assert found.passed and found.period.until == 12 * 3600, found


def test_a_regulating_valve_that_is_set_wide_open_has_not_switched(town):
    low = "[JUNCTIONS]\nlow 0 3\n[VALVES]\nreducer town low 100 PRV 20 1\n[PUMPS]"
    found = check(
        town(("[PUMPS]", low), ("[CONTROLS]", "[CONTROLS]\nLINK reducer OPEN AT TIME 5")), refine=False
    )
    assert found.passed and found.result.head["low"][[4, 6]] == pytest.approx([20, 38], abs=2), found


@pytest.mark.parametrize("size", ["48.232 2.9 0.5 3 6.719", "48.307 2.9 0.5 3 6.401"])
def test_epanet_is_kept_from_pouring_water_into_a_full_tank(town, size):
    """At these sizes, round-off leaves EPANET's level just below the top."""
    edits = ("35 3 0 5 10", size), ("40 32", "40 50"), ("ABOVE 4.5", "ABOVE 9"), ("DURATION 12", "DURATION 2")
    found = check(town(*edits), refine=False)
    assert found.passed and found.period.until == 2 * 3600, found
    assert found.result["level:tower"][-1] == pytest.approx(3, abs=1e-4)


def test_epanet_is_no_reference_once_it_has_lost_water_at_a_tank_that_passes_it_on(town):
    beyond = "[JUNCTIONS]\nfarm 0 3\n[PIPES]\nonward tower farm 200 100 120\n[PUMPS]"
    found = check(town(("[PUMPS]", beyond), ("ABOVE 4.5", "ABOVE 9"), ("40 32", "60 40")), refine=False)
    assert found.outcome == "inconclusive", found
    assert "EPANET has lost water at the full tank 'tower'" in reason_of(found, "unreliable reference")


def test_epanet_is_no_reference_once_it_pumps_from_an_empty_tank():
    found = check(load(ROOT / "tests/period/files/suction-tank-empties.inp", {"simulation.extended": True}))
    assert "EPANET has made water at the empty tank 'S'" in reason_of(found, "unreliable reference")
    assert found.outcome == "inconclusive"
