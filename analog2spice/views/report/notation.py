"""One element's laws rewritten as a textbook would have them: with letters, powers and short lines."""

import math
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import reduce
from operator import mul

from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.expressions import (
    SHAPE_INPUT,
    Expr,
    as_expr,
    factors,
    named,
    never_negative,
    substitute,
    walk,
)
from analog2spice.system.units.quantities import RAD_PER_S_PER_RPM
from analog2spice.views.report.glossary import look_up
from analog2spice.views.report.typeset import INTEGRAL, RAISED, RATE, SYMBOL, call, raised, symbol

# In letters: what a phone holds on a line. Anything wider that cannot break has a part of it named.
_WIDEST = 27
# A longer table is described instead of listed, and a longer name is cut, so that the page stays legible.
_MOST_POINTS, _LONGEST_NAME = 8, 18
TIME = symbol("t")


@dataclass(frozen=True)
class Term:
    """What a letter means. `value` is that of a constant, in `unit`."""

    meaning: str
    value: float | None = None
    unit: str = ""


class Notation:
    """`terms` explains each letter met. `pending` holds named values that are still to be defined."""

    def __init__(self, kind: str) -> None:
        self.kind = kind
        self.terms: dict[Expr, Term] = {}
        self.pending: list[tuple[str, Expr, Expr]] = []
        self._letters: dict[object, Expr] = {}
        self._counts: Counter[str] = Counter()

    def letter(self, name: str, of: str = "", value: float | None = None, key: object = None) -> Expr:
        """The letter for a name. `of` is the element that it belongs to, where that must be said."""
        if (known := self._letters.get(key := (name, of, value, key))) is not None:
            return known
        entry = look_up(name, self.kind)
        if len(of) > _LONGEST_NAME:
            of = f"{of[: _LONGEST_NAME - 5]}…{of[-4:]}"
        sign, below = entry.letter, ",".join(filter(None, (entry.subscript, of)))
        if name == "head" and not of:
            below = "set"
        while symbol(sign, below) in self.terms:
            sign += "′"
        found = self._letters[key] = symbol(sign, below)
        plain = of and name in ("head", "flow")
        self.terms[found] = Term("" if plain else entry.meaning, value, entry.unit)
        return found

    def tidy(self, expr: Expr) -> Expr:
        """Variables must have been replaced by letters."""
        args = expr.args
        match expr.op:
            case ops.CONSTANT if expr.name:
                return self.letter(expr.name, value=expr.data)
            case ops.CONSTANT if expr.data == RAD_PER_S_PER_RPM:
                self.terms[symbol("π")] = Term("", math.pi)
                return symbol("π") / 30
            case ops.SCHEDULE:
                letter = self.letter(expr.name, key=expr.data)
                points = list(zip(expr.data.times, expr.data.values, strict=True))
                self.terms[letter] = Term(f"{self.terms[letter].meaning.split(':')[0]}: {_listed(points)}")
                return call(letter, TIME)
            case ops.NAMED:
                return self._define(expr.name, self.letter(expr.name, key=expr), args[0])
            case ops.WHERE if args[0].is_constant and not args[0].name:
                return self.tidy(args[1 if args[0].data > 0 else 2])
            case ops.SHAPE:
                return self.tidy(self._opened(expr))
            case ops.TABLE:
                return call(self._numbered("F", expr.data, _listed(expr.data)), self.tidy(args[0]))
            case ops.POWER:
                return self._narrow(self._power(*args))
            case ops.MUL:
                return self._product([self.tidy(factor) for factor in factors(expr)])
        args = tuple(map(self.tidy, args))
        if expr.op in (ops.SUB, ops.NEG) and args[-1].op is not ops.MUL and _is_too_wide(args[-1]):
            args = (*args[:-1], self._abbreviated(args[-1]))
        return self._narrow(replace(expr, args=args))

    def _define(self, name: str, letter: Expr, body: Expr) -> Expr:
        if letter not in self._letters:
            self._letters[letter] = letter
            self.pending.append((name, letter, body))
        return letter

    def _numbered(self, sign: str, key: object, meaning: str = "") -> Expr:
        if (sign, key) not in self._letters:
            self._counts[sign] += 1
            self._letters[sign, key] = symbol(sign, str(self._counts[sign]))
            self.terms[self._letters[sign, key]] = Term(meaning)
        return self._letters[sign, key]

    def _opened(self, shape: Expr) -> Expr:
        [argument] = shape.args
        for node in walk(shape.data):
            if node.name.startswith("reynolds_per_flow"):
                # Its formula is an explicit stand-in for a chart that every reader knows.
                tag = node.name.removeprefix("reynolds_per_flow")
                reynolds = named(f"reynolds{tag}", node * abs(argument))
                factor = self._numbered("f", shape.data, "Darcy factor, by the pipe's own friction law")
                return argument * reynolds * call(factor, reynolds)
        return substitute(shape.data, {SHAPE_INPUT.name: argument})

    def _power(self, base: Expr, exponent: Expr) -> Expr:
        shown, times = self.tidy(base), self.tidy(exponent)
        if never_negative(base, regroup=True):
            return raised(shown, times)
        if _width(shown) > _WIDEST / 2:
            # It is about to be written twice.
            shown = self._abbreviated(shown)
        return shown * raised(self._narrow(abs(shown)), times.data - 1 if times.is_constant else times - 1)

    def _product(self, parts: list[Expr]) -> Expr:
        """Numbers first, repeats as powers, and 1/x as a division."""
        counts = Counter(factor for part in parts for factor in factors(part))
        ordered = sorted(counts, key=lambda factor: not factor.is_constant)
        powers = [
            factor if counts[factor] == 1 else self._narrow(raised(factor, counts[factor]))
            for factor in ordered
        ]
        if (last := powers[-1]).op is ops.DIV and last.args[0] == as_expr(1) and powers[1:]:
            return self._narrow(reduce(mul, powers[:-1]) / last.args[1])
        return reduce(mul, (self._abbreviated(p) if _is_too_wide(p) else p for p in powers))

    def _narrow(self, expr: Expr) -> Expr:
        while expr.op not in (ops.ADD, ops.SUB, ops.NEG, ops.MUL, INTEGRAL) and _width(expr) > _WIDEST:
            widest = max(expr.args, key=_width, default=expr)
            if not widest.args:
                break
            expr = replace(expr, args=tuple(self._abbreviated(a) if a is widest else a for a in expr.args))
        return expr

    def _abbreviated(self, expr: Expr) -> Expr:
        # In a control, u is the output.
        sign = "ξ" if self.kind in ("controller", "trigger") else "u"
        return self._define("", self._numbered(sign, expr), expr)


