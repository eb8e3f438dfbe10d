"""The command `kicad`."""

from pathlib import Path
from typing import Annotated

import typer

from analog2spice.cli import options, terminal


def kicad(
    system: options.SystemFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Write the project here.")],
    settings: options.SetOption = None,
) -> None:
    """Write the direct circuit as a KiCad schematic, with its symbols and models."""
    from analog2spice.results.output.files import check_folder
    from analog2spice.views.kicad import kicad as project_of

    check_folder(output)
    with terminal.progress_shown("drawing"):
        loaded = options.read_system(system, settings)
        project = project_of(loaded, system.stem)
    terminal.warn(loaded.notes)
    terminal.print_written(project.save(output))
