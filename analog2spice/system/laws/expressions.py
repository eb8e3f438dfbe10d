"""The small algebra in which every hydraulic law is written once.

`operators` says what each kind of node means. `evaluation` computes an expression, `circuits.behavioural`
prints it as an ngspice source, and `circuits.opamp.lowering` turns it into computing blocks.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from typing import Any, Union

from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.formulas import Formula
from analog2spice.system.schedule import Schedule
from analog2spice.system.signals import Signal, parse

Operand = Union["Expr", float]


class Role(Enum):
    """What a named value is for, where a circuit must treat it specially."""

    # It is worked out once, on a net of its own, for all that read it.
    WIRE = auto()
    # The loss across the seat of a check valve.
    SEAT = auto()
    # The weight of one of the laws between which a link's controls switch.
    WEIGHT = auto()


@dataclass(slots=True, unsafe_hash=True)
class Expr:
    """One node of an expression; never changed once made. Build them with the functions below."""

    op: ops.Operator
    args: tuple["Expr", ...] = ()
    # A constant's number, a `Schedule`, a table's points, or a shape's body.
    data: Any = None
    name: str = ""
    quantity: str = ""
    role: Role | None = None

    @property
    def is_constant(self) -> bool:
        return self.op is ops.CONSTANT

    @property
    def is_variable(self) -> bool:
        return self.op is ops.VARIABLE

    @property
    def is_schedule(self) -> bool:
        return self.op is ops.SCHEDULE

    @property
    def is_named(self) -> bool:
        return self.op is ops.NAMED

    def with_args(self, args: Iterable["Expr"]) -> "Expr":
        return Expr(self.op, tuple(args), self.data, self.name, self.quantity, self.role)

    def __add__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        if _is(other, 0) or _is(self, 0):
            return self if _is(other, 0) else other
        return Expr(ops.SUB, (self, *other.args)) if other.op is ops.NEG else Expr(ops.ADD, (self, other))

    def __radd__(self, other: float) -> "Expr":
        return as_expr(other) + self

    def __sub__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        if _is(other, 0) or _is(self, 0):
            return self if _is(other, 0) else -other
        return Expr(ops.SUB, (self, other))

    def __rsub__(self, other: float) -> "Expr":
        return as_expr(other) - self

    def __mul__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        if _is(self, 0) or _is(other, 1):
            return self
        if _is(other, 0) or _is(self, 1):
            return other
        return Expr(ops.MUL, (self, other))

    def __rmul__(self, other: float) -> "Expr":
        return as_expr(other) * self

    def __truediv__(self, other: Operand) -> "Expr":
        """A divisor that varies must stay positive, as an analog divider's does."""
        other = as_expr(other)
        return self if _is(other, 1) else Expr(ops.DIV, (self, other))

    def __rtruediv__(self, other: float) -> "Expr":
        return as_expr(other) / self

    def __neg__(self) -> "Expr":
        if self.op is ops.NEG:
            return self.args[0]
        return Expr(ops.SUB, self.args[::-1]) if self.op is ops.SUB else Expr(ops.NEG, (self,))

    def __abs__(self) -> "Expr":
        return Expr(ops.ABS, (self,))


def _is(expr: Expr, value: float) -> bool:
    return expr.op is ops.CONSTANT and not expr.name and expr.data == value and type(expr.data) is not Formula


def as_expr(operand: Operand) -> Expr:
    if isinstance(operand, Expr):
        return operand
    return Expr(ops.CONSTANT, (), operand if isinstance(operand, Formula) else float(operand))


def parameter(name: str, value: float) -> Expr:
    """A constant that keeps its name in the netlist. One name has one value within an element."""
    return Expr(ops.CONSTANT, (), value if isinstance(value, Formula) else float(value), name)


def variable(name: str) -> Expr:
    """One of the law's own values, or any element's signal, such as ``"head:vessel"``."""
    return Expr(ops.VARIABLE, name=parse(name) if ":" in name else name)


def scheduled(name: str, schedule: Schedule, quantity: str = "number") -> Expr:
    """A function of time; a plain parameter where the schedule never changes."""
    if schedule.is_constant:
        return parameter(name, schedule.values[0])
    return Expr(ops.SCHEDULE, (), schedule, name, quantity)


