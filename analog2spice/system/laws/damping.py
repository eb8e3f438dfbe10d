"""What damps a wave besides steady friction: the shear of unsteady flow, and the creep of a plastic wall.

Each is a sum of cells that respond to a change and then relax: gain·s/(s + rate). For the shear a cell
is a resistor beside an inductor, in the path of the flow. For creep it is a resistor and a capacitor
in series, from the pipe to ground.
"""

import math
from typing import NamedTuple

from analog2spice.system.fields import Points
from analog2spice.system.laws.formulas import called, ln
from analog2spice.system.laws.friction import LAMINAR_UP_TO, area
from analog2spice.system.settings import Fluid

# Each cell's rate is e^(2·_SPACING), or six times, the one before.
_SPACING = 0.9
# Zielke's function is a sum over the zeros of J₂. These weights and rates, and from this root of a rate
# on the even series, are a least-squares fit to its transform.
_LAMINAR_CELLS, _LAMINAR_SERIES_FROM = ((1.1981, 28.000), (2.7938, 125.28)), 26.464
# So many cells span the rates of any run; those beyond its time step are merged.
_SERIES = 24


class Cell(NamedTuple):
    """`rate` is in 1/s. `gain` is a resistance in s/m² for shear, and a conductance in m²/s for creep."""

    gain: float
    rate: float


def weighting(reynolds: float) -> list[Cell]:
    """The weighting function of unsteady friction as Σ gain·e^(−rate·τ), in the time τ = 4·ν·t/D².

    It is Zielke's (1968) up to Re = 2000. Beyond, it is Vardy and Brown's for smooth pipes (2003),
    e^(−B·τ)/(2·√(π·τ)), whose integral over all rates is taken by the midpoint rule.
    The transform of either is met within 1.2 % at any frequency.

    >>> round(12 * sum(gain / rate for gain, rate in weighting(1000)), 2)  # a third more inertia
    1.0
    """
    if reynolds <= LAMINAR_UP_TO:
        roots = (_LAMINAR_SERIES_FROM * math.exp(_SPACING * n) for n in range(_SERIES))
        first = [Cell(*cell) for cell in _LAMINAR_CELLS]
    else:
        decay = called("shear_decay", reynolds ** (ln(15.29 / reynolds**0.0567) / math.log(10)) / 12.86)
        roots = (decay**0.5 * math.cosh(_SPACING * (n + 0.5)) for n in range(_SERIES))
        first = []
    return first + [Cell(_SPACING * root / math.pi, root**2) for root in roots]


def shear_cells(length: float, diameter: float, reynolds: float, fluid: Fluid, fastest: float) -> list[Cell]:
    """The loss 16·ν·L/(g·D²)·∫W(t − u)·dV(u), with W frozen at one Reynolds number.

    Cells faster than the rate `fastest` add little but inertia, and are merged into one.
    """
    per_second = called("viscous_rate", 4 * fluid.viscosity / diameter**2)
    resistance = called("shear_resistance", 4 * per_second * length / (fluid.gravity * area(diameter)))
    cells = [Cell(gain * resistance, rate * per_second) for gain, rate in weighting(reynolds)]
    kept = sum(cell.rate < fastest for cell in cells[:-1])
    inertance, delay = (sum(gain / rate**order for gain, rate in cells[kept:]) for order in (1, 2))
    return [*cells[:kept], Cell(inertance**2 / delay, inertance / delay)]


def creep_cells(
    length: float, diameter: float, thickness: float, poisson: float, creep: Points, fluid: Fluid
) -> list[Cell]:
    """Kelvin-Voigt elements of a thin wall anchored along its length.

    One of compliance J stores (1 − ν²)·ρ·g·J·D/e of the pipe's volume for each metre of head.
    """
    storage = called(
        "wall_storage", (1 - poisson**2) * fluid.weight * diameter / thickness * area(diameter) * length
    )
    return [Cell(storage * compliance / time, 1 / time) for time, compliance in creep if compliance]


def response_of(cells: list[Cell], frequency: float) -> float:
    """The size of the cells' impedance or admittance at an angular frequency."""
    return abs(sum(gain * 1j * frequency / (1j * frequency + rate) for gain, rate in cells))
