"""A network laid out from its sources on the left. The hydraulic and the direct drawing share this."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace

from analog2spice.system.system import System
from analog2spice.views.schematics.figure import Box, Figure
from analog2spice.views.schematics.instruments import signal_lines
from analog2spice.views.schematics.layout.arrange import Layout, arrange
from analog2spice.views.schematics.layout.blocks import LEFT, RIGHT, Block, Pin
from analog2spice.views.schematics.layout.spacing import both_ways, breadth_first, ranks

# Pixels kept clear above an element, so that a dashed signal line can reach it.
_FOR_SIGNALS = 30
# A link's figure with its ends at height zero, and the x of each, given whether `from` is on the right.
LinkFigure = Callable[[str, bool], tuple[Figure, float, float]]


def lay_out_network(
    system: System,
    nets: Mapping[str, str],
    nodes: Mapping[str, tuple[Figure, float, float]],
    link: LinkFigure,
) -> Layout:
    """Nodes and links take alternate columns. A node's figure is like a link's, but joins its two ends.

    The layout's blocks are in the order of `system.elements`.
    """
    return min((_laid_out(system, order, nets, nodes, link) for order in _orders(system)), key=Layout.cost)


def elements_downstream(system: System) -> list[tuple[str, str]]:
    """The kind and name of each element, in the order in which water reaches them."""
    order = {name: 2 * index for index, name in enumerate(next(_orders(system)))}
    places = {(node.kind, name): order[name] for name, node in system.nodes.items()}
    for name, link in system.links.items():
        places[link.kind, name] = max(order[link.from_], order[link.to]) - 1
    return sorted(system.elements, key=lambda owner: places.get(owner, 2 * len(order)))


def _laid_out(
    system: System,
    order: tuple[str, ...],
    nets: Mapping[str, str],
    nodes: Mapping[str, tuple[Figure, float, float]],
    link: LinkFigure,
) -> Layout:
    place = {name: index for index, name in enumerate(order)}
    ends = {name: sorted((place[it.from_], place[it.to])) for name, it in system.links.items()}
    rank = ranks(len(order), [(a, b) for a, b in ends.values()])
    blocks, columns = [], [2 * rank[place[name]] for name in system.nodes]
    for name in system.nodes:
        figure, left, right = nodes[name]
        blocks.append(
            Block(figure, [Pin(nets[name], LEFT, left), Pin(nets[name], RIGHT, right)], conducts=True)
        )
    for name, (a, b) in ends.items():
        figure, left, right = link(name, order[a] != system.links[name].from_)
        blocks.append(Block(figure, [Pin(nets[order[a]], LEFT, left), Pin(nets[order[b]], RIGHT, right)]))
        columns.append((rank[a] + rank[b] - 1) // 2 * 2 + 1)
    signalled = {end for _, *pair in signal_lines(system) for end in pair}
    rooms = [_FOR_SIGNALS * (owner in signalled) for owner in system.elements]
    return arrange([replace(b, headroom=room) for b, room in zip(blocks, rooms, strict=True)], [columns])


def name_boxes(system: System, layout: Layout) -> dict[tuple[str, str], Box]:
    """Where each element's name is lettered, which is at the top of its figure."""
    tops = (min((item.box for item in block.items), key=lambda box: box.top) for block in layout.blocks)
    return dict(zip(system.elements, tops, strict=True))


def _orders(system: System) -> Iterator[tuple[str, ...]]:
    """Nodes from left to right: by their distance from a source, and along the links' own directions."""
    edges = [link.ends for link in system.links.values()]
    feeders = {name: {a for a, b in edges if b == name} for name in system.nodes}
    sources = sorted(
        system.nodes, key=lambda name: (system.nodes[name].fixed_head is None, bool(feeders[name]))
    )
    by_distance: list[str] = []
    for source in sources:
        if source not in by_distance:
            by_distance += breadth_first(both_ways(edges), source)
    downstream: list[str] = []
    while waiting := [name for name in by_distance if name not in downstream]:
        fed = (name for name in waiting if feeders[name] <= set(downstream))
        ready = (name for name in fed if feeders[name] or system.nodes[name].fixed_head is not None)
        downstream.append(next(ready, waiting[0]))
    yield tuple(downstream)
    if any(
        (downstream.index(a) < downstream.index(b)) != (by_distance.index(a) < by_distance.index(b))
        for a, b in edges
    ):
        yield tuple(by_distance)
