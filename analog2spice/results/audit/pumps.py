"""A running pump is on its own curve, at the speed that the results report."""

import math
from collections.abc import Iterator

import numpy as np

from analog2spice.results.audit.evidence import Array, Evidence, Finding, Flags, along
from analog2spice.results.audit.links import RATE_ERROR, flows_and_drops
from analog2spice.system.elements.pump import CHARACTERISTIC_KEYS, Pump

# Below this relative speed the affinity laws say nothing, and EPANET's pump is shutting below the next.
_CREEPING, _SHUTTING = 1e-3, 0.1
# A curve says nothing of flows beyond this many times its range, but that the head is lower still.
_FAR_BEYOND = 2.0
# Within this many metres of a limit, a tank may throttle the links that take it there.
_NEAR_LIMIT = 0.1


def pumps_off_curve(seen: Evidence) -> Iterator[Finding]:
    keys = (*CHARACTERISTIC_KEYS, "curve_fit", "check_valve", "rated_flow", "rated_head", "rated_speed")
    pumps = {name: pump for name, pump in seen.system.pump.items() if not seen.is_switched(name, *keys)}
    for (name, pump), flow, drop in zip(pumps.items(), *flows_and_drops(seen, list(pumps)), strict=True):
        reported = pump.rated_speed and f"speed:{name}" in seen
        speed = (
            seen[f"speed:{name}"] / (pump.rated_speed or 1) if reported else seen.key("pump", name, "speed")
        )
        lift, allowed, nudge = -drop, seen.head_error(drop), seen.flow_error(drop)
        if pump.flow_lag and seen.transient:
            inertance = pump.flow_lag * pump.typical_head / pump.typical_flow
            rate, rate_error = inertance * np.array(seen.rate(f"flow:{name}"))
            lift, allowed = lift + rate, allowed + rate_error + RATE_ERROR * abs(rate)
        # A steep curve is judged by how little the flow or the speed would have to change to meet it.
        flows = flow + nudge * np.array([[0], [-1], [1], [0], [0]])
        speeds = speed + seen.error * np.array([[0], [0], [0], [-1], [1]])
        heads = _head(pump, flows, speeds, seen.system.fluid.weight)
        allowed = allowed + abs(heads[3:] - heads[0]).max(axis=0, initial=0, where=np.isfinite(heads[3:]))
        # A check valve holds any head above the curve's, and a throttle takes any share of the curve's.
        seated = (flow < nudge) & bool(pump.check_valve or pump.power)
        takes, returns = _tanks_allow(seen, pump)
        high = (lift > heads[:3].max(axis=0) + allowed) & ~seated & (returns | (flow > nudge))
        low = (lift < heads[:3].min(axis=0) - allowed) & (takes | (flow < -nudge))
        if pump.curve:
            low &= flow < _FAR_BEYOND * _range(pump) * speed
        running = seen.status_is(name, closed=False) & (speed > _SHUTTING if pump.as_epanet else True)
        for _, at in seen.onsets((high | low) & running):
            yield seen.finding(
                at,
                f"pump {name!r} lifts {flow[at]:.3g} m3/s by {lift[at]:.4g} m, where its curve gives "
                f"{heads[0, at]:.4g} m at {100 * speed[at]:.3g} % of its rated speed",
            )


def _tanks_allow(seen: Evidence, pump: Pump) -> tuple[Flags, Flags]:
    """The moments at which no full or empty tank stands in the way of forward flow, and of reverse flow."""
    ways = np.ones((2, len(seen.time)), bool)
    for end, fills in ((pump.from_, 1), (pump.to, 0)):
        if (tank := seen.system.tank.get(end)) and not tank.one_way:
            # Any other run keeps to the end what a tank refuses at the start.
            level = seen[f"head:{end}"][slice(None if seen.analysis.fills_tanks else 1)] - tank.elevation
            ways[fills] &= level < (math.inf if tank.max_level is None else tank.max_level) - _NEAR_LIMIT
            ways[1 - fills] &= level > (tank.min_level or 0.0) + _NEAR_LIMIT
    return ways[0], ways[1]


def _head(pump: Pump, flow: Array, speed: Array, weight: float) -> Array:
    if pump.power:
        return np.where(flow > 0, pump.power * speed**3 / (weight * flow), math.inf)
    if pump.curve:
        speed = np.maximum(speed, _CREEPING)
        similar = np.minimum(flow / speed, _FAR_BEYOND * _range(pump))
        if not (fit := _power_fit(pump)):
            return speed**2 * along(pump.curve, similar)
        shut_off, run_out, exponent = fit
        return np.asarray(speed**2 * shut_off * (1 - np.sign(flow) * abs(similar / run_out) ** exponent))
    assert pump.rated_flow and pump.rated_head
    q = flow / pump.rated_flow
    if euler := pump.euler:
        return pump.rated_head * (speed * (euler.a * speed + euler.b * q) - euler.c * q * abs(q))
    angles, wh, _ = np.array(pump.suter_rows).T
    if angles[-1] - angles[0] > math.tau - 0.01:
        # A published table may differ from itself at 0 and 2π, and the mean is taken.
        angles, wh = angles[:-1], np.append((wh[0] + wh[-1]) / 2, wh[1:-1])
    share = np.interp(math.pi + np.arctan2(q, speed), angles, wh, period=math.tau)
    return np.asarray(pump.rated_head * (speed**2 + q**2) * share)


def _power_fit(pump: Pump) -> tuple[float, float, float] | None:
    """H₀, Q₀ and c of EPANET's H = H₀·(1 − (Q/Q₀)^c). None for straight lines between the points."""
    assert pump.curve
    if len(pump.curve) == 1:
        return 4 / 3 * pump.curve[0][1], 2 * pump.curve[0][0], 2.0
    if pump.curve_fit != "power":
        return None
    (_, shut_off), (q1, h1), (q2, h2) = pump.curve
    exponent = math.log((shut_off - h1) / (shut_off - h2), q1 / q2)
    return shut_off, q2 / (1 - h2 / shut_off) ** (1 / exponent), exponent


def _range(pump: Pump) -> float:
    assert pump.curve
    return fit[1] if (fit := _power_fit(pump)) else pump.curve[-1][0]
