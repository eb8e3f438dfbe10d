"""What the oscilloscope can show of a run: each wire in hydraulic units, and what one volt stands for."""

from base64 import b64encode
from collections.abc import Iterator
from typing import Any

import numpy as np

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.patch import Unit
from analog2spice.circuits.tube.mask import MOST_CURRENT
from analog2spice.circuits.tube.triode import TRIODE_6G6
from analog2spice.results.output.tables import shown, unit_of, widest_swinging
from analog2spice.results.reading.traces import sampled
from analog2spice.results.result import Result
from analog2spice.solving.live import Watched
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.signals import Signal, by_kind
from analog2spice.views.lab.sliders import unit_text
from analog2spice.views.schematics.lettering import electrical_unit, spoken
from analog2spice.views.tube import stages_of

# A lowest and a highest value for each of 1,200 columns of pixels.
_MOST_POINTS = 2400
_MOST_OF_A_KIND, _MOST_NETS, _MOST_TUBES = 300, 400, 8


def scope_data(watched: Watched) -> dict[str, Any]:
    """A wire's reading is `zero` + `per` × its volts or amperes. Some have no `per`."""
    result, circuit = watched.result, watched.circuit
    offered = list(_offered(result))
    wires: dict[str, dict[str, Any]] = {key: _signal(watched, key) for key in offered}
    nets = {probe.vector: key for key in reversed(wires) if (probe := circuit.probes.get(key))}
    for unit in circuit.patch.units[:_MOST_NETS] if isinstance(circuit, Computer) else ():
        # A net may carry several signals, as when a pump and its check valve have one flow.
        carried = [key for key in offered if (probe := circuit.probes.get(key)) and probe.vector == unit.name]
        if own := [key for key in carried if key.element == unit.owner[1]] or carried:
            nets[unit.name] = own[0]
        else:
            nets[unit.name] = f"net:{unit.name}"
            wires[nets[unit.name]] = _net(watched, unit)
    time_unit, seconds = result.system.analysis.time_unit
    return {
        "time": None if result.time is None else _packed(_thinned_times(result.time) / seconds),
        "timeUnit": time_unit,
        "timeScale": circuit.analysis.time_scale,
        "wires": wires,
        "nets": nets,
        "suggested": _suggested(result),
        "tubes": _tubes(result),
    }


def _offered(result: Result) -> Iterator[Signal]:
    for kind, signals in by_kind(result.signals).items():
        if result.time is None:
            yield from list(signals)[:_MOST_OF_A_KIND]
        else:
            yield from widest_swinging(result, kind, _MOST_OF_A_KIND)


def _suggested(result: Result) -> list[str]:
    """A head and a flow that swing far, or else a head that is not fixed and the largest flow."""
    if result.period and (levels := widest_swinging(result, "level", 2)):
        return [*levels, *(f"flow:{name}" for name in list(result.system.pump)[:1])]
    if result.time is not None:
        stores = [f"head:{name}" for name in (*result.system.tank, *result.system.air_chamber)]

        def interest(key: str) -> float:
            return (result.extremes[key].max - result.extremes[key].min) * (3 if key in stores else 1)

        return [
            max((f"head:{name}" for name in result.head), key=interest),
            *widest_swinging(result, "flow", 1),
        ]
    free = [name for name in result.head if name not in result.system.sources]
    largest = sorted(result.flow, key=lambda name: -abs(result.flow[name]))
    return [f"head:{name}" for name in free[:1]] + [f"flow:{name}" for name in largest[:1]]


def _signal(watched: Watched, key: Signal) -> dict[str, Any]:
    result, circuit = watched.result, watched.circuit
    unit, size = unit_of(result.system, key)
    wire = _wire(f"{spoken(key.kind)} · {key.element}", unit, np.atleast_1d(shown(result, key)))
    if (reach := result.extremes.get(key)) and wire["defined"]:
        wire |= {"min": reach.min / size, "max": reach.max / size}
    if (probe := circuit.probes.get(key)) and probe.vector and probe.exponent == 1:
        wire |= {"per": probe.scale / size, "zero": probe.offset / size, "electrical": electrical_unit(probe)}
    return wire


def _net(watched: Watched, unit: Unit) -> dict[str, Any]:
    computer, result = watched.circuit, watched.result
    assert isinstance(computer, Computer)
    volts = _resampled(result, result._vectors[computer.patch.vectors[unit.name]])
    if not unit.quantity:
        return _wire(unit.name, "V", volts)
    symbol, size = result.system.display_unit(unit.quantity)
    per, zero = unit.per_volt / size, unit.level / size
    return _wire(unit.name, symbol, zero + per * volts) | {"per": per, "zero": zero, "electrical": "V"}


def _wire(label: str, unit: str, values: Array) -> dict[str, Any]:
    """A head behind shut links is not defined. It is NaN there, and does not set the scale."""
    known = values[~np.isnan(values)]
    low, high = (float(known.min()), float(known.max())) if len(known) else (0.0, 0.0)
    reach = {"min": low, "max": high, "defined": len(known) == len(values)}
    return {"label": label, "unit": unit_text(unit), "values": _packed(_thinned(values))} | reach


def _tubes(result: Result) -> dict[str, Any] | None:
    """The plate curves, the curve that each mask leads its tube along, and each tube's path, in V and mA."""
    if not (stages := stages_of(result)[:_MOST_TUBES]):
        return None
    plates = np.linspace(0, 1.15 * max(stage.setting.plates.max() for stage in stages), 80)
    tubes = []
    for stage in stages:
        amperes, plate, grid = (_resampled(result, trace) for trace in stage.working(result._vectors))
        every = -(-len(plate) // _MOST_POINTS)
        path = {"plate": plate[::every], "current": 1000 * amperes[::every], "grid": grid[::every]}
        mask = {"maskPlate": stage.setting.plates, "maskCurrent": 1000 * stage.setting.currents}
        tubes.append({"label": stage.label} | {key: _packed(values) for key, values in (path | mask).items()})
    curves = [[grid, _packed(1000 * TRIODE_6G6.current(plates, grid))] for grid in range(0, -70, -5)]
    return {"plates": _packed(plates), "curves": curves, "mostCurrent": 1000 * MOST_CURRENT, "tubes": tubes}


def _resampled(result: Result, vector: Array) -> Array:
    assert result._circuit
    if result.time is None:
        return vector[-1:]
    return sampled(result._vectors["time"] / result._circuit.analysis.time_scale, vector, result.time)


def _buckets(values: Array) -> Array:
    width = -(-2 * len(values) // _MOST_POINTS)
    return np.pad(values, (0, -len(values) % width), "edge").reshape(-1, width)


def _thinned(values: Array) -> Array:
    """Of many points, the lowest and highest of each short stretch in order, so no peak is lost."""
    if len(values) <= _MOST_POINTS:
        return values
    rows = _buckets(values)
    places = np.sort(np.column_stack([rows.argmin(axis=1), rows.argmax(axis=1)]), axis=1)
    return np.take_along_axis(rows, places, axis=1).ravel()


def _thinned_times(times: Array) -> Array:
    return times if len(times) <= _MOST_POINTS else _buckets(times)[:, [0, -1]].ravel()


def _packed(values: Array) -> str:
    return b64encode(np.asarray(values, "<f4").tobytes()).decode()
