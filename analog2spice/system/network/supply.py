"""Where water can come from and go to. A shut link leaks, so a demand behind it shows an absurd head."""

from collections import defaultdict, deque
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace

from analog2spice.errors import InputError
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.node import TappedNode
from analog2spice.system.elements.valve import Valve
from analog2spice.system.laws.law import FLOW, TIGHT, Context, LinkLaw, NodeLaw, Outlet
from analog2spice.system.network.graph import joined, reachable
from analog2spice.system.network.network import Network
from analog2spice.wording import listed

# A head this many typical heads from those of the sources comes from forcing water through a shut link.
STRAIN = 10
_OPEN_ONE = "; open one, or remove the demand"

_Steps = list[tuple[str, str]]


class CutOff(InputError):
    """A demand kept from every source. Where a run found it, these are the links in its way and the heads."""

    barriers: Sequence[str] = ()
    heads: Mapping[str, float] = {}


def check_supply(system: Network, context: Context) -> None:
    """Before a run: follow the links that may be open, in the directions that they allow."""
    downstream = _starting_steps(system, context, ())
    if stranded := _unsupplied(system, downstream) or _undrained(system, downstream):
        raise _refusal(system, context, *stranded)


def supplied(system: Network, context: Context) -> set[str]:
    """The nodes that water from a source can reach at time zero."""
    return reachable(system.sources, _starting_steps(system, context, ()))


def supplied_only_by(system: Network, context: Context, links: Collection[str]) -> bool:
    """Whether a fixed demand depends on these links alone."""
    return bool(
        links
        and _unsupplied(system, _starting_steps(system, context, {*links, *_placeholders(system, context)}))
    )


def drained_only_by(system: Network, context: Context, links: Collection[str]) -> bool:
    """The same for a fixed inflow."""
    feeding = links and min(_fixed_demands(system).values(), default=0) < 0
    return bool(
        feeding
        and _undrained(system, _starting_steps(system, context, {*links, *_placeholders(system, context)}))
    )


def check_fed(
    system: Network, context: Context, status: Mapping[str, str], heads: Mapping[str, float]
) -> None:
    """After a run: the same for the states that the valves have taken."""
    fed = _held_by(system, context, status, system.sources)
    # Outlets can balance a zone too, so it is stranded only if its heads show the strain.
    level = sum(heads[name] for name in system.sources) / len(system.sources)
    strained = (
        name for name in _fixed_demands(system) if abs(heads[name] - level) > STRAIN * context.typical_head
    )
    if stranded := [name for name in strained if name not in fed]:
        raise _refusal(system, context, stranded, fed, heads)


def cut_off_by_valves(
    system: Network, context: Context, status: Mapping[str, str], values: Mapping[str, float]
) -> CutOff | None:
    """As `check_fed`, but also where a zone with no outlets lacks so little that its heads look plausible."""
    heads = {name: values[f"head:{name}"] for name in system.nodes}
    check_fed(system, context, status, heads)
    fed = _held_by(system, context, status, [*system.sources, *_taps(system)])
    stranded = [name for name in _fixed_demands(system) if name not in fed]
    return _refusal(system, context, stranded, fed, heads) if stranded else None


def shut_in_pumps(system: Network, context: Context, closed: Collection[str]) -> list[str]:
    """The constant-power pumps that can draw no water or deliver none, if these links are closed too."""
    powered = {name: pump for name, pump in system.pump.items() if pump.power and pump.direction(context)}
    if not powered:
        return []
    touching, narrow = defaultdict(list), _placeholders(system, context)
    for name, link in system.links.items():
        if name not in closed and name not in narrow:
            touching[link.from_].append(link)
            touching[link.to].append(link)

    def finds_an_end(start: str, goal: str, sign: int) -> bool:
        """Downstream to an outlet, or for a sign of -1 upstream to a supply; or round to `goal`."""
        seen, pending = {start}, deque([start])
        while pending:
            junction = system.junction.get(node := pending.popleft())
            if node == goal or junction is None or (sign > 0 and junction.has_outlets):
                return True
            if any(sign * flow > 0 for flow in junction.demand.values):
                return True
            for link in touching[node]:
                other, way = (link.to, sign) if link.from_ == node else (link.from_, -sign)
                if other not in seen and _may_pass(link, way, context):
                    seen.add(other)
                    pending.append(other)
        return False

    return [
        name
        for name, pump in powered.items()
        if not (finds_an_end(pump.to, pump.from_, 1) and finds_an_end(pump.from_, pump.to, -1))
    ]


def _may_pass(link: Link, sign: int, context: Context) -> bool:
    """Whether a flow of this sign can pass at any time."""
    direction = link.direction(context)
    forward_only = isinstance(link, Valve) and link.sensed
    return direction is not None and sign * direction >= 0 and not (forward_only and sign < 0)


def closed_off(
    system: Network, context: Context, status: Mapping[str, str], draining: Iterable[str] = ()
) -> list[str]:
    """The nodes that no open link joins to a source or a `draining` outlet. Only leakage sets their heads."""
    closed = {name for name in status if status[name] == "closed"}
    fed = _joined_past_leaks(system, context, [*system.sources, *draining], closed)
    return [name for name in system.nodes if name not in fed]


