"""The sets of parts from which the computer can be built."""

import hashlib
import math
from dataclasses import dataclass

from analog2spice.system.laws.law import TIGHT


@dataclass(frozen=True)
class Machine:
    """A patch means the same on every machine; the figures here decide only how it is scaled."""

    name: str
    description: str
    libraries: tuple[str, ...]
    # Signals must stay within this many volts; it is also the reference and the multipliers' divisor.
    range: float
    # The share of the typical flow that a shut valve passes. Less needs more gain.
    leak: float
    # The largest gain with which a summer magnifies a small difference, or a real multiplier a small product.
    max_gain: float
    # The time constant of an implicit loop, as a share of the run.
    quickness: float
    # A run lasts at least this many seconds, and less than ten times as long unless a loop is too fast.
    shortest_run: float = 1.0
    # How far the start may be out of balance, as a share of the typical head and flow.
    tolerance: float = 0.05
    # The share of the range that a signal may fill in the trial run, from which the real run strays.
    headroom: float = 0.85
    # The share of the range at which an overload is reported.
    overload: float = 1.05
    # The scales to choose from in each decade. Offsets are fixed voltages, so real parts want a close fit.
    scale_steps: tuple[float, ...] = (1, 1.25, 1.5, 2, 2.5, 3, 4, 5, 6, 8)
    # The largest gain of an integrator's input, per second, at which the amplifiers' lag does no harm.
    fastest: float = math.inf
    # The time constant of the loops in a steady problem, in seconds.
    settling_lag: float = 1e-2
    # Every diode that switches costs ngspice dozens of steps, so a large real machine takes minutes.
    most_blocks: float = math.inf
    # The offset of an amplifier that is not nulled, in volts; zero where none can be.
    offset: float = 0.0
    # A ready-made panel, whose only nonlinear units are multipliers and comparators with no gain to set.
    is_panel: bool = False

    @property
    def switching(self) -> float:
        """The time constant of a latch, as a share of the run. No loop within the machine is slower."""
        return max(self.quickness, 1e-7)

    @property
    def parts(self) -> str:
        """As a message names them, after "the"."""
        return "Analog Thing's parts" if self.is_panel else f"{self.name} parts"

    @property
    def is_real(self) -> bool:
        return self.name != "ideal"


IDEAL = Machine(
    name="ideal",
    description="ideal units with a range of +-100 V",
    libraries=("ideal.lib",),
    range=100.0,
    leak=TIGHT,
    max_gain=1000.0,
    quickness=1e-8,
    shortest_run=10.0,
    tolerance=1e-4,
    headroom=0.92,
    overload=1.001,
    scale_steps=(1, 2, 5),
    settling_lag=1e-4,
)
MACHINES = {
    "ideal": IDEAL,
    "1958": Machine(
        name="1958",
        description="Philbrick-class valve units of 1958 with a range of +-50 V",
        libraries=("1958.lib",),
        range=50.0,
        leak=1e-3,
        max_gain=20.0,
        quickness=2e-5,
        fastest=1e4,
        most_blocks=250,
        offset=0.05,
    ),
    "bench": Machine(
        name="bench",
        description="TL07x op-amps, AD633 multipliers, diodes and E96 resistors with a range of +-10 V",
        libraries=("bench.lib",),
        range=10.0,
        leak=2e-3,
        max_gain=20.0,
        quickness=1e-5,
        fastest=5e4,
        most_blocks=100,
        offset=1e-3,
    ),
    "that": Machine(
        name="that",
        description="the elements of The Analog Thing, whose machine unit is +-10 V",
        libraries=("bench.lib", "that.lib"),
        range=10.0,
        leak=2e-3,
        max_gain=10.0,
        quickness=5e-4,
        fastest=1e4,
        is_panel=True,
    ),
}


def error_of(name: str) -> float:
    """A number between -1 and 1 that is always the same for one name: which way that part happens to err."""
    return int.from_bytes(hashlib.sha256(name.encode()).digest()[:2]) / 32767.5 - 1
