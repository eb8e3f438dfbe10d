"""What `check` needs to know of a circuit's run: its traces, their swings, and the window of time."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.results.checks.balance import net_inflows
from analog2spice.results.reading.traces import Traces, read_traces, sampled, with_pressures
from analog2spice.results.result import Result
from analog2spice.results.verdict.collapse import Collapse, first_collapse
from analog2spice.results.verdict.scales import reference_scales
from analog2spice.results.verdict.window import WindowedTrace
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.network.elastic import ElasticPipes
from analog2spice.system.signals import Signal, by_kind, parse, parsed

# The window spans this many of the circuit's steps, and one of the other's rows up to a share of the time
# that a wave takes along a pipe. A wave speed that is 2 % off outgrows that share within three passages.
_STEPS, _OF_TRAVEL = 2, 0.05
# As shares of the duration: what a switch may be early or late by, and the widest window of all.
_AT_A_SWITCH, _WIDEST = 0.002, 0.005
# A front moves by more than this share of swing within the window: less is within the usual tolerance.
STEEP = 0.005


@dataclass(frozen=True)
class Judge:
    """`spacing` is the usual time between the other solution's rows. `finer` is the second run."""

    result: Result
    tolerance: float
    spacing: float = 0.0
    chosen_window: float | None = None
    finer: Result | None = None

    @property
    def duration(self) -> float:
        return self.result.system.simulation.duration or 0.0

    @property
    def has_fronts(self) -> bool:
        return self.result.system.analysis.has_inertia

    @property
    def circuit(self) -> Analog:
        assert self.result._circuit is not None
        return self.result._circuit

    @cached_property
    def traces(self) -> Traces:
        """At ngspice's own steps, so that a coarse output_step adds no difference of its own."""
        return with_pressures(self.circuit.model, read_traces(self.circuit, self.result._vectors))

    @cached_property
    def collapse(self) -> Collapse | None:
        return None if self.result.time is None else first_collapse(self.circuit, self.traces)

    @cached_property
    def slamming(self) -> list[str]:
        """The check valves that slam. Each wave then ends in a sharp tip, whose height follows the step."""
        flows = {
            name: self.traces.values[f"flow:{name}"]
            for name, valve in self.result.system.check_valve.items()
            if valve.slam and self.travel
        }
        return [name for name, flow in flows.items() if -flow.min() > STEEP * flow.max()]

    @cached_property
    def window(self) -> float:
        if not (duration := self.duration):
            return 0.0
        if self.chosen_window is not None:
            return self.chosen_window
        steps = _STEPS * self.circuit.real_step
        row = min(self.spacing, _OF_TRAVEL * self.travel)
        switched = bool(self.result.system.trigger)
        return float(f"{min(steps + max(row, switched * _AT_A_SWITCH * duration), _WIDEST * duration):.3g}")

    @cached_property
    def travel(self) -> float:
        """The time that a wave takes along a pipe, weighted so that short pipes do not count."""
        pipes = ElasticPipes(self.result.system, self.circuit.context)
        travels = [stretch.travel for stretches in pipes.stretches.values() for stretch in stretches]
        return sum(travel**2 for travel in travels) / (sum(travels) or 1)

    @cached_property
    def signals(self) -> dict[Signal, Array]:
        """The result's, and in a transient also those that other programs print: at the output times."""
        if (times := self.result.time) is None:
            return {parse(key): np.atleast_1d(value) for key, value in self.result.signals.items()}
        derived = {key: sampled(self.traces.time, values, times) for key, values in self._derived.items()}
        return {parse(key): values for key, values in (self.result.signals | derived).items()}

    @cached_property
    def _derived(self) -> dict[str, Array]:
        values, system = self.traces.values, self.result.system
        derived = {
            f"velocity:{name}": values[f"flow:{name}"] / area
            for name, link in system.links.items()
            if (area := link.bore_area)
        }
        # An elastic pipe's flow is known at one end only, so continuity cannot give what leaves a node.
        if not self.travel:
            inflows = net_inflows(self.circuit.model, values)
            derived |= {f"outflow:{name}": inflow + 0 * self.traces.time for name, inflow in inflows.items()}
        return {key: trace for key, trace in derived.items() if key not in self.result.signals}

    def trace(self, signal: str) -> tuple[Array, Array]:
        for found in (self.traces.values, self._derived):
            if signal in found:
                return self.traces.time, found[signal]
        assert self.result.time is not None
        return self.result.time, self.result[signal]

    def at(self, signal: Signal, times: Array) -> Array:
        return sampled(*self.trace(signal), times)

    def windowed(self, signal: Signal) -> WindowedTrace:
        return WindowedTrace(*self.trace(signal), self.window, waves=bool(self.travel))

    @cached_property
    def friction(self) -> float:
        """The head that all pipes lose at the start."""
        start, pipes = self.traces.start(), self.result.system.pipe.values()
        return sum(abs(start[f"head:{pipe.from_}"] - start[f"head:{pipe.to}"]) for pipe in pipes)

    def swings_of(self, signals: Mapping[Signal, Array]) -> dict[Signal, float]:
        return reference_scales(self.result, signals)

    @cached_property
    def moved(self) -> dict[Signal, float]:
        """The share of swing by which the second run moves the extremes of each signal that is judged."""
        if not self.finer:
            return {}
        defined = {
            key: each for key, each in self.signals.items() if not is_head_of(key, self.result._shut_off)
        }
        swings, first, second = self.swings_of(defined), self.result.extremes, self.finer.extremes
        return {
            key: max(abs(first[key].max - second[key].max), abs(first[key].min - second[key].min))
            / swings[key]
            for key in parsed(self.result.signals.keys() & self.finer.signals.keys() & swings.keys())
            if key.kind != "cavity_volume"
        }

    @cached_property
    def scatter(self) -> dict[str, float]:
        """The most of that for each kind of signal, since any one extreme may repeat by luck."""
        return {kind: max(shares.values()) for kind, shares in by_kind(self.moved).items()}


def is_head_of(signal: Signal, nodes: Collection[str]) -> bool:
    """Whether it is the head at one of these nodes, or the pressure that follows from it."""
    return signal.kind in ("head", "pressure") and signal.element in nodes
