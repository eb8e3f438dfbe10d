"""Where EPANET or a shut link's leak would give another answer than the water does."""

import csv
import re
from pathlib import Path

import epanet_oracle
import numpy as np
import pytest

from analog2spice import InputError, System, check, load, simulate
from analog2spice.results.output import tables
from analog2spice.views.network_map import network_map
from analog2spice.views.plots import steady_bars, waveforms

FILES = Path(__file__).parent / "files"
POWERED = "HEAD c1 -> POWER 10"


def warned(outcome, words):
    return any(words in warning for warning in outcome.warnings)


def test_a_10_kw_pump_in_a_metric_file():
    comparison = check(load(FILES / "power-pump-metric.inp"), tolerance=1e-5)
    assert comparison.result["flow:lift"] == pytest.approx(0.05055, abs=5e-6)
    assert (comparison.passed, comparison.reference[:6]) == (True, "EPANET")
    assert warned(comparison, "EPANET 2.3 differs: it makes constant-power pump 'lift' deliver 1.34 times")


@pytest.mark.parametrize(("units", "watts"), [("LPS", 10_000), ("GPM", 7457)])
def test_a_pump_delivers_its_power_to_a_liquid_of_any_weight(edited, units, watts):
    comparison = check(load(edited(POWERED, f"Units {units}", "Specific Gravity 0.8")), tolerance=1e-4)
    result = comparison.result
    assert 800 * 9.80665 * result["flow:u"] * -result["loss:u"] == pytest.approx(watts, rel=1e-3)
    assert comparison.passed


@pytest.mark.parametrize(
    "more",
    [
        "[EMITTERS]\nb 1",
        "Demand Model PDA\nMinimum Pressure 10\nRequired Pressure 50",
        "[CONTROLS]\nLINK v 12 IF NODE b ABOVE 40",
    ],
)
def test_pressures_in_metres_are_of_water_as_in_epanet_2_2(edited, tmp_path, more):
    comparison = check(load(path := edited("Specific Gravity 1.2", more)), tolerance=1e-5)
    expected = epanet_oracle.heads_by_version_2_2(path, tmp_path)
    assert comparison.result.head == pytest.approx(expected, abs=1e-3)
    assert (comparison.passed, warned(comparison, "EPANET 2.3 differs")) == (True, True)


def test_a_pump_that_alone_feeds_a_prv_runs_whichever_way_the_pipes_are_written():
    result = simulate(load(FILES / "power-pump-and-reducer.inp"))
    assert (result["head:town"], result.warnings) == (pytest.approx(34.574, abs=1e-3), [])


def test_the_pump_that_epanet_stalls_in_ky10_runs_and_the_warning_gives_epanets_state(
    public_network, tmp_path
):
    comparison = check(load(ky10 := public_network("ky10")), tolerance=1e-4)
    assert (comparison.passed, comparison.reference[:6]) == (True, "EPANET")
    assert comparison.result["flow:~@Pump-11"] > 0.005
    (key,) = re.findall(r"--set (\S+)=true", " ".join(comparison.result.warnings))
    epanet_oracle.assert_agrees(simulate(load(ky10, {key: True})), *epanet_oracle.solve(ky10, tmp_path)[1:])


def test_a_pump_against_a_closed_pipe_passes_nothing_and_sets_no_scale(cli, tmp_path):
    data = cli("run", FILES / "power-pump-shut-in.inp", "--json", "-o", tmp_path).json
    assert (data["flow"]["booster"], data["flow"]["shut"], data["undefined_heads"]) == (0, 0, ["out"])
    assert data["flow"]["main"] == pytest.approx(50 * 6.30902e-5, rel=1e-5)
    assert max(data["head"].values()) == pytest.approx(150 * 0.3048)
    with (tmp_path / "nodes.csv").open() as nodes, (tmp_path / "links.csv").open() as links:
        node = next(row for row in csv.DictReader(nodes) if row["node"] == "out")
        link = next(row for row in csv.DictReader(links) if row["link"] == "shut")
    assert [node["head [ft]"], node["pressure [psi]"], link["loss [ft]"]] == ["", "", ""]
    assert node["remark"] == "head undefined"
    assert cli("check", FILES / "power-pump-shut-in.inp", "--against", tmp_path / "nodes.csv").status == 0


@pytest.mark.parametrize(
    "edits",
    [
        ["p1 a b 500 200 110 0 Open -> ", "[VALVES]\nw a d 100 PRV 5"],
        ["u r a -> u e a", "a 0 0 -> a 0 0\ne 0", "[PIPES]\nsuction r e 10 100 100 0 Closed"],
        ["[CONTROLS]\nLINK p1 CLOSED IF NODE b ABOVE 1"],
    ],
    ids=["by a PRV", "on its suction side", "by a control"],
)
def test_a_constant_power_pump_that_is_shut_in_stops(edited, edits):
    result = simulate(load(edited(POWERED, *edits)))
    assert (result["flow:u"], warned(result, "'u' is shut in")) == (0, True)
    assert max(result.head.values()) == pytest.approx(43, abs=1e-3)


def test_flow_splits_rightly_where_the_losses_are_below_a_micron():
    flows = simulate(load(FILES / "tiny-losses.inp")).flow
    assert flows == pytest.approx({"short": 0.0015, "long": 0.0005}, rel=1e-3)


