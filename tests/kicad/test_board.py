"""The bench computer's schematic, read back without KiCad."""

import pytest
from board_sheet import (
    every,
    example,
    fields,
    listed_nets,
    one,
    parsed,
    table,
    traced,
    without_output_headers,
)
from support import EXAMPLES
from typer.testing import CliRunner

from analog2spice import InputError, kicad, load
from analog2spice.cli.app import app

LARGER = ("pumping-plant", "level-control", "loop", "draining-tank")
BOARDS = ["surge-tank", *(pytest.param(name, marks=pytest.mark.slow) for name in LARGER)]


def sheet_of(project):
    return parsed(project.files[f"{project.name}.kicad_sch"])


@pytest.mark.parametrize("name", BOARDS)
def test_the_wires_join_what_the_wiring_list_does(name):
    _, project = example(name)
    assert without_output_headers(traced(sheet_of(project))) == listed_nets(project)


@pytest.mark.parametrize("name", BOARDS)
def test_the_sheet_holds_the_bill_with_footprints_and_settings(name):
    _, project = example(name)
    placed = {each["Reference"]: each for each in map(fields, every(sheet_of(project), "symbol"))}
    real = {reference: each for reference, each in placed.items() if reference[0] != "#"}
    bill = {
        each: row["value"]
        for row in table(project, "bill-of-materials")
        for each in row["references"].split()
    }
    assert {reference: each["Value"] for reference, each in real.items()} == bill | {"J1": "outputs"}
    assert all(":" in each["Footprint"] for each in real.values())
    for row in table(project, "potentiometers"):
        assert float(real[row["reference"]]["Setting"]) == float(row["share of travel"])


def test_each_unit_is_a_titled_group_and_only_its_ends_have_labels():
    result, project = example("surge-tank")
    sheet = sheet_of(project)
    texts = [each[1] for each in every(sheet, "text")]
    assert {"Integrator in tank 'shaft'", "Signed square in pipe 'tunnel'", "Decoupling"} <= set(texts)
    units = {unit.name for unit in result._circuit.patch.units}
    assert {each[1] for each in every(sheet, "global_label")} == units | {"run", "ref_pos", "ref_neg"}


def test_the_command_needs_no_kicad_and_keeps_a_title_as_text(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", "")
    arguments = ["kicad", str(EXAMPLES / "surge-tank.toml"), "--circuit", "opamp", "--parts", "bench"]
    done = CliRunner().invoke(app, [*arguments, "--set", 'title=".end ${X}"', "-o", str(tmp_path)])
    assert done.exit_code == 0, done.output
    texts = every(parsed((tmp_path / "surge-tank.kicad_sch").read_text(encoding="utf-8")), "text")
    assert ".end $(X)" in [each[1] for each in texts]
    [cards] = [each[1] for each in texts if one(each, "exclude_from_sim") == ["no"]]
    assert cards.startswith(".options")
    assert all((tmp_path / name).is_file() for name in ("board.lib", "bench.kicad_sym", "waveforms.csv"))


@pytest.mark.parametrize(
    ("name", "choice", "reason"),
    [
        ("valve-closure", {"parts": "bench"}, "elastic, which takes a delay unit"),
        ("surge-tank-741", {"parts": "bench"}, "simulation.op_amp: .* has no package"),
        ("student-pi", {"parts": "bench"}, "no packages or pin numbers"),
        ("surge-tank", {"circuit": "opamp"}, "use --circuit direct, or --circuit opamp --parts bench"),
        ("surge-tank", {"circuit": "opamp", "parts": "1958"}, "no KiCad schematic .* '1958'"),
        ("surge-tank", {"circuit": "tube"}, "no KiCad schematic of the circuit 'tube'"),
        ("surge-tank", {"circuit": "direct", "parts": "bench"}, "no KiCad schematic"),
    ],
)
def test_what_cannot_be_built_is_refused(name, choice, reason):
    with pytest.raises(InputError, match=reason):
        kicad(load(EXAMPLES / f"{name}.toml"), **choice)
