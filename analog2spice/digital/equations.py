"""A set of expressions over one vector of values, with their sparse Jacobian."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from analog2spice.system.laws.evaluation import Array
from analog2spice.system.laws.expressions import Expr
from analog2spice.system.laws.kernels import Kernel, kernel_of
from analog2spice.system.schedule import Schedule

# With fewer rows of one form than this, plain floats are quicker than numpy.
_WORTH_AN_ARRAY = 12


class Row(NamedTuple):
    """An expression, plus weighted unknowns. `slots` says where each variable is in the vector."""

    expr: Expr
    slots: Mapping[str, int]
    linear: Sequence[tuple[int, float]] = ()


class Equations:
    """`values` holds the unknowns, then what the caller sets, then the constants and schedules."""

    def __init__(self, rows: Sequence[Row], unknown_count: int, slot_count: int) -> None:
        self.size = len(rows)
        values = [0.0] * slot_count
        self.schedules: dict[Schedule, int] = {}
        groups: dict[Kernel, list[tuple[int, list[int]]]] = defaultdict(list)
        for number, row in enumerate(rows):
            unknowns = {name for name, slot in row.slots.items() if slot < unknown_count}
            kernel, inputs = kernel_of(row.expr, unknowns)
            slots = []
            for source in inputs:
                if isinstance(source, str):
                    slots.append(row.slots[source])
                elif isinstance(source, Schedule):
                    slots.append(self.schedules.setdefault(source, len(values)))
                    values.append(source.at(0))
                else:
                    slots.append(len(values))
                    values.append(source)
            groups[kernel].append((number, slots))
        self.values = np.array(values)
        self._lay_out(groups, rows, unknown_count)

    def _lay_out(
        self, groups: Mapping[Kernel, list[tuple[int, list[int]]]], rows: Sequence[Row], unknown_count: int
    ) -> None:
        """Give every kernel's results a place in one buffer, and note the row and column of each."""
        places: list[tuple[int, int]] = []  # Column -1 stands for the row's value.
        gathered: list[int] = []
        self._singles: list[tuple[Kernel, slice]] = []
        self._batches = []
        for kernel, members in sorted(groups.items(), key=lambda group: len(group[1])):
            results = [
                [(number, column) for column in (-1, *slots) if column < unknown_count]
                for number, slots in members
            ]
            if len(members) < _WORTH_AN_ARRAY:
                for (_, slots), result in zip(members, results, strict=True):
                    self._singles.append((kernel, slice(len(gathered), len(gathered) + len(slots))))
                    gathered += slots
                    places += result
            else:
                self._batches.append((kernel, np.array([slots for _, slots in members]).T, len(places)))
                places += [place for same_result in zip(*results, strict=True) for place in same_result]
        self._gathered = np.array(gathered, dtype=int)
        linear = [(number, *term) for number, row in enumerate(rows) for term in row.linear]
        self._linear_rows, self._linear_columns = np.array([t[:2] for t in linear], int).reshape(-1, 2).T
        self._weights = np.array([weight for _, _, weight in linear])
        self._buffer = np.concatenate([np.zeros(len(places)), self._weights])
        at_rows, at_columns = np.array(places + [term[:2] for term in linear], int).reshape(-1, 2).T
        self._value_places = np.flatnonzero(at_columns < 0)[np.argsort(at_rows[at_columns < 0])]
        self._slope_places = np.flatnonzero(at_columns >= 0)
        # The Jacobian's pattern. Slopes that share a place add up.
        self.rows, self.columns = at_rows[self._slope_places], at_columns[self._slope_places]

    def set_time(self, time: float) -> None:
        for schedule, slot in self.schedules.items():
            self.values[slot] = schedule.at(time)

    def __call__(self) -> tuple[Array, Array]:
        """The value of each row, and the slopes at `rows` and `columns`."""
        values, buffer = self.values, self._buffer
        inputs = values[self._gathered].tolist()
        results: list[float] = []
        for kernel, span in self._singles:
            try:
                results += kernel.for_floats(*inputs[span])
            except (ArithmeticError, ValueError):
                # The fault may lie in a branch that is not taken, and numpy carries on past it.
                results += kernel.for_arrays(*np.array(inputs[span]))
        buffer[: len(results)] = results
        for kernel, slots, start in self._batches:
            count = slots.shape[1]
            for number, result in enumerate(kernel.for_arrays(*values[slots])):
                buffer[start + number * count : start + (number + 1) * count] = result
        sums = np.bincount(self._linear_rows, self._weights * values[self._linear_columns], self.size)
        return buffer[self._value_places] + sums, buffer[self._slope_places]
