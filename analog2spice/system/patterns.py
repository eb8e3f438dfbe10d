"""Schedules that step and repeat, and values that follow a pattern over an extended period."""

import math
from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from analog2spice.system.schedule import Schedule

DAY = 86400.0
# A schedule that repeats is written out point by point, and more would make a netlist of many megabytes.
MAX_UNROLLED = 200_000


@dataclass(frozen=True, slots=True)
class Recurring(Schedule):
    """Points that may be `stepped`, each holding until the next, and may repeat after a `period`.

    At time zero it is already `start` seconds along.
    """

    stepped: bool
    period: float | None
    start: float = 0.0

    def at(self, time: float) -> float:
        along = (time + self.start) % self.period if self.period else time + self.start
        if self.stepped:
            index = bisect_right(self.times, along) - 1
            return self.values[index if self.period else max(index, 0)]
        return Schedule(*zip(*self._points(-1, 2), strict=True)).at(along)

    def _points(self, first: int, last: int) -> Iterator[tuple[float, float]]:
        for cycle in range(first, last) if self.period else (0,):
            for time, value in zip(self.times, self.values, strict=True):
                if not self.period or time < self.period:
                    yield time + cycle * (self.period or 0.0), value

    def until(self, time: float) -> Schedule:
        return self.unrolled(time, 0.0).until(time)

    def unrolled(self, duration: float, edge: float) -> Schedule:
        """As plain points. Each step takes the time `edge`, and is complete at its moment."""
        first = math.floor(self.start / self.period) if self.period else 0
        last = math.ceil((self.start + duration) / self.period) + 1 if self.period else 1
        if (last - first) * len(self.times) > MAX_UNROLLED:
            raise ValueError(f"it would repeat to more than {MAX_UNROLLED:,} points; shorten duration")
        points = [(0.0, self.at(0))]
        for along, value in self._points(first, last + 1):
            time, (before, level) = along - self.start, points[-1]
            if time <= 0 or before >= duration or (self.stepped and (value == level or time > duration)):
                continue
            if self.stepped:
                points.append((time - min(max(edge, 1e-8 * time, 1e-6), (time - before) / 2), level))
            points.append((time, value))
        return Schedule(*zip(*points, strict=True))

    def as_written(self) -> Any:
        written = {"steps" if self.stepped else "points": list(zip(self.times, self.values, strict=True))}
        return written | {
            key: value for key, value in (("repeat", self.period), ("start", self.start)) if value
        }


@dataclass(frozen=True, slots=True)
class Pulses(Schedule):
    """Equal pulses at equal intervals, four points each, which a circuit can make without a list."""

    @property
    def shape(self) -> tuple[float, ...]:
        """The two levels, the first pulse's start, its rise, fall and width, and the interval."""
        start, up, down, end, again = self.times[:5]
        return *self.values[:2], start, up - start, end - down, down - up, again - start


@dataclass(frozen=True, slots=True)
class Patterned(Schedule):
    """A sum of base values, each times its pattern if it names one.

    As in EPANET, only an extended period follows the patterns. Any other run keeps the value at time zero.
    """

    terms: tuple[tuple[float, str | None], ...]

    def as_written(self) -> Any:
        terms = [{"base": base} | ({} if name is None else {"pattern": name}) for base, name in self.terms]
        return terms if terms[1:] else terms[0]
