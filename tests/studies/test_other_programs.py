"""``check --against`` with what EPANET, WNTR, spreadsheets and pandas give.

EPANET's engine writes its files here. tests/answers/village-by-wntr is WNTR 1.5's result, by `to_csv`.
"""

import datetime
import shutil

import epanet
import numpy as np
import pandas as pd
import pytest
from openpyxl import Workbook
from support import EXAMPLES, ROOT

from analog2spice import InputError, System, check, load, simulate
from analog2spice.readers.solutions.opening import open_results
from analog2spice.results.verdict.against import compare_with_source
from analog2spice.studies.checking import judge_of

VILLAGE = EXAMPLES / "village.inp"
BY_WNTR = ROOT / "tests" / "answers" / "village-by-wntr"
# Head, pressure and outflow at 9 nodes, less the pressure at the reservoir; 11 flows, and 10 velocities.
EVERYTHING = 3 * 10 - 1 + 11 + 10
TABLES = "[REPORT]\nNODES ALL\nLINKS ALL\n"


@pytest.fixture(scope="module")
def village():
    return simulate(VILLAGE)


def verdict(result, given):
    return compare_with_source(judge_of(result), open_results(given), {})


@pytest.fixture
def by_epanet(tmp_path):
    """The report and the binary output of a network, given as text."""

    def run(text, more=TABLES, flow_units=None, pressure_units=None):
        paths = [tmp_path / f"net.{suffix}" for suffix in ("inp", "rpt", "out")]
        paths[0].write_text(text.replace("[END]", "") + more)
        project = epanet.EN_createproject()[1]
        assert epanet.EN_open(project, *map(str, paths))[0] == 0
        if flow_units is not None:
            epanet.EN_setflowunits(project, flow_units)
            epanet.EN_setoption(project, 25, float(pressure_units))
        for step in ("solveH", "saveH", "report", "close", "deleteproject"):
            assert getattr(epanet, f"EN_{step}")(project)[0] < 100
        return paths[1:]

    return run


@pytest.mark.parametrize("flow_units", range(11))
def test_a_report_and_an_output_file_pass_in_every_unit(village, by_epanet, flow_units):
    for path in by_epanet(VILLAGE.read_text(), TABLES, flow_units, flow_units % 5):
        found = verdict(village, path)
        assert (found.passed, found.unmatched, len(found.differences)) == (True, [], EVERYTHING), found


def test_those_of_a_rougher_network_fail(village, by_epanet):
    for path in by_epanet(VILLAGE.read_text().replace("250       130", "250       110")):
        assert not verdict(village, path).passed


def test_unsigned_velocities_pass_and_it_is_said_that_directions_are_not_judged(
    by_epanet, public_network, cli
):
    for path in by_epanet(public_network("Net1").read_text(), TABLES + "PAGE 20\nSTATUS YES\n"):
        ending = cli("check", public_network("Net1"), "--against", path, "--json")
        assert ending.status == 0 and ending.json["signals"]["velocity:110"]["share"] < 0.003
        assert "without a sign" in ending.json["left_out"][0] and "time zero" in ending.json["warnings"][-1]


def test_a_velocity_that_has_a_sign_must_have_the_right_one(village):
    table = pd.DataFrame({"velocity [m/s]": [1.042, -0.7305]}, index=["rising", "north"])
    assert "sign is reversed" in verdict(village, table).differences["velocity:north"].cause


FILLING = """[RESERVOIRS]\nlake 30\n[TANKS]\ntower 20 2 0 9 12 0\n[PIPES]\nmain tower lake 100 100 120
[TIMES]\nDURATION 3:00\nHYDRAULIC TIMESTEP 0:00:10\nREPORT TIMESTEP 0:20\n[OPTIONS]\nUNITS LPS\n"""


@pytest.fixture(scope="module")
def filling():
    pipe = {"from": "tower", "to": "lake", "length": 100, "diameter": 0.1, "hazen_williams": 120}
    tank = {"elevation": 20, "level": 2, "diameter": 12}
    tables = {"reservoir": {"lake": {"head": 30}}, "tank": {"tower": tank}, "pipe": {"main": pipe}}
    return simulate(System(simulation={"duration": "3 h"}, **tables))


