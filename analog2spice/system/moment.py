"""A system as its extended period leaves it at one moment, from which a transient can start."""

from collections.abc import Iterator, Mapping
from typing import Any

from analog2spice.system.elements.tank import AT_LIMIT
from analog2spice.system.model import Model
from analog2spice.system.network.schedules import elements, schedules
from analog2spice.system.patterns import Patterned, Recurring
from analog2spice.system.period.status import ACTIVE, WIDE_OPEN
from analog2spice.system.schedule import Schedule
from analog2spice.system.system import System


def lead_in(system: System) -> System:
    """The period up to `start_at`. Ramps, trips, controllers and triggers belong to what follows it."""
    held: dict[str, Any] = {
        key: schedule.at(0) for key, schedule in schedules(system) if not isinstance(schedule, Recurring)
    }
    held = {key: value for key, value in held.items() if not key.startswith("controller.")}
    held |= {f"pump.{name}.trip_at": None for name, pump in system.pump.items() if pump.trip_at is not None}
    simulation = {
        "extended": True,
        "duration": system.simulation.start_at,
        "output_step": system.simulation.start_at,
    }
    bare = system.with_values({"simulation": None, "controller": None, "trigger": None, **held})
    return bare.with_tables({"simulation": simulation})


def at_the_end(system: System, model: Model, values: Mapping[str, float]) -> System:
    """`model` is that of the lead-in, and `values` are those at its end."""
    moment = system.simulation.start_at or 0.0

    def now(value: Any) -> Any:
        if isinstance(value, Patterned):
            factors = {
                name: system.pattern[name].schedule.at(moment) for _, name in value.terms if name is not None
            }
            return sum(base * factors.get(name or "", 1.0) for base, name in value.terms)
        return value.at(moment) if isinstance(value, Schedule) else value

    tables: dict[str, Any] = {"simulation": {"start_at": None}, "control": (), "rule": None}
    # Without `start_at`, the notes as given would say again that an .inp is taken at time zero.
    tables["notes"] = system.notes
    for path, element in elements(system):
        kind, _, name = path.partition(".")
        changes = {
            key: now(value)
            for key, value in vars(element).items()
            if isinstance(value, Patterned | Recurring)
        }
        if kind == "tank":
            changes["level"] = _level(model, name, values)
        if (link := system.links.get(name)) is element:
            # A schedule of the transient's own stays, whatever the controls had set.
            own = {
                key for key, value in vars(link).items() if type(value) is Schedule and not value.is_constant
            }
            changes |= {key: now(value) for key, value in _switched(model, name, values) if key not in own}
            changes |= {"closed": changes.get("closed", link.closed)} if changes else {}
        if changes:
            tables.setdefault(kind, {})[name] = changes
    return system.with_tables(tables)


def _level(model: Model, name: str, values: Mapping[str, float]) -> float:
    tank = model.system.tank[name]
    level = values[f"level:{name}"] if tank.one_way else values[f"head:{name}"] - tank.elevation
    if level < (tank.min_level or 0.0) + AT_LIMIT:
        return tank.min_level or 0.0
    return tank.max_level if tank.max_level is not None and level > tank.max_level - AT_LIMIT else level


def _switched(model: Model, name: str, values: Mapping[str, float]) -> Iterator[tuple[str, Any]]:
    keys = model.switched_keys(name, values) if name in model.switches else {}
    state = {key: choices[chosen] for key, (choices, chosen) in keys.items()}
    state |= {"setting": None} if state.get(WIDE_OPEN) else {}
    return ((key, value) for key, value in state.items() if key not in (WIDE_OPEN, ACTIVE))
