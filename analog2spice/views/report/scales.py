"""The scale table. How much of its range each amplifier or tube used is measured from the run's vectors."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from analog2spice.circuits.opamp.patch import Patch
from analog2spice.circuits.tube.mask import MOST_CURRENT
from analog2spice.system.signals import parsed
from analog2spice.views.report.run import Run, figure
from analog2spice.views.report.tables import left_out
from analog2spice.views.schematics.lettering import electrical_unit, spoken, unit_kind

_MOST_ROWS = 150


@dataclass(frozen=True)
class Scale:
    """`use` is the peak in per cent of the range, for whatever has a range."""

    name: str
    what: str
    scale: str
    peak: str
    use: float | None = None


def scale_table(run: Run) -> tuple[list[Scale], str]:
    """The rows, and a note on those left out."""
    rows = list(_units(run, run.patch)) if run.patch else [*_meters(run), *_tubes(run)]
    by_use = sorted(rows, key=lambda row: -(100 if row.use is None else row.use))
    kept = set(by_use[: _MOST_ROWS - 20] + by_use[-20:])
    shown = [row for row in rows if row in kept]
    return shown, left_out(len(rows), len(shown), "rows", "The fullest and the emptiest are kept.")


def _peak(run: Run, vector: str) -> float:
    """A computer that settles to a steady state is read once it has settled."""
    values = run.result._vectors[vector]
    return float(np.abs(values[-1:] if run.system.is_steady else values).max())


def _units(run: Run, patch: Patch) -> Iterator[Scale]:
    for part in run.circuit.parts:
        for unit in (unit for unit in patch.units if unit.owner == (part.kind, part.element)):
            peak = _peak(run, patch.vectors[unit.name])
            what, scale = f"{unit_kind(unit)} in {part.element}", ", ".join(run.scales(unit))
            use = 100 * peak / patch.machine.range
            yield Scale(unit.name, what, scale, f"{figure(peak, 4)} V", use)


def _meters(run: Run) -> Iterator[Scale]:
    """These circuits have one scale for all signals of a kind."""
    groups = defaultdict(list)
    for key in parsed(run.circuit.probes):
        if key.is_reported and (probe := run.probe(key)):
            groups[key.kind, probe.scale, probe.exponent, electrical_unit(probe)].append((key, probe.vector))
    for (kind, scale, exponent, unit), members in groups.items():
        peak, key = max((_peak(run, vector), key) for key, vector in members)
        text = f"1 {unit} = {run.amount(scale, key.quantity)}"
        if exponent != 1:
            text = f"{kind} = {run.amount(scale, key.quantity)} × √(current in A)"
        yield Scale(f"any {spoken(kind)}", f"largest at {key.element}", text, f"{figure(peak, 4)} {unit}")


def _tubes(run: Run) -> Iterator[Scale]:
    for stage in run.stages:
        amperes = _peak(run, stage.vectors["return"]) / stage.setting.sense_resistance
        scale = f"1 V = {run.amount(stage.setting.head_per_volt, 'head')}"
        peak = f"{figure(1000 * amperes, 4)} mA"
        yield Scale(stage.label, "6G6 triode", scale, peak, 100 * amperes / MOST_CURRENT)
