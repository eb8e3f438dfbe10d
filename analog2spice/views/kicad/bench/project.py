"""The files of the bench computer's KiCad project."""

import json

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.errors import InputError
from analog2spice.resources import MODELS, TEMPLATES
from analog2spice.results.result import Result
from analog2spice.solving.simulation import simulate
from analog2spice.system.system import System
from analog2spice.views import parts_list
from analog2spice.views.kicad.bench.groups import Group, computing_units, services
from analog2spice.views.kicad.bench.packages import LIBRARY, Stock
from analog2spice.views.kicad.bench.sheet import schematic
from analog2spice.views.kicad.bench.symbols import AD633, NICKNAME
from analog2spice.views.kicad.syntax import HEADING, analysis_cards, form, library_table, plain

# The symbols are drawn anew, so their outlines differ from KiCad's own. Every other rule holds.
_SETTINGS = {"meta": {"version": 1}, "erc": {"rule_severities": {"lib_symbol_mismatch": "ignore"}}}


def bench_run(system: System) -> Result:
    if system.subcircuit:
        raise InputError(
            f"subcircuit {next(iter(system.subcircuit))!r} is a SPICE model with no packages or pin numbers, "
            "so it cannot be put on a board; use --circuit direct"
        )
    if model := system.simulation.op_amp:
        raise InputError(
            f"simulation.op_amp: the model {model.name!r} has no package or pin numbers, and the board is "
            "drawn with TL07x op-amps; remove that key"
        )
    return simulate(system, "opamp", "bench")


def groups(circuit: Computer) -> list[list[Group]]:
    stock = Stock(circuit)
    bands = [list(computing_units(circuit, stock)), list(services(circuit, stock))]
    assert not stock.left, f"not drawn: {[gate.package.reference for gate in stock.left]}"
    return [band for band in bands if band]


def bench_files(result: Result, name: str) -> dict[str, str]:
    circuit = result._circuit
    assert isinstance(circuit, Computer)
    analysis = circuit.analysis
    timing = f"A run lasts {analysis.stop:g} s, and 1 s stands for {1 / analysis.time_scale:g} s."
    if analysis.settles:
        timing = f"Read the steady state after {analysis.stop:g} s in RUN."
    heading = [
        plain(circuit.system.title) or name,
        f"An analog computer for signals within ±{circuit.patch.machine.range:g} V. {timing}",
        "Under each potentiometer's value is its setting, as a share of its travel.",
    ]
    # In some locales, KiCad reads nothing of a library with other letters than ASCII.
    models = "\n".join(
        each.read_text(encoding="ascii") for each in (MODELS / "bench.lib", TEMPLATES / LIBRARY)
    )
    return {
        f"{name}.kicad_sch": schematic(name, heading, groups(circuit), analysis_cards(analysis)),
        f"{name}.kicad_pro": json.dumps(_SETTINGS, indent=2) + "\n",
        "sym-lib-table": library_table(NICKNAME),
        f"{NICKNAME}.kicad_sym": form(f"kicad_symbol_lib {HEADING}", AD633.text(AD633.name)) + "\n",
        LIBRARY: models,
    } | {file: text for file, text in parts_list.files(result).items() if isinstance(text, str)}
