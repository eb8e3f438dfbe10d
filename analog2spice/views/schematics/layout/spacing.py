"""Columns and heights that keep wires short and straight. Both are the same small linear programme."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, pairwise
from typing import TypeVar

import numpy as np

from analog2spice.views.schematics.figure import GRID, on_grid
from analog2spice.views.schematics.layout.blocks import Channel, Columns, clearance

Edge = tuple[int, int]
Place = TypeVar("Place")


def both_ways(edges: Iterable[tuple[Place, Place]]) -> list[tuple[Place, Place]]:
    return [edge for a, b in edges for edge in ((a, b), (b, a))]


def breadth_first(edges: Iterable[tuple[Place, Place]], start: Place) -> list[Place]:
    """All that the edges lead to from `start`, the nearest first."""
    onward, reached = defaultdict(list), [start]
    for a, b in dict.fromkeys(edges):
        onward[a].append(b)
    for place in reached:
        reached += [other for other in onward[place] if other not in reached]
    return reached


def ranks(count: int, edges: Sequence[Edge]) -> list[int]:
    """A column for each of `count` things, so that every edge leads to the right. There must be no cycle."""
    return _solve(count, [(a, b, 1) for a, b in edges], [(a, b, 0, 1.0) for a, b in edges])


def without_cycles(count: int, edges: Sequence[Edge], starts: Iterable[int]) -> list[Edge]:
    """The edges but those that lead back, in a depth-first walk from each start in turn."""
    onward: list[list[int]] = [[] for _ in range(count)]
    for a, b in dict.fromkeys(edges):
        onward[a].append(b)
    kept: list[Edge] = []
    on_path: dict[int, bool] = {}

    def walk(a: int) -> None:
        on_path[a] = True
        for b in onward[a]:
            if not on_path.get(b):
                kept.append((a, b))
            if b not in on_path:
                walk(b)
        on_path[a] = False

    for start in (*starts, *range(count)):
        if start not in on_path:
            walk(start)
    return kept


def set_heights(columns: Columns, channels: Sequence[Channel]) -> None:
    slots = [slot for column in columns for slot in column]
    index = {slot: number for number, slot in enumerate(slots)}
    apart = [
        (index[upper], index[lower], on_grid(clearance(upper, lower)) // GRID)
        for column in columns
        for upper, lower in pairwise(column)
    ]
    pulls = [(a, b, 0, 0.02) for a, b, _ in apart]
    for channel in channels:
        for left, right in channel.values():
            pins = left + right
            for (a, i), (b, j) in combinations(pins, 2):
                lanes = (a.block is None) + (b.block is None)
                weight = (1.0, 1.1, 4.0)[lanes] * a.pins[i].pull * b.pins[j].pull / (len(pins) - 1) ** 1.3
                pulls.append((index[a], index[b], (a.pins[i].y - b.pins[j].y) // GRID, weight))
    for slot, height in zip(slots, _solve(len(slots), apart, pulls), strict=True):
        slot.y = GRID * height


def _solve(
    count: int, apart: Sequence[tuple[int, int, int]], pulls: Sequence[tuple[int, int, int, float]]
) -> list[int]:
    """Whole numbers v with v[b] − v[a] ≥ least for all `apart`, and least Σ weight·|v[b] − v[a] − wanted|.

    Constraints on differences have whole numbers at every corner, so the simplex method finds them.
    """
    from scipy.optimize import linprog
    from scipy.sparse import coo_array

    entries: list[tuple[int, int, int]] = []
    limits: list[int] = []
    for a, b, least in apart:
        entries += [(len(limits), a, 1), (len(limits), b, -1)]
        limits.append(-least)
    for miss, (a, b, wanted, _) in enumerate(pulls, start=count):
        for sign in (1, -1):
            entries += [(len(limits), b, sign), (len(limits), a, -sign), (len(limits), miss, -1)]
            limits.append(sign * wanted)
    if not limits:
        return [0] * count
    rows, places, values = zip(*entries, strict=True)
    matrix = coo_array((values, (rows, places)), shape=(len(limits), count + len(pulls)))
    costs = [1e-4] * count + [weight for *_, weight in pulls]
    best = linprog(costs, matrix, limits, method="highs-ds").x[:count]
    return [int(value) for value in np.rint(best)]
