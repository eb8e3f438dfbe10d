"""The fluid, and how a system is to be simulated."""

import math
from functools import lru_cache
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field

from analog2spice.system.analysis import PERIOD, STEADY, TRANSIENT, AnalysisKind
from analog2spice.system.fields import Count, Duration, Head, Positive, Rating, Time, WaveSpeed, measured
from analog2spice.system.own_spice import OpAmp
from analog2spice.system.tables import Table

# About as many rows as a spreadsheet opens; and some three years, in seconds.
MAX_OUTPUT_POINTS = 1_000_000
MAX_DURATION = 1e8
# As shares of swing. The default is well inside the 0.5 % by which `check` judges.
DEFAULT_ACCURACY, _FINEST_ACCURACY, COARSEST_ACCURACY = 0.002, 1e-5, 0.05
# About one for each pixel across a plot.
_DEFAULT_OUTPUT_INTERVALS = 1000

any_case = BeforeValidator(lambda value: str(value).strip().lower())
CircuitName = Annotated[Literal["direct", "opamp", "tube", "analyzer"], any_case]
PartsName = Annotated[Literal["ideal", "1958", "bench", "that"], any_case]


class Fluid(Table):
    """Water at 20 °C and sea level, unless told otherwise."""

    density: Annotated[float, measured("density", "positive")] = 998.2
    viscosity: Annotated[float, measured("viscosity", "positive")] = 1.004e-6
    gravity: Annotated[float, measured("gravity", "positive")] = 9.80665
    atmospheric_head: Annotated[float, measured("head", "positive")] = 10.33
    vapour_head: Annotated[float, measured("head", "not negative")] = 0.24
    bulk_modulus: Annotated[float, measured("pressure", "positive")] = 2.19e9

    @property
    def vapour_gauge_head(self) -> float:
        """The pressure head, over the atmosphere's, at which the fluid boils."""
        return self.vapour_head - self.atmospheric_head

    @property
    def weight(self) -> float:
        return self.density * self.gravity


class Simulation(Table):
    """A transient where `duration` is given, otherwise the steady state."""

    circuit: CircuitName = "direct"
    parts: PartsName = "ideal"
    duration: Duration | None = None
    output_step: Duration | None = None
    max_step: Duration | None = None
    # Hours or days with no inertia, over which patterns, controls and rules act.
    extended: bool = False
    # The moment of the extended period at which a transient or a steady state is taken.
    start_at: Time | None = None
    # A transient starts from the steady state, or with no flow in any pipe that has no `start_flow`.
    start: Annotated[Literal["steady", "rest"], any_case] = "steady"
    # The error, as a share of swing, for which the step and the sections are chosen.
    accuracy: Positive = DEFAULT_ACCURACY
    record: tuple[str, ...] | None = None
    wave_speed: WaveSpeed | None = None
    sections: Count | None = None
    column_separation: bool = False
    unsteady_friction: bool = False
    # Limits of gauge pressure, for every pipe that has none of its own.
    pressure_rating: Rating | None = None
    lowest_pressure: Head | None = None
    # Nodes along which the highest and lowest heads are reported.
    route: tuple[str, ...] = ()
    # Op-amp computer: machine seconds per real second, and what one volt stands for in chosen signals.
    time_scale: Positive | None = None
    scales: dict[str, Any] = Field(default_factory=dict)
    # A model that stands in every amplifier of the bench computer.
    op_amp: OpAmp | None = None

    def check(self) -> None:
        if not _FINEST_ACCURACY <= self.accuracy <= COARSEST_ACCURACY:
            raise ValueError(
                f"accuracy is a share of swing from {_FINEST_ACCURACY:g} to {COARSEST_ACCURACY:g}, "
                f'not {self.accuracy:g}; write 0.01 or "1 %" for one per cent'
            )
        if self.extended and self.start_at:
            raise ValueError(
                "start_at is for a transient that follows an extended period; remove it, or extended"
            )
        if self.start == "rest" and self.start_at:
            raise ValueError('start_at starts from the flows of that moment; remove it, or start = "rest"')
        if self.duration is None:
            return
        if self.duration > MAX_DURATION:
            raise ValueError(f"duration may be at most {MAX_DURATION:g} s, not {self.duration:g} s")
        if self.duration / self.output_interval > MAX_OUTPUT_POINTS:
            raise ValueError(
                f"duration and output_step ask for {self.duration / self.output_interval:.3g} output points, "
                f"and the limit is {MAX_OUTPUT_POINTS:,}; raise output_step or shorten duration"
            )

    @property
    def analysis(self) -> AnalysisKind:
        return PERIOD if self.extended else STEADY if self.duration is None else TRANSIENT

    @property
    def op_amp_in_use(self) -> OpAmp | None:
        return self.op_amp if self.parts == "bench" else None

    @property
    def output_interval(self) -> float:
        assert self.duration is not None
        return min(self.output_step or self.duration / _DEFAULT_OUTPUT_INTERVALS, self.duration)

    def output_times(self) -> list[float]:
        """Multiples of the output step, and the duration itself; for a steady state, time zero."""
        if self.duration is None:
            return [0.0]
        return [*_multiples(self.output_interval, self.duration), self.duration]


@lru_cache(maxsize=1)
def _multiples(step: float, below: float) -> tuple[float, ...]:
    """A run asks for them several times, and rounding each is slow."""
    return tuple(float(f"{index * step:.12g}") for index in range(math.ceil(below / step - 1e-9)))
