"""Expressions set as MathML, which browsers draw with no script or font from elsewhere.

Beside the operations of the laws, it sets those of the builders below. `notation` turns a law into these.
"""

from dataclasses import dataclass

from markupsafe import Markup

from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.expressions import Expr, Operand, as_expr, factors, walk

# Nodes that only the report has. A call takes the function's symbol and then any arguments.
SYMBOL = ops.Operator("symbol", 0)
RAISED = ops.Operator("raised", 2, pow)
CALL = ops.Operator("call", 2)
RATE = ops.Operator("rate", 1)
INTEGRAL = ops.Operator("integral", 1)

_TALL = (ops.DIV, ops.WHERE, RATE)
# In characters: about what a phone holds on a line.
_LONGEST_PIECE = 26
_DOT = Markup('<mo lspace="0.17em" rspace="0.17em">·</mo>')
_TIMES = Markup('<mo lspace="0" rspace="0.17em">&#8290;</mo>')


@dataclass(frozen=True)
class Symbol:
    """One letter is set in italics, a longer word upright, and a `net` as it is in the netlist."""

    letter: str
    subscript: str = ""
    net: bool = False


def symbol(letter: str, subscript: str = "") -> Expr:
    return Expr(SYMBOL, data=Symbol(letter, subscript))


def net(name: str) -> Expr:
    return as_expr(0) if name == "0" else Expr(SYMBOL, data=Symbol(name, net=True))


def raised(base: Expr, exponent: Operand) -> Expr:
    return Expr(RAISED, (base, as_expr(exponent)))


def call(function: Expr, *arguments: Expr) -> Expr:
    return Expr(CALL, (function, *arguments))


def rate(of: Expr, by: str = "t", sign: str = "d") -> Expr:
    return Expr(RATE, (of,), (sign, by))


def integral(of: Expr, by: str) -> Expr:
    return Expr(INTEGRAL, (of,), by)


def equation(left: Operand, right: Operand) -> list[Markup]:
    """The pieces between which a line may break: browsers never break within one <math>."""
    pieces = _pieces(as_expr(left))
    first, *rest = _pieces(as_expr(right))
    pieces += [Markup('<mo form="infix">=</mo>') + first, *rest]
    return [Markup('<math displaystyle="true">{}</math>').format(piece) for piece in pieces]


def inline(expr: Expr) -> Markup:
    return Markup("<math>{}</math>").format(_row(expr))


def _row(expr: Expr) -> Markup:
    return Markup("<mrow>{}</mrow>").format(Markup().join(_pieces(expr)))


def _pieces(expr: Expr) -> list[Markup]:
    pieces: list[Markup] = []
    for positive, term in _terms(expr, True):
        first, *rest = _product(term)
        if pieces or not positive:
            form = "infix" if pieces else "prefix"
            first = Markup('<mo form="{}">{}</mo>').format(form, "+" if positive else "−") + first
        pieces += [first, *rest]
    return pieces


def _terms(expr: Expr, positive: bool) -> list[tuple[bool, Expr]]:
    """Brackets after a minus sign stay, as they were written."""
    if expr.op in (ops.ADD, ops.SUB) and positive:
        return _terms(expr.args[0], True) + _terms(expr.args[1], expr.op is ops.ADD)
    if expr.op is ops.NEG:
        return _terms(expr.args[0], not positive)
    first, *rest = factors(expr)
    if first.is_constant and first.data < 0:
        term = as_expr(-first.data)
        for factor in rest:
            term *= factor
        return [(not positive, term)]
    return [(positive, expr)]


def _product(term: Expr) -> list[Markup]:
    """A long product may be broken between its factors, and a bracket between its terms."""
    pieces = [Markup()]
    for index, factor in enumerate(factors(term)):
        if factor.op is INTEGRAL:
            first, *rest = _product(factor.args[0])
            parts = [Markup('<mo largeop="false">∫</mo>') + first, *rest]
            parts[-1] += Markup('<mspace width="0.17em"/>') + _differential("d", factor.data)
        elif factor.op.binding == ops.SUM or (factor.is_constant and factor.data < 0):
            parts = _pieces(factor)
            if _is_tall(factor):
                parts = [_fenced("(", _row(factor), ")", True)]
            else:
                parts[0] = _fence("(", "prefix", False) + parts[0]
                parts[-1] += _fence(")", "postfix", False)
        else:
            parts = [_atom(factor)]
        if index:
            if broken := len((pieces[-1] + parts[0]).striptags()) > _LONGEST_PIECE:
                pieces.append(Markup())
            parts[0] = (_DOT if broken or factor.is_constant or _is_net(factor) else _TIMES) + parts[0]
        pieces[-1:] = [pieces[-1] + parts[0], *parts[1:]]
    return pieces


