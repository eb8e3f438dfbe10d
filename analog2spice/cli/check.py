"""The command `check`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from analog2spice.cli import terminal
from analog2spice.cli.options import (
    CircuitOption,
    FolderOption,
    JsonOption,
    PartsOption,
    SetOption,
    SystemFile,
    TimeLimitOption,
    read_system,
)

if TYPE_CHECKING:
    from analog2spice.results.output.tables import Rows
    from analog2spice.results.verdict.comparison import Comparison

_MOST_ROWS = 30
# For each outcome, its word and the exit status. 2 and 3 are taken by errors.
_OUTCOMES = {"passed": ("Passed", 0), "failed": ("FAILED", 1), "inconclusive": ("INCONCLUSIVE", 4)}


def check(
    system: SystemFile,
    circuit: CircuitOption = None,
    parts: PartsOption = None,
    settings: SetOption = None,
    against: Annotated[
        Path | None,
        typer.Option(
            metavar="RESULTS",
            help="Compare with a CSV or .xlsx file, EPANET's .rpt or .out, or a folder of WNTR's CSVs.",
        ),
    ] = None,
    mapped: Annotated[
        list[str] | None,
        typer.Option("--map", metavar="COLUMN=SIGNAL", help='Name a column, as in "H2=head:end [ft]".'),
    ] = None,
    tolerance: Annotated[float, typer.Option(metavar="SHARE", help="Of each signal's swing.")] = 0.005,
    window: Annotated[
        float | None, typer.Option(metavar="SECONDS", help="How early or late a steep front may come.")
    ] = None,
    refine: Annotated[
        bool, typer.Option(help="Run again with half the step, for the numerical error.")
    ] = True,
    output: FolderOption = None,
    as_json: JsonOption = False,
    time_limit: TimeLimitOption = None,
) -> None:
    """Compare the circuit's answer with a digital solution, or with yours."""
    from analog2spice.errors import InputError
    from analog2spice.studies import checking

    columns = {}
    for pair in mapped or ():
        column, equals, signal = pair.partition("=")
        if not equals:
            raise InputError(f'--map {pair}: write it as COLUMN=SIGNAL, such as "H2=head:end [ft]"')
        columns[column] = signal
    if output and against and against.resolve() == (output / "check.csv").resolve():
        raise InputError(f"{against}: would be overwritten by the verdict; name another folder")
    with terminal.progress_shown() as progress:
        comparison = checking.check(
            read_system(system, settings),
            circuit,
            parts,
            against=against,
            columns=columns,
            tolerance=tolerance,
            window=window,
            refine=refine,
            time_limit=time_limit,
            progress=progress,
        )
        written = comparison.save(output) if output else []
    if as_json:
        terminal.print_json(comparison.to_dict())
    else:
        _tabulate(comparison)
    terminal.conclude(comparison.warnings, written)
    raise typer.Exit(_OUTCOMES[comparison.outcome][1])


def _tabulate(comparison: "Comparison") -> None:
    from analog2spice.results.verdict import comparison_text as text
    from analog2spice.results.verdict.comparison import ranked
    from analog2spice.wording import listed

    system, found = comparison.result.system, comparison.differences
    print(f"The {system.simulation.circuit} circuit against {terminal.printable(comparison.reference)}")
    order = ranked(comparison) if len(found) > _MOST_ROWS else list(found)
    marks = ["", *(text.outcome(found[key]).replace("within", "") for key in order)]
    points, judged = text.point_rows(comparison, order), text.judged_rows(comparison, order)
    verdicts: Rows = [
        (row[0], *shares, mark) for row, shares, mark in zip(points, judged, marks, strict=True)
    ]
    tables: dict[str, Rows] = {"Point by point": points, "The verdict, in % of swing": verdicts}
    if system.is_steady:
        tables = {"": [(*row, mark) for row, mark in zip(points, marks, strict=True)]}
    for title, rows in tables.items():
        terminal.print_table(text.to_three_digits(rows), title, _MOST_ROWS)
    print(f"\n{_OUTCOMES[comparison.outcome][0]}: ", end="")
    for sentence in (*text.sentences(comparison), *text.on_masks(comparison)):
        print(terminal.printable(sentence))
    causes: dict[str, list[str]] = {}
    for key, difference in found.items():
        if difference.cause:
            causes.setdefault(difference.cause, []).append(key)
    for cause, keys in list(causes.items())[:_MOST_ROWS]:
        print(terminal.printable(f"{listed(keys)}: {cause}."))
