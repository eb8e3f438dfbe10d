"""The one model of switching. Controls, rules and triggers are all spellings of an `Action`.

Actions stand in order of priority. Of those that would set the same key, the first whose condition holds
wins, and latches keep what it has set until another wins.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np

from analog2spice.system.laws.expressions import Expr, as_expr, variable, walk, where, wire
from analog2spice.system.laws.law import Context, Latch, State
from analog2spice.system.laws.logic import ALWAYS, NEVER, all_of, any_of, contact, unless

# A timer trips at this share of its range, where its rise is still nearly a straight line.
_TRIP = 0.1
# A condition of no more operations and operands than this is as cheap to repeat as to read from a wire.
_SMALL = 5
_MEANINGS = {
    "condition": "positive while an action's condition holds",
    "any": "positive while either of two others is",
    "wins": "positive while an action outranks the others",
    "acts": "positive while an action is taken",
}


@dataclass(frozen=True)
class Action:
    """While `when` is positive it outranks later actions on its keys, and gives the keys its `values`.

    It does so only if `provided` is positive too, and once both have been so for `persistence` seconds.
    """

    when: Expr
    values: Mapping[str, Hashable]
    provided: Expr = ALWAYS
    persistence: float = 0.0


@dataclass(frozen=True)
class Register:
    """The values that one key can have. Each has a latch but the first, which holds while none is set."""

    choices: tuple[Any, ...]
    latches: tuple[Latch, ...] = ()

    @property
    def shares(self) -> dict[Any, Expr]:
        """1 for the value that is chosen and 0 for the others. They always add up to 1."""
        others = [contact(latch.name) for latch in self.latches]
        return dict(zip(self.choices, [1 - _total(others), *others], strict=True))

    def signal(self, value_of: Callable[[int, Any], Expr]) -> Expr:
        """The chosen value, where `value_of` makes a signal of a choice and its number."""
        first, *others = (value_of(number, choice) for number, choice in enumerate(self.choices))
        steps = [
            contact(each.name) * (value - first) for each, value in zip(self.latches, others, strict=True)
        ]
        return first + _total(steps)

    def chosen(self, read: Callable[[str], Any]) -> Any:
        """The number of the choice, from the values of its latches at one moment or at many."""
        return np.argmax(np.broadcast_arrays(0.5, *(read(latch.name) for latch in self.latches)), axis=0)


def choices_of(usual: Mapping[str, Any], settings: Sequence[Mapping[str, Any]]) -> dict[str, tuple[Any, ...]]:
    """For each key, its usual value and then each other one that is ever set."""
    return {
        key: tuple(dict.fromkeys([value, *(values.get(key, value) for values in settings)]))
        for key, value in usual.items()
    }


class Switch:
    """The arbitration between actions, and for each key a register that starts at its `usual` value."""

    def __init__(self, actions: Sequence[Action], usual: Mapping[str, Any], context: Context) -> None:
        self._context, self._numbers = context, count(1)
        self._timers: list[State] = []
        choices = choices_of(usual, [action.values for action in actions])
        moving = {key for key, values in choices.items() if values[1:]}
        taken = [
            (values, self._wired(self._lasting(margin, persistence), "acts"))
            for values, margin, persistence in self._winners(actions)
            if values.keys() & moving
        ]
        self.registers = {key: self._register(key, values, taken) for key, values in choices.items()}

    @property
    def latches(self) -> list[Latch]:
        return [latch for register in self.registers.values() for latch in register.latches]

    @property
    def states(self) -> tuple[State, ...]:
        return (*self._timers, *self.latches)

    def _winners(self, actions: Sequence[Action]) -> Iterator[tuple[dict[str, Any], Expr, float]]:
        """For each distinct effect, the margin by which an action that has it wins."""
        earlier: dict[str, _AnyOf] = defaultdict(lambda: _AnyOf(self._wired))
        wins: dict[Any, _AnyOf] = defaultdict(lambda: _AnyOf(self._wired))
        # Keys that are always set together have the same rivals, so one of them stands for all.
        users = {key: {n for n, each in enumerate(actions) if key in each.values} for key in _keys(actions)}
        contested = [
            key
            for at, key in enumerate(users)
            if not any(users[key] < other for other in users.values())
            and users[key] not in list(users.values())[:at]
        ]
        for action in actions:
            when, keys = self._wired(action.when, "condition"), action.values.keys() & contested
            rivals = any_of(*(earlier[key].margin for key in sorted(keys)))
            effect = tuple(action.values.items()), action.provided, action.persistence
            wins[effect].add(all_of(when, unless(rivals)))
            for key in keys:
                earlier[key].add(when)
        for (values, provided, persistence), margins in wins.items():
            if (margin := all_of(margins.margin, provided)) != NEVER:
                yield dict(values), margin, persistence

    def _lasting(self, margin: Expr, persistence: float) -> Expr:
        """A timer runs while the margin is positive, and is cleared as soon as it is not."""
        if not persistence:
            return margin
        timer, margin = variable(f"lasted_{len(self._timers) + 1}"), self._wired(margin, "wins")
        time_constant = persistence / -np.log1p(-_TRIP)
        clearing = float(f"{5 * time_constant / self._context.switching_time:.2g}")
        drive, awaited = where(margin, 1 - timer, -clearing * timer), where(timer - _TRIP, -margin, margin)
        self._timers.append(
            State(timer.name, "number", drive, float(f"{time_constant:.3g}"), -timer, 0.0, True, awaited)
        )
        return where(margin, timer, 0) - _TRIP

    def _register(self, key: str, choices: tuple[Any, ...], taken: list[tuple[Any, Expr]]) -> Register:
        setting: dict[Any, _AnyOf] = defaultdict(lambda: _AnyOf(self._wired))
        any_acts = _AnyOf(self._wired)
        for values, margin in taken if choices[1:] else ():
            if key in values:
                setting[values[key]].add(margin)
                any_acts.add(margin)
        # Setting a latch overrides resetting it, so one wire can reset all the latches of a key.
        reset = (any_acts if choices[2:] else setting[choices[0]]).margin
        names = [f"{key}_switch_{n}" for n in range(1, len(choices))] if choices[2:] else [f"{key}_switch"]
        latches = (
            Latch(name, set=setting[value].margin, reset=reset)
            for name, value in zip(names, choices[1:], strict=False)
        )
        return Register(choices, tuple(latches))

    def _wired(self, margin: Expr, name: str) -> Expr:
        if margin.is_named or not any(size == _SMALL for size, _ in enumerate(walk(margin))):
            return margin
        return wire(f"{name}_{next(self._numbers)}", margin, _MEANINGS[name])


class _AnyOf:
    """The OR of ever more conditions, as a tree of shared wires, so that n actions cost n·log(n) gates."""

    def __init__(self, wired: Callable[[Expr, str], Expr]) -> None:
        self._wired = wired
        self._blocks: list[tuple[int, Expr]] = []

    def add(self, margin: Expr) -> None:
        size = 1
        while self._blocks and self._blocks[-1][0] == size:
            size, margin = 2 * size, self._wired(any_of(self._blocks.pop()[1], margin), "any")
        self._blocks.append((size, margin))

    @property
    def margin(self) -> Expr:
        return any_of(*(margin for _, margin in self._blocks))


def _keys(actions: Sequence[Action]) -> list[str]:
    return list(dict.fromkeys(key for action in actions for key in action.values))


def _total(terms: Sequence[Expr]) -> Expr:
    """Added in halves, since a chain of hundreds would be nested too deeply to print."""
    if len(terms) < 2:
        return terms[0] if terms else as_expr(0)
    half = (len(terms) + 1) // 2
    return _total(terms[:half]) + _total(terms[half:])
