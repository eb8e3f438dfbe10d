"""A card for each hydraulic part: its equations beside the circuit's, their letters, and its diagrams."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from markupsafe import Markup

from analog2spice.circuits.opamp.patch import Unit
from analog2spice.system.laws.expressions import walk
from analog2spice.system.system import System
from analog2spice.views.report import analog
from analog2spice.views.report.laws import FRICTION, Law, Laws
from analog2spice.views.report.machine import in_volts, solved_by
from analog2spice.views.report.run import Run
from analog2spice.views.report.tables import left_out
from analog2spice.views.report.typeset import equation, inline, net, set_symbol, symbol
from analog2spice.views.schematics import Drawing
from analog2spice.views.schematics.instruments import instruments
from analog2spice.views.schematics.lettering import spoken, unit_kind

MOST_CARDS, MOST_CONTROLS, _MOST_ROWS = 24, 8, 20
# The op-amp circuit solves the laws of these in a rearranged form, so the usual form is shown too.
_REARRANGED = ("junction", "pipe", "valve", "check_valve")


@dataclass(frozen=True)
class Line:
    pieces: list[Markup]
    remark: str = ""


@dataclass(frozen=True)
class Row:
    hydraulic: list[Line]
    electrical: list[Line]
    note: str = ""


@dataclass(frozen=True)
class Card:
    """Each of `terms` is a letter, with its value if it has one, and then its unit and its meaning."""

    kind: str
    name: str
    about: str
    rows: list[Row]
    terms: list[tuple[Markup, str, str]]
    drawings: list[Drawing]
    note: str


def cards(run: Run, drawings: Sequence[Drawing]) -> list[Card]:
    found, acting = [], instruments(run.system)
    for kind, name in (*_chosen(run.system), *list(run.circuit.model.controls)[:MOST_CONTROLS]):
        laws = Laws(run, kind, name)
        rows = list(_computer_rows(laws, run) if run.patch else _analog_rows(laws, run))
        own = [drawing for drawing in drawings if drawing.owner == (kind, name) and drawing.section != "unit"]
        note = left_out(len(rows), _MOST_ROWS, "rows", "The netlist has them all.")
        about = f"It {' '.join(acting[kind, name].words)}." if (kind, name) in acting else ""
        if (controls := acting.get(("control", name))) and controls.driven == (kind, name):
            about = f"It {'; '.join(controls.words)}."
        found.append(Card(spoken(kind), name, about, rows[:_MOST_ROWS], _terms(laws, rows), own, note))
    return found


def _chosen(system: System) -> list[tuple[str, str]]:
    """Every part or, of a large system, the first of each sort: more alike would say nothing new."""
    if len(system.elements) <= MOST_CARDS:
        return system.elements
    sorts: dict[str, dict[object, str]] = defaultdict(dict)
    for kind, name in system.elements:
        keys = getattr(system, kind)[name].model_dump(
            exclude_defaults=True, exclude={"coordinates"}, warnings=False
        )
        sorts[kind].setdefault((*keys, keys.get("type")), name)
    most = MOST_CARDS // len(sorts)
    return [(kind, name) for kind, names in sorts.items() for name in list(names.values())[-most:]]


def _line(law: Law) -> Line:
    return Line(equation(law.left, law.right), law.remark)


def _terms(laws: Laws, rows: list[Row]) -> list[tuple[Markup, str, str]]:
    """The letters that the rows on the page use."""
    shown = "".join(piece for row in rows[:_MOST_ROWS] for line in row.hydraulic for piece in line.pieces)
    terms = []
    for letter, term in laws.notation.terms.items():
        if letter == symbol("π") or set_symbol(letter.data) not in shown:
            continue
        if term.value is not None:
            terms.append((Markup().join(equation(letter, term.value)), term.unit, term.meaning))
        elif term.meaning:
            terms.append((inline(letter), "", term.meaning + (f" [{term.unit}]" if term.unit else "")))
    return terms


def _computer_rows(laws: Laws, run: Run) -> list[Row]:
    assert run.patch
    plain = laws.principal() if laws.kind in _REARRANGED else []
    groups = [([law] if law else [], units) for law, units in solved_by(laws, run.patch)]
    # An equation with no unit of its own joins the one that uses it, whose units then solve both.
    for stated, units in list(groups):
        users = [
            others
            for others in (*(others for others, _ in groups), plain)
            if others is not stated and stated and any(stated[0].left in walk(law.right) for law in others)
        ]
        if users and not units:
            users[0] += stated
            groups = [group for group in groups if group[0] is not stated]
    rows = [Row(list(map(_line, plain)), [], "solved in a rearranged form")] if plain else []
    for stated, units in groups:
        note = "" if units else "needs no unit of its own"
        rows.append(Row(list(map(_line, stated)), [_unit_line(unit, run) for unit in units], note))
    return rows


def _unit_line(unit: Unit, run: Run) -> Line:
    assert run.patch
    remark = ", ".join([unit_kind(unit), *(run.scales(unit) if unit.kind != "inverter" else ())])
    return Line(equation(net(unit.name), in_volts(unit, run.patch.machine.range)), remark)


def _analog_rows(laws: Laws, run: Run) -> Iterator[Row]:
    stated = laws.all()
    stages = [stage for stage in run.stages if (laws.kind, laws.name) == ("pipe", stage.pipe)]
    if run.circuit.kind == "analyzer":
        lines = list(map(_line, analog.analyzer_laws(stages[0], run))) if stages else []
        yield Row(
            list(map(_line, stated)), lines, "" if stages else "enters only through the supply's voltage"
        )
        return
    for law in stated:
        if law.name == FRICTION:
            beside = analog.tube_laws(stages, laws, run)
        else:
            beside = [analog.in_circuit(law, laws, run.circuit)]
        yield Row([_line(law)], list(map(_line, beside)))
