"""Rigid columns that meet events faster than a pressure wave's round trip, which they cannot show."""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from analog2spice.results.reading.traces import Traces
from analog2spice.system.elements.check_valve import CheckValve
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.model import Model
from analog2spice.system.network.graph import FlowGraph
from analog2spice.system.network.schedules import schedules_of
from analog2spice.system.tables import Table
from analog2spice.wording import listed

# In m/s: a round figure for a water main, as a rigid pipe gives no wave speed of its own.
_USUAL_WAVE_SPEED = 1000.0
# An event is fast where it makes this share of its whole change within one round trip.
_MOST_OF_IT = 0.9
# A change of flow counts where its Joukowsky head is this share of the typical head.
_NOTICEABLE = 0.02


def fast_events(model: Model, traces: Traces) -> Iterator[str]:
    surfaces = {name for name, law in model.nodes.items() if law.head is not None}
    yield from _in_pipes(model, traces, surfaces)
    yield from _slams_on_pumps(model, traces, surfaces)


def _slams_on_pumps(model: Model, traces: Traces, surfaces: set[str]) -> Iterator[str]:
    """The water in a pump with a `flow_lag` is a rigid column too."""
    system = model.given
    lagging = {end for pump in system.pump.values() if pump.flow_lag for end in pump.ends}
    for name, valve in system.check_valve.items():
        struck = sorted(set(valve.ends) & lagging - surfaces)
        if valve.slam and struck and traces.values[f"flow:{name}"].min() < -1e-3 * valve.typical_flow:
            yield (
                f"Check valve {name!r} slams on the rigid water of a pump's flow_lag, so the extremes at "
                f"{listed(struck)} are not to be trusted; put a short elastic pipe between them"
            )


def _in_pipes(model: Model, traces: Traces, surfaces: set[str]) -> Iterator[str]:
    system, context = model.given, model.context
    rigid = {name: pipe for name, pipe in system.pipe.items() if not pipe.wave_speeds(context)}
    if not rigid:
        return
    # How far each node is, along these pipes, from a water surface that would reflect a wave.
    ways = FlowGraph.of(rigid).by_distance(surfaces, lambda pipe: pipe.run_length)
    distances = {node: distance for distance, node, _ in ways}
    events, round_trips = _events(model, traces, surfaces), {}
    for name, pipe in rigid.items():
        flow = traces.values[f"flow:{name}"]
        surge = _USUAL_WAVE_SPEED * np.ptp(flow) / (context.fluid.gravity * pipe.bore_area)
        trip = 2 * max(pipe.run_length, *(distances.get(end, 0.0) for end in pipe.ends)) / _USUAL_WAVE_SPEED
        watched = [flow, *events[pipe.from_], *events[pipe.to]]
        if surge > _NOTICEABLE * context.typical_head and any(
            _is_fast(traces.time, each, trip) for each in watched
        ):
            round_trips[name] = trip
    if round_trips:
        names = sorted(round_trips, key=lambda name: -round_trips[name])
        remedy = "remove rigid = true" if rigid[names[0]].rigid else "give it a wave_speed"
        yield (
            f"Pipe {listed(names)} is a rigid column, which cannot show an event faster than a wave's round "
            f"trip (about {round_trips[names[0]]:.2g} s), so the heads are not to be trusted; {remedy}"
        )


def _events(model: Model, traces: Traces, surfaces: set[str]) -> dict[str, list[Array]]:
    """What acts at each node. A tank or a vessel takes the blow itself."""
    system = model.given
    events: dict[str, list[Array]] = defaultdict(list)

    def scheduled(element: Table) -> list[Array]:
        return [np.interp(traces.time, each.times, each.values) for _, each in schedules_of(element)]

    for name, node in system.nodes.items():
        if name not in surfaces or name in system.reservoir:
            events[name] += scheduled(node)
    for name, link in system.links.items():
        moves = scheduled(link)
        if f"speed:{name}" in traces.values:
            moves.append(traces.values[f"speed:{name}"])
        if isinstance(link, CheckValve) and link.slam:
            moves.append(np.minimum(traces.values[f"flow:{name}"], -1e-3 * link.typical_flow))
        for end in set(link.ends) - surfaces:
            events[end] += moves
    return events


def _is_fast(time: Array, values: Array, round_trip: float) -> bool:
    change = np.abs(np.interp(time + round_trip, time, values) - values).max()
    return bool(change > _MOST_OF_IT * np.ptp(values) > 1e-4 * np.abs(values).max())
