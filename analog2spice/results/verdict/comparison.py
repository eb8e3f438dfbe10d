"""A circuit's result beside another solution of the same system."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from analog2spice.results import presenter
from analog2spice.results.result import Result
from analog2spice.system.laws.evaluation import Array

TOLERANCE = 0.005
# A signal that hardly moves is judged against this share of the widest swing of its kind,
_OF_WIDEST_SWING = 0.01
# and in a run where nothing moves, against this share of its kind's size: more for flows, as valves leak.
_OF_SIZE, _OF_FLOW_SIZE = 1e-3, 5e-3
_FLAT = 1e-4


@dataclass(frozen=True)
class Difference:
    """How far one signal is from the reference, in SI.

    `largest` and `rms` are point by point, and `share` is `largest` over `swing`. The verdict rests on
    `judged`, which for a smooth signal is the same as `share`.
    """

    largest: float
    rms: float
    swing: float
    share: float
    # When the largest difference occurs; None in a steady state.
    time: float | None = None
    # The reference's highest and lowest value, and their times, less the circuit's. Transients only.
    peak: float | None = None
    peak_time: float | None = None
    trough: float | None = None
    trough_time: float | None = None
    # What a file's difference over the tolerance looks like, where it has a pattern.
    cause: str = ""
    # The share of swing that the tolerance bounds: the largest difference beyond the window of time, or
    # between the extremes, until the first collapse of a cavity. None for a signal that is left out.
    judged: float | None = None
    # With waves: a head's difference at the steady start, and its bound, as shares of swing.
    at_start: float | None = None
    start_tolerance: float | None = None
    # After a collapse: the difference between the whole run's extremes, and its bound, as shares of swing.
    after_collapse: float | None = None
    collapse_tolerance: float | None = None
    # The share of swing by which the circuit's answer changes with half the step and twice the sections.
    numerical_error: float | None = None
    passed: bool = True


@dataclass(frozen=True)
class EnergyDifference:
    """A pump's energy and EPANET's, in joules, over the time that is judged. The tolerance bounds `share`."""

    energy: float
    epanet_energy: float
    share: float
    passed: bool


@dataclass(frozen=True)
class PeriodAgreement:
    """An extended period beside EPANET's at a fine step, up to `until`: metres of level, and seconds."""

    until: float
    level: float
    tank: str
    switch: float
    link: str
    # How far EPANET is from that at the file's own steps.
    epanet_level: float
    epanet_switch: float
    pumps: dict[str, EnergyDifference] = field(default_factory=dict)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The verdict of `check`. `reference` says in words what the circuit was compared with."""

    result: Result
    reference: str
    tolerance: float
    differences: dict[str, Difference]
    warnings: list[str] = field(default_factory=list)
    # For this package's own views: the reference's signals in SI, and their times.
    _expected: Mapping[str, Array] = field(default_factory=dict)
    _time: Array | None = None
    # The columns of a file that match no signal.
    unmatched: list[str] = field(default_factory=list)
    # The seconds by which a front or a jump may come early or late.
    window: float = 0.0
    # When the first cavity or air pocket collapses, and in sentences, what is not judged.
    collapse_time: float | None = None
    left_out: list[str] = field(default_factory=list)
    # For an extended period that is compared with EPANET's. Its switches must lie within the window.
    period: PeriodAgreement | None = None
    # For this package's own views: the circuit's signals, at the result's times.
    _found: Mapping[str, Array] = field(default_factory=dict)

    @property
    def passed(self) -> bool:
        in_time = not self.period or self.period.switch <= self.window
        energies = self.period.pumps.values() if self.period else ()
        return (
            in_time
            and all(each.passed for each in self.differences.values())
            and all(each.passed for each in energies)
        )

    @property
    def worst(self) -> str:
        """The signal that differs most, beside what it is allowed."""
        return ranked(self)[0]

    @property
    def numerical_error(self) -> float | None:
        """The largest of any signal; None where there was no second run."""
        errors = (difference.numerical_error for difference in self.differences.values())
        return max((error for error in errors if error is not None), default=None)

    def __repr__(self) -> str:
        verdict = "passed" if self.passed else "failed"
        share = decisive(self.differences[self.worst], self.tolerance).share
        return f"<Comparison with {self.reference}: {verdict}, {self.worst} off by {100 * share:.3g} %>"

    def to_dict(self) -> dict[str, Any]:
        """The object that ``check --json`` prints."""
        return {
            "passed": self.passed,
            "reference": self.reference,
            "tolerance": self.tolerance,
            "window": self.window,
            "collapse_time": self.collapse_time,
            "left_out": self.left_out,
            "numerical_error": self.numerical_error,
            "period": self.period and asdict(self.period),
            "signals": {signal: asdict(difference) for signal, difference in self.differences.items()},
            "unmatched": self.unmatched,
            "warnings": self.warnings,
        }

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write check.csv and the overlay plot check.png, and return their paths."""
        return presenter.views().save(self, Path(folder))


