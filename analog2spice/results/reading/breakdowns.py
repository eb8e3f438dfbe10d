"""The valid part of an extended period: up to any chatter or loss of supply, and between its switches."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from analog2spice.circuits.direct.period import ABSURD
from analog2spice.errors import InputError
from analog2spice.results.reading.traces import Traces
from analog2spice.system.analysis import PERIOD_RAMP_TIME
from analog2spice.system.elements.node import TappedNode
from analog2spice.system.elements.tank import AT_LIMIT
from analog2spice.system.laws.evaluation import Array, Flags
from analog2spice.system.model import Model
from analog2spice.system.period.timers import CHATTER_TIME, MOMENT, most_switches
from analog2spice.system.signals import state_key
from analog2spice.wording import hours_and_minutes, listed

# A line through two points is carried back by at most this many times their distance.
_FURTHEST_BACK = 4


@dataclass(frozen=True)
class Breakdown:
    """The last moment at which the results hold, and what happens then."""

    time: float
    reason: str

    @property
    def warning(self) -> str:
        return f"{self.reason}. The results end there"


def first_breakdown(model: Model, traces: Traces) -> Breakdown | None:
    found = [each for each in (_chatter(model, traces), _cut_off(model, traces)) if each]
    return min(found, key=lambda each: each.time, default=None)


def _latches(model: Model, traces: Traces) -> list[tuple[str, Array]]:
    return [
        (name, traces.values[state_key(model.system.links[name].kind, name, latch.name)])
        for name, switch in model.switches.items()
        for latch in switch.latches
    ]


def _chattering(model: Model, traces: Traces, window_of: Callable[[str], float]) -> dict[str, float]:
    """When each link begins to switch too often within its window of seconds."""
    onsets: dict[str, float] = {}
    count = most_switches(model.given.period, model.context)
    for name, latch in _latches(model, traces):
        window = window_of(name)
        # A latch that turns back before its contact has gone all the way chatters too.
        moves = np.flatnonzero(np.diff(np.digitize(latch, (0.3, 0.7))))
        turns = traces.time[moves[np.diff(np.sign(latch[moves + 1] - latch[moves]), prepend=0) != 0]]
        if (rapid := np.flatnonzero(turns[count:] - turns[:-count] < window)).size:
            first = next(at for at in range(rapid[0], len(turns)) if turns[at + 1] - turns[at] < window / 4)
            onsets[name] = min(float(turns[first]), onsets.get(name, np.inf))
    return onsets


def outpacing_links(model: Model, traces: Traces) -> dict[str, float]:
    """When each link begins to switch far more often than EPANET's rule step would let it."""
    return _chattering(model, traces, model.chatter_window)


def _chatter(model: Model, traces: Traces) -> Breakdown | None:
    window = CHATTER_TIME * model.context.switching_time
    if not (onsets := _chattering(model, traces, lambda _: window)):
        return None
    onset = min(onsets.values())
    links = [name for name, time in onsets.items() if time < onset + window]
    return Breakdown(
        onset,
        f"At {hours_and_minutes(onset)} the controls of {listed(links)} begin to chatter: each switch at "
        "once undoes its own cause. Move the values at which they open and close further apart",
    )


def _cut_off(model: Model, traces: Traces) -> Breakdown | None:
    system, limit, lasting = model.system, ABSURD * model.context.typical_head, settled(model, traces)
    onsets: dict[str, int] = {}
    for name, node in system.nodes.items():
        if isinstance(node, TappedNode) and not node.demand.is_zero:
            rise = traces.values[f"head:{name}"] - node.elevation
            beyond = lasting & ((rise < -limit) | ((rise > limit) & (node.demand.lowest < 0)))
            if beyond.any():
                onsets[name] = int(beyond.argmax())
    if not onsets:
        return None
    at = min(onsets.values())
    names = [name for name, first in onsets.items() if first == at]
    causes = [
        f"tank {name!r} is empty"
        for name, tank in system.tank.items()
        if traces.values[f"head:{name}"][at] - tank.elevation - (tank.min_level or 0.0) < 5 * AT_LIMIT
    ]
    shut = [name for name in model.switches if traces.values[f"closed:{name}"][at] > 0.5]
    causes += [f"controls have closed {listed(shut)}"] if shut else []
    causes += [
        f"valve {name!r} cannot pass it"
        for name, valve in system.valve.items()
        if name not in shut
        and abs(traces.values[f"head:{valve.from_}"][at] - traces.values[f"head:{valve.to}"][at]) > limit / 2
    ]
    reason = "; ".join([f"the demand at {listed(names)} is cut off from every source", *causes[:4]])
    if not at:
        raise InputError(f"from the very start, {reason}. Open a link, or make the demand depend on pressure")
    # The head gives way over the last moments, as a tank's outlet throttles or a link shuts.
    last = traces.time[:at][lasting[:at]][-1]
    return Breakdown(
        max(float(last) - 5 * PERIOD_RAMP_TIME, 0.0),
        f"At {hours_and_minutes(moment_of(last))} {reason}. "
        "To go on past it, make the demand depend on pressure",
    )


def moment_of(change: float) -> float:
    """To the second. Patterns and timers act just before their moments, so as to be done by then."""
    minute = 60.0 * np.ceil(change / 60)
    return float(minute if minute - change < PERIOD_RAMP_TIME else round(change))


def settled(model: Model, traces: Traces) -> Flags:
    """The points at which no link is switching, nor about to switch because another just has."""
    moving = np.zeros(len(traces.time), bool)
    for _, latch in _latches(model, traces):
        moving |= (latch > 0.25) & (latch < 0.75)
        moving[1:] |= (latch[1:] > 0.5) != (latch[:-1] > 0.5)
    times = traces.time[moving]
    if not len(times):
        return ~moving
    later = np.searchsorted(times, traces.time)
    between = (later > 0) & (later < len(times))
    gap = times[np.minimum(later, len(times) - 1)] - times[later - 1]
    return np.asarray(~moving & ~(between & (gap < 2 * MOMENT * model.context.switching_time)))


def meaningful(model: Model, traces: Traces, breakdown: Breakdown | None) -> Traces:
    """The settled points up to a breakdown, with one at each moment at which a pattern has just stepped.

    ngspice may stride over that moment, and then its next two points are carried back to it.
    """
    kept = settled(model, traces)
    if breakdown:
        kept[np.searchsorted(traces.time, breakdown.time) + 1 :] = False
    kept[0] = True
    points = np.flatnonzero(kept)
    time = traces.time[points]
    patterns = (model.system.pattern[name] for kind, name in model.controls if kind == "pattern")
    steps = [np.arange(-each.start % each.step, time[-1], each.step) for each in patterns]
    moments = np.unique(np.concatenate([np.zeros(0), *steps]))
    after = np.searchsorted(time, moments - 1e-6)
    missed = time[after] > moments + 1e-6
    moments, after = moments[missed], after[missed]
    near, far = points[after], points[np.minimum(after + 1, len(points) - 1)]
    span = np.where(far == near + 1, traces.time[far] - traces.time[near], np.inf)
    back = np.minimum((traces.time[near] - moments) / span, _FURTHEST_BACK)
    values = {
        key: np.insert(trace[points], after, trace[near] - back * (trace[far] - trace[near]))
        for key, trace in traces.values.items()
    }
    time = np.insert(time, after, moments)
    for name, tank in model.system.tank.items():
        # What is stored does not step, so it is read on the line across the moment.
        for key in (f"head:{name}", *(state_key(tank.kind, name, s.name) for s in model.nodes[name].states)):
            values[key] = np.interp(time, traces.time, traces.values[key])
    return Traces(time, values)
