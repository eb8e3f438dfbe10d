"""Measured records, thinned to the points that matter."""

import math
from collections.abc import Sequence
from itertools import pairwise

# A schedule of more points than this is a record.
RECORD_POINTS = 2000
# Thinning may move a record by this share of its range, which is the finest accuracy that a run can ask for.
_TOLERANCE = 1e-5


def thinned(points: tuple[tuple[float, float], ...]) -> tuple[tuple[float, float], ...]:
    """Some of the points, whose lines miss none of the others by more than 0.001 % of the range.

    >>> thinned(((0, 0), (1, 1), (2, 2), (3, 0)))
    ((0, 0), (2, 2), (3, 0))
    """
    times, levels = zip(*points, strict=True)
    slack = [_TOLERANCE * (max(levels) - min(levels))] * len(points)
    return tuple(points[index] for index in corners(times, levels, slack, range(len(points))))


def corners(x: Sequence[float], y: Sequence[float], slack: Sequence[float], indexes: range) -> list[int]:
    """Those of the `indexes` at which straight lines must bend, to miss no point by more than its `slack`."""
    kept = [last := indexes[0]]
    # The slopes from the last point kept that pass near every point since.
    least, most = -math.inf, math.inf
    for before, index in pairwise(indexes):
        run, rise = abs(x[index] - x[last]), y[index] - y[last]
        if not least <= rise / run <= most:
            kept.append(last := before)
            run, rise, least, most = abs(x[index] - x[last]), y[index] - y[last], -math.inf, math.inf
        if (low := (rise - slack[index]) / run) > least:
            least = low
        if (high := (rise + slack[index]) / run) < most:
            most = high
    return kept + [indexes[-1]] * (len(indexes) > 1)
