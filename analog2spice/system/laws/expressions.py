"""The small algebra in which every hydraulic law is written once.

`system.evaluation` computes an expression with numpy, `circuits.behavioural` prints it as an ngspice
source, and `circuits.opamp.lowering` turns it into computing blocks.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Union

from analog2spice.system.laws.formulas import Formula
from analog2spice.system.schedule import Schedule
from analog2spice.system.signals import Signal, parse

Operand = Union["Expr", float]
# The `data` of a named value that is a wire.
WIRED = "wire"


@dataclass(slots=True, unsafe_hash=True)
class Expr:
    """One node of an expression; never changed once made. Build them with the functions below."""

    op: str
    args: tuple["Expr", ...] = ()
    data: Any = None
    name: str = ""
    quantity: str = ""

    def __add__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        if _is(other, 0) or _is(self, 0):
            return self if _is(other, 0) else other
        return Expr("sub", (self, *other.args)) if other.op == "neg" else Expr("add", (self, other))

    def __radd__(self, other: float) -> "Expr":
        return as_expr(other) + self

    def __sub__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        if _is(other, 0) or _is(self, 0):
            return self if _is(other, 0) else -other
        return Expr("sub", (self, other))

    def __rsub__(self, other: float) -> "Expr":
        return as_expr(other) - self

    def __mul__(self, other: Operand) -> "Expr":
        other = as_expr(other)
        if _is(self, 0) or _is(other, 1):
            return self
        if _is(other, 0) or _is(self, 1):
            return other
        return Expr("mul", (self, other))

    def __rmul__(self, other: float) -> "Expr":
        return as_expr(other) * self

    def __truediv__(self, other: Operand) -> "Expr":
        """A divisor that varies must stay positive, as an analog divider's does."""
        other = as_expr(other)
        return self if _is(other, 1) else Expr("div", (self, other))

    def __rtruediv__(self, other: float) -> "Expr":
        return as_expr(other) / self

    def __neg__(self) -> "Expr":
        if self.op == "neg":
            return self.args[0]
        return Expr("sub", self.args[::-1]) if self.op == "sub" else Expr("neg", (self,))

    def __abs__(self) -> "Expr":
        return Expr("abs", (self,))


def _is(expr: Expr, value: float) -> bool:
    return (
        expr.op == "constant" and not expr.name and expr.data == value and not isinstance(expr.data, Formula)
    )


def as_expr(operand: Operand) -> Expr:
    if isinstance(operand, Expr):
        return operand
    return Expr("constant", (), operand if isinstance(operand, Formula) else float(operand))


def parameter(name: str, value: float) -> Expr:
    """A constant that keeps its name in the netlist. One name has one value within an element."""
    return Expr("constant", (), value if isinstance(value, Formula) else float(value), name)


def variable(name: str) -> Expr:
    """One of the law's own values, or any element's signal, such as ``"head:vessel"``."""
    return Expr("variable", name=parse(name) if ":" in name else name)


def scheduled(name: str, schedule: Schedule, quantity: str = "number") -> Expr:
    """A function of time; a plain parameter where the schedule never changes."""
    if schedule.is_constant:
        return parameter(name, schedule.values[0])
    return Expr("schedule", (), schedule, name, quantity)


def named(name: str, expr: Operand, quantity: str = "number") -> Expr:
    """An intermediate value worth a name of its own on the op-amp computer."""
    return Expr("named", (as_expr(expr),), None, name, quantity)


def wire(name: str, expr: Expr) -> Expr:
    """A named value that a circuit works out once, on a net of its own, for all that read it."""
    return Expr("named", (expr,), WIRED, name, "number") if expr.args else expr


def minimum(left: Operand, right: Operand) -> Expr:
    return Expr("min", (as_expr(left), as_expr(right)))


def maximum(left: Operand, right: Operand) -> Expr:
    return Expr("max", (as_expr(left), as_expr(right)))


def clip(expr: Expr, low: Operand, high: Operand) -> Expr:
    return minimum(maximum(expr, low), high)


def where(condition: Expr, if_positive: Operand, otherwise: Operand) -> Expr:
    return Expr("where", (condition, as_expr(if_positive), as_expr(otherwise)))


def power(base: Expr, exponent: Operand) -> Expr:
    """sign(base)·|base|^exponent for a constant exponent. Below 1, keep the base away from zero;
    below 0, keep it positive.
    """
    return Expr("power", (base, as_expr(exponent)))


def log(expr: Expr) -> Expr:
    return Expr("log", (expr,))


def exp(expr: Expr) -> Expr:
    return Expr("exp", (expr,))


def atan(expr: Expr) -> Expr:
    return Expr("atan", (expr,))


def table(argument: Expr, points: Sequence[tuple[float, float]]) -> Expr:
    """Straight lines between two or more points, the first and last of which run on beyond the ends."""
    return Expr("table", (argument,), tuple((float(x), float(y)) for x, y in points))


SHAPE_INPUT = variable("shape_input")


def shape(function: Callable[[Expr], Expr], argument: Expr) -> Expr:
    """`function(argument)`, to be made by one function generator. It may use no other variable."""
    return Expr("shape", (argument,), function(SHAPE_INPUT))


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


def variables(expr: Expr) -> set[str]:
    return {node.name for node in walk(expr) if node.op == "variable"}


def signals_in(expr: Expr) -> set[Signal]:
    """The signals that it reads by name."""
    return {name for name in variables(expr) if isinstance(name, Signal)}


def substitute(expr: Expr, replacements: Mapping[str, Expr]) -> Expr:
    """The expression with some of its variables replaced."""
    if expr.op == "variable":
        return replacements.get(expr.name, expr)
    if not expr.args:
        return expr
    args = tuple(substitute(arg, replacements) for arg in expr.args)
    return Expr(expr.op, args, expr.data, expr.name, expr.quantity)
