"""Controllers, triggers and feed tanks in the drawings."""

import math
import re

import pytest
from schematics.cases import drawn, number


@pytest.mark.parametrize("sheet", ["system", "direct"])
def test_signal_lines_run_from_what_is_watched_through_the_control_to_what_is_driven(sheet):
    picture = drawn("controlled", "direct", None).pictures[sheet]
    cases = {
        m.group: m.box
        for m in picture.marks
        if m.kind == "symbol" and m.group.startswith(("controller", "trigger"))
    }

    def at(point):
        for name, (left, top, right, bottom) in cases.items():
            if left <= point[0] <= right and top <= point[1] <= bottom:
                return name
        texts = [m for m in picture.marks if m.kind == "text"]
        nearest = min(texts, key=lambda m: math.dist(point, ((m.box[0] + m.box[2]) / 2, m.box[1])))
        return nearest.text.split()[-1].strip("“”")

    lines = {m.net: list(map(at, m.ends)) for m in picture.marks if m.kind == "wire" and ":" in m.net}
    assert lines == {
        "flow:down": ["down", "controller.draw"],
        "output:draw": ["controller.draw", "gate"],
        "level:basin": ["basin", "trigger.pump.p1.speed"],
        "output:pump.p1.speed": ["trigger.pump.p1.speed", "p1"],
    }
    assert "holds the flow of “down” at 0.04 m³/s" in picture.texts
    assert "and to 1 at 0.1 a second when the level of “basin” goes below 4.8 m" in picture.texts


def test_only_the_feed_tank_is_marked_as_one():
    marks = drawn("controlled", "direct", None).pictures["system"].marks
    assert [mark.group for mark in marks if mark.text == "only gives water"] == ["tank.guard"]


def test_the_machine_shows_the_limits_of_a_controller_in_its_own_scale():
    picture = drawn("level-control", "opamp", "ideal").pictures["patch-controller_level"]
    [scale] = [m.text for m in picture.marks if m.group == "action_level" and m.text.startswith("1 V = ")]
    per_volt = abs(float(scale[6:].replace("−", "-")))
    bounds = {abs(float(t.split()[2].replace("−", "-"))) for t in picture.texts if t.startswith("at ")}
    assert {0.5, 1.15} <= {round(per_volt * volts, 4) for volts in bounds}


def test_an_extended_period_shows_its_controls_and_patterns_but_no_aid_to_the_time_step():
    pictures = drawn("town-day", "direct", None).pictures
    wanted = {"closes when “tower” is above 4.8 m", "opens by the rule “cheap_hours”", "20 L/s × “homes”"}
    assert wanted <= set(pictures["system"].texts)
    per_ampere = float(re.search(r"1 A is (\S+) L/s", pictures["direct"].texts[1])[1]) / 1000
    [farads] = [number(text) for text in pictures["direct"].texts if text.endswith("F")]
    assert farads == pytest.approx(math.pi * 6**2 / per_ampere, rel=1e-3)
    assert "Xclosed_switch" in pictures["direct-pump_lift"].groups
    assert "set by closed_switch_set" in pictures["direct-pump_lift"].texts
    assert not [name for picture in pictures.values() for name in picture.groups if "margin" in name]


def test_the_sketch_says_when_the_water_starts_from_rest():
    assert "starts from rest" in " ".join(drawn("u-tube", "direct", None).pictures["system"].texts)
    assert "starts from rest" not in " ".join(drawn("town-day", "direct", None).pictures["system"].texts)


def test_a_users_own_circuit_is_a_box_between_its_input_and_its_key():
    picture = drawn("student-pi", "direct", None).pictures["direct"]
    assert "by the circuit “pi” in student-pi.lib" in picture.texts and picture.faults() == []
    assert {mark.net for mark in picture.marks if ":" in mark.net} == {"head:basin", "output:governor"}
