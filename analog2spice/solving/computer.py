"""The runs by which an op-amp computer is set up and scaled."""

from collections.abc import Callable, Mapping
from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.opamp.amplitude import overloaded
from analog2spice.circuits.opamp.build import Compiler
from analog2spice.circuits.opamp.machines import MACHINES
from analog2spice.circuits.opamp.part_errors import part_error_warnings
from analog2spice.circuits.opamp.refusals import check_system
from analog2spice.circuits.opamp.setups import setups
from analog2spice.results.checks.balance import OutOfBalance, check_balance, check_settled
from analog2spice.results.reading.traces import Run
from analog2spice.solving.ngspice import NoSteadyState, Stalled, run_circuit
from analog2spice.solving.spans import ranged_spans, reached_spans
from analog2spice.system.model import Model
from analog2spice.system.system import System

# A computer strays from the ranging run, so outputs that overload are scaled again, but not for ever.
_MOST_SCALINGS = 3
# Real parts are slow to simulate, so their overloads are looked for with steps this much longer.
_COARSER = 4


def design_computer(
    system: System, initial_conditions: Callable[[Model], Mapping[str, float]]
) -> tuple[Analog, Run | None]:
    """The computer, with its run if scaling it has already taken that."""
    check_system(system)
    machine = MACHINES[system.simulation.parts]
    context = replace(Model(system, machine.leak).context, quickness=machine.switching)
    model = Model(system, context=context)
    start: Mapping[str, float] = {}
    for setup in setups(model, machine):
        start = start or ({} if setup.from_rest else initial_conditions(model))
        try:
            return _scaled(Compiler(model, setup, start))
        except (NoSteadyState, Stalled, OutOfBalance) as error:
            failure = error
    if start and isinstance(failure, NoSteadyState):
        raise NoSteadyState(
            "the system has a steady state, but ngspice could not bring the op-amp computer to it; "
            "use --circuit direct"
        )
    raise failure


def _scaled(compiler: Compiler) -> tuple[Analog, Run | None]:
    machine, lowered = compiler.machine, compiler.lowered
    spans = expected = compiler.levelled(ranged_spans(lowered.blocks, run_circuit(compiler.ranging)))
    for _ in range(_MOST_SCALINGS):
        computer, scales = compiler.scaled(spans)
        step = computer.analysis.max_step * (_COARSER if machine.is_real else 1)
        run = run_circuit(replace(computer, analysis=replace(computer.analysis, max_step=step)))
        reached = reached_spans(computer, scales, run)
        if not (wider := overloaded(reached, scales, machine, compiler.given)):
            break
        spans = spans | wider
    if machine.is_real:
        computer.warnings = part_error_warnings(reached, expected, lowered.reported, compiler.model)
        return computer, None
    # An ideal unit does not clip, so an overload is reported with the results and spoils no netlist.
    unguarded = replace(run, circuit=replace(computer, guards=[]))
    if computer.analysis.settles:
        check_settled(unguarded)
    check_balance(computer, unguarded.traces.start())
    return computer, run
