"""The highest and lowest head along a route."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from analog2spice.circuits.analog import Analog
from analog2spice.results.reading.traces import Traces, without_glitches
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.laws.evaluation import Array, evaluate
from analog2spice.system.laws.law import FLOW
from analog2spice.system.signals import joint_key


@dataclass(frozen=True)
class Station:
    """A place on the route, in metres. `node` is empty inside a pipe."""

    node: str
    distance: float
    elevation: float
    start: float
    min: float
    max: float


class Place(NamedTuple):
    """A place on a link, from its `from` end, and its head at every step."""

    node: str
    distance: float
    elevation: float
    heads: Array


def envelope(circuit: Analog, traces: Traces) -> list[Station]:
    stations: list[Station] = []
    done = 0.0
    for name, forward in circuit.system.route_links:
        places, length = places_along(circuit, traces, name), circuit.system.links[name].run_length
        for node, distance, elevation, heads in (places if forward else places[::-1])[bool(stations) :]:
            along = done + (distance if forward else length - distance)
            stations.append(
                Station(node, along, elevation, *map(float, (heads[0], heads.min(), heads.max())))
            )
        done += length
    return stations


def places_along(circuit: Analog, traces: Traces, name: str) -> list[Place]:
    """A link's ends, and between them an elastic pipe's joints or a rigid one's changes of bore."""
    link = circuit.system.links[name]
    first, last = circuit.system.end_elevations(link)

    def place(node: str, distance: float, elevation: float, heads: Array) -> Place:
        return Place(node, distance, elevation, without_glitches(traces.time, heads))

    inside = [
        place("", *joint, traces.values[joint_key(name, number)])
        for number, joint in enumerate(circuit.joints.get(name, []), start=1)
    ]
    if isinstance(link, Pipe) and link.bores and name not in circuit.joints:
        inside = [
            place("", distance, first + (last - first) * distance / link.run_length, heads)
            for distance, heads in _between_bores(circuit, traces, name, link)
        ]
    return [
        place(link.from_, 0.0, first, traces.values[f"head:{link.from_}"]),
        *inside,
        place(link.to, link.run_length, last, traces.values[f"head:{link.to}"]),
    ]


def _between_bores(circuit: Analog, traces: Traces, name: str, pipe: Pipe) -> Iterator[tuple[float, Array]]:
    """Each bore takes its own loss, and of the head that speeds up the column, a share by its inertance."""
    fluid, flows = circuit.system.fluid, {FLOW.name: traces.values[f"flow:{name}"]}
    losses = [
        evaluate(rule.loss_over(FLOW, length, bore, fluid), flows) for length, bore, rule in pipe.stretches
    ]
    inertias = [length / diameter**2 for length, diameter, _ in pipe.stretches]
    heads, distance = traces.values[f"head:{pipe.from_}"], 0.0
    push = (heads - traces.values[f"head:{pipe.to}"] - sum(losses)) / sum(inertias)
    for (length, _, _), loss, inertia in zip(pipe.stretches[:-1], losses, inertias, strict=False):
        heads, distance = heads - loss - push * inertia, distance + length
        yield distance, heads
