"""Measured records, thinned to the points that matter."""

import math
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
    levels = [level for _, level in points]
    slack = _TOLERANCE * (max(levels) - min(levels))
    kept = [points[0]]
    # The slopes from the last point kept that pass near every point since.
    least, most = -math.inf, math.inf
    for previous, (time, level) in pairwise(points):
        if not least <= (level - kept[-1][1]) / (time - kept[-1][0]) <= most:
            kept.append(previous)
            least, most = -math.inf, math.inf
        span, rise = time - kept[-1][0], level - kept[-1][1]
        least, most = max(least, (rise - slack) / span), min(most, (rise + slack) / span)
    return (*kept, points[-1])
