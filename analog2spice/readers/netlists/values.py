"""The numbers of a netlist. Where ngspice's own value is in doubt, it is left to ngspice."""

import math
import re
from collections.abc import Iterable, Mapping

from analog2spice.readers.spice_cards import Card
from analog2spice.readers.spice_values import Formula, Values, formulas, tokens_of

# Releases and modes of ngspice differ on these functions, on these prefixes, and on a power that follows
# a minus sign or another power.
_DOUBTFUL = re.compile(
    r"\b(?:limit|nint|pwr) ?\(|(?<![\w.])[\d.]+(?:e[-+]?\d+)?(?:mil|a)"
    r"|(?:^|[-+*/(,{'^]) ?- ?[\w.]+ ?(?:\*\*|\^)|(?:\*\*|\^) ?-?[\w.]+ ?(?:\*\*|\^)"
)


class NoEquivalent(ValueError):
    """Something that ngspice can run, but that no system stands for exactly. It says what."""


class Parameters:
    """The parameters and functions of one scope, which also sees those of the scope around it."""

    def __init__(
        self, cards: Iterable[Card], outer: "Parameters | None" = None, given: Mapping[str, float] = {}
    ) -> None:
        own: dict[str, Formula] = {}
        for card in (card for card in cards if card.keyword in (".param", ".func")):
            own |= formulas(card)
        sure = {key: each._replace(text=_if_sure(each.text)) for key, each in own.items()}
        self._values: Values = Values(sure, outer._values if outer else None, given)

    def __getitem__(self, name: str) -> float:
        return self.value(name)

    def value(self, text: str) -> float:
        """Of a number or a formula."""
        if math.isfinite(value := self._values.of(_if_sure(text))):
            # 300m is worked out as 300 times 0.001, which is not quite 0.3.
            return float(f"{value:.15g}")
        raise NoEquivalent(f"only ngspice can work out {text[:40]}")


def _if_sure(text: str) -> str:
    return "" if _DOUBTFUL.search(text) else text


def settings_of(cards: Iterable[Card]) -> dict[str, str]:
    """Of two settings of one name, the later counts."""
    return {key: formula.text for card in cards for key, formula in formulas(card).items()}


def names_in(formula: str) -> set[str]:
    return set(tokens_of(formula))
