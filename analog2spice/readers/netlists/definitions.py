"""Which part of the library a .subckt is. Its lines decide that, and never its name."""

import math
import re
from collections.abc import Sequence
from functools import cache
from typing import NamedTuple

from analog2spice.readers.netlists.values import settings_of
from analog2spice.readers.spice_cards import Card, read_cards, scopes
from analog2spice.readers.text import read_text
from analog2spice.resources import MODELS

LIBRARY, HELPERS = "hydraulic.lib", "newton.lib"
_STORES = ("tank", "air_chamber", "air_chamber_differential")
_SHARE = r"([\d.]+(?:e-\d+)?)"
_LINE_MODEL = re.compile(
    rf"\.model (\w+) ltra r=0 g=0 l=\{{{_SHARE}\*travel_time\*surge_impedance\*per_ampere\}} "
    r"c=\{\2\*travel_time/\(surge_impedance\*per_ampere\)\} len=1 rel=1e9 abs=1e9 mixedinterp=1"
)
# An elastic pipe that takes its wave speed from the whole system has that number in these two lines.
_FIXED_SPEED = re.compile(
    rf"\.param travel_time=\{{{_SHARE}\*length\}}\n"
    rf"\.param surge_impedance=\{{{_SHARE}/\(gravity\*diameter\*\*2\)\}}"
)
_ANY_SPEED = (
    ".param travel_time={length/wave_speed}\n"
    ".param surge_impedance={1.273239545*wave_speed/(gravity*diameter**2)}"
)
# A netlist's numbers have ten digits.
_ROUNDING = 1e-8

# A subcircuit's pins, the names of its parameters, and its lines.
_Form = tuple[tuple[str, ...], frozenset[str], frozenset[str]]


class Definition(NamedTuple):
    """`part` is its name in the library, if it is there. `sections` counts an elastic pipe's lines."""

    cards: list[Card]
    part: str | None
    defaults: dict[str, str]
    sections: int

    @property
    def name(self) -> str:
        return self.cards[0].words[1]

    @property
    def pins(self) -> list[str]:
        return self.cards[0].words[2:]

    @property
    def body(self) -> list[Card]:
        return self.cards[1:-1]


def recognised(cards: list[Card]) -> Definition:
    form, defaults, sections = _form(cards)
    return Definition(cards, _library().get(form), defaults, sections)


@cache
def shared_lines() -> list[Card]:
    """What the library and the convergence helpers have outside their subcircuits."""
    return [card for name in (LIBRARY, HELPERS) for card in _scopes(name)[0]]


@cache
def library_names() -> frozenset[str]:
    return frozenset(_library().values())


@cache
def _scopes(name: str) -> list[list[Card]]:
    return scopes(read_cards(read_text(MODELS / name)[0], MODELS / name, None))


@cache
def _library() -> dict[_Form, str]:
    forms = {cards[0].words[1]: _form(cards)[0] for name in (LIBRARY, HELPERS) for cards in _scopes(name)[1:]}
    known = {form: name for name, form in forms.items()}
    # Our netlists write a store and the demand at its node as one part.
    for store in _STORES:
        for pins, keys, lines in (forms["demand"], forms["demand_driven"]):
            known[pins, keys | forms[store][1], lines | forms[store][2]] = store
    return known


def _form(cards: Sequence[Card]) -> tuple[_Form, dict[str, str], int]:
    defaults = settings_of(cards[:1])
    text = "\n".join(card.text.lower() for card in cards[1:-1])
    found = None if "wave_speed" in defaults else _FIXED_SPEED.search(text)
    if found and _near(_number(found[1]) * _number(found[2]), 4 / math.pi):
        text = text.replace(found[0], _ANY_SPEED)
        defaults["wave_speed"] = f"{1 / _number(found[1]):.9g}"
    lines = text.split("\n")
    lines, sections = _without_sections(lines) or (lines, 0)
    return (tuple(cards[0].words[2:]), frozenset(defaults), frozenset(lines)), defaults, sections


def _without_sections(lines: list[str]) -> tuple[list[str], int] | None:
    """An elastic pipe is the same pipe in any number of sections, provided that they add up to the whole.

    Each lump of friction must be that of half the sections on either side of it.
    """
    models = {found[1]: _number(found[2]) for line in lines if (found := _LINE_MODEL.fullmatch(line))}
    others = [line for line in lines if not (_LINE_MODEL.fullmatch(line) or re.match("oline_|bloss_", line))]
    ladder = [line for line in lines if re.match("oline_|bloss_", line)]
    count = len(ladder) // 2
    if not models or len(ladder) % 2 == 0:
        return None
    shares = [0.0]
    for n, line in enumerate(ladder[1::2], start=1):
        # The state that follows ic= counts only with uic.
        found = re.fullmatch(rf"oline_{n} near{n} 0 far{n} 0 (\w+)(?: ic=[-+e\d.,]+)?", line)
        shares.append(models.get(found[1], math.nan) if found else math.nan)
    for n, (line, before, after) in enumerate(zip(ladder[::2], shares, [*shares[1:], 0.0], strict=True)):
        ends = f"{f'far{n}' if n else 'metered_0'} {f'near{n + 1}' if n < count else 'outlet'}"
        flow = rf"\(i\({f'bloss_{n}' if n else 'vflow_0'}\)\*per_ampere\)"
        slope = "" if n else rf" \+ slope{flow}"
        found = re.fullmatch(rf"bloss_{n} {ends} v = {_SHARE}\*friction{flow}{slope}", line)
        if not (found and _near(_number(found[1]), (before + after) / 2)):
            return None
    return ([*others, "sections"], count) if _near(sum(shares), 1) else None


def _number(text: str) -> float:
    return float(text) if re.fullmatch(r"\d+\.?\d*(e-\d+)?", text) else math.nan


def _near(value: float, expected: float) -> bool:
    return math.isclose(value, expected, rel_tol=_ROUNDING)
