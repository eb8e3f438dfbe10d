"""Continuity and energy, checked in every steady state before it is used."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.errors import SimulationError
from analog2spice.results.checks.start import check_given_flows
from analog2spice.results.reading.traces import Run, read_traces
from analog2spice.system.laws.evaluation import Batch, evaluate
from analog2spice.system.laws.expressions import Expr, as_expr, substitute
from analog2spice.system.laws.law import FLOW, FROM_HEAD, RUNNING, TO_HEAD, LinkLaw
from analog2spice.system.model import Model
from analog2spice.system.network.supply import FORCED_HEAD_RATIO, check_fed
from analog2spice.system.signals import Signal, outlet_key, state_key
from analog2spice.wording import first_few, listed

_MOST_NAMED = 6
# A computer has settled if no flow moves by this share of the largest in the second half of its run.
_SETTLED = 1e-4


class OutOfBalance(SimulationError):
    """ngspice ended on a point that is not the system's steady state."""


def check_balance(circuit: Analog, start: Mapping[str, float]) -> None:
    """Put the circuit's heads and flows back into the hydraulic laws."""
    model = circuit.model
    if circuit.kind != "opamp":  # A computer starts from the direct circuit, which has been checked.
        check_given_flows(model, start)
    heads = {name: start[f"head:{name}"] for name in model.nodes}
    if max(heads.values()) - min(heads.values()) > FORCED_HEAD_RATIO * model.context.typical_head:
        check_fed(model.system, model.context, model.system.statuses(start, model.context), heads)
    faults = sorted([*_energy(circuit, start), *_continuity(circuit, start)], reverse=True)
    if faults:
        named = first_few([text for _, text in faults], _MOST_NAMED, "; ", "; and ")
        if (parts := model.system.simulation.parts) != "ideal" and circuit.kind == "opamp":
            named += f"; the {parts} parts are too coarse for this system, so use --parts ideal"
        raise OutOfBalance(f"ngspice's steady state is out of balance, so it is not shown: {named}")


def check_settled(run: Run) -> None:
    """A computer that finds a steady state in time must have stopped moving by the middle of its run."""
    circuit, time = run.circuit, run.vectors["time"]
    halfway = np.searchsorted(time, time[-1] / 2)
    earlier = read_traces(circuit, {name: values[: halfway + 1] for name, values in run.vectors.items()})
    then, now = earlier.start(), run.traces.start()
    flows = {name: now[f"flow:{name}"] for name in circuit.model.links}
    allowed = _SETTLED * max([circuit.context.typical_flow, *map(abs, flows.values())])
    if moving := [name for name, flow in flows.items() if abs(flow - then[f"flow:{name}"]) > allowed]:
        raise OutOfBalance(
            f"the op-amp computer did not settle: the flow in {listed(moving)} was still changing at the "
            "end of its run; use --circuit direct"
        )


def _energy(circuit: Analog, start: Mapping[str, float]) -> list[tuple[float, str]]:
    subjects: list[tuple[str, str]] = []
    residuals: list[Expr] = []
    rows: list[tuple[float, float, float]] = []

    def add(kind: str, name: str, law: LinkLaw, row: tuple[float, float, float], label: str = "") -> None:
        residual = law.starting_residual
        if law.states:
            known = {state.name: as_expr(start[state_key(kind, name, state.name)]) for state in law.states}
            residual = substitute(residual, known)
        subjects.append((label or kind, name))
        residuals.append(residual)
        rows.append(row)

    for name, link in circuit.system.links.items():
        row = start[f"flow:{name}"], start[f"head:{link.from_}"], start[f"head:{link.to}"]
        add(link.kind, name, circuit.model.links[name], row)
    for name, node in circuit.model.nodes.items():
        for outlet in node.outlets:
            row = start[outlet_key(name, outlet.name)], start[f"head:{name}"], outlet.against
            add(circuit.system.nodes[name].kind, name, outlet.law, row, f"{outlet.name} at")
    if not rows:
        return []
    flow, upper, lower = np.array(rows).T
    values = {FLOW.name: flow, FROM_HEAD.name: upper, TO_HEAD.name: lower, RUNNING.name: 0.0, "time": 0.0}
    laws = Batch(residuals)
    values |= {signal: start[signal] for signal in laws.variables if isinstance(signal, Signal)}
    # A steep law is judged by how little the flow or the head would have to change to satisfy it.
    nudge = circuit.tolerance * (np.abs(flow) + 0.1 * circuit.context.typical_flow)
    errors = laws(values)
    slack = np.abs(laws(values | {FLOW.name: flow + nudge}) - errors)
    lift = 0.01 * circuit.tolerance * circuit.context.typical_head
    slack += np.abs(laws(values | {FROM_HEAD.name: upper + lift}) - errors)
    # A flow far above the typical one is allowed up to ten times the error.
    reach = circuit.context.typical_head * np.clip(np.abs(flow) / circuit.context.typical_flow / 100, 1, 10)
    # A shut orifice's two forms differ by a share of its leak, which for real parts is wide.
    allowed = max(circuit.tolerance, circuit.context.leak) * (reach + np.abs(upper - lower)) + slack
    shares = np.nan_to_num(np.abs(errors) / allowed, nan=np.inf)
    return [
        (
            shares[i],
            f"{subjects[i][0].replace('_', ' ')} {subjects[i][1]!r} is off by {abs(errors[i]):.3g} m of head",
        )
        for i in np.flatnonzero(shares > 1)
    ]


def net_inflows(model: Model, values: Mapping[str, Any]) -> dict[str, Any]:
    """What the links bring to each node, at one moment or over whole traces."""
    inflows = dict.fromkeys(model.nodes, 0.0)
    for name, link in model.system.links.items():
        flow = values[f"flow:{name}"]
        inflows[link.from_] -= flow
        inflows[link.to] += flow
    return inflows


def _continuity(circuit: Analog, start: Mapping[str, float]) -> list[tuple[float, str]]:
    largest = max((abs(start[f"flow:{name}"]) for name in circuit.model.links), default=0.0)
    allowed = circuit.tolerance * max(largest, circuit.context.typical_flow)
    faults, known = [], {**start, "time": 0.0}
    for name, surplus in net_inflows(circuit.model, start).items():
        node, law = circuit.system.nodes[name], circuit.model.nodes[name]
        if node.fixed_head is None:
            surplus -= evaluate(law.demand, known)
            surplus -= sum(start[outlet_key(name, outlet.name)] for outlet in law.outlets)
            if not abs(surplus) <= allowed:
                faults.append(
                    (abs(surplus) / allowed, f"{node.kind} {name!r} is off by {abs(surplus):.3g} m3/s")
                )
    return faults
