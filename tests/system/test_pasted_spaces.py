"""Files whose spaces are those of a PDF or a web page."""

import pytest
from support import EXAMPLES

from analog2spice import load
from analog2spice.readers.toml import parse_value
from analog2spice.system.units.parsing import to_si

SPACES = ["\xa0", "\u202f", "\u2009", "\u3000", "\u200b "]


@pytest.mark.parametrize("space", SPACES)
@pytest.mark.parametrize(
    "example", ["village.inp", "town-day.toml", "pumping-plant.toml", "rising-main.toml"]
)
def test_a_file_with_no_plain_space_is_the_same_system_and_keeps_its_title(tmp_path, example, space):
    plain = load(EXAMPLES / example)
    text = (EXAMPLES / example).read_text(encoding="utf-8")
    (tmp_path / example).write_text(text.replace("\n", " \n ").replace(" ", space), encoding="utf-8")
    pasted = load(tmp_path / example)
    assert pasted.title.strip("\u200b ") == plain.title.replace(" ", space)
    assert (pasted.nodes, pasted.links, pasted.rule) == (plain.nodes, plain.links, plain.rule)
    assert (pasted.simulation, pasted.notes) == (plain.simulation, plain.notes)
    assert pasted.display_unit("flow") == plain.display_unit("flow")


def test_text_in_quotes_stays_as_it_is(tmp_path):
    text = """title_=_'''it's_a "b"_#'''_#_it's\n[reservoir."upper_lake"]_\nhead_=_"3_ft"\n"""
    text += """[reservoir.'a_"']\nhead_=_1\n[reservoir."\\"_b"]\nhead_=_1"""
    (tmp_path / "a.toml").write_text(text.replace("_", "\xa0"), encoding="utf-8")
    system = load(tmp_path / "a.toml")
    assert system.title == 'it\'s\xa0a "b"\xa0#'
    assert list(system.reservoir) == ["upper\xa0lake", 'a\xa0"', '"\xa0b']


def test_a_name_in_an_inp_may_hold_a_no_break_space(tmp_path):
    text = """[JUNCTIONS]\nHigh_St 5 10_ day_1\n"Low_St"_6_5\n[RESERVOIRS]\nr_60\n[PATTERNS]\nday_1 2_3
[PIPES]\nold_main r High_St 500_200 110\np2_r "Low_St"_300 100 110\n[OPTIONS]\nUnits_LPS"""
    (tmp_path / "a.inp").write_text(text.replace("_", "\xa0"), encoding="utf-8")
    system = load(tmp_path / "a.inp")
    assert {name: pipe.to for name, pipe in system.pipe.items()} == {
        "old\xa0main": "High\xa0St",
        "p2": "Low\xa0St",
    }
    assert system.pattern["day\xa01"].factors == (2, 3)
    assert system.junction["High\xa0St"].demand.at(0) == pytest.approx(0.02, rel=1e-4)


def test_values_may_hold_them_too():
    assert to_si("1\xa01/2\u202fin\u200b", "length") == pytest.approx(0.0381)
    assert to_si("5\xa0ft\xa06\xa0in", "length") == pytest.approx(1.6764)
    assert parse_value("[[0,\xa01],\xa0[2,\xa00]]") == [[0, 1], [2, 0]]
