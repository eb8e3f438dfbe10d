"""Expressions printed in the syntax of ngspice's behavioural sources."""

import re
from collections.abc import Callable

from analog2spice.spice.syntax import number, pairs
from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import SHAPE_INPUT, Expr, as_expr, never_negative, substitute, walk
from analog2spice.system.laws.formulas import Formula

_VOLTAGES = re.compile(r"v\(([\w.]+)\) - v\(([\w.]+)\)")

# Gives the text of a variable, schedule or parameter, or of a named value that is not to be written out.
Leaf = Callable[[Expr], str | None]


def spell(expr: Expr, leaf: Leaf) -> str:
    return _spell(expr, leaf, ops.SUM)


def power_text(power: Expr, base: str, exponent: str) -> str:
    """Not pwr(), which keeps the sign in plain ngspice and loses it in the mode that KiCad sets."""
    below_zero = power.args[1].op is ops.NEG or (power.args[1].is_constant and power.args[1].data < 0)
    if below_zero or never_negative(power.args[0]):
        return f"pow({base}, {exponent})"
    return f"(sgn({base})*pow(abs({base}), {exponent}))"


def _spell(expr: Expr, leaf: Leaf, binding: int) -> str:
    """The text, in brackets if it binds less tightly than `binding`."""
    op, args = expr.op, expr.args
    if (expr.name or isinstance(expr.data, Formula)) and (text := leaf(expr)) is not None:
        return text
    if expr.is_constant:
        return number(expr.data) if expr.data >= 0 or binding == ops.SUM else f"({number(expr.data)})"
    if op.infix:
        own = op.binding
        left, right = _spell(args[0], leaf, own), _spell(args[1], leaf, own + (op in (ops.SUB, ops.DIV)))
        text = left + op.infix + (f"({right})" if right[0] == "-" else right)
        if across := _VOLTAGES.fullmatch(text):
            return f"v({across[1]},{across[2]})"
        return text if own >= binding else f"({text})"
    if op is ops.NEG:
        text = "-" + _spell(args[0], leaf, ops.PRODUCT)
        return text if binding == ops.SUM else f"({text})"
    if expr.is_named:
        return _spell(args[0], leaf, binding)
    if op is ops.SHAPE:
        return _spell(substitute(expr.data, {SHAPE_INPUT.name: args[0]}), leaf, binding)
    if op is ops.WHERE:
        sides = args[0].args if args[0].op is ops.SUB else (args[0], as_expr(0))
        return "({} > {} ? {} : {})".format(*(_spell(arg, leaf, ops.SUM) for arg in (*sides, *args[1:])))
    if op is ops.TABLE and not any(node.is_variable or node.is_schedule for node in walk(args[0])):
        # ngspice 39 crashes on a pwl() of a constant.
        return _spell(as_expr(float(evaluate(expr, {}))), leaf, binding)
    texts = [_spell(arg, leaf, ops.SUM) for arg in args]
    if op is ops.TABLE:
        return f"pwl({texts[0]}, {pairs(expr.data, ', ')})"
    if op is ops.POWER:
        text = power_text(expr, *texts)
        return text[1:-1] if text[0] == "(" and binding < ops.ATOM else text
    if args[0].is_variable and len(texts) == 1 and texts[0][0] == "(":
        return op.name + texts[0]
    return f"{op.name}({', '.join(texts)})"
