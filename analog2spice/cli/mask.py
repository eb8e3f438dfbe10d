"""The command `mask`."""

from pathlib import Path
from typing import Annotated

import typer

from analog2spice.cli import options, terminal


def mask(
    system: options.SystemFile,
    pipe: Annotated[
        str | None, typer.Option("--pipe", metavar="NAME", help="The pipe, if there are several.")
    ] = None,
    settings: options.SetOption = None,
    output: Annotated[
        Path | None, typer.Option("--output", "-o", metavar="FILE.svg", help="Draw the mask, to scale.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print the tables as one JSON object.")] = False,
) -> None:
    """Design the 1949 analyzer for a pipe: its tables and its photoformer mask."""
    from analog2spice.errors import InputError
    from analog2spice.results.output.files import write_file
    from analog2spice.views.mask_design import design_mask

    if output and output.suffix.lower() not in (".svg", ""):
        raise InputError(f"{output}: the mask is drawn as SVG; name a file that ends in .svg")
    with terminal.progress_shown():
        loaded = options.read_system(system, settings)
        design = design_mask(loaded, pipe)
    if output:
        write_file(output, design.svg)
    if as_json:
        terminal.print_json({"pipe": design.pipe, "tables": design.tables})
    else:
        print(f"The analyzer for pipe {design.pipe!r}: Re^2 = K1 * current, head = K3 * voltage")
        terminal.print_readings(design.tables, most=max(map(len, design.tables.values())))
    terminal.conclude(loaded.notes, [output] if output else [])
