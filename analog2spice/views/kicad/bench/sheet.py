"""The groups in frames, set in rows on the smallest paper that holds them, and written as KiCad's file."""

import math
import textwrap
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import pairwise

from analog2spice.errors import InputError
from analog2spice.views.kicad.bench.drawing import LINE, Drawing, Note, Open, Placed, Tag, Wire
from analog2spice.views.kicad.bench.groups import Group
from analog2spice.views.kicad.schematic import Sheet
from analog2spice.views.kicad.syntax import MM_PER_PIXEL, effects, field, mm, quoted, snapped
from analog2spice.views.schematics.figure import Box, Point

_MARGIN, _GAP, _PADDING = 60, 10, 15
# KiCad's title block and border take this much of the foot of the sheet.
_FOOT = 180
# Equations have many narrow signs and spaces. A frame is wide enough for a few words on a line.
_PROSE_LETTER, _NARROWEST = 4.5, 150
_TITLE, _HEADING = 1.4, 2.4
# Widths in millimetres. The last of the larger ones is the most that KiCad takes.
_PAPERS = {297: "A4", 420: "A3", 594: "A2", 841: "A1", 1189: "A0"}
_LARGER = (1682, 2378, 3048)


def schematic(
    name: str, heading: Sequence[str], bands: Sequence[Sequence[Group]], directives: Sequence[str]
) -> str:
    """Each of the `bands` starts a new row. The first line of `heading` is the title."""
    drawing, frames, (width, height) = lay_out(heading, bands, len(directives))
    sheet = Sheet(name)
    for frame in frames:
        corners = f"(start {mm(frame.left, frame.top)}) (end {mm(frame.right, frame.bottom)})"
        sheet.add(
            "rectangle", corners, "(stroke (width 0.15) (type dash) (color 130 140 150 1)) (fill (type none))"
        )
    _write_wires(sheet, drawing)
    _write_marks(sheet, drawing)
    sheet.text(directives, (_MARGIN, frames[-1].bottom + 2 * _GAP), simulated=True)
    used = (mark.gate.package.symbol for mark in drawing.marks if isinstance(mark, Placed))
    library = {symbol.library_name: symbol for symbol in used}
    paper = quoted(_PAPERS[width]) if width in _PAPERS else f'"User" {width} {height}'
    return sheet.file(paper, [symbol.text(full) for full, symbol in library.items()])


def lay_out(
    heading: Sequence[str], bands: Sequence[Sequence[Group]], lines_below: int
) -> tuple[Drawing, list[Box], tuple[int, int]]:
    """The whole sheet, its frames, and the size of its paper in millimetres."""
    drawing = Drawing([Note((_MARGIN, _MARGIN), heading[0], _HEADING)])
    for row, text in enumerate(heading[1:]):
        drawing.marks.append(Note((_MARGIN, _MARGIN + 22 + LINE * row), text))
    titled = [[_titled(group) for group in band] for band in bands]
    boxes, top = [[each.box for each in band] for band in titled], snapped(drawing.box.bottom + _GAP)
    for width in (*_PAPERS, *_LARGER):
        right, height = width / MM_PER_PIXEL - _MARGIN, int(width / math.sqrt(2) + 0.1)
        frames = _frames(boxes, top, right)
        bottom = frames[-1].bottom + max(_FOOT, LINE * lines_below + 2 * _GAP + _MARGIN)
        if (
            bottom * MM_PER_PIXEL <= height
            and max(drawing.box.right, *(each.right for each in frames)) <= right
        ):
            break
    else:
        raise InputError("this computer does not fit on KiCad's largest sheet; run -o writes its wiring list")
    for each, frame in zip((each for band in titled for each in band), frames, strict=True):
        drawing.add(each, frame.left + _PADDING, frame.top + _GAP)
    return drawing, frames, (width, height)


def _titled(group: Group) -> Drawing:
    """With its upper left corner at the origin."""
    drawing, box = Drawing([Note((0, 0), group.title, _TITLE)]), group.drawing.box
    letters = int(max(box.width, drawing.box.width, _NARROWEST) / _PROSE_LETTER)
    lines = [line for note in group.notes for line in textwrap.wrap(note, letters, break_long_words=False)]
    drawing.marks += [Note((0, 14 + LINE * row), line) for row, line in enumerate(lines)]
    drawing.add(group.drawing, snapped(-box.left), snapped(drawing.box.bottom + _GAP - box.top))
    return drawing


