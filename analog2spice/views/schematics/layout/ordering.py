"""The order of the slots in each column, chosen for few crossings."""

import random
from collections.abc import Sequence
from dataclasses import replace
from itertools import combinations, pairwise
from statistics import fmean

from analog2spice.views.schematics.layout.blocks import Channel, Columns, Slot, clearance

# The heights of a net's pins on the left and the right wall of a channel.
Walls = tuple[list[float], list[float]]


def good_orders(columns: Columns, channels: Sequence[Channel], tries: int) -> list[Columns]:
    """Different orders, the most promising first. The first try starts from the order given."""
    chance = random.Random(0)
    found: dict[tuple[Slot, ...], tuple[float, Columns]] = {}
    for attempt in range(tries):
        order = [sorted(column, key=lambda _: chance.random() if attempt else 0) for column in columns]
        for column in order:
            _stack(column)
        for wall in (0, 1, 0) if attempt % 2 else (1, 0, 1):
            _sweep(order, channels, wall)
        key = tuple(slot for column in order for slot in column)
        if key not in found:
            _exchange(order, channels)
            best = tuple(slot for column in order for slot in column)
            found[key] = found[best] = (sum(map(_crossings_in, channels)), order)
    ranked = sorted(found.values(), key=lambda entry: entry[0])
    return list({tuple(map(tuple, order)): order for _, order in ranked}.values())


def sort_alike_pins(channels: Sequence[Channel]) -> None:
    """Give inputs that may change places the order in which their wires arrive."""
    arrivals: dict[Slot, dict[int, float]] = {}
    for channel in channels:
        for left, right in channel.values():
            for slot, place in right:
                if slot.pins[place].alike:
                    others = left or [(other, at) for other, at in right if other is not slot] or right
                    arrivals.setdefault(slot, {})[place] = fmean(o.y + o.pins[at].y for o, at in others)
    for slot, arrival in arrivals.items():
        heights = sorted(slot.pins[place].y for place in arrival)
        for place, y in zip(sorted(arrival, key=arrival.__getitem__), heights, strict=True):
            slot.pins[place] = replace(slot.pins[place], y=y)


def crossings(first: Walls, second: Walls) -> int:
    """How often two nets cross if the first has its upright wire left of the second's."""
    ours, theirs = first[0] + first[1], second[0] + second[1]
    top, bottom, their_top, their_bottom = min(ours), max(ours), min(theirs), max(theirs)
    return sum(their_top < y < their_bottom for y in first[1]) + sum(top < y < bottom for y in second[0])


def _stack(column: list[Slot]) -> None:
    if column:
        column[0].y = 0
        for upper, lower in pairwise(column):
            lower.y = upper.y + clearance(upper, lower)
        # The odd amount keeps two walls' pins from being level by chance, which would hide a crossing.
        middle = column[-1].y / 2 + 0.01 * column[0].bottom + 0.013 * len(column)
        for slot in column:
            slot.y -= middle


def _height(slot: Slot, place: int) -> float:
    pin = slot.pins[place]
    return slot.y + (0 if pin.alike else pin.y)


def _sweep(order: Columns, channels: Sequence[Channel], wall: int) -> None:
    """Sort each column by the heights of what it is wired to on one side."""
    inner = range(1, len(order) - 1)
    for index in reversed(inner) if wall else inner:
        wanted: dict[Slot, list[float]] = {}
        for walls in channels[index - 1 + wall].values():
            for slot, _ in walls[1 - wall]:
                wanted.setdefault(slot, []).extend(_height(*pin) for pin in walls[wall] or walls[1 - wall])
        order[index].sort(
            key=lambda slot: (fmean(wanted.get(slot, [slot.y])), bool(slot.block and slot.block.sinks))
        )
        _stack(order[index])


def _exchange(order: Columns, channels: Sequence[Channel]) -> None:
    """Swap neighbours for as long as that helps."""
    counts = [_crossings_in(channel) for channel in channels]
    for _ in range(3):
        before = sum(counts)
        for index, column in enumerate(order):
            for row in range(len(column) - 1):
                if not (now := counts[index - 1] + counts[index]):
                    break
                _swap(column, row)
                after = [_crossings_in(channels[index - 1]), _crossings_in(channels[index])]
                if sum(after) < now:
                    counts[index - 1 : index + 1] = after
                else:
                    _swap(column, row)
        if sum(counts) == before:
            return


def _swap(column: list[Slot], row: int) -> None:
    column[row], column[row + 1] = column[row + 1], column[row]
    _stack(column)


def _crossings_in(channel: Channel) -> int:
    nets = []
    for left, right in channel.values():
        walls = [_height(*pin) for pin in left], [_height(*pin) for pin in right]
        nets.append((min(walls[0] + walls[1]), max(walls[0] + walls[1]), walls))
    return sum(
        min(crossings(a, b), crossings(b, a))
        for (top, bottom, a), (other_top, other_bottom, b) in combinations(nets, 2)
        if top < other_bottom and other_top < bottom
    )
