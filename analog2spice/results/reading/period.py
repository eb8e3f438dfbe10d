"""What an extended period adds to the results: its events, its pumps' work, and its lowest pressures."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analog2spice.results.reading.breakdowns import Breakdown, moment_of
from analog2spice.results.reading.energy import Pumping, PumpWork, accumulated, pump_work, set_speed
from analog2spice.results.reading.traces import Traces
from analog2spice.system.analysis import PERIOD_RAMP_TIME
from analog2spice.system.elements.tank import AT_LIMIT
from analog2spice.system.elements.valve import Valve
from analog2spice.system.laws.evaluation import Array, Flags
from analog2spice.system.model import Model
from analog2spice.system.period.status import ACTIVE, TRICKLE, WIDE_OPEN
from analog2spice.system.period.timetables import Timetable
from analog2spice.system.schedule import Schedule
from analog2spice.wording import hours_and_minutes, listed

# A tank has left its limit once it is this many times as far from it as when it reached it.
_LEFT = 5
# In metres. Heads this close count as equal, so that rounding does not decide when a head is lowest.
_SAME_HEAD = 1e-5


@dataclass(frozen=True)
class Event:
    """A link `closed`, `open`, or with a new `speed` or `setting`; or a tank `full` or `empty`."""

    time: float
    element: str
    change: str
    # The new speed or setting, in SI.
    value: float | None = None

    def to_dict(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if value is not None}


@dataclass(frozen=True)
class LowestPressure:
    """Gauge pressure in pascals, the same as a head in metres, and when it first occurs."""

    pressure: float
    pressure_head: float
    time: float


@dataclass(frozen=True)
class PeriodSummary:
    """`ended_at` is the moment of a breakdown, beyond which there are no results."""

    events: list[Event]
    pumps: dict[str, PumpWork]
    lowest_pressure: dict[str, LowestPressure]
    ended_at: float | None
    pumping: Pumping = field(default_factory=Pumping)

    def to_dict(self) -> dict[str, Any]:
        return {
            "events": [event.to_dict() for event in self.events],
            "pumps": {name: work.to_dict() for name, work in self.pumps.items()},
            "pumping": self.pumping.to_dict(),
            "lowest_pressure": {name: vars(lowest) for name, lowest in self.lowest_pressure.items()},
            "ended_at": self.ended_at,
        }


def summarise(
    model: Model, traces: Traces, undefined: Collection[str], breakdown: Breakdown | None
) -> PeriodSummary:
    lowest = {}
    for name, elevation in model.context.elevations.items():
        if name not in undefined:
            heads = traces.values[f"head:{name}"]
            at = int(np.argmax(heads <= heads.min() + _SAME_HEAD))
            head = float(heads.min() - elevation)
            lowest[name] = LowestPressure(
                head * model.context.fluid.weight, head, float(round(traces.time[at]))
            )
    runs = {name: is_running(model, traces, name) for name in model.system.pump}
    work, pumping = pump_work(model, traces, runs)
    return PeriodSummary(events(model, traces), work, lowest, breakdown.time if breakdown else None, pumping)


def period_alerts(model: Model, traces: Traces, undefined: Collection[str]) -> Iterator[str]:
    onsets = {}
    for name, node in model.system.junction.items():
        drawing = node.demand.highest > 0 and not node.pressure_driven and name not in undefined
        if drawing and (sucking := traces.values[f"head:{name}"] < node.elevation - _SAME_HEAD).any():
            onsets[name] = traces.time[sucking.argmax()]
    if first := sorted(onsets, key=onsets.__getitem__):
        yield (
            f"Pressure is negative where water is drawn, at {listed(first)}, "
            f"first at {hours_and_minutes(onsets[first[0]])}; that demand could not be met"
        )


def events(model: Model, traces: Traces) -> list[Event]:
    """A pump is open while it passes water, whatever has stopped it. Times are to the second."""
    found = [*_switches(model, traces), *_tank_limits(model, traces)]
    for name in model.system.pump:
        running = is_running(model, traces, name)
        found += [
            Event(time, name, "open" if running[at] else "closed") for at, time in _changes(traces, running)
        ]
    return sorted(found, key=lambda event: event.time)


def is_running(model: Model, traces: Traces, pump: str) -> Flags:
    context, link = model.context, model.system.pump[pump]
    lift = np.abs(traces.values[f"head:{link.to}"] - traces.values[f"head:{link.from_}"])
    flow = traces.values[f"flow:{pump}"]
    passing = flow > TRICKLE * context.typical_flow + 3 * lift / context.shut_resistance.data
    running = np.array(passing & (set_speed(model, traces, pump) > 0))
    # As a tank comes to its limit, a step's error can ring on in the flow. That moves next to no water.
    edges = np.flatnonzero(np.diff(running, prepend=False, append=False))
    pumped, least = accumulated(traces.time, flow), flow.max() * context.switching_time
    for begin, end in zip(edges[::2], edges[1::2], strict=True):
        if begin and end < len(flow) and pumped[end] - pumped[begin - 1] < least:
            running[begin:end] = False
    return running


def _changes(traces: Traces, states: NDArray[Any]) -> Iterator[tuple[int, float]]:
    """The first point after each change, and the moment of the change."""
    for before in np.flatnonzero(states[1:] != states[:-1]):
        yield int(before) + 1, moment_of(traces.time[before : before + 2].mean())


def _switches(model: Model, traces: Traces) -> Iterator[Event]:
    for name in model.switches:
        link, keys = model.system.links[name], model.switched_keys(name, traces.values)
        shut, wide_open = (
            np.broadcast_to(np.take(*keys.pop(key, ((False,), 0))), traces.time.shape)
            for key in ("closed", WIDE_OPEN)
        )
        if link.kind != "pump":
            for at, time in _changes(traces, shut):
                yield Event(time, name, "closed" if shut[at] else "open")
        for at, time in _changes(traces, wide_open):
            if wide_open[at] and not (shut[at] or shut[at - 1]):
                yield Event(time, name, "open")
        keys.pop(ACTIVE, None)
        if wide_open.any() and "setting" not in keys and isinstance(link, Valve) and link.setting:
            keys["setting"] = (link.setting,), 0
        for key, (choices, chosen) in keys.items():
            values = _values(choices, np.broadcast_to(chosen, traces.time.shape), traces.time)
            values[wide_open & (key == "setting")] = None
            for at, time in _changes(traces, values):
                if not shut[at] and (value := values[at]) is not None:
                    yield Event(time, name, key, value.at(0) if isinstance(value, Schedule) else value)


def _values(choices: tuple[Any, ...], chosen: NDArray[Any], time: Array) -> NDArray[Any]:
    """The choice in force at each time; of a timetable, the setting that it has then."""
    values = np.empty(len(time), object)
    for number, choice in enumerate(choices):
        for at in np.flatnonzero(chosen == number):
            is_timetable = isinstance(choice, Timetable)
            values[at] = (
                Schedule.constant(choice.at(time[at] + PERIOD_RAMP_TIME / 2)) if is_timetable else choice
            )
    return values


def _tank_limits(model: Model, traces: Traces) -> Iterator[Event]:
    for name, tank in model.system.tank.items():
        depth = traces.values[f"head:{name}"] - tank.elevation
        gaps = {"empty": depth - (tank.min_level or 0.0), "full": (tank.max_level or np.inf) - depth}
        for change, gap in gaps.items() if not tank.one_way else ():
            decisive = np.flatnonzero((gap < AT_LIMIT) | (gap > _LEFT * AT_LIMIT))
            reached = gap[decisive] < AT_LIMIT
            for at in decisive[1:][reached[1:] & ~reached[:-1]]:
                # It slows down over the last moment, so the line on which it came says when it would arrive.
                rate = (gap[at - 1] - gap[at]) / (traces.time[at] - traces.time[at - 1])
                rest = min(gap[at] / rate, traces.time[-1] - traces.time[at], 60.0)
                yield Event(float(round(traces.time[at] + max(rest, 0.0))), name, change)
