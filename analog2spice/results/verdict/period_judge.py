"""The rules by which `check` judges an extended period: tank levels throughout, the rest between switches."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analog2spice.results.checks.throttling import throttled_tanks
from analog2spice.results.reading.breakdowns import first_breakdown, meaningful
from analog2spice.results.reading.traces import Traces, read_traces
from analog2spice.results.verdict.comparison import Difference, difference
from analog2spice.results.verdict.judge import Judge
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.period.status import TRICKLE
from analog2spice.wording import hours_and_minutes, listed

# The seconds by which a switch may be early or late.
_WINDOW = 30.0
# In metres. At the usual tolerance, these hold a tank to between 1 and 5 cm.
_LEAST_SWING, _MOST_SWING_OF_A_TANK = 2.0, 10.0


@dataclass(frozen=True)
class PeriodJudge(Judge):
    """Nothing is judged after `until`, nor within the window of a switch, the other's included."""

    until: float = np.inf
    other_switches: tuple[float, ...] = ()

    @cached_property
    def traces(self) -> Traces:
        model, every = self.circuit.model, read_traces(self.circuit, self.result._vectors)
        kept = meaningful(model, every, first_breakdown(model, every))
        tanks = self.result.system.tank.items()
        levels = {f"level:{name}": kept.values[f"head:{name}"] - tank.elevation for name, tank in tanks}
        return Traces(kept.time, levels | kept.values | model.context.pressures(kept.values))

    @cached_property
    def window(self) -> float:
        return _WINDOW if self.chosen_window is None else self.chosen_window

    @cached_property
    def end(self) -> float:
        assert self.result.time is not None
        return min(self.until, float(self.result.time[-1]))

    def is_tank(self, signal: str) -> bool:
        kind, _, name = signal.partition(":")
        return kind in ("head", "level", "pressure") and name in self.result.system.tank

    def swings_of(self, signals: Mapping[str, Array]) -> dict[str, float]:
        """Each moment is a steady state, so a flow is judged against the largest, as it is there."""
        swings = super().swings_of(signals)
        largest: dict[str, float] = {}
        for key in swings:
            kind = key.partition(":")[0]
            largest[kind] = max(largest.get(kind, 0.0), float(np.abs(signals[key]).max()))
        metre = {"head": 1.0, "level": 1.0, "pressure": self.circuit.context.fluid.weight}
        for key, swing in swings.items():
            if (kind := key.partition(":")[0]) in metre:
                most = _MOST_SWING_OF_A_TANK if self.is_tank(key) else np.inf
                swings[key] = metre[kind] * min(max(swing / metre[kind], _LEAST_SWING), most)
            else:
                swings[key] = max(swing, largest[kind])
        return swings

    def difference(
        self, signal: str, times: Array | None, expected: Array, swing: float, rounding: float | Array = 0.0
    ) -> Difference:
        assert times is not None
        ours, kept = np.interp(times, *self.trace(signal)), times <= self.end
        if not self.is_tank(signal):
            kept &= self.is_settled(times)
        gaps = np.nan_to_num((np.abs(ours - expected) - rounding)[kept], nan=np.inf)
        judged = float(gaps.max(initial=0.0)) / swing
        return replace(
            difference(times, ours, expected, swing), judged=judged, passed=judged <= self.tolerance
        )

    def is_settled(self, times: Array) -> NDArray[np.bool_]:
        """Whether no switch lies within the window of each time, and no tank passes water at its limit."""
        before, after = (np.searchsorted(self._switches, times + side * self.window) for side in (-1, 1))
        return np.asarray((before == after) & ~self._throttling_at(times))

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
    def _throttling(self) -> dict[str, NDArray[np.bool_]]:
        return throttled_tanks(self.circuit.model, self.traces)

    def _throttling_at(self, times: Array) -> NDArray[np.bool_]:
        shares = [np.interp(times, self.traces.time, passing) for passing in self._throttling.values()]
        return np.asarray(np.sum(shares, axis=0) > 0)

    def _moved(self, signal: str) -> float:
        """The extremes of all but a tank lie at switches, which are not judged by their height."""
        return 0.0

    def _left_out(self, found: Mapping[str, Difference]) -> Iterator[str]:
        if len(self._switches):
            yield f"Within {self.window:g} s of a switch, only the tanks are judged"
        if self._throttling:
            yield (
                f"While tank {listed(list(self._throttling))} passes water at its limit, only "
                "the tanks are judged: a solver that takes steps opens and shuts its links at each of them"
            )
        if self.result.period and (ended := self.result.period.ended_at) is not None:
            yield f"Nothing after {hours_and_minutes(ended)} is judged, as the period then breaks down"
