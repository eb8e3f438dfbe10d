"""What a sweep is to run, and what it keeps of each run."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np

from analog2spice.errors import InputError
from analog2spice.results.output.csv_text import csv_text
from analog2spice.results.output.tables import heading, unit_of, widest_swinging
from analog2spice.results.result import Result
from analog2spice.solving.simulation import simulate
from analog2spice.studies.values import Axis, axis_of
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.system import System

MOST_PLOTTED_SIGNALS = 6
# Only the overlay plot needs whole traces. These limits keep a long sweep small in memory and on disk.
_MOST_TRACED_RUNS = 12
_MOST_TRACED_POINTS = 4000


@dataclass(frozen=True, eq=False, slots=True)
class SweepRun:
    """One run: its values and each signal's extremes in SI, or else the `error` that ended it."""

    values: dict[str, Any]
    error: str | None = None
    warnings: tuple[str, ...] = ()
    _signals: tuple[str, ...] = field(default=(), repr=False)
    # A row of minimum and maximum for each signal.
    _reach: Array = field(default_factory=lambda: np.empty((0, 2)), repr=False)
    # For the overlay plot, in a few runs: "time" and some signals.
    _traces: dict[str, Array] = field(default_factory=dict, repr=False)

    @property
    def min(self) -> dict[str, float]:
        return dict(zip(self._signals, self._reach[:, 0].tolist(), strict=True))

    @property
    def max(self) -> dict[str, float]:
        return dict(zip(self._signals, self._reach[:, 1].tolist(), strict=True))


@dataclass(frozen=True, eq=False)
class Plan:
    """Every combination of the values, the last key changing fastest; or if `paired`, the nth of each."""

    system: System
    circuit: str | None
    parts: str | None
    values: dict[str, list[Any]]
    paired: bool

    def __len__(self) -> int:
        return self.count

    @cached_property
    def count(self) -> int:
        counts = [len(values) for values in self.values.values()]
        if self.paired and len(set(counts)) > 1:
            raise InputError(f"paired keys need as many values each, not {' and '.join(map(str, counts))}")
        return counts[0] if self.paired else math.prod(counts)

    def places(self, number: int) -> dict[str, int]:
        """Which of each key's values a run takes."""
        if self.paired:
            return dict.fromkeys(self.values, number)
        places = np.unravel_index(number, [len(values) for values in self.values.values()])
        return dict(zip(self.values, map(int, places), strict=True))

    def settings(self, number: int) -> dict[str, Any]:
        return {key: self.values[key][place] for key, place in self.places(number).items()}

    @cached_property
    def axes(self) -> dict[str, Axis | None]:
        return {key: axis_of(key, values, self.system.fluid.weight) for key, values in self.values.items()}

    @cached_property
    def traced(self) -> set[int]:
        return set(np.linspace(0, len(self) - 1, _MOST_TRACED_RUNS).round().astype(int).tolist())

    @cached_property
    def is_steady(self) -> bool:
        return self.system.is_steady and not any(key.lower().endswith("duration") for key in self.values)

    def label(self, key: str) -> str:
        axis = self.axes[key]
        return f"{key} [{axis.unit}]" if axis and axis.unit else key

    def cells(self, number: int) -> list[float | str]:
        return [
            axis.numbers[place] if (axis := self.axes[key]) else str(self.values[key][place])
            for key, place in self.places(number).items()
        ]

    def table(self, runs: Iterable[tuple[int, SweepRun]], signals: Sequence[str]) -> Iterable[list[Any]]:
        """In display units, headings first. A steady state has one column for each signal."""
        ends = [""] if self.is_steady else ["min ", "max "]
        named = [end + heading(self.system, signal) for signal in signals for end in ends]
        yield [*map(self.label, self.values), *named, "status", "message"]
        sizes = [unit_of(self.system, signal)[1] for signal in signals]
        for number, run in runs:
            sides = (run.min, run.max)[: len(ends)]
            figures = [
                side[signal] / size if signal in side else None
                for signal, size in zip(signals, sizes, strict=True)
                for side in sides
            ]
            status = "failed" if run.error else "ok"
            yield [*self.cells(number), *figures, status, run.error or " | ".join(run.warnings)]

    def csv(self, runs: Mapping[int, SweepRun], signals: Sequence[str]) -> str:
        return csv_text(self.table(sorted(runs.items()), signals))


def run_once(
    system: System,
    values: dict[str, Any],
    circuit: str | None,
    parts: str | None,
    time_limit: float | None,
    traced: bool,
) -> SweepRun:
    result = simulate(system.with_values(values), circuit, parts, time_limit=time_limit)
    if result.time is None:
        reach, traces = [(value, value) for value in result.signals.values()], {}
    else:
        reach = [(result.extremes[key].min, result.extremes[key].max) for key in result.signals]
        every = math.ceil(len(result.time) / _MOST_TRACED_POINTS)
        whole = {"time": result.time} | {key: result[key] for key in worth_plotting(result)}
        traces = {key: trace[::every].copy() for key, trace in whole.items()} if traced else {}
    warnings = tuple(warning for warning in result.warnings if warning not in system.notes)
    return SweepRun(values, None, warnings, tuple(result.signals), np.array(reach), traces)


def worth_plotting(result: Result) -> Sequence[str]:
    """The first of those recorded, or else those of each main kind that swing furthest."""
    if result.system.simulation.record:
        return list(result.signals)[:MOST_PLOTTED_SIGNALS]
    most = {"head": 2, "flow": 2, "speed": 1, "air_volume": 1}
    if result.period and result.of_kind("level"):
        most = {"level": 4, "pressure": 1}
    keys = [key for kind, count in most.items() for key in widest_swinging(result, kind, count)]
    return [key for key in keys if result.extremes[key].max > result.extremes[key].min] or keys[:1]
