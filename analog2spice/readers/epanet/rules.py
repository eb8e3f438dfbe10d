"""EPANET's rules as the rules of a system file."""

import math
from collections import defaultdict
from functools import cached_property

from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.conventions import Conventions
from analog2spice.readers.epanet.engine import Engine
from analog2spice.readers.epanet.links import speed_keys
from analog2spice.system.overrides import Data
from analog2spice.system.patterns import DAY
from analog2spice.system.units.quantities import FOOT

_OR, _SYSTEM = 3, 8
_DEMAND, _HEAD, _GRADE, _LEVEL, _PRESSURE, _FLOW, _STATUS, _SETTING, _POWER, _TIME, _CLOCK, _FILL, _DRAIN = (
    range(13)
)
_EQUAL, _UNEQUAL, _AT_MOST, _AT_LEAST, _BELOW, _ABOVE = range(6)
_STATUSES = {1: "open", 2: "closed", 3: "active"}
_ALWAYS = {"watch": "time", "above": 0.0}
# EPANET compares values to this much of their units, and gives it to < and > rather than to <= and >=.
_TOLERANCE = 1e-3
_BOUNDS: dict[int, list[dict[str, int]]] = {
    _EQUAL: [{"above": -1, "below": 1}],
    _UNEQUAL: [{"below": -1}, {"above": 1}],
    _AT_MOST: [{"below": -1}],
    _AT_LEAST: [{"above": 1}],
    _BELOW: [{"below": 1}],
    _ABOVE: [{"above": -1}],
}


