"""The tables of a system as the text of a system file.

tomlkit is not used: it takes 1.8 s to write the tables of the network Net6, and all of `to_toml` 0.2 s.
"""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from numbers import Integral, Real
from os import PathLike
from typing import Any

from analog2spice.system.elements.node import Node
from analog2spice.system.keys import key_in
from analog2spice.system.network.network import Network
from analog2spice.system.overrides import as_data
from analog2spice.system.schedule import Schedule
from analog2spice.system.tables import Table, keys_of
from analog2spice.system.tariff import Tariff
from analog2spice.system.units.parsing import to_si
from analog2spice.system.units.quantities import QUANTITIES
from analog2spice.wording import printable

_WIDTH = 100


def toml_text(given: Mapping[str, Any], system: Network) -> str:
    """Values keep the form in which they were `given`. Remarks made while reading become comments."""
    remarks = ["# " + printable(note) for note in system.notes]
    lines = _table(dict(given, notes=None), type(system), (), system)
    return "\n".join([*remarks, *lines]).strip("\n") + "\n"


def _table(table: Any, model: type[Table], path: tuple[str, ...], system: Network) -> Iterator[str]:
    inner: list[tuple[str, tuple[str, ...], Any, type[Table]]] = []
    keys = as_data(table)
    for key, value in keys.items():
        held, by_name = keys_of(model)[key]
        if value is None:
            continue
        if held is None:
            if system.units == "US":
                is_bore = key == "diameter" and not issubclass(model, Node)
                quantities = ["diameter"] if is_bore else key_in(keys, model, key).quantities
                value = _with_units(value, quantities, system)
            yield f"{key} = {_value(value)}"
        elif by_name:
            inner += [("[{}]", (*path, key, name), item, held) for name, item in value.items()]
        elif isinstance(value, Mapping | Table):
            inner.append(("[{}]", (*path, key), value, held))
        elif any(isinstance(item, list | tuple) for item in value):
            yield f"{key} = {_value(value)}"
        else:
            inner += [("[[{}]]", (*path, key), item, held) for item in value]
    for brackets, place, item, kind in inner:
        yield "\n" + brackets.format(".".join(map(_key, place)))
        yield from _table(item, kind, place, system)


def _with_units(value: Any, quantities: Sequence[str], system: Network) -> Any:
    """Beside ``units = "US"`` a bare number would mislead, so each one gets a unit."""
    if not quantities:
        return value
    value = _plain(value)
    if isinstance(value, Mapping):
        levels = ("from", "to", "base", "steps", "points")
        return {
            key: _with_units(item, quantities, system) if key in levels else item
            for key, item in value.items()
        }
    if isinstance(value, list | tuple) and all(isinstance(term, Mapping) for term in value):
        return [_with_units(term, quantities, system) for term in value]
    if isinstance(value, list | tuple):
        return [
            [_with_units(cell, [quantity], system) for cell, quantity in zip(row, quantities, strict=True)]
            for row in value
        ]
    quantity = quantities[-1]
    kind = QUANTITIES[quantity]
    if isinstance(value, str) or not value or kind.us == kind.si:
        return value
    unit, size = system.display_unit(quantity)
    shown = f"{value / size:.10g} {unit}"
    return shown if to_si(shown, quantity, system.fluid.weight) == value else f"{float(value)!r} {kind.si}"


def _plain(value: Any) -> Any:
    if isinstance(value, Schedule | Tariff):
        return value.as_written()
    return value.tolist() if hasattr(value, "tolist") else value


def _value(value: Any) -> str:
    value = _plain(value)
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Real):
        return str(int(value)) if isinstance(value, Integral) else repr(float(value))
    if value is None or isinstance(value, str | PathLike):
        return _quoted("none" if value is None else str(value))
    if isinstance(value, Mapping | Table):
        keys = ", ".join(f"{_key(key)} = {_value(item)}" for key, item in as_data(value).items())
        return f"{{ {keys} }}" if keys else "{}"
    items = [_value(item) for item in value]
    line = ", ".join(items)
    return f"[{line}]" if len(line) <= _WIDTH else "[\n" + "".join(f"  {item},\n" for item in items) + "]"


def _key(name: str) -> str:
    return name if re.fullmatch(r"[A-Za-z0-9_-]+", name) else _quoted(name)


def _quoted(text: str) -> str:
    """JSON's escapes are TOML's too, but TOML also forbids a bare DEL."""
    return json.dumps(text, ensure_ascii=False).replace("\x7f", "\\u007f")
