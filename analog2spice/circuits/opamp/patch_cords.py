"""Signals patched from one part of the computer to another."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.lookahead import MODEL, lookahead, short_first_step
from analog2spice.circuits.opamp.program import Program
from analog2spice.spice.circuit import Device, Probe
from analog2spice.spice.syntax import number
from analog2spice.system.laws.expressions import parameter, signals_in, substitute, variable, variables

# The kind of the signals under which a program reports what its latches compare with zero.
MARGIN = "margin"


def connect_references(program: Program) -> bool:
    """Replace each signal that a law reads by name with the computer's own. False if there is none."""
    readers = [each for each in program.equations.values() if signals_in(each.expr)]
    for equation in readers:
        expr = equation.expr
        # An output may itself be another part's signal.
        while signals_in(expr):
            expr = substitute(expr, program.reported)
        program.equations[equation.name] = replace(equation, expr=expr)
    for key, value in program.reported.items():
        program.reported[key] = substitute(value, program.reported)
    return bool(readers)


def without_algebraic_loops(program: Program, start: Mapping[str, float], lag: float) -> None:
    """Where a signal now depends on itself through no integrator, a fast one makes it follow its formula."""
    starts = {value.name: start.get(key, 0.0) for key, value in program.reported.items() if value.is_variable}
    while True:
        explicit = {name: each for name, each in program.equations.items() if each.form == "explicit"}
        try:
            TopologicalSorter(
                {name: sorted(variables(each.expr)) for name, each in explicit.items()}
            ).prepare()
            return
        except CycleError as loop:
            # Every such loop passes through a signal that a law reads, whose start is known.
            equation = explicit[next(name for name in loop.args[1] if name in starts)]
        rate = (equation.expr - variable(equation.name)) / parameter("lag", lag)
        program.equations[equation.name] = replace(
            equation, expr=rate, form="implicit", start=starts[equation.name]
        )


def add_lookaheads(circuit: Analog, margins: Iterable[Probe]) -> None:
    """Make ngspice shorten its steps as a latch's margin rises towards zero.

    Only the part below zero is watched: closing in on a margin that falls back would take too short a step.
    """
    time, devices = circuit.context.switching_time * circuit.analysis.time_scale, []
    for count, probe in enumerate((probe for probe in margins if probe.vector), start=1):
        margin = f"min({number(probe.scale)}*v({probe.vector}), -1e-9)"
        devices += lookahead(f"ahead{count}", margin, time, "threshold")
    if devices:
        circuit.devices += [*devices, Device(".model", ("threshold",), MODEL), *short_first_step(circuit)]
