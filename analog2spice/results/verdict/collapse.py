"""The first collapse of a vapour cavity or an air pocket, after which no two methods agree in detail."""

from collections.abc import Iterator
from typing import NamedTuple

from analog2spice.circuits.analog import Analog
from analog2spice.results.reading.traces import Traces
from analog2spice.system.laws.cavity import OPEN_WITHIN
from analog2spice.system.laws.evaluation import Flags
from analog2spice.system.signals import joint_key

# An air pocket has gone when this share of its largest volume is left.
_LAST_AIR = 0.01


class Collapse(NamedTuple):
    time: float
    what: str


def first_collapse(circuit: Analog, traces: Traces) -> Collapse | None:
    closings = (
        Collapse(float(traces.time[closes.argmax()]), what)
        for what, is_open in _pockets(circuit, traces)
        if (closes := is_open[:-1] & ~is_open[1:]).any()
    )
    return min(closings, default=None)


def _pockets(circuit: Analog, traces: Traces) -> Iterator[tuple[str, Flags]]:
    """Each place where one may open, and at which steps it is open."""
    system, values = circuit.system, traces.values
    for name, junction in system.junction.items():
        if junction.air_valve and values[f"head:{name}"].min() < junction.elevation:
            volume = values[f"air_volume:{name}"]
            yield f"the air pocket at {name!r}", volume > _LAST_AIR * volume.max()
    if system.simulation.column_separation:
        boiling = system.fluid.vapour_gauge_head + OPEN_WITHIN
        for name, junction in system.junction.items():
            yield f"a cavity at {name!r}", values[f"head:{name}"] < junction.elevation + boiling
        for name, joints in circuit.joints.items():
            for number, (_, elevation) in enumerate(joints, start=1):
                yield f"a cavity in pipe {name!r}", values[joint_key(name, number)] < elevation + boiling
