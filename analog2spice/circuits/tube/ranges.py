"""The analyzer's switched ranges: each covers a tenfold span of Re² with 4 to 40 mA."""

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from analog2spice.circuits.tube.mask import HALF_WIDTH, MOST_CURRENT, MOST_PLATE, Mask, cut, limit_met
from analog2spice.circuits.tube.stage import Setting
from analog2spice.errors import InputError
from analog2spice.system.elements.bore import fitting_head
from analog2spice.system.laws.evaluation import Array, evaluate
from analog2spice.system.laws.friction import area
from analog2spice.system.laws.law import FLOW
from analog2spice.system.system import System

# The thesis's ranges are 1 to 5. Laminar flow needs 0 and below, and Re above 630,000 needs 6 and above.
_THESIS_RANGES = range(1, 6)
# Each range is a decade of Re², so these reach far past any pipe; and the most sections that a mask holds.
_LOWEST_RANGE, _HIGHEST_RANGE, _MOST_ON_A_MASK = -24, 16, 10
# The next range takes over just short of the tube's limit.
_SWITCH_CURRENT = 0.0399
# The mask overlaps the span in use, so that a small error does not throw the spot off its section.
_CURRENTS = np.arange(350, 4201) / 1e5
# In volts: near the top of the measured plate curves, and well below the tube's limit.
_PREFERRED_PLATE = 400.0
# Without a minor loss, the photoformer still needs a voltage to follow.
_LEAST_RESISTANCE = 1.0
# The mask's straight cuts, as a share of the plate voltage.
_ACCURACY = 5e-4


@dataclass(frozen=True)
class Line:
    """A pipe as the analyzer sees it: losses against Reynolds number, in the direction of `sign`."""

    system: System
    name: str
    sign: float = 1.0

    @cached_property
    def flow_per_reynolds(self) -> float:
        """In the first bore."""
        diameter = self.system.pipe[self.name].stretches[0][1]
        return self.system.fluid.viscosity * area(diameter) / diameter

    @cached_property
    def outlet_coefficient(self) -> float:
        """The minor losses, such as the outlet's velocity head, over Re²."""
        stretches, fluid = self.system.pipe[self.name].stretches, self.system.fluid
        resistance = sum(
            rule.minor_loss * fitting_head(bore, fluid, rule.as_epanet) for _, bore, rule in stretches
        )
        return resistance * self.flow_per_reynolds**2

    def head(self, reynolds: Array) -> Array:
        loss = self.system.pipe[self.name].loss(FLOW, self.system.fluid)
        return np.asarray(abs(evaluate(loss, {FLOW.name: self.sign * self.flow_per_reynolds * reynolds})))

    def friction(self, reynolds: Array) -> Array:
        head = self.head(reynolds)
        friction = head - self.outlet_coefficient * reynolds**2
        return np.where(friction > 1e-9 * head, friction, 0.0)


@dataclass(frozen=True)
class Range:
    """K₁ is Re² per ampere, K₃ is metres per volt, and R drops the minor losses."""

    line: Line
    number: int
    k3: float

    @property
    def k1(self) -> float:
        return _k1(self.number)

    @property
    def k2(self) -> float:
        """As the thesis defines it: R = (minor loss / Re²) / K₂."""
        return self.k3 / self.k1

    @property
    def resistance(self) -> float:
        return max(self.line.outlet_coefficient / self.k2, _LEAST_RESISTANCE)

    def reynolds(self, current: Array) -> Array:
        return np.sqrt(self.k1 * current)

    def plate(self, current: Array) -> Array:
        return self.line.head(self.reynolds(current)) / self.k3 - self.resistance * current


def _k1(number: int) -> float:
    return float(f"1e{number + 8}")


def range_for(line: Line, head: float) -> Range:
    """The lowest range whose top needs at least this head, as a relay on the supply would pick it."""
    numbers = range(_LOWEST_RANGE - 1, _HIGHEST_RANGE + 1)
    tops = np.sqrt(np.array([_k1(number) for number in numbers]) * _SWITCH_CURRENT)
    problem = "it has no friction, so the plate would have no voltage"
    if np.any(line.friction(tops)):
        enough = line.head(tops) >= head
        if head and (enough[0] or not enough.any()):
            problem = f"its Reynolds number is outside the ranges, {tops[0]:.0e} to {tops[-1]:.0e}"
        else:
            fitted = _fitted(line, numbers[enough.argmax()] if head else _THESIS_RANGES[0])
            if isinstance(fitted, Range):
                return fitted
            problem = fitted
    raise InputError(f"pipe {line.name!r} does not fit the analyzer's 6G6: {problem}; use --circuit tube")


def ranges_around(used: Range) -> list[Range]:
    """The thesis's five and any more up to the one in use, less those that the tube cannot follow."""
    numbers = range(min(used.number, _THESIS_RANGES[0]), max(used.number, _THESIS_RANGES[-1]) + 1)
    near = (_fitted(used.line, n) for n in numbers if abs(n - used.number) < _MOST_ON_A_MASK)
    return [fitted for fitted in near if isinstance(fitted, Range)]


def _fitted(line: Line, number: int) -> Range | str:
    """The range with a round K₃ if that fits, or else with higher plate voltages; or why none fits."""
    highest = float(line.friction(np.sqrt(_k1(number) * _CURRENTS)).max())
    if not highest:
        return "its friction is too small beside its minor loss, so the plate would have no voltage"
    size = line.system.display_unit("head")[1]
    least = highest / size / _PREFERRED_PLATE
    steps = (digit * 10.0**power for power in count(math.floor(math.log10(least))) for digit in (1, 2, 5))
    choices = [next(step for step in steps if step >= least)]
    choices += [float(f"{highest / size / (share * MOST_PLATE):.2g}") for share in (0.65, 0.8, 0.95)]
    for k3 in choices:
        candidate = Range(line, number, k3 * size)
        if not (limit := limit_met(_CURRENTS, candidate.plate(_CURRENTS))):
            return candidate
    low, high = candidate.reynolds(np.array([0.1, 1]) * MOST_CURRENT)
    return f"between Re = {low:,.6g} and {high:,.6g}, even with up to {MOST_PLATE:g} V on the plate, {limit}"


def analyzer_setting(ranges: list[Range], used: Range) -> Setting:
    """One mask with a section for each range, and the spot positioned on the section in use."""
    width = 2 * HALF_WIDTH / len(ranges)
    origins = {each.number: index * width - HALF_WIDTH for index, each in enumerate(ranges)}
    per_ampere = width / MOST_CURRENT
    cuts = []
    for each in ranges:
        plates = each.plate(_CURRENTS)
        cuts.append(cut(origins[each.number] + per_ampere * _CURRENTS, _CURRENTS, plates, _ACCURACY * plates))
    x, y = np.concatenate(cuts, axis=1)
    # A level start: before the first corner, the netlist's table would run on at that corner's slope.
    x, y = np.round([-HALF_WIDTH, *x], 7), np.array([y[0], *y])
    mask = Mask(x, y, tuple(str(each.number) for each in ranges), "range; each spans 0 to 40 mA")
    origin = origins[used.number]
    return Setting(
        mask,
        used.k3,
        used.resistance,
        origin,
        per_ampere,
        left=origin + per_ampere * _CURRENTS[0],
        right=origin + per_ampere * _CURRENTS[-1],
        currents=_CURRENTS[::50],
        plates=used.plate(_CURRENTS[::50]),
    )
