"""Warnings about what EPANET accepts without a word, or answers in a way of its own."""

import re
from collections.abc import Iterator

from analog2spice.readers.epanet.constant_power import stalled_pumps
from analog2spice.readers.epanet.conventions import Conventions
from analog2spice.readers.epanet.dropped_rows import ignored_rows
from analog2spice.readers.epanet.engine import Engine
from analog2spice.system.overrides import Data
from analog2spice.wording import listed

# No real pipe is this narrow, in metres. Design problems use such bores for pipes not yet built.
_NARROWEST_BORE = 1e-3


def file_warnings(engine: Engine, units: Conventions, data: Data) -> Iterator[str]:
    yield from engine.cleaned.notes
    yield from ignored_rows(engine.cleaned, data)
    if engine.sorted_curves:
        yield f"The x-values of curve {listed(engine.sorted_curves)} do not increase, so they were sorted"
    yield from _pipes(data["pipe"], units)
    yield from _pumps(data)
    if _has_pressure_settings(data):
        yield from _pressure_units(units)


def _has_pressure_settings(data: Data) -> bool:
    return (
        any(valve["type"] in ("prv", "psv", "pbv") for valve in data["valve"].values())
        or any(junction.keys() & {"required_pressure", "emitter"} for junction in data["junction"].values())
        or bool(data["control"])
    )


def _pipes(pipes: Data, units: Conventions) -> Iterator[str]:
    real = {name: pipe for name, pipe in pipes.items() if pipe["diameter"] >= _NARROWEST_BORE}
    if narrow := [name for name in pipes if name not in real]:
        yield (
            f"The diameter of pipe {listed(narrow)} is less than 1 mm, as for a pipe not yet built; "
            f"[PIPES] takes diameters in {'millimetres' if units.metric else 'inches'}"
        )
    if rough := [name for name, pipe in real.items() if pipe.get("roughness", 0) > pipe["diameter"] / 2]:
        yield (
            f"The roughness of pipe {listed(rough)} is more than its radius, so its friction means nothing "
            "unless the flow is laminar; with HEADLOSS D-W, [PIPES] takes roughness in "
            f"{'millimetres' if units.metric else 'thousandths of a foot'}"
        )
    odd = [pipe.get("hazen_williams", 10) < 10 or pipe.get("manning", 0) > 1 for pipe in pipes.values()]
    if sum(odd) > len(odd) / 2:
        yield "The roughness of most pipes seems meant for another formula; check HEADLOSS in [OPTIONS]"


def _pumps(data: Data) -> Iterator[str]:
    for name in stalled_pumps(data):
        path = f"pump.{name}.closed=true"
        path = path if re.fullmatch(r"[-\w.~@=]+", path) else f'"{path}"'
        yield (
            f"EPANET is likely to leave constant-power pump {name!r} stalled, as it feeds only PRVs. "
            f"Here a pump that can run does; for EPANET's state, use --set {path}"
        )
    if fast := [name for name, pump in data["pump"].items() if _fastest(pump["speed"], data) > 2]:
        yield f"Pump {listed(fast)} runs at more than twice its rated speed; SPEED is a ratio, not in rpm"


def _fastest(speed: float | Data, data: Data) -> float:
    return float(max(data["pattern"][speed["pattern"]]["factors"]) if isinstance(speed, dict) else speed)


def _pressure_units(units: Conventions) -> Iterator[str]:
    unit = units.pressure_unit
    if unit not in (("m", "kPa") if units.metric else ("psi",)):
        yield (
            f"Pressure settings are read in {unit}, as [OPTIONS] says and EPANET 2.3 does; "
            f"EPANET 2.2 would take them in {'m' if units.metric else 'psi'}"
        )
    if unit in ("m", "ft") and units.specific_gravity != 1:
        yield (
            f"Pressure settings are read in {unit} of water, as in EPANET 2.2. Results are in {unit} of the "
            f"liquid, so a setting of 10 shows as {10 / units.specific_gravity:.4g}"
        )
