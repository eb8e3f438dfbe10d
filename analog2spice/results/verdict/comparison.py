"""A circuit's result beside another solution of the same system."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple

from analog2spice.results import presenter
from analog2spice.results.result import Result
from analog2spice.system.laws.evaluation import Array

# Two and a half times the accuracy for which a circuit is built by default.
TOLERANCE = 0.005
# A pass needs this share of the run to be judged. The example with the least, water-hammer.toml, has 45 %.
LEAST_JUDGED = 0.25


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


@dataclass(frozen=True)
class MaskShare:
    """What one mask took: a share of the `signals`, and of those, the mean share of the `time`."""

    name: str
    effect: str
    reason: str
    signals: float
    time: float


@dataclass(frozen=True)
class Coverage:
    """How much was judged: of the signals `compared`, a share of `signals`, each for a share of `time`.

    `share` is the product of the two.
    """

    compared: int = 0
    signals: float = 1.0
    time: float = 1.0
    share: float = 1.0
    masks: list[MaskShare] = field(default_factory=list)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison:
    """The verdict of `check`. `reference` says in words what the circuit was compared with."""

    result: Result
    reference: str
    tolerance: float
    differences: dict[str, Difference]
    warnings: list[str] = field(default_factory=list)
    # For this package's own views: the reference's signals in SI, and their times.
    _expected: Mapping[Any, Array] = field(default_factory=dict)
    _time: Array | None = None
    # The columns of a file that match no signal.
    unmatched: list[str] = field(default_factory=list)
    # The seconds by which a front or a jump may come early or late.
    window: float = 0.0
    # When the first cavity or air pocket collapses.
    collapse_time: float | None = None
    # For an extended period that is compared with EPANET's. Its switches must lie within the window.
    period: PeriodAgreement | None = None
    # For this package's own views: the circuit's signals, at the result's times.
    _found: Mapping[Any, Array] = field(default_factory=dict)
    coverage: Coverage = field(default_factory=Coverage)

    @property
    def outcome(self) -> str:
        """One of "passed", "failed" and "inconclusive": nothing failed, but too little was judged."""
        late = self.period and self.period.switch > self.window
        energies = self.period.pumps.values() if self.period else ()
        if late or not all(each.passed for group in (self.differences.values(), energies) for each in group):
            return "failed"
        return "passed" if self.coverage.share >= LEAST_JUDGED else "inconclusive"

    @property
    def passed(self) -> bool:
        return self.outcome == "passed"

    @property
    def left_out(self) -> list[str]:
        """The reason of each mask that took anything."""
        return [mask.reason for mask in self.coverage.masks]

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
        share = decisive(self.differences[self.worst], self.tolerance).share
        return f"<Comparison with {self.reference}: {self.outcome}, {self.worst} off by {100 * share:.3g} %>"

    def to_dict(self) -> dict[str, Any]:
        """The object that ``check --json`` prints."""
        return {
            "passed": self.passed,
            "outcome": self.outcome,
            "coverage": asdict(self.coverage),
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
