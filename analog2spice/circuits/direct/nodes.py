"""A node's demand, outlets and storage in the direct circuit."""

from collections.abc import Mapping

from analog2spice.circuits.direct.branches import write_branch
from analog2spice.circuits.direct.stores import write_stores
from analog2spice.circuits.direct.writer import PartWriter
from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.expressions import as_expr
from analog2spice.system.laws.law import HEAD, INFLOW, NodeLaw
from analog2spice.system.signals import outlet_key, parse


def write_node(writer: PartWriter, law: NodeLaw, linearise_at: Mapping[str, float] | None) -> None:
    writer.reads[HEAD.name] = f"v({writer.node('head')})"
    writer.declare(law.states)
    if law.demand.op is ops.MUL and [factor.op for factor in law.demand.args] == [ops.CONSTANT, ops.VARIABLE]:
        base, pattern = law.demand.args
        nodes = "head", "0", writer.input_port(parse(pattern.name)), "0"
        writer.add(
            "Gdemand", nodes, writer.value(base.name, base.data, flows=-1), "the demand, by its pattern"
        )
    elif not (law.demand.is_constant or law.demand.is_schedule):
        writer.add("Bdemand", ("head", "0"), f"I = {writer.spell(law.demand / writer.per_ampere)}")
    elif law.demand != as_expr(0):
        writer.follow("Idemand", ("head", "0"), law.demand, flows=-1)
    for outlet in law.outlets:
        outside = f"outside_{outlet.name}"
        writer.add(f"V{outside}", (outside, "0"), f"DC {writer.value(outside, outlet.against)}")
        writer.declare(outlet.law.states)
        probe = write_branch(writer, outlet.law, "head", outside, f"_{outlet.name}")
        writer.offer_flow(outlet_key(writer.part.element, outlet.name), probe)
        write_stores(writer, outlet.law.states, linearise_at)
        writer.meter(outlet.law.outputs)
    if law.head is not None and (law.head.is_constant or law.head.is_schedule):
        writer.follow("Vhead", ("head", "0"), law.head)
    elif law.head is not None:
        _write_storage(writer, law, "head", "")
    write_stores(writer, law.states, linearise_at)
    writer.meter(law.outputs)


def _write_storage(writer: PartWriter, law: NodeLaw, node: str, tag: str) -> None:
    assert law.head is not None
    meter, inside = f"Vinflow{tag}", f"inside{tag}"
    writer.reads[INFLOW.name] = writer.flow(f"i({writer.device(meter)})", f"_in{tag}")
    writer.add(meter, (node, inside), "DC 0", "meters the flow into storage")
    writer.add(
        f"Bhead{tag}", (inside, "0"), f"V = {writer.spell(law.head)}", "the head that the storage sets"
    )
