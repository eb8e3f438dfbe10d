"""Photoformer masks as SVG, to scale: printed at 100 %, they fit the thesis's five-inch screen."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from html import escape

import numpy as np

from analog2spice.circuits.tube.mask import GRID_VOLTS_PER_INCH, HALF_WIDTH, Mask
from analog2spice.wording import printable

# The drawing's unit is a hundredth of an inch.
_INCH = 100
_CARD_WIDTH, _LEFT, _ABOVE, _BELOW = 340, 60, 34, 62
_COLUMNS = 2
_LONGEST_TITLE = 42
_RED = "#d62728"


@dataclass(frozen=True)
class Card:
    """A mask with its title and, if it has run, the least and greatest x that the spot reached."""

    title: str
    mask: Mask
    travel: tuple[float, float] | None = None


def sheet(cards: Sequence[Card]) -> str:
    """The masks side by side, all on the same scale of grid volts."""
    heights = np.concatenate([card.mask.y for card in cards]) * GRID_VOLTS_PER_INCH
    top, bottom = 5 * math.ceil(max(heights.max() + 1, 0) / 5), 5 * math.floor(heights.min() / 5 - 1)
    card_height = _ABOVE + round(_y(bottom) - _y(top)) + _BELOW
    width, height = _CARD_WIDTH * min(len(cards), _COLUMNS), card_height * math.ceil(len(cards) / _COLUMNS)
    lines = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width / _INCH:g}in" height="{height / _INCH:g}in" '
        f'viewBox="0 0 {width} {height}" font-family="sans-serif" font-size="8" text-anchor="middle">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
    ]
    for index, card in enumerate(cards):
        row, column = divmod(index, _COLUMNS)
        centre = column * _CARD_WIDTH + _LEFT + HALF_WIDTH * _INCH, row * card_height + _ABOVE - _y(top)
        lines += [
            f'<g transform="translate({centre[0]:g} {centre[1]:.2f})">',
            *_card(card, top, bottom),
            "</g>",
        ]
    return "\n".join([*lines, "</svg>\n"])


def _y(volts: float) -> float:
    return -volts / GRID_VOLTS_PER_INCH * _INCH


def _card(card: Card, top: int, bottom: int) -> Iterator[str]:
    """The origin is the centre of the screen, where the grid is at 0 V."""
    mask, half, base = card.mask, HALF_WIDTH * _INCH, _y(bottom)
    yield _text(0, _y(top) - 14, _shortened(card.title), 'font-size="11"')
    for volts in range(bottom, top + 1, 5):
        yield _line(-half - 4, _y(volts), half, _y(volts), "#ccc" if volts else "#666")
        yield _text(-half - 6, _y(volts) + 3, f"{volts} V".replace("-", "−"), 'text-anchor="end"')
    yield _text(-(base + _y(top)) / 2, -half - 38, "grid bias", 'transform="rotate(-90)"')
    corners = [(mask.x[0] * _INCH, base), *zip(mask.x * _INCH, -mask.y * _INCH, strict=True)]
    outline = " ".join(f"{x:.2f},{y:.2f}" for x, y in [*corners, (corners[-1][0], base)])
    yield f'<polygon points="{outline}" fill="#222"/>'
    borders = np.linspace(-half, half, len(mask.sections) + 1)
    for x in borders:
        yield _line(x, base, x, base + 12, "#666")
    for x, caption in zip((borders[1:] + borders[:-1]) / 2, mask.sections, strict=True):
        yield _text(x, base + 11, caption)
    yield _text(0, base + 24, mask.axis)
    yield _line(-half, base + 40, _INCH - half, base + 40, "black", 2)
    yield _text(_INCH - half + 5, base + 43, "1 inch", 'text-anchor="start"')
    if card.travel:
        low, high = card.travel
        path = np.array([low, *mask.x[(mask.x > low) & (mask.x < high)], high])
        spots = np.column_stack([path, -np.interp(path, mask.x, mask.y)]) * _INCH
        pen = f'fill="none" stroke="{_RED}" stroke-linecap="round" stroke-width="{2 if high > low else 5}"'
        yield f'<polyline points="{" ".join(f"{x:.2f},{y:.2f}" for x, y in spots)}" {pen}/>'
        yield _text(half, base + 43, "● the spot in this run", f'text-anchor="end" fill="{_RED}"')


def _shortened(title: str) -> str:
    return title if len(title) <= _LONGEST_TITLE else title[: _LONGEST_TITLE - 1] + "…"


def _line(x1: float, y1: float, x2: float, y2: float, colour: str, width: float = 0.5) -> str:
    return f'<path d="M{x1:.2f} {y1:.2f}L{x2:.2f} {y2:.2f}" stroke="{colour}" stroke-width="{width}"/>'


def _text(x: float, y: float, text: str, attributes: str = "") -> str:
    return f'<text x="{x:.2f}" y="{y:.2f}" {attributes}>{escape(printable(text))}</text>'
