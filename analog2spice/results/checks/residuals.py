"""Checks a transient against the hydraulic laws, in case the circuit has solved other equations.

Each law is evaluated at moments spread over the run. It is broken where its residual is more than a small
error in the heads and flows would explain. At a front or a switch that happens for an instant to any law,
so only a lasting breach counts.
"""

import math
from collections import ChainMap, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analog2spice.circuits.analog import Analog
from analog2spice.results.reading.traces import Traces
from analog2spice.system.laws.evaluation import Array, Flags, as_function, evaluate
from analog2spice.system.laws.expressions import Expr, variables
from analog2spice.system.laws.law import FLOW, FROM_HEAD, HEAD, INFLOW, TO_HEAD, LinkLaw, NodeLaw
from analog2spice.system.model import Placed
from analog2spice.system.network.disturbances import fastest_event
from analog2spice.system.network.elastic import ElasticPipes
from analog2spice.system.signals import joint_key, outlet_key, parsed, state_key
from analog2spice.wording import first_few

# Enough samples that a breach for the share _LASTING of the run falls on several of them.
_MOMENTS = 500
# With fewer time points than this, rates of change cannot be told.
_FEWEST_POINTS = 200
# The error that is allowed, as a share of the widest swing, and the share of the run that may exceed it.
_SMALL, _LASTING = 0.02, 0.01
# The reference scale for that error is at least this share of the typical head or flow.
_STILL = 0.05
# A network's many pipes share their laws and their circuit, so this many of each kind speak for all.
_MOST_OF_A_KIND = 30
# The states that hold water or energy. A latch or a timer does all its moving between the moments.
_STORED = ("head", "volume", "speed")
_MOST_NAMED = 4
# Gas takes up water within so many metres of boiling, and for this share of its main's travel time after.
_NEAR, _COLLAPSE = 1.0, 0.25


def broken_laws(circuit: Analog, traces: Traces) -> Iterator[str]:
    """A warning that names the elements whose laws the traces do not obey, if there are any."""
    if circuit.context.steady or len(traces.time) < _FEWEST_POINTS:
        return
    audit = _Audit(circuit, traces)
    breaches: dict[str, Flags] = {}
    with np.errstate(all="ignore"):
        for placed in audit.chosen:
            for broken in audit.breaches(placed):
                if broken.mean() > _LASTING:
                    breaches[f"{placed.kind.replace('_', ' ')} {placed.name!r}"] = broken
    if breaches:
        ever = np.any(list(breaches.values()), axis=0)
        other = "" if circuit.kind == "direct" else " or use --circuit direct"
        yield (
            f"The results break the law of {first_few(list(breaches), _MOST_NAMED)} "
            f"for {100 * ever.mean():.0f} % of the run, from t = {audit.time[ever.argmax()]:.3g} s, so they "
            f"are not to be trusted; lower max_step{other}, and compare with `check`"
        )


class _Sampled(dict[str, Array]):
    """Traces at some of their points, each picked out when it is first read."""

    def __init__(self, traces: Traces, points: NDArray[np.intp]) -> None:
        self._traces, self._points = traces, points

    def __missing__(self, key: str) -> Array:
        self[key] = self._traces.values[key][self._points]
        return self[key]

    def rate(self, key: str) -> Array:
        values, time, points = self._traces.values[key], self._traces.time, self._points
        return np.asarray((values[points + 1] - values[points - 1]) / (time[points + 1] - time[points - 1]))


