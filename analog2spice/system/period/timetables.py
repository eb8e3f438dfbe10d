"""Actions that depend on nothing but the time, merged as on the dial of one time switch."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from analog2spice.system.patterns import Recurring
from analog2spice.system.period.actions import LinkAction
from analog2spice.system.period.timers import Spans, Timers, outside, overlap, union
from analog2spice.system.schedule import Schedule

# Up to this many settings, a latch for each is easier to read in a netlist.
_FEW_SETTINGS = 4


@dataclass(frozen=True, slots=True)
class Timetable(Recurring):
    """The settings that timed actions give in turn, so that one latch serves them all."""


def merged(
    actions: Sequence[LinkAction], key: str | None, timers: Timers
) -> Iterator[tuple[LinkAction, Spans]]:
    """One action for each effect, with the spans in which it wins among these, which all set the status.

    Constant values of `key` may become one timetable.
    """
    won, free = [], timers.within_run(outside([]))
    for action in actions:
        spans = timers.spans(action.when, action.as_epanet)
        spans = overlap(spans if action.holds else outside(spans), free)
        free = overlap(free, outside(spans))
        won.append((action, spans))
    steps = sorted(
        (begin, value)
        for action, spans in won
        if (value := _constant(action, key)) is not None
        for begin, _ in spans
    )
    timetable = None
    if len({value for _, value in steps}) > _FEW_SETTINGS:
        times, values = zip(*steps, strict=True)
        timetable = Timetable(times, values, stepped=True, period=None)
    by_effect: dict[Any, tuple[LinkAction, Spans]] = {}
    for action, spans in won:
        if key and timetable and _constant(action, key) is not None:
            action = replace(action, values={**action.values, key: timetable})
        by_effect.setdefault((*action.values.items(), action.needs), (action, []))[1].extend(spans)
    return ((action, union(spans)) for action, spans in by_effect.values())


def _constant(action: LinkAction, key: str | None) -> float | None:
    value = action.values.get(key or "")
    plain = type(value) is Schedule and value.is_constant and not (action.needs or action.values["closed"])
    return value.values[0] if value and plain else None