class RuleReader:
    """`data` holds the network's tables, and `nodes` and `links` their names in EPANET's order."""

    def __init__(
        self, engine: Engine, units: Conventions, data: Data, nodes: list[str], links: list[str]
    ) -> None:
        self._engine, self._units, self._data, self._nodes, self._links = engine, units, data, nodes, links

    @cached_property
    def _written(self) -> dict[tuple[str, int], list[str]]:
        """The last word of each action. epanet-plus gives the setting of a THEN action as a whole number."""
        words_of: dict[tuple[str, int], list[str]] = defaultdict(list)
        rule, function = 0, ""
        for _, words in self._engine.cleaned.rows("RULES"):
            keyword = words[0].upper()
            rule += keyword.startswith("RULE")
            if not keyword.startswith("AND"):
                function = {"THEN": "getthenaction", "ELSE": "getelseaction"}.get(keyword[:4], "")
            words_of[function, rule].append(words[-1])
        return words_of

    def rules(self) -> dict[str, Data]:
        engine, rules = self._engine, {}
        for index, name in enumerate(
            engine.names("getruleID", engine("getcount", codes.RULE_COUNT)), start=1
        ):
            if not engine("getruleenabled", index):
                continue
            premises, thens, elses, priority = engine("getrule", index)
            when: list[list[Data]] = []
            for number in range(1, premises + 1):
                joined_by, *premise = engine("getpremise", index, number)
                if joined_by != _OR or not when:
                    when.append([])
                when[-1] += self._conditions(*premise)
            then, otherwise = (
                self._actions("getthenaction", index, thens),
                self._actions("getelseaction", index, elses),
            )
            rule = {"when": when, "then": then, "else": otherwise, "priority": priority, "as_epanet": True}
            rules[name if name not in rules else f"{name} ({index})"] = rule
        return rules

    def _conditions(
        self, kind: int, index: int, variable: int, relation: int, status: int, value: float
    ) -> list[Data]:
        """Those of which any one satisfies the premise. EPANET takes one that makes no sense as false."""
        if variable in (_TIME, _CLOCK):
            return _on_time("time" if variable == _TIME else "clock", relation, int(value))
        if status in _STATUSES:
            chosen = (code for code in _STATUSES if relation == (_EQUAL if code == status else _UNEQUAL))
            return [{"watch": f"status:{self._links[index - 1]}", "is": _STATUSES[code]} for code in chosen]
        if variable == _SETTING and (fixed := self._fixed_setting(index)) is not None:
            return [_ALWAYS] * _holds(fixed, relation, value)
        if not (measure := self._measure(kind, index, variable)):
            return []
        watch, unit, zero = measure
        bounds = [
            {key: zero + (value + side * _TOLERANCE) * unit for key, side in sides.items()}
            for sides in _BOUNDS[relation]
        ]
        if variable in (_FILL, _DRAIN):
            bounds = [{key: max(bound, 0.0) for key, bound in each.items()} for each in bounds]
        if variable == _FLOW:
            bounds = [either for each in bounds for either in _either_way(each)]
        return [{"watch": watch, **each} for each in bounds]

    def _fixed_setting(self, index: int) -> float | None:
        """To EPANET, the setting of a pipe is its roughness, and that of a GPV the number of its curve."""
        name = self._links[index - 1]
        if name in self._data["pipe"]:
            per_foot = 1000 * FOOT / self._units.length if "roughness" in self._data["pipe"][name] else 1
            return float(self._engine("getlinkvalue", index, codes.ROUGHNESS)) / per_foot
        is_gpv = self._data["valve"].get(name, {}).get("type") == "gpv"
        return float(self._engine("getlinkvalue", index, codes.GPV_CURVE)) if is_gpv else None

    def _measure(self, kind: int, index: int, variable: int) -> tuple[str, float, float] | None:
        """What to watch, the size of the file's unit for it, and its value where the file's is zero."""
        units, data = self._units, self._data
        if kind == _SYSTEM:
            return "total_demand", units.flow, 0.0
        if variable in (_FLOW, _SETTING):
            name = self._links[index - 1]
            if variable == _FLOW:
                return f"flow:{name}", units.flow, 0.0
            return (
                f"setting:{name}",
                units.setting(data["valve"][name]["type"], 1.0) if name in data["valve"] else 1.0,
                0.0,
            )
        if variable in (_STATUS, _POWER):
            return None
        name = self._nodes[index - 1]
        if variable in (_FILL, _DRAIN):
            return (
                (f"{'fill' if variable == _FILL else 'drain'}_time:{name}", 1.0, 0.0)
                if name in data["tank"]
                else None
            )
        if variable == _DEMAND:
            return f"inflow:{name}", units.flow, 0.0
        floor = self._engine("getnodevalue", index, codes.ELEVATION) * units.length
        unit = units.pressure if variable == _PRESSURE else units.length
        return f"head:{name}", unit, 0.0 if variable in (_HEAD, _GRADE) else floor

    def _actions(self, function: str, rule: int, count: int) -> dict[str, Data]:
        """Of two on one link, the first counts."""
        actions: dict[str, Data] = {}
        for number in range(1, count + 1):
            index, status, _ = self._engine(function, rule, number)
            name = self._links[index - 1]
            if status in _STATUSES:
                changes: Data = (
                    {} if _STATUSES[status] == "active" else {"closed": _STATUSES[status] == "closed"}
                )
            else:
                setting, valve = (
                    float(self._written[function, rule][number - 1]),
                    self._data["valve"].get(name),
                )
                changes = (
                    {"setting": self._units.setting(valve["type"], setting)} if valve else speed_keys(setting)
                )
            actions.setdefault(name, changes)
        return actions


def _holds(value: float, relation: int, threshold: float) -> bool:
    excess = (value - threshold) / _TOLERANCE
    return any(
        each.get("above", -math.inf) <= excess <= each.get("below", math.inf) for each in _BOUNDS[relation]
    )


def _on_time(watch: str, relation: int, seconds: float) -> list[Data]:
    """EPANET counts whole seconds, so what is later than a time begins one second after it."""
    before, after = (min(time, DAY) if watch == "clock" else time for time in (seconds, seconds + 1))
    bounds = {
        _EQUAL: {"at": before},
        _UNEQUAL: {"below": before, "above": after},
        _BELOW: {"below": before},
        _AT_MOST: {"below": after},
        _AT_LEAST: {"above": before},
        _ABOVE: {"above": after},
    }
    return [{"watch": watch, key: time} for key, time in bounds[relation].items()]


def _either_way(bounds: dict[str, float]) -> list[dict[str, float]]:
    """The same bounds on the size of a flow, whichever way it goes."""
    above, below = bounds.get("above", -1.0), bounds.get("below")
    if above < 0:
        return (
            [{"above": -below, "below": below}]
            if below is not None
            else [{"above": above}, {"below": -above}]
        )
    return [bounds, {"below": -above} | ({} if below is None else {"above": -below})]
