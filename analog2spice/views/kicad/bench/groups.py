"""The labelled groups of the sheet: the computing units, and then what serves them all."""

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.stages import RUN
from analog2spice.results.output.tables import unit_of
from analog2spice.system.signals import parse
from analog2spice.views.board import GROUND, LOGIC, NEGATIVE, POSITIVE
from analog2spice.views.kicad.bench import symbols
from analog2spice.views.kicad.bench.drawing import Drawing, Note, Placed, Tag
from analog2spice.views.kicad.bench.packages import Gate, Package, Stock
from analog2spice.views.kicad.bench.routing import joined
from analog2spice.views.kicad.bench.stages import stages
from analog2spice.views.kicad.syntax import plain, snapped

_DRIVERS = ("op-amp", "multiplier", "waveform generator", "link")
_KINDS = {"implicit": "fast integrator", "amplifier": "high-gain amplifier", "absolute": "rectifier"}
# With RUN and ground, so many fill a header of twenty pins.
_OUTPUTS_PER_HEADER = 18
# So many chips' supplies make a group about as wide as an integrator.
_CHIPS_PER_GROUP = 4


class Group(NamedTuple):
    title: str
    notes: list[str]
    drawing: Drawing


def computing_units(circuit: Computer, stock: Stock) -> Iterator[Group]:
    units = {unit.name: unit for unit in circuit.patch.units}
    gates = {
        device.name: Gate(package, count)
        for package in stock.packages
        for count, device in enumerate(package.devices, start=1)
        if package.part in _DRIVERS
    }
    for part in circuit.parts:
        # A unit's first device bears its equation and its scale.
        starts = [index for index, device in enumerate(part.devices) if device.note]
        for start, end in pairwise([*starts, len(part.devices)]):
            devices = part.devices[start:end]
            unit = units[devices[0].note.partition(" ")[0]]
            drawn = [
                each
                for device in devices
                if device.name in gates
                for each in stages(gates[device.name], stock)
            ]
            title = f"{_KINDS.get(unit.kind, unit.kind).capitalize()} in {part.kind}".replace("_", " ")
            notes = [each.strip("[]") for each in devices[0].note.split("   ")]
            yield Group(f"{title} '{plain(part.element)}'", notes, joined(drawn, unit.name))


def services(circuit: Computer, stock: Stock) -> Iterator[Group]:
    """To be drawn after the computing units, which leave the spare gates."""
    yield from _outputs(circuit)
    yield _mode(_gates(stock, "mode switch")[0], stock)
    yield _inlet(_gates(stock, "power supply")[0], stock)
    if shunts := _gates(stock, "reference"):
        yield Group("References, 10 V", [], _row([_reference(shunt, stock) for shunt in shunts]))
    # In the bill, two bypass capacitors follow each chip.
    triples = zip(stock.packages, stock.packages[1:], stock.packages[2:], strict=False)
    chips = [
        _decoupled(*each, stock) for each in triples if each[1].part == each[2].part == "bypass capacitor"
    ]
    for start in range(0, len(chips), _CHIPS_PER_GROUP):
        row = _row(chips[start : start + _CHIPS_PER_GROUP])
        yield Group("Decoupling", ["Place each pair at its chip's supply pins."], row)
    if spares := _gates(stock, "op-amp") + _gates(stock, "analog switch"):
        yield Group("Spare gates", [], _row([_spare(stock.take(gate)) for gate in spares]))


def _gates(stock: Stock, part: str) -> list[Gate]:
    return [gate for gate in stock.left if gate.package.part == part]


def _row(drawings: list[Drawing]) -> Drawing:
    row, x = Drawing(), 0.0
    for each in drawings:
        row.add(each, snapped(x - each.box.left), 0)
        x = row.box.right + 15
    return row


def _outputs(circuit: Computer) -> Iterator[Group]:
    """Headers for an oscilloscope, with the formula that turns each pin's volts into a result."""
    readings: dict[str, list[str]] = {}
    for key, probe in circuit.probes.items():
        if probe.vector and parse(key).is_reported:
            symbol, size = unit_of(circuit.system, key)
            zero = f"{probe.offset / size:.6g} + " if probe.offset else ""
            formula = f"{zero}{probe.scale / size:.6g} × volts".replace("+ -", "- ")
            readings.setdefault(probe.vector, []).append(
                plain(f"{key}{f' [{symbol}]' * bool(symbol)} = {formula}")
            )
    signals = list(readings)
    readings[RUN] = ["trigger: rises at time zero"]
    for count, start in enumerate(range(0, len(signals), _OUTPUTS_PER_HEADER), start=1):
        nets, drawing = [*signals[start : start + _OUTPUTS_PER_HEADER], RUN, GROUND], Drawing()
        header = symbols.header(len(nets))
        pins = {str(number): net for number, net in enumerate(nets, start=1)}
        gate = Gate(Package(f"J{count}", "outputs", header, pins, fields={"Footprint": header.footprint}))
        placed = drawing.place(gate, (0, 0), "", (0, gate.pins[0].at[1] - 16))
        for net, (x, y) in zip(nets[:-1], placed.pins, strict=False):
            drawing.wire(x, y, x - 10, y)
            more = f", and {len(readings[net]) - 1} more in signals.csv" * (len(readings[net]) > 1)
            drawing.marks += [
                Tag((x - 10, y), net, is_output=False),
                Note((12, y - 3), readings[net][0] + more),
            ]
        x, y = placed.pins[-1]
        drawing.wire(x, y, x - 5, y, x - 5, y + 5)
        drawing.rail(GROUND, x - 5, y + 5)
        yield Group("Outputs", [], drawing)


