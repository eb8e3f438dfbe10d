"""Integral action removes an error unless a limit stops it, and a driven key stays within its range."""

import math
from collections.abc import Iterator

import numpy as np

from analog2spice.results.audit.evidence import Array, Evidence, Finding
from analog2spice.system.elements.controller import Controller
from analog2spice.system.elements.driven_key import DrivenKey
from analog2spice.system.elements.trigger import Triggers
from analog2spice.system.signals import Signal, outlet_key, parse

# The share of the run that counts as its end, and the fewest moments in that.
_ENDING, _FEWEST = 0.1, 6
# At this many times its rated speed a pump takes over twice its rated power, which no motor is sized for.
_OVERDRIVEN = 1.3
# A key has run away once it moves by this many times its own value, or the typical head or flow.
_RUNAWAY = 10.0


def idle_integrals(seen: Evidence) -> Iterator[Finding]:
    """A controller that ends away from its setpoint is at a limit, or its integral is still on its way."""
    first = min(int(np.searchsorted(seen.time, (1 - _ENDING) * seen.time[-1])), len(seen.time) - _FEWEST)
    for name, controller in seen.system.controller.items() if first >= 0 else ():
        if not controller.integral_time or (measured := _signal(seen, parse(controller.measure))) is None:
            continue
        key, _ = seen.system.drivers[controller.kind, name]
        setpoint = seen.key("controller", name, "setpoint")
        error, output = (setpoint - measured)[first:], seen[f"output:{name}"][first:]
        low, high = _limits(controller, key)
        # The integral comes to a stop a little beyond a limit, never short of it.
        near = seen.error * abs(seen[f"output:{name}"]).max()
        if output.min() <= low + near or output.max() >= high - near or error.min() * error.max() <= 0:
            continue
        # What integral action must have added at the least, against what the output shows of it. The first
        # and the last moment may fall in a jump, behind which the output lags.
        span, gain = seen.time[-2] - seen.time[first + 1], controller.gain
        least = abs(error).min() - seen.error * abs(measured).max()
        due = abs(gain) * least * span / controller.integral_time
        integral = np.sign(gain * error[0]) * (output - seen.scheduled(key.own)[first:] - gain * error)
        added = (integral - np.minimum.accumulate(integral)).max()
        # Derivative action may hide up to twice its largest value.
        steepest = abs(np.diff(error) / np.diff(seen.time[first:])).max()
        hidden = 2 * abs(gain) * controller.derivative_time * steepest
        if least > 0 and added + hidden + near < due / 2:
            yield seen.finding(
                -1,
                f"controller {name!r} leaves {controller.measure} at {measured[-1]:.4g} for a setpoint of "
                f"{setpoint[-1]:.4g}, though no limit holds it and it has integral action",
            )


def _signal(seen: Evidence, signal: Signal) -> Array | None:
    """Any signal that a controller may measure. None for a kind that the audit does not know."""
    if signal in seen:
        return seen[signal]
    system, kind, name = seen.system, signal.kind, signal.element
    if kind in ("loss", "velocity"):
        link = system.links[name]
        drop = seen[f"head:{link.from_}"] - seen[f"head:{link.to}"]
        return drop if kind == "loss" else seen[f"flow:{name}"] / (link.bore_area or math.nan)
    if kind in ("level", "pressure"):
        depth = seen[f"head:{name}"] - getattr(system.nodes[name], "elevation", 0.0)
        return depth if kind == "level" else system.fluid.weight * depth
    if kind == "outflow":
        ways = [outlet_key(name, way) for way in ("demand", "emitter", "leakage", "relief", "feed")]
        fixed = 0 if ways[0] in seen else seen.key(system.nodes[name].kind, name, "demand")
        return np.asarray(fixed + seen.rows([way for way in ways if way in seen]).sum(axis=0))
    return seen.time if signal == "time" else None


def _limits(controller: Controller, key: DrivenKey) -> tuple[float, float]:
    low, high = map(key.value, controller.limits) if controller.limits else key.natural_range()
    return low, high


def keys_out_of_range(seen: Evidence) -> Iterator[Finding]:
    for (kind, name), (key, driver) in {} if seen.system.is_steady else seen.system.drivers.items():
        if f"output:{name}" not in seen:
            continue
        values, own = seen[f"output:{name}"], np.append(seen.scheduled(key.own), key.own.values)
        if isinstance(driver, Triggers):
            reach = [own.min(), own.max(), *(key.value(trigger.to) for trigger in driver.members)]
            who, possible, likely = "its triggers drive", (min(reach), max(reach)), None
        elif isinstance(driver, Controller):
            who, possible = f"controller {name!r} drives", _limits(driver, key)
            likely = None if driver.limits else _likely(seen, key, own)
        else:
            who, possible = f"{kind} {name!r} drives", (-math.inf, math.inf)
            likely = _likely(seen, key, own)
        for bounds, impossible in ((possible, True), (likely, False)):
            low, high = bounds or (-math.inf, math.inf)
            beyond = np.maximum(low - values, values - high) > seen.error * abs(np.append(values, own)).max()
            # A key starts at its own value, wherever that lies.
            for _, at in seen.onsets(beyond & (seen.time > 0)):
                furthest = values[np.maximum(low - values, values - high).argmax()]
                what = "its range" if impossible else "the plausible range"
                text = f"{who} {key.name} out of {what} of {low:.4g} to {high:.4g}, as far as {furthest:.4g}"
                advice = "" if impossible else "; check the loop's sign, and limit its output"
                yield seen.finding(at, text + advice, impossible)


def _likely(seen: Evidence, key: DrivenKey, own: Array) -> tuple[float, float]:
    """What a real plant could do with a key on which the user has set no limits."""
    (low, high), name = key.natural_range(), key.path[-1]
    if name == "speed":
        most = _OVERDRIVEN * max(abs(own).max(), 1.0)
        return max(low, -most), most
    sizes = {"head": seen.typical_head, "demand": seen.typical_flow}
    typical = sizes.get(name, abs(own).max() or math.inf)
    return max(low, own.min() - _RUNAWAY * typical), min(high, own.max() + _RUNAWAY * typical)
