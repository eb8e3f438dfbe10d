"""The efficiency by which a pump's energy is counted."""

import numpy as np

from analog2spice.system.fields import Points
from analog2spice.system.laws.evaluation import Array

# EPANET's lower limit, which keeps the power finite where a curve falls to zero.
LEAST_EFFICIENCY = 0.01
# The exponent of Sarbu and Borza's correction for speed, as EPANET has it.
_SPEED_EXPONENT = 0.1
# The correction divides by the speed, and below this share of rated speed a pump draws nothing anyway.
_LEAST_SPEED = 1e-3


def efficiency_at(curve: Points, flow: Array, speed: Array) -> Array:
    """η = 1 − (1 − η₁(Q/n))/n^0.1, between 1 and 100 %, for a flow Q in m³/s and a relative speed n.

    η₁ is the curve at rated speed: straight lines between its points, and level beyond them. The
    correction for speed is that of Sarbu and Borza, as EPANET 2.3 applies it. A single point stands
    for a constant efficiency, which is not corrected.

    >>> efficiency_at(((0.0, 0.0), (0.04, 0.8)), np.array([0.02, 0.02]), np.array([1.0, 0.5])).round(3)
    array([0.4  , 0.786])
    """
    speed = np.maximum(speed, _LEAST_SPEED)
    flows, shares = zip(*curve, strict=True)
    efficiency = np.interp(flow / speed, flows, shares)
    if len(curve) > 1:
        efficiency = 1 - (1 - efficiency) / speed**_SPEED_EXPONENT
    return np.asarray(np.clip(efficiency, LEAST_EFFICIENCY, 1.0))
