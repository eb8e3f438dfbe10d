"""Runs for someone who watches. Scales and masks are kept, and an overload only lights a lamp."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.build import Compiler
from analog2spice.circuits.opamp.tuning import tuned
from analog2spice.circuits.tube.network import build_tube
from analog2spice.circuits.tube.ranging import ranging_circuit
from analog2spice.errors import Analog2SpiceError, SimulationError
from analog2spice.results.assemble import assemble
from analog2spice.results.checks.balance import check_balance, check_settled
from analog2spice.results.reading.traces import Run, without_glitches
from analog2spice.results.result import Result
from analog2spice.solving.ngspice import run_circuit
from analog2spice.solving.policy import design, initial_conditions, run_direct, solve
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.model import Model
from analog2spice.system.system import System


@dataclass(frozen=True)
class Watched:
    circuit: Analog
    result: Result
    # The units whose lamps are lit.
    overloaded: Sequence[str] = ()
    # The traces of the ranging runs that the tubes' masks cover.
    trial: Mapping[str, Array] = field(default_factory=dict)


def watch(system: System, like: Watched | None = None) -> Watched:
    """Run a configured system with the scales or masks of `like`, unless it cannot work with them."""
    kind = system.simulation.circuit
    if like and isinstance(like.circuit, Computer):
        with suppress(Analog2SpiceError):
            if computer := recompiled(system, like.circuit):
                watched = _watched(run_circuit(computer), checked=True)
                if watched.overloaded or not any(map(_is_breach, watched.result.warnings)):
                    return watched
    if kind == "opamp":
        circuit, ready = design(system)
        return _watched(ready or run_circuit(circuit), checked=not ready)
    if kind == "tube":
        model, before = Model(system), like.trial if like else {}
        # An elastic pipe's sections, and so its masks, change with its values.
        if like and before and not like.circuit.joints:
            with suppress(SimulationError):
                return _with_tubes(model, before)
        with suppress(SimulationError):
            trial = run_direct(ranging_circuit(model)).traces.values
            return _with_tubes(model, {key: np.append(trial[key], before.get(key, [])) for key in trial})
    run = solve(system)
    return Watched(run.circuit, assemble(run))


def watch_tuned(computer: Computer, gains: Mapping[str, float], factors: Mapping[str, float]) -> Watched:
    """Its knobs no longer stand for the system, so it is no fault that the run breaks the system's laws."""
    watched = _watched(run_circuit(tuned(computer, gains, factors)), checked=False)
    warnings = [text for text in watched.result.warnings if not _is_breach(text)]
    return replace(watched, result=replace(watched.result, warnings=warnings))


def recompiled(system: System, like: Computer, start: Mapping[str, float] | None = None) -> Computer | None:
    """The same machine set for other values. Without a `start`, ngspice finds the initial conditions."""
    context = replace(system.context(like.patch.machine.leak), quickness=like.context.quickness)
    model = Model(system, context=context)
    return Compiler(model, like.setup, start_of(model, like) if start is None else start).scaled_like(like)


def start_of(model: Model, like: Computer) -> Mapping[str, float]:
    return {} if like.setup.from_rest else initial_conditions(model)


def _with_tubes(model: Model, trial: Mapping[str, Array]) -> Watched:
    """Masks cut for this run alone would hold every tube at the same point, so they cover others too."""
    run = run_circuit(build_tube(model, trial))
    check_balance(run.circuit, run.traces.start())
    return Watched(run.circuit, assemble(run), trial=trial)


def _watched(run: Run, *, checked: bool) -> Watched:
    computer = run.circuit
    assert isinstance(computer, Computer)
    unguarded, lit = replace(run, circuit=replace(computer, guards=[])), _lit(computer, run)
    if checked and not (lit and computer.patch.machine.is_real):
        if computer.analysis.settles:
            check_settled(unguarded)
        check_balance(computer, unguarded.traces.start())
    return Watched(computer, assemble(unguarded, refuse=False), lit)


def _is_breach(warning: str) -> bool:
    return warning.startswith("The results break the law")


def _lit(computer: Computer, run: Run) -> list[str]:
    kept = slice(-1 if computer.analysis.settles else 0, None)
    subjects = []
    for guard in computer.guards:
        raw = run.vectors[guard.vector][kept]
        if raw.min() < guard.low or raw.max() > guard.high:
            volts = without_glitches(run.vectors["time"][kept], raw)
            subjects += [guard.subject] * bool(volts.min() < guard.low or volts.max() > guard.high)
    return [unit.name for unit in computer.patch.units if f"amplifier {unit.label}" in subjects]
