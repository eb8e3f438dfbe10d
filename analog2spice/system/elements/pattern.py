"""Patterns, and the clock of an extended period."""

from typing import ClassVar

from analog2spice.system.fields import ClockTime, Duration, NotNegative, Number, Positive, Time
from analog2spice.system.patterns import Recurring
from analog2spice.system.tables import Table
from analog2spice.system.tariff import Price


class Pattern(Table):
    """Factors that follow each other at every `step`, and then repeat. Time zero lies `start` along them."""

    kind: ClassVar[str] = "pattern"

    factors: tuple[Number, ...]
    step: Duration = 3600.0
    start: Time = 0.0

    def check(self) -> None:
        if not self.factors:
            raise ValueError("a pattern needs at least one factor")

    @property
    def schedule(self) -> Recurring:
        times = tuple(number * self.step for number in range(len(self.factors)))
        return Recurring(times, self.factors, True, len(times) * self.step, self.start)


class Period(Table):
    """What an extended period takes where [simulation] does not say. An .inp fills it from [TIMES].

    Its efficiency and prices come from [ENERGY].
    """

    duration: Duration | None = None
    output_step: Duration | None = None
    # The time of day at time zero.
    clock: ClockTime = 0.0
    # With `sample_rules`, rules that are `as_epanet` are looked at only at every `rule_step`, and so is
    # every other rule on a link in `sample_links`.
    rule_step: Duration = 360.0
    sample_rules: bool = False
    sample_links: tuple[str, ...] = ()
    # Of any pump that has none of its own, for the energy that it uses.
    efficiency: Positive = 0.75
    # Per kWh, for any pump that has no price of its own.
    price: Price | None = None
    # Per kW of the highest power that all pumps draw together.
    demand_charge: NotNegative = 0.0

    def check(self) -> None:
        if self.sample_links and not self.sample_rules:
            raise ValueError("sample_links needs sample_rules = true; add it")
        if self.efficiency > 1:
            raise ValueError('efficiency is a fraction from 0 to 1; for a percentage write "80 %"')


class TimeZeroNote(str):
    """A remark on what a file loses by being taken at time zero, with those for a run of its period."""

    over_a_period: list[str]
