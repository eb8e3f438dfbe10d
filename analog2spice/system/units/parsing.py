"""Text such as ``"18 in"`` turned into SI.

Common units come from a table, because loading pint takes longer than a whole simulation. Any other
symbol is looked up in pint, one symbol at a time, so no user text is ever evaluated.
"""

import math
import re
import unicodedata
from functools import lru_cache

from analog2spice.system.units import symbols
from analog2spice.system.units.quantities import QUANTITIES
from analog2spice.system.units.spaces import plain_spaces

MAX_UNIT_LENGTH = 80
_MAX_EXPONENT = 9
# Anything longer is a word, such as megalitre, whose prefix is spelt out.
_LONGEST_SYMBOL = 6

# Exponents of metre, kilogram, second, ampere and revolution.
Dimension = tuple[float, ...]


_BASE_SYMBOLS = ("m", "kg", "s", "a", "rev")

_VALUE = re.compile(r"([-+]?(?:\d[\d.,]*|[.,]\d+)(?:[eE][-+]?\d+)?)\s*(.*)", re.DOTALL)
_FRACTION = re.compile(r"(?:(\d{1,9})[ -])?(\d{1,2})/([1-9]\d?)(?!\d)\s*(.*)", re.DOTALL)
_FEET_AND_INCHES = re.compile(r"""(\d{1,9}) ?(?:'|ft)[ -]*(\d+(?:\.\d+| \d+/\d+)? ?(?:"|in))""")
_NOMINAL = re.compile(r"(DN|NB|NPS) ?(\d+)|(\d+) ?(DN|NB|NPS)", re.IGNORECASE)
_ABSOLUTE = re.compile(r"\b(bar|psi|[km]?pa) ?(a|abs|\(a\)|\(abs\))$", re.IGNORECASE)
_TOKEN = re.compile(r"\s*(?:([^\W\d]+|%)|(?:\^|\*\*)\s*(-?\d*\.?\d+)|(-?\d+)|([*/().]))")


class UnitError(ValueError):
    """A value or its unit cannot be read."""


def to_si(text: str, quantity: str, weight: float | None = None, density: float | None = None) -> float:
    """The SI value of a number followed by its unit.

    `weight` is the fluid's ρ·g, with which a pressure may stand for a head. With its `density`, a
    dynamic viscosity may stand for the kinematic one.

    >>> round(to_si("18 in", "length"), 4)
    0.4572
    """
    number, unit = _number_and_unit(plain_spaces(text).strip().replace("−", "-"), quantity)
    if not unit and quantity != "number":
        raise UnitError(
            f"{text[:40]!r} has no unit; write it like {example(quantity)}, "
            f"or without quotes for {QUANTITIES[quantity].si}"
        )
    if quantity == "viscosity" and _parse(unit)[1] == _parse("pa*s")[1]:
        if density is None:
            raise UnitError(
                f"{unit!r} is a dynamic viscosity; divide it by the density, and write it like "
                '"1 cSt", or give the fluid to System as a dict'
            )
        return number * _parse(unit)[0] / density
    return number * unit_factor(unit, quantity, weight)


def _number_and_unit(text: str, quantity: str) -> tuple[float, str]:
    if quantity == "length" and _NOMINAL.fullmatch(text):
        raise UnitError(
            f"{text[:40]!r} is a nominal size, and the bore differs from it; give the inside diameter, "
            f'or for a pipe nominal_size = "{text[:40]}" with its material'
        )
    if match := _FEET_AND_INCHES.fullmatch(text):
        return 12 * int(match[1]) + _number_and_unit(match[2], quantity)[0], "in"
    if match := _FRACTION.fullmatch(text if text.isascii() else _with_fractions_spelt(text)):
        return int(match[1] or 0) + int(match[2]) / int(match[3]), match[4]
    if match := _VALUE.fullmatch(text):
        if re.match(r"\d{3}\b", match[2]):
            raise UnitError(f"{text[:40]!r} has a space in its number; leave out thousands separators")
        return parse_number(match[1]), match[2]
    raise UnitError(f"{text[:40]!r} is not a number with a unit; write it like {example(quantity)}")


def _with_fractions_spelt(text: str) -> str:
    spelt = re.sub(" ?([¼½¾⅛⅜⅝⅞])", lambda sign: " " + unicodedata.normalize("NFKC", sign[1]), text)
    return spelt.replace("⁄", "/").strip()


def nominal_size_in_units(text: str) -> str:
    """DN and NB are followed by millimetres, and NPS by inches. Any other text is left as it is."""
    if not (match := _NOMINAL.fullmatch(plain_spaces(text).strip())):
        return text
    return f"{match[2] or match[3]} {'in' if 'NPS' in text.upper() else 'mm'}"


def parse_number(text: str) -> float:
    """A number with a decimal point or, where it cannot mean thousands, a decimal comma."""
    if re.fullmatch(r"[-+]?[1-9]\d{0,2},\d{3}", text):
        raise UnitError(
            f"{text!r} is ambiguous; write {text.replace(',', '')} or {text.replace(',', '.')}",
        )
    try:
        return float(text.replace(",", "."))
    except ValueError:
        raise UnitError(f"{text[:40]!r} is not a number; leave out thousands separators") from None


