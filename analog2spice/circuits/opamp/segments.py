"""A curve as the few straight segments of a diode function generator."""

import numpy as np

from analog2spice.circuits.opamp.ranging import Span
from analog2spice.system.laws.evaluation import Array, evaluate
from analog2spice.system.laws.expressions import SHAPE_INPUT, Expr

Corners = tuple[tuple[float, float], ...]

# Each further segment costs an op-amp and two diodes on the bench.
MOST_SEGMENTS = 10
# Corners lie on a grid of this many steps, which also bounds the slope at the foot of a square root.
_GRID = 400
# Chords this close to the curve, as a share of the range, are better than the parts that make them.
_GOOD_ENOUGH = 1e-3


def fit_segments(shape: Expr, span: Span, margin: float, full_range: float) -> Corners:
    """The ends of the segments, in volts: over `span`, and `margin` beyond it while y stays in range."""
    low, high = max(span[0] - margin, -full_range), min(span[1] + margin, full_range)
    if low >= high:
        low, high = -full_range, full_range
    step = (high - low) / _GRID
    x = step * np.arange(np.ceil(low / step), np.floor(high / step) + 1)
    with np.errstate(all="ignore"):
        y = np.nan_to_num(evaluate(shape, {SHAPE_INPUT.name: x}) + 0 * x, nan=np.inf)
    beyond = np.abs(y) > full_range
    first = max(np.flatnonzero(beyond & (x < span[0] - step)), default=-1) + 1
    last = min(np.flatnonzero(beyond & (x > span[1] + step)), default=len(x))
    x, y = x[first:last], np.clip(y[first:last], -2 * full_range, 2 * full_range)
    tolerance = _GOOD_ENOUGH * full_range
    while len(ends := _chords(x, y, tolerance)) > MOST_SEGMENTS + 1:
        tolerance *= 1.1
    # Chords lie on one side of a curve; least squares halves their error. No flow must still mean no loss.
    hats = np.array([np.interp(x, x[ends], unit) for unit in np.eye(len(ends))]).T
    weights = np.where((x == 0) & (np.abs(y) < 1e-9), 1e4, 1.0)
    heights = np.linalg.lstsq(hats * weights[:, None], y * weights, rcond=None)[0]
    return tuple((round(float(a), 6), round(float(b), 6)) for a, b in zip(x[ends], heights, strict=True))


def _chords(x: Array, y: Array, tolerance: float) -> list[int]:
    """From the left, each chord as long as the tolerance allows."""
    ends = [0]
    while (start := ends[-1]) < len(x) - 1:
        run, rise = x[start + 1 :] - x[start], y[start + 1 :] - y[start]
        least = np.maximum.accumulate((rise - tolerance) / run)
        most = np.minimum.accumulate((rise + tolerance) / run)
        ends.append(start + 1 + int(np.flatnonzero((least <= rise / run) & (rise / run <= most))[-1]))
    return ends
