"""The direct circuit with other options, for a run that did not converge."""

from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.homotopy import with_helpers
from analog2spice.circuits.direct.numerics import BY_SPARSITY
from analog2spice.spice.circuit import Device

# The iteration with which the last attempt of models/newton.lib ends.
_LAST_ITERATION = 540
# A pivrel with which L/step is no pivot even in the shortest steps.
_ANY_PIVOT = 1e-12


def with_looser_tolerances(circuit: Analog) -> Analog:
    """Newton's method stops sooner, so that round-off in very short steps cannot stall the run.

    Its last correction is then still under a ten-thousandth of the typical head.
    """
    options = dict(circuit.analysis.options)
    for name, factor in (("vntol", 100), ("abstol", 100), ("chgtol", 10)):
        options[name] = float(options[name]) * factor
    if not circuit.joints:
        options["pivrel"] = _ANY_PIVOT
    # Another step also lands elsewhere, where rounding had left a sliver of time before a corner.
    step = 0.97 * circuit.analysis.max_step
    return replace(circuit, analysis=replace(circuit.analysis, options=options, max_step=step))


def with_stricter_pivots(circuit: Analog) -> Analog:
    """Stricter pivots: slower, but with less round-off in zones behind closed links."""
    usual = float(circuit.analysis.options["pivrel"])
    options = circuit.analysis.options | {"pivrel": 1.0 if usual <= BY_SPARSITY else min(300 * usual, 1.0)}
    return replace(circuit, analysis=replace(circuit.analysis, options=options))


def stopped_at_last_iterate(circuit: Analog) -> Analog:
    """The circuit with Newton's method stopped where the helpers give up, to show what it cannot satisfy."""
    circuit = with_helpers(circuit)
    stop = Device("Bstop", ("stop", "0"), f"V = 1e30*min(floor(1e9*v(round) + 1.5), {_LAST_ITERATION})")
    options = circuit.analysis.options | {"vntol": 1e20, "abstol": 1e20}
    return replace(
        circuit, devices=[*circuit.devices, stop], analysis=replace(circuit.analysis, options=options)
    )


def cut_short(circuit: Analog, stop: float) -> Analog:
    """The same circuit, run no further than `stop`."""
    analysis = circuit.analysis
    return replace(circuit, analysis=replace(analysis, stop=analysis.stop and min(analysis.stop, stop)))
