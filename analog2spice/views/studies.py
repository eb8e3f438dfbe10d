"""The files that tolerance runs and a frequency response leave."""

from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from analog2spice.results.output.csv_text import csv_text
from analog2spice.results.output.files import write_files
from analog2spice.results.output.tables import Rows, heading, unit_of
from analog2spice.studies.frequency import Response
from analog2spice.studies.runs import worth_plotting
from analog2spice.studies.tolerances import Band

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_BARS = 30
_MOST_LABELLED = 8


def band_rows(band: Band) -> Rows:
    """Each signal's extremes, in the nominal run and in any copy."""
    system = band.nominal.system
    middle = ("nominal",) if system.is_steady else ("nominal min", "nominal max")
    rows: Rows = [("signal", "lowest", *middle, "highest", "% of swing")]
    for key, share in band.shares.items():
        nominal = (np.min(band.nominal[key]), np.max(band.nominal[key]))[: len(middle)]
        figures = np.array([band.low[key].min(), *nominal, band.high[key].max()]) / unit_of(system, key)[1]
        rows.append((heading(system, key), *figures.tolist(), float(f"{100 * share:.3g}")))
    return rows


def save_band(band: Band, folder: Path) -> list[Path]:
    from analog2spice.views.figures import png

    system, time, rows = band.nominal.system, band.nominal.time, band_rows(band)
    if time is not None:
        sides = {"low": band.low, "nominal": band.nominal.signals, "high": band.high}
        columns = {
            f"{name} {heading(system, key)}": side[key] / unit_of(system, key)[1]
            for key in band.low
            for name, side in sides.items()
        }
        rows = [("time [s]", *columns), *np.column_stack([time, *columns.values()]).tolist()]
    return write_files(folder, {"tolerance.csv": csv_text(rows), "tolerance.png": png(_band_figure(band))})


def _band_figure(band: Band) -> "Figure":
    from analog2spice.views.figures import literal, signal_panels, stacked, time_axis

    result, system, shares = band.nominal, band.nominal.system, band.shares
    label = f"{band.runs - len(band.failed):,} copies"
    if result.time is None:
        keys = sorted(shares, key=lambda key: shares[key])[-_MOST_BARS:]
        figure, (panel,) = stacked(system.title, 1, height=1.5 + 0.2 * len(keys))
        panel.barh([literal(key) for key in keys], [100 * shares[key] for key in keys])
        panel.set_xlabel(f"largest error in {label} [% of swing]")
        return figure
    keys = [key for key in worth_plotting(result) if key in shares] or list(shares)[:1]
    figure, panels = signal_panels(system, keys)
    for panel, key in zip(panels, keys, strict=True):
        size = unit_of(system, key)[1]
        panel.fill_between(
            result.time, band.low[key] / size, band.high[key] / size, color="#f5b971", label=label
        )
        panel.plot(result.time, result[key] / size, linewidth=0.8, label="nominal")
        panel.margins(x=0)
    panels[0].legend(frameon=False, fontsize=8)
    time_axis(panels, system)
    return figure


def resonance_rows(response: Response) -> Rows:
    unit, size = response.system.display_unit("linear_resistance")
    rows: Rows = [("frequency [Hz]", "period [s]", f"height [{unit}]")]
    for peak in response.resonances:
        rows.append((peak.frequency, peak.period, "too sharp" if peak.height is None else peak.height / size))
    return rows


def save_response(response: Response, folder: Path) -> list[Path]:
    from analog2spice.views.figures import literal, png, stacked

    unit, size = response.system.display_unit("linear_resistance")
    magnitude, phase = np.abs(response.impedance) / size, np.angle(response.impedance, deg=True)
    figure, (upper, lower) = stacked(response.system.title, 2, height=2.8)
    upper.loglog(response.frequency, np.maximum(magnitude, 1e-30), linewidth=1.2)
    upper.set_title(
        literal(f"head at {response.node} for a flow pushed in at {response.source}"), fontsize=10
    )
    upper.set_ylabel(f"magnitude [{unit}]")
    upper.margins(x=0)
    bottom, top = upper.get_ylim()
    upper.set_ylim(bottom, top * (top / bottom) ** 0.3)
    for peak in response.resonances[:_MOST_LABELLED]:
        top = magnitude[np.abs(response.frequency - peak.frequency).argmin()]
        upper.annotate(
            f" {peak.frequency:.4g} Hz", (peak.frequency, top), fontsize=7, rotation=90, ha="center"
        )
    lower.semilogx(response.frequency, phase, linewidth=1.2)
    lower.set(xlabel="frequency [Hz]", ylabel="phase [°]", ylim=(-190, 190), yticks=range(-180, 181, 90))
    table = np.column_stack([response.frequency, magnitude, phase]).tolist()
    files: dict[str, str | bytes] = {
        "response.cir": response.netlist,
        "response.csv": csv_text([("frequency [Hz]", f"magnitude [{unit}]", "phase [deg]"), *table]),
        "resonances.csv": csv_text(resonance_rows(response)),
        "response.png": png(figure),
    }
    return write_files(folder, files)
