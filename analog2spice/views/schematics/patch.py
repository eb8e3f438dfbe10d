"""The patch diagram of the op-amp computer, one panel for each hydraulic part."""

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.patch import Patch, Unit
from analog2spice.circuits.opamp.that import panel_labels
from analog2spice.spice.circuit import Part
from analog2spice.system.system import System
from analog2spice.views.schematics.components import flag
from analog2spice.views.schematics.figure import Disc, Figure, Label, lines_of, stacked
from analog2spice.views.schematics.layout.arrange import arrange
from analog2spice.views.schematics.layout.blocks import LEFT, RIGHT, Block, Pin
from analog2spice.views.schematics.layout.spacing import both_ways, breadth_first, ranks, without_cycles
from analog2spice.views.schematics.layout.wires import with_wires
from analog2spice.views.schematics.lettering import (
    element_title,
    in_display_units,
    short,
    unit_scales,
)
from analog2spice.views.schematics.patch_symbols import OnPanel, unit_block
from analog2spice.views.schematics.sheet import Drawing, Sheet, too_large

MOST_WIRES, MOST_WIRES_IN_PANEL = 2000, 600
# A panel with more wires is cut into rows, joined by the names of their nets.
_MOST_WIRES_UNCUT, _WIRES_IN_ROW = 60, 30
_BENCH = "Circles show coefficients. The parts list gives the settings of the real potentiometers."
_PANEL = (
    "The number in a circle is its COEFF knob. An integrator's gains are per second; patch.csv has the jacks."
)
_MOST_USERS_NAMED = 3
_WITH_MEMORY = ("integrator", "implicit", "delay")


def patch_panels(circuit: Computer) -> list[Drawing]:
    if (wires := wire_count(circuit.patch.units)) > MOST_WIRES:
        note = too_large("The patch", wires, "wires", MOST_WIRES)
        return [Sheet("patch", "The parts' panels", "patch-parts").declined(note)]
    return [_panel(part, circuit) for part in circuit.parts]


def _panel(part: Part, circuit: Computer) -> Drawing:
    patch, owner = circuit.patch, (part.kind, part.element)
    sheet = Sheet("patch", element_title(*owner), f"patch-{part.name}", owner)
    units = [unit for unit in patch.units if unit.owner == owner]
    if (wires := wire_count(units)) > MOST_WIRES_IN_PANEL:
        return sheet.declined(too_large("This panel", wires, "wires", MOST_WIRES_IN_PANEL))
    rows = bands(units)
    row_of = {unit.name: row for row, band in enumerate(rows, start=1) for unit in band}
    figures = []
    for row, band in enumerate(rows, start=1):
        blocks = unit_blocks(band, circuit)
        blocks += _terminals(band, part, patch, row_of)
        figure = with_wires(arrange(blocks, column_choices(blocks, band)), signals=True)
        heading = Label(
            figure.box.left, figure.box.top - 10, f"Row {row}" * (len(rows) > 1), 12, 0, bold=True
        )
        figures.append(Figure(heading, figure))
    subtitle, remarks = machine_notes(circuit)
    return sheet.drawn(stacked(figures, 30), subtitle, remarks)


def machine_notes(circuit: Computer) -> tuple[str, list[str]]:
    """A subtitle, and remarks to go under a diagram."""
    patch = circuit.patch
    made_of = "The Analog Thing" if patch.machine.is_panel else f"{patch.machine.name} parts"
    subtitle = f"{made_of}, ±{patch.machine.range:g} V"
    if not circuit.system.is_steady and patch.time_scale != 1:
        subtitle += f"; 1 s stands for {short(1 / patch.time_scale)} s"
    return subtitle, [_PANEL] if patch.machine.is_panel else [_BENCH] * (patch.machine.name == "bench")


def unit_blocks(units: Sequence[Unit], circuit: Computer) -> list[Block]:
    panel = _on_panel(circuit) if circuit.patch.machine.is_panel else {}
    return [
        unit_block(unit, circuit.patch, _scales(unit, circuit.system), panel.get(unit.name, OnPanel()))
        for unit in units
    ]


