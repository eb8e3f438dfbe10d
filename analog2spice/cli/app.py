"""The commands, and how each way of ending becomes an exit status."""

import sys
from collections.abc import Callable, Iterable, Sequence
from typing import Annotated

import typer

from analog2spice.cli import (
    check,
    curve,
    doctor,
    draw,
    kicad,
    lab,
    library,
    mask,
    new,
    report,
    response,
    run,
    size,
    sweep,
    tolerance,
)
from analog2spice.cli.options import with_reading_options
from analog2spice.cli.streams import guarded_streams
from analog2spice.cli.terminal import complain
from analog2spice.errors import Analog2SpiceError, InputError
from analog2spice.results.output.inputs import inputs_protected
from analog2spice.version import __version__

_COMMANDS: tuple[Callable[..., None], ...] = (
    new.new,
    run.run,
    run.netlist,
    library.library,
    check.check,
    report.report,
    draw.draw,
    kicad.kicad,
    lab.lab,
    sweep.sweep,
    size.size,
    tolerance.tolerance,
    response.response,
    curve.curve,
    mask.mask,
    doctor.doctor,
)


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"analog2spice {__version__}")
        raise typer.Exit


def _main(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Turn a hydraulic system into an electrical analog, run it in ngspice, and read back heads and flows."""


def _program(commands: Iterable[Callable[..., None]]) -> typer.Typer:
    program = typer.Typer(
        callback=_main,
        add_completion=False,
        no_args_is_help=True,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["--help", "-h"]},
        epilog="Exit status: 0 done; 1 check found a difference, or size no value; 2 bad input; "
        "3 ngspice is missing or failed.",
    )
    for command in commands:
        program.command()(with_reading_options(command))
    return program


app = _program(_COMMANDS)


def execute(arguments: Sequence[str]) -> int:
    # Typer prepares every command that it is given, which takes longer than a small run.
    named = [command for command in _COMMANDS if command.__name__ in arguments[:1]]
    program = _program(named) if named else app
    with guarded_streams(), inputs_protected():
        try:
            try:
                program(list(arguments), prog_name="analog2spice")
            finally:
                sys.stdout.flush()
        except SystemExit as ending:
            return ending.code if isinstance(ending.code, int) else 0
        except Analog2SpiceError as error:
            tried = "; ".join(dict.fromkeys(attempt.remedy for attempt in error.attempts))
            complain("error", f"{error}. Tried: {tried}" if tried else str(error))
            return error.exit_status
        except MemoryError:
            complain("error", "out of memory; shorten duration, raise output_step or record fewer signals")
            return 3
        except OSError as error:  # Such as a full disk under the temporary folder.
            complain("error", ": ".join(map(str, filter(None, (error.filename, error.strerror or error)))))
            return InputError.exit_status
    return 0
