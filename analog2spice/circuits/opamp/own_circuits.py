"""A user's own circuit, patched into the computer where a source stands in for each of its pins."""

import re
from collections.abc import Callable, Mapping

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.behavioural import spell
from analog2spice.circuits.direct.own_circuits import within
from analog2spice.circuits.opamp.lowering import Lowering
from analog2spice.circuits.opamp.patch import Patch
from analog2spice.circuits.opamp.program import Owner
from analog2spice.circuits.own_circuits import free_nets, net_key, own_cards, place
from analog2spice.errors import InputError
from analog2spice.spice.circuit import Device, Part
from analog2spice.spice.names import Names
from analog2spice.spice.subcircuits import definition
from analog2spice.spice.syntax import number, pairs
from analog2spice.system.elements.subcircuit import Subcircuit
from analog2spice.system.laws.expressions import Expr, scheduled
from analog2spice.system.laws.law import Law
from analog2spice.system.model import Model
from analog2spice.system.network.references import read_signal
from analog2spice.system.schedule import Schedule
from analog2spice.system.settings import Simulation
from analog2spice.system.system import System

# Siemens, as in an integrator's set switch.
_HOLDING = 100


def check_own_circuits(system: System) -> None:
    for name, table in system.subcircuit.items():
        if table.from_ is not None:
            raise InputError(
                f"subcircuit {name!r} is a link, and on the op-amp computer no current stands for a flow; "
                "use --circuit direct or tube"
            )
        if not system.is_steady and (
            system.simulation.time_scale not in (None, 1) or system.simulation.parts == "that"
        ):
            raise InputError(
                f"subcircuit {name!r} runs in real time and outside the computer, so there can be no "
                "simulation.time_scale, and the parts cannot be The Analog Thing's"
            )


def has_switches(system: System) -> bool:
    """ngspice makes XSPICE devices of PSpice's switches, with which pivots must be chosen by size."""
    cards = own_cards(system) if system.subcircuit else ()
    return any(re.match(r"\.model \S+ [vi]switch", card.text.lower()) for card in cards)


def in_real_time(system: System) -> Simulation:
    """The settings, with the time scale that a user's capacitors need."""
    settings = system.simulation
    return settings.model_copy(update={"time_scale": 1.0}) if system.subcircuit else settings


def with_source(model: Model, owner: Owner) -> Law:
    """A control's law. A pin has none, so it gets a source, which is later replaced by the pin."""
    if owner[0] != Subcircuit.kind:
        return model.controls[owner]
    source = scheduled("pin", Schedule((0.0, 1.0), (0.0, 1.0)))
    return Law(outputs={"output": within(source, *model.given.drivers[owner][0].natural_range())})


def patch_into_ranging(circuit: Analog, lowered: Lowering, start: Mapping[str, float]) -> None:
    def read(signal: str) -> str:
        value = lowered.reported[signal]
        return " + ".join([number(value.constant), *(f"({number(w)})*v({b.name})" for w, b in value.inputs)])

    sources = {
        block.owner: (block.name, 1.0, 0.0)
        for block in lowered.blocks
        if block.kind == "source" and not block.data.is_constant
    }
    _patch_in(circuit, start, read, sources)


def patch_into_computer(circuit: Analog, patch: Patch, start: Mapping[str, float]) -> None:
    def read(signal: str) -> str:
        probe = circuit.probes[signal]
        return number(probe.offset) + (
            f" + ({number(probe.scale)})*v({probe.vector})" if probe.vector else ""
        )

    timed = (unit for unit in patch.units if unit.schedule and not unit.schedule.is_constant)
    _patch_in(circuit, start, read, {unit.owner: (unit.name, unit.per_volt, unit.level) for unit in timed})


def _patch_in(
    circuit: Analog,
    start: Mapping[str, float],
    read: Callable[[str], str],
    sources: Mapping[Owner, tuple[str, float, float]],
) -> None:
    """`read` spells a signal in SI. `sources` has each pin's net, and what 1 V and 0 V stand for there."""
    system, names = circuit.system, Names(*(part.name for part in circuit.parts))
    circuit.preamble = []

    def leaf(expr: Expr) -> str | None:
        if expr.is_schedule:
            times, values = expr.data.times, expr.data.values
            held = zip((times[0] - 1, *times, times[-1] + 1), (values[0], *values, values[-1]), strict=True)
            return f"(pwl(time, {pairs(held, ', ')}))"
        return f"({read(expr.name)})" if expr.is_variable else None

    for name, table in () if system.is_steady else system.subcircuit.items():
        ports: dict[str, str] = {}
        part = Part(names.new("own", name), table.kind, name, ports)
        signals = [f"{part.name}_in_{count}" for count in range(1, len(table.inputs) + 1)]
        for net, signal in zip(signals, table.inputs, strict=True):
            text = spell(read_signal(system, circuit.context, signal), leaf)
            circuit.devices.append(Device(f"B{net}", (net, "0"), f"V = {text}"))
            ports[net] = net
        ends = place(part, table, [f"v({net})" for net in signals])
        for count, (_, pin) in enumerate(table.pins(name, circuit.model.given), start=1):
            ports[f"key_{count}"] = net = f"{part.name}_out_{count}"
            part.devices.append(Device(f"Ekey_{count}", (f"key_{count}", "0", f"drive_{count}", "0"), "1"))
            if source := sources.get((table.kind, pin.name)):
                _feed(circuit, net, *source)
        keys, free = list(ends), {net_key(net, name): net for net in free_nets(part, table)}
        circuit.nodesets |= {f"x{part.name}.{net}": start[key] for key, net in free.items() if key in start}
        # With uic, the capacitors start from these.
        circuit.nodesets |= {net: start[key] for key, net in ends.items() if net != "0"}
        for count, (first, second) in enumerate(zip(keys[::2], keys[1::2], strict=True), start=1):
            across, volts = (ends[first], ends[second]), f"{start[first] - start[second]:.15g}"
            hold = f"I = time > 0 ? 0 : {_HOLDING}*(v({across[0]}) - v({across[1]}) - ({volts}))"
            note = "until time runs, a set switch holds the capacitor where the direct circuit found it"
            circuit.devices.append(Device(f"B{part.name}_set_{count}", across, hold, note=note))
        circuit.preamble.append(definition(part))
        circuit.devices.append(part.call)


def _feed(circuit: Analog, pin: str, net: str, per_volt: float, level: float) -> None:
    for part in circuit.parts:
        for index, device in enumerate(part.devices):
            if device.name == f"V{net}":
                text = f"V = (v({pin}) - ({number(level)}))/({number(per_volt)})"
                part.devices[index] = Device(f"B{net}", device.nodes, text, note=device.note)
                if part.ports is not None:
                    part.ports[pin] = pin
