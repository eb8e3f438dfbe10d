"""The steady state, by Newton's method on heads, flows and states together."""

import numpy as np

from analog2spice.digital.assembly import Assembly
from analog2spice.digital.network import Network
from analog2spice.errors import SimulationError
from analog2spice.system.laws.evaluation import Array

# As a share of the typical sizes. Every transient starts from this state, and must not drift from it.
_TOLERANCE = 1e-10
# Where the direct attempt fails, shut valves first leak this much, which rounds off their corners.
_LEAKS = (1e-1, 1e-2, 1e-3, 1e-5)


@np.errstate(all="ignore")
def steady_state(network: Network) -> Array:
    """The value of each of the network's unknowns."""
    assembly = Assembly(network, running=False)
    if _converges(assembly, network.guesses):
        return assembly.unknowns
    guesses = network.guesses
    for leak in _LEAKS:
        leaky = Assembly(Network(network.model.given, leak), running=False)
        if _converges(leaky, guesses):
            guesses = leaky.unknowns
    if _converges(assembly, guesses):
        return assembly.unknowns
    raise SimulationError(
        f"the digital solver found no steady state, and is furthest from one at {assembly.worst_element()}; "
        "check that every demand can be supplied and that something limits every flow"
    )


def _converges(assembly: Assembly, guesses: Array) -> bool:
    assembly.unknowns[:] = guesses
    return assembly.converges(_TOLERANCE)
