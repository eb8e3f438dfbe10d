"""The runs by which an op-amp computer is set up and scaled."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cache

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.opamp.amplitude import overloaded
from analog2spice.circuits.opamp.blocks import Block
from analog2spice.circuits.opamp.build import Compiler
from analog2spice.circuits.opamp.machines import MACHINES
from analog2spice.circuits.opamp.own_op_amp import CHECK_THE_MODEL
from analog2spice.circuits.opamp.part_errors import part_error_warnings
from analog2spice.circuits.opamp.ranging import Span
from analog2spice.circuits.opamp.refusals import check_system
from analog2spice.circuits.opamp.setups import Setup, setups
from analog2spice.results.checks.balance import check_balance, check_settled
from analog2spice.results.reading.traces import Run
from analog2spice.solving import remedies
from analog2spice.solving.attempts import with_remedies
from analog2spice.solving.failures import NoSteadyState
from analog2spice.solving.ngspice import run_circuit
from analog2spice.solving.spans import ranged_spans, reached_spans
from analog2spice.system.model import Model
from analog2spice.system.system import System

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
    direct_start = cache(lambda: initial_conditions(model))

    def set_up(ways: list[Setup]) -> tuple[Analog, Run | None]:
        return _scaled(Compiler(model, ways[0], {} if ways[0].from_rest else direct_start()))

    if not (ways := setups(model, machine))[0].from_rest:
        direct_start()  # No other setup can mend a failure of the direct circuit.
    try:
        return with_remedies(set_up, ways, remedies.OF_A_COMPUTER)
    except NoSteadyState:
        if not direct_start.cache_info().currsize:
            raise
        raise NoSteadyState(
            "the system has a steady state, but ngspice could not bring the op-amp computer to it; "
            + (f"{CHECK_THE_MODEL}, or " if system.simulation.op_amp_in_use else "")
            + "use --circuit direct"
        ) from None


def _scaled(compiler: Compiler) -> tuple[Analog, Run | None]:
    machine, lowered, computers = compiler.machine, compiler.lowered, []

    def try_scales(spans: dict[Block, Span]) -> remedies.Scaled:
        computer, scales = compiler.scaled(spans)
        computers.append(computer)
        step = computer.analysis.max_step * (_COARSER if machine.is_real else 1)
        run = run_circuit(replace(computer, analysis=replace(computer.analysis, max_step=step)))
        reached = reached_spans(computer, scales, run)
        return remedies.Scaled(run, reached, overloaded(reached, scales, machine, compiler.given))

    expected = compiler.levelled(ranged_spans(lowered.blocks, run_circuit(compiler.ranging)))
    run, reached, _ = with_remedies(try_scales, expected, remedies.OF_THE_SCALES)
    computer = computers[-1]
    if machine.is_real:
        computer.warnings += part_error_warnings(reached, expected, lowered.reported, compiler.model)
        return computer, None
    # An ideal unit does not clip, so an overload is reported with the results and spoils no netlist.
    unguarded = replace(run, circuit=replace(computer, guards=[]))
    if computer.analysis.settles:
        check_settled(unguarded)
    check_balance(computer, unguarded.traces.start())
    return computer, run