def named(name: str, expr: Operand, quantity: str = "number", role: Role | None = None) -> Expr:
    """An intermediate value worth a name of its own on the op-amp computer."""
    return Expr(ops.NAMED, (as_expr(expr),), None, name, quantity, role)


def wire(name: str, expr: Expr, meaning: str) -> Expr:
    """A named value that a circuit works out once, on a net of its own, for all that read it."""
    return Expr(ops.NAMED, (expr,), meaning, name, "number", Role.WIRE) if expr.args else expr


def apply(op: ops.Operator, *operands: Operand, data: Any = None) -> Expr:
    if len(operands) != op.arity:
        raise TypeError(f"{op.name} takes {op.arity} argument(s), not {len(operands)}")
    return Expr(op, tuple(map(as_expr, operands)), data)


def minimum(left: Operand, right: Operand) -> Expr:
    return apply(ops.MIN, left, right)


def maximum(left: Operand, right: Operand) -> Expr:
    return apply(ops.MAX, left, right)


def clip(expr: Expr, low: Operand, high: Operand) -> Expr:
    return minimum(maximum(expr, low), high)


def where(condition: Expr, if_positive: Operand, otherwise: Operand) -> Expr:
    return apply(ops.WHERE, condition, if_positive, otherwise)


def power(base: Expr, exponent: Operand) -> Expr:
    """sign(base)·|base|^exponent for a constant exponent. Below 1, keep the base away from zero;
    below 0, keep it positive.
    """
    return apply(ops.POWER, base, exponent)


def log(expr: Expr) -> Expr:
    return apply(ops.LN, expr)


def exp(expr: Expr) -> Expr:
    return apply(ops.EXP, expr)


def atan(expr: Expr) -> Expr:
    return apply(ops.ATAN, expr)


def table(argument: Expr, points: Sequence[tuple[float, float]]) -> Expr:
    """Straight lines between two or more points, the first and last of which run on beyond the ends."""
    return apply(ops.TABLE, argument, data=tuple((float(x), float(y)) for x, y in points))


SHAPE_INPUT = variable("shape_input")


def shape(function: Callable[[Expr], Expr], argument: Expr) -> Expr:
    """`function(argument)`, to be made by one function generator. It may use no other variable."""
    return apply(ops.SHAPE, argument, data=function(SHAPE_INPUT))


def signed_square(expr: Expr) -> Expr:
    return expr * abs(expr)


def signed_root(expr: Expr, knee: float) -> Expr:
    """sign(x)·√|x|, straightened within about `knee` of zero so that its slope stays finite."""
    return shape(lambda x: x / power(x * x + knee**2, 0.25), expr)


def walk(expr: Expr) -> Iterator[Expr]:
    """Every node of an expression."""
    pending = [expr]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(reversed(node.args))


def factors(expr: Expr) -> list[Expr]:
    return [part for arg in expr.args for part in factors(arg)] if expr.op is ops.MUL else [expr]


def never_negative(expr: Expr, regroup: bool = False) -> bool:
    """Whether its form shows that. Only with `regroup` is a square found within a longer product."""
    if expr.is_constant:
        return bool(expr.data >= 0)
    parts: Iterable[Expr] = expr.args
    if expr.op is ops.MUL:
        parts = [part for part, count in Counter(factors(expr) if regroup else parts).items() if count % 2]
    return expr.op.never_negative(never_negative(part, regroup) for part in parts)


def variables(expr: Expr) -> set[str]:
    return {node.name for node in walk(expr) if node.is_variable}


def signals_in(expr: Expr) -> set[Signal]:
    """The signals that it reads by name."""
    return {name for name in variables(expr) if isinstance(name, Signal)}


def substitute(expr: Expr, replacements: Mapping[str, Expr]) -> Expr:
    """The expression with some of its variables replaced."""
    if expr.is_variable:
        return replacements.get(expr.name, expr)
    if not expr.args:
        return expr
    return expr.with_args(substitute(arg, replacements) for arg in expr.args)
