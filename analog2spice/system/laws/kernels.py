"""Expressions turned into straight-line Python that gives a value and its exact slopes.

Newton's method calls a law some hundred thousand times in a transient, mostly on single numbers, where
numpy's overhead would be nearly all of the cost. So a kernel has one form for floats and one for arrays.
Its source is made of the formulas in `operators` and of numbered names, so no text of a user's reaches it.
"""

import math
from collections import defaultdict
from collections.abc import Callable, Container, Hashable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any, cast

import numpy as np

from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.expressions import SHAPE_INPUT, Expr
from analog2spice.system.schedule import Schedule

# What an expression reads: a variable by its name, a schedule, or a constant.
Input = str | Schedule | float
# An operator, the numbers of the steps that are its arguments, and its data. A step with no arguments reads
# the next input: as a VARIABLE if the slope with respect to it is wanted, and otherwise as a CONSTANT.
Step = tuple[ops.Operator, tuple[int, ...], Any]
Function = Callable[..., tuple[Any, ...]]


@dataclass(frozen=True, eq=False)
class Kernel:
    """Functions of an expression's inputs: its value, then its slope for each unknown among them."""

    steps: tuple[Step, ...]
    result: int

    @cached_property
    def for_floats(self) -> Function:
        return _compiled(self, arrays=False)

    @cached_property
    def for_arrays(self) -> Function:
        return _compiled(self, arrays=True)


# The limit only keeps a long-lived process from holding every kernel that it has ever met.
_shared_kernel = lru_cache(maxsize=1024)(Kernel)


def kernel_of(expr: Expr, unknowns: Container[str] = ()) -> tuple[Kernel, list[Input]]:
    """Expressions that differ only in their inputs share one kernel."""
    recorder = _Recorder(unknowns)
    result = recorder.visit(expr)
    return _shared_kernel(tuple(recorder.steps), result), recorder.inputs


class _Recorder:
    """Numbers the steps of an expression. As a recursive closure it would burden the garbage collector."""

    def __init__(self, unknowns: Container[str]) -> None:
        self.inputs: list[Input] = []
        self.steps: dict[Step, int] = {}
        self._seen: dict[Hashable, int] = {}
        self._unknowns = unknowns

    def visit(self, node: Expr, shape_input: int | None = None) -> int:
        op, steps = node.op, self.steps
        if shape_input is not None and node.name == SHAPE_INPUT.name:
            return shape_input
        key = node.name if op is ops.VARIABLE else (id(node), shape_input) if node.args else id(node)
        if key not in self._seen:
            args = tuple([self.visit(arg, shape_input) for arg in node.args])
            if op is ops.NAMED or op is ops.SHAPE:
                self._seen[key] = args[0] if op is ops.NAMED else self.visit(node.data, args[0])
            elif args:
                self._seen[key] = steps.setdefault((op, args, node.data), len(steps))
            else:
                kind = op if op is ops.VARIABLE and node.name in self._unknowns else ops.CONSTANT
                self._seen[key] = steps[kind, (), len(self.inputs)] = len(steps)
                self.inputs.append(node.name if op is ops.VARIABLE else node.data)
        return self._seen[key]


def grouped(
    exprs: Sequence[Expr], unknowns: Container[str] = ()
) -> Iterator[tuple[Kernel, list[int], list[Any]]]:
    """For each group that differs only in its constants: the kernel, the members' indices, and the inputs.

    Each constant among the inputs is an array with an entry for each member. Only one member's steps are
    recorded, as that takes four times as long as comparing forms.
    """
    groups: dict[tuple[Hashable, ...], dict[int, list[float]]] = defaultdict(dict)
    for index, expr in enumerate(exprs):
        form: list[Hashable] = []
        constants: list[float] = []
        _flatten(expr, form, constants)
        groups[tuple(form)][index] = constants
    for members in groups.values():
        indices, columns = list(members), list(zip(*members.values(), strict=True))
        # Equal constants become one node, so that what is worked out from them twice is one step.
        nodes = {column: Expr(ops.CONSTANT, (), np.array(column)) for column in columns}
        kernel, inputs = kernel_of(_refilled(exprs[indices[0]], map(nodes.__getitem__, columns)), unknowns)
        yield kernel, indices, inputs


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


def _refilled(expr: Expr, constants: Iterator[Expr]) -> Expr:
    """The expression with other constants, which come in the order of `_flatten`."""
    if expr.is_constant:
        return next(constants)
    data = _refilled(expr.data, constants) if expr.op is ops.SHAPE else expr.data
    return Expr(expr.op, tuple(_refilled(arg, constants) for arg in expr.args), data, expr.name)


def _compiled(kernel: Kernel, arrays: bool) -> Function:
    scope: dict[str, Any] = dict(vars(np if arrays else math))
    choose = "where({0}, {1}, {2})" if arrays else "{1} if {0} else {2}"
    unknowns = [number for number, step in enumerate(kernel.steps) if step[0] is ops.VARIABLE]
    lines: list[str] = []
    # For each step, the name of its slope with respect to every unknown that it depends on.
    slopes: list[dict[int, str]] = []
    for number, (op, args, data) in enumerate(kernel.steps):
        if not args:
            slopes.append({number: "1.0"} if op is ops.VARIABLE else {})
            continue
        r, operands = f"v{number}", [f"v{arg}" for arg in args]
        names = dict(zip("abc", operands, strict=False), r=r)
        scope[f"{r}_function"] = op.interpolator(data, arrays) if op.interpolator else op.function
        value = f"{r}_function({', '.join(operands)})"
        if op.picks:
            test, first, second = op.picks.format(**names), slopes[args[-2]], slopes[args[-1]]
            lines.append(f"{r} = {value if arrays else choose.format(test, *operands[-2:])}")
            terms = {u: choose.format(test, first.get(u, 0.0), second.get(u, 0.0)) for u in first | second}
        elif op.interpolator:
            partials = [f"{r}_slope{index}" for index in range(op.arity)]
            lines.append(f"{r}, {', '.join(partials)} = {value}")
            terms = _chain_rule(partials, [slopes[arg] for arg in args])
        else:
            quicker = op.infix.join(operands) if op.infix else op.on_floats.format(**names)
            lines.append(f"{r} = {quicker if quicker and not arrays else value}")
            terms = _chain_rule([slope.format(**names) for slope in op.slopes], [slopes[arg] for arg in args])
        lines += [f"{r}_by{unknown} = {term}" for unknown, term in terms.items()]
        slopes.append({unknown: f"{r}_by{unknown}" for unknown in terms})
    parameters = ", ".join(f"v{number}" for number, step in enumerate(kernel.steps) if not step[1])
    returned = [f"v{kernel.result}", *(slopes[kernel.result].get(unknown, "0.0") for unknown in unknowns)]
    exec("\n    ".join([f"def kernel({parameters}):", *lines, f"return {', '.join(returned)},"]), scope)
    return cast(Function, scope["kernel"])


def _chain_rule(partials: list[str], slopes: list[dict[int, str]]) -> dict[int, str]:
    """A step's slope for each unknown, from its derivative with respect to each argument and their slopes."""
    terms: dict[int, str] = {}
    for index, of_argument in enumerate(slopes):
        for unknown, slope in of_argument.items():
            term = " * ".join(f"({part})" for part in (partials[index], slope) if part != "1.0") or "1.0"
            terms[unknown] = f"{terms[unknown]} + {term}" if unknown in terms else term
    return terms
