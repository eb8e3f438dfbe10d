"""A circuit written as a netlist that needs no other file."""

from collections import defaultdict
from functools import cache
from typing import NamedTuple

from jinja2 import Environment, FileSystemLoader, StrictUndefined, Template

from analog2spice.dialect import MODE, MODE_CHECK
from analog2spice.resources import MODELS, TEMPLATES
from analog2spice.spice.circuit import Circuit, Part
from analog2spice.spice.subcircuits import card, definitions, noted, settings
from analog2spice.spice.syntax import access, comment, fold, note, number
from analog2spice.spice.template_cache import TemplateCache


class Printed(NamedTuple):
    """What ``ngspice -b`` prints: for each of the names, the label and formula with it in place of $name."""

    label: str
    formula: str
    names: list[str]


def render(
    circuit: Circuit, title: str, scales: list[str], printed: list[Printed], abridged: bool, legend: list[str]
) -> str:
    """`abridged` says that there are more signals than are printed. The `legend` is comments."""
    guarded = defaultdict(list)
    for guard in circuit.guards:
        guarded[guard.low, guard.high].append(guard.vector)
    shared, defined = shared_lines(circuit), definitions(circuit.parts)
    return template("netlist.cir.j2").render(
        mode=MODE if any(MODE_CHECK in text for text in (*shared, *defined)) else "",
        circuit=circuit,
        title=title,
        scales=scales,
        shared=shared,
        definitions=defined,
        libraries=[(MODELS / name).read_text(encoding="utf-8").strip() for name in circuit.libraries],
        saved=[access(vector) for vector in circuit.vectors],
        printed=printed,
        guarded=guarded,
        abridged=abridged,
        legend=legend,
    )


def shared_lines(circuit: Circuit) -> list[str]:
    """What the circuit's subcircuits rely on."""
    nets = [f".global {' '.join(circuit.global_nets)}"] if circuit.global_nets else []
    return [*settings(circuit.parameters, circuit.formulas, packed=True), *nets, *circuit.preamble]


def bare_lines(part: Part) -> str:
    """A part of a large network, of which there are too many for a loop in the template."""
    return "\n".join([f'* {part.kind} "{comment(part.element)}"', *map(card, part.devices)])


def template(name: str) -> Template:
    return _environment().get_template(name)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(TEMPLATES),
        bytecode_cache=TemplateCache(),
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters |= {
        each.__name__: each for each in (bare_lines, card, comment, fold, note, noted, number)
    }
    return environment
