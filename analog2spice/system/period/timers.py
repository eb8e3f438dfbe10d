"""Conditions on the time and the clock, as the spans in which they hold and as the signals of time switches.

At any one time EPANET first looks at its rules, and then applies its patterns and controls. So a rule of
EPANET's has its turn in the moment before that time, and every other action in the moment after it.
"""

import math
from collections.abc import Iterable, Sequence
from functools import reduce

from analog2spice.system.elements.pattern import Period
from analog2spice.system.elements.rule import Condition
from analog2spice.system.laws.expressions import Expr, scheduled
from analog2spice.system.laws.law import Context
from analog2spice.system.laws.logic import ALWAYS, NEVER
from analog2spice.system.patterns import DAY, MAX_UNROLLED, Pulses, Recurring
from analog2spice.system.schedule import Schedule

# All in switching times. A moment lasts a little longer than a rule's conditions must, so a rule acts once.
MOMENT = 8.0
# A time switch acts this much early, so that the link has switched when the results are taken.
_LEAD = 2.5
# As quick as a pattern's step, and short beside the lead.
_RISE = 0.5
# In seconds: a moment, and time for the links to settle before the next.
_SHORTEST_RULE_STEP = 10.0
# A link chatters if it switches this often within this many switching times.
CHATTER_COUNT, CHATTER_TIME = 10, 400

# The times at which a condition becomes true, and false again, in order.
Spans = list[tuple[float, float]]


def sampling_step(period: Period) -> float:
    return max(period.rule_step, _SHORTEST_RULE_STEP)


def most_switches(period: Period, context: Context) -> int:
    """Within the time for chatter. A sampled rule may switch a link at every step, and a control back."""
    samples = CHATTER_TIME * context.switching_time / sampling_step(period)
    return CHATTER_COUNT + 2 * math.ceil(samples) * period.sample_rules


def union(spans: Iterable[tuple[float, float]]) -> Spans:
    joined: Spans = []
    for begin, end in sorted(span for span in spans if span[0] < span[1]):
        if joined and begin <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        else:
            joined.append((begin, end))
    return joined


def outside(spans: Spans) -> Spans:
    edges = [-math.inf, *(time for span in spans for time in span), math.inf]
    return union(zip(edges[::2], edges[1::2], strict=True))


def overlap(one: Spans, other: Spans) -> Spans:
    return outside(union([*outside(one), *outside(other)]))


class Timers:
    def __init__(self, period: Period, context: Context) -> None:
        self._period, self._duration = period, context.simulation.duration or 0.0
        self._moment, self._lead, self._rise = (n * context.switching_time for n in (MOMENT, _LEAD, _RISE))
        self._rule_step = sampling_step(period) if period.sample_rules else self._moment
        self._signals: dict[Schedule, Expr] = {}

    def spans(self, when: Sequence[Sequence[Condition]], as_epanet: bool) -> Spans:
        """When all of the groups hold, each by any of its conditions."""
        groups = (union(span for each in group for span in self._spans(each, as_epanet)) for group in when)
        return reduce(overlap, groups, outside([]))

    def _spans(self, condition: Condition, as_epanet: bool) -> Spans:
        def turn(time: float) -> float:
            if not as_epanet or math.isinf(time):
                return time
            return math.ceil(time / self._rule_step) * self._rule_step - self._moment

        days = range(-1, math.ceil(self._duration / DAY) + 2)
        zeros = [0.0] if condition.watch == "time" else [day * DAY - self._period.clock for day in days]
        if condition.at is not None:
            return [(begin := turn(zero + condition.at), begin + self._moment) for zero in zeros]
        begin, end = condition.above or 0.0, condition.below
        if condition.watch == "time":
            end = math.inf if end is None else end
        else:
            end = DAY if end is None else end + DAY * (end < begin)
        return [(turn(zero + begin), turn(zero + end)) for zero in zeros]

    def within_run(self, spans: Spans) -> Spans:
        return overlap(spans, [(0.0, self._duration + self._moment)])

    def signal(self, spans: Spans) -> Expr:
        """A margin that is positive within the spans."""
        if not (spans := self.within_run(spans)):
            return NEVER
        if spans == self.within_run(outside([])):
            return ALWAYS
        steps = {-math.inf: -1.0}
        for begin, end in spans:
            steps |= {max(begin - self._lead, 0.0): 1.0, max(end - self._lead, self._rise): -1.0}
        square = Recurring(tuple(steps), tuple(steps.values()), True, None)
        schedule = square.unrolled(self._duration, self._rise)
        return self._signals.setdefault(schedule, scheduled(f"timer_{len(self._signals) + 1}", schedule))

    def rule_clock(self) -> Expr:
        """Positive whenever EPANET's rules are looked at."""
        if not self._period.sample_rules:
            return ALWAYS
        count = math.ceil(self._duration / self._rule_step) + 1
        if count > MAX_UNROLLED:
            raise ValueError(f"it would be sampled more than {MAX_UNROLLED:,} times; raise period.rule_step")
        corners = -self._moment - self._rise, -self._moment, -self._rise, 0.0
        times = (n * self._rule_step - self._lead + corner for n in range(1, count + 1) for corner in corners)
        return scheduled("rule_clock", Pulses(tuple(times), (-1.0, 1.0, 1.0, -1.0) * count))
