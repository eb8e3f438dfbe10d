"""The share of its full flow coefficient that a valve has at each opening."""

import math
from collections.abc import Callable
from typing import Any

from analog2spice.system.fields import Points, read_curve
from analog2spice.system.laws.expressions import Expr, exp, minimum, shape, table
from analog2spice.system.tables import plain_key
from analog2spice.system.units.parsing import unit_factor

# Cd·A in m², for each unit of a coefficient that is measured with water of 1,000 kg/m³.
AREA_PER_KV: float = unit_factor("m3/h", "flow") * (1000 / 2 / unit_factor("bar", "pressure")) ** 0.5
AREA_PER_CV: float = unit_factor("gpm", "flow") * (1000 / 2 / unit_factor("psi", "pressure")) ** 0.5

# The usual ratio of an equal-percentage valve's largest to its smallest flow coefficient.
_RANGEABILITY = 50
# An equal-percentage plug would never shut, so it meets its seat over this last part of its stroke.
_SEATING = 0.05
# A point at every 5 % of the stroke, as in makers' tables.
_STEPS = 20


def _overlap(offset: float) -> float:
    """The share of a circle that an equal one covers, with their centres `offset` diameters apart."""
    return 2 / math.pi * (math.acos(offset) - offset * math.sqrt(1 - offset**2))


def _from_geometry(port: Callable[[float], float], open_loss: float, throats: int = 1) -> Points:
    """At each throat the jet contracts by Weisbach's 0.63 + 0.37·port³, and loses its excess speed (Borda).

    `port` gives the open share of the bore, and `open_loss` is in velocity heads.
    """
    points = [(0.0, 0.0)]
    for step in range(1, _STEPS + 1):
        area = port(step / _STEPS)
        loss = open_loss + throats * (1 / (area * (0.63 + 0.37 * area**3)) - 1) ** 2
        points.append((step / _STEPS, float(f"{math.sqrt(open_loss / loss):.3g}")))
    return tuple(points)


TYPICAL = {
    "butterfly": _from_geometry(lambda opening: 1 - math.cos(opening * math.pi / 2), open_loss=0.4),
    "gate": _from_geometry(lambda opening: 1 - _overlap(opening), open_loss=0.2),
    "ball": _from_geometry(lambda opening: _overlap(1 - opening), open_loss=0.1, throats=2),
}
NAMES = ("linear", "equal_percentage", *TYPICAL)


def read_characteristic(value: Any) -> str | Points:
    if isinstance(value, str):
        if plain_key(value) not in NAMES:
            raise ValueError(f"expected {', '.join(NAMES)} or [opening, share] pairs, not {value[:40]!r}")
        return plain_key(value)
    points = read_curve(value, "number", "number", "opening, share of kv", "not negative")
    if (largest := max(map(max, points))) > 1:
        raise ValueError(
            f"openings and shares of the full coefficient are fractions from 0 to 1, not {largest:g}; "
            'for a percentage write "50 %"'
        )
    if points[0][0] == 0 and points[0][1]:
        raise ValueError("a valve is shut at opening 0, so the share there must be 0")
    return points


def share_of_coefficient(characteristic: str | Points, opening: Expr) -> Expr:
    if characteristic == "linear":
        return opening
    if characteristic == "equal_percentage":
        return shape(lambda x: exp(math.log(_RANGEABILITY) * (x - 1)) * minimum(x / _SEATING, 1), opening)
    points = dict(TYPICAL[characteristic] if isinstance(characteristic, str) else characteristic)
    return table(opening, sorted(({0.0: 0.0, 1.0: 1.0} | points).items()))
