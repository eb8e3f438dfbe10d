"""The smallest value of a key that keeps signals within bounds, and pipes within their ratings."""

import re
import time
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analog2spice.errors import Analog2SpiceError, InputError, SimulationError
from analog2spice.readers.sources import SystemOrPath, as_system
from analog2spice.results.output.tables import unit_of
from analog2spice.results.reading.ratings import verdict
from analog2spice.results.result import Result
from analog2spice.solving.simulation import simulate
from analog2spice.spice.supervision import Progress, supervised
from analog2spice.studies.values import ends_of
from analog2spice.system.network.ratings import allowed_pressures
from analog2spice.system.network.schedules import schedules
from analog2spice.system.signals import Signal
from analog2spice.system.system import System
from analog2spice.system.units.parsing import UnitError, parse_number, to_si
from analog2spice.wording import hours_and_minutes

# A bound may hold only in the middle of a range, as with a throttle, so the range is scanned first.
_SCANNED = 13
# The precision is relative, so a search towards zero would never reach it and needs a limit too.
_PRECISION, _MOST_HALVINGS = 1e-3, 30
_RUNS_DRY = "so air would enter"


@dataclass(frozen=True)
class _Bound:
    signal: Signal
    is_floor: bool
    level: float

    def reached(self, result: Result) -> float:
        value = result[self.signal]
        if result.time is None:
            return float(value)
        return result.extremes[self.signal].min if self.is_floor else result.extremes[self.signal].max

    def excess(self, result: Result) -> float:
        return (self.level - self.reached(result)) * (1 if self.is_floor else -1)


@dataclass(frozen=True, eq=False, repr=False)
class Sizing:
    """`value` is in SI, and None where no value in the range will do.

    `result` is the run at that value, or else the one that came closest. `summary` says it in words.
    """

    key: str
    value: float | None
    summary: str
    result: Result
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<Sizing: {self.summary}>"

    def to_dict(self) -> dict[str, Any]:
        """The object that ``size --json`` prints."""
        return {"key": self.key, "value": self.value, "summary": self.summary, "warnings": self.warnings}


