"""A resistance curve as a table and a plot."""

import math
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from analog2spice.results.output.csv_text import csv_text
from analog2spice.results.output.files import write_files
from analog2spice.results.output.tables import Rows, heading, unit_of
from analog2spice.studies.resistance import Curve

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def subject(curve: Curve) -> str:
    return f"node {curve.node!r}" if curve.pump is None else f"pump {curve.pump!r}"


def duty_text(curve: Curve) -> str:
    assert curve.duty
    units = map(curve.system.display_unit, ("flow", "head"))
    return " at ".join(
        f"{value / size:.5g} {unit}" for value, (unit, size) in zip(curve.duty, units, strict=True)
    )


def curve_rows(curve: Curve, signals: bool = False) -> Rows:
    """A row for each flow; with `signals`, also every head and flow in the system."""
    system = curve.system
    columns = [("", "flow", curve.flow), ("system ", "head", curve.head)]
    if curve.pump_head is not None:
        columns.append(("pump ", "head", curve.pump_head))
    if signals:
        columns += [("", key, values) for key, values in curve.signals.items()]
    table = np.column_stack([values / unit_of(system, key)[1] for _, key, values in columns]).tolist()
    headings = [owner + heading(system, key) for owner, key, _ in columns]
    return [headings, *([None if math.isnan(cell) else cell for cell in row] for row in table)]


def curve_plot(curve: Curve) -> "Figure":
    from analog2spice.views.figures import legend_beside, literal, stacked

    system = curve.system
    flow_size, head_size = (unit_of(system, kind)[1] for kind in ("flow", "head"))
    figure, (panel,) = stacked(system.title, 1, height=4.2)
    panel.set_title(literal(f"the resistance curve at {subject(curve)}"), fontsize=10)
    panel.plot(curve.flow / flow_size, curve.head / head_size, ".-", markersize=4, label="system")
    if curve.pump_head is not None:
        panel.plot(curve.flow / flow_size, curve.pump_head / head_size, label="pump")
    if curve.duty and curve.flow[0] <= curve.duty[0] <= curve.flow[-1]:
        flow, head = curve.duty[0] / flow_size, curve.duty[1] / head_size
        panel.plot(flow, head, "ko", label="duty point:\n" + duty_text(curve).replace(" at ", "\n"))
        if curve.pump and system.pump[curve.pump].power:  # Its head soars towards zero flow.
            heads = curve.head / head_size
            panel.set_ylim(min(0, heads.min()), max(2.5 * head, 1.05 * heads.max()))
    panel.set(xlabel=heading(system, "flow"), ylabel=heading(system, "head"))
    panel.margins(x=0.01)
    legend_beside(panel)
    return figure


def save_curve(curve: Curve, folder: Path) -> list[Path]:
    from analog2spice.views.figures import png

    table, plot = csv_text(curve_rows(curve, signals=True)), png(curve_plot(curve))
    return write_files(folder, {"curve.cir": curve.netlist, "curve.csv": table, "curve.png": plot})
