"""The command `sweep`."""

import sys
from typing import TYPE_CHECKING, Annotated

import typer

from analog2spice.cli import options, terminal
from analog2spice.errors import InputError, SimulationError

if TYPE_CHECKING:
    from analog2spice.studies.sweeping import Sweep


def sweep(
    system: options.SystemFile,
    vary: Annotated[
        list[str],
        typer.Option(metavar="PATH=V1,V2,...", help="Values of a key, or a range FROM:TO:COUNT[:log]."),
    ],
    paired: Annotated[
        bool, typer.Option("--paired", help="Step the keys together, not through every combination.")
    ] = False,
    circuit: options.CircuitOption = None,
    parts: options.PartsOption = None,
    settings: options.SetOption = None,
    jobs: options.JobsOption = None,
    output: options.FolderOption = None,
    as_json: options.JsonOption = False,
    time_limit: options.RunLimitOption = 600,
) -> None:
    """Run the system with many values of some keys."""
    from analog2spice.studies import sweeping

    varied: dict[str, str] = {}
    for text in vary:
        key, values = options.path_and_value(
            "--vary", text, "PATH=V1,V2,..., such as pipe.main.length=100,200"
        )
        if key in varied:
            raise InputError(f"--vary {key}: is given twice; put all its values in one list")
        varied[key] = values
    try:
        with terminal.progress_shown("sweeping") as progress:
            done = sweeping.sweep(
                options.read_system(system, settings),
                varied,
                circuit,
                parts,
                paired=paired,
                folder=output,
                jobs=jobs,
                time_limit=time_limit,
                progress=progress,
            )
    except KeyboardInterrupt:
        if output:
            terminal.complain("stopped", f"finished runs are kept in {output}; the same command resumes")
        raise
    if as_json:
        terminal.print_json(done.to_dict())
    else:
        _summarise(done)
    sys.stdout.flush()
    if all(run.error for run in done.runs):
        raise SimulationError(f"every run failed; the first: {done.runs[0].error}")
    terminal.warn(done.warnings)
    if output:
        print(terminal.printable(f"Wrote sweep.csv and plots in {output}"), file=sys.stderr)


def _summarise(done: "Sweep") -> None:
    from analog2spice.views.sweep import plotted_signals

    earlier = f", {done.resumed:,} of them from an earlier attempt" if done.resumed else ""
    print(f"{len(done.runs):,} runs{earlier}")
    rows = done._plan.table(enumerate(done.runs), plotted_signals(done)[: 4 if done._plan.is_steady else 2])
    terminal.print_table([row[:-1] for row in rows])
