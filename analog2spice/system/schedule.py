"""A value that changes with time."""

import math
from bisect import bisect_right
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

# The straight lines that stand for a ramp with an exponent: for a square, their error is below 0.01 %.
_RAMP_SEGMENTS = 64


@dataclass(frozen=True, slots=True)
class Schedule:
    """Points joined by straight lines, and held beyond the ends."""

    times: tuple[float, ...]
    values: tuple[float, ...]

    @classmethod
    def constant(cls, value: float) -> "Schedule":
        return cls((0.0,), (value,))

    @classmethod
    def step(cls, time: float, before: float, after: float) -> "Schedule":
        """A jump just after `time`, so that the value at `time` is still `before`."""
        return cls((time, _just_after(time)), (before, after))

    @classmethod
    def ramp(cls, start: float, duration: float, first: float, last: float, exponent: float) -> "Schedule":
        """low + (high − low)·x^exponent, where x moves evenly between 0 (low) and 1 (high)."""
        count = 1 if exponent == 1 else _RAMP_SEGMENTS
        # Points crowd towards the low end, where the power bends most.
        crowding = min(max(1.0, 2 / exponent), 3.0)
        shares = [(index / count) ** crowding for index in range(count + 1)]
        low, high = sorted((first, last))
        points = sorted(
            (start + duration * (x if last > first else 1 - x), low + (high - low) * x**exponent)
            for x in shares
        )
        return cls(tuple(time for time, _ in points), tuple(value for _, value in points))

    @property
    def lowest(self) -> float:
        return min(self.values)

    @property
    def highest(self) -> float:
        return max(self.values)

    @property
    def largest(self) -> float:
        """Its greatest size, of either sign."""
        return max(abs(self.lowest), abs(self.highest))

    @property
    def is_zero(self) -> bool:
        return not (self.lowest or self.highest)

    @property
    def is_constant(self) -> bool:
        return self.lowest == self.highest

    @property
    def is_plain_number(self) -> bool:
        """Unlike a schedule, even a flat one."""
        return len(self.times) == 1

    @property
    def rise_time(self) -> float:
        """How long its whole range would take at its steepest; infinite if it never changes."""
        spans = zip(pairwise(self.times), pairwise(self.values), strict=True)
        steepest = max((abs(v1 - v0) / (t1 - t0) for (t0, t1), (v0, v1) in spans), default=0.0)
        return (self.highest - self.lowest) / steepest if steepest else math.inf

    def as_written(self) -> Any:
        """The value of a key that is read as this very schedule."""
        return self.values[0] if self.times == (0.0,) else list(zip(self.times, self.values, strict=True))

    def at(self, time: float) -> float:
        if time >= self.times[-1]:
            return self.values[-1]
        if not (index := bisect_right(self.times, time)):
            return self.values[0]
        (t0, t1), (v0, v1) = self.times[index - 1 : index + 1], self.values[index - 1 : index + 1]
        return v0 + (v1 - v0) * (time - t0) / (t1 - t0)

    def until(self, time: float) -> "Schedule":
        """The same schedule, held from `time` on."""
        earlier = [t for t in self.times if t < time]
        return Schedule((*earlier, time), (*self.values[: len(earlier)], self.at(time)))

    def slope(self) -> "Schedule":
        """The rate of change. At a corner it still has the value from before the corner."""
        times: list[float] = []
        values: list[float] = []
        before = 0.0
        for index, time in enumerate(self.times):
            after, edge = 0.0, _just_after(time)
            if index + 1 < len(self.times):
                span = self.times[index + 1] - time
                after = (self.values[index + 1] - self.values[index]) / span
                edge = min(edge, time + span * 1e-4)
            times += [time, edge]
            values += [before, after]
            before = after
        return Schedule(tuple(times), tuple(values))


def _just_after(time: float) -> float:
    return time + 1e-6 * max(1.0, 0.01 * abs(time))
