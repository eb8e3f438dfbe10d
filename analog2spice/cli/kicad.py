"""The command `kicad`."""

from pathlib import Path
from typing import Annotated

import typer

from analog2spice.cli import options, terminal


def kicad(
    system: options.SystemFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="DIR", help="Write the project here.")],
    settings: options.SetOption = None,
    circuit: Annotated[
        str | None, typer.Option("--circuit", metavar="C", help="direct, or opamp with --parts bench.")
    ] = None,
    parts: Annotated[
        str | None, typer.Option("--parts", metavar="P", help="bench: the computer, ready for a board.")
    ] = None,
) -> None:
    """Write the direct circuit or the bench computer as a KiCad schematic."""
    from analog2spice.results.output.files import check_folder
    from analog2spice.views.kicad import kicad as project_of

    check_folder(output)
    with terminal.progress_shown("drawing"):
        loaded = options.read_system(system, settings)
        project = project_of(loaded, system.stem, circuit=circuit, parts=parts)
    terminal.warn(list(dict.fromkeys([*loaded.notes, *project.warnings])))
    terminal.print_written(project.save(output))
