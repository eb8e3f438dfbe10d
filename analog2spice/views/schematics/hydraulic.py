"""The hydraulic system as a flow diagram, with each element's chief figures."""

from collections.abc import Iterator

from analog2spice.results.output.tables import setting_quantity
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.node import Node
from analog2spice.system.elements.tank import Tank
from analog2spice.system.elements.valve import Valve
from analog2spice.system.schedule import Schedule
from analog2spice.system.system import System
from analog2spice.views.schematics.controls import SIGNAL_KEY, with_controls
from analog2spice.views.schematics.figure import BLUE, Figure, Label, line, lines_of
from analog2spice.views.schematics.hydraulic_symbols import link_symbol, node_symbol, outlet_symbol, pipe_run
from analog2spice.views.schematics.layout.wires import with_pipes
from analog2spice.views.schematics.lettering import in_display_units, spoken
from analog2spice.views.schematics.network import lay_out_network, name_boxes
from analog2spice.views.schematics.sheet import Drawing, Sheet, too_large

MOST_LINKS = 60
# The keys that are lettered under a symbol, with their quantities and wording.
_FACTS = {
    "reservoir": [("head", "head", "head {}")],
    "junction": [("elevation", "head", "elev. {}")],
    "tank": [
        ("elevation", "head", "floor {}"),
        ("level", "head", "level {}"),
        ("max_level", "head", "full at {}"),
        ("diameter", "length", "{} across"),
        ("area", "area", "{}"),
    ],
    "air_chamber": [("elevation", "head", "elev. {}"), ("air_volume", "volume", "{} of air")],
    "pipe": [
        ("length", "length", "{} long"),
        ("diameter", "diameter", "{} bore"),
        ("nominal_size", "diameter", "{} nominal"),
        ("wave_speed", "velocity", "waves {}"),
    ],
    "pump": [
        ("rated_flow", "flow", "{}"),
        ("rated_head", "head", "{} lift"),
        ("rated_speed", "speed", "{}"),
        ("power", "power", "{}"),
        ("trip_at", "time", "trips at {}"),
    ],
    "valve": [
        ("discharge_area", "area", "{}"),
        ("kv", "number", "Kv {}"),
        ("cv", "number", "Cv {}"),
        ("opening", "number", "opening {}"),
    ],
    "check_valve": [],
}
# Values that go without saying.
_USUAL = {"elevation": 0, "opening": Schedule.constant(1.0)}
_OUTLETS = ("demand", "emitter", "leakage", "relief_valve", "air_valve")


def hydraulic_drawing(system: System) -> Drawing:
    sheet = Sheet("system", system.title or "The hydraulic system", "system")
    if len(system.links) > MOST_LINKS:
        return sheet.declined(too_large("The system", len(system.links), "links", MOST_LINKS))
    nodes = {name: _node(name, node, system) for name, node in system.nodes.items()}
    layout = lay_out_network(
        system,
        {name: name for name in nodes},
        nodes,
        lambda name, backwards: _link(name, system.links[name], backwards, system),
    )
    subtitle = "Not to scale. Arrows show the direction of positive flow."
    subtitle += " The water starts from rest." * (system.simulation.start == "rest" and not system.is_steady)
    remarks = ["A pipe that is broken at a crossing does not join the other."] if layout.crossings else []
    pipes = with_pipes(layout)
    figure = with_controls(pipes, system, name_boxes(system, layout))
    return sheet.drawn(figure, subtitle, remarks + [SIGNAL_KEY] * (figure is not pipes))


def _node(name: str, node: Node, system: System) -> tuple[Figure, float, float]:
    symbol, reach = node_symbol("feed_tank" if _feeds(node) else node.kind)
    outlets = _outlets(node, system)
    above = Label(0, min(symbol.box.top, -8) - 10, name, 12, bold=True)
    below = lines_of(0, max(symbol.box.bottom, outlets.box.bottom) + 5, facts(node, system))
    return Figure(outlets, symbol, above, below).named(f"{node.kind}.{name}"), -reach, reach


def _feeds(element: Node | Link) -> bool:
    return isinstance(element, Tank) and element.one_way


def _outlets(node: Node, system: System) -> Figure:
    """Side by side under the node, each with a word or its flow."""
    hung, x = [], 0.0
    for key in _OUTLETS:
        value = getattr(node, key, None)
        if not value.is_zero if isinstance(value, Schedule) else value:
            symbol, text = outlet_symbol(key), spoken(key)
            if key == "demand" and isinstance(value, Schedule):
                symbol = outlet_symbol("supply") if value.highest <= 0 else symbol
                text = in_display_units(value, "flow", system)
            figure = Figure(symbol, lines_of(0, symbol.box.bottom + 3, [text], colour=BLUE))
            hung.append((x - figure.box.left, figure))
            x += figure.box.width + 8
    if len(hung) < 2:
        return Figure(*(figure for _, figure in hung))
    half = (hung[-1][0] - hung[0][0]) / 2
    header = Figure(line(0, 0, 0, 14, colour=BLUE), line(-half, 14, half, 14, colour=BLUE))
    return Figure(header, *(figure.moved(x - hung[0][0] - half, 14) for x, figure in hung))


def _link(name: str, link: Link, backwards: bool, system: System) -> tuple[Figure, float, float]:
    waves = getattr(link, "wave_speed", None) or getattr(link, "wall_thickness", None)
    elastic = bool(waves or system.simulation.wave_speed) and not (
        system.is_steady or getattr(link, "rigid", False)
    )
    control = link.type if isinstance(link, Valve) else None
    symbol, reach = link_symbol(
        "control_valve" if control else link.kind, elastic=elastic, motor=bool(getattr(link, "motor", None))
    )
    left, right = -reach, reach
    if getattr(link, "check_valve", False):
        flap, half = link_symbol("check_valve")
        symbol = Figure(pipe_run(reach, 0, reach + 10, 0), symbol, flap.moved(reach + 10 + half, 0))
        right += 10 + 2 * half
    if backwards:
        symbol, left, right = symbol.mirrored(), -right, -left
    below = lines_of(0, symbol.box.bottom + 4, facts(link, system))
    labels = Figure(Label(0, symbol.box.top - 10, name, 12), below)
    return Figure(symbol, labels).named(f"{link.kind}.{name}"), left, right


def facts(element: Node | Link, system: System) -> Iterator[str]:
    """An element's chief figures, in a few words each."""
    if element.kind not in _FACTS:
        yield spoken(element.kind)
    if isinstance(element, Valve) and element.type:
        quantity = setting_quantity(element.type)
        setting = element.setting and in_display_units(element.setting, quantity, system)
        yield f"{element.type.upper()} {setting or ''}".strip()
    for key, quantity, wording in _FACTS.get(element.kind, []):
        if (value := getattr(element, key, None)) is not None and value != _USUAL.get(key):
            yield wording.format(in_display_units(value, quantity, system))
    if bores := getattr(element, "bores", None):
        length = in_display_units(sum(bore.length for bore in bores), "length", system)
        yield f"{length} in {len(bores)} bores"
    if _feeds(element):
        yield "only gives water"
    if isinstance(element, Link) and element.closed:
        yield "closed"
