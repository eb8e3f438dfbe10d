"""The direct circuit: the whole network, and then each part with all of its devices."""

import re
from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.spice.circuit import Device, Part
from analog2spice.system.elements.subcircuit import Subcircuit
from analog2spice.system.system import System
from analog2spice.views.schematics.components import REACH, flag, leaving_flag
from analog2spice.views.schematics.controls import SIGNAL_KEY, with_controls
from analog2spice.views.schematics.devices import Component, component, line_values
from analog2spice.views.schematics.equivalents import loss_values, storage_value, wave_values
from analog2spice.views.schematics.figure import (
    BLUE,
    PALE,
    Figure,
    Label,
    dot,
    flowed,
    frame,
    lines_of,
    rectangle,
    stacked,
    wire,
)
from analog2spice.views.schematics.hydraulic import facts
from analog2spice.views.schematics.ladder import Ladder, draw_ladder, ladders
from analog2spice.views.schematics.layout.wires import with_wires
from analog2spice.views.schematics.lettering import element_title, in_display_units, spoken
from analog2spice.views.schematics.network import lay_out_network, name_boxes
from analog2spice.views.schematics.sheet import Drawing, Sheet, too_large
from analog2spice.views.schematics.tube import devices_of_tubes

MOST_LINKS, MOST_DEVICES_IN_PANEL = 20, 130
# A link with more devices is a box in the network, and is opened only in its own panel.
_MOST_IN_LINE, _MOST_IN_ROW, _MOST_IN_WHOLE_PIPE = 5, 9, 40
_INNER = "What a part keeps to itself, such as a pump's speed, is drawn in that part's own panel."
_KEY = "An ammeter's arrow is the direction of positive flow. A struck part is nonlinear; v is in V, i in A."


def direct_drawings(system: System, circuit: Analog) -> list[Drawing]:
    sheet = Sheet("direct", system.title or "The direct circuit", "direct")
    if len(system.links) > MOST_LINKS:
        return [sheet.declined(too_large("The circuit", len(system.links), "links", MOST_LINKS))]
    parts = {(part.kind, part.element): part for part in circuit.parts}
    found = {owner: ladders(_components(part, circuit), _ends(part)) for owner, part in parts.items()}
    nets = {name: circuit.probes[f"head:{name}"].vector for name in system.nodes}

    def node(name: str) -> tuple[Figure, float, float]:
        owner = (system.nodes[name].kind, name)
        figure, left, right = Figure(dot(nets[name], 0, 0)), 0.0, 0.0
        if owner in parts and found[owner][0].components:
            figure, left, right = _in_network(
                _with_storage(found[owner], storage_value(circuit, name)), parts[owner], circuit
            )
        middle = (left + right) / 2
        labels = Label(middle, -26, name, 12, bold=True), Label(middle, -12, nets[name], 9.5, colour=BLUE)
        return Figure(figure, *labels), left, right

    def link(name: str, backwards: bool) -> tuple[Figure, float, float]:
        owner = (system.links[name].kind, name)
        figure, left, right = _in_network(found[owner][0], parts[owner], circuit)
        box = figure.box
        caption = Label((box.left + box.right) / 2, box.top - 15, f"{spoken(owner[0])} “{name}”", 12)
        below = lines_of(caption.x, box.bottom + 9, facts(system.links[name], system))
        outline = frame(box.left - 6, box.top - 5, box.right + 6, box.bottom + 5)
        figure = Figure(outline, figure, caption, below)
        return (figure.mirrored(), -right, -left) if backwards else (figure, left, right)

    layout = lay_out_network(system, nets, {name: node(name) for name in nets}, link)
    remarks = [_KEY, _INNER]
    scales = (
        f"1 {row.electrical} is {in_display_units(row.per_unit, row.quantity, system)} of {row.quantity}"
        for row in circuit.scales
    )
    subtitle = f"The {circuit.kind} circuit: {' and '.join(scales)}"
    panels = [_panel(part, found[owner], system) for owner, part in parts.items()]
    owners = {f"X{part.name}": owner for owner, part in parts.items()}
    owners |= {f"{part.name}.{one.name}": owner for owner, part in parts.items() for one in part.devices}
    wired = with_wires(layout)
    figure = with_controls(wired, system, name_boxes(system, layout))
    return [sheet.drawn(figure, subtitle, remarks + [SIGNAL_KEY] * (figure is not wired), owners), *panels]


