"""Each kind of unit, patched from the elements on the panel of The Analog Thing."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable

from analog2spice.circuits.opamp.bench import multiplier_errors
from analog2spice.circuits.opamp.machines import error_of
from analog2spice.circuits.opamp.patch import Patch, Unit
from analog2spice.circuits.opamp.stages import Inputs
from analog2spice.circuits.opamp.switching import SLOPE, SUDDEN
from analog2spice.errors import InputError
from analog2spice.spice.circuit import Device
from analog2spice.wording import listed

# By label: how many of each element one machine has, and what they are called.
ELEMENTS = {
    "INT": (5, "integrator"),
    "SUM": (4, "summer"),
    "INV": (4, "inverter"),
    "MUL": (2, "multiplier"),
    "CMP": (2, "comparator"),
    "COEFF": (8, "potentiometer"),
}
# The element that each subcircuit of that.lib stands for.
_LABELS = {f"that_{name}": label for label, (_, name) in ELEMENTS.items()} | {"that_open_amplifier": "SUM"}
# The input jacks of each weight. Behind a jack of weight 1 is a megohm.
JACKS = {"INT": {1: 3, 10: 2}, "SUM": {1: 4, 10: 3}}
UNIT_OHMS = 1e6
FAST_FARADS, SLOW_FARADS = 1e-9, 1e-7
_WAYS_ROUND = {
    ("a function_generator", "pipe"): " (with darcy or resistance a pipe needs none)",
    ("a function_generator", "air_chamber"): " (with exponent = 1 it needs none)",
}
# The panel meter shows a setting to three decimals.
_DECIMALS = 3
# This repeats the default in that.lib.
_OFFSET = 3e-3


def wire_that(unit: Unit, full: float) -> list[Device]:
    """A kind of unit that the machine lacks gets a device all the same, which `check_fit` refuses."""
    name, nets = unit.name, [net for net, _ in unit.inputs]
    devices: list[Device] = []
    junction, offset = f"{name}_sj", {"vos": math.copysign(_OFFSET, error_of(name))}

    def through(label: object, net: str, share: float) -> str:
        """The net that carries a share of `net`: a potentiometer's wiper, if it takes one."""
        setting = round(share, _DECIMALS)
        if net == "0" or setting in (0, 1):
            return net if setting else "0"
        devices.append(
            Device(f"X{name}_p{label}", (net, f"{name}_w{label}"), "that_potentiometer", {"setting": setting})
        )
        return f"{name}_w{label}"

    def constant(label: str, volts: float) -> str:
        return through(label, "ref_pos" if volts > 0 else "ref_neg", abs(volts) / full)

    def sum_of(inputs: Inputs, element: str) -> None:
        free = Counter(JACKS[element])
        # The weakest get the jacks of weight 1, where their settings are finest.
        for number, (net, weight) in sorted(enumerate(inputs, start=1), key=lambda item: item[1][1]):
            jack = 1 if round(weight, _DECIMALS) <= 1 and free[1] else 10
            if (wiper := through(number, net, weight / jack)) != "0":
                free[jack] -= 1
                devices.append(Device(f"R{name}_{number}", (wiper, junction), UNIT_OHMS / jack))

    match unit.kind:
        case "integrator" | "implicit" | "amplifier":
            gains = _per_second(unit)
            farads = SLOW_FARADS if max(gains, default=0) * UNIT_OHMS * SLOW_FARADS < 10.001 else FAST_FARADS
            sum_of([(net, gain * UNIT_OHMS * farads) for net, gain in zip(nets, gains, strict=True)], "INT")
            start = unit.settings["guess" if unit.kind == "amplifier" else "start"]
            settings = {"c": farads, "start": round(start / full, _DECIMALS) * full} | offset
            last = Device(f"X{name}", (junction, constant("set", -start), name), "that_integrator", settings)
        case "summer" | "inverter" if len(nets) == 1 and round(unit.inputs[0][1], _DECIMALS) <= 1:
            last = Device(f"X{name}", (through(1, *unit.inputs[0]), name), "that_inverter", offset)
        case "summer":
            sum_of(unit.inputs, "SUM")
            last = Device(f"X{name}", (junction, name), "that_summer", offset)
        case "multiplier":
            last = _multiplier(name, *nets)
        case "divider":
            devices.append(_multiplier(f"{name}_core", name, nets[1]))
            sum_of([(nets[0], abs(unit.settings["gain"])), (f"{name}_core", 1.0)], "SUM")
            last = Device(f"X{name}", (junction, name), "that_open_amplifier", offset)
        case "comparator":
            threshold = constant("1", -unit.settings.get("threshold", 0.0))
            above = through(2, nets[1], unit.settings["gain_a"])
            below = through(3, nets[2], unit.settings["gain_b"])
            last = Device(f"X{name}", (nets[0], threshold, above, below, name), "that_comparator")
        case _:
            last = Device(f"X{name}", (*nets, name), f"that_{unit.kind}")
    return [*devices, last]


