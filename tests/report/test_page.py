"""What the page holds, and that its figures are the run's."""

import json
import re

import numpy as np
import pytest
from report.pages import (
    ODD_LINK,
    ODD_NODE,
    ODD_TITLE,
    example,
    number,
    oddly_named,
    of_class,
    rows,
    section,
    text,
    tree,
)
from schematics.random_systems import damped_system
from support import EXAMPLES, answer

import analog2spice
from analog2spice.spice.engine import run_netlist
from analog2spice.views.report.charts import Series, chart

FOOT = 0.3048
CASES = [
    ("pumping-plant", "direct"),
    ("pumping-plant", "opamp"),
    ("surge-tank", "tube"),
    ("valve-closure", "direct"),
    ("loop", "direct"),
    ("loop", "opamp"),
    ("loop", "tube"),
    ("single-pipe", "analyzer"),
]


@pytest.mark.parametrize(("name", "circuit"), CASES)
def test_every_circuit_gets_every_section(name, circuit):
    page = example(name, circuit)
    system, cards = page.result.system, of_class(section(page, "equations"), "card")
    assert [text(of_class(card, "name")[0]) for card in cards] == [name for _, name in system.elements]
    assert all(card.find(".//math") is not None for card in cards)
    assert all(card.find(".//svg") is not None for card in cards if text(card[0]).startswith("pipe"))
    assert all(section(page, name).find(".//svg") is not None for name in ("system", "circuit"))
    assert of_class(section(page, "results"), "bars" if system.is_steady else "chart")
    assert "differs most" in text(section(page, "check"))
    assert rows(section(page, "scales")) and rows(section(page, "parts"))
    assert section(page, "netlist").find("pre").text == page.result.netlist
    links = [each.get(key) for each in tree(page.html).iter() for key in ("href", "src") if each.get(key)]
    assert all(link.startswith(("#", "data:")) for link in links)


def test_peaks_are_measured_and_not_those_that_the_trial_run_expected():
    page = example("draining-tank", "opamp", "bench")
    circuit = page.result._circuit
    vectors = run_netlist(page.result.netlist, list(circuit.patch.vectors.values()))
    shown, surprises = rows(section(page, "scales")), []
    assert set(shown) == {unit.name for unit in circuit.patch.units}
    for unit in circuit.patch.units:
        peak = np.abs(vectors[circuit.patch.vectors[unit.name]]).max()
        assert number(shown[unit.name][2]) == pytest.approx(peak, abs=6e-4)
        assert number(shown[unit.name][3]) == pytest.approx(10 * peak, abs=0.06)
        surprises.append(abs(peak - max(map(abs, unit.span))))
    assert max(surprises) > 2e-3


def test_real_parts_come_with_their_bill_and_their_share_of_the_error():
    page = example("draining-tank", "opamp", "bench")
    assert re.search("largest cause is the function generators", text(section(page, "budget")))
    assert "TL07" in text(section(page, "parts").find(".//table"))
    assert section(example("draining-tank"), "budget") is None


def test_the_cross_check_is_that_of_the_command_check():
    comparison = analog2spice.check(analog2spice.load(EXAMPLES / "surge-tank.toml"), "tube")
    shown = rows(section(example("surge-tank", "tube"), "check"))
    assert set(shown) == set(comparison.differences)
    for key, difference in comparison.differences.items():
        assert number(shown[key][3]) == pytest.approx(100 * difference.share, rel=6e-3)


def test_a_cross_check_that_cannot_be_made_is_explained(cli, tmp_path):
    only_a_velocity = 'simulation.record=["velocity:p1"]'
    ending = cli("report", EXAMPLES / "loop.toml", "--set", only_a_velocity, "-o", tmp_path / "r.html")
    reason = "The digital cross-check could not be made: simulation.record names no signal"
    assert ending.status == 0 and reason in ending.err
    assert reason in text(of_class(tree((tmp_path / "r.html").read_text("utf-8")), "missing")[0])