def test_every_report_time_of_an_extended_period_is_compared(filling, by_epanet):
    for path in by_epanet(FILLING):
        found = verdict(filling, path)
        assert found.passed and {"outflow:tower", "velocity:main", "pressure:tower"} < set(found.differences)
    for path in by_epanet(FILLING.replace("9 12", "9 12.2")):
        assert not verdict(filling, path).differences["head:tower"].passed


@pytest.mark.parametrize(
    ("more", "which", "words"),
    [
        ("", 0, "NODES ALL and LINKS ALL"),
        (TABLES + "[TIMES]\nDURATION 2\nSTATISTIC AVERAGE\n", 0, "STATISTIC NONE"),
        ("[TIMES]\nDURATION 2\nSTATISTIC AVERAGE\n", 1, "STATISTIC NONE"),
        ("[TIMES]\nDURATION 2\nREPORT START 1\n", 1, "begins at 1 h"),
    ],
)
def test_a_file_without_the_results_says_how_to_get_them(village, by_epanet, more, which, words):
    with pytest.raises(InputError, match=words):
        verdict(village, by_epanet(VILLAGE.read_text(), more)[which])


NAMED = """[TITLE]\n{title}\n[JUNCTIONS]\n{0} 0 1000\n{1} 0 -20\n[RESERVOIRS]\n{2} 900
[PIPES]\n{0} {2} {0} 900 600 120\n{1} {0} {1} 500 150 120\n[TIMES]\nDURATION 2\n[OPTIONS]\nUNITS LPS\n"""
FIELDS = ("DEMAND", "HEAD", "PRESSURE", "FLOW", "VELOCITY")


@pytest.mark.parametrize(
    "settings",
    [
        "",
        *(f"STATUS FULL\nENERGY YES\nPAGESIZE {lines}" for lines in (5, 11, 20)),
        *("\n".join(f"{field} PRECISION {digits}" for field in FIELDS) for digits in (0, 1, 5, 6)),
        "ELEVATION YES\nLENGTH YES\nSTATE YES\nSETTING YES\n[OPTIONS]\nQUALITY Trihalomethanes ug/L",
    ],
)
def test_a_report_is_read_whatever_its_pages_its_precision_and_its_names(by_epanet, settings):
    """EPANET's binary output has the same results, with nothing to mistake for a heading."""
    for names in (
        ("Head", "Flow", "Pressure"),
        ("Page", "Node", "Hours"),
        ("Tank 1", "a_name_of_more_than_15_letters", "Étang"),
    ):
        text = NAMED.format(
            *(f'"{name}"' if " " in name else name for name in names), title="Head and Flow 1 2"
        )
        # EPANET reads on past the end of a line with quoted words, so it is given spaces to find there.
        report, output = by_epanet(text.replace("\n", ";" + " " * 20 + "\n"), f"{TABLES}{settings}\n")
        (printed,), (exact,) = open_results(report).sheets, open_results(output).sheets
        assert len(printed.columns) == len(exact.columns) == 1 + 3 * 3 + 2 * 2
        expected = dict(zip((each.partition(" [")[0] for each in exact.headings), exact.columns, strict=True))
        for heading, values, rounding in zip(
            printed.headings, printed.columns, printed.rounding, strict=True
        ):
            assert values == pytest.approx(expected[heading.partition(" [")[0]], abs=rounding * 1.01)


def test_numbers_that_cannot_be_told_apart_are_refused(by_epanet):
    text = NAMED.format("a", "b", "c", title="").replace("c 900", "c 1500")
    report = by_epanet(text, TABLES + "".join(f"{field} PRECISION 6\n" for field in FIELDS))[0]
    with pytest.raises(InputError, match="run together; lower PRECISION"):
        open_results(report)


