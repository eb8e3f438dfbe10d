"""The step in time and the sections of each pipe, for the method of characteristics."""

import math

import numpy as np

from analog2spice.digital.network import Network
from analog2spice.digital.waves import Friction
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.network.disturbances import column_may_separate, fastest_event

# However slow the event, a run has this many steps, as its tanks and vessels move by the same ones.
_LEAST_STEPS = 2000
# However sharp the event, the default grid has no more steps than this, nor more steps times unknowns.
_AFFORDABLE_STEPS, _AFFORDABLE_WORK = 20_000, 2e7
# Unless the waves themselves would be lost: a usual pipe gets this many steps, up to the last limit.
_STEPS_PER_PIPE, _MOST_STEPS = 8, 200_000
# The share of a wave that the friction lumped at one point may reflect.
_REFLECTION = 5e-4
# The sections of all pipes together, the steps in one section, and the sections of a main that may cavitate.
_MOST_POINTS, _LONGEST_SECTION, _CAVITY_SECTIONS = 5000, 200, 160


def default_step(network: Network) -> float:
    """Fine enough for the quickest event; a whole number of steps make an output step where they can."""
    simulation = network.system.simulation
    duration, interval = simulation.duration or 0.0, simulation.output_interval
    travels = np.array([line.stretch.travel for _, line in network.lines] or [duration])
    # Each pipe that a wave crosses smooths it by about 0.4 of a step, and these add as squares.
    smoothing = 0.4 * math.sqrt(1 + duration / travels.mean())
    # A cavity closes with a slam.
    event = 0.0 if column_may_separate(network.system) else fastest_event(network.system, network.context)
    wanted = event / (200 * smoothing)
    wanted = max(wanted, duration / min(_AFFORDABLE_STEPS, _AFFORDABLE_WORK / network.size))
    # Weighted by length, so that short pipes do not count.
    usual = travels @ travels / travels.sum()
    wanted = min(wanted, duration / _LEAST_STEPS, max(usual / _STEPS_PER_PIPE, duration / _MOST_STEPS))
    if wanted > 2 * interval:
        return float(wanted)
    least = math.ceil(interval / wanted - 1e-9)

    def blur(step: float) -> float:
        fractions = travels / step % 1
        return float(step * (fractions @ (1 - fractions)) + 1e-6 * interval * (1 - step / interval))

    return min((interval / count for count in range(least, min(least * 3 // 2, least + 100) + 1)), key=blur)


def section_counts(network: Network, steady: Array, step: float, asked: int | None) -> list[int]:
    """For each line, as many as asked for or as its friction needs, but none shorter than a step."""
    travels = np.array([line.stretch.travel for _, line in network.lines])
    wanted = np.full(len(travels), float(asked or 1))
    if asked is None:
        impedances = np.array([line.stretch.impedance for _, line in network.lines])
        flows = np.abs(steady[[branch.slots["flow"] for branch, _ in network.lines]])
        # Still water is set moving by the event.
        flows = np.maximum(flows, network.context.typical_head / impedances)
        wanted = Friction(network, [1] * len(travels))(flows)[1] / (2 * impedances * _REFLECTION)
        frequency = math.pi / max(fastest_event(network.system, network.context), 2 * step)
        damping = [
            line.stretch.damping(steady[branch.slots["flow"]], frequency) for branch, line in network.lines
        ]
        wanted += np.array(damping) / _REFLECTION
        if network.context.simulation.column_separation:
            mains = np.array([line.main_travel for _, line in network.lines])
            wanted = np.maximum(wanted, _CAVITY_SECTIONS * travels / mains)
        # From rest the head falls along a pipe, which only sections of one step hold without stairs.
        wanted = travels / step if network.context.start.at_rest else np.minimum(wanted, travels / step)
        wanted *= _MOST_POINTS / max(wanted.sum(), _MOST_POINTS)
    wanted = np.maximum(wanted, travels / step / _LONGEST_SECTION)
    return [max(int(count), 1) for count in np.minimum(np.ceil(wanted), travels / step + 1e-9)]
