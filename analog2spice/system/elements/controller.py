"""A PID controller."""

import math
from typing import Annotated, Any, ClassVar

from pydantic import ValidationInfo, field_validator

from analog2spice.system.elements.driven_key import DrivenKey, Read
from analog2spice.system.fields import Duration, Number, SignalName, measured, read_schedule
from analog2spice.system.laws.expressions import Expr, maximum, minimum, named, parameter, variable
from analog2spice.system.laws.law import Context, Driven, Law, State
from analog2spice.system.laws.logic import follower
from analog2spice.system.schedule import Schedule
from analog2spice.system.signals import quantity_of
from analog2spice.system.tables import Table

# The time constant with which the derivative is filtered, as a share of derivative_time.
_FILTER = 1e-3
# The integral comes to a stop within this share of the output's range beyond a limit.
_STOPPING_BAND = 1e-4


class Controller(Table):
    """Sets the key `drives` to u₀ + gain·(e + ∫e dt/integral_time + derivative_time·de/dt), within `limits`.

    e is `setpoint` less the signal `measure`, and u₀ is the key's own value. The integral stops while a
    limit holds the output.
    """

    kind: ClassVar[str] = "controller"

    measure: SignalName
    setpoint: Schedule
    drives: str
    gain: Number
    integral_time: Duration | None = None
    derivative_time: Annotated[float, measured("time", "not negative")] = 0.0
    # In the unit of the key that it drives.
    limits: tuple[float | str, float | str] | None = None

    @field_validator("setpoint", mode="plain")
    @classmethod
    def _read_setpoint(cls, value: Any, info: ValidationInfo) -> Schedule:
        return read_schedule(value, quantity_of(info.data.get("measure", "time")))

    def bounds(self, key: DrivenKey) -> tuple[float, float]:
        """Without `limits`, whatever the key can take."""
        low, high = map(key.value, self.limits) if self.limits else key.natural_range()
        if low >= high:
            raise ValueError("the first limit must be below the second")
        return low, high

    def _reach(self, key: DrivenKey) -> tuple[float, float]:
        """The bounds, or the size that the key is likely to have where there are none."""
        low, high = self.bounds(key)
        size = 2 * key.own.largest or abs(self.gain) or 1.0
        return -size if low == -math.inf else low, size if high == math.inf else high

    def stand_in(self, key: DrivenKey, output: Expr) -> Driven:
        return Driven.over(key.own, self._reach(key), output, self.setpoint.rise_time)

    def law(self, key: DrivenKey, read: Read, context: Context) -> Law:
        quantity, (low, high) = quantity_of(self.measure), self.bounds(key)
        error = named(
            "error", context.timed("setpoint", self.setpoint, quantity) - read(self.measure), quantity
        )
        gain, integral, states = parameter("gain", self.gain), variable("integral"), []
        action = context.timed("bias", key.own) + gain * error
        if self.derivative_time:
            change = error - variable("smoothed_error")
            states.append(State("smoothed_error", quantity, change, _FILTER * self.derivative_time))
            action += gain / _FILTER * change
        if self.integral_time:
            action += integral

        action = named("action", action)
        held = maximum(action, parameter("low", low)) if low > -math.inf else action
        held = minimum(held, parameter("high", high)) if high < math.inf else held
        if self.integral_time:
            rate = gain * error
            if held is not action:
                least, most = self._reach(key)
                band = max(_STOPPING_BAND, 2 * context.leak) * (most - least)
                rate *= named("unheld", 1 - minimum(abs(action - held), band) / band)
            states.append(State(integral.name, "number", rate, self.integral_time, -integral))
        states.append(follower("output", held, key.own.at(0), context))
        return Law(states=tuple(states), outputs={"output": variable("output")})
