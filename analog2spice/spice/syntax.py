"""Numbers, comments and long lines, as a netlist writes them."""

import textwrap
from collections.abc import Iterable

from analog2spice.rounding import engineering_exponent

# The columns after which a line of a netlist is continued, so that it fits an editor.
WIDTH = 120
_PREFIXES = {-12: "p", -9: "n", -6: "u", -3: "m", 0: "", 3: "k", 6: "Meg", 9: "G"}


def number(value: float) -> str:
    return f"{value + 0.0:.10g}"


def pairs(points: Iterable[tuple[float, float]], separator: str = " ") -> str:
    return separator.join(f"{x + 0.0:.15g}{separator}{number(y)}" for x, y in points)


def engineering(value: float) -> str:
    """A component value as a designer writes it: 250k, 1u."""
    exponent = engineering_exponent(value)
    return f"{value / 10.0**exponent:.9g}{_PREFIXES[exponent]}" if exponent in _PREFIXES else number(value)


def access(vector: str) -> str:
    return f"i({vector.removesuffix('#branch')})" if vector.endswith("#branch") else f"v({vector})"


def comment(text: str) -> str:
    """Text made safe for the rest of a comment line: it can neither end the line nor join the next."""
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    text = text[:400].rstrip()
    return text + " ." if text.endswith("\\") else text


def note(text: str) -> str:
    lines = (
        piece for line in text.split("\n") for piece in textwrap.wrap(line, WIDTH, subsequent_indent="    ")
    )
    return "\n".join(f"* {comment(line)}" for line in lines)


def fold(line: str) -> str:
    """A long line continued with +, broken only where it has spaces."""
    if len(line) <= WIDTH:
        return line
    pieces, start = [], 0
    while len(line) - start > WIDTH:
        end = line.rfind(" ", start + 1, start + WIDTH)
        if (end := end if end > 0 else line.find(" ", start + WIDTH)) < 0:
            break
        pieces.append(line[start:end])
        start = end + 1
    return "\n+ ".join([*pieces, line[start:]])
