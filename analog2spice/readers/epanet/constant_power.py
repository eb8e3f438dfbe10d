"""Finds the constant-power pumps that EPANET is likely to leave stalled, in order to warn of them.

Such a pump has no head at zero flow, so EPANET counts it as closed whenever it passes nothing. One that
feeds only PRVs therefore has two steady states, running and stalled. EPANET starts every pipe at 1 ft/s in
the direction in which it is written. Where that would drive the PRVs backwards, and another source
can serve what lies beyond them, it stalls for good.
"""

from collections.abc import Iterator

from analog2spice.system.laws.friction import area
from analog2spice.system.network.graph import FlowGraph
from analog2spice.system.overrides import Data
from analog2spice.system.units.quantities import FOOT


def stalled_pumps(data: Data) -> Iterator[str]:
    powered = {name: pump for name, pump in data["pump"].items() if "power" in pump and not pump["closed"]}
    if not powered or not data["valve"]:
        return
    junctions, every = data["junction"], data["pipe"] | data["pump"] | data["valve"]
    links = {name: link for name, link in every.items() if not link.get("closed")}
    prvs = {n: v for n, v in links.items() if v.get("type") == "prv" and v.get("setting") is not None}
    layout = FlowGraph((name, link["from"], link["to"]) for name, link in links.items())
    # Each PRV is turned round, so that a walk downstream from the pump stops at its inlet.
    network = layout.directed(lambda name: -1 if name in prvs else 0)
    for name, pump in powered.items():
        graph = network.without([name])
        zone = graph.downstream([pump["to"]])
        if any(at not in junctions or junctions[at].keys() & {"demand", "emitter", "leakage"} for at in zone):
            continue  # Its water has another way out.
        exits = [valve for valve in prvs.values() if valve["from"] in zone]
        backwards = exits and all(_starts_backwards(valve, junctions, links) for valve in exits)
        if backwards and graph.joined(zone) - junctions.keys():
            yield name


def _starts_backwards(valve: Data, junctions: Data, links: Data) -> bool:
    outlet = valve["to"]
    drawn: float = junctions[outlet].get("demand", 0.0)
    for link in links.values():
        if link is not valve and outlet in (link["from"], link["to"]):
            flow = area(link["diameter"]) * FOOT if "diameter" in link else FOOT**3
            drawn += flow if link["from"] == outlet else -flow
    return drawn < 0
