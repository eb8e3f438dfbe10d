"""A table read from a CSV file, however a spreadsheet or a solver saved it."""

import csv
import io
import math
import re
from dataclasses import dataclass
from itertools import groupby, islice
from pathlib import Path

from analog2spice.errors import InputError

# A line's number in the file, and its cells.
Row = tuple[int, list[str]]

_ROWS_SNIFFED = 200
_NUMBER = re.compile(r"[-+−]?(?:\d(?:[\d.,'’ \xa0\u202f]{0,40}\d)?\.?|[.,]\d+)(?:[eEdD][-+−]?\d+)?")
_COULD_BE_THOUSANDS = re.compile(r"[-+−]?[1-9]\d{0,2}([.,])\d{3}(?:\1\d{3})*")
_GROUPED = re.compile(r"[-+]?[1-9]\d{0,2}([.,'’ \xa0\u202f])\d{3}(?:\1\d{3})*(?!\d)")
_PLAIN = str.maketrans({",": ".", "−": "-", "d": "e", "D": "e"})


class NoResults(InputError):
    """A table holds nothing to compare. Among several, it is passed over."""


@dataclass(frozen=True)
class Sheet:
    """`headings` are empty where the file has none. Every row is as wide as they are."""

    path: Path
    headings: list[str]
    rows: list[Row]
    notes: list[str]
    # "." or ",", or "" where no number in the file settles it.
    decimal_mark: str

    def numbers(self, column: int) -> list[float]:
        """One for each row, with NaN for an empty cell."""
        return [self._number(line, cells[column], column) for line, cells in self.rows]

    def _number(self, line: int, cell: str, column: int) -> float:
        if not cell:
            return math.nan
        text, mark = cell.replace("−", "-"), self.decimal_mark or "."
        problem = "is not a number; correct it, or leave the cell empty"
        if not self.decimal_mark and "," in text and _COULD_BE_THOUSANDS.fullmatch(text):
            problem = "is ambiguous; write a decimal point, and no thousands separators"
        elif _NUMBER.fullmatch(text):
            if (whole := _GROUPED.match(text)) and whole[1] != mark and (whole[1] != "." or mark in text):
                text = whole[0].replace(whole[1], "") + text[whole.end() :]
            if ("," if mark == "." else ".") in text:
                problem = f"does not fit the decimal mark {mark!r} of the other numbers; use one throughout"
            else:
                try:
                    if math.isfinite(number := float(text.translate(_PLAIN))):
                        return number
                except ValueError:
                    pass
        name = repr(self.headings[column][:60]) if self.headings[column] else column + 1
        raise InputError(f"{self.path}, line {line}, column {name}: {cell[:40]!r} {problem}")


def read_rows(path: Path, text: str) -> list[Row]:
    """Split at whichever mark leaves the most rows of numbers."""
    if "\0" in text or text.startswith("PK\x03\x04"):
        raise InputError(f"{path}: is a workbook or another binary file; save it as CSV")
    try:
        delimiter = max("\t;|, ", key=lambda mark: sum(map(_is_clean, _rows(text, mark, _ROWS_SNIFFED))))
        return _rows(text, delimiter)
    except csv.Error as error:
        raise InputError(f"{path}: is not CSV ({error}); look for a quote that is never closed") from None


def sheet_of(path: Path, rows: list[Row], notes: list[str]) -> Sheet:
    """Titles, comments and empty rows are passed over. A row of units joins the headings above it."""
    runs = [list(run) for _, run in groupby(rows, _holds_numbers)]
    if not (tables := [index for index, run in enumerate(runs) if _holds_numbers(run[0])]):
        raise NoResults(f"{path}: holds no rows of numbers; give at least two columns, with headings")
    first = tables[0]
    # Lines such as "Run, 3" may stand above the headings.
    if tables[1:] and not any(_NUMBER.fullmatch(cells[0]) for _, cells in runs[first]):
        second = runs[tables[1]]
        first = tables[1] if first == 0 or _NUMBER.fullmatch(second[0][1][0]) else first
    above = [cells for _, cells in runs[first - 1]] if first else []
    body = [row for run in runs[first:] for row in run if row[1] not in above]
    if body[1:] and not _NUMBER.fullmatch(body[0][1][0]) and body[0][1][0].lower().startswith("time"):
        above = [body.pop(0)[1]]  # Headings may be numbers, as EPANET's names are.
    headings = _headings(above) or [""] * max(len(cells) for _, cells in body)
    return sheet_under(path, headings, body, notes)


def sheet_under(path: Path, headings: list[str], body: list[Row], notes: list[str]) -> Sheet:
    for line, cells in body:
        if len(cells) > len(headings):
            raise InputError(
                f"{path}, line {line}: has {len(cells)} cells under {len(headings)} headings; head each "
                "column, and with decimal commas, separate the cells by semicolons"
            )
        cells += [""] * (len(headings) - len(cells))
    return Sheet(path, headings, body, notes, _decimal_mark(body))


def _rows(text: str, delimiter: str, most: int | None = None) -> list[Row]:
    """The rows that may belong to a table: no comments, and no lines of a single text."""
    if delimiter == " ":
        text = text.replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows = []
    for raw in islice(reader, most):
        cells = [cell.strip().strip("\ufeff\u200b") for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and cells[0].partition(" ")[0] == "#":
            if any(map(_NUMBER.fullmatch, cells)):
                continue
            # numpy writes its headings as a comment.
            cells = cells[1:] if cells[0] == "#" else [cells[0][2:].strip(), *cells[1:]]
        if delimiter == " ":
            cells = re.sub(r"\0(?=[\[(])", " ", "\0".join(cells)).split("\0")
        if sum(map(bool, cells)) > 1:
            rows.append((reader.line_num, cells))
    return rows


def _holds_numbers(row: Row) -> bool:
    return any(map(_NUMBER.fullmatch, row[1]))


def _is_clean(row: Row) -> bool:
    """A wrong delimiter leaves the right one at the ends of cells."""
    return _holds_numbers(row) and not any(cell.endswith((",", ";", "|")) for cell in row[1])


def _headings(above: list[list[str]]) -> list[str]:
    if len(above) < 2 or not _is_units(above[-1]):
        return above[-1] if above else []
    units = [unit.strip("[]()-") for unit in above[-1]] + [""] * len(above[-2])
    return [
        f"{name} [{unit}]" if unit and not name.endswith(f"[{unit}]") else name
        for name, unit in zip(above[-2], units, strict=False)
    ]


def _is_units(cells: list[str]) -> bool:
    bracketed = all(cell[0] in "[(" for cell in cells if cell)
    return bracketed or cells[0].lower() in ("", "-", "s", "sec", "ms", "min", "h")


def _decimal_mark(rows: list[Row]) -> str:
    for _, cells in rows:
        for cell in cells:
            marks = re.findall("[.,]", cell)
            if marks and _NUMBER.fullmatch(cell) and not _COULD_BE_THOUSANDS.fullmatch(cell):
                return str(marks[-1])
    return ""
