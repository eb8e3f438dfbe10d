"""A patch assembled into a circuit, with one subcircuit for each hydraulic part."""

from collections import defaultdict
from collections.abc import Container, Iterator, Mapping
from dataclasses import dataclass

from analog2spice.circuits.analog import Analog, ScaleRow
from analog2spice.circuits.opamp.describing import describe
from analog2spice.circuits.opamp.machines import IDEAL, Machine
from analog2spice.circuits.opamp.own_circuits import patch_into_computer
from analog2spice.circuits.opamp.own_op_amp import junction_guard, unused_op_amp, with_own_op_amp
from analog2spice.circuits.opamp.patch import REFERENCES, Patch, Unit, machine_equation
from analog2spice.circuits.opamp.patch_cords import MARGIN, add_lookaheads
from analog2spice.circuits.opamp.program import Owner
from analog2spice.circuits.opamp.ranging import Span
from analog2spice.circuits.opamp.setups import Setup
from analog2spice.circuits.opamp.stages import OP_AMPS, RUN, SWING
from analog2spice.circuits.opamp.that import panel_labels
from analog2spice.circuits.opamp.wiring import wire
from analog2spice.spice.circuit import Device, Guard, Part
from analog2spice.spice.names import Names
from analog2spice.system.signals import by_kind
from analog2spice.system.system import System


@dataclass(kw_only=True)
class Computer(Analog):
    patch: Patch
    setup: Setup
    # By block: the span that was expected, and the size of the scale that was chosen for it.
    ranges: dict[str, tuple[Span, float]]
    # By block: the operating level from which it is measured.
    levels: dict[str, float]
    # The direct circuit's values at time zero.
    start: Mapping[str, float]

    @property
    def all_devices(self) -> list[Device]:
        return [*self.devices, *(device for part in self.parts for device in part.devices)]

    def netlist(self, with_legend: bool = True) -> str:
        model = self.system.simulation.op_amp_in_use
        return Analog.netlist(with_own_op_amp(self, model) if model else self, with_legend)


def assemble(circuit: Computer, ideal: Container[str] = ()) -> None:
    """Fill in the circuit's devices. The units named in `ideal` are made of ideal parts on any machine."""
    patch, machine, system = circuit.patch, circuit.patch.machine, circuit.system
    circuit.parts, circuit.guards, circuit.scales = [], [], []
    circuit.libraries = [*machine.libraries, *(IDEAL.libraries if ideal else ())]
    circuit.warnings = circuit.warnings or unused_op_amp(system.simulation)
    circuit.global_nets = list(REFERENCES)
    circuit.devices = [
        Device(
            "Vref_pos",
            ("ref_pos", "0"),
            f"DC {machine.range:g}",
            note="The references, from which constants come",
        ),
        Device("Vref_neg", ("ref_neg", "0"), f"DC {-machine.range:g}"),
    ]
    if machine.name == "bench":
        circuit.global_nets.append(RUN)
        note = "The mode switch: SET holds each integrator at its start value, and RUN begins at time zero"
        circuit.devices.append(Device(f"V{RUN}", (RUN, "0"), "PWL(0 0 1u 5)", note=note))
    add_lookaheads(circuit, by_kind(circuit.probes).get(MARGIN, {}).values())
    full = machine.overload * machine.range
    probed = {probe.vector for probe in circuit.probes.values()}
    owners = {unit.name: unit.owner for unit in patch.units}
    shared = probed | {net for unit in patch.units for net, _ in unit.inputs if owners.get(net) != unit.owner}
    by_owner: dict[Owner, list[Unit]] = defaultdict(list)
    for unit in patch.units:
        by_owner[unit.owner].append(unit)
    names = Names()
    for owner in (*system.elements, *circuit.model.controls):
        if units := by_owner.get(owner):
            wired = {
                unit.name: _noted(wire(unit, machine, unit.name in ideal), unit, patch, system)
                for unit in units
            }
            part = _part(names.new(*owner), units, shared, patch)
            circuit.parts.append(part)
            for unit in units:
                vector = patch.vectors[unit.name] = (
                    unit.name if unit.name in shared else f"x{part.name}.{unit.name}"
                )
                part.devices += wired[unit.name]
                circuit.guards.append(_overload_guard(unit, vector, full, machine))
                circuit.guards += _inner_guards(wired[unit.name], unit, f"x{part.name}", full, circuit)
                if unit.quantity and unit.kind != "inverter":
                    use = max(map(abs, unit.span)) / machine.range
                    circuit.scales.append(
                        ScaleRow(unit.name, unit.quantity, unit.per_volt, use=use, zero=unit.level)
                    )
    patch_into_computer(circuit, patch, circuit.start)
    if machine.is_panel:
        labels = panel_labels(devices := circuit.all_devices)
        for device in devices:
            device.note = "   ".join(filter(None, (device.note, labels.get(device.name))))


def _part(name: str, units: list[Unit], shared: set[str], patch: Patch) -> Part:
    owner, own = units[0].owner, [unit.name for unit in units]
    inputs = list(
        dict.fromkeys(net for unit in units for net, _ in unit.inputs if net not in (*own, *REFERENCES, "0"))
    )
    outputs = [net for net in own if net in shared]
    part = Part(name, *owner, {net: net for net in (*inputs, *outputs)})
    part.notes = describe([each for each in patch.formulas if each.owner == owner], owner[1])
    part.notes.append(f"in: {' '.join(inputs) or 'nothing'}   out: {' '.join(outputs) or 'nothing'}")
    return part


def _noted(devices: list[Device], unit: Unit, patch: Patch, system: System) -> list[Device]:
    devices[0].note = machine_equation(unit, patch.machine.range)
    if unit.quantity and unit.kind != "inverter":
        symbol, size = system.display_unit(unit.quantity)
        amounts = {"1 V": unit.per_volt} | ({"0 V": unit.level} if unit.level else {})
        scale = ", ".join(
            f"{volts} = {value / size:.6g} {symbol}".strip() for volts, value in amounts.items()
        )
        devices[0].note += f"   [{scale}]"
    return devices


def _inner_guards(
    devices: list[Device], unit: Unit, part: str, full: float, circuit: Computer
) -> Iterator[Guard]:
    """Where the chips of a bench unit saturate. A comparator's amplifier is meant to."""
    machine = circuit.patch.machine
    for device in devices:
        if device.value == "ad633" and device.nodes[-1] != unit.name:
            yield _overload_guard(unit, f"{part}.{device.nodes[-1]}", full, machine)
        elif device.value in OP_AMPS and device.name != f"X{unit.name}_test":
            if circuit.system.simulation.op_amp_in_use:
                yield junction_guard(f"{part}.{device.name.lower()}", unit.label)
            else:
                # Inside the model, because a heavy load stops the output early.
                yield _overload_guard(unit, f"{part}.{device.name.lower()}.xamp.pole", SWING, machine)


def _overload_guard(unit: Unit, vector: str, limit: float, machine: Machine) -> Guard:
    return Guard(
        vector,
        -limit,
        limit,
        f"amplifier {unit.label}",
        f"saturates at {machine.range:g} V",
        f"give it a coarser scale with simulation.scales.{unit.name}, or remove the scale that was set",
    )
