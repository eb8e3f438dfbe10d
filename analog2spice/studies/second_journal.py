"""The rules of an .inp as version 0.1.0 read them, so that its journals of format 2 are recognised.

Rules act only over an extended period. Such a run is done again, as its rules now mean what EPANET's do.
"""

from typing import Any

from analog2spice.system.elements.rule import Condition, Rule
from analog2spice.system.system import System


def with_rules_as_they_were(system: System) -> System:
    rules_act = system.analysis.switches_links or system.simulation.start_at
    if rules_act or not any(each.as_epanet for each in system.rule.values()):
        return system
    # Speed patterns, which have no conditions, came last.
    rules = sorted(system.rule.items(), key=lambda named: named[1].as_epanet and not named[1].when)
    earlier = {name: _as_it_was(rule, system) if rule.as_epanet else rule for name, rule in rules}
    step = type(system.period).model_fields["rule_step"].default
    return system.changed({"period": {"rule_step": step}}).model_copy(update={"rule": earlier})


def _as_it_was(rule: Rule, system: System) -> Rule:
    if not rule.when:
        return rule.model_copy(update={"as_epanet": False, "priority": -1e9})

    def action(name: str, keys: dict[str, Any]) -> dict[str, Any]:
        if keys != {"closed": True} or name in system.pipe:
            return {"closed": False} | keys
        return keys | ({"speed": 1.0} if name in system.pump else {"setting": None})

    then, otherwise = (
        {name: action(name, keys) for name, keys in links.items() if keys}
        for links in (rule.then, rule.else_)
    )
    when = tuple(tuple(map(_to_the_minute, group)) for group in rule.when)
    return rule.model_copy(update={"as_epanet": False, "when": when, "then": then, "else_": otherwise})


def _to_the_minute(condition: Condition) -> Condition:
    """Version 0.1.0 read "later than 6:00" as starting at 6:00:00. Today it starts at 6:00:01."""
    bounds = {key: getattr(condition, key) for key in ("above", "below") if condition.is_timed}
    return condition.model_copy(update={key: at - 1 for key, at in bounds.items() if at and at % 60 == 1})
