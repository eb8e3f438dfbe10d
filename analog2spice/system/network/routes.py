"""The way through a network from one named node to the next."""

from collections.abc import Sequence
from itertools import pairwise

from analog2spice.system.elements.link import Link
from analog2spice.system.network.graph import FlowGraph
from analog2spice.system.tables import KeyProblem


def find_route(stops: Sequence[str], graph: FlowGraph) -> list[tuple[str, bool]]:
    """The shortest way between each of the `stops` and the next. It shuns closed links."""
    route: list[tuple[str, bool]] = []
    for start, goal in pairwise(stops):
        arrivals = {}
        for _, node, arrival in graph.by_distance([start], _cost):
            arrivals[node] = arrival
            if node == goal:
                break
        else:
            raise KeyProblem(("simulation", "route"), f"no links lead from {start!r} to {goal!r}")
        node, leg = goal, []
        while node != start:
            node, name, forward = arrivals[node]
            leg.append((name, forward))
        route += reversed(leg)
    return route


def _cost(link: Link) -> float:
    return link.run_length + 1e-3 + 1e9 * link.closed
