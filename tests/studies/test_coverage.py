"""A verdict says how much it judged, and gives no pass where that is too little."""

import re

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, ROOT, answer

from analog2spice import check, load, report, simulate
from analog2spice.readers.solutions.opening import open_results
from analog2spice.results.verdict import comparison
from analog2spice.results.verdict.against import compare_with_source
from analog2spice.studies.checking import judge_of

CLOSURE = EXAMPLES / "valve-closure.toml"
TIME, HEAD = answer("valve-closure.csv").values()
RIGHT = pd.Series(HEAD, TIME, name="head:end")


@pytest.fixture(scope="module")
def closure():
    return simulate(load(CLOSURE))


def verdict(result, given, **options):
    return compare_with_source(judge_of(result, **options), open_results(given), {})


def taken(found):
    return {mask.name: mask for mask in found.coverage.masks}


@pytest.mark.parametrize(("until", "outcome"), [(1.2, "inconclusive"), (3, "passed"), (10, "passed")])
def test_the_time_judged_is_that_which_the_file_covers(closure, until, outcome):
    """The run lasts 10 s, and the last row speaks for 0.25 s more."""
    found, covered = verdict(closure, RIGHT.loc[:until]), min(until + 0.25, 10) / 10
    assert (found.outcome, found.passed) == (outcome, outcome == "passed")
    assert (found.coverage.signals, found.coverage.time) == (1, pytest.approx(covered, abs=0.01))
    assert until == 10 or taken(found)["missing rows"].time == pytest.approx(1 - covered, abs=0.01)


def test_two_rows_do_not_cover_the_time_between_them(closure):
    found = verdict(closure, RIGHT.iloc[[0, -20]])
    assert found.outcome == "inconclusive" and found.coverage.share < 0.1


def test_empty_cells_count_only_against_their_own_signal(closure):
    frame = closure.to_pandas()[["head:end", "flow:penstock"]]
    frame.loc[4.75:, "head:end"] = np.nan
    missing = taken(found := verdict(closure, frame))["missing rows"]
    assert (missing.signals, missing.time) == pytest.approx((0.5, 0.5), abs=0.01)
    assert found.passed and found.coverage.share == pytest.approx(0.75, abs=0.01)


def test_a_difference_fails_however_little_is_judged(closure):
    assert verdict(closure, 1.02 * RIGHT.loc[:1.2]).outcome == "failed"


def test_a_window_so_wide_that_it_forgives_a_wrong_solver_gives_no_pass(closure):
    slow = pd.Series(np.interp(0.9 * TIME, TIME, HEAD), TIME, name="head:end")
    assert verdict(closure, slow).outcome == "failed"
    assert verdict(closure, slow, window=6).outcome == "inconclusive"


def test_the_command_says_so_and_has_an_exit_status_for_it(cli, tmp_path):
    RIGHT.loc[:1.2].to_csv(path := tmp_path / "theirs.csv", index_label="time")
    arguments = "check", CLOSURE, "--against", path, "--no-refine"
    ending = cli(*arguments)
    assert ending.status == 4 and re.search(
        "INCONCLUSIVE: only 1[45] % of the run could be judged", ending.out
    )
    assert "Mask: missing rows" in ending.out and "Passed" not in ending.out
    ending = cli(*arguments, "--json")
    assert (ending.status, ending.json["passed"], ending.json["outcome"]) == (4, False, "inconclusive")
    assert ending.json["coverage"]["masks"][0]["name"] == "missing rows"


def test_heads_behind_shut_links_count_as_signals_that_were_not_judged(line):
    def with_shut_off(count):
        shut = {"from": "lower", "length": 9, "diameter": 0.1, "darcy": 0.02, "closed": True}
        names = [f"end{number}" for number in range(count)]
        pipes = {f"to_{name}": shut | {"to": name} for name in names}
        return line.with_tables({"junction": {name: {} for name in names}, "pipe": pipes})

    system = with_shut_off(4)
    heads = {f"head:end{number}": [0.0] for number in range(4)}
    given = pd.DataFrame(heads | {"head:upper": [simulate(system)["head:upper"]]})
    found = check(system, against=given)
    assert (found.outcome, found.coverage.signals, list(found.differences)) == (
        "inconclusive",
        0.2,
        ["head:upper"],
    )
    assert check(system).passed and "'head:end0'" in taken(check(system))["shut-off heads"].reason


def test_the_report_claims_no_agreement_then(monkeypatch):
    monkeypatch.setattr(comparison, "LEAST_JUDGED", 1.1)
    page = report(EXAMPLES / "loop.toml").html
    assert "INCONCLUSIVE" in page and "Judged: 8 of 8 signals" in page and "The circuit agrees" not in page


def test_the_manual_lists_every_mask_and_the_least_share():
    names = re.findall(r'Mask\(\s+"(.+)"', (ROOT / "analog2spice/results/verdict/masks.py").read_text())
    manual = (ROOT / "docs/checking.md").read_text()
    assert names and [name for name in names if f"| {name} |" not in manual] == []
    assert f"at least {100 * comparison.LEAST_JUDGED:g} %" in manual