class _Audit:
    def __init__(self, circuit: Analog, traces: Traces) -> None:
        self._model, self._traces, context = circuit.model, traces, circuit.context
        moments = (np.arange(_MOMENTS) + 0.382) / _MOMENTS * traces.time[-1]
        points = np.clip(np.searchsorted(traces.time, moments), 1, len(traces.time) - 2)
        self.time, self._sampled = traces.time[points], _Sampled(traces, points)
        pipes = ElasticPipes(circuit.system, context)
        self._elastic, self._joints, self._elevations = pipes.stretches, circuit.joints, context.elevations
        self._step = circuit.real_step
        self._frequency = math.pi / max(fastest_event(circuit.system, context), self._step)
        self._collapsing = _COLLAPSE * max(pipes.main_travel.values(), default=0.0)

        kinds = defaultdict(list)
        for placed in circuit.model.placed():
            kinds[placed.kind, type(placed.law)].append(placed)
        self.chosen = [each for kind in kinds.values() for each in kind[:: len(kind) // _MOST_OF_A_KIND + 1]]
        keys = parsed({key for placed in self.chosen for key in placed.keys.values()})

        def allowed(is_head: bool, typical: float) -> float:
            swings = [np.ptp(self._sampled[key]) for key in keys if (key.kind == "head") == is_head]
            return float(max(_SMALL * max([*swings, _STILL * typical]), circuit.tolerance * typical))

        self._head, self._flow = allowed(True, context.typical_head), allowed(False, context.typical_flow)

    def breaches(self, placed: Placed) -> Iterator[Flags]:
        """For each equation of a law, the moments at which it is broken."""
        law, values = placed.law, placed.values(self._sampled, self.time)
        errors: dict[str, Any] = {each.name: self._head for each in (FROM_HEAD, TO_HEAD, HEAD)}
        errors[FLOW.name] = self._flow
        if placed.kind == "pipe" and placed.name in self._elastic:
            if far_end := self._far_end(placed.name):
                head, _, error = far_end
                yield abs(head - self._sampled[f"head:{self._model.system.pipe[placed.name].to}"]) > error
        elif isinstance(law, LinkLaw):
            inertia = law.inertance * self._sampled.rate(placed.keys[FLOW.name])
            pushing = _with(values, FROM_HEAD.name, values[FROM_HEAD.name] - inertia)
            yield _unexplained(law.residual, pushing, errors)
        elif isinstance(law, NodeLaw):
            if (balance := self._inflow(placed.name, law, values)) is None:
                return
            values = _with(values, INFLOW.name, balance[0])
            errors[INFLOW.name] = balance[1]
            yield _unexplained(INFLOW if law.head is None else law.head - HEAD, values, errors)
        for state in law.states:
            if state.drive is not None and not state.stiff and state.quantity in _STORED:
                key = state_key(placed.kind, placed.name, state.name)
                stored = state.capacity * self._sampled.rate(key)
                creep = state.capacity * _STILL * abs(self._sampled[key]).max() / self.time[-1]
                yield _unexplained(state.drive, values, errors, stored, _SMALL * (abs(stored).max() + creep))

    def _inflow(self, node: str, law: NodeLaw, values: Mapping[str, Any]) -> tuple[Array, Array] | None:
        """What is left for a node to store, and how far off that may be; None if it cannot be known."""
        total = -evaluate(law.demand, values)
        error = np.where(self._boils({f"head:{node}": self._elevations.get(node)}, 0.0), np.inf, self._flow)
        for outlet in law.outlets:
            total = total - self._sampled[outlet_key(node, outlet.name)]
        for name, sign in self._model.system.graph.inflows(node):
            if sign < 0 or name not in self._elastic:
                total = total + sign * self._sampled[f"flow:{name}"]
            elif far_end := self._far_end(name):
                total, error = total + far_end[1], error + far_end[2] / self._elastic[name][0].impedance
            else:
                return None
        return total + 0 * self.time, error

    def _far_end(self, name: str) -> tuple[Array, Array, Array] | None:
        """The head and flow at an elastic pipe's `to` end, and that head's error bound, from its `from` end.

        One wave left the `from` end a travel time earlier, and the other reaches it a travel time later.
        None for a pipe with several bores or a check valve.
        """
        (stretch, *others), model, traces = self._elastic[name], self._model, self._traces
        if others or (pipe := stretch.pipe).direction(model.context):
            return None
        times = self.time + np.array([[-stretch.travel], [stretch.travel]])
        heads, flows = (
            np.interp(times, traces.time, traces.values[key])
            for key in (f"head:{pipe.from_}", f"flow:{name}")
        )
        impedance, loss = stretch.impedance, as_function(pipe.loss(FLOW, model.context.fluid))
        sent, returned = heads[0] + impedance * flows[0], heads[1] - impedance * flows[1]
        losses = loss({FLOW.name: np.vstack([flows, (sent - returned) / (2 * impedance)])}) + np.zeros((3, 1))
        sent, returned = sent - losses[0], returned - losses[1]
        # Friction acts all along the way, where the flow is not known.
        error = self._head + np.ptp(losses, axis=0)
        damping = stretch.damping(traces.values[f"flow:{name}"][0], self._frequency)
        error = error + damping * (np.ptp(sent) + np.ptp(returned))
        places = {f"head:{end}": self._elevations.get(end) for end in pipe.ends}
        places |= {joint_key(name, number): z for number, (_, z) in enumerate(self._joints[name], start=1)}
        unknown = (times[1] >= traces.time[-1]) | self._boils(places, stretch.travel)
        return (sent + returned) / 2, (sent - returned) / (2 * impedance), np.where(unknown, np.inf, error)

    def _boils(self, elevations: Mapping[str, float | None], within: float) -> Flags:
        """The moments `within` so many seconds of a cavity at any of these heads, or of its collapse."""
        system, time = self._model.system, self._traces.time
        is_open = np.zeros(len(time), bool)
        for key, elevation in elevations.items() if system.simulation.column_separation else ():
            if elevation is not None:
                is_open |= self._traces.values[key] < elevation + system.fluid.vapour_gauge_head + _NEAR
        edges = [self.time - within - self._collapsing, self.time + within + self._step]
        first, last = np.searchsorted(time[is_open], edges)
        return np.asarray(last > first)


def _with(values: Mapping[str, Any], name: str, value: Any) -> Mapping[str, Any]:
    return ChainMap({name: value}, values)  # type: ignore[arg-type]


def _unexplained(
    expr: Expr, values: Mapping[str, Any], errors: Mapping[str, Any], wanted: Any = 0.0, slack: Any = 0.0
) -> Flags:
    """Where an expression is further from `wanted` than the `errors` in its variables could take it."""
    function = as_function(expr)
    found = function(values)
    for name in variables(expr) & errors.keys():
        moved = [function(_with(values, name, values[name] + way * errors[name])) for way in (1, -1)]
        slack = slack + np.maximum(abs(moved[0] - found), abs(moved[1] - found))
    return np.asarray(abs(found - wanted) > slack)
