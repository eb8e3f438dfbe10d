"""The solution with which a circuit is compared, and one signal of both side by side."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from analog2spice.results.verdict.judge import STEEP, Judge
from analog2spice.system.laws.evaluation import Array, Flags
from analog2spice.system.signals import Signal

# A row speaks for one output step, or for this share of the run if that is more: twenty rows can cover it.
_ROW_REACH = 0.05
# Stretches without rows are measured at this many moments, which is to half a per cent of the run.
_MOMENTS = 201


@dataclass(frozen=True)
class Reference:
    """Signals in SI at `times`. A steady state has no times, and one value for each signal."""

    name: str
    signals: Mapping[Signal, Array]
    times: Array | None = None
    warnings: list[str] = field(default_factory=list)
    # Of a solver: the nodes that it finds shut off, and the links whose flow nothing fixes.
    shut_off: Collection[str] = ()
    lossless: Collection[str] = ()
    # Of EPANET: how much each flow changes with its time step.
    step_error: Mapping[Signal, Array] = field(default_factory=dict)
    # Of a file: the rows that give each signal within the run, its rounding, and those that had no sign.
    rows: Mapping[Signal, Flags] = field(default_factory=dict)
    rounding: Mapping[str, float] = field(default_factory=dict)
    unsigned: Collection[Signal] = ()


class Pair:
    """One signal of the circuit (`ours`) and of the reference (`theirs`), at the reference's times.

    Where the reference has no row, `times` is filled in and `given` is false, so that it spans the run.
    """

    def __init__(self, judge: Judge, reference: Reference, signal: Signal, swing: float) -> None:
        self.judge, self.signal, self.swing = judge, signal, swing
        if reference.times is None:
            self.times, self.given = np.zeros(1), np.ones(1, bool)
            self.ours, self.theirs = judge.signals[signal], reference.signals[signal]
            return
        rows = reference.rows.get(signal, slice(None))
        times, values = reference.times[rows], reference.signals[signal][rows]
        gaps = _far_from(times, judge)
        places = np.searchsorted(times, gaps)
        self.times, self.theirs = np.insert(times, places, gaps), np.insert(values, places, np.nan)
        self.given = np.insert(np.ones(len(times), bool), places, False)
        self.ours = judge.at(signal, self.times)

    @cached_property
    def weights(self) -> Array:
        """The share of the run for which each time stands. A row reaches to the first moment without one."""
        if not (duration := self.judge.duration):
            return np.ones(1)
        earlier, later, step = self.times[:-1], self.times[1:], np.diff(self.given.astype(int))
        edges = np.select([step < 0, step > 0], [later, earlier], (earlier + later) / 2)
        return np.asarray(np.diff(np.r_[0, edges, duration]) / duration)

    @cached_property
    def _range(self) -> tuple[Array, Array]:
        return self.judge.windowed(self.signal).range_at(self.times, STEEP * self.swing)

    def front_allowance(self) -> Array:
        """How far the circuit's value moves towards the reference's within the window."""
        low, high = self._range
        return np.where(self.theirs > self.ours, high - self.ours, self.ours - low)

    def in_last_window(self) -> Flags:
        """Only for a signal that has fronts, and never its first row."""
        low, high = self._range
        late = self.given & (self.times > self.judge.traces.time[-1] - self.judge.window)
        return np.asarray(late & (self.times > self.times[self.given][0]) & (low != high)[self.given].any())


def _far_from(times: Array, judge: Judge) -> Array:
    """The moments of the run for which no row speaks."""
    reach = max(judge.result.system.simulation.output_interval, _ROW_REACH * judge.duration)
    moments = np.linspace(0, judge.duration, _MOMENTS)
    # A little over half, so that round-off leaves no gap between rows that are just that far apart.
    before, after = (np.searchsorted(times, moments + side * 0.501 * reach) for side in (-1, 1))
    return np.asarray(moments[before == after])