def _ends(part: Part) -> list[str]:
    """The ports through which water passes. Any others carry signals."""
    return [port for port in part.ports or () if port in ("inlet", "outlet", "head")]


def _components(part: Part, circuit: Analog) -> list[Component]:
    """The devices that belong to the analog. Those that only help ngspice are left out.

    A tube's convergence helper has no voltage in any result, so the nets at its ends are drawn as one.
    A switch that only shortens the time step goes with its filter.
    """
    if part.kind == Subcircuit.kind:
        return []
    helpers = [device for device in part.devices if device.name.startswith("Bcold")]
    same = {helper.nodes[1]: helper.nodes[0] for helper in helpers if str(helper.value).startswith("V")}
    left_out = devices_of_tubes(part, circuit) | {helper.name for helper in helpers}
    lookaheads = {device.nodes[2] for device in part.devices if device.name[0] == "S"}
    return [
        _as_drawn(replace(device, nodes=tuple(same.get(net, net) for net in device.nodes)), part, circuit)
        for device in part.devices
        if device.nodes
        and device.name[0] != "."
        and device.name not in left_out
        and lookaheads.isdisjoint(device.nodes)
    ]


def _as_drawn(device: Device, part: Part, circuit: Analog) -> Component:
    """A behavioural source for a loss gets the symbol of what it stands for."""
    made = component(device, circuit.parameters | part.parameters | part.values)
    if made.shape == "line":
        model = next(each for each in part.devices if (each.name, each.nodes) == (".model", (device.value,)))
        return replace(made, values=line_values(str(model.value), part.values))
    if device.name == "Bloss_feed":
        return replace(made, shape="diode", ends=made.ends[::-1], values=("and the level",))
    if not device.name.startswith("Bloss") or part.kind == "pump":
        return made
    if part.kind == "check_valve":
        return replace(made, shape="diode")
    is_whole_loss = device.name == "Bloss" and circuit.kind == "direct"
    values = loss_values(circuit, part.element) if is_whole_loss else ()
    return replace(made, shape="nonlinear resistor", values=values)


def _with_storage(found: list[Ladder], farads: str) -> Ladder:
    """A tank's capacitor acts on its node through a source. In the network, it is drawn in that place."""
    inner = {one.name: one for ladder in found[1:] for one in ladder.components}

    def acting(one: Component) -> Component:
        if one.name != "Bhead" or not inner:
            return one
        if "Clevel" in inner and inner["Clevel"].values == (farads,):
            return replace(inner["Clevel"], ends=one.ends)
        return replace(one, shape="capacitor" if farads else "nonlinear capacitor", values=(farads,))

    hanging = {
        net: [list(map(acting, chain)) for chain in chains] for net, chains in found[0].hanging.items()
    }
    return replace(found[0], hanging=hanging)


def _in_network(ladder: Ladder, part: Part, circuit: Analog) -> tuple[Figure, float, float]:
    if len(_ends(part)) > 1 and not 0 < len(ladder.series) <= len(ladder.components) <= _MOST_IN_LINE:
        name = f"X{part.name}"
        if lines := [one for one in ladder.series if one.shape == "line"]:
            count = f"in {len(lines)} sections" * (len(lines) > 1)
            values = (wave_values(circuit, part.element), *loss_values(circuit, part.element), count)
            return Component("", name, ("a", "b"), "line", values).lying("a"), -REACH, REACH
        box = Figure(
            rectangle(-40, -14, 40, 14, PALE),
            Label(0, 0, "own circuit" if part.kind == Subcircuit.kind else "see its panel", 10),
        )
        return box.named(name), -40, 40

    def keyed(parts: list[Component]) -> list[Component]:
        return [replace(_as_tube(one), key=f"{part.name}.{one.name}") for one in parts]

    bridges = dict(zip(ladder.bridges, keyed(list(ladder.bridges.values())), strict=True))
    hanging = {net: list(map(keyed, chains)) for net, chains in ladder.hanging.items()}
    return draw_ladder(
        Ladder(ladder.nets, keyed(ladder.series), hanging, bridges), part.ports or {}, open_ends=True
    )


