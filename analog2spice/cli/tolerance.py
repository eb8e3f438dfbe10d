"""The command `tolerance`."""

from typing import Annotated

import typer

from analog2spice.cli import options, terminal


def tolerance(
    system: options.SystemFile,
    parts: options.PartsOption = None,
    settings: options.SetOption = None,
    runs: Annotated[int, typer.Option(metavar="N", help="How many copies to build.")] = 50,
    seed: Annotated[int, typer.Option(metavar="N", help="The same seed gives the same band.")] = 0,
    resistors: Annotated[str, typer.Option(metavar="SHARE", help="Their tolerance.")] = "0.1%",
    capacitors: Annotated[str, typer.Option(metavar="SHARE", help="Their tolerance.")] = "1%",
    offset: Annotated[
        str, typer.Option(metavar="VOLTS", help="The most added to an amplifier's.")
    ] = "0.0001",
    jobs: options.JobsOption = None,
    output: options.FolderOption = None,
    as_json: options.JsonOption = False,
    time_limit: options.RunLimitOption = 600,
) -> None:
    """Run many copies of the op-amp circuit with scattered parts."""
    from analog2spice.readers.toml import parse_value
    from analog2spice.studies import tolerances
    from analog2spice.views.studies import band_rows

    with terminal.progress_shown() as progress:
        band = tolerances.tolerance(
            options.read_system(system, settings),
            parts,
            runs=runs,
            seed=seed,
            resistors=parse_value(resistors),
            capacitors=parse_value(capacitors),
            offset=parse_value(offset),
            jobs=jobs,
            time_limit=time_limit,
            progress=progress,
        )
        written = band.save(output) if output else []
    if as_json:
        terminal.print_json(band.to_dict())
    else:
        print(f"{runs:,} copies of the op-amp circuit with {band.nominal.system.simulation.parts} parts")
        terminal.print_table(band_rows(band))
    terminal.conclude(band.warnings, written)
