"""A piece of the sheet that can be moved as a whole. Lengths are in pixels, and y points down."""

from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import Literal

from analog2spice.views.board import GROUND, NEGATIVE
from analog2spice.views.kicad.bench.packages import Gate, Package
from analog2spice.views.kicad.bench.symbols import RAILS
from analog2spice.views.schematics.figure import Box, Point

Turn = Literal["", "90", "180", "270", "mirror x", "mirror y"]
# Where each takes the x and the y axis.
_TURNS: dict[Turn, tuple[int, int, int, int]] = {
    "": (1, 0, 0, 1),
    "90": (0, -1, 1, 0),
    "180": (-1, 0, 0, -1),
    "270": (0, 1, -1, 0),
    "mirror x": (1, 0, 0, -1),
    "mirror y": (-1, 0, 0, 1),
}
# A little more than the mean width of a letter of KiCad's font, and the distance between its lines.
LETTER, LINE = 5.0, 8
# What the outline of a net's label adds to the width of its name.
_TAG = 12


@dataclass(frozen=True)
class Wire:
    at: Point
    run: Point

    @property
    def end(self) -> Point:
        return self.at[0] + self.run[0], self.at[1] + self.run[1]

    @property
    def points(self) -> list[Point]:
        return [self.at, self.end]


@dataclass(frozen=True)
class Placed:
    """`shown` has the middle of each field that is shown, measured from `at`."""

    at: Point
    gate: Gate
    turn: Turn
    shown: dict[str, Point]

    @property
    def pins(self) -> list[Point]:
        a, b, c, d = _TURNS[self.turn]
        return [(self.at[0] + a * x + c * y, self.at[1] + b * x + d * y) for _, (x, y), *_ in self.gate.pins]

    @property
    def points(self) -> list[Point]:
        (x, y), texts = self.at, _texts(self.gate)
        corners = [
            (x + right + side * LETTER * len(texts[name]) / 2, y + down + side * LINE / 2)
            for name, (right, down) in self.shown.items()
            for side in (-1, 1)
        ]
        reach = 10 if len(self.gate.pins) < 3 else 20
        return [*self.pins, *corners, (x - 10, y - reach), (x + 10, y + reach)]


@dataclass(frozen=True)
class Tag:
    """A net's label, which lies to the left of an input and to the right of an output."""

    at: Point
    net: str
    is_output: bool

    @property
    def points(self) -> list[Point]:
        (x, y), width = self.at, LETTER * len(self.net) + _TAG
        return [(x, y - 5), (x + (width if self.is_output else -width), y + 5)]


@dataclass(frozen=True)
class Note:
    """One line, from its upper left corner. `scale` is its size over that of other text."""

    at: Point
    text: str
    scale: float = 1

    @property
    def points(self) -> list[Point]:
        x, y = self.at
        return [self.at, (x + self.scale * LETTER * len(self.text), y + self.scale * LINE)]


@dataclass(frozen=True)
class Open:
    """The cross on a pin that is meant to be left open."""

    at: Point

    @property
    def points(self) -> list[Point]:
        return [self.at]


Mark = Wire | Placed | Tag | Note | Open


@dataclass(eq=False)
class Drawing:
    """Nothing lies to the left of an input, or to the right of an output, so a wire can reach each."""

    marks: list[Mark] = field(default_factory=list)
    inputs: list[tuple[str, Point]] = field(default_factory=list)
    outputs: dict[str, Point] = field(default_factory=dict)

    @property
    def box(self) -> Box:
        xs, ys = zip(*(point for mark in self.marks for point in mark.points), strict=True)
        return Box(min(xs), min(ys), max(xs), max(ys))

    def add(self, other: "Drawing", right: float, down: float) -> None:
        self.marks += [replace(each, at=(each.at[0] + right, each.at[1] + down)) for each in other.marks]

    def wire(self, *path: float) -> None:
        for (x0, y0), (x1, y1) in pairwise(zip(path[::2], path[1::2], strict=True)):
            if (x0, y0) != (x1, y1):
                self.marks.append(Wire((x0, y0), (x1 - x0, y1 - y0)))

    def place(self, gate: Gate, at: Point, turn: Turn, texts: Point, side: int = 0) -> Placed:
        """Its texts are centred on `texts` from `at`; or with a `side` of ±1, start or end there."""
        lines = _texts(gate)
        x = texts[0] + side * LETTER * max(map(len, lines.values())) / 2
        shown = {name: (x, texts[1] + LINE * (row - (len(lines) - 1) / 2)) for row, name in enumerate(lines)}
        self.marks.append(placed := Placed(at, gate, turn, shown))
        return placed

    def across(self, gate: Gate, net: str, left: float, right: float, y: float) -> None:
        """A part with two pins, in the middle of a wire that starts on `net`."""
        x = 5 * round((left + right) / 10)
        self.place(gate, (x, y), _turn_for(gate, net, (-15, 0)), (0, -16))
        self.wire(left, y, x - 15, y)
        self.wire(x + 15, y, right, y)

    def down(self, gate: Gate, net: str, x: float, top: float, bottom: float) -> None:
        y = 5 * round((top + bottom) / 10)
        self.place(gate, (x, y), _turn_for(gate, net, (0, -15)), (10, 0), 1)
        self.wire(x, top, x, y - 15)
        self.wire(x, y + 15, x, bottom)

    def rail(self, net: str, x: float, y: float, *, up: bool | None = None) -> None:
        """Unless told otherwise, ground and the negative rail point down, and the others up."""
        up = net not in (GROUND, NEGATIVE) if up is None else up
        gate = Gate(Package("#PWR", net, RAILS[net], {"1": net}))
        shown: dict[str, Point] = {} if net == GROUND else {"Value": (0, -15 if up else 15)}
        self.marks.append(Placed((x, y), gate, "" if up == (net != GROUND) else "180", shown))


def _turn_for(gate: Gate, net: str, end: Point) -> Turn:
    index = gate.nets.index(net)
    return next(turn for turn in _TURNS if Placed((0, 0), gate, turn, {}).pins[index] == end)


def _texts(gate: Gate) -> dict[str, str]:
    """KiCad adds a letter to the reference of each section."""
    package = gate.package
    letter = chr(ord("A") + gate.section - 1) * (len(package.symbol.sections) > 1)
    texts = {"Reference": package.reference + letter, "Value": package.value}
    return texts | ({"Setting": package.fields["Setting"]} if package.part == "potentiometer" else {})
