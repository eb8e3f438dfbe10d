"""The verdict: each signal is held to its tolerances wherever no mask covers it."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from analog2spice.results.verdict.comparison import Comparison, Difference, decisive
from analog2spice.results.verdict.coverage import Masked, Tally
from analog2spice.results.verdict.judge import Judge
from analog2spice.results.verdict.masks import masks_for
from analog2spice.results.verdict.pairs import Pair, Reference
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.signals import Signal

# Surge dwarfs friction, so the start is judged against this many times the head lost in pipes, if that
# is less than the swing; but against this share of the swing at least.
_OF_FRICTION, _LEAST_AT_THE_START = 10, 0.2
# After a collapse, extremes may differ by twice what the second run changes them, and by this at least.
_SCATTER, _LEAST_SCATTER = 2, 0.01
# Values within this share of swing count as equal peaks, so that noise does not choose among them.
_FLAT = 1e-4


def compare(judge: Judge, reference: Reference, scaled_by: Mapping[Signal, Array]) -> Comparison:
    """Each signal's swing is taken from `scaled_by`: the signals of the circuit, or of the reference."""
    tally = Tally(masks_for(judge, reference))
    swings = judge.swings_of({key: each for key, each in scaled_by.items() if not tally.is_undefined(key)})
    errors, found = _numerical_errors(judge, reference), {}
    for signal in reference.signals:
        pair = Pair(judge, reference, signal, swings.get(signal, 1.0))
        masked = tally.apply(pair)
        if signal in swings:
            gap = _difference(pair, masked, reference.rounding.get(signal, 0.0))
            found[signal] = replace(gap, numerical_error=errors.get(signal))
    return Comparison(
        judge.result,
        reference.name,
        judge.tolerance,
        {str(signal): gap for signal, gap in found.items()},
        [*judge.result.warnings, *reference.warnings],
        {signal: reference.signals[signal] for signal in found},
        reference.times,
        window=judge.window,
        collapse_time=judge.collapse.time if judge.collapse else None,
        _found={signal: judge.signals[signal] for signal in found},
        coverage=tally.coverage(),
    )


def _difference(pair: Pair, masked: Masked, rounding: float) -> Difference:
    judge, kept, swing = pair.judge, masked.kept, pair.swing
    times, ours, theirs = pair.times[pair.given], pair.ours[pair.given], pair.theirs[pair.given]
    found = _point_by_point(times if judge.duration else None, ours, theirs, swing)
    if masked.is_left_out:
        return found
    gaps = np.nan_to_num((np.abs(pair.ours - pair.theirs) - masked.allowance)[kept], nan=np.inf)
    gap = float(gaps.max(initial=0.0))
    if judge.has_fronts and kept.any():
        apart = judge.windowed(pair.signal).extremes_apart(pair.times[kept], pair.theirs[kept], judge.window)
        gap = max(gap, apart - masked.constant_allowance)
    found = replace(found, judged=gap / swing)
    if judge.has_fronts and judge.travel and judge.window and times[0] == 0 and pair.signal.kind == "head":
        # A difference that lasts is one of datum, not of friction.
        first, usual = theirs[0] - ours[0], np.median(theirs - ours)
        start = max(float(min(abs(first), abs(first - usual))) - rounding, 0.0)
        part = min(max(_OF_FRICTION * judge.friction / swing, _LEAST_AT_THE_START), 1.0)
        found = replace(found, at_start=start / swing, start_tolerance=part * judge.tolerance)
    if masked.has_collapsed:
        # A spike may now fall anywhere between two rows.
        apart = judge.windowed(pair.signal).extremes_apart(
            times, theirs, max(judge.window, judge.spacing / 2)
        )
        allowed = judge.tolerance + max(_SCATTER * judge.scatter.get(pair.signal.kind, 0.0), _LEAST_SCATTER)
        found = replace(found, after_collapse=max(apart - rounding, 0.0) / swing, collapse_tolerance=allowed)
    nearest = decisive(found, judge.tolerance)
    return replace(found, passed=nearest.share <= nearest.bound)


def _point_by_point(time: Array | None, values: Array, expected: Array, swing: float) -> Difference:
    gaps = np.nan_to_num(np.abs(values - expected), nan=np.inf)
    largest, rms = float(gaps.max()), float(np.sqrt(np.mean(gaps**2)))
    if time is None:
        return Difference(largest, rms, swing, largest / swing)
    ends = []
    for sign in (1, -1):
        ours, theirs = sign * values, sign * expected
        first = [(side >= side.max() - _FLAT * swing).argmax() for side in (ours, theirs)]
        ends += [float(sign * (theirs.max() - ours.max())), float(time[first[1]] - time[first[0]])]
    peak, peak_time, trough, trough_time = ends
    when = float(time[gaps.argmax()])
    return Difference(largest, rms, swing, largest / swing, when, peak, peak_time, trough, trough_time)


def _numerical_errors(judge: Judge, reference: Reference) -> dict[Signal, float]:
    """The second run is judged as a reference would be, but with no allowance for what it shows itself."""
    if not (finer := judge.finer):
        return {}
    moved = {signal: share for signal, share in judge.moved.items() if signal in reference.signals}
    second = Reference("the second run", {signal: finer[signal] for signal in moved}, finer.time)
    found = compare(replace(judge, finer=None), second, judge.signals).differences if moved else {}
    return {signal: max(found[signal].judged or 0.0, share) for signal, share in moved.items()}
