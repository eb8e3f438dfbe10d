"""EPANET's printed tables: those of a report, and those copied from its window.

Each has a title that gives its time or its element, a line of quantities, and a line of their units.
"""

import csv
import io
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

import numpy as np

from analog2spice.errors import InputError
from analog2spice.readers.csv_table import Row
from analog2spice.readers.solutions.epanet_headings import TITLE, aligned_headings
from analog2spice.readers.solutions.epanet_report import is_report, report_rows
from analog2spice.readers.solutions.series import FLOW_UNITS, KINDS, Series, series

# The line of units begins so in a copied table, and then shows what separates the cells.
_COPIED = re.compile(r"^[ \"]*(?:(?:node|link) id|hours)[ \"]*([\t;,|]?)", re.IGNORECASE | re.MULTILINE)
_KIND_OF_ELEMENT = re.compile(r"^(?:Junc|Resvr|Tank|Pipe|Pump|Valve)\s+(?=\S)", re.IGNORECASE)
_NUMBER = re.compile(r"[-+]?\d+(?:[.,](\d+))?(?:e([-+]?\d{1,2}))?", re.IGNORECASE)
_CLOCK = re.compile(r"(\d+):(\d\d)(?::(\d\d))?")
_UNITS = FLOW_UNITS | {"a-f/d": "AFD", "fps": "ft/s", "meters": "m", "feet": "ft"}


def holds_tables(text: str) -> bool:
    """Whether EPANET wrote this."""
    if is_report(text):
        return True
    return bool(_COPIED.search(text) and re.search(r"Table - |\b(?:Junc|Resvr|Pipe) \S", text, re.IGNORECASE))


@dataclass
class _Column:
    by_time: dict[float, float] = field(default_factory=dict)
    rounding: float = math.inf


def read_tables(path: Path, text: str) -> Series:
    columns: dict[str, _Column] = {}
    copied = not is_report(text)
    rows = _copied_rows(text) if copied else list(report_rows(path, text))
    # A spreadsheet drops the zeros at the end of a number, and EPANET's window shows two decimals.
    least_decimals = 2 if copied else 0
    for line, time, heading, cell in _cells(path, rows, copied):
        if not (number := _NUMBER.fullmatch(cell)):
            raise InputError(f"{path}, line {line}: {cell[:40]!r} is not a number; copy the table again")
        column, value = columns.setdefault(heading, _Column()), float(cell.replace(",", "."))
        if column.by_time.setdefault(time, value) != value:
            raise InputError(
                f"{path}, line {line}: gives {heading} again, with another value; keep one table"
            )
        decimals = max(len(number[1] or ""), least_decimals)
        column.rounding = min(column.rounding, 0.5 * 10.0 ** (int(number[2] or 0) - decimals))
    if not columns:
        raise InputError(
            f"{path}: holds no table of heads or flows. EPANET prints them with NODES ALL and LINKS ALL "
            "under [REPORT]; or give its binary output file"
        )
    times = sorted({time for column in columns.values() for time in column.by_time})
    values = {
        heading: np.array([column.by_time.get(time, math.nan) for time in times])
        for heading, column in columns.items()
    }
    return series(path, np.array(times), values, [column.rounding for column in columns.values()])


def _cells(path: Path, rows: list[Row], copied: bool) -> Iterator[tuple[int, float, str, str]]:
    """The line, time, heading and text of each result."""
    time, element, width = 0.0, None, 0
    wanted: dict[int, tuple[str, str]] = {}
    for (line, cells), (_, below) in pairwise([*rows, (0, [])]):
        words = " ".join(" ".join(cells).split())
        if title := TITLE.fullmatch(words):
            if title["statistic"]:
                raise InputError(f"{path}, line {line}: holds a statistic; set STATISTIC NONE in [TIMES]")
            time, element = _seconds(path, line, title["clock"] or "0:00"), title["element"]
            wanted = wanted if title["continued"] else {}
        elif _are_headings(cells):
            units, width = dict(enumerate(below)), len(cells)
            wanted = {
                index: (KINDS[cell.lower()], _unit(path, line, cell, units.get(index, "")))
                for index, cell in enumerate(cells)
                if index and cell.lower() in KINDS
            }
        elif wanted and _are_results(cells, width):
            name = element or (_KIND_OF_ELEMENT.sub("", cells[0]) if copied else cells[0])
            when = _seconds(path, line, cells[0]) if element else time
            for index, (kind, unit) in wanted.items():
                yield line, when, f"{kind}:{name} [{unit}]", cells[index] if index < len(cells) else ""


def _are_headings(cells: list[str]) -> bool:
    return cells[0].lower() in ("", "node", "link", "time") and any(cell.lower() in KINDS for cell in cells)


def _are_results(cells: list[str], width: int) -> bool:
    """Other lines, such as a project's title, may stand between the tables."""
    numbers = sum(bool(_NUMBER.fullmatch(cell)) for cell in cells[1:width])
    return 2 * numbers >= width - 1 or bool(cells[1:] and _KIND_OF_ELEMENT.match(cells[0]))


def _unit(path: Path, line: int, quantity: str, unit: str) -> str:
    if not unit or _NUMBER.fullmatch(unit):
        raise InputError(f"{path}, line {line}: {quantity} has no unit below it; copy both lines of headings")
    return _UNITS.get(unit.lower(), unit)


def _seconds(path: Path, line: int, clock: str) -> float:
    if not (parts := _CLOCK.fullmatch(clock)):
        raise InputError(f"{path}, line {line}: {clock[:40]!r} is not a time; write it like 13:30")
    return 3600.0 * float(parts[1]) + 60 * int(parts[2]) + int(parts[3] or 0)


def _copied_rows(text: str) -> list[Row]:
    copied = _COPIED.search(text)
    if copied and copied[1]:
        reader = csv.reader(io.StringIO(text), delimiter=copied[1], skipinitialspace=True)
        rows = [(reader.line_num, [cell.strip() for cell in cells]) for cells in reader]
    else:
        rows = list(_aligned_rows(text.split("\n")))
    for _, cells in rows:
        while cells and not cells[-1]:
            cells.pop()
    return [row for row in rows if row[1]]


def _aligned_rows(lines: list[str]) -> Iterator[Row]:
    """Cells set apart by spaces. The headings are the line of units and the line above it."""
    for number, (line, below) in enumerate(pairwise([*lines, ""]), start=1):
        if _COPIED.match(below):
            yield from enumerate(aligned_headings(line, below), start=number)
        elif (words := line.split()) and not _COPIED.match(line):
            name = 2 if _KIND_OF_ELEMENT.match(line.strip()) else 1
            yield number, [" ".join(words[:name]), *words[name:]]
