"""What all plots share. pyplot is never used, so no display is needed and no figure is left open."""

import io
import math
import warnings
from base64 import b64encode
from collections.abc import Sequence

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import MaxNLocator, MultipleLocator

from analog2spice.results.output.tables import heading
from analog2spice.system.system import System
from analog2spice.views.fonts import add_fallback_fonts
from analog2spice.wording import printable

_LONGEST_LABEL = 90
_DAY = 86400
# Steps between ticks, which fit evenly into days.
_HOUR_STEPS = (0.1, 0.25, 0.5, 1, 2, 3, 6, 12, 24, 48)


def literal(text: str) -> str:
    """Users' text as matplotlib will draw it unchanged: a pair of $ would start a formula."""
    text = printable(text)
    if len(text) > _LONGEST_LABEL:
        text = text[: _LONGEST_LABEL - 1] + "…"
    # A legend leaves out a label that starts with an underscore.
    return (" " if text.startswith("_") else "") + text.replace("$", r"\$")


class _Shown(Figure):
    """A notebook shows a plain figure only once pyplot has been loaded."""

    def _repr_png_(self) -> bytes:
        return png(self, dpi=80)


def stacked(
    title: str, count: int, *, share_x: bool = True, height: float | Sequence[float] | None = None
) -> tuple[Figure, list[Axes]]:
    """A figure of `count` panels, one above the other, with one height in inches or each its own."""
    height = height or (2.1 if count > 2 else 3.2)
    heights = list(height) if isinstance(height, Sequence) else [height] * count
    figure = _Shown(figsize=(9, 0.9 + sum(heights)), layout="constrained")
    panels = list(figure.subplots(count, sharex=share_x, squeeze=False, height_ratios=heights)[:, 0])
    figure.suptitle(literal(title))
    for panel in panels:
        panel.grid(color="0.9")
        panel.set_axisbelow(True)
        panel.spines[["top", "right"]].set_visible(False)
        panel.ticklabel_format(useOffset=False)
    return figure, panels


def signal_panels(system: System, signals: Sequence[str]) -> tuple[Figure, list[Axes]]:
    """A panel for each signal, labelled with its name and unit."""
    figure, panels = stacked(system.title, len(signals))
    for panel, signal in zip(panels, signals, strict=True):
        panel.set_ylabel(literal(heading(system, signal)), fontsize=9)
    return figure, panels


def time_axis(panels: Sequence[Axes], system: System) -> None:
    """Label an axis whose data are in seconds. An extended period gets hours below it, and days above."""
    if not system.analysis.shows_hours:
        panels[-1].set_xlabel("time [s]")
        return
    hours = panels[-1].get_xlim()[1] / 3600
    step = next((step for step in _HOUR_STEPS if hours / step <= 14.5), 168 * math.ceil(hours / 1680))
    panels[-1].xaxis.set_major_locator(MultipleLocator(3600 * step))
    panels[-1].xaxis.set_major_formatter(lambda seconds, _: f"{seconds / 3600:g}")
    panels[-1].set_xlabel("time [h]")
    if hours > 36:
        days = panels[0].secondary_xaxis("top", functions=(lambda s: s / _DAY, lambda d: d * _DAY))  # type: ignore[operator]
        days.xaxis.set_major_locator(MaxNLocator(integer=True))
        days.set_xlabel("time [days]")


def legend_beside(panel: Axes, title: str | None = None) -> None:
    panel.legend(
        loc="upper left", bbox_to_anchor=(1, 1), frameon=False, fontsize=8, title=title, title_fontsize=8
    )


def data_url(image: bytes) -> str:
    return f"data:image/png;base64,{b64encode(image).decode()}"


def png(figure: Figure, dpi: int = 110) -> bytes:
    image = io.BytesIO()
    add_fallback_fonts(figure)
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing from|Matplotlib currently does not support")
        figure.savefig(image, format="png", dpi=dpi, metadata={"Software": None})
    return image.getvalue()
