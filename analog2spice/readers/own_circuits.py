"""The SPICE of a [subcircuit] or an op_amp: checked, cut down to what is used, and given names of its own."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

from analog2spice.dialect import MODE_CHECK
from analog2spice.errors import InputError
from analog2spice.readers.spice_cards import (
    Card,
    call_fault,
    check_calls,
    check_not_encrypted,
    inside,
    read_cards,
    scopes,
)
from analog2spice.readers.spice_limits import check_limits
from analog2spice.readers.spice_mistakes import (
    check_mistakes,
    in_dialect,
    loose_nets,
    misread_numbers,
    misreading,
)
from analog2spice.readers.text import read_text
from analog2spice.resources import MODELS
from analog2spice.system.elements.subcircuit import Subcircuit
from analog2spice.system.overrides import Data
from analog2spice.system.own_spice import OpAmp, OwnSpice
from analog2spice.system.tables import KeyProblem
from analog2spice.wording import listed, nearest

_ORIGIN = re.compile(r" ; (.+), line (\d+)$")
_SHARED = (".param", ".func", ".model", ".global")
_MOST_CAPACITORS = 2000
_INSTANCE = "Xown"


def read_own_circuits(data: Data, folder: Path) -> list[str]:
    """Put each file's cards into its table, so that the system needs the file no longer. Returns warnings."""
    tables, settings, notes = data.get(Subcircuit.kind), data.get("simulation"), []
    named = tables.items() if isinstance(tables, dict) else ()
    found = {(Subcircuit.kind, name): table for name, table in named}
    if isinstance(settings, dict):
        found["simulation", OpAmp.key] = settings.get(OpAmp.key)
    for key, table in found.items():
        if isinstance(table, dict) and isinstance(table.get("file"), str) and "text" not in table:
            try:
                path = inside(folder, table["file"])
            except (ValueError, OSError, RuntimeError) as error:
                raise KeyProblem((*key, "file"), str(error)) from None
            cards = _file_cards(path, folder)
            notes += _warnings(key[1], table, cards)
            table["text"] = "".join(f"{c.text} ; {Path(c.file).name}, line {c.line}\n" for c in cards)
    return notes


def _warnings(name: str, table: Data, cards: list[Card]) -> list[str]:
    """Warnings on the table's parameters and the file's subcircuits. The rest of a file is a test bench."""
    own = [card for scope in scopes(cards)[1:] for card in scope if Path(card.file).parent != MODELS]
    given = table.get("parameters")
    misread = (
        misreading(key, str(value)) for key, value in (given.items() if isinstance(given, dict) else ())
    )
    return [
        *misread_numbers(own),
        *loose_nets([*own, *(card for card in cards if card.keyword == ".global")]),
        *(f"subcircuit {name!r}: {warning}" for warning in misread if warning),
    ]


def _file_cards(path: Path, folder: Path) -> list[Card]:
    """A netlist's first line is its title, and a library has none."""
    check_not_encrypted(text := read_text(path)[0], path)
    first, _, rest = text.partition("\n")
    titled = not first.lstrip().startswith(".")
    return read_cards(rest if titled else text, path, folder, 1 + titled)


@dataclass
class _Block:
    heading: Card
    # Without those of the subcircuits within it.
    cards: list[Card]


