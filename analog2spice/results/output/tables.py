"""A result as tables in the system's display units. The first row of each holds its headings."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from analog2spice.results.result import Extremes, Result
from analog2spice.system.elements.valve import QUANTITIES_BY_TYPE
from analog2spice.system.laws.evaluation import Flags
from analog2spice.system.signals import Signal, parse, parsed
from analog2spice.system.system import System

Cell = str | float | None
Rows = list[Sequence[Cell]]

UNDEFINED = "undefined"
_NODE_KINDS = ("head", "pressure", "outflow", "air_volume")
_LINK_KINDS = ("flow", "velocity", "loss", "speed", "torque", "pump_torque", "current")


def unit_of(system: System, signal: str) -> tuple[str, float]:
    """The display unit of a signal, or of a kind of signal, and its size in SI."""
    return system.display_unit(parse(signal).quantity)


def setting_quantity(valve_type: str | None) -> str:
    return QUANTITIES_BY_TYPE.get((valve_type or "", "setting"), ("number",))[-1]


def heading(system: System, signal: str) -> str:
    return f"{signal} [{unit_of(system, signal)[0]}]"


def shown(result: Result, signal: str) -> Any:
    """A signal in its display unit, with NaN wherever it rests on a head that is not defined."""
    values = result[signal] / unit_of(result.system, signal)[1]
    if (undefined := _undefined(result, parse(signal))) is None:
        return values
    return math.nan if result.time is None else np.where(undefined, np.nan, values)


def _undefined(result: Result, signal: Signal) -> Flags | None:
    kind, name = signal.kind, signal.element
    if kind == "loss" and result.status[name] == "closed":
        link = result.system.links[name]
        return result._shut_off.get(link.from_, result._shut_off.get(link.to))
    return result._shut_off.get(name) if kind in ("head", "pressure") else None


def defined(result: Result, kind: str) -> dict[str, Any]:
    """As `Result.of_kind`, less the signals that are at any time not defined."""
    values = result.of_kind(kind)
    if not result._shut_off:
        return values
    return {name: values[name] for name in values if _undefined(result, Signal.of(kind, name)) is None}


def time_series(result: Result) -> Rows:
    """A cell is empty while its head is not defined."""
    system = result.system
    headings = ["time [s]", *(heading(system, key) for key in result.signals)]
    table = np.column_stack([result.time, *(shown(result, key) for key in result.signals)])  # type: ignore[list-item]
    return [headings, *(np.where(np.isnan(table), None, table) if result._shut_off else table).tolist()]  # type: ignore[call-overload]


def extremes(result: Result, signals: Iterable[str]) -> Rows:
    rows: Rows = [("signal", "start", "min", "at [s]", "max", "at [s]", "end")]
    for key in parsed(signals):
        size, reach = unit_of(result.system, key)[1], _defined_extremes(result, key)
        start, end = (
            UNDEFINED if math.isnan(value) else value for value in shown(result, key)[[0, -1]].tolist()
        )
        between: Sequence[Cell] = (UNDEFINED, None, UNDEFINED, None)
        if reach:
            between = reach.min / size, reach.min_time, reach.max / size, reach.max_time
        rows.append((heading(result.system, key), start, *between, end))
    return rows


def _defined_extremes(result: Result, signal: Signal) -> Extremes | None:
    """The extremes over the times at which a signal is defined, if it ever is."""
    if (undefined := _undefined(result, signal)) is None:
        return result.extremes[signal]
    assert result.time is not None
    if undefined.all():
        return None
    times, values = result.time[~undefined], result[signal][~undefined]
    low, high = values.argmin(), values.argmax()
    return Extremes(*map(float, (values[low], times[low], values[high], times[high])))


def nodes(result: Result) -> Rows:
    labels = {name: (name, node.kind) for name, node in result.system.nodes.items()}
    headings, *rows = _by_element(result, ("node", "kind"), labels, _NODE_KINDS)
    if not result._shut_off:
        return [headings, *rows]
    # The remark has a column of its own, so that the others hold only numbers.
    remarked = ((*row, f"head {UNDEFINED}" if row[0] in result._shut_off else None) for row in rows)
    return [(*headings, "remark"), *remarked]


def links(result: Result) -> Rows:
    labels = {
        name: (name, link.kind, link.from_, link.to, result.status[name])
        for name, link in result.system.links.items()
    }
    return _by_element(result, ("link", "kind", "from", "to", "status"), labels, _LINK_KINDS)


def _by_element(
    result: Result, headings: Sequence[str], labels: Mapping[str, Sequence[str]], kinds: Sequence[str]
) -> Rows:
    """A row for each element of which anything was recorded."""
    recorded = {kind: values for kind in kinds if (values := result.of_kind(kind))}
    columns = {kind: defined(result, kind) for kind in recorded} if result._shut_off else recorded
    sizes = {kind: unit_of(result.system, kind)[1] for kind in columns}
    rows: Rows = [(*headings, *(heading(result.system, kind) for kind in columns))]
    for name, label in labels.items():
        cells = [values[name] / sizes[kind] if name in values else None for kind, values in columns.items()]
        if any(name in values for values in recorded.values()):
            rows.append((*label, *cells))
    return rows


def widest_swinging(result: Result, kind: str, most: int) -> list[Signal]:
    """The signals of one kind, or where there are too many, those that swing furthest."""
    keys = [Signal.of(kind, name) for name in result.of_kind(kind)]
    swings = {
        key: reach.max - reach.min if (reach := _defined_extremes(result, key)) else -1.0 for key in keys
    }
    chosen = set(sorted(keys, key=lambda key: -swings[key])[:most])
    return [key for key in keys if key in chosen]
