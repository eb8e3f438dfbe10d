"""The elements of a system, and what follows from how they are joined."""

from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from statistics import median
from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from analog2spice.system.analysis import AnalysisKind
from analog2spice.system.elements.air_chamber import AirChamber
from analog2spice.system.elements.check_valve import CheckValve
from analog2spice.system.elements.control import Control
from analog2spice.system.elements.controller import Controller
from analog2spice.system.elements.driven_key import DrivenKey, Driver
from analog2spice.system.elements.junction import Junction
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.node import Node, TappedNode
from analog2spice.system.elements.pattern import Pattern, Period
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.elements.pump import Pump
from analog2spice.system.elements.reservoir import Reservoir
from analog2spice.system.elements.rule import Rule
from analog2spice.system.elements.subcircuit import Subcircuit
from analog2spice.system.elements.tank import Tank
from analog2spice.system.elements.trigger import Trigger, Triggers
from analog2spice.system.elements.valve import Valve
from analog2spice.system.laws.law import TIGHT, Context
from analog2spice.system.laws.start import Start
from analog2spice.system.network.graph import FlowGraph
from analog2spice.system.network.routes import find_route
from analog2spice.system.settings import Fluid, Simulation
from analog2spice.system.tables import Table, tables_of
from analog2spice.system.units.parsing import unit_factor
from analog2spice.system.units.quantities import QUANTITIES

# In metres: the most head assumed of a constant-power pump, whose head has no bound at low flow.
_USUAL_LIFT = 30.0


