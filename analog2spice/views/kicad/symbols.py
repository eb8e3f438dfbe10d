"""A KiCad symbol for each subcircuit, drawn as in the hydraulic sketch."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cache

from analog2spice.circuits.direct.build import LIBRARY
from analog2spice.circuits.direct.catalogue import CATALOGUE
from analog2spice.circuits.direct.library import library_parts
from analog2spice.spice.circuit import Part
from analog2spice.spice.syntax import number
from analog2spice.views.kicad.syntax import HEADING, effects, field, form, graphic, mm, quoted, snapped
from analog2spice.views.schematics.components import ground, lead, two_ended
from analog2spice.views.schematics.figure import PALE, SAND, SIGNAL, Figure, Label, Point, line, rectangle
from analog2spice.views.schematics.hydraulic_symbols import link_symbol, node_symbol, outlet_symbol, pipe_run
from analog2spice.views.schematics.lettering import spoken, width

NICKNAME = "hydraulic"
# The distance between lines of a symbol's text.
LEADING = 8.2
# A schedule of more letters is not shown on the sheet.
LONGEST_SCHEDULE = 60
_LIBRARY_NAMES = {specimen.name for specimens in CATALOGUE.values() for specimen in specimens}
_REACH = 45
_OUTLETS = ("emitter", "leakage", "relief_valve", "air_valve")
_CONTROL_VALVES = ("prv", "psv", "fcv", "pbv", "tcv", "gpv")


@dataclass(frozen=True)
class Symbol:
    """`pins` are in the order of the netlist's line. `model` holds the fields for KiCad's simulator."""

    name: str
    figure: Figure
    pins: dict[str, Point]
    model: dict[str, str]
    about: str = ""
    prefix: str = "X"

    @property
    def is_power(self) -> bool:
        return self.prefix == "#PWR"

    def fields(self, reference: str, value: str, x: float, y: float, model: dict[str, str]) -> list[str]:
        """For the symbol at x, y on a sheet: its texts, one under another below it."""
        return self._fields(reference, value, model, (x, y), 1)

    def text(self, nickname: str = "") -> str:
        kind = "power_in" if self.is_power else "passive"
        pins = [
            form(
                f"pin {kind} line",
                f"(at {mm(x, -y)} 0) (length 0)",
                f"(name {quoted(name)} {effects()})",
                f'(number "{count}" {effects()})',
            )
            for count, (name, (x, y)) in enumerate(self.pins.items(), start=1)
        ]
        return form(
            f"symbol {quoted(nickname + self.name)}",
            "(power)" * self.is_power,
            "(pin_numbers hide) (pin_names hide) (exclude_from_sim no) (in_bom yes) (on_board no)",
            *self._fields(self.prefix, self.name, self.model, (0, 0), -1),
            field("Description", self.about),
            form(f"symbol {quoted(f'{self.name}_1_1')}", *map(graphic, self.figure.items), *pins),
        )

    def _fields(self, reference: str, value: str, model: dict[str, str], at: Point, down: int) -> list[str]:
        # Under a source there is room for its ground.
        x, top = at[0], max(self.figure.box.bottom, 5) + 8 + 14 * (self.prefix == "V")
        shown = effects(hidden=self.is_power)
        settings = model.get("Sim.Params", "")
        middle = top + LEADING * (2.2 + settings.count("\n") / 2)
        found = [
            field("Reference", reference, x, at[1] + down * (top + LEADING), shown),
            field("Value", value, x, at[1] + down * top, effects(hidden=self.is_power, bold=True)),
        ]
        for name, text in model.items():
            hidden = name != "Sim.Params" or (self.prefix == "V" and len(text) > LONGEST_SCHEDULE)
            found.append(field(name, text, x, at[1] + down * middle, effects(hidden=hidden)))
        return found


GROUND = Symbol("0", ground(), {"0": (0, 0)}, {}, "The datum, from which heads are measured.", "#PWR")
SCHEDULE = Symbol(
    "schedule",
    two_ended("voltage source").turned(),
    {"+": (0, -20), "-": (0, 20)},
    {"Sim.Device": "V", "Sim.Type": "PWL", "Sim.Pins": "1=+ 2=-", "Sim.Params": 'pwl="0 1 1 1 2 0"'},
    "A key's value against time, for a part's further pin: pairs of seconds and volts.",
    "V",
)
HELPERS = Symbol(
    "newton_aids",
    Figure(rectangle(-40, -10, 40, 10, PALE), Label(0, 0, "convergence"), lead(40, 0, 50, 0)),
    {"round": (50, 0)},
    {"Sim.Device": "SUBCKT", "Sim.Library": "newton.lib", "Sim.Name": "newton_aids", "Sim.Pins": "1=round"},
    "Put one on the sheet if ngspice finds no steady state. It changes no result. Its pin stays open.",
)


def symbol_library(more: Iterable[Symbol] = ()) -> str:
    """The text of hydraulic.kicad_sym."""
    symbols = (*library_symbols().values(), SCHEDULE, GROUND, HELPERS, *more)
    return form(f"kicad_symbol_lib {HEADING}", *(symbol.text() for symbol in symbols)) + "\n"


@cache
def library_symbols() -> dict[str, Symbol]:
    """Each starts with example values for the keys that have no default."""
    return {part.subcircuit: symbol_of(part, LIBRARY, part.subcircuit) for part in library_parts()}


def symbol_of(part: Part, library: str, look: str) -> Symbol:
    """`look` is a name like those of the library's parts, which says how to draw it."""
    names = [*(part.ports or ()), *part.inputs]
    places: dict[str, Point] = {"head": (0, 0), "inlet": (-_REACH, 0), "outlet": (_REACH, 0)}
    signals = [name for name in names if name not in places]
    figure = _link(look) if "inlet" in names else _node(look) if "head" in names else _control(part, signals)
    top, foot = figure.box.top, min(i.box.top for i in figure.items if i.box.left <= 0 <= i.box.right)
    # The tallest stalk is on the left, so that every pin's label has room on its right.
    for count, name in enumerate(signals):
        x, y = 10 * count - 5 * (len(signals) - 1), snapped(top) - 15 * (len(signals) - count)
        places[name] = x, y
        figure = Figure(line(x, foot, x, y, colour=SIGNAL, weight=1), figure)
    model = {
        "Sim.Device": "SUBCKT",
        "Sim.Library": library,
        "Sim.Name": part.subcircuit,
        "Sim.Pins": " ".join(f"{count}={name}" for count, name in enumerate(names, start=1)),
        "Sim.Params": parameters(part),
    }
    return Symbol(
        part.subcircuit, figure, {name: places[name] for name in names}, model, " ".join(part.notes)
    )


