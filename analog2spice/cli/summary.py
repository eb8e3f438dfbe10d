"""What `run` prints of a result."""

from analog2spice.cli import terminal
from analog2spice.results.output import period_tables, tables
from analog2spice.results.reading.ratings import rating_rows, verdict
from analog2spice.results.result import Result
from analog2spice.system.signals import SIGNAL_QUANTITIES

_MOST_OF_A_KIND, _MOST_ROWS, _MOST_PRESSURES = 8, 25, 5


def summarise(result: Result) -> None:
    system, settings = result.system, result.system.simulation
    if system.title:
        print(terminal.printable(system.title))
    parts = f" with {settings.parts} parts" if settings.circuit == "opamp" else ""
    print(f"{_span(result)} on the {settings.circuit} circuit{parts}")
    if system.is_steady:
        for rows in (tables.nodes(result), tables.links(result)):
            _table(rows)
    elif result.period:
        _period(result)
    else:
        _extremes(result)
    if result.ratings:
        terminal.print_table(rating_rows(system, result.ratings), most=_MOST_OF_A_KIND)
        # A failure is among the warnings.
        if all(rating.passed for rating in result.ratings.values()):
            print(terminal.printable(verdict(system, result.ratings)))
    terminal.print_readings(result.readings)


def _span(result: Result) -> str:
    if not (seconds := result.system.simulation.duration):
        return "Steady state"
    if not result.period:
        return f"{seconds:g} s"
    if (ended := result.period.ended_at) is not None:
        return f"The first {period_tables.HOURS[1](ended)} of {seconds / 3600:g} h, up to a breakdown,"
    return f"{seconds / 3600:g} h"


def _extremes(result: Result) -> None:
    shown = [
        key for kind in SIGNAL_QUANTITIES for key in tables.widest_swinging(result, kind, _MOST_OF_A_KIND)
    ]
    terminal.print_table(tables.extremes(result, shown), most=len(shown))
    if left_out := len(result.signals) - len(shown):
        print(f"... and {left_out:,} signals that swing less; -o DIR and --json give all")


def _period(result: Result) -> None:
    hours = period_tables.HOURS
    if result.system.simulation.record:
        _extremes(result)
    else:
        _table(period_tables.tanks(result, hours))
    _table(period_tables.pumps(result))
    _table(period_tables.costs(result))
    headings, *rows = period_tables.lowest_pressures(result, hours)
    chosen = period_tables.junctions_by_pressure(result)[:_MOST_PRESSURES]
    _table([headings, *(row for row in rows if row[0] in chosen)])
    events = period_tables.events(result, hours)
    _table(events if any(row[3] is not None for row in events[1:]) else [row[:3] for row in events])


def _table(rows: tables.Rows) -> None:
    if rows[1:]:
        terminal.print_table(rows, most=_MOST_ROWS)
