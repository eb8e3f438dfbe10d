"""The direct circuit with other options, for a run that did not converge."""

from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.homotopy import with_helpers
from analog2spice.circuits.direct.numerics import BY_SPARSITY
from analog2spice.spice.circuit import Device

# The iterations with which each attempt of models/newton.lib ends.
ATTEMPT_ENDS = (50, 165, 540)


def with_looser_tolerances(circuit: Analog) -> Analog:
    """Newton's method stops sooner, so that round-off in very short steps cannot stall the run.

    Its last correction is then still under a ten-thousandth of the typical head.
    """
    options = dict(circuit.analysis.options)
    for name, factor in (("vntol", 100), ("abstol", 100), ("chgtol", 10)):
        options[name] = float(options[name]) * factor
    if not circuit.joints:
        options["pivrel"] = BY_SPARSITY
    # Another step also lands elsewhere, where rounding had left a sliver of time before a corner.
    step = 0.97 * circuit.analysis.max_step
    return replace(circuit, analysis=replace(circuit.analysis, options=options, max_step=step))


def with_stricter_pivots(circuit: Analog) -> Analog:
    """Stricter pivots: slower, but with less round-off in zones behind closed links."""
    usual = float(circuit.analysis.options["pivrel"])
    options = circuit.analysis.options | {"pivrel": 1.0 if usual == BY_SPARSITY else min(300 * usual, 1.0)}
    return replace(circuit, analysis=replace(circuit.analysis, options=options))


def balance_decides(circuit: Analog) -> bool:
    """Whether continuity and energy are all that its answer must satisfy. A shaft has its torques too."""
    return circuit.system.is_steady and not any(law.states for law in circuit.model.links.values())


def stopped_later(circuit: Analog, not_converged: bool) -> Analog | None:
    """The circuit stopped at the end of the helpers' next attempt, if its balance can tell a good answer."""
    ends = [end for end in ATTEMPT_ENDS if end > circuit.stopped_after]
    if ends and balance_decides(circuit) and not_converged != bool(circuit.stopped_after):
        return stopped_at(circuit, ends[0])
    return None


def stopped_at(circuit: Analog, iteration: int) -> Analog:
    """The circuit with Newton's method stopped after a number of iterations, converged or not."""
    circuit = with_helpers(circuit)
    note = f"ngspice's test of convergence is switched off; this keeps it going for {iteration} iterations"
    stop = Device("Bstop", ("stop", "0"), f"V = 1e30*min(floor(1e9*v(round) + 1.5), {iteration})", note=note)
    options = circuit.analysis.options | {"vntol": 1e20, "abstol": 1e20}
    devices = [*(device for device in circuit.devices if device.name != stop.name), stop]
    analysis = replace(circuit.analysis, options=options)
    return replace(circuit, devices=devices, analysis=analysis, stopped_after=iteration)


def cut_short(circuit: Analog, stop: float) -> Analog:
    """The same circuit, run no further than `stop`."""
    analysis = circuit.analysis
    return replace(circuit, analysis=replace(analysis, stop=analysis.stop and min(analysis.stop, stop)))
