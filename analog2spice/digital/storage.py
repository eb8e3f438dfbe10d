"""Shafts, rigid columns and stored volumes, carried over the even steps of the method of characteristics."""

from typing import Literal

import numpy as np

from analog2spice.digital.assembly import Assembly
from analog2spice.digital.equations import Row
from analog2spice.errors import SimulationError
from analog2spice.system.laws.evaluation import Array

PumpBoundary = Literal["implicit", "explicit"]

# Of Newton's last step, as a share of the typical sizes: far below the error of a step in time.
_TOLERANCE = 1e-6
# A change per step that itself changes by more than this share marks a corner.
_CORNER = 0.3


class Storage:
    """Shaft speeds follow the chosen pump boundary, and all else the second-order backward difference.

    The trapezoidal rule would ring for ever where a rigid column meets a shut valve.
    """

    def __init__(self, assembly: Assembly, step: float, pumps: PumpBoundary) -> None:
        self._assembly, self._step, self._explicit = assembly, step, pumps == "explicit"
        network = assembly.network
        shafts = {
            branch.slots[state.name]: Row(state.drive / state.capacity, branch.slots)
            for branch in network.branches
            for state in branch.law.states
            if state.quantity == "speed" and state.drive is not None
        }
        self._shafts = np.array(list(shafts), dtype=int)
        self._accelerations = assembly.over_same_values(list(shafts.values()))
        # Pockets of vapour or air take Euler's step, which closes them with just the water that fills them.
        self._pockets = np.array(assembly.stiff, dtype=int)
        self._others = np.array(sorted({*assembly.stored} - {*shafts} - {*assembly.stiff}), dtype=int)
        self._change = np.zeros(len(self._others))
        self._noise = 1e-9 * network.scales[self._others]
        assembly.spans[self._pockets] = step

    def advance(self, time: float) -> None:
        """Solve the step that ends at `time`."""
        assembly, step, others = self._assembly, self._step, self._others
        assembly.bases[self._pockets] = assembly.unknowns[self._pockets]
        before = assembly.unknowns[others]
        assembly.bases[others], assembly.spans[others] = before + self._change / 3, 2 / 3 * step
        if len(self._shafts):
            self._turn_shafts(time)
        assembly.settle(time, _TOLERANCE)
        if not len(others):
            return
        change = assembly.unknowns[others] - before
        corners = abs(change - self._change) > _CORNER * abs(change) + self._noise
        if corners.any():
            # Just past a corner the history misleads, and would put a spike in the head.
            assembly.bases[others[corners]], assembly.spans[others[corners]] = before[corners], step
            assembly.settle(time, _TOLERANCE)
        self._change = assembly.unknowns[others] - before

    def _turn_shafts(self, time: float) -> None:
        """Every pump takes this one path: one that is driven at a set speed just has no acceleration."""
        assembly, step, shafts = self._assembly, self._step, self._shafts
        speeds = assembly.unknowns[shafts]
        # Just inside the step, so that a trip at its start counts for the whole of it.
        rates, stiffness = self._rates(time - 0.99 * step)
        if not self._explicit:
            # The trapezoidal rule; a shaft that settles within a step leans on the step's end instead.
            late = step * (1 - 1 / np.maximum(2, 2 * step * stiffness))
            assembly.bases[shafts], assembly.spans[shafts] = speeds + (step - late) * rates, late
            return
        if step * stiffness.max() > 2:
            raise SimulationError(
                f"at {time:.6g} s the speed of {assembly.network.owners[shafts[stiffness.argmax()]]} changes "
                f"too fast for the explicit boundary; use the implicit one, or a step below "
                f"{1 / stiffness.max():.2g} s"
            )
        # Modified Euler: predict the speeds, find the flows by Newton's method, and correct the speeds.
        assembly.bases[shafts] = speeds + step * rates
        assembly.settle(time, _TOLERANCE)
        assembly.bases[shafts] = speeds + step / 2 * (rates + self._rates(time)[0])

    def _rates(self, time: float) -> tuple[Array, Array]:
        """Each shaft's acceleration, and how steeply that falls with its speed."""
        equations, unknowns = self._accelerations, self._assembly.unknowns
        equations.values[: len(unknowns)] = unknowns
        equations.set_time(time)
        rates, slopes = equations()
        own = equations.columns == self._shafts[equations.rows]
        return rates, -np.bincount(equations.rows, slopes * own, len(rates)).astype(float)
