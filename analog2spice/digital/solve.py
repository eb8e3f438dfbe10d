"""The digital solution of any system, by whichever method suits it."""

import math
from typing import get_args

import numpy as np

from analog2spice.digital import characteristics, rigid
from analog2spice.digital.network import Network
from analog2spice.digital.signals import signals
from analog2spice.digital.steady import steady_state
from analog2spice.digital.storage import PumpBoundary
from analog2spice.errors import InputError
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.system import System


def solve(
    system: System,
    *,
    step: float | None = None,
    sections: int | None = None,
    pumps: PumpBoundary = "implicit",
) -> dict[str, Array]:
    """Signals such as ``"head:NODE"`` in SI at the output times; of length 1 for a steady system.

    The options are those of the method of characteristics: its step in seconds, the sections of each
    pipe, and its pump boundary. A step or the explicit boundary puts a rigid system on even steps too.
    """
    if step is not None and not 0 < step < math.inf:
        raise InputError(f"step must be a time above zero, not {step!r}")
    if sections is not None and sections < 1:
        raise InputError(f"sections must be 1 or more, not {sections!r}")
    if pumps not in get_args(PumpBoundary):
        raise InputError(f"pumps must be 'implicit' or 'explicit', not {pumps!r}")
    network = Network(system)
    if system.is_steady:
        return signals(network, np.zeros(1), steady_state(network)[np.newaxis])
    if network.lines or step or pumps == "explicit":
        return characteristics.solve_network(network, step, sections, pumps)
    return rigid.solve_network(network)
