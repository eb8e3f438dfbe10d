"""Whether each fixed demand has a supply, and each fixed inflow a way out.

In a circuit every shut link leaks a little. So a demand behind one is still met, but at an impossible head.
"""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from analog2spice.errors import InputError
from analog2spice.system.elements.node import TappedNode
from analog2spice.system.laws.law import FLOW, TIGHT, Context, LinkLaw, NodeLaw, Outlet
from analog2spice.system.network.graph import FlowGraph
from analog2spice.system.network.network import Network
from analog2spice.wording import listed

# Forcing water through a shut link shows as a head this many typical heads from those of the sources.
FORCED_HEAD_RATIO = 10


class CutOff(InputError):
    """A demand kept from every source. Where a run found it, these are the links in its way and the heads."""

    barriers: Sequence[str] = ()
    heads: Mapping[str, float] = {}


def check_supply(system: Network, context: Context) -> None:
    """Before a run, refuse a fixed flow that the links cannot carry in the directions that they allow."""
    graph = system.graph.at_time_zero(context)
    if stranded := _unsupplied(system, graph) or _undrained(system, graph):
        raise _refusal(system, context, *stranded)


def depends_on(system: Network, context: Context, feeding: set[str], draining: set[str]) -> bool:
    """Whether a fixed demand has no supply but the links `feeding`, or an inflow no exit but `draining`."""
    if min(_fixed_demands(system).values(), default=0) >= 0:
        draining = set()
    if not (feeding or draining):
        return False
    graph = system.graph.at_time_zero(context).without(_negligible_pipes(system, context))
    return bool(
        (feeding and _unsupplied(system, graph.without(feeding)))
        or (draining and _undrained(system, graph.without(draining)))
    )


def check_fed(
    system: Network, context: Context, status: Mapping[str, str], heads: Mapping[str, float]
) -> None:
    """After a run, refuse a fixed flow that is cut off by the states that the valves have taken."""
    fed = _held_by(system, context, status, system.sources)
    # Outlets can balance a zone too, so it is cut off only if its heads show that the flow is forced.
    level = sum(heads[name] for name in system.sources) / len(system.sources)
    limit = FORCED_HEAD_RATIO * context.typical_head
    if stranded := [n for n in _fixed_demands(system) if n not in fed and abs(heads[n] - level) > limit]:
        raise _refusal(system, context, stranded, fed, heads)


def cut_off_by_valves(
    system: Network, context: Context, status: Mapping[str, str], values: Mapping[str, float]
) -> CutOff | None:
    """As `check_fed`, but also where a zone with no outlets lacks so little that its heads look plausible."""
    heads = {name: values[f"head:{name}"] for name in system.nodes}
    check_fed(system, context, status, heads)
    fed = _held_by(system, context, status, [*system.sources, *nodes_with_outlets(system)])
    stranded = [name for name in _fixed_demands(system) if name not in fed]
    return _refusal(system, context, stranded, fed, heads) if stranded else None


def shut_in_pumps(system: Network, context: Context, closed: Collection[str]) -> list[str]:
    """The constant-power pumps that can draw no water or deliver none, if these links are closed too."""
    powered = {name: pump for name, pump in system.pump.items() if pump.power and pump.direction(context)}
    if not powered:
        return []
    graph = system.graph.at_any_time(context).without([*closed, *_negligible_pipes(system, context)])

    def finds_an_end(start: str, goal: str, way: int) -> bool:
        """Downstream to an outlet, or for a `way` of -1 upstream to a supply; or round a loop to `goal`."""
        for node in graph.walk([start], way):
            junction = system.junction.get(node)
            if node == goal or junction is None:
                return True
            draws, feeds = junction.has_outlets or junction.demand.highest > 0, junction.demand.lowest < 0
            if draws if way > 0 else feeds:
                return True
        return False

    return [
        name
        for name, pump in powered.items()
        if not (finds_an_end(pump.to, pump.from_, 1) and finds_an_end(pump.from_, pump.to, -1))
    ]


def closed_off(
    system: Network, context: Context, status: Mapping[str, str], draining: Iterable[str] = ()
) -> list[str]:
    """The nodes that no open link joins to a source or a `draining` outlet. Only leakage sets their heads."""
    fed = _joined_when_solved(system, context, status, [*system.sources, *draining])
    return [name for name in system.nodes if name not in fed]


def grounded(system: Network, context: Context) -> dict[str, NodeLaw]:
    """A floating circuit has no solution, so each sourceless part gets a drain at its lowest node.

    The drain lets no water in, or a pump could draw from it and feed the part's outlets.
    """
    vented = {name for name, at in system.junction.items() if at.emitter_backflow and at.emitter.at(0)}
    floating = (part for part in system.sourceless_parts if vented.isdisjoint(part))
    lowest = (min(part, key=context.elevations.__getitem__) for part in floating)
    laws = {name: system.nodes[name].law(context) for name in lowest}
    drain = LinkLaw(context.as_head(FLOW)).one_way(context)
    drains = {name: Outlet("drain", drain, context.elevations[name]) for name in laws}
    return {name: replace(law, outlets=(*law.outlets, drains[name])) for name, law in laws.items()}


