"""Text for drawings: how wide it is, and how numbers are written."""

import re
import unicodedata

from analog2spice.circuits.opamp.patch import Unit
from analog2spice.rounding import engineering_exponent
from analog2spice.spice.circuit import Probe
from analog2spice.system.patterns import Patterned
from analog2spice.system.schedule import Schedule
from analog2spice.system.system import System

FONT = "Helvetica, Arial, 'Liberation Sans', sans-serif"

# Advances in thousandths of the font size, which the three fonts share.
_REGULAR = {
    191: "'", 222: "ijl", 260: "|", 278: " !,./:;I[\\]ft·", 333: "()-`r²³{}“”", 355: '"', 389: "*", 400: "°",
    469: "^", 500: "Jcksvxyz", 556: "#$0123456789?L_abdeghnopqu", 584: "+<=>~−×÷±µ", 611: "FTZ",
    667: "&ABEKPSVXY", 722: "CDHNRUw", 778: "GOQΩ", 833: "Mm", 889: "%", 944: "W", 1015: "@…",
}  # fmt: skip
_BOLD = {
    238: "'", 278: " ,./I\\ijl·|", 333: "!()-:;[]`ft²³", 389: "*r{}", 400: "°", 474: '"', 500: "z“”",
    556: "#$0123456789J_aceksvxy", 584: "+<=>^~−×÷±µ", 611: "?FLTZbdghnopqu", 667: "EPSVXY",
    722: "&ABCDHKNRU", 778: "GOQw", 833: "MΩ", 889: "%m", 944: "W", 1000: "@…",
}  # fmt: skip
_ADVANCES = [
    {letter: advance / 1000 for advance, letters in table.items() for letter in letters}
    for table in (_REGULAR, _BOLD)
]
_POWERS = {"2": "²", "3": "³"}
_PREFIXES = {-12: "p", -9: "n", -6: "µ", -3: "m", 0: "", 3: "k", 6: "M", 9: "G"}


def width(text: str, size: float, bold: bool = False) -> float:
    """Exact for the letters in the tables, and generous for others, whose font is not known."""
    return size * sum(_ADVANCES[bold].get(letter) or _unknown_advance(letter) for letter in text)


def _unknown_advance(letter: str) -> float:
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.3 if unicodedata.category(letter) == "So" else 1.05
    return 0.8 if letter.islower() and letter not in "жмшщыюæœ" else 1.1


def is_measured(text: str) -> bool:
    return all(letter in _ADVANCES[0] for letter in text)


def legible(text: str) -> str:
    """Text on one line, without the characters that XML cannot hold."""
    return "".join(map(_legible_letter, text))


def _legible_letter(letter: str) -> str:
    if letter in "\t\n\r":
        return " "
    return "\ufffd" if unicodedata.category(letter) in ("Cc", "Cs") or letter in "\ufffe\uffff" else letter


def wrap(text: str, size: float, room: float) -> list[str]:
    lines: list[str] = []
    for word in text.split(" "):
        if lines and width(f"{lines[-1]} {word}", size) <= room:
            lines[-1] += f" {word}"
        else:
            lines.append(word)
    return lines


def short(value: float, digits: int = 4) -> str:
    """A number to a few digits, with a true minus sign."""
    rounded = float(f"{value:.{digits}g}") + 0.0
    text = f"{rounded:.0f}" if 1e3 <= abs(rounded) < 1e6 and rounded % 1 == 0 else f"{rounded:.{digits}g}"
    return text.replace("e+0", "e").replace("e+", "e").replace("e-0", "e-").replace("-", "−")


def with_prefix(value: float, unit: str) -> str:
    """A component's value as it is marked: 250 kΩ, 10 µF."""
    value = float(f"{value:.4g}")
    exponent = engineering_exponent(value)
    if exponent not in _PREFIXES:
        return f"{short(value)} {unit}"
    return f"{short(value / 10.0**exponent)} {_PREFIXES[exponent]}{unit}"


def amount(value: str, unit: str) -> str:
    """A value with its unit set in type: m³/s for m3/s."""
    return f"{value} {re.sub(r'(?<=[a-z])[23](?![0-9])', lambda power: _POWERS[power[0]], unit)}".replace(
        "*", "·"
    ).strip()


def electrical_unit(probe: Probe) -> str:
    return "A" if probe.vector.endswith("#branch") else "V"


def element_title(kind: str, name: str) -> str:
    return f"{spoken(kind).capitalize()} “{name}”"


def spoken(kind: str) -> str:
    return kind.replace("_", " ")


def unit_kind(unit: Unit) -> str:
    return "fast integrator" if unit.kind == "implicit" else spoken(unit.kind)


def unit_scales(unit: Unit) -> dict[str, float]:
    """In SI, what a volt stands for and, for a signal that is measured from a level, what zero does."""
    return {"1 V": unit.per_volt} | ({"0 V": unit.level} if unit.level else {}) if unit.quantity else {}


def in_display_units(value: float | Schedule, quantity: str, system: System) -> str:
    """A value in display units; of a schedule, its first value and the one furthest from that."""
    unit, size = system.display_unit(quantity)
    if isinstance(value, Patterned) and system.analysis.follows_patterns:
        terms = ((amount(short(base / size), unit), pattern) for base, pattern in value.terms)
        return " + ".join(f"{base} × “{pattern}”" if pattern else base for base, pattern in terms)
    values = value.values if isinstance(value, Schedule) else (value,)
    ends = dict.fromkeys((values[0], max(values, key=lambda other: abs(other - values[0]))))
    return amount(" to ".join(short(end / size) for end in ends), unit)
