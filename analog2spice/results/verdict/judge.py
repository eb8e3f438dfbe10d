"""The rules by which `check` judges another solution beside a circuit's."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.results.reading.traces import Traces, read_traces, sampled
from analog2spice.results.result import Result
from analog2spice.results.verdict.collapse import Collapse, first_collapse
from analog2spice.results.verdict.comparison import Comparison, Difference, decisive, difference, yardsticks
from analog2spice.results.verdict.funnel import Funnel
from analog2spice.system.laws.evaluation import Array
from analog2spice.wording import listed

# The window spans this many of the circuit's steps, and one of the other's rows up to a share of the time
# that a wave takes along a pipe. A wave speed that is 2 % off outgrows that share within three passages.
_STEPS, _OF_TRAVEL = 2, 0.05
# As shares of the duration: what a switch may be early or late by, and the widest window of all.
_AT_A_SWITCH, _WIDEST = 0.002, 0.005
# Surge dwarfs friction, so the start is judged against this many times the head lost in pipes, if that
# is less than the swing; but against this share of the swing at least.
_OF_FRICTION, _LEAST_AT_THE_START = 10, 0.2
# A front moves by more than this share of swing within the window.
_STEEP = 0.005
# After a collapse, extremes may differ by twice what the second run changes them, and by this at least.
_SCATTER, _LEAST_SCATTER = 2, 0.01


@dataclass(frozen=True)
class Judge:
    """`spacing` is the usual time between the other solution's rows. `finer` is the second run."""

    result: Result
    tolerance: float
    spacing: float = 0.0
    chosen_window: float | None = None
    finer: Result | None = None

    @property
    def circuit(self) -> Analog:
        assert self.result._circuit is not None
        return self.result._circuit

    @cached_property
    def traces(self) -> Traces:
        """At ngspice's own steps, so that a coarse output_step adds no difference of its own."""
        traces = read_traces(self.circuit, self.result._vectors)
        return Traces(traces.time, traces.values | self.circuit.context.pressures(traces.values))

    @cached_property
    def collapse(self) -> Collapse | None:
        return None if self.result.time is None else first_collapse(self.circuit, self.traces)

    @cached_property
    def slamming(self) -> list[str]:
        """The check valves that slam. Each wave then ends in a sharp tip, whose height follows the step."""
        flows = {
            name: self.traces.values[f"flow:{name}"]
            for name, valve in self.result.system.check_valve.items()
            if valve.slam and self._travel
        }
        return [name for name, flow in flows.items() if -flow.min() > _STEEP * flow.max()]

    @cached_property
    def window(self) -> float:
        if (duration := self.result.system.simulation.duration) is None:
            return 0.0
        if self.chosen_window is not None:
            return self.chosen_window
        steps = _STEPS * self.circuit.analysis.max_step / self.circuit.analysis.time_scale
        row = min(self.spacing, _OF_TRAVEL * self._travel)
        switched = bool(self.result.system.trigger)
        return float(f"{min(steps + max(row, switched * _AT_A_SWITCH * duration), _WIDEST * duration):.3g}")

    @cached_property
    def _travel(self) -> float:
        """The time that a wave takes along a pipe, weighted so that short pipes do not count."""
        travels = [
            length / speed
            for pipe in self.result.system.pipe.values()
            for (length, _, _), speed in zip(
                pipe.stretches, pipe.wave_speeds(self.circuit.context), strict=False
            )
        ]
        return sum(travel**2 for travel in travels) / (sum(travels) or 1)

    @cached_property
    def signals(self) -> dict[str, Array]:
        """The result's, and in a transient also those that other programs print: at the output times."""
        if (times := self.result.time) is None:
            return {key: np.atleast_1d(value) for key, value in self.result.signals.items()}
        derived = {key: sampled(self.traces.time, values, times) for key, values in self._derived.items()}
        return self.result.signals | derived

    @cached_property
    def _derived(self) -> dict[str, Array]:
        values, system = self.traces.values, self.result.system
        derived = {
            f"velocity:{name}": values[f"flow:{name}"] / area
            for name, link in system.links.items()
            if (area := link.bore_area)
        }
        # An elastic pipe's flow is known at one end only, so continuity cannot give what leaves a node.
        if not self._travel:
            derived |= {f"outflow:{name}": np.zeros(len(self.traces.time)) for name in system.nodes}
            for name, link in system.links.items():
                derived[f"outflow:{link.from_}"] -= values[f"flow:{name}"]
                derived[f"outflow:{link.to}"] += values[f"flow:{name}"]
        return {key: trace for key, trace in derived.items() if key not in self.result.signals}

    def trace(self, signal: str) -> tuple[Array, Array]:
        for found in (self.traces.values, self._derived):
            if signal in found:
                return self.traces.time, found[signal]
        assert self.result.time is not None
        return self.result.time, self.result[signal]

    def difference(
        self, signal: str, times: Array | None, expected: Array, swing: float, rounding: float = 0.0
    ) -> Difference:
        """`expected` is given at `times`, and may be off by `rounding` where it was printed."""

        def share(gap: float) -> float:
            return max(float(gap) - rounding, 0.0) / swing

        if times is None:
            plain = difference(None, self.signals[signal], expected, swing)
            return replace(plain, judged=share(plain.largest), passed=share(plain.largest) <= self.tolerance)
        funnel = Funnel(*self.trace(signal), self.window, waves=bool(self._travel))
        found = difference(times, ours := funnel.at(times), expected, swing)
        if self._follows_the_grid(signal):
            return found
        early = times <= (self.collapse.time - self.window if self.collapse else np.inf)
        gap = funnel.beyond(times[early], expected[early], _STEEP * swing) if early.any() else 0.0
        tips = self._scatter.get(_kind(signal), 0.0) if self.slamming else 0.0
        found = replace(found, judged=max(share(gap) - tips, 0.0))
        if self._travel and self.window and times[0] == 0 and _kind(signal) == "head":
            # A difference that lasts is one of datum, not of friction.
            first, usual = expected[0] - ours[0], np.median(expected - ours)
            part = min(max(_OF_FRICTION * self._friction / swing, _LEAST_AT_THE_START), 1.0)
            start = share(min(abs(first), abs(first - usual)))
            found = replace(found, at_start=start, start_tolerance=part * self.tolerance)
        if not early.all():
            # A spike may now fall anywhere between two rows.
            late = share(funnel.extremes_apart(times, expected, max(self.window, self.spacing / 2)))
            allowed = self.tolerance + max(_SCATTER * self._scatter.get(_kind(signal), 0.0), _LEAST_SCATTER)
            found = replace(found, after_collapse=late, collapse_tolerance=allowed)
        nearest = decisive(found, self.tolerance)
        return replace(found, passed=nearest.share <= nearest.bound)

    @cached_property
    def _friction(self) -> float:
        start, pipes = self.traces.start(), self.result.system.pipe.values()
        return sum(abs(start[f"head:{pipe.from_}"] - start[f"head:{pipe.to}"]) for pipe in pipes)

    def _follows_the_grid(self, signal: str) -> bool:
        """Vapour spreads along a pipe, so how much of it a node holds depends on the sections beside it."""
        return _kind(signal) == "cavity_volume"

    @cached_property
    def swings(self) -> dict[str, float]:
        return self.swings_of(self.signals)

    def swings_of(self, signals: Mapping[str, Array]) -> dict[str, float]:
        return yardsticks(self.result, {key: each for key, each in signals.items() if not self.is_idle(key)})

    def _moved(self, signal: str) -> float:
        """The share of swing by which the second run moves a signal's extremes."""
        assert self.finer is not None
        first, second = self.result.extremes[signal], self.finer.extremes[signal]
        return max(abs(first.max - second.max), abs(first.min - second.min)) / self.swings[signal]

    @cached_property
    def _scatter(self) -> dict[str, float]:
        """By kind of signal, since any one extreme may repeat by luck."""
        most: dict[str, float] = {}
        for signal in self._repeated:
            most[_kind(signal)] = max(most.get(_kind(signal), 0.0), self._moved(signal))
        return most

    @cached_property
    def _repeated(self) -> set[str]:
        both = self.result.signals.keys() & self.finer.signals.keys() if self.finer else set()
        return {signal for signal in both if not (self._follows_the_grid(signal) or self.is_idle(signal))}

    def is_idle(self, signal: str) -> bool:
        """Heads behind shut links mean nothing, as a warning says."""
        kind, _, name = signal.partition(":")
        return kind in ("head", "pressure") and name in self.result._shut_off

    @cached_property
    def _alone(self) -> "Judge":
        """One that makes no allowance for what the second run shows."""
        return replace(self, finer=None)

    def _numerical_error(self, signal: str) -> float | None:
        if not self.finer or signal not in self._repeated:
            return None
        second = self._alone.difference(signal, self.finer.time, self.finer[signal], self.swings[signal])
        return max(second.judged or 0.0, self._moved(signal))

    def comparison(
        self,
        reference: str,
        found: Mapping[str, Difference],
        warnings: list[str],
        expected: Mapping[str, Array],
        times: Array | None,
    ) -> Comparison:
        return Comparison(
            self.result,
            reference,
            self.tolerance,
            {key: replace(gap, numerical_error=self._numerical_error(key)) for key, gap in found.items()},
            warnings,
            expected,
            times,
            _found={key: self.signals[key] for key in found},
            window=self.window,
            collapse_time=self.collapse.time if self.collapse else None,
            left_out=list(self._left_out(found)),
        )

    def _left_out(self, found: Mapping[str, Difference]) -> Iterator[str]:
        if self.collapse and any(gap.after_collapse is not None for gap in found.values()):
            yield (
                f"At t = {self.collapse.time:.4g} s, {self.collapse.what} collapses, and no two methods "
                "time what follows alike. From then on only the highest and lowest values are judged"
            )
        if self.slamming and self.finer:
            yield (
                f"Check valve {listed(self.slamming)} slams, and the tips of its waves depend on the step. "
                "So what the second run moves the extremes by is not counted as a difference"
            )
        if volumes := [key for key, gap in found.items() if gap.judged is None]:
            yield f"The volume of a cavity depends on the sections, and is not judged: {listed(volumes)}"


def _kind(signal: str) -> str:
    return signal.partition(":")[0]
