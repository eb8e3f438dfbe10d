"""Newton's method for equations with kinks: check valves, shut valves and tables."""

import math
from collections.abc import Callable

import numpy as np
from scipy.linalg.lapack import dgetrf, dgetrs
from scipy.sparse import csc_matrix
from scipy.sparse.linalg import splu

from analog2spice.digital.equations import Equations
from analog2spice.system.laws.evaluation import Array

# A small matrix is factored as a dense one, which spares the overhead of the sparse solver.
_DENSE_UP_TO = 90
# A residual this small, beside the terms of its equation, is rounding.
_ROUNDING = 2e-15


class Newton:
    """Solves `equations` in place. `scales` is a typical size for each unknown.

    `floor` is added to the Jacobian's diagonal, which changes the path but not the solution. It keeps a
    loop of still water, where no loss has any slope, from making the matrix singular.
    """

    def __init__(self, equations: Equations, scales: Array, floor: Array) -> None:
        self.equations, self.scales, self.floor = equations, scales, floor
        size = self._size = equations.size
        self.unknowns = equations.values[:size]
        places = np.concatenate([equations.columns * size + equations.rows, np.arange(size) * (size + 1)])
        self._places, self._entries = places, np.zeros(0)
        if size > _DENSE_UP_TO:
            filled, self._places = np.unique(places, return_inverse=True)
            self._pattern = (filled % size, np.searchsorted(filled, np.arange(size + 1) * size))
        # A large Jacobian is factored afresh only once an entry has changed by more than this share.
        self.same_slope = 1e-7
        # Applies the inverse of the latest Jacobian.
        self.inverse: Callable[[Array], Array] = lambda right: right * math.nan

    def solve(self, tolerance: float) -> bool:
        """True once a step is below `tolerance` of the scales. On failure the unknowns are put back."""
        start = self.unknowns.copy()
        for search in (False, True):
            if self._iterate(tolerance, search):
                return True
            self.unknowns[:] = start
        return False

    def relax(self, stiffness: Array, rounds: int) -> None:
        """Creep towards a stable solution, as if each unknown had an inertia that fades away."""
        for share in np.geomspace(10, 1e-6, rounds):
            residual, slopes = self.equations()
            sizes = self._term_sizes(slopes) / self.scales
            self._factor(slopes, self.floor + share * np.where(stiffness < 0, sizes, stiffness))
            step = self.inverse(residual)
            if np.isfinite(step).all():
                self.unknowns -= step / max(1.0, np.abs(step / self.scales).max())

    def worst_row(self) -> int:
        residual, slopes = self.equations()
        return int(np.argmax(np.abs(residual) / self._term_sizes(slopes)))

    def _iterate(self, tolerance: float, search: bool) -> bool:
        previous, previous_size = self.scales, math.inf
        for count in range(200 if search else 60):
            residual, slopes = self.equations()
            self._factor(slopes, self.floor)
            step = self.inverse(residual)
            relative = step / self.scales
            size = np.abs(relative).max()
            if size <= tolerance:
                self.unknowns -= step
                return True
            if not math.isfinite(size):
                return False
            if size > 0.4 * previous_size:
                if (np.abs(residual) <= _ROUNDING * self._term_sizes(slopes)).all():
                    return True
                # Full steps hop to and fro across a square root or a kink; half of one lands between.
                if not search and relative @ previous < -0.6 * (previous @ previous):
                    step *= 0.5
            if search:
                step *= self._step_length(step, residual, slopes, count)
            self.unknowns -= step
            previous, previous_size = step / self.scales, size
        return False

    def _step_length(self, step: Array, residual: Array, slopes: Array, count: int) -> float:
        """The longest of 1, 1/2, 1/4... that lowers the residual; at a kink none may, so push across."""
        start, sizes = self.unknowns.copy(), self._term_sizes(slopes)
        before = np.linalg.norm(residual / sizes)
        for length in 0.5 ** np.arange(12):
            self.unknowns[:] = start - length * step
            if np.linalg.norm(self.equations()[0] / sizes) < (1 - 0.25 * length) * before:
                break
        else:
            length = 0.3 ** (count % 4)
        self.unknowns[:] = start
        return float(length)

    def _term_sizes(self, slopes: Array) -> Array:
        terms = np.abs(slopes) * np.maximum(self.scales, np.abs(self.unknowns))[self.equations.columns]
        return np.asarray(np.bincount(self.equations.rows, terms, self._size) + 1e-300, dtype=float)

    def _factor(self, slopes: Array, diagonal: Array) -> None:
        size, weights = self._size, np.concatenate([slopes, diagonal])
        if size <= _DENSE_UP_TO:
            matrix = np.bincount(self._places, weights, size * size).reshape(size, size).T
            factors, pivots, _ = dgetrf(matrix, overwrite_a=True)
            self.inverse = lambda right: dgetrs(factors, pivots, right)[0]
            return
        entries = np.bincount(self._places, weights).astype(float, copy=False)
        if (
            len(self._entries)
            and (np.abs(entries - self._entries) <= self.same_slope * np.abs(entries)).all()
        ):
            return
        self._entries = entries
        try:
            self.inverse = splu(csc_matrix((entries, *self._pattern), shape=(size, size))).solve
        except RuntimeError:
            self.inverse = lambda right: right * math.nan
