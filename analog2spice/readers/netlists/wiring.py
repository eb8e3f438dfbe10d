"""The hydraulic parts of a netlist and the sources on their pins, apart from everything else in it."""

import math
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from analog2spice.readers.netlists.definitions import Definition, library_names, recognised, shared_lines
from analog2spice.readers.netlists.values import NoEquivalent, Parameters, names_in, settings_of
from analog2spice.readers.spice_cards import ANALYSES, OPTIONS, Card, scopes

GROUND = "0"
_METERS = ("vflow", "vflow_0")
# They change how ngspice finds an answer, or serve only devices that are reported themselves.
_NO_PART_OF_THE_CIRCUIT = (*ANALYSES, *OPTIONS, ".nodeset", ".model", ".temp")
_HELPER_NETS = ("run_clock", "homotopy_level")
# Far deeper than a person nests subcircuits; it ends the walk through one that uses itself.
_DEEPEST = 20
# Words in the name of a subcircuit, and the table that they stand for. The first that is there counts.
_LINK_KINDS = {"pump": "pump", "pipe": "pipe", "check": "check_valve", "closed": "check_valve"}
_NODE_KINDS = {"reservoir": "reservoir", "tank": "tank", "chamber": "air_chamber"}


@dataclass(frozen=True)
class Part:
    """An X line. `path` is its instance as ngspice names it, and `name` as the user wrote it, less the X."""

    card: Card
    path: str
    name: str
    nets: list[str]
    definition: Definition
    parameters: Parameters

    @property
    def meter(self) -> str | None:
        """The vector of a link's flow."""
        found = (card.keyword for card in self.definition.body if card.keyword in _METERS)
        return next((f"v.{self.path}.{name}#branch" for name in found if self.nets[1:]), None)

    @property
    def ends(self) -> list[str]:
        return self.nets[: 2 if self.meter else 1]

    @property
    def kind(self) -> str:
        words = (self.definition.part or self.definition.name).split("_")
        kinds, other = (_LINK_KINDS, "valve") if self.meter else (_NODE_KINDS, "junction")
        return next((kinds[word] for word in words[:2] if word in kinds), other)

    def value(self, key: str) -> float:
        given = settings_of([self.card])
        formula = given.get(key, self.definition.defaults[key])
        # ngspice may take such a name from the part itself, and not from the .param of that name.
        if (names_in(formula) - {key}) & self.definition.defaults.keys():
            raise NoEquivalent(f"{key}={formula} uses a name that is also a parameter of the part")
        if " " in formula and formula[0] not in "{'":
            raise NoEquivalent(f"{key}={formula} has spaces but no braces")
        return self.parameters.value(formula)


class Source(NamedTuple):
    """A voltage source from a net to ground. `text` follows its nets."""

    card: Card
    text: str
    sign: int
    parameters: Parameters


@dataclass
class Wiring:
    parameters: Parameters
    definitions: dict[str, Definition]
    parts: list[Part] = field(default_factory=list)
    sources: dict[str, Source] = field(default_factory=dict)
    # Each net as the user first spelt it.
    spellings: dict[str, str] = field(default_factory=dict)
    # The lines that no system can hold, each with the reason, and the nets that they are wired to.
    others: list[tuple[Card, str]] = field(default_factory=list)
    other_nets: set[str] = field(default_factory=set)


def read_wiring(cards: list[Card]) -> Wiring:
    outermost, *inner = scopes(cards)
    # Of two definitions of one name, ngspice takes the first.
    definitions = {each[0].words[1]: recognised(each) for each in reversed(inner)}
    settings = settings_of(card for card in outermost if card.keyword == ".param")
    wiring = Wiring(Parameters(outermost), definitions)
    _Walk(wiring).through(outermost, (), {}, wiring.parameters)
    wiring.others += _changed_shares(outermost, settings)
    wiring.others += [(card, "this .subckt is defined twice") for card in _doubtful(cards)]
    for net in {net for part in wiring.parts for net in part.ends} & wiring.sources.keys():
        card = wiring.sources.pop(net).card
        wiring.others.append((card, f"{card.text.split()[0]} is no part of hydraulic.lib"))
        wiring.other_nets.add(net)
    return wiring


