"""Everything that a user's program or file can depend on, a line each. Run this to print the list."""

import dataclasses
import inspect

import typer.main

import analog2spice
from analog2spice.cli.app import app
from analog2spice.system.tables import Table, keys_of


def surface():
    return sorted({*_python(), *_commands(), *_keys(analog2spice.System, "key ")})


def _arguments(name, function):
    for position, parameter in enumerate(inspect.signature(function).parameters.values()):
        place = "" if parameter.kind == parameter.KEYWORD_ONLY else f"{position}:"
        yield f"python {name}({place}{parameter.name})"


def _python():
    for name in analog2spice.__all__:
        yield f"python {name}"
        thing = getattr(analog2spice, name)
        if inspect.isfunction(thing):
            yield from _arguments(name, thing)
        elif dataclasses.is_dataclass(thing):
            members = [field.name for field in dataclasses.fields(thing)] + list(vars(thing))
            yield from (f"python {name}.{member}" for member in members if not member.startswith("_"))
        if inspect.isclass(thing) and not issubclass(thing, Table):
            yield from _methods(name, thing)
    for method in ("with_values", "with_tables", "to_toml"):
        yield from _arguments(f"System.{method}", getattr(analog2spice.System, method))


def _methods(name, cls):
    for member, method in vars(cls).items():
        if not member.startswith("_") and inspect.isfunction(method):
            yield from _arguments(f"{name}.{member}", method)


def _commands():
    for name, command in typer.main.get_command(app).commands.items():
        yield f"command {name}"
        yield from (
            f"command {name} {flag}" for option in command.params for flag in option.opts if flag[0] == "-"
        )


def _keys(table, prefix):
    for key, (held, _) in keys_of(table).items():
        if key != "notes":
            yield prefix + key
        if held:
            yield from _keys(held, f"{prefix}{key}.")


if __name__ == "__main__":
    print(*surface(), sep="\n")