def _as_tube(one: Component) -> Component:
    """In the network, the source that copies a plate's voltage into the pipe is drawn as that tube."""
    return replace(one, shape="triode", values=("from a 6G6", one.values[0])) if one.name == "Eloss" else one


def _panel(part: Part, found: list[Ladder], system: System) -> Drawing:
    title = element_title(part.kind, part.element)
    sheet = Sheet("direct", title, f"direct-{part.name}", (part.kind, part.element))
    if part.kind == Subcircuit.kind:
        return sheet.declined("A user's own circuit is not drawn; the netlist holds its text.")
    found, cut = _abridged(found)
    names = {one.name for ladder in found for one in ladder.components}
    if len(names) > MOST_DEVICES_IN_PANEL:
        return sheet.declined(too_large("This part", len(names), "devices", MOST_DEVICES_IN_PANEL))
    ports = part.ports or {}
    rows = stacked(
        (_flagged(piece, ports) for piece in found[0].pieces(_MOST_IN_ROW) if piece.components), 24
    )
    inner = [_flagged(ladder, ports) if ladder.series else _island(ladder, ports) for ladder in found[1:]]
    figure = stacked([rows, flowed(inner, max(rows.box.width, 720))], 24)
    remarks = _remarks([device for device in part.devices if device.name in names])
    remarks += cut
    if read := [net for port, net in ports.items() if port.startswith("in_")]:
        remarks.append(f"It reads the {'voltages' if read[1:] else 'voltage'} of {' and '.join(read)}.")
    element = getattr(system, part.kind)[part.element] if _ends(part) else None
    return sheet.drawn(figure, ", ".join(facts(element, system)) if element else "", remarks)


def _abridged(found: list[Ladder]) -> tuple[list[Ladder], list[str]]:
    """Of an elastic pipe with many devices, only its first section; and a remark that says so."""
    lines = [index for index, one in enumerate(found[0].series) if one.shape == "line"]
    if len(lines) < 3 or len(found[0].components) <= _MOST_IN_WHOLE_PIPE:
        return found, []
    remark = f"This is the first of {len(lines)} sections. The others are alike."
    return found[0].pieces(lines[1])[:1], [remark]


def _flagged(ladder: Ladder, ports: dict[str, str]) -> Figure:
    """A ladder with the names of the nets at its ends."""
    figure, left, right = draw_ladder(ladder, ports, open_ends=bool(ladder.series), lettered=True)
    first, last = (ports.get(net, net) for net in (ladder.nets[0], ladder.nets[-1]))
    start, end = round(figure.box.left) - 14, round(figure.box.right) + 14
    figure = Figure(figure, wire(first, start, 0, left, 0), flag(first).moved(start, 0))
    if ladder.series:
        return Figure(figure, wire(last, right, 0, end, 0), leaving_flag(last).moved(end, 0))
    return Figure(figure, dot(first, left, 0)) if left < right else figure


def _island(ladder: Ladder, ports: dict[str, str]) -> Figure:
    figure, left, _ = draw_ladder(ladder, ports, open_ends=False)
    return Figure(figure, Label(left - 10, -10, ports.get(ladder.nets[0], ladder.nets[0]), 10, 0, BLUE))


def _remarks(devices: list[Device]) -> list[str]:
    """What each device stands for. Of many alike, the first speaks for all."""
    remarks: dict[str, str] = {}
    for device in devices:
        if device.note:
            remarks.setdefault(re.sub(r"\d+b?", "", device.name), f"{device.name}: {device.note}")
    return list(remarks.values())
