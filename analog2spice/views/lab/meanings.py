"""What each potentiometer stands for, found by compiling again with each value changed a little."""

import math
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.patch import Unit
from analog2spice.circuits.opamp.tuning import gains
from analog2spice.errors import Analog2SpiceError
from analog2spice.solving.live import recompiled, start_of
from analog2spice.views.lab.sliders import Slider, with_sliders

# Small enough to stay near the present value, and large enough to stand far above `_NOISE`.
_NUDGE = 0.98
# Values are written to nine figures, and gains to twelve.
_NOISE = 1e-5


def meanings(
    computer: Computer, sliders: Mapping[str, Slider], values: Mapping[str, float]
) -> dict[str, Any]:
    """`powers`: for each gain, the power with which it follows each slider, or None if that is no simple one.

    `units`: for each slider, the units that it sets in another way, such as a source's voltage.
    """
    before, start = gains(computer), start_of(computer.model, computer)
    plain = recompiled(computer.system, computer, start) or computer
    powers: dict[str, dict[str, float | None]] = {name: {} for name in before}
    units: dict[str, list[str]] = {}
    for name, slider in sliders.items():
        # The two sliders of a schedule are written together.
        sibling = {other: value for other, value in values.items() if sliders[other].path == slider.path}
        with suppress(Analog2SpiceError):
            system = with_sliders(
                computer.system, sliders, sibling | {name: _NUDGE * values.get(name, slider.value) or 1e-3}
            )
            if slider.path[0] == "simulation" or not (nudged := recompiled(system, computer, start)):
                continue
            for pot, gain in gains(nudged).items():
                power = math.log(gain / before.get(pot, gain)) / math.log(_NUDGE)
                if abs(power) > _NOISE:
                    simple = round(2 * power) / 2
                    powers[pot][name] = simple if abs(power - simple) < _NOISE else None
            pairs = zip(plain.patch.units, nudged.patch.units, strict=False)
            units[name] = [old.name for old, new in pairs if _settings(old) != _settings(new)]
    return {"powers": powers, "units": units}


def _settings(unit: Unit) -> object:
    """All that a user could set. Presettling only helps ngspice to converge."""
    knobs = {key: f"{value:.6g}" for key, value in unit.settings.items() if key != "presettling"}
    return knobs, unit.schedule
