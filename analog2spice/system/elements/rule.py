"""Rules, which switch links over an extended period."""

from typing import Annotated, Any, ClassVar, Literal

from pydantic import BeforeValidator, Field, ValidationInfo, field_validator

from analog2spice.system.fields import Number, read_clock, read_signal_value
from analog2spice.system.settings import any_case
from analog2spice.system.signals import Signal, parse, quantity_of
from analog2spice.system.tables import Table

# What a rule may watch besides signals, and the quantity of each. A setting is a bare number in SI.
WATCHED = {
    "clock": "time",
    "status": "number",
    "setting": "number",
    "inflow": "flow",
    "total_demand": "flow",
    "fill_time": "time",
    "drain_time": "time",
}


class Condition(Table):
    """`watch` lies `above` or `below` a value, or both; or is `at` a moment; or a link `is` in a state."""

    alternatives = (("at", "above"), ("at", "below"))

    watch: str
    above: float | None = None
    below: float | None = None
    at: float | None = None
    is_: Annotated[Literal["open", "closed", "active"], any_case] | None = Field(None, alias="is")

    @field_validator("watch")
    @classmethod
    def _read_watch(cls, signal: str) -> str:
        _quantity(signal)
        return signal

    @field_validator("above", "below", "at", mode="plain")
    @classmethod
    def _read_threshold(cls, value: Any, info: ValidationInfo) -> float | None:
        watch = info.data.get("watch", "time")
        if value is None:
            return None
        return read_clock(value) if watch == "clock" else read_signal_value(value, _quantity(watch))

    def check(self) -> None:
        if (self.signal.kind == "status") != (self.is_ is not None):
            raise ValueError('a link\'s state is watched as {watch = "status:LINK", is = "open"}')
        if self.at is not None and not self.is_timed:
            raise ValueError('at is for "time" or "clock"; for a signal give above or below')
        if not self.given("above", "below", "at", "is_"):
            raise ValueError("a condition needs above, below or at; add one")

    @property
    def signal(self) -> Signal:
        return parse(self.watch)

    @property
    def is_timed(self) -> bool:
        return self.watch in ("time", "clock")


def _quantity(watch: str) -> str:
    return WATCHED.get(parse(watch).kind) or quantity_of(watch)


def _as_lists(when: Any) -> Any:
    listed = when if isinstance(when, list | tuple) else [when]
    return [each if isinstance(each, list | tuple) else [each] for each in listed]


class Rule(Table):
    """While all of `when` hold, links get the keys in `then`, and otherwise those in `else`.

    A list within `when` holds if any of its conditions does. Where rules contradict each other the higher
    `priority` wins, and then the earlier rule.

    A rule that is `as_epanet` is one of EPANET's [RULES]. It sees the network as it was just before each
    moment. Its `closed = false` alone opens a closed link fully, or at rated speed, and leaves any other as
    it is; and its `closed = true` alone does not act on a link that has shut by itself.
    """

    kind: ClassVar[str] = "rule"

    when: Annotated[tuple[tuple[Condition, ...], ...], BeforeValidator(_as_lists)] = ()
    then: dict[str, dict[str, Any]]
    else_: dict[str, dict[str, Any]] = Field(default_factory=dict, alias="else")
    priority: Number = 0.0
    as_epanet: bool = False
