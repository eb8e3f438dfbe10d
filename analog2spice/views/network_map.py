"""A network drawn at its coordinates: once coloured by pressure, and once by flow."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.collections import LineCollection
from matplotlib.colors import ListedColormap, LogNorm, Normalize
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, NullFormatter

from analog2spice.results.output.tables import defined, heading, unit_of
from analog2spice.results.result import Result
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.system import System
from analog2spice.views.figures import literal

Places = Mapping[str, Array]

_MOST_NAMED = 40
_MOST_ARROWS = 150
# In a network this large, a few odd nodes must not use up the colours.
_TRIMMED_FROM = 200
_FLOW_DECADES = 3
_GREY = "0.78"
_ARROW_ENDS = {(False, False): "neither", (True, False): "min", (False, True): "max", (True, True): "both"}
_PRESSURE_COLOURS = ListedColormap(colormaps["plasma"](np.linspace(0, 0.9, 128)))
_FLOW_COLOURS = ListedColormap(colormaps["YlGnBu"](np.linspace(0.28, 1, 128)))
_MARKS = {"reservoir": "s", "tank": "p", "air_chamber": "h", "pump": "*", "valve": "d", "check_valve": "X"}


def network_map(result: Result) -> Figure | None:
    """For a transient, the lowest pressure and the largest flow. None without coordinates or values."""
    system = result.system
    places = {name: np.array(node.coordinates) for name, node in system.nodes.items() if node.coordinates}
    if not places or not (extent := np.ptp(np.array(list(places.values())), axis=0)).any():
        return None
    lines = {
        name: np.array([places[link.from_], places[link.to]])
        for name, link in system.links.items()
        if link.from_ in places and link.to in places
    }
    pressures = {name: value for name, value in _pressures(result).items() if name in places}
    flows = {name: value for name, value in _flows(result).items() if name in lines}
    if not (count := bool(pressures) + bool(flows)):
        return None
    # From 1 for a handful of nodes down to a fifth for a city.
    weight = float(np.clip((30 / len(places)) ** 0.25, 0.2, 1))
    figure, panels = _sheet(system.title, count, extent, len(places) > _TRIMMED_FROM)
    for panel in panels:
        panel.add_collection(LineCollection(list(lines.values()), colors=_GREY, linewidths=1.5 * weight))
        panel.update_datalim(list(places.values()))
        _mark(panel, system, places, lines, weight)
    if pressures:
        _show_pressures(panels[0], result, places, pressures, weight)
    if spots := [places[name] for name in result.undefined_heads if name in places]:
        style: dict[str, Any] = {"color": "0.35", "ms": 8 * max(weight, 0.5), "zorder": 5}
        panels[0].plot(*np.array(spots).T, "x", label="head undefined", **style)
    if flows:
        _show_flows(panels[-1], result, lines, flows, weight)
    keys = {label: mark for at in panels for mark, label in zip(*at.get_legend_handles_labels(), strict=True)}
    unplaced = len(system.nodes) - len(places)
    note = f"left out for lack of coordinates: {unplaced:,} of {len(system.nodes):,} nodes"
    legend = figure.legend(
        keys.values(), keys, loc="outside lower center", ncols=len(keys) or 1, frameon=False, fontsize=9
    )
    legend.set_title(note if unplaced else "")
    return figure


def _pressures(result: Result) -> dict[str, float]:
    """In display units, wherever the pressure or the head was recorded."""
    system, steady = result.system, result.time is None

    def lowest(kind: str) -> dict[str, float]:
        values = defined(result, kind)
        return values if steady else {name: result.extremes[f"{kind}:{name}"].min for name in values}

    heads, size = lowest("head"), unit_of(system, "pressure")[1]
    elevations = system.context().elevations
    found = {name: system.fluid.weight * (heads[name] - z) for name, z in elevations.items() if name in heads}
    return {name: value / size for name, value in (found | lowest("pressure")).items()}


def _flows(result: Result) -> dict[str, float]:
    size, flows = unit_of(result.system, "flow")[1], result.flow
    if result.time is not None:
        reaches = {name: result.extremes[f"flow:{name}"] for name in flows}
        flows = {name: max(reach.min, reach.max, key=abs) for name, reach in reaches.items()}
    return {name: flow / size for name, flow in flows.items()}


def _sheet(title: str, count: int, extent: Array, dense: bool) -> tuple[Figure, list[Axes]]:
    """Panels side by side or, for a long, low network, one above the other."""
    aspect = float(np.clip(extent[1] / max(extent[0], 1e-3 * extent[1]), 0.25, 1.5))
    if aspect < (0.8 if dense else 0.55):
        size, grid = (10.0, 0.8 + count * (8.5 * aspect + 0.3)), (count, 1)
    else:
        size, grid = (max(6.0 * count, 8), 1.2 + 4.9 * aspect), (1, count)
    figure = Figure(figsize=size, layout="constrained")
    figure.suptitle(literal(title))
    panels = list(figure.subplots(*grid, squeeze=False).flat)
    for panel in panels:
        panel.set_aspect("equal", adjustable="datalim")
        panel.margins(0.06)
        panel.set_axis_off()
    return figure, panels


def _mark(panel: Axes, system: System, places: Places, lines: Places, weight: float) -> None:
    """A storing node gets a frame around its dot, and a pump or valve a solid mark halfway along."""
    for kind, marker in _MARKS.items():
        elements = getattr(system, kind)
        if is_node := kind in ("reservoir", "tank", "air_chamber"):
            spots = [places[name] for name in elements if name in places]
        else:
            spots = [lines[name].mean(axis=0) for name in elements if name in lines]
        if spots:
            size = (14 if is_node or kind == "pump" else 8) * max(
                weight, 0.5 if len(spots) <= _MOST_NAMED else 0.25
            )
            face = "white" if is_node else "black" if kind == "pump" else "tab:orange"
            style: dict[str, Any] = {"mfc": face, "mec": "black", "mew": 0.8, "label": kind.replace("_", " ")}
            style |= {"ms": size, "zorder": 4}
            if len(spots) > _TRIMMED_FROM:  # So many would hide the network.
                style |= {"mfc": "0.55", "mew": 0, "zorder": 1.5}
            panel.plot(*np.array(spots).T, marker, **style)


def _show_pressures(
    panel: Axes, result: Result, places: Places, pressures: Mapping[str, float], weight: float
) -> None:
    # The lowest pressures matter most, so they are drawn last.
    names = sorted(pressures, key=lambda name: -pressures[name])
    values, spots = np.array([pressures[name] for name in names]), np.array([places[name] for name in names])
    storing = np.array([name not in result.system.junction for name in names])
    # A tank's pressure is only its level, which would stretch the scale.
    scaled = values[~storing] if np.count_nonzero(~storing) > 1 else values
    low, high = np.percentile(scaled, (0.5, 99.5) if len(names) > _TRIMMED_FROM else (0, 100))
    # Round-off must not be spread over all the colours.
    pad = max(1e-3 * max(abs(low), abs(high), 1) - (high - low), 0)
    shades = ScalarMappable(Normalize(low - pad, high + pad), _PRESSURE_COLOURS)
    colours = shades.to_rgba(values)
    for chosen, layer in ((~storing, 3), (storing, 5)):
        x, y = spots[chosen].T
        panel.scatter(x, y, s=55 * weight**2, c=colours[chosen], linewidths=0, zorder=layer)
    if (subatmospheric := values < -1e-6 * np.abs(values).max()).any():
        style: dict[str, Any] = {"mfc": "none", "mec": "red", "mew": weight, "label": "below atmospheric"}
        panel.plot(*spots[subatmospheric].T, "o", ms=13 * weight, zorder=2.5, **style)
    label = ("" if result.time is None else "lowest ") + heading(result.system, "pressure")
    _colour_bar(panel, shades, label, _ARROW_ENDS[values[-1] < low, values[0] > high])
    for name, spot in places.items() if len(places) <= _MOST_NAMED else ():
        _name(panel, name, spot, leftwards=False)


def _show_flows(
    panel: Axes, result: Result, lines: Places, flows: Mapping[str, float], weight: float
) -> None:
    """Flows span decades, so the scale is logarithmic. A link that carries next to nothing stays grey."""
    still = 1e-5 * result.system.context().typical_flow / unit_of(result.system, "flow")[1]
    names = sorted((name for name in flows if abs(flows[name]) > still), key=lambda name: abs(flows[name]))
    if not names:
        panel.set_title("no water flows", fontsize=9)
        return
    signed, ends = np.array([flows[name] for name in names]), np.array([lines[name] for name in names])
    sizes = np.abs(signed)
    decades = _FLOW_DECADES + (len(names) > _TRIMMED_FROM)
    low = float(np.clip(sizes[0], sizes[-1] / 10**decades, sizes[-1] / 10))
    shades = ScalarMappable(LogNorm(low, sizes[-1], clip=True), _FLOW_COLOURS)
    colours, widths = shades.to_rgba(sizes), weight * (1.6 + 3 * np.square(shades.norm(sizes)))
    panel.add_collection(LineCollection(list(ends), colors=colours, linewidths=widths, capstyle="round"))
    if len(lines) <= _MOST_ARROWS:
        for (start, end), flow, colour in zip(ends, signed, colours, strict=True):
            along = np.sign(flow) * (end - start)
            if along.any():
                angle = float(np.degrees(np.arctan2(along[1], along[0]))) - 90
                spot = (start + end) / 2 + 0.2 * along
                panel.plot(*spot, marker=(3, 0, angle), ms=12 * weight, color=colour, mew=0, zorder=3)
    label = ("" if result.time is None else "largest ") + heading(result.system, "flow")
    bar = _colour_bar(panel, shades, label, _ARROW_ENDS[sizes[0] < low, False])
    bar.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5) if sizes[-1] < 300 * low else (1,)))
    bar.yaxis.set_major_formatter("{x:g}")
    bar.yaxis.set_minor_formatter(NullFormatter())
    for name, (start, end) in lines.items() if len(lines) <= _MOST_NAMED else ():
        _name(panel, name, (start + end) / 2, leftwards=bool(np.prod(end - start) > 0))


def _colour_bar(panel: Axes, shades: ScalarMappable, label: str, extend: str) -> Axes:
    bar = panel.figure.colorbar(shades, ax=panel, label=label, extend=extend, shrink=0.8, pad=0.02, aspect=30)
    if not isinstance(shades.norm, LogNorm):
        bar.ax.ticklabel_format(useOffset=False)
    return bar.ax


def _name(panel: Axes, name: str, spot: Array, leftwards: bool) -> None:
    offset, side = ((-5, 7), "right") if leftwards else ((8, 7), "left")
    place = spot[0], spot[1]
    panel.annotate(literal(name[:20]), place, offset, textcoords="offset points", ha=side, size=8, zorder=6)
