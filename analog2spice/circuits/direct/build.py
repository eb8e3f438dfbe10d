"""The direct circuit of a whole system."""

from collections.abc import Mapping

from analog2spice.circuits.analog import Analog, ScaleRow
from analog2spice.circuits.direct.branches import write_branch
from analog2spice.circuits.direct.gates import gate_of, write_gated
from analog2spice.circuits.direct.homotopy import STARTING, prepare_for_newton, with_needed_helpers
from analog2spice.circuits.direct.keys import keyed_model
from analog2spice.circuits.direct.nodes import write_node
from analog2spice.circuits.direct.numerics import flow_per_volt, numerics
from analog2spice.circuits.direct.own_circuits import write_own_circuit
from analog2spice.circuits.direct.period import add_breakdown_flag, add_output_clock, write_pattern
from analog2spice.circuits.direct.pipes import FrictionMaker, write_elastic, write_friction
from analog2spice.circuits.direct.records import sample_clocks
from analog2spice.circuits.direct.stores import write_stores
from analog2spice.circuits.direct.writer import PartWriter, Wires
from analog2spice.circuits.lines import Lines
from analog2spice.circuits.lookahead import short_first_step
from analog2spice.spice.circuit import Part, Probe
from analog2spice.spice.names import Names
from analog2spice.spice.subcircuits import share_definitions
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.elements.subcircuit import SubcircuitLink
from analog2spice.system.laws.law import RUNNING, LinkLaw
from analog2spice.system.model import Model

# Above this many links nobody reads the netlist part by part, and ngspice loads bare lines far faster.
MOST_LINKS_IN_SUBCIRCUITS, MOST_LINKS_OVER_A_PERIOD = 150, 50
# Bare lines also run several times faster, which tells sooner where each pipe is many sections.
MOST_ELASTIC_PIPES_IN_SUBCIRCUITS = 50
LIBRARY = "hydraulic.lib"


def build_direct(
    model: Model,
    *,
    make_friction: FrictionMaker | None = None,
    linearise_at: Mapping[str, float] | None = None,
    library: str | None = LIBRARY,
    keyed: bool = True,
) -> Analog:
    """1 V is 1 m of head, and 1 A a power of ten of m³/s. Every parameter of a part is in SI.

    `make_friction` replaces the behavioural source of each pipe's friction. `linearise_at` gives the
    start values of a transient's states, for a circuit that is to be analysed for small signals.
    Parts that `library` has take their names from it. Where `keyed`, the laws are written over again in
    terms of the elements' keys, so a model whose laws were changed by hand must not be.
    """
    system, context, lines = model.system, model.context, Lines(model)
    flat = (
        len(system.links)
        > (MOST_LINKS_OVER_A_PERIOD if context.analysis.takes_long_steps else MOST_LINKS_IN_SUBCIRCUITS)
        or len(lines.reaches) > MOST_ELASTIC_PIPES_IN_SUBCIRCUITS
    )
    circuit = _empty_circuit(model, lines, flat)
    laws = keyed_model(model) if keyed and not flat else model
    # A tube's mask is cut for one friction, so there the pipes' sizes are not to be edited.
    sections = lines if laws is model or make_friction else lines.rewritten(laws)
    names = Names()
    nets = {name: names.new("head", name) for name in system.nodes}
    wires, writers = Wires(names, nets), []

    def writer_for(kind: str, name: str, ports: dict[str, str], bare: bool = flat) -> PartWriter:
        writer = PartWriter(circuit, Part(names.new(kind, name), kind, name, None), ports, bare, wires)
        writers.append(writer)
        writer.context, writer.reads[STARTING.name] = laws.context, "starting()"
        if linearise_at is not None:
            writer.reads[RUNNING.name] = "1"
        return writer

    for name, node in system.nodes.items():
        circuit.probes[f"head:{name}"] = Probe(nets[name])
        law = lines.node_law(name) if linearise_at is None else model.nodes[name]
        law = laws.nodes[name] if law is model.nodes[name] else law
        write_node(writer_for(node.kind, name, {"head": nets[name]}), law, linearise_at)
    for name, table in system.subcircuit.items():
        if (own := table.link) or not context.steady:
            ends = {"inlet": nets[own.from_], "outlet": nets[own.to]} if own else {}
            write_own_circuit(writer_for(table.kind, name, ends, bare=False))
    for name, link in system.links.items():
        if isinstance(link, SubcircuitLink):
            continue
        writer = writer_for(link.kind, name, {"inlet": nets[link.from_], "outlet": nets[link.to]})
        link_law = laws.links[name]
        writer.declare(link_law.states)
        if isinstance(link, Pipe) and name in lines.reaches:
            probe = write_elastic(writer, link, sections, make_friction, linearise_at is not None)
        else:
            probe = _write_link(writer, link_law, make_friction if isinstance(link, Pipe) else None)
        writer.offer_flow(f"flow:{name}", probe)
        write_stores(writer, link_law.states, linearise_at)
        writer.meter(link_law.outputs)
    for (kind, name), control in model.controls.items():
        writer = writer_for(kind, name, {})
        if kind == "pattern":
            write_pattern(writer, system.pattern[name])
            continue
        writer.declare(control.states)
        write_stores(writer, control.states, linearise_at)
        writer.meter(control.outputs)
    for writer in writers if wires.nets else ():
        writer.export()
    circuit.devices += short_first_step(circuit) + sample_clocks(circuit)
    if context.analysis.switches_links:
        add_output_clock(circuit)
        add_breakdown_flag(circuit, nets)
    circuit.parts = [part for part in circuit.parts if part.devices]
    if not flat:
        share_definitions(circuit.parts, library)
    return with_needed_helpers(circuit, flat, tubes=make_friction is not None)


def _write_link(writer: PartWriter, law: LinkLaw, make_friction: FrictionMaker | None) -> Probe:
    """Any link but an elastic pipe. A friction that is made elsewhere is parted from its law."""
    model, name, ends = writer.circuit.model, writer.part.element, ("inlet", "outlet")
    if make_friction:
        pipe, context = model.system.pipe[name], model.context
        if context.analysis.switches_links:
            if gate := gate_of(model, name):
                return write_gated(writer, pipe, gate, make_friction)
        elif (direction := pipe.direction(context)) is not None:
            return write_friction(writer, pipe.open_law(context), ends, direction, "", make_friction)
    return write_branch(writer, law, *ends)


def _empty_circuit(model: Model, lines: Lines, flat: bool) -> Analog:
    per_ampere, analysis = numerics(model, lines, flat)
    circuit = Analog(kind="direct", analysis=analysis, model=model, joints=lines.joints)
    circuit.parameters["per_ampere"] = per_ampere
    circuit.description = ["The direct analog: head is voltage and flow is current. Parameters are in SI."]
    circuit.scales = [ScaleRow("any head", "head", 1.0), ScaleRow("any flow", "flow", per_ampere, "A")]
    prepare_for_newton(circuit)
    if flat:
        per_volt = circuit.flow_per_volt = circuit.parameters["per_volt"] = flow_per_volt(model.context)
        circuit.description.append(
            f"Each link's flow is the voltage of its node q, at {per_volt:g} m3/s per volt. "
            "A B source there holds its law, and a G source makes the flow a current."
        )
    return circuit
