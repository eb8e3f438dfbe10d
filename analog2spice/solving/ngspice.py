"""The one runner of netlists, whether generated or edited, with failures put in the user's terms."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.own_circuits import check_starts
from analog2spice.circuits.direct.period import BREAKDOWN
from analog2spice.circuits.own_circuits import own_cards
from analog2spice.errors import Analog2SpiceError, InputError, SimulationError
from analog2spice.readers.own_circuits import OwnCircuit
from analog2spice.readers.spice_cards import Card
from analog2spice.readers.spice_limits import HISTORIES_PER_LINE, MAX_SAVED_VALUES
from analog2spice.results.reading.breakdowns import first_breakdown, outpacing_links
from analog2spice.results.reading.traces import Run
from analog2spice.solving.failures import Failure, FalseBreakdown, NoSteadyState, Stalled
from analog2spice.solving.forecast import forecast
from analog2spice.solving.power_up import powered_up
from analog2spice.spice.engine import RunFailed, run_netlist
from analog2spice.system.analysis import PERIOD_RAMP_TIME
from analog2spice.system.laws.evaluation import Array

# The seconds for which the breakdown flag must be up to stop a run: longer than any one switch takes.
BREAKDOWN_HOLD = 2 * PERIOD_RAMP_TIME


class Deck(NamedTuple):
    """A netlist, the vectors to read, the lines that a user wrote, and the error that tells of a failure."""

    text: str
    wanted: list[str]
    cards: Sequence[Card]
    explain: Callable[[Failure], Analog2SpiceError | None]


def run_deck(deck: Deck, stops: Sequence[str] = ()) -> tuple[dict[str, Array], Analog2SpiceError | None]:
    """The vectors. A run with `stops` gives those that it has when it stops or fails, and its failure."""
    try:
        vectors = run_netlist(deck.text, deck.wanted, *([stops] if stops else []))
    except RunFailed as failed:
        failure = Failure.read(failed.complaints)
        error = failure.line_at_fault(deck.cards) or deck.explain(failure) or SimulationError(str(failed))
        if stops and failed.vectors:
            return failed.vectors, error
        raise error from None
    if not all(np.isfinite(values).all() for values in vectors.values()):
        raise SimulationError("ngspice returned values that are not numbers; check the sizes and their units")
    return vectors, None


def run_circuit(circuit: Analog, breakdown_hold: float = BREAKDOWN_HOLD) -> Run:
    """Chatter, or a demand that is cut off, would take steps without end, so its flag stops ngspice."""
    for name, table in circuit.system.subcircuit.items():
        OwnCircuit(name, table, "").check_limits(len(circuit.vectors), circuit.analysis.stop or 0.0)
    _check_size(circuit := powered_up(circuit))
    analysis, system, netlist = circuit.analysis, circuit.system, circuit.netlist(with_legend=False)
    deck = Deck(netlist, circuit.vectors, own_cards(system), partial(_explain, circuit))
    flagged = BREAKDOWN in circuit.probes and circuit.kind == "direct" and analysis.stop
    with forecast(circuit):
        vectors, error = run_deck(deck, [f"when v({BREAKDOWN}) gt {breakdown_hold:g}"] if flagged else [])
    run = Run(circuit, netlist, vectors)
    if error:
        # Links that outpace their rules will be sampled, for which the run so far is enough.
        if first_breakdown(circuit.model, run.traces) or outpacing_links(circuit.model, run.traces):
            return run
        raise FalseBreakdown(str(error)) if vectors[BREAKDOWN][-1] > breakdown_hold else error
    if analysis.stop and not analysis.card and vectors["time"][-1] < analysis.stop * (1 - 1e-6):
        raise SimulationError(
            f"ngspice stopped early, at t = {vectors['time'][-1] / analysis.time_scale:.6g} s"
        )
    if system.subcircuit and circuit.kind != "opamp" and not analysis.card:
        check_starts(circuit, run.traces.start())
    return run


def _check_size(circuit: Analog) -> None:
    analysis, signals = circuit.analysis, len(circuit.vectors)
    steps = analysis.stop / analysis.max_step if analysis.stop else 1
    steps = max(steps, len(circuit.system.simulation.output_times()))
    lines = sum(len(joints) + 1 for joints in circuit.joints.values())
    if steps * (signals + HISTORIES_PER_LINE * lines) > MAX_SAVED_VALUES:
        raise InputError(
            f"simulation: {signals:,} signals and {lines:,} delay lines over {steps:.3g} steps are "
            f"more than the limit of {MAX_SAVED_VALUES:,} values; "
            "shorten duration, or raise max_step and output_step"
        )


def _explain(circuit: Analog, failure: Failure) -> SimulationError | None:
    place = failure.culprit and f", at {_owner(failure.culprit.lower(), circuit)}"
    if failure.stalled_at and not circuit.context.steady:
        time = failure.stalled_at / circuit.analysis.time_scale
        return Stalled(
            f"ngspice could not step past t = {time:.6g} s{place} (timestep too small). Something there "
            "changes too abruptly: give the event a longer ramp, a check_valve a reverse_resistance or a "
            "pump a flow_lag, or set a smaller simulation.max_step",
            time,
        )
    if failure.not_converged:
        return NoSteadyState(
            f"ngspice found no steady state{place}. Check that every demand can be reached through open "
            "links, that each pump can meet its head, and that every path between two fixed heads has a loss"
        )
    return None


def _owner(vector: str, circuit: Analog) -> str:
    """The element or the signal to which a net or a device belongs."""
    pieces = set(re.split("[.#]", vector))
    inside = [part for part in circuit.parts if {part.name, f"x{part.name}"} & pieces]
    signals = [key for key, probe in circuit.probes.items() if probe.vector == vector]
    parts = inside or ([] if signals else [part for part in circuit.parts if vector in (part.ports or {})])
    return f"{parts[0].kind.replace('_', ' ')} {parts[0].element!r}" if parts else (signals or [vector])[0]
