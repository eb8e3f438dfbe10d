"""The whole computer on one sheet: a frame for each hydraulic part, and coloured cords between the frames."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.patch import Unit
from analog2spice.views.schematics.figure import (
    CORDS,
    GRID,
    PAPER,
    Disc,
    Figure,
    Label,
    Point,
    Stroke,
    arrowhead,
    dot,
    frame,
    on_grid,
    wire,
)
from analog2spice.views.schematics.layout.arrange import arrange
from analog2spice.views.schematics.layout.blocks import LEFT, RIGHT, Block, Pin
from analog2spice.views.schematics.layout.maze import Maze
from analog2spice.views.schematics.layout.wires import with_wires
from analog2spice.views.schematics.lettering import element_title
from analog2spice.views.schematics.network import elements_downstream
from analog2spice.views.schematics.patch import bands, column_choices, machine_notes, unit_blocks, wire_count
from analog2spice.views.schematics.sheet import Drawing, Sheet, too_large

MOST_WIRES = 300
_PADDING = 10
# A sheet of this width and height needs no shrinking on a screen.
_SCREEN = 1300, 850
# Between frames. If the cords do not fit, the next is tried.
_GUTTERS = (40, 70, 120, 200)
_KEY = (
    "Circles are potentiometers; each setting, times the number in the amplifier, is that input's gain. "
    "Inverters, summers and integrators turn the sign over. A coloured cord carries a signal between parts."
)


@dataclass(frozen=True)
class _Frame:
    """A part's units, wired, with the grid points outside the frame at which cords arrive and leave."""

    figure: Figure
    arriving: Mapping[str, Point]
    leaving: Mapping[str, Point]

    def moved(self, right: int, down: int) -> "_Frame":
        arriving, leaving = (
            {net: (x + right, y + down) for net, (x, y) in ends.items()}
            for ends in (self.arriving, self.leaving)
        )
        return _Frame(self.figure.moved(right, down), arriving, leaving)