def _atom(expr: Expr) -> Markup:
    op, args = expr.op, expr.args
    if expr.is_constant:
        return _number(expr.data)
    if op is SYMBOL:
        return set_symbol(expr.data)
    if op is ops.DIV:
        return Markup("<mfrac>{}{}</mfrac>").format(*map(_row, args))
    if op is ops.ABS:
        return _fenced("|", _row(args[0]), "|", _is_tall(expr))
    if op is RAISED and args[1] == as_expr(0.5):
        return Markup("<msqrt>{}</msqrt>").format(_row(args[0]))
    if op is RAISED:
        base = _row(args[0])
        if args[0].op not in (SYMBOL, ops.ABS):
            base = _fenced("(", base, ")", _is_tall(args[0]))
        return Markup("<msup>{}{}</msup>").format(base, _row(args[1]))
    if op is RATE:
        top = Markup('<mi mathvariant="normal">{}</mi>{}').format(expr.data[0], _atom(args[0]))
        return Markup("<mfrac><mrow>{}</mrow>{}</mfrac>").format(top, _differential(*expr.data))
    if op is ops.WHERE:
        return _cases(*args)
    name, args = (_atom(args[0]), args[1:]) if op is CALL else (set_symbol(Symbol(op.name)), args)
    listed = Markup("<mo>,</mo>").join(map(_row, args))
    return Markup("<mrow>{}{}</mrow>").format(name, _fenced("(", listed, ")", _is_tall(expr)))


def _cases(test: Expr, if_positive: Expr, otherwise: Expr) -> Markup:
    larger, smaller = test.args if test.op is ops.SUB else (test, as_expr(0))
    return Markup(
        '<mrow><mo>{{</mo><mtable displaystyle="true">'
        "<mtr><mtd>{}</mtd><mtd><mtext>if&nbsp;</mtext>{}<mo>&gt;</mo>{}</mtd></mtr>"
        "<mtr><mtd>{}</mtd><mtd><mtext>otherwise</mtext></mtd></mtr></mtable></mrow>"
    ).format(_row(if_positive), _row(larger), _row(smaller), _row(otherwise))


def _number(value: float) -> Markup:
    digits, _, exponent = f"{value + 0.0:.{6 if 1e5 <= value < 1e6 else 5}g}".partition("e")
    if not exponent:
        return Markup("<mn>{}</mn>").format(digits)
    decade = Markup("<msup><mn>10</mn><mn>{}</mn></msup>").format(str(int(exponent)).replace("-", "−"))
    times = Markup('<mrow><mn>{}</mn><mo lspace="0.1em" rspace="0.1em">×</mo>{}</mrow>')
    return decade if digits == "1" else times.format(digits, decade)


def set_symbol(shown: Symbol) -> Markup:
    if shown.net:
        return Markup('<mtext class="net">{}</mtext>').format(shown.letter)
    letter = Markup("<mi>{}</mi>").format(shown.letter)
    below = Markup("<msub>{}<mtext>{}</mtext></msub>")
    return below.format(letter, shown.subscript) if shown.subscript else letter


def _differential(sign: str, by: str) -> Markup:
    return Markup('<mrow><mi mathvariant="normal">{}</mi><mi>{}</mi></mrow>').format(sign, by)


def _fenced(left: str, inner: Markup, right: str, tall: bool) -> Markup:
    return Markup("<mrow>{}{}{}</mrow>").format(
        _fence(left, "prefix", tall), inner, _fence(right, "postfix", tall)
    )


def _fence(sign: str, form: str, tall: bool) -> Markup:
    return Markup('<mo form="{}" stretchy="{}">{}</mo>').format(form, str(tall).lower(), sign)


def _is_tall(expr: Expr) -> bool:
    return any(node.op in _TALL for node in walk(expr))


def _is_net(expr: Expr) -> bool:
    return expr.op is SYMBOL and expr.data.net
