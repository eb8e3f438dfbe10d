"""A pump with its drive and flywheel."""

import math
from typing import Annotated, Literal

from analog2spice.system.elements.link import Link
from analog2spice.system.elements.motor import Motor
from analog2spice.system.fields import (
    Duration,
    Points,
    Positive,
    Reader,
    curve_of,
    estimable,
    measured,
    schedule_of,
)
from analog2spice.system.laws import standard_pumps
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import (
    Expr,
    as_expr,
    minimum,
    named,
    parameter,
    scheduled,
    signed_square,
    variable,
    where,
)
from analog2spice.system.laws.law import DROP, FLOW, Context, Driven, LinkLaw, State
from analog2spice.system.laws.orifice import with_crack
from analog2spice.system.laws.pump_curves import (
    Characteristic,
    Euler,
    check_curve,
    check_efficiency,
    check_torque_efficiency,
    constant_power,
    from_curves,
)
from analog2spice.system.laws.suter import Rows, from_suter, read_rows
from analog2spice.system.schedule import Schedule
from analog2spice.system.settings import Fluid, any_case
from analog2spice.system.tariff import Price
from analog2spice.system.units.quantities import RAD_PER_S_PER_RPM

CHARACTERISTIC_KEYS = ("euler", "curve", "suter", "specific_speed", "power")
_DUTY_POINT = ("rated_flow", "rated_head", "rated_speed")
# Typical of a medium pump at its duty point. A result says where it was assumed.
_USUAL_EFFICIENCY = 0.8
# Without some drag in the bearings, an unpowered shaft has no definite steady speed.
_BEARING_DRAG = 1e-7