def _unsupplied(system: Network, graph: FlowGraph) -> tuple[list[str], set[str]] | None:
    """The fixed demands that no water reaches, if any, and the nodes that it does reach."""
    demands = _fixed_demands(system)
    served = graph.downstream(system.sources + [name for name, flow in demands.items() if flow < 0])
    stranded = [name for name, flow in demands.items() if flow > 0 and name not in served]
    return (stranded, served) if stranded else None


def _undrained(system: Network, graph: FlowGraph) -> tuple[list[str], set[str]] | None:
    """The fixed inflows that have no way out, if any, and the nodes that have one."""
    demands = _fixed_demands(system)
    if not (feeding := [name for name, flow in demands.items() if flow < 0]):
        return None
    drawing = [name for name, flow in demands.items() if flow > 0]
    served = graph.upstream(system.sources + nodes_with_outlets(system) + drawing)
    stranded = [name for name in feeding if name not in served]
    return (stranded, served) if stranded else None


def _held_by(system: Network, context: Context, status: Mapping[str, str], anchors: list[str]) -> set[str]:
    """The nodes whose heads follow from those of `anchors`, or from the setting of an active valve.

    Across an active PRV, PSV or FCV, one head says nothing of the other, just as across a closed link.
    """
    valves = system.valve.items()
    active = {name: v for name, v in valves if (v.sensed or v.type == "fcv") and status[name] == "active"}
    anchors = [*anchors, *(valve.sensed for valve in active.values() if valve.sensed)]
    return _joined_when_solved(system, context, {**status, **dict.fromkeys(active, "closed")}, anchors)


def _joined_when_solved(
    system: Network, context: Context, status: Mapping[str, str], anchors: list[str]
) -> set[str]:
    """The nodes that open links join to `anchors`.

    A closed link leaks more than a negligible pipe passes, so that pipe joins no zone beside a closed link.
    """
    graph, narrow = system.graph.solved(status), _negligible_pipes(system, context)
    found = graph.without(narrow).joined(anchors)
    if not narrow:
        return found
    closed = (link for name, link in system.links.items() if status[name] == "closed")
    beside_leaks = {end for link in closed for end in link.ends} - found
    return graph.joined(found) - graph.joined(beside_leaks, avoiding=found)


def _negligible_pipes(system: Network, context: Context) -> set[str]:
    """Pipes so narrow that they stand for no pipe at all, as in a design problem."""
    least = 10 * TIGHT * context.typical_flow
    return {name for name, pipe in system.pipe.items() if pipe.typical_flow < least}


def nodes_with_outlets(system: Network) -> list[str]:
    return [name for name, node in system.nodes.items() if isinstance(node, TappedNode) and node.has_outlets]


def _fixed_demands(system: Network) -> dict[str, float]:
    return {
        name: flow
        for name, node in system.nodes.items()
        if isinstance(node, TappedNode) and (flow := node.demand.at(0))
        if not node.pressure_driven and node.fixed_head is None
    }


def _refusal(
    system: Network,
    context: Context,
    stranded: list[str],
    served: set[str],
    heads: Mapping[str, float] | None = None,
) -> CutOff:
    zone = system.graph.joined(stranded, avoiding=served)
    barriers = [name for name, link in system.links.items() if (link.from_ in zone) != (link.to in zone)]
    ends = {end for name in barriers for end in system.links[name].ends}
    tanks = [f", and tank {name!r} is empty" for name in sorted(ends & context.empty)[:3]]
    tanks += [f", and tank {name!r} is full" for name in sorted(ends & context.full)[:3]]
    vessels = (name for name in system.air_chamber if name in zone)
    tanks += [f", and air chamber {name!r} has no start_pressure" for name in vessels][:3]
    problem = f"the demand at {listed(stranded)} is cut off from every source"
    if _fixed_demands(system)[stranded[0]] < 0:
        problem = f"the inflow at {listed(stranded)} has no way out"
    remedy = _shortfall(system, zone, barriers) or "; open one, or remove the demand"
    refusal = CutOff(
        f"{problem}: the links that lead there ({listed(barriers)}) are closed, point the other way or "
        f"limit the flow{''.join(tanks)}{remedy}"
    )
    if heads:
        refusal.barriers, refusal.heads = barriers, heads
    return refusal


def _shortfall(system: Network, zone: set[str], barriers: list[str]) -> str:
    """Where flow control valves feed a zone, by how much they fall short, and what to do."""
    valves = {name: valve for name in barriers if (valve := system.valve.get(name)) and not valve.closed}
    limits = {
        name: valve.setting.at(0)
        for name, valve in valves.items()
        if valve.type == "fcv" and valve.setting and valve.to in zone and valve.opening.at(0)
    }
    demand = sum(flow for name, flow in _fixed_demands(system).items() if name in zone)
    if not limits or demand <= (most := sum(limits.values())):
        return ""
    unit, size = system.display_unit("flow")
    means = "DEMAND MODEL PDA" if any(valve.as_epanet for valve in valves.values()) else "a required_pressure"
    return (
        f". The demand there is {demand / size:.4g} {unit}, and FCV {listed(list(limits))} passes at most "
        f"{most / size:.4g}; raise the setting, or let the demand fall with pressure by {means}"
    )
