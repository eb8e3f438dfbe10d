"""The rails of a user's own circuit, measured by running it alone with its inputs overdriven."""

from itertools import pairwise

import numpy as np
from numpy.typing import NDArray

from analog2spice.circuits.own_circuits import instance_of
from analog2spice.circuits.power_up.build import bench_circuit, with_pins_at
from analog2spice.solving.power_up import Ending, power_up
from analog2spice.spice.circuit import Part
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.system import System

# On the test bench each input is moved down, and then up, by these multiples of its size.
_SHIFTS = (0.2, 0.4, 2, 4)
# A pin is on a rail if the next shift moves it by less than this share of its swing.
_FLAT = 3e-3
# Where a pin has a rail on one side only, its swing counts as this many times its size in the run.
_WIDEST = 30


def bench_runs(system: System, part: Part, ending: Ending) -> list[Array]:
    """For each input, the voltages at which the drive pins settle as it is shifted: a row for each shift."""
    nets = [f"x{part.name}.{pin}" for pin in instance_of(part).nodes]
    table, bench = system.subcircuit[part.element], bench_circuit(system, part.element)
    held = len(nets) - len(table.drives)
    start = np.array([ending.vectors[net] for net in nets[:held]])

    def drives(volts: Array) -> list[float]:
        end = power_up(with_pins_at(bench, volts))
        return [end.vectors[net] if end.settled else np.nan for net in nets[held:]]

    steps = np.diag(np.maximum(np.abs(start), 1))[held - len(table.inputs) :]
    shifts = [sign * shift for sign in (-1, 1) for shift in _SHIFTS]
    return [np.array([drives(start + shift * step) for shift in shifts]) for step in steps]


def at_rail(values: Array, benches: list[Array]) -> NDArray[np.bool_]:
    """Where a pin has a voltage that two shifts of an input both give it, though others move it."""
    there = np.zeros(len(values), bool)
    answering = [volts for volts in benches if _swing(volts) > 10 * _FLAT * np.nanmax([0, *np.abs(volts)])]
    for volts in answering:
        swing = min(_swing(volts), _WIDEST * max(np.abs(values).max(), 1))
        for pair in (pair for side in np.split(volts, 2) for pair in pairwise(side)):
            # A diode's clamp gives a little with each doubling of the overdrive.
            if (give := abs(pair[1] - pair[0])) <= _FLAT * swing:
                there |= np.abs(values - pair[0]) <= 3 * give + _FLAT * swing / 3
    if benches and not answering:
        # No shift brings it off its rail, unless it is the time that moves it.
        there[:] = np.ptp([*values, *np.concatenate(benches)]) <= 10 * _FLAT * np.abs(values).max()
    return there


def _swing(volts: Array) -> float:
    settled = volts[np.isfinite(volts)]
    return float(np.ptp(settled)) if len(settled) else 0.0
