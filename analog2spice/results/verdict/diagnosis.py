"""What a difference between two solutions looks like: a factor, a sign, a datum, or a shift in time."""

import math
from collections.abc import Callable, Mapping

import numpy as np

from analog2spice.results.output.tables import unit_of
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.signals import SIGNAL_QUANTITIES, Signal, by_kind
from analog2spice.system.system import System
from analog2spice.system.units.parsing import unit_factor

# An explanation may leave this share of the rms difference. A change of pace is never the whole story,
# because valves and trips keep their own times.
_LEFT, _LEFT_BY_PACE = 0.25, 0.5
# Hundreds of shifts and paces are tried, so a long file is thinned to this many rows.
_MOST_POINTS = 2000
_UNITS = {
    "head": ("m", "ft", "mm", "cm", "bar", "kPa", "psi", "Pa", "MPa"),
    "flow": ("m3/s", "L/s", "m3/h", "cfs", "gpm", "MGD", "L/min", "m3/d"),
    "pressure": ("Pa", "kPa", "bar", "psi", "MPa"),
    "speed": ("rpm", "rad/s", "rev/s"),
    "volume": ("m3", "L", "ft3", "gal"),
    "velocity": ("m/s", "ft/s"),
    "torque": ("N*m", "lbf*ft"),
    "time": ("s", "ms", "min", "h"),
}


def transient_cause(
    system: System,
    signal: Signal,
    ours: tuple[Array, Array],
    theirs: tuple[Array, Array],
    sizes: Mapping[str, float],
) -> str:
    """`ours` and `theirs` are times and values. `sizes` are those of the units that the file was read in."""
    every = math.ceil(len(theirs[0]) / _MOST_POINTS)
    time, values = theirs[0][::every], theirs[1][::every]

    def left(pace: float, shift: float) -> float:
        return _rms(values - np.interp(pace * time - shift, *ours))

    same_times, whole = np.interp(time, *ours), left(1, 0)
    options = [_of_size(system, signal.kind, signal.element, same_times, values, sizes[signal])]
    for unit in _UNITS["time"]:
        if (pace := unit_factor(unit, "time") / sizes["time"]) != 1:
            options.append((left(pace, 0), f"its times look like {unit}; head their column 'time [{unit}]'"))
    span = float(ours[0][-1])
    shift = 0.0
    for reach in span * np.array([0.25, 0.25 / 100, 0.25 / 100**2]):
        shift = min(shift + np.linspace(-reach, reach, 201), key=lambda trial: left(1, trial))
    late = "late" if shift > 0 else "early"
    options.append((left(1, shift), f"it looks like a time shift: the file is {abs(shift):.3g} s {late}"))
    rest, words = min(options)
    if rest < _LEFT * whole:
        return words
    pace, shift = _fitted(left, min(np.linspace(0.7, 1.4, 141), key=lambda trial: left(trial, 0)), 0, span)
    if left(pace, shift) < _LEFT_BY_PACE * min(whole, rest) and abs(pace - 1) > 1e-3:
        # The pace shows best once the event is over, and whatever the size of the swings.
        free = (time > 0.3 * min(span, time[-1])) & (pace * time - shift < 0.98 * span)

        def unlike(pace: float, shift: float) -> float:
            trace = np.interp(pace * time[free] - shift, *ours)
            return float(-np.cov(trace, values[free])[0, 1] / (trace.std() * values[free].std() or 1))

        change = (_fitted(unlike, pace, shift, span)[0] if free.sum() > 10 else pace) - 1
        context = system.context()
        elastic = any(pipe.wave_speeds(context) for pipe in system.pipe.values())
        suspects = "the wave speed and the pipe lengths" if elastic else "inertia and storage"
        pace_words = f"{100 * abs(change):.2g} % {'faster' if change > 0 else 'slower'}"
        return f"the file oscillates about {pace_words}; check {suspects}"
    return ""


def _fitted(
    cost: Callable[[float, float], float], pace: float, shift: float, span: float
) -> tuple[float, float]:
    """The nearby pace and shift that cost least."""
    from scipy.optimize import minimize

    simplex = np.array([pace, shift / span]) + np.array([[0, 0], [0.005, 0], [0, 0.005]])
    fit = minimize(
        lambda x: cost(x[0], x[1] * span),
        simplex[0],
        method="Nelder-Mead",
        options={"initial_simplex": simplex},
    )
    return float(fit.x[0]), float(fit.x[1] * span)


def steady_causes(
    system: System, ours: Mapping[Signal, Array], theirs: Mapping[Signal, Array], sizes: Mapping[str, float]
) -> dict[str, str]:
    """One number shows no pattern, so all signals of a kind are judged together."""
    causes: dict[str, str] = {}
    for kind, signals in by_kind(theirs).items():
        mine, other = (np.concatenate([side[signal] for signal in signals]) for side in (ours, theirs))
        rest, words = _of_size(system, kind, "", mine, other, sizes[next(iter(signals))])
        shared = words if rest < _LEFT * _rms(other - mine) else ""
        for signal, a, b in zip(signals, mine, other, strict=True):
            causes[signal] = shared or (_reversed(kind) if abs(a + b) < 0.02 * abs(a) else "")
    return causes


def _of_size(
    system: System, kind: str, name: str, ours: Array, theirs: Array, read_as: float
) -> tuple[float, str]:
    """The better of a factor and an offset, and the rms difference that it leaves."""
    factor, offset = float(ours @ theirs / (ours @ ours or 1)), float(np.mean(theirs - ours))
    by_factor, by_offset = _rms(theirs - factor * ours), _rms(theirs - ours - offset)
    if not theirs.any():
        return 0.0, "the file holds only zeros"
    if by_factor <= by_offset + 1e-9 * _rms(theirs):
        return by_factor, _factor_words(system, kind, factor, read_as)
    unit, size = unit_of(system, kind)
    words = f"the file is {abs(offset) / size:.3g} {unit} {'high' if offset > 0 else 'low'} throughout"
    atmosphere = system.fluid.atmospheric_head * (system.fluid.weight if kind == "pressure" else 1)
    if kind in ("head", "pressure") and math.isclose(offset, atmosphere, rel_tol=0.03):
        words += ", which is one atmosphere: it looks absolute, not gauge"
    elif kind == "head" and math.isclose(-offset, system.context().elevations.get(name, 0), rel_tol=0.01):
        words += ", which is the elevation: it looks like pressure head, not piezometric head"
    elif kind == "head":
        words += "; check the datum"
    return by_offset, words


def _factor_words(system: System, kind: str, factor: float, read_as: float) -> str:
    if math.isclose(factor, -1, rel_tol=0.01):
        return _reversed(kind)
    quantity, sign = SIGNAL_QUANTITIES[kind], ", and its sign is reversed" if factor < 0 else ""
    for unit in _UNITS.get(quantity, ()):
        ratio = read_as / unit_factor(unit, quantity, system.fluid.weight)
        if not math.isclose(ratio, 1) and math.isclose(abs(factor), ratio, rel_tol=0.005):
            return f"it looks like a unit factor of {ratio:.4g}: the numbers seem to be in {unit}{sign}"
    if 0.5 < factor < 1.5:
        side = "high" if factor > 1 else "low"
        return f"the file is {100 * abs(factor - 1):.2g} % {side} throughout, a factor of {factor:.4g}"
    return f"the file is {factor:.4g} times the circuit's value throughout"


def _reversed(kind: str) -> str:
    return "its sign is reversed" + ("; flow is positive from `from` to `to`" if kind == "flow" else "")


def _rms(values: Array) -> float:
    return float(np.sqrt(np.mean(values**2)))
