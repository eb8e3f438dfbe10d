"""The inverting op-amp stages of which every bench unit is made. A stage is named after its output."""

import math

from analog2spice.circuits.opamp.machines import error_of
from analog2spice.circuits.opamp.values import (
    E96,
    LEAST_OHMS,
    MOST_OHMS,
    POT_OHMS,
    capacitor_for,
    resistor_and_setting,
)
from analog2spice.errors import InputError
from analog2spice.spice.circuit import Device
from analog2spice.spice.syntax import number

Inputs = list[tuple[str, float]]

RUN = "run"
DIODE = "d1n4148"
# From bench.lib: each op-amp's offset, where its model stops being linear, and a closed switch.
OP_AMPS = {"tl072": 1e-3, "tl071": 1e-4}
SWING = 13.8
SWITCH_OHMS = 25.0
# An amplifier that multiplies its own offset by more than this is worth a null trimmer.
_NULL_ABOVE = 4.0
_LEAST_FARADS = 1e-9
# The least feedback resistor, with which an input hardly loads its source.
_USUAL_OHMS = 1e5
# Low enough that the AD633's bias current of a microampere or so drops only millivolts in it.
_RECTIFIER_OHMS = 1e4


def op_amp(name: str, nodes: tuple[str, str, str], nulled: bool, **more: float) -> Device:
    model = "tl071" if nulled else "tl072"
    return Device(f"X{name}", nodes, model, {"vos": math.copysign(OP_AMPS[model], error_of(name))} | more)


def feed(
    stage: str, label: object, net: str, junction: str, ohms: float, trimmed: bool = False
) -> list[Device]:
    """An input that acts as `ohms`: a resistor, behind a potentiometer if need be."""
    if ohms < LEAST_OHMS:
        raise InputError(
            f"amplifier {stage} would need an input resistor of {ohms:.3g} ohms, and bench parts start at "
            f"{LEAST_OHMS:g}; give its output a coarser scale in simulation.scales, or use --parts ideal"
        )
    resistor, setting = resistor_and_setting(ohms, trimmed)
    if setting is None:
        return [Device(f"R{stage}_{label}", (net, junction), resistor)]
    wiper = f"{stage}_w{label}"
    return [
        Device(f"X{stage}_p{label}", (net, wiper), "pot", {"r": POT_OHMS, "setting": setting}),
        Device(f"R{stage}_{label}", (wiper, junction), resistor),
    ]


def feedback_ohms(inputs: Inputs) -> float:
    """Enough that no input loads its source much, and of those the one that takes fewest potentiometers."""
    strongest = max((gain for _, gain in inputs), default=1.0)
    least = _USUAL_OHMS if strongest <= 2 else 1e6 if strongest <= 100 else MOST_OHMS
    return min(
        (ohms for ohms in E96 if least <= ohms <= 2 * least),
        key=lambda ohms: sum(resistor_and_setting(ohms / gain)[1] is not None for _, gain in inputs if gain),
    )


def needs_null(inputs: Inputs) -> bool:
    return 1 + sum(gain for _, gain in inputs) > _NULL_ABOVE


def feeds(stage: str, inputs: Inputs, junction: str, unit_ohms: float, trimmed: bool = False) -> list[Device]:
    """`unit_ohms` is the input resistance that gives a gain of one."""
    return [
        device
        for index, (net, gain) in enumerate(inputs, start=1)
        if net != "0" and gain
        for device in feed(stage, index, net, junction, unit_ohms / gain, trimmed)
    ]


def summing(name: str, inputs: Inputs) -> list[Device]:
    """−Σ gain·input."""
    junction, ohms = f"{name}_sj", feedback_ohms(inputs)
    return [
        *feeds(name, inputs, junction, ohms),
        Device(f"R{name}_f", (junction, name), ohms),
        op_amp(name, ("0", junction, name), needs_null(inputs)),
    ]


def balancing(name: str, inputs: Inputs) -> list[Device]:
    """All of the amplifier's gain, which holds Σ gain·input at zero through the loop around it.

    Round a loop of lagging amplifiers that would oscillate, were it not for the capacitor.
    """
    junction = f"{name}_sj"
    return [
        *feeds(name, inputs, junction, _USUAL_OHMS * max(gain for _, gain in inputs)),
        Device(f"C{name}", (junction, name), _LEAST_FARADS),
        op_amp(name, ("0", junction, name), nulled=True),
    ]


def half_wave(name: str, inputs: Inputs, positive: bool) -> list[Device]:
    """−Σ gain·input while that is positive (or negative), and zero otherwise.

    The diodes are inside the feedback loop, so their forward voltage does not reach the output.
    """
    junction, drive = f"{name}_sj", f"{name}_drive"
    order = 1 if positive else -1
    return [
        *summing(name, inputs)[:-1],
        Device(f"D{name}_1", (drive, name)[::order], DIODE),
        Device(f"D{name}_2", (junction, drive)[::order], DIODE),
        op_amp(name, ("0", junction, drive), needs_null(inputs)),
    ]


def both_halves(name: str, net: str) -> list[Device]:
    """The half waves of −input on the nets `name`_high and `name`_low, whose difference is its size.

    The idle one rests at the summing junction, so it may only feed an input that draws no current.
    """
    junction, drive, high, low = (f"{name}_{ending}" for ending in ("sj", "drive", "high", "low"))
    return [
        Device(f"R{drive}", (net, junction), _RECTIFIER_OHMS),
        Device(f"R{high}", (junction, high), _RECTIFIER_OHMS),
        Device(f"D{high}", (drive, high), DIODE),
        Device(f"R{low}", (junction, low), _RECTIFIER_OHMS),
        Device(f"D{low}", (low, drive), DIODE),
        op_amp(drive, ("0", junction, drive), nulled=False),
    ]


def integrating(name: str, inputs: Inputs, start: Inputs, volts: float) -> list[Device]:
    """In SET the amplifier is a summer of the `start` input, and charges its capacitor. In RUN it integrates.

    Every input has a potentiometer, because no film capacitor is as exact as its resistors.
    `volts` is the output that `start` gives, for a run that skips the operating point.
    """
    junction, running, setting = f"{name}_sj", f"{name}_in", f"{name}_ic"
    farads = capacitor_for(max((gain for _, gain in inputs), default=1.0), _LEAST_FARADS)
    # The switch carries the sum of the currents, so it weakens every input by the same share.
    unit_ohms = 1 / farads - SWITCH_OHMS * sum(gain for _, gain in inputs)
    ohms = feedback_ohms(start)
    return [
        *feeds(name, inputs, running, unit_ohms, trimmed=True),
        *(device for net, gain in start for device in feed(name, "set", net, setting, ohms / gain)),
        Device(f"R{name}_f", (name, setting), ohms),
        Device(f"X{name}_mode", (RUN, running, setting, junction), "changeover"),
        Device(f"C{name}", (junction, name), farads, start=number(-volts)),
        op_amp(name, ("0", junction, name), nulled=False, start=volts),
    ]