class Network(Table):
    """The tables of a system, before they are checked against each other."""

    title: str = ""
    units: Annotated[Literal["SI", "US"], BeforeValidator(lambda value: str(value).strip().upper())] = "SI"
    # Units for single quantities, such as flow = "m3/h", in place of those that `units` implies.
    display: dict[str, str] = Field(default_factory=dict)
    fluid: Fluid = Field(default_factory=Fluid)
    simulation: Simulation = Field(default_factory=Simulation)
    # Warnings from reading the file, which every result repeats among its warnings.
    notes: tuple[str, ...] = ()

    reservoir: dict[str, Reservoir] = Field(default_factory=dict)
    junction: dict[str, Junction] = Field(default_factory=dict)
    air_chamber: dict[str, AirChamber] = Field(default_factory=dict)
    tank: dict[str, Tank] = Field(default_factory=dict)

    pump: dict[str, Pump] = Field(default_factory=dict)
    check_valve: dict[str, CheckValve] = Field(default_factory=dict)
    pipe: dict[str, Pipe] = Field(default_factory=dict)
    valve: dict[str, Valve] = Field(default_factory=dict)

    control: tuple[Control, ...] = ()
    controller: dict[str, Controller] = Field(default_factory=dict)
    trigger: tuple[Trigger, ...] = ()
    subcircuit: dict[str, Subcircuit] = Field(default_factory=dict)

    period: Period = Field(default_factory=Period)
    pattern: dict[str, Pattern] = Field(default_factory=dict)
    rule: dict[str, Rule] = Field(default_factory=dict)

    @cached_property
    def nodes(self) -> dict[str, Node]:
        return {
            name: node for kind in tables_of(type(self), Node) for name, node in getattr(self, kind).items()
        }

    @cached_property
    def links(self) -> dict[str, Link]:
        return {
            name: link for kind in tables_of(type(self), Link) for name, link in getattr(self, kind).items()
        } | {name: link for name, table in self.subcircuit.items() if (link := table.link)}

    @cached_property
    def drivers(self) -> dict[tuple[str, str], tuple[DrivenKey, Driver]]:
        """Each driven key and what drives it, by kind and name. Triggers go by the name of their key."""
        found: dict[tuple[str, str], tuple[DrivenKey, Driver]] = {
            (each.kind, name): (DrivenKey.find(self, each.drives), each)
            for name, each in self.controller.items()
        }
        for name, table in self.subcircuit.items():
            found |= {(table.kind, pin.name): (key, pin) for key, pin in table.pins(name, self)}
        keys = [DrivenKey.find(self, trigger.drives) for trigger in self.trigger]
        for key in keys:
            members = (each for each, own in zip(self.trigger, keys, strict=True) if own.path == key.path)
            found[Trigger.kind, key.name] = key, Triggers(tuple(members))
        return found

    @cached_property
    def sources(self) -> list[str]:
        """The nodes that have water of their own at time zero."""
        return [name for name, node in self.nodes.items() if node.source_head is not None]

    @cached_property
    def graph(self) -> FlowGraph:
        return FlowGraph.of(self.links)

    @cached_property
    def sourceless_parts(self) -> list[list[str]]:
        """The groups of nodes that no link, open or shut, joins to a source."""
        return list(self.graph.zones(self.nodes, apart_from=self.sources))

    @property
    def elements(self) -> list[tuple[str, str]]:
        """The kind and name of every node, and then of every link."""
        nodes = [(node.kind, name) for name, node in self.nodes.items()]
        return nodes + [(link.kind, name) for name, link in self.links.items()]

    @cached_property
    def route_links(self) -> list[tuple[str, bool]]:
        """The links along `simulation.route`, and whether each is followed from its `from` end."""
        return find_route(self.simulation.route, self.graph)

    def end_elevations(self, link: Link) -> tuple[float, float]:
        """At a reservoir with no elevation, a link lies level with its other end, but not above the water."""
        ends = [self.nodes[link.from_], self.nodes[link.to]]
        given = [getattr(end, "elevation", None) for end in ends]
        lowest = min(end.fixed_head or 0.0 if z is None else z for end, z in zip(ends, given, strict=True))
        first, last = (lowest if z is None else z for z in given)
        return first, last

    @property
    def analysis(self) -> AnalysisKind:
        return self.simulation.analysis

    @property
    def is_steady(self) -> bool:
        return self.simulation.duration is None

    def display_unit(self, quantity: str) -> tuple[str, float]:
        """The unit in which a quantity is shown, and its size in SI."""
        kind = QUANTITIES[quantity]
        unit = self.display.get(quantity) or (kind.us if self.units == "US" else kind.metric or kind.si)
        if quantity == "pressure" and unit.lower() in ("m", "ft"):
            return unit, unit_factor(unit, "head") * self.fluid.weight
        return unit, unit_factor(unit, quantity, self.fluid.weight)

    def context(self, leak: float = TIGHT) -> Context:
        """The surroundings for this system's laws, with a head and a flow that are typical of it."""
        return replace(self._context, leak=leak)

    @cached_property
    def _context(self) -> Context:
        tapped = {name: node for name, node in self.nodes.items() if isinstance(node, TappedNode)}
        fixed = [head for node in self.nodes.values() if (head := node.source_head) is not None]
        heads = fixed + [
            head for each in self.reservoir.values() for head in (each.head.lowest, each.head.highest)
        ]
        heads += [node.elevation for node in tapped.values() if node.has_outlets]
        head = max(max(heads) - min(heads), 0.1 * max(map(abs, heads)), 0.1)
        head = max([head, *(pump.typical_head for pump in self.pump.values())])
        sizes = [flow for link in self.links.values() if (flow := link.typical_flow)]
        demand = sum(node.demand.largest for node in tapped.values())
        flow = max([demand, *(pump.typical_flow for pump in self.pump.values())])
        widest = max((pipe.typical_flow for pipe in self.pipe.values()), default=0.0)
        # Nothing else holds back a valve between two sources.
        held = {name for name, node in self.nodes.items() if node.fixed_head is not None}
        between = [valve for valve in self.valve.values() if held.issuperset(valve.ends)]
        widest = max([widest, *(10 * valve.typical_flow for valve in between)])
        flow = max(flow, median(sizes or [0.0]) * (0.1 if flow else 1), 0.01 * widest) or 0.01
        # A constant power has no head of its own, and may be all that lifts the water.
        powers = [pump.power for pump in self.pump.values() if pump.power]
        head = max(head, min(max(powers, default=0.0) / (self.fluid.weight * flow), _USUAL_LIFT))
        elevations = {name: node.elevation for name, node in tapped.items()}
        tanks = {} if self.analysis.fills_tanks else self.tank
        full = frozenset(name for name, tank in tanks.items() if tank.starts_full)
        empty = frozenset(name for name, tank in tanks.items() if tank.starts_empty)
        typical = _rounded(head), _rounded(flow)
        context = Context(
            self.fluid, self.simulation, elevations, *typical, TIGHT, full, empty, self._unsupplied()
        )
        return replace(context, start=self._start(context))

    def _start(self, context: Context) -> Start:
        """The shorter the instant, the nearer the flows to the given ones, but the more a leak sways a head.

        So where anything may leak, the two errors are made equal, at 0.03 % of the typical flow and head.
        """
        if self.simulation.start != "rest" or not context.analysis.has_inertia or not self.pipe:
            return Start()
        leaks = any(link.may_leak(context) for link in self.links.values())
        leaks |= any(isinstance(node, TappedNode) and node.has_outlets for node in self.nodes.values())
        response_time = max(pipe.inertance(self.fluid) for pipe in self.pipe.values()) / context.impedance
        return Start(at_rest=True, instant=response_time * (TIGHT**0.5 if leaks else TIGHT))

    def _unsupplied(self) -> frozenset[str]:
        """The nodes that no source reaches except backwards through a PRV."""
        if not (reducing := {name for name, valve in self.valve.items() if valve.type == "prv"}):
            return frozenset()
        graph = self.graph.directed(lambda name: 1 if name in reducing else 0)
        return frozenset(self.nodes.keys() - graph.downstream(self.sources))

    def statuses(self, values: Mapping[str, float], context: Context) -> dict[str, str]:
        """Whether each link is open, closed or active, given the heads and flows of a steady state."""
        return {
            name: link.status(
                values[f"flow:{name}"], values[f"head:{link.from_}"], values[f"head:{link.to}"], context
            )
            for name, link in self.links.items()
        }


def _rounded(value: float) -> float:
    return float(f"{value:.1g}")
