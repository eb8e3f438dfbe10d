"""The command `curve`."""

from typing import Annotated

import typer

from analog2spice.cli import options, terminal


def curve(
    system: options.SystemFile,
    pump: Annotated[
        str | None, typer.Option(metavar="NAME", help="The pump whose flow is swept; else the only one.")
    ] = None,
    node: Annotated[str | None, typer.Option(metavar="NAME", help="Sweep an inflow at this node.")] = None,
    low: Annotated[str | None, typer.Option(metavar="FLOW", help="The lowest flow; else zero.")] = None,
    high: Annotated[str | None, typer.Option(metavar="FLOW", help='The highest, as in "400 m3/h".')] = None,
    step: Annotated[str | None, typer.Option(metavar="FLOW", help="The step; else a round one.")] = None,
    settings: options.SetOption = None,
    output: options.FolderOption = None,
    as_json: options.JsonOption = False,
    time_limit: options.TimeLimitOption = None,
) -> None:
    """Trace the resistance curve, head against flow, and find the pump's duty point."""
    from analog2spice.readers.toml import parse_value
    from analog2spice.studies import resistance
    from analog2spice.views.resistance import curve_rows, duty_text, subject

    first, last, stride = (None if text is None else parse_value(text) for text in (low, high, step))
    with terminal.progress_shown() as progress:
        found = resistance.curve(
            options.read_system(system, settings),
            pump=pump,
            node=node,
            low=first,
            high=last,
            step=stride,
            time_limit=time_limit,
            progress=progress,
        )
        written = found.save(output) if output else []
    if as_json:
        terminal.print_json(found.to_dict())
    else:
        print(terminal.printable(f"The resistance curve at {subject(found)}"))
        terminal.print_table(curve_rows(found), most=51)
        if found.duty:
            print(f"\nDuty point: {duty_text(found)}")
    terminal.conclude(found.warnings, written)
