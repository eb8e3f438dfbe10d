"""Which ngspice runs a system takes, and in what order. `remedies.py` has what is tried when one fails.

direct    ranging runs if the elastic pipes need them, then one run
tube      a ranging run without tubes, then the run
opamp     a direct run for the initial conditions, a ranging run of the unscaled blocks, then the computer
"""

from contextlib import suppress
from dataclasses import replace
from functools import partial

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct import convergence
from analog2spice.circuits.direct.build import build_direct
from analog2spice.circuits.direct.homotopy import has_helpers, with_helpers
from analog2spice.errors import InputError, SimulationError
from analog2spice.results.checks.alerts import alerts
from analog2spice.results.checks.balance import OutOfBalance, check_balance
from analog2spice.results.checks.start import REST_ADVICE, may_mean_rest
from analog2spice.results.reading.breakdowns import first_breakdown
from analog2spice.results.reading.traces import Run
from analog2spice.solving import remedies
from analog2spice.solving.attempts import with_remedies
from analog2spice.solving.failures import NoSteadyState, Stalled
from analog2spice.solving.ngspice import BREAKDOWN_HOLD, run_circuit
from analog2spice.solving.pipe_ranges import with_pipe_ranges
from analog2spice.solving.remedies import Job
from analog2spice.system.model import Model
from analog2spice.system.steady_controls import starting_system
from analog2spice.system.system import System

# A run that only has to start takes this many steps.
_STEPS_TO_START = 10


def solve(system: System) -> Run:
    if system.analysis.switches_links and system.simulation.circuit != "direct":
        return _run(Job(_before_a_breakdown(system)))
    try:
        return with_remedies(_run, Job(system), remedies.OF_A_SYSTEM)
    except (NoSteadyState, OutOfBalance) as failure:
        if may_mean_rest(system):
            raise type(failure)(f"{failure}. {REST_ADVICE}") from None
        raise


def _before_a_breakdown(system: System) -> System:
    """The direct circuit shows whether rules must be sampled, and how much of the period means something."""
    run = with_remedies(
        lambda job: run_direct(build_direct(Model(job.system))), Job(system), remedies.OF_A_SYSTEM
    )
    system = run.circuit.model.given
    if not (breakdown := first_breakdown(run.circuit.model, run.traces)):
        return system
    if not breakdown.time:
        raise InputError(breakdown.reason)
    return system.adjusted({"simulation.duration": breakdown.time}, breakdown.warning)


def _run(job: Job) -> Run:
    circuit, run = design(job.system, job.boiling)
    return run or (run_direct if circuit.kind == "direct" else _checked)(circuit)


def design(system: System, boiling: frozenset[str] = frozenset()) -> tuple[Analog, Run | None]:
    """The circuit that a system's settings ask for, with its run if scaling it has already taken that."""
    kind, parts = system.simulation.circuit, system.simulation.parts
    if kind == "opamp":
        from analog2spice.solving.computer import design_computer

        return design_computer(system, initial_conditions)
    if parts != "ideal":
        raise InputError(f"parts {parts!r} are for the op-amp circuit, not for {kind!r}; add --circuit opamp")
    model = with_pipe_ranges(Model(system), run_direct, boiling)
    if kind == "direct":
        return build_direct(model), None
    from analog2spice.circuits.tube import analyzer, network, ranging

    if kind == "tube":
        return network.build_tube(model, run_direct(ranging.ranging_circuit(model)).traces.values), None
    return analyzer.build_analyzer(model), None


def converging(circuit: Analog) -> Analog:
    """The direct circuit to hand over: the version that runs, or that starts where a whole run takes long."""
    if circuit.kind != "direct" or (has_helpers(circuit) and circuit.is_flat):
        return circuit
    is_long = circuit.joints or circuit.context.analysis.takes_long_steps or circuit.is_flat
    try:
        ran = run_direct(_only_the_start(circuit) if is_long else circuit).circuit
    except (NoSteadyState, Stalled, OutOfBalance, InputError):
        return with_helpers(circuit)
    except SimulationError:
        return with_helpers(circuit, "no run of ngspice has shown that it needs none")
    return replace(ran, analysis=replace(ran.analysis, stop=circuit.analysis.stop))


def initial_conditions(model: Model) -> dict[str, float]:
    """Every probe of the direct circuit at time zero."""
    circuit = build_direct(model)
    return with_remedies(
        lambda whole: run_direct(circuit if whole else _only_the_start(circuit)),
        False,
        remedies.OF_A_SHORT_RUN,
    ).traces.start()


def _only_the_start(circuit: Analog) -> Analog:
    return convergence.cut_short(circuit, _STEPS_TO_START * circuit.analysis.max_step)


def run_direct(circuit: Analog) -> Run:
    try:
        return with_remedies(_checked, circuit, remedies.OF_A_CIRCUIT)
    except (Stalled, NoSteadyState) as failure:
        _name_the_cause(with_helpers(circuit), failure)
        raise


def _checked(circuit: Analog) -> Run:
    run = with_remedies(partial(run_circuit, circuit), BREAKDOWN_HOLD, remedies.OF_A_PERIOD)
    check_balance(circuit, run.traces.start())
    return run


def _name_the_cause(circuit: Analog, failure: Stalled | NoSteadyState) -> None:
    """ngspice blames whichever net it was working on, so look for an error that names the cause."""
    if isinstance(failure, Stalled):
        # One that has left the range of its law is the likeliest, and shows just before the stall.
        if (stop := failure.time - circuit.analysis.max_step) > circuit.analysis.max_step:
            with suppress(Stalled):
                earlier = convergence.cut_short(convergence.with_looser_tolerances(circuit), stop)
                alerts(circuit, _checked(earlier).traces)
    else:
        # The balance of the last iterate shows which laws Newton's method could not satisfy.
        start = circuit if circuit.system.is_steady else build_direct(Model(starting_system(circuit.system)))
        try:
            _checked(convergence.stopped_at_last_iterate(start))
        except OutOfBalance as fault:
            raise OutOfBalance(f"{fault}. Before that, {failure}") from None
        except (NoSteadyState, Stalled):
            return
