"""Head loss in a uniform pipe, in metres, as an expression in the flow in m³/s."""

import math
from collections.abc import Callable

from analog2spice.system.fields import Points
from analog2spice.system.laws.expressions import (
    Expr,
    clip,
    exp,
    log,
    maximum,
    minimum,
    parameter,
    power,
    shape,
    signed_square,
    table,
    where,
)
from analog2spice.system.laws.formulas import called, ln
from analog2spice.system.units.quantities import FOOT

# EPANET's 4.727, which holds for feet and cubic feet per second.
_HAZEN_WILLIAMS = 4.727 * FOOT ** (4.871 - 3 * 1.852)
EPANET_GRAVITY = 32.2 * FOOT
# The Reynolds numbers between which flow is in transition, as in EPANET.
LAMINAR_UP_TO, TURBULENT_FROM = 2000.0, 4000.0


def area(diameter: float) -> float:
    return math.pi / 4 * diameter**2


def velocity_head(diameter: float, gravity: float) -> float:
    """V²/2g per unit of flow squared."""
    return 1 / (2 * gravity * area(diameter) ** 2)


def epanet_velocity_head(diameter: float) -> float:
    """The same with EPANET's rounded constant, which is for feet."""
    return 0.02517 / FOOT / diameter**4


def quadratic(flow: Expr, resistance: float, reverse: float | None = None, tag: str = "") -> Expr:
    """resistance·Q·|Q|, with another resistance for reverse flow where one is given."""
    forward = parameter(f"resistance{tag}", resistance)
    if reverse is None:
        return forward * signed_square(flow)
    backward = parameter(f"reverse_resistance{tag}", reverse)
    return (forward * maximum(flow, 0) + backward * minimum(flow, 0)) * abs(flow)


def manning_resistance(n: float, length: float, diameter: float) -> float:
    """Manning's formula for a full pipe: loss = L·(n·V)² / (D/4)^(4/3)."""
    resistance: float = length * (n / area(diameter)) ** 2 / (diameter / 4) ** (4 / 3)
    return resistance


def epanet_manning_resistance(n: float, length: float, diameter: float) -> float:
    """The same with EPANET's 1.49 and 1.333, which are for feet."""
    in_feet: float = (n / (1.49 * area(diameter / FOOT))) ** 2 * (diameter / FOOT / 4) ** -1.333
    return in_feet * length / FOOT**6


def hazen_williams(flow: Expr, c: float, length: float, diameter: float, tag: str = "") -> Expr:
    """10.667·L·Q^1.852 / (C^1.852·D^4.871), EPANET's form. For water in turbulent flow."""
    resistance = _HAZEN_WILLIAMS * length / (c**1.852 * diameter**4.871)
    return parameter(f"resistance{tag}", resistance) * power(flow, 1.852)


def colebrook(reynolds: Expr, relative_roughness: Expr) -> Expr:
    """f·Re: 64 up to Re = 2000, Colebrook's from 4000, and a straight blend of the two between.

    Swamee and Jain's estimate, put three times through Colebrook's equation, is within 0.01 % in f.
    """
    turbulent, wall = maximum(reynolds, TURBULENT_FROM), relative_roughness / 3.7
    per_log = 2 / math.log(10)
    logarithm = log(wall + 5.74 * power(turbulent, -0.9))
    for _ in range(3):
        logarithm = log(wall - 2.51 * per_log * logarithm / turbulent)
    share = clip((reynolds - LAMINAR_UP_TO) / (TURBULENT_FROM - LAMINAR_UP_TO), 0, 1)
    return 64 + share * (reynolds * power(-per_log * logarithm, -2) - 64)


def swamee_jain(reynolds: Expr, relative_roughness: float, tag: str = "") -> Expr:
    """f·Re as EPANET has it: 64 up to Re = 2000, Swamee and Jain's from 4000, and Dunlop's cubic between."""
    wall = called(f"roughness_term{tag}", relative_roughness / 3.7)
    inner = wall + 5.74 / TURBULENT_FROM**0.9
    inverse_root = called(f"inverse_root{tag}", -2 / math.log(10) * ln(inner))
    at_4000 = inverse_root**-2
    slope = 3.6 / math.log(10) * 5.74 / TURBULENT_FROM**0.9 / (inner * inverse_root)
    bend = called(f"bend{tag}", (2 - slope) * at_4000)
    cubic = (
        7 * at_4000 - bend,
        0.128 - 17 * at_4000 + 2.5 * bend,
        -0.128 + 13 * at_4000 - 2 * bend,
        0.032 - 3 * at_4000 + 0.5 * bend,
    )
    c0, c1, c2, c3 = (parameter(f"cubic{n}{tag}", c / LAMINAR_UP_TO**n) for n, c in enumerate(cubic))
    between = c0 + reynolds * (c1 + reynolds * (c2 + reynolds * c3))
    rough = parameter(f"roughness_term{tag}", wall) + 5.74 * power(maximum(reynolds, 1), -0.9)
    turbulent = (math.log(10) / 2) ** 2 * power(-log(rough) if inner < 1 else abs(log(rough)), -2)
    factor = where(reynolds - TURBULENT_FROM, turbulent, between)
    return where(reynolds - LAMINAR_UP_TO, reynolds * factor, 64)


def charted(reynolds: Expr, points: Points) -> Expr:
    """f·Re from [Re, f] points, joined as on a Moody chart: straight on logarithmic axes.

    Beyond the ends f is held, until at low Re it meets the laminar line.
    """
    lowest, highest = points[0][0], points[-1][0]
    logarithms = [(math.log(re), math.log(f)) for re, f in points]
    factor = exp(table(log(clip(reynolds, lowest, highest)), logarithms))
    return maximum(reynolds * factor, min(64.0, *(re * f for re, f in points)))


def darcy_weisbach(
    flow: Expr,
    factor_times_reynolds: Callable[[Expr], Expr],
    length: float,
    diameter: float,
    viscosity: float,
    gravity: float,
    tag: str = "",
) -> Expr:
    """f·(L/D)·V²/2g, written with f·Re so that it stays finite at zero flow."""
    reynolds_per_flow = diameter / (area(diameter) * viscosity)
    viscous = length / diameter * velocity_head(diameter, gravity) / reynolds_per_flow
    per_flow = parameter(f"reynolds_per_flow{tag}", reynolds_per_flow)
    return parameter(f"viscous_resistance{tag}", viscous) * shape(
        lambda q: q * factor_times_reynolds(per_flow * abs(q)), flow
    )
