"""A comparison in words and as a table, for the terminal, check.csv and the report."""

from collections.abc import Iterable, Iterator

from analog2spice.results.output.tables import Cell, Rows, heading, unit_of
from analog2spice.results.reading.energy import JOULES_PER_KWH
from analog2spice.results.verdict.comparison import LEAST_JUDGED, Comparison, Difference, decisive

# The columns of the verdict, in per cent of swing, by their fields in a Difference.
_JUDGED = {
    "judged": "judged [%]",
    "at_start": "at start [%]",
    "start_tolerance": "allowed at start [%]",
    "after_collapse": "after collapse [%]",
    "collapse_tolerance": "allowed after [%]",
    "numerical_error": "numerical error [%]",
}


def sentences(comparison: Comparison) -> Iterator[str]:
    """How the signal that differs most stands, and what the verdict rests on."""
    worst, tolerance = comparison.worst, comparison.tolerance
    share, bound, where = decisive(comparison.differences[worst], tolerance)
    limit = f" {where}; the tolerance there is" if where else "; the tolerance is"
    if comparison.outcome == "inconclusive":
        # Rounded down, so that it never reads as enough.
        judged = int(100 * comparison.coverage.share)
        yield f"only {judged} % of the run could be judged, and a pass needs {_percent(LEAST_JUDGED)}."
    yield from _on_energy(comparison, passed=False)
    yield f"{worst} differs most, by {100 * share:.3g} % of its swing{limit} {100 * bound:.3g} %."
    if period := comparison.period:
        tank, link = (f" ({name!r})" if name else "" for name in (period.tank, period.link))
        yield (
            f"Tank levels differ by up to {1000 * period.level:.1f} mm{tank}, and switches by up to "
            f"{period.switch:.0f} s{link}, where {comparison.window:g} s is allowed."
        )
        yield from _on_energy(comparison, passed=True)
        yield (
            f"At the file's own steps, EPANET itself is {1000 * period.epanet_level:.1f} mm and "
            f"{period.epanet_switch:.0f} s away."
        )
    if (error := comparison.numerical_error) is not None:
        signal = next(key for key, gap in comparison.differences.items() if gap.numerical_error == error)
        elastic = comparison.result._circuit and comparison.result._circuit.joints
        remedy = " For less, lower simulation.accuracy." if error > tolerance else ""
        yield (
            f"The circuit's own numerical error is about {100 * error:.2g} % of swing: {signal} changes that "
            f"much in a second run with half the step{' and twice the sections' if elastic else ''}.{remedy}"
        )
    yield _on_coverage(comparison)


def _on_coverage(comparison: Comparison) -> str:
    whole = comparison.coverage
    absent = len(comparison.result.signals.keys() - comparison.differences.keys())
    rest = f" Not compared: {absent:,} of the run's {len(comparison.result.signals):,}." if absent else ""
    return f"Judged: {_part(comparison, whole.signals, whole.time)}.{rest}"


def on_masks(comparison: Comparison) -> list[str]:
    """What was left out or judged more loosely, and why."""
    return [
        f"Mask: {mask.name} ({mask.effect}: {_part(comparison, mask.signals, mask.time)}). {mask.reason}."
        for mask in comparison.coverage.masks
    ]


def _part(comparison: Comparison, signals: float, time: float) -> str:
    compared = comparison.coverage.compared
    lasting = "" if comparison.result.time is None else f", for {_percent(time)} of the time"
    return f"{round(signals * compared):,} of {compared:,} signals{lasting}"


def _percent(share: float) -> str:
    return f"{round(100 * share, 1):g} %" if share >= 0.001 or not share else "under 0.1 %"


def _on_energy(comparison: Comparison, *, passed: bool) -> Iterator[str]:
    """The pump that differs most, if its verdict is the one asked for."""
    if comparison.period and comparison.period.pumps:
        pump, gap = max(comparison.period.pumps.items(), key=lambda named: named[1].share)
        if gap.passed == passed:
            ours, theirs = gap.energy / JOULES_PER_KWH, gap.epanet_energy / JOULES_PER_KWH
            yield (
                f"Pump energy differs by up to {100 * gap.share:.2f} % ({pump!r}: {ours:,.1f} kWh against "
                f"EPANET's {theirs:,.1f} in the time judged), "
                f"where {100 * comparison.tolerance:.3g} % is allowed."
            )


def outcome(gap: Difference) -> str:
    return "left out" if gap.judged is None else "within" if gap.passed else "OVER"


def to_three_digits(rows: Rows) -> Rows:
    return [[float(f"{cell:.3g}") if isinstance(cell, float) else cell for cell in row] for row in rows]


def judged_rows(comparison: Comparison, signals: Iterable[str]) -> Rows:
    """What the verdict rests on, headings first. A column that no signal has is dropped."""
    gaps = [comparison.differences[key] for key in signals]
    names = [name for name in _JUDGED if any(getattr(gap, name) is not None for gap in gaps)]
    rows: Rows = [[_JUDGED[name] for name in names]]
    for gap in gaps:
        rows.append([None if (share := getattr(gap, name)) is None else 100 * share for name in names])
    return rows


def point_rows(comparison: Comparison, signals: Iterable[str]) -> Rows:
    """The figures point by point, in display units, headings first."""
    system = comparison.result.system
    timed = () if system.is_steady else ("at [s]", "peak", "peak time [s]", "trough", "trough time [s]")
    rows: Rows = [("signal", "% of swing", "swing", "rms", "largest", *timed)]
    for key in signals:
        size, gap = unit_of(system, key)[1], comparison.differences[key]
        figures: list[Cell] = [100 * gap.share, gap.swing / size, gap.rms / size, gap.largest / size]
        if gap.time is not None:
            figures += [gap.time, (gap.peak or 0) / size, gap.peak_time or 0.0]
            figures += [(gap.trough or 0) / size, gap.trough_time or 0.0]
        rows.append((heading(system, key), *figures))
    return rows
