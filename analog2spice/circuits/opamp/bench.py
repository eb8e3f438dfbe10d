"""Each kind of unit, built from op-amp stages, diodes, switches and AD633 multipliers."""

import math
from itertools import pairwise

from analog2spice.circuits.opamp import stages
from analog2spice.circuits.opamp.machines import error_of
from analog2spice.circuits.opamp.patch import Unit
from analog2spice.circuits.opamp.segments import Corners
from analog2spice.circuits.opamp.stages import Inputs, summing
from analog2spice.spice.circuit import Device

# From bench.lib.
_MULTIPLIER_ERRORS = {"error": 0.0025, "bow": 0.004, "zero": 5e-3}
TRIMMED_ZERO = 1e-3
# A constant below this share of the range is less than a potentiometer can be set to.
_NOTHING = 1e-6
# The share of the range that a half-wave stage may fill; its amplifier is a diode's drop further out.
_HALF_WAVE_USE = 0.9


def wire_bench(unit: Unit, full: float) -> list[Device]:
    """`full` is the machine's range, and the voltage of its references."""
    devices = _devices(unit, full)
    for device in devices if unit.nulled else ():
        if device.value == "tl072":
            device.value = "tl071"
            device.parameters["vos"] = math.copysign(stages.OP_AMPS["tl071"], device.parameters["vos"])
        elif device.value == "ad633":
            device.parameters["zero"] = math.copysign(TRIMMED_ZERO, device.parameters["zero"])
    return devices


def _devices(unit: Unit, full: float) -> list[Device]:
    name = unit.name
    match unit.kind:
        case "source":
            assert unit.schedule
            return summing(name, _constant(-unit.schedule.values[0], full))
        case "integrator" | "implicit":
            start = unit.settings["start"]
            return stages.integrating(name, unit.inputs, _constant(-start, full), start)
        case "amplifier":
            return stages.balancing(name, unit.inputs)
        case "multiplier":
            (x, _), (y, _) = unit.inputs
            return _product(unit, (x, "0"), y)
        case "signed_square":
            ((x, _),), size = unit.inputs, f"{name}_x"
            return [*stages.both_halves(size, x), *_product(unit, (f"{size}_high", f"{size}_low"), x)]
        case "divider":
            return _divider(unit)
        case "comparator":
            return _comparator(unit)
        case "absolute" | "limiter" | "function_generator":
            return _bent(unit, unit.corners or _corners(unit, full), full)
    return summing(name, unit.inputs)


def _constant(volts: float, full_range: float) -> Inputs:
    share = abs(volts) / full_range
    return [("ref_pos" if volts > 0 else "ref_neg", share)] if share > _NOTHING else []


def multiplier_errors(name: str) -> dict[str, float]:
    """Those of an AD633 with no null trimmers."""
    return {key: math.copysign(size, error_of(name + key)) for key, size in _MULTIPLIER_ERRORS.items()}


def _ad633(name: str, x: tuple[str, str], y: str, upright: bool = True) -> Device:
    """`x` is the pair of nets whose difference it multiplies."""
    return Device(f"X{name}", (*(x if upright else x[::-1]), y, name), "ad633", multiplier_errors(name))


def _product(unit: Unit, x: tuple[str, str], y: str) -> list[Device]:
    gain, core = unit.settings["gain"], f"{unit.name}_core"
    if abs(gain) == 1:
        return [_ad633(unit.name, x, y, gain > 0)]
    return [_ad633(core, x, y, gain < 0), *summing(unit.name, [(core, abs(gain))])]


def _divider(unit: Unit) -> list[Device]:
    """A multiplier as an amplifier's feedback. The loop gain falls with the divisor, so it is nulled."""
    (x, _), (y, _) = unit.inputs
    name, gain = unit.name, unit.settings["gain"]
    junction, core, minus = f"{name}_sj", f"{name}_core", f"{name}_minus"
    inputs = [(minus if gain > 0 else x, abs(gain))]
    ohms = stages.feedback_ohms(inputs)
    return [
        *(summing(minus, [(x, 1.0)]) if gain > 0 else []),
        *stages.feeds(name, inputs, junction, ohms),
        _ad633(core, (name, "0"), y),
        Device(f"R{name}_f", (junction, core), ohms),
        stages.op_amp(name, ("0", junction, name), nulled=True),
    ]


