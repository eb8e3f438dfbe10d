"""A tube set up for flow in both directions: it idles in the middle of its range and swings either way."""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from analog2spice.circuits.tube.mask import HALF_WIDTH, Mask, cut, limit_met
from analog2spice.circuits.tube.stage import Setting
from analog2spice.errors import InputError
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.laws.law import Context

# 4 to 36 mA and 100 to 300 V: within the thesis's plate curves, with the grid always negative.
STANDING_CURRENT, CURRENT_SWING = 0.020, 0.016
BUCKING_VOLTS, PLATE_SWING = 200.0, 100.0
# In ohms: it turns the standing current into 2 V, which is little beside the plate's voltage.
_SENSE_RESISTANCE = 100.0
# The mask covers this many times the flow of the ranging run, from which the tubes stray a little.
_HEADROOM = 1.5
# The mask's straight cuts, as an error in flow over the full flow: where the run is expected, and elsewhere.
_FINE, _COARSE = 5e-5, 1e-3
# Corners lie on a grid of this many steps each way from zero flow.
_STEPS = 2500
_TRIALS = 0.2 * np.logspace(-9, 0, 91)

Loss = Callable[[Array], Array]


class Cutting(NamedTuple):
    """The steps beyond the expected flows that are cut as finely as those, and the least cut further out."""

    margin: int
    stride: int


# A large network has so many masks that ngspice's time goes with their corners.
CAREFUL, QUICK = Cutting(75, 1), Cutting(2, 250)


def full_flow(loss: Loss, flows: Array, context: Context) -> float:
    """The flow at the ends of the mask. A pipe that is nearly still gets room for a small flow or loss."""
    trials = context.typical_flow * _TRIALS
    small = np.abs(loss(trials)) <= 0.05 * context.typical_head
    return _rounded_up(max(_HEADROOM * np.abs(flows).max(), trials[small].max(initial=trials[0])))


def two_way_setting(
    pipe: str, loss: Loss, full: float, flows: Array, caption: str, cutting: Cutting
) -> Setting | None:
    """The setting that makes `loss` for flows up to ±`full`. None where there is no loss to make."""
    least, most = float(flows.min()) / full, float(flows.max()) / full
    near = range(math.ceil(least * _STEPS) - cutting.margin, math.floor(most * _STEPS) + cutting.margin + 1)
    chosen = np.zeros(2 * _STEPS + 1, bool)
    chosen[:: cutting.stride] = chosen[max(near.start + _STEPS, 0) : near.stop + _STEPS] = True
    steps = np.flatnonzero(chosen) - _STEPS
    shares = steps / _STEPS
    losses = loss(full * shares)
    if not np.any(losses):
        return None
    head_per_volt = _rounded_up(np.abs(losses).max() / PLATE_SWING)
    currents, plates = STANDING_CURRENT + CURRENT_SWING * shares, BUCKING_VOLTS + losses / head_per_volt
    if limit := limit_met(currents, plates):
        raise InputError(f"pipe {pipe!r} does not fit the 6G6: {limit}; use --circuit direct")
    allowed = _allowed_volts(shares, plates, (near.start <= steps) & (steps < near.stop), most - least)
    # Both halves are cut outwards from a corner at zero flow, so that still water loses no head.
    x, y = cut(np.round(HALF_WIDTH * shares, 4), currents, plates, allowed, int(steps.searchsorted(0)))
    drawn = steps % max(cutting.stride, 50) == 0
    per_ampere = HALF_WIDTH / CURRENT_SWING
    return Setting(
        Mask(x, y, (caption,), "flow, as a plate current of 4 to 36 mA"),
        head_per_volt,
        _SENSE_RESISTANCE,
        origin=-per_ampere * STANDING_CURRENT,
        inches_per_ampere=per_ampere,
        left=-HALF_WIDTH,
        right=HALF_WIDTH,
        currents=currents[drawn],
        plates=plates[drawn],
    )


def _allowed_volts(shares: Array, plates: Array, expected: NDArray[np.bool_], swing: float) -> Array:
    """The error allowed in the plate voltage: least where the run is expected, and less for a small swing."""
    slopes = np.abs((plates[1:] - plates[:-1]) / (shares[1:] - shares[:-1]))
    slopes = np.concatenate([slopes[:1], (slopes[:-1] + slopes[1:]) / 2, slopes[-1:]])
    # At zero flow the curve is level, and no cut could follow it within a share of its slope.
    fine = np.maximum(_FINE * min(max(swing, 0.1), 1) * slopes, 1e-5)
    return np.where(expected, fine, np.maximum(_COARSE * slopes, 2e-4))


def _rounded_up(value: float) -> float:
    """To two figures, so that the netlist reads well."""
    step = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / step) * step:.2g}")
