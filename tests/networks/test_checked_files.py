"""An .inp is held to the checks of a system file, and nothing in it is mended or dropped in silence."""

import pytest
from epanet_oracle import heads_by_version_2_2

from analog2spice import InputError, load, simulate

PERIOD = {"simulation.extended": True, "simulation.duration": "4 h"}
CURVED = "1 6 10 0 -> 1 6 10 0 vc"
RISING = "line 9: tank 't': volume_curve needs two or more points, whose volumes rise with the level"


@pytest.mark.parametrize("values", [{}, PERIOD], ids=["steady", "extended"])
@pytest.mark.parametrize(
    ("edits", "message"),
    [
        ([CURVED, "[CURVES]\nvc 0 300\nvc 3 200\nvc 6 20"], RISING),
        ([CURVED, "[CURVES]\nvc 0 0\nvc 2 200\nvc 4 150\nvc 6 600"], RISING),
        ([CURVED, "[CURVES]\nvc 0 0\nvc 2 200\nvc 4 200\nvc 6 600"], RISING),
        ([CURVED, "[CURVES]\nvc 0 50\nvc 6 50"], RISING),
        ([CURVED, "[CURVES]\nvc 0 50\nvc 3 90\nvc 6 50"], RISING),
        (["3 1 6 10 0 -> 3 3 3 10 0 vc", "[CURVES]\nvc 3 50"], RISING),
        ([CURVED, "[CURVES]\nvc 0 -50\nvc 6 50"], "line 9: tank 't': volume curve must be zero or more"),
        (["c1 30 40 -> c1 -30 40\nc1 -10 20"], "line 15: pump 'u': curve must be zero or more"),
        (["HEAD c1 -> HEAD c1 PATTERN s", "[PATTERNS]\ns 1 -1"], "line 23: this pattern is a pump's speed"),
        (["PRV 20 -> TCV -5"], "line 17: valve 'v': setting must be zero or more"),
        (["PRV 20 -> PCV -5"], "line 17: the setting of a PCV is a percentage from 0 to 100"),
        (["PRV 20 0 -> PCV 150 2 k", "[CURVES]\nk 50 30"], "line 17: the setting of a PCV is a percentage"),
        (["PRV 20 -> PCV 50", "[STATUS]\nv 150"], "line 23: the setting of a PCV is a percentage"),
        (["[PIPES]\np4 a"], "line 23: a pipe needs a name and two nodes"),
        (["[PUMPS]\nu2 r"], "line 23: a pump needs a name and two nodes"),
        (["[VALVES]\nv2 a d 100"], "line 23: a valve needs a name, two nodes, a diameter and a type"),
        (["[TIMES]\nDuration -24"], "line 23: a time must be zero or more"),
        (["[TIMES]\nPattern Timestep -2"], "line 23: a time must be zero or more"),
        (["[TIMES]\nStart ClockTime 30:00"], "line 23: a time of day is at most 24 h"),
    ],
)
def test_what_a_system_file_is_refused_for_is_refused_at_its_line(edited, edits, message, values):
    with pytest.raises(InputError, match=message):
        load(edited(*edits), values)


@pytest.mark.parametrize(
    ("edits", "message"),
    [
        (["PRV 20 -> TCV 5", "[CONTROLS]\nLINK v -5 AT TIME 1"], "zero or more"),
        (["PRV 20 -> FCV 5", "[CONTROLS]\nLINK v -5 AT TIME 1"], "zero or more"),
        (["PRV 20 -> PCV 50", "[CONTROLS]\nLINK v 150 AT TIME 1"], "from 0 to 1"),
    ],
)
def test_so_is_a_value_that_comes_later_in_the_period(edited, edits, message):
    with pytest.raises(InputError, match=message):
        simulate(load(edited(*edits), PERIOD))


@pytest.mark.parametrize(
    ("edits", "warning"),
    [
        (["[DEMANDS]\nt 5\nr 0"], "the demand at 't' is left out"),
        (["[EMITTERS]\nt 5"], "the emitter at 't' is left out"),
        (["[STATUS]\np2 0"], "the number for pipe 'p2' in [STATUS] is left out"),
        (["HEAD c1 -> HEAD c1 SPEED"], "pump 'u' has no value after it"),
        (["PRV 20 0 -> PRV 20 0 c1"], "valve 'v' is left out"),
        (["1 6 10 0 -> 1 6 0 0"], "tank 't' has a diameter of zero"),
        (["Pattern daily"], "the default pattern 'daily' does not exist"),
        (["HEAD c1 -> HEAD c1 PATTERN s", "[PATTERNS]\ns 1 80"], "more than twice its rated speed"),
    ],
)
def test_what_has_no_effect_in_epanet_has_none_here_and_gets_a_warning(edited, tmp_path, edits, warning):
    result = simulate(load(path := edited(*edits)))
    assert result.head == pytest.approx(heads_by_version_2_2(path, tmp_path), abs=1e-3)
    assert [warning in text for text in result.warnings] == [True]


def test_leakage_that_epanet_leaves_out_gets_a_warning(edited):
    notes = load(edited("[PIPES]\np4 r t 100 100 100\n[LEAKAGE]\nv 1 0\np4 1 0\np1 1 0")).notes
    assert ["the leakage of 'v', 'p4' is left out" in note for note in notes] == [True]


@pytest.mark.parametrize(
    ("empty", "plain"),
    [
        ('[ENERGY]\nGlobal Pattern ""', ""),
        ('[ENERGY]\nPump u Pattern ""\nPump u Efficiency ""  ; none', ""),
        ('b 5 10 -> b 5 10 ""', ""),
        ('r 10 -> r 10\t""', ""),
        ('[DEMANDS]\nb 10 ""', ""),
        ('HEAD c1 -> PATTERN "" HEAD c1', ""),
        ('HEAD c1 -> HEAD "" POWER 9', "HEAD c1 -> POWER 9"),
        ('1 6 10 0 -> 1 6 10 0 "" YES', "1 6 10 0 -> 1 6 10 0 * YES"),
        ('PRV 20 0 -> PCV 20 1 ""', "PRV 20 0 -> PCV 20 1"),
        ('Pattern ""', ""),
    ],
)
def test_an_empty_name_means_none(edited, empty, plain):
    system = load(edited(empty))
    assert (system, system.notes) == (load(edited(plain)), ())


def test_an_empty_name_of_a_pattern_means_none_in_a_system_file_too(edited):
    system = load(edited(), {"junction.b.demand": {"base": 0.02, "pattern": ""}})
    assert system.junction["b"].demand.at(0) == 0.02
