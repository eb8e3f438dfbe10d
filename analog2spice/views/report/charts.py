"""Line charts as geometry. The lines stretch with the page while the lettering, which is HTML, does not."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from analog2spice.system.laws.evaluation import Array
from analog2spice.views.report.run import figure
from analog2spice.views.schematics.lettering import amount

# Lines are drawn on a square grid of this side, so many more points than that would not show.
SIDE, MOST_POINTS = 2000, 2500
_MARGIN = 0.06


@dataclass(frozen=True)
class Series:
    """`values` are in the left axis's unit, and `readings` in volts or amperes."""

    name: str
    values: Array
    readings: Array | None = None
    reading_unit: str = ""


@dataclass(frozen=True)
class Axis:
    """Each tick is a label, and its place in per cent from the left or the bottom."""

    title: str
    ticks: list[tuple[str, float]]

    @property
    def letters(self) -> int:
        return max(len(label) for label, _ in self.ticks)


@dataclass(frozen=True)
class Chart:
    """`data` is what the page's script needs to show the values under the pointer."""

    bottom: Axis
    left: Axis
    right: Axis | None
    lines: list[tuple[str, str]]
    data: dict[str, Any]


def chart(
    across: tuple[str, str],
    x: Array,
    up: tuple[str, str],
    series: Sequence[Series],
    meter: tuple[float, float] | None = None,
    labels: Sequence[str] = (),
    about_zero: bool = False,
) -> Chart:
    """`across` and `up` are a quantity and its unit. `labels` name the points, where they are not times.

    `meter` gives the right axis: a value is its first number, plus its second times the reading.
    """
    up = up[0], amount("", up[1])
    kept = _thinned(len(x), [line.values for line in series])
    low, high = _padded(np.concatenate([*(line.values for line in series), [0.0] * about_zero]))
    places = (x[kept] - x[0]) / (x[-1] - x[0])
    lines = [(line.name, _path(places, (high - line.values[kept]) / (high - low))) for line in series]
    right = None
    if meter:
        unit = series[0].reading_unit
        ends = ((end - meter[0]) / meter[1] for end in (low, high))
        right = _axis(("voltage" if unit == "V" else "current", unit), *ends)
    data = {
        "x": _rounded(x[kept], 9),
        "xUnit": across[1],
        "labels": [labels[index] for index in kept] if labels else None,
        "unit": up[1],
        "range": [low, high],
        "series": [
            {
                "values": _rounded(line.values[kept], _digits(low, high)),
                "readings": None if line.readings is None else _rounded(line.readings[kept], 5),
                "readingUnit": line.reading_unit,
            }
            for line in series
        ],
    }
    return Chart(_axis(across, float(x[0]), float(x[-1])), _axis(up, low, high), right, lines, data)


def _thinned(count: int, traces: Sequence[Array]) -> list[int]:
    """The ends, and each trace's highest and lowest point in every stretch, so that no peak is lost."""
    if count <= MOST_POINTS:
        return list(range(count))
    kept = {0, count - 1}
    for stretch in np.array_split(np.arange(count), MOST_POINTS // (2 * len(traces))):
        for trace in traces:
            kept |= {int(stretch[trace[stretch].argmin()]), int(stretch[trace[stretch].argmax()])}
    return sorted(kept)


def _padded(values: Array) -> tuple[float, float]:
    """A flat line is not magnified until its round-off fills the chart."""
    low, high = float(values.min()), float(values.max())
    margin = max(_MARGIN * (high - low), 1e-4 * max(abs(low), abs(high))) or 1.0
    return low - margin, high + margin


def _digits(low: float, high: float) -> int:
    return max(5, 4 + math.ceil(math.log10(max(abs(low), abs(high)) / abs(high - low))))


def _axis(quantity: tuple[str, str], first: float, last: float) -> Axis:
    low, high = sorted((first, last))
    decade = 10.0 ** math.floor(math.log10((high - low) / 6))
    step = next(decade * size for size in (1, 2, 5, 10) if (high - low) / (decade * size) <= 6 + 1e-9)
    marks = (n * step for n in range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1))
    ticks = [(figure(m, _digits(low, high)), round(100 * (m - first) / (last - first), 2)) for m in marks]
    return Axis(f"{quantity[0]} [{quantity[1]}]" if quantity[1] else quantity[0], ticks)


def _path(x: Array, y: Array) -> str:
    steps = np.diff(np.rint(SIDE * np.column_stack([x, y])).astype(int), axis=0, prepend=0)
    return "m" + " ".join(map(str, steps.ravel()))


def _rounded(values: Array, digits: int) -> list[float]:
    return [float(f"{value:.{digits}g}") for value in values.tolist()]
