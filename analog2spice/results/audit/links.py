"""Water passes no closed link, runs back through no check valve, and gains head only in a pump."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from analog2spice.results.audit.evidence import Array, Evidence, Finding, Flags, along
from analog2spice.system.elements.check_valve import CheckValve
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.elements.pump import Pump
from analog2spice.system.elements.valve import Valve
from analog2spice.system.schedule import Schedule
from analog2spice.system.signals import outlet_key

# An opening or a relative speed below this is rounding.
_NOTHING = 1e-9
# In m³/s for each √m of head: what EPANET's own shut PCV passes, with its resistance of 1e8 ft/cfs².
_SHUT_PCV = 5.2e-6
# The error of a rate of change that is taken from three points, as a share of it.
RATE_ERROR = 0.05


def backflows(seen: Evidence) -> Iterator[Finding]:
    links = seen.system.links
    one_way = {n: held for n, link in links.items() if (held := _one_way(seen, n, link)) is not None}
    names = list(one_way)
    flow, drop = flows_and_drops(seen, names)
    allowed = seen.flow_error(drop)
    for row, name in enumerate(names):
        if isinstance(link := links[name], CheckValve) and link.reverse_resistance:
            allowed[row] += abs(drop[row]) / link.reverse_resistance
        allowed[row, ~one_way[name]] = math.inf
    for row, at in seen.onsets(-flow > allowed):
        text = f"{-flow[row, at]:.3g} m3/s flows backwards through {_called(seen, names[row])}"
        yield seen.finding(at, f"{text}, which passes water only forwards")
    for name, tank in seen.system.tank.items():
        if tank.one_way:
            taken, pressure = seen[outlet_key(name, "feed")], seen[f"head:{name}"] - tank.elevation
            for _, at in seen.onsets(taken > seen.flow_error(pressure)):
                yield seen.finding(at, f"{taken[at]:.3g} m3/s flows back into feed tank {name!r}")


def _one_way(seen: Evidence, name: str, link: Link) -> Flags | None:
    """The moments at which a link holds back reverse flow; None if it never need."""
    if isinstance(link, Pipe):
        holds, always = link.check_valve, True
    elif isinstance(link, Pump):
        holds, always = link.check_valve or link.power is not None, True
    elif isinstance(link, CheckValve):
        # A disc that slams lets water back until it seats.
        holds, always = True, not link.slam
    elif isinstance(link, Valve) and link.type in ("prv", "psv") and link.setting:
        # One that a control may fix open is a plain valve.
        actions = seen.actions.get(name, ())
        holds = all(action.get("closed") is True or action.get("setting") is not None for action in actions)
        always = _keeps_regulating(seen, name, link)
    else:
        return None
    if not holds or seen.is_switched(name, "check_valve", "power", "reverse_resistance", "slam", "type"):
        return None
    return np.asarray(always | ((seen.time == 0) & seen.steady_start))


def _keeps_regulating(seen: Evidence, name: str, valve: Valve) -> bool:
    """Otherwise it keeps the opening of its steady state, through which water passes either way."""
    if seen.analysis.switches_links:
        moved = seen.is_driven("valve", name, "opening") or seen.is_switched(name, "opening")
        return not moved and type(valve.opening) is Schedule and valve.opening.is_constant
    has_points = type(valve.setting) is Schedule and not valve.setting.is_plain_number
    return has_points or seen.is_driven("valve", name, "setting") or not valve.opening.at(0)


def closed_flows(seen: Evidence) -> Iterator[Finding]:
    links = seen.system.links
    names = [n for n, link in links.items() if link.closed or n in seen.actions or link.kind != "pipe"]
    flow, drop = flows_and_drops(seen, names)
    allowed = seen.flow_error(drop)
    for row, name in enumerate(names):
        if getattr(links[name], "type", None) == "pcv":
            allowed[row] += _SHUT_PCV * np.sqrt(abs(drop[row]))
        allowed[row, ~_shut(seen, name, links[name])] = math.inf
    for row, at in seen.onsets(abs(flow) > allowed):
        text = f"{abs(flow[row, at]):.3g} m3/s flows through {_called(seen, names[row])}, which is closed"
        yield seen.finding(at, text)


def _shut(seen: Evidence, name: str, link: Link) -> Flags:
    shut = seen.status_is(name, closed=True)
    keys = ["speed"] if isinstance(link, Pump) and link.as_epanet and not link.motor else []
    if isinstance(link, Valve):
        keys = [] if seen.is_switched(name, "opening") else ["opening"]
        keys += ["setting"] if link.type == "pcv" and link.setting and name not in seen.actions else []
    for key in keys:
        shut |= abs(seen.key(link.kind, name, key)) < _NOTHING
    return shut


def head_gains(seen: Evidence) -> Iterator[Finding]:
    """Head may rise along the flow only by what a column's slowing down gives up."""
    system = seen.system
    names = [*system.pipe, *system.check_valve]
    names += [name for name in system.valve if not seen.is_switched(name, "type", "curve")]
    flow, drop = flows_and_drops(seen, names)
    loss, allowed = drop.copy(), seen.head_error(drop)
    for row, (name, pipe) in enumerate(system.pipe.items() if seen.transient else ()):
        if not pipe.rigid and (pipe.wave_speed or pipe.wall_thickness or system.simulation.wave_speed):
            # While waves run, the heads at its ends say nothing of its loss.
            allowed[row, int(seen.steady_start) :] = math.inf
            continue
        inertance = sum(length / (math.pi / 4 * bore**2) for length, bore, _ in pipe.stretches)
        rate, rate_error = inertance / system.fluid.gravity * np.array(seen.rate(f"flow:{name}"))
        loss[row] -= rate
        allowed[row] += rate_error + RATE_ERROR * abs(rate)
    for row in range(len(system.pipe) + len(system.check_valve), len(names)):
        allowed[row] += _own_gain(seen, names[row], system.valve[names[row]], flow[row])
    gain = -np.sign(flow) * loss
    for row, at in seen.onsets((gain > allowed) & (abs(flow) > seen.flow_error(drop))):
        text = f"the water gains {gain[row, at]:.3g} m of head in {_called(seen, names[row])}"
        yield seen.finding(at, f"{text}, which can only lose head")


def _own_gain(seen: Evidence, name: str, valve: Valve, flow: Array) -> Array | float:
    """As in EPANET, a PBV keeps its drop against the flow too, and a GPV's curve may run below zero."""
    if valve.type == "pbv" and (valve.setting or f"setting:{name}" in seen):
        return abs(seen.key("valve", name, "setting"))
    return np.maximum(-along(valve.curve, abs(flow)), 0) if valve.type == "gpv" and valve.curve else 0.0


def flows_and_drops(seen: Evidence, names: Sequence[str]) -> tuple[Array, Array]:
    links = [seen.system.links[name] for name in names]
    upper, lower = [f"head:{link.from_}" for link in links], [f"head:{link.to}" for link in links]
    return seen.rows([f"flow:{name}" for name in names]), seen.rows(upper) - seen.rows(lower)


def _called(seen: Evidence, name: str) -> str:
    return f"{seen.system.links[name].kind.replace('_', ' ')} {name!r}"
