"""A result made from a circuit's traces."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np

from analog2spice.errors import InputError
from analog2spice.results.audit import audit
from analog2spice.results.checks.alerts import alerts, steady_alerts
from analog2spice.results.checks.balance import net_inflows
from analog2spice.results.checks.rigid_columns import fast_events
from analog2spice.results.checks.start import momentum_alerts
from analog2spice.results.checks.throttling import throttling_alerts
from analog2spice.results.reading.breakdowns import first_breakdown, meaningful
from analog2spice.results.reading.envelope import envelope
from analog2spice.results.reading.period import period_alerts, summarise
from analog2spice.results.reading.ratings import judged
from analog2spice.results.reading.shut_off import shut_off, shut_off_alerts, steady_shut_off, without_leaks
from analog2spice.results.reading.traces import Run, Traces, sampled, with_pressures, without_glitches
from analog2spice.results.result import Attempt, Extremes, Result
from analog2spice.system.laws.evaluation import Array, evaluate
from analog2spice.system.model import Model
from analog2spice.system.network.remarks import remarks
from analog2spice.system.signals import SIGNAL_QUANTITIES, by_kind, outlet_key, parsed
from analog2spice.wording import nearest

# Noise must not move the time of an extreme along a stretch where the signal is flat.
_FLAT = 1e-6


def assemble(
    run: Run, netlist: Callable[[], str] | None = None, refuse: bool = True, attempts: Sequence[Attempt] = ()
) -> Result:
    """`netlist` writes the text to hand over, if that is more than the circuit's own.

    Results that contradict the system are an error, or only a warning if it may not `refuse` them.
    """
    circuit, model, system, traces = run.circuit, run.circuit.model, run.circuit.system, run.traces
    warnings = [*system.notes, *remarks(model.given, model.context), *circuit.warnings]
    time, extremes, status, period = None, {}, {}, None
    if system.is_steady:
        values = traces.start()
        status = model.system.statuses(values, model.context)
        undefined = steady_shut_off(model, values, status)
        warnings += alerts(circuit, traces, undefined)
        warnings += steady_alerts(model, values, status, list(undefined))
        values = without_leaks(model, values, status)
        signals = _recorded(model, values | model.context.pressures(values) | _steady_extras(model, values))
    elif system.analysis.switches_links:
        breakdown = first_breakdown(model, traces)
        traces = meaningful(model, traces, breakdown)
        time = np.array(system.simulation.output_times())
        time = time[time <= breakdown.time] if breakdown else time
        until_then = {name: shut[: len(time)] for name, shut in shut_off(circuit, traces).items()}
        undefined = {name: shut for name, shut in until_then.items() if shut.any()}
        warnings += [breakdown.warning] if breakdown else []
        warnings += [*alerts(circuit, traces, undefined), *period_alerts(model, traces, undefined)]
        warnings += shut_off_alerts(circuit, traces, undefined)
        warnings += throttling_alerts(model, traces)
        raw = _recorded_traces(model, traces)
        signals = {key: np.interp(time, traces.time, trace) for key, trace in raw.items()}
        extremes = {key: _first_extremes(traces.time, trace) for key, trace in raw.items()}
        period = summarise(model, traces, undefined, breakdown)
    else:
        warnings += momentum_alerts(model, traces.start(), net_inflows(model, traces.start()))
        warnings += [*fast_events(model, traces), *alerts(circuit, traces)]
        undefined = shut_off(circuit, traces)
        warnings += shut_off_alerts(circuit, traces, undefined)
        time = np.array(system.simulation.output_times())
        raw = _recorded_traces(model, traces)
        signals = {key: sampled(traces.time, trace, time) for key, trace in raw.items()}
        extremes = {key: extremes_of(traces.time, raw[key], time, signals[key]) for key in signals}
    warnings += audit(circuit, traces, refuse)
    ratings, on_ratings = judged(circuit, traces, undefined)
    warnings += on_ratings
    tables = extremes, status, circuit.readings(run.vectors), envelope(circuit, traces)
    inner = circuit, run.vectors, undefined
    text = netlist or circuit.netlist
    return Result(
        model.given,
        time,
        signals,
        warnings,
        text,
        *tables,
        *inner,
        ratings=ratings,
        period=period,
        attempts=list(attempts),
        changes=dict(model.given._changes),
    )


def _recorded(model: Model, values: dict[str, Any]) -> dict[str, Any]:
    """The signals asked for, or else all of them, kind by kind."""
    record = model.system.simulation.record
    if record is None:
        kinds = by_kind(values)
        return {str(key): value for kind in SIGNAL_QUANTITIES for key, value in kinds.get(kind, {}).items()}
    for key in record:
        if key not in values:
            offered = [other for other in parsed(values) if other.is_reported]
            remedy = nearest(key, offered) or "remove it"
            raise InputError(f"simulation.record: this system has no signal {key!r}; {remedy}")
    return {key: values[key] for key in record}


def _recorded_traces(model: Model, traces: Traces) -> dict[str, Array]:
    """With what leaves at each node where that depends on the pressure."""
    outflows = {
        f"outflow:{name}": evaluate(law.demand, traces.values | {"time": traces.time})
        + sum(traces.values[outlet_key(name, outlet.name)] for outlet in law.outlets)
        for name, law in model.nodes.items()
        if law.outlets
    }
    return _recorded(model, with_pressures(model, traces).values | outflows)


def _steady_extras(model: Model, values: Mapping[str, float]) -> dict[str, float]:
    extras = {f"outflow:{name}": inflow for name, inflow in net_inflows(model, values).items()}
    for name, link in model.system.links.items():
        extras[f"loss:{name}"] = values[f"head:{link.from_}"] - values[f"head:{link.to}"]
        if area := link.bore_area:
            extras[f"velocity:{name}"] = values[f"flow:{name}"] / area
    return extras


def extremes_of(step_times: Array, steps: Array, output_times: Array, outputs: Array) -> Extremes:
    times = np.concatenate([step_times, output_times])
    return _first_extremes(times, np.concatenate([without_glitches(step_times, steps), outputs]))


def _first_extremes(times: Array, values: Array) -> Extremes:
    low, high = float(values.min()), float(values.max())
    flat = _FLAT * (high - low) + 1e-9 * abs(high)
    return Extremes(
        low, float(times[values <= low + flat].min()), high, float(times[values >= high - flat].min())
    )