def _on_panel(circuit: Computer) -> dict[str, OnPanel]:
    labels, found = panel_labels(circuit.all_devices), {}
    for unit in circuit.patch.units:
        knobs = {
            pot[1]: (labels[device.name].split()[-1], device.parameters["setting"])
            for device in circuit.all_devices
            if "setting" in device.parameters
            and (pot := re.fullmatch(f"X{unit.name}_p([a-z0-9]+)", device.name))
        }
        found[unit.name] = OnPanel(labels.get(f"X{unit.name}", ""), knobs)
    return found


def _scales(unit: Unit, system: System) -> list[str]:
    scales = {} if unit.kind == "inverter" else unit_scales(unit)
    return [f"{volts} = {in_display_units(si, unit.quantity, system)}" for volts, si in scales.items()]


def wire_count(units: Sequence[Unit]) -> int:
    return sum(len(unit.inputs) for unit in units)


def bands(units: Sequence[Unit]) -> list[list[Unit]]:
    """Units cut into rows of about equal size, by their distance from one end of the panel's wiring."""
    wires = wire_count(units)
    if wires <= _MOST_WIRES_UNCUT:
        return [list(units)]
    rows = math.ceil(wires / _WIRES_IN_ROW)
    named = {unit.name: unit for unit in units}
    edges = [(net, unit.name) for unit in units for net, _ in unit.inputs if net in named]
    outwards = partial(breadth_first, both_ways(edges))
    order: dict[str, None] = {}
    for name in named:
        if name not in order:
            order |= dict.fromkeys(outwards(outwards(outwards(name)[-1])[-1]))
    cut: list[list[Unit]] = [[] for _ in range(rows)]
    before = 0
    for name in order:
        cut[min(before * rows // wires, rows - 1)].append(named[name])
        before += len(named[name].inputs)
    return [band for band in cut if band]


def _terminals(band: Sequence[Unit], part: Part, patch: Patch, row_of: Mapping[str, int]) -> Iterator[Block]:
    """Where signals come from other panels or rows, and where they leave for them or for the recorder."""
    here = {unit.name for unit in band}
    places = {
        unit.name: f"row {row_of[unit.name]}" if unit.name in row_of else unit.owner[1]
        for unit in patch.units
        if unit.name not in here
    }
    for net in dict.fromkeys(net for unit in band for net, _ in unit.inputs if net in places):
        origin = lines_of(-8, 11, [f"from {places[net]}"], 9.5, 1)
        yield Block(Figure(flag(net), origin), [Pin(net, RIGHT, 0)], 1)
    users: dict[str, dict[str, None]] = defaultdict(dict)
    for unit in patch.units:
        for net, _ in unit.inputs:
            if net in here and unit.name in places:
                users[net][f"to {places[unit.name]}"] = None
    for net in (unit.name for unit in band if unit.name in users or unit.name in (part.ports or ())):
        names = list(users[net]) or ["recorder"]
        if len(names) > _MOST_USERS_NAMED:
            names = [f"to {len(names)} places"]
        listed = lines_of(11, -6 * len(names), names, 9.5, 0)
        yield Block(Figure(Disc(3, 0, 3), listed), [Pin(net, LEFT, 0)], 0)


def column_choices(blocks: Sequence[Block], units: Sequence[Unit]) -> Iterator[list[int]]:
    """A loop must run back somewhere: into its integrator, out of it, or where it closes from the inputs."""
    maker = {pin.net: index for index, block in enumerate(blocks) for pin in block.pins if pin.side == RIGHT}
    edges = [
        (maker[p.net], index) for index, block in enumerate(blocks) for p in block.pins if p.side == LEFT
    ]
    count = len(blocks)
    stores = [index for index, unit in enumerate(units) if unit.kind in _WITH_MEMORY]
    inputs = [index for index in range(len(units), count) if index in maker.values()]
    onward = [(a, b) for a, b in edges if a not in stores or a not in breadth_first(edges, b)]
    choices = [
        without_cycles(count, edges, stores),
        without_cycles(count, edges, inputs),
        without_cycles(count, onward, inputs),
    ]
    for kept in dict.fromkeys(tuple(sorted(choice)) for choice in choices):
        yield ranks(count, kept)
