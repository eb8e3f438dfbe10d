"""A system as numbered unknowns: a head for each node, a flow for each link, and the laws' states."""

from dataclasses import dataclass, field, replace
from itertools import accumulate, pairwise
from typing import NamedTuple

import numpy as np

from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.laws.cavity import Gas, cavity_law
from analog2spice.system.laws.expressions import Expr, as_expr
from analog2spice.system.laws.law import TIGHT, Law, LinkLaw, NodeLaw, State
from analog2spice.system.model import Model
from analog2spice.system.network.elastic import ElasticPipes, Stretch
from analog2spice.system.signals import Signal, outlet_key
from analog2spice.system.system import System

# A state of these quantities is judged against at least this much, or against its guess.
_LEAST_SCALES = {"speed": 1000.0, "volume": 1e-3}


@dataclass(frozen=True)
class Part:
    """A law, and the unknown that each of its variables stands for. Its outputs belong to `element`."""

    element: str | None
    law: Law
    slots: dict[str, int]
    # The variable that is a signal of the element: a node's "head" or a link's "flow", and otherwise none.
    reports: str = ""


@dataclass(frozen=True)
class Place(Part):
    """A node; or, with no element, a joint within a pipe or the fixed head beyond an outlet."""

    law: NodeLaw
    # Each flow that meets here, with +1 where it leaves and -1 where it arrives.
    flows: list[tuple[int, float]] = field(default_factory=list)


@dataclass(frozen=True)
class Line:
    """What makes a uniform stretch of pipe elastic."""

    stretch: Stretch
    # The time that a wave takes along the unbranched main that it is part of.
    main_travel: float
    gas: Gas
    vapour_heads: tuple[float, float]


class LineEnd(NamedTuple):
    """What lies between a node and a line: a share of its loss, and the ladders as one step sees them."""

    share: float
    resistance: float
    conductance: float


@dataclass(frozen=True)
class Branch(Part):
    """A link, an outlet, or part of an elastic pipe. Only a pipe's first part has its element."""

    law: LinkLaw
    line: Line | None = None


