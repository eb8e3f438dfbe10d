"""An extended period's events, pumps and lowest pressures, as tables in display units."""

from collections.abc import Callable

from analog2spice.results.output.tables import Cell, Rows, setting_quantity, shown, unit_of
from analog2spice.results.reading.energy import JOULES_PER_KWH
from analog2spice.results.reading.period import Event
from analog2spice.results.result import Result
from analog2spice.system.period.prices import is_priced
from analog2spice.system.system import System

# How a table gives a moment: the heading's unit, and the cell.
Clock = tuple[str, Callable[[float], Cell]]
SECONDS: Clock = "s", float
HOURS: Clock = "h:mm", lambda seconds: "{}:{:02}".format(*divmod(round(seconds / 60), 60))


def events(result: Result, clock: Clock = SECONDS) -> Rows:
    rows = [
        (clock[1](event.time), event.element, event.change, *_value(event, result.system))
        for event in result.events
    ]
    return [(f"time [{clock[0]}]", "element", "change", "value", "unit"), *rows]


def _value(event: Event, system: System) -> tuple[Cell, Cell]:
    valve = system.valve.get(event.element) if event.change == "setting" else None
    if event.value is None or not valve or (quantity := setting_quantity(valve.type)) == "number":
        return event.value, None
    unit, size = system.display_unit("pressure" if quantity == "head" else quantity)
    return event.value * (system.fluid.weight if quantity == "head" else 1) / size, unit


def tanks(result: Result, clock: Clock = SECONDS) -> Rows:
    (unit, size), at = unit_of(result.system, "level"), f"at [{clock[0]}]"
    rows: Rows = [("tank", f"level at start [{unit}]", "lowest", at, "highest", at, "at end")]
    for name in result.of_kind("level"):
        levels, reach = shown(result, f"level:{name}"), result.extremes[f"level:{name}"]
        low, high = (reach.min / size, clock[1](reach.min_time)), (reach.max / size, clock[1](reach.max_time))
        rows.append((name, float(levels[0]), *low, *high, float(levels[-1])))
    return rows


def pumps(result: Result, *, always_cost: bool = False) -> Rows:
    """The column of costs is left out where nothing has a price, unless `always_cost` is set."""
    unit, size = result.system.display_unit("volume")
    rows: Rows = [("pump", "energy [kWh]", "running [h]", "starts", f"volume [{unit}]", "cost")]
    for name, work in (result.period.pumps if result.period else {}).items():
        kwh, hours = work.energy / JOULES_PER_KWH, work.running_time / 3600
        rows.append((name, kwh, hours, work.starts, work.volume / size, work.cost))
    return rows if always_cost or is_priced(result.system) else [row[:-1] for row in rows]


def costs(result: Result) -> Rows:
    """What all pumps together cost. It has only its headings where nothing has a price."""
    rows: Rows = [("charge", "quantity", "unit", "cost")]
    if result.period and result.period.pumps and is_priced(result.system):
        pumping = result.period.pumping
        rows.append(("energy", pumping.energy / JOULES_PER_KWH, "kWh", pumping.energy_cost))
        rows.append(("peak demand", pumping.peak_power / 1000, "kW", pumping.demand_cost))
        rows.append(("total", None, None, pumping.cost))
    return rows


def lowest_pressures(result: Result, clock: Clock = SECONDS) -> Rows:
    """The lowest first."""
    unit, size = result.system.display_unit("pressure")
    found = (result.period.lowest_pressure if result.period else {}).items()
    rows = [
        (name, result.system.nodes[name].kind, lowest.pressure / size, clock[1](lowest.time))
        for name, lowest in sorted(found, key=lambda item: item[1].pressure)
    ]
    return [("node", "kind", f"lowest pressure [{unit}]", f"at [{clock[0]}]"), *rows]


def junctions_by_pressure(result: Result) -> list[str]:
    """The junctions that draw water, or all if none does, in order of their lowest pressure."""
    assert result.period
    lowest, junctions = result.period.lowest_pressure, result.system.junction
    known = [name for name in junctions if name in lowest]
    drawing = [name for name in known if junctions[name].demand.highest > 0]
    return sorted(drawing or known, key=lambda name: lowest[name].pressure)


def running_spans(result: Result) -> dict[str, list[tuple[float, float]]]:
    """From when until when each pump ran, to the second."""
    assert result.period and result.time is not None
    spans = {}
    for name, work in result.period.pumps.items():
        switches = [e for e in result.events if e.element == name and e.change in ("open", "closed")]
        at_first = switches[0].change == "closed" if switches else work.running_time > 0
        times = [0.0] * at_first + [event.time for event in switches] + [float(result.time[-1])]
        spans[name] = list(zip(times[::2], times[1::2], strict=False))
    return spans
