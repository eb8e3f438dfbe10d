"""[ENERGY]: the efficiency of pumps, the prices of their energy, and the demand charge."""

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.conventions import Conventions
from analog2spice.readers.epanet.engine import Engine
from analog2spice.system.laws.efficiency import LEAST_EFFICIENCY
from analog2spice.system.overrides import Data

_Curve = list[tuple[float, float]]


def add_energy(engine: Engine, units: Conventions, data: Data, links: list[str]) -> list[str]:
    """Add the keys to `data`'s period and pumps, and return any warnings."""
    price, pattern, demand_charge, percent = (
        engine("getoption", code)
        for code in (codes.PRICE, codes.PRICE_PATTERN, codes.DEMAND_CHARGE, codes.EFFICIENCY)
    )
    period = data["period"]
    warnings: list[str] = []
    period["efficiency"] = min(percent / 100, 1.0)
    if price:
        period["price"] = units.patterned((price, pattern))
    if demand_charge:
        period["demand_charge"] = demand_charge
    for index, name in ((index, name) for index, name in enumerate(links, start=1) if name in data["pump"]):
        pump = data["pump"][name]
        own_price, own_pattern, curve = (
            engine("getlinkvalue", index, code)
            for code in (codes.PUMP_PRICE, codes.PUMP_PRICE_PATTERN, codes.EFFICIENCY_CURVE)
        )
        # A pump takes the global price and the global pattern each on its own.
        if own_price or (own_pattern and price):
            pump["price"] = units.patterned((own_price or price, own_pattern or pattern))
        if curve:
            points = [(flow * units.flow, share * 0.01) for flow, share in engine.curve(int(curve))]
            pump["efficiency"] = _efficiency_curve(points, units)
            warnings += _efficiency_warnings(name, [share for _, share in points])
        elif "curve" in pump:
            # A trip needs the torque, and so an efficiency of the pump's own.
            duties = units.curve(engine("getlinkvalue", index, codes.HEAD_CURVE), units.flow, units.length)
            pump["efficiency"] = [(duties[len(duties) // 2][0], period["efficiency"])]
    return warnings


def _efficiency_curve(points: _Curve, units: Conventions) -> _Curve:
    """The same line, cut off at zero flow and at efficiencies of 0 and 1.

    It has at least two points, as a single one would stand for an efficiency that speed does not change.
    """
    flows, shares = zip(*points, strict=True)
    corners = {
        q0 + (limit - e0) * (q1 - q0) / (e1 - e0)
        for (q0, e0), (q1, e1) in pairwise(points)
        for limit in (0.0, 1.0)
        if min(e0, e1) < limit < max(e0, e1)
    }
    kept = sorted({max(flow, 0.0) for flow in (*flows, *corners)})
    if len(kept) == 1:
        kept.append(2 * kept[0] or units.flow)
    return [(flow, float(np.clip(np.interp(flow, flows, shares), 0, 1))) for flow in kept]


def _efficiency_warnings(pump: str, shares: list[float]) -> Iterator[str]:
    if max(shares) <= LEAST_EFFICIENCY:
        yield (
            f"The efficiency of pump {pump!r} never exceeds 1 %, so it is taken as 1 %, as in EPANET; "
            "an efficiency curve is in per cent"
        )
    elif max(shares) > 1 or min(shares) < 0:
        yield f"The efficiency curve of pump {pump!r} goes beyond 0 to 100 %, and was cut off there"
