"""Elastic pipes cut into reaches: each a lossless delay line, with half its friction at either end."""

import math
from collections.abc import Iterator
from copy import copy
from dataclasses import dataclass, replace
from itertools import pairwise

from analog2spice.circuits.stepping import Stepping, coarseness, fastest_oscillation
from analog2spice.errors import InputError
from analog2spice.system.elements.junction import Junction
from analog2spice.system.laws.cavity import Gas, cavity_law
from analog2spice.system.laws.damping import Cell
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import Expr, as_expr, named
from analog2spice.system.laws.friction import area
from analog2spice.system.laws.law import FLOW, NodeLaw
from analog2spice.system.model import Model
from analog2spice.system.network.elastic import ElasticPipes, Stretch
from analog2spice.system.network.ratings import allowed_pressures

# Each reach is several devices, so more would not fit in memory or end in a useful time.
MAX_REACHES = 100_000
# At the default accuracy: the share of a wave that one lump of friction may reflect, and of damping.
_REFLECTION, _DAMPED_REFLECTION = 0.003, 0.002
# Up to this many elastic pipes, each can afford the detail of a lone main, cavities included.
FEW_PIPES = 20
# Caps on the cost of one pipe, for friction and for damping; and enough joints to draw an envelope.
_MOST_REACHES, _MOST_DAMPED, _ALONG_A_ROUTE = 40, 64, 40
# A main that boils has this many reaches, if each is some steps long.
_FOR_CAVITIES, _STEPS_BETWEEN_CAVITIES = 64, 3
# From rest, the head falls along a pipe in one stair for each reach, and the stairs set out as small waves.
_FROM_REST = 100
# A front that passes in fewer steps than this is sharp; and the loss of swing that would not show.
_SHARP, _DAMPING = 10, 2e-3


@dataclass(frozen=True)
class Reach:
    """`loss`, `shear`, `creep` and `gas` are those of the whole stretch, of which this reach has `share`."""

    delay: float
    impedance: float
    loss: Expr
    # The same as a table, where that is quicker.
    quick_loss: Expr
    shear: list[Cell]
    creep: list[Cell]
    gas: Gas | None
    share: float
    # Where it ends, from the pipe's `from` end.
    distance: float
    elevation: float
    # Shorter than a step, and so made of lumped parts.
    short: bool