class Criterion(NamedTuple):
    """A share of swing, the most that it may be, and in words, where it is measured."""

    share: float
    bound: float
    where: str = ""

    @property
    def severity(self) -> tuple[bool, float]:
        return self.share > self.bound, self.share / (self.bound or 1)


def decisive(gap: Difference, tolerance: float) -> Criterion:
    """The one that comes nearest to its bound, or furthest over it."""
    criteria = (
        Criterion(gap.judged or 0.0, tolerance),
        Criterion(gap.at_start or 0.0, gap.start_tolerance or 0.0, "at the start, where friction shows"),
        Criterion(
            gap.after_collapse or 0.0, gap.collapse_tolerance or 0.0, "in its extremes after a collapse"
        ),
    )
    return max(criteria, key=lambda criterion: criterion.severity)


def ranked(comparison: Comparison) -> list[str]:
    """The signals, worst first, and those that are left out last."""

    def severity(signal: str) -> tuple[bool, bool, float]:
        gap = comparison.differences[signal]
        return gap.judged is not None, *decisive(gap, comparison.tolerance).severity

    return sorted(comparison.differences, key=severity, reverse=True)


def yardsticks(result: Result, signals: Mapping[str, Array]) -> dict[str, float]:
    """The swing against which each signal's difference is judged.

    A steady state has no swing, so there it is the largest flow, or the spread of the heads.
    """
    assert result._circuit is not None
    context = result._circuit.context
    least = {"head": _OF_SIZE * context.typical_head, "flow": _OF_FLOW_SIZE * context.typical_flow}
    least |= {"pressure": least["head"] * context.fluid.weight, "outflow": least["flow"]}
    kinds: dict[str, dict[str, Array]] = {}
    for key, values in signals.items():
        kinds.setdefault(key.partition(":")[0], {})[key] = values
    swings: dict[str, float] = {}
    for kind, named in kinds.items():
        values = np.concatenate(list(named.values()))
        floor = least.get(kind) or _OF_SIZE * float(np.abs(values).max()) or 1.0
        if result.time is None:
            spread = (
                max(np.ptp(values), 0.1 * context.typical_head) if kind == "head" else np.abs(values).max()
            )
            swings |= dict.fromkeys(named, max(float(spread), floor))
        else:
            own = {key: float(np.ptp(trace)) for key, trace in named.items()}
            floor = max(floor, _OF_WIDEST_SWING * max(own.values()))
            swings |= {key: max(swing, floor) for key, swing in own.items()}
    return swings


def difference(time: Array | None, values: Array, expected: Array, swing: float) -> Difference:
    """The figures point by point."""
    gaps = np.nan_to_num(np.abs(values - expected), nan=np.inf)
    largest, rms = float(gaps.max()), float(np.sqrt(np.mean(gaps**2)))
    if time is None:
        return Difference(largest, rms, swing, largest / swing)
    ends = []
    for sign in (1, -1):
        ours, theirs = sign * values, sign * expected
        # Noise must not choose among equal peaks, or along a flat one.
        first = [(side >= side.max() - _FLAT * swing).argmax() for side in (ours, theirs)]
        ends += [float(sign * (theirs.max() - ours.max())), float(time[first[1]] - time[first[0]])]
    peak, peak_time, trough, trough_time = ends
    when = float(time[gaps.argmax()])
    return Difference(largest, rms, swing, largest / swing, when, peak, peak_time, trough, trough_time)