class OwnCircuit:
    """`prefix` keeps its subcircuits and global nets apart from all others in the netlist."""

    def __init__(self, own: str, table: OwnSpice, prefix: str) -> None:
        self._prefix, self._name = prefix, table.name.lower()
        self.cards = _cards_of(own, table)
        check_calls(self.cards)
        self._outside: list[Card] = []
        self._blocks: dict[str, _Block] = {}
        within: list[list[Card]] = [self._outside]
        for card in self.cards:
            if card.keyword == ".subckt":
                if card.words[1] in self._blocks:
                    raise card.fault(f"there is another .subckt {card.words[1]}; rename one")
                self._blocks[card.words[1]] = _Block(card, [])
                within.append(self._blocks[card.words[1]].cards)
            else:
                within.pop() if card.keyword == ".ends" else within[-1].append(card)
        if self._name not in self._blocks:
            remedy = nearest(self._name, self._blocks) or f"it has {listed(list(self._blocks)) or 'none'}"
            problem = f"{table.file or 'text'} has no .subckt {table.name!r}; {remedy}"
            raise KeyProblem((*table.path(own), "name"), problem)
        heading = self._blocks[self._name].heading
        given = [key.lower() for key in table.parameters]
        if problem := call_fault(heading, table.pin_count, given):
            raise heading.fault(f"in subcircuit {own!r}: {problem}")
        self._globals = {
            net for card in self.cards if card.keyword == ".global" for net in card.words[1:]
        } - {"0", "gnd"}
        settings = "".join(
            f" {key.lower()}={str(value).removesuffix('.0')}" for key, value in table.parameters.items()
        )
        self._call = f"{prefix}_{self._name}{settings}"
        self._instances = [*self._supplies, heading._replace(text=f"{_INSTANCE} {self._name}{settings}")]
        self.check_limits()
        check_mistakes(self.used)

    def check_limits(self, signals: int = 0, stop: float = 0.0, copies: int = 1) -> None:
        """The size of so many copies, and the time steps that they take in a run until `stop`."""
        check_limits(self.cards, signals, self._instances * copies, stop)

    @cached_property
    def _supplies(self) -> list[Card]:
        """Of the devices outside every .subckt, those that feed a global net. The rest are a test bench."""
        return [
            card for card in self._outside if card.keyword[0] != "." and self._globals & set(card.words[1:])
        ]

    @cached_property
    def _used_blocks(self) -> list[_Block]:
        names = [self._name, *(card.words[-1] for card in self._supplies if card.keyword[0] == "x")]
        for name in names:
            names += sorted(
                {card.words[-1] for card in self._blocks[name].cards if card.keyword[0] == "x"} - set(names)
            )
        return [self._blocks[name] for name in names]

    @cached_property
    def used(self) -> list[Card]:
        """The cards that reach ngspice."""
        cards = [*(card for card in self._outside if card.keyword in _SHARED), *self._supplies]
        for block in self._used_blocks:
            cards += [block.heading, *block.cards, block.heading._replace(text=".ends")]
        return cards

    def wrapped(self, name: str, pins: list[str]) -> list[str]:
        """Definitions that end with one for the whole file, which keeps its parameters to itself."""
        nets, outside = " ".join(pins), [card for card in self._outside if card.keyword in _SHARED]
        # A subcircuit sees the parameters of its caller, but not the functions and models.
        repeated = [self._renamed(card) for card in outside if card.keyword in (".func", ".model")]
        lines = []
        for block in self._used_blocks:
            lines += [self._renamed(block.heading), *repeated, *map(self._renamed, block.cards), ".ends"]
        own = [*map(self._renamed, (*outside, *self._supplies)), f"{_INSTANCE} {nets} {self._call}"]
        check = [MODE_CHECK] * in_dialect(self.used)
        return [*lines, f".subckt {name} {nets}", *check, *own, f".ends {name}"]

    def _renamed(self, card: Card) -> str:
        words = card.text.split()
        if card.keyword == ".subckt" or card.keyword[0] == "x":
            place = 1 if card.keyword == ".subckt" else len(card.words) - 1
            words[place] = f"{self._prefix}_{words[place]}"
        return re.sub(r"(?<=[\s(,])[^\s(),=]+(?=[\s),]|$)", lambda word: self._net(word[0]), " ".join(words))

    def _net(self, name: str) -> str:
        return f"{self._prefix}_{name.lower()}" if name.lower() in self._globals else name

    def capacitors(self, instance: str, nets: list[str]) -> list[tuple[str, str]]:
        """The nets at the ends of each, as they are known beside an instance of the wrapped file."""
        found = []
        for card, ends in self.devices(instance, nets):
            found += [ends] if card.keyword[0] == "c" else []
            if len(found) > _MOST_CAPACITORS:
                raise self.cards[0].fault(f"the circuit has more than {_MOST_CAPACITORS} capacitors")
        return found

    def devices(self, instance: str, nets: list[str]) -> Iterator[tuple[Card, tuple[str, str]]]:
        """Each device with its first two nets, named likewise."""
        return self._devices(self._name, f"{instance}.{_INSTANCE}".lower(), nets)

    def _devices(self, name: str, path: str, nets: list[str]) -> Iterator[tuple[Card, tuple[str, str]]]:
        block = self._blocks[name]
        known: Mapping[str, str] = {
            **{net: self._net(net) for net in self._globals},
            **{"0": "0", "gnd": "0"},
            **dict(zip(block.heading.words[2:], nets, strict=True)),
        }
        for card in block.cards:
            wired = [known.get(net, f"{path}.{net}") for net in card.words[1:]]
            if card.keyword[0] == "x":
                yield from self._devices(card.words[-1], f"{path}.{card.keyword}", wired[:-1])
            elif card.keyword[0] != "." and len(wired) > 1:
                yield card, (wired[0], wired[1])

    def is_local(self, net: str) -> bool:
        return net != "0" and net not in map(self._net, self._globals)


def _cards_of(own: str, table: OwnSpice) -> list[Card]:
    if table.text is None:
        path = Path(table.file or "")
        return _file_cards(path, path.parent)
    lines = table.text.split("\n")
    try:
        cards = read_cards(table.text, Path("text"), None)
    except InputError as error:
        raise KeyProblem(table.path(own), str(error)) from None
    origins = (_ORIGIN.search(lines[card.line - 1]) for card in cards)
    return [
        Card(card.text, origin[1], int(origin[2])) if origin else card
        for card, origin in zip(cards, origins, strict=True)
    ]
