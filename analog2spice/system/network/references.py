"""Any signal of a system, as an expression that every circuit can read."""

from collections.abc import Iterator

from analog2spice.system.laws.expressions import Expr, parameter, scheduled, variable
from analog2spice.system.laws.law import Context
from analog2spice.system.network.network import Network
from analog2spice.system.schedule import Schedule
from analog2spice.system.signals import outlet_key, parse
from analog2spice.wording import listed, no_such


def read_signal(system: Network, context: Context, signal: str) -> Expr:
    """In terms of heads, flows and the outputs of laws. Raises ValueError where there is no such signal."""
    if signal == "time":
        duration = context.simulation.duration or 1.0
        return scheduled("elapsed", Schedule((0.0, duration), (0.0, duration)), "time")
    kind, name = parse(signal).kind, parse(signal).element
    offered = dict(_signals_of(system, context, name))
    if kind in offered:
        return offered[kind]
    if offered:
        raise ValueError(f"there is no signal {signal!r}; {name!r} has {listed(list(offered))}")
    known = [*system.nodes, *system.links, *system.controller]
    raise ValueError(f"there is no signal {signal!r}, for {no_such('element', name, known)}")


def _signals_of(system: Network, context: Context, name: str) -> Iterator[tuple[str, Expr]]:
    outputs = ["output"] * any(name == driver for _, driver in system.drivers)
    if node := system.nodes.get(name):
        head, law = variable(f"head:{name}"), node.law(context)
        yield "head", head
        if name in context.elevations:
            depth = head - parameter("elevation", context.elevations[name])
            yield "pressure", parameter("weight", context.fluid.weight) * depth
            yield "outflow", sum((variable(outlet_key(name, way.name)) for way in law.outlets), law.demand)
            if name in system.tank:
                yield "level", depth
        outputs += [*law.outputs, *(kind for outlet in law.outlets for kind in outlet.law.outputs)]
    if link := system.links.get(name):
        yield "flow", (flow := variable(f"flow:{name}"))
        yield "loss", variable(f"head:{link.from_}") - variable(f"head:{link.to}")
        if link.bore_area:
            yield "velocity", flow / parameter("bore_area", link.bore_area)
        outputs += link.law(context).outputs
    yield from ((kind, variable(f"{kind}:{name}")) for kind in outputs)
