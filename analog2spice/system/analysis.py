"""The three kinds of analysis, and what each takes into account."""

from dataclasses import dataclass

# The seconds in which a link switches over an extended period. Less would cost steps, and more would show.
PERIOD_SWITCHING_TIME = 0.5
# The seconds over which a stepped schedule ramps there: long enough for the links that it sets off to switch.
PERIOD_RAMP_TIME = 8 * PERIOD_SWITCHING_TIME


@dataclass(frozen=True)
class AnalysisKind:
    name: str
    # The water has inertia, and so waves and cavities too.
    has_inertia: bool = False
    follows_patterns: bool = False
    # Controls and rules act while time runs, and not only on the start.
    switches_links: bool = False
    # Tanks come to their limits and leave them, instead of keeping the state in which they start.
    fills_tanks: bool = False
    # Each moment is a steady state, so a time step may last minutes.
    takes_long_steps: bool = False
    # In seconds: the least time in which a latch switches, and in which a stepped schedule steps.
    switching_time: float = 0.0
    ramp_time: float = 0.0
    # The unit in which times are shown, and its size in seconds.
    time_unit: tuple[str, float] = "s", 1.0

    @property
    def shows_hours(self) -> bool:
        return self.time_unit[0] == "h"


STEADY = AnalysisKind("steady state")
TRANSIENT = AnalysisKind("transient", has_inertia=True)
PERIOD = AnalysisKind(
    "extended period",
    follows_patterns=True,
    switches_links=True,
    fills_tanks=True,
    takes_long_steps=True,
    switching_time=PERIOD_SWITCHING_TIME,
    ramp_time=PERIOD_RAMP_TIME,
    time_unit=("h", 3600.0),
)
