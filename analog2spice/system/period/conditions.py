"""The conditions of controls and rules, as margins that are positive while they hold."""

from collections.abc import Sequence

from analog2spice.system.elements.rule import Condition
from analog2spice.system.laws.expressions import Expr, as_expr, parameter, variable
from analog2spice.system.laws.law import Context
from analog2spice.system.laws.logic import ALWAYS, all_of, any_of, unless
from analog2spice.system.network.network import Network
from analog2spice.system.network.references import read_signal
from analog2spice.system.period.status import TRICKLE, WIDE_OPEN, KeyValue, LinkStatus, is_true
from analog2spice.system.period.tank_limits import reaching_limit
from analog2spice.system.period.timers import Timers
from analog2spice.system.period.unrolling import total_demand

_DEPTHS = "head", "level", "pressure"


class Conditions:
    """`key_value` gives a link's present value of a key that controls may switch."""

    def __init__(
        self, given: Network, system: Network, context: Context, key_value: KeyValue, timers: Timers
    ) -> None:
        self._given, self._system, self._context = given, system, context
        self._key_value, self._timers = key_value, timers

    def margin(self, when: Sequence[Sequence[Condition]], as_epanet: bool) -> Expr:
        margins = []
        for group in when:
            timer = self._timers.signal(self._timers.spans([[c for c in group if c.is_timed]], as_epanet))
            margins.append(any_of(timer, *(self._watching(each) for each in group if not each.is_timed)))
        return all_of(*margins)

    def can_jump(self, condition: Condition) -> bool:
        """Whether it watches something that swings while a link switches, unlike a tank's level."""
        kind, name = condition.signal.kind, condition.signal.element
        return not (condition.is_timed or (kind in _DEPTHS and name in self._system.sources))

    def status(self, link: str) -> LinkStatus:
        return LinkStatus(link, self._system, self._context, self._key_value)

    def _watching(self, condition: Condition) -> Expr:
        kind, name = condition.signal.kind, condition.signal.element
        if kind in ("status", "setting") and name not in self._system.links:
            raise ValueError(f"there is no link {name!r}; check the name")
        if condition.is_:
            return self.status(name).margin(condition.is_)
        if kind in ("fill_time", "drain_time"):
            return self._within_time(condition, name, 1 if kind == "fill_time" else -1)
        value = self._value(kind, name)
        over = [] if condition.above is None else [value - parameter("above", condition.above)]
        under = [] if condition.below is None else [parameter("below", condition.below) - value]
        if kind in _DEPTHS and name in self._system.tank:
            return all_of(*(reaching_limit(each, name, self._system, self._context) for each in over + under))
        return all_of(*over, *under, self._has_setting(name) if kind == "setting" else ALWAYS)

    def _has_setting(self, name: str) -> Expr:
        """In EPANET a valve that is fixed open or closed has no setting, and meets no condition on it."""
        valve = self._system.valve.get(name)
        if not (valve and valve.type and valve.as_epanet):
            return ALWAYS
        return all_of(*(unless(is_true(self._key_value(name, key))) for key in ("closed", WIDE_OPEN)))

    def _value(self, kind: str, name: str) -> Expr:
        system = self._system
        if kind == "setting":
            key = {"pump": "speed", "valve": "setting"}.get(system.links[name].kind)
            is_open = 1 - self._key_value(name, "closed")
            return is_open * self._key_value(name, key) if key else is_open
        if kind == "total_demand":
            return total_demand(self._given, system, self._context)
        if kind == "inflow" and name in system.nodes:
            return self._inflow(name)
        return read_signal(system, self._context, f"{kind}:{name}")

    def _inflow(self, node: str) -> Expr:
        flows = (variable(f"flow:{link}") * sign for link, sign in self._system.graph.inflows(node))
        return sum(flows, as_expr(0))

    def _within_time(self, condition: Condition, name: str, sign: int) -> Expr:
        """Both bounds are multiplied by the flow, so that none divides. A tank at rest meets neither."""
        tank = self._system.tank.get(name)
        if not tank or (limit := tank.max_level if sign > 0 else tank.min_level or 0.0) is None:
            raise ValueError(f"{condition.watch} needs a tank with a max_level")
        depth = variable(f"head:{name}") - tank.elevation
        to_go = sign * (tank.volume_at(as_expr(limit)) - tank.volume_at(depth))
        flow = sign * self._inflow(name)
        margins = [(flow / self._context.typical_flow - TRICKLE)]
        margins += [] if condition.above is None else [(to_go - condition.above * flow) / tank.surface]
        margins += [] if condition.below is None else [(condition.below * flow - to_go) / tank.surface]
        return all_of(*margins)
