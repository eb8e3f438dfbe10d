"""A triode with its photoformer and mask, as the tube circuit and the analyzer wire it."""

from collections.abc import Mapping
from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.tube.stage import Stage, TubeCircuit
from analog2spice.spice.circuit import Device, Part
from analog2spice.views.schematics.components import REACH, flag, ground, lead, leaving_flag
from analog2spice.views.schematics.devices import Component, component
from analog2spice.views.schematics.figure import (
    BLUE,
    GREY,
    RED,
    SAND,
    Disc,
    Figure,
    Label,
    dot,
    line,
    stacked,
    wire,
)
from analog2spice.views.schematics.photoformer import photoformer
from analog2spice.views.schematics.sheet import Drawing, Sheet

MOST_TUBES = 12
# The devices on the plate side. The pipe's own side belongs to its panel of the direct circuit.
_PLATE_SIDE = ("Xtube", "Rsense", "Xphotoformer", "Bmask", "Fflow", "Istanding", "Vbucking")
# The heights of the three rails, and the x of the tube.
_PLATE, _CATHODE, _RETURN, _TUBE = 0, 150, 240, 0
_FLAT = "In a network of this size, the netlist adds {} to the names of these devices and nets."
_HOW = (
    "The voltage on Rsense moves the spot sideways. Light that clears the mask drives the spot down, "
    "so it rides the mask's edge, and its height sets the grid. The mask is drawn as cut for this pipe."
)


def devices_of_tubes(part: Part, circuit: Analog) -> set[str]:
    stages = circuit.stages if isinstance(circuit, TubeCircuit) and part.kind == "pipe" else []
    return {name + stage.tag for stage in stages if stage.pipe == part.element for name in _PLATE_SIDE}


def tube_drawings(circuit: TubeCircuit) -> list[Drawing]:
    stages = circuit.stages
    parts = {part.element: part for part in circuit.parts if part.kind == "pipe"}
    drawings = [_stage(stage, parts[stage.pipe], circuit) for stage in stages[:MOST_TUBES]]
    if len(stages) > MOST_TUBES:
        note = (
            f"Only {MOST_TUBES} of the {len(stages):,} tubes are drawn; the rest differ in masks and values."
        )
        drawings.append(Sheet("tube", "The other tubes", "tube-others").declined(note))
    return drawings


def _stage(stage: Stage, part: Part, circuit: Analog) -> Drawing:
    local = (
        _local(device, part) for device in part.devices if device.name.partition(".")[0].endswith(stage.tag)
    )
    devices = {device.name.removesuffix(stage.tag): device for device in local}
    parts = {
        name: component(device, circuit.parameters | part.parameters)
        for name, device in devices.items()
        if len(device.nodes) > 1
    }
    plate, grid, _ = devices["Xtube"].nodes
    back = devices["Rsense"].nodes[1]
    sense = parts["Rsense"].standing("0").moved(_TUBE, (_CATHODE + _RETURN) / 2)
    inlet = round(max(sense.box.right + 30, 130))
    former, outlet = photoformer(devices["Xphotoformer"], devices["Bmask"], stage.setting.mask)
    outlet += inlet
    figure = Figure(
        Figure(_triode(), _caption(devices["Xtube"].name)).moved(_TUBE, 70).named(devices["Xtube"].name),
        wire(plate, _TUBE, _PLATE, _TUBE, 40),
        wire("0", _TUBE, 100, _TUBE, sense.box.top),
        wire("0", _TUBE - 30, _CATHODE, inlet, _CATHODE),
        dot("0", _TUBE, _CATHODE),
        ground().moved(_TUBE - 30, _CATHODE),
        sense,
        wire(back, _TUBE, sense.box.bottom, _TUBE, _RETURN),
        wire(back, _TUBE, _RETURN, inlet, _RETURN),
        dot(back, _TUBE, _RETURN),
        former.moved(inlet, (_CATHODE + _RETURN) / 2),
        wire(grid, outlet, 195, outlet + 20, 195, outlet + 20, 70, _TUBE + 30, 70),
        Label(_TUBE + 70, 61, grid, 10, 0, BLUE),
        Label(_TUBE - 6, _PLATE - 9, plate, 10, 1, BLUE),
        Label(_TUBE - 6, _RETURN + 10, back, 10, 1, BLUE),
        _supply(parts, plate, back) if circuit.kind == "analyzer" else _drive(parts, plate, back),
    )
    if circuit.kind == "analyzer":
        subtitle = "The 1949 analyzer: the supply is the head across the pipe, and the current stands for Re²"
        remarks = []
    else:
        figure = Figure(figure, _bucking(parts["Vbucking"], parts["Eloss"], plate))
        figure = stacked([figure, _pipe_side(parts["Vsense"], parts["Eloss"])], 10)
        subtitle = "The flow adds to the plate current, and the change of plate voltage is the head lost"
        remarks = [_FLAT.format(part.name)] if part.ports is None else []
    title = f"The tube of pipe “{stage.pipe}”{stage.label.removeprefix(stage.pipe)}"
    sheet = Sheet(
        "tube", title, f"tube-{part.name}{stage.tag and '-'}{stage.tag.strip('_')}", (part.kind, part.element)
    )
    return sheet.drawn(figure, subtitle, [_HOW, *remarks])


