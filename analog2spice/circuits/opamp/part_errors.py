"""How far real parts take a computer from an ideal one."""

from collections.abc import Mapping

import numpy as np

from analog2spice.circuits.opamp.amplitude import typical_sizes
from analog2spice.circuits.opamp.blocks import Block, Linear
from analog2spice.circuits.opamp.machines import MACHINES
from analog2spice.circuits.opamp.ranging import Span
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.model import Model
from analog2spice.system.signals import by_kind
from analog2spice.wording import listed

# A signal further than this from an ideal computer's, as a share of its kind's swing, earns a warning.
_STRAY = 0.05
# A swing below this share of the typical size counts as none, as any error would be huge beside it.
_STILL = 1e-3


def part_error_warnings(
    reached: Mapping[Block, Span],
    expected: Mapping[Block, Span],
    reported: Mapping[str, Linear],
    model: Model,
) -> list[str]:
    """A warning if the parts' errors are large beside what the heads, the flows or the speeds do."""
    warnings, context = [], model.context
    for kind, typical in typical_sizes(model).items():
        signals = {
            signal.element: (*value.inputs[0], value.constant)
            for signal, value in by_kind(reported).get(kind, {}).items()
            if value.terms and value.inputs[0][1] in reached
        }
        if not signals:
            continue
        ideal, real = (
            np.array([level + np.multiply(weight, spans[block]) for weight, block, level in signals.values()])
            for spans in (expected, reached)
        )
        allowed = _STRAY * widest_swing(kind, ideal, context.steady, typical)
        gaps = dict(zip(signals, np.abs(real - ideal).max(axis=1), strict=True))
        if far := sorted((name for name in gaps if gaps[name] > allowed), key=lambda name: -gaps[name]):
            symbol, size = model.system.display_unit(kind)
            parts = MACHINES[model.system.simulation.parts].parts
            warnings.append(
                f"The {parts} put the {kind} at {listed(far)} as much as "
                f"{gaps[far[0]] / size:.3g} {symbol} from an ideal computer's; "
                "for design values use --parts ideal"
            )
    return warnings


def widest_swing(kind: str, signals: Array, steady: bool, typical: float) -> float:
    """What errors in heads or in flows are judged against. `signals` has a row of values for each."""
    if steady:
        swing = np.ptp(signals) if kind == "head" else np.abs(signals).max()
    else:
        swing = np.ptp(signals, axis=1).max()
    return float(swing) if swing > _STILL * typical else typical
