"""Lines of SPICE rewritten for a power-up: sources ramp to what they are at time zero, and stay there."""

import re
from dataclasses import replace

from analog2spice.spice.circuit import Device

# Seconds. Steps this short follow an op-amp's own pole, so that positive feedback takes it to a rail.
SUPPLY_RAMP = 1e-5
# The net that rises from 0 to 1 V as the loop is closed, and the seconds that this takes.
POWER, RAMP = "power_up", 0.1
# The parameter that holds the seconds already gone when a run takes over from one that failed.
ELAPSED = "power_up_elapsed"
# Siemens, with which a net is held at a voltage.
_HOLDING = 1e3
_VALUE = r"\{[^}]*\}|'[^']*'|[^\s(),]+"
_WAVEFORM = re.compile(r"\b(pwl|pulse|exp|sine?|sffm)\b(?=[\s(])(.*)", re.IGNORECASE)
_BEHAVIOURAL = re.compile(r"v\s*=|(table|value|vol)\s*[={]", re.IGNORECASE)


def ramp_to(value: str, seconds: float = RAMP) -> str:
    return f"PWL({{-{ELAPSED}}} 0 {{{seconds:g} - {ELAPSED}}} {value})"


def stopped(device: Device) -> Device:
    """One of our own devices, as it is at time zero. In the shortest steps, inertia would give huge heads."""
    if device.name[0] == "L":
        return Device(f"V{device.name}", device.nodes, "DC 0")
    if not isinstance(device.value, str):
        return device
    if device.name[0] in "VI":
        return replace(device, value=f"DC {_first_value(device.value)}")
    return replace(device, value=at_time_zero(device.value))


def at_time_zero(formula: str) -> str:
    """ngspice's pwl() crashes on a constant, so the zero that stands for the time is a voltage."""
    return re.sub(r"(?<![\w.])(?<!\bv\()time\b", f"(0*v({POWER}))", formula, flags=re.IGNORECASE)


def switched_on(card: str, holds: bool) -> list[str]:
    """The cards that take the place of one of a user's. `holds` says whether an .ic counts."""
    name, plus, minus, rest = [*card.split(maxsplit=3), "", "", ""][:4]
    keyword, ends = name.lower(), f"{name} {plus} {minus}"
    if keyword == ".ic":
        held = re.findall(rf"v\s*\(\s*(\S+?)\s*\)\s*=\s*({_VALUE})", card, re.IGNORECASE)
        return [_holding(net, volts) for net, volts in dict(held).items() if holds]
    if keyword[0] in "vi":
        return [f"{ends} {ramp_to(_first_value(rest), SUPPLY_RAMP)}"]
    if keyword[0] in "be" and _BEHAVIOURAL.match(rest):
        return _with_a_pole(name, plus, minus, at_time_zero(rest))
    if keyword[0] in "cl":
        rest = re.sub(rf"\bic\s*=\s*({_VALUE})", "", rest, flags=re.IGNORECASE)
    if keyword[0] == "c":
        uncharged = f"B{name}_{POWER} {plus} {minus} I = v({POWER}) > 0 ? 0 : v({plus}) - v({minus})"
        return [f"{ends} {at_time_zero(rest)}", uncharged]
    if keyword[0] in "bglr":
        return [f"{ends} {at_time_zero(rest)}"]
    return [] if keyword == ".nodeset" else [at_time_zero(card) if keyword == ".func" else card]


def _holding(net: str, volts: str) -> str:
    return f"B{POWER}_{net} {net} 0 I = {_HOLDING:g}*(v({net}) - v({POWER})*({volts}))"


def _first_value(source: str) -> str:
    """That of an independent source, from what follows its nets."""
    if (waveform := _WAVEFORM.search(source)) and len(values := re.findall(_VALUE, waveform[2])) > 1:
        return str(values[waveform[1].lower() == "pwl"])
    first: str = [*re.findall(_VALUE, re.sub(r"^dc\b\s*=?", "", source, flags=re.IGNORECASE)), "0"][0]
    return "0" if first.lower() == "ac" else first


def _with_a_pole(name: str, plus: str, minus: str, formula: str) -> list[str]:
    """Newton's method throws an amplifier that has no pole from rail to rail, however short the step."""
    quick, slow = f"{name}_{POWER}_in", f"{name}_{POWER}_out"
    follower = f"V = v({slow})" if name[0] in "Bb" else f"{slow} 0 1"
    lag = [f"G{slow} 0 {slow} {quick} {slow} 1", f"C{slow} {slow} 0 {RAMP}"]
    return [f"{quick} {quick} 0 {formula}", *lag, f"{name} {plus} {minus} {follower}"]
