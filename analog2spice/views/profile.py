"""The heads along a route, over the profile of its pipes."""

from itertools import pairwise
from textwrap import wrap

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from analog2spice.results.output.tables import Rows
from analog2spice.results.reading.ratings import verdict
from analog2spice.results.result import Result
from analog2spice.system.laws.evaluation import Array
from analog2spice.views.figures import legend_beside, literal, stacked

# The height of a name and the width of a letter, as shares of the route.
_NAME_SPACING, _LETTER = 0.018, 0.01


def envelope_rows(result: Result) -> Rows:
    """A row for each station, in display units. Inside a pipe, the node is left empty."""
    along, unit = (result.system.display_unit(quantity)[0] for quantity in ("length", "head"))
    distance, heads = _columns(result)
    rows = zip(result.envelope, np.column_stack([distance, *heads.values()]).tolist(), strict=True)
    headings = ("node", f"distance [{along}]", *(f"{name} [{unit}]" for name in heads))
    return [headings, *((station.node, *figures) for station, figures in rows)]


def envelope_plot(result: Result) -> Figure:
    """The highest, starting and lowest head; for a steady state, the one grade line."""
    system = result.system
    distance, heads = _columns(result)
    figure, (panel,) = stacked(system.title, 1, height=4.2)
    if result.time is not None:
        panel.fill_between(distance, heads["lowest"], heads["highest"], color="C0", alpha=0.08, linewidth=0)
        panel.plot(distance, heads["highest"], color="C3", label="highest")
    panel.plot(distance, heads["start"], color="C2", label="head" if result.time is None else "at the start")
    if result.time is not None:
        panel.plot(distance, heads["lowest"], color="C0", label="lowest", zorder=3)
    panel.plot(distance, heads["elevation"], color="0.25", linewidth=3, label="pipe")
    panel.plot(distance, heads["vapour"], "--", color="0.45", linewidth=1, label="vapour pressure")
    if (boiling := heads["lowest"] <= heads["vapour"] + 1e-3).any():
        panel.plot(distance[boiling], heads["lowest"][boiling], "x", color="C1", label="reaches it", zorder=4)
    _show_ratings(panel, result, distance, heads)
    _name_nodes(panel, result, distance, heads["elevation"])
    along, unit = (system.display_unit(quantity)[0] for quantity in ("length", "head"))
    panel.set(xlabel=f"distance along the route [{along}]", ylabel=f"head and elevation [{unit}]")
    panel.margins(x=0.015)
    legend_beside(panel)
    return figure


def _show_ratings(panel: Axes, result: Result, distance: Array, heads: dict[str, Array]) -> None:
    """Each rated pipe's limits as heads, the band by which it breaks them, and the verdict."""
    system, done = result.system, 0.0
    length, head = (system.display_unit(quantity)[1] for quantity in ("length", "head"))
    labels = {"highest": "rating", "lowest": "lowest allowed", "broken": "broken"}
    for name, forward in system.route_links:
        start, done = done, done + system.links[name].run_length / length
        if not (rating := result.ratings.get(name)):
            continue
        along = np.union1d([start, done], distance[(start < distance) & (distance < done)])
        ends = system.end_elevations(system.links[name])
        ground = np.interp(along, [start, done], ends if forward else ends[::-1])
        sides = ("highest", rating.pressure_rating, 1, "C3"), ("lowest", rating.lowest_pressure, -1, "C0")
        for side, limit, sign, colour in sides:
            if limit is None:
                continue
            allowed, reached = (ground + limit) / head, np.interp(along, distance, heads[side])
            panel.plot(along, allowed, "-.", color=colour, linewidth=1, label=labels.pop(side, None))
            if not rating.passed and (beyond := sign * (reached - allowed) > 0).any():
                band = {"color": "C1", "alpha": 0.45, "linewidth": 0, "label": labels.pop("broken", None)}
                panel.fill_between(along, allowed, reached, where=beyond, interpolate=True, **band)  # type: ignore[arg-type]
    if result.ratings:
        lines = wrap(verdict(system, result.ratings), 75)
        panel.figure.supxlabel("\n".join(map(literal, lines)), fontsize=9)


def _columns(result: Result) -> tuple[Array, dict[str, Array]]:
    system, fluid = result.system, result.system.fluid
    figures = [(at.distance, at.elevation, at.start, at.min, at.max) for at in result.envelope]
    distance, elevation, start, lowest, highest = np.array(figures).T
    vapour = elevation + fluid.vapour_head - fluid.atmospheric_head
    heads = {"elevation": elevation, "vapour": vapour, "start": start, "lowest": lowest, "highest": highest}
    length, head = (system.display_unit(quantity)[1] for quantity in ("length", "head"))
    return distance / length, {name: values / head for name, values in heads.items()}


def _name_nodes(panel: Axes, result: Result, distance: Array, elevation: Array) -> None:
    """Where nodes crowd, those that the route itself names come first. Those at one place share a label."""
    nodes = [index for index, station in enumerate(result.envelope) if station.node]
    panel.plot(distance[nodes], elevation[nodes], "o", color="0.25", mfc="white", markersize=5, zorder=3)
    route = result.system.simulation.route
    labels: dict[float, list[int]] = {}
    for index in sorted(nodes, key=lambda index: result.envelope[index].node not in route):
        place = float(distance[index])
        if place in labels or all(abs(place - other) > _NAME_SPACING * distance[-1] for other in labels):
            labels.setdefault(place, []).append(index)
    names = [
        literal(", ".join(result.envelope[index].node[:20] for index in sorted(shared)[:3]))
        for shared in labels.values()
    ]
    halves = sorted(
        zip(labels, ((len(name) + 1) * _LETTER * distance[-1] / 2 for name in names), strict=True)
    )
    roomy = all(left + before < right - after for (left, before), (right, after) in pairwise(halves))
    top = panel.secondary_xaxis("top")
    top.set_xticks(list(labels), names, fontsize=8, rotation=0 if roomy else 90)
    top.spines["top"].set_color("0.8")