def _per_second(unit: Unit) -> list[float]:
    """A fast integrator stands in for an amplifier of high gain: it too holds its inputs' sum at zero."""
    gains = [gain for _, gain in unit.inputs]
    if unit.kind != "amplifier":
        return gains
    return [gain / max(gains) / (UNIT_OHMS * FAST_FARADS) for gain in gains]


def _multiplier(name: str, x: str, y: str) -> Device:
    return Device(f"X{name}", (x, y, name), "that_multiplier", multiplier_errors(name))


def panel_labels(devices: Iterable[Device]) -> dict[str, str]:
    """The element, such as "INT 2", of each device by name. Spare summers serve as further inverters."""
    used: Counter[str] = Counter()
    labels = {}
    for device in devices:
        if label := _LABELS.get(str(device.value)):
            label = "SUM" if label == "INV" and used["INV"] == ELEMENTS["INV"][0] else label
            used[label] += 1
            labels[device.name] = f"{label} {used[label]}"
    return labels


def check_fit(patch: Patch, devices: list[Device]) -> None:
    """Refuse a patch that one machine cannot hold, and say what it would take."""
    needs = Counter(_LABELS[str(device.value)] for device in devices if device.value in _LABELS)
    shares = [needs[label] / count for label, (count, _) in ELEMENTS.items() if label != "INV"]
    shares.append((needs["SUM"] + needs["INV"]) / (ELEMENTS["SUM"][0] + ELEMENTS["INV"][0]))
    machines, lacking = math.ceil(max(shares)), _lacking(patch, devices)
    if machines <= 1 and not lacking:
        return
    account = ", ".join(
        f"{needs[label]} {name}{'s' * (needs[label] != 1)} ({count})"
        for label, (count, name) in ELEMENTS.items()
        if needs[label]
    )
    size = f"{machines} machines, chained as master and minions" if machines > 1 else "1 machine"
    stock = f" It needs, with one machine's stock in brackets, {account}. That takes {size}."
    besides = (
        f" It {'also ' * bool(account)}needs what the machine lacks: {'; '.join(lacking)}." if lacking else ""
    )
    ramps = any(unit.name.startswith(f"{SLOPE}_") for unit in patch.units)
    hint = f" A change within {100 * SUDDEN:g} % of the run takes fewer units than a slow one." * ramps
    raise InputError(
        f"this system does not fit one Analog Thing.{stock if account else ''}{besides}{hint} "
        "Simplify it, or use --parts bench"
    )


def _lacking(patch: Patch, devices: list[Device]) -> list[str]:
    models = {device.name: str(device.value) for device in devices}
    tens = Counter(device.nodes[1] for device in devices if device.value == UNIT_OHMS / 10)
    wants: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for unit in patch.units:
        label, (kind, element) = _LABELS.get(models[f"X{unit.name}"]), unit.owner
        if label is None:
            wants[f"a {unit.kind}", kind][element] = None
        elif label in JACKS and tens[f"{unit.name}_sj"] > JACKS[label][10]:
            wants["more input jacks of weight 10", kind][element] = None
    return [
        f"{what} for {kind} ".replace("_", " ") + listed(list(elements)) + _WAYS_ROUND.get((what, kind), "")
        for (what, kind), elements in wants.items()
    ]
