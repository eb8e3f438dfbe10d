"""A link's status as a condition sees it: closed, open or active.

A link is closed if a control has closed it, or if it has shut by itself. For a link that is `as_epanet`, the
tests are those of EPANET 2.3. Any other has shut by itself if it is one-way and passes no water.
"""

from collections.abc import Callable

from analog2spice.system.elements.link import Link
from analog2spice.system.elements.pump import Pump
from analog2spice.system.elements.valve import Valve
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import Expr, as_expr, parameter, substitute, variable
from analog2spice.system.laws.law import FLOW, Context
from analog2spice.system.laws.logic import ALWAYS, NEVER, all_of, any_of, unless
from analog2spice.system.network.network import Network

# Less than this share of the typical flow is only what shut links leak.
TRICKLE = 1e-5
# A difference of head that is more than a circuit's error, in metres.
_HEAD_TOLERANCE = 1e-3
# What controls keep of a valve besides `closed` and its setting: it is fixed open, or EPANET calls it active.
WIDE_OPEN, ACTIVE = "wide_open", "active"

# The present value of a link's key, by the link's name and the key.
KeyValue = Callable[[str, str], Expr]


def remembers_activity(link: Link) -> bool:
    """EPANET never revises the status of these valves: each is active until it is opened or closed."""
    return isinstance(link, Valve) and link.as_epanet and link.type in ("tcv", "pcv", "pbv")


def is_true(flag: Expr) -> Expr:
    """A value of 0 or 1 as a margin."""
    return flag - 0.5 if not flag.is_constant else ALWAYS if flag.data else NEVER


class LinkStatus:
    def __init__(self, name: str, system: Network, context: Context, key_value: KeyValue) -> None:
        self._link, self._system, self._context = system.links[name], system, context
        self._key: Callable[[str], Expr] = lambda key: key_value(name, key)
        self._flow = variable(f"flow:{name}")
        self._from, self._to = (variable(f"head:{end}") for end in self._link.ends)
        self._as_epanet = getattr(self._link, "as_epanet", False)
        self._type = self._link.type if isinstance(self._link, Valve) else None

    def margin(self, status: str) -> Expr:
        shut = any_of(is_true(self._key("closed")), self._checked())
        if status == "closed":
            return any_of(shut, self.held_by_tank())
        # While a full tank passes on what is drawn from it, EPANET closes and opens its inlet in turn.
        passing = all_of(unless(shut), any_of(unless(self.held_by_tank()), abs(self._share) - 2 * TRICKLE))
        if status == "not closed":
            return passing
        return all_of(passing, self._active() if status == "active" else unless(self._active()))

    @property
    def can_shut_itself(self) -> bool:
        return any_of(self._checked(), self.held_by_tank()) != NEVER

    @property
    def _share(self) -> Expr:
        return self._flow / self._context.typical_flow

    def held_by_tank(self) -> Expr:
        """Positive once the link would fill or empty a tank within two switching times."""
        margins, link = [], self._link
        for end, head, inward in ((link.from_, self._from, -1), (link.to, self._to, 1)):
            if self._as_epanet and (tank := self._system.tank.get(end)) and not tank.one_way:
                room = None if tank.overflow else tank.can_take(head, self._context)
                for sign, most in ((inward, room), (-inward, tank.can_give(head, self._context))):
                    if most is not None and (sign > 0 or not link.one_way):
                        spare = 0.5 * most / self._context.typical_flow
                        margins.append(sign * self._share + TRICKLE - spare)
        return any_of(*margins)

    def _checked(self) -> Expr:
        """Positive while the link has shut itself against water that would flow back."""
        link, reverse = self._link, self._to - self._from
        if not (link.one_way or self._type in ("prv", "psv")):
            return NEVER
        if not self._as_epanet:
            return TRICKLE - self._share
        if isinstance(link, Pump):
            speed = self._key("speed")
            at_rest = 1e-3 - speed if not speed.is_constant else NEVER if speed.data else ALWAYS
            if link.power:
                return any_of(at_rest, TRICKLE - self._share)
            shut_off = float(evaluate(link.characteristic(as_expr(1)).head, {FLOW.name: 0.0}))
            return any_of(at_rest, reverse - shut_off * (speed * speed) - _HEAD_TOLERANCE)
        if not self._type:
            return reverse - _HEAD_TOLERANCE
        sensed = link.to if self._type == "prv" else link.from_
        # A valve that is fixed open may end at a reservoir, which has no elevation.
        held = parameter("sensed_elevation", float(self._context.elevations.get(sensed, 0.0)))
        held += self._key("setting")
        satisfied = self._to - held if self._type == "prv" else held - self._from
        return all_of(self._regulates(), any_of(reverse, satisfied) - _HEAD_TOLERANCE)

    def _regulates(self) -> Expr:
        return unless(is_true(self._key(WIDE_OPEN)))

    def _active(self) -> Expr:
        link = self._link
        if remembers_activity(link):
            return is_true(self._key(ACTIVE))
        if not isinstance(link, Valve) or link.type not in ("prv", "psv", "fcv", "pbv"):
            return NEVER
        open_loss = substitute(link.open_loss(self._context), {FLOW.name: self._flow})
        return all_of(self._regulates(), self._from - self._to - open_loss - _HEAD_TOLERANCE)
