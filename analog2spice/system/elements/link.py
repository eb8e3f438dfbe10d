"""The base of all links."""

from typing import ClassVar

from pydantic import Field

from analog2spice.system.laws.law import Context, LinkLaw, shut_law
from analog2spice.system.tables import Table


class Link(Table):
    """A path for water. Flow is positive from `from` to `to`; in Python, write ``from_``."""

    kind: ClassVar[str]

    from_: str = Field(alias="from")
    to: str
    closed: bool = False

    @property
    def ends(self) -> tuple[str, str]:
        return self.from_, self.to

    def law(self, context: Context) -> LinkLaw:
        direction = self.direction(context)
        return shut_law(context) if direction is None else self.open_law(context).one_way(context, direction)

    def direction(self, context: Context) -> float | None:
        """The sign of the only flow that can pass, 0 for both, and None for a link that is shut."""
        only_forward = self.one_way or self.from_ in context.full or self.to in context.empty
        only_backward = self.to in context.full or self.from_ in context.empty
        return (
            None if self.closed or (only_forward and only_backward) else float(only_forward - only_backward)
        )

    def starting_direction(self, context: Context) -> float | None:
        """The same at time zero, counting whatever the link's own law forbids."""
        return self.direction(context)

    def may_leak(self, context: Context) -> bool:
        """Whether it can be shut at time zero, or hold a flow whatever the head."""
        return self.starting_direction(context) != 0 or getattr(self, "regulates", False)

    @property
    def one_way(self) -> bool:
        """Whether an ideal check valve belongs to the link."""
        return False

    @property
    def setting_key(self) -> str | None:
        """The key that is its setting, where it has one."""
        return None

    def open_law(self, context: Context) -> LinkLaw:
        raise NotImplementedError

    def check_transient(self) -> None:
        """Raise ValueError where the link lacks something that only a transient needs."""

    @property
    def bore_area(self) -> float | None:
        """The area that turns flow into velocity, where the link has one."""
        return None

    @property
    def run_length(self) -> float:
        return 0.0

    @property
    def typical_flow(self) -> float:
        """A flow that the link's size suggests, or zero."""
        return self.bore_area or 0.0

    def status(self, flow: float, from_head: float, to_head: float, context: Context) -> str:
        """``open``, ``closed`` or, for a valve that regulates, ``active``, in a solved steady state."""
        if (direction := self.direction(context)) is None:
            return "closed"
        return "closed" if direction and only_leaks(flow, from_head - to_head, context) else "open"


def only_leaks(flow: float, drop: float, context: Context) -> bool:
    """Whether a link that can shut has done so."""
    return (
        abs(drop) > 1e-6 and abs(flow) < 2 * (abs(drop) + context.typical_head) / context.shut_resistance.data
    )
