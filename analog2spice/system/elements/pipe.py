"""Pipes: friction, and the inertia of the water in them."""

from typing import Annotated, Any, ClassVar

from pydantic import BeforeValidator, PlainValidator

from analog2spice.system.elements.bore import FRICTION_KEYS, Bore, Friction
from analog2spice.system.elements.link import Link
from analog2spice.system.fields import (
    Count,
    Head,
    Length,
    NominalSize,
    Points,
    Rating,
    WaveSpeed,
    as_pairs,
    measured,
    read_number,
)
from analog2spice.system.laws import pipe_walls
from analog2spice.system.laws.expressions import Expr, as_expr
from analog2spice.system.laws.friction import area
from analog2spice.system.laws.law import FLOW, Context, LinkLaw
from analog2spice.system.settings import Fluid
from analog2spice.system.tables import plain_key
from analog2spice.system.units.pipe_sizes import commercial_bore
from analog2spice.wording import nearest

# Softer than rubber, in 1/Pa.
_MOST_COMPLIANCE, _MOST_CREEP_PAIRS = 1e-6, 20


def _read_creep(value: Any) -> Points:
    """Each pair is a Kelvin-Voigt element, so their order means nothing."""
    if not 0 < len(rows := as_pairs(value)) <= _MOST_CREEP_PAIRS:
        raise ValueError(f"expected a list of 1 to {_MOST_CREEP_PAIRS} [retardation time, compliance] pairs")
    pairs = [
        (read_number(t, "time", "positive"), read_number(j, "compliance", "not negative")) for t, j in rows
    ]
    if (largest := max(compliance for _, compliance in pairs)) > _MOST_COMPLIANCE:
        raise ValueError(
            f"a compliance of {largest:g} per Pa is beyond any pipe, and polyethylene's is about 1e-10; "
            "each pair is [retardation time in s, compliance in 1/Pa]"
        )
    return tuple(pairs)


