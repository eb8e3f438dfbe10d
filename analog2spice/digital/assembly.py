"""A network's equations: for the steady state, and for one implicit step in time."""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from analog2spice.digital.equations import Equations, Row
from analog2spice.digital.network import Branch, LineEnd, Network, Place
from analog2spice.digital.newton import Newton
from analog2spice.errors import SimulationError
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.laws.expressions import Expr, as_expr, substitute, variable
from analog2spice.system.laws.law import FLOW, FROM_HEAD, HEAD, INFLOW, TO_HEAD, State

_BASE, _SPAN, _METER = variable("_base"), variable("_span"), variable("_meter")
_TO_FLOW = variable("to_flow")
# The least slope of a link's loss, as a share of the typical impedance.
_LEAST_SLOPE = 1e-11


class Assembly:
    """While `running`, each stored value x obeys x = base + span·dx/dt, with the rate taken at the end.

    The caller's choice of `bases` and `spans` makes that Euler's method, the trapezoidal rule or a
    backward difference. At an elastic pipe's end, the base is the characteristic that arrives there.
    """

    def __init__(self, network: Network, running: bool, ends: Sequence[LineEnd] = ()) -> None:
        self.network, self._running = network, running
        self._ends = dict(zip((branch.slots["flow"] for branch, _ in network.lines), ends, strict=False))
        size = network.size
        # The unknowns that have a rate of change, and those of them that can settle in next to no time.
        self.stored: list[int] = []
        self.stiff: list[int] = []
        rows = dict(row for place in network.places for row in self._place_rows(place))
        rows |= dict(row for branch in network.branches for row in self._branch_rows(branch))
        rows |= dict(
            row for each in network.controls for row in self._state_rows(each.law.states, each.slots)
        )
        for number, expr, slots in network.meters:
            rows[number] = Row(_METER - expr, {**slots, _METER.name: number})
        self._rows = [self._with_running(rows[number]) for number in range(size)]
        self.equations = self.over_same_values(self._rows)
        values = self.equations.values
        self.unknowns, self.bases, self.spans = (values[n * size : (n + 1) * size] for n in range(3))
        self.impedances = np.zeros(size)
        self.impedances[[branch.slots["flow"] for branch in network.branches]] = network.context.impedance
        self.newton = Newton(self.equations, network.scales.copy(), _LEAST_SLOPE * self.impedances)

    def over_same_values(self, rows: Sequence[Row]) -> Equations:
        """Other equations, whose values are laid out as this assembly's are."""
        size = self.network.size
        equations = Equations([self._with_running(row) for row in rows], size, 3 * size + 1)
        equations.values[3 * size] = self._running
        return equations

    def _with_running(self, row: Row) -> Row:
        return row._replace(slots={**row.slots, "running": 3 * self.network.size})

    def start_from(self, steady: Array) -> None:
        self.unknowns[:] = self.bases[:] = steady

    def settle(self, time: float, tolerance: float) -> None:
        """Solve for the end of a step, starting from the present unknowns."""
        self.equations.set_time(time)
        if not self.converges(tolerance):
            raise self.failure(time)

    def converges(self, tolerance: float) -> bool:
        """Newton's method; where valves or cavities keep switching each other, a slow approach first."""
        if self.newton.solve(tolerance) or (self.stiff and self._converges_by_degrees(tolerance)):
            return True
        network, stiffness = self.network, self.impedances.copy()
        for part in network.parts if not self._running else ():
            stiffness[[part.slots[state.name] for state in part.law.states]] = -1
        free = [place.slots["head"] for place in network.places if place.law.head is None]
        stiffness[free] = 1e-3 / network.context.impedance
        self.newton.relax(stiffness, rounds=150)
        return self.newton.solve(tolerance)

    def _converges_by_degrees(self, tolerance: float) -> bool:
        """Let the stiff states move for a growing share of the step, so as to follow them round corners."""
        spans, done, stride = self.spans[self.stiff], 0.0, 1e-9
        for _ in range(150):
            self.spans[self.stiff] = spans * min(done + stride, 1)
            done, stride = (done + stride, 4 * stride) if self.newton.solve(tolerance) else (done, stride / 8)
            if done >= 1 or stride < 1e-14:
                break
        self.spans[self.stiff] = spans
        return done >= 1

    def failure(self, time: float) -> SimulationError:
        return SimulationError(
            f"the digital solver found no solution at {time:.6g} s, near {self.worst_element()}; "
            "make the event there less abrupt, or check that element's values"
        )

    def response(self, numbers: NDArray[np.int_], shifts: Array) -> Array:
        """How far every unknown of the latest solution would move if the chosen bases were shifted."""
        size, by_base = self.network.size, self._by_base
        by_base.values[:] = self.equations.values
        moved = np.zeros(2 * size)
        moved[size + numbers] = shifts
        pushes = np.bincount(by_base.rows, by_base()[1] * moved[by_base.columns], size)
        return -self.newton.inverse(pushes.astype(float))

    @cached_property
    def _by_base(self) -> Equations:
        return Equations(self._rows, 2 * self.network.size, 3 * self.network.size + 1)

    def worst_element(self) -> str:
        return self.network.owners[self.newton.worst_row()]

    def _stepped(self, number: int, expr: Expr, slots: dict[str, int]) -> tuple[int, Row]:
        size = self.network.size
        return number, Row(expr, {**slots, _BASE.name: size + number, _SPAN.name: 2 * size + number})

    def _place_rows(self, place: Place) -> Iterator[tuple[int, Row]]:
        law, slots = place.law, place.slots
        yield from self._state_rows(law.states, slots)
        if law.head is None:
            yield slots["head"], Row(law.demand, slots, place.flows)
            return
        yield slots["inflow"], Row(law.demand + INFLOW, slots, place.flows)
        yield slots["head"], Row(HEAD - law.head, slots)

    def _branch_rows(self, branch: Branch) -> Iterator[tuple[int, Row]]:
        law, slots = branch.law, branch.slots
        yield from self._state_rows(law.states, slots)
        if branch.line and self._running:
            # The span is the share of what leaves one end that reaches the other within the same step.
            assert law.loss is not None
            end, impedance = self._ends[slots["flow"]], branch.line.stretch.impedance
            loss = end.share * law.loss + end.resistance * FLOW
            near, far = FROM_HEAD - loss, TO_HEAD + substitute(loss, {FLOW.name: _TO_FLOW})
            entering, leaving = FLOW - end.conductance * near, _TO_FLOW + end.conductance * far
            backward = near - impedance * entering, far - impedance * leaving
            forward = far + impedance * leaving, near + impedance * entering
            yield self._stepped(slots["flow"], _BASE + _SPAN * backward[1] - backward[0], slots)
            yield self._stepped(slots["to_flow"], forward[0] - _BASE - _SPAN * forward[1], slots)
        elif law.inertance and self._running:
            self.stored.append(slots["flow"])
            pushing = FROM_HEAD - law.inertance * (FLOW - _BASE) / _SPAN
            yield self._stepped(slots["flow"], substitute(law.residual, {FROM_HEAD.name: pushing}), slots)
        else:
            yield slots["flow"], Row(law.residual if self._running else law.starting_residual, slots)
            if branch.line:
                yield slots["to_flow"], Row(_TO_FLOW - FLOW, slots)

    def _state_rows(self, states: Sequence[State], slots: dict[str, int]) -> Iterator[tuple[int, Row]]:
        for state in states:
            number = slots[state.name]
            if not self._running:
                yield number, Row(-state.steady_drive, slots)
                continue
            if state.drive is not None:
                self.stored.append(number)
            if state.stiff:
                self.stiff.append(number)
            change = as_expr(0) if state.drive is None else _SPAN * state.drive / state.capacity
            yield self._stepped(number, variable(state.name) - _BASE - change, slots)
