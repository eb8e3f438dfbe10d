"""The named signals of a solution."""

import numpy as np

from analog2spice.digital.network import Network
from analog2spice.errors import SimulationError
from analog2spice.system.laws.evaluation import Array, evaluate

# As many as fill 800 MB.
MAX_SAMPLES = 100_000_000


def output_times(network: Network) -> Array:
    times = np.array(network.system.simulation.output_times())
    if len(times) * network.size > MAX_SAMPLES:
        raise SimulationError(
            f"the digital solver would keep {len(times) * network.size:.3g} values, and its limit is "
            f"{MAX_SAMPLES:.0e}; raise output_step or shorten duration"
        )
    return times


@np.errstate(all="ignore")
def signals(network: Network, times: Array, samples: Array) -> dict[str, Array]:
    """`samples` has a row for each time and a column for each unknown. A fatal limit refuses them."""
    found: dict[str, Array] = {}
    for part in network.parts:
        if part.element is None:
            continue
        values = {name: samples[:, slot] for name, slot in part.slots.items()}
        if part.reports:
            found[f"{part.reports}:{part.element}"] = values[part.reports].copy()
        values |= {"time": times, "running": (times > 0).astype(float)}
        for kind, expr in part.law.outputs.items():
            found[f"{kind}:{part.element}"] = evaluate(expr, values) + np.zeros(len(times))
        for limit in part.law.limits:
            if limit.fatal and (broken := evaluate(limit.margin, values) + np.zeros(len(times)) < 0).any():
                when = "" if network.context.steady else f"at {times[broken][0]:.6g} s, "
                owner = network.owners[part.slots["head" if "head" in values else "flow"]]
                raise SimulationError(f"in the digital solution, {when}{owner} {limit.message}")
    return found
