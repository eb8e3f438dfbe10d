"""A roughness law as a table. ngspice works a formula out anew for its slope, and Colebrook's is long."""

import numpy as np

from analog2spice.system.fields import Points
from analog2spice.system.laws.evaluation import as_function
from analog2spice.system.laws.expressions import Expr, variable
from analog2spice.system.laws.friction import LAMINAR_UP_TO, TURBULENT_FROM

# The error, as a share of the loss at the same flow or, in slower water, of the loss at _SLOW m/s.
TOLERANCE = 5e-4
_SLOW, _FAST = 0.1, 30.0
# The Reynolds numbers, in each regime, from among which the table's corners are chosen.
_SAMPLES = 200
REYNOLDS = variable("reynolds")


def tabulated(factor: Expr, per_velocity: float, exact_at: float) -> Points:
    """[Re, f·Re] points that straight lines may join, up to 30 m/s. `factor` is f·Re in terms of REYNOLDS.

    The Reynolds number `exact_at` is one of them, so that a run starts from the law's own steady state.
    """
    law, slow = as_function(factor), _SLOW * per_velocity
    least = slow * law({REYNOLDS.name: slow})
    knots = [0.0, LAMINAR_UP_TO, float(f"{exact_at:.7g}")]
    highest = float(f"{max(_FAST * per_velocity, 2 * TURBULENT_FROM):.2g}")
    for low, high in ((LAMINAR_UP_TO, TURBULENT_FROM), (TURBULENT_FROM, highest)):
        numbers = np.geomspace(low * (1 + 1e-9), high, _SAMPLES)
        values = law({REYNOLDS.name: numbers})
        bend = np.abs(np.gradient(np.gradient(values, numbers, edge_order=2), numbers, edge_order=2))
        # A chord of width w is off by w²·bend/8, and by more where the bend varies along it.
        density = np.sqrt(bend / (5 * TOLERANCE * np.maximum(values, least / numbers)))
        counted = np.cumsum(density * np.gradient(numbers))
        marks = np.linspace(counted[0], counted[-1], int(counted[-1]) + 2)
        knots += [*(float(f"{number:.3g}") for number in np.interp(marks[1:-1], counted, numbers)), high]
    points = np.unique(knots)
    values = (float(f"{value:.7g}") for value in law({REYNOLDS.name: points}))
    return tuple(zip(points.tolist(), values, strict=True))
