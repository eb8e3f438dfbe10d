"""Memory and switching, from which controls are made.

A condition is a margin, and is true while that is positive. So AND is the least of several margins, OR the
greatest, and NOT a change of sign.
"""

from dataclasses import dataclass, field, replace
from functools import reduce
from typing import TypeVar

from analog2spice.system.laws.expressions import (
    Expr,
    as_expr,
    clip,
    maximum,
    minimum,
    parameter,
    variable,
    where,
)
from analog2spice.system.laws.law import Context, Latch, Law, State

AnyLaw = TypeVar("AnyLaw", bound=Law)

ALWAYS, NEVER = as_expr(1), as_expr(-1)
# A step's error in a master reveals a switch that the solver did not foresee.
_ERROR = 1e-3


@dataclass(frozen=True)
class Master(State):
    """The half of a flip-flop that remembers."""

    latch: Latch = field(kw_only=True)


def all_of(*conditions: Expr) -> Expr:
    telling = [each for each in conditions if each != ALWAYS]
    return NEVER if NEVER in telling else reduce(minimum, telling) if telling else ALWAYS


def any_of(*conditions: Expr) -> Expr:
    telling = [each for each in conditions if each != NEVER]
    return ALWAYS if ALWAYS in telling else reduce(maximum, telling) if telling else NEVER


def unless(condition: Expr) -> Expr:
    return NEVER if condition == ALWAYS else ALWAYS if condition == NEVER else -condition


def contact(latch: str) -> Expr:
    """1 while a latch is set, and 0 while it is not. In a circuit it passes quickly from one to the other."""
    return clip(2 * variable(latch) - 0.5, 0, 1)


def is_set(latch: str) -> Expr:
    return variable(latch) - 0.5


def follower(name: str, target: Expr, start: float, context: Context) -> State:
    """A value that starts at `start` and then keeps up with `target`. No loop through it is algebraic."""
    own = variable(name)
    held = parameter(f"{name}_start", start) - own
    return State(name, "number", target - own, context.switching_time, held, start, stiff=True)


def with_flip_flops(law: AnyLaw, context: Context) -> AnyLaw:
    """The law with each latch made of two integrators, as a circuit needs it.

    The master holds its charge while neither condition is true, and the slave follows a comparator on it.
    So the master has passed its threshold for good before the slave moves anything that could undo the cause.
    """
    if not any(isinstance(state, Latch) for state in law.states):
        return law
    states: list[State] = []
    for state in law.states:
        if not isinstance(state, Latch):
            states.append(state)
            continue
        master, slave, time = variable(f"{state.name}_master"), variable(state.name), context.switching_time
        emptying = 0 if state.reset == NEVER else where(state.reset, -master, 0)
        charging = where(state.set, 1 - master, emptying)
        awaited = where(master - 0.5, state.reset, state.set)
        states += [
            Master(
                master.name,
                "number",
                charging,
                time,
                -master,
                threshold=awaited,
                tolerance=_ERROR,
                latch=state,
            ),
            State(slave.name, "number", where(master - 0.5, 1, 0) - slave, time, -slave, stiff=True),
        ]
    return replace(law, states=tuple(states))
