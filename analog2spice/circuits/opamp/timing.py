"""Time scaling: how many machine seconds stand for one real second."""

import math
from collections.abc import Mapping

from analog2spice.circuits.opamp.blocks import Block
from analog2spice.circuits.opamp.machines import Machine
from analog2spice.rounding import power_of_ten
from analog2spice.system.settings import Simulation
from analog2spice.system.tables import KeyProblem


def choose_time_scale(scales: Mapping[Block, float], machine: Machine, simulation: Simulation) -> float:
    """A power of ten that makes the run short, but no integrator faster than the parts can follow."""
    # The gain of each integrator's strongest input, per real second.
    rates = {
        block: max(abs(weight * scales[source] / scale) for weight, source in block.inputs)
        for block, scale in scales.items()
        if block.kind in ("integrator", "implicit") and block.inputs
    }
    rate, name = max(((rate, block.name) for block, rate in rates.items()), default=(0.0, ""))
    slowest = min((rate for block, rate in rates.items() if block.kind == "integrator"), default=0.0)
    least = rate / machine.fastest
    allowed = 10.0 ** math.ceil(math.log10(least)) if least else 0.0
    if simulation.duration is None:
        return max(1.0, allowed)
    if simulation.time_scale is None and machine.is_panel and slowest:
        # A slow integrator then takes 1 to 10 per second, and its potentiometers are well up their scale.
        return max(power_of_ten(slowest), allowed)
    if simulation.time_scale is None:
        return max(10.0 ** -math.floor(math.log10(simulation.duration / machine.shortest_run)), allowed)
    if simulation.time_scale < least:
        raise KeyProblem(
            ("simulation", "time_scale"),
            f"integrator {name} would need a gain of {rate / simulation.time_scale:.3g} per second, and "
            f"the {machine.parts} allow {machine.fastest:g}; raise it to {allowed:g}, or remove it",
        )
    return simulation.time_scale
