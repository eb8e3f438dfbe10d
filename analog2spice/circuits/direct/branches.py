"""A link's law as a branch of the direct circuit."""

from contextlib import suppress

from analog2spice.circuits.direct.folding import NotPlain, folded
from analog2spice.circuits.direct.homotopy import with_homotopy
from analog2spice.circuits.direct.writer import PartWriter
from analog2spice.rounding import power_of_ten
from analog2spice.spice.circuit import Device, Probe
from analog2spice.system.laws.expressions import where
from analog2spice.system.laws.law import DROP, FLOW, FROM_HEAD, RUNNING, TO_HEAD, LinkLaw


def write_branch(writer: PartWriter, law: LinkLaw, start: str, end: str, tag: str = "") -> Probe:
    """Join two nodes by a law, and return the probe of its flow."""
    if writer.flat:
        return _with_flow_on_a_node(writer, law, writer.node(start), writer.node(end), tag)
    loss, balance = with_homotopy(law, writer.context)
    probe = Probe(writer.current(f"Vflow{tag}"), float(writer.per_ampere))
    writer.add(f"Vflow{tag}", (start, start := f"metered{tag}"), "DC 0", "" if tag else "the flow meter")
    if law.inertance:
        inertance = writer.value(f"inertance{tag}", law.inertance, flows=1)
        writer.add(
            f"Linertia{tag}", (start, start := f"moving{tag}"), inertance, "the water's inertia, L/(g*A)"
        )
        writer.start_from(f"flow{tag}", probe, flows=-1)
    writer.reads[FLOW.name] = writer.flow(f"i(Vflow{tag})", tag)
    if law.accelerating:
        text = writer.spell(where(RUNNING, 0, law.accelerating))
        note = "holds the flow at its given value until time runs"
        writer.add(f"Bstart{tag}", (start, start := f"released{tag}"), f"V = {text}", note)
    writer.reads[FROM_HEAD.name], writer.reads[TO_HEAD.name] = f"v({start})", f"v({end})"
    if balance is None:
        writer.add(f"Bloss{tag}", (start, end), f"V = {writer.spell(loss)}")
    else:
        note = "its voltage is on both sides, so it takes whatever head makes the rest zero"
        writer.add(f"Bloss{tag}", (start, end), f"V = {writer.spell(DROP + balance)}", note)
    return probe


def _with_flow_on_a_node(writer: PartWriter, law: LinkLaw, start: str, end: str, tag: str) -> Probe:
    """ngspice searches a list for every i(...), so in a large network a node's voltage holds the flow."""
    context, devices = writer.circuit.context, writer.part.devices
    flow, per_volt = f"q{len(writer.circuit.parts)}{tag}", writer.per_volt
    devices.append(Device(f"G{flow}", (start, end, flow, "0"), per_volt / writer.per_ampere))
    if law.loss is not None:
        devices.append(Device(f"Gdrop_{flow}", ("0", flow, start, end), "1"))
    if law.inertance:
        devices.append(Device(f"C{flow}", (flow, "0"), law.inertance * per_volt))
    if law.accelerating:
        writer.reads[FLOW.name] = f"(v({flow})*{per_volt:g})"
        held = writer.spell(where(RUNNING, 0, law.accelerating))
        devices.append(Device(f"Bstart_{flow}", (flow, "0"), f"I = {held}"))
    text = ""
    if law.loss is not None and law.balance is None and not law.flow_guess:
        # A node that every pipe read would be slow to set up. So in place of the homotopy, a plain pipe
        # has a slope at zero flow, from which the first iteration starts.
        reading, slope = f"v({flow})", context.impedance * per_volt
        with suppress(NotPlain):
            text = folded(law.loss, (per_volt, reading))
            least = writer.circuit.parameters["least_slope"] * per_volt
            # As in slope(), floor() takes the loss back and leaves the slope.
            if context.steady:
                text += (
                    f" + ({reading} ? {least:.1g} : {slope:.1g})*({reading} - 1e-20*floor(1e20*{reading}))"
                )
            else:
                # One more line to load, but less to work out at every step.
                devices.append(Device(f"Rslope_{flow}", (flow, "0"), ohms := power_of_ten(1 / least)))
                text = f"{reading} ? {text} - {1e-20 / ohms:g}*floor(1e20*{reading}) : {slope:.1g}*{reading}"
    if not text:
        writer.reads[FROM_HEAD.name], writer.reads[TO_HEAD.name] = f"v({start})", f"v({end})"
        writer.reads[FLOW.name] = f"(v({flow})*{per_volt:g})"
        loss, balance = with_homotopy(law, context)
        text = writer.spell(balance or loss)
    devices.append(Device(f"B{flow}", (flow, "0"), f"I = {text}"))
    return Probe(flow, per_volt)
