"""The types of the values in a system: numbers with units, schedules and curves."""

import datetime
import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from contextvars import ContextVar
from dataclasses import dataclass
from itertools import pairwise
from numbers import Real
from types import MappingProxyType
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator, PlainValidator

from analog2spice.errors import InputError
from analog2spice.system.patterns import DAY, Patterned, Recurring
from analog2spice.system.records import RECORD_POINTS, thinned
from analog2spice.system.schedule import Schedule
from analog2spice.system.signals import quantity_of
from analog2spice.system.units.parsing import example, nominal_size_in_units, to_si
from analog2spice.system.units.spaces import plain_spaces
from analog2spice.wording import nearest

# Far beyond any real schedule, and any real number of sections; more is a mistake that would exhaust memory.
MAX_POINTS = 1_000_000
MAX_COUNT = 1000
# Far outside any hydraulic value, and far enough inside floating point that laws cannot overflow.
_LARGEST, _SMALLEST = 1e15, 1e-15

Points = tuple[tuple[float, float], ...]


# The fluid's ρ·g and ρ while a whole system is validated, for pressures and dynamic viscosities.
weight_and_density: ContextVar[tuple[float, ...]] = ContextVar("weight_and_density", default=())
# Likewise each pattern's factor at time zero.
starting_factors: ContextVar[Mapping[str, float]] = ContextVar(
    "starting_factors", default=MappingProxyType({})
)


@dataclass(frozen=True, kw_only=True)
class Reader(PlainValidator):
    """Reads a key, and tells the quantity of its number, or of each column of its rows."""

    quantities: tuple[str, ...]


def read_number(value: Any, quantity: str, sign: str = "") -> float:
    """A bare SI number or a string with its unit. `sign` is "", "positive" or "not negative"."""
    if type(value) is float:
        number = value
    elif isinstance(value, str):
        number = to_si(value, quantity, *weight_and_density.get())
    elif isinstance(value, Real) and not isinstance(value, bool):
        number = math.inf if abs(value) > _LARGEST else float(value)  # type: ignore[operator]
    else:
        raise ValueError(f"expected a number such as {example(quantity)}, not {repr(value)[:40]}")
    if not abs(number) <= _LARGEST:
        raise ValueError(f"must be a finite number of at most {_LARGEST:g}, not {str(value)[:40]}")
    if sign and (number < 0 or (number == 0 and sign == "positive")):
        raise ValueError(f"must be {'positive' if sign == 'positive' else 'zero or more'}, not {value}")
    if sign == "positive" and number < _SMALLEST:
        raise ValueError(f"must be at least {_SMALLEST:g}, not {value}")
    return number


def read_argument(name: str, value: float | str, quantity: str, sign: str = "not negative") -> float:
    """The same for an argument of a function or a command, whose name a refusal gives."""
    try:
        return read_number(value, quantity, sign)
    except ValueError as error:
        raise InputError(f"{name}: {error}") from None


def measured(quantity: str, sign: str = "") -> Reader:
    return Reader(lambda value: read_number(value, quantity, sign), quantities=(quantity,))


def estimable(quantity: str) -> Reader:
    """A positive number, or the word "estimate"."""

    def read(value: Any) -> float | str:
        is_word = isinstance(value, str) and value.strip().lower() == "estimate"
        return "estimate" if is_word else read_number(value, quantity, "positive")

    return Reader(read, quantities=(quantity,))


def names_a_csv(value: Any) -> bool:
    if isinstance(value, Mapping):
        return "file" in value
    return isinstance(value, str) and value.strip().lower().endswith(
        (".csv", ".tsv", ".txt", ".dat", ".xlsx")
    )


def as_pairs(value: Any) -> Sequence[Any]:
    """The rows of a list or an array, if each is a pair, and otherwise none."""
    rows = value.tolist() if hasattr(value, "tolist") else value
    is_list = isinstance(rows, list | tuple)
    return rows if is_list and all(isinstance(row, list | tuple) and len(row) == 2 for row in rows) else ()


