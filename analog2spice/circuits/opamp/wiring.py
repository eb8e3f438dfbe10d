"""Units wired from resistors, capacitors and the subcircuits in models/."""

import math
import re

from analog2spice.circuits.behavioural import spell
from analog2spice.circuits.opamp.bench import wire_bench
from analog2spice.circuits.opamp.blocks import Block
from analog2spice.circuits.opamp.machines import IDEAL, Machine, error_of
from analog2spice.circuits.opamp.patch import Unit
from analog2spice.circuits.opamp.that import wire_that
from analog2spice.circuits.opamp.values import capacitor_for
from analog2spice.rounding import power_of_ten
from analog2spice.spice.circuit import Device
from analog2spice.spice.syntax import number, pairs

_RESISTOR = 1e6
_LEAST_FARADS = 1e-11
# From 1958.lib: a day's drift of a K2-W in volts, alone and with a K2-P, and half of a K5-M's 0.1 %.
_DRIFT, _STABILISED_DRIFT, _MULTIPLIER_ERROR = 0.05, 5e-4, 5e-4
# What wiring adds to a unit's name to name the nets and devices inside it.
_INNER = re.compile(r"_(sj|in|ic|x|y|core|test|logic|minus|null\d*|mode|switch|[wpd]\d+|[wp]set)(?=_|$)")


def keep_names_apart(blocks: list[Block]) -> None:
    """Rename a block, such as the flow in pipe "main in", whose name is also one inside another unit."""
    names = {block.name for block in blocks}
    for block in blocks:
        if any(block.name[: ending.start()] in names for ending in _INNER.finditer(block.name)):
            block.name += "_"


def is_stabilised(unit: Unit) -> bool:
    """Whether a 1958 unit gets a chopper. A multiplier has no amplifier that could take one."""
    return unit.nulled and unit.kind not in ("multiplier", "divider", "source")


def wire(unit: Unit, machine: Machine, ideal: bool = False) -> list[Device]:
    """The devices of one unit, or of an `ideal` one in its place.

    The last is the one that bears its name and drives its output.
    """
    real = machine.is_real and not ideal
    if real and machine.is_panel:
        return wire_that(unit, machine.range)
    if schedule := unit.schedule:
        level = f"DC {number(schedule.values[0])}"
        if not schedule.is_constant:
            level = f"PWL({pairs(zip(schedule.times, schedule.values, strict=True))})"
        if not (real and machine.name == "bench" and schedule.is_constant and schedule.values[0]):
            return [Device(f"V{unit.name}", (unit.name, "0"), level)]
    if real and machine.name == "bench":
        return wire_bench(unit, machine.range)
    *others, package = devices = _packaged(unit, real)
    multiplies = unit.kind in ("multiplier", "signed_square", "divider")
    if not real:
        if multiplies and machine.range != IDEAL.range:
            package.parameters["range"] = machine.range
        return devices
    package.value = f"{package.value}_1958"
    if multiplies:
        package.parameters["error"] = math.copysign(_MULTIPLIER_ERROR, error_of(unit.name))
    else:
        drift = _STABILISED_DRIFT if is_stabilised(unit) else _DRIFT
        package.parameters["vos"] = round(drift * error_of(unit.name), 5)
    if unit.kind == "amplifier":
        # Round a loop of lagging amplifiers, so much gain would oscillate without a capacitor.
        farads = max(gain for _, gain in unit.inputs) / _RESISTOR / machine.fastest
        others.append(Device(f"C{unit.name}", package.nodes, float(f"{farads:.1g}")))
    return [*others, package]


def _packaged(unit: Unit, real: bool) -> list[Device]:
    name, nets = unit.name, [net for net, _ in unit.inputs]
    match unit.kind:
        case "amplifier" if not real:
            ohms = _RESISTOR * power_of_ten(max((gain for _, gain in unit.inputs), default=1.0))
            return _summing(unit, "amplifier", ohms, {"rf": ohms} | unit.settings)
        case "summer" | "amplifier":
            return _summing(unit, "summer", _RESISTOR, {"rf": _RESISTOR})
        case "integrator" | "implicit":
            capacitor = capacitor_for(max((gain for _, gain in unit.inputs), default=1.0), _LEAST_FARADS)
            return _summing(unit, "integrator", 1 / capacitor, {"c": capacitor} | unit.settings)
        case "function_generator":
            assert unit.shape is not None
            x, y = f"{name}_x", f"{name}_y"
            curve = spell(unit.shape, lambda leaf: f"v({x})" if leaf.is_variable else None)
            if real:
                curve = f"pwl(v({x}), {pairs(unit.corners, ', ')})"
            return [
                Device(f"B{name}", (y, "0"), f"V = {curve}"),
                Device(f"X{name}", (*nets, name, x, y), unit.kind),
            ]
    return [Device(f"X{name}", (*nets, name), unit.kind, dict(unit.settings))]


def _summing(unit: Unit, model: str, ohms_at_unit_gain: float, parameters: dict[str, float]) -> list[Device]:
    junction = f"{unit.name}_sj"
    resistors = [
        Device(f"R{unit.name}_{number}", (net, junction), ohms_at_unit_gain / gain)
        for number, (net, gain) in enumerate(unit.inputs, start=1)
    ]
    return [*resistors, Device(f"X{unit.name}", (junction, unit.name), model, parameters)]