def test_a_report_without_decimals_passes_but_not_that_of_another_network(village, by_epanet):
    rounded = TABLES + "".join(f"{field} PRECISION 0\n" for field in FIELDS)
    found = verdict(village, by_epanet(VILLAGE.read_text(), rounded)[0])
    assert (found.passed, len(found.differences)) == (True, EVERYTHING)
    rougher = VILLAGE.read_text().replace("250       130", "250       80")
    assert not verdict(village, by_epanet(rougher, rounded)[0]).passed


def test_an_output_file_that_is_cut_short_is_refused(village, by_epanet):
    path = by_epanet(VILLAGE.read_text())[1]
    whole = path.read_bytes()
    for part in (whole[:40], whole[:-100], whole[:1000] + whole[-28:]):
        path.write_bytes(part)
        with pytest.raises(InputError, match="did not finish"):
            verdict(village, path)


# As the window of EPANET 2.2 lays them out, with the engine's figures.
COPIED = [
    ["A village fed by 1 pump and 1 tower"],
    ["Network Table - Nodes at 0:00 Hrs"],
    ["", "Elevation", "Base Demand", "Initial Quality", "Demand", "Head", "Pressure", "Quality"],
    [" Node ID", "m", "LPS", "", "LPS", "m", "m", ""],
    ["Junc cross", "14", "4", "0", "4.00", "62.40", "48.40", "0.00"],
    ["Resvr spring", "8", "#N/A", "0", "-51.15", "8.00", "0.00", "0.00"],
    ["Tank tower", "55", "#N/A", "0", "4.15", "58.00", "3.00", "0.00"],
    ["A village fed by 1 pump and 1 tower"],
    ["Network Table - Links"],
    ["", "Length", "Roughness", "Flow", "Velocity", "Unit Headloss", "Friction Factor", "Status"],
    [" Link ID", "m", "", "LPS", "m/s", "m/km", "", ""],
    ["Pipe high", "500", "110", "1.09", "0.14", "0.43", "0.044", "Open"],
    ["Pump pump", "#N/A", "#N/A", "51.15", "0.00", "-56.43", "0.000", "Open"],
    ["Network Table - Links"],
    ["", "Length", "Diameter", "Roughness", "Quality"],
    [" Link ID", "m", "mm", "", ""],
    ["Pipe high", "500", "100", "110", "0.00"],
]
TABS = "\r\n".join("\t".join(cell.ljust(16) for cell in row) for row in COPIED)
FULL_REPORT = """
  Node Results:
  ----------------------------------------------------------------------
  Node                Demand      Head  Pressure   Quality
  ID                     LPS         m         m
  ----------------------------------------------------------------------
  cross                 4.00     62.40     48.40      0.00
  spring              -51.15      8.00      0.00      0.00 Reservoir
\f
  Page 2                             A village fed by 1 pump and 1 tower
  Node Results: (continued)
  ----------------------------------------------------------------------
  Node                Demand      Head  Pressure   Quality
  ID                     LPS         m         m
  ----------------------------------------------------------------------
  tower                 4.15     58.00      3.00      0.00 Tank

  Link Results:
  ----------------------------------------------------------------------
  Link                  Flow  VelocityUnit Headloss    Status
  ID                     LPS       m/s      m/km
  ----------------------------------------------------------------------
  high                  1.09      0.14      0.43      Open
  pump                 51.15      0.00    -56.43      Open Pump
"""
PASTED = {
    "tabs": TABS,
    "spaces": TABS.replace("\t", " "),
    "no titles": "\n".join(line for line in TABS.splitlines()[:-4] if "\t" in line),
    "saved by a spreadsheet": "\n".join(";".join(row + [""] * (8 - len(row))) for row in COPIED).replace(
        ".", ","
    ),
    "the window's full report": FULL_REPORT,
}


@pytest.mark.parametrize("form", PASTED)
def test_tables_from_epanets_window(village, tmp_path, form):
    (path := tmp_path / "table.txt").write_text(PASTED[form])
    found = verdict(village, path)
    assert (found.passed, found.unmatched, len(found.differences)) == (True, [], 11)
    path.write_text(PASTED[form].replace("48", "49"))
    assert verdict(village, path).worst == "pressure:cross" and not verdict(village, path).passed


