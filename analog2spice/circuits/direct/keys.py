"""Elements whose keys are formulas, so that the constants of their laws come out in terms of those keys."""

from dataclasses import replace
from typing import Any, TypeVar

from analog2spice.system.elements.air_chamber import AirChamber
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.node import Node
from analog2spice.system.elements.outlets import Outlets
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.elements.pump import Pump
from analog2spice.system.elements.tank import Tank
from analog2spice.system.elements.valve import Valve
from analog2spice.system.laws.expressions import as_expr, variable, where
from analog2spice.system.laws.formulas import Formula, called
from analog2spice.system.laws.friction import area
from analog2spice.system.laws.law import INFLOW, Context, NodeLaw
from analog2spice.system.model import Model
from analog2spice.system.schedule import Schedule
from analog2spice.system.settings import Fluid
from analog2spice.system.tables import Table

AnyTable = TypeVar("AnyTable", bound=Table)

# The names that a netlist sets once, for all its parts.
SHARED = frozenset({"per_ampere", "typical_head", "typical_flow", "leak", *Fluid.model_fields})
# Stands for the level of a tank that finds its own.
_NO_LEVEL = -1.0
# Where a part's defaults are not those of its table: an emitter of no size is no part at all.
_DEFAULTS = {"throttle": 0.0, "emitter": None, "level": _NO_LEVEL}


def keyed_model(model: Model) -> Model:
    """The model over again, with its laws in the form in which the parts library has them.

    That form also serves a steady state: its pipes have inertia and its tanks storage all the same.
    """
    plain, given = model.context, model.given
    context = replace(
        plain,
        fluid=keyed(plain.fluid),
        elevations={name: Formula.key("elevation", z, 0.0) for name, z in plain.elevations.items()},
        typical_head=Formula.key("typical_head", plain.typical_head),
        typical_flow=Formula.key("typical_flow", plain.typical_flow),
        leak=Formula.key("leak", plain.leak),
    )
    tables = {key: getattr(given, key) for key in type(given).model_fields}
    for kind in {kind for kind, _ in given.elements}:
        tables[kind] = {name: _keyed_element(each, plain) for name, each in tables[kind].items()}
    copied = type(given).model_construct(**tables)
    copied._actions = given._actions
    again = Model(copied, context=context)
    running = replace(context, simulation=plain.simulation.model_copy(update={"duration": 1.0}))
    for name, node in again.system.nodes.items():
        law = again.nodes[name]
        if isinstance(node, AirChamber) or (isinstance(node, Tank) and not node.one_way):
            if plain.steady:
                law = replace(node.storage(running), demand=law.demand, outlets=law.outlets)
            again.nodes[name] = (
                _with_any_level(law, node)
                if isinstance(node, Tank) and not plain.analysis.fills_tanks
                else law
            )
    for name, pipe in again.system.pipe.items() if plain.steady else ():
        if pipe.direction(plain) is not None:
            again.links[name] = replace(again.links[name], inertance=pipe.inertance(context.fluid))
    return again


def _keyed_element(element: Link | Node, context: Context) -> Link | Node:
    general: tuple[str, ...] = ("demand",) * (isinstance(element, Outlets) and element.has_outlets)
    if isinstance(element, Link) and getattr(element, "as_epanet", False):
        # Where EPANET's constants make no difference to a link, it is the library's ordinary part.
        ordinary = element.model_copy(update={"as_epanet": False})
        same = not context.simulation.duration or (
            isinstance(element, Pipe) and not context.analysis.switches_links
        )
        element = ordinary if same and ordinary.law(context) == element.law(context) else element
    if isinstance(element, Pipe):
        if element.nominal_size:
            element = element.model_copy(update={"diameter": element.stretches[0][1], "nominal_size": None})
        # An elastic pipe works its friction out many times in each step, and so has no idle terms.
        general = ("minor_loss",) * (not element.bores and not element.wave_speeds(context))
    elif isinstance(element, Valve) and element.type in ("prv", "psv", "fcv") and context.steady:
        general = ("minor_loss",)
    elif isinstance(element, AirChamber):
        general += ("exponent", "throttle")
        if not (element.throttle or element.throttle_in or element.throttle_out):
            element = element.model_copy(update={"throttle": 0.0})
    elif isinstance(element, Tank):
        size, diameter = (Formula.key(key, getattr(element, key) or 0.0, 0.0) for key in ("area", "diameter"))
        held = element.hold_steady and not context.steady
        surface = None if element.volume_curve else called("surface", size + area(diameter))
        keys = {"area": surface, "diameter": None, "hold_steady": held}
        return keyed(element, general).model_copy(update=keys)
    return keyed(element, general)


def _with_any_level(law: NodeLaw, tank: Tank) -> NodeLaw:
    """One law for a tank that starts at its level, and for one that starts where nothing flows in."""
    stored, *others = law.states
    level = as_expr(Formula.key("level", _NO_LEVEL if tank.level is None else tank.level, _NO_LEVEL))
    steady = where(level - _NO_LEVEL, level - variable(stored.name), INFLOW)
    return replace(law, states=(replace(stored, steady=steady), *others))


def keyed(table: AnyTable, general: tuple[str, ...] = (), prefix: str = "", suffix: str = "") -> AnyTable:
    """A copy in which each number is a formula: its key. Laws take no short cut for a `general` key."""
    changes: dict[str, Any] = {}
    for key, field in type(table).model_fields.items():
        value, name = getattr(table, key), f"{prefix}{key}{suffix}"
        constant = type(value) is Schedule and value.is_constant
        if constant or isinstance(value, float):
            number = value.values[0] if constant else value
            if key == "minor_loss" and not number and key not in general:
                continue
            default = field.default.values[0] if isinstance(field.default, Schedule) else field.default
            default = _DEFAULTS.get(key, default if isinstance(default, float) else None)
            formula = Formula.key(name, number, default, key in general)
            changes[key] = Schedule(value.times, (formula,) * len(value.times)) if constant else formula
        elif isinstance(value, Table):
            lettered = any(len(inner) == 1 for inner in type(value).model_fields)
            changes[key] = keyed(value, prefix=f"{key}_" * lettered)
        elif isinstance(value, tuple) and value and isinstance(value[0], Table):
            changes[key] = tuple(keyed(each, suffix=f"_{n}") for n, each in enumerate(value, 1))
    if isinstance(table, Pump) and table.curve and (table.curve_fit == "power" or len(table.curve) == 1):
        changes["curve"] = tuple(
            (Formula.key(f"flow_{n}", flow), Formula.key(f"head_{n}", head))
            for n, (flow, head) in enumerate(table.curve, 1)
        )
    if isinstance(table, Pipe) and table.creep:
        changes["creep"] = tuple(
            (Formula.key(f"retardation_{n}", time), Formula.key(f"compliance_{n}", compliance))
            for n, (time, compliance) in enumerate(table.creep, 1)
        )
    return table.model_copy(update=changes)
