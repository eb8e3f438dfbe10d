"""A full tank takes no water, and an empty one gives none."""

import math
from dataclasses import replace

from analog2spice.system.elements.link import Link
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import (
    Expr,
    as_expr,
    maximum,
    minimum,
    parameter,
    substitute,
    variable,
    where,
)
from analog2spice.system.laws.law import FROM_HEAD, TO_HEAD, Context, LinkLaw
from analog2spice.system.network.network import Network

# A limit has a say only within this many metres of it. Between two, Newton's method would hop for ever.
_NEAR = 0.1
# In switching times. One reaches past the throttling. At the floor, a switch must also be over before then.
_LEAD_AT_TOP, _LEAD_AT_FLOOR = 1.125, 2.0


def within_tank_limits(law: LinkLaw, link: Link, system: Network, context: Context) -> LinkLaw:
    """Each link throttles like an altitude valve, so a full tank still passes on what is drawn from it."""
    balance = law.residual
    for end, head, enters in ((link.from_, FROM_HEAD, False), (link.to, TO_HEAD, True)):
        if not (tank := system.tank.get(end)) or tank.one_way or balance == context.shut:
            continue
        low, high = tank.min_level or 0.0, math.inf if tank.max_level is None else tank.max_level
        if low == high and not tank.overflow:
            # It is full and empty at once.
            balance = context.shut
            continue
        free, near = balance, min(_NEAR, (high - low) / 2)
        above_bottom = head - parameter("near_bottom", tank.elevation + low + near)
        limits = [(above_bottom, tank.can_give(head, context), not enters)]
        if not tank.overflow and (takes := tank.can_take(head, context)):
            limits.append((parameter("near_top", tank.elevation + high - near) - head, takes, enters))
        for clear, most, forward in limits:
            if forward:
                balance = where(clear, balance, maximum(free, context.shut - context.as_head(most)))
            elif not link.one_way:
                balance = where(clear, balance, minimum(free, context.shut + context.as_head(most)))
    return law if balance == law.residual else replace(law, loss=None, balance=balance)


def reaching_limit(margin: Expr, name: str, system: Network, context: Context) -> Expr:
    """A condition on a tank's level, made to hold at a limit although the tank is throttled short of it.

    One that is met only near a limit reads the level a moment ahead, as if no water went the other way.
    """
    tank, head = system.tank[name], variable(f"head:{name}")
    for limit, outward, lead in (
        (tank.max_level, 1, _LEAD_AT_TOP),
        (tank.min_level or 0.0, -1, _LEAD_AT_FLOOR),
    ):
        if limit is None:
            continue
        there, short = (
            evaluate(margin, {head.name: tank.elevation + limit - outward * gap}) for gap in (-1e-9, _NEAR)
        )
        if there > 0 > short:
            flows = (
                maximum(outward * way * variable(f"flow:{each}"), 0)
                for each, way in system.graph.inflows(name)
            )
            rise = parameter("lead", outward * lead * context.switching_time / tank.surface)
            return substitute(margin, {head.name: head + rise * sum(flows, as_expr(0))})
    return margin