def parameters(part: Part) -> str:
    """One to a line. A part with a subcircuit of its own shows its defaults too, but for keys not in use."""
    own = part.defaults if part.subcircuit not in _LIBRARY_NAMES else {}
    given = part.arguments
    shown = [name for name in own if name in given or part.parameters[name] not in (0, -1)] or list(given)
    return "\n".join(f"{name}={number(part.parameters[name])}" for name in shown)


def _link(look: str) -> Figure:
    kind = "check_valve" if look.startswith("check") else look.removeprefix("elastic_").partition("_")[0]
    kind = "control_valve" if kind in _CONTROL_VALVES else "valve" if kind == "closed" else kind
    body, reach = link_symbol(kind, elastic=look.startswith("elastic"), motor="motor" in look)
    if kind == "pump" and look.endswith("check_valve"):
        body = Figure(body, link_symbol("check_valve")[0].moved(31, 0))
        return Figure(
            pipe_run(-_REACH, 0, -reach, 0), pipe_run(reach, 0, 20, 0), pipe_run(42, 0, _REACH, 0), body
        )
    return Figure(pipe_run(-_REACH, 0, -reach, 0), pipe_run(reach, 0, _REACH, 0), body)


def _node(look: str) -> Figure:
    if look.startswith("reservoir"):
        return Figure(pipe_run(0, 0, 0, -15), node_symbol("reservoir")[0].moved(0, -25))
    if found := re.match("tank|feed_tank|air_chamber", look):
        return node_symbol(found[0])[0]
    return outlet_symbol(next((kind for kind in _OUTLETS if kind in look), "demand"))


def _control(part: Part, signals: list[str]) -> Figure:
    reach = max(width(part.kind, 11) / 2 + 10, 5 * len(signals) + 5)
    return Figure(rectangle(-reach, -12, reach, 12, SAND), Label(0, 0, spoken(part.kind)))
