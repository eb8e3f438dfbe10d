"""Expressions turned into straight-line Python that gives a value and its exact slopes.

Newton's method calls a law some hundred thousand times in a transient, mostly on single numbers, where
numpy's overhead would be nearly all of the cost. The same source runs on floats and on arrays. It is made
of the templates below and numbered names alone, so no text of a user's reaches it.
"""

import math
from collections.abc import Callable, Container, Hashable
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.expressions import SHAPE_INPUT, Expr
from analog2spice.system.schedule import Schedule

# What an expression reads: a variable by its name, a schedule, or a constant.
Input = str | Schedule | float
# Operation, the numbers of the steps that it takes as arguments, and its data.
Step = tuple[Any, tuple[int, ...], Any]

_FOR_FLOATS = {"copysign": math.copysign, "log": math.log, "exp": math.exp, "atan": math.atan}
_FOR_ARRAYS = {"copysign": np.copysign, "log": np.log, "exp": np.exp, "atan": np.arctan, "where": np.where}


@dataclass(frozen=True, eq=False)
class Kernel:
    """Functions of an expression's inputs: its value, then its slope for each unknown among them."""

    for_floats: Callable[..., tuple[float, ...]]
    for_arrays: Callable[..., tuple[Any, ...]]


def kernel_of(expr: Expr, unknowns: Container[str]) -> tuple[Kernel, list[Input]]:
    """Expressions that differ only in their inputs share one kernel."""
    inputs: list[Input] = []
    steps: dict[Step, int] = {}
    seen: dict[Hashable, int] = {}

    def read(key: Hashable, source: Input) -> int:
        if key not in seen:
            kind = "unknown" if isinstance(source, str) and source in unknowns else "known"
            seen[key] = steps.setdefault((kind, (), len(inputs)), len(steps))
            inputs.append(source)
        return seen[key]

    def visit(node: Expr, shape_input: int) -> int:
        if node.is_variable:
            return shape_input if node.name == SHAPE_INPUT.name else read(node.name, node.name)
        if node.op in (ops.CONSTANT, ops.SCHEDULE):
            return read(id(node), node.data)
        key = (id(node), shape_input)
        if key not in seen:
            args = tuple([visit(arg, shape_input) for arg in node.args])
            if node.is_named:
                seen[key] = args[0]
            elif node.op is ops.SHAPE:
                seen[key] = visit(node.data, args[0])
            else:
                seen[key] = steps.setdefault((node.op, args, node.data), len(steps))
        return seen[key]

    result = visit(expr, -1)
    return _kernel(tuple(steps), result), inputs


@lru_cache(maxsize=1024)
def _kernel(steps: tuple[Step, ...], result: int) -> Kernel:
    return Kernel(_compiled(steps, result, arrays=False), _compiled(steps, result, arrays=True))


def _compiled(steps: tuple[Step, ...], result: int, arrays: bool) -> Any:
    scope: dict[str, Any] = dict(_FOR_ARRAYS if arrays else _FOR_FLOATS)
    choose = "where({0}, {1}, {2})" if arrays else "{1} if {0} else {2}"
    unknowns = [number for number, step in enumerate(steps) if step[0] == "unknown"]
    lines: list[str] = []
    # For each step, the name of its slope with respect to every unknown that it depends on.
    slopes: list[dict[int, str]] = []
    for number, (op, args, data) in enumerate(steps):
        r = f"v{number}"
        names = {letter: f"v{arg}" for letter, arg in zip("abc", args, strict=False)} | {"r": r}
        terms: dict[int, str] = {}
        if args and op.picks:
            first, second = args[-2:]
            lines.append(f"{r}_if = {op.picks.format(**names)}")
            lines.append(f"{r} = " + choose.format(f"{r}_if", f"v{first}", f"v{second}"))
            for unknown in slopes[first] | slopes[second]:
                either = (slopes[arg].get(unknown, "0.0") for arg in (first, second))
                terms[unknown] = choose.format(f"{r}_if", *either)
        elif args and op.interpolator:
            scope[f"{r}_table"] = op.interpolator(data, arrays)
            lines.append(f"{r}, {r}_slope = {r}_table({names['a']})")
            terms = {unknown: f"{r}_slope * {slope}" for unknown, slope in slopes[args[0]].items()}
        elif args:
            value, *partials = (
                template.format(**names) for template in (op.on_floats or "abs({a})", *op.slopes)
            )
            lines.append(f"{r} = {value}")
            for arg, partial in zip(args, partials, strict=True):
                for unknown, slope in slopes[arg].items():
                    term = " * ".join(f"({part})" for part in (partial, slope) if part != "1.0") or "1.0"
                    terms[unknown] = f"{terms[unknown]} + {term}" if unknown in terms else term
        lines += [f"{r}_by{unknown} = {term}" for unknown, term in terms.items()]
        slopes.append({number: "1.0"} if op == "unknown" else {each: f"{r}_by{each}" for each in terms})
    parameters = ", ".join(f"v{number}" for number, step in enumerate(steps) if not step[1])
    returned = [f"v{result}", *(slopes[result].get(unknown, "0.0") for unknown in unknowns)]
    exec("\n    ".join([f"def kernel({parameters}):", *lines, f"return {', '.join(returned)},"]), scope)
    return scope["kernel"]
