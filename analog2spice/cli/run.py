"""The commands `run` and `netlist`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from analog2spice.cli import options, terminal


def run(
    system: options.SystemFile,
    circuit: options.CircuitOption = None,
    parts: options.PartsOption = None,
    settings: options.SetOption = None,
    output: options.FolderOption = None,
    as_json: options.JsonOption = False,
    time_limit: options.TimeLimitOption = None,
) -> None:
    """Run the system's circuit in ngspice and show heads and flows."""
    from analog2spice.readers.spice_cards import is_netlist
    from analog2spice.solving.simulation import simulate

    with terminal.progress_shown() as progress:
        source = (
            system
            if is_netlist(system) and not options.changes_asked(settings)
            else options.read_system(system, settings)
        )
        result = simulate(source, circuit, parts, time_limit=time_limit, progress=progress)
        written = result.save(output) if output else []
    if as_json:
        terminal.print_json(result.to_dict())
    else:
        from analog2spice.cli.summary import summarise

        summarise(result)
    terminal.conclude(result.warnings, written)


def netlist(
    system: options.SystemFile,
    circuit: options.CircuitOption = None,
    parts: options.PartsOption = None,
    settings: options.SetOption = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE", help="Else stdout.")
    ] = None,
) -> None:
    """Write the system's ngspice netlist."""
    from analog2spice.results.output.files import write_file
    from analog2spice.solving import simulation

    with terminal.progress_shown():
        loaded = options.read_system(system, settings)
        text = simulation.netlist(loaded, circuit, parts)
    terminal.warn(loaded.notes)
    if output:
        write_file(output, text)
    else:
        sys.stdout.write(text)
