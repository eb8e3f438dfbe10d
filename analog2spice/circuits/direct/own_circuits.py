"""A user's own circuit, wired into the direct circuit."""

import math
from collections.abc import Mapping

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.branches import write_branch
from analog2spice.circuits.direct.writer import PartWriter
from analog2spice.circuits.own_circuits import place, start_uncharged
from analog2spice.errors import InputError
from analog2spice.spice.circuit import Device, Probe
from analog2spice.spice.syntax import number
from analog2spice.system.elements.subcircuit import Subcircuit
from analog2spice.system.laws.expressions import Expr, as_expr, maximum, minimum, named, variable, where
from analog2spice.system.laws.law import RUNNING, LinkLaw
from analog2spice.system.network.references import read_signal

# A pin at this many times its key's own size is only a trial value of Newton's method.
_FAR = 100


def write_own_circuit(writer: PartWriter) -> None:
    circuit, name = writer.circuit, writer.part.element
    table = circuit.system.subcircuit[name]
    inputs = [writer.spell(read_signal(circuit.system, circuit.context, signal)) for signal in table.inputs]
    ends = place(writer.part, table, inputs)
    if circuit.context.start.at_rest:
        start_uncharged(writer.part, table)
    circuit.probes |= {key: Probe("" if net == "0" else net) for key, net in ends.items()}
    if table.from_ is not None:
        writer.offer_flow(f"flow:{name}", write_branch(writer, LinkLaw(as_expr(0)), "inlet", "entry"))
        _couple(writer, "entry", "own_inlet")
        _couple(writer, "outlet", "own_outlet")
    pins = [] if circuit.context.steady else table.pins(name, circuit.model.given)
    for count, (key, pin) in enumerate(pins, start=1):
        net, signal = f"key_{count}", f"output:{pin.name}"
        writer.reads |= {"pin": f"v(drive_{count})", "key": f"v({net})"}
        volts, far = variable("pin"), _FAR * max(1.0, key.own.largest)
        held = named(f"held_{count}", within(volts, *key.natural_range()))
        # An amplifier throws Newton's trial values far out. A limit there would hide the way back.
        value = where(RUNNING, held, where(abs(volts) - far, volts, held))
        note = "the key follows the pin; the search for the steady state sets out from its own value"
        writer.add(f"B{net}", ("0", net), f"I = {writer.spell(value - variable('key'))}", note)
        writer.part.devices.append(Device(".nodeset", (), f"v({net})={number(key.own.at(0))}"))
        circuit.probes[signal], writer.offers[signal] = Probe(writer.voltage(net)), f"v({net})"


def check_starts(circuit: Analog, start: Mapping[str, float]) -> None:
    for (kind, name), (key, _) in circuit.model.given.drivers.items():
        value, (low, high) = start.get(f"output:{name}"), key.natural_range()
        if kind == Subcircuit.kind and value is not None and not low - 1 < value < high + 1:
            raise InputError(
                f"subcircuit {name!r} starts {key.name} at {value:.3g}, as an amplifier does whose loop is "
                "open in the steady state. Give its capacitors an .ic, or take the level off the tank"
            )


def within(value: Expr, low: float, high: float) -> Expr:
    value = maximum(value, low) if low > -math.inf else value
    return minimum(value, high) if high < math.inf else value


def _couple(writer: PartWriter, ours: str, theirs: str) -> None:
    """An ideal transformer: the same head on both sides, and 1 A for each m³/s on theirs."""
    writer.add(f"E{theirs}", (f"{theirs}_head", "0", ours, "0"), "1")
    writer.add(f"V{theirs}", (f"{theirs}_head", theirs), "DC 0")
    writer.add(f"F{theirs}", (ours, "0"), f"V{theirs} {writer.text(1 / writer.per_ampere)}")
