"""A loss printed with its constants multiplied out, as ngspice takes longer over a longer formula."""

from analog2spice.circuits.behavioural import power_text
from analog2spice.spice.syntax import pairs
from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.expressions import SHAPE_INPUT, Expr
from analog2spice.system.laws.law import FLOW

# A factor, and the text that it multiplies; none for a constant.
Term = tuple[float, str]


class NotPlain(Exception):
    """The loss depends on more than the flow."""


def folded(loss: Expr, flow: Term) -> str:
    return _text(_fold(loss, {FLOW.name: flow}))


def _text(term: Term) -> str:
    factor, text = term
    if factor == 1 and text:
        return text
    written = f"{factor:.10g}*{text}" if text else f"{factor:.10g}"
    return f"({written})" if factor < 0 else written


def _fold(expr: Expr, known: dict[str, Term]) -> Term:
    op = expr.op
    if op is ops.CONSTANT:
        return expr.data, ""
    if op is ops.VARIABLE and expr.name in known:
        return known[expr.name]
    if not expr.args:
        raise NotPlain
    factor, text = first = _fold(expr.args[0], known)
    if op is ops.MUL:
        other, more = _fold(expr.args[1], known)
        return factor * other, f"{text}*{more}" if text and more else text or more
    if op is ops.NAMED:
        return first
    if op is ops.SHAPE:
        return _fold(expr.data, {SHAPE_INPUT.name: first})
    if op is ops.NEG:
        return -factor, text
    if op is ops.ABS:
        return abs(factor), text and f"abs({text})"
    rest = [_fold(arg, known) for arg in expr.args[1:]]
    if op is ops.DIV:
        other, divisor = rest[0]
        return factor / other, f"({text or 1}/({divisor}))" if divisor else text
    if op is ops.POWER and factor:
        exponent = rest[0][0]
        size = abs(factor) ** exponent
        if not text:
            return size if factor > 0 else -size, ""
        return size, power_text(expr, text if factor > 0 else f"-{text}", f"{exponent:.10g}")
    if op.infix and op.function:
        if not text and not rest[0][1]:
            return op.function(factor, rest[0][0]), ""
        return 1.0, f"({_text(first)}{op.infix}{_text(rest[0])})"
    if op is ops.WHERE:
        return 1.0, f"({_text(first)} > 0 ? {_text(rest[0])} : {_text(rest[1])})"
    if op is ops.TABLE:
        if not text:
            raise NotPlain
        return 1.0, f"pwl({_text(first)}, {pairs(expr.data, ', ')})"
    return 1.0, f"{op.name}({', '.join(map(_text, (first, *rest)))})"
