"""The answer: waveforms and their extremes, or the heads and flows of a steady state."""

import math
from collections import defaultdict
from dataclasses import dataclass, field

import numpy as np

from analog2spice.results.output import tables
from analog2spice.results.output.tables import unit_of
from analog2spice.results.reading.ratings import rating_rows, verdict
from analog2spice.system.signals import SIGNAL_QUANTITIES, Signal, by_kind
from analog2spice.views.report.charts import MOST_POINTS, Chart, Series, chart
from analog2spice.views.report.run import Run, figure
from analog2spice.views.report.tables import IN_FILES, MOST_ROWS, Table, left_out, table
from analog2spice.views.schematics.lettering import electrical_unit, spoken

_MOST_LINES, _MOST_BARS, _MOST_EXTREMES, _MOST_LEADING, _MOST_RATED = 4, 24, 8, 2, 12


@dataclass(frozen=True)
class Bar:
    """`start` and `length` are in per cent of the room for bars."""

    name: str
    start: float
    length: float
    value: str
    reading: str


@dataclass(frozen=True)
class Ratings:
    passed: bool
    verdict: str
    table: Table


@dataclass
class Answer:
    """`gist` and the `leading` charts open the page. The other charts and the tables are folded."""

    ratings: Ratings | None = None
    gist: str = ""
    leading: list[Chart] = field(default_factory=list)
    charts: list[Chart] = field(default_factory=list)
    bars: dict[str, list[Bar]] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    tables: list[Table] = field(default_factory=list)


def answer(run: Run) -> Answer:
    found = _steady(run) if run.system.is_steady else _transient(run)
    if rated := run.result.ratings:
        rest = "They keep wider margins. The command run with --json gives them all."
        listed = table(
            "Gauge pressure head along each rated pipe", rating_rows(run.system, rated), rest, _MOST_RATED
        )
        found.ratings = Ratings(
            all(each.passed for each in rated.values()), verdict(run.system, rated), listed
        )
    return found


def _kinds(run: Run) -> list[str]:
    """Those that the circuit carries. A pressure, say, only repeats a head, unless it was asked for."""
    present, carried = by_kind(run.result.signals), by_kind(run.circuit.probes)
    return [
        kind
        for kind in dict.fromkeys(("head", "output", *SIGNAL_QUANTITIES))
        if kind in present and (kind in carried or run.system.simulation.record)
    ]


def _transient(run: Run) -> Answer:
    result, found = run.result, Answer()
    assert result.time is not None
    chosen = [key for kind in _kinds(run) for key in tables.widest_swinging(result, kind, _MOST_LINES)]
    moving = [key for key in chosen if _moves(run, key)] or chosen
    # Signals share a chart only where one axis of volts is true for them all.
    groups = defaultdict(list)
    for key in moving:
        probe = run.probe(key)
        groups[key.kind, probe and (probe.offset, probe.scale, electrical_unit(probe))].append(key)
    led: list[str] = []
    clock, tick = run.system.analysis.time_unit
    for (kind, scale), keys in groups.items():
        unit, size = unit_of(run.system, kind)
        series = [_series(run, key) for key in keys]
        meter = (scale[0] / size, scale[1] / size) if scale else None
        leads = len(led) < _MOST_LEADING and kind not in led and not result.period
        led += [kind] * leads
        drawn = chart(("time", clock), result.time / tick, (spoken(kind), unit), series, meter)
        (found.leading if leads else found.charts).append(drawn)
    found.gist = " ".join(_swing(run, kind) for kind in led if kind != "output")
    if result.envelope and result.envelope[-1].distance:
        found.charts.append(_envelope(run))
    rest = "They swing less, stand still or follow from these; simulation.record chooses others."
    found.notes.append(left_out(len(result.signals), len(moving), "signals", rest))
    if len(result.time) > MOST_POINTS:
        found.notes.append(
            f"Of the {len(result.time):,} output times, a chart keeps each short stretch's extremes."
        )
    listed = [
        key for kind in SIGNAL_QUANTITIES for key in tables.widest_swinging(result, kind, _MOST_EXTREMES)
    ]
    rows = tables.extremes(result, dict.fromkeys([*listed, *result.signals]))
    found.tables.append(table("Extremes", rows, f"They swing less. {IN_FILES}"))
    return found


