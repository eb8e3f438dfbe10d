"""Wires added to a finished figure, each by the cheapest way over the grid: Lee's maze router.

The grid has a layer for level wires and one for upright wires, and a bend is a step from one to the other.
"""

import math
from collections.abc import Iterable, Sequence
from itertools import pairwise

import numpy as np

from analog2spice.views.schematics.figure import GRID, Box, Figure, Point, Stroke

LEVEL, UPRIGHT = 0, 1
# A layer, and a place on the grid.
Step = tuple[int, int, int]
# Places at which a wire may end, each with the point on a symbol to which it then goes straight on.
Ends = dict[Step, Point]
# Costs, in steps along the grid.
_BEND, _CROSSING, _INSIDE_FRAME = 6, 4, 1.5
_CLEAR_OF_SYMBOL, _CLEAR_OF_WIRE, _APPROACH = 5, 7, 40


class Maze:
    """Wires go round symbols and labels. They may cross other wires and frames, but never run along them."""

    def __init__(self, figure: Figure, margin: int) -> None:
        box = figure.box
        self._left, self._top = (math.floor(side / GRID) - margin for side in box[:2])
        shape = (2, *(math.ceil(side / GRID) + 2 * margin + 2 for side in (box.width, box.height)))
        self._taken = np.zeros(shape, bool)
        self._cost = np.ones(shape)
        for item in figure.items:
            if isinstance(item, Stroke) and item.is_frame:
                self._cost[:, *self._near(item.box, 0)] += _INSIDE_FRAME
            if isinstance(item, Stroke) and (item.is_frame or (item.net and not item.fill)):
                self.lay(item)
            else:
                self._taken[:, *self._near(item.box, _CLEAR_OF_SYMBOL)] = True

    def lay(self, stroke: Stroke) -> None:
        for run in pairwise(stroke.points):
            box = Stroke(run).box
            layer, cells = UPRIGHT if box.height else LEVEL, self._near(box, _CLEAR_OF_WIRE)
            self._taken[layer, *cells] = True
            self._cost[1 - layer, *cells] += _CROSSING

    def reserve(self, point: Point) -> None:
        """Keep other wires off a place where a level one will end, and from turning in its approach."""
        x, y = point
        self._taken[:, *self._near(Box(x, y, x, y), 0)] = True
        self._cost[LEVEL, *self._near(Box(x - _APPROACH, y, x + _APPROACH, y), 0)] += _CROSSING

    def taps(self, net: str, where: Iterable[Stroke]) -> list[Step]:
        """The places at which a branch can leave some of a net's wires, at right angles."""
        found = []
        for run in (run for stroke in where if stroke.net == net for run in pairwise(stroke.points)):
            box = Stroke(run).box
            layer, (xs, ys) = LEVEL if box.height else UPRIGHT, self._near(box, 0)
            found += [(layer, x, y) for x in range(xs.start, xs.stop) for y in range(ys.start, ys.stop)]
        return [step for step in found if not self._taken[step]]

    def end(self, point: Point, layer: int = LEVEL) -> Step:
        return layer, round(point[0] / GRID) - self._left, round(point[1] / GRID) - self._top

    def above(self, box: Box) -> Ends:
        """The free place nearest the middle of a label's top."""
        middle, y = GRID * round((box.left + box.right) / 2 / GRID), GRID * math.ceil(box.top / GRID - 2.2)
        places = [((x, y), UPRIGHT, (x, box.top - 4)) for x in (middle, middle + GRID, middle - GRID)]
        return dict(list(self._free(places).items())[:1])

    def around(self, box: Box) -> Ends:
        """The free places beside a box that lies on the grid, but for those near its corners."""
        left, top, right, bottom = map(round, box)
        places: list[tuple[Point, int, Point]] = []
        for y in range(top + 2 * GRID, bottom - GRID, GRID):
            places += [((left - GRID, y), LEVEL, (left, y)), ((right + GRID, y), LEVEL, (right, y))]
        for x in range(left + 2 * GRID, right - GRID, GRID):
            places += [((x, top - GRID), UPRIGHT, (x, top)), ((x, bottom + GRID), UPRIGHT, (x, bottom))]
        return self._free(places)

    def _free(self, places: Iterable[tuple[Point, int, Point]]) -> Ends:
        steps = ((self.end(place, layer), onward) for place, layer, onward in places)
        return {step: onward for step, onward in steps if not self._taken[step]}

    def join(self, starts: Ends, goals: Ends) -> tuple[Point, ...]:
        """The cheapest way between two symbols, which is then laid; none if there is no way."""
        if not (way := self.route(list(starts), list(goals))):
            return ()
        first, last = (
            next(onward for step, onward in ends.items() if step[1:] == self.end(point)[1:])
            for ends, point in ((starts, way[0]), (goals, way[-1]))
        )
        self.lay(laid := Stroke((first, *way, last)))
        return laid.points

    def route(self, starts: Sequence[Step], goals: Sequence[Step]) -> tuple[Point, ...]:
        """The corners of the cheapest way from any start to any goal; none if there is no way."""
        from scipy.sparse import coo_array
        from scipy.sparse.csgraph import dijkstra

        if not starts or not goals:
            return ()
        free, number = ~self._taken, np.arange(self._taken.size).reshape(self._taken.shape)
        for step in (*starts, *goals):
            free[step] = True
        level, upright = number
        a = np.concatenate([level[:-1], upright[:, :-1], level], axis=None)
        b = np.concatenate([level[1:], upright[:, 1:], upright], axis=None)
        extra = _BEND * (b - a == level.size)
        cost, passable = self._cost.flat[a] + self._cost.flat[b] + 2 * extra, free.flat[a] & free.flat[b]
        # Older versions of SciPy search only a graph with 32-bit indices.
        ends = a[passable].astype(np.int32), b[passable].astype(np.int32)
        graph = coo_array((cost[passable], ends), shape=(number.size, number.size))
        far, before, _ = dijkstra(
            graph, False, [number[step] for step in starts], return_predecessors=True, min_only=True
        )
        way = [min((number[step] for step in goals), key=far.__getitem__)]
        if math.isinf(far[way[0]]):
            return ()
        while before[way[-1]] >= 0:
            way.append(before[way[-1]])
        layers, xs, ys = np.unravel_index(way[::-1], number.shape)
        corners = [0, *np.flatnonzero(np.diff(layers)), len(way) - 1]
        points = ((GRID * int(xs[at] + self._left), GRID * int(ys[at] + self._top)) for at in corners)
        return tuple(dict.fromkeys(points))

    def _near(self, box: Box, reach: float) -> tuple[slice, slice]:
        def between(low: float, high: float, first: int) -> slice:
            return slice(
                math.ceil((low - reach) / GRID) - first, math.floor((high + reach) / GRID) - first + 1
            )

        return between(box.left, box.right, self._left), between(box.top, box.bottom, self._top)
