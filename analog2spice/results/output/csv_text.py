"""Rows written as CSV that a spreadsheet can open safely."""

import csv
import io
from collections.abc import Iterable

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """Numbers keep ten digits. Text that a spreadsheet would run as a formula gets a leading apostrophe."""
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(map(_cell, row) for row in rows)
    return text.getvalue()


def _cell(value: object) -> object:
    if isinstance(value, float):
        return f"{value + 0.0:.10g}"
    if isinstance(value, str):
        # The writer quotes a line feed, but would let a bare carriage return start a new row.
        value = value.replace("\r", "\n")
        return f"'{value}" if value.lstrip().startswith(_FORMULA_STARTS) else value
    return value
