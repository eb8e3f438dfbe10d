"""The longest time step that a transient may take, for the accuracy that is asked for."""

import math
from collections import defaultdict
from collections.abc import Collection, Iterator
from itertools import accumulate

from analog2spice.errors import InputError
from analog2spice.readers.spice_limits import MAX_STEPS
from analog2spice.system.laws.law import Context
from analog2spice.system.network.disturbances import fastest_event, shortest_pulse
from analog2spice.system.network.elastic import ElasticPipes
from analog2spice.system.network.network import Network
from analog2spice.system.network.schedules import sampling_interval
from analog2spice.system.settings import DEFAULT_ACCURACY
from analog2spice.wording import listed

# These counts of steps are for the default accuracy, and go inversely as the error that is allowed.
_STEPS_PER_RUN, _STEPS_PER_TRAVEL, _STEPS_PER_PULSE = 1500, 20, 100
# Steps in the travel time of a main that boils, and of a lone pipe with an air valve.
_STEPS_FOR_CAVITIES, _STEPS_FOR_AIR = 200, 400
# In a network, each junction splits a wave's corners, and their error with them. A lone main keeps them.
_STEPS_PER_EVENT, _STEPS_PER_EVENT_IN_A_MAIN = 90, 500
# A pipe that a wave crosses this often during the event has no waves to follow.
_STEPS_PER_SLOW_EVENT = 1000
# A front keeps its height however it is spread, so a sudden event shortens the step by no more than this.
_MOST_REFINEMENT = 6
# The fewest steps in the travel time of a short pipe that rings, and as many as resolve it well.
_LEAST_PER_ECHO, _STEPS_PER_ECHO = 4, 8
# An echo of this share of a wave is worth resolving.
_LOUD = 0.05
# Radians by which an undamped oscillation may lag at the end of the run.
_PHASE_ERROR = 3e-4
# The most steps that are spent on an oscillation's phase, and on the pulses and echoes of a few pipes.
_MOST_FOR_PHASE, _MOST_FOR_DETAIL = 40_000, 200_000
# With more pipes than this, no one step comes near dividing all their travel times.
_MOST_FITTED = 150
# Over an extended period, ngspice's own control follows the tanks, and these only bound it.
_LONGEST_IN_A_PERIOD, _STEPS_PER_PERIOD = 900.0, 50
# Steps, and steps times pipes, that take no time to speak of.
_FREE_STEPS, _FREE_WORK = 10_000, 80_000


def coarseness(system: Network) -> float:
    """The error that is allowed, as a multiple of the default."""
    return system.simulation.accuracy / DEFAULT_ACCURACY


def longest_step(system: Network, context: Context) -> float:
    """ngspice's own control weighs errors against a head's size, not its swing, so the step is bounded."""
    return Stepping(ElasticPipes(system, context)).step()