def sourceless_parts(system: Network) -> list[list[str]]:
    """The groups of nodes that no link, open or shut, joins to a source."""
    parts: list[list[str]] = []
    seen = joined(system.sources, system.links.values())
    for name in system.nodes if len(seen) < len(system.nodes) else ():
        if name not in seen:
            seen |= (part := joined([name], system.links.values()))
            parts.append([other for other in system.nodes if other in part])
    return parts


def grounded(system: Network, context: Context) -> dict[str, NodeLaw]:
    """A floating circuit has no solution, so each sourceless part gets a drain at its lowest node.

    The drain lets no water in, or a pump could draw from it and feed the part's outlets.
    """
    vented = {name for name, at in system.junction.items() if at.emitter_backflow and at.emitter.at(0)}
    floating = (part for part in sourceless_parts(system) if vented.isdisjoint(part))
    lowest = (min(part, key=context.elevations.__getitem__) for part in floating)
    laws = {name: system.nodes[name].law(context) for name in lowest}
    drain = LinkLaw(context.as_head(FLOW)).one_way(context)
    drains = {name: Outlet("drain", drain, context.elevations[name]) for name in laws}
    return {name: replace(law, outlets=(*law.outlets, drains[name])) for name, law in laws.items()}


def _steps(directed: Iterable[tuple[Link, float | None]]) -> _Steps:
    steps = []
    for link, direction in directed:
        if direction is not None:
            if direction >= 0:
                steps.append((link.from_, link.to))
            if direction <= 0:
                steps.append((link.to, link.from_))
    return steps


def _reversed(steps: _Steps) -> _Steps:
    return [(end, start) for start, end in steps]


def _starting_steps(system: Network, context: Context, without: Collection[str]) -> _Steps:
    links = (link for name, link in system.links.items() if name not in without)
    return _steps((link, link.starting_direction(context)) for link in links)


def _unsupplied(system: Network, downstream: _Steps) -> tuple[list[str], set[str]] | None:
    """The fixed demands that no water reaches, if any, and the nodes that it does reach."""
    demands = _fixed_demands(system)
    served = reachable(system.sources + [name for name, flow in demands.items() if flow < 0], downstream)
    stranded = [name for name, flow in demands.items() if flow > 0 and name not in served]
    return (stranded, served) if stranded else None


def _undrained(system: Network, downstream: _Steps) -> tuple[list[str], set[str]] | None:
    """The fixed inflows that have no way out, if any, and the nodes that have one."""
    demands = _fixed_demands(system)
    if not (feeding := [name for name, flow in demands.items() if flow < 0]):
        return None
    drawing = [name for name, flow in demands.items() if flow > 0]
    served = reachable(system.sources + _taps(system) + drawing, _reversed(downstream))
    stranded = [name for name in feeding if name not in served]
    return (stranded, served) if stranded else None


def _held_by(system: Network, context: Context, status: Mapping[str, str], anchors: list[str]) -> set[str]:
    """The nodes whose heads follow from those of `anchors`, or from the setting of an active valve.

    Across an active PRV, PSV or FCV, one head says nothing of the other.
    """
    regulators = (
        (name, valve) for name, valve in system.valve.items() if valve.sensed or valve.type == "fcv"
    )
    active = {name: valve for name, valve in regulators if status[name] == "active"}
    anchors = [*anchors, *(valve.sensed for valve in active.values() if valve.sensed)]
    return _joined_past_leaks(
        system, context, anchors, {*active, *(n for n in status if status[n] == "closed")}
    )


def _joined_past_leaks(system: Network, context: Context, anchors: list[str], leaking: set[str]) -> set[str]:
    """The nodes that links other than `leaking` join to `anchors`.

    A placeholder passes less than a leak does, so it counts only towards nodes that no such link touches.
    """
    narrow = _placeholders(system, context)
    passing = {name: link for name, link in system.links.items() if name not in leaking}
    found = joined(anchors, (link for name, link in passing.items() if name not in narrow))
    if not narrow:
        return found
    beyond = [link for link in passing.values() if link.from_ not in found and link.to not in found]
    ends = {end for name in leaking for end in (system.links[name].from_, system.links[name].to)}
    return joined(anchors, passing.values()) - joined(ends - found, beyond)


def _placeholders(system: Network, context: Context) -> set[str]:
    """Pipes so narrow that they stand for none, as in a design problem."""
    least = 10 * TIGHT * context.typical_flow
    return {name for name, pipe in system.pipe.items() if pipe.typical_flow < least}


def _taps(system: Network) -> list[str]:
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
    zone = joined(stranded, (link for link in system.links.values() if not {link.from_, link.to} & served))
    barriers = [name for name, link in system.links.items() if (link.from_ in zone) != (link.to in zone)]
    ends = {end for name in barriers for end in (system.links[name].from_, system.links[name].to)}
    tanks = [f", and tank {name!r} is empty" for name in sorted(ends & context.empty)[:3]]
    tanks += [f", and tank {name!r} is full" for name in sorted(ends & context.full)[:3]]
    vessels = (name for name in system.air_chamber if name in zone)
    tanks += [f", and air chamber {name!r} has no start_pressure" for name in vessels][:3]
    problem = f"the demand at {listed(stranded)} is cut off from every source"
    if _fixed_demands(system)[stranded[0]] < 0:
        problem = f"the inflow at {listed(stranded)} has no way out"
    refusal = CutOff(
        f"{problem}: the links that lead there ({listed(barriers)}) are closed, point the other way or "
        f"limit the flow{''.join(tanks)}{_shortfall(system, zone, barriers) or _OPEN_ONE}"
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
