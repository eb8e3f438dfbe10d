"""ngspice's vectors mapped back to hydraulic values, at ngspice's own time points."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.errors import SimulationError
from analog2spice.spice.circuit import Guard, Probe
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.model import Model
from analog2spice.wording import hours_and_minutes

# The running median looks this many steps each way, so it removes a spike of up to as many points.
_GLITCH_STEPS = 4
# A jump is this many times steeper than the trace on either side of it.
_SUDDEN = 4


@dataclass(frozen=True)
class Traces:
    """Every probe of a circuit in SI. A steady state has one point, at time zero."""

    time: Array
    values: dict[str, Array]

    def start(self) -> dict[str, float]:
        return {key: float(values[0]) for key, values in self.values.items()}


@dataclass(frozen=True)
class Run:
    """What ngspice made of a circuit: the vectors that its probes and guards read."""

    circuit: Analog
    netlist: str
    vectors: dict[str, Array]

    @cached_property
    def traces(self) -> Traces:
        return read_traces(self.circuit, self.vectors)


def read_traces(circuit: Analog, vectors: dict[str, Array]) -> Traces:
    """The traces, unless a guard shows that the circuit left its range."""
    if circuit.analysis.settles:
        # A computer may overload on the way; only where it ends counts.
        vectors = {name: values[-1:] for name, values in vectors.items()}
    timed = circuit.analysis.stop and not circuit.analysis.settles
    time = vectors["time"] / circuit.analysis.time_scale if timed else np.zeros(1)
    check_guards(circuit.guards, vectors, time, circuit.context.steady)
    return Traces(time, {key: probed(probe, vectors, len(time)) for key, probe in circuit.probes.items()})


def with_pressures(model: Model, traces: Traces) -> Traces:
    """With each node's pressure and, where tanks fill and empty, their levels."""
    values, tanks = traces.values, model.system.tank if model.system.analysis.fills_tanks else {}
    levels = {f"level:{name}": values[f"head:{name}"] - tank.elevation for name, tank in tanks.items()}
    return Traces(traces.time, levels | values | model.context.pressures(values))


def probed(probe: Probe, vectors: Mapping[str, Array], count: int) -> Array:
    raw = vectors[probe.vector] if probe.vector else np.zeros(count)
    if probe.other:
        raw = (raw + vectors[probe.other]) / 2
    if probe.exponent != 1:
        raw = np.sign(raw) * np.abs(raw) ** probe.exponent
    return raw if probe.scale == 1 and not probe.offset else probe.offset + probe.scale * raw


def without_overshoot(time: Array, values: Array) -> Array:
    """The values, with the two points within any jump kept from passing the level that follows it.

    Where a flow's slope jumps, as when a check valve shuts, Gear's method overshoots the head for up to
    two steps. Those points belong to the method, not to the water.
    """
    if len(values) < 6:
        return values
    slopes = np.abs(np.diff(values)) / np.maximum(np.diff(time), 1e-300)
    span, jump = time[4:-1] - time[1:-4], values[4:-1] - values[1:-4]
    starts = np.flatnonzero(np.abs(jump) > _SUDDEN * span * np.maximum(slopes[:-4], slopes[4:]))
    if not len(starts):
        return values
    cleaned, sign = np.array(values), np.sign(jump[starts])
    bound = sign * values[starts + 4] + slopes[starts + 4] * span[starts]
    for inside in (starts + 2, starts + 3):
        cleaned[inside] = sign * np.minimum(sign * cleaned[inside], bound)
    return cleaned


def sampled(time: Array, values: Array, output_times: Array) -> Array:
    """The trace at the output times. A head that jumps at a schedule's corner does so at once."""
    values = without_overshoot(time, values)
    steps = np.diff(time)
    slopes = np.abs(np.diff(values)) / np.maximum(steps, 1e-300)
    # After a corner ngspice takes a short step, and all of the jump falls in it.
    sudden = slopes[1:-1] > _SUDDEN**2 * np.maximum(slopes[:-2], slopes[2:])
    jumps = 1 + np.flatnonzero(sudden & (steps[1:-1] < 0.5 * steps[:-2]) & (steps[1:-1] < steps[2:]))
    if len(jumps):
        time = np.insert(time, jumps + 1, time[jumps] + 1e-3 * steps[jumps])
        values = np.insert(values, jumps + 1, values[jumps + 1])
    return np.asarray(np.interp(output_times, time, values))


def without_glitches(time: Array, values: Array) -> Array:
    """For extremes and limits: also a running median wherever ngspice crept along in very short steps."""
    if len(values) < 2 * _GLITCH_STEPS + 1:
        return values
    steps, values = np.diff(time), without_overshoot(time, values)
    hurried = np.flatnonzero(steps < 0.05 * steps.max()) + 1
    window = np.clip(hurried[:, None] + np.arange(-_GLITCH_STEPS, _GLITCH_STEPS + 1), 0, len(values) - 1)
    cleaned = np.array(values)
    cleaned[hurried] = np.sort(values[window], axis=1)[:, _GLITCH_STEPS]
    return cleaned


def when(circuit: Analog, time: float) -> str:
    if circuit.context.analysis.shows_hours:
        return f"at {hours_and_minutes(time)}"
    return _when(circuit.context.steady, time)


def _when(steady: bool, time: float) -> str:
    return "in the steady state" if steady else f"at t = {time:.4g} s"


def check_guards(guards: Sequence[Guard], vectors: Mapping[str, Array], time: Array, steady: bool) -> None:
    breaches = []
    for guard in guards:
        values = without_glitches(time, vectors[guard.vector])
        outside = (values < guard.low) | (values > guard.high)
        if outside.any():
            breaches.append((int(outside.argmax()), guard))
    if breaches:
        index, first = min(breaches, key=lambda breach: breach[0])
        others = f" ({len(breaches) - 1} more leave their range too)" if breaches[1:] else ""
        remedy = f"; {first.remedy}" if first.remedy else ""
        raise SimulationError(f"{first.subject} {first.problem} {_when(steady, time[index])}{others}{remedy}")
