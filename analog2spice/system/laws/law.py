"""What an element tells the circuits and solvers about itself.

Besides the variables below and its own states, a law may read any element's head, flow or
output, by a variable with that signal's name: ``variable("head:vessel")``.
"""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

from analog2spice.system.analysis import AnalysisKind
from analog2spice.system.laws.expressions import (
    Expr,
    Role,
    as_expr,
    minimum,
    named,
    parameter,
    scheduled,
    signals_in,
    substitute,
    variable,
)
from analog2spice.system.laws.start import Start
from analog2spice.system.schedule import Schedule
from analog2spice.system.settings import Fluid, Simulation
from analog2spice.system.signals import Signal

# The share of the typical flow that a shut link passes, unless a circuit needs it to leak more.
TIGHT = 1e-7

# The stroke of a key that jumps, which is that of a step in a schedule.
_AT_ONCE = 1e-6

FLOW = variable("flow")
FROM_HEAD = variable("from_head")
TO_HEAD = variable("to_head")
DROP = FROM_HEAD - TO_HEAD
# The flow into a node's own storage, after its demand and outlets.
INFLOW = variable("inflow")
HEAD = variable("head")
# 0 while the starting steady state is found, 1 once time runs.
RUNNING = variable("running")


@dataclass(frozen=True, slots=True)
class Driven(Schedule):
    """Stands in for the schedule of a key whose value is an expression of signals.

    Its one point is the value at time zero. `reach` is the lowest and highest that the key may take.
    """

    signal: Expr
    reach: tuple[float, float]
    stroke_time: float

    @classmethod
    def over(cls, own: Schedule, reach: tuple[float, float], signal: Expr, stroke_time: float) -> "Driven":
        start, stroke_time = own.at(0), max(min(stroke_time, own.rise_time), _AT_ONCE)
        return cls((0.0,), (start,), signal, (min(start, *reach), max(start, *reach)), stroke_time)

    @property
    def lowest(self) -> float:
        return self.reach[0]

    @property
    def highest(self) -> float:
        return self.reach[1]

    @property
    def is_plain_number(self) -> bool:
        return False

    @property
    def rise_time(self) -> float:
        return self.stroke_time

    def until(self, time: float) -> Schedule:
        return self


@dataclass(frozen=True)
class Context:
    """The surroundings in which a law is written down."""

    fluid: Fluid
    simulation: Simulation
    elevations: Mapping[str, float]
    typical_head: float
    typical_flow: float
    # No circuit can be perfectly tight: a shut valve passes this share of the typical flow.
    leak: float
    # Tanks that start at a limit: water can only leave a full one, and only enter an empty one.
    full: frozenset[str] = frozenset()
    empty: frozenset[str] = frozenset()
    # Nodes that no source reaches but backwards through a PRV.
    unsupplied: frozenset[str] = frozenset()
    # The time constant of a latch or a follower, as a share of the run.
    quickness: float = 3e-8
    start: Start = field(default_factory=Start)

    @property
    def switching_time(self) -> float:
        return max(self.quickness * (self.simulation.duration or 1.0), self.analysis.switching_time)

    @property
    def analysis(self) -> AnalysisKind:
        return self.simulation.analysis

    @property
    def steady(self) -> bool:
        return self.simulation.duration is None

    @property
    def impedance(self) -> float:
        return self.typical_head / self.typical_flow

    @cached_property
    def shut_resistance(self) -> Expr:
        return parameter("shut_resistance", self.impedance / self.leak)

    @cached_property
    def shut(self) -> Expr:
        """The balance of a link that is shut."""
        return self.as_head(FLOW - DROP / self.shut_resistance)

    def as_head(self, flow: Expr) -> Expr:
        """A flow weighed so that it can be compared with a head."""
        return parameter("impedance", self.impedance) * flow

    def pressures(self, values: Mapping[str, Any]) -> dict[str, Any]:
        """The gauge pressure at each node that has an elevation, and a head among `values`."""
        heads = ((name, values.get(f"head:{name}"), z) for name, z in self.elevations.items())
        return {f"pressure:{name}": self.fluid.weight * (h - z) for name, h, z in heads if h is not None}

    def timed(self, name: str, schedule: Schedule, quantity: str = "number") -> Expr:
        """A schedule as this run sees it: in a steady state, its value at time zero."""
        if isinstance(schedule, Driven):
            return schedule.signal
        return parameter(name, schedule.at(0)) if self.steady else scheduled(name, schedule, quantity)


