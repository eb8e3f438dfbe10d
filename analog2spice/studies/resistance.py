"""The resistance curve of a system: the head that it asks of a pump, or at an inflow, against the flow."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from analog2spice.circuits.direct.build import build_direct
from analog2spice.errors import InputError
from analog2spice.readers.sources import SystemOrPath, as_system
from analog2spice.results import presenter
from analog2spice.results.checks.alerts import alerts
from analog2spice.solving.failures import NoSteadyState
from analog2spice.solving.policy import run_direct
from analog2spice.solving.simulation import configured
from analog2spice.spice.supervision import Progress, supervised
from analog2spice.studies.dc_sweep import FlowSweep, sweep_flow
from analog2spice.studies.swept_flows import swept_flows
from analog2spice.system.elements.node import TappedNode
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.laws.expressions import as_expr
from analog2spice.system.model import Model
from analog2spice.system.network.supply import nodes_with_outlets
from analog2spice.system.signals import parse
from analog2spice.system.steady_controls import steady_system
from analog2spice.system.system import System
from analog2spice.wording import listed, no_such

_MOST_REMARKS = 5


@dataclass(frozen=True, eq=False, repr=False)
class Curve:
    """In SI. `head` is the rise that the system asks of `pump`, or the head at `node`, for each `flow`.

    `pump_head` is what the pump gives, and NaN beyond its curve. `duty` is the flow and head at which the
    system runs as it stands. `signals` holds all its heads and flows at each point.
    """

    system: System
    pump: str | None
    node: str | None
    flow: Array
    head: Array
    pump_head: Array | None
    duty: tuple[float, float] | None
    signals: dict[str, Array]
    netlist: str
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<Curve at {self.pump or self.node!r}: {len(self.flow)} points>"

    def to_dict(self) -> dict[str, Any]:
        """The object that ``curve --json`` prints."""
        given = self.pump_head
        return {
            "pump": self.pump,
            "node": self.node,
            "flow": self.flow.tolist(),
            "head": self.head.tolist(),
            "pump_head": None if given is None else [None if math.isnan(h) else h for h in given.tolist()],
            "duty": self.duty and {"flow": self.duty[0], "head": self.duty[1]},
            "signals": {key: values.tolist() for key, values in self.signals.items()},
            "warnings": self.warnings,
        }

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the netlist, the table and the plot, and return their paths."""
        return presenter.views().save(self, Path(folder))


