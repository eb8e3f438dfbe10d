"""A user's op-amp model, in the place of every amplifier of the bench computer."""

import math
from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.opamp.machines import error_of
from analog2spice.circuits.opamp.stages import OP_AMPS
from analog2spice.readers.own_circuits import OwnCircuit
from analog2spice.spice.circuit import Device, Guard
from analog2spice.spice.syntax import comment, fold
from analog2spice.system.own_spice import OpAmp
from analog2spice.system.settings import Simulation

CHECK_THE_MODEL = (
    "check that the pins of simulation.op_amp are in+, in-, V+, V-, out, and that it swings 10 V"
)
_STAND_IN, _FILE = "own_op_amp", "file_of_op_amp"
# The rails that bench.lib implies, in volts.
_SUPPLY = 15
# A working amplifier holds its inputs within millivolts. At this many volts a bipolar pair is fully switched.
_JUNCTION = 0.1
# Seconds. A 741 slews across the whole range in 40 µs, which is no fault, and a run lasts a second or more.
_AVERAGED_OVER = 1e-3


def unused_op_amp(settings: Simulation) -> list[str]:
    """A warning, where the computer is of other parts."""
    unused = settings.op_amp and not settings.op_amp_in_use
    return ["simulation.op_amp is used only in the bench computer; add --parts bench"] if unused else []


def junction_guard(instance: str, label: str) -> Guard:
    """Nothing is known of the model's insides, but it has left its linear range once its inputs part."""
    problem = "saturates, or is too slow to hold its summing junction at ground,"
    return Guard(f"{instance}.apart", -_JUNCTION, _JUNCTION, f"amplifier {label}", problem, CHECK_THE_MODEL)


def with_own_op_amp(circuit: Analog, model: OpAmp) -> Analog:
    """The circuit as its netlist has it."""
    pins, origin = ["plus", "minus", "high", "low", "out"], comment(model.file or "the system file")
    own = OwnCircuit(model.key, model, model.key)
    copies = sum(device.value in OP_AMPS for part in circuit.parts for device in part.devices)
    own.check_limits(len(circuit.vectors), circuit.analysis.stop or 0.0, copies)
    definition = [
        f"* ---- Every amplifier is the user's own {comment(model.name)}, from {origin}",
        *map(fold, own.wrapped(_FILE, pins)),
        "* vos is an offset beyond the model's own.",
        f".subckt {_STAND_IN} plus minus out vos=0",
        f"Vhigh high 0 {_SUPPLY}",
        f"Vlow low 0 {-_SUPPLY}",
        "Voffset shifted plus {vos}",
        f"Xfile shifted minus high low out {_FILE}",
        "* Only a meter: the voltage between the inputs, without the brief pulses of slewing.",
        "Gapart 0 apart plus minus 1u",
        "Rapart apart 0 1Meg",
        f"Capart apart 0 {_AVERAGED_OVER / 1e6:g}",
        f".ends {_STAND_IN}",
    ]
    parts = [replace(part, devices=[*map(_stand_in, part.devices)]) for part in circuit.parts]
    description = [*circuit.description, f"The user's own {model.name} stands in the place of each TL07x."]
    return replace(circuit, parts=parts, preamble=[*circuit.preamble, *definition], description=description)


def _stand_in(device: Device) -> Device:
    """The offset of the TL07x goes with it, and any that a tolerance run has added stays."""
    if not isinstance(device.value, str) or device.value not in OP_AMPS:
        return device
    added = device.parameters["vos"] - math.copysign(OP_AMPS[device.value], error_of(device.name[1:]))
    return replace(device, value=_STAND_IN, parameters={"vos": added} if added else {})