class Stepping:
    """The steps that a system's waves need, where cavities are expected in the pipes that are `boiling`."""

    def __init__(self, pipes: ElasticPipes, boiling: Collection[str] = ()) -> None:
        self._pipes, self._system, self._boiling = pipes, pipes.system, boiling
        self.air_valves = any(junction.air_valve for junction in self._system.junction.values())
        self._coarseness = coarseness(self._system)
        self._travels = sorted(each.travel for stretches in pipes.stretches.values() for each in stretches)
        self.event = fastest_event(self._system, pipes.context) if self._travels else math.inf
        # Half of all travel is in pipes shorter than this one, so that a few very short pipes do not count.
        half, totals = sum(self._travels) / 2, accumulate(self._travels)
        self._usual = next((t for t, done in zip(self._travels, totals, strict=True) if done >= half), 0.0)

    def resolution(self) -> float:
        """The step of a run of any length. No section is shorter, so a shorter run has no more sections."""
        if step := self._system.simulation.max_step:
            return step
        asked = [self._pipes.travel(name) / count for name, count in self._pipes.asked_sections.items()]
        return min(self._for_waves(math.inf, self.event), max(asked, default=math.inf))

    def step(self) -> float:
        simulation = self._system.simulation
        duration, step = simulation.duration or 0.0, simulation.max_step
        if step is None and simulation.analysis.takes_long_steps:
            step = min(_LONGEST_IN_A_PERIOD * self._coarseness**0.5, duration / _STEPS_PER_PERIOD)
            step = min(step, max(simulation.output_interval, step / 10))
        elif step is None:
            # A long record sets no breakpoints, so each of its samples takes two steps.
            sampling = max(sampling_interval(self._system) / 2, duration / MAX_STEPS)
            step = min(self._for_storage(duration), sampling)
            if self._system.trigger and not self._travels:
                # The errors in the moments of switching add up.
                step = min(step, duration / _STEPS_PER_RUN / 10 * self._coarseness)
            if self._travels:
                step = min(step, (simulation.output_step or duration) * max(self._coarseness, 1))
                step = min(self._for_waves(step, min(self.event, duration)), self.resolution())
                step = min(step, self._for_detail(duration, step), self._for_corners(duration))
                step = _fitted(step, self._travels)
        if duration / step > MAX_STEPS:
            remedy = "raise max_step or shorten duration"
            if simulation.max_step is None:
                remedy = (
                    f"a longer step would miss the surge, so shorten duration to {MAX_STEPS * step:.2g} s or "
                    "less, or leave out wave_speed to follow only the slow changes"
                )
            raise InputError(
                f"simulation: a step of {step:.3g} s over {duration:g} s makes {duration / step:.3g} steps, "
                f"and the limit is {MAX_STEPS:,}; {remedy}"
            )
        return step

    def warnings(self, step: float) -> Iterator[str]:
        """What a run with this step cannot show."""
        if not self._travels:
            return
        if (pulse := shortest_pulse(self._system)) < 0.3 * _STEPS_PER_PULSE * step:
            yield (
                f"A pulse of {pulse:.3g} s spans only {pulse / step:.2g} time steps, so its waves lose "
                "height; lower max_step or shorten duration"
            )
        if step > max(self.event / 10, self._usual / 2):
            yield (
                f"A step of {step:.3g} s is too long for an event of {self.event:.3g} s, so the run may miss "
                f"its surge; set simulation.max_step to {self._for_waves(math.inf, self.event):.2g} s or less"
            )
        elif lost := {
            name: travel for name, travel in self._echoes().items() if travel < 0.99 * _LEAST_PER_ECHO * step
        }:
            yield (
                f"Pipe {listed(list(lost))} is too short for a step of {step:.3g} s, so its echo is damped "
                "and the heads near it may swing further than shown; "
                f"simulation.max_step = {min(lost.values()) / _STEPS_PER_ECHO:.5g} would resolve it"
            )

    def _for_storage(self, duration: float) -> float:
        step = duration if self._travels else duration / _STEPS_PER_RUN * self._coarseness**0.5
        if frequency := fastest_oscillation(self._system, self._pipes.context):
            # Gear's second-order method lags by (ω·step)²/3 in each radian.
            lag = _PHASE_ERROR * self._coarseness
            step = min(step, math.sqrt(3 * lag / (frequency * duration)) / frequency)
        return float(f"{max(step, duration / _MOST_FOR_PHASE * self._coarseness):.2g}")

    def _for_waves(self, step: float, event: float) -> float:
        count = len(self._travels)
        step = min(
            step, max(self._usual / _STEPS_PER_TRAVEL, event / _STEPS_PER_SLOW_EVENT) * self._coarseness
        )
        slams = [self._usual * count**0.5 / _STEPS_FOR_AIR] if self.air_valves else []
        if self._boiling:
            main = max(self._pipes.main_travel[name] for name in self._boiling)
            slams.append(max(main, self._usual * count**0.5) / _STEPS_FOR_CAVITIES)
        if slams:
            # No two grids agree on the detail of a collapse, so the event gets no extra steps.
            front = max(event / _STEPS_PER_EVENT, self._usual / _STEPS_PER_TRAVEL / _MOST_REFINEMENT)
            return min(step, min(front, *slams) * self._coarseness)
        steps = max(_STEPS_PER_EVENT, round(_STEPS_PER_EVENT_IN_A_MAIN / count**0.4))
        return min(step, max(event / steps * self._coarseness, step / _MOST_REFINEMENT))

    def _for_detail(self, duration: float, step: float) -> float:
        """Unlike a front, a pulse or an echo loses height when it is spread."""
        affordable = duration / _MOST_FOR_DETAIL * self._coarseness
        pulse = max(shortest_pulse(self._system) / _STEPS_PER_PULSE * self._coarseness, affordable)
        least = max(affordable * len(self._travels) ** 0.5, step / 100)
        echoes = (travel for travel in self._echoes().values() if travel / _LEAST_PER_ECHO >= least)
        return min([pulse, *(max(travel / _STEPS_PER_ECHO * self._coarseness, least) for travel in echoes)])

    def _for_corners(self, duration: float) -> float:
        """Near a reservoir a head follows the event's slope, and so jumps. Small runs can show that."""
        free = duration / min(_FREE_STEPS, _FREE_WORK / len(self._travels))
        if self.air_valves or self._boiling:
            return math.inf
        return max(free, self.event / _STEPS_PER_SLOW_EVENT) * self._coarseness

    def _echoes(self) -> dict[str, float]:
        """The travel time of each main that the event sets ringing: one that reflects at both its ends."""
        pipes, system = self._pipes, self._system

        def reflection(name: str, node: str) -> float:
            if node not in system.junction:
                return 1.0
            admittances = [(1 if other == name else -1) / end.impedance for other, end in pipes.ends[node]]
            return abs(sum(admittances)) / sum(map(abs, admittances))

        echoes: dict[str, float] = {}
        for name in pipes.stretches:
            pipe, travel = system.pipe[name], pipes.travel(name)
            if (struck := min(travel / self.event, 1)) > _LOUD and travel < self._usual / 2:
                ends = reflection(name, pipe.from_) * reflection(name, pipe.to)
                echoes |= {name: travel} if struck * ends > _LOUD else {}
        return echoes


