"""The tube circuit: the direct circuit, with each pipe's friction made by a triode and its own mask."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.build import build_direct
from analog2spice.circuits.direct.writer import PartWriter
from analog2spice.circuits.own_circuits import CAPACITOR
from analog2spice.circuits.tube import short_stage
from analog2spice.circuits.tube.coupling import Guess, couple, hold_while_cold
from analog2spice.circuits.tube.ranging import friction_key, write_friction_formula
from analog2spice.circuits.tube.stage import Stage, TubeCircuit, prepare, write_stage
from analog2spice.circuits.tube.swing import (
    BUCKING_VOLTS,
    CAREFUL,
    PLATE_SWING,
    QUICK,
    STANDING_CURRENT,
    full_flow,
    two_way_setting,
)
from analog2spice.system.laws.evaluation import Array, as_function
from analog2spice.system.laws.expressions import Expr
from analog2spice.system.laws.law import FLOW
from analog2spice.system.model import Model
from analog2spice.system.signals import parsed

# Several times the error of the masks, where the run is expected.
_TOLERANCE = 4e-4
# In Newton iterations.
_WARM_UP = 4
# In a large network: as many as the schematics show.
_WRITTEN_IN_FULL = 12
_DESCRIPTION = [
    "The direct analog, with each pipe's friction made by a 6G6 triode. Outside the tubes, head is voltage "
    "and flow is current, as in the scale table. Parameters are in SI.",
    f"Each tube idles at {1000 * STANDING_CURRENT:g} mA and {BUCKING_VOLTS:g} V. The flow adds to its "
    "current, a photoformer sets its grid from that current, and its plate voltage, less a bucking battery, "
    "is the head lost.",
    "To see that the tubes decide the answer, change mu in triode_6g6, or mask_shift on a photoformer.",
]


def build_tube(model: Model, trial: Mapping[str, Array]) -> Analog:
    """`trial` holds the ranging circuit's traces. A shut, frictionless or placeholder pipe gets no tube."""
    frictions = Counter(key.element for key in parsed(trial) if key.kind.startswith("friction."))
    context = model.context
    # A pipe that passes less than this is a placeholder, with less flow than round-off in any tube.
    trickle = context.leak * context.typical_flow
    seen = Counter[str]()
    unit, size = model.system.display_unit("flow")
    stages: list[Stage] = []

    def make_friction(writer: PartWriter, start: str, end: str, loss: Expr, tag: str) -> None:
        pipe = writer.part.element
        flows = trial[friction_key(pipe, tag)]
        seen[pipe] += 1
        label = pipe if frictions[pipe] == 1 else f"{pipe} ({seen[pipe]} of {frictions[pipe]})"
        law = as_function(loss)

        def loss_at(flows: Array) -> Array:
            return np.asarray(law({FLOW.name: flows}))

        if abs(loss_at(np.array(trickle))) > context.typical_head:
            write_friction_formula(writer, start, end, loss, tag)
            return
        full, in_full = full_flow(loss_at, flows, context), not writer.flat or len(stages) < _WRITTEN_IN_FULL
        caption = f"−{full / size:.4g} to {full / size:.4g} {unit}"
        setting = two_way_setting(pipe, loss_at, full, flows, caption, CAREFUL if in_full else QUICK)
        if setting is None:
            writer.add(f"Vfrictionless{tag}", (start, end), "DC 0", "no friction, so no tube")
            return
        slope = float(f"{PLATE_SWING * setting.head_per_volt / full:.2g}")
        guess = Guess(full, float(flows[0]), float(loss_at(flows[0])), slope)
        if in_full:
            couple(writer, start, end, tag, setting, full)
            hold_while_cold(writer, end, tag, setting, guess)
            stages.append(write_stage(writer, setting, tag, label, "turns the plate current into a voltage"))
        else:
            stages.append(short_stage.write_short_stage(writer, (start, end), tag, label, setting, guess))

    circuit = build_direct(model, make_friction=make_friction)
    circuit.kind, circuit.description[:1] = "tube", _DESCRIPTION
    if not stages:
        circuit.warnings.append("No open pipe has friction, so the circuit holds no tube")
        return circuit
    if circuit.is_flat and len(stages) > _WRITTEN_IN_FULL:
        circuit.description.append(short_stage.DESCRIPTION)
    # The tubes wait until the homotopy has brought the rest of the network into place.
    prepare(circuit, iterations=_WARM_UP, wait_for="homotopy_level")
    _allow_for_round_off(circuit.analysis.options)
    _wait_for_new_pivots(circuit)
    _start_own_circuits(circuit, trial)
    circuit.tolerance = _TOLERANCE
    return TubeCircuit(**vars(circuit), stages=stages)


def _start_own_circuits(circuit: Analog, trial: Mapping[str, Array]) -> None:
    """A user's amplifier sets out from where the ranging run had it, since gmin stepping upsets the tubes."""
    for key, probe in circuit.probes.items() if circuit.system.subcircuit else ():
        if key.startswith((CAPACITOR, "output:")) and probe.vector:
            circuit.nodesets[probe.vector] = float(trial[key][0])


def _wait_for_new_pivots(circuit: Analog) -> None:
    """A large network gets new pivots only if it is slow to converge; the warm-up is no sign of that."""
    for index, device in enumerate(circuit.devices):
        if patience := device.parameters.get("patience"):
            circuit.devices[index] = replace(device, parameters={"patience": patience + _WARM_UP + 2})


def _allow_for_round_off(options: dict[str, str | float]) -> None:
    """A loss is a small difference of two large voltages, so it carries more round-off than a formula does.

    Newton's tolerances are widened, to well within the masks' accuracy; that of the time step stays.
    """
    for name, factor in (("reltol", 10), ("vntol", 10), ("abstol", 100), ("trtol", 0.1)):
        if name in options:
            options[name] = float(options[name]) * factor
    # A stricter choice of pivots passes over those within each tube, and fills a large network's matrix.
    options["pivrel"] = min(float(options.get("pivrel", 1)), 1e-3)
