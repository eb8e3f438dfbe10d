"""The induction motor."""

from typing import Annotated

from analog2spice.system.fields import measured, schedule_of
from analog2spice.system.laws.expressions import Expr, named, parameter, power, shape, where
from analog2spice.system.laws.law import Context
from analog2spice.system.schedule import Schedule
from analog2spice.system.tables import Table
from analog2spice.system.units.quantities import RAD_PER_S_PER_RPM


class Motor(Table):
    """A three-phase motor as its equivalent circuit: R/s in series with X in each phase of a star."""

    voltage: Annotated[Schedule, schedule_of("voltage", "not negative")]
    resistance: Annotated[float, measured("impedance", "positive")]
    reactance: Annotated[float, measured("impedance", "not negative")]
    synchronous_speed: Annotated[float, measured("speed", "positive")]

    def torque_and_current(self, speed: Expr, powered: Expr | None, context: Context) -> tuple[Expr, Expr]:
        """V²Rs / ((R² + X²s²)·ω_sync) in N·m, and the rms line current V|s| / √(3(R² + X²s²)) in A."""
        voltage = context.timed("voltage", self.voltage, "voltage")
        r, x = parameter("resistance", self.resistance), parameter("reactance", self.reactance)
        synchronous = parameter("synchronous_speed", self.synchronous_speed)
        slip = 1 - speed / synchronous
        # At zero slip there is neither torque nor current, which is all that an open breaker means.
        slip = named("slip", slip if powered is None else where(powered, slip, 0))
        scale = voltage * voltage * r / (RAD_PER_S_PER_RPM * synchronous)
        torque = scale * (slip / (r * r + x * x * (slip * slip)))
        current = voltage * shape(lambda s: abs(s) / power(3 * (r * r + x * x * s * s), 0.5), slip)
        return named("torque", torque, "torque"), named("current", current, "current")