@dataclass(frozen=True)
class State:
    """A stored value x, read in expressions as ``variable(name)``: capacity·dx/dt = drive."""

    name: str
    quantity: str
    # None holds the value that the steady state gave it.
    drive: Expr | None
    capacity: float = 1.0
    # Zero in the steady state, and falling as x rises; the drive itself where not given.
    steady: Expr | None = None
    guess: float = 0.0
    # It settles far faster than anything that the results should show.
    stiff: bool = False
    # A margin at whose zero the drive changes abruptly, so that a solver must find that moment.
    threshold: Expr | None = None
    # The error that one step may make in it, where that is not the run's usual one.
    tolerance: float | None = None

    @property
    def capacity_name(self) -> str:
        return "time_constant" if self.quantity == "number" else "capacity"

    @property
    def steady_drive(self) -> Expr:
        drive = self.drive if self.steady is None else self.steady
        assert drive is not None, "a held state needs a steady condition"
        return drive


@dataclass(frozen=True)
class Latch(State):
    """A state that becomes 1 while `set` is positive, or else 0 while `reset` is. It starts at 0."""

    quantity: str = "number"
    drive: Expr | None = None
    set: Expr = field(kw_only=True)
    reset: Expr = field(kw_only=True)

    @property
    def steady_drive(self) -> Expr:
        return -variable(self.name)


@dataclass(frozen=True)
class Limit:
    """The law holds only while `margin` is not negative. A fatal limit refuses the result."""

    margin: Expr
    message: str
    fatal: bool = False


@dataclass(frozen=True, kw_only=True)
class Law:
    """What any element may have, and all that a control has. Each output becomes the signal KIND:ELEMENT."""

    states: tuple[State, ...] = ()
    outputs: Mapping[str, Expr] = field(default_factory=dict)
    limits: tuple[Limit, ...] = ()

    def expressions(self) -> Iterator[Expr | None]:
        for state in self.states:
            yield from (state.drive, state.steady)
            yield from (state.set, state.reset) if isinstance(state, Latch) else ()
        yield from self.outputs.values()
        yield from (limit.margin for limit in self.limits)

    def references(self) -> set[Signal]:
        """The signals that it reads by name."""
        return {name for expr in self.expressions() if expr for name in signals_in(expr)}


@dataclass(frozen=True)
class LinkLaw(Law):
    """from_head − to_head = loss + inertance·d(flow)/dt.

    A link that can shut also gives `balance`: an expression in metres that is zero where the law holds,
    rises with the flow, and has no steep slope. A law that cannot be solved for the loss gives it alone.
    """

    loss: Expr | None
    balance: Expr | None = None
    inertance: float = 0.0
    flow_guess: float = 0.0
    # The head that the inertia takes at time zero, where the flow is given then and is not the steady one.
    accelerating: Expr | None = None

    def expressions(self) -> Iterator[Expr | None]:
        yield from (self.loss, self.balance, *super().expressions())

    @property
    def residual(self) -> Expr:
        """Zero in steady flow."""
        if self.balance is not None:
            return self.balance
        assert self.loss is not None, "a law needs a loss or a balance"
        return self.loss - DROP

    @property
    def starting_residual(self) -> Expr:
        """Zero at time zero."""
        if self.accelerating is None:
            return self.residual
        return substitute(self.residual, {FROM_HEAD.name: FROM_HEAD - self.accelerating})

    def one_way(self, context: Context, direction: float = 1.0) -> "LinkLaw":
        """The same link behind an ideal check valve, which passes flow of the sign of `direction`, if any."""
        if not direction:
            return self

        def signed(expr: Expr) -> Expr:
            return expr if direction > 0 else -expr

        seat = named("seat", context.shut_resistance * minimum(signed(FLOW), 0), "head", Role.SEAT)
        return replace(
            self,
            loss=None if self.loss is None else self.loss + signed(seat),
            balance=signed(minimum(signed(self.residual), signed(context.shut))),
        )


def shut_law(context: Context) -> LinkLaw:
    return LinkLaw(context.shut_resistance * FLOW, context.shut)


@dataclass(frozen=True)
class Outlet:
    """A pressure-dependent way out of a node: a link from it to the fixed head `against`."""

    name: str
    law: LinkLaw
    against: float


@dataclass(frozen=True)
class NodeLaw(Law):
    """A node's `head` from its states and INFLOW; None where it stores nothing, so INFLOW is zero."""

    head: Expr | None = None
    demand: Expr = field(default=as_expr(0))
    outlets: tuple[Outlet, ...] = ()

    def expressions(self) -> Iterator[Expr | None]:
        yield from (self.head, self.demand, *super().expressions())
