"""Plots of one result, in the system's display units."""

from collections import Counter

import numpy as np
from matplotlib.figure import Figure

from analog2spice.results.output.tables import UNDEFINED, defined, heading, shown, unit_of, widest_swinging
from analog2spice.results.result import Result
from analog2spice.system.signals import SIGNAL_QUANTITIES, Signal
from analog2spice.views.figures import legend_beside, literal, stacked, time_axis
from analog2spice.views.period import period_plot

_MOST_LINES = 8
_MOST_BARS = 40
_COLOURS = 10
# The gap between a motor's torque and its pump's is what speeds the shaft up or slows it down.
_DRAWN_WITH = {"pump_torque": "torque"}
_GAPS = f" ({UNDEFINED} in the gaps)"
_ROLES = {"torque": " (motor)", "pump_torque": " (load)"}


def overview(result: Result) -> Figure:
    """The one plot that says most about a result."""
    if result.time is None:
        return steady_bars(result)
    chosen = result.system.simulation.record
    return (period_plot(result) if result.period and not chosen else None) or waveforms(result)


def waveforms(result: Result) -> Figure:
    """A panel against time for each kind of signal. An element keeps its colour from panel to panel."""
    assert result.time is not None
    groups: dict[str, list[Signal]] = {}
    for kind in SIGNAL_QUANTITIES:
        if keys := widest_swinging(result, kind, _MOST_LINES):
            groups.setdefault(_DRAWN_WITH.get(kind, kind), []).extend(keys)
    figure, panels = stacked(result.system.title, len(groups))
    colours: dict[str, int] = {}
    for panel, (kind, keys) in zip(panels, groups.items(), strict=True):
        _choose_colours(colours, [key.element for key in keys])
        for key in keys:
            name = literal(key.element[:30]) + _ROLES.get(key.kind, "")
            panel.plot(
                result.time,
                values := shown(result, key),
                "--" if key.kind != kind else "-",
                color=f"C{colours[key.element]}",
                linewidth=1.3,
                label=name + _GAPS * bool(np.isnan(values).any()),
            )
        panel.set_ylabel(heading(result.system, kind).replace("_", " "))
        panel.margins(x=0)
        count = len(result.of_kind(kind))
        legend_beside(panel, f"widest swings of {count}" if count > _MOST_LINES else None)
    time_axis(panels, result.system)
    return figure


def _choose_colours(colours: dict[str, int], names: list[str]) -> None:
    """Each name keeps the colour that it has, unless another in the same panel has it too."""
    taken: set[int] = set()
    for name in sorted(dict.fromkeys(names), key=lambda name: name not in colours):
        if name not in colours or colours[name] in taken:
            uses = Counter(colours.values())
            colours[name] = min(range(_COLOURS), key=lambda colour: (colour in taken, uses[colour]))
        taken.add(colours[name])


def steady_bars(result: Result) -> Figure:
    """Each head and flow as a bar or, in a large network, all of them in order of size."""
    present = [kind for kind in SIGNAL_QUANTITIES if result.of_kind(kind)]
    kinds = [kind for kind in present if kind in ("head", "pressure", "flow")] or present
    figure, panels = stacked(result.system.title, len(kinds), share_x=False, height=2.6)
    for panel, kind in zip(panels, kinds, strict=True):
        size, values = unit_of(result.system, kind)[1], result.of_kind(kind)
        known = {name: value / size for name, value in defined(result, kind).items()}
        panel.set_ylabel(heading(result.system, kind).replace("_", " "))
        if len(values) > _MOST_BARS:
            panel.plot(sorted(known.values()))
            left_out = f"; {len(values) - len(known):,} more are {UNDEFINED}" * (len(known) < len(values))
            panel.set_xlabel(f"{len(known):,} elements, lowest first{left_out}")
            continue
        few = len(values) <= 12
        bars = panel.bar(range(len(values)), [known.get(name, 0) for name in values], width=0.6)
        panel.set_xticks(
            range(len(values)), [literal(name[:20]) for name in values], rotation=0 if few else 90
        )
        panel.grid(False, axis="x")
        panel.margins(y=0.15)
        labels = [f"{known[name]:.5g}" * few if name in known else UNDEFINED for name in values]
        panel.bar_label(bars, labels, fontsize=8, rotation=0 if few else 90)
    return figure
