"""Pump characteristics: head and torque from flow and relative speed."""

from collections.abc import Callable
from dataclasses import dataclass

from analog2spice.system.fields import NotNegative, Number, Points, Positive
from analog2spice.system.laws.expressions import (
    Expr,
    as_expr,
    clip,
    maximum,
    named,
    parameter,
    power,
    shape,
    signed_square,
    table,
)
from analog2spice.system.laws.formulas import called, ln
from analog2spice.system.laws.law import DROP, FLOW, Context, Limit
from analog2spice.system.tables import Table

# The affinity laws divide by the speed; below this share of rated speed a pump does nothing anyway.
_CREEP = 1e-3


@dataclass(frozen=True)
class Characteristic:
    """Head in m, and power per unit weight at rated shaft speed (torque·ω_rated/ρg) in m⁴/s."""

    head: Expr
    duty: Expr | None
    limits: tuple[Limit, ...] = ()


class Euler(Table):
    """The constants of H = n(an + bq) − c·q|q| and torque = q(an + bq) + d·n|n|, in rated units."""

    a: Positive
    b: Number
    c: NotNegative
    d: NotNegative

    def characteristic(self, speed: Expr, rated_flow: float, rated_head: float) -> Characteristic:
        """Valid in all four quadrants ("Hydraulics by Analog", 1959)."""
        a, b, c, d = (parameter(f"euler_{key}", getattr(self, key)) for key in "abcd")
        flow_unit, head_unit = parameter("rated_flow", rated_flow), parameter("rated_head", rated_head)
        flow = FLOW / flow_unit
        whirl = named("whirl", a * speed + b * flow)
        return Characteristic(
            head_unit * (speed * whirl - c * signed_square(flow)),
            flow_unit * head_unit * (flow * whirl + d * signed_square(speed)),
        )


def power_fit(curve: Points) -> tuple[float, float, float]:
    """Shut-off head, the flow at zero head, and c in H = shut-off·(1 − (Q/that flow)^c), as in EPANET.

    One point stands for three: shut-off at 4/3 of its head, and zero head at twice its flow.
    """
    if len(curve) == 1:
        ((flow, head),) = curve
        curve = (0.0, 1.33334 * head), (flow, head), (2 * flow, 0.0)
    if (
        len(curve) != 3
        or curve[0][0]
        or not curve[0][1] > max(curve[1][1], 0) > curve[2][1]
        or not curve[1][0]
    ):
        raise ValueError("a power fit needs one point above zero, or three whose head falls from zero flow")
    (_, shut_off), (q1, h1), (q2, h2) = curve
    exponent = called("curve_exponent", ln((shut_off - h2) / (shut_off - h1)) / ln(q2 / q1))
    if not 0.02 < exponent <= 20:
        raise ValueError(f"the three points of curve give a power of {exponent:.3g}; check them")
    return shut_off, q1 * (shut_off / (shut_off - h1)) ** (1 / exponent), exponent


def _head_curve(curve: Points, fitted: bool) -> tuple[Callable[[Expr], Expr], float]:
    """Head against flow at rated speed, and the largest flow for which that holds."""
    if not fitted:
        return lambda flow: table(flow, curve), curve[-1][0]
    shut_off, run_out, exponent = power_fit(curve)

    def head(flow: Expr) -> Expr:
        share = flow / parameter("run_out_flow", run_out)
        droop = power(share, parameter("curve_exponent", exponent))
        if exponent < 1:  # Its slope would be infinite at zero flow.
            droop = share * power(
                share * share + (1e-7 * min(curve[-1][0] / run_out, 1)) ** 2, (exponent - 1) / 2
            )
        elif exponent > 2.1:  # A trial flow far off the curve would overflow, so it ends in tangents.
            within = clip(share, -2, 2)
            droop = power(within, parameter("curve_exponent", exponent)) + exponent * 2 ** (exponent - 1) * (
                share - within
            )
        return parameter("shut_off_head", shut_off) * (1 - droop)

    return lambda flow: shape(head, flow), max(run_out, curve[-1][0])


def constant_power(speed: Expr, watts: float, context: Context) -> Expr:
    """The balance of a pump with head·flow·ρg = watts·n³, written so that both stay positive."""
    product = parameter("power", watts) / parameter("weight", context.fluid.weight) * (speed * speed * speed)
    flow = context.shut
    return 0.5 * (
        flow - DROP - power((flow + DROP) * (flow + DROP) + 4 * context.as_head(product) + 1e-20, 0.5)
    )


def from_curves(speed: Expr, curve: Points, fitted: bool, efficiency: Points | None) -> Characteristic:
    """The affinity laws, H = n²·H(Q/n) and η = η(Q/n), on a power fit or on straight lines between points."""
    head_at, last = _head_curve(curve, fitted)
    similar_flow = named("similar_flow", FLOW / maximum(speed, _CREEP), "flow")
    squared = named("speed_squared", maximum(speed * speed, _CREEP**2) if fitted else speed * speed)
    limits = [
        Limit(
            1.001 * last * maximum(speed, _CREEP) + 1e-4 * last - FLOW,
            f"runs beyond the last point of its curve ({last:.4g} m3/s at rated speed), "
            "which was extended; add points, or use a four-quadrant characteristic",
        ),
        Limit(
            maximum(speed - 0.01, 0.01 - FLOW / last),
            "passes water while at rest, and a curve says little of that loss; use euler or suter",
        ),
        Limit(
            FLOW + 0.01 * last,
            "is driven backwards, which its curve does not describe; "
            "set check_valve = true, or use a four-quadrant characteristic (euler or suter)",
            fatal=True,
        ),
    ]
    head = squared * head_at(similar_flow)
    if efficiency is None:
        return Characteristic(head, None, tuple(limits))
    # Efficiency falls to zero at shut-off while Q/η stays finite, so the curve starts at the origin.
    points = efficiency if efficiency[0][0] == 0 else ((0.0, 0.0), *efficiency)
    working = [flow for flow, value in points if flow > 0 and value > 0]

    def duty(flow: Expr) -> Expr:
        within = clip(flow, 1e-3 * working[0], as_expr(last))
        return within * head_at(within) / table(clip(flow, 1e-3 * working[0], working[-1]), points)

    return Characteristic(head, squared * shape(duty, similar_flow), tuple(limits))


def check_curve(curve: Points, fitted: bool) -> None:
    if fitted:
        power_fit(curve)
    elif curve[-1][1] >= max(head for _, head in curve):
        raise ValueError("the head in curve must fall towards its last point")


def check_efficiency(efficiency: Points) -> None:
    if (best := max(value for _, value in efficiency)) > 1:
        raise ValueError(f'efficiency is a fraction from 0 to 1, not {best:g}; for a percentage write "80 %"')


def check_torque_efficiency(efficiency: Points) -> None:
    """The torque is divided by it."""
    running = [value for flow, value in efficiency if flow > 0]
    if not running or running[0] == 0 or 0 in running[:-1]:
        raise ValueError("efficiency must be above zero between shut-off and its last point")