def _local(device: Device, part: Part) -> Device:
    """Without the part's name, which a large network adds to every device and net."""
    nodes = tuple(net.removeprefix(f"{part.name}.") for net in device.nodes)
    value = device.value.replace(f".{part.name}", "") if isinstance(device.value, str) else device.value
    return replace(device, name=device.name.removesuffix(f".{part.name}"), nodes=nodes, value=value)


def _caption(name: str) -> Figure:
    return Figure(Label(24, -39, name, 10, 0), Label(28, -27, "6G6", 10, 0, RED))


def _triode() -> Figure:
    """Plate on top, cathode below and grid on the right, each 30 from the middle."""
    return Figure(
        Disc(0, 0, 26, SAND),
        lead(0, -30, 0, -11),
        line(-13, -11, 13, -11, weight=2.6),
        *(line(x, 0, x + 4, 0) for x in range(-16, 16, 8)),
        lead(16, 0, 30, 0),
        line(-11, 15, -11, 10, 11, 10, 11, 15, weight=1.8),
        lead(0, 10, 0, 30),
    )


def _across(part: Component, top: str, bottom: str, x: float) -> Figure:
    middle = (_PLATE + _RETURN) / 2
    leads = wire(top, x, _PLATE, x, middle - REACH), wire(bottom, x, middle + REACH, x, _RETURN)
    return Figure(part.standing(top).moved(x, middle), *leads)


def _drive(parts: Mapping[str, Component], plate: str, back: str) -> Figure:
    """The two current sources that feed the plate."""
    near = _TUBE - 50 - round(parts["Fflow"].standing(plate).box.right)
    far = near - 30 - round(parts["Istanding"].standing(plate).box.right)
    rails = (
        Figure(wire(net, far, y, _TUBE, y), dot(net, near, y))
        for net, y in ((plate, _PLATE), (back, _RETURN))
    )
    return Figure(
        _across(parts["Fflow"], plate, back, near), _across(parts["Istanding"], plate, back, far), *rails
    )


def _supply(parts: Mapping[str, Component], plate: str, back: str) -> Figure:
    supply, x = parts["Vsupply"].ends[0], _TUBE - 160
    return Figure(
        _across(parts["Vsupply"], supply, back, x),
        wire(supply, x, _PLATE, x + 50, _PLATE),
        parts["Vmeter"].lying(supply).moved(x + 50 + REACH, _PLATE),
        wire(plate, x + 50 + 2 * REACH, _PLATE, _TUBE, _PLATE),
        wire(back, x, _RETURN, _TUBE, _RETURN),
    )


def _bucking(battery: Component, loss: Component, plate: str) -> Figure:
    """The two terminals between which the pipe's side reads its loss."""
    net, left = battery.ends[0], _TUBE + 190
    reader = Label(left + 14, _PLATE, f"to {loss.name}", 10, 0, GREY)
    right = round(reader.box.right) + 14
    name, source = Label(right + 10, _PLATE - 9, net, 10, 0, BLUE), battery.lying(net)
    middle = round(name.box.right - source.box.left) + 6
    return Figure(
        dot(plate, _TUBE, _PLATE),
        wire(plate, _TUBE, _PLATE, left - 3, _PLATE),
        Disc(left, _PLATE, 3),
        reader,
        Disc(right, _PLATE, 3),
        wire(net, right + 3, _PLATE, middle - REACH, _PLATE),
        name,
        source.moved(middle, _PLATE),
        lead(middle + REACH, _PLATE, middle + source.box.right + 14, _PLATE),
        ground().moved(middle + source.box.right + 14, _PLATE),
    )


def _pipe_side(meter: Component, loss: Component) -> Figure:
    start, sensed = meter.ends
    end, x = loss.ends[1], round(loss.lying(loss.ends[0]).box.width / 2) + 120
    return Figure(
        Label(flag(start).box.left - 12, 0, "In the pipe:", 11, 1, GREY),
        flag(start),
        wire(start, 0, 0, 30, 0),
        meter.lying(start).moved(50, 0),
        wire(sensed, 70, 0, x - REACH, 0),
        loss.lying(loss.ends[0]).moved(x, 0),
        wire(end, x + REACH, 0, 2 * x - 100, 0),
        leaving_flag(end).moved(2 * x - 100, 0),
    )
