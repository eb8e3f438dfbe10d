"""What each key of a table holds, found from its type, so that readers and writers need no lists of keys."""

from collections.abc import Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple, get_args, get_origin

from analog2spice.system.elements.valve import QUANTITIES_BY_TYPE, Valve
from analog2spice.system.fields import Reader
from analog2spice.system.schedule import Schedule
from analog2spice.system.tables import Table, keys_of
from analog2spice.system.tariff import Tariff


class Key(NamedTuple):
    # One for a number. For a schedule or a curve, one for each column. None where other keys decide.
    quantities: tuple[str, ...] = ()
    takes_rows: bool = False


class Entry(NamedTuple):
    """A key and its raw value. `path` leads from the top of the file to the key, which `table` holds."""

    path: tuple[str, ...]
    value: Any
    table: dict[str, Any]
    key: Key


@cache
def described_keys(model: type[Table]) -> dict[str, Key]:
    described = {}
    for name, field in model.model_fields.items():
        parts = [*field.metadata, *_parts(field.annotation)]
        quantities = next((part.quantities for part in parts if isinstance(part, Reader)), ())
        described[field.alias or name] = Key(quantities, any(map(_is_rows, parts)))
    return described


def key_in(table: Mapping[str, Any], model: type[Table], name: str) -> Key:
    """What a valve's setting and curve hold follows from the type in its own table."""
    key = described_keys(model)[name]
    if model is Valve and not key.quantities:
        kind = str(table.get("type")).strip().lower()
        return key._replace(quantities=QUANTITIES_BY_TYPE.get((kind, name), ()))
    return key


def _parts(annotation: Any) -> Iterator[Any]:
    yield annotation
    for argument in () if get_origin(annotation) is tuple else get_args(annotation):
        yield from _parts(argument)


def _is_rows(annotation: Any) -> bool:
    nested = get_origin(annotation) is tuple and get_origin(get_args(annotation)[0]) is tuple
    return nested or annotation in (Schedule, Tariff)


def entries(data: Any, model: type[Table], path: tuple[str, ...] = ()) -> Iterator[Entry]:
    """Every known key in raw tables, however deep, that holds no table itself."""
    if isinstance(data, list):
        for number, item in enumerate(data, start=1):
            yield from entries(item, model, (*path, str(number)))
    for name, value in list(data.items()) if isinstance(data, dict) else ():
        held, by_name = keys_of(model).get(name, (None, False))
        if held and by_name:
            for element, table in value.items() if isinstance(value, Mapping) else ():
                yield from entries(table, held, (*path, name, element))
        elif held:
            yield from entries(value, held, (*path, name))
        elif name in described_keys(model):
            yield Entry((*path, name), value, data, key_in(data, model, name))
