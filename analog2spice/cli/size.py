"""The command `size`."""

from typing import Annotated

import typer

from analog2spice.cli import options, terminal
from analog2spice.errors import InputError


def size(
    system: options.SystemFile,
    vary: Annotated[str, typer.Option(metavar="PATH=LOW:HIGH", help="The key to size, and its range.")],
    keep: Annotated[
        list[str] | None, typer.Option(metavar="BOUND", help='What must hold, as in "head:vessel > 120 ft".')
    ] = None,
    circuit: options.CircuitOption = None,
    parts: options.PartsOption = None,
    settings: options.SetOption = None,
    output: options.FolderOption = None,
    as_json: options.JsonOption = False,
    time_limit: options.TimeLimitOption = None,
) -> None:
    """Find the smallest value of a key that keeps signals in bounds, and pipes within their ratings."""
    from analog2spice.readers.toml import parse_value
    from analog2spice.studies import sizing

    key, _, span = vary.partition("=")
    if span.count(":") != 1 or not key.strip():
        raise InputError(f'--vary {vary}: write it as PATH=LOW:HIGH, such as "tank.shaft.diameter=2 m:20 m"')
    low, high = map(parse_value, span.split(":"))
    with terminal.progress_shown("sizing"):
        loaded = options.read_system(system, settings)
        found = sizing.size(loaded, key.strip(), low, high, keep or (), circuit, parts, time_limit=time_limit)
        written = found.result.save(output) if output and found.value is not None else []
    if as_json:
        terminal.print_json(found.to_dict())
    else:
        print(terminal.printable(found.summary))
    terminal.conclude(found.warnings, written)
    raise typer.Exit(1 if found.value is None else 0)
