"""Each amplifier or multiplier with the parts around it, as in a textbook. The nets say which those are."""

from collections.abc import Iterator

from analog2spice.circuits.opamp.stages import RUN
from analog2spice.views.board import GROUND, NEGATIVE, POSITIVE
from analog2spice.views.kicad.bench.drawing import Drawing, Open, Tag
from analog2spice.views.kicad.bench.packages import Gate, Stock
from analog2spice.views.kicad.bench.symbols import AD633, CAPACITOR, DG413, DIODE, RESISTOR, TL071, TRIMMER

# An amplifier stands at the origin. This is the x of the upright wire of its summing junction.
_JUNCTION = -50
# The room that a resistor or a diode takes along a wire, and between wires, with its texts.
_SPAN, _ROW = 60, 35


def stages(gate: Gate, stock: Stock) -> Iterator[Drawing]:
    """Those of a gate that drives a net."""
    if gate.package.symbol is AD633:
        yield from (_offset(net, stock) for net in gate.nets[:5] if _is_offset(net, stock))
        yield _multiplier(stock.take(gate))
    elif gate.package.part == "op-amp":
        yield (_comparator if gate.nets[1] == GROUND else _inverting)(stock.take(gate), stock)
    else:
        yield _source(stock.take(gate))


def _amplifier(drawing: Drawing, gate: Gate, stock: Stock) -> tuple[float, float]:
    """With its inverting input on top. Returns the x past it, and the y of a wire that clears it above."""
    drawing.place(gate, (0, 0), "mirror x", (5, 22), 1)
    if gate.package.symbol is not TL071:
        return 50, -35
    drawing.rail(POSITIVE, -10, 30, up=False)
    drawing.rail(NEGATIVE, -10, -30, up=True)
    trimmer = stock.take_from(gate.package.nets["1"], TRIMMER)
    drawing.place(trimmer, (20, -50), "90", (25, 4), 1)
    drawing.wire(0, -30, 0, -50, 5, -50)
    drawing.wire(10, -30, 10, -35, 40, -35, 40, -50, 35, -50)
    drawing.wire(20, -65, 20, -70)
    drawing.across(stock.take_from(trimmer.nets[1], RESISTOR), trimmer.nets[1], 20, 70, -70)
    drawing.rail(NEGATIVE, 70, -70, up=True)
    return 90, -110


def _inverting(gate: Gate, stock: Stock) -> Drawing:
    drawing, (_, junction, drive, *_) = Drawing(), gate.nets
    right, y = _amplifier(drawing, gate, stock)
    drawing.wire(-30, 10, -35, 10, -35, 20)
    drawing.rail(GROUND, -35, 20)
    drawing.wire(_JUNCTION, -10, -30, -10)
    rungs = [each for each in stock.on(junction, RESISTOR, CAPACITOR, DIODE) if drive in each.nets]
    # A half-wave stage gives its output from between a resistor and a diode.
    tapped = [
        (resistor, diode)
        for resistor in stock.on(junction, RESISTOR)
        for diode in stock.on(resistor.beyond(junction), DIODE)
        if drive in diode.nets
    ]
    right, top = max(right, _JUNCTION + 2 * _SPAN) if tapped else right, 0.0
    for part in rungs:
        drawing.across(stock.take(part), junction, _JUNCTION, right, y)
        top, y = y, y - _ROW
    for resistor, diode in tapped:
        tap, x = resistor.beyond(junction), _JUNCTION + _SPAN
        drawing.across(stock.take(resistor), junction, _JUNCTION, x, y)
        drawing.across(stock.take(diode), tap, x, right, y)
        drawing.wire(x, y, x, y - 30, right + 10, y - 30)
        drawing.outputs[tap] = right + 10, y - 30
        top, y = y, y - 45
    drawing.wire(30, 0, right, 0, right, top)
    drawing.wire(_JUNCTION, -10, _JUNCTION, min(top, -10))
    if not tapped:
        drawing.wire(right, 0, right + 10, 0)
        drawing.outputs[drive] = right + 10, 0
    if switches := stock.on(junction, DG413):
        closing, opening = sorted(switches, key=lambda switch: switch.section)
        # In SET an integrator has a feedback resistor of its own, ahead of the switch.
        contact = _contact(opening, junction)
        holding = [stock.take(each) for each in stock.on(contact, RESISTOR) if drive in each.nets]
        _switched(drawing, closing, junction, 70, stock, upwards=False)
        left, highest = _switched(drawing, opening, junction, -10, stock, upwards=True)
        drawing.wire(_JUNCTION, -10, _JUNCTION, 70)
        for resistor in holding:
            y = min(y, highest - 20)
            drawing.wire(left, highest, left, y, _JUNCTION, y)
            drawing.across(resistor, contact, _JUNCTION, right, y)
            drawing.wire(right, y, right, top)
    else:
        _feeds(drawing, junction, _JUNCTION, -10, stock, upwards=False)
    return drawing


def _contact(switch: Gate, common: str) -> str:
    return switch.nets[2 if switch.nets[0] == common else 0]


