"""The values that a trace takes within a window of time.

A front that comes a moment early must not be taken for an error of its whole height.
"""

from dataclasses import dataclass

import numpy as np

from analog2spice.results.reading.traces import sampled, without_glitches
from analog2spice.system.laws.evaluation import Array

# A trace jumps where one window holds half of its movement over this many windows. A ramp has a quarter.
_AROUND_A_JUMP = 4
# Odd, so that the trace is also tried with no shift.
_SHIFTS = 9


@dataclass(frozen=True)
class WindowedTrace:
    """A trace at ngspice's own steps. Unless it carries `waves`, the window applies only at its jumps."""

    time: Array
    values: Array
    window: float
    waves: bool

    def range_at(self, times: Array, steep: float) -> tuple[Array, Array]:
        """The lowest and highest values. They meet where the trace is smooth, or moves less than `steep`."""
        centre, cleaned = sampled(self.time, self.values, times), without_glitches(self.time, self.values)
        low, high = _reach(self.time, cleaned, times, self.window)
        front = high - low > steep
        if not self.waves and front.any():
            around = _AROUND_A_JUMP * self.window
            near, far = (
                np.ptp(_reach(self.time, cleaned, self.time, w), axis=0) for w in (self.window, around)
            )
            jumps = (near > steep) & (near > far / 2) & (self.time > self.window)
            front &= _reach(self.time, jumps.astype(float), times, around)[1] > 0
        low, high = np.where(front, low, centre), np.where(front, high, centre)
        return np.minimum(low, centre), np.maximum(high, centre)

    def extremes_apart(self, times: Array, other: Array, window: float) -> float:
        """How far the other's highest or lowest value is from any that this trace could show at those times.

        Rows may miss a sharp peak, so the trace is sampled as the other is, and shifted by up to `window`.
        """
        cleaned = without_glitches(self.time, self.values)
        shifts = np.linspace(-window, window, _SHIFTS)[:, None]
        seen = np.vstack(
            [sampled(self.time, self.values, times), np.interp(times + shifts, self.time, cleaned)]
        )
        low, high = _reach(self.time, cleaned, times, window)
        peaks = seen.max(axis=1).min(), max(high.max(), seen.max())
        troughs = min(low.min(), seen.min()), seen.min(axis=1).max()
        return float(max(_outside(other.max(), *peaks), _outside(other.min(), *troughs)))


def _outside(values: Array, low: Array, high: Array) -> Array:
    """How far each value lies beyond its bounds; infinitely far if it is no number."""
    return np.asarray(np.nan_to_num(np.abs(values - np.clip(values, low, high)), nan=np.inf))


def _reach(time: Array, values: Array, centres: Array, window: float) -> tuple[Array, Array]:
    """The lowest and highest value within `window` of each centre."""
    edges = np.column_stack([centres - window, centres + window])
    ends, places = np.interp(edges, time, values), np.searchsorted(time, edges)
    # Every other slice is a window. One that holds no step has only its ends.
    padded, filled = np.append(values, values[-1]), places[:, 0] < places[:, 1]
    low, high = (
        pick(
            pick.reduce(ends, axis=1),
            np.where(filled, pick.reduceat(padded, places.ravel())[::2], ends[:, 0]),
        )
        for pick in (np.minimum, np.maximum)
    )
    return low, high
