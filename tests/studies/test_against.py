import csv

import numpy as np
import pytest
from support import EXAMPLES, ROOT, answer

from analog2spice import InputError, check, load, simulate
from analog2spice.readers.solutions.opening import open_results
from analog2spice.results.verdict.against import compare_with_source
from analog2spice.studies.checking import judge_of

VALVE = EXAMPLES / "valve-closure.toml"
TIME, HEAD = answer("valve-closure.csv").values()
CLEAN = (ROOT / "tests" / "answers" / "valve-closure.csv").read_text()


def text(time=TIME, head=HEAD, headings="time [s],head:end [m]"):
    return headings + "".join(f"\n{t:.9g},{h:.9g}" for t, h in zip(time, head, strict=True))


@pytest.fixture(scope="module")
def closure():
    return simulate(load(VALVE))


@pytest.fixture
def verdict(closure, tmp_path):
    def compare(content, columns=None, result=closure):
        path = tmp_path / "theirs.csv"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return compare_with_source(judge_of(result), open_results(path), columns or {})

    return compare


def test_the_command_passes_the_textbook_case_and_fails_high_heads(cli, tmp_path):
    (path := tmp_path / "theirs.csv").write_text(CLEAN)
    ending = cli(
        "check", VALVE, "--against", path, "--json", "--no-refine", "--set", "simulation.output_step=1"
    )
    assert ending.status == 0 and ending.json["passed"]
    path.write_text(text(head=1.02 * HEAD, headings="t,H"))
    ending = cli("check", VALVE, "--against", path, "--map", "H=head:end", "--no-refine", "-o", tmp_path)
    assert ending.status == 1 and "2 % high" in ending.out and (tmp_path / "check.png").exists()
    ending = cli("check", VALVE, "--against", path, "--no-refine")
    assert ending.status == 2 and "no column matches" in ending.err and "'H'" in ending.err


@pytest.mark.parametrize(("speed", "words"), [(1200 / 1.05, "faster"), (1200 / 0.95, "slower")])
def test_a_wrong_wave_speed_is_named(verdict, speed, words):
    found = verdict(CLEAN, result=simulate(load(VALVE, {"pipe.penstock.wave_speed": speed})))
    cause = found.differences["head:end"].cause
    assert not found.passed and f"{words}; check the wave speed" in cause
    assert float(cause.split("about ")[1].split(" %")[0]) == pytest.approx(5, abs=0.5)


@pytest.mark.parametrize(
    ("time", "head", "words"),
    [
        (TIME, HEAD / 0.3048, "seem to be in ft"),
        (TIME, HEAD * 9.788, "seem to be in kPa"),
        (TIME, -HEAD, "sign is reversed"),
        (TIME, HEAD + 10.33, "one atmosphere"),
        (TIME, HEAD - 4, "4 m low"),
        (TIME + 0.1, HEAD, "0.1 s late"),
        (np.r_[0, 5, TIME[1:] * 1000], np.r_[HEAD[0], HEAD[0], HEAD[1:]], "times look like ms"),
        (TIME / 60, HEAD, "times look like min"),
    ],
)
def test_patterns_are_named(verdict, time, head, words):
    found = verdict(text(time, head))
    assert not found.passed and words in found.differences["head:end"].cause


def test_noise_gets_no_explanation(verdict):
    gap = verdict(text(head=HEAD + np.random.default_rng(0).normal(0, 3, len(HEAD)))).differences["head:end"]
    assert gap.cause == "" and gap.rms == pytest.approx(3, 0.1)


def test_the_peak_and_its_time(verdict):
    gap = verdict(text(TIME + 0.2, HEAD + 3)).differences["head:end"]
    assert (gap.peak, gap.peak_time) == (pytest.approx(3, abs=0.3), pytest.approx(0.2, abs=0.03))


