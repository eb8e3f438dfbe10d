"""Pumps and valves that cannot do their duty, so that only the leaks of shut links would set the heads.

A constant-power pump with nowhere to send its water stops. A valve that alone feeds a fixed demand has no say
in its flow, and stands open.
"""

from collections.abc import Callable, Mapping

from analog2spice.system.laws.law import Context
from analog2spice.system.network.supply import CutOff, cut_off_by_valves, depends_on, shut_in_pumps
from analog2spice.system.system import System
from analog2spice.wording import listed

# A system to the heads and flows of its steady state, keyed "head:NODE" and "flow:LINK".
Solver = Callable[[System], Mapping[str, float]]

# A flow within this share of an FCV's setting differs from it only by the solver's rounding.
_ROUNDING = 1e-6
_NO_OTHER_WAY = {
    "psv": "the demand beyond it has no other supply",
    "prv": "the inflow before it has no other way out",
}


def with_forced_states(system: System, solve: Solver) -> System:
    """The system with such pumps stopped and such valves opened.

    It is solved only where the layout leaves the answer to the states that the valves take.
    """
    context = system.context()
    reducing, sustaining, limiting = (_regulators(system, kind) for kind in ("prv", "psv", "fcv"))
    if system.analysis.switches_links:
        # Any link may open later, so only the layout can force a state.
        forced = _sole_supplies(system, context, sustaining)
        return _opened(system, forced) if forced else system
    if system.drivers and not system.is_steady:
        return system  # A controller may open the way later.
    regulators = reducing | sustaining | limiting
    if shut_in_pumps(system, context, regulators):
        if stopped := shut_in_pumps(system, context, ()):
            return with_forced_states(_stopped(system, stopped), solve)
    elif not depends_on(system, context, sustaining | limiting, reducing | limiting):
        return system
    values: Mapping[str, float] = {}
    try:
        status = system.statuses(values := solve(system), context)
        refusal = cut_off_by_valves(system, context, status, values)
    except CutOff as error:
        refusal = error
    if refusal:
        # One valve at a time: once it feeds the zone, the others can regulate again.
        return with_forced_states(_opened(system, [_first_to_open(system, context, refusal, values)]), solve)
    if stopped := shut_in_pumps(system, context, {n for n in regulators if status[n] == "closed"}):
        return with_forced_states(_stopped(system, stopped), solve)
    return system


def _regulators(system: System, kind: str) -> set[str]:
    valves = system.valve.items()
    return {name for name, valve in valves if valve.type == kind and valve.regulates and not valve.closed}


def _sole_supplies(system: System, context: Context, valves: set[str]) -> list[str]:
    """Those of EPANET's valves that are the only way to some junctions, none of which has an outlet."""
    if not (candidates := sorted(name for name in valves if system.valve[name].as_epanet)):
        return []
    graph = system.graph.at_any_time(context)
    fed = graph.downstream(system.sources) & system.junction.keys()
    zones = ((name, fed - graph.without([name]).downstream(system.sources)) for name in candidates)
    return [name for name, zone in zones if zone and not any(system.junction[at].has_outlets for at in zone)]


def _first_to_open(system: System, context: Context, refusal: CutOff, values: Mapping[str, float]) -> str:
    """The valve that would first give way to the cut-off demand. Raises the refusal if none would."""
    heads = refusal.heads
    spare_heads = {}
    for name in refusal.barriers:
        if (valve := system.valve.get(name)) and valve.setting and not valve.closed:
            setting, flow = valve.setting.at(0), values.get(f"flow:{name}")
            if valve.type == "fcv" and flow is not None and abs(flow - setting) <= _ROUNDING * setting:
                # It passes its setting at any opening. The one with least head to spare is the open one.
                spare_heads[name] = heads[valve.to] - heads[valve.from_]
            elif valve.sensed and valve.as_epanet and heads[valve.from_] > heads[valve.to]:
                surplus = heads[valve.sensed] - context.elevations[valve.sensed] - setting
                spare_heads[name] = surplus if valve.type == "psv" else -surplus
    if not spare_heads:
        raise refusal
    return max(spare_heads, key=lambda name: spare_heads[name])


def _stopped(system: System, pumps: list[str]) -> System:
    note = (
        f"Constant-power pump {listed(pumps)} is shut in, and is taken as stopped: with no flow, "
        "its power would need a head without bound"
    )
    return system.adjusted({f"pump.{name}.closed": True for name in pumps}, note)


def _opened(system: System, valves: list[str]) -> System:
    """The valves are of one type. An FCV needs no warning, as it still passes its setting."""
    opened, kind = {f"valve.{name}.setting": None for name in valves}, system.valve[valves[0]].type
    if kind not in _NO_OTHER_WAY:
        return system.adjusted(opened)
    note = (
        f"{kind.upper()} {listed(valves)} cannot regulate, as {_NO_OTHER_WAY[kind]}. It is taken as wide "
        "open; whenever a real one would throttle, less water would pass"
    )
    return system.adjusted(opened, note)