def _comparator(unit: Unit) -> list[Device]:
    """An amplifier without feedback throws a switch; a diode keeps the switch's logic input above ground."""
    name, (test, *nets) = unit.name, [net for net, _ in unit.inputs]
    verdict, logic, minus = f"{name}_test", f"{name}_logic", f"{name}_minus"
    inputs = [(net, unit.settings[f"gain_{side}"]) for net, side in zip(nets, "ab", strict=True)]
    ohms, contacts = stages.feedback_ohms(inputs), []
    devices = [
        stages.op_amp(verdict, (test, "0", verdict), nulled=False),
        Device(f"R{logic}", (verdict, logic), 1e4),
        Device(f"D{logic}", ("0", logic), stages.DIODE),
    ]
    for number, ((net, gain), side) in enumerate(zip(inputs, "ab", strict=True), start=1):
        contacts.append(f"{minus}_{side}")
        if net != "0":
            devices += stages.feed(minus, number, net, contacts[-1], ohms / gain - stages.SWITCH_OHMS)
    devices.append(Device(f"X{name}_switch", (logic, *contacts, f"{minus}_sj"), "changeover"))
    return [*devices, *summing(minus, inputs)[-2:], *summing(name, [(minus, 1.0)])]


def _corners(unit: Unit, full_range: float) -> Corners:
    """A rectifier's or a limiter's straight lines, out to the inputs that it is expected to meet."""
    gain, settings = unit.settings["gain"], unit.settings
    if unit.kind == "absolute":
        reach = max(*map(abs, unit.span), 0.1 * full_range) / abs(gain)
        return (-reach, gain * reach), (0.0, 0.0), (reach, gain * reach)
    ends = [settings.get("low", unit.span[0]), settings.get("high", unit.span[1])]
    if ends[1] - ends[0] < 0.1 * full_range and not {"low", "high"} <= set(settings):
        ends = (
            [ends[0], ends[0] + 0.1 * full_range]
            if "low" in settings
            else [ends[1] - 0.1 * full_range, ends[1]]
        )
    corners = [(end / gain, end) for end in ends]
    before = [(corners[0][0] - full_range, ends[0])] if "low" in settings else []
    after = [(corners[1][0] + full_range, ends[1])] if "high" in settings else []
    return (*before, *corners, *after)


def _bent(unit: Unit, corners: Corners, full_range: float) -> list[Device]:
    """Straight segments: a summer of the flattest one, and of a half-wave stage for each corner.

    The stages conduct outwards from the flattest segment, so that few large terms have to cancel.
    """
    name, ((net, _),), minus = unit.name, unit.inputs, f"{unit.name}_minus"
    slopes = [(y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(corners)]
    # Of two segments equally flat, the falling one needs no inverter.
    base = min(range(len(slopes)), key=lambda index: (round(abs(slopes[index]), 9), slopes[index]))
    devices, terms, wants_minus = [], [], slopes[base] > _NOTHING
    if abs(slopes[base]) > _NOTHING:
        terms.append((minus if wants_minus else net, abs(slopes[base])))
    for number, (before, after) in enumerate(pairwise(slopes), start=1):
        corner, bend, rightwards = corners[number][0], after - before, number > base
        gain = _half_wave_gain(abs(bend), abs(corners[-1 if rightwards else 0][0] - corner), full_range)
        direct = rightwards == (bend > 0)
        wants_minus |= not direct
        inputs = [
            (net if direct else minus, gain),
            *_constant((-gain if direct else gain) * corner, full_range),
        ]
        devices += stages.half_wave(f"{name}_d{number}", inputs, positive=bend < 0)
        terms.append((f"{name}_d{number}", abs(bend) / gain))
    terms += _constant(slopes[base] * corners[base][0] - corners[base][1], full_range)
    return [*(summing(minus, [(net, 1.0)]) if wants_minus else []), *devices, *summing(name, terms)]


def _half_wave_gain(bend: float, travel: float, full_range: float) -> float:
    """As much of the change of slope as stays in range; otherwise a gain that needs no potentiometer."""
    most = _HALF_WAVE_USE * full_range / travel
    if 1 < bend <= most:
        return bend
    return next((gain for gain in (10, 5, 2, 1, 0.5) if gain <= min(most, max(bend, 1))), 0.25)
