"""The sheet: the parts laid out as in the hydraulic sketch, with the directives for ngspice below them."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import count, pairwise
from uuid import NAMESPACE_OID, uuid5

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.homotopy import has_helpers
from analog2spice.spice.circuit import Device, Part
from analog2spice.views.kicad.symbols import (
    GROUND,
    HELPERS,
    LEADING,
    LONGEST_SCHEDULE,
    NICKNAME,
    SCHEDULE,
    Symbol,
    parameters,
)
from analog2spice.views.kicad.syntax import HEADING, MM_PER_PIXEL, effects, form, mm, plain, quoted, snapped
from analog2spice.views.schematics.figure import Box, Figure, Point, rectangle
from analog2spice.views.schematics.network import lay_out_network

_MARGIN, _GAP = 80, 30
# KiCad's title block takes this much of the foot of the sheet.
_FOOT = 180
# The mean width of a letter of KiCad's own font.
_LETTER = 4.8
_A4 = [297, 210]


@dataclass
class Sheet:
    """Gathers the items of a schematic. Identifiers are made from its name, so they never change."""

    name: str
    items: list[str] = field(default_factory=list)
    used: dict[str, Symbol] = field(default_factory=dict)
    _serial: Iterator[int] = field(default_factory=count)

    def __post_init__(self) -> None:
        self.root = self._uuid()

    def _uuid(self) -> str:
        return str(uuid5(NAMESPACE_OID, f"{self.name} {next(self._serial)}"))

    def add(self, head: str, *members: str) -> None:
        self.items.append(form(head, *members, f'(uuid "{self._uuid()}")'))

    def wire(self, start: Point, end: Point) -> None:
        if start != end:
            self.add("wire", f"(pts (xy {mm(*start)}) (xy {mm(*end)}))", "(stroke (width 0) (type default))")

    def junction(self, point: Point) -> None:
        self.add("junction", f"(at {mm(*point)})")

    def label(self, net: str, point: Point) -> None:
        self.add(f"label {quoted(net)}", f"(at {mm(*point)} 0)", effects(justify="left bottom"))

    def text(self, lines: Sequence[str], point: Point, *, simulated: bool, size: float = 1.27) -> None:
        exclusion = f"(exclude_from_sim {'no' if simulated else 'yes'})"
        head = f"text {quoted(chr(10).join(lines))}"
        self.add(head, exclusion, f"(at {mm(*point)} 0)", effects(justify="left top", size=size))

    def place(
        self, symbol: Symbol, reference: str, value: str, settings: str, at: Point, mirrored: bool = False
    ) -> None:
        self.used[symbol.name] = symbol
        model = symbol.model and symbol.model | {"Sim.Params": settings}
        self.add(
            f"symbol (lib_id {quoted(f'{NICKNAME}:{symbol.name}')})",
            f"(at {mm(*at)} 0){' (mirror y)' * mirrored} (unit 1)",
            "(exclude_from_sim no) (in_bom yes) (on_board yes) (dnp no)",
            *symbol.fields(reference, value, *at, model),
            self.instance(reference),
        )

    def instance(self, reference: str, unit: int = 1) -> str:
        path = f'(path "/{self.root}" (reference {quoted(reference)}) (unit {unit}))'
        return f"(instances (project {quoted(self.name)} {path}))"

    def file(self, paper: str, symbols: Sequence[str]) -> str:
        members = (
            f'(uuid "{self.root}") (paper {paper})',
            f"(title_block (title {quoted(self.name)}))",
            form("lib_symbols", *symbols),
            *self.items,
            '(sheet_instances (path "/" (page "1")))',
        )
        return form(f"kicad_sch {HEADING}", *members) + "\n"


def references(circuit: Analog) -> dict[str, str]:
    """KiCad wants a reference to end in a number, so the parts are X1, X2 and so on."""
    return {part.name: f"X{number}" for number, part in enumerate(circuit.parts, start=1)}


def schematic(circuit: Analog, name: str, symbols: Mapping[str, Symbol], directives: Sequence[str]) -> str:
    sheet = Sheet(name)
    right, bottom = _network(sheet, circuit, symbols)
    right = max(right, 1000)
    bottom = _accessories(sheet, circuit, symbols, right, bottom + _GAP)
    sheet.text([plain(circuit.system.title)], (_MARGIN, _MARGIN - 15), simulated=False, size=2.5)
    if has_helpers(circuit):
        at = _MARGIN + 40, snapped(bottom + _GAP + 10)
        sheet.place(HELPERS, f"X{len(circuit.parts) + 1}", "helpers", "", at)
        sheet.add("no_connect", f"(at {mm(at[0] + 50, at[1])})")
        bottom = at[1] + 20
    scale = f"1 V is 1 m of head, and 1 A is {circuit.parameters['per_ampere']:g} m³/s. Parameters are in SI."
    if circuit.analysis.time_scale != 1:
        scale += f" 1 s stands for {1 / circuit.analysis.time_scale:g} s."
    sheet.text([scale], (_MARGIN, bottom + _GAP), simulated=False)
    sheet.text(directives, (_MARGIN, bottom + _GAP + 20), simulated=True)
    size = MM_PER_PIXEL * (right + _MARGIN), MM_PER_PIXEL * (bottom + 50 + LEADING * len(directives) + _FOOT)
    fitted = [math.ceil(max(pair)) for pair in zip(size, _A4, strict=True)]
    paper = '"A4"' if fitted == _A4 else '"User" {} {}'.format(*fitted)
    return sheet.file(paper, [symbol.text(f"{NICKNAME}:") for symbol in sheet.used.values()])


def _room(part: Part, symbol: Symbol) -> Box:
    """What a part takes up, with its texts and the labels on its further pins."""
    box, texts = symbol.figure.box, [part.element, "X", *parameters(part).split()]
    half = _LETTER * max(map(len, texts)) / 2 + 4
    labels = [x + _LETTER * len(net) + 6 for _, net, (x, _) in _signal_pins(part, symbol)]
    bottom = max(box.bottom, 5) + 8 + LEADING * len(texts)
    return Box(min(box.left, -half), box.top - 10 * bool(labels), max(box.right, half, *labels), bottom)


def _signal_pins(part: Part, symbol: Symbol) -> Iterator[tuple[str, str, Point]]:
    for pin, net in ((part.ports or {}) | part.inputs).items():
        if pin not in ("head", "inlet", "outlet"):
            yield pin, net, symbol.pins[pin]


def _place(sheet: Sheet, circuit: Analog, part: Part, symbol: Symbol, at: Point, mirrored: bool) -> None:
    sheet.place(symbol, references(circuit)[part.name], plain(part.element), parameters(part), at, mirrored)
    for _, net, (x, y) in _signal_pins(part, symbol):
        sheet.label(net, (at[0] + (-x if mirrored else x), at[1] + y))


def _network(sheet: Sheet, circuit: Analog, symbols: Mapping[str, Symbol]) -> Point:
    """Returns the lower right corner of what it has drawn."""
    system = circuit.model.given
    parts = {(part.kind, part.element): part for part in circuit.parts}
    nets = {name: circuit.probes[f"head:{name}"].vector for name in system.nodes}
    # A node's wire runs from left of its symbol to the end of its label.
    reaches = {name: snapped(_LETTER * len(net) + 15) for name, net in nets.items()}

    def node(name: str) -> tuple[Figure, float, float]:
        part = parts.get((system.nodes[name].kind, name))
        rooms = [Box(-5, -12, reaches[name], 5), *([_room(part, symbols[part.subcircuit])] if part else ())]
        return Figure(*(rectangle(*room) for room in rooms)), -5, reaches[name]

    def link(name: str, _: bool) -> tuple[Figure, float, float]:
        part = parts[system.links[name].kind, name]
        symbol = symbols[part.subcircuit]
        return Figure(rectangle(*_room(part, symbol))), symbol.pins["inlet"][0], symbol.pins["outlet"][0]

    layout = lay_out_network(system, nets, {name: node(name) for name in nets}, link)
    wires = [rectangle(*start, *end) for _, start, end in layout.runs]
    box = Figure(*layout.blocks, *wires).box

    across, down = snapped(_MARGIN - box.left), snapped(_MARGIN + 20 - box.top)

    def on_sheet(point: Point, right: float = 0) -> Point:
        return snapped(point[0] + right) + across, point[1] + down

    for net, start, end in layout.runs:
        # KiCad joins wires only at their ends.
        cuts = (
            at for own, at in layout.joints if own == net and all(start[k] <= at[k] <= end[k] for k in (0, 1))
        )
        for piece in pairwise(sorted({start, end, *cuts})):
            sheet.wire(*map(on_sheet, piece))
    for _, point in layout.joints:
        sheet.junction(on_sheet(point))
    ends = {(net, point) for net, *points in layout.runs for point in points}
    for (kind, name), origin in zip(system.elements, layout.origins, strict=True):
        (x, y), mirrored = origin, False
        if (part := parts.get((kind, name))) and "inlet" in (part.ports or ()):
            inlet = x + symbols[part.subcircuit].pins["inlet"][0], y
            mirrored = (nets[system.links[name].from_], inlet) not in ends
        else:
            onward = [side for side in (-5, reaches[name]) if (nets[name], (x + side, y)) in ends]
            for side in {5, *onward}:
                sheet.wire(on_sheet(origin, 5 * (side > 5)), on_sheet(origin, side))
            sheet.label(nets[name], on_sheet(origin, 5))
            if part and -5 in onward:
                sheet.junction(on_sheet(origin))
        if part:
            _place(sheet, circuit, part, symbols[part.subcircuit], on_sheet(origin), mirrored)
    return on_sheet((box.right, box.bottom))


def _accessories(
    sheet: Sheet, circuit: Analog, symbols: Mapping[str, Symbol], right: float, top: float
) -> float:
    """Controls and schedules, in rows under the network, joined to it by labels. Returns where they end."""
    placed = set(circuit.system.elements)
    controls = [part for part in circuit.parts if (part.kind, part.element) not in placed]
    sources = [device for part in circuit.parts for device in part.sources]
    x, bottom = float(_MARGIN), top - _GAP
    accessories: list[Device | Part] = [*sources, *controls]
    for number, each in enumerate(accessories, start=1):
        room = _source_room(each) if isinstance(each, Device) else _room(each, symbols[each.subcircuit])
        if x + room.width > right:
            x, top = _MARGIN, bottom + _GAP
        at = snapped(x - room.left), snapped(top - room.top)
        if isinstance(each, Device):
            points = str(each.value).removeprefix("PWL(").removesuffix(")")
            sheet.place(SCHEDULE, f"V{number}", "schedule", f'pwl="{points}"', at)
            sheet.label(each.nodes[0], (at[0], at[1] - 20))
            sheet.place(GROUND, f"#PWR{number:02}", "0", "", (at[0], at[1] + 20))
        else:
            _place(sheet, circuit, each, symbols[each.subcircuit], at, False)
        x, bottom = x + room.width + _GAP, max(bottom, top + room.height)
    return bottom


def _source_room(source: Device) -> Box:
    half = _LETTER * min(len(str(source.value)), LONGEST_SCHEDULE) / 2 + 10
    return Box(-half, -30, max(half, _LETTER * len(source.nodes[0])), 65)
