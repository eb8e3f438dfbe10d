"""The arguments that several commands share."""

import inspect
from collections.abc import Callable
from contextvars import ContextVar
from functools import wraps
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from analog2spice.errors import InputError
from analog2spice.results.output.files import check_folder

if TYPE_CHECKING:
    from analog2spice.system.system import System

SystemFile = Annotated[
    Path,
    typer.Argument(
        metavar="SYSTEM", help="A TOML system file, an EPANET .inp or a netlist of hydraulic.lib."
    ),
]
CircuitOption = Annotated[
    str | None,
    typer.Option(
        "--circuit", metavar="C", help="direct, opamp, tube or analyzer; else the file's, or direct."
    ),
]
PartsOption = Annotated[
    str | None,
    typer.Option("--parts", metavar="P", help="The op-amp circuit's parts: ideal, 1958, bench or that."),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="PATH=VALUE", help='Change a key, as in pipe.main.diameter="20 in".'),
]
FolderOption = Annotated[
    Path | None,
    typer.Option("--output", "-o", metavar="DIR", help="Write files here.", callback=check_folder),
]
JsonOption = Annotated[bool, typer.Option("--json", help="Print one JSON object, in SI.")]
TimeLimitOption = Annotated[
    float | None, typer.Option("--time-limit", metavar="SECONDS", help="Stop ngspice after this long.")
]
JobsOption = Annotated[
    int | None, typer.Option("--jobs", "-j", metavar="N", help="Runs at a time; else one for each core.")
]
RunLimitOption = Annotated[
    float, typer.Option("--time-limit", metavar="SECONDS", help="Give up on a run after this long.")
]
ExtendedOption = Annotated[
    bool, typer.Option("--extended", help="Run the extended period: patterns, tanks and controls.")
]
EncodingOption = Annotated[
    str | None,
    typer.Option(metavar="NAME", help="The code page of an .inp, such as gbk or cp1251; else detected."),
]
# The options that `read_system` obeys, each with its default.
_READING: dict[str, tuple[Any, Any]] = {
    "extended": (ExtendedOption, False),
    "encoding": (EncodingOption, None),
}
# These commands study one moment, so they have no --extended.
_AT_ONE_MOMENT = ("response", "curve", "mask")
_reading: ContextVar[dict[str, Any]] = ContextVar("reading")


def with_reading_options(command: Callable[..., None]) -> Callable[..., None]:
    """Every command that reads a system takes these too, without naming them itself."""
    signature = inspect.signature(command)
    if "system" not in signature.parameters:
        return command
    added = [
        inspect.Parameter(name, inspect.Parameter.KEYWORD_ONLY, default=default, annotation=annotation)
        for name, (annotation, default) in _READING.items()
        if name != "extended" or command.__name__ not in _AT_ONE_MOMENT
    ]

    @wraps(command)
    def reading(**arguments: Any) -> None:
        token = _reading.set({option.name: arguments.pop(option.name) for option in added})
        try:
            command(**arguments)
        finally:
            _reading.reset(token)

    vars(reading)["__signature__"] = signature.replace(parameters=[*signature.parameters.values(), *added])
    return reading


def changes_asked(settings: list[str] | None) -> bool:
    return bool(settings or _reading.get({}).get("extended"))


def path_and_value(flag: str, text: str, form: str) -> tuple[str, str]:
    """The two sides of PATH=VALUE. `form` shows the user how to write it."""
    key, equals, value = text.partition("=")
    if not equals or not key.strip():
        raise InputError(f"{flag} {text}: write it as {form}")
    return key.strip(), value


def read_system(path: Path, settings: list[str] | None) -> "System":
    """The system in a file, with each ``--set`` applied."""
    from analog2spice.readers.load import load
    from analog2spice.readers.toml import parse_value

    reading = _reading.get({})
    values: dict[str, Any] = {"simulation.extended": True} if reading.get("extended") else {}
    for setting in settings or ():
        key, value = path_and_value("--set", setting, "PATH=VALUE, such as pipe.main.length=500")
        values[key] = parse_value(value)
    return load(path, values, encoding=reading.get("encoding"))
