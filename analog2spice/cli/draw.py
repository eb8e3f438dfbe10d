"""The command `draw`."""

from pathlib import Path
from typing import Annotated

import typer

from analog2spice.cli import options, terminal


def draw(
    system: options.SystemFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Write the SVG files here.")],
    circuit: options.CircuitOption = None,
    parts: options.PartsOption = None,
    settings: options.SetOption = None,
) -> None:
    """Draw the hydraulic system and its circuit, as SVG."""
    from analog2spice.results.output.files import check_folder, write_results
    from analog2spice.views import schematics

    check_folder(output)
    with terminal.progress_shown("drawing"):
        loaded = options.read_system(system, settings)
        drawings = schematics.draw(loaded, circuit, parts)
    files = {drawing.file_name: drawing.svg for drawing in drawings if drawing.svg}
    terminal.warn(
        [*loaded.notes, *(f"{drawing.title}: {drawing.note}" for drawing in drawings if drawing.note)]
    )
    if files:
        terminal.print_written(write_results(output, "draw", files))
