"""Triggers, which move a key when a signal crosses a threshold."""

from collections.abc import Iterator
from dataclasses import dataclass
from itertools import permutations
from typing import Annotated, Any, ClassVar

from pydantic import ValidationInfo, field_validator

from analog2spice.system.elements.driven_key import DrivenKey, Read
from analog2spice.system.fields import Positive, SignalName, measured, read_signal_value
from analog2spice.system.laws.expressions import Expr, as_expr, clip, parameter, variable, where
from analog2spice.system.laws.law import Context, Driven, Latch, Law, State
from analog2spice.system.laws.logic import all_of, follower, is_set
from analog2spice.system.laws.switch import Action, Switch
from analog2spice.system.schedule import Schedule
from analog2spice.system.signals import quantity_of
from analog2spice.system.tables import Table

# A stroke at a set rate slows down over this last share of the key's range.
_CUSHION = 1e-3

# A value for the key and the rate at which it is approached; None for the key's own schedule.
Move = tuple[float, float | None] | None


class Trigger(Table):
    """Fires each time that the signal `watch` goes `above` or `below` a value.

    `delay` seconds later it sends the key `drives` to the value `to`: at once, or at `rate` per second.
    """

    kind: ClassVar[str] = "trigger"
    alternatives = (("above", "below"),)

    watch: SignalName
    above: float | None = None
    below: float | None = None
    delay: Annotated[float, measured("time", "not negative")] = 0.0
    drives: str
    # In the unit of the key that it drives.
    to: float | str
    rate: Positive | None = None

    @field_validator("above", "below", mode="plain")
    @classmethod
    def _read_threshold(cls, value: Any, info: ValidationInfo) -> float | None:
        return (
            None if value is None else read_signal_value(value, quantity_of(info.data.get("watch", "time")))
        )

    def check(self) -> None:
        if not self.given("above", "below"):
            raise ValueError("a trigger needs above or below; add one")

    def condition(self, read: Read) -> Expr:
        if self.above is not None:
            return read(self.watch) - parameter("above", self.above)
        return parameter("below", self.below or 0.0) - read(self.watch)

    def lies_above(self, other: "Trigger") -> bool:
        """Whether its condition and the other's can never be true together."""
        if self.watch != other.watch or self.above is None or other.below is None:
            return False
        return self.above >= other.below


@dataclass(frozen=True)
class Triggers:
    """All that drive one key. The last to fire wins."""

    members: tuple[Trigger, ...]

    def stand_in(self, key: DrivenKey, output: Expr) -> Driven:
        reach = [key.own.lowest, key.own.highest, *(key.value(trigger.to) for trigger in self.members)]
        strokes = ((max(reach) - min(reach)) / each.rate if each.rate else 0.0 for each in self.members)
        return Driven.over(key.own, (min(reach), max(reach)), output, min(strokes))

    def law(self, key: DrivenKey, read: Read, context: Context) -> Law:
        moves: list[Move] = [(key.value(trigger.to), trigger.rate) for trigger in self.members]
        start = key.own.at(0)
        # A trigger that brings back the key's own value needs no latch of its own.
        usual = next((move for move in moves if move and key.own == Schedule.constant(move[0])), None)
        actions = [
            Action(self._firing(number, read), {"fired": move, "moved": move != usual})
            for number, move in enumerate(moves)
        ]
        # With several moves, one more latch keeps the key's own value out while they hand over.
        several = {"moved": False} if len({*moves} - {usual}) > 1 else {}
        switch = Switch(actions, {"fired": usual} | several, context)
        states, shares = list(switch.states), switch.registers["fired"].shares
        if several:
            shares[usual] = switch.registers["moved"].shares[False]
        for number, move in enumerate(moves):
            states += self._memory(number, shares[move] - 0.5, read, context)
        own = context.timed("own", key.own)
        targets = {move: parameter("to", move[0]) if move else own for move in shares}
        if not any(trigger.rate for trigger in self.members):
            target = sum((shares[move] * (targets[move] - own) for move in shares if move != usual), own)
            states.append(follower("output", target, start, context))
            return Law(states=tuple(states), outputs={"output": variable("output")})
        lowest, highest = self.stand_in(key, own).reach
        span, position = parameter("span", highest - lowest or 1.0), variable("position")
        speed = as_expr(0)
        for move, share in shares.items():
            gap = targets[move] / span - position
            if move and move[1]:
                speed += share * (parameter("rate", move[1]) / span * clip(gap / _CUSHION, -1, 1))
            else:
                speed += share * gap / context.switching_time
        states.append(State(position.name, "number", speed, steady=start / span - position))
        return Law(states=tuple(states), outputs={"output": span * position})

    @property
    def _exclusive(self) -> bool:
        """Whether the latest to fire is always the one whose condition was last true."""
        apart = (a.lies_above(b) or b.lies_above(a) for a, b in permutations(self.members, 2))
        return all(apart) and not any(trigger.delay for trigger in self.members)

    def _firing(self, number: int, read: Read) -> Expr:
        """True from the moment at which a trigger should act, until it has."""
        trigger = self.members[number]
        if trigger.delay:
            elapsed = variable(f"timer_{number + 1}") / parameter("delay", trigger.delay)
            return all_of(elapsed - 1, is_set(f"waiting_{number + 1}"))
        return trigger.condition(read) if self._exclusive else self._edge(number, read)

    def _edge(self, number: int, read: Read) -> Expr:
        return all_of(self.members[number].condition(read), -is_set(f"seen_{number + 1}"))

    def _memory(self, number: int, has_won: Expr, read: Read, context: Context) -> Iterator[State]:
        """What makes a trigger fire once for each crossing. Each latch waits until the next has answered."""
        trigger, tag = self.members[number], number + 1
        answered, condition = has_won, trigger.condition(read)
        if trigger.delay:
            timer, answered = variable(f"timer_{tag}"), is_set(f"waiting_{tag}")
            done = all_of(self._firing(number, read), has_won)
            yield Latch(f"waiting_{tag}", set=self._edge(number, read), reset=done)
            running = where(answered, 1, -timer / context.switching_time)
            yield State(timer.name, "time", running, steady=-timer, guess=trigger.delay)
        if not self._exclusive:
            yield Latch(f"seen_{tag}", set=all_of(condition, answered), reset=-condition)