def curve(
    system: SystemOrPath,
    *,
    pump: str | None = None,
    node: str | None = None,
    low: float | str | None = None,
    high: float | str | None = None,
    step: float | str | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Curve:
    """Sweep the flow through a `pump` (by default the only one), or into a `node`, in the direct circuit.

    At a node the flow takes the place of a reservoir, a tank or an inflow, and adds to a draw-off.
    Flows are in m³/s, or carry their unit.
    """
    system = as_system(system)
    pump = _chosen_pump(system, pump, node)
    out_of, into = (None, node) if pump is None else system.pump[pump].ends
    assert into is not None
    _check_return_path(system, pump, node, [into] if out_of is None else [out_of, into])
    warnings = list(system.notes)
    if system.control:
        warnings.append("The controls stay as they act in the system's own steady state, whatever the flow")
    with supervised(time_limit, progress):
        steady = configured(steady_system(system), "direct", "ideal")
        model = Model(steady)
        traces = run_direct(circuit := build_direct(model)).traces
        start = traces.start()
        usual, fed = (start[f"flow:{pump}"], Model(steady)) if pump else _without_feed(steady, into, start)
        typical = model.context.typical_flow
        duty = (usual, _rise(start, out_of, into)) if usual > 1e-5 * typical else None
        reach = max(1.5 * usual, 1.7 * steady.pump[pump].typical_flow) if pump else 1.5 * usual
        flows = swept_flows(steady, low, high, step, reach if reach > 1e-4 * typical else 2 * typical)
        try:
            sweep = sweep_flow(fed, flows, out_of, into, pump)
        except NoSteadyState as failure:
            raise NoSteadyState(f"in the sweep, {failure}; or narrow it with low and high") from None
        given = None if pump is None or steady.pump[pump].closed else _pump_heads(steady, pump, flows)
    if duty:
        warnings += [f"{alert} (at the duty point)" for alert in alerts(circuit, traces)]
    elif pump:
        state = "is closed" if steady.pump[pump].closed else "delivers no water"
        warnings.append(f"Pump {pump!r} {state}, so it has no duty point")
    warnings += _sweep_warnings(sweep, flows, steady)
    kept = np.array([index not in sweep.refusals for index in range(len(flows))])
    signals = {key: row[kept] for key, row in sweep.values.items() if parse(key).is_reported}
    head, given = _rise(signals, out_of, into), None if given is None else given[kept]
    return Curve(system, pump, node, flows[kept], head, given, duty, signals, sweep.netlist, warnings)


def _chosen_pump(system: System, pump: str | None, node: str | None) -> str | None:
    if pump is not None and node is not None:
        raise InputError("a curve is for a pump or for a node, not both; name one")
    if pump is None and node is None:
        if len(system.pump) != 1:
            remedy = f"name one of {listed(list(system.pump))}, or" if system.pump else "name"
            raise InputError(f"the system has {len(system.pump) or 'no'} pumps; {remedy} a node to feed")
        return next(iter(system.pump))
    for kind, name, names in (("pump", pump, list(system.pump)), ("node", node, list(system.nodes))):
        if name is not None and name not in names:
            raise InputError(no_such(kind, name, names))
    return pump


def _check_return_path(system: System, pump: str | None, node: str | None, ends: list[str]) -> None:
    """The swept flow needs a reservoir, tank or outlet to take it. Otherwise the demands alone set it."""
    free = [name for name in system.sources if name != node]
    if pump:
        free += nodes_with_outlets(system)
    shut = [name for name, link in system.links.items() if name == pump or link.closed]
    reached = system.graph.without(shut).joined(free)
    if stranded := [name for name in ends if name not in reached]:
        raise InputError(
            f"no open links join {stranded[0]!r} to another reservoir or tank, so the demands alone set the "
            "flow and there is no curve; add the reservoir that would take or give the difference"
        )


def _without_feed(system: System, name: str, start: dict[str, float]) -> tuple[float, Model]:
    """What a node feeds in as the system stands, and the laws without that feed."""
    node = system.nodes[name]
    if isinstance(node, TappedNode) and node.fixed_head is None:
        inflow = max(-node.demand.at(0), 0.0)
    else:
        inflows = system.graph.inflows(name)
        inflow = -sum(sign * start[f"flow:{link}"] for link, sign in inflows)
        floor = min(system.end_elevations(system.links[link])[sign > 0] for link, sign in inflows)
        # The feed stays in the system, so that the demands which it serves do not count as cut off.
        junction = {"elevation": floor, "demand": -max(inflow, 0.0)}
        system = system.with_tables({node.kind: {name: None}, "junction": {name: junction}})
    model = Model(system)
    if inflow > 0:
        model.nodes[name] = replace(model.nodes[name], demand=as_expr(0))
    return inflow, model


def _rise(values: dict[str, Any], out_of: str | None, into: str) -> Any:
    return values[f"head:{into}"] - (0.0 if out_of is None else values[f"head:{out_of}"])


def _pump_heads(system: System, name: str, flows: Array) -> Array:
    """The pump alone in a second sweep, with its motor if it has one."""
    pump = system.pump[name]
    ends = {"reservoir": {pump.from_: {"head": 0}}, "junction": {pump.to: {}}}
    alone = System.model_validate({"fluid": system.fluid, "pump": {name: pump}, **ends})
    heads = np.full(len(flows), np.nan)
    # A constant power has no bound on its head at zero flow.
    first = int(pump.power is not None and flows[0] == 0)
    if len(flows) - first > 1:
        usual = system.context()
        context = replace(alone.context(), typical_head=usual.typical_head, typical_flow=usual.typical_flow)
        sweep = sweep_flow(Model(alone, context=context), flows[first:], pump.to, None)
        sound = [sweep.remarks.get(index) == [] for index in range(len(flows) - first)]
        heads[first:] = np.where(sound, sweep.values[f"head:{pump.to}"], np.nan)
    return heads


def _sweep_warnings(sweep: FlowSweep, flows: Array, system: System) -> Iterator[str]:
    """One warning for each problem, with the range of flows at which it occurs."""
    unit, size = system.display_unit("flow")

    def span(indices: list[int]) -> str:
        first, last = (f"{flows[index] / size:.5g}" for index in (indices[0], indices[-1]))
        return f"{first} {unit}" if first == last else f"{len(indices)} flows from {first} to {last} {unit}"

    if refused := list(sweep.refusals):
        problem = f"no steady state at {span(refused)}: {sweep.refusals[refused[0]]}"
        if len(refused) == len(flows):
            raise InputError(f"there is {problem}; choose other flows")
        yield f"The curve leaves out what has {problem}"
    remarked: dict[str, list[int]] = {}
    for index, remarks in sweep.remarks.items():
        for remark in remarks:
            remarked.setdefault(remark, []).append(index)
    for remark, indices in list(remarked.items())[:_MOST_REMARKS]:
        yield f"{remark} (at {span(indices)})"