def _switched(
    drawing: Drawing, switch: Gate, common: str, y: float, stock: Stock, *, upwards: bool
) -> tuple[float, float]:
    """A switch into the junction, and the inputs before it. Returns the far end of their common wire."""
    x, (first, control, _), contact = _JUNCTION - 40, switch.nets, _contact(switch, common)
    drawing.place(stock.take(switch), (x, y), "mirror y" if first == common else "", (0, -20))
    drawing.wire(x + 30, y, _JUNCTION, y)
    if control == RUN:
        drawing.wire(x, y + 20, x, y + 25, x - 5, y + 25)
        drawing.marks.append(Tag((x - 5, y + 25), RUN, is_output=False))
    else:
        # A comparator has one input before each switch, and this wire passes under it.
        drawing.wire(x, y + 20, x, y + 35, x - 50, y + 35)
        drawing.inputs.append((control, (x - 50, y + 35)))
    if not contact:
        drawing.marks.append(Open((x - 30, y)))
        return x - 30, y
    drawing.wire(x - 45, y, x - 30, y)
    return x - 45, _feeds(drawing, contact, x - 45, y, stock, upwards=upwards)


def _feeds(drawing: Drawing, net: str, x: float, y: float, stock: Stock, *, upwards: bool) -> float:
    """A row for each input resistor, with its potentiometer if it has one. Returns the y of the last row."""
    start, step = y, 0
    for resistor in stock.on(net, RESISTOR):
        source = resistor.beyond(net)
        pots = [pot for pot in stock.on(source, TRIMMER) if pot.nets[1] == source]
        # A row reaches this far above and below its wire.
        reach = 30 if pots else 20
        y += (-1 if upwards else 1) * (step + reach) if step else 0
        step = reach
        drawing.across(stock.take(resistor), source, x - _SPAN + 10, x, y)
        left = x - _SPAN - 5
        if pots:
            drawing.place(stock.take(pots[0]), (left, y), "mirror x", (-8, 2), -1)
            drawing.rail(GROUND, left, y + 15)
            drawing.wire(left, y - 15, left, y - 20, left - 15, y - 20)
            drawing.inputs.append((pots[0].nets[2], (left - 15, y - 20)))
        else:
            drawing.inputs.append((source, (left + 15, y)))
    drawing.wire(x, start, x, y)
    return y


def _comparator(gate: Gate, stock: Stock) -> Drawing:
    drawing, (test, _, verdict, *_) = Drawing(), gate.nets
    right, _ = _amplifier(drawing, gate, stock)
    drawing.wire(-30, -10, -45, -10)
    drawing.rail(GROUND, -45, -10)
    drawing.wire(-30, 10, -55, 10)
    drawing.inputs.append((test, (-55, 10)))
    resistor = stock.take_from(verdict, RESISTOR)
    logic, x = resistor.beyond(verdict), right + 40
    drawing.across(resistor, verdict, 30, x, 0)
    drawing.down(stock.take_from(logic, DIODE), logic, x, 0, 40)
    drawing.rail(GROUND, x, 40)
    drawing.wire(x, 0, x + 10, 0)
    drawing.outputs[logic] = x + 10, 0
    return drawing


def _multiplier(gate: Gate) -> Drawing:
    drawing = Drawing()
    placed = drawing.place(gate, (0, 0), "", (12, -61), 1)
    for net, (x, y) in zip(gate.nets[:5], placed.pins, strict=False):
        drawing.wire(x, y, x - 10, y)
        drawing.inputs.append((net, (x - 10, y)))
    drawing.rail(POSITIVE, 0, -60)
    drawing.rail(NEGATIVE, 0, 60)
    drawing.wire(40, 0, 50, 0)
    drawing.outputs[gate.nets[5]] = 50, 0
    return drawing


def _is_offset(net: str, stock: Stock) -> bool:
    return net != GROUND and any(each.package.part == "null resistor" for each in stock.on(net, RESISTOR))


def _offset(net: str, stock: Stock) -> Drawing:
    """A trimmer between the rails, and a divider that leaves millivolts of it for a multiplier's input."""
    drawing, (series, shunt) = Drawing(), map(stock.take, stock.on(net, RESISTOR))
    wiper = series.beyond(net)
    drawing.place(stock.take_from(wiper, TRIMMER), (0, 0), "mirror x", (-8, 0), -1)
    drawing.rail(POSITIVE, 0, -15)
    drawing.rail(NEGATIVE, 0, 15)
    drawing.across(series, wiper, 15, 65, 0)
    drawing.down(shunt, net, 65, 0, 35)
    drawing.rail(GROUND, 65, 35)
    drawing.wire(65, 0, 75, 0)
    drawing.outputs[net] = 75, 0
    return drawing


def _source(gate: Gate) -> Drawing:
    """The header for a waveform generator, or the link that grounds a signal."""
    drawing = Drawing()
    if gate.package.symbol is RESISTOR:
        drawing.across(gate, GROUND, -30, 60, 0)
        drawing.rail(GROUND, -30, 0)
        drawing.outputs[gate.nets[0]] = 60, 0
        return drawing
    drawing.place(gate, (0, 0), "mirror y", (-10, 0), -1)
    drawing.wire(20, -10, 25, -10, 25, -20, 30, -20)
    drawing.marks.append(Tag((30, -20), RUN, is_output=True))
    drawing.wire(20, 10, 30, 10)
    drawing.rail(GROUND, 30, 10)
    drawing.wire(20, 0, 60, 0)
    drawing.outputs[gate.nets[1]] = 60, 0
    return drawing
