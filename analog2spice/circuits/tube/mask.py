"""The photoformer's mask: the grid bias, against plate current, that gives the tube a wanted plate voltage.

Lengths are inches from the centre of the screen, as in the thesis.
"""

from dataclasses import dataclass

import numpy as np

from analog2spice.circuits.tube.library import PHOTOFORMER_LIBRARY, defaults
from analog2spice.circuits.tube.triode import TRIODE_6G6
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.records import corners

_PHOTOFORMER = defaults(PHOTOFORMER_LIBRARY)
DEFLECTION_PER_INCH = _PHOTOFORMER["horizontal_sensitivity"]
GRID_VOLTS_PER_INCH = _PHOTOFORMER["vertical_sensitivity"] * _PHOTOFORMER["divider"]
# The phototube sees only the middle 2.5 inches of the screen.
HALF_WIDTH = 1.25

# In amperes: the top of the plate curves to which the model of the 6G6 was fitted.
MOST_CURRENT = 0.040
# The highest plate voltage in the thesis's Table II.
MOST_PLATE = 600.0
# Two inches down is the rim of the screen; above +5 V the grid would rob the plate of its current.
LEAST_GRID, MOST_GRID = -2 * GRID_VOLTS_PER_INCH, 5.0

_LOOP_GAIN = (
    _PHOTOFORMER["full_light"]
    / (2 * _PHOTOFORMER["spot_radius"])
    * _PHOTOFORMER["anode_load"]
    * _PHOTOFORMER["amplifier_gain"]
    / _PHOTOFORMER["vertical_sensitivity"]
)
# The loop's gain is finite, so the spot falls a millionth short of the edge.
SETTLED_VOLTS_PER_INCH = GRID_VOLTS_PER_INCH / (1 + 1 / _LOOP_GAIN)


@dataclass(frozen=True, eq=False)
class Mask:
    """The corners of the edge, from left to right, and a caption for each of its equally wide sections."""

    x: Array
    y: Array
    sections: tuple[str, ...]
    # What the distance across the mask stands for.
    axis: str


def height(grid: Array) -> Array:
    """Where the edge must be."""
    return np.round(grid / SETTLED_VOLTS_PER_INCH, 8)


def limit_met(current: Array, plate: Array) -> str | None:
    """What keeps the tube from following this curve of plate volts against amperes, if anything does."""
    if plate.max() > MOST_PLATE:
        return f"the plate would need {plate.max():.4g} V, and its limit is {MOST_PLATE:g} V"
    if plate.min() <= 0:
        return "the plate would have no voltage, and a tube passes no current without one"
    grid = TRIODE_6G6.grid(plate, current)
    if grid.max() > MOST_GRID:
        at = grid.argmax()
        return (
            f"the grid would need {grid[at]:+.3g} V to pass {1000 * current[at]:.3g} mA at "
            f"{plate[at]:.3g} V, and its limit is {MOST_GRID:+g} V"
        )
    if grid.min() < LEAST_GRID:
        return f"the grid would need {grid.min():.3g} V, and the edge of the screen is at {LEAST_GRID:g} V"
    return None


def cut(x: Array, current: Array, plate: Array, allowed: Array, start: int = 0) -> tuple[Array, Array]:
    """Corners, out of the closely spaced `x`, whose straight cuts keep the plate within `allowed` volts.

    From a corner at the index `start` outwards, each cut is made as long as it can be.
    """
    y = height(TRIODE_6G6.grid(plate, current))
    columns = x.tolist(), y.tolist(), (allowed / TRIODE_6G6.mu / GRID_VOLTS_PER_INCH).tolist()
    left, right = (corners(*columns, indexes) for indexes in (range(start, -1, -1), range(start, len(x))))
    kept = left[:0:-1] + right
    return x[kept], y[kept]
