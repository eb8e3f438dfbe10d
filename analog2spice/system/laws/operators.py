"""The table of operators: what each kind of node in an expression means, for every back end.

To add an operator, add one entry here and build its nodes with `expressions.apply`. A back end that has no
special case for it takes its general path: a netlist and the report print a call of `name`, the op-amp
computer sets up a function generator, and the digital solvers use `function` and `slopes`.
"""

import operator
from bisect import bisect_right
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

# How tightly a printed expression holds together. It needs brackets inside one that binds more tightly.
SUM, PRODUCT, ATOM = 1, 2, 3


@dataclass(frozen=True, eq=False, repr=False)
class Operator:
    """One kind of node. Its formulas are Python text, in which {a}, {b} and {c} are the arguments and {r}
    is the result. They may call the functions of `math`, in a slope only those that numpy has too.
    """

    # Where it is printed as a call, this is the name of the function.
    name: str
    arity: int
    # Its value, for numbers or for numpy arrays.
    function: Callable[..., Any] | None = None
    # The formula of its derivative with respect to each argument.
    slopes: tuple[str, ...] = ()
    # Optional, and not needed with `infix` or `picks`: a formula of its value that is quicker on floats.
    on_floats: str = ""
    # In place of `slopes`, if it picks one of its last two arguments: the test for picking the former.
    picks: str = ""
    # In place of `function` and `slopes`, if it interpolates in the node's data. Given that data, and whether
    # the arguments will be arrays, this returns a function that gives the value and then each slope.
    interpolator: Callable[[Any, bool], Callable[..., tuple[Any, ...]]] | None = None
    # Told which of its arguments are never negative, this says whether the same holds for its value.
    never_negative: Callable[[Iterable[bool]], bool] = lambda _: False
    # The symbol that is printed between its two arguments, if it is not printed as a call.
    infix: str = ""
    binding: int = ATOM

    def __repr__(self) -> str:
        return self.name.upper()

    def __reduce__(self) -> str:
        """Operators are compared by identity, so a copy or a pickle refers to the entry by its name."""
        return repr(self)


def _straight_lines(points: Sequence[tuple[float, float]], arrays: bool) -> Callable[[Any], tuple[Any, Any]]:
    xs, ys = np.array(points).T
    columns = [xs, ys, np.diff(ys) / np.diff(xs), xs[1:-1]]
    starts, levels, slopes, corners = columns if arrays else [column.tolist() for column in columns]
    find: Any = (lambda within, x: np.searchsorted(within, x, side="right")) if arrays else bisect_right

    def look_up(x: Any) -> tuple[Any, Any]:
        segment = find(corners, x)
        return levels[segment] + slopes[segment] * (x - starts[segment]), slopes[segment]

    return look_up


# These five give an expression its structure, and every back end has a case for each.
CONSTANT = Operator("constant", 0)
VARIABLE = Operator("variable", 0)
SCHEDULE = Operator("schedule", 0)
NAMED = Operator("named", 1, never_negative=all)
SHAPE = Operator("shape", 1)

ADD = Operator("add", 2, operator.add, ("1.0", "1.0"), never_negative=all, infix=" + ", binding=SUM)
SUB = Operator("sub", 2, operator.sub, ("1.0", "-1.0"), infix=" - ", binding=SUM)
MUL = Operator("mul", 2, operator.mul, ("{b}", "{a}"), never_negative=all, infix="*", binding=PRODUCT)
DIV = Operator("div", 2, np.divide, ("1 / {b}", "-{r} / {b}"), never_negative=all, infix="/", binding=PRODUCT)
NEG = Operator("neg", 1, operator.neg, ("-1.0",), "-{a}", binding=SUM)
ABS = Operator("abs", 1, abs, ("copysign(1.0, {a})",), never_negative=lambda _: True)
LN = Operator("ln", 1, np.log, ("1 / {a}",), "log({a})")
EXP = Operator("exp", 1, np.exp, ("{r}",), "exp({a})", never_negative=lambda _: True)
ATAN = Operator("atan", 1, np.arctan, ("1 / (1 + {a} * {a})",), "atan({a})")
POWER = Operator(
    "power",
    2,
    lambda base, exponent: np.sign(base) * np.abs(base) ** exponent,
    # The tiny term keeps the slope finite at zero where the exponent, a constant, is below one.
    ("{b} * (abs({a}) + 1e-100) ** ({b} - 1.0)", "0.0"),
    "copysign(abs({a}) ** {b}, {a})",
)
MIN = Operator("min", 2, np.minimum, picks="{a} <= {b}", never_negative=all)
MAX = Operator("max", 2, np.maximum, picks="{a} >= {b}", never_negative=any)
WHERE = Operator("where", 3, lambda test, first, second: np.where(test > 0, first, second), picks="{a} > 0.0")
TABLE = Operator("table", 1, interpolator=_straight_lines)
