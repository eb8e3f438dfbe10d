"""A voltage source on a part's pin, as the schedule of that key."""

import math
import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from analog2spice.readers.netlists.values import NoEquivalent, Parameters

Points = list[tuple[float, float]]
# With this many straight lines to a radian or a time constant, a curve is kept within 0.005 % of its size.
_LINES = 50
# ngspice searches a schedule at every step, so a longer one is far slower than the source that it stands for.
_MOST_POINTS = 20_000
# After this many time constants, 0.0001 % of a step is left.
_SETTLED = 14
_SOURCE = re.compile(
    r"(?:(?:dc ?=? ?)?(?P<level>\{[^}]*\}|[-+.\d]\S*))? ?(?:ac(?: [-+.\d]\S*){0,2})? ?"
    r"(?:(?P<shape>[a-z]+) ?(?:\((?P<enclosed>.*)\)|(?P<bare>[^()]*)))?(?: ac(?: [-+.\d]\S*){0,2})?"
)


class Span(NamedTuple):
    """The step and the end of a .tran, from which a source takes the times that it leaves out."""

    step: float
    stop: float


def schedule(text: str, parameters: Parameters, span: Span | None) -> Points:
    """`text` follows the source's nets. A constant is one point."""
    found = _SOURCE.fullmatch(text)
    if not found or found["shape"] not in (None, *_SHAPES):
        raise NoEquivalent("only a source of DC, PWL, PULSE, SIN or EXP can become a schedule")
    if not found["shape"] or (found["level"] and not span):
        return [(0.0, parameters.value(found["level"] or "0"))]
    words = re.findall(r"\{[^}]*\}|'[^']*'|[^\s,]+", found["enclosed"] or found["bare"] or "")
    numbers = [parameters.value(word) for word in words]
    shape, most = _SHAPES[found["shape"]]
    if not 2 <= len(numbers) <= most:
        raise NoEquivalent(f"{found['shape'].upper()} with {len(numbers)} numbers cannot become a schedule")
    # A steady state takes only the value at time zero, which a run of no length gives.
    return shape(numbers, span or Span(1.0, 0.0))


def _lines(numbers: Sequence[float], _: Span) -> Points:
    return list(zip(numbers[::2], numbers[1::2], strict=False))


def _pulses(numbers: Sequence[float], span: Span) -> Points:
    low, high, delay, rise, fall, width, period = [*numbers, *[0.0] * 5][:7]
    if min(delay, rise, fall, width, period) < 0 or (numbers[5:] and not width):
        raise NoEquivalent("a PULSE with a negative time or no width cannot become a schedule")
    if not span.stop:
        return [(0.0, low)]
    rise, fall, width, period = rise or span.step, fall or span.step, width or span.stop, period or span.stop
    count = max(math.ceil(min((span.stop - delay) / period, _MOST_POINTS)), 1)
    if count > 1 and rise + width + fall > period * (1 + 1e-12):
        raise NoEquivalent("a PULSE that outlasts its period cannot become a schedule")
    _check_length(4 * count)
    corners = ((0, low), (rise, high), (rise + width, high), (rise + width + fall, low))
    points = {
        float(f"{delay + index * period + time:.12g}"): value
        for index in range(count)
        for time, value in corners
    }
    return list(points.items())


def _sine(numbers: Sequence[float], span: Span) -> Points:
    offset, amplitude, frequency, delay, damping, phase = [*numbers, *[0.0] * 4][:6]
    rate = 2 * math.pi * (frequency or 1 / (span.stop or 1))

    def value(time: float) -> float:
        since = max(time - delay, 0)
        return offset + amplitude * math.sin(rate * since + math.radians(phase)) * math.exp(-damping * since)

    return [(time, value(time)) for time in _times(max(delay, 0), span.stop, math.hypot(rate, damping))]


def _exponentials(numbers: Sequence[float], span: Span) -> Points:
    first, second, start, rising, end, falling = [*numbers, *[0.0] * 4][:6]
    start, rising, falling = start or span.step, rising or span.step, falling or span.step
    end = end or start + span.step
    if min(start, rising, falling, end - start) < 0:
        raise NoEquivalent("an EXP with its times out of order cannot become a schedule")

    def value(time: float) -> float:
        fallen, risen = (math.exp(-max(time - at, 0) / lag) for at, lag in ((end, falling), (start, rising)))
        return first + (second - first) * (fallen - risen)

    times = {
        float(f"{time:.12g}")
        for at, lag in ((start, rising), (end, falling))
        for time in _times(at, min(at + _SETTLED * lag, span.stop), 1 / lag)
    }
    return [(time, value(time)) for time in sorted(times)]


def _times(start: float, end: float, rate: float) -> list[float]:
    _check_length(lines := max(end - start, 0) * rate * _LINES)
    count = math.ceil(lines)
    return [start + (end - start) * index / (count or 1) for index in range(count + 1)]


def _check_length(points: float) -> None:
    if not points <= _MOST_POINTS:
        raise NoEquivalent(f"this source would be a schedule of more than {_MOST_POINTS:,} points")


# Each with the most numbers that it takes.
_SHAPES: dict[str, tuple[Callable[[Sequence[float], Span], Points], float]] = {
    "pwl": (_lines, math.inf),
    "pulse": (_pulses, 7),
    "sin": (_sine, 6),
    "sine": (_sine, 6),
    "exp": (_exponentials, 6),
}
