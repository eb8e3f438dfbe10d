"""A user's own SPICE, wired into a system as a control, as a link, or as both."""

import math
from dataclasses import dataclass
from typing import Any, ClassVar

from pydantic import Field, field_validator

from analog2spice.system.elements.driven_key import DrivenKey, Read
from analog2spice.system.elements.link import Link
from analog2spice.system.laws.expressions import Expr
from analog2spice.system.laws.law import DROP, Context, Driven, Law, LinkLaw
from analog2spice.system.own_spice import OwnSpice
from analog2spice.system.signals import quantity_of
from analog2spice.system.tables import Table


class Subcircuit(OwnSpice):
    """The .subckt `name` in `file`. Its pins are `from` and `to` if it is a link, `inputs`, and `drives`.

    On a pin, 1 V is one SI unit of the signal or key, and 1 A is 1 m³/s.
    """

    kind: ClassVar[str] = "subcircuit"

    inputs: tuple[str, ...] = ()
    drives: tuple[str, ...] = ()
    from_: str | None = Field(default=None, alias="from")
    to: str | None = None

    @field_validator("inputs", "drives", mode="before")
    @classmethod
    def _one_or_many(cls, value: Any) -> Any:
        return [value] if isinstance(value, str) else value

    @field_validator("inputs")
    @classmethod
    def _read_inputs(cls, signals: tuple[str, ...]) -> tuple[str, ...]:
        for signal in signals:
            quantity_of(signal)
        return signals

    def check(self) -> None:
        super().check()
        if (self.from_ is None) != (self.to is None):
            raise ValueError("a link needs both from and to; add the other")
        if self.from_ is None and not self.drives:
            raise ValueError("it acts on nothing; give it drives, or from and to")

    @property
    def pin_count(self) -> int:
        return 2 * (self.from_ is not None) + len(self.inputs) + len(self.drives)

    def path(self, own: str) -> tuple[str, ...]:
        return self.kind, own

    @property
    def link(self) -> "SubcircuitLink | None":
        return (
            None if self.from_ is None else SubcircuitLink.model_validate({"from": self.from_, "to": self.to})
        )

    def pins(self, own: str, system: Table) -> list[tuple[DrivenKey, "Pin"]]:
        """Each key that it drives. A pin has the table's name or, where that is not enough, its key's."""
        keys = [DrivenKey.find(system, dotted) for dotted in self.drives]
        alone = len(keys) == 1 and self.from_ is None
        return [(key, Pin(self, own, own if alone else key.name)) for key in keys]


class SubcircuitLink(Link):
    """Only the circuit knows its law, so to every check it loses whatever head it is found to."""

    kind = Subcircuit.kind

    def open_law(self, context: Context) -> LinkLaw:
        return LinkLaw(DROP)


@dataclass(frozen=True)
class Pin:
    """Drives a key. It has no law: each circuit makes the signal ``output:NAME`` from the pin's voltage."""

    table: Subcircuit
    owner: str
    name: str

    def stand_in(self, key: DrivenKey, output: Expr) -> Driven:
        low, high = key.natural_range()
        size = 2 * key.own.largest or 1.0
        return Driven.over(key.own, (max(low, -size), size if high == math.inf else high), output, math.inf)

    def law(self, key: DrivenKey, read: Read, context: Context) -> Law:
        return Law()
