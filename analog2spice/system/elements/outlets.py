"""The ways water leaves the network at a node."""

from typing import Annotated

from analog2spice.system.fields import Area, Head, NotNegative, Positive, measured, schedule_of
from analog2spice.system.laws.expressions import (
    Expr,
    as_expr,
    clip,
    maximum,
    minimum,
    named,
    parameter,
    power,
    shape,
)
from analog2spice.system.laws.law import DROP, FLOW, Context, LinkLaw, Outlet
from analog2spice.system.laws.orifice import orifice_law, root_of_drop, with_crack
from analog2spice.system.schedule import Schedule
from analog2spice.system.tables import Table

_NOTHING = Schedule.constant(0.0)


class ReliefValve(Table):
    """A spring-loaded valve to the air, which opens evenly from `set_pressure` to `full_pressure`."""

    set_pressure: Annotated[float, measured("head", "positive")]
    full_pressure: Head | None = None
    discharge_area: Area

    def check(self) -> None:
        if self.full_pressure is not None and self.full_pressure <= self.set_pressure:
            raise ValueError("full_pressure must be above set_pressure")

    def law(self, context: Context) -> LinkLaw:
        cracks = parameter("set_pressure", self.set_pressure)
        full = parameter("full_pressure", self.full_pressure or 1.1 * self.set_pressure)
        conductance = parameter("conductance", self.discharge_area * (2 * context.fluid.gravity) ** 0.5)
        # Holding the head near its setting is what the valve does, so that is how the law is put.
        lift = named("lift", FLOW / (conductance * shape(lambda p: power(maximum(p, cracks), 0.5), DROP)))
        stroke = full - cracks
        holding = maximum(cracks + stroke * lift - DROP, context.typical_head * (lift - 1))
        return LinkLaw(None, minimum(holding, context.as_head(FLOW)))


class Outlets(Table):
    """The keys of a node that draw water from it."""

    demand: Annotated[Schedule, schedule_of("flow")] = _NOTHING
    # Pressure-driven demand: all of it is met at the required pressure, and none at the minimum.
    required_pressure: Head | None = None
    minimum_pressure: Head = 0.0
    pressure_exponent: Positive = 0.5
    emitter: Annotated[Schedule, schedule_of("emitter", "not negative")] = _NOTHING
    emitter_exponent: Positive = 0.5
    emitter_backflow: bool = False
    # Leaks whose area grows with pressure: outflow = (leakage + leakage_growth·p)·√p.
    leakage: Annotated[float, measured("emitter", "not negative")] = 0.0
    leakage_growth: NotNegative = 0.0
    relief_valve: ReliefValve | None = None

    def check(self) -> None:
        if self.required_pressure is None:
            return
        if self.required_pressure <= self.minimum_pressure:
            raise ValueError("required_pressure must be above minimum_pressure")
        if self.demand.lowest < 0 < self.demand.highest:
            raise ValueError("a pressure-driven demand cannot change its sign; remove required_pressure")

    @property
    def pressure_driven(self) -> bool:
        return self.required_pressure is not None and self.demand.highest > 0

    @property
    def has_outlets(self) -> bool:
        leaks = self.leakage or self.leakage_growth or not self.emitter.is_zero
        return bool(leaks or self.relief_valve or self.pressure_driven)

    def draw_offs(self, elevation: float, context: Context) -> tuple[Expr, tuple[Outlet, ...]]:
        """The demand that is met at any pressure, and the outlets whose flow depends on it."""
        demand = context.timed("demand", self.demand, "flow") if not self.demand.is_zero else as_expr(0)
        if not self.has_outlets:
            return demand, ()
        outlets = []
        if self.pressure_driven:
            outlets.append(Outlet("demand", self._tap(demand, context), elevation + self.minimum_pressure))
            demand = as_expr(0)
        if self.emitter.at(0) if context.steady else not self.emitter.is_zero:
            law = self._emitter(context)
            outlets.append(
                Outlet("emitter", law if self.emitter_backflow else law.one_way(context), elevation)
            )
        if self.leakage or self.leakage_growth:
            outlets.append(Outlet("leakage", self._leaks(context), elevation))
        if self.relief_valve:
            outlets.append(Outlet("relief", self.relief_valve.law(context), elevation))
        return demand, tuple(outlets)

    def _tap(self, demand: Expr, context: Context) -> LinkLaw:
        """flow = demand·((p − minimum)/(required − minimum))^exponent, between zero and the demand."""
        assert self.required_pressure is not None
        span = parameter("pressure_span", self.required_pressure - self.minimum_pressure)
        most = self.demand.highest
        share = FLOW / (demand if self.demand.lowest > 0 else maximum(demand, 1e-6 * most))
        exponent = self.pressure_exponent
        if exponent <= 1:
            short = span * power(clip(share, -1.01, 1.01), 1 / exponent) - DROP
        else:
            short = span * (share - power(clip(DROP / span, -1.01, 1.01), exponent))
        # With bounds less steep than the law between them, Newton's method would hop from one to the other.
        return LinkLaw(None, maximum(minimum(short, span * share), span * (share - 1)))

    def _emitter(self, context: Context) -> LinkLaw:
        widest, exponent = self.emitter.highest, self.emitter_exponent
        opening = as_expr(1)
        if not self.emitter.is_constant:
            opening = context.timed("emitter", self.emitter, "emitter") / widest
        if exponent == 0.5:
            return orifice_law(widest, opening, context)
        size = parameter("conductance", widest) * with_crack(opening, widest, context)
        # Each form keeps a finite slope at zero flow.
        if exponent <= 1:
            return LinkLaw(power(FLOW / size, 1 / exponent))
        return LinkLaw(None, context.as_head(FLOW - size * power(DROP, exponent)))

    def _leaks(self, context: Context) -> LinkLaw:
        area = parameter("leakage", self.leakage)
        area += parameter("leakage_growth", self.leakage_growth) * abs(DROP)
        usual = (self.leakage + self.leakage_growth * context.typical_head) * context.typical_head**0.5
        scale = context.typical_head / parameter("usual_leak", usual)
        return LinkLaw(None, minimum(scale * (FLOW - area * root_of_drop(context)), scale * FLOW))
