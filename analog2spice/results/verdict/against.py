"""A circuit's result compared with another solver's, at that solver's own times."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from analog2spice.errors import InputError
from analog2spice.readers.solutions.matching import match_results
from analog2spice.readers.solutions.opening import Source
from analog2spice.results.verdict.comparison import Comparison
from analog2spice.results.verdict.diagnosis import steady_causes, transient_cause
from analog2spice.results.verdict.judge import Judge
from analog2spice.results.verdict.pairs import Reference
from analog2spice.results.verdict.tolerances import compare
from analog2spice.system.laws.evaluation import Array, Flags
from analog2spice.system.signals import Signal, parse
from analog2spice.wording import listed

# Far above any result, and far enough inside floating point that squares cannot overflow.
_LARGEST = 1e100
# A file that ends within this share of the run most likely has its times in another unit.
_LEAST_COVERED = 0.1


def compare_with_source(judge: Judge, source: Source, columns: Mapping[str, str]) -> Comparison:
    """The circuit sets each swing, so that a wild result cannot widen its own tolerance."""
    system = judge.result.system
    theirs = match_results(source, system, list(judge.signals), columns)
    order = slice(None) if theirs.time is None else np.argsort(theirs.time, kind="stable")
    time = None if theirs.time is None else theirs.time[order]
    signals = {parse(key): values[order].clip(-_LARGEST, _LARGEST) for key, values in theirs.signals.items()}
    warnings, rows = [*source.notes, *theirs.notes], {}
    if theirs.unmatched:
        warnings.append(f"No signal matches {listed(theirs.unmatched, 20)}; --map gives a column a signal")
    if time is not None:
        gaps = np.diff(np.unique(time))
        judge = replace(judge, spacing=float(np.median(gaps)) if len(gaps) else 0.0)
        warnings += _on_rows(time, signals, judge.duration)
        rows = {key: _within(time, judge.duration) & ~np.isnan(values) for key, values in signals.items()}
        if empty := next((key for key in rows if not rows[key].any()), None):
            raise InputError(
                f"{source.path}: {empty} has no time within the run's 0 to {judge.duration:g} s; "
                "check the unit"
            )
    signed = _with_signs(judge, signals, time)
    reference = Reference(
        source.name, signals | signed, time, warnings, rows=rows, rounding=theirs.rounding, unsigned=signed
    )
    verdict = compare(judge, reference, judge.signals)
    found = verdict.differences
    if not any(gap.judged is not None for gap in found.values()):
        raise InputError(f"{source.path}: holds no signal that can be judged; add a head or a flow")
    ends = {key: time[given][-1] for key, given in rows.items()} if time is not None else {}
    for key, last in ends.items():
        if last < _LEAST_COVERED * judge.duration and key in found and found[key].passed:
            raise InputError(
                f"{source.path}: {key} covers only the first {last:g} s of the run's "
                f"{judge.duration:g} s; check the unit of its times, or shorten simulation.duration"
            )
    causes = dict(_causes(judge, reference, verdict, theirs.sizes))
    if judge.result.period and causes:
        verdict.warnings.append(
            "At steps of many minutes, EPANET and WNTR are themselves some way off. "
            "For an .inp, check without --against shows how far"
        )
    found = {key: replace(gap, cause=causes.get(key, "")) for key, gap in found.items()}
    return replace(verdict, differences=found, unmatched=theirs.unmatched)


def _with_signs(judge: Judge, signals: Mapping[Signal, Array], time: Array | None) -> dict[Signal, Array]:
    """EPANET prints a velocity without its sign, so where none is negative, they take the circuit's."""
    given = {key: values for key, values in signals.items() if key.kind == "velocity"}
    if any((values < 0).any() for values in given.values()):
        return {}
    signed = {
        key: np.copysign(values, judge.signals[key] if time is None else np.interp(time, *judge.trace(key)))
        for key, values in given.items()
    }
    return signed if any((values < 0).any() for values in signed.values()) else {}


def _causes(
    judge: Judge, reference: Reference, verdict: Comparison, sizes: Mapping[str, float]
) -> Iterator[tuple[str, str]]:
    """For each signal that fails, what its difference looks like."""
    system, time = judge.result.system, reference.times
    failed = [parse(key) for key, gap in verdict.differences.items() if not gap.passed]
    if time is None:
        causes = steady_causes(system, judge.signals, verdict._expected, sizes)
        yield from ((key, causes[key]) for key in failed)
        return
    for key in failed:
        values = reference.signals[key]
        # Times past the end matter only where they may be in another unit.
        used = ~np.isnan(values) if time[-1] > 30 * judge.duration else reference.rows[key]
        yield key, transient_cause(system, key, judge.trace(key), (time[used], values[used]), sizes)


def _within(time: Array, duration: float) -> Flags:
    return (time >= 0) & (time <= duration * (1 + 1e-6))


def _on_rows(time: Array, signals: Mapping[Signal, Array], duration: float) -> Iterator[str]:
    if time[0] > 0.05 * duration or time[-1] < 0.95 * duration:
        yield f"The file covers only {time[0]:g} to {time[-1]:g} s of the run's {duration:g} s"
    if outside := int((~_within(time, duration)).sum()):
        yield f"{outside:,} rows lie outside the run's 0 to {duration:g} s and were not compared"
    if gappy := [key for key, values in signals.items() if np.isnan(values).any()]:
        yield f"Empty cells of {listed(gappy)} were not compared"
