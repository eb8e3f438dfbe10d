"""Water hammer by the method of characteristics.

At each step the waves that reach the pipes' ends are known, and Newton's method solves all that lies
between the ends at once: junctions, valves, pumps, vessels, rigid pipes, and pipes shorter than a step.
"""

import math

import numpy as np

from analog2spice.digital.assembly import Assembly
from analog2spice.digital.grid import default_step, section_counts
from analog2spice.digital.latches import Latches
from analog2spice.digital.network import Network
from analog2spice.digital.signals import output_times, signals
from analog2spice.digital.steady import steady_state
from analog2spice.digital.storage import PumpBoundary, Storage
from analog2spice.digital.waves import Waves
from analog2spice.errors import InputError
from analog2spice.system.laws.evaluation import Array

# These refuse a grid that would take too long or too much memory, before any work is done.
MAX_STEPS, MAX_POINTS = 10_000_000, 200_000
# A step that ends this close to an output time, in steps, ends on it.
_ON_TIME = 1e-6


@np.errstate(all="ignore")
def solve_network(
    network: Network, step: float | None, sections: int | None, pumps: PumpBoundary
) -> dict[str, Array]:
    times = output_times(network)
    step = step or default_step(network)
    if times[-1] / step > MAX_STEPS:
        raise InputError(f"a step of {step:g} s makes more than {MAX_STEPS:,} steps; lengthen it")
    steady = steady_state(network)
    counts = section_counts(network, steady, step, sections) if network.lines else []
    if sum(counts) > MAX_POINTS:
        raise InputError(
            f"the method of characteristics takes {MAX_POINTS:,} pipe sections, not {sum(counts):,}; "
            "lengthen the step or the duration, or ask for fewer sections"
        )
    waves = Waves(network, steady, step, counts) if counts else None
    assembly = Assembly(network, running=True, ends=waves.ends if waves else ())
    assembly.start_from(steady)
    assembly.newton.same_slope = 0.02
    storage, unknowns = Storage(assembly, step, pumps), assembly.unknowns
    if waves:
        assembly.spans[waves.from_flows] = assembly.spans[waves.to_flows] = waves.passing
    samples = np.tile(steady, (len(times), 1))
    count, before, latches = 0, steady, Latches(assembly)
    for index, time in enumerate(times.tolist()):
        for _ in range(count, math.ceil(time / step - _ON_TIME)):
            latches.switch(count * step)
            count, before = count + 1, unknowns.copy()
            if waves:
                assembly.bases[waves.from_flows], assembly.bases[waves.to_flows] = waves.advance()
            storage.advance(time if abs(count - time / step) < _ON_TIME else count * step)
            if waves:
                waves.finish(unknowns)
        samples[index] = unknowns + (before - unknowns) * max(count - time / step, 0)
    return signals(network, times, samples)
