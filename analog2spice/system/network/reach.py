"""Which nodes water can get to from which others. Every such question is answered here."""

from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from copy import copy
from typing import Self

from analog2spice.system.elements.link import Link
from analog2spice.system.laws.law import Context

# As in `Link.direction`: the sign of the only flow that can pass, 0 for both, and None for a shut link.
Direction = float | None


class Reach:
    """Links and the way in which each may pass water. Each answer includes the nodes that it starts from."""

    def __init__(self, links: Iterable[tuple[str, str, str, Direction]]) -> None:
        """Each link is given as its name, its `from` node, its `to` node and its direction."""
        self._left_out: frozenset[str] = frozenset()
        # For each node: its links, their far ends, and their directions as seen from this end.
        self._exits: dict[str, list[tuple[str, str, float]]] = defaultdict(list)
        for name, start, end, direction in links:
            if direction is not None:
                self._exits[start].append((name, end, direction))
                self._exits[end].append((name, start, -direction))

    @classmethod
    def of(cls, links: Mapping[str, Link], direction: Callable[[Link], Direction] = lambda _: 0) -> Self:
        """Without `direction` this is the bare layout, in which even a closed link joins its ends."""
        return cls((name, link.from_, link.to, direction(link)) for name, link in links.items())

    @classmethod
    def at_time_zero(cls, links: Mapping[str, Link], context: Context) -> Self:
        return cls.of(links, lambda link: link.starting_direction(context))

    @classmethod
    def at_any_time(cls, links: Mapping[str, Link], context: Context) -> Self:
        """Where controls act while time runs, they may open a link that starts closed."""
        may_open = context.analysis.switches_links

        def direction(link: Link) -> Direction:
            way = float(link.one_way) if may_open else link.direction(context)
            if way is not None and getattr(link, "sensed", None):  # A PRV or PSV passes no reverse flow.
                return 1 if way >= 0 else None
            return way

        return cls.of(links, direction)

    @classmethod
    def solved(cls, links: Mapping[str, Link], status: Mapping[str, str]) -> Self:
        """The links that a steady state has not closed."""
        return cls.of({name: link for name, link in links.items() if status[name] != "closed"})

    def without(self, links: Iterable[str]) -> Self:
        """A copy with these links shut too. It shares the graph, so it costs next to nothing."""
        fewer = copy(self)
        fewer._left_out = self._left_out.union(links)
        return fewer

    def downstream(self, nodes: Iterable[str]) -> set[str]:
        """The nodes that water from any of these can get to."""
        return self._walk(nodes, 1, ())

    def upstream(self, nodes: Iterable[str]) -> set[str]:
        """The nodes from which water can get to any of these."""
        return self._walk(nodes, -1, ())

    def joined(self, nodes: Iterable[str], avoiding: Collection[str] = ()) -> set[str]:
        """The nodes joined to any of these, whichever way the links point, by paths `avoiding` some nodes."""
        return self._walk(nodes, 0, avoiding)

    def zones(self, nodes: Collection[str], apart_from: Iterable[str]) -> Iterator[list[str]]:
        """The groups of `nodes` that are joined to each other, but to none of `apart_from`."""
        seen = self.joined(apart_from)
        for name in nodes:
            if name not in seen:
                seen |= (zone := self.joined([name]))
                yield [other for other in nodes if other in zone]

    def _walk(self, starts: Iterable[str], sign: int, avoiding: Collection[str]) -> set[str]:
        pending = list(starts)
        found = set(pending)
        while pending:
            for link, other, direction in self._exits.get(pending.pop(), ()):
                if other in found or other in avoiding or link in self._left_out or sign * direction < 0:
                    continue
                found.add(other)
                pending.append(other)
        return found
