"""The files that a sweep leaves."""

from collections import Counter
from contextlib import suppress
from pathlib import Path

import numpy as np
from matplotlib import colormaps
from matplotlib.figure import Figure

from analog2spice.results.output.files import write_files
from analog2spice.results.output.inputs import was_read
from analog2spice.results.output.tables import heading, unit_of
from analog2spice.studies.journal import TABLE, UNFINISHED_TABLE
from analog2spice.studies.runs import MOST_PLOTTED_SIGNALS
from analog2spice.studies.sweeping import Sweep
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.signals import parse
from analog2spice.views.figures import literal, png, signal_panels, time_axis

_OVERLAY, _EXTREMES, _CONTOURS = "sweep.png", "sweep-extremes.png", "sweep-contours.png"


def save_sweep(sweep: Sweep, folder: Path) -> list[Path]:
    plan = sweep._plan
    files: dict[str, str | bytes] = {TABLE: plan.csv(dict(enumerate(sweep.runs)), sweep.signals)}
    if signals := plotted_signals(sweep):
        traced = any(run._traces for run in sweep.runs)
        files[_OVERLAY] = png(_overlay(sweep, signals) if traced else _extremes(sweep, signals))
        varied = [key for key, values in plan.values.items() if len(values) > 1]
        if len(varied) == 2 and not plan.paired:
            files[_CONTOURS] = png(_contours(sweep, signals[:3], varied))
        elif traced:
            files[_EXTREMES] = png(_extremes(sweep, signals))
    written = write_files(folder, files)
    # An earlier sweep's plot would pass for this one's.
    for name in {UNFINISHED_TABLE, _OVERLAY, _EXTREMES, _CONTOURS} - files.keys():
        if not was_read(folder / name):
            with suppress(OSError):
                (folder / name).unlink()
    return written


def plotted_signals(sweep: Sweep) -> list[str]:
    """Those traced in most runs, or else the heads and flows that differ most between runs."""
    traced = Counter(key for run in sweep.runs for key in run._traces if key != "time")
    chosen = {key for key, _ in traced.most_common(MOST_PLOTTED_SIGNALS)}
    if not chosen and not sweep._plan.system.simulation.record:
        sample = [run.max for run in sweep.runs[:: len(sweep.runs) // 50 + 1] if not run.error]
        for kind in ("head", "flow"):
            keys = [key for key in sweep.signals if parse(key).kind == kind and sample]
            chosen |= set(sorted(keys, key=lambda key: -np.ptp([row.get(key, 0) for row in sample]))[:2])
    return [key for key in sweep.signals if key in chosen] or sweep.signals[:MOST_PLOTTED_SIGNALS]


def _reach(sweep: Sweep, signal: str) -> dict[str, Array]:
    """A signal's extremes in each run, in display units; NaN where the run failed."""
    size = unit_of(sweep._plan.system, signal)[1]
    rows = [r._reach[r._signals.index(signal)] if signal in r._signals else (np.nan,) * 2 for r in sweep.runs]
    low, high = np.array(rows).T / size
    return {"": low} if sweep._plan.is_steady else {"min": low, "max": high}


def _overlay(sweep: Sweep, signals: list[str]) -> Figure:
    plan = sweep._plan
    figure, panels = signal_panels(plan.system, signals)
    traced = [(number, run._traces) for number, run in enumerate(sweep.runs) if run._traces]
    lines = {}
    for (number, traces), colour in zip(traced, np.linspace(0, 0.9, len(traced)), strict=True):
        for panel, key in zip(panels, signals, strict=True):
            if key in traces:
                values = traces[key] / unit_of(plan.system, key)[1]
                lines[number] = panel.plot(traces["time"], values, color=colormaps["viridis"](colour))[0]
    for panel in panels:
        panel.margins(x=0)
    time_axis(panels, sweep._plan.system)
    labels = [literal(", ".join(map(_short, plan.cells(number)))) for number in lines]
    title = [literal(plan.label(key)[-45:]) for key in plan.values]
    title += [f"({len(lines)} of {len(sweep.runs):,} runs)"] * (len(lines) < len(sweep.runs))
    style = {"frameon": False, "fontsize": 8, "title_fontsize": 8}
    figure.legend(list(lines.values()), labels, loc="outside right center", title="\n".join(title), **style)
    return figure


def _extremes(sweep: Sweep, signals: list[str]) -> Figure:
    """Against the key with most values."""
    plan = sweep._plan
    key = max(plan.values, key=lambda key: len(plan.values[key]))
    along, ticks = _positions(sweep, key)
    x = along[[plan.places(number)[key] for number in range(len(plan))]]
    order, style = np.argsort(x), "o-" if len(plan) == len(along) and not ticks else "o"
    figure, panels = signal_panels(plan.system, signals)
    for panel, signal in zip(panels, signals, strict=True):
        for end, values in _reach(sweep, signal).items():
            panel.plot(x[order], values[order], style, markersize=3, label=end)
    if not plan.is_steady:
        panels[0].legend(frameon=False, fontsize=8)
    if ticks:
        panels[-1].set_xticks(along, ticks)
    panels[-1].set_xlabel(literal(plan.label(key)))
    return figure


def _contours(sweep: Sweep, signals: list[str], keys: list[str]) -> Figure:
    plan, ends = sweep._plan, 1 if sweep._plan.is_steady else 2
    figure = Figure(figsize=(1 + 4.5 * ends, 0.6 + 3.2 * len(signals)), layout="constrained")
    figure.suptitle(literal(plan.system.title))
    (x, x_ticks), (y, y_ticks) = (_positions(sweep, key) for key in keys)
    for row, signal in zip(figure.subplots(len(signals), ends, squeeze=False), signals, strict=True):
        for panel, (end, values) in zip(row, _reach(sweep, signal).items(), strict=True):
            grid = np.ma.masked_invalid(values.reshape(len(x), len(y))[np.argsort(x)][:, np.argsort(y)].T)
            if grid.count() and np.ptp(grid.compressed()) > 1e-5 * np.abs(grid).max():
                figure.colorbar(panel.contourf(np.sort(x), np.sort(y), grid, 10), ax=panel, format="%.6g")
            elif grid.count():
                panel.text(
                    0.5, 0.5, f"{grid.mean():.5g} in every run", ha="center", transform=panel.transAxes
                )
            panel.plot(*np.meshgrid(x, y), "k.", markersize=2)
            panel.set_title(literal(f"{end} {heading(plan.system, signal)}"), fontsize=10)
            panel.set(xlabel=literal(plan.label(keys[0])), ylabel=literal(plan.label(keys[1])))
            for axis, places, ticks in ((panel.xaxis, x, x_ticks), (panel.yaxis, y, y_ticks)):
                if ticks:
                    axis.set_ticks(places, ticks)
    return figure


def _positions(sweep: Sweep, key: str) -> tuple[Array, list[str]]:
    """Where a key's values lie on an axis, with labels if they are not numbers."""
    values = sweep._plan.values[key]
    if axis := sweep._plan.axes[key]:
        return np.array(axis.numbers), []
    return np.arange(len(values), dtype=float), [literal(_short(str(value))) for value in values]


def _short(cell: float | str) -> str:
    return cell[:24] if isinstance(cell, str) else f"{cell:.5g}"