def test_a_digital_solver_that_fails_does_not_fail_the_report(monkeypatch):
    def fail(system):
        raise analog2spice.SimulationError("no convergence at t = 3 s")

    monkeypatch.setattr("analog2spice.digital.solve.solve", fail)
    page = analog2spice.report(analog2spice.load(EXAMPLES / "loop.toml"))
    assert "could not be made: no convergence at t = 3 s." in text(section(page, "check"))
    assert "differs most" not in page.html and of_class(section(page, "results"), "bars")


def test_a_line_is_drawn_where_both_axes_say_that_the_answer_is():
    expected = answer("pumping-plant.csv")
    drawn = of_class(section(example("pumping-plant", "opamp"), "results"), "chart")[0]
    index = [text(name) for name in of_class(drawn, "name")].index("vessel")
    steps = np.array(of_class(drawn, "line")[index].get("d")[1:].split(), float)
    across, down = steps.reshape(-1, 2).cumsum(axis=0).T / float(
        drawn.find(".//svg").get("viewbox").split()[2]
    )

    def read(axis, places):
        marks = [(number(tick.get("style")) / 100, number(tick.text)) for tick in of_class(drawn, axis)[0]]
        return np.polyval(np.polyfit(*zip(*marks, strict=True), 1), places)

    time, feet = (
        read("bottom", across),
        np.interp(read("bottom", across), expected["time"], expected["head:vessel"]) / FOOT,
    )
    smooth = np.abs(time - 5.5) > 1
    assert np.abs(read("left", 1 - down) - feet)[smooth].max() < 0.5
    assert np.abs(5 * read("right", 1 - down) - feet)[smooth].max() < 0.5


def test_a_long_run_is_thinned_without_losing_its_peaks():
    time = np.arange(100_001.0)
    values = np.sin(time / 5000)
    values[[33_333, 77_777]] = 9, -7
    data = chart(("time", "s"), time, ("head", "m"), [Series("a", values)]).data
    kept = dict(zip(data["x"], data["series"][0]["values"], strict=True))
    assert len(kept) <= 2502
    assert (kept[33_333], kept[77_777], min(kept), max(kept)) == (9, -7, 0, 100_000)


def test_a_route_gets_its_envelope():
    changes = {"simulation.route": ["upper", "end"], "simulation.duration": 2}
    page = analog2spice.report(analog2spice.load(EXAMPLES / "valve-closure.toml", changes))
    drawn = of_class(section(page, "more"), "chart")[-1]
    highest = json.loads(drawn.find("script").text)["series"][0]["values"]
    assert text(of_class(drawn, "name")[0]) == "highest"
    assert [highest[0], highest[-1]] == pytest.approx([150, 285.24], abs=0.5)


@pytest.mark.parametrize(
    ("rating", "verdict"), [pytest.param("10 bar", "passes", marks=pytest.mark.slow), ("5 bar", "FAILS")]
)
def test_a_rated_pipe_has_its_verdict_in_the_answer_and_a_damped_one_its_ladders(rating, verdict):
    page = analog2spice.report(damped_system(pressure_rating=rating))
    shown = rows(section(page, "results"))["main"]
    assert shown[1] == verdict
    assert number(shown[2]) == pytest.approx(page.result.extremes["head:end"].max, abs=0.01)
    assert ("ratings are broken" in text(section(page, "warnings"))) == (verdict == "FAILS")
    card = text(of_class(section(page, "equations"), "card")[-1])
    assert all(words in card for words in ("Lshear_1_1", "Ccreep_1_2", "unsteady friction: the head lost"))


