"""The value of a SPICE expression of numbers, parameters and functions, as ngspice works it out."""

import math
import operator
import re
from collections.abc import Callable, Mapping
from typing import NamedTuple

from analog2spice.readers.spice_cards import Card, read_number

_TOKEN = re.compile(r"[\d.]+e[-+]\d\w*|[^-+*/^%<>=!&|?:,(){}'\s]+\(?|\*\*|[<>=!]=|&&|\|\||\S")
_ASSIGNMENT = re.compile(r"(?<![\w.])(\w+) ?(?:\(([\w ,]*)\) ?)?=(?!=)")
_FUNCTION = re.compile(r"\.func ([^\s(]+) ?\(([^()]*)\) ?=?(.*)")


def _power(base: float, exponent: float) -> float:
    """ngspice drops the sign of the base."""
    return math.pow(abs(base), exponent)


# Each with its precedence.
_OPERATORS: dict[str, tuple[int, Callable[[float, float], float]]] = {
    "||": (1, lambda a, b: bool(a or b)), "&&": (2, lambda a, b: bool(a and b)),
    "==": (3, operator.eq), "!=": (3, operator.ne), "<": (3, operator.lt), ">": (3, operator.gt),
    "<=": (3, operator.le), ">=": (3, operator.ge), "+": (4, operator.add), "-": (4, operator.sub),
    "*": (5, operator.mul), "/": (5, operator.truediv), "%": (5, math.fmod),
    "**": (6, _power), "^": (6, _power),
}  # fmt: skip
_PLAIN = "acos asin atan ceil cos cosh exp floor log log10 pow sin sinh sqrt tan tanh"
_BUILT_IN: dict[str, Callable[..., float]] = {
    **{name: getattr(math, name) for name in _PLAIN.split()},
    "abs": abs, "min": min, "max": max, "int": int, "nint": round, "ln": math.log,
    "sqr": lambda x: x * x, "pwr": _power, "sgn": lambda x: (x > 0) - (x < 0),
    "if": lambda x, a, b: a if x else b, "ternary_fcn": lambda x, a, b: a if x else b,
    "limit": lambda x, low, high: min(max(x, low), high),
}  # fmt: skip


class Formula(NamedTuple):
    """A function, or a parameter, whose `arguments` are None."""

    name: str
    arguments: tuple[str, ...] | None
    text: str
    card: Card

    @property
    def key(self) -> str:
        """A function and a parameter may share a name."""
        return self.name if self.arguments is None else f"{self.name}("


def tokens_of(text: str) -> list[str]:
    """A function's name and its bracket are one token, which is the `key` of its formula."""
    return _TOKEN.findall(text.replace(" (", "("))


def formulas(card: Card) -> dict[str, Formula]:
    """What a .func defines, or each NAME=VALUE of another card. `.param f(x)=...` is a function too."""
    text = card.text.lower()
    pieces = list(found.groups()) if (found := _FUNCTION.match(text)) else _ASSIGNMENT.split(text)[1:]
    made = (
        Formula(name, None if names is None else tuple(re.findall(r"[^\s,]+", names)), body.strip(" ,"), card)
        for name, names, body in zip(pieces[::3], pieces[1::3], pieces[2::3], strict=True)
    )
    return {formula.key: formula for formula in made}


class Values:
    """The parameters that one instance of a subcircuit sees: those `given`, its own, and its caller's."""

    def __init__(
        self, own: Mapping[str, Formula], caller: "Values | None" = None, given: Mapping[str, float] = {}
    ) -> None:
        self._own, self._caller, self._known = own, caller, dict(given)

    def of(self, text: str) -> float:
        """NaN where it is not known before the run."""
        tokens = ["", *reversed(tokens_of(text.translate(str.maketrans("{}'", "() "))))]
        try:
            value = self._expression(tokens)
        except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError):
            return math.nan
        return value if tokens == [""] else math.nan

    def _parameter(self, name: str) -> float:
        if name not in self._known:
            # In its own formula, the name means the caller's parameter.
            self._known[name] = self._caller._parameter(name) if self._caller else math.nan
            if name in self._own:
                self._known[name] = self.of(self._own[name].text)
        return self._known[name]

    def _call(self, key: str, arguments: list[float]) -> float:
        owner: Values | None = self
        while owner and key not in owner._own:
            owner = owner._caller
        if owner is None:
            return float(_BUILT_IN[key[:-1]](*arguments))
        formula = owner._own[key]
        return Values({}, owner, dict(zip(formula.arguments or (), arguments, strict=True))).of(formula.text)

    def _expression(self, tokens: list[str], above: int = 0) -> float:
        """Takes from the end of `tokens`, up to an operator whose precedence is not `above` the given one."""
        value = self._operand(tokens)
        while tokens[-1] in _OPERATORS and _OPERATORS[tokens[-1]][0] > above:
            precedence, operation = _OPERATORS[tokens.pop()]
            value = float(operation(value, self._expression(tokens, precedence)))
        if tokens[-1] == "?" and not above:
            _, chosen, _, other = (
                tokens.pop(),
                self._expression(tokens),
                tokens.pop(),
                self._expression(tokens),
            )
            return chosen if value else other
        return value

    def _operand(self, tokens: list[str]) -> float:
        token = tokens.pop()
        if token in ("-", "+", "!"):
            value = self._expression(tokens, _OPERATORS["*"][0])
            return float(not value) if token == "!" else -value if token == "-" else value
        if token == "(":
            (value,) = self._arguments(tokens)
            return value
        if token.endswith("("):
            return self._call(token, self._arguments(tokens))
        if token[0] in "0123456789.":
            # ngspice ignores digits after a prefix, as in 4k7.
            return read_number(re.sub(r"(?<=[a-df-z])\d+$", "", token))
        return self._parameter(token)

    def _arguments(self, tokens: list[str]) -> list[float]:
        found = []
        while tokens[-1] != ")":
            found.append(self._expression(tokens))
            if tokens[-1] == ",":
                tokens.pop()
        tokens.pop()
        return found
