"""Which operating point a user's own circuit starts from: the one that it reaches from power-up.

A loop round an amplifier often has several, and Newton's method lands on any of them or on none. So a
preliminary run switches the circuit on, and where that ends becomes the netlist's .nodeset lines.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.own_circuits import free_nets, has_nodeset, net_key, own_parts
from analog2spice.circuits.power_up.build import DAYS, YEARS, loop_circuit, resumed
from analog2spice.spice.circuit import Device, Probe
from analog2spice.spice.engine import RunFailed, run_netlist
from analog2spice.system.signals import by_kind, state_key

# A run takes some 300 steps, unless the circuit oscillates by itself.
_MOST_STEPS, _MOST_RUNS = 2000, 12
# A net has settled if it moves by less than this share, plus as many volts, over the last half of a run.
_STILL = 1e-3
# ngspice keeps its first pivots until one is exactly zero, and those of held nets magnify round-off later.
_NOTE = "No part of the analog: as the .nodeset lines let go, this pair makes ngspice choose new pivots"
_NEW_PIVOTS = [
    Device("Gpivot_a", ("pivot_a", "0", "pivot_b", "0"), "1", note=_NOTE),
    Device("Gpivot_b", ("pivot_b", "0", "pivot_a", "0"), "1"),
    Device(".nodeset", (), "v(pivot_a)=0 v(pivot_b)=0"),
]


class Ending(NamedTuple):
    """Every vector at the last point of a power-up; none if ngspice could not follow it."""

    vectors: Mapping[str, float]
    settled: bool


def powered_up(circuit: Analog) -> Analog:
    """A direct or tube circuit with a .nodeset and a probe on each free net of the user's circuits.

    One that has a .nodeset of its own is left to that. The op-amp computer starts from these probes.
    """
    tables = circuit.system.subcircuit
    parts = [part for part in own_parts(circuit) if not has_nodeset(part.element, tables[part.element])]
    if not parts or not (ending := power_up(loop_circuit(circuit.model.given))).settled:
        return circuit
    nets = {
        net_key(net, part.element): vector
        for part in parts
        for net in free_nets(part, tables[part.element])
        if (vector := f"x{part.name}.{net}") in ending.vectors
    }
    held = [*nets.values(), *(vector for vector in _guessed(circuit) if vector in ending.vectors)]
    return replace(
        circuit,
        devices=[*(device for device in circuit.devices if device not in _NEW_PIVOTS), *_NEW_PIVOTS],
        nodesets=circuit.nodesets | {vector: ending.vectors[vector] for vector in held},
        probes=circuit.probes | {key: Probe(vector) for key, vector in nets.items()},
    )


def _guessed(circuit: Analog) -> Iterator[str]:
    """The stores that have a .nodeset of ours, such as a shaft's speed, which would pull the loop away."""
    for placed in circuit.model.placed():
        for state in placed.law.states:
            if state.guess and (probe := circuit.probes.get(state_key(placed.kind, placed.name, state.name))):
                yield probe.vector


def power_up(circuit: Analog) -> Ending:
    """Run one of the circuits of `circuits/power_up` until it settles.

    ngspice tries a failed step again from the failed iterate, from which it seldom recovers. So a new run
    takes over from the last point that it accepted, as one does where a large tank is still filling.
    """
    heads = (probe.vector for probe in by_kind(circuit.probes).get("head", {}).values())
    watched = (*heads, *(f"x{part.name}." for part in own_parts(circuit)))
    attempt, elapsed, stop = circuit, 0.0, DAYS
    for _ in range(_MOST_RUNS):
        if not (ending := _run(attempt.netlist(with_legend=False), watched)).vectors:
            break
        finished = ending.vectors["time"] > stop * (1 - 1e-9)
        if finished and (ending.settled or stop == YEARS):
            return ending
        elapsed, stop = elapsed + ending.vectors["time"], YEARS if finished else DAYS
        attempt = resumed(circuit, ending.vectors, elapsed, stop)
    return Ending({}, False)


@lru_cache(maxsize=64)
def _run(netlist: str, watched: tuple[str, ...]) -> Ending:
    """Every run of a system starts from the same power-up, so it is kept."""
    try:
        vectors = run_netlist(netlist, None, [f"after {_MOST_STEPS}"])
    except RunFailed as failure:
        vectors = failure.vectors
    last = {name: float(values[-1]) for name, values in vectors.items()}
    if not (last and np.isfinite(list(last.values())).all()):
        return Ending({}, False)
    late = vectors["time"] >= last["time"] / 2
    nets = (name for name in vectors if name.startswith(watched) and "#" not in name)
    return Ending(last, all(np.ptp(vectors[net][late]) <= _STILL * (1 + abs(last[net])) for net in nets))
