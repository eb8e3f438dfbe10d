"""What shuts a tube's pipe over an extended period: its status, a check valve or a tank."""

from analog2spice.circuits.direct.branches import write_branch
from analog2spice.circuits.direct.pipes import FrictionMaker, write_friction
from analog2spice.circuits.direct.writer import PartWriter
from analog2spice.spice.circuit import Probe
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.laws.expressions import as_expr
from analog2spice.system.laws.law import FLOW, LinkLaw, shut_law
from analog2spice.system.model import Model


def gate_of(model: Model, name: str) -> LinkLaw | None:
    """All of a pipe's law but its friction. None if one tube cannot make that."""
    context = model.context
    link = model.system.links[name]
    if set(link.ends) <= model.system.tank.keys():
        return None
    switched = model.switches[name].registers.keys() if name in model.switches else set()
    if switched - {"closed"} or model.links[name].balance == context.shut:
        return None

    def frictionless(pipe: Link) -> LinkLaw:
        direction = pipe.direction(context)
        return shut_law(context) if direction is None else LinkLaw(as_expr(0)).one_way(context, direction)

    return model.period_law(name, frictionless)


def write_gated(writer: PartWriter, pipe: Pipe, gate: LinkLaw, make_friction: FrictionMaker) -> Probe:
    """A friction in series with its gate, which stands at the tank's end since it reads the tank's head."""
    friction, ends = LinkLaw(pipe.loss(FLOW, writer.circuit.context.fluid)), ("inlet", "outlet")
    if gate != LinkLaw(as_expr(0)):
        at_outlet = pipe.to in writer.circuit.system.tank
        ends, gate_ends = (("inlet", "gate"), ("gate", "outlet"))[:: 1 if at_outlet else -1]
        write_branch(writer, gate, *gate_ends, "_gate")
    return write_friction(writer, friction, ends, 0, "", make_friction)
