"""The unscaled blocks as a circuit, whose run shows how far each output reaches."""

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.behavioural import spell
from analog2spice.circuits.opamp.blocks import Block
from analog2spice.spice.circuit import Analysis, Device, Part, Probe
from analog2spice.spice.syntax import number, pairs
from analog2spice.system.model import Model

Span = tuple[float, float]


def ranging_circuit(blocks: list[Block], model: Model, analysis: Analysis) -> Analog:
    """One behavioural source stands in for each block, with a probe of the block's name."""
    parts = [Part(block.name, *block.owner, None, _stand_in(block)) for block in blocks]
    probes = {block.name: Probe(block.name) for block in blocks}
    return Analog(
        kind="opamp", analysis=analysis, model=model, libraries=["ideal.lib"], parts=parts, probes=probes
    )


def _stand_in(block: Block) -> list[Device]:
    name, across = block.name, (block.name, "0")
    if block.kind == "source":
        points = zip(block.data.times, block.data.values, strict=True)
        return [Device(f"V{name}", across, f"PWL({pairs(points)})")]
    law = spell(block.law(), lambda leaf: f"v({leaf.name})" if leaf.is_variable else None)
    if block.kind == "delay":
        start, near, far = number(block.start), f"{name}_near", f"{name}_far"
        line = f"ltra r=0 g=0 l={block.data:.10g} c={block.data:.10g} len=1 rel=1e9 abs=1e9 lininterp"
        return [
            Device(f"B{near}", (near, "0"), f"V = time > 0 ? {law} - ({start}) : 0"),
            Device(f"O{name}", (near, "0", far, "0"), f"{name}_line"),
            Device(".model", (f"{name}_line",), line),
            Device(f"R{name}", (far, "0"), 1.0),
            Device(f"B{name}", across, f"V = v({far}) + ({start})"),
        ]
    if block.kind in ("integrator", "implicit"):
        held = f"{number(block.start)} - v({name})"
        if block.presettling:
            held += f" + (initialising() ? 0 : {number(block.presettling)}*({law}))"
        charge = f"I = time > 0 ? ({law}) : ({held})"
        return [Device(f"C{name}", across, 1.0), Device(f"B{name}", ("0", name), charge)]
    if block.kind == "divider":
        law = "quotient({}, {})".format(*(f"({number(gain)}*v({net.name}))" for gain, net in block.inputs))
    if block.kind == "amplifier":
        law = f"initialising() ? {number(block.start)} : ({law})"
    return [Device(f"B{name}", across, f"V = {law}")]
