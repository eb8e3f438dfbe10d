"""What the controls and rules would do to each link, in order of priority."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from analog2spice.system import overrides
from analog2spice.system.elements.control import Control
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.pump import Pump
from analog2spice.system.elements.rule import Condition
from analog2spice.system.network.network import Network
from analog2spice.system.tables import KeyProblem
from analog2spice.wording import no_such

# A tank only nears its limit, so a control set at that very level acts this far short of it.
SHORT_OF = 2e-5


@dataclass(frozen=True)
class LinkAction:
    """While `when` is as true as `holds`, a link's keys get these values, if its status is as it `needs`."""

    path: tuple[str, ...]
    when: tuple[tuple[Condition, ...], ...]
    holds: bool
    values: Mapping[str, Any]
    as_epanet: bool = False
    needs: Literal["closed", "not closed", "none"] | None = None

    @property
    def conditions(self) -> list[Condition]:
        return [condition for group in self.when for condition in group]

    @property
    def can_be_sampled(self) -> bool:
        """Whether it is a rule that watches the water. An .inp's controls on tanks are such rules too."""
        return self.path[0] == "rule" and not all(condition.is_timed for condition in self.conditions)


def actions_by_link(system: Network) -> dict[str, list[LinkAction]]:
    """As in EPANET, controls override rules, and a later control an earlier one."""
    found = defaultdict(list)
    for name, action in _written(system):
        if name not in system.links:
            raise KeyProblem(action.path, no_such("link", name, system.links))
        link = system.links[name]
        action = _as_epanet_means_it(action, link) if action.as_epanet else action
        try:
            found[name].append(replace(action, values=_values(link, action.values)))
        except KeyProblem as fault:
            raise KeyProblem(action.path, f"{'.'.join((name, *fault.path[-1:]))}: {fault.problem}") from None
    return dict(found)


def _written(system: Network) -> Iterator[tuple[str, LinkAction]]:
    for number, control in reversed(list(enumerate(system.control, start=1))):
        when = ((_condition(system, control),),)
        yield control.link, LinkAction(("control", str(number)), when, True, control.set)
    for name, rule in sorted(system.rule.items(), key=lambda named: -named[1].priority):
        for holds, links in ((True, rule.then), (False, rule.else_)):
            for link, changes in links.items():
                yield link, LinkAction(("rule", name), rule.when, holds, changes, rule.as_epanet)


def _as_epanet_means_it(action: LinkAction, link: Link) -> LinkAction:
    """STATUS IS OPEN, CLOSED or ACTIVE. The last changes nothing, but outranks other rules all the same."""
    if not action.values:
        return replace(action, values={"closed": False}, needs="none")
    if action.values == {"closed": True}:
        return replace(action, needs="not closed")
    if action.values == {"closed": False}:
        fully: dict[str, Any] = {"speed": 1.0} if isinstance(link, Pump) and not link.motor else {}
        fully |= {"setting": None} if link.setting_key == "setting" else {}
        return replace(action, values={"closed": False} | fully, needs="closed")
    return action


def _condition(system: Network, control: Control) -> Condition:
    if control.node is None:
        return (
            Condition(watch="clock", at=control.clock)
            if control.time is None
            else Condition(watch="time", at=control.time)
        )
    watch, floor = f"head:{control.node}", getattr(system.nodes[control.node], "elevation", 0.0)
    if control.above is not None:
        return Condition(watch=watch, above=floor + control.above - SHORT_OF)
    return Condition(watch=watch, below=floor + (control.below or 0.0) + SHORT_OF)


def _values(link: Link, changes: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that change, as the link would hold them. Giving a speed or a setting also opens it."""
    if moved := {"from", "to"} & changes.keys():
        raise KeyProblem(tuple(moved), "a link cannot be moved while it runs")
    merged = overrides.merge(overrides.as_data(link) | {"closed": True}, changes, type(link))
    changed = type(link)(**merged)
    keys = [key for key in type(link).model_fields if key != "closed"]
    values = {
        key: getattr(changed, key)
        for key in keys
        if key in changes or getattr(changed, key) != getattr(link, key)
    }
    return values | ({"closed": changed.closed} if "closed" in changes or not changed.closed else {})