def _fitted(step: float, travels: list[float]) -> float:
    """A step a little shorter, of which the travel times are most nearly multiples.

    A wave is interpolated, and so damped, each time that it crosses a pipe with an odd part of a step.
    """
    lines = [travel for travel in travels if travel >= step]
    if not lines or len(lines) > _MOST_FITTED:
        unit = 10 ** (math.floor(math.log10(step)) - 2)
        return float(f"{math.floor(step / unit + 1e-9) * unit:.3g}")
    counts = ((travel, math.ceil(travel / step - 1e-9) + more) for travel in lines[:20] for more in range(10))
    candidates = [travel / count for travel, count in counts if travel / count > 0.8 * step] or [step]

    def damping(candidate: float) -> float:
        odd_parts = ((travel / candidate % 1, travel) for travel in lines)
        return round(sum(odd * (1 - odd) * lines[0] / travel for odd, travel in odd_parts), 6)

    return float(f"{min(sorted(candidates, reverse=True), key=damping):.10g}")


def fastest_oscillation(system: Network, context: Context) -> float:
    """An estimate of ω: each tank or air chamber against the pipes that meet it."""
    mobility: dict[str, float] = defaultdict(float)
    for pipe in system.pipe.values():
        for end in pipe.ends:
            mobility[end] += 1 / pipe.inertance(system.fluid)
    absolute_head = context.typical_head + system.fluid.atmospheric_head
    storage = {name: tank.surface for name, tank in system.tank.items()}
    storage |= {name: c.air_volume / (c.exponent * absolute_head) for name, c in system.air_chamber.items()}
    # A vessel behind a valve or pump meets no pipe directly.
    otherwise = min(filter(None, mobility.values()), default=0.0)
    return max(
        (math.sqrt((mobility[name] or otherwise) / area) for name, area in storage.items()), default=0.0
    )
