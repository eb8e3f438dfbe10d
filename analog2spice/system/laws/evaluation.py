"""Expressions computed with numpy. Schedules read the variable ``time``."""

import operator
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.expressions import SHAPE_INPUT, Expr, variables

Array = NDArray[np.float64]
Values = Mapping[str, Any]
Function = Callable[[Values], Any]


def evaluate(expr: Expr, values: Values) -> Any:
    """The value of an expression, for numbers or for arrays that broadcast together."""
    return as_function(expr)(values)


def as_function(expr: Expr) -> Function:
    """An expression prepared for many evaluations."""
    data = expr.data
    if expr.is_constant:
        return lambda values: data
    if expr.is_variable:
        return operator.itemgetter(expr.name)
    if expr.is_schedule:
        times, levels = np.array(data.times), np.array(data.values)
        return lambda values: np.interp(values["time"], times, levels)
    first, *others = (as_function(arg) for arg in expr.args)
    if expr.is_named:
        return first
    if expr.op is ops.SHAPE:
        body = as_function(data)
        return lambda values: body({SHAPE_INPUT.name: first(values)})
    operation: Any = _interpolator(data) if expr.op is ops.TABLE else expr.op.function
    if not others:
        return lambda values: operation(first(values))
    if len(others) == 1:
        second = others[0]
        return lambda values: operation(first(values), second(values))
    return lambda values: operation(first(values), *(other(values) for other in others))


def _interpolator(points: Sequence[tuple[float, float]]) -> Callable[[Any], Any]:
    xs, ys = np.array(points).T
    slopes, corners = np.diff(ys) / np.diff(xs), xs[1:-1]

    def interpolate(x: Any) -> Any:
        segment = np.searchsorted(corners, x, side="right")
        return ys[segment] + slopes[segment] * (x - xs[segment])

    return interpolate


class Batch:
    """Many expressions computed at once; those that differ only in their constants share numpy calls.

    Each value is one number for all, or an array whose last axis has an entry per expression.
    """

    def __init__(self, exprs: Sequence[Expr]) -> None:
        groups: dict[Hashable, tuple[list[int], list[list[float]]]] = {}
        for index, expr in enumerate(exprs):
            form: list[Hashable] = []
            constants: list[float] = []
            _flatten(expr, form, constants)
            indices, rows = groups.setdefault(tuple(form), ([], []))
            indices.append(index)
            rows.append(constants)
        self._size = len(exprs)
        self.variables = {name for indices, _ in groups.values() for name in variables(exprs[indices[0]])}
        self._groups = [
            (np.array(indices), as_function(_refill(exprs[indices[0]], list(np.array(rows).T[::-1]))))
            for indices, rows in groups.values()
        ]

    def __call__(self, values: Values) -> Array:
        result = np.empty(np.broadcast_shapes((self._size,), *(np.shape(v) for v in values.values())))
        for indices, function in self._groups:
            chosen = {name: v[..., indices] if np.ndim(v) else v for name, v in values.items()}
            result[..., indices] = function(chosen)
        return result


def _flatten(expr: Expr, form: list[Hashable], constants: list[float]) -> None:
    op = expr.op
    form.append(expr.name if op is ops.VARIABLE else op)
    if op is ops.CONSTANT:
        constants.append(expr.data)
    elif op is ops.SHAPE:
        _flatten(expr.data, form, constants)
    elif expr.data is not None:
        form.append(expr.data)
    for arg in expr.args:
        _flatten(arg, form, constants)


def _refill(expr: Expr, columns: list[Array]) -> Expr:
    """The expression with each constant replaced by the next column, in the order of `_flatten`."""
    if expr.is_constant:
        return Expr(ops.CONSTANT, (), columns.pop())
    data = _refill(expr.data, columns) if expr.op is ops.SHAPE else expr.data
    return Expr(expr.op, tuple(_refill(arg, columns) for arg in expr.args), data, expr.name)