def test_a_placeholder_pipe_is_no_way_round_a_shut_link(edited):
    planned = "[PIPES]\nplanned a d 1000 0.0001 100"
    assert simulate(load(edited(planned, POWERED, "[STATUS]\np1 Closed")))["flow:u"] == 0
    assert warned(simulate(load(edited(planned, "PRV 20 -> PSV 90"))), "cannot regulate")
    with pytest.raises(InputError, match="demand at 'd' is cut off"):
        simulate(load(edited(planned, "[STATUS]\np3 Closed")))
    behind = simulate(load(edited(planned, "d 2 4 -> d 2 0", "[STATUS]\np3 Closed")))
    assert behind.undefined_heads == ["d"]


def test_a_pump_with_a_curve_holds_a_dead_end_at_its_shut_off_head(edited):
    result = simulate(load(edited("200 110 0 Open -> 200 110 0 Closed")))
    assert (result["head:a"], result.undefined_heads) == (pytest.approx(10 + 40 * 4 / 3, abs=1e-3), [])


def test_an_undefined_head_is_marked_in_the_plots_and_raises_no_alarm(edited):
    hill = (
        "[JUNCTIONS]\nhill 900\n[PIPES]\nup d hill 10 100 100 0 Closed\n[COORDINATES]\na 0 0\nd 1 1\nhill 2 0"
    )
    result = simulate(load(edited(hill)))
    assert [("no head is defined" in text) for text in result.warnings] == [True]
    pressures = next(axes for axes in steady_bars(result).axes if "pressure" in axes.get_ylabel())
    assert (pressures.get_ylim()[0], "undefined" in [text.get_text() for text in pressures.texts]) == (
        0,
        True,
    )
    figure = network_map(result)
    assert "head undefined" in [text.get_text() for text in figure.legends[0].texts]
    assert min(axes.get_ylim()[0] for axes in figure.axes) > -10


def test_a_head_is_left_out_of_a_transient_while_it_is_shut_in():
    gate = {"discharge_area": 0.01, "opening": [[0, 1], [1, 0]]}
    result = simulate(
        System(
            reservoir={"high": {"head": 50}, "low": {"head": 10}},
            junction={"between": {}},
            valve={
                "in": {"from": "high", "to": "between", **gate},
                "out": {"from": "between", "to": "low", **gate},
            },
            simulation={"duration": 2, "output_step": 0.4},
        )
    )
    headings, *rows = tables.time_series(result)
    cells = [row[headings.index("head:between [m]")] for row in rows]
    assert (cells, result.undefined_heads) == ([pytest.approx(30)] * 3 + [None] * 3, ["between"])
    assert tables.extremes(result, ["head:between"])[1][-1] == "undefined"
    line = next(line for line in waveforms(result).axes[0].lines if "undefined" in line.get_label())
    assert np.isnan(line.get_ydata()).tolist() == [False] * 3 + [True] * 3


@pytest.mark.parametrize("circuit", ["direct", "tube", "opamp"])
def test_a_psv_that_cannot_hold_its_setting_stands_open(circuit):
    comparison = check(load(FILES / "sustaining-valve-wide-open.inp"), circuit)
    result = comparison.result
    assert (result["head:town"], result.status["keep"]) == (pytest.approx(70.642, abs=2e-3), "open")
    assert (comparison.passed, warned(result, "PSV 'keep' cannot regulate")) == (True, True)


@pytest.mark.parametrize(("setting", "warns"), [(50.642 - 0.01, False), (50.642 + 0.01, True), (90, True)])
def test_so_it_does_however_near_or_far_the_setting_is(setting, warns):
    result = simulate(load(FILES / "sustaining-valve-wide-open.inp", {"valve.keep.setting": setting}))
    assert (result["head:town"], bool(result.warnings)) == (pytest.approx(70.642, abs=1e-3), warns)


@pytest.mark.parametrize(
    "edits",
    [
        ["PRV 20 -> FCV 9"],
        ["[JUNCTIONS]\nwell 0 -3\nf 0\n[VALVES]\nw well f 100 PRV 5\n[PIPES]\nlink f b 10 100 100"],
    ],
    ids=["an FCV set to the demand", "a PRV after a fixed inflow"],
)
def test_other_valves_that_have_no_say_in_their_flow(edited, tmp_path, edits):
    path = edited(*edits)
    epanet_oracle.assert_agrees(simulate(load(path)), *epanet_oracle.solve(path, tmp_path)[1:])


@pytest.mark.parametrize(
    ("edit", "reason"),
    [
        ("[JUNCTIONS]\ne 0\n[PIPES]\nplanned a e 1000 0.0001 100", "does not converge"),
        ("[JUNCTIONS]\ne 0\nf 3\n[PIPES]\nplanned e f 100 100 100", "stops with error 110"),
        ("[VALVES]\nw b c 100 PRV 22", "cannot solve PRV"),
    ],
)
def test_check_gives_no_verdict_against_a_run_that_is_no_solution(edited, edit, reason):
    comparison = check(load(edited(edit)))
    assert (comparison.passed, "EPANET" in comparison.reference) == (True, False)
    assert warned(comparison, f"EPANET's run gives no verdict, as it {reason}")
