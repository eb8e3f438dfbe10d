"""The values of a system that the page offers as sliders, found from the types of its keys."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import islice
from typing import Any, Literal

from analog2spice.errors import InputError
from analog2spice.results.output.tables import setting_quantity
from analog2spice.system.elements.controller import Controller
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.node import Node
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.keys import described_keys
from analog2spice.system.patterns import Patterned
from analog2spice.system.schedule import Schedule
from analog2spice.system.signals import quantity_of
from analog2spice.system.system import System
from analog2spice.system.tables import Table, tables_of
from analog2spice.views.schematics.lettering import amount, element_title, spoken
from analog2spice.views.schematics.network import elements_downstream

MOST_SLIDERS = 300
# In a large network these are so many that the others go first.
_COMMON = ("pipe", "junction")
# Heights have no natural zero, so they move up and down by a typical head and not by a factor.
_HEIGHTS = ("head", "elevation")
_BOUNDED = {
    "opening": (0.0, 1.0),
    "exponent": (1.0, 1.4),
    "speed": (0.0, 1.5),
    "hazen_williams": (50.0, 160.0),
    "rated_efficiency": (0.3, 1.0),
}
# Friction goes with the fifth power of a bore, and head with the square of a speed.
_SPANS = {"diameter": 2.0, "rated_speed": 1.25, "synchronous_speed": 1.25, "rated_head": 2.0, "voltage": 1.5}


@dataclass(frozen=True)
class Slider:
    """In display units. Of a schedule, one slider sets the `size` of its values and one the `pace`."""

    path: tuple[str, ...]
    label: str
    unit: str
    value: float
    low: float
    high: float
    logarithmic: bool
    role: Literal["value", "size", "pace"] = "value"
    # The schedule's times, and its values in display units.
    schedule: Schedule | None = None
    # The pattern that a base value follows.
    pattern: str | None = None

    @property
    def id(self) -> str:
        return ".".join(self.path) + ("" if self.role == "value" else f" {self.role}")

    def to_dict(self) -> dict[str, Any]:
        whole = self.path[0] == "simulation"
        return {
            "id": self.id,
            "group": "" if whole else ".".join(self.path[:2]),
            "title": "The run" if whole else element_title(*self.path[:2]),
            "name": "" if whole else self.path[1],
            "unit": unit_text("s" if self.role == "pace" else self.unit),
        } | {key: getattr(self, key) for key in ("label", "value", "low", "high", "logarithmic")}


def unit_text(unit: str) -> str:
    return amount("", unit).replace("^2", "²")


def sliders_of(system: System) -> dict[str, Slider]:
    few = len(system.links) < MOST_SLIDERS / 5
    owners = elements_downstream(system) if few else sorted(system.elements, key=lambda o: o[0] in _COMMON)
    hydraulic = [owner for owner in owners if owner[0] in tables_of(System, Node) + tables_of(System, Link)]
    owners = [*(("controller", name) for name in system.controller), *hydraulic]
    head = system.context().typical_head
    found = (
        slider
        for kind, name in owners
        for slider in _sliders_in(getattr(system, kind)[name], (kind, name), system, head)
    )
    sliders = list(islice(found, MOST_SLIDERS))
    if seconds := system.simulation.duration:
        unit, size = system.analysis.time_unit
        span = seconds / size
        sliders.append(Slider(("simulation", "duration"), "duration", unit, span, span / 4, 4 * span, True))
        if speed := system.simulation.wave_speed:
            unit, size = system.display_unit("velocity")
            sliders += _for_key(
                Slider(("simulation", "wave_speed"), "wave speed", unit, 0, 0, 0, False), speed, size, head
            )
    return {slider.id: slider for slider in sliders}


def with_sliders(system: System, sliders: Mapping[str, Slider], values: Mapping[str, float]) -> System:
    if unknown := values.keys() - sliders.keys():
        raise InputError(f"this system has no slider {min(unknown)!r}; load the page again")
    by_path: dict[tuple[str, ...], list[tuple[Slider, float]]] = {}
    for name, value in values.items():
        by_path.setdefault(sliders[name].path, []).append((sliders[name], value))
    changes: dict[str, Any] = {}
    for (*tables, key), moved in by_path.items():
        place = changes
        for table in tables:
            place = place.setdefault(table, {})
        place[key] = _written(moved)
    return system.with_tables(changes) if changes else system


def _written(moved: list[tuple[Slider, float]]) -> Any:
    """A key's new value, as a person would write it in the system file."""
    (first, value), *_ = moved

    def with_unit(number: float) -> float | str:
        return f"{number:.9g} {first.unit}" if first.unit else float(f"{number:.9g}")

    if first.schedule is None:
        return {"base": with_unit(value), "pattern": first.pattern} if first.pattern else with_unit(value)
    factors = {slider.role: value / slider.value for slider, value in moved}
    begins, _ = _changing(first.schedule)
    return [
        [
            time + max(time - begins, 0) * (factors.get("pace", 1) - 1),
            with_unit(level * factors.get("size", 1)),
        ]
        for time, level in zip(first.schedule.times, first.schedule.values, strict=True)
    ]


