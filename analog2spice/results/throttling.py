"""Tanks that pass water while they stand at a limit. The circuit throttles them, where EPANET cycles."""

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from analog2spice.results.energy import accumulated
from analog2spice.results.traces import Traces
from analog2spice.system.elements.tank import AT_LIMIT
from analog2spice.system.model import Model
from analog2spice.system.period.conditions import TRICKLE
from analog2spice.wording import listed

# A pump's energy is in doubt if it runs beside a throttled tank for this share of its running time.
_TELLING = 0.01


def throttled_tanks(model: Model, traces: Traces) -> dict[str, NDArray[np.bool_]]:
    """When each tank stands at a limit while water passes through it. One that never does is left out."""
    system, found = model.given, {}
    for name, tank in system.tank.items():
        level = traces.values[f"head:{name}"] - tank.elevation
        gap = np.minimum(level - (tank.min_level or 0.0), (tank.max_level or np.inf) - level)
        links = (link for link, each in system.links.items() if name in (each.from_, each.to))
        flowing = np.sum([_flows(model, traces, link) for link in links], axis=0)
        if (passing := (gap < AT_LIMIT) & (flowing > 1)).any():
            found[name] = passing
    return found


def throttling_alerts(model: Model, traces: Traces) -> Iterator[str]:
    """Warn where this makes the energy of an EPANET pump differ from EPANET's own figure."""
    runs = {name: _flows(model, traces, name) for name, pump in model.given.pump.items() if pump.as_epanet}

    def seconds(when: NDArray[np.bool_]) -> float:
        return float(accumulated(traces.time, when.astype(float))[-1])

    tanks = []
    for name, passing in throttled_tanks(model, traces).items() if runs else ():
        tank = model.given.tank[name]
        level = traces.values[f"head:{name}"] - tank.elevation
        # A tank that overflows holds nothing back at its top.
        held = passing & (level < (tank.min_level or 0.0) + AT_LIMIT) if tank.overflow else passing
        if any(seconds(running & held) > _TELLING * seconds(running) for running in runs.values()):
            tanks.append(name)
    if tanks:
        yield (
            f"The energy of pumps may differ from EPANET's, because tank {listed(tanks)} passes water "
            "while it is full or empty. Here its links throttle, whereas EPANET shuts and opens them in turn"
        )


def _flows(model: Model, traces: Traces, link: str) -> NDArray[np.bool_]:
    return np.asarray(np.abs(traces.values[f"flow:{link}"]) > TRICKLE * model.context.typical_flow)
