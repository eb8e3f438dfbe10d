"""What has been released must go on working. Add to the files here; never edit or remove."""

import json
import re
import runpy
import shutil
import tomllib
from pathlib import Path

import numpy as np
import pytest

from analog2spice import check, library, load, simulate, sweep
from analog2spice.spice.engine import run_netlist

HERE = Path(__file__).parent
V1, V2 = HERE / "v1", HERE / "v2"
COMMANDS = {
    name: (path.parent, command)
    for path in sorted(HERE.glob("v*/commands.toml"))
    for name, command in tomllib.loads(path.read_text()).items()
}


def test_no_name_argument_flag_or_key_is_lost():
    today = runpy.run_path(HERE / "surface.py")["surface"]()
    released = [line for path in HERE.glob("**/surface.txt") for line in path.read_text().splitlines()]
    assert [line for line in released if line not in today] == []


@pytest.mark.parametrize(
    "results", sorted([*HERE.glob("*.csv"), *V2.glob("*.csv")]), ids=lambda path: path.stem
)
def test_a_system_file_opens_and_so_do_its_saved_results(results):
    system = load(results.with_suffix(".toml"))
    comparison = check(system, against=results)
    assert (comparison.passed, comparison.unmatched) == (True, [])
    assert comparison.differences.keys() == simulate(system).signals.keys()


@pytest.mark.parametrize("table", ["nodes", "links"])
@pytest.mark.parametrize("system", ["village.inp", "pumped-line.toml"])
def test_saved_steady_tables_open_and_keep_their_columns(tmp_path, system, table):
    saved = V1 / f"{Path(system).stem}-{table}.csv"
    comparison = check(load(V1 / system), against=saved, tolerance=1e-4)
    assert (comparison.passed, comparison.unmatched) == (True, [])
    comparison.result.save(tmp_path)
    then, now = (path.read_text().partition("\n")[0] for path in (saved, tmp_path / f"{table}.csv"))
    assert now.startswith(then)


def shapes(value, path=()):
    """The path and the type of every value in a JSON object."""
    yield path, float if type(value) is int else type(value)
    if isinstance(value, dict):
        for key, item in value.items():
            yield from shapes(item, (*path, key))
    elif isinstance(value, list):
        for item in value:
            yield from shapes(item, (*path, "[]"))


@pytest.mark.parametrize("name", COMMANDS)
def test_no_json_key_is_lost_or_changes_its_type(cli, monkeypatch, name):
    folder, command = COMMANDS[name]
    monkeypatch.chdir(folder)
    released = set(shapes(json.loads((folder / f"{name}.json").read_text())))
    assert released - set(shapes(cli(*command, "--json").json)) == set()


@pytest.mark.parametrize(
    ("system", "journal", "vary"),
    [
        ("plant.toml", "v1/plant", {"pipe.main.darcy": [0.02, 0.03]}),
        ("v1/village.inp", "v1/village", {"fluid.gravity": [9.8, 9.81]}),
        ("v1/pumped-line.toml", "v2/pumped-line.toml", {"pump.pump.speed": [0.95, 1.05]}),
        ("v2/tower.toml", "v2/tower.toml", {"tank.tower.diameter": [9, 11]}),
        ("v2/tower.inp", "v2/tower.inp", {"fluid.gravity": [9.8, 9.81]}),
    ],
)
def test_a_sweep_resumes_from_a_released_journal(tmp_path, system, journal, vary):
    shutil.copy(HERE / f"{journal}.sweep-journal", tmp_path / ".sweep-journal")
    resumed = sweep(load(HERE / system), vary, folder=tmp_path, jobs=1)
    assert resumed.resumed == 2
    for old, new in zip(resumed.runs, sweep(load(HERE / system), vary, jobs=1).runs, strict=True):
        assert old.max == pytest.approx(new.max, rel=2e-3, abs=1e-6)


def test_an_extended_period_keeps_its_events_and_its_energy():
    then, now = json.loads((V2 / "run-extended.json").read_text()), simulate(V2 / "town.toml").to_dict()

    def in_order(events):
        return sorted(events, key=lambda event: (event["element"], event["change"], event["time"]))

    for old, new in zip(in_order(then["events"]), in_order(now["events"]), strict=True):
        assert new["time"] == pytest.approx(old["time"], abs=10)
        assert (new["element"], new["change"]) == (old["element"], old["change"])
        assert new.get("value", 0) == pytest.approx(old.get("value", 0), rel=1e-4)
    for key, value in then["pumps"]["lift"].items():
        assert now["pumps"]["lift"][key] == pytest.approx(value, rel=5e-3)


def answers_of(netlist):
    return json.loads(netlist.with_suffix(".answers.json").read_text())


@pytest.mark.parametrize(
    "netlist", sorted([*V2.glob("*-direct.cir"), *V2.glob("*-opamp.cir")]), ids=lambda path: path.stem
)
def test_a_released_netlist_is_read_by_its_legend_and_gives_the_same_answers(netlist):
    result = simulate(netlist)
    now = {"time": result.time, **result.signals}
    for signal, then in answers_of(netlist).items():
        within = 1e-3 * np.ptp(then) + 1e-5 * np.abs(then).max() + 1e-9
        assert np.atleast_1d(now[signal]) == pytest.approx(then, abs=within), signal


@pytest.fixture
def hydraulic_lib(tmp_path):
    library(tmp_path)
    return (tmp_path / "hydraulic.lib").read_text(encoding="utf-8")


def test_each_part_of_the_library_gives_the_same_heads(hydraulic_lib):
    netlist = V2 / "every-part.cir"
    found = run_netlist(netlist.read_text().replace(".include hydraulic.lib", hydraulic_lib))
    answers = answers_of(netlist)
    times = answers.pop("time")
    for net, heads in answers.items():
        assert np.interp(times, found["time"], found[net]) == pytest.approx(heads, abs=0.01), net


def test_no_part_of_the_library_loses_a_parameter(hydraulic_lib):
    """ngspice ignores a parameter that a part lacks, and some of them change no head."""
    today = dict(re.findall(r"^\.subckt (\w+) (.*)", hydraulic_lib.replace("\n+", ""), re.MULTILINE))
    text = (V2 / "every-part.cir").read_text().replace("\n+", "")
    for part, given in re.findall(r"^X[\w ]* (\w+)((?: \w+=\S+)*)$", text, re.MULTILINE):
        assert set(re.findall(r"\w+=", given)) <= set(re.findall(r"\w+=", today[part])), part
