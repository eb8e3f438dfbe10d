"""A circuit run in ngspice, with failures put in the user's terms."""

import re
from collections.abc import Sequence

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.own_circuits import check_starts
from analog2spice.circuits.own_circuits import own_cards
from analog2spice.errors import InputError, SimulationError
from analog2spice.readers.spice_cards import Card
from analog2spice.results.reading.traces import Run
from analog2spice.solving.forecast import forecast
from analog2spice.solving.period import run_period
from analog2spice.solving.power_up import powered_up
from analog2spice.spice.engine import RunFailed, run_netlist

MAX_SAVED_VALUES = 300_000_000
_HISTORIES_PER_LINE = 7
_UNREADABLE = re.compile(
    "circuit not parsed|any circuits loaded|check your input netlist|ngSpice_Circ returned"
)
_NOISE = re.compile(f"{_UNREADABLE.pattern}|^Netlist line|^Error on line|cannot recover|No circuit loaded|^$")
_WORDS = re.compile(r"\w[\w.]*")


class NoSteadyState(SimulationError):
    """Newton's method did not converge at time zero."""


class Stalled(SimulationError):
    """ngspice's time step fell to nothing."""

    def __init__(self, message: str, time: float = 0.0) -> None:
        super().__init__(message)
        self.time = time


def run_circuit(circuit: Analog) -> Run:
    circuit = powered_up(circuit)
    analysis, wanted, system = circuit.analysis, circuit.vectors, circuit.system
    steps = analysis.stop / analysis.max_step if analysis.stop else 1
    if not system.is_steady:
        steps = max(steps, len(system.simulation.output_times()))
    lines = sum(len(joints) + 1 for joints in circuit.joints.values())
    if steps * (len(wanted) + _HISTORIES_PER_LINE * lines) > MAX_SAVED_VALUES:
        raise InputError(
            f"simulation: {len(wanted):,} signals and {lines:,} delay lines over {steps:.3g} steps are "
            f"more than the limit of {MAX_SAVED_VALUES:,} values; "
            "shorten duration, or raise max_step and output_step"
        )
    netlist = circuit.netlist(with_legend=False)
    try:
        with forecast(circuit):
            if system.analysis.switches_links and circuit.kind == "direct" and analysis.stop:
                return run_period(circuit, netlist)
            vectors = run_netlist(netlist, wanted)
    except RunFailed as failure:
        raise blame(failure, list(own_cards(system))) or _explain(failure, circuit) from None
    if analysis.stop and not analysis.card and vectors["time"][-1] < analysis.stop * (1 - 1e-6):
        raise SimulationError(
            f"ngspice stopped early, at t = {vectors['time'][-1] / analysis.time_scale:.6g} s"
        )
    if not np.isfinite(np.array(list(vectors.values()))).all():
        raise SimulationError(
            "ngspice returned values that are not numbers; check the sizes and units in the system"
        )
    run = Run(circuit, netlist, vectors)
    if system.subcircuit and circuit.kind != "opamp" and not analysis.card:
        check_starts(circuit, run.traces.start())
    return run


def blame(failure: RunFailed, cards: Sequence[Card]) -> InputError | None:
    """Where ngspice could not read the circuit, the line at fault. Its own line numbers are mostly zero."""
    said = [line for line in failure.complaints if not _NOISE.search(line)]
    if not (cards and _UNREADABLE.search("\n".join(failure.complaints))):
        return None
    # A device within subcircuits is quoted as r.xouter.xinner.rname.
    quoted = {word.rpartition(".")[2] for word in _WORDS.findall(" ".join(said).lower())}
    undefined = set(re.findall(r"Undefined parameter \[(\w+)\]", " ".join(said))[:1])

    def likeness(card: Card) -> tuple[bool, int]:
        words = set(_WORDS.findall(card.text.lower()))
        named = bool(undefined & words) if undefined else card.keyword in quoted
        return named, 0 if undefined else len(words & quoted)

    suspect = max(cards, key=likeness)
    problem = f"ngspice cannot read this ({'; '.join(dict.fromkeys(said))[:300]})"
    return suspect.fault(problem) if any(likeness(suspect)) else InputError(f"{suspect.file}: {problem}")


def _explain(failure: RunFailed, circuit: Analog) -> SimulationError:
    words = "\n".join(failure.complaints)
    culprit = _culprit(words, circuit)
    stalled = re.search(r"Timestep too small; time = ([-+.\de]+)", words)
    if stalled and float(stalled[1]) > 0 and not circuit.context.steady:
        time = float(stalled[1]) / circuit.analysis.time_scale
        return Stalled(
            f"ngspice could not step past t = {time:.6g} s{culprit} (timestep too small). Something there "
            "changes too abruptly: give the event a longer ramp, a check_valve a reverse_resistance or a "
            "pump a flow_lag, or set a smaller simulation.max_step",
            time,
        )
    if stalled or re.search("singular matrix|stepping failed|op failed|Timestep too small|iterations", words):
        return NoSteadyState(
            f"ngspice found no steady state{culprit}. Check that every demand can be reached through open "
            "links, that each pump can meet its head, and that every path between two fixed heads has a loss"
        )
    return SimulationError(str(failure))


def _culprit(words: str, circuit: Analog) -> str:
    """The element that owns the node or device ngspice blames."""
    blamed = re.findall(r"trouble with (?:node \"|[^\n]*instance )([^\s\"]+)|check nodes? (\S+)", words)
    if not blamed:
        return ""
    vector = "".join(blamed[-1]).lower()
    pieces = set(re.split("[.#]", vector))
    for part in circuit.parts:
        if {part.name, f"x{part.name}"} & pieces:
            return f", at {part.kind.replace('_', ' ')} {part.element!r}"
    keys = [key for key, probe in circuit.probes.items() if probe.vector == vector]
    owners = [
        f"{part.kind.replace('_', ' ')} {part.element!r}"
        for part in circuit.parts
        if vector in (part.ports or {})
    ]
    return f", at {(keys or owners or [vector])[0]}"
