"""A system with all its laws written down."""

from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from analog2spice.errors import InputError
from analog2spice.system.elements.link import Link
from analog2spice.system.laws.law import (
    FLOW,
    FROM_HEAD,
    HEAD,
    RUNNING,
    TIGHT,
    TO_HEAD,
    Context,
    Law,
    LinkLaw,
    NodeLaw,
)
from analog2spice.system.laws.logic import AnyLaw, with_flip_flops
from analog2spice.system.laws.switch import Switch
from analog2spice.system.network.driving import with_driven_keys
from analog2spice.system.network.ranges import PipeRanges
from analog2spice.system.network.references import read_signal
from analog2spice.system.network.supply import check_supply, grounded
from analog2spice.system.period.switched_links import SwitchedLink
from analog2spice.system.period.switching import switches
from analog2spice.system.period.tank_limits import within_tank_limits
from analog2spice.system.period.timers import CHATTER_COUNT, CHATTER_TIME
from analog2spice.system.period.unrolling import as_run, pattern_law
from analog2spice.system.signals import outlet_key, state_key
from analog2spice.system.system import System


class Placed(NamedTuple):
    """A law, the element that it belongs to, and where its own variables are among a run's traces."""

    kind: str
    name: str
    law: Law
    keys: dict[str, str]
    fixed: Mapping[str, float] = {}

    def values(self, traces: Mapping[str, Any], time: Any) -> Mapping[str, Any]:
        """What any of the law's expressions needs in order to be evaluated over the traces."""
        keys = self.keys | {
            state.name: state_key(self.kind, self.name, state.name) for state in self.law.states
        }
        own = {variable: traces[key] for variable, key in keys.items()}
        return ChainMap(own | {"time": time, RUNNING.name: time, **self.fixed}, traces)  # type: ignore[arg-type]


class Model:
    """The laws of every node, link and control. A circuit and the checks of its results share them.

    In `system`, each driven key stands for its driver's output; `given` is the system as it was written.
    A circuit has flip-flops in place of latches, whereas a digital solver keeps them `ideal`.
    """

    def __init__(
        self, system: System, leak: float = TIGHT, context: Context | None = None, *, ideal: bool = False
    ) -> None:
        for name, table in system.subcircuit.items() if ideal else ():
            if table.link or not system.is_steady:
                raise InputError(
                    f"subcircuit {name!r} is SPICE, which no digital solver can run; "
                    "compare the circuit with results of your own, by --against"
                )
        self.given, self._ideal = system, ideal
        timed = system if system.is_steady else as_run(system, system)
        self.system = driven = timed if system.is_steady else with_driven_keys(timed)
        self.context = context = context or driven.context(leak)
        self.ranges = PipeRanges()
        if not ideal:
            check_supply(driven, context)
        self.nodes = {name: self._node(node.law(context)) for name, node in driven.nodes.items()}
        self.nodes |= {name: self._node(law) for name, law in grounded(driven, context).items()}
        self.links = {name: self._made(link.law(context)) for name, link in driven.links.items()}
        read = partial(read_signal, driven, context)
        # By kind and name. The key is the one given, and the driver's own keys may be driven in turn.
        self.controls = {
            owner: self._made(driven.drivers[owner][1].law(key, read, context))
            for owner, (key, _) in ({} if system.is_steady else timed.drivers).items()
        }
        # For each link that controls and rules act on.
        self.switches: dict[str, Switch] = {}
        if context.analysis.switches_links:
            self._extend()

    def _extend(self) -> None:
        self.switches = switches(self.given._actions, self.given, self.system, self.context)
        for name, link in self.system.links.items():
            if name in self.switches or self.system.tank.keys() & link.ends:
                self.links[name] = self.period_law(name, lambda state: state.law(self.context))
        followed = {signal for placed in self.placed() for signal in placed.law.references()}
        for name in self.system.pattern:
            if f"pattern:{name}" in followed:
                self.controls["pattern", name] = pattern_law(self.system, name)

    def period_law(self, name: str, law_of: Callable[[Link], LinkLaw]) -> LinkLaw:
        """A link's law with its controls and its tanks' limits, from the law that it has in each state."""
        link = self.system.links[name]
        switch = self.switches.get(name)
        law = SwitchedLink(link, switch, self.given, self.context).law(law_of) if switch else law_of(link)
        return self._made(within_tank_limits(law, link, self.system, self.context))

    def chatter_window(self, name: str) -> float:
        """The seconds within which a link may not switch too often. EPANET's rules have their own step."""
        period, usual = self.given.period, CHATTER_TIME * self.context.switching_time
        if period.sample_rules or not any(action.as_epanet for action in self.given._actions.get(name, ())):
            return usual
        return max(CHATTER_COUNT * period.rule_step / 2, usual)

    def switched_keys(self, name: str, values: Mapping[str, Any]) -> dict[str, tuple[tuple[Any, ...], Any]]:
        """For each key of a link that is switched: its choices, and the number of the one in `values`."""
        kind, switch = self.system.links[name].kind, self.switches[name]
        return {
            key: (register.choices, register.chosen(lambda latch: values[state_key(kind, name, latch)]))
            for key, register in switch.registers.items()
        }

    @property
    def flow_laws(self) -> list[LinkLaw]:
        """Those of the links, and of the outlets of nodes."""
        return [*self.links.values(), *(way.law for node in self.nodes.values() for way in node.outlets)]

    @property
    def can_shut(self) -> bool:
        return any(law.balance for law in self.flow_laws)

    def _made(self, law: AnyLaw) -> AnyLaw:
        return law if self._ideal or not law.states else with_flip_flops(law, self.context)

    def _node(self, law: NodeLaw) -> NodeLaw:
        if law.outlets:
            law = replace(law, outlets=tuple(replace(way, law=self._made(way.law)) for way in law.outlets))
        return self._made(law)

    def placed(self) -> Iterator[Placed]:
        """Every law: of nodes and their outlets, of links, and of controls."""
        for name, law in self.nodes.items():
            kind, head = self.system.nodes[name].kind, f"head:{name}"
            yield Placed(kind, name, law, {HEAD.name: head})
            for outlet in law.outlets:
                keys = {FLOW.name: outlet_key(name, outlet.name), FROM_HEAD.name: head}
                yield Placed(kind, name, outlet.law, keys, {TO_HEAD.name: outlet.against})
        for name, link in self.system.links.items():
            keys = {
                FLOW.name: f"flow:{name}",
                FROM_HEAD.name: f"head:{link.from_}",
                TO_HEAD.name: f"head:{link.to}",
            }
            yield Placed(link.kind, name, self.links[name], keys)
        for (kind, name), control in self.controls.items():
            yield Placed(kind, name, control, {})
