"""The numbers of a netlist, worked out as ngspice would. Where that is in doubt, they are left to ngspice."""

import ast
import math
import operator
import re
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from analog2spice.readers.spice_cards import Card, read_number

_NUMBER = re.compile(r"(?<![\w.])((?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?)([a-z]\w*)?")
_NAME = re.compile(r"(?<![\w.])[a-z_]\w*")
_SETTING = re.compile(r"\w+\s*=\s*(\{[^}]*\}|'[^']*'|\S+)")
_OPERATORS: dict[type, Callable[..., float]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: operator.mul,
    ast.Div: operator.truediv,
    ast.USub: operator.neg,
    ast.UAdd: operator.pos,
}
_FUNCTIONS: dict[str, Callable[..., float]] = {
    "abs": abs, "min": min, "max": max, "sqrt": math.sqrt, "exp": math.exp, "ln": math.log,
    "log10": math.log10, "sin": math.sin, "cos": math.cos, "tan": math.tan, "atan": math.atan,
}  # fmt: skip
# A size is a short formula. Python's parser recurses, and would fail on one of thousands of characters.
_LONGEST_FORMULA = 400


class NoEquivalent(ValueError):
    """Something that ngspice can run, but that no system stands for exactly. It says what."""


class Parameters:
    """The parameters of one scope, which also sees those of the scope around it."""

    def __init__(self, formulas: Mapping[str, str], outer: "Parameters | None" = None) -> None:
        self._formulas, self._outer = dict(formulas), outer
        self._values: dict[str, float | None] = {}

    def __getitem__(self, name: str) -> float:
        if name not in self._formulas and self._outer:
            return self._outer[name]
        if name in self._formulas and name not in self._values:
            self._values[name] = None
            self._values[name] = self.value(self._formulas[name])
        if (value := self._values.get(name)) is None:
            raise NoEquivalent(f"only ngspice can work out the parameter {name}")
        return value

    def value(self, text: str) -> float:
        """Of a number, or of a formula in braces or quotes."""
        try:
            formula = _NUMBER.sub(_plain, text.strip("{}' ")).replace("^", "**")
            # The prefix keeps a name such as `lambda` from being read as Python's.
            formula = _NAME.sub(r"_\g<0>", formula)
            plain = len(formula) <= _LONGEST_FORMULA and re.fullmatch(r"[\w.+\-*/(), ]+", formula)
            if plain and math.isfinite(value := self._worked(ast.parse(formula, mode="eval").body)):
                return value
        except NoEquivalent:
            raise
        except (ValueError, SyntaxError, ArithmeticError, TypeError, LookupError, RecursionError):
            pass
        raise NoEquivalent(f"only ngspice can work out {text[:40]}")

    def _worked(self, node: Any) -> float:
        match node:
            case ast.Constant(value=float(value)):
                return value
            case ast.Name(id=name):
                return self[name[1:]]
            # Simulators differ on -a**b, on a**b**c, and on a power of a negative number.
            case (
                ast.UnaryOp(operand=ast.BinOp(op=ast.Pow()))
                | ast.BinOp(op=ast.Pow(), right=ast.BinOp(op=ast.Pow()))
            ):
                raise ValueError
            case ast.BinOp(base, ast.Pow(), power) | ast.Call(ast.Name("_pow" | "_pwr"), [base, power]):
                if (size := self._worked(base)) >= 0:
                    return math.pow(size, self._worked(power))
            case ast.BinOp(left, op, right):
                return _OPERATORS[type(op)](self._worked(left), self._worked(right))
            case ast.UnaryOp(op, operand):
                return _OPERATORS[type(op)](self._worked(operand))
            case ast.Call(ast.Name(name), arguments):
                return _FUNCTIONS[name[1:]](*map(self._worked, arguments))
        raise ValueError


def _plain(number: re.Match[str]) -> str:
    if (number[2] or "").startswith(("mil", "a")):  # Not every release of ngspice takes these as prefixes.
        raise ValueError
    return f"{read_number(number[0]):.15e}"


def settings_of(cards: Iterable[Card]) -> dict[str, str]:
    """Of two settings of one name, the later counts. A formula with spaces and no braces stays unread."""
    found: dict[str, str] = {}
    for card in cards:
        text = card.text.lower()
        matches = list(_SETTING.finditer(text))
        ends = [*(match.start() for match in matches[1:]), len(text)]
        for match, end in zip(matches, ends, strict=False):
            key, _, value = text[match.start() : end].partition("=")
            found[key.strip()] = value.strip() if text[match.end() : end].strip() else match[1]
    return found


def names_in(formula: str) -> set[str]:
    return set(_NAME.findall(formula))
