"""Common mistakes in hand-written SPICE that ngspice accepts without a warning, or explains badly."""

import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from itertools import pairwise

from analog2spice.dialect import MODE_CHECK, needs_mode
from analog2spice.readers.spice_cards import FUNCTIONS, Card, read_number, scopes

_SIZES = ("length", "diameter", "area", "discharge_area", "air_volume", "wave_speed")
_IN_METRES = ("length", "head", "elevation", "level", "rated_head", "head_1", "wave_speed")
_UNITS = ("ft", "in", "cm", "min", "hr", "bar", "psi", "l", "lps", "gpm", "cfs", "m2", "m3")
_VALUE = re.compile(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?((?!e[-+]?\d)[a-z]+\d*)", re.IGNORECASE)
# The compatibility mode defines these in every subcircuit, in place of the user's.
_RESERVED = ("temp", "vt", "gmin")


def in_dialect(cards: Sequence[Card]) -> bool:
    return needs_mode("\n".join(card.text for card in cards))


def check_mistakes(cards: Sequence[Card]) -> None:
    """Raises InputError at the first card that is certainly a mistake."""
    check_dialects([cards])
    for card in cards:
        text = card.text.lower()
        if card.keyword[0] in "rcl" and len(text.split()) < 4:
            raise card.fault("this part needs two nets and a value")
        if card.keyword[0] == "x" or card.keyword in (".param", ".subckt"):
            _check_settings(card)
        if card.keyword[0] in "vi" and (points := re.search(r"\bpwl ?\(([^(){}]*)\)", text)):
            _check_points(card, points[1].replace(",", " ").split())


def check_dialects(files: Sequence[Sequence[Card]]) -> None:
    """Of files that run together, one in a maker's dialect puts them all in the compatibility mode."""
    dialects = [in_dialect(cards) for cards in files]
    for cards, is_dialect in zip(files, dialects, strict=True) if any(dialects) else ():
        for card in cards:
            if problem := _misread_in_mode(card):
                raise card.fault(problem)
            if not is_dialect and re.search(r"(?<![\w.])pwr ?\(", card.text.lower()):
                raise card.fault(
                    "another file needs PSpice's dialect, in which pwr() loses its sign; write pwrs() to "
                    f"keep the sign, or add the line {MODE_CHECK} if this file is PSpice's too"
                )


def _misread_in_mode(card: Card) -> str:
    text, settings = card.text.lower(), card.settings
    if card.keyword in (".param", ".subckt") and (taken := [key for key in _RESERVED if key in settings]):
        return f"in PSpice's dialect {taken[0]} is a name of the simulator's own; rename this parameter"
    if card.keyword[0] == "u":
        return "PSpice's digital devices are not allowed, since ngspice makes XSPICE devices of them"
    if re.match(r"\.model \S+ res\b.*\br ?= ?(?!1(\.0*)?(?![\w.]))(?! )", text):
        return "PSpice multiplies a resistor's value by this R, and ngspice does not; multiply it yourself"
    if re.search(r"(?<![\w.])limit ?\([^(),]*,[^(),]*\)", text):
        return "limit() takes three arguments: a value, its lowest and its highest"
    return ""


def _check_settings(card: Card) -> None:
    for key, value in card.settings.items():
        if key in FUNCTIONS:
            raise card.fault(f"{key} is a function of ngspice, so no parameter can have that name")
        if re.fullmatch(r"\d+,\d+", value):
            raise card.fault(f"write {key}={value.replace(',', '.')}, with a decimal point")
        if card.keyword[0] == "x" and key in _SIZES and re.fullmatch(r"-[\d.]+\w*", value):
            raise card.fault(f"{key} cannot be negative")
        if card.keyword[0] == "x" and key == "diameter" and value == "0" and "length" in card.settings:
            raise card.fault("a pipe's diameter cannot be zero; to shut it, use the part `closed`")


def _check_points(card: Card, words: Sequence[str]) -> None:
    try:
        times = [read_number(word) for word in words][::2]
    except ValueError:
        return
    if len(words) % 2 or any(later < earlier for earlier, later in pairwise(times)):
        raise card.fault("PWL takes pairs of a time and a value, with the times in order")


def misread_numbers(cards: Sequence[Card]) -> Iterator[str]:
    """A warning for each number whose letters mean something else to SPICE than to its writer."""
    # The compatibility mode reads 4k7 as LTspice does.
    understood = re.compile(r"\d+[pnumkr]\d+", re.IGNORECASE) if in_dialect(cards) else None
    for card in cards:
        values = list(card.settings_as_written.items())
        if card.keyword[0] in "rcl" or card.keyword == ".tran":
            values += [
                (card.keyword, word)
                for word in card.text.split()[1 if card.keyword == ".tran" else 3 :]
                if card.keyword == ".tran" or not (understood and understood.fullmatch(word))
            ]
        yield from (card.message(why) for key, value in values if (why := misreading(key.lower(), value)))


def misreading(key: str, value: str) -> str:
    if not (found := _VALUE.fullmatch(value)):
        return ""
    letters = found[1]
    if letters.lower() in _UNITS or (letters == "m" and key in _IN_METRES):
        why = "it knows no units, so give the bare number in SI"
    elif key[0] == "r" and re.fullmatch("M(?i:ohms?)?", letters):
        why = "a million is Meg"
    elif re.fullmatch(r"[a-z]\d+", letters, re.IGNORECASE):
        why = "it ignores digits after a letter"
    else:
        return ""
    return f"SPICE reads {value} as {read_number(value.rstrip('0123456789')):g}; {why}"


def loose_nets(cards: Sequence[Card], read: Container[str] = ()) -> Iterator[str]:
    """A warning for each net on one pin alone, unless it is `read`. A source may drive one as a meter."""
    shared = {"0", "gnd", *(net for card in cards if card.keyword == ".global" for net in card.words)}
    for scope in scopes(cards):
        uses = Counter(word for card in scope for word in re.findall(r"[^\s(),=]+", card.text.lower()))
        for card in (card for card in scope if card.keyword[0] in "xrcld"):
            for net in card.words[1 : -1 if card.keyword[0] == "x" else 3]:
                if uses[net] == 1 and net not in shared and net not in read:
                    yield card.message(f"nothing else is wired to the net {net}; is it misspelt?")