class Lines:
    """The reaches of every elastic pipe, the time step, and the laws of the nodes where cavities may open."""

    def __init__(self, model: Model) -> None:
        self._model, self._coarseness = model, coarseness(model.system)
        system = model.system
        self._pipes = ElasticPipes(system, model.context)
        count = len(self._pipes.stretches)
        self._separates = bool(count) and system.simulation.column_separation
        every = frozenset(self._pipes.stretches if self._separates else ())
        self._boiling = every if model.ranges.boiling is None else model.ranges.boiling
        # The pipes in which cavities can open. A network has them only where they are expected.
        self.cavities = every if count <= FEW_PIPES else every & self._boiling
        self._stepping = Stepping(self._pipes, self._boiling)
        self.step = 0.0 if system.is_steady else self._stepping.step()
        self._resolution = self._stepping.resolution() if count else 0.0
        # The event may set still water moving. Pipes of a network run slower than a lone main.
        self._velocity = max(0.5, 5 / max(count, 1) ** 0.5)
        # A network cannot afford a lone main's reaches in every pipe, and its waves are weaker.
        self._allowance = max(0.2, max(count, 1) ** -0.5) / self._coarseness
        # Short pipes ring faster than the event that strikes them. Few pipes can afford to allow for that.
        self._ringing = 4 if 2 < count <= FEW_PIPES else 1
        self._spacing = self._route_spacing()
        self.reaches = {name: list(self._cut(name)) for name in self._pipes.stretches}
        if (count := sum(map(len, self.reaches.values()))) > MAX_REACHES:
            raise InputError(
                f"the elastic pipes make {count:,} sections, and the limit is {MAX_REACHES:,}; "
                "lower simulation.sections, or make some pipes rigid"
            )

    @property
    def smooth(self) -> bool:
        """Whether every wave is spread over many steps."""
        return self._stepping.event > _SHARP * self.step and not (self._stepping.air_valves or self._boiling)

    @property
    def needs_first_order(self) -> bool:
        """At second order, an air valve's slam leaves a false spike, and so does a sharp front in a lump.

        Beside a rigid column, the strict error control would also chase every cavity with tiny steps.
        """
        system, context = self._model.system, self._model.context
        rigid = any(law.inertance for name, law in self._model.links.items() if name not in self.reaches)
        if self._stepping.air_valves or (rigid and self._boiling):
            return True
        if self._stepping.event > _SHARP * self.step or not any(
            r.short for each in self.reaches.values() for r in each
        ):
            return False
        # The first order damps every oscillation, which must not show.
        radians = fastest_oscillation(system, context) * (system.simulation.duration or 0.0)
        return radians * fastest_oscillation(system, context) * self.step / 2 < _DAMPING

    @property
    def joints(self) -> dict[str, list[tuple[float, float]]]:
        return {
            name: [(r.distance, r.elevation) for r in reaches[:-1]] for name, reaches in self.reaches.items()
        }

    def node_law(self, name: str) -> NodeLaw:
        node, law = self._model.system.nodes[name], self._model.nodes[name]
        if not (self._separates and isinstance(node, Junction) and law.head is None):
            return law
        if name in self._pipes.ends and self.cavities.isdisjoint(dict(self._pipes.ends[name])):
            return replace(law, outputs={"cavity_volume": as_expr(0)})
        vapour_head = node.elevation + self._model.context.fluid.vapour_gauge_head
        return replace(
            cavity_law(vapour_head, self._pipes.gas_at(name)), demand=law.demand, outlets=law.outlets
        )

    def _route_spacing(self) -> dict[str, float]:
        system = self._model.system
        route = [name for name, _ in system.route_links if name in system.pipe]
        spacing: dict[str, float] = {}
        # Ratings are judged at the joints, as an envelope is drawn through them.
        for pipes in (route, list(allowed_pressures(system))):
            total = sum(system.pipe[name].run_length for name in pipes)
            spacing |= {name: min(total / _ALONG_A_ROUTE, spacing.get(name, total)) for name in pipes}
        return spacing

    def rewritten(self, model: Model) -> "Lines":
        """The same reaches, with the laws of a model whose keys are formulas."""
        again, pipes = copy(self), ElasticPipes(model.system, model.context)
        again.reaches = {name: list(self._cut(name, pipes.stretches[name])) for name in self.reaches}
        return again

    def _cut(self, name: str, laws_of: list[Stretch] | None = None) -> Iterator[Reach]:
        system, stretches = self._model.system, self._pipes.stretches[name]
        pipe, flow, done = system.pipe[name], self._model.ranges.flows.get(name), 0.0
        first, last = system.end_elevations(pipe)
        for stretch, own in zip(stretches, laws_of or stretches, strict=True):
            length, travel = stretch.length, stretch.travel
            loss = quick = named(f"friction{own.tag}", own.loss())
            if flow is not None and stretch.friction.roughness is not None:
                quick = named(f"friction{own.tag}", own.loss(flow))
            gas = self._pipes.gas(name, stretch) if name in self.cavities else None
            laws = own.impedance, loss, quick, own.shear(flow or 0.0, self._resolution), own.creep, gas
            for start, end in pairwise(self._boundaries(travel, self._count(name, stretch, flow or 0.0))):
                distance, share = done + length * end / travel, (end - start) / travel
                elevation = first + (last - first) * distance / pipe.run_length
                short = end - start < self.step * (1 - 1e-9)
                yield Reach(share * own.travel, *laws, share, distance, elevation, short)
            done += length

    def _count(self, name: str, stretch: Stretch, flow: float) -> int:
        steps = stretch.travel / self._resolution * (1 + 1e-9)
        if asked := self._pipes.asked_sections.get(name):
            count = round(asked * stretch.length / stretch.pipe.run_length)
        else:
            along_route = stretch.length / self._spacing.get(name, math.inf)
            wanted = [self._for_friction(stretch, flow), self._for_damping(stretch, flow), along_route]
            if self._model.context.start.at_rest:
                wanted.append(_FROM_REST * self._allowance)
            if name in self._boiling:
                share = stretch.travel / self._pipes.main_travel[name]
                wanted.append(min(_FOR_CAVITIES / self._coarseness * share, steps // _STEPS_BETWEEN_CAVITIES))
            count = math.ceil(max(wanted) - 1e-9)
        return max(min(count, int(steps)), 1)

    def _boundaries(self, travel: float, count: int) -> list[float]:
        """A delay of whole steps needs no interpolation, so only the middle reach takes up the odd part."""
        times = [travel * index / count for index in range(count + 1)]
        if travel / count >= 2 * self.step:
            for index in range(1, (count + 1) // 2):
                times[index] = round(times[index] / self.step) * self.step
                times[count - index] = travel - times[index]
        return times

    def _for_friction(self, stretch: Stretch, steady: float) -> float:
        """Enough for a usual flow. The few pipes of a network that run fast can have a lone main's count."""
        bore = area(stretch.diameter)
        usual = self._velocity * bore
        if self._model.system.pump:
            usual = min(usual, max(1.5 * self._model.context.typical_flow, bore))
        count = min(self._lumps(stretch, usual), round(_MOST_REACHES * self._allowance))
        if abs(steady) > usual:
            count = max(count, min(self._lumps(stretch, abs(steady)), _MOST_REACHES / self._coarseness))
        return count

    def _lumps(self, stretch: Stretch, flow: float) -> float:
        """A sharp front is reflected by each lump in turn; a slow one only by their differences."""
        lost = min(float(evaluate(stretch.loss(), {FLOW.name: flow})), 2 * self._model.context.typical_head)
        lumps = lost / (stretch.impedance * flow) / (_REFLECTION * self._coarseness)
        if event := self._stepping.event:
            lumps = min(lumps, math.sqrt(lumps * 2 * stretch.travel / event * self._ringing))
        return lumps

    def _for_damping(self, stretch: Stretch, flow: float) -> float:
        """The same for the ladders, at the frequency of the event."""
        frequency = math.pi / max(self._stepping.event, 2 * self._resolution)
        lumps = stretch.damping(flow, frequency) / (_DAMPED_REFLECTION * self._coarseness)
        return min(lumps, math.sqrt(lumps * frequency * stretch.travel), _MOST_DAMPED * self._allowance)