class Network:
    """Unknown number i is settled by equation number i, which belongs to the element `owners[i]`."""

    def __init__(self, system: System, leak: float = TIGHT) -> None:
        self.model = model = Model(system, leak, ideal=True)
        system = self.system = model.system
        self.context = model.context
        self._elastic = ElasticPipes(system, self.context)
        self._cavities = bool(self._elastic.stretches) and system.simulation.column_separation
        self.owners: list[str] = []
        # The unknown of each signal that a law may read.
        self.slots: dict[str, int] = {}
        self.places: list[Place] = []
        self.branches: list[Branch] = []
        self._guesses: list[float] = []
        self._scales: list[float] = []
        fixed = [head for node in system.nodes.values() if (head := node.source_head) is not None]
        self._head_guess = sum(fixed) / len(fixed)
        nodes = {name: self._add_node(name) for name in system.nodes}
        for name, link in system.links.items():
            owner, start, end = f"{link.kind} {name!r}", nodes[link.from_], nodes[link.to]
            if isinstance(link, Pipe) and name in self._elastic.stretches:
                self._add_elastic_pipe(name, link, start, end)
            else:
                self._add_branch(owner, name, model.links[name], start, end, 0.3 * link.typical_flow)
        self.controls = [
            Part(name, law, self._state_slots(f"{kind} {name!r}", law.states))
            for (kind, name), law in model.controls.items()
        ]
        self.parts: list[Part] = [*self.places, *self.branches, *self.controls]
        # An unknown for each output that another law reads: its number, its formula, and that one's slots.
        self.meters: list[tuple[int, Expr, dict[str, int]]] = []
        self._connect_references()
        self.size = len(self.owners)
        self.guesses, self.scales = np.array(self._guesses), np.array(self._scales)
        self.lines = [(branch, branch.line) for branch in self.branches if branch.line]

    def _connect_references(self) -> None:
        self.slots |= {f"{p.reports}:{p.element}": p.slots[p.reports] for p in self.parts if p.reports}
        wanted = {signal for part in self.parts for signal in part.law.references()}
        for part in self.parts if wanted else ():
            for kind, expr in part.law.outputs.items():
                if (signal := Signal.of(kind, part.element or "")) in wanted:
                    self.slots[signal] = self._unknown(signal, signal.quantity)
                    self.meters.append((self.slots[signal], expr, part.slots))
        for part in self.parts if wanted else ():
            part.slots.update({signal: self.slots[signal] for signal in part.law.references()})

    def _unknown(self, owner: str, quantity: str, guess: float = 0.0) -> int:
        typical = {"head": self.context.typical_head, "flow": self.context.typical_flow}
        self.owners.append(owner)
        self._guesses.append(guess)
        self._scales.append(typical.get(quantity) or abs(guess) or _LEAST_SCALES.get(quantity, 1.0))
        return len(self.owners) - 1

    def _state_slots(self, owner: str, states: tuple[State, ...]) -> dict[str, int]:
        return {state.name: self._unknown(owner, state.quantity, state.guess) for state in states}

    def _vapour_head(self, elevation: float) -> float:
        return elevation + self.context.fluid.vapour_gauge_head

    def _add_node(self, name: str) -> Place:
        node = self.system.nodes[name]
        owner, law = f"{node.kind} {name!r}", self.model.nodes[name]
        if self._cavities and law.head is None:
            cavity = cavity_law(self._vapour_head(self.context.elevations[name]), self._elastic.gas_at(name))
            law = replace(cavity, demand=law.demand, outlets=law.outlets)
        place = self._add_place(owner, name, law, node.fixed_head)
        for outlet in law.outlets:
            beyond = self._add_place(owner, None, NodeLaw(as_expr(outlet.against)), outlet.against)
            self._add_branch(owner, None, outlet.law, place, beyond, 0.0)
            self.branches[-1] = branch = replace(self.branches[-1], element=name)
            self.slots[outlet_key(name, outlet.name)] = branch.slots["flow"]
        return place

    def _add_place(self, owner: str, name: str | None, law: NodeLaw, head: float | None = None) -> Place:
        slots = {"head": self._unknown(owner, "head", self._head_guess if head is None else head)}
        if law.head is not None:
            slots["inflow"] = self._unknown(owner, "flow")
        slots |= self._state_slots(owner, law.states)
        self.places.append(Place(name, law, slots, "head" if name else ""))
        return self.places[-1]

    def _add_branch(
        self,
        owner: str,
        name: str | None,
        law: LinkLaw,
        start: Place,
        end: Place,
        guess: float,
        line: Line | None = None,
    ) -> None:
        flow = self._unknown(owner, "flow", law.flow_guess or guess)
        slots = {"flow": flow, "from_head": start.slots["head"], "to_head": end.slots["head"]}
        if line:
            slots["to_flow"] = self._unknown(owner, "flow", guess)
        start.flows.append((flow, 1.0))
        end.flows.append((slots.get("to_flow", flow), -1.0))
        slots |= self._state_slots(owner, law.states)
        self.branches.append(Branch(name, law, slots, "flow" if name else "", line))

    def _add_elastic_pipe(self, name: str, pipe: Pipe, start: Place, end: Place) -> None:
        owner, guess = f"pipe {name!r}", 0.3 * pipe.typical_flow
        stretches = self._elastic.stretches[name]
        distances = [0.0, *accumulate(stretch.length for stretch in stretches)]
        elevations = np.interp(distances, [0.0, distances[-1]], self.system.end_elevations(pipe))
        vapour = [self._vapour_head(elevation) for elevation in elevations.tolist()]
        label: str | None = name

        def joint(vapour_head: float) -> Place:
            law = cavity_law(vapour_head, self._elastic.gas_at(pipe.from_)) if self._cavities else NodeLaw()
            return self._add_place(owner, None, law)

        if direction := pipe.direction(self.context):
            valve = LinkLaw(as_expr(0)).one_way(self.context, direction)
            if pipe.valve_at_start(self.context):
                behind = joint(vapour[0])
                self._add_branch(owner, name, valve, start, behind, guess)
                start, label = behind, None
            else:
                before = joint(vapour[-1])
                self._add_branch(owner, None, valve, before, end, guess)
                end = before
        joints = [start, *map(joint, vapour[1:-1]), end]
        for stretch, ends, heads in zip(stretches, pairwise(joints), pairwise(vapour), strict=True):
            line = Line(stretch, self._elastic.main_travel[name], self._elastic.gas(name, stretch), heads)
            accelerating = self.context.start.accelerating_head(
                stretch.impedance * stretch.travel, pipe.start_flow
            )
            law = LinkLaw(stretch.loss(), accelerating=accelerating)
            self._add_branch(owner, label, law, *ends, guess, line)
            label = None
