"""A line of the netlist as a symbol with its name and value."""

import re
from collections.abc import Mapping
from dataclasses import dataclass

from analog2spice.readers import spice_cards
from analog2spice.spice.circuit import Device
from analog2spice.views.schematics.components import two_ended
from analog2spice.views.schematics.figure import RED, Figure, Label, lines_of
from analog2spice.views.schematics.lettering import short, with_prefix

_SHAPES = {
    "R": "resistor",
    "C": "capacitor",
    "L": "inductor",
    "D": "diode",
    "V": "voltage source",
    "I": "current source",
    "E": "controlled voltage",
    "H": "controlled voltage",
    "F": "controlled current",
    "G": "controlled current",
    "O": "line",
}
_UNITS = {"R": "Ω", "C": "F", "L": "H", "V": "V", "I": "A"}
_LONGEST_VALUE = 24


@dataclass(frozen=True)
class Component:
    """A device with two ends. `key` tells it from all else in a drawing."""

    name: str
    key: str
    ends: tuple[str, str]
    shape: str
    values: tuple[str, ...]

    def other_end(self, net: str) -> str:
        return self.ends[self.ends[0] == net]

    def lying(self, left: str) -> Figure:
        """Level, with the net `left` on the left, its name above and its value below."""
        symbol = self._symbol(left)
        name = Label(0, min(symbol.box.top, -7) - 8, self.name, 10)
        values = lines_of(0, max(symbol.box.bottom, 5) + 3, self.values, colour=RED)
        return Figure(symbol, name, values).named(self.key)

    def standing(self, top: str) -> Figure:
        """Upright, with the net `top` on top, and its name and value on the right."""
        symbol = self._symbol(top).turned()
        x, y = symbol.box.right + 5, -6.25 * len(self.values)
        labels = Figure(Label(x, y, self.name, 10, 0), lines_of(x, y + 6.5, self.values, 10, 0, RED))
        return Figure(symbol, labels).named(self.key)

    def _symbol(self, first: str) -> Figure:
        return two_ended(self.shape) if first == self.ends[0] else two_ended(self.shape).mirrored()


def component(device: Device, parameters: Mapping[str, float]) -> Component:
    letter, value = device.name[0].upper(), device.value
    shape = _SHAPES.get(letter, "box")
    if letter == "B":
        shape = "controlled current" if str(value).startswith("I") else "controlled voltage"
    elif letter == "V" and value == "DC 0" and "0" not in device.nodes:
        shape = "ammeter"
    ends = device.nodes[0], device.nodes[2 if shape == "line" else 1]
    values = () if shape == "ammeter" or letter == "B" else _values(device, parameters)
    return Component(device.name, device.name, ends, shape, values)


def line_values(card: str, formulas: Mapping[str, float]) -> tuple[str, ...]:
    """The impedance and delay of a lossless line, from its model's inductance and capacitance."""
    settings = re.findall(r"\b(l|c|len)=(\{.*?\}|\S+)", card)
    given = {name: formulas.get(value) or float(value) for name, value in settings}
    ohms, seconds = (given["l"] / given["c"]) ** 0.5, given["len"] * (given["l"] * given["c"]) ** 0.5
    return with_prefix(ohms, "Ω"), with_prefix(seconds, "s")


def read_number(text: str | float, parameters: Mapping[str, float]) -> float | None:
    """A SPICE number, a parameter by name, or a product or ratio of those. None for anything else."""
    if not isinstance(text, str):
        return text
    if text in parameters:
        return parameters[text]
    result, terms = 1.0, re.split(r"([*/])", text.removeprefix("DC ").strip("{}"))
    for operator, term in zip(["*", *terms[1::2]], terms[::2], strict=True):
        try:
            value = parameters[term] if term in parameters else spice_cards.read_number(term)
        except ValueError:
            return None
        result = result * value if operator == "*" else result / value
    return result


def _values(device: Device, parameters: Mapping[str, float]) -> tuple[str, ...]:
    letter, text = device.name[0].upper(), str(device.value)
    if letter == "O":
        return ()
    if text.upper().startswith("PWL"):
        return ("a schedule",)
    if text == "latch":
        return text, f"set by {device.nodes[2]}", f"reset by {device.nodes[3]}"
    if letter == "D":
        return (text.upper().removeprefix("D"),)
    if letter in "FH":
        meter, _, text = text.partition(" ")
        gain = read_number(text, parameters)
        return (f"{text if gain is None else short(gain)} i({meter})",)
    if (value := read_number(device.value, parameters)) is None:
        return (text.removeprefix("DC ").strip("{}"),) if len(text) <= _LONGEST_VALUE else ()
    if letter in "EG":
        read = [net.removeprefix("in_") for net in device.nodes[2:] if net != "0"]
        return (f"gain {short(value)}", f"× ({' − '.join(read)})" if read[1:] else f"× {''.join(read)}")
    return (with_prefix(value, _UNITS[letter]) if letter in _UNITS else short(value),)
