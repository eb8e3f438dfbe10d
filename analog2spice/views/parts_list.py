"""What to buy, wire and set, read off the devices from which the netlist is written."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import pairwise

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.patch import Patch, Unit
from analog2spice.circuits.opamp.values import loaded_ratio
from analog2spice.circuits.opamp.wiring import is_stabilised
from analog2spice.results.output.csv_text import csv_text
from analog2spice.results.output.tables import unit_of
from analog2spice.results.result import Result
from analog2spice.spice.circuit import Device
from analog2spice.system.signals import parse
from analog2spice.views.board import Board, Component, Item
from analog2spice.views.figures import png
from analog2spice.views.that_panel import panel_figure
from analog2spice.views.that_patch import Panel

Rows = list[list[str | float]]
_BILL = ("part", "value", "quantity", "remark", "devices in the netlist")
_UNITS_OF_1958 = {
    "summer": ("linear operator", "K5-U"),
    "inverter": ("linear operator", "K5-U"),
    "integrator": ("linear operator", "K5-U"),
    "multiplier": ("multiplier-divider", "K5-M"),
    "divider": ("multiplier-divider", "K5-M"),
    "absolute": ("absolute value", "K3-V"),
    "limiter": ("bounding unit", "K3-B"),
    "comparator": ("comparator", "with relay"),
    "function_generator": ("function generator", "ten segments"),
}
_STABILISER = "chopper stabiliser", "K2-P", "for the amplifier in each of these units"
_CONTROLS = {"start": "start [V]", "low": "lower bound [V]", "high": "upper bound [V]"}


def files(result: Result) -> dict[str, str | bytes]:
    """The files that ``run -o`` adds for a computer of real parts."""
    if not (circuit := _of_real_parts(result)):
        return {}
    tables = {
        "bill-of-materials.csv": bill_of_materials(result),
        "patch.csv": patch_cords(result),
        "wiring.csv": wiring(result),
        "potentiometers.csv": potentiometers(result),
        "waveforms.csv": _waveforms(circuit),
        "signals.csv": _signals(circuit),
    }
    written: dict[str, str | bytes] = {name: csv_text(rows) for name, rows in tables.items() if rows}
    if circuit.patch.machine.is_panel:
        written["patch.png"] = png(panel_figure(Panel(circuit), circuit.system.title))
    return written


def bill_of_materials(result: Result) -> Rows:
    if circuit := _of_real_parts(result, "1958"):
        return _bill_of_1958(circuit.all_devices, circuit.patch)
    if not (circuit := _of_real_parts(result, "bench")):
        return []
    lines: dict[Item, list[Component]] = defaultdict(list)
    for component in sorted(Board(circuit).components, key=lambda each: each.item.letters):
        lines[component.item].append(component)
    rows: Rows = [[*_BILL, "references", "package"]]
    for item, components in lines.items():
        names = " ".join(name for component in components for name in component.devices)
        references = " ".join(component.reference for component in components)
        rows.append([item.part, item.value, len(components), item.remark, names, references, item.package])
    return rows


def wiring(result: Result) -> Rows:
    """On the bench, the pins that each net joins."""
    if not (circuit := _of_real_parts(result, "bench")):
        return []
    rows: Rows = [["net", "pins"]]
    return rows + [[net, " ".join(pins)] for net, pins in Board(circuit).nets().items()]


def patch_cords(result: Result) -> Rows:
    """On The Analog Thing, each cord, with the setting of a potentiometer that it feeds."""
    if not (circuit := _of_real_parts(result, "that")):
        return []
    panel = Panel(circuit)
    rows: Rows = [["from", "to", "setting", "net"]]
    return rows + [
        [str(start), str(end), panel.settings.get(end.element, ""), net] for start, end, net in panel.cords
    ]


def potentiometers(result: Result) -> Rows:
    """Each trimmer on the bench, each dial in 1958, and each COEFF knob of The Analog Thing."""
    if not (circuit := _of_real_parts(result)):
        return []
    if circuit.patch.machine.name == "bench":
        return _trimmers(circuit)
    if circuit.patch.machine.is_panel:
        return _knobs(circuit)
    rows: Rows = [["unit", "hydraulic part", "control", "setting"]]
    return rows + [
        [unit.name, unit.owner[1], control, float(f"{value:.5g}")]
        for unit in circuit.patch.units
        for control, value in _dials(unit)
    ]


def _of_real_parts(result: Result, name: str | None = None) -> Computer | None:
    circuit = result._circuit
    if not isinstance(circuit, Computer) or not circuit.patch.machine.is_real:
        return None
    return circuit if name in (None, circuit.patch.machine.name) else None


def _references(circuit: Computer) -> dict[str, str]:
    """The designator on the bench of each device, by its name in the netlist."""
    components = Board(circuit).components if circuit.patch.machine.name == "bench" else []
    return {name: component.reference for component in components for name in component.devices}


def _trimmers(circuit: Computer) -> Rows:
    references = _references(circuit)
    rows: Rows = [["potentiometer", "hydraulic part", "top", "load", "share of travel"]]
    rows[0] += ["wiper with 10 V on top [V]", "reference"]
    for part in circuit.parts:
        for pot, load in pairwise(part.devices):
            if pot.value == "pot":
                setting = pot.parameters["setting"]
                reading = round(10 * loaded_ratio(setting, float(load.value)), 3)
                rows.append([pot.name, part.element, pot.nodes[0], load.name, setting, reading])
                rows[-1].append(references[pot.name])
    return rows


def _knobs(circuit: Computer) -> Rows:
    panel = Panel(circuit)
    owners = {device.name: part.element for part in circuit.parts for device in part.devices}
    rows: Rows = [["potentiometer", "setting", "hydraulic part", "scales", "feeds"]]
    for label, setting in panel.settings.items():
        device = panel.elements[label]
        fed = next(str(cord.end) for cord in panel.cords if cord.start.element == label)
        rows.append([label, setting, owners[device.name], device.nodes[0], fed])
    return rows


def _waveforms(circuit: Computer) -> Rows:
    """The points that each waveform generator joins by straight lines."""
    references = _references(circuit)
    rows: Rows = [
        [references.get(f"V{unit.name}", unit.name), time, volts]
        for unit in circuit.patch.units
        if unit.schedule and not unit.schedule.is_constant
        for time, volts in zip(unit.schedule.times, unit.schedule.values, strict=True)
    ]
    return rows and [["generator", "time [s]", "output [V]"], *rows]


def _signals(circuit: Computer) -> Rows:
    """Where to read each result, and how: value = zero + scale·reading."""
    jacks = Panel(circuit).outputs if circuit.patch.machine.is_panel else {}
    analysis = circuit.analysis
    rows: Rows = [["signal", "unit", "read at", "reading in", "zero", "scale"]]
    rows.append(["time", "s", f"a run of {analysis.stop:g} s", "s", 0.0, 1 / analysis.time_scale])
    for key, probe in circuit.probes.items():
        if probe.vector and parse(key).is_reported:
            symbol, size = unit_of(circuit.system, key)
            place = str(jacks.get(probe.vector, probe.vector))
            rows.append([key, symbol, place, "V", probe.offset / size, probe.scale / size])
    return rows


def _bill_of_1958(devices: list[Device], patch: Patch) -> Rows:
    """Resistors and capacitors came inside the units, behind their dials."""
    names: dict[tuple[str, str, str], list[str]] = defaultdict(list)
    for device in (device for device in devices if device.name[0] == "X"):
        names[*_UNITS_OF_1958[str(device.value).removesuffix("_1958")], ""].append(device.name)
    for unit in filter(is_stabilised, patch.units):
        names[_STABILISER].append(f"X{unit.name}")
    for device in (device for device in devices if device.name[0] == "V"):
        names[_source_of_1958(device)].append(device.name)
    rows: Rows = [[*_BILL]]
    return rows + [
        [part, value, len(users), remark, " ".join(users)] for (part, value, remark), users in names.items()
    ]


def _source_of_1958(device: Device) -> tuple[str, str, str]:
    if device.name in ("Vref_pos", "Vref_neg"):
        return "reference", f"{str(device.value).removeprefix('DC ').lstrip('-')} V", "one of each sign"
    if str(device.value).startswith("DC"):
        return "voltage source", "adjustable", "a constant"
    return "waveform generator", "one channel", "plays waveforms.csv from the start of the run"


def _dials(unit: Unit) -> Iterator[tuple[str, float]]:
    if unit.schedule and unit.schedule.is_constant and unit.schedule.values[0]:
        yield "level [V]", unit.schedule.values[0]
    if unit.kind in ("summer", "amplifier", "integrator", "implicit"):
        per_second = " [1/s]" if "start" in unit.settings else ""
        yield from ((f"gain for {net}{per_second}", gain) for net, gain in unit.inputs if net != "0")
    yield from ((_CONTROLS.get(key, key), value) for key, value in unit.settings.items())
    yield from ((f"output at {x:.4g} V in [V]", y) for x, y in unit.corners)
