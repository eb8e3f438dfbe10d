"""Blocks in columns, wired. A column holds one thing at each height, and a channel holds only wires."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations

from analog2spice.views.schematics.figure import Figure, Point
from analog2spice.views.schematics.layout.blocks import RIGHT, Block, Columns, Slot, channels_of, fill_columns
from analog2spice.views.schematics.layout.channel import Upright, route
from analog2spice.views.schematics.layout.ordering import good_orders, sort_alike_pins
from analog2spice.views.schematics.layout.spacing import set_heights

_TRACK, _WALL = 10, 6
# Effort is counted in slots, and not in time, so that the same drawing comes out on every machine.
_ORDERING_EFFORT, _MOST_TRIES, _FINALISTS = 300, 8, 3


@dataclass
class Layout:
    """The blocks where they stand, and each net's wires as straight runs from left to right or downwards."""

    # In the order in which they were given, as are their origins.
    blocks: list[Figure] = field(default_factory=list)
    origins: list[Point] = field(default_factory=list)
    runs: list[tuple[str, Point, Point]] = field(default_factory=list)
    # Where three or four wires of a net meet.
    joints: list[tuple[str, Point]] = field(default_factory=list)
    # Places where a net passes on its way back to the left of the block that drives it.
    returns: list[tuple[str, Point]] = field(default_factory=list)

    @property
    def crossings(self) -> list[Point]:
        level = [run for run in self.runs if run[1][1] == run[2][1]]
        return [
            (x, y)
            for net, (x, top), (_, bottom) in self.runs
            if top < bottom
            for other, (left, y), (right, _) in level
            if left < x < right and top < y < bottom and net != other
        ]

    def cost(self) -> float:
        """Lower is neater. The weights are in pixels: a crossing is as bad as 70 more of width."""
        box = Figure(*self.blocks).box
        level = sum(end[0] - start[0] for _, start, end in self.runs)
        drops = [end[1] - start[1] for _, start, end in self.runs if start[1] != end[1]]
        wiring = 90 * len(self.crossings) + 25 * len(drops) + 0.3 * sum(drops) + 0.08 * level
        return wiring + 1.3 * box.width + 0.5 * box.height


def arrange(blocks: Sequence[Block], choices: Iterable[Sequence[int]]) -> Layout:
    """The neatest layout found. Each choice gives the column of every block."""
    layouts = []
    for places in dict.fromkeys(map(tuple, choices)):
        columns = fill_columns(blocks, places)
        channels = channels_of(columns)
        tries = min(_MOST_TRIES, 1 + _ORDERING_EFFORT // sum(map(len, columns)))
        for order in good_orders(columns, channels, tries)[:_FINALISTS]:
            _rough_heights(order)
            for _ in range(1 + any(pin.alike for block in blocks for pin in block.pins)):
                sort_alike_pins(channels)
                set_heights(order, channels)
            layouts.append(_wired(order, blocks))
    return min(layouts, key=Layout.cost)


def _rough_heights(columns: Columns) -> None:
    for column in columns:
        for row, slot in enumerate(column):
            slot.y = 1000 * row


def _wired(columns: Columns, blocks: Sequence[Block]) -> Layout:
    layout, x = Layout(), 0.0
    channels = channels_of(columns)
    ends: dict[tuple[Slot, int], float] = {}
    tracks: list[tuple[float, list[Upright]]] = []
    driven_in = {
        pin.net: index
        for index, column in enumerate(columns)
        for slot in column
        if slot.block
        for pin in slot.pins
        if pin.side == RIGHT
    }
    for index, channel in enumerate(channels):
        start, x = x, _place(columns[index], x, ends)
        lanes = [(slot.pins[0].net, slot.y) for slot in columns[index] if not slot.block]
        back = [
            (net, y) for net, y in lanes if (ahead := driven_in.get(net, -1) - index) >= 0 and ahead % 3 == 0
        ]
        layout.returns += [(net, (round((start + x) / 2), y)) for net, y in back]
        uprights = route(
            {
                net: ([s.y + s.pins[at].y for s, at in left], [s.y + s.pins[at].y for s, at in right])
                for net, (left, right) in channel.items()
            }
        )
        tracks.append((x + _WALL, uprights))
        x += 2 * _WALL + _TRACK * (1 + max((upright.track for upright in uprights), default=0))
    for channel, (start, uprights) in zip(channels, tracks, strict=True):
        for upright in uprights:
            net, x, (top, bottom) = upright.net, start + _TRACK * upright.track, upright.span
            left, right = channel[net]
            for slot, at in left * bool(upright.left) + right * bool(upright.right):
                y = slot.y + slot.pins[at].y
                layout.runs.append((net, (min(x, ends[slot, at]), y), (max(x, ends[slot, at]), y)))
            if top < bottom:
                layout.runs.append((net, (x, top), (x, bottom)))
                heights = upright.heights
                meets = [y for y in sorted(set(heights)) if top < y < bottom or heights.count(y) > 1]
                layout.joints += [(net, (x, y)) for y in meets]
        for a, b in combinations(uprights, 2):
            if a.jog is not None and a.jog == b.jog:
                layout.runs.append(
                    (a.net, (start + _TRACK * a.track, a.jog), (start + _TRACK * b.track, a.jog))
                )
    layout.runs = _joined(layout.runs)
    slots = {slot.block: slot for column in columns for slot in column}
    layout.origins = [(slots[block].x, slots[block].y) for block in blocks]
    layout.blocks = [slots[block].figure.moved(slots[block].x, slots[block].y) for block in blocks]
    return layout


def _place(column: list[Slot], left: float, ends: dict[tuple[Slot, int], float]) -> float:
    """Set a column's blocks down, note where their pins end, and return the column's right edge."""
    figures = {slot: slot.figure for slot in column if slot.block}
    width = max((figure.box.width for figure in figures.values()), default=0)
    for slot in column:
        slot.x = left
        if slot.block:
            box = figures[slot].box
            slot.x = round(left - box.left + slot.block.align * (width - box.width))
        ends.update({(slot, at): slot.x + pin.x for at, pin in enumerate(slot.pins)})
    return round(left + width)


def _joined(runs: list[tuple[str, Point, Point]]) -> list[tuple[str, Point, Point]]:
    """Level runs that continue each other, made one."""
    joined: list[tuple[str, Point, Point]] = []
    for net, start, end in sorted(runs, key=lambda run: (run[0], run[1][1], run[2][1], run[1][0])):
        if joined and joined[-1][::2] == (net, start) and joined[-1][1][1] == end[1]:
            start = joined.pop()[1]
        joined.append((net, start, end))
    return joined
