"""Which ngspice runs a system takes, in what order, and what is tried when one fails.

direct    ranging runs if the elastic pipes need them, then one run; after a failure, again with other options
tube      a ranging run without tubes, then the run
opamp     a direct run for the initial conditions, a ranging run of the unscaled blocks, then the
          computer, scaled again while it overloads; after a failure, all that with the next setup
"""

from contextlib import suppress
from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct import convergence
from analog2spice.circuits.direct.build import build_direct
from analog2spice.circuits.direct.homotopy import has_aids, with_aids
from analog2spice.errors import InputError, SimulationError
from analog2spice.results.checks.alerts import alerts
from analog2spice.results.checks.balance import OutOfBalance, check_balance
from analog2spice.results.checks.start import REST_ADVICE, may_mean_rest
from analog2spice.results.reading.breakdowns import first_breakdown
from analog2spice.results.reading.traces import Run
from analog2spice.solving.ngspice import NoSteadyState, Stalled, run_circuit
from analog2spice.solving.period import with_sampled_rules
from analog2spice.solving.pipe_ranges import unforeseen_boiling, with_pipe_ranges
from analog2spice.system.model import Model
from analog2spice.system.steady_controls import starting_system
from analog2spice.system.system import System
from analog2spice.wording import listed

_FLOW_LAG = 0.005


def solve(system: System) -> Run:
    """Where a pump's head rises with its flow, the flow must jump unless some inertia slows it."""
    if system.analysis.switches_links:
        return _solve_period(system)
    try:
        return _solve(system)
    except (NoSteadyState, OutOfBalance) as failure:
        if may_mean_rest(system):
            raise type(failure)(f"{failure}. {REST_ADVICE}") from None
        raise
    except Stalled as stall:
        if lagless := [name for name, pump in system.pump.items() if not (pump.flow_lag or pump.power)]:
            note = (
                f"ngspice stalled at t = {stall.time:.4g} s, as it does where a pump's head rises with its "
                f"flow. So pump {listed(lagless)} was given a little water inertia: "
                f"flow_lag = {_FLOW_LAG} s. Set that yourself to have it in `netlist` too"
            )
            pumps = {name: {"flow_lag": _FLOW_LAG} for name in lagless}
            with suppress(Stalled):
                return _solve(system.with_tables({"pump": pumps, "notes": (*system.notes, note)}))
        raise


def _solve_period(system: System) -> Run:
    """The direct circuit shows whether rules must be sampled, and how much of the period means something."""
    is_direct = system.simulation.circuit == "direct"
    run = _solve(system) if is_direct else run_direct(build_direct(Model(system)))
    if sampled := with_sampled_rules(system, run):
        return _solve_period(sampled)
    if is_direct:
        return run
    if not (breakdown := first_breakdown(run.circuit.model, run.traces)):
        return _solve(system)
    if not breakdown.time:
        raise InputError(breakdown.reason)
    shorter = {"simulation": {"duration": breakdown.time}, "notes": (*system.notes, breakdown.warning)}
    return _solve(system.with_tables(shorter))


def _solve(system: System, boiling: frozenset[str] = frozenset()) -> Run:
    circuit, run = design(system, boiling)
    run = run or (run_direct if circuit.kind == "direct" else _checked)(circuit)
    return _solve(system, boiling) if (boiling := unforeseen_boiling(run)) else run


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
    if circuit.kind != "direct" or (has_aids(circuit) and "per_volt" in circuit.parameters):
        return circuit
    trial = circuit
    if circuit.joints or circuit.context.analysis.switches_links or "per_volt" in circuit.parameters:
        trial = convergence.cut_short(circuit, 10 * circuit.analysis.max_step)
    try:
        ran = run_direct(trial).circuit
    except (NoSteadyState, Stalled, OutOfBalance, InputError):
        return with_aids(circuit)
    except SimulationError:
        return with_aids(circuit, "no run of ngspice has shown that it needs none")
    return replace(ran, analysis=replace(ran.analysis, stop=circuit.analysis.stop))


def _checked(circuit: Analog) -> Run:
    check_balance(circuit, (run := run_circuit(circuit)).traces.start())
    return run


def run_direct(circuit: Analog) -> Run:
    if not has_aids(circuit):
        with suppress(NoSteadyState, Stalled, OutOfBalance):
            return _checked(circuit)
        circuit = with_aids(circuit)
    try:
        return _checked(circuit)
    except Stalled:
        return _after_a_stall(convergence.with_looser_tolerances(circuit))
    except OutOfBalance as fault:
        with suppress(NoSteadyState, Stalled):
            return _checked(convergence.with_stricter_pivots(circuit))
        raise fault from None
    except NoSteadyState as failure:
        return _without_convergence(circuit, failure)


def _after_a_stall(circuit: Analog) -> Run:
    try:
        return _checked(circuit)
    except Stalled as stall:
        # An element that has left the range of its law is the likeliest cause, and the one to name.
        if (stop := stall.time - circuit.analysis.max_step) > circuit.analysis.max_step:
            with suppress(Stalled):
                alerts(circuit, _checked(convergence.cut_short(circuit, stop)).traces)
        raise


def _without_convergence(circuit: Analog, failure: Exception) -> Run:
    system = circuit.system
    steady = circuit if system.is_steady else build_direct(Model(starting_system(system)))
    # The check does not cover a shaft's balance of torques, so then it can only say what is wrong.
    decisive = system.is_steady and not any(law.states for law in circuit.model.links.values())
    for iteration in convergence.ATTEMPT_ENDS:
        try:
            run = _checked(convergence.stopped_at(steady, iteration))
        except OutOfBalance as fault:
            failure = fault
        except NoSteadyState:
            break
        else:
            return run if decisive else _checked(convergence.with_stricter_pivots(circuit))
    raise failure from None


def initial_conditions(model: Model) -> dict[str, float]:
    """Every probe of the direct circuit at time zero."""
    circuit = build_direct(model)
    try:
        return run_direct(convergence.cut_short(circuit, 10 * circuit.analysis.max_step)).traces.start()
    except Stalled:  # A short run begins with shorter steps than the whole one.
        return run_direct(circuit).traces.start()