def _frames(bands: list[list[Box]], top: float, right: float) -> list[Box]:
    """In reading order: down each column of a row, which is as tall as its tallest group."""
    frames: list[Box] = []
    for band in bands:
        sizes = [(snapped(box.right + 2 * _PADDING), snapped(box.bottom + _GAP + _PADDING)) for box in band]
        while sizes:
            row: list[Box] = []
            height = 0.0
            while not row or max(each.height for each in row) > height:
                height = max((each.height for each in row), default=0)
                row = _row(sizes, top, top + height, right)
            frames += _levelled(row)
            sizes, top = sizes[len(row) :], frames[-1].bottom + _GAP
    return frames


def _row(sizes: Sequence[Point], top: float, bottom: float, right: float) -> list[Box]:
    """As many as fit, and at least one. A group goes under the one before it if there is room."""
    row: list[Box] = []
    for width, height in sizes:
        x, y = (row[-1].right + _GAP if row else _MARGIN), top
        if row and row[-1].bottom + _GAP + height <= bottom:
            x, y, width = row[-1].left, row[-1].bottom + _GAP, max(width, row[-1].width)
        if row and x + width > right:
            break
        row.append(Box(x, y, x + width, y + height))
    return row


def _levelled(row: list[Box]) -> list[Box]:
    """The frames of a column get one width, and the columns one height."""
    bottom, last = max(each.bottom for each in row), {each.left: each for each in row}
    return [
        Box(each.left, each.top, last[each.left].right, bottom if each == last[each.left] else each.bottom)
        for each in row
    ]


def _write_wires(sheet: Sheet, drawing: Drawing) -> None:
    """KiCad joins wires only at their ends, so each is cut where another ends on it."""
    wires = [sorted(mark.points) for mark in drawing.marks if isinstance(mark, Wire)]
    in_line: dict[tuple[int, float], set[Point]] = defaultdict(set)
    for end in (end for ends in wires for end in ends):
        in_line[0, end[0]].add(end)
        in_line[1, end[1]].add(end)
    pieces: set[tuple[Point, Point]] = set()
    for start, end in wires:
        axis = int(start[1] == end[1])
        pieces.update(pairwise(sorted(at for at in in_line[axis, start[axis]] if start <= at <= end)))
    meeting = Counter(at for mark in drawing.marks if isinstance(mark, Placed) for at in mark.pins)
    for piece in sorted(pieces):
        sheet.wire(*piece)
        meeting.update(piece)
    for at in sorted(at for at, count in meeting.items() if count > 2):
        sheet.junction(at)


def _write_marks(sheet: Sheet, drawing: Drawing) -> None:
    for count, mark in enumerate(drawing.marks, start=1):
        match mark:
            case Placed():
                _write_symbol(sheet, mark, count)
            case Tag(at, net, is_output):
                shape, angle, side = ("output", 0, "left") if is_output else ("input", 180, "right")
                place = f"(shape {shape}) (at {mm(*at)} {angle})"
                sheet.add(f"global_label {quoted(net)}", place, effects(justify=side))
            case Note(at, text, scale):
                # KiCad takes a line that starts like a card of SPICE for one, unless it is excluded.
                sheet.text([text], at, simulated=False, size=round(1.27 * scale, 2))
            case Open(at):
                sheet.add("no_connect", f"(at {mm(*at)})")


def _write_symbol(sheet: Sheet, placed: Placed, count: int) -> None:
    package, section, (x, y) = placed.gate.package, placed.gate.section, placed.at
    is_real = not package.reference.startswith("#")
    reference = package.reference if is_real else f"{package.reference}{count:04}"
    angle, mirror = (placed.turn, "") if placed.turn.isdigit() else ("0", placed.turn and f" ({placed.turn})")
    fields = []
    for name, text in ({"Reference": reference, "Value": package.value} | package.fields).items():
        right, down = placed.shown.get(name, (0, 0))
        # A field turns with its symbol, unless it is turned back.
        look = effects(hidden=name not in placed.shown)
        fields.append(field(name, text, x + right, y + down, look, angle=int(angle) % 180))
    unsimulated = is_real and not package.part
    sheet.add(
        f"symbol (lib_id {quoted(package.symbol.library_name)})",
        f"(at {mm(x, y)} {angle}){mirror} (unit {section})",
        f"(exclude_from_sim {'yes' if unsimulated else 'no'}) (in_bom yes) (on_board yes) (dnp no)",
        *fields,
        sheet.instance(reference, section),
    )