def workbook(path, **sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(path)
    return path


def test_a_time_series_from_the_window_pasted_into_a_workbook(filling, by_epanet, tmp_path):
    levels = verdict(filling, by_epanet(FILLING)[1])._expected["head:tower"].round(2)
    rows = [["Time Series Table - Node tower"], [" Time", "Head"], [" Hours", "m"]]
    rows += [[datetime.timedelta(minutes=20 * count), level] for count, level in enumerate(levels)]
    rows[4][0] = datetime.time(0, 20)
    found = verdict(filling, workbook(tmp_path / "book.xlsx", notes=[["By me"]], tower=rows))
    assert found.passed and found._time.tolist() == list(range(0, 10801, 1200))


def wntr_frames():
    return {path.stem.partition("_")[2]: pd.read_csv(path, index_col=0) for path in BY_WNTR.iterdir()}


def test_wntrs_results_as_a_folder_a_workbook_and_dataframes(village, tmp_path):
    with pd.ExcelWriter(tmp_path / "results.xlsx") as book:
        for title, frame in wntr_frames().items():
            frame.to_excel(book, sheet_name=title)
    for given in (BY_WNTR, tmp_path / "results.xlsx", wntr_frames()):
        found = verdict(village, given)
        assert (found.passed, found.unmatched, len(found.differences)) == (True, [], EVERYTHING)
    assert "'link_headloss.csv'" in verdict(village, BY_WNTR).warnings[0]
    assert len(verdict(village, BY_WNTR / "node_pressure.csv").differences) == 9


def test_a_fault_in_one_file_of_a_folder_is_found(village, tmp_path):
    heads = shutil.copytree(BY_WNTR, tmp_path / "results") / "node_head.csv"
    heads.write_text(heads.read_text().replace("62.4", "63.4"))
    assert verdict(village, heads.parent).worst == "head:cross"
    heads.write_text(heads.read_text().replace("63.4", "?"))
    with pytest.raises(InputError, match=r"node_head\.csv, line 2, column 'cross'"):
        verdict(village, heads.parent)
    with pytest.raises(InputError, match="no file named for a quantity"):
        verdict(village, tmp_path)


def test_elements_named_by_numbers_are_not_taken_for_a_row(public_network, tmp_path):
    (tmp_path / "head.csv").write_text(",10,11,9\n0,306.125,300.298,243.84\n3600,306.79,301.04,243.84\n")
    found = check(public_network("Net1"), against=tmp_path / "head.csv")
    assert found.passed and list(found.differences) == ["head:10", "head:11", "head:9"]


@pytest.mark.parametrize("unit", ["m", "metres", "mH2O", "ft", "bar"])
def test_a_pressure_may_be_a_height(village, unit):
    size = {"ft": 1 / 0.3048, "bar": 0.098}.get(unit, 1)
    table = pd.DataFrame({"node": ["cross", "dairy"], f"Pressure ({unit})": [48.40 * size, 41.25 * size]})
    assert verdict(village, table).passed


def test_a_dataframe_may_hold_its_times_in_any_usual_way(filling):
    frame = filling.to_pandas()[["head:tower", "flow:main"]]
    by_levels = frame.set_axis(pd.MultiIndex.from_tuples([("head", "tower"), ("flow", "main")]), axis=1)
    in_hours = frame.set_axis(pd.Index(frame.index / 3600, name="time [h]"))
    timed = frame.set_axis(pd.to_timedelta(frame.index, unit="s"))
    for given in (frame, frame.reset_index(), frame.rename_axis(None), by_levels, in_hours, timed):
        found = verdict(filling, given)
        assert [gap.share for gap in found.differences.values()] == pytest.approx([0, 0], abs=1e-6)
    assert not verdict(filling, frame["head:tower"] + np.linspace(0, 0.1, len(frame))).passed
    with pytest.raises(InputError, match="no time column"):
        verdict(filling, frame.reset_index(drop=True))
    with pytest.raises(InputError, match="not a list"):
        check(load(VILLAGE), against=[1, 2])
