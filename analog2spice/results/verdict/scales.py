"""The reference scale of each signal: the swing of which its differences are a share."""

from collections.abc import Mapping

import numpy as np

from analog2spice.results.result import Result
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.signals import Signal, by_kind

# A signal that hardly moves is judged against this share of the widest swing of its kind,
_OF_WIDEST_SWING = 0.01
# and in a run where nothing moves, against this share of its kind's size: more for flows, as valves leak.
_OF_SIZE, _OF_FLOW_SIZE = 1e-3, 5e-3


def reference_scales(result: Result, signals: Mapping[Signal, Array]) -> dict[Signal, float]:
    """A steady state has no swing, so there it is the largest flow, or the spread of the heads."""
    assert result._circuit is not None
    context = result._circuit.context
    least = {"head": _OF_SIZE * context.typical_head, "flow": _OF_FLOW_SIZE * context.typical_flow}
    least |= {"pressure": least["head"] * context.fluid.weight, "outflow": least["flow"]}
    swings: dict[Signal, float] = {}
    for kind, named in by_kind(signals).items():
        values = np.concatenate(list(named.values()))
        floor = least.get(kind) or _OF_SIZE * float(np.abs(values).max()) or 1.0
        if result.time is None:
            spread = (
                max(np.ptp(values), 0.1 * context.typical_head) if kind == "head" else np.abs(values).max()
            )
            swings |= dict.fromkeys(named, max(float(spread), floor))
        else:
            own = {key: float(np.ptp(trace)) for key, trace in named.items()}
            floor = max(floor, _OF_WIDEST_SWING * max(own.values()))
            swings |= {key: max(swing, floor) for key, swing in own.items()}
    return swings