def _swing(run: Run, kind: str) -> str:
    """The highest and the lowest value among the signals of a kind that move."""
    reach = {
        key.element: each for key, each in by_kind(run.result.extremes)[kind].items() if _moves(run, key)
    }
    if not reach:
        return f"No {spoken(kind)} changes."
    top, bottom = max(reach, key=lambda name: reach[name].max), min(reach, key=lambda name: reach[name].min)
    high, low = (run.amount(v, SIGNAL_QUANTITIES[kind], 4) for v in (reach[top].max, reach[bottom].min))
    if top == bottom:
        return f"The {spoken(kind)} of “{top}” ranges from {low} to {high}."
    return f"The {spoken(kind)} is highest at “{top}”, with {high}, and lowest at “{bottom}”, with {low}."


def _envelope(run: Run) -> Chart:
    (along, length), (unit, size) = map(run.system.display_unit, ("length", "head"))
    stations = run.result.envelope
    lines = {"highest": "max", "at the start": "start", "lowest": "min", "elevation": "elevation"}
    series = [
        Series(name, np.array([getattr(at, key) for at in stations]) / size) for name, key in lines.items()
    ]
    distances = np.array([station.distance for station in stations]) / length
    return chart(("distance along the route", along), distances, ("head", unit), series)


def _moves(run: Run, key: Signal) -> bool:
    reach = run.result.extremes[key]
    return reach.max - reach.min > 1e-9 * abs(reach.max)


def _series(run: Run, key: Signal) -> Series:
    name, values = key.element, run.result[key] / unit_of(run.system, key)[1]
    probe = run.probe(key)
    return Series(name, values, run.reading(key), electrical_unit(probe)) if probe else Series(name, values)


def _steady(run: Run) -> Answer:
    result, found = run.result, Answer()
    for kind in _kinds(run):
        keys = [Signal.of(kind, name) for name in tables.defined(result, kind)]
        if len(keys) > _MOST_BARS:
            (found.leading if len(found.leading) < _MOST_LEADING else found.charts).append(
                _ranked(run, kind, sorted(keys, key=result.__getitem__))
            )
        elif kind in ("head", "flow") or run.system.simulation.record:
            found.bars[spoken(kind)] = _bars(run, keys)
    if len(run.system.nodes) > MOST_POINTS or len(run.system.links) > MOST_POINTS:
        found.notes.append(f"A chart keeps at most {MOST_POINTS:,} elements, evenly spread over the order.")
    pressures, flows = tables.defined(result, "pressure"), result.flow
    nodes, links = tables.nodes(result), tables.links(result)
    if len(nodes) > MOST_ROWS + 1:
        nodes[1:] = sorted(nodes[1:], key=lambda row: pressures.get(str(row[0]), math.inf))
    if len(links) > MOST_ROWS + 1:
        links[1:] = sorted(links[1:], key=lambda row: -abs(flows.get(str(row[0]), 0)))
    for title, rows, kept in (("Nodes", nodes, "lowest pressures"), ("Links", links, "largest flows")):
        if rows[1:]:
            found.tables.append(table(title, rows, f"The {kept} come first. {IN_FILES}"))
    return found


def _bars(run: Run, keys: list[Signal]) -> list[Bar]:
    values = [float(run.result[key]) for key in keys]
    low, high = min(0, *values), max(0, *values)
    per_cent = 100 / (high - low or 1)
    bars = []
    for key, value in zip(keys, values, strict=True):
        probe = run.probe(key)
        reading = f"{figure(run.reading(key)[0])} {electrical_unit(probe)}" if probe else ""
        start, length = (round(per_cent * size, 2) for size in (min(value, 0) - low, abs(value)))
        bars.append(Bar(key.element, start, length, run.amount(value, key.quantity), reading))
    return bars


def _ranked(run: Run, kind: str, keys: list[Signal]) -> Chart:
    unit, size = unit_of(run.system, kind)
    values = np.array([run.result[key] for key in keys]) / size
    probes = [probe for key in keys if (probe := run.probe(key))]
    line, meter = Series("", values), None
    if len(probes) == len(keys) and len(units := set(map(electrical_unit, probes))) == 1:
        line = Series("", values, np.concatenate([run.reading(key) for key in keys]), units.pop())
        if len({(probe.offset, probe.scale) for probe in probes}) == 1:
            meter = probes[0].offset / size, probes[0].scale / size
    across = f"{len(keys):,} elements, lowest first", ""
    names = [key.element for key in keys]
    return chart(across, np.arange(1.0, len(keys) + 1), (spoken(kind), unit), [line], meter, names)
