"""How quickly a system is disturbed, which decides how finely its waves must be followed."""

import math
from collections.abc import Iterator
from itertools import pairwise

from analog2spice.system.elements.valve import Valve
from analog2spice.system.laws.law import Context
from analog2spice.system.network.network import Network
from analog2spice.system.network.schedules import schedules_of
from analog2spice.system.schedule import Schedule

# A start from rest has no rise time, so it counts as an event that lasts this many round trips.
_ROUND_TRIPS_FROM_REST = 20


def column_may_separate(system: Network) -> bool:
    """Whether pockets may open, whose collapse is as sudden as anything can be."""
    separates = system.simulation.column_separation or any(j.air_valve for j in system.junction.values())
    return separates and system.analysis.has_inertia


def fastest_event(system: Network, context: Context) -> float:
    """The shortest time in which anything would make its whole change; infinite if nothing changes."""
    return min(_event_times(system, context), default=math.inf)


def shortest_pulse(system: Network) -> float:
    """The least time from the middle of a rise to the middle of the next fall, or the reverse."""
    widths = []
    for schedule in (each for each in _schedules(system) if len(each.times) > 2):
        moves = zip(pairwise(schedule.times), pairwise(schedule.values), strict=True)
        legs = [((t0 + t1) / 2, v1 - v0) for (t0, t1), (v0, v1) in moves if v1 != v0]
        # The jitter of a measured record is no pulse.
        least = 0.2 * (schedule.highest - schedule.lowest)
        legs = [leg for leg in legs if abs(leg[1]) > least and leg[0] < (system.simulation.duration or 0.0)]
        widths += [second - first for (first, up), (second, down) in pairwise(legs) if up * down < 0]
    return min(widths, default=math.inf)


def _event_times(system: Network, context: Context) -> Iterator[float]:
    duration = system.simulation.duration or 0.0

    def rise_time(schedule: Schedule) -> float:
        """At its steepest within the run; the whole range, so that a shorter run has no quicker event."""
        if schedule.is_constant or (within := schedule.until(duration)).is_constant:
            return math.inf
        ranges = [each.highest - each.lowest for each in (schedule, within)]
        return within.rise_time * ranges[0] / ranges[1]

    for pipe in system.pipe.values() if context.start.at_rest else ():
        yield from (_ROUND_TRIPS_FROM_REST * 2 * pipe.run_length / each for each in pipe.wave_speeds(context))
    for element in (*system.nodes.values(), *system.links.values()):
        stroke = min((rise_time(schedule) for _, schedule in schedules_of(element)), default=math.inf)
        yield stroke * _effective_stroke(element, context) if isinstance(element, Valve) else stroke
    yield from (pump.run_down_time(context.fluid) for pump in system.pump.values())


def _schedules(system: Network) -> Iterator[Schedule]:
    for element in (*system.nodes.values(), *system.links.values()):
        yield from (schedule for _, schedule in schedules_of(element))


def _effective_stroke(valve: Valve, context: Context) -> float:
    """A wide valve does nothing until it is nearly shut."""
    if not valve.orifice_area:
        return 1.0 if valve.regulates else 0.1
    passes = valve.orifice_area * math.sqrt(2 * context.fluid.gravity * context.typical_head)
    return min(max(context.typical_flow / passes, 0.02), 1.0)
