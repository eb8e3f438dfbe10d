"""The laws of control valves, as conditions of which one holds with equality and the others are slack.

Written so, a valve finds its own state: open, active or closed. `wide_open` is the balance of the valve
where it does not throttle. A valve with little `travel` passes only a trickle, so its condition on a head is
scaled down alike, or Newton's method would always take it for shut.
"""

from analog2spice.system.fields import Points
from analog2spice.system.laws.expressions import (
    Expr,
    maximum,
    minimum,
    named,
    parameter,
    power,
    shape,
    signed_square,
    table,
    variable,
    where,
)
from analog2spice.system.laws.law import (
    DROP,
    FLOW,
    FROM_HEAD,
    RUNNING,
    TO_HEAD,
    Context,
    Limit,
    LinkLaw,
    State,
)

# Less throttling than this, in metres, is rounding.
_DEAD_BAND = 1e-6
# A regulator that took no notice of its other side would leave the head there undefined.
_DROOP = 1e-9
# In velocity heads. A flow cannot be found from a drop of zero.
_LEAST_LOSS = 0.01
# A held valve with less of its bore open than this is shut. So many metres past its setting, it would open.
_SHUT_GAP, _WOULD_OPEN = 1e-5, 0.5
_STUCK = (
    "would open, but it keeps its steady opening, which is shut, so the heads beyond it are not to be "
    "trusted; to let it regulate, give its setting as a schedule, even a flat one"
)


def reducing(wide_open: Expr, head: Expr, supplied: bool, travel: Expr, context: Context) -> Expr:
    """PRV: the outlet's head stays at or below `head`, and no water flows back."""
    # An ordinary leak would fill a dead end to the inlet's head, so this one stops at the setting.
    leak = (minimum(FROM_HEAD, head) - TO_HEAD) / context.shut_resistance
    shut = context.as_head(FLOW - leak) if supplied else context.shut
    return minimum(maximum(wide_open, travel * (TO_HEAD - head - _DROOP * DROP)), shut)


def sustaining(wide_open: Expr, head: Expr, travel: Expr, context: Context) -> Expr:
    """PSV: the inlet's head stays at or above `head`, and no water flows back."""
    return minimum(maximum(wide_open, travel * (head - FROM_HEAD - _DROOP * DROP)), context.shut)


def limiting(wide_open: Expr, flow: Expr, context: Context) -> Expr:
    """FCV: the flow stays at or below `flow`."""
    return maximum(wide_open, context.shut - context.as_head(flow))


def stroking(opening: Expr, minor_loss: float, velocity_head: float, context: Context) -> Expr:
    """`wide_open` for a valve whose travel is limited to `opening`: as a flow, which stays small when shut.

    One that loses nothing when open still loses its jet's excess speed (Borda).
    """
    heads = parameter("minor_loss", minor_loss) if minor_loss else (1 - opening) * (1 - opening) + _LEAST_LOSS
    conductance = opening / power(parameter("velocity_head", velocity_head) * heads, 0.5)
    # With the root of the drop in its place, Newton's method would hop to and fro across zero.
    excess = signed_square(FLOW) - conductance * conductance * DROP
    return context.as_head(excess / (conductance * context.typical_head**0.5 + abs(FLOW)))


def breaking(wide_open: Expr, drop: Expr, resistance: float, context: Context) -> Expr:
    """PBV: the head falls by `drop` whichever way the water flows, unless the open valve loses more."""
    if not resistance:
        return drop - DROP
    overwhelming = power(drop / resistance + 1e-30, 0.5)
    return maximum(wide_open, minimum(drop - DROP, context.shut + context.as_head(overwhelming)))


def charted(curve: Points, gate_loss: Expr, context: Context) -> LinkLaw:
    """GPV: a curve of loss against flow, the same both ways, whose first line runs on to zero flow."""
    (q0, h0), (q1, h1) = curve[:2]
    threshold = h0 - q0 * (h1 - h0) / (q1 - q0)
    if threshold > _DEAD_BAND:
        # No water moves until the drop passes the threshold.
        forward, backward = table(FLOW, curve) + gate_loss, gate_loss - table(-FLOW, curve)
        return LinkLaw(None, maximum(backward - DROP, minimum(forward - DROP, context.shut)))
    near_zero = 1e-6 * q1
    points = [(near_zero, threshold + near_zero * (h1 - h0) / (q1 - q0)), *curve[1:]]
    points = points if threshold < -_DEAD_BAND else points[1:]
    return LinkLaw(table(FLOW, [(-q, -h) for q, h in reversed(points)] + points) + gate_loss)


def capacity_share(position: Expr, curve: Points | None) -> Expr:
    """PCV: the share of the open valve's flow coefficient at a position between 0 and 1."""
    if not curve:
        return position
    points = dict(curve)
    return shape(lambda x: minimum(table(x, sorted(({0.0: 0.0, 1.0: 1.0} | points).items())), 1), position)


def held(
    balance: Expr, resistance: float, velocity_head: float, opening: Expr, breaker: bool, context: Context
) -> LinkLaw:
    """A valve that regulates in the steady state, and from then on keeps the opening it found there.

    The state `gap` is the share of the bore left open, with which throttling loses (1/gap² − 1)·V²/2g.
    It is negative for a breaker valve that passes water backwards, which no opening could do.
    """
    gap, bore = variable("gap"), parameter("velocity_head", velocity_head)
    open_loss = parameter("resistance", resistance) * signed_square(FLOW)
    throttled = maximum(abs(DROP - open_loss) - _DEAD_BAND, 0)
    trickle = 1e-3 * context.leak * context.typical_flow
    moving = bore * (FLOW * FLOW + trickle**2)
    found = power(moving / (moving + throttled), 0.5)
    least = trickle * (velocity_head / context.typical_head) ** 0.5
    ratio = (parameter("resistance", resistance) - bore + bore / (gap * gap + least**2)) / bore
    if not resistance:
        ratio = maximum(ratio, signed_square(1 - opening)) if not opening.is_constant else ratio
    loss = named("held_loss", bore * ratio * signed_square(FLOW / opening), "head")
    # A shut valve holds its drop. Otherwise even its leak would fill a rigid dead end at once.
    trapped = variable("trapped_drop")
    shut_drop = where(abs(FLOW) - 10 * context.leak * context.typical_flow, 0, DROP - open_loss)
    running = loss + trapped - DROP
    if breaker:
        found, running = where(FLOW * DROP, found, -1), where(gap + 0.5, running, balance)
    states = (
        State("gap", "number", None, steady=found - gap, guess=1.0),
        State("trapped_drop", "head", None, steady=shut_drop - trapped),
    )
    stuck = Limit(where(gap - _SHUT_GAP, 1, balance + _WOULD_OPEN), _STUCK)
    return LinkLaw(None, where(RUNNING, running, balance), states=states, limits=() if breaker else (stuck,))
