"""Rigid-column transients, by an implicit Runge-Kutta method with control of its error.

Pipes that meet at a junction, or end at a shut valve, cannot change their flows freely, so the laws are
not an ordinary differential equation, and `scipy.integrate` cannot take them in every topology. Each stage
of this method solves the whole network instead, so it keeps every constraint with any valve open or shut.
"""

import math

import numpy as np

from analog2spice.digital.assembly import Assembly
from analog2spice.digital.latches import Latches
from analog2spice.digital.network import Network
from analog2spice.digital.signals import output_times, signals
from analog2spice.digital.steady import steady_state
from analog2spice.errors import SimulationError
from analog2spice.system.laws.evaluation import Array

# Hairer and Wanner's L-stable SDIRK method of order 4, whose last stage is the result.
_DIAGONAL = 1 / 4
_STAGES = (
    (1 / 4, np.array([])),
    (3 / 4, np.array([1 / 2])),
    (11 / 20, np.array([17 / 50, -1 / 25])),
    (1 / 2, np.array([371 / 1360, -137 / 2720, 15 / 544])),
    (1.0, np.array([25 / 24, -49 / 48, 125 / 16, -85 / 12])),
)
# Its weights less those of the method of order 3 within it.
_ERROR_WEIGHTS = np.array([-3 / 16, -27 / 32, 25 / 32, 0, 1 / 4])

# As shares of the typical sizes: the error of a step in what is stored, and of a sample in anything.
_STORED_TOLERANCE, _SAMPLE_TOLERANCE, _NEWTON_TOLERANCE = 1e-7, 1e-5, 1e-6
# As a share of the output step. So short a step is kept whatever its error, for it holds a jump.
_SHORTEST = 1e-6
# The steps that a run may try beyond two for each sample, so that one that is stuck ends with a message.
MAX_ATTEMPTS = 100_000


@np.errstate(all="ignore")
def solve_network(network: Network) -> dict[str, Array]:
    times = output_times(network)
    steady = steady_state(network)
    columns = _RigidColumns(network, steady)
    schedules = *columns.assembly.equations.schedules, *columns.latches.schedules
    corners = {time for schedule in schedules for time in schedule.times}
    pending = sorted(corners, reverse=True)
    samples = np.tile(steady, (len(times), 1))
    for index, time in enumerate(times.tolist()):
        while pending and pending[-1] < time:
            columns.run_to(pending.pop(), sampled=False)
        columns.run_to(time, sampled=True)
        samples[index] = columns.assembly.unknowns
    return signals(network, times, samples)


class _RigidColumns:
    """The flows of the pipes and the states of the laws, as time passes."""

    def __init__(self, network: Network, steady: Array) -> None:
        self.assembly = Assembly(network, running=True)
        self.assembly.start_from(steady)
        self.latches = Latches(self.assembly)
        self._stored = np.array(self.assembly.stored, dtype=int)
        simulation = network.system.simulation
        self._time, self._step, self._spare_attempts = 0.0, simulation.output_interval, MAX_ATTEMPTS
        self._shortest = max(_SHORTEST * simulation.output_interval, 1e-12 * (simulation.duration or 0.0))

    def run_to(self, end: float, sampled: bool) -> None:
        """No corner of a schedule may lie before `end`. One at `end` has not yet had its effect."""
        unknowns = self.assembly.unknowns
        self._spare_attempts += 2
        while (left := end - self._time) > 1e-2 * self._shortest:
            count = math.ceil(left / self._step - 1e-3) or 1
            step, start = left / count, unknowns.copy()
            error = self._attempt(step, sampled and count == 1)
            at_limit = step <= 2 * self._shortest
            self._spare_attempts -= 1
            if at_limit and error == math.inf:
                raise self.assembly.failure(self._time)
            if self._spare_attempts < 0:
                raise SimulationError(
                    f"the digital solver could not get past {self._time:.6g} s; "
                    "make the event there less abrupt, or shorten duration"
                )
            growth = min(max(0.85 / (error + 1e-12) ** 0.25, 0.2), 5)
            if error <= 1 and not at_limit and self.latches.due(self._time + step):
                # Halving the step finds the moment at which a latch switches.
                error, growth = math.inf, 0.5
            if error <= 1 or at_limit:
                self._time = end if count == 1 else self._time + step
                self.latches.switch(self._time)
            else:
                unknowns[:] = start
            # A step cut short by `end` says nothing against the longer one.
            self._step = max(step * growth, self._shortest, self._step if growth > 2 else 0)

    def _attempt(self, step: float, sampled: bool) -> float:
        """Take a step, and give its error over the tolerance; infinite where Newton's method fails."""
        assembly, stored = self.assembly, self._stored
        unknowns = assembly.unknowns
        start, changes = unknowns[stored], np.zeros((len(_STAGES), len(stored)))
        assembly.spans[:] = _DIAGONAL * step
        for number, (share, weights) in enumerate(_STAGES):
            assembly.bases[stored] = base = start + weights @ changes[:number]
            assembly.equations.set_time(self._time + share * step)
            # A shorter step is no easier across a jump, as where a pump starts with no inertia.
            solve = assembly.converges if step <= 2 * self._shortest else assembly.newton.solve
            if not solve(_NEWTON_TOLERANCE):
                return math.inf
            changes[number] = (unknowns[stored] - base) / _DIAGONAL
        # Seen through the network, an error that a constraint would undo at once counts for nothing.
        errors = abs(assembly.response(stored, _ERROR_WEIGHTS @ changes))
        errors /= np.maximum(assembly.network.scales, abs(unknowns))
        error = max(
            errors[stored].max(initial=0) / _STORED_TOLERANCE, sampled * errors.max() / _SAMPLE_TOLERANCE
        )
        return float(error) if math.isfinite(error) else math.inf
