"""Controls and rules as the actions of one switch for each link."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from itertools import groupby
from typing import Any

from analog2spice.system.elements.link import Link
from analog2spice.system.laws.expressions import Expr, as_expr, variable
from analog2spice.system.laws.law import Context
from analog2spice.system.laws.logic import ALWAYS, NEVER, all_of, unless
from analog2spice.system.laws.switch import Action, Switch, choices_of
from analog2spice.system.network.network import Network
from analog2spice.system.period.actions import LinkAction
from analog2spice.system.period.conditions import Conditions
from analog2spice.system.period.status import ACTIVE, WIDE_OPEN, remembers_activity
from analog2spice.system.period.timers import MOMENT, Spans, Timers
from analog2spice.system.period.timetables import merged
from analog2spice.system.schedule import Schedule
from analog2spice.system.tables import KeyProblem

# In switching times. A pressure or a flow must outlast the swing of another link's switching.
_PERSISTENCE = 3.5
# EPANET's rules act together, on a network in which its controls have already acted.
_RULE_PERSISTENCE = MOMENT - 1.5


def switches(
    actions: Mapping[str, list[LinkAction]], given: Network, system: Network, context: Context
) -> dict[str, Switch]:
    """For each link that can change. `system` is the `given` one with its keys as the run sees them."""
    builder = _Builder(actions, given, system, context)
    built = {name: builder.switch(name) for name in dict.fromkeys([*actions, *system.valve])}
    return {name: switch for name, switch in built.items() if switch.latches}


class _Builder:
    def __init__(
        self, actions: Mapping[str, list[LinkAction]], given: Network, system: Network, context: Context
    ) -> None:
        self._given, self._system, self._context = given, system, context
        self._timers = Timers(given.period, context)
        self._conditions = Conditions(given, system, context, self._key_value, self._timers)
        self._watched = {c.watch for each in actions.values() for action in each for c in action.conditions}
        self._actions = {name: list(self._in_turn(name, each)) for name, each in actions.items()}
        self._moving = {
            name: {
                key
                for key, values in choices_of(self._usual(name), self._settings(name)).items()
                if values[1:]
            }
            for name in [*actions, *system.valve]
        }

    def _in_turn(self, name: str, actions: list[LinkAction]) -> Iterator[tuple[LinkAction, Spans | None]]:
        """The actions in terms of the link's registers. Timed ones that follow each other are merged."""
        link = self._given.links[name]
        key = link.setting_key
        for (timed, _), run in groupby(actions, partial(_is_timed, link)):
            stored = [replace(action, values=self._stored(name, action)) for action in run]
            yield from merged(stored, key, self._timers) if timed else ((each, None) for each in stored)
            # A timetable would move on behind an action that outranks it and leaves the setting as it is.
            if not all(_settles(action, key) for action in stored):
                key = None

    def _stored(self, name: str, action: LinkAction) -> dict[str, Any]:
        values = dict(action.values)
        if "setting" in values:
            values[WIDE_OPEN] = values["setting"] is None
            if values[WIDE_OPEN]:
                del values["setting"]
        if self._tracks_activity(name):
            if values.get("closed") or values.get(WIDE_OPEN):
                values[ACTIVE] = False
            elif "setting" in values and not action.as_epanet:
                values[ACTIVE] = True
        return values

    def _tracks_activity(self, name: str) -> bool:
        return remembers_activity(self._given.links[name]) and f"status:{name}" in self._watched

    def _usual(self, name: str) -> dict[str, Any]:
        """The value at the start of each key that is set. A valve with no setting keeps the first one."""
        link, settings = self._given.links[name], self._settings(name)
        keys = dict.fromkeys(["closed", *(key for values in settings for key in values)])
        usual = {key: _starting_value(link, key) for key in keys}
        if usual.get("setting", 0) is None:
            usual["setting"] = next(values["setting"] for values in settings if "setting" in values)
        return usual

    def _settings(self, name: str) -> list[Mapping[str, Any]]:
        written = [action.values for action, _ in self._actions.get(name, ())]
        return [*written, *([{ACTIVE: False}] if self._loses_activity(name) else [])]

    def _loses_activity(self, name: str) -> bool:
        """EPANET opens a link again after a tank has held it back, and so forgets that it was active."""
        link = self._given.links[name]
        return self._tracks_activity(name) and not self._given.tank.keys().isdisjoint(link.ends)

    def _key_value(self, name: str, key: str) -> Expr:
        moving, is_setting = self._moving.get(name, ()), key == self._system.links[name].setting_key
        if key in moving or (is_setting and WIDE_OPEN in moving):
            return variable(f"{'setting' if is_setting else key}:{name}")
        value = _starting_value(self._system.links[name], key)
        if isinstance(value, Schedule):
            return self._context.timed(f"watched_{list(self._system.links).index(name)}", value)
        return as_expr(float(value or 0))

    def switch(self, name: str) -> Switch:
        actions = [self._action(name, action, spans) for action, spans in self._actions.get(name, ())]
        if self._loses_activity(name):
            held = self._conditions.status(name).held_by_tank()
            actions.append(Action(held, {ACTIVE: False}, persistence=self._seconds(_PERSISTENCE)))
        return Switch(actions, self._usual(name), self._context)

    def _action(self, name: str, action: LinkAction, spans: Spans | None) -> Action:
        try:
            if spans is None:
                margin = self._conditions.margin(action.when, action.as_epanet)
                when = margin if action.holds else unless(margin)
            else:
                when = self._timers.signal(spans)
            if action.as_epanet:
                provided = all_of(self._has_status(name, action), self._timers.rule_clock())
                return Action(when, action.values, provided, self._seconds(_RULE_PERSISTENCE))
            if name in self._given.period.sample_links and action.can_be_sampled:
                return Action(
                    when, action.values, self._timers.rule_clock(), self._seconds(_RULE_PERSISTENCE)
                )
        except ValueError as error:
            raise KeyProblem(action.path, str(error)) from None
        jumps = any(map(self._conditions.can_jump, action.conditions))
        return Action(when, action.values, persistence=self._seconds(_PERSISTENCE * jumps))

    def _has_status(self, name: str, action: LinkAction) -> Expr:
        """Whether the link's status lets the action be taken. It is not asked where that changes nothing."""
        if action.needs in (None, "none"):
            return NEVER if action.needs else ALWAYS
        status = self._conditions.status(name)
        if action.needs == "not closed":
            return status.margin(action.needs) if status.can_shut_itself else ALWAYS
        resets = action.values.keys() & self._moving[name] - {"closed"}
        return status.margin("closed") if resets else ALWAYS

    def _seconds(self, switching_times: float) -> float:
        return switching_times * self._context.switching_time


def _starting_value(link: Link, key: str) -> Any:
    if key in (WIDE_OPEN, ACTIVE):
        has_setting = getattr(link, "setting", None) is not None
        return not has_setting if key == WIDE_OPEN else has_setting and not link.closed
    return getattr(link, key)


def _is_timed(link: Link, action: LinkAction) -> tuple[bool, bool]:
    """Whether the time alone sets it off and it sets only status and setting; and whose timing it has."""
    plain = "closed" in action.values and action.values.keys() <= {"closed", link.setting_key}
    return plain and all(condition.is_timed for condition in action.conditions), action.as_epanet


def _settles(action: LinkAction, key: str | None) -> bool:
    """Whether the earlier setting no longer matters once the action has won."""
    if action.needs:
        return action.needs == "not closed"
    return key in action.values or WIDE_OPEN in action.values
