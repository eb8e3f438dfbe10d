"""A netlist file as checked cards, with the one analysis that it asks for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from analog2spice.errors import InputError
from analog2spice.readers.netlists.definitions import HELPERS, LIBRARY
from analog2spice.readers.netlists.legend import Legend, read_legend
from analog2spice.readers.spice_cards import ANALYSES, Card, check_calls, read_cards, scopes
from analog2spice.readers.spice_limits import check_limits
from analog2spice.readers.spice_mistakes import check_mistakes, loose_nets, misread_numbers
from analog2spice.readers.text import read_text
from analog2spice.resources import MODELS

_INCLUDE = re.compile(r"""(?im)^[ \t]*\.(?:include|inc|lib)[ \t]+(?:"([^"\n]+)"|'([^'\n]+)'|(\S+))""")
# KiCad gives this name to the net of a pin that is left open on purpose.
_LEFT_OPEN = re.compile(r"(?<!\S)(?:nc|unconnected)-\S+")


@dataclass(frozen=True)
class Netlist:
    """`loose` warns of each net on one pin alone, and `notes` holds those warnings and all others."""

    file: Path
    text: str
    title: str
    cards: list[Card]
    analysis: Card
    legend: Legend | None
    notes: list[str]
    loose: list[str]


def read_netlist(file: Path) -> Netlist:
    """It can include only the files in its own folder, and the model libraries."""
    text, notes = read_text(file)
    title, _, body = text.partition("\n")
    body = _with_our_libraries(body, file, notes)
    cards = _without_repeats(read_cards(body, file, file.parent, first_line=2))
    legend = read_legend(text, file)
    check_calls(cards)
    check_mistakes(cards)
    commands = list(_commands(body, file))
    analysis = _analysis(cards, commands, file)
    cards = [*(card for card in cards if card.keyword not in ANALYSES), analysis]
    check_limits(cards)
    read = {*re.findall(r"v\((?:\w+\.)*(\w+)\)", text), *_LEFT_OPEN.findall(text.lower())}
    read |= set(legend.nets if legend else ())
    # The one pin of the convergence helpers is only a meter.
    read |= {card.words[1] for card in cards if card.keyword[0] == "x" and card.words[-1] == "newton_aids"}
    loose = list(loose_nets(cards, read))
    notes += [*misread_numbers(cards), *loose]
    notes += [
        card.message(f"the .control block is never run, so this {card.keyword} changes nothing")
        for card in commands
        if card.keyword.startswith("alter")
    ]
    title = re.sub(r"(?i)^\.title\b", "", title.strip()).lstrip("* ").strip()
    return Netlist(file, text, title, cards, analysis, legend, notes, loose)


def _with_our_libraries(body: str, file: Path, notes: list[str]) -> str:
    """KiCad includes a library by its whole path, which an export that is saved elsewhere may not open."""

    def replaced(found: re.Match[str]) -> str:
        path = found[1] or found[2] or found[3]
        name, folder = PureWindowsPath(path).name, file.parent.resolve()
        if name not in (LIBRARY, HELPERS) or not PureWindowsPath(path).root or "\0" in path:
            return found[0]
        if any(Path(path).resolve().is_relative_to(allowed) for allowed in (folder, MODELS.resolve())):
            return found[0]
        notes.append(
            f"{file}: {path!r} lies outside the netlist's folder, so analog2spice's own {name} is used in "
            "its place. If you have changed that file, save the netlist beside it"
        )
        return f'.include "{MODELS / name}"'

    return _INCLUDE.sub(replaced, body)


def _without_repeats(cards: list[Card]) -> list[Card]:
    """A part that the netlist defines itself is not taken from the library too.

    Our own netlists also hold what all parts share, at their own scale, and that too counts before it.
    """
    theirs = [card for card in cards if Path(card.file).name == LIBRARY]
    own = [card for card in cards if Path(card.file).name != LIBRARY]
    (outside, *parts), (own_outside, *own_parts) = scopes(theirs), scopes(own)
    names = {part[0].words[1] for part in own_parts if part[0].words[1:]}
    repeated = {card for part in parts if names & {*part[0].words[1:2]} for card in part}
    taken = {card.keyword for card in own_outside} - {".param", ".func", ".global"}
    if "vrun_clock" in taken:
        repeated |= {card for card in outside if card.keyword in taken}
        # Of two parameters or functions of one name, the later counts.
        cards = [*theirs, *own]
    return [card for card in cards if card not in repeated]


def _commands(body: str, file: Path) -> Iterator[Card]:
    """The lines of the .control blocks. They are only looked at."""
    within = False
    for number, line in enumerate(body.split("\n"), start=2):
        line = line.strip()
        if line.lower().startswith((".control", ".endc")):
            within = line.lower().startswith(".control")
        elif within and line:
            yield Card(line, str(file), number)


def _analysis(cards: list[Card], commands: list[Card], file: Path) -> Card:
    """A transient starts from the operating point, so an .op beside it is left out."""
    analyses = [card for card in cards if card.keyword in ANALYSES]
    for command in commands:
        if command.keyword in ("op", "tran"):
            analyses += read_cards(f".{command.text}", file, None, command.line)
    if any(card.keyword == ".tran" for card in analyses):
        analyses = [card for card in analyses if card.keyword != ".op"]
    analyses = list({card.text.lower(): card for card in analyses}.values())
    if not analyses:
        raise InputError(f"{file}: has no analysis; add .op or .tran")
    if analyses[1:] or analyses[0].keyword not in (".op", ".tran"):
        raise analyses[-1].fault("only one .op or one .tran can be read back as heads and flows")
    return analyses[0]
