"""Keys that a run does not use, and figures that it has to assume. Its results say so."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from functools import cache
from typing import Any

from analog2spice.system.elements.node import TappedNode
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.elements.pump import Pump
from analog2spice.system.elements.tank import Tank
from analog2spice.system.elements.valve import Valve
from analog2spice.system.laws.law import Context
from analog2spice.system.network.network import Network
from analog2spice.system.network.schedules import elements, schedules, schedules_of
from analog2spice.system.tables import Table
from analog2spice.wording import listed

_WAVE_KEYS = "wave_speed sections column_separation unsteady_friction"
# A kind of element, some of its keys, when they have no effect, and why.
_IDLE: list[tuple[type[Table], str, Callable[[Any], object], str]] = [
    (Pipe, "youngs_modulus", lambda pipe: not pipe.wall_thickness, "without a wall_thickness"),
    (
        Pipe,
        "material",
        lambda pipe: not (pipe.wall_thickness or pipe.nominal_size),
        "without a wall_thickness or a nominal_size; it sets no friction",
    ),
    (Pipe, f"{_WAVE_KEYS} wall_thickness creep", lambda pipe: pipe.rigid, "beside rigid = true"),
    (Pump, "curve_fit", lambda pump: not pump.curve, "without a curve"),
    (Pump, "efficiency", lambda pump: not (pump.curve or pump.as_epanet), "without a curve"),
    (
        Pump,
        "rated_efficiency",
        lambda pump: pump.euler or pump.curve or pump.power,
        "but with suter or specific_speed; beside a curve, give efficiency",
    ),
    (
        Pump,
        "rated_flow rated_head",
        lambda pump: pump.power or (pump.curve and not pump.flow_lag),
        "beside a curve or a power, which alone sets what the pump gives",
    ),
    (
        Valve,
        "minor_loss",
        lambda valve: (
            not valve.as_epanet and (valve.type == "gpv" or (valve.type == "tcv" and valve.setting))
        ),
        "on a gpv or beside a tcv's setting, which is its whole loss",
    ),
    (
        Valve,
        "type",
        lambda valve: valve.lacks_its_setting and not (valve.as_epanet and valve.opening.is_constant),
        "without a setting, so the valve does not regulate",
    ),
    (
        Valve,
        "curve",
        lambda valve: valve.type == "pcv" and not (valve.setting or valve.as_epanet),
        "without a setting",
    ),
    (
        TappedNode,
        "minimum_pressure pressure_exponent",
        lambda node: node.required_pressure is None,
        "without a required_pressure",
    ),
    (TappedNode, "required_pressure", lambda node: not node.pressure_driven, "without a demand"),
    (
        TappedNode,
        "emitter_exponent emitter_backflow",
        lambda node: not node.given("emitter"),
        "without an emitter",
    ),
    (Tank, "overflow", lambda tank: tank.max_level is None, "without a max_level"),
]


def remarks(system: Network, context: Context) -> Iterator[str]:
    by_reason = defaultdict(list)
    for_energy = _used_for_energy(system)
    for key, reason in (*_idle_in_any_run(system), *_idle_in_this_run(system, context)):
        if key not in for_energy:
            by_reason[reason].append(key)
    for reason, keys in by_reason.items():
        yield f"{listed(keys)} {'have' if keys[1:] else 'has'} no effect {reason}"
    sheeted: dict[str, Pump | Valve] = {**system.pump, **system.valve}
    for name, element in sheeted.items():
        if assumed := element.assumptions(system.fluid):
            yield f"Assumed for {element.kind} {name!r}: {'; '.join(assumed)}"


def _used_for_energy(system: Network) -> set[str]:
    """An extended period counts a pump's energy by its efficiency, whatever its characteristic."""
    pumps = system.pump.items() if system.analysis.switches_links else ()
    return {f"pump.{name}.{'efficiency' if pump.efficiency else 'rated_efficiency'}" for name, pump in pumps}


@cache
def _rules_for(element: type[Table], given: frozenset[str]) -> list[tuple[str, Callable[[Any], object], str]]:
    """Those that concern any of the keys. Thousands of pipes are given the same ones."""
    return [rule[1:] for rule in _IDLE if issubclass(element, rule[0]) and given & set(rule[1].split())]


def _chosen(table: Table, keys: str) -> list[str]:
    """Those of the keys that differ from their defaults."""
    fields = type(table).model_fields
    return [key for key in table.given(*keys.split()) if getattr(table, key) != fields[key].default]


def _idle_in_any_run(system: Network) -> Iterator[tuple[str, str]]:
    for path, element in elements(system):
        for keys, is_idle, reason in _rules_for(type(element), frozenset(element.model_fields_set)):
            if is_idle(element):
                yield from ((f"{path}.{key}", reason) for key in _chosen(element, keys))
    pipes = system.pipe.values()
    if pipes and not any(pipe.as_epanet or pipe.wall_thickness for pipe in pipes):
        yield from (
            (f"fluid.{key}", "where no pipe has a wall_thickness")
            for key in _chosen(system.fluid, "bulk_modulus")
        )
    if _chosen(system.fluid, "viscosity") and pipes and not system.simulation.unsteady_friction:
        laws = [law for pipe in pipes for law in (pipe, *(pipe.bores or ()))]
        if not any(_chosen(law, "roughness friction_curve as_epanet unsteady_friction") for law in laws):
            yield "fluid.viscosity", "where no pipe has a roughness or a friction_curve"


def _idle_in_this_run(system: Network, context: Context) -> Iterator[tuple[str, str]]:
    duration = system.simulation.duration
    if not context.start.at_rest:
        reason = 'without start = "rest"'
        if system.simulation.start == "rest":
            reason = "where no water has inertia, as in a steady state or an extended period"
            yield "simulation.start", reason
        yield from ((f"pipe.{name}.start_flow", reason) for name, p in system.pipe.items() if p.start_flow)
    if duration is None:
        timed = [key for key, _ in schedules(system)]
        timed += [f"pump.{name}.trip_at" for name, pump in system.pump.items() if pump.trip_at is not None]
        timed += [f"{kind}.{name}" for kind, name in system.drivers]
        settings = _chosen(system.simulation, f"output_step max_step accuracy {_WAVE_KEYS}")
        for key in timed + [f"simulation.{key}" for key in settings]:
            yield key, "in time without a simulation.duration: this is the steady state at time zero"
        return
    for key, schedule in schedules(system):
        if schedule.until(duration).is_constant:
            yield key, "in this run, which ends before the first change; raise simulation.duration"
    for name, link in system.links.items():
        if link.closed and not getattr(link, "as_epanet", False):
            yield from (
                (f"{link.kind}.{name}.{key}", "beside closed = true") for key, _ in schedules_of(link)
            )
    for name, pump in system.pump.items():
        if pump.inertia and pump.trip_at is None and not pump.motor:
            yield f"pump.{name}.inertia", "without trip_at or a motor: the pump keeps to its speed"
    rigid = {name: pipe for name, pipe in system.pipe.items() if not pipe.wave_speeds(context)}
    keys = [f"pipe.{name}.sections" for name, p in rigid.items() if p.sections and not (p.rigid or p.closed)]
    if len(rigid) == len(system.pipe):
        keys += [f"simulation.{key}" for key in _chosen(system.simulation, "sections")]
    yield from ((key, "on a rigid column; give a wave_speed") for key in keys)