@lru_cache(maxsize=1024)
def unit_factor(unit: str, quantity: str, weight: float | None = None) -> float:
    """How many of the quantity's SI unit make one `unit`."""
    unit = plain_spaces(unit)
    if _ABSOLUTE.search(unit[:MAX_UNIT_LENGTH]):
        raise UnitError(
            f"{unit!r} is an absolute pressure, and heads are gauge; subtract the atmosphere's, or where "
            "the key itself is absolute, write the plain unit"
        )
    factor = _factor(unit, quantity, weight) or _factor(symbols.as_force(unit), quantity, weight)
    if factor is None and quantity == "number":
        raise UnitError(f"{unit!r} is not a unit of this key, which is a plain number; leave it out")
    if factor is None:
        name = quantity.replace("_", " ")
        raise UnitError(f"{unit!r} is not a unit of {name}; write it like {example(quantity)}")
    return factor


def _factor(unit: str, quantity: str, weight: float | None) -> float | None:
    kind = QUANTITIES[quantity]
    (factor, dimension), (si_factor, wanted) = _parse(unit), _parse(kind.si)
    pressures = dimension[1] if kind.holds_head else 0
    if pressures:
        dimension = _combine(dimension, _parse("pa/m")[1], -pressures)
    if dimension != wanted:
        return None
    if pressures:
        if weight is None:
            raise UnitError(
                f"{unit!r} is a pressure, and a head follows from it only once the fluid is known; "
                "give a head, or give this element to System as a dict"
            )
        factor /= weight**pressures
    return factor / si_factor


def example(quantity: str) -> str:
    kind = QUANTITIES[quantity]
    return " or ".join(f'"2 {unit}"' if unit else "2" for unit in dict.fromkeys((kind.si, kind.us)))


def _combine(left: Dimension, right: Dimension, exponent: float) -> Dimension:
    return tuple(round(a + exponent * b, 9) for a, b in zip(left, right, strict=True))


@lru_cache(maxsize=1024)
def _parse(unit: str) -> tuple[float, Dimension]:
    if len(unit) > MAX_UNIT_LENGTH:
        raise UnitError(f"a unit may be at most {MAX_UNIT_LENGTH} characters long")
    text = symbols.plain_spelling(unit)
    for spelling, remedy in symbols.AMBIGUOUS:
        if found := spelling.search(text):
            raise UnitError(f"{found[0]!r} is ambiguous; {remedy}")
    tokens, position = [], 0
    while position < len(text) and (match := _TOKEN.match(text, position)):
        tokens.append(match)
        position = match.end()
    tokens.reverse()
    try:
        if position == len(text):
            factor, dimension = _product(tokens)
            if not tokens and 0 < factor < math.inf:
                return factor, dimension
    except (IndexError, ArithmeticError):
        pass
    raise UnitError(f"cannot read the unit {unit!r}; join symbols with * and /, as in m3/h or lb*ft^2")


def _product(tokens: list[re.Match[str]]) -> tuple[float, Dimension]:
    """Consume symbols up to a closing bracket; IndexError marks text that is no unit."""
    factor, dimension = 1.0, (0.0,) * len(_BASE_SYMBOLS)
    while tokens and tokens[-1][4] != ")":
        exponent = 1.0
        if tokens[-1][4] in ("*", ".", "/"):
            exponent = -1.0 if tokens.pop()[4] == "/" else 1.0
        token = tokens.pop()
        if token[4] == "(":
            term_factor, term_dimension = _product(tokens)
            tokens.pop()
        elif token[1]:
            term_factor, term_dimension = _symbol(token[1])
        else:
            raise IndexError
        if tokens and (power := tokens[-1][2] or tokens[-1][3]):
            tokens.pop()
            exponent *= float(power)
        if abs(exponent) > _MAX_EXPONENT:
            raise UnitError(f"an exponent in a unit may be at most {_MAX_EXPONENT}")
        factor, dimension = factor * term_factor**exponent, _combine(dimension, term_dimension, exponent)
    return factor, dimension


def _symbol(symbol: str) -> tuple[float, Dimension]:
    lower = symbol.lower()
    if lower in _BASE_SYMBOLS:
        return 1.0, tuple(float(base == lower) for base in _BASE_SYMBOLS)
    if definition := symbols.CASED.get(symbol) or symbols.DEFINITIONS.get(lower):
        factor, dimension = _parse(definition[1])
        return definition[0] * factor, dimension
    return _from_pint(symbol)


def _from_pint(symbol: str) -> tuple[float, Dimension]:
    import pint

    registry = pint.get_application_registry()  # type: ignore[no-untyped-call]
    try:
        base = registry.Quantity(1.0, symbol).to_base_units()
    except (pint.PintError, ValueError, TypeError):
        raise UnitError(f"unknown unit {symbol!r}") from None
    readings = registry.parse_unit_name(symbol)
    if len(symbol) <= _LONGEST_SYMBOL and readings and readings[0][0] in ("milli", "mega"):
        raise UnitError(
            f"{symbol!r} is ambiguous, as its prefix may mean a thousand or a million; leave it out"
        )
    exponents = dict(base.unit_items())
    dimension = tuple(
        float(exponents.pop(name, 0)) for name in ("meter", "kilogram", "second", "ampere", "radian")
    )
    if exponents:
        raise UnitError(f"{symbol!r} is not a hydraulic unit")
    return float(base.magnitude) / math.tau ** dimension[-1], dimension
