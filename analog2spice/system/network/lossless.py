"""Loops of valves that lose nothing, in which no law says how the flow divides."""

from collections.abc import Mapping

from analog2spice.system.elements.link import Link
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.law import FLOW, FROM_HEAD, RUNNING, TO_HEAD, Context
from analog2spice.system.network.graph import FlowGraph
from analog2spice.system.network.network import Network

# A flow below this share of the typical flow counts as none. It is far above what a shut link leaks.
_SMALL_FLOW = 1e-4


def lossless_loops(system: Network, context: Context, values: Mapping[str, float]) -> list[str]:
    """The valves of a steady state that lie in such a loop, if any water passes it."""
    small = _SMALL_FLOW * context.typical_flow

    def ignores_its_flow(name: str, link: Link) -> bool:
        law, flow = link.law(context), values[f"flow:{name}"]
        if law.states:
            return False
        heads = {FROM_HEAD.name: values[f"head:{link.from_}"], TO_HEAD.name: values[f"head:{link.to}"]}
        before, after = (
            evaluate(law.residual, {FLOW.name: each, RUNNING.name: 0.0, **heads})
            for each in (flow + small, flow + 2 * small)
        )
        return bool(before == after)

    valves = {
        name: link for name, link in system.links.items() if link.kind not in ("pipe", "pump", "subcircuit")
    }
    flat = {name: link for name, link in _in_loops(valves).items() if ignores_its_flow(name, link)}
    looped = _in_loops(flat)
    running = [link.to for name, link in looped.items() if abs(values[f"flow:{name}"]) > small]
    reached = FlowGraph.of(looped).joined(running)
    return [name for name, link in looped.items() if link.to in reached]


def _in_loops(links: Mapping[str, Link]) -> dict[str, Link]:
    """The links whose ends are also joined by the others."""
    graph = FlowGraph.of(links)
    return {n: link for n, link in links.items() if link.to in graph.without([n]).joined([link.from_])}