def in_numbers(expr: Expr, terms: Mapping[Expr, Term], nets: Mapping[Expr, Expr]) -> Expr:
    """A tidied expression with its constants worked out, and its signals replaced by `nets`."""
    if expr in nets:
        return nets[expr]
    if expr in terms and (value := terms[expr].value) is not None:
        return as_expr(value)
    args = tuple(in_numbers(arg, terms, nets) for arg in expr.args)
    if expr.op.function and all(arg.is_constant for arg in args):
        return as_expr(float(expr.op.function(*(arg.data for arg in args))))
    if expr.op in (ops.ADD, ops.SUB):
        return args[0] + args[1] if expr.op is ops.ADD else args[0] - args[1]
    if expr.op is RATE and (number := factors(args[0])[0]).is_constant:
        return number * replace(expr, args=(_gathered(factors(args[0])[1:]),))
    if expr.op is ops.ABS and (number := factors(args[0])[0]).is_constant:
        return as_expr(abs(number.data)) * abs(_gathered(factors(args[0])[1:]))
    if expr.op is ops.DIV and args[1].is_constant:
        return _gathered([as_expr(1 / args[1].data), *factors(args[0])])
    return _gathered(factors(args[0] * args[1])) if expr.op is ops.MUL else replace(expr, args=args)


def scaled(expr: Expr, number: float) -> Expr:
    """Each term times a number."""
    if expr.op.binding == ops.SUM:
        return replace(expr, args=tuple(scaled(arg, number) for arg in expr.args))
    return _gathered([as_expr(number), *factors(expr)])


def _gathered(parts: list[Expr]) -> Expr:
    # Rounded, so that a factor of one is seen to be one.
    number = as_expr(float(f"{math.prod(part.data for part in parts if part.is_constant):.12g}"))
    return reduce(mul, (part for part in parts if not part.is_constant), number)


def _width(expr: Expr) -> float:
    widths = [_width(arg) for arg in expr.args]
    match expr.op:
        case op if op is SYMBOL:
            return len(expr.data.letter) + 0.85 * len(expr.data.subscript) + 0.5
        case ops.CONSTANT:
            return len(f"{expr.data:.5g}")
        case ops.DIV:
            return max(widths) + 1
        case ops.WHERE:
            return max(widths[1:]) + widths[0] + 9
        case ops.MUL:
            return sum(widths) + 2 * sum(arg.op in (ops.ADD, ops.SUB) for arg in expr.args)
    # A function's name and brackets take about five letters, and a sign or a pair of bars two.
    is_call = expr.op.function and expr.op.binding == ops.ATOM and expr.op not in (ops.ABS, RAISED)
    return sum(widths) + (5 if is_call else 2)


def _is_too_wide(factor: Expr) -> bool:
    """A bracket can break between its terms, unless it has to stretch over a fraction."""
    if factor.op in (ops.ADD, ops.SUB) and not any(node.op in (ops.DIV, ops.WHERE) for node in walk(factor)):
        return any(map(_is_too_wide, factor.args))
    return _width(factor) > _WIDEST


def _listed(points: list[tuple[float, float]]) -> str:
    if len(points) > _MOST_POINTS:
        return f"straight lines through {len(points):,} points"
    return "straight lines through " + ", ".join(f"({x:.5g}, {y:.5g})" for x, y in points)
