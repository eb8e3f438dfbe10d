"""Signals measured from their operating level, as a surge tank's is from the lake's.

A constant costs a resistor and a potentiometer, and takes up range that a real amplifier's offsets then
count against. Wherever only summing junctions read a signal, they can take its constant part instead.
"""

import math
from collections import defaultdict
from collections.abc import Container, Mapping
from dataclasses import replace

from analog2spice.circuits.opamp.blocks import SUMMING, Block, Linear
from analog2spice.circuits.opamp.ranging import Span

_SHIFTABLE = ("summer", "integrator", "implicit", "source")
# A signal that fills this many times more of its range is worth one more constant.
_WORTH_A_CONSTANT = 4
# No level is credited with shrinking a signal further than this.
_SMALLEST = 1e-4
# One block's level changes its neighbours' constants, so each block is visited this many times.
_SWEEPS = 3


class Levels:
    """Changes `blocks` and `reported` in place. The `fixed` blocks stay, and stay measured from zero."""

    def __init__(self, blocks: list[Block], reported: dict[str, Linear], fixed: Container[Block]) -> None:
        self._blocks, self._reported, self._fixed = blocks, reported, fixed
        self._users: dict[Block, list[Block]] = defaultdict(list)
        for block in blocks:
            for source in _sum_of(block).terms:
                self._users[source].append(block)

    def bypass_constants(self) -> None:
        """A constant, or a summer that only adds one to a signal, needs no unit to be read or summed."""
        for block in [block for block in self._blocks if block not in self._fixed]:
            if block.is_constant:
                self._bypass(block, Linear({}, block.data.values[0]))
            elif block.kind == "summer" and len(block.inputs) < 2:
                self._bypass(block, _sum_of(block))

    def _bypass(self, block: Block, value: Linear) -> None:
        self._report(block, value)
        for user in [user for user in self._users[block] if user.kind in SUMMING]:
            total = _replaced(_sum_of(user), block, value)
            user.inputs, user.constant = total.inputs, total.constant
            self._users[block].remove(user)
            for source in value.terms:
                others = [other for other in self._users[source] if other is not user]
                self._users[source] = others + [user] * (source in total.terms)
        if not self._users[block]:
            self._blocks.remove(block)
            for source in value.terms:
                self._users[source].remove(block)

    def choose(self, spans: Mapping[Block, Span]) -> dict[Block, Span]:
        """Give each block that can have one its level. Returns the spans, measured from those levels."""
        free = [
            block
            for block in self._blocks
            if block.kind in _SHIFTABLE
            and block not in self._fixed
            and all(user.kind in SUMMING and user is not block for user in self._users[block])
        ]

        def span(block: Block) -> Span:
            return spans[block][0] - block.level, spans[block][1] - block.level

        for block in free * _SWEEPS:
            self.shift(block, self._best_shift(block, *span(block)))
        return {block: span(block) for block in self._blocks}

    def _best_shift(self, block: Block, low: float, high: float) -> float:
        """Of the levels that cancel a constant, the one that leaves fewest and wastes least range."""
        own = block.data.values[0] if block.kind == "source" else block.start
        cancelling = [block.constant if block.kind == "summer" else own]
        cancelling += [-user.constant / _sum_of(user).terms[block] for user in self._users[block]]
        least = _SMALLEST * max(-low, high) or 1.0

        def cost(level: float) -> float:
            constants = sum(bool(_sum(level, -other)) for other in cancelling)
            return constants + math.log(max(level - low, high - level, least), _WORTH_A_CONSTANT)

        return min([0.0, *cancelling], key=cost)

    def shift(self, block: Block, level: float) -> None:
        if not level:
            return
        if block.kind == "source":
            block.data = replace(block.data, values=tuple(value - level for value in block.data.values))
        elif block.kind == "summer":
            block.constant = _sum(block.constant, -level)
        else:
            block.start = _sum(block.start, -level)
        block.level += level
        for user in self._users[block]:
            user.constant = _sum(user.constant, _sum_of(user).terms[block] * level)
        self._report(block, Linear({block: 1.0}, level))

    def _report(self, block: Block, value: Linear) -> None:
        self._reported.update({key: _replaced(old, block, value) for key, old in self._reported.items()})


def _sum_of(block: Block) -> Linear:
    return Linear({source: weight for weight, source in block.inputs}, block.constant)


def _replaced(total: Linear, block: Block, value: Linear) -> Linear:
    if block not in total.terms:
        return total
    others = {source: weight for source, weight in total.terms.items() if source is not block}
    added = value.times(total.terms[block])
    return replace(Linear(others).plus(added), constant=_sum(total.constant, added.constant))


def _sum(first: float, second: float) -> float:
    """Exactly zero where they cancel but for round-off."""
    return 0.0 if math.isclose(first, -second, rel_tol=1e-9) else first + second
