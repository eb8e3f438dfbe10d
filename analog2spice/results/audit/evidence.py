"""What the audit reads: the tables as written, and the signals at moments spread over the run."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from analog2spice.circuits.analog import Analog
from analog2spice.results.reading.traces import Traces, when
from analog2spice.system.patterns import Patterned, Recurring
from analog2spice.system.schedule import Schedule

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]

# Bounds the audit's time and memory, however many steps the run took.
_MOST_MOMENTS = 2000
# In seconds. Over an extended period a switch or a pattern's step is over in less.
_SWITCHING = 10.0
# ngspice overshoots for up to two steps at a jump, so a contradiction must hold at one moment more.
_LASTING = 3
# A time step errs more than a steady state, so an ideal circuit may err by this many times its tolerance.
_IDEAL_MARGIN = 10
# Real parts have a wide tolerance of their own, but a tube that passes little current errs by up to this.
_TUBE_ERROR = 0.01


class Finding(NamedTuple):
    time: float
    text: str
    # False for what is unlikely to be meant, but can happen.
    impossible: bool = True


class Evidence:
    """Each array has a column for each moment and, where it is of several elements, a row for each."""

    def __init__(self, circuit: Analog, traces: Traces) -> None:
        self._circuit, self._traces = circuit, traces
        self.system = system = circuit.model.given
        self.analysis = system.analysis
        self.transient = system.analysis.has_inertia
        # A steady state has no steps to overshoot in, so it is judged by itself.
        self.steady_start = system.is_steady or (self.transient and system.simulation.start == "steady")
        self.ideal = circuit.kind in ("direct", "opamp") and system.simulation.parts == "ideal"
        # As a share of the typical head and flow.
        self.error = circuit.tolerance * _IDEAL_MARGIN if self.ideal else max(circuit.tolerance, _TUBE_ERROR)
        self.typical_head, self.typical_flow = circuit.context.typical_head, circuit.context.typical_flow
        self._points = np.zeros(1, np.intp)
        if end := traces.time[-1]:
            step = _SWITCHING if self.analysis.takes_long_steps else circuit.real_step
            moments = np.append(np.arange(0, end, max(step, end / _MOST_MOMENTS)), end)
            self._points = np.unique(np.searchsorted(traces.time, moments))
        self.time = traces.time[self._points]
        self._outputs = {key.path: f"output:{name}" for (_, name), (key, _) in system.drivers.items()}
        # For each link, the keys that each control or rule would give it.
        self.actions: dict[str, list[Mapping[str, Any]]] = defaultdict(list)
        for control in system.control if self.analysis.switches_links else ():
            self.actions[control.link].append(control.set)
        for rule in system.rule.values() if self.analysis.switches_links else ():
            for name, keys in (*rule.then.items(), *rule.else_.items()):
                self.actions[name].append(keys)

    def __contains__(self, signal: str) -> bool:
        return signal in self._traces.values

    def __getitem__(self, signal: str) -> Array:
        return self._traces.values[signal][self._points]

    def rows(self, signals: Sequence[str]) -> Array:
        return np.array([self[signal] for signal in signals]).reshape(len(signals), len(self.time))

    def rate(self, signal: str) -> tuple[Array, Array]:
        """Its rate of change, and how far off that may be: the difference of the slopes on either side."""
        values, time = self._traces.values[signal], self._traces.time
        if len(time) < 3:
            return 0 * self.time, 0 * self.time
        at = np.clip(self._points, 1, len(time) - 2)
        before, after = ((values[k + 1] - values[k]) / (time[k + 1] - time[k]) for k in (at - 1, at))
        moving = (self.time > 0) | (not self.steady_start)
        return moving * (before + after) / 2, moving * abs(after - before)

    def scheduled(self, schedule: Schedule) -> Array:
        if isinstance(schedule, Patterned) and self.analysis.follows_patterns:
            total = 0 * self.time
            for base, name in schedule.terms:
                total += base * (1 if name is None else self.scheduled(self.system.pattern[name].schedule))
            return total
        if isinstance(schedule, Recurring):
            return np.array([schedule.at(time) for time in self.time])
        return np.asarray(np.interp(self.time, schedule.times, schedule.values))

    def is_driven(self, *path: str) -> bool:
        return not self.system.is_steady and self._outputs.get(path, "") in self

    def key(self, kind: str, name: str, key: str) -> Array:
        """The value of a key that takes a schedule: as controls or a driver have set it, or else its own."""
        if key in ("speed", "setting") and f"setting:{name}" in self:
            return self[f"setting:{name}"]
        if self.is_driven(kind, name, key):
            return self[self._outputs[kind, name, key]]
        return self.scheduled(getattr(getattr(self.system, kind)[name], key))

    def is_switched(self, link: str, *keys: str) -> bool:
        """Whether a control or a rule changes any of these keys."""
        return any(key in action for action in self.actions.get(link, ()) for key in keys)

    def status_is(self, link: str, *, closed: bool) -> Flags:
        """While a link switches it is neither open nor closed."""
        if f"closed:{link}" in self:
            return abs(self[f"closed:{link}"] - closed) < self.error / _IDEAL_MARGIN
        return np.full(len(self.time), self.system.links[link].closed == closed)

    def head_error(self, head: Array) -> Array:
        return self.error * (self.typical_head + abs(head))

    def flow_error(self, drop: Array) -> Array:
        """It grows with the difference of head, as the leak of a shut link does."""
        return self.error * self.typical_flow * (1 + abs(drop) / self.typical_head)

    def onsets(self, wrong: Flags) -> Iterator[tuple[int, int]]:
        """Each row in which a contradiction lasts, and the column at which it first does."""
        wrong = np.atleast_2d(wrong)
        for row in np.flatnonzero(wrong.any(axis=1)):
            lasting = np.convolve(wrong[row], np.ones(_LASTING, int))[_LASTING - 1 :] == _LASTING
            lasting[0] |= self.steady_start and wrong[row, 0]
            if lasting.any():
                yield int(row), int(lasting.argmax())

    def finding(self, column: int, text: str, impossible: bool = True) -> Finding:
        time = float(self.time[column])
        return Finding(time, f"{when(self._circuit, time)}, {text}", impossible)


def along(points: Sequence[Sequence[float]], x: Array) -> Array:
    """Straight lines between points, of which the first and the last run on."""
    xs, ys = np.array(points).T
    k = np.clip(np.searchsorted(xs, x), 1, len(xs) - 1)
    return np.asarray(ys[k - 1] + (x - xs[k - 1]) * (ys[k] - ys[k - 1]) / (xs[k] - xs[k - 1]))
