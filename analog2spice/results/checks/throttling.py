"""Tanks that pass water while they stand at a limit. The circuit throttles them, where EPANET cycles."""

from collections.abc import Iterator

import numpy as np

from analog2spice.results.reading.energy import total
from analog2spice.results.reading.traces import Traces
from analog2spice.system.elements.tank import AT_LIMIT
from analog2spice.system.laws.evaluation import Flags
from analog2spice.system.model import Model
from analog2spice.system.period.status import TRICKLE
from analog2spice.wording import listed

# A pump's energy is unreliable if it runs beside a throttled tank for this share of its running time.
_TELLING = 0.01
# In seconds: longer than any tank stands at its limit on the way to a switch.
_LASTING = 60.0
# What a rule may watch that swings as a tank's links shut and open.
_SWINGING = "status:", "flow:", "inflow:", "fill_time:", "drain_time:"


def throttled_tanks(model: Model, traces: Traces) -> dict[str, Flags]:
    """When each tank stands at a limit while water passes through it. One that never does is left out."""
    system, found = model.given, {}
    for name, tank in system.tank.items():
        level = traces.values[f"head:{name}"] - tank.elevation
        gap = np.minimum(level - (tank.min_level or 0.0), (tank.max_level or np.inf) - level)
        flowing = np.sum([_flows(model, traces, link) for link, _ in system.graph.inflows(name)], axis=0)
        if (passing := (gap < AT_LIMIT) & (flowing > 1)).any():
            found[name] = passing
    return found


def _misleading_rules(model: Model, traces: Traces) -> Iterator[str]:
    """EPANET's rules see the whole flow and none in turn, where the circuit's see the mean."""
    system = model.given
    actions = [(system.links[name], action) for name, each in system._actions.items() for action in each]
    watches = {each.watch for _, action in actions if action.as_epanet for each in action.conditions}
    sensitive = any(watch.startswith(_SWINGING) for watch in watches)
    sensitive |= any(action.needs and system.tank.keys() & link.ends for link, action in actions)
    if sensitive and (tanks := [name for name, _ in _held_back(model, traces)]):
        yield (
            f"Rules may act otherwise than in EPANET while tank {listed(tanks)} is full or empty and passes "
            "water. Here its links throttle, whereas EPANET shuts and opens them in turn, so that its flows "
            "and statuses change at every step"
        )


def _held_back(model: Model, traces: Traces) -> Iterator[tuple[str, Flags]]:
    """The tanks that throttle their links for longer than a link takes to switch, and when."""
    for name, passing in throttled_tanks(model, traces).items():
        tank = model.given.tank[name]
        level = traces.values[f"head:{name}"] - tank.elevation
        # A tank that overflows holds nothing back at its top.
        held = passing & (level < (tank.min_level or 0.0) + AT_LIMIT) if tank.overflow else passing
        if total(traces.time, held) > _LASTING:
            yield name, held


def throttling_alerts(model: Model, traces: Traces) -> Iterator[str]:
    yield from _misleading_energy(model, traces)
    yield from _misleading_rules(model, traces)


def _misleading_energy(model: Model, traces: Traces) -> Iterator[str]:
    """Warn where this makes the energy of an EPANET pump differ from EPANET's own figure."""
    runs = {name: _flows(model, traces, name) for name, pump in model.given.pump.items() if pump.as_epanet}

    tanks = []
    for name, held in _held_back(model, traces) if runs else ():
        if any(total(traces.time, on & held) > _TELLING * total(traces.time, on) for on in runs.values()):
            tanks.append(name)
    if tanks:
        yield (
            f"The energy of pumps may differ from EPANET's, because tank {listed(tanks)} passes water "
            "while it is full or empty. Here its links throttle, whereas EPANET shuts and opens them in turn"
        )


def _flows(model: Model, traces: Traces, link: str) -> Flags:
    return np.asarray(np.abs(traces.values[f"flow:{link}"]) > TRICKLE * model.context.typical_flow)
