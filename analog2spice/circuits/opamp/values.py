"""Component values that can be bought, and potentiometer settings."""

import math
from bisect import bisect_right

LEAST_OHMS, MOST_OHMS = 1e3, 1e7
POT_OHMS = 50e3
# IEC 60063's E96 series is the 96th roots of ten, to three figures.
E96 = tuple(
    float(round(100 * 10 ** (step / 96)) * 10**decade) for decade in range(1, 5) for step in range(96)
)
E96 += (MOST_OHMS,)
# A gain that a resistor misses by less than this is within the resistor's own tolerance.
_CLOSE_ENOUGH = 5e-4
# Travel left above the setting, so that the resistor's and the capacitor's tolerances can be trimmed out.
_SPARE_TRAVEL = 0.94
# As finely as a 25-turn trimmer can be set.
_SETTING_DECIMALS = 4


def resistor_and_setting(ohms: float, trimmed: bool = False) -> tuple[float, float | None]:
    """An E96 resistor that passes the current of `ohms`, and the setting of the potentiometer before it.

    There is no potentiometer where a resistor alone will do, unless the input must be `trimmed`.
    """
    nearest = min(E96, key=lambda value: abs(value - ohms))
    if abs(nearest - ohms) <= _CLOSE_ENOUGH * ohms and not trimmed:
        return nearest, None
    resistor = E96[max(bisect_right(E96, _SPARE_TRAVEL * ohms) - 1, 0)]
    return resistor, setting_for(resistor / ohms, resistor)


def loaded_ratio(setting: float, load: float) -> float:
    """The share of its input that a potentiometer passes with `load` ohms from its wiper to ground."""
    return setting / (1 + setting * (1 - setting) * POT_OHMS / load)


def setting_for(ratio: float, load: float) -> float:
    """The inverse of `loaded_ratio`."""
    bend = ratio * POT_OHMS / load
    return round(2 * ratio / (1 - bend + math.sqrt((1 - bend) ** 2 + 4 * bend * ratio)), _SETTING_DECIMALS)


def capacitor_for(gain: float, least: float) -> float:
    """A round size up to 10 µF, with which an input of `gain` per second takes 100 kΩ to 1 MΩ if it can."""
    return min(max(float(f"1e{math.ceil(math.log10(1e-6 / gain) - 1e-9)}"), least), 1e-5)
