"""What an extended period adds to the answer: its picture, a few words on it, and its tables."""

from dataclasses import dataclass

from analog2spice.results.output import period_tables
from analog2spice.results.output.period_tables import HOURS
from analog2spice.results.reading.energy import JOULES_PER_KWH
from analog2spice.system.period.prices import is_priced
from analog2spice.views.report.pictures import embedded
from analog2spice.views.report.run import Run, figure
from analog2spice.views.report.tables import IN_FILES, Table, table

_MOST_LEADING_ROWS, _MOST_EVENTS = 12, 200


@dataclass(frozen=True)
class Period:
    """The `leading` tables are shown at once, and the others are folded."""

    gist: str
    picture: str | None
    leading: list[Table]
    tables: list[Table]


def period(run: Run) -> Period | None:
    if not run.result.period:
        return None
    from analog2spice.views.period import period_plot

    result, plot = run.result, period_plot(run.result)
    leading = {
        "Tanks": period_tables.tanks(result, HOURS),
        "Pumps": period_tables.pumps(result),
        "Cost of pumping": period_tables.costs(result),
    }
    events, pressures = period_tables.events(result, HOURS), period_tables.lowest_pressures(result, HOURS)
    return Period(
        _gist(run),
        None if plot is None else embedded(plot),
        [table(title, rows, IN_FILES, _MOST_LEADING_ROWS) for title, rows in leading.items() if rows[1:]],
        [table("Events", events, IN_FILES, _MOST_EVENTS)] * bool(events[1:])
        + [table("Lowest pressures", pressures, IN_FILES)] * bool(pressures[1:]),
    )


def _gist(run: Run) -> str:
    assert run.result.period
    pumping, said = run.result.period.pumping, []
    if run.result.period.pumps:
        cost = f" and costs {figure(pumping.cost)}" * is_priced(run.result.system)
        said.append(f"Pumping takes {figure(pumping.energy / JOULES_PER_KWH, 4)} kWh{cost}.")
    for name in period_tables.junctions_by_pressure(run.result)[:1]:
        lowest = run.result.period.lowest_pressure[name]
        pressure = run.amount(lowest.pressure, "pressure", 4)
        said.append(f"The pressure at “{name}” falls lowest, to {pressure} at {HOURS[1](lowest.time)}.")
    return " ".join(said)
