"""The command `report`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from analog2spice.cli import options, terminal
from analog2spice.errors import InputError


def report(
    system: options.SystemFile,
    output: Annotated[Path, typer.Option("--output", "-o", metavar="FILE.html", help="Write the page here.")],
    circuit: options.CircuitOption = None,
    parts: options.PartsOption = None,
    settings: options.SetOption = None,
    time_limit: options.TimeLimitOption = None,
) -> None:
    """Write a lab report, as one HTML file."""
    from analog2spice.views import report as views

    with terminal.progress_shown() as progress:
        loaded = options.read_system(system, settings)
        _check_output(output)
        page = views.report(loaded, circuit, parts, time_limit=time_limit, progress=progress)
    terminal.warn(page.warnings)
    terminal.print_written([page.save(output)])


def _check_output(output: Path) -> None:
    """Refuse, before a long run, a place that the page could not or must not go to."""
    from analog2spice.results.output.files import check_folder, check_not_input

    if os.path.isdir(output):
        raise InputError(f"{output}: is a folder; name a file, such as {output / 'report.html'}")
    if not os.path.exists(output):
        check_folder(output.parent)
    check_not_input(output)