def _sliders_in(table: Table, path: tuple[str, ...], system: System, typical_head: float) -> Iterator[Slider]:
    """Only keys that were given, since a default is seldom what the system is about."""
    for key in (key for key in type(table).model_fields if key in table.model_fields_set):
        value = getattr(table, key)
        if key == "nominal_size" and value and isinstance(table, Pipe):
            # Commercial sizes come in steps, so the slider sets the bore itself.
            key, value = "diameter", table.stretches[0][1]
        if isinstance(value, Table):
            yield from _sliders_in(value, (*path, key), system, typical_head)
        elif isinstance(value, Patterned) and len(value.terms) == 1 and (quantity := _quantity(table, key)):
            (base, pattern), (unit, size) = value.terms[0], system.display_unit(quantity)
            blank = Slider((*path, key), f"base {spoken(key)}", unit, 0, 0, 0, False, pattern=pattern)
            yield from _for_key(blank, Schedule.constant(base), size, typical_head / size)
        elif isinstance(value, Schedule) and type(value) is not Schedule:
            continue  # It steps, repeats or sums patterns, which a list of points would not do.
        elif isinstance(value, float | Schedule) and (quantity := _quantity(table, key)):
            unit, size = system.display_unit(quantity)
            label = spoken(" ".join((*path[2:], key)))
            blank = Slider((*path, key), label, unit, 0, 0, 0, False)
            yield from _for_key(blank, value, size, typical_head / size)


def _quantity(table: Table, key: str) -> str | None:
    if key == "diameter" and isinstance(table, Link):
        return "diameter"
    if key == "setpoint" and isinstance(table, Controller):
        return quantity_of(table.measure)
    if key == "setting":
        return setting_quantity(getattr(table, "type", None))
    quantities = described_keys(type(table))[key].quantities
    return quantities[-1] if quantities else None


def _for_key(blank: Slider, value: float | Schedule, size: float, head: float) -> Iterable[Slider]:
    key = blank.path[-1]
    if isinstance(value, Schedule) and not value.is_constant:
        shown = Schedule(value.times, tuple(level / size for level in value.values))
        peak, (begins, ends) = max(shown.values, key=abs), _changing(shown)
        sized = _ranged(replace(blank, role="size", schedule=shown, value=peak), head, from_zero=True)
        took, label = ends - begins, f"{blank.label} changes over"
        return [
            sized,
            Slider(blank.path, label, blank.unit, took, took / 10, 100 * took, True, "pace", shown),
        ]
    number = (value.values[0] if isinstance(value, Schedule) else value) / size
    if not number and key != "head":
        return []
    return [_ranged(replace(blank, value=number), head, from_zero=isinstance(value, Schedule))]


def _ranged(slider: Slider, head: float, *, from_zero: bool) -> Slider:
    key, value = slider.path[-1], float(f"{slider.value:.12g}")
    if key in _HEIGHTS:
        low, high = value - head / 2, value + head / 2
    elif key in _BOUNDED:
        low, high = _BOUNDED[key]
    elif value < 0 or (from_zero and key not in _SPANS):
        low, high = sorted((0.0, 2 * value))
    else:
        span = _SPANS.get(key, 4.0)
        return replace(slider, value=value, low=value / span, high=value * span, logarithmic=True)
    return replace(slider, value=value, low=min(low, value), high=max(high, value))


def _changing(schedule: Schedule) -> tuple[float, float]:
    """When a schedule first leaves its starting value, and when it has reached its last."""
    values = schedule.values
    moves = [index for index in range(1, len(values)) if values[index] != values[index - 1]]
    return schedule.times[moves[0] - 1], schedule.times[moves[-1]]