@pytest.mark.slow
def test_an_extended_period_leads_with_its_tanks_and_pumps_and_counts_in_hours():
    page = example("town-day")
    answered, more, period = section(page, "results"), section(page, "more"), page.result.period
    assert answered.find(".//img").get("src").startswith("data:image/png")
    assert number(rows(answered)["lift"][1]) == pytest.approx(period.pumps["lift"].energy / 3.6e6, rel=1e-4)
    assert [number(rows(answered)["tower"][column]) for column in (2, 4)] == pytest.approx(
        [1.5, 4.8], abs=0.01
    )
    assert len(more.find(".//tbody")) == len(page.result.events) > 5
    assert json.loads(of_class(more, "chart")[0].find("script").text)["x"][-1] == 48


@pytest.mark.slow
def test_a_pumps_latch_on_the_computer_has_a_time_constant_and_no_flywheel():
    text = "".join(section(example("town-day", "opamp"), "equations").itertext())
    assert "time constant" in text
    assert "moment of inertia" not in text


def test_the_analyzer_shows_the_current_that_stands_for_its_flow():
    [_, flows] = of_class(section(example("single-pipe", "analyzer"), "results"), "bars")
    # The thesis: 10 ft/s in 6 in at Re = 500,000, with 25 mA.
    assert [number(cell) for cell in rows(flows)["line"][2:]] == pytest.approx([1.9635, 0.025], rel=2e-3)


@pytest.mark.slow
def test_a_large_network_makes_a_small_page_that_says_what_it_left_out(large_page):
    notes = " ".join(map(text, of_class(tree(large_page.html), "left-out")))
    assert len(large_page.html.encode()) < 1_000_000
    for count in ("3,829 pipes", "3,356 rows", "3,892 rows", "7,248 parts", "lines. The command netlist"):
        assert count in notes
    assert section(large_page, "more").find(".//img").get("src").startswith("data:image/png")
    pressures = large_page.result.of_kind("pressure")
    nodes = section(large_page, "more").find(".//table")
    assert next(iter(rows(nodes))) == min(pressures, key=pressures.get)


@pytest.mark.parametrize("circuit", ["direct", "opamp", "tube", "analyzer"])
def test_users_text_stays_text(circuit):
    page = oddly_named(circuit)
    root = tree(page.html)
    assert text(root.find(".//title")) == text(root.find(".//h1")) == ODD_TITLE
    assert {ODD_NODE, ODD_LINK} <= {text(name) for name in root.iter("dt")}
    assert {ODD_NODE, ODD_LINK} <= {text(below) for below in root.iter("mtext")}
    assert [script.get("type") for script in root.iter("script")].count(None) == 1
    assert "$a$" not in {text(bold) for bold in root.iter("b")}
    if circuit != "analyzer":
        assert f"{ODD_NODE!r} overflows" in text(section(page, "warnings"))


def test_the_command_writes_the_page_of_the_function(program, tmp_path):
    ending = program("report", EXAMPLES / "loop.toml", "-o", tmp_path / "new" / "loop.html")
    assert (ending.status, ending.out) == (0, "")
    assert (tmp_path / "new" / "loop.html").read_text("utf-8") == example("loop", "direct").html


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        (["-o", "."], "is a folder"),
        (["-o", "loop.toml"], "is the system file itself"),
        (["-o", "old.html/new.html"], "is a file"),
        (["-o", "old.html", "--circuit", "analyzer"], "one pipe between two reservoirs"),
        (["-o", "old.html", "--time-limit", "-1"], "positive number"),
        ([], "Missing option"),
    ],
)
def test_a_refusal_changes_no_file(cli, tmp_path, monkeypatch, arguments, complaint):
    files = {"loop.toml": (EXAMPLES / "loop.toml").read_bytes(), "old.html": b"kept"}
    for name, content in files.items():
        (tmp_path / name).write_bytes(content)
    monkeypatch.chdir(tmp_path)
    ending = cli("report", "loop.toml", *arguments)
    assert ending.status == 2 and complaint in ending.err
    assert {path.name: path.read_bytes() for path in tmp_path.iterdir()} == files
