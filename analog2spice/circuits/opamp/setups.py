"""The ways in which a computer may be set up. The first that runs and is in balance is kept."""

from typing import NamedTuple

from analog2spice.circuits.opamp.machines import Machine
from analog2spice.system.model import Model
from analog2spice.system.network.elastic import ElasticPipes

# Up to this size, a computer is first tried with every product and rectifier as a unit of its own.
_FEW_LINKS = 8
# In time steps. The longest makes any start the computer's own steady state, but may not converge.
_BRIEF, _LONGER, _LONGEST = 1.0, 100.0, 1e5
# A loop that loses almost no head takes this many seconds to settle.
_LONG_SETTLING = 1e6


class Setup(NamedTuple):
    # Whether chains of units are replaced by function generators.
    fused: bool
    # Otherwise the integrators start from the direct circuit's steady state.
    from_rest: bool = False
    # The time steps for which they may settle before time zero.
    presettling: float = 0.0
    # The seconds for which a steady problem is left to settle.
    settling_time: float = 100.0


def setups(model: Model, machine: Machine) -> list[Setup]:
    """The plainest first."""
    steady = model.system.is_steady
    if machine.is_real:
        return [Setup(fused=False, from_rest=steady)]
    if steady:
        ways = [Setup(fused=True, from_rest=True)]
        ways += [Setup(fused=True, from_rest=rest, settling_time=_LONG_SETTLING) for rest in (True, False)]
    elif any(law.loss is None for law in model.flow_laws):
        # An amplifier's finite gain moves the steady state a little, and rigid pipes are slow to follow.
        return [Setup(fused=True, presettling=presettling) for presettling in (_LONGER, _LONGEST, _BRIEF)]
    else:
        ways = [Setup(fused=True, presettling=presettling) for presettling in (_BRIEF, _LONGER, _LONGEST)]
    # An elastic pipe is many loops, each with a friction of its own.
    few = len(model.links) <= _FEW_LINKS and not ElasticPipes(model.system, model.context).stretches
    return [ways[0]._replace(fused=False), *ways] if few else ways