class Pump(Link):
    """A centrifugal pump, turned at a given `speed` or by a `motor`, until `trip_at`."""

    kind = "pump"
    alternatives = (CHARACTERISTIC_KEYS, ("speed", "motor"))
    supersedes = {"speed": ("closed",), "motor": ("closed",), "curve": ("curve_fit",)}  # noqa: RUF012

    rated_speed: Annotated[float, measured("speed", "positive")] | None = None
    rated_flow: Annotated[float, measured("flow", "positive")] | None = None
    rated_head: Annotated[float, measured("head", "positive")] | None = None
    euler: Euler | None = None
    curve: Annotated[Points, curve_of("flow", "head", "flow, head")] | None = None
    curve_fit: Annotated[Literal["lines", "power"], any_case] = "lines"
    suter: Annotated[Rows, Reader(read_rows, quantities=("number",) * 3)] | None = None
    # Chooses built-in Suter curves, as the duty point alone does where no characteristic is given.
    specific_speed: Annotated[float | Literal["estimate"], estimable("number")] | None = None
    rated_efficiency: Positive | None = None
    # What the pump gives to the water, whatever the flow.
    power: Annotated[float, measured("power", "positive")] | None = None
    efficiency: Annotated[Points, curve_of("flow", "number", "flow, efficiency", "not negative")] | None = (
        None
    )
    speed: Annotated[Schedule, schedule_of("number")] = Schedule.constant(1.0)
    motor: Motor | None = None
    inertia: Annotated[float | Literal["estimate"], estimable("inertia")] | None = None
    trip_at: Annotated[float, measured("time", "not negative")] | None = None
    check_valve: bool = False
    # The time in which its head would bring the water inside it to its flow.
    flow_lag: Duration | None = None
    # As in EPANET, it passes nothing at zero speed. It then opens over the first tenth of its speed.
    as_epanet: bool = False
    # Per kWh, over an extended period.
    price: Price | None = None

    def check(self) -> None:
        if not self.given(*CHARACTERISTIC_KEYS) and len(self.given(*_DUTY_POINT)) < len(_DUTY_POINT):
            raise ValueError(
                f"a characteristic is missing; give one of {', '.join(CHARACTERISTIC_KEYS)}, "
                f"or else all of {', '.join(_DUTY_POINT)}"
            )
        if self.specific_speed == "estimate":
            self._require("an estimate of specific_speed", *_DUTY_POINT)
        elif self.specific_speed:
            self._require("specific_speed", "rated_flow", "rated_head")
            standard_pumps.check_specific_speed(self.specific_speed)
        if self.euler:
            self._require("euler", "rated_flow", "rated_head")
        if self.suter:
            self._require("suter", "rated_flow", "rated_head", "rated_efficiency")
        if (self.rated_efficiency or 0) > 1:
            raise ValueError('rated_efficiency is a fraction from 0 to 1; for a percentage write "80 %"')
        if self.curve:
            check_curve(self.curve, self._fitted)
        if self.efficiency:
            check_efficiency(self.efficiency)
            if not self.as_epanet or (self.curve and self.rated_speed):
                check_torque_efficiency(self._torque_efficiency or ())
        if (self.curve or self.power) and self.speed.lowest < 0:
            raise ValueError("only euler and suter describe reverse rotation; keep speed at zero or more")
        if self.power and (self.motor or self.trip_at is not None):
            raise ValueError("a constant power says nothing of torque; for a motor or a trip, give a curve")
        if (fastest := self.speed.highest) > 10 and not self.as_epanet:
            raise ValueError(f"speed is relative to rated_speed (1 is rated), so {fastest:g} cannot be meant")
        torque_keys = ("rated_speed", "efficiency") if self.curve else ("rated_speed",)
        if self.motor:
            self._require("a motor", *torque_keys)
        if self.trip_at is not None:
            self._require("trip_at", "inertia", *torque_keys)
        if self.inertia == "estimate" and not self.power:
            self._require("an estimate of inertia", *torque_keys)

    def check_transient(self) -> None:
        if self.motor:
            self._require("a motor in a transient", "inertia")

    def _require(self, reason: str, *keys: str) -> None:
        if missing := [key for key in keys if getattr(self, key) is None]:
            hint = ', or write inertia = "estimate"' * ("inertia" in missing)
            raise ValueError(f"{reason} needs {' and '.join(missing)}; add it to the pump{hint}")

    @property
    def one_way(self) -> bool:
        return self.check_valve or self.power is not None

    @property
    def setting_key(self) -> str:
        return "speed"

    @property
    def _fitted(self) -> bool:
        return self.curve_fit == "power" or len(self.curve or ()) == 1

    @property
    def _torque_efficiency(self) -> Points | None:
        """EPANET's curves are meant for energy, and may have zeros from which no torque follows."""
        if self.as_epanet and self.efficiency:
            return tuple(point for point in self.efficiency if min(point) > 0) or None
        return self.efficiency

    @property
    def typical_flow(self) -> float:
        if self.rated_flow or not self.curve:
            return self.rated_flow or 0.0
        return self.curve[len(self.curve) // 2][0] if self._fitted else 0.6 * self.curve[-1][0]

    @property
    def typical_head(self) -> float:
        return self.rated_head or max(head for _, head in self.curve or [(0.0, 0.0)])

    @property
    def _coasts(self) -> bool:
        return bool(self.inertia and (self.motor or self.trip_at is not None))

    @property
    def _specific_speed(self) -> float:
        if isinstance(self.specific_speed, float):
            return self.specific_speed
        return standard_pumps.specific_speed(self.rated_speed or 0.0, self.typical_flow, self.typical_head)

    @property
    def suter_rows(self) -> Rows:
        """As given, or else those of the tested pump that is most like it."""
        return self.suter or standard_pumps.nearest_pump(self._specific_speed).rows

    def rotating_inertia(self, fluid: Fluid) -> float:
        """As given, or else estimated from the shaft power at the best efficiency."""
        if self.inertia != "estimate":
            return self.inertia or 1.0
        flow = self.typical_flow
        if self.curve and self.efficiency:
            flow = max(self.efficiency, key=lambda point: point[1])[0]
        duty = self.characteristic(as_expr(1)).duty
        assert duty is not None and self.rated_speed
        watts = fluid.weight * abs(float(evaluate(duty, {FLOW.name: flow})))
        return float(f"{standard_pumps.estimated_inertia(watts, self.rated_speed):.3g}")

    def assumptions(self, fluid: Fluid) -> list[str]:
        assumed = []
        if not self.given("euler", "curve", "suter", "power"):
            like = standard_pumps.nearest_pump(self._specific_speed)
            assumed.append(
                f"the four-quadrant curves of a tested {like.name} pump of specific speed "
                f"{like.specific_speed:g}, where its own is {self._specific_speed:.3g}"
            )
            assumed += [f"a rated_efficiency of {_USUAL_EFFICIENCY}"] * (self.rated_efficiency is None)
        if self.inertia == "estimate" and self._coasts:
            assumed.append(
                f"an inertia of {self.rotating_inertia(fluid):g} kg*m2 with its motor, by Thorley and "
                "Faithfull, which may be out by a factor of two"
            )
        return assumed

    def run_down_time(self, fluid: Fluid) -> float:
        """Kinetic energy over half the shaft power, at an efficiency of 0.7. Infinite at a set speed."""
        if not (self._coasts and self.rated_speed):
            return math.inf
        power = fluid.weight * self.typical_flow * self.typical_head
        return 0.7 * self.rotating_inertia(fluid) * (self.rated_speed * RAD_PER_S_PER_RPM) ** 2 / power

    def characteristic(self, relative_speed: Expr) -> Characteristic:
        if self.euler:
            return self.euler.characteristic(relative_speed, self.typical_flow, self.typical_head)
        if self.curve:
            return from_curves(relative_speed, self.curve, self._fitted, self._torque_efficiency)
        efficiency = self.rated_efficiency or _USUAL_EFFICIENCY
        return from_suter(relative_speed, self.suter_rows, self.typical_flow, self.typical_head, efficiency)

    def law(self, context: Context) -> LinkLaw:
        # A constant power passes no water back as it is.
        return self.open_law(context) if self.power and self.direction(context) else super().law(context)

    def open_law(self, context: Context) -> LinkLaw:
        # Without a rated speed the pump still works, but it has no speed in rpm or torque to report.
        rated = parameter("rated_speed", self.rated_speed or 1.0)
        powered = None
        if self.trip_at is not None and not context.steady:
            powered = scheduled("powered", Schedule.step(self.trip_at, 1.0, -1.0))
        if self.motor or (powered is not None and isinstance(self.speed, Driven)):
            speed = variable("speed")
            relative = speed / rated
        elif powered is not None:
            # The flywheel's state is the speed at the trip until then, and runs down from there.
            driven = self.speed.until(self.trip_at or 0.0)
            at_trip = rated * parameter("speed_at_trip", driven.values[-1])
            speed = variable(state_name := "speed" if driven.is_constant else "coasting_speed")
            if not driven.is_constant:
                speed = named("speed", speed + (rated * scheduled("set_speed", driven) - at_trip), "speed")
            relative = speed / rated
        else:
            relative = context.timed("set_speed", self.speed)
            speed = rated * relative
        outputs = {"speed": speed} if self.rated_speed else {}
        if self.power:
            return LinkLaw(None, constant_power(relative, self.power, context), outputs=outputs)
        pump = self.characteristic(relative)
        states: tuple[State, ...] = ()
        if self.rated_speed and pump.duty is not None:
            per_duty = parameter("weight", context.fluid.weight) / (RAD_PER_S_PER_RPM * rated)
            load = outputs["pump_torque"] = named("pump_torque", per_duty * pump.duty, "torque")
            flywheel = self.rotating_inertia(context.fluid) * RAD_PER_S_PER_RPM
            if self.motor:
                outputs["torque"], outputs["current"] = self.motor.torque_and_current(speed, powered, context)
                states = (self._motor_shaft(outputs["torque"] - load, flywheel, context),)
            elif powered is not None and isinstance(self.speed, Driven):
                # Until the trip, the drive makes the flywheel keep up with the set speed.
                behind = rated * self.speed.signal - speed
                torque = where(powered, flywheel / context.switching_time * behind, -load)
                states = (State("speed", "speed", torque, flywheel, behind),)
            elif powered is not None:
                held = at_trip - variable(state_name)
                states = (State(state_name, "speed", where(powered, 0, -load), flywheel, held),)
        starts_moving = self.motor.voltage.at(0) > 0 if self.motor else self.speed.at(0) > 0
        loss, balance = self._sealed(named("lift", pump.head, "head"), context)
        return LinkLaw(
            loss,
            balance,
            inertance=0.0
            if not context.analysis.has_inertia
            else (self.flow_lag or 0.0) * self.typical_head / self.typical_flow,
            flow_guess=self.typical_flow * starts_moving,
            states=states,
            outputs=outputs,
            limits=pump.limits,
        )

    def _sealed(self, lift: Expr, context: Context) -> tuple[Expr, Expr | None]:
        """The loss and, where a gate shuts as the pump comes to rest, the balance."""
        if not self.as_epanet or self.speed.lowest > 0:
            return -lift, None
        conductance = self.typical_flow / self.typical_head**0.5
        gate = with_crack(minimum(10 * context.timed("set_speed", self.speed), 1), conductance, context)
        loss = signed_square(FLOW * (1 / gate - 1) / parameter("seal_conductance", conductance)) - lift
        return loss, gate * (loss - DROP)

    def direction(self, context: Context) -> float | None:
        at_rest = self.speed.is_zero or (context.steady and not self.speed.at(0))
        return None if self.as_epanet and at_rest else super().direction(context)

    def status(self, flow: float, from_head: float, to_head: float, context: Context) -> str:
        """One that holds a dead end at its shut-off head passes no water either, but none leaks back."""
        holding = (
            self.direction(context) == 1 and 2 * flow * context.shut_resistance.data > from_head - to_head
        )
        return "open" if holding else super().status(flow, from_head, to_head, context)

    def _motor_shaft(self, surplus: Expr, flywheel: float, context: Context) -> State:
        assert self.motor and self.rated_speed
        if self.motor.voltage.at(0) > 0:
            return State("speed", "speed", surplus, flywheel, guess=self.motor.synchronous_speed)
        power = context.fluid.weight * self.typical_flow * self.typical_head
        drag = parameter("bearing_drag", _BEARING_DRAG * power / (RAD_PER_S_PER_RPM * self.rated_speed**2))
        return State("speed", "speed", surplus - drag * variable("speed"), flywheel)
