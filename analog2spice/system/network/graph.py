"""Which nodes water can get to from which others. Every such question is answered here."""

import heapq
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from copy import copy
from typing import Self

from analog2spice.system.elements.link import Link
from analog2spice.system.laws.law import Context

# As in `Link.direction`: the sign of the only flow that can pass, 0 for both, and None for a shut link.
Direction = float | None
# The node from which a link leads to another, that link, and whether it is followed from its `from` end.
Arrival = tuple[str, str, bool]


class FlowGraph:
    """Links and the way in which each may pass water. Each answer includes the nodes that it starts from.

    It begins as the bare layout, in which even a closed link passes water both ways. The copies that
    restrict it share its graph, so they cost next to nothing.
    """

    def __init__(self, ends: Iterable[tuple[str, str, str]]) -> None:
        """Each link is given as its name, its `from` node and its `to` node."""
        self._links: Mapping[str, Link] = {}
        self._direction: Callable[[str], Direction] | None = None
        self._shut: frozenset[str] = frozenset()
        # For each node: its links, their far ends, and the sign of a flow that leaves by them.
        self._exits: dict[str, list[tuple[str, str, int]]] = defaultdict(list)
        for name, start, end in ends:
            self._exits[start].append((name, end, 1))
            self._exits[end].append((name, start, -1))

    @classmethod
    def of(cls, links: Mapping[str, Link]) -> Self:
        graph = cls((name, link.from_, link.to) for name, link in links.items())
        graph._links = links
        return graph

    def at_time_zero(self, context: Context) -> Self:
        return self.directed(lambda name: self._links[name].starting_direction(context))

    def at_any_time(self, context: Context) -> Self:
        """Where controls act while time runs, they may open a link that starts closed."""

        def direction(name: str) -> Direction:
            link = self._links[name]
            way = float(link.one_way) if context.analysis.switches_links else link.direction(context)
            if way is not None and getattr(link, "sensed", None):  # A PRV or PSV passes no reverse flow.
                return 1 if way >= 0 else None
            return way

        return self.directed(direction)

    def solved(self, status: Mapping[str, str]) -> Self:
        """Without the links that a steady state has closed."""
        return self.without(name for name in status if status[name] == "closed")

    def directed(self, direction: Callable[[str], Direction]) -> Self:
        """With the direction of each link given by its name."""
        graph = copy(self)
        graph._direction = direction
        return graph

    def without(self, links: Iterable[str]) -> Self:
        graph = copy(self)
        graph._shut = self._shut.union(links)
        return graph

    def downstream(self, nodes: Iterable[str]) -> set[str]:
        """The nodes that water from any of these can get to."""
        return set(self.walk(nodes, 1))

    def upstream(self, nodes: Iterable[str]) -> set[str]:
        """The nodes from which water can get to any of these."""
        return set(self.walk(nodes, -1))

    def joined(self, nodes: Iterable[str], avoiding: Collection[str] = ()) -> set[str]:
        """The nodes joined to any of these, whichever way the links point, by paths `avoiding` some nodes."""
        return set(self.walk(nodes, 0, avoiding))

    def inflows(self, node: str) -> list[tuple[str, int]]:
        """Each link that ends at a node, open or not, and the sign with which its flow enters there."""
        return [(link, -sign) for link, _, sign in self._exits.get(node, ())]

    def zones(self, nodes: Collection[str], apart_from: Iterable[str]) -> Iterator[list[str]]:
        """The groups of `nodes` that are joined to each other, but to none of `apart_from`."""
        seen = self.joined(apart_from)
        for name in nodes:
            if name not in seen:
                seen |= (zone := self.joined([name]))
                yield [other for other in nodes if other in zone]

    def by_distance(
        self, starts: Iterable[str], length: Callable[[Link], float]
    ) -> Iterator[tuple[float, str, Arrival]]:
        """The nodes joined to any of these, nearest first: each with its distance and last link."""
        found, pending = set(), sorted((0.0, node, ("", "", True)) for node in starts)
        while pending:
            distance, node, _ = nearest = heapq.heappop(pending)
            if node not in found:
                found.add(node)
                yield nearest
                for link, other, sign in self._exits.get(node, ()):
                    if link not in self._shut:
                        further = distance + length(self._links[link])
                        heapq.heappush(pending, (further, other, (node, link, sign > 0)))

    def walk(self, starts: Iterable[str], way: int, avoiding: Collection[str] = ()) -> Iterator[str]:
        """Node by node, so that a search can stop early: with the flow (1), against it (-1), or both (0)."""
        pending = list(starts)
        found = {*pending, *avoiding}
        while pending:
            yield (node := pending.pop())
            for link, other, sign in self._exits.get(node, ()):
                if other not in found and link not in self._shut:
                    direction = self._direction(link) if self._direction else 0
                    if direction is not None and way * sign * direction >= 0:
                        found.add(other)
                        pending.append(other)
