"""Which of a computer's real parts cause its error, found by runs in which only some of them are real."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace

import numpy as np

from analog2spice.circuits.opamp.amplitude import typical_sizes
from analog2spice.circuits.opamp.assembly import Computer, assemble
from analog2spice.circuits.opamp.part_errors import widest_swing
from analog2spice.circuits.opamp.patch import Unit
from analog2spice.results.reading.traces import Traces, read_traces
from analog2spice.results.result import Result
from analog2spice.solving.ngspice import run_circuit
from analog2spice.solving.policy import solve
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.signals import by_kind, parse
from analog2spice.system.system import System

# Single units are tried from the worst kind downwards, up to this many runs.
_MOST_UNITS = 12
# A head jumps when a valve shuts, and a jump that comes a moment early is not an error of its whole height.
_MOST_OF_THE_TIME = 0.99
_METHOD = "leak of shut valves and lag of fast loops"
_KINDS = {
    "source": "constants",
    "summer": "summers",
    "amplifier": "summers",
    "inverter": "inverters",
    "integrator": "integrators",
    "implicit": "integrators",
    "multiplier": "multipliers and dividers",
    "signed_square": "multipliers and dividers",
    "divider": "multipliers and dividers",
    "absolute": "rectifiers and limiters",
    "limiter": "rectifiers and limiters",
    "comparator": "comparators",
    "function_generator": "function generators",
}

Signals = dict[str, Array]


@dataclass(frozen=True)
class Share:
    """The largest error that `cause` makes in any head, flow and speed, over the widest swing of each.

    The worst hundredth of the run is left out.
    """

    cause: str
    # By kind of signal, of those that the system has.
    errors: dict[str, float]
    # The signal that is furthest off, such as "head:outlet".
    signal: str

    @property
    def worst(self) -> float:
        return max(self.errors.values())


@dataclass(frozen=True)
class ErrorBudget:
    """Errors have signs and peak at different times, so the shares do not add up to the total."""

    total: Share
    kinds: list[Share]
    units: list[Share]

    @property
    def summary(self) -> str:
        total, kind = self.total, self.kinds[0]
        errors = ", ".join(f"{100 * error:.2g} % in {name}" for name, error in total.errors.items())
        text = (
            f"Beside an ideal computer, errors reach {errors}, of the widest swing of each; "
            f"the worst is at {total.signal}. "
            f"The largest cause is the {kind.cause}, with {100 * kind.worst:.2g} % alone"
        )
        if self.units:
            text += f"; of the units tried singly, the worst is {self.units[0].cause}"
        return text + "."

    def rows(self) -> list[list[str | float]]:
        headings = (f"{name} error [% of swing]" for name in self.total.errors)
        rows: list[list[str | float]] = [["cause", *headings, "worst at"]]
        shares = (self.total, *self.kinds, *self.units)
        return rows + [
            [s.cause, *(float(f"{100 * error:.2g}") for error in s.errors.values()), s.signal] for s in shares
        ]


def error_budget(result: Result) -> ErrorBudget | None:
    """About twenty further ngspice runs. None unless the result is of real parts."""
    system, circuit = result.system, result._circuit
    if not isinstance(circuit, Computer) or not (patch := circuit.patch).machine.is_real:
        return None
    # Scales that were set for these parts may not suit others, and do not change an ideal answer.
    unscaled = system.with_values({"simulation.parts": "ideal", "simulation.scales": {}})
    ideal = _sampled(solve(unscaled).traces, system)
    context, chosen = circuit.context, [key for key in ideal if key in result.signals] or list(ideal)
    sizes, found = typical_sizes(circuit.model), by_kind({key: ideal[key] for key in chosen})
    compared = {kind: found[kind] for kind in sizes if kind in found}
    swings: dict[str, float] = {}
    for kind, traces in compared.items():
        swing = widest_swing(kind, np.array(list(traces.values())), context.steady, sizes[kind])
        swings |= dict.fromkeys(map(str, traces), swing)

    def share(cause: str, signals: Signals, reference: Signals) -> Share:
        gaps = {
            key: float(np.quantile(np.abs(signals[key] - reference[key]), _MOST_OF_THE_TIME)) / swing
            for key, swing in swings.items()
        }
        errors = {kind: max(gaps[key] for key in keys) for kind, keys in compared.items()}
        return Share(cause, errors, max(gaps, key=lambda key: gaps[key]))

    def with_real(units: Collection[Unit]) -> Signals:
        mixed = replace(circuit)
        assemble(mixed, {unit.name for unit in patch.units} - {unit.name for unit in units})
        # Errors that cancel in the whole machine may overload a part of it, and are still its errors.
        return _sampled(run_circuit(replace(mixed, guards=[])).traces, system)

    groups: dict[str, list[Unit]] = defaultdict(list)
    for unit in patch.units:
        if unit.schedule is None or (patch.machine.name == "bench" and unit.schedule.is_constant):
            groups[_KINDS[unit.kind]].append(unit)
    method = with_real([])
    kinds = [share(name, with_real(units), method) for name, units in groups.items()]
    kinds = _worst_first([*kinds, share(_METHOD, method, ideal)])
    suspects = [unit for kind in kinds for unit in groups.get(kind.cause, [])][:_MOST_UNITS]
    units = [share(unit.label, with_real([unit]), method) for unit in suspects]
    total = share("all parts together", _sampled(read_traces(circuit, result._vectors), system), ideal)
    return ErrorBudget(total, kinds, _worst_first(units))


def _sampled(traces: Traces, system: System) -> Signals:
    """Every head, flow and speed, at the output times."""
    times = system.simulation.output_times()
    return {
        key: np.asarray(np.interp(times, traces.time, values))
        for key, values in traces.values.items()
        if parse(key).kind in ("head", "flow", "speed")
    }


def _worst_first(shares: list[Share]) -> list[Share]:
    return sorted(shares, key=lambda share: -share.worst)
