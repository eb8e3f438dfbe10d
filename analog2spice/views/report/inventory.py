"""The system's keys as they were given, so that the report says what was asked as well as the answer."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from pydantic import BaseModel

from analog2spice.system.overrides import as_data
from analog2spice.system.schedule import Schedule
from analog2spice.system.system import System
from analog2spice.system.tariff import Tariff
from analog2spice.views.report.tables import left_out

# A long list is cut to a sample, since nobody reads half of it.
_MOST_OF_A_KIND, _SAMPLE, _MOST_ITEMS = 24, 5, 16
_SETTINGS = ("simulation", "period", "fluid", "display")
_NOT_LISTED = ("coordinates", "text")


@dataclass(frozen=True)
class Listing:
    """Each entry is a name, with its keys and their values."""

    title: str
    entries: list[tuple[str, list[tuple[str, str]]]]
    note: str = ""


def inventory(system: System) -> list[Listing]:
    given = system._given
    settings = [(name, _keys(given[name])) for name in _SETTINGS if given.get(name)]
    listings = [Listing("settings", settings)] if settings else []
    tables: dict[str, dict[str, Any]] = defaultdict(dict)
    for kind, name in system.elements:
        tables[kind][name] = given.get(kind, {}).get(name, getattr(system, kind)[name])
    tables |= {kind: given.get(kind, {}) for kind in ("controller", "subcircuit", "pattern", "rule")}
    for kind in ("control", "trigger"):
        tables[kind] = {str(number): rule for number, rule in enumerate(given.get(kind, ()), 1)}
    for kind, elements in tables.items():
        names = list(elements)[: _SAMPLE if len(elements) > _MOST_OF_A_KIND else None]
        entries = [(name, _keys(elements[name])) for name in names]
        title = f"{kind.replace('_', ' ')}s"
        if entries:
            listings.append(Listing(title, entries, left_out(len(elements), len(entries), title, "")))
    return listings


def _keys(table: Any) -> list[tuple[str, str]]:
    keys = as_data(table).items()
    return [(key, _text(value)) for key, value in keys if value is not None and key not in _NOT_LISTED]


def _text(value: Any) -> str:
    if isinstance(value, Tariff):
        value = value.as_written()
    if isinstance(value, Schedule):
        value = value.values[0] if value.is_constant else list(zip(value.times, value.values, strict=True))
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, BaseModel | Mapping):
        return "{" + ", ".join(f"{key} = {text}" for key, text in _keys(value)) + "}"
    if isinstance(value, list | tuple):
        more = [f"and {len(value) - _MOST_ITEMS:,} more"] if value[_MOST_ITEMS:] else []
        return "[" + ", ".join([*map(_text, value[:_MOST_ITEMS]), *more]) + "]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.7g}" if isinstance(value, float) else str(value)
