"""A flow forced through the direct circuit and swept by ngspice's DC analysis, with every point checked."""

from dataclasses import dataclass, replace

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.build import build_direct
from analog2spice.circuits.direct.homotopy import ITERATIONS, with_helpers
from analog2spice.errors import InputError, SimulationError
from analog2spice.results.checks.alerts import alerts
from analog2spice.results.checks.balance import check_balance
from analog2spice.results.reading.traces import Traces, read_traces
from analog2spice.solving.ngspice import run_circuit
from analog2spice.spice.circuit import Device, Probe
from analog2spice.spice.syntax import access, fold
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.laws.expressions import as_expr
from analog2spice.system.laws.law import shut_law
from analog2spice.system.model import Model

# Only water forced through a shut or limiting valve needs so many typical heads.
_FORCED = 1000


@dataclass(frozen=True)
class FlowSweep:
    """Every probe at each flow. By the flow's index: why a point cannot be used, or what to know of it."""

    values: dict[str, Array]
    refusals: dict[int, str]
    remarks: dict[int, list[str]]
    netlist: str


def sweep_flow(
    model: Model, flows: Array, out_of: str | None, into: str | None, pump: str | None = None
) -> FlowSweep:
    """Force evenly rising `flows` out of one node and into another, in place of any `pump`.

    None stands for the outside world. The model must be a steady one, and is changed in place.
    """
    if pump is not None:
        model.links[pump] = shut_law(model.context)
    circuit = with_helpers(build_direct(model, keyed=False), "the sweep may open and shut any valve")
    if pump is not None:
        circuit.parts = [part for part in circuit.parts if (part.kind, part.element) != ("pump", pump)]
        circuit.probes[f"flow:{pump}"] = Probe("")
    _add_sweep(circuit, flows, out_of, into)
    vectors = (run := run_circuit(circuit)).vectors
    if len(vectors["i-sweep"]) != len(flows):
        raise SimulationError(
            f"ngspice ended the sweep after {len(vectors['i-sweep'])} of {len(flows)} points"
        )
    ends = {name: (model.nodes[name], sign) for name, sign in ((out_of, 1), (into, -1)) if name is not None}
    points, refusals, remarks = [], {}, {}
    for index, flow in enumerate(flows):
        place = len(flows) - 1 - index
        traces = read_traces(circuit, {name: row[place : place + 1] for name, row in vectors.items()})
        points.append(traces.start())
        # To the check of continuity, the swept source is one more demand at each end.
        for name, (law, sign) in ends.items():
            model.nodes[name] = replace(law, demand=as_expr(law.demand.data + sign * float(flow)))
        try:
            remarks[index] = _checked(model, circuit, traces, points[-1])
        except InputError as refusal:
            refusals[index] = str(refusal)
    values = {key: np.array([point[key] for point in points]) for key in circuit.probes}
    if pump is not None:
        values[f"flow:{pump}"] = flows
    return FlowSweep(values, refusals, remarks, run.netlist)


def _add_sweep(circuit: Analog, flows: Array, out_of: str | None, into: str | None) -> None:
    """Add the swept source, which faces against the flow and runs from its most negative current up.

    ngspice sets `time` to the swept value, and the convergence helpers act only while that is not positive.
    """
    nets = tuple("0" if name is None else circuit.probes[f"head:{name}"].vector for name in (into, out_of))
    note = "The swept flow. It is negative, because the convergence helpers read it as the time."
    circuit.devices.append(Device("Isweep", nets, "DC 0", note=note))
    amperes = flows / circuit.parameters["per_ampere"]
    step = (amperes[-1] - amperes[0]) / (len(amperes) - 1)
    saved = fold(" ".join([".save", *map(access, circuit.vectors)]))
    # ngspice adds up the steps, so round-off could otherwise lose the last point.
    card = f"{saved}\n.dc Isweep {-amperes[-1]:.14g} {step / 2 - amperes[0]:.6g} {step:.14g}"
    options = circuit.analysis.options | {"itl2": ITERATIONS}
    circuit.analysis = replace(circuit.analysis, options=options, card=card)


def _checked(model: Model, circuit: Analog, traces: Traces, point: dict[str, float]) -> list[str]:
    """A point's warnings. InputError means that the system has no steady state at that flow."""
    heads = [point[f"head:{name}"] for name in model.nodes]
    if max(heads) - min(heads) > _FORCED * model.context.typical_head:
        raise InputError("only an absurd head would force it, as through a valve that is shut or regulating")
    check_balance(circuit, point)
    return alerts(circuit, traces)