def _mode(gate: Gate, stock: Stock) -> Group:
    drawing = Drawing()
    drawing.place(stock.take(gate), (0, 0), "180", (10, -26))
    for net, y, name in ((LOGIC, -10, "RUN"), (GROUND, 10, "SET")):
        drawing.wire(-20, y, -35, y)
        drawing.rail(net, -35, y)
        drawing.marks.append(Note((-60, y - 3), name))
    drawing.wire(20, 0, 30, 0)
    drawing.marks.append(Tag((30, 0), RUN, is_output=True))
    return Group("Mode switch", ["Hold SET for ten seconds, then switch to RUN."], drawing)


def _inlet(gate: Gate, stock: Stock) -> Group:
    """The flags tell the electrical rules check that these nets are supplied."""
    drawing = Drawing()
    placed = drawing.place(stock.take(gate), (0, 0), "mirror y", (-10, 5), -1)
    for net, (x, y), turn, level in zip(
        gate.nets, placed.pins, (30, 40, 40, 30), (-40, -10, 20, 50), strict=True
    ):
        drawing.wire(x, y, turn, y, turn, level, 60, level, 90, level)
        drawing.marks.append(Placed((60, level), Gate(Package("#FLG", "PWR_FLAG", symbols.FLAG)), "", {}))
        drawing.rail(net, 90, level)
    return Group("Power", [f"{POSITIVE} = +15 V, {NEGATIVE} = -15 V", f"{LOGIC} = +5 V"], drawing)


def _reference(shunt: Gate, stock: Stock) -> Drawing:
    drawing, net = Drawing(), shunt.beyond(GROUND)
    resistor = next(
        each for each in stock.on(net, symbols.RESISTOR) if each.package.part == "reference resistor"
    )
    rail = resistor.beyond(net)
    drawing.rail(rail, 0, -40, up=True)
    drawing.down(stock.take(resistor), rail, 0, -40, 0)
    drawing.down(stock.take(shunt), net, 0, 0, 40)
    drawing.rail(GROUND, 0, 40)
    drawing.wire(0, 0, 20, 0)
    drawing.marks.append(Tag((20, 0), net, is_output=True))
    return drawing


def _decoupled(chip: Package, upper: Package, lower: Package, stock: Stock) -> Drawing:
    """A chip of one section has its supply pins where it computes, so only its capacitors stand here."""
    drawing, count = Drawing(), len(chip.symbol.sections)
    drawing.rail(POSITIVE, 0, -55)
    drawing.down(stock.take(Gate(upper)), POSITIVE, 0, -55, 0)
    drawing.down(stock.take(Gate(lower)), GROUND, 0, 0, 55)
    drawing.rail(NEGATIVE, 0, 55)
    drawing.wire(0, 0, -15, 0)
    drawing.rail(GROUND, -15, 0)
    if count == 1:
        drawing.marks.append(Note((8, -3), f"at {chip.reference}"))
        return drawing
    gate = stock.take(Gate(chip, count))
    is_switch = chip.symbol is symbols.DG413
    at = (-50, 0) if is_switch else (-30, 0)
    placed = drawing.place(gate, at, "", (-10 if is_switch else -22, 0), -1)
    for net, (x, y) in zip(gate.nets, placed.pins, strict=True):
        if net == GROUND:
            drawing.wire(x, y, x, 55)
            drawing.rail(net, x, 55)
        elif net == LOGIC:
            drawing.wire(x, y, x, -65)
            drawing.rail(net, x, -65)
        else:
            level = -55 if net == POSITIVE else 55
            drawing.wire(x, y, x, level, 0, level)
    return drawing


def _spare(gate: Gate) -> Drawing:
    drawing = Drawing()
    if gate.package.symbol is symbols.DG413:
        drawing.place(gate, (0, 0), "", (0, -20))
        drawing.wire(-30, 0, -35, 0, -35, 25, 35, 25, 35, 0, 30, 0)
        drawing.wire(0, 20, 0, 25, 0, 30)
        drawing.rail(GROUND, 0, 30)
        return drawing
    drawing.place(gate, (0, 0), "mirror x", (5, 22), 1)
    drawing.wire(-30, -10, -35, -10, -35, -30, 35, -30, 35, 0, 30, 0)
    drawing.wire(-30, 10, -35, 10, -35, 20)
    drawing.rail(GROUND, -35, 20)
    return drawing
