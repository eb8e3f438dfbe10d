"""A result in a notebook: as a figure, as a DataFrame, and as the HTML that shows it."""

from collections.abc import Sequence
from dataclasses import replace
from html import escape
from typing import Any

import numpy as np
from matplotlib.figure import Figure

from analog2spice.errors import Analog2SpiceError
from analog2spice.results.output import period_tables, tables
from analog2spice.results.result import Result
from analog2spice.views import plots
from analog2spice.views.figures import data_url, png
from analog2spice.views.fonts import add_fallback_fonts

_MOST_ROWS = 25


def plot(result: Result, signals: Sequence[str] = ()) -> Figure:
    if not signals:
        return add_fallback_fonts(plots.overview(result))
    result = replace(result, signals={signal: result[signal] for signal in signals})
    return add_fallback_fonts(plots.steady_bars(result) if result.time is None else plots.waveforms(result))


def frame(result: Result) -> Any:
    try:
        import pandas
    except ImportError:
        raise Analog2SpiceError("to_pandas needs pandas; install it with: pip install pandas") from None
    times = pandas.Index([0.0] if result.time is None else result.time, name="time")
    return pandas.DataFrame({key: np.atleast_1d(values) for key, values in result.signals.items()}, times)


def html(result: Result) -> str:
    parts = [f"<p><b>{escape(result.system.title)}</b></p>" if result.system.title else ""]
    parts += [f"<p>Warning: {escape(warning)}</p>" for warning in result.warnings]
    if result.time is None:
        parts += [_table(tables.nodes(result)), _table(tables.links(result))]
    else:
        parts.append(f'<img alt="The signals against time" src="{data_url(png(plot(result), dpi=80))}">')
        if result.period:
            parts += [
                _table(period_tables.pumps(result)),
                _table(period_tables.costs(result)),
                _table(period_tables.events(result, period_tables.HOURS)),
            ]
        else:
            parts.append(_table(tables.extremes(result, result.signals)))
    # Jupyter would set what stands between two dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore">{"".join(parts)}</div>'


def _table(rows: tables.Rows) -> str:
    def line(tag: str, row: Sequence[tables.Cell]) -> str:
        texts = (
            f"{cell + 0.0:.5g}" if isinstance(cell, float) else escape("" if cell is None else str(cell))
            for cell in row
        )
        return "<tr>" + "".join(f"<{tag}>{text}</{tag}>" for text in texts) + "</tr>"

    headings, *body = rows
    shown = "".join(line("td", row) for row in body[:_MOST_ROWS])
    more = f"<p>... and {len(body) - _MOST_ROWS:,} more</p>" if body[_MOST_ROWS:] else ""
    return f"<table><thead>{line('th', headings)}</thead><tbody>{shown}</tbody></table>{more}" if body else ""
