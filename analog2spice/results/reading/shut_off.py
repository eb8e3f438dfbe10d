"""Keeps the leakage of shut links out of the results: its flows, and the heads that only it sets."""

from collections import defaultdict
from collections.abc import Mapping
from itertools import compress

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.errors import InputError
from analog2spice.results.reading.traces import Traces, when
from analog2spice.system.laws.evaluation import Array, Flags
from analog2spice.system.laws.expressions import as_expr
from analog2spice.system.model import Model
from analog2spice.system.network.supply import closed_off
from analog2spice.system.signals import outlet_key, state_key
from analog2spice.wording import listed

# For each node whose head is ever undefined, whether it is so at each output time.
ShutOff = Mapping[str, Flags]

# A link is shut while it passes less than this many times its leak.
_ONLY_LEAKS = 3
# A head that swings by this many typical heads shows that a demand is forced through a shut link.
_FORCED_SWING = 1000


def steady_shut_off(model: Model, values: Mapping[str, float], status: Mapping[str, str]) -> ShutOff:
    """The nodes of a steady state that have no defined head."""
    least_flow = 100 * model.context.leak * model.context.typical_flow
    draining = [
        name
        for name, law in model.nodes.items()
        if any(abs(values[outlet_key(name, outlet.name)]) > least_flow for outlet in law.outlets)
    ]
    return {name: np.ones(1, bool) for name in closed_off(model.system, model.context, status, draining)}


def without_leaks(model: Model, values: Mapping[str, float], status: Mapping[str, str]) -> dict[str, float]:
    """No flow in a closed link, nor in the dead end that leads up to one."""
    links = model.system.links
    # What a check valve passes through its reverse_resistance is a real flow.
    valves = model.system.check_valve.items()
    leaking = {name for name, valve in valves if valve.direction(model.context) == 0}
    pending = [name for name in links if status[name] == "closed" and name not in leaking]
    live = defaultdict(set)
    for name, link in links.items() if pending else ():
        live[link.from_].add(name)
        live[link.to].add(name)
    tight = dict(values)
    while pending:
        name = pending.pop()
        tight[f"flow:{name}"] = 0.0
        for end in links[name].ends:
            law = model.nodes[end]
            if name in live[end] and law.head is None and not law.outlets and law.demand == as_expr(0):
                live[end].remove(name)
                pending += live[end] if len(live[end]) == 1 else ()
    return tight


def shut_off(circuit: Analog, traces: Traces) -> ShutOff:
    """The junctions that are for a time behind shut links, with nothing that stores water."""
    links, context = circuit.system.links, circuit.context
    anchors = [name for name, law in circuit.model.nodes.items() if law.head is not None or law.outlets]
    anchors += [links[name].to for name in circuit.joints]
    anchors += [links[name].from_ for name in circuit.joints if not links[name].one_way]
    anchors = list(set(anchors).difference(*circuit.system.sourceless_parts))
    times = np.array(circuit.system.simulation.output_times())

    def at_outputs(key: str) -> Array:
        return np.asarray(np.interp(times, traces.time, traces.values[key]))

    shutting = {
        n: link for n, link in links.items() if circuit.model.links[n].balance or link.kind == "valve"
    }
    shut = np.zeros((len(shutting), len(times)), bool)
    for row, (name, link) in enumerate(shutting.items()):
        drop = np.abs(at_outputs(f"head:{link.from_}") - at_outputs(f"head:{link.to}"))
        leak = (drop + context.typical_head) / context.shut_resistance.data
        shut[row] = np.abs(at_outputs(f"flow:{name}")) < _ONLY_LEAKS * leak
        # Still water behind an open link is not shut off. A held valve says itself how open it is.
        gap = traces.values.get(state_key(link.kind, name, "gap"), [1.0])[0]
        shut[row] &= (drop > context.leak * 100 * context.typical_head) | (abs(gap) < context.leak)
        shut[row] |= at_outputs(f"closed:{name}") > 0.5 if f"closed:{name}" in traces.values else link.closed
    moments = defaultdict(list)
    for index, column in enumerate(shut.T):
        moments[column.tobytes()].append(index)
    undefined: dict[str, Flags] = defaultdict(lambda: np.zeros(len(times), bool))
    for indexes in moments.values():
        fed = circuit.system.graph.without(compress(shutting, shut[:, indexes[0]])).joined(anchors)
        for name in circuit.model.nodes:
            if name not in fed:
                undefined[name][indexes] = True
    return dict(undefined)


def shut_off_alerts(circuit: Analog, traces: Traces, undefined: ShutOff) -> list[str]:
    """A warning; or InputError where a demand is forced through a shut link."""
    if not undefined:
        return []
    times = circuit.system.simulation.output_times()
    onsets = {name: times[int(moments.argmax())] for name, moments in undefined.items()}
    limit = _FORCED_SWING * circuit.context.typical_head
    drawing = [name for name in onsets if circuit.model.nodes[name].demand != as_expr(0)]
    if starved := [name for name in drawing if np.ptp(traces.values[f"head:{name}"]) > limit]:
        raise InputError(
            f"the demand at {listed(starved)} is cut off from every source "
            f"{when(circuit, onsets[starved[0]])}; let it fall to zero by then, or make it depend on "
            "pressure with required_pressure or an emitter"
        )
    links = "Closed or missing links" if circuit.system.sourceless_parts else "Closed links"
    return [
        f"{links} shut off {listed(sorted(onsets))} from every source, first "
        f"{when(circuit, min(onsets.values()))}; while they do, only their leakage sets the heads there"
    ]
