"""What commands print. Results go to stdout; progress, warnings and errors go to stderr."""

import sys
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from analog2spice.cli.progress import progress_shown as progress_shown

_MOST_ROWS = 40


def printable(text: str) -> str:
    """Users' text must not reach a terminal as control codes."""
    return "".join(letter if letter.isprintable() else repr(letter)[1:-1] for letter in text)


def complain(kind: str, message: str) -> None:
    print(f"{kind}: {printable(message)}", file=sys.stderr)


def warn(warnings: Iterable[str]) -> None:
    for warning in warnings:
        complain("warning", warning)


def print_json(data: Mapping[str, Any]) -> None:
    import json

    print(json.dumps(data))


def print_written(paths: Sequence[Path]) -> None:
    names = ", ".join(path.name for path in paths[:12]) + (", ..." if paths[12:] else "")
    print(printable(f"Wrote {names} in {paths[0].parent}"), file=sys.stderr)


def conclude(warnings: Iterable[str], written: Sequence[Path]) -> None:
    """Warnings and the files written, after the results even where both streams go to one pipe."""
    sys.stdout.flush()
    warn(warnings)
    if written:
        print_written(written)


def print_table(rows: Sequence[Sequence[object]], title: str = "", most: int = _MOST_ROWS) -> None:
    """The first row holds the headings. Columns of numbers are set to the right."""
    from rich import box
    from rich.console import Console
    from rich.table import Table
    from rich.text import Text

    headings, body = rows[0], rows[1 : most + 1]
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False, collapse_padding=True)
    for index, heading in enumerate(headings):
        numeric = any(isinstance(row[index], int | float) for row in body)
        table.add_column(
            Text(printable(str(heading))), justify="right" if numeric else "left", overflow="fold"
        )
    for row in body:
        table.add_row(*(Text(_shown(cell)) for cell in row))
    print(f"\n{printable(title)}" if title else "")
    # Left to itself, Rich obeys FORCE_COLOR and the like, and so would send its codes down a pipe.
    live = sys.stdout.isatty()
    Console(width=None if live else 500, force_terminal=live, force_jupyter=False).print(table)
    if left_out := len(rows) - 1 - len(body):
        print(f"... and {left_out:,} more; -o DIR and --json give all")


def print_readings(readings: Mapping[str, Sequence[Mapping[str, object]]], most: int = _MOST_ROWS) -> None:
    for title, rows in readings.items():
        if rows:
            print_table([list(rows[0]), *([row.get(key) for key in rows[0]] for row in rows)], title, most)


def _shown(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell + 0.0:.5g}" if abs(cell) < 1e5 or abs(cell) >= 1e9 else f"{cell:.0f}"
    return "" if cell is None else printable(str(cell))
