"""EPANET's simple controls and speed patterns, as the controls and rules of a system file.

In each step EPANET applies its rules, then the speed patterns, then the controls on tanks and times, and last
those on junctions. Whatever comes later overrides the rest, and so gets the higher priority here.
"""

from collections.abc import Iterator

from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.conventions import Conventions
from analog2spice.readers.epanet.engine import Engine
from analog2spice.readers.epanet.links import speed_keys
from analog2spice.system.overrides import Data
from analog2spice.system.period.actions import SHORT_OF
from analog2spice.wording import listed


class ControlReader:
    """`data` holds the network's tables and rules, and `nodes` and `links` their names in EPANET's order."""

    def __init__(
        self, engine: Engine, units: Conventions, data: Data, nodes: list[str], links: list[str]
    ) -> None:
        self._engine, self._units, self._data, self._nodes, self._links = engine, units, data, nodes, links
        self._ruled = {name for rule in data["rule"].values() for name in (*rule["then"], *rule["else"])}
        self._patterns = {
            name: pattern
            for index, name in enumerate(links, start=1)
            if name in data["pump"] and (pattern := engine("getlinkvalue", index, codes.SPEED_PATTERN))
        }
        self._timed: set[str] = set()
        self._on_tanks: set[str] = set()
        self._disabled: list[str] = []
        self._idle: list[str] = []
        # The number of controls that do not act at time zero.
        self.later = 0

    def read(self) -> None:
        """Add them to `data`, and apply those that act at time zero."""
        engine, rules = self._engine, self._data["rule"]
        highest = max((rule["priority"] for rule in rules.values()), default=0.0)
        for name, pattern in self._patterns.items():
            then = {name: {"speed": self._units.patterned((1.0, pattern))}}
            rules[f"speed pattern of {name}"] = {"then": then, "priority": highest + 0.5, "as_epanet": True}
        self._data["control"] = []
        for index in range(1, engine("getcount", codes.CONTROL_COUNT) + 1):
            if rule := self._control(index):
                rules[f"control {index}"] = rule | {"priority": highest + index}

    def _control(self, index: int) -> Data | None:
        """One on a junction must wait for its head. Any other becomes a rule, which only a period obeys."""
        units, data = self._units, self._data
        kind, link, setting, node, level = self._engine("getcontrol", index)
        name, sensed = self._links[link - 1], self._nodes[node - 1] if node else None
        if not self._engine("getcontrolenabled", index):
            self._disabled += [name] * (sensed in data["junction"])
            return None
        table = next(table for table in ("pipe", "pump", "valve") if name in data[table])
        changes = self._changes(table, data[table][name], setting, index)
        side = "above" if kind == codes.ABOVE else "below"
        if sensed in data["junction"]:
            if data[table][name].get("type") == "gpv":
                self._idle.append(name)
            else:
                control = {"node": sensed, side: level * units.pressure, "link": name, "set": changes}
                data["control"].append(control)
            return None
        if sensed in data["tank"]:
            surplus = data["tank"][sensed]["level"] - level * units.length
            acts = surplus >= 0 if kind == codes.ABOVE else surplus <= 0
            short = SHORT_OF * (-1 if kind == codes.ABOVE else 1)
            when = [{"watch": f"level:{sensed}", side: level * units.length + short}]
            self._on_tanks.add(name)
        elif sensed is None:
            acts = level == (0 if kind == codes.TIMER else data["period"].get("clock", 0))
            when = [{"watch": "time" if kind == codes.TIMER else "clock", "at": level}]
            self._timed.add(name)
        else:
            # EPANET compares volumes, and a reservoir has none, so a control on its level always acts.
            acts, when = True, []
        if acts:
            data[table][name] |= changes
        self.later += not acts
        return {"when": when, "then": {name: changes}}

    def _changes(self, table: str, link: Data, setting: float, index: int) -> Data:
        if table == "pump":
            return speed_keys(setting)
        if table == "pipe":
            return {"closed": setting <= 0}
        if link["type"] == "gpv":
            # The toolkit gives a GPV's curve in place of the status that a control sets, so the line is read.
            lines = [words for _, words in self._engine.cleaned.rows("CONTROLS") if words[0][0] != "["]
            return {"closed": lines[index - 1][2].upper().startswith("CLOSED")}
        if setting in (codes.SET_OPEN, codes.SET_CLOSED):
            return {"closed": setting == codes.SET_CLOSED, "setting": None}
        return {"closed": False, "setting": self._units.setting(link["type"], setting)}

    def warnings(self) -> Iterator[str]:
        if self._disabled:
            yield (
                f"A control of {listed(self._disabled)} is DISABLED, and is left out. EPANET 2.3 differs: it "
                "obeys a control on a junction's pressure even so"
            )
        if self._idle:
            yield (
                f"As in EPANET 2.3, a control on a junction's pressure does not act on GPV "
                f"{listed(self._idle)}; write it as a rule"
            )

    def period_warnings(self) -> Iterator[str]:
        if overruled := [name for name in self._patterns if name in self._ruled]:
            yield (
                f"As in EPANET, the speed pattern of pump {listed(overruled)} overrides every rule on it; "
                "remove the pattern if the rules are to act"
            )
        if timed := [name for name in self._patterns if name in self._timed]:
            yield (
                f"The speed pattern of pump {listed(timed)} undoes a timed control within seconds. EPANET "
                "differs: there the control lasts until the next hydraulic step"
            )
        on_junctions = dict.fromkeys(control["link"] for control in self._data["control"])
        lasting = self._ruled | self._on_tanks | self._patterns.keys()
        if contested := [name for name in on_junctions if name in lasting]:
            yield (
                f"A control on a junction's pressure holds off whatever else acts on {listed(contested)} "
                "for as long as its condition is met. EPANET may differ: at every step it first applies "
                "rules, patterns and other controls, and then looks at the pressure"
            )
        at_rest = (
            name
            for index, name in enumerate(self._links, start=1)
            if name in self._ruled and name in self._data["pump"] and name not in self._patterns
            if self._engine("getlinkvalue", index, codes.INITIAL_STATUS) != codes.CLOSED
            and not self._engine("getlinkvalue", index, codes.INITIAL_SETTING)
        )
        if stopped := list(at_rest):
            yield (
                f"Pump {listed(stopped)} has SPEED 0, and is taken as closed. EPANET differs: it calls such "
                "a pump open, so that a rule which opens it does nothing"
            )
