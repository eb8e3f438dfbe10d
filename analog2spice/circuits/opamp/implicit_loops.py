"""How the laws that have no inertia are closed into loops, and which links need no loop at all."""

from analog2spice.circuits.opamp.machines import MACHINES
from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.expressions import Expr, parameter, variables, walk, where
from analog2spice.system.laws.law import DROP, LinkLaw
from analog2spice.system.model import Model
from analog2spice.system.network.graph import FlowGraph

# More gain would magnify the round-off of the flows round a loop until ngspice could not converge.
_LOOP_GAIN = 1e6
# On the only way to a zone no flow circulates, and a head may hang on a valve's leak alone.
_BRIDGE_GAIN = 1e13


def bypassed(model: Model) -> set[str]:
    """Closed links with another way round, which never shuts. They carry no flow and set no head."""
    system, shut = model.system, model.context.shut
    closed = {name for name, law in model.links.items() if law.balance == shut}
    if not closed:
        return closed
    never_shut = {name: system.links[name] for name, law in model.links.items() if law.balance is None}
    fed = FlowGraph.of(never_shut).joined(name for name, law in model.nodes.items() if law.head is not None)
    return {name for name in closed if set(system.links[name].ends) <= fed}


def loop_error(law: LinkLaw, model: Model) -> Expr:
    """What the fast integrator of a link's flow drives to zero.

    An orifice's balance takes the root of its drop, round which Newton's method hops from side to side.
    Ideal units have the range for its loss instead, and a panel has nothing with which to take a root.
    """
    machine = MACHINES[model.system.simulation.parts]
    rooted = any(node.op is ops.SHAPE and node.args[0] == DROP for node in walk(law.residual))
    if rooted and law.loss is not None and (machine.is_panel or not machine.is_real):
        return law.loss - DROP
    return law.residual


def amplified_loss(law: LinkLaw, model: Model, in_loop: bool) -> Expr:
    """For a law with no formula for its loss, one high-gain amplifier finds the loss that fits."""
    if MACHINES[model.system.simulation.parts].is_real:
        return parameter("gain", 10 / model.context.leak) * law.residual
    if in_loop:
        return parameter("gain", _LOOP_GAIN) * law.residual
    return parameter("gain", _BRIDGE_GAIN) * _switched(law.residual)


def _switched(expr: Expr) -> Expr:
    """Each choice between two laws made by a relay, which adds no round-off to the one that it passes."""
    if expr.op not in (ops.MIN, ops.MAX) or not all(map(variables, expr.args)):
        return expr
    first, second = map(_switched, expr.args)
    return where(first - second if expr.op is ops.MAX else second - first, first, second)
