"""The plot and the files of an extended period."""

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analog2spice.results.output import period_tables
from analog2spice.results.output.csv_text import csv_text
from analog2spice.results.output.tables import heading, shown, unit_of, widest_swinging
from analog2spice.results.reading.energy import JOULES_PER_KWH
from analog2spice.results.result import Result
from analog2spice.system.period.prices import is_priced
from analog2spice.system.signals import Signal
from analog2spice.views.figures import legend_beside, literal, stacked, time_axis

_MOST_TANKS, _MOST_PUMPS, _MOST_NODES = 10, 20, 4


def files(result: Result) -> dict[str, str | bytes]:
    if not result.period:
        return {}
    costs = period_tables.costs(result)
    return {
        "events.csv": csv_text(period_tables.events(result)),
        "pumps.csv": csv_text(period_tables.pumps(result, always_cost=True)),
        **({"costs.csv": csv_text(costs)} if costs[1:] else {}),
        "lowest-pressures.csv": csv_text(period_tables.lowest_pressures(result)),
    }


def period_plot(result: Result) -> Figure | None:
    """Tank levels above the pumps' states and the lowest pressures; None if there is none of these."""
    assert result.period and result.time is not None
    levels, pumps = widest_swinging(result, "level", _MOST_TANKS), min(len(result.period.pumps), _MOST_PUMPS)
    lowest = (Signal.of("pressure", name) for name in period_tables.junctions_by_pressure(result))
    pressures = [key for key in lowest if key in result.signals][:_MOST_NODES]
    heights = [3.0] * bool(levels) + [0.3 + 0.25 * pumps] * bool(pumps) + [2.0] * bool(pressures)
    if not (levels or pressures):
        return None
    figure, panels = stacked(result.system.title, len(heights), height=heights)
    if levels:
        _levels(panels[0], result, levels)
    if pumps:
        _pumps(panels[bool(levels)], result)
    if pressures:
        _lines(panels[-1], result, pressures, "pressure", "lowest nodes")
    panels[-1].set_xlim(0, result.time[-1] or None)
    time_axis(panels, result.system)
    return figure


def _lines(panel: Axes, result: Result, signals: list[Signal], kind: str, title: str) -> None:
    for key in signals:
        panel.plot(result.time, shown(result, key), linewidth=1.3, label=literal(key.element[:30]))  # type: ignore[arg-type]
    panel.set_ylabel(heading(result.system, kind))
    legend_beside(panel, title)


def _levels(panel: Axes, result: Result, levels: list[Signal]) -> None:
    count, size = len(result.of_kind("level")), unit_of(result.system, "level")[1]
    _lines(panel, result, levels, "level", "tanks" if count == len(levels) else f"widest swings of {count}")
    for key, line in zip(levels, list(panel.lines), strict=True):
        tank = result.system.tank.get(key.element)
        for event in result.events:
            if tank and event.element == key.element and event.change in ("full", "empty"):
                level, marker = (tank.max_level, "^") if event.change == "full" else (tank.min_level, "v")
                panel.plot(event.time, (level or 0) / size, marker, color=line.get_color(), markersize=5)


def _pumps(panel: Axes, result: Result) -> None:
    assert result.period
    work, spans = result.period.pumps, period_tables.running_spans(result)
    busiest = sorted(work, key=lambda name: (-work[name].starts, -work[name].energy))[:_MOST_PUMPS]
    names = [name for name in work if name in busiest]
    for row, name in enumerate(names):
        panel.broken_barh([(on, off - on) for on, off in spans[name]], (row - 0.3, 0.6), color="0.35")
        text = f"{work[name].running_time / 3600:.1f} h, {work[name].energy / JOULES_PER_KWH:,.0f} kWh"
        text += f", cost {work[name].cost:,.2f}" * is_priced(result.system)
        panel.text(1.012, row, text, transform=panel.get_yaxis_transform(), va="center", fontsize=8)
    panel.set_yticks(range(len(names)), [literal(name[:16]) for name in names], fontsize=8)
    panel.set_ylim(len(names) - 0.4, -0.6)
    panel.set_ylabel("pump on" + f"\n({len(names)} of {len(work)})" * (len(names) < len(work)))
    panel.grid(False, axis="y")
