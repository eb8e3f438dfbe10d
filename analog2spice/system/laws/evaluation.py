"""The values of expressions, for numbers or for numpy arrays. Schedules read the variable ``time``."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analog2spice.system.laws.expressions import Expr
from analog2spice.system.laws.kernels import Input, Kernel, grouped, kernel_of
from analog2spice.system.schedule import Schedule

Array = NDArray[np.float64]
Flags = NDArray[np.bool_]
Values = Mapping[str, Any]


def evaluate(expr: Expr, values: Values) -> Any:
    """The value of an expression, for numbers or for arrays that broadcast together."""
    return as_function(expr)(values)


def as_function(expr: Expr) -> Callable[[Values], Any]:
    """An expression prepared for many evaluations."""
    kernel, inputs = kernel_of(expr)
    return lambda values: _value(kernel, inputs, values)


class Batch:
    """Many expressions computed at once; those that differ only in their constants share numpy calls.

    Each value is one number for all, or an array whose last axis has an entry per expression.
    """

    def __init__(self, exprs: Sequence[Expr]) -> None:
        self._size, self._groups = len(exprs), list(grouped(exprs))
        self.variables = {each for *_, inputs in self._groups for each in inputs if isinstance(each, str)}

    def __call__(self, values: Values) -> Array:
        result = np.empty(np.broadcast_shapes((self._size,), *(np.shape(v) for v in values.values())))
        for kernel, indices, inputs in self._groups:
            chosen = {name: v[..., indices] if np.ndim(v) else v for name, v in values.items()}
            result[..., indices] = _value(kernel, inputs, chosen)
        return result


def _value(kernel: Kernel, inputs: Sequence[Input], values: Values) -> Any:
    def read(source: Input) -> Any:
        if isinstance(source, Schedule):
            return np.interp(values["time"], source.times, source.values)
        return values[source] if isinstance(source, str) else source

    return kernel.for_arrays(*map(read, inputs))[0]