def machine_drawing(circuit: Computer) -> Drawing:
    patch, system = circuit.patch, circuit.system
    sheet = Sheet("patch", system.title or "The whole machine", "patch")
    if (wires := wire_count(patch.units)) > MOST_WIRES:
        return sheet.declined(too_large("The whole machine", wires, "wires", MOST_WIRES))
    frames = [_framed(title, units, circuit) for title, units in _groups(circuit)]
    for gutter in _GUTTERS:
        if figure := _corded(_shelved(frames, gutter), gutter // GRID):
            subtitle, remarks = machine_notes(circuit)
            owners = {unit.name: unit.owner for unit in patch.units}
            return sheet.drawn(figure, f"The whole machine: {subtitle}", [_KEY, *remarks], owners)
    return sheet.declined("The cords of the whole machine do not fit on one sheet.")


def _groups(circuit: Computer) -> Iterator[tuple[str, list[Unit]]]:
    for owner in (*elements_downstream(circuit.system), *circuit.model.controls):
        if units := [unit for unit in circuit.patch.units if unit.owner == owner]:
            rows = bands(units)
            for number, row in enumerate(rows, start=1):
                yield element_title(*owner) + f", {number} of {len(rows)}" * (len(rows) > 1), row


def _framed(title: str, units: Sequence[Unit], circuit: Computer) -> _Frame:
    own, everything = [unit.name for unit in units], circuit.patch.units
    read_here = {net for unit in units for net, _ in unit.inputs}
    read_elsewhere = {net for unit in everything if unit.name not in own for net, _ in unit.inputs}
    inputs = [unit.name for unit in everything if unit.name in read_here and unit.name not in own]
    outputs = [net for net in own if net in read_elsewhere]
    blocks = unit_blocks(units, circuit)
    # A signal that only the recorder takes ends in a socket.
    blocks += [
        Block(Figure(Disc(3, 0, 3)), [Pin(net, LEFT, 0)], 0)
        for net in own
        if net not in read_here | read_elsewhere
    ]
    inner = len(blocks)
    blocks += [Block(Figure(), [Pin(net, RIGHT, 0)]) for net in inputs]
    blocks += [Block(Figure(), [Pin(net, LEFT, 0)]) for net in outputs]
    walls = [-1] * len(inputs) + [len(blocks)] * len(outputs)
    layout = arrange(blocks, (choice[:inner] + walls for choice in column_choices(blocks, units)))
    body = with_wires(layout, signals=True)
    left, top = -on_grid(_PADDING - body.box.left), -on_grid(_PADDING + 22 - body.box.top)
    heading = Label(left + _PADDING, top + 16, title, 13, 0, bold=True)
    right, bottom = (on_grid(side + _PADDING) for side in Figure(body, heading).box[2:])
    ends = dict(zip(inputs + outputs, layout.origins[inner:], strict=True))
    arriving = {net: (left - GRID, ends[net][1]) for net in inputs}
    leaving = {net: (right + GRID, ends[net][1]) for net in outputs}
    leads = [wire(net, *point, *ends[net]) for net, point in (arriving | leaving).items()]
    arrows = [replace(arrowhead(left + 9, y, 0, 8), net=net) for net, (_, y) in arriving.items()]
    figure = Figure(frame(left, top, right, bottom, PAPER), heading, body, *leads, *arrows)
    return _Frame(figure, arriving, leaving).moved(GRID - left, -top)


def _shelved(frames: Sequence[_Frame], gutter: int) -> list[_Frame]:
    """In their order, like words in lines, at the width that needs least shrinking to fit a screen."""
    sizes = [
        (on_grid(one.figure.box.right) + gutter - GRID, one.figure.box.height + gutter) for one in frames
    ]

    def packed(room: int) -> tuple[float, list[tuple[int, int]]]:
        places: list[tuple[int, int]] = []
        for width, height in sizes:
            laid = [(x, y, x + w, y + on_grid(h)) for (x, y), (w, h) in zip(places, sizes, strict=False)]
            x, y = (laid[-1][2], laid[-1][1]) if laid else (0, 0)
            floor = max((box[3] for box in laid), default=0)
            if x + width > room:
                # Under the frame before, if that leaves the line no taller; or else on a new line.
                x, y = laid[-1][0], laid[-1][3]
                x, y = (x, y) if x + width <= room and y + height <= floor else (0, floor)
            places.append((x, y))
        across = max(x + w for (x, _), (w, _) in zip(places, sizes, strict=True))
        down = max(y + h for (_, y), (_, h) in zip(places, sizes, strict=True))
        return max(across / _SCREEN[0], down / _SCREEN[1], 1) + 1e-4 * down + 1e-5 * across, places

    widths = [width for width, _ in sizes]
    _, places = min(packed(room) for room in range(max(widths), sum(widths) + 1, GRID))
    return [one.moved(*place) for one, place in zip(frames, places, strict=True)]


def _corded(frames: Sequence[_Frame], margin: int) -> Figure | None:
    maze = Maze(Figure(*(one.figure for one in frames)), margin)
    wanted = defaultdict(list)
    for one in frames:
        for net, point in one.arriving.items():
            wanted[net].append(point)
        for point in (*one.arriving.values(), *one.leaving.values()):
            maze.reserve(point)
    added: list[Stroke | Disc] = []
    for one in frames:
        for net, start in one.leaving.items():
            live = [item for item in one.figure.items if isinstance(item, Stroke) and not item.fill]
            for count, goal in enumerate(sorted(wanted[net], key=lambda goal: math.dist(goal, start))):
                way = maze.route(maze.taps(net, live) if count else [maze.end(start)], [maze.end(goal)])
                if not way:
                    return None
                live.append(cord := wire(net, *(value for point in way for value in point)))
                maze.lay(cord)
                added += [cord, dot(net, *way[0])] if count else [cord]
    colours = dict(zip((net for one in frames for net in one.leaving), cycle(CORDS)))
    return Figure(*(one.figure for one in frames), *added).coloured(colours)
