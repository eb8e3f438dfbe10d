"""KiCad's S-expressions. Lengths come in as a drawing's pixels, five to one step of KiCad's grid."""

from analog2spice.spice.circuit import Analysis
from analog2spice.spice.syntax import number
from analog2spice.version import __version__
from analog2spice.views.schematics.figure import WATER, WHITE, Disc, Item, Label
from analog2spice.views.schematics.lettering import legible

STEP = 5
MM_PER_PIXEL = 1.27 / STEP
GENERATOR = '(generator "analog2spice")'
# The file formats of KiCad 8, which later versions read.
HEADING = f'(version 20231120) {GENERATOR} (generator_version "{__version__}")'
_THIN_WATER = "(color 55 152 221 0.35)"
# KiCad would fill in ${...} as a variable, and set ~{...}, ^{...} and _{...} as markup.
_MARKUP = str.maketrans({"{": "(", "}": ")"})


def form(head: str, *members: str) -> str:
    """One list, with a line for each member if it is long."""
    line = f"({' '.join(filter(None, (head, *members)))})"
    if len(line) < 120:
        return line
    inside = "\n".join(filter(None, members)).replace("\n", "\n\t")
    return f"({head}\n\t{inside}\n)"


def quoted(text: str) -> str:
    return '"' + text.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def plain(text: str) -> str:
    """A user's text, on one line and with nothing that KiCad would interpret."""
    return legible(text).translate(_MARKUP)


def mm(*pixels: float) -> str:
    return " ".join(f"{round(MM_PER_PIXEL * value, 4) + 0.0:.10g}" for value in pixels)


def snapped(pixels: float) -> int:
    return STEP * round(pixels / STEP)


def effects(*, justify: str = "", hidden: bool = False, bold: bool = False, size: float = 1.27) -> str:
    font = form("font", f"(size {size} {size})", "(bold yes)" * bold)
    return form("effects", font, justify and f"(justify {justify})", "(hide yes)" * hidden)


def field(
    name: str, value: str, x: float = 0, y: float = 0, look: str = effects(hidden=True), angle: int = 0
) -> str:
    return form(f"property {quoted(name)} {quoted(value)}", f"(at {mm(x, y)} {angle})", look)


def library_table(nickname: str) -> str:
    """The text of sym-lib-table, for a project with one symbol library of its own."""
    uri = f"${{KIPRJMOD}}/{nickname}.kicad_sym"
    entry = f'(lib (name "{nickname}") (type "KiCad") (uri "{uri}") (options "") (descr ""))'
    return f"(sym_lib_table\n\t(version 7)\n\t{entry}\n)\n"


def analysis_cards(analysis: Analysis) -> list[str]:
    options = (f"{key}={v if isinstance(v, str) else number(v)}" for key, v in analysis.options.items())
    step = number(analysis.max_step)
    run = f".tran {step} {number(analysis.stop)} 0 {step}" if analysis.stop else ".op"
    return [" ".join([".options", *options]), run]


def graphic(item: Item) -> str:
    """A piece of a symbol. In a symbol, y points up."""
    if isinstance(item, Label):
        return form(f"text {quoted(item.text)}", f"(at {mm(item.x, -item.y)} 0)", effects(size=1.8))
    colours, weight = [_colour(item.colour), _colour(item.fill or WHITE)], getattr(item, "weight", 1.4)
    if item.fill == item.colour == WATER:
        # KiCad draws shapes in an order of its own, so the walls must show through the water.
        colours, weight = [_THIN_WATER, _THIN_WATER], 0.05
    stroke = f"(stroke (width {mm(0.8 * weight)}) (type default) {colours[0]})"
    fill = f"(fill (type color) {colours[1]})" if item.fill else "(fill (type none))"
    if isinstance(item, Disc):
        return form("circle", f"(center {mm(item.x, -item.y)})", f"(radius {mm(item.radius)})", stroke, fill)
    points = (*item.points, *item.points[: bool(item.fill)])
    return form("polyline", f"(pts {' '.join(f'(xy {mm(x, -y)})' for x, y in points)})", stroke, fill)


def _colour(code: str) -> str:
    digits = code[1:] if len(code) > 4 else "".join(2 * digit for digit in code[1:])
    return "(color {} {} {} 1)".format(*bytes.fromhex(digits))
