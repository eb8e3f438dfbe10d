"""Checks that a start does not contradict itself, and the pressure at which a vessel starts."""

from collections.abc import Iterator, Sequence

from analog2spice.system.elements.control import Control
from analog2spice.system.elements.node import TappedNode
from analog2spice.system.laws.law import Context
from analog2spice.system.network.network import Network
from analog2spice.system.network.supply import nodes_with_outlets
from analog2spice.system.tables import KeyProblem
from analog2spice.wording import listed

# As a share of the typical flow. Any more would show in the heads at time zero.
_ROUND_OFF = 1e-10


def check_start(system: Network) -> None:
    """Water cannot change its flow at once, so the given flows must meet the fixed demands."""
    context = system.context()
    if not context.start.at_rest:
        return
    for name, pipe in system.pipe.items():
        direction = pipe.direction(context)
        if pipe.start_flow and (direction is None or direction * pipe.start_flow < 0):
            raise KeyProblem(("pipe", name, "start_flow"), "the pipe is closed to that flow; remove it")
    for zone in _zones_without_storage(system, context):
        nodes = [node for name in zone if isinstance(node := system.nodes[name], TappedNode)]
        drawn = sum(node.demand.at(0) for node in nodes)
        brought = sum(
            (pipe.start_flow or 0.0) * ((pipe.to in zone) - (pipe.from_ in zone))
            for pipe in system.pipe.values()
        )
        if abs(drawn - brought) > _ROUND_OFF * context.typical_flow:
            raise KeyProblem(("simulation", "start"), _mismatch(system, zone, drawn, brought))


def _zones_without_storage(system: Network, context: Context) -> Iterator[list[str]]:
    """Groups of nodes that only pipes reach, and where nothing can take up a difference of flow."""
    graph = system.graph.at_time_zero(context).without(system.pipe)
    return graph.zones(system.nodes, apart_from=[*system.sources, *nodes_with_outlets(system)])


def _mismatch(system: Network, zone: list[str], drawn: float, brought: float) -> str:
    unit, size = system.display_unit("flow")
    remedies = ["give the pipes there a start_flow that adds up"]
    remedies += ["let the demand start from zero or depend on pressure"] * bool(drawn)
    remedies += [f"give tank {name!r} a level" for name in zone if name in system.tank]
    remedies += [f"give air chamber {name!r} a start_pressure" for name in zone if name in system.air_chamber]
    return (
        f"from rest, the pipes bring {brought / size:.10g} {unit} to {listed(zone)}, where the fixed "
        f"demand is {drawn / size:.10g} {unit}, and water cannot change its flow at once; "
        + ", or ".join(remedies)
    )


def switch_pressures(
    system: Network, acted: Sequence[Control], controls: Sequence[Control]
) -> dict[str, float]:
    """For each air chamber that nothing feeds at time zero, the pressure head at which its pump was stopped.

    That is where the pressure switch beside it cuts out, or failing such a switch where it cuts in.
    """
    if not system.air_chamber:
        return {}
    context, found = system.context(), {}
    supplied = system.graph.at_time_zero(context).downstream(system.sources)
    for name in (name for name in system.air_chamber if name not in supplied):
        zone = system.graph.joined([name], avoiding=supplied)
        beside = [each for each in acted if each.node in zone] or [
            each for each in controls if each.node in zone
        ]
        floors = [context.elevations[each.node or ""] - context.elevations[name] for each in beside]
        highs = [each.above + z for each, z in zip(beside, floors, strict=True) if each.above is not None]
        lows = [each.below + z for each, z in zip(beside, floors, strict=True) if each.below is not None]
        if highs or lows:
            found[name] = min(highs) if highs else max(lows)
    return found
