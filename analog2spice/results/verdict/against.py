"""A circuit's result compared with another solver's, at that solver's own times."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from analog2spice.errors import InputError
from analog2spice.readers.solutions.matching import Theirs, match_results
from analog2spice.readers.solutions.opening import Source
from analog2spice.results.verdict.comparison import Comparison, Difference
from analog2spice.results.verdict.diagnosis import steady_causes, transient_cause
from analog2spice.results.verdict.judge import Judge
from analog2spice.system.laws.evaluation import Array
from analog2spice.wording import listed

# Far above any result, and far enough inside floating point that squares cannot overflow.
_LARGEST = 1e100
_LEAST_COVERED = 0.1


def compare_with_source(judge: Judge, source: Source, columns: Mapping[str, str]) -> Comparison:
    """The circuit sets each swing, so that a wild result cannot widen its own tolerance."""
    system = judge.result.system
    theirs = match_results(source, system, list(judge.signals), columns)
    order = slice(None) if theirs.time is None else np.argsort(theirs.time, kind="stable")
    theirs.signals = {
        key: values[order].clip(-_LARGEST, _LARGEST)
        for key, values in theirs.signals.items()
        if not judge.is_idle(key)
    }
    warnings = [*judge.result.warnings, *source.notes, *theirs.notes]
    if theirs.unmatched:
        warnings.append(f"No signal matches {listed(theirs.unmatched, 20)}; --map gives a column a signal")
    if theirs.time is not None:
        theirs.time = theirs.time[order]
        gaps = np.diff(np.unique(theirs.time))
        judge = replace(judge, spacing=float(np.median(gaps)) if len(gaps) else 0.0)
        warnings += _coverage(theirs.time, theirs.signals, system.simulation.duration or 0)
    left_out = [*_give_signs(judge, theirs), *_rounding(theirs)]
    found = _steady(judge, theirs) if theirs.time is None else dict(_transient(judge, theirs, source))
    if not any(gap.judged is not None for gap in found.values()):
        raise InputError(f"{source.path}: holds no signal that can be judged; add a head or a flow")
    if judge.result.period and not all(gap.passed for gap in found.values()):
        warnings.append(
            "At steps of many minutes, EPANET and WNTR are themselves some way off. "
            "For an .inp, check without --against shows how far"
        )
    verdict = judge.comparison(source.name, found, warnings, theirs.signals, theirs.time)
    return replace(verdict, unmatched=theirs.unmatched, left_out=verdict.left_out + left_out)


def _give_signs(judge: Judge, theirs: Theirs) -> Iterator[str]:
    """EPANET prints a velocity without its sign, so where none is negative, they take the circuit's."""
    keys = [key for key in theirs.signals if key.startswith("velocity:")]
    if keys and not any((theirs.signals[key] < 0).any() for key in keys):
        for key in keys:
            ours = judge.signals[key] if theirs.time is None else np.interp(theirs.time, *judge.trace(key))
            theirs.signals[key] = np.copysign(theirs.signals[key], ours)
        if any((theirs.signals[key] < 0).any() for key in keys):
            yield "The velocities are given without a sign, so their directions are not judged"


def _rounding(theirs: Theirs) -> Iterator[str]:
    if theirs.rounding:
        yield "EPANET rounds what it prints, so half of the last digit is not counted as a difference"


def _steady(judge: Judge, theirs: Theirs) -> dict[str, Difference]:
    causes = steady_causes(judge.result.system, judge.signals, theirs.signals, theirs.sizes)
    found = {
        key: judge.difference(key, None, values, judge.swings[key], theirs.rounding.get(key, 0.0))
        for key, values in theirs.signals.items()
    }
    return {key: gap if gap.passed else replace(gap, cause=causes[key]) for key, gap in found.items()}


def _transient(judge: Judge, theirs: Theirs, source: Source) -> Iterator[tuple[str, Difference]]:
    system, time = judge.result.system, theirs.time
    duration = system.simulation.duration
    assert time is not None and duration
    for key, values in theirs.signals.items():
        given = ~np.isnan(values)
        shared = given & (time >= 0) & (time <= duration * (1 + 1e-6))
        if not shared.any():
            raise InputError(
                f"{source.path}: {key} has no time within the run's 0 to {duration:g} s; check the unit"
            )
        rounding = theirs.rounding.get(key, 0.0)
        gap = judge.difference(key, time[shared], values[shared], judge.swings[key], rounding)
        if not gap.passed:
            # Times past the end matter only where they may be in another unit.
            used = given if time[-1] > 30 * duration else shared
            cause = transient_cause(system, key, judge.trace(key), (time[used], values[used]), theirs.sizes)
            gap = replace(gap, cause=cause)
        elif time[shared][-1] < _LEAST_COVERED * duration:
            # Any solver agrees on the steady start, so such a pass would mean nothing.
            raise InputError(
                f"{source.path}: {key} covers only the first {time[shared][-1]:g} s of the run's "
                f"{duration:g} s; check the unit of its times, or shorten simulation.duration"
            )
        yield key, gap


def _coverage(time: Array, signals: Mapping[str, Array], duration: float) -> Iterator[str]:
    if time[0] > 0.05 * duration or time[-1] < 0.95 * duration:
        yield f"The file covers only {time[0]:g} to {time[-1]:g} s of the run's {duration:g} s"
    if outside := int(((time < 0) | (time > duration * (1 + 1e-6))).sum()):
        yield f"{outside:,} rows lie outside the run's 0 to {duration:g} s and were not compared"
    if gappy := [key for key, values in signals.items() if np.isnan(values).any()]:
        yield f"Empty cells of {listed(gappy)} were not compared"