GERMAN = CLEAN.replace(",", ";").replace(".", ",")
SAVED = {
    "decimal commas": GERMAN,
    "sep line": "sep=;\r\n" + GERMAN.replace("\n", ";;\r\n"),
    "quoted commas": "\n".join('"' + row.replace(";", '","') + '"' for row in GERMAN.splitlines()),
    "BOM": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": CLEAN.replace(",", "\t").encode("utf-16"),
    "code page": ("Druckstoß\n" + GERMAN).encode("cp1252"),
    "titles": "My solver, by me\nReaches,1000\n,\n\n" + CLEAN,
    "a title like EPANET's": "Node results\n" + CLEAN.replace(",", "\t"),
    "empty rows": CLEAN.replace("\n", "\n,\n\n"),
    "headings repeated": CLEAN.replace("\n0.05,", "\ntime [s],head:end [m]\n0.05,"),
    "upper case": CLEAN.upper(),
    "units row": text(TIME * 1000, HEAD / 0.3048, "Time,head:end\nms,ft"),
    "units twice": text(headings="time [s],head:end [m]\ns,m"),
    "round brackets": text(headings=" Time (s) , Head: end (m) "),
    "numpy": text(headings="# time,head:end").replace(",", " "),
    "Fortran": "time [s]  head:end [m]"
    + "".join(f"\n  {t:.8E}  {h:.8E}".replace("E", "D") for t, h in zip(TIME, HEAD, strict=True)),
    "thousands": "time,head:end [mm]"
    + "".join(f'\n{t},"{1000 * h:,.2f}"' for t, h in zip(TIME, HEAD, strict=True)),
    "last row first": text(TIME[::-1], HEAD[::-1]),
}


@pytest.mark.parametrize("form", SAVED)
def test_any_way_of_saving_gives_the_same_figures(verdict, form):
    found, clean = verdict(SAVED[form]).differences["head:end"], verdict(CLEAN).differences["head:end"]
    assert (found.largest, found.rms) == pytest.approx((clean.largest, clean.rms), abs=1e-5)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        ("", "no rows of numbers"),
        (b"PK\x03\x04\0\0", "no .xlsx workbook that can be read"),
        ("time,head:end\n0,143\n1,nan", "line 3, column 'head:end': 'nan' is not a number"),
        ("time,head:end\n0,143\n1,1e999", "not a number"),
        ("time;head:end\n0;143,488", "ambiguous"),
        ("time;head:end\n0,5;143.4", "decimal mark"),
        ("time,head:end\n0,5,143,4", "separate the cells by semicolons"),
        ("time,head:end [cfs]\n0,143", "not a unit of head"),
        ("step,head:end\n0,143", "no time column"),
        ("time,head:end\n50,143", "no time within"),
        ("time,head:end,HEAD:END\n0,143,144", "twice"),
        (text(TIME * 1000), "covers only the first 0 s"),
        ("0,143\n1,200", "no headings"),
    ],
)
def test_a_file_that_cannot_be_used_names_the_cause(verdict, content, words):
    with pytest.raises(InputError, match=words):
        verdict(content)


def test_columns_are_mapped_by_number_and_strays_are_listed(verdict):
    assert verdict(text(headings=""), {"1": "time", "2": "head:end"}).passed
    found = verdict(text(TIME[:100], HEAD[:100], "time,head:end,Courant"))
    assert found.unmatched == ["Courant"] and any("covers only" in warning for warning in found.warnings)


def test_a_steady_table(verdict):
    loop = simulate(load(EXAMPLES / "loop.toml"))
    table = "Link;Flow (m³/h)\nP4;232,94\np3;132,94\np2;{}17,06\np1;-67,06\np9;1"
    found = verdict(table.format("-"), result=loop)
    assert found.passed and len(found.differences) == 4 and found.unmatched == ["flow:p9"]
    assert "sign is reversed" in verdict(table.format(""), result=loop).differences["flow:p2"].cause
    wrong_unit = verdict(table.format("-").replace("m³/h", "L/s"), result=loop)
    assert "seem to be in m3/h" in wrong_unit.differences["flow:p4"].cause
    with pytest.raises(InputError, match="system is steady"):
        verdict("time,flow:p4\n0,1\n1,2", result=loop)


def test_names_like_formulas_survive_the_round_trip(line, tmp_path):
    pipe = {"from": "upper", "to": "lower", "length": 9, "diameter": 0.1, "darcy": 0.02}
    odd = line.with_tables({"pipe": dict.fromkeys(("=A1", "-1", "@$x$", "a [1]"), pipe)})
    simulate(odd).save(tmp_path)
    found = check(odd, against=tmp_path / "links.csv")
    assert found.passed and not found.unmatched and "flow:=A1" in found.differences
    with found.save(tmp_path)[0].open(encoding="utf-8") as file:
        assert not any(row[0].startswith(tuple("=+-@")) for row in csv.reader(file))
