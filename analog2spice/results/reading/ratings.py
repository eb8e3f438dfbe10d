"""Whether each pipe keeps within its pressure ratings, over its whole length and the whole run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.results.reading.envelope import places_along
from analog2spice.results.reading.shut_off import ShutOff
from analog2spice.results.reading.traces import Traces
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.network.ratings import allowed_pressures
from analog2spice.system.system import System
from analog2spice.wording import listed

# A pressure within this many metres of its limit keeps to it.
_SLACK = 1e-3
# An extreme may hide in a section longer than this share of all rated pipe.
_WIDEST_GAP = 0.1
# A pressure is still on its way where it gains this share of its swing in the run's last fiftieth.
_STILL_MOVING = 0.005


@dataclass(frozen=True)
class Rating:
    """A pipe's extremes of gauge pressure head, their distances from its `from` end, and its limits, in m.

    `margin` is how far the nearer limit is kept, and is negative where it is broken.
    """

    highest: float
    lowest: float
    passed: bool
    margin: float
    highest_at: float
    lowest_at: float
    pressure_rating: float | None
    lowest_pressure: float | None


def judged(circuit: Analog, traces: Traces, undefined: ShutOff) -> tuple[dict[str, Rating], list[str]]:
    """The verdicts, and warnings about them."""
    system, ratings, unfinished = circuit.system, {}, []
    # Without cavities in the model, nothing that follows a fall below vapour pressure can be trusted.
    floor = -np.inf if system.simulation.column_separation else system.fluid.vapour_gauge_head
    for name, allowed in allowed_pressures(system).items():
        distances, pressures = _pressures(circuit, traces, name, undefined)
        if np.isnan(pressures).all():
            continue
        top, bottom = np.fmax.reduce(pressures, axis=1), np.fmin.reduce(pressures, axis=1)
        highest, lowest = float(np.nanmax(top)), float(np.nanmin(bottom))
        least = floor if allowed.lowest_pressure is None else max(allowed.lowest_pressure, floor)
        margin = min((allowed.pressure_rating or np.inf) - highest, lowest - least)
        places = distances[np.nanargmax(top)], distances[np.nanargmin(bottom)]
        ratings[name] = Rating(highest, lowest, margin >= -_SLACK, margin, *places, *allowed)
        extremes = pressures[np.nanargmax(top)], -pressures[np.nanargmin(bottom)]
        if ratings[name].passed and any(_still_rising(traces.time, trace) for trace in extremes):
            unfinished.append(name)
    return ratings, list(_warnings(circuit, ratings, unfinished))


def _pressures(circuit: Analog, traces: Traces, name: str, undefined: ShutOff) -> tuple[list[float], Array]:
    """A row for each place along a pipe, with NaN while no head is defined there."""
    places = places_along(circuit, traces, name)
    heads = np.array([place.heads for place in places])
    for row, place in enumerate(places):
        if place.node in undefined:
            moments = np.interp(traces.time, circuit.system.simulation.output_times(), undefined[place.node])
            heads[row, moments > 0] = np.nan
    if circuit.system.pipe[name].check_valve:
        # While it is shut, the head at the first node is outside the pipe.
        shut = traces.values[f"flow:{name}"] < 100 * circuit.context.leak * circuit.context.typical_flow
        inside = 1 if circuit.joints.get(name) else -1
        heads[:inside, shut] = heads[inside, shut]
    return [place.distance for place in places], heads - [[place.elevation] for place in places]


def _still_rising(time: Array, trace: Array) -> bool:
    earlier = trace[time <= 0.98 * time[-1]]
    return bool(trace[-1] - earlier.max() > max(_STILL_MOVING * np.ptp(trace), _SLACK))


def _warnings(circuit: Analog, ratings: Mapping[str, Rating], unfinished: list[str]) -> Iterator[str]:
    system = circuit.system
    if not all(rating.passed for rating in ratings.values()):
        yield verdict(system, ratings)
    if unfinished:
        yield (
            f"The run ends while the pressure in pipe {listed(unfinished)} is still on its way to an "
            "extreme, so the ratings may yet be broken; raise duration"
        )
    widest = _WIDEST_GAP * sum(system.pipe[name].run_length for name in ratings)
    if coarse := [
        name
        for name, joints in circuit.joints.items()
        if name in ratings
        and ratings[name].passed
        and system.pipe[name].run_length > widest * (len(joints) + 1)
    ]:
        yield (
            f"Pipe {listed(coarse)} passes, but is judged only at the ends of its few sections; "
            "give it more sections, or lower simulation.accuracy"
        )


def verdict(system: System, ratings: Mapping[str, Rating]) -> str:
    """One sentence on them all, with the figures of the pipe that has the least margin."""
    name = min(ratings, key=lambda name: ratings[name].margin)
    worst, (unit, size) = ratings[name], system.display_unit("head")
    if worst.pressure_rating is not None and worst.pressure_rating - worst.highest == worst.margin:
        reach = f"rises to {worst.highest / size:.4g} {unit} (at most {worst.pressure_rating / size:.4g})"
    elif worst.lowest_pressure is not None and worst.lowest - worst.lowest_pressure == worst.margin:
        reach = f"falls to {worst.lowest / size:.4g} {unit} (at least {worst.lowest_pressure / size:.4g})"
    else:
        boiling = system.fluid.vapour_gauge_head
        reach = f"falls to {worst.lowest / size:.4g} {unit} (the water boils at {boiling / size:.4g})"
    if failed := [name for name, rating in ratings.items() if not rating.passed]:
        return f"The ratings are broken in pipe {listed(failed)}: the pressure in {name!r} {reach}"
    return f"Every rated pipe passes: the pressure in {name!r}, which comes nearest, {reach}"


def rating_rows(system: System, ratings: Mapping[str, Rating]) -> list[tuple[str | float | None, ...]]:
    """A table in display units, with the least margin first."""
    (unit, size), (along, length) = map(system.display_unit, ("head", "length"))

    def side(reached: float, place: float, limit: float | None) -> tuple[float | None, ...]:
        return reached / size, place / length, None if limit is None else limit / size

    def headings(extreme: str, limit: str) -> tuple[str, ...]:
        return f"{extreme} [{unit}]", f"at [{along}]", f"{limit} [{unit}]"

    rows: list[tuple[str | float | None, ...]] = [
        ("pipe", "verdict", *headings("highest", "at most"), *headings("lowest", "at least"))
    ]
    for name, each in sorted(ratings.items(), key=lambda item: item[1].margin):
        high = side(each.highest, each.highest_at, each.pressure_rating)
        low = side(each.lowest, each.lowest_at, each.lowest_pressure)
        rows.append((name, "passes" if each.passed else "FAILS", *high, *low))
    return rows