class _Walk:
    """Goes down into each subcircuit of the user's that is itself built of hydraulic parts."""

    def __init__(self, wiring: Wiring) -> None:
        self._wiring = wiring
        self._known = {card.text.lower() for card in shared_lines()}
        self._holds_parts: Callable[[str, int], bool] = cache(self._look_inside)

    def _look_inside(self, name: str, depth: int) -> bool:
        inner = [card.words[-1] for card in self._wiring.definitions[name].body if card.keyword[0] == "x"]
        return depth < _DEEPEST and any(
            _is_hydraulic(self._wiring.definitions[each]) or self._holds_parts(each, depth + 1)
            for each in inner
        )

    def through(
        self, cards: list[Card], within: tuple[str, ...], pins: dict[str, str], parameters: Parameters
    ) -> None:
        wiring, conditions, seen = self._wiring, 0, set()

        def net(word: str) -> str:
            if (own := word.lower()) in (GROUND, "gnd", *_HELPER_NETS, *pins):
                return pins.get(own, GROUND if own == "gnd" else own)
            name = ".".join([*within, word]).lower()
            wiring.spellings.setdefault(name, ".".join([*(each[1:] for each in within), word]))
            return name

        for card in cards:
            keyword, words = card.keyword, card.text.split()
            conditions += (keyword == ".if") - (keyword == ".endif")
            if keyword in (*_NO_PART_OF_THE_CIRCUIT, ".param", ".func") or card.text.lower() in self._known:
                continue
            if keyword[0] == ".":
                wiring.others.append((card, f"a system has nothing like {keyword}"))
                continue
            if keyword in seen and not conditions:
                raise card.fault(f"there is already a device {words[0]}; give this one another name")
            seen |= set() if conditions else {keyword}
            nets = [net(word) for word in words[1 : len(card.words) - 1 if keyword[0] == "x" else 3]]
            if keyword[0] == "x" and not conditions and self._call(card, within, nets, parameters):
                continue
            driven = [each for each in nets if each != GROUND]
            if keyword[0] == "v" and len(driven) == 1 < len(nets) and driven[0] not in wiring.sources:
                sign, text = 1 if nets[1] == GROUND else -1, " ".join(words[3:]).lower()
                if driven[0] not in _HELPER_NETS:
                    wiring.sources[driven[0]] = Source(card, text, sign, parameters)
                    continue
            wiring.others.append((card, f"{words[0]} is no part of hydraulic.lib"))
            wiring.other_nets |= set(nets)

    def _call(self, card: Card, within: tuple[str, ...], nets: list[str], parameters: Parameters) -> bool:
        wiring, path = self._wiring, (*within, card.text.split()[0])
        definition = wiring.definitions[card.words[-1]]
        if "m" in card.settings.keys() - definition.defaults.keys():
            wiring.others.append((card, "m= multiplies a part"))
        if definition.part == "newton_aids":
            return True
        if _is_hydraulic(definition):
            name = ".".join(each[1:] or each for each in path)
            wiring.parts.append(Part(card, ".".join(path).lower(), name, nets, definition, parameters))
            if not definition.part:
                how = "differs from that in" if definition.name in library_names() else "is no part of"
                wiring.others.append((definition.cards[0], f".subckt {definition.name} {how} hydraulic.lib"))
            return True
        if not self._holds_parts(definition.name, len(within)):
            return False
        call = Part(card, "", "", nets, definition, parameters)
        given = {key: _worked_out(call, key) for key in definition.defaults}
        own = given.keys() | settings_of(each for each in definition.body if each.keyword == ".param")
        shared = settings_of(each for each in shared_lines() if each.keyword == ".param")
        if own & shared.keys() or any(each.keyword == ".func" for each in definition.body):
            wiring.others.append(
                (definition.cards[0], f".subckt {definition.name} may change what parts share")
            )
        pins = dict(zip(definition.pins, nets, strict=False))
        self.through(definition.body, path, pins, Parameters(definition.body, parameters, given))
        return True


def _worked_out(call: Part, key: str) -> float:
    """A value that cannot be worked out is NaN, and so matters only where it is used."""
    try:
        return call.value(key)
    except NoEquivalent:
        return math.nan


def _is_hydraulic(definition: Definition) -> bool:
    """A link has a flow meter, and a part at a node has the pin `head` first."""
    metered = definition.pins[1:] and any(card.keyword in _METERS for card in definition.body)
    return bool(metered) or definition.pins[:1] == ["head"]


def _changed_shares(outermost: list[Card], settings: dict[str, str]) -> Iterator[tuple[Card, str]]:
    """The functions and formulas that all parts share are as much a part of their laws as their own lines."""
    known = {card.text.lower() for card in shared_lines()}
    functions = {_function(card) for card in shared_lines() if card.keyword == ".func"}
    usual = settings_of(card for card in shared_lines() if card.keyword == ".param")
    changed = {key for key, text in usual.items() if text[0] == "{" and settings.get(key, text) != text}
    for card in outermost:
        if card.keyword == ".func" and card.text.lower() not in known and _function(card) in functions:
            yield card, f"the function {_function(card)} differs from that in hydraulic.lib"
        elif card.keyword == ".param" and card.text.lower() not in known:
            for key in sorted(changed & card.settings.keys()):
                yield card, f"the parameter {key} differs from that in hydraulic.lib"


def _function(card: Card) -> str:
    return [*re.findall(r"\w+", card.text.lower()), ""][1]


def _doubtful(cards: list[Card]) -> Iterator[Card]:
    """Where a name has two definitions, which one a line means depends on where that line is."""
    seen = set()
    for card in (card for card in cards if card.keyword == ".subckt"):
        if card.words[1] in seen:
            yield card
        seen.add(card.words[1])
