"""What `check` needs to know of an extended period: its tanks, and when its links switch."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analog2spice.results.checks.throttling import throttled_tanks
from analog2spice.results.reading.breakdowns import first_breakdown, meaningful
from analog2spice.results.reading.traces import Traces, read_traces, with_pressures
from analog2spice.results.verdict.judge import Judge
from analog2spice.system.laws.evaluation import Array, Flags
from analog2spice.system.period.status import TRICKLE
from analog2spice.system.signals import Signal, by_kind

# The seconds by which a switch may be early or late: a few of the steps that EPANET takes as a reference.
_WINDOW = 30.0
# In metres. At the usual tolerance, these hold a tank to between 1 and 5 cm.
_LEAST_SWING, _MOST_SWING_OF_A_TANK = 2.0, 10.0


@dataclass(frozen=True)
class PeriodJudge(Judge):
    """The reference holds only `until` some moment, and has switches of its own."""

    until: float = np.inf
    why_until: str = ""
    other_switches: tuple[float, ...] = ()

    @cached_property
    def traces(self) -> Traces:
        model, every = self.circuit.model, read_traces(self.circuit, self.result._vectors)
        return with_pressures(model, meaningful(model, every, first_breakdown(model, every)))

    @cached_property
    def window(self) -> float:
        return _WINDOW if self.chosen_window is None else self.chosen_window

    @property
    def last_output(self) -> float:
        assert self.result.time is not None
        return float(self.result.time[-1])

    @property
    def end(self) -> float:
        return min(self.until, self.last_output)

    def at(self, signal: Signal, times: Array) -> Array:
        return np.asarray(np.interp(times, *self.trace(signal)))

    def is_tank(self, signal: Signal) -> bool:
        return signal.kind in ("head", "level", "pressure") and signal.element in self.result.system.tank

    def swings_of(self, signals: Mapping[Signal, Array]) -> dict[Signal, float]:
        """Each moment is a steady state, so a flow is judged against the largest, as it is there."""
        swings = super().swings_of(signals)
        metre = {"head": 1.0, "level": 1.0, "pressure": self.circuit.context.fluid.weight}
        for kind, named in by_kind(signals).items():
            largest = max(float(np.abs(values).max()) for values in named.values())
            for key in named:
                if kind in metre:
                    most = _MOST_SWING_OF_A_TANK if self.is_tank(key) else np.inf
                    swings[key] = metre[kind] * min(max(swings[key] / metre[kind], _LEAST_SWING), most)
                else:
                    swings[key] = max(swings[key], largest)
        return swings

    def is_near_a_switch(self, times: Array) -> Flags:
        before, after = (np.searchsorted(self._switches, times + side * self.window) for side in (-1, 1))
        return np.asarray(before != after)

    def passes_water(self, link: str, moment: float) -> bool:
        """Whether the circuit has a flow in the link within the window of this moment."""
        time, flow = self.trace(f"flow:{link}")
        first, last = np.searchsorted(time, [moment - self.window, moment + self.window])
        most = np.abs(flow[max(first - 1, 0) : last + 1]).max()
        return bool(most > TRICKLE * self.circuit.context.typical_flow)

    @cached_property
    def _switches(self) -> Array:
        """One may come just after the end."""
        later = [self.end + self.window / 2] * bool(self.circuit.model.switches)
        return np.sort([*(event.time for event in self.result.events), *self.other_switches, *later])

    @cached_property
    def throttled(self) -> dict[str, Flags]:
        return throttled_tanks(self.circuit.model, self.traces)

    def is_throttling(self, times: Array) -> Flags:
        """Whether any tank passes water at its limit."""
        shares = [np.interp(times, self.traces.time, passing) for passing in self.throttled.values()]
        return np.asarray(np.sum(shares, axis=0) > 0)

    @cached_property
    def moved(self) -> dict[Signal, float]:
        """The extremes of all but a tank lie at switches, which are not judged by their height."""
        return dict.fromkeys(super().moved, 0.0)
