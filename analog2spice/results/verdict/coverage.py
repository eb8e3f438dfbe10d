"""How much of a run a verdict rests on, and how much each mask took."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from analog2spice.results.verdict.comparison import Coverage, MaskShare
from analog2spice.results.verdict.masks import Effect, Mask
from analog2spice.results.verdict.pairs import Pair
from analog2spice.system.laws.evaluation import Array, Flags
from analog2spice.system.signals import Signal
from analog2spice.wording import listed

# A value that may be off by this share of swing, twenty times the usual tolerance, is not counted as judged.
_TOO_WIDE = 0.1


@dataclass
class Masked:
    """What the masks make of one signal: the times that are `kept`, and the `allowance` at each, in SI."""

    kept: Flags
    allowance: Array
    # The part of the allowance that holds at all times, and so for the extremes too.
    constant_allowance: float = 0.0
    is_left_out: bool = False
    has_collapsed: bool = False


class Tally:
    """Applies the masks to one signal after another, and counts what they take."""

    def __init__(self, masks: Iterable[Mask]) -> None:
        # Those that widen come last, as they count only where a signal is still judged.
        self._masks = sorted(masks, key=lambda mask: mask.effect is Effect.WIDENED)
        self._taken: dict[str, dict[Signal, float]] = {mask.name: {} for mask in self._masks}
        self._judged: list[float] = []

    def is_undefined(self, signal: Signal) -> bool:
        return any(mask.effect is Effect.UNDEFINED and mask.signals(signal) for mask in self._masks)

    def apply(self, pair: Pair) -> Masked:
        masked = Masked(np.ones(len(pair.times), bool), np.zeros(len(pair.times)))
        for mask in (mask for mask in self._masks if mask.signals(pair.signal)):
            extent = mask.extent(pair) if mask.extent else 1.0
            if not (covered := masked.kept & (extent > 0)).any():
                continue
            self._taken[mask.name][pair.signal] = float(pair.weights[covered].sum())
            if mask.effect is Effect.WIDENED:
                masked.allowance += extent
                masked.constant_allowance += extent if isinstance(extent, float) else 0.0
            elif mask.effect is not Effect.SIGN_IGNORED:
                masked.kept &= ~covered
                masked.is_left_out |= mask.extent is None
                masked.has_collapsed |= mask.effect is Effect.EXTREMES_ONLY
        judged = masked.kept & (masked.allowance <= _TOO_WIDE * pair.swing)
        self._judged.append(float(pair.weights[judged].sum()))
        return masked

    def coverage(self) -> Coverage:
        count, judged, shares = len(self._judged), [time for time in self._judged if time], []
        for mask in self._masks:
            if taken := self._taken[mask.name]:
                reason = mask.reason if mask.extent else f"{mask.reason}: {listed(list(taken))}"
                time = _mean(list(taken.values()))
                shares.append(MaskShare(mask.name, mask.effect.value, reason, len(taken) / count, time))
        return Coverage(count, len(judged) / (count or 1), _mean(judged), _mean(self._judged), shares)


def _mean(shares: list[float]) -> float:
    """Rounded, so that the weights of a whole run add up to exactly 1."""
    return round(sum(shares) / (len(shares) or 1), 9)