def size(
    system: SystemOrPath,
    key: str,
    low: float | str,
    high: float | str,
    keep: str | Sequence[str] = (),
    circuit: str | None = None,
    parts: str | None = None,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Sizing:
    """The smallest value of `key` from `low` to `high`, within 0.1 %, at which every bound holds throughout.

    A bound is written like ``"head:vessel > 120 ft"``. Every pipe with ratings must pass too. Where the key
    makes a schedule end later, as a slower closure does, the run is lengthened by as much.
    `time_limit` is in seconds, for the whole search.
    """
    system = as_system(system)
    bounds = [_bound(text, system) for text in ([keep] if isinstance(keep, str) else keep)]
    axis = ends_of(key, low, high, system.fluid.weight)
    first, last = axis.numbers
    if not first < last:
        raise InputError(f"{key}: the range must go from low to high, not from {low} to {high}")
    if not allowed_pressures(system.with_values({key: axis.value(last)})) and not bounds:
        raise InputError(
            'sizing needs a bound to keep, such as "head:vessel > 120 ft", '
            "or pipes with a pressure_rating or a lowest_pressure"
        )
    if record := system.simulation.record:
        system = system.with_values(
            {"simulation.record": [*record, *(str(bound.signal) for bound in bounds)]}
        )
    deadline = time.monotonic() + (time_limit or np.inf)
    faults: list[tuple[float, Analog2SpiceError]] = []
    best: list[tuple[float, float, Result]] = []

    def holds(number: float) -> bool:
        try:
            result = simulate(_trial(system, key, axis.value(number)), circuit, parts)
        except Analog2SpiceError as fault:
            if time.monotonic() >= deadline:
                raise
            faults.append((number, fault))
            return False
        if result.period and (ended := result.period.ended_at) is not None:
            # The bounds may have held until then, but that is not throughout.
            faults.append((number, InputError(f"the period breaks down at {hours_and_minutes(ended)}")))
            return False
        excesses = [bound.excess(result) / (abs(bound.level) or 1) for bound in bounds]
        excesses += [
            -each.margin / (each.pressure_rating or 1) for each in result.ratings.values() if not each.passed
        ]
        # A vessel or tank that runs dry protects nothing, whatever the pressures that follow.
        excesses += [1.0 for warning in result.warnings if result.ratings and _RUNS_DRY in warning]
        excess = max([0.0, *excesses])
        best[:] = [min([*best, (excess, number, result)], key=lambda trial: trial[:2])]
        return excess == 0

    wide = first > 0 and last > 10 * first
    scan = np.geomspace(first, last, _SCANNED) if wide else np.linspace(first, last, _SCANNED)
    with supervised(time_limit, progress):
        place = next((place for place, number in enumerate(scan) if holds(float(number))), None)
        if place:
            short, enough = float(scan[place - 1]), float(scan[place])
            for _ in range(_MOST_HALVINGS):
                if enough - short <= _PRECISION * abs(enough):
                    break
                # Five digits, so that the value printed is the very one that was run.
                middle = float(f"{(short + enough) / 2:.5g}")
                short, enough = (short, middle) if holds(middle) else (middle, enough)
    if not best:
        raise faults[-1][1]
    _, number, result = best[0]
    if place is None and (unsolved := [f for f in faults if isinstance(f[1], SimulationError)]):
        raise SimulationError(
            f"no value that ran keeps the bounds, but {key} = {axis.value(unsolved[0][0])} did not run "
            f"({unsolved[0][1]}); narrow the range"
        )
    warnings = [*result.warnings]
    if faults:
        warnings.append(
            f"{len(faults)} of the values tried did not run and count as too small, such as "
            f"{axis.value(faults[-1][0])}: {faults[-1][1]}"
        )
    summary = _summary(key, str(axis.value(number)), place, f"{low} to {high}", bounds, result)
    return Sizing(key, None if place is None else number * axis.size, summary, result, warnings)


def _trial(system: System, key: str, value: float | str) -> System:
    """The system with this value, run for longer if a schedule now ends later, so that its end is seen."""
    trial, duration = system.with_values({key: value}), system.simulation.duration
    before = dict(schedules(system))
    later = [each.times[-1] - before[path].times[-1] for path, each in schedules(trial) if path in before]
    if duration and (longer := max(later, default=0.0)) > 0:
        return trial.with_values({"simulation.duration": duration + longer})
    return trial


def _bound(text: str, system: System) -> _Bound:
    match = re.fullmatch(r"\s*([^:<>]+):(.+)([<>])=?([^<>]+)", text, re.DOTALL)
    if not match or not (signal := Signal.of(match[1].strip().lower(), match[2].strip())).is_reported:
        raise InputError(f'{text!r} is no bound; write it like "head:vessel > 120 ft", in quotes')
    try:
        if re.fullmatch(r"[-+\d.,eE]+", level := match[4].strip()):
            number = parse_number(level)
        else:
            number = to_si(level, signal.quantity, system.fluid.weight)
    except UnitError as error:
        raise InputError(f"bound {text!r}: {error}") from None
    return _Bound(signal, match[3] == ">", number)


def _summary(key: str, value: str, place: int | None, span: str, bounds: list[_Bound], result: Result) -> str:
    reached = []
    for bound in bounds:
        unit, scale = unit_of(result.system, bound.signal)
        verb = "is" if result.time is None else "falls to" if bound.is_floor else "rises to"
        limit = f"{'at least' if bound.is_floor else 'at most'} {bound.level / scale:.5g}"
        reached.append(f"{bound.signal} {verb} {bound.reached(result) / scale:.5g} {unit} ({limit})")
    if result.ratings:
        sentence = verdict(result.system, result.ratings)
        reached.append(sentence[0].lower() + sentence[1:])
    figures = " and ".join(reached)
    if place is None:
        return f"None of {_SCANNED} values of {key} from {span} will do. Closest is {value}, where {figures}."
    if place == 0:
        return f"{key} = {value}, the low end of the range, is already enough: {figures}."
    return f"The smallest {key} that will do is {value}, where {figures}."
