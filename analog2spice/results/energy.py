"""The work of the pumps over an extended period."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analog2spice.results.traces import Traces
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import variable
from analog2spice.system.model import Model


@dataclass(frozen=True)
class PumpWork:
    """The energy drawn in joules, the seconds for which it ran, its starts, and the volume pumped in m³."""

    energy: float
    running_time: float
    starts: int
    volume: float

    def to_dict(self) -> dict[str, Any]:
        return vars(self) | {"energy_kwh": self.energy / 3.6e6, "running_hours": self.running_time / 3600}


def pump_work(model: Model, traces: Traces, runs: Mapping[str, NDArray[np.bool_]]) -> dict[str, PumpWork]:
    """`runs` says of each pump at which points of the traces it is running."""
    work = {}
    for name, pump in model.system.pump.items():
        running, flow = runs[name], traces.values[f"flow:{name}"]
        lift = traces.values[f"head:{pump.to}"] - traces.values[f"head:{pump.from_}"]
        efficiency: Any = pump.rated_efficiency or model.system.period.efficiency
        if pump.efficiency and (working := [point for point in pump.efficiency if point[1] > 0]):
            speed = evaluate(
                variable(f"setting:{name}")
                if f"setting:{name}" in traces.values
                else model.context.timed("", pump.speed),
                traces.values | {"time": traces.time},
            )
            efficiency = np.interp(
                flow / np.maximum(speed, 1e-3), [q for q, _ in working], [share for _, share in working]
            )
        power = running * model.context.fluid.weight * flow * np.abs(lift) / efficiency
        starts = int((running[1:] & ~running[:-1]).sum())
        work[name] = PumpWork(
            _total(traces, power), _total(traces, 1.0 * running), starts, _total(traces, running * flow)
        )
    return work


def _total(traces: Traces, values: NDArray[Any]) -> float:
    return float(np.diff(traces.time) @ (values[1:] + values[:-1]) / 2)
