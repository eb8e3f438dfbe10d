"""A transient's netlist with the initial conditions that `uic` needs."""

from contextlib import suppress
from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.start_values import start_vectors, with_start_values
from analog2spice.errors import SimulationError
from analog2spice.results.reading.traces import Run
from analog2spice.solving.ngspice import run_circuit
from analog2spice.solving.power_up import powered_up
from analog2spice.spice.circuit import Analysis, Probe


def started_netlist(circuit: Analog, run: Run | None) -> str:
    """They come from time zero of the circuit's own run or, where that kept too little, from one more."""
    with suppress(SimulationError):  # There may be no ngspice.
        circuit = powered_up(circuit)
    if circuit.kind != "opamp" and circuit.analysis.stop and (needed := start_vectors(circuit)):
        with suppress(SimulationError):
            if run is None or not run.vectors.keys() >= set(needed):
                probes = {vector: Probe(vector) for vector in needed}
                still = Analysis(circuit.analysis.options)
                run = run_circuit(replace(circuit, analysis=still, probes=probes, guards=[]))
            circuit = with_start_values(circuit, {name: float(run.vectors[name][0]) for name in needed})
    return circuit.netlist()
