"""A system's elastic pipes, as the uniform stretches that both the circuits and the digital solver cut up."""

import math
import operator
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property, reduce

from analog2spice.system.elements.bore import Friction
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.laws.cavity import VOID_FRACTION, Gas
from analog2spice.system.laws.damping import Cell, creep_cells, response_of, shear_cells
from analog2spice.system.laws.expressions import Expr
from analog2spice.system.laws.formulas import Formula, called
from analog2spice.system.laws.friction import area
from analog2spice.system.laws.law import FLOW, Context
from analog2spice.system.network.network import Network
from analog2spice.system.tables import KeyProblem

# The gas relaxes in this share of the time that a wave takes along its main.
_RELAXATION = 1 / 40
# The share of a pipe's gas that lies at each of its ends.
_AT_AN_END = 0.01


@dataclass(frozen=True)
class Stretch:
    """A uniform length of an elastic pipe."""

    pipe: Pipe
    context: Context
    length: float
    diameter: float
    friction: Friction
    wave_speed: float
    # Keeps the parameters of a pipe's several bores apart.
    tag: str

    @property
    def travel(self) -> float:
        return called(f"travel_time{self.tag}", self.length / self.wave_speed)

    @property
    def impedance(self) -> float:
        impedance = self.wave_speed / (self.context.fluid.gravity * area(self.diameter))
        return called(f"surge_impedance{self.tag}", impedance)

    def loss(self, usual: float | None = None) -> Expr:
        """Its steady loss; given a `usual` flow, in the form that ngspice is quickest with."""
        return self.friction.loss_over(FLOW, self.length, self.diameter, self.context.fluid, self.tag, usual)

    def shear(self, flow: float, step: float) -> list[Cell]:
        """Its unsteady friction, from a steady `flow`, as far as a time step can show it."""
        if not self.pipe.has_unsteady_friction(self.context):
            return []
        reynolds = abs(flow) * self.diameter / (area(self.diameter) * self.context.fluid.viscosity)
        if isinstance(reynolds, Formula):
            reynolds = Formula.key(f"reynolds{self.tag}", float(reynolds))
        return shear_cells(self.length, self.diameter, reynolds, self.context.fluid, 3 / step)

    @property
    def creep(self) -> list[Cell]:
        if not (self.pipe.creep and self.pipe.wall_thickness):
            return []
        wall = self.pipe.wall_thickness, self.pipe.poisson_ratio, self.pipe.creep
        return creep_cells(self.length, self.diameter, *wall, self.context.fluid)

    def damping(self, flow: float, frequency: float) -> float:
        """The share of a wave of this angular frequency that its ladders would reflect as one lump."""
        if not frequency:
            return 0.0
        shear = response_of(self.shear(flow, 1 / frequency), frequency) / self.impedance
        return (shear + response_of(self.creep, frequency) * self.impedance) / 2


class ElasticPipes:
    """`stretches` holds those of each elastic pipe, from its `from` end."""

    def __init__(self, system: Network, context: Context) -> None:
        self.system, self.context = system, context
        if not context.steady:
            _check_damping(system)
        self.stretches = {
            name: found for name, pipe in system.pipe.items() if (found := _stretches(pipe, context))
        }
        # The number of sections that the user gave, for a pipe or for all.
        self.asked_sections = {
            name: count
            for name in self.stretches
            if (count := system.pipe[name].sections or system.simulation.sections)
        }

    def travel(self, name: str) -> float:
        return sum(stretch.travel for stretch in self.stretches[name])

    @cached_property
    def ends(self) -> dict[str, list[tuple[str, Stretch]]]:
        """The pipes that end at each node, each with its stretch there."""
        ends = defaultdict(list)
        for name, stretches in self.stretches.items():
            pipe = self.system.pipe[name]
            ends[pipe.from_].append((name, stretches[0]))
            ends[pipe.to].append((name, stretches[-1]))
        return dict(ends)

    @cached_property
    def main_travel(self) -> dict[str, float]:
        """For each pipe, the time that a wave takes along its main: the unbranched run that it is part of."""
        travels: dict[str, float] = {}
        for first in self.stretches:
            if first not in travels:
                main, pending = {first}, [first]
                while pending:
                    pending += (found := set(self._in_series_with(pending.pop())) - main)
                    main |= found
                travels |= dict.fromkeys(main, math.fsum(map(self.travel, main)))
        return travels

    def _in_series_with(self, name: str) -> Iterator[str]:
        pipe = self.system.pipe[name]
        for node in pipe.ends:
            if node in self.system.junction and len(self.ends[node]) == 2:
                yield from (other for other, _ in self.ends[node])

    def gas(self, name: str, stretch: Stretch) -> Gas:
        """All the gas of one of a pipe's stretches."""
        volume, atmosphere = stretch.length * area(stretch.diameter), self.context.fluid.atmospheric_head
        return Gas(
            VOID_FRACTION * volume * atmosphere, _RELAXATION * self.main_travel[name], stretch.impedance
        )

    def gas_at(self, node: str) -> Gas:
        """A node that meets no elastic pipe has the gas of the first that does."""
        ends = self.ends.get(node) or next(iter(self.ends.values()))
        return reduce(operator.add, (self.gas(*end) for end in ends)).share(_AT_AN_END)


def _check_damping(system: Network) -> None:
    if system.simulation.wave_speed:
        return
    rigid = [name for name, pipe in system.pipe.items() if not (pipe.wave_speed or pipe.wall_thickness)]
    if system.simulation.unsteady_friction and len(rigid) == len(system.pipe):
        raise KeyProblem(("simulation", "unsteady_friction"), "needs elastic pipes; give a wave_speed")
    for name in rigid:
        if system.pipe[name].unsteady_friction:
            raise KeyProblem(
                ("pipe", name, "unsteady_friction"), "needs an elastic pipe; give it a wave_speed"
            )


def _stretches(pipe: Pipe, context: Context) -> list[Stretch]:
    if not (speeds := pipe.wave_speeds(context)):
        return []
    stretches = []
    for number, (speed, sizes) in enumerate(zip(speeds, pipe.stretches, strict=False), 1):
        tag = f"_{number}" if pipe.bores else ""
        stretches.append(Stretch(pipe, context, *sizes, called(f"wave_speed{tag}", speed), tag))
    return stretches