def read_points(
    value: Any, names: str, read_x: Callable[[Any], float], read_y: Callable[[Any], float]
) -> Points:
    if names_a_csv(value):
        raise ValueError("a CSV is read only for a system file, --set or load(); here, give the pairs")
    if not (rows := as_pairs(value)):
        raise ValueError(f"expected a list of [{names}] pairs")
    if len(rows) > MAX_POINTS:
        raise ValueError(f"may hold at most {MAX_POINTS:,} points, not {len(rows):,}")
    points = tuple((read_x(x), read_y(y)) for x, y in rows)
    for number, ((before, _), (after, _)) in enumerate(pairwise(points), start=2):
        if after <= before:
            sudden = after == before and names.startswith("time")
            raise ValueError(
                f"point {number} is out of order: its {names.split(',')[0]} ({rows[number - 1][0]}) "
                f"must be greater than the one before ({rows[number - 2][0]})"
                + "; give a sudden change the time that it takes"
                * sudden
            )
    return points


def read_curve(value: Any, x_quantity: str, y_quantity: str, names: str, y_sign: str = "") -> Points:
    return read_points(
        value,
        names,
        lambda x: read_number(x, x_quantity, "not negative"),
        lambda y: read_number(y, y_quantity, y_sign),
    )


def curve_of(x_quantity: str, y_quantity: str, names: str, y_sign: str = "") -> Reader:
    quantities = x_quantity, y_quantity
    return Reader(lambda value: read_curve(value, *quantities, names, y_sign), quantities=quantities)


def read_schedule(value: Any, quantity: str, sign: str = "") -> Schedule:
    def level(value: Any) -> float:
        return read_number(value, quantity, sign) if sign else read_signal_value(value, quantity)

    if isinstance(value, Schedule):
        return value
    if isinstance(value, str | float | Real) and not names_a_csv(value):
        return Schedule.constant(level(value))
    if isinstance(value, Mapping) and ("base" in value or "pattern" in value):
        return _read_patterned([value], level)
    if isinstance(value, list | tuple) and value and all(isinstance(term, Mapping) for term in value):
        return _read_patterned(value, level)
    if isinstance(value, Mapping) and ("steps" in value or "points" in value):
        return _read_recurring(value, level)
    if isinstance(value, Mapping) and not names_a_csv(value):
        return _read_ramp(value, level)
    points = read_points(value, "time, value", lambda t: read_number(t, "time", "not negative"), level)
    points = thinned(points) if len(points) > RECORD_POINTS else points
    return Schedule(tuple(time for time, _ in points), tuple(y for _, y in points))


def schedule_of(quantity: str, sign: str = "") -> Reader:
    return Reader(lambda value: read_schedule(value, quantity, sign), quantities=("time", quantity))


def _read_ramp(value: Mapping[Any, Any], level: Callable[[Any], float]) -> Schedule:
    ramp = {"start": 0, "exponent": 1} | {str(key).strip().lower(): item for key, item in value.items()}
    if set(ramp) != {"from", "to", "duration", "start", "exponent"}:
        raise ValueError("a ramp has the keys from, to and duration, and may have start and exponent")
    return Schedule.ramp(
        read_number(ramp["start"], "time", "not negative"),
        read_number(ramp["duration"], "time", "positive"),
        level(ramp["from"]),
        level(ramp["to"]),
        read_number(ramp["exponent"], "number", "positive"),
    )


def _read_recurring(value: Mapping[Any, Any], level: Callable[[Any], float]) -> Recurring:
    form = "steps" if "steps" in value else "points"
    if not value.keys() <= {form, "repeat", "start"}:
        raise ValueError(f"beside {form}, a schedule may have repeat and start, and nothing else")
    points = read_points(value[form], "time, value", read_time, level)
    period = read_time(value["repeat"], "positive") if "repeat" in value else None
    if period and points[-1][0] > period:
        raise ValueError("its last time lies beyond repeat; raise repeat")
    if period and points[-1][0] == period and points[-1][1] != points[0][1]:
        raise ValueError("where it repeats, it must have the value with which it begins")
    times, values = zip(*points, strict=True)
    return Recurring(times, values, form == "steps", period, read_time(value.get("start", 0)))