class Pipe(Link, Friction):
    """A uniform pipe, or a main made of several `bores` in series."""

    kind = "pipe"
    alternatives = (
        FRICTION_KEYS,
        ("bores", "length"),
        ("bores", "diameter"),
        ("bores", "nominal_size"),
        ("diameter", "nominal_size"),
    )
    supersedes: ClassVar = {"wave_speed": ("wall_thickness",), "wall_thickness": ("wave_speed",)}

    length: Length | None = None
    diameter: Length | None = None
    # A commercial size, which with the material gives the bore.
    nominal_size: NominalSize | None = None
    bores: tuple[Bore, ...] | None = None
    wave_speed: WaveSpeed | None = None
    wall_thickness: Length | None = None
    material: Annotated[str, BeforeValidator(lambda name: plain_key(str(name)))] | None = None
    youngs_modulus: Annotated[float, measured("pressure", "positive")] | None = None
    # Keeps this pipe a rigid column where the simulation gives every other pipe a wave speed.
    rigid: bool = False
    # The delay lines that make up an elastic pipe, in place of the number chosen for accuracy.
    sections: Count | None = None
    check_valve: bool = False
    # Its flow at time zero, where the simulation has start = "rest".
    start_flow: Annotated[float, measured("flow")] | None = None
    # The highest and lowest gauge pressure that is allowed anywhere along it.
    pressure_rating: Rating | None = None
    lowest_pressure: Head | None = None
    # Not given, it is as the simulation has it.
    unsteady_friction: bool | None = None
    creep: Annotated[Points, PlainValidator(_read_creep)] | None = None

    def check(self) -> None:
        super().check()
        if not self.bores and (self.length is None or not (self.diameter or self.nominal_size)):
            missing = "length" if self.length is None else "diameter"
            raise ValueError(f"{missing} is missing; give length and diameter, or a list of bores")
        if not self.given(*FRICTION_KEYS) and not all(b.given(*FRICTION_KEYS) for b in self.bores or [self]):
            raise ValueError(f"a friction law is missing; give one of {', '.join(FRICTION_KEYS)}")
        for _, diameter, rule in self.stretches:
            rule.check_bore(diameter)
        if self.material is not None and self.material not in pipe_walls.MATERIALS:
            remedy = (
                nearest(self.material, pipe_walls.MATERIALS)
                or f"use one of {', '.join(pipe_walls.MATERIALS)}"
            )
            raise ValueError(f"there is no material {self.material!r}; {remedy}")
        if self.creep and not self.wall_thickness:
            raise ValueError("creep needs a wall_thickness; add it, or set it together with wave_speed")
        if self.wave_speed and self.wall_thickness and not self.creep:
            raise ValueError("wave_speed and wall_thickness exclude each other; keep one")
        if self.rigid and (self.creep or self.unsteady_friction):
            raise ValueError(
                f"{'creep' if self.creep else 'unsteady_friction'} needs an elastic pipe; remove rigid"
            )
        if self.wall_thickness and not self.given("material", "youngs_modulus", "wave_speed"):
            raise ValueError("wall_thickness needs a material or a youngs_modulus; add one")

    @property
    def stretches(self) -> list[tuple[float, float, Friction]]:
        """Length, diameter and friction of each uniform stretch, from the `from` end."""
        if not self.bores:
            return [
                (self.length or 0.0, self.diameter or commercial_bore(self.nominal_size, self.material), self)
            ]
        total = sum(bore.length for bore in self.bores)
        return [
            (bore.length, bore.diameter, self._friction_of(bore, bore.length / total, bore is self.bores[0]))
            for bore in self.bores
        ]

    def _friction_of(self, bore: Bore, share: float, first: bool) -> Friction:
        """A bore's own law or else the pipe's, whose minor loss counts in the first bore's velocity."""
        changes: dict[str, object] = {"minor_loss": bore.minor_loss + first * self.minor_loss}
        changes["as_epanet"] = bore.as_epanet or self.as_epanet
        if not bore.given(*FRICTION_KEYS):
            for key in self.given(*FRICTION_KEYS, "reverse_resistance"):
                changes[key] = (
                    getattr(self, key) * share if key.endswith("resistance") else getattr(self, key)
                )
        return bore.model_copy(update=changes)

    @property
    def one_way(self) -> bool:
        return self.check_valve

    @property
    def bore_area(self) -> float:
        return area(self.diameter or self.stretches[0][1])

    @property
    def run_length(self) -> float:
        return self.length or sum(bore.length for bore in self.bores or ())

    def loss(self, flow: Expr, fluid: Fluid) -> Expr:
        """The steady head loss of the whole pipe."""
        total = as_expr(0)
        for number, (length, diameter, rule) in enumerate(self.stretches, start=1):
            total += rule.loss_over(flow, length, diameter, fluid, f"_{number}" if self.bores else "")
        return total

    def inertance(self, fluid: Fluid) -> float:
        """Σ L/(g·A): the head that changes the flow by 1 m³/s each second."""
        return sum(length / area(diameter) for length, diameter, _ in self.stretches) / fluid.gravity

    def wave_speeds(self, context: Context) -> list[float]:
        """One for each stretch. None for a rigid column, or in a steady state, where waves play no part."""
        if not context.analysis.has_inertia or self.rigid or self.direction(context) is None:
            return []
        if self.wall_thickness and not self.wave_speed:
            modulus, _ = pipe_walls.MATERIALS[self.material or "steel"]
            wall = self.wall_thickness, self.youngs_modulus or modulus, self.poisson_ratio
            return [
                pipe_walls.wave_speed(diameter, *wall, context.fluid) for _, diameter, _ in self.stretches
            ]
        speed = self.wave_speed or context.simulation.wave_speed
        return [speed] * len(self.stretches) if speed else []

    @property
    def poisson_ratio(self) -> float:
        """A wall with no material is taken for polyethylene if it creeps, and otherwise for steel."""
        return pipe_walls.MATERIALS[self.material or ("polyethylene" if self.creep else "steel")][1]

    def has_unsteady_friction(self, context: Context) -> bool:
        """Whether it has any if it is elastic."""
        return (
            context.simulation.unsteady_friction if self.unsteady_friction is None else self.unsteady_friction
        )

    def valve_at_start(self, context: Context) -> bool:
        """Which end holds an elastic pipe's check valve: its own is at the start, a tank's at the tank."""
        return self.check_valve or self.from_ in context.full | context.empty

    def open_law(self, context: Context) -> LinkLaw:
        inertance = self.inertance(context.fluid) if context.analysis.has_inertia else 0.0
        accelerating = context.start.accelerating_head(inertance, self.start_flow)
        return LinkLaw(self.loss(FLOW, context.fluid), inertance=inertance, accelerating=accelerating)
