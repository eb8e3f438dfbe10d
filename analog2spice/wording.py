"""Pieces of messages and of names."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

# A user's name is cut to this length within a net's name, so that lines stay readable.
_MAX_LENGTH = 40
_ODD = re.compile(r"[^a-z0-9]+")


def nearest(word: str, choices: Iterable[str]) -> str:
    """A suggestion of the closest choice, or nothing."""
    by_lower = {choice.lower(): choice for choice in choices}
    close = get_close_matches(word.lower()[:200], by_lower, n=1)
    return f"did you mean {by_lower[close[0]]!r}?" if close else ""


def no_such(kind: str, name: str, known: Iterable[str]) -> str:
    return f"there is no {kind} {name!r}; {nearest(name, known) or 'check the name'}"


def listed(names: Sequence[str], most: int = 5) -> str:
    return first_few([repr(name) for name in names], most)


def first_few(texts: Sequence[str], most: int, between: str = ", ", last: str = " and ") -> str:
    return between.join(texts[:most]) + (f"{last}{len(texts) - most} more" if texts[most:] else "")


def printable(text: str) -> str:
    """A user's text on one line, with a space for each character that cannot be shown."""
    return "".join(letter if letter.isprintable() else " " for letter in text)


def hours_and_minutes(seconds: float) -> str:
    """A moment of an extended period, as EPANET gives it: 26:05:00."""
    minutes, second = divmod(round(seconds), 60)
    return f"{minutes // 60}:{minutes % 60:02}:{second:02}"


def identifier(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return _ODD.sub("_", name.lower()).strip("_")[:_MAX_LENGTH] or "x"
