"""The digital cross-check and the error of real parts. Either may fail without spoiling the report."""

from dataclasses import dataclass, field

import numpy as np

from analog2spice.errors import Analog2SpiceError
from analog2spice.results.output.tables import Rows, heading, unit_of
from analog2spice.results.verdict.comparison import ranked
from analog2spice.results.verdict.comparison_text import judged_rows, on_masks, sentences, to_three_digits
from analog2spice.studies.checking import compare_with_reference, judge_of
from analog2spice.studies.error_budget import error_budget
from analog2spice.system.system import System
from analog2spice.views.report.charts import Chart, Series, chart
from analog2spice.views.report.run import Run
from analog2spice.views.report.tables import Table, table

_MOST_LINES, _MOST_ROWS = 3, 20
_OUTCOMES = {
    "passed": ("agrees", "The circuit agrees with"),
    "failed": ("differs", "The circuit differs from"),
    "inconclusive": ("missing", "The check is INCONCLUSIVE against"),
}


@dataclass(frozen=True)
class Finding:
    """`verdict` is agrees, differs or missing, and `summary` a sentence."""

    verdict: str
    summary: str
    table: Table | None = None
    chart: Chart | None = None
    warnings: list[str] = field(default_factory=list)
    masks: list[str] = field(default_factory=list)


def cross_check(run: Run, system: System) -> Finding:
    try:
        comparison = compare_with_reference(judge_of(run.result), system)
    except (Analog2SpiceError, MemoryError) as error:
        return _missing("The digital cross-check could not be made", error)
    found, order = comparison.differences, ranked(comparison)
    rows: Rows = [("signal", "largest difference", "swing", "% of swing")]
    for key in order:
        size, gap = unit_of(system, key)[1], found[key]
        rows.append((heading(system, key), gap.largest / size, gap.swing / size, 100 * gap.share))
    if run.result.time is not None:
        rows = [(*row, *more) for row, more in zip(rows, judged_rows(comparison, order), strict=True)]
    verdict, opening = _OUTCOMES[comparison.outcome]
    summary = f"{opening} {comparison.reference}: {' '.join(sentences(comparison))}"
    drawn = None
    if (times := comparison._time) is not None and np.isfinite(found[order[0]].share):
        gaps = {key: run.result[key][: len(times)] - comparison._expected[key] for key in order[:_MOST_LINES]}
        series = [Series(key, 100 * gap / found[key].swing) for key, gap in gaps.items()]
        drawn = chart(("time", "s"), times, ("circuit less digital", "% of swing"), series, about_zero=True)
    listed = table("", to_three_digits(rows), "They differ less.", _MOST_ROWS)
    return Finding(verdict, summary, listed, drawn, comparison.warnings, on_masks(comparison))


def blame(run: Run) -> Finding | None:
    """Which real parts cause most of the error; None for a circuit that has none."""
    try:
        budget = error_budget(run.result)
    except Analog2SpiceError as error:
        return _missing("The error of each kind of part could not be measured", error)
    if budget is None:
        return None
    return Finding("differs", budget.summary, table("", budget.rows(), "They cause less."))


def _missing(what: str, error: Exception) -> Finding:
    message = f"{what}: {str(error).rstrip('.') or 'there is not enough memory'}"
    return Finding("missing", f"{message}.", warnings=[message])
