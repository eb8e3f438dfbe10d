"""The symbols of the bench computer, drawn here so that KiCad need not be installed.

Each has the name, units, pin numbers and pin positions of KiCad's own, which can thus replace it on a sheet.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from analog2spice.views.board import GROUND, LOGIC, NEGATIVE, POSITIVE
from analog2spice.views.kicad import syntax
from analog2spice.views.kicad.syntax import effects, form, mm, quoted
from analog2spice.views.schematics.figure import Point, arc

# The project's own library, for the parts that KiCad's libraries lack.
NICKNAME = "bench"
# The way that a pin points from its end towards the body, in KiCad's degrees.
_RIGHT, _UP, _LEFT, _DOWN = 0, 90, 180, 270


class Pin(NamedTuple):
    number: str
    at: Point
    angle: int
    length: float = 10
    kind: str = "passive"
    name: str = "~"


class Section(NamedTuple):
    """What KiCad calls a unit of a symbol, such as one amplifier of a quad."""

    pins: tuple[Pin, ...]
    shapes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Symbol:
    """`aliases` gives the number of each pin that the wiring list calls by a name."""

    library_name: str
    letters: str
    sections: tuple[Section, ...]
    footprint: str = ""
    numbered: bool = False
    named: bool = False
    aliases: Mapping[str, str] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return self.library_name.partition(":")[2]

    def text(self, name: str) -> str:
        return form(
            f"symbol {quoted(name)}",
            "(power)" * self.letters.startswith("#"),
            "(pin_numbers hide)" * (not self.numbered),
            f"(pin_names (offset 0.508){' hide' * (not self.named)})",
            "(exclude_from_sim no) (in_bom yes) (on_board yes)",
            syntax.field("Reference", self.letters),
            syntax.field("Value", self.name),
            syntax.field("Footprint", self.footprint),
            *(
                form(f"symbol {quoted(f'{self.name}_{count}_1')}", *section.shapes, *map(_pin, section.pins))
                for count, section in enumerate(self.sections, start=1)
            ),
        )


def _pin(pin: Pin) -> str:
    return form(
        f"pin {pin.kind} line",
        f"(at {mm(pin.at[0], -pin.at[1])} {pin.angle}) (length {mm(pin.length)})",
        "hide" * (pin.kind == "no_connect"),
        f"(name {quoted(pin.name)} {effects()})",
        f'(number "{pin.number}" {effects(size=1)})',
    )


def _line(*path: float, fill: str = "none") -> str:
    points = " ".join(f"(xy {mm(x, -y)})" for x, y in zip(path[::2], path[1::2], strict=True))
    return form("polyline", f"(pts {points})", f"(stroke (width 0.2) (type default)) (fill (type {fill}))")


def _box(left: float, top: float, right: float, bottom: float, fill: str = "background") -> str:
    return _line(left, top, right, top, right, bottom, left, bottom, left, top, fill=fill)


def _ring(x: float, y: float, radius: float = 1.8) -> str:
    return _line(*arc(x, y, radius, 0, 360))


def _amplifier(plus: int, minus: int, output: int, *more: Pin) -> Section:
    pins = (
        Pin(str(plus), (-30, -10), _RIGHT, kind="input", name="+"),
        Pin(str(minus), (-30, 10), _RIGHT, kind="input", name="-"),
        Pin(str(output), (30, 0), _LEFT, kind="output"),
    )
    signs = _line(-17, -10, -12, -10), _line(-14.5, -12.5, -14.5, -7.5), _line(-17, 10, -12, 10)
    return Section((*pins, *more), (_line(-20, -20, 20, 0, -20, 20, -20, -20, fill="background"), *signs))


def _supply(positive: int, negative: int, x: float = -10, y: float = 30, length: float = 15) -> list[Pin]:
    return [
        Pin(str(positive), (x, -y), _DOWN, length, "power_in", "V+"),
        Pin(str(negative), (x, y), _UP, length, "power_in", "V-"),
    ]


def _amplifiers(name: str, pins: int, supply: tuple[int, int], *each: tuple[int, int, int]) -> Symbol:
    power = Section(tuple(_supply(*supply)), (_box(-18, -15, -2, 15),))
    sections = (*(_amplifier(*numbers) for numbers in each), power)
    return Symbol(f"Amplifier_Operational:{name}", "U", sections, _DIP.format(pins), numbered=True)


def _switch(left: int, control: int, right: int, *, closed: bool) -> Section:
    """Drawn as it stands while its control is low."""
    pins = (
        Pin(str(left), (-30, 0), _RIGHT, 18),
        Pin(str(control), (0, 20), _UP, kind="input"),
        Pin(str(right), (30, 0), _LEFT, 18),
    )
    lift = 2 if closed else 9
    blade, stem = _line(-8.5, -0.5, 11, -lift), _line(0, 10, 0, -lift / 2)
    return Section(pins, (_ring(-10, 0), _ring(10, 0), blade, stem))


def _upright(length: float) -> tuple[Pin, Pin]:
    return Pin("1", (0, -15), _DOWN, length), Pin("2", (0, 15), _UP, length)


def _diode(cathode: str, anode: str, *bar: float) -> Section:
    pins = Pin(cathode, (-15, 0), _RIGHT, name="K"), Pin(anode, (15, 0), _LEFT, name="A")
    return Section(pins, (_line(5, -5, 5, 5, -5, 0, 5, -5, fill="outline"), _line(*bar)))


def _power(name: str, *path: float, kind: str = "power_in", letters: str = "#PWR") -> Symbol:
    return Symbol(f"power:{name}", letters, (Section((Pin("1", (0, 0), _UP, 0, kind),), (_line(*path),)),))


def header(count: int, *names: str) -> Symbol:
    """`names` are those of its pins in the wiring list."""
    ys = [10 * (index - (count - 1) // 2) for index in range(count)]
    pins = tuple(Pin(str(number), (-20, y), _RIGHT, 15) for number, y in enumerate(ys, start=1))
    shapes = (_box(-5, ys[0] - 5, 5, ys[-1] + 5), *(_line(-5, y, 0, y) for y in ys))
    aliases = {name: str(number) for number, name in enumerate(names, start=1)}
    name = f"Connector_Generic:Conn_01x{count:02}"
    return Symbol(name, "J", (Section(pins, shapes),), _HEADER.format(count), numbered=True, aliases=aliases)


_DIP = "Package_DIP:DIP-{}_W7.62mm"
_HEADER = "Connector_PinHeader_2.54mm:PinHeader_1x{:02}_P2.54mm_Vertical"
_TRACK = _box(-4, -10, 4, 10, "none")
_ARROW = 0, 0, 0, -10, -3, -5, 0, -10, 3, -5

RESISTOR = Symbol(
    "Device:R",
    "R",
    (Section(_upright(5), (_TRACK,)),),
    "Resistor_THT:R_Axial_DIN0207_L6.3mm_D2.5mm_P10.16mm_Horizontal",
)
CAPACITOR = Symbol(
    "Device:C",
    "C",
    (Section(_upright(12.5), (_line(-7, -2.5, 7, -2.5), _line(-7, 2.5, 7, 2.5))),),
    "Capacitor_THT:C_Disc_D5.0mm_W2.5mm_P5.00mm",
)
TRIMMER = Symbol(
    "Device:R_Potentiometer_Trim",
    "RV",
    (
        Section(
            (Pin("1", (0, -15), _DOWN, 5), Pin("2", (15, 0), _LEFT, 9), Pin("3", (0, 15), _UP, 5)),
            (_TRACK, _line(6, -3, 6, 3)),
        ),
    ),
    "Potentiometer_THT:Potentiometer_Bourns_3296W_Vertical",
)
DIODE = Symbol(
    "Diode:1N4148",
    "D",
    (_diode("1", "2", -5, -5, -5, 5),),
    "Diode_THT:D_DO-35_SOD27_P7.62mm_Horizontal",
    aliases={"K": "1", "A": "2"},
)
SHUNT = Symbol(
    "Reference_Voltage:LM4040LP-10",
    "U",
    (
        Section(
            (Pin("2", (15, 0), _LEFT, name="K"), Pin("3", (-15, 0), _RIGHT, name="A")),
            (_line(-5, -5, -5, 5, 5, 0, -5, -5, fill="outline"), _line(3, -6, 5, -5, 5, 5, 7, 6)),
        ),
    ),
    "Package_TO_SOT_THT:TO-92_Inline",
    aliases={"K": "2", "A": "3"},
)
TL071 = Symbol(
    "Amplifier_Operational:TL071",
    "U",
    (
        _amplifier(
            3,
            2,
            6,
            *_supply(7, 4),
            Pin("1", (0, 30), _UP, 20, "input", "NULL"),
            Pin("5", (10, 30), _UP, 25, "input", "NULL"),
            Pin("8", (0, -10), _DOWN, 10, "no_connect", "NC"),
        ),
    ),
    _DIP.format(8),
    numbered=True,
)
TL072 = _amplifiers("TL072", 8, (8, 4), (3, 2, 1), (5, 6, 7))
TL074 = _amplifiers("TL074", 14, (4, 11), (3, 2, 1), (5, 6, 7), (10, 9, 8), (12, 13, 14))
AD633 = Symbol(
    f"{NICKNAME}:AD633",
    "U",
    (
        Section(
            (
                *(
                    Pin(number, (-40, 20 * row - 40), _RIGHT, kind="input", name=name)
                    for row, (number, name) in enumerate(
                        zip("12346", ("X1", "X2", "Y1", "Y2", "Z"), strict=True)
                    )
                ),
                Pin("7", (40, 0), _LEFT, kind="output", name="W"),
                *_supply(8, 5, 0, 60, 10),
            ),
            (_box(-30, -50, 30, 50), _ring(2, 0, 10), _line(-5, -7, 9, 7), _line(-5, 7, 9, -7)),
        ),
    ),
    _DIP.format(8),
    numbered=True,
    named=True,
)
DG413 = Symbol(
    "Analog_Switch:DG413xJ",
    "U",
    (
        _switch(2, 1, 3, closed=False),
        _switch(6, 8, 7, closed=False),
        _switch(10, 9, 11, closed=True),
        _switch(15, 16, 14, closed=True),
        Section(
            (
                Pin("13", (0, -50), _DOWN, 20, "power_in", "V+"),
                Pin("12", (10, -50), _DOWN, 20, "power_in", "VL"),
                Pin("5", (0, 50), _UP, 20, "power_in", "GND"),
                Pin("4", (10, 50), _UP, 20, "power_in", "V-"),
            ),
            (_box(-5, -30, 15, 30),),
        ),
    ),
    _DIP.format(16),
    numbered=True,
)
# The toggle stands on a panel, and is wired to a header.
TOGGLE = Symbol(
    "Switch:SW_SPDT",
    "SW",
    (
        Section(
            (Pin("1", (20, -10), _LEFT), Pin("2", (-20, 0), _RIGHT), Pin("3", (20, 10), _LEFT)),
            (_ring(-8, 0), _ring(8, -10), _ring(8, 10), _line(-6.5, -1, 7, -7.5)),
        ),
    ),
    _HEADER.format(3),
    numbered=True,
)
RAILS = {
    GROUND: _power("GND", 0, 0, 0, 5, -5, 5, 0, 10, 5, 5, 0, 5),
    POSITIVE: _power("VCC", *_ARROW),
    NEGATIVE: _power("VEE", *_ARROW),
    LOGIC: _power("+5V", *_ARROW),
}
FLAG = _power("PWR_FLAG", 0, 0, 0, -4, -4, -7, 0, -10, 4, -7, 0, -4, kind="power_out", letters="#FLG")
