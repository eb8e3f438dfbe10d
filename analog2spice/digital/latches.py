"""Latches, which switch between one step and the next."""

import numpy as np

from analog2spice.digital.assembly import Assembly
from analog2spice.digital.equations import Row
from analog2spice.system.laws.expressions import variable, where
from analog2spice.system.laws.law import Latch


class Latches:
    def __init__(self, assembly: Assembly) -> None:
        self._assembly = assembly
        rows = {
            part.slots[state.name]: Row(
                where(state.set, 1, where(state.reset, 0, variable(state.name))), part.slots
            )
            for part in assembly.network.parts
            for state in part.law.states
            if isinstance(state, Latch)
        }
        self._slots = np.array(list(rows), dtype=int)
        self._wanted = assembly.over_same_values(list(rows.values()))
        self.schedules = self._wanted.schedules

    def due(self, time: float) -> bool:
        """Whether any would switch, at the present unknowns."""
        if not len(self._slots):
            return False
        unknowns = self._assembly.unknowns
        self._wanted.values[: len(unknowns)] = unknowns
        self._wanted.set_time(time)
        self._next = np.round(self._wanted()[0])
        return bool((self._next != np.round(unknowns[self._slots])).any())

    def switch(self, time: float) -> None:
        """One latch may set another, so this takes several rounds."""
        for _ in range(2 * len(self._slots)):
            if not self.due(time):
                return
            self._assembly.unknowns[self._slots] = self._assembly.bases[self._slots] = self._next
