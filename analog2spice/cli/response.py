"""The command `response`."""

from typing import Annotated

import typer

from analog2spice.cli import options, terminal


def response(
    system: options.SystemFile,
    node: Annotated[str, typer.Option("--node", metavar="NAME", help="Where the head is measured.")],
    source: Annotated[
        str | None, typer.Option(metavar="NAME", help="Where the flow is disturbed; else at that node.")
    ] = None,
    low: Annotated[float | None, typer.Option(metavar="HZ", help="The lowest frequency.")] = None,
    high: Annotated[float | None, typer.Option(metavar="HZ", help="The highest frequency.")] = None,
    settings: options.SetOption = None,
    output: options.FolderOption = None,
    as_json: options.JsonOption = False,
    time_limit: options.TimeLimitOption = None,
) -> None:
    """Find the resonances: head per unit of flow, against frequency."""
    from analog2spice.studies import frequency
    from analog2spice.views.studies import resonance_rows

    with terminal.progress_shown() as progress:
        loaded = options.read_system(system, settings)
        found = frequency.response(
            loaded, node, source=source, low=low, high=high, time_limit=time_limit, progress=progress
        )
        written = found.save(output) if output else []
    if as_json:
        terminal.print_json(found.to_dict())
    else:
        span = f"from {found.frequency[0]:.3g} to {found.frequency[-1]:.3g} Hz"
        print(f"{'Resonances' if found.resonances else 'No resonance'} of the head at {node!r}, {span}")
        if found.resonances:
            terminal.print_table(resonance_rows(found))
    terminal.conclude(found.warnings, written)
