"""The tables of EPANET's report, as rows of cells.

A report also holds the project's title, status lines and other tables, and a page may end anywhere. Any of
these can have the words of a heading in it, so a table is known by its shape alone: a title, a rule, two
lines of headings, and then a name and fields of ten characters on each line.
"""

import re
from collections.abc import Iterator
from functools import cache
from pathlib import Path

from analog2spice.errors import InputError
from analog2spice.readers.csv_table import Row
from analog2spice.readers.solutions.epanet_headings import TITLE, aligned_headings

_NAME_WIDTH, _FIELD_WIDTH, _WIDEST_FIELD, _LONGEST_LINE = 15, 10, 15, 200
# The ways to cut a run of digits into fields grow exponentially. Four touching numbers have at most 6³.
_MOST_READINGS = 1000
_RULE = re.compile(r"\s*-{20,}")
# An element named Page is followed by more than one space.
_PAGE = re.compile(r"\s*Page \d+(  |$)")
_FIELD = re.compile(r" *(?:-?\d+(?:\.\d+)?(?:e[-+]\d+)?|[A-Za-z]+)")
_DECIMAL = re.compile(r"(?=\S{10})-?\d+\.\d")
_KIND = re.compile(r" +(?:Reservoir|Tank|Pump|[A-Z]{2}V)$")
# A name without spaces, and numbers that do not fill their fields.
_ROOMY = re.compile(r"\s*\S{1,24} (?: +\S{1,9})+")


class _TooManyReadings(Exception):
    pass


def is_report(text: str) -> bool:
    """A report is known by its banner, even if it holds no results."""
    return "E P A N E T" in text or bool(re.search(r"(?:Node|Link) Results[^\n]*\n *-{20}", text))


def report_rows(path: Path, text: str) -> Iterator[Row]:
    numbered = ((number, line.rstrip()) for number, line in enumerate(text.split("\n"), start=1))
    lines = [(number, line) for number, line in numbered if line and not _PAGE.match(line)]
    rules = [at for at, (_, line) in enumerate(lines) if _RULE.fullmatch(line)]
    for first, second, following in zip(rules, rules[1:], [*rules[2:], len(lines) + 1], strict=False):
        number, title = lines[max(first - 1, 0)]
        if TITLE.fullmatch(title.strip()) and second == first + 3:
            yield number, [title]
            (above, quantities), (below, units) = lines[first + 1 : second]
            yield from zip((above, below), aligned_headings(quantities, units), strict=True)
            yield from _results(path, lines[second + 1 : following - 1])


def _results(path: Path, lines: list[tuple[int, str]]) -> Iterator[Row]:
    """Where wide numbers touch, the decimals that the table's other lines have show where each one ends."""

    def run_together(number: int) -> InputError:
        return InputError(f"{path}, line {number}: its numbers run together; lower PRECISION in [REPORT]")

    readings = []
    for number, line in lines:
        try:
            readings.append((number, _readings(line)))
        except _TooManyReadings:
            raise run_together(number) from None
    usual = None
    for number, found in readings:
        if found[1:]:
            usual = usual or {_decimals(others[0]) for _, others in readings if len(others) == 1}
            found = [cells for cells in found if _decimals(cells) in usual]
        if len(found) != 1:
            raise run_together(number)
        yield number, found[0]


def _readings(line: str) -> list[list[str]]:
    """Each way in which the line can be a name and fields; its words, if there is none."""
    if _ROOMY.fullmatch(line) or len(line) > _LONGEST_LINE:
        return [line.split()]
    bare = _KIND.sub("", line).lstrip()
    # A name that fills its own field may touch the first number.
    ends = (end for end in range(_NAME_WIDTH, len(bare.partition(" ")[0])) if _DECIMAL.match(bare, end))
    if found := [[bare[:end], *each] for end in ends for each in _fields(bare[end:])]:
        return [cells for cells in found if len(cells) == len(found[0])]
    for gap in re.finditer(" +", bare):
        name = bare[: gap.start()]
        # A name is padded by its bytes, of which a letter has one, two or three, depending on the encoding.
        for size in range(len(name.encode(errors="replace")), len(name) - 1, -1):
            rest = bare[len(name) + max(_NAME_WIDTH - size, 0) :]
            if len(bare) - len(rest) <= gap.end() and (found := [[name, *each] for each in _fields(rest)]):
                return found
    # A wide negative number touches the one before it.
    name, *words = line.split()
    return [[name, *re.sub(r"(?<=\d)-(?=\d)", " -", " ".join(words)).split()]]


def _fields(text: str) -> list[list[str]]:
    """A number that is too wide for its field has no space before it, and moves the rest along."""

    @cache
    def after(start: int) -> list[list[str]]:
        widest = _FIELD_WIDTH if text.startswith(" ", start) else _WIDEST_FIELD
        found = [
            [text[start:end].strip(), *rest]
            for end in range(start + _FIELD_WIDTH, min(start + widest, len(text)) + 1)
            if _FIELD.fullmatch(text, start, end)
            for rest in after(end)
        ]
        if len(found) > _MOST_READINGS:
            raise _TooManyReadings
        return found if start < len(text) else [[]]

    return after(0)


def _decimals(cells: list[str]) -> tuple[int, ...]:
    return tuple(len(cell.partition(".")[2]) for cell in cells[1:] if not cell.isalpha())
