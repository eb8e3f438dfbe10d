"""The work of the pumps over an extended period, and what it costs."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from analog2spice.results.reading.traces import Traces
from analog2spice.system.laws.efficiency import efficiency_at
from analog2spice.system.laws.evaluation import Array, Flags, evaluate
from analog2spice.system.model import Model
from analog2spice.system.period.prices import price_terms
from analog2spice.system.schedule import Schedule

JOULES_PER_KWH = 3.6e6
# The seconds for which a power must last to count as the peak. A switch is over sooner.
_SUSTAINED = 5.0
# Power is worked out at this many even intervals, as well as at the circuit's own time steps.
_INTERVALS = 10_000


@dataclass(frozen=True)
class PumpWork:
    """The energy drawn in joules, the seconds for which it ran, its starts, and the volume pumped in m³.

    `cost` is that of its energy over the whole run, and zero where it has no price.
    """

    energy: float
    running_time: float
    starts: int
    volume: float
    cost: float = 0.0

    def to_dict(self) -> dict[str, Any]:
        hours = self.running_time / 3600
        return vars(self) | {"energy_kwh": self.energy / JOULES_PER_KWH, "running_hours": hours}


@dataclass(frozen=True)
class Pumping:
    """All pumps together: their energy in joules, their highest power in watts, and the cost of each."""

    energy: float = 0.0
    peak_power: float = 0.0
    energy_cost: float = 0.0
    demand_cost: float = 0.0

    @property
    def cost(self) -> float:
        return self.energy_cost + self.demand_cost

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"energy_kwh": self.energy / JOULES_PER_KWH, "cost": self.cost}


def pump_work(model: Model, traces: Traces, runs: Mapping[str, Flags]) -> tuple[dict[str, PumpWork], Pumping]:
    """Each pump's work, and their total. `runs` says at which points of the traces each is running."""
    time = power_times(traces)
    work, together = {}, np.zeros(len(time))
    for name, running in runs.items():
        power = power_drawn(model, traces, name, running, time)
        together += power
        work[name] = PumpWork(
            energy=total(time, power),
            running_time=total(traces.time, running),
            starts=int((running[1:] & ~running[:-1]).sum()),
            volume=total(traces.time, running * traces.values[f"flow:{name}"]),
            cost=sum((base * _cost(time, power, each) for base, each in price_terms(model.given, name)), 0.0),
        )
    peak = _sustained_peak(time, together)
    energy_cost = sum((each.cost for each in work.values()), 0.0)
    demand_cost = model.given.period.demand_charge * peak / 1000
    return work, Pumping(total(time, together), peak, energy_cost, demand_cost)


def power_times(traces: Traces) -> Array:
    """Flows and heads change evenly over one of the circuit's long steps, but the efficiency need not."""
    return np.union1d(traces.time, np.linspace(traces.time[0], traces.time[-1], _INTERVALS + 1))


def power_drawn(model: Model, traces: Traces, name: str, running: Flags, time: Array) -> Array:
    """ρg·Q·|H|/η in watts at each `time`. As in EPANET, it is positive even where the head falls."""
    pump, values = model.system.pump[name], traces.values
    rated = pump.motor and pump.rated_speed
    flow, lift, speed = (
        np.interp(time, traces.time, np.broadcast_to(trace, traces.time.shape))
        for trace in (
            running * values[f"flow:{name}"],
            values[f"head:{pump.to}"] - values[f"head:{pump.from_}"],
            values[f"speed:{name}"] / rated if rated else set_speed(model, traces, name),
        )
    )
    curve = pump.efficiency or ((0.0, pump.rated_efficiency or model.system.period.efficiency),)
    return np.asarray(model.context.fluid.weight * flow * np.abs(lift) / efficiency_at(curve, flow, speed))


def accumulated(time: Array, values: Array) -> Array:
    """The integral from the start to each time."""
    return np.append(0.0, np.cumsum(np.diff(time) * (values[1:] + values[:-1]) / 2))


def set_speed(model: Model, traces: Traces, name: str) -> Array:
    """A pump's relative speed as its schedule, a driver or its controls have it."""
    pump, values = model.system.pump[name], traces.values
    if f"setting:{name}" in values:
        return values[f"setting:{name}"]
    return np.asarray(evaluate(model.context.timed("speed", pump.speed), values | {"time": traces.time}))


def total(time: Array, values: Array | Flags) -> float:
    return float(accumulated(time, values.astype(float))[-1])


def _cost(time: Array, power: Array, price: Schedule) -> float:
    """The circuit knows no prices, so one may change in the middle of a time step."""
    moments = np.union1d(time, np.clip(price.times, time[0], time[-1]))
    rate = np.interp(moments, time, power) * np.interp(moments, price.times, price.values)
    return total(moments, rate) / JOULES_PER_KWH


def _sustained_peak(time: Array, power: Array) -> float:
    """The highest power that lasts, so that two pumps do not add up while one takes over from the other."""
    ends = np.minimum(time + _SUSTAINED, time[-1])
    spans = np.c_[np.arange(len(time)), np.searchsorted(time, ends, side="right")]
    within = np.minimum.reduceat(np.r_[power, np.inf], spans.ravel())[::2]
    held = np.minimum(within, np.interp(ends, time, power))
    return float(held[time <= max(time[-1] - _SUSTAINED, time[0])].max())