def _read_patterned(terms: Sequence[Mapping[Any, Any]], level: Callable[[Any], float]) -> Patterned:
    factors, read = starting_factors.get(), []
    for term in terms:
        if "base" not in term or not term.keys() <= {"base", "pattern"}:
            raise ValueError('write it like {base = 0.01, pattern = "homes"}')
        name = None if term.get("pattern") in (None, "") else str(term["pattern"])
        if name is not None and name not in factors:
            raise ValueError(
                f"there is no pattern {name!r}; {nearest(name, factors) or 'add a [pattern.NAME]'}"
            )
        read.append((level(term["base"]), name))
    start = sum(base * (1.0 if name is None else factors[name]) for base, name in read)
    return Patterned((0.0,), (start,), tuple(read))


def read_time(value: Any, sign: str = "not negative") -> float:
    """Seconds, from a number, a time with its unit, or hours and minutes such as "6:30"."""
    if isinstance(value, datetime.time):
        value = value.isoformat()
    if isinstance(value, str) and (
        clock := re.fullmatch(r"\s*(\d+):([0-5]\d)(?::([0-5]\d))?\s*", plain_spaces(value))
    ):
        value = sum(
            int(part or 0) * seconds for part, seconds in zip(clock.groups(), (3600, 60, 1), strict=True)
        )
    return read_number(value, "time", sign)


def read_clock(value: Any) -> float:
    """A time of day, which may also be written like "10 pm"."""
    if isinstance(value, str) and (
        half := re.fullmatch(r"(?i)\s*(0?\d|1[0-2])(:[\d:]+)?\s*([ap])m\s*", plain_spaces(value))
    ):
        value = f"{int(half[1]) % 12 + 12 * (half[3].lower() == 'p')}{half[2] or ':00'}"
    if (seconds := read_time(value)) > DAY:
        raise ValueError(f'a time of day is at most 24 h, not {value}; write it like "22:30" or "10 pm"')
    return seconds


def read_signal_value(value: Any, quantity: str) -> float:
    """A value to compare a signal with. A pressure may be given as a head."""
    if quantity == "time":
        return read_time(value)
    if quantity == "pressure" and isinstance(value, str) and weight_and_density.get():
        with suppress(ValueError):
            return read_number(value, "length") * weight_and_density.get()[0]
    return read_number(value, quantity)


def _read_signal(text: str) -> str:
    quantity_of(text)
    return text


def _read_count(value: Any) -> int:
    count = read_number(value, "number", "positive")
    if count != int(count) or count > MAX_COUNT:
        raise ValueError(f"must be a whole number from 1 to {MAX_COUNT:,}, not {value}")
    return int(count)


SignalName = Annotated[str, AfterValidator(_read_signal)]
Count = Annotated[int, PlainValidator(_read_count)]
Number = Annotated[float, measured("number")]
Positive = Annotated[float, measured("number", "positive")]
NotNegative = Annotated[float, measured("number", "not negative")]
Elevation = Annotated[float, measured("length")]
Head = Annotated[float, measured("head")]
# A pipe's pressure class may stand for it: PN16 is 16 bar.
Rating = Annotated[
    float,
    measured("head", "positive"),
    BeforeValidator(
        lambda v: re.sub(r"(?i)^\s*PN\s*([\d.,]+)\s*$", r"\1 bar", v) if isinstance(v, str) else v
    ),
]
Length = Annotated[float, measured("length", "positive")]
NominalSize = Annotated[
    Length, BeforeValidator(lambda size: nominal_size_in_units(size) if isinstance(size, str) else size)
]
Area = Annotated[float, measured("area", "positive")]
Duration = Annotated[float, measured("time", "positive")]
Time = Annotated[float, Reader(read_time, quantities=("time",))]
ClockTime = Annotated[float, Reader(read_clock, quantities=("time",))]
WaveSpeed = Annotated[float, measured("velocity", "positive")]
QuadraticResistance = Annotated[float, measured("quadratic_resistance", "not negative")]
