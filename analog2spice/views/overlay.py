"""The files that ``check -o`` leaves: each signal drawn over its reference."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from analog2spice.results.output.csv_text import csv_text
from analog2spice.results.output.files import write_files
from analog2spice.results.output.tables import heading, unit_of
from analog2spice.results.verdict.comparison import Comparison, decisive, ranked
from analog2spice.results.verdict.comparison_text import judged_rows, outcome, point_rows
from analog2spice.system.signals import by_kind
from analog2spice.views.figures import legend_beside, literal, png, signal_panels, stacked, time_axis

_MOST_PANELS = 6


def save_comparison(comparison: Comparison, folder: Path) -> list[Path]:
    signals = comparison.differences
    verdicts = [("verdict", "cause"), *((outcome(gap), gap.cause) for gap in signals.values())]
    parts = zip(point_rows(comparison, signals), verdicts, judged_rows(comparison, signals), strict=True)
    table = [(*points, *verdict, *judged) for points, verdict, judged in parts]
    figure = _steady(comparison) if comparison.result.time is None else _transient(comparison)
    return write_files(folder, {"check.csv": csv_text(table), "check.png": png(figure)})


def _transient(comparison: Comparison) -> Figure:
    """The signals that differ most."""
    result, found = comparison.result, comparison.differences
    assert result.time is not None and comparison._time is not None
    keys = ranked(comparison)[:_MOST_PANELS]
    figure, panels = signal_panels(result.system, keys)
    for panel, key in zip(panels, keys, strict=True):
        size, expected = unit_of(result.system, key)[1], comparison._expected[key]
        given = ~np.isnan(expected)
        panel.plot(result.time, comparison._found[key] / size, linewidth=1.6, label="circuit")
        style, name = "--" if given.sum() > 30 else "o", literal(comparison.reference[:40])
        panel.plot(comparison._time[given], expected[given] / size, style, linewidth=1.2, label=name)
        panel.set_xlim(0, result.time[-1])
        if comparison.collapse_time is not None:
            panel.axvspan(
                comparison.collapse_time, result.time[-1], color="0.93", label="only extremes judged"
            )
        if comparison.period and comparison.period.until < result.time[-1]:
            panel.axvspan(comparison.period.until, result.time[-1], color="0.93", label="not judged")
        share = decisive(found[key], comparison.tolerance).share
        legend_beside(
            panel, "not judged" if found[key].judged is None else f"{100 * share:.3g} % of swing apart"
        )
    time_axis(panels, result.system)
    return figure


def _steady(comparison: Comparison) -> Figure:
    """A panel for each kind of signal, with its elements in order of size."""
    result = comparison.result
    kinds = by_kind(dict(sorted(comparison._found.items(), key=lambda named: named[1][0])))
    figure, panels = stacked(result.system.title, len(kinds), share_x=False, height=2.6)
    for panel, (kind, keys) in zip(panels, kinds.items(), strict=True):
        size = unit_of(result.system, kind)[1]
        panel.plot([result[key] / size for key in keys], "o", fillstyle="none", label="circuit")
        expected = [comparison._expected[key][0] / size for key in keys]
        panel.plot(expected, "+", label=literal(comparison.reference[:40]))
        if len(keys) <= 40:
            names = [literal(key.element[:20]) for key in keys]
            panel.set_xticks(range(len(keys)), names, rotation=0 if len(keys) <= 12 else 90)
        panel.set_ylabel(heading(result.system, kind).replace("_", " "))
        legend_beside(panel)
    return figure
