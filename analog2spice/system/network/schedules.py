"""The keys of a system that change with time."""

import math
from collections.abc import Iterator
from itertools import pairwise

from analog2spice.system.network.network import Network
from analog2spice.system.records import RECORD_POINTS
from analog2spice.system.schedule import Schedule
from analog2spice.system.tables import Table, tables_of

# Most values are these, and asking pydantic whether one is a table is slow.
_PLAIN = frozenset((float, str, bool, tuple, type(None)))


def elements(system: Network) -> Iterator[tuple[str, Table]]:
    """Every named table, with its path, such as ``valve.gate``."""
    for kind in tables_of(type(system), Table):
        yield from ((f"{kind}.{name}", table) for name, table in getattr(system, kind).items())


def schedules_of(table: Table) -> Iterator[tuple[str, Schedule]]:
    """Each schedule that is not constant, with its key, such as ``motor.voltage``."""
    values = vars(table)
    for key in sorted([key for key in table.model_fields_set if type(values[key]) not in _PLAIN]):
        value = values[key]
        if isinstance(value, Schedule):
            if not value.is_constant:
                yield key, value
        elif isinstance(value, Table):
            yield from ((f"{key}.{inner}", schedule) for inner, schedule in schedules_of(value))


def schedules(system: Network) -> Iterator[tuple[str, Schedule]]:
    """The same for a whole system, with keys such as ``valve.gate.opening``."""
    for path, element in elements(system):
        yield from ((f"{path}.{key}", schedule) for key, schedule in schedules_of(element))


def sampling_interval(system: Network) -> float:
    """The shortest time between the samples of any record; infinite where there is none.

    A few samples close together do not count as less than a quarter of the mean.
    """
    records = [schedule.times for _, schedule in schedules(system) if len(schedule.times) > RECORD_POINTS]
    intervals = []
    for times in records:
        shortest = min(after - before for before, after in pairwise(times))
        intervals.append(max(shortest, (times[-1] - times[0]) / len(times) / 4))
    return min(intervals, default=math.inf)
