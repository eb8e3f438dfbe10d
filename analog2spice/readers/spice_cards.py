"""A person's SPICE file as checked cards, which can describe a circuit and do nothing else.

ngspice can run commands and open files from a control block, from a comment that starts with *#, and
from several kinds of card. So it never sees the file: only these cards, with every include written out.
"""

import re
from collections.abc import Iterator, Sequence
from os import PathLike
from pathlib import Path
from typing import NamedTuple, TypeGuard

from analog2spice.errors import InputError
from analog2spice.readers.spice_dialects import encrypted_at, global_nets, in_ngspice_spelling
from analog2spice.readers.text import read_text
from analog2spice.resources import MODELS
from analog2spice.wording import nearest

_ENDINGS = (".cir", ".net", ".sp", ".spice", ".ckt", ".spi")
_MOST_INCLUDES = 200
# Searching a card takes the square of its longest word. This is several times the longest name of ours.
_LONGEST_WORD = 1000
_KEPT = (
    ".param", ".func", ".subckt", ".ends", ".model", ".global", ".ic", ".nodeset", ".temp", ".if",
    ".elseif", ".else", ".endif",
)  # fmt: skip
ANALYSES = (".op", ".tran", ".ac", ".dc")
OPTIONS = (".options", ".option", ".opt")
# They only choose what is printed or saved.
_IGNORED = (
    ".save", ".print", ".plot", ".probe", ".meas", ".measure", ".four", ".width", ".title", ".backanno",
)  # fmt: skip
_PRINTING_OPTIONS = (
    "acct", "list", "noacct", "node", "nomod", "nopage", "numdgt", "opts", "plotwinsize",
    "savecurrents",
)  # fmt: skip
_NUMERICAL_OPTIONS = (
    "abstol", "chgtol", "gmin", "gminsteps", "itl1", "itl2", "itl3", "itl4", "itl5", "itl6", "klu",
    "maxord", "method", "noinit", "noopiter", "pivrel", "pivtol", "reltol", "rshunt", "cshunt", "sparse",
    "srcsteps", "temp", "tnom", "trtol", "vntol", "xmu",
)  # fmt: skip
_MODELS = (
    "r", "res", "c", "cap", "l", "ind", "sw", "csw", "urc", "ltra", "txl", "cpl", "d", "npn", "pnp", "njf",
    "pjf", "nmos", "pmos", "nmf", "pmf", "vdmos", "lpnp", "vswitch", "iswitch",
)  # fmt: skip
# No parameter can have the name of one of these.
FUNCTIONS = (
    "abs", "acos", "acosh", "agauss", "arctan", "asin", "asinh", "atan", "atanh", "aunif", "ceil", "cos",
    "cosh", "exp", "floor", "gauss", "int", "limit", "ln", "log", "log10", "max", "min", "nint", "pow", "pwr",
    "sgn", "sin", "sinh", "sqr", "sqrt", "tan", "tanh", "ternary_fcn", "unif",
)  # fmt: skip
_POWERS = {"f": -15, "p": -12, "n": -9, "u": -6, "m": -3, "": 0, "k": 3, "meg": 6, "g": 9, "t": 12}
# ngspice ends a model's name at a comma, an equals sign or a closing bracket too. ako: names one to copy.
_MODEL = re.compile(r"\.model ([^\s=,)]+)([\s=(),]+)(?:ako: ?[^\s=(),]+ )?([^\s=(),]+)")
_COMMENT = re.compile(r";.*|(?:^|\s)\$(?:\s.*|$)|(?:^|\s)//.*")
_INCLUDE = re.compile(r"""\S+\s+(?:"([^"]+)"|'([^']+)'|(\S+))\s*(\S*)""")


class Card(NamedTuple):
    """One line of SPICE with its continuations, and where it starts."""

    text: str
    file: str
    line: int

    @property
    def words(self) -> list[str]:
        """In lower case, up to the first setting."""
        return re.split(r"\bparams:|(?<![^\s=])[^\s=]+\s*=", self.text.lower(), maxsplit=1)[0].split()

    @property
    def keyword(self) -> str:
        return re.split(r"(?<=.)[\s(]", self.text.lower(), maxsplit=1)[0]

    @property
    def settings(self) -> dict[str, str]:
        return {key.lower(): value.lower() for key, value in self.settings_as_written.items()}

    @property
    def settings_as_written(self) -> dict[str, str]:
        return dict(re.findall(r"(\w+)\s*=\s*(\{[^}]*\}|'[^']*'|\S+)", self.text))

    def message(self, text: str) -> str:
        return f"{self.file}, line {self.line}: {text}"

    def fault(self, problem: str) -> InputError:
        return InputError(self.message(problem))


def read_number(text: str) -> float:
    """As SPICE reads it: 300m is 0.3, and letters after the prefix mean nothing."""
    if not (found := re.fullmatch(r"([-+]?[\d.]+(?:e[-+]?\d+)?)(meg|[fpnumkgt]?)[a-z]*", text.lower())):
        raise ValueError(f"{text!r} is no plain number")
    return float(found[1]) * 10.0 ** _POWERS[found[2]]


def is_netlist(source: object) -> TypeGuard[str | PathLike[str]]:
    return isinstance(source, str | PathLike) and Path(source).suffix.lower() in _ENDINGS


def inside(folder: Path, name: str, beside: Path | None = None) -> Path:
    """The file `name`, seen from `beside`. Raises ValueError unless it is within `folder` or is ours."""
    path = (beside or folder) / name.replace("\\", "/")
    within = path.resolve().is_relative_to(folder.resolve())
    if within and path.is_file():
        return path
    if path.resolve().parent == MODELS.resolve() and path.is_file():
        return path
    if not within:
        raise ValueError(f"{name!r} lies outside the folder {str(folder.resolve())!r}; copy it into that")
    if name in (own.name for own in MODELS.iterdir()):
        return MODELS / name
    raise ValueError(f"there is no file {name!r} in {str(path.parent.resolve())!r}")


def read_cards(text: str, file: Path, folder: Path | None, first_line: int = 1) -> list[Card]:
    """The cards of a file's text. It may include files within `folder`; with None, none at all."""
    cards = list(_Reader(folder).cards(text, file, first_line))
    declared = {net for card in cards if card.keyword == ".global" for net in card.words}
    shared = {net.lower(): card for card in cards for net in global_nets(card.text)}
    return cards + [
        card._replace(text=f".global {net}") for net, card in shared.items() if net not in declared
    ]


def check_not_encrypted(text: str, file: Path, first_line: int = 1) -> None:
    if (before := encrypted_at(text)) is not None:
        raise Card("", str(file), first_line + before).fault(
            "this model is encrypted, and only the simulator that it was made for can read it; "
            "ask its maker for an unencrypted PSpice model"
        )


class _Reader:
    def __init__(self, folder: Path | None) -> None:
        self._folder, self._includes = folder, 0

    def cards(self, text: str, file: Path, first_line: int = 1, section: str = "") -> Iterator[Card]:
        check_not_encrypted(text, file, first_line)
        current = ""
        for card in _joined(text, str(file), first_line):
            keyword, words = card.keyword, card.text.lower().split()
            if keyword == ".lib" and len(words) == 2 and words[1].isidentifier():
                current = words[1]
            elif keyword == ".endl":
                current = ""
            elif current != section or keyword in (".end", *_IGNORED):
                continue
            elif keyword in (".include", ".inc", ".lib"):
                yield from self._included(card, file)
            else:
                yield _checked(card)

    def _included(self, card: Card, file: Path) -> Iterator[Card]:
        found = _INCLUDE.fullmatch(card.text)
        if not found or self._folder is None:
            raise card.fault("name the one file to include" if not found else "no file can be included here")
        self._includes += 1
        if self._includes > _MOST_INCLUDES:
            raise card.fault(f"more than {_MOST_INCLUDES} files are included; does one include itself?")
        try:
            path = inside(self._folder, found[1] or found[2] or found[3], file.parent)
        except (ValueError, OSError, RuntimeError) as error:
            raise card.fault(str(error)) from None
        yield from self.cards(read_text(path)[0], path, section=found[4].lower())


def _joined(text: str, file: str, first_line: int) -> list[Card]:
    """Without comments and control blocks."""
    pieces: list[tuple[int, list[str]]] = []
    control = 0
    for number, raw in enumerate(text.replace("\x1a", "").split("\n"), start=first_line):
        line = " ".join(_COMMENT.sub("", raw).split()) if raw[:1] != "*" else ""
        if control or line.lower().startswith(".control"):
            control = 0 if line.lower().startswith(".endc") else control or number
        elif line.startswith("+") and pieces:
            pieces[-1][1].append(line[1:].strip())
        elif line and line[0] != "*":
            pieces.append((number, [line]))
    if control:
        raise Card("", file, control).fault("this .control block has no .endc; add one")
    return [Card(in_ngspice_spelling(" ".join(parts)), file, line) for line, parts in pieces]


def _checked(card: Card) -> Card:
    keyword, text = card.keyword, card.text.lower()
    if odd := re.search(r"[^ -~]|[\\`$]", text):
        raise card.fault(f"SPICE cannot read the character {odd[0]!r} outside a comment; remove it")
    if text.count("{") != text.count("}") or text.count("(") != text.count(")"):
        raise card.fault("its brackets do not pair up")
    if max(map(len, re.findall(r"[\w.]+", text)), default=0) > _LONGEST_WORD:
        raise card.fault(f"a name or a number is longer than the limit of {_LONGEST_WORD:,} characters")
    if keyword in OPTIONS:
        return _numerical(card)
    if keyword[0] == ".":
        if keyword == ".step":
            raise card.fault(
                "ngspice has no .step; run each value, or use `analog2spice sweep` on the system file"
            )
        if keyword not in (*_KEPT, *ANALYSES):
            raise card.fault(f"{keyword} is not allowed here; {nearest(keyword, _KEPT) or 'remove it'}")
        if keyword == ".model":
            _check_model(card)
    elif not keyword[0].isalpha():
        raise card.fault("a line must start with a device's letter, a dot, or * for a comment")
    elif keyword[0] in "an":
        raise card.fault("XSPICE and Verilog-A devices are not allowed, since some of them open files")
    if re.search(r"\bfile\s*=|\bwavefile\b|\.file\b", text):
        raise card.fault("a device may not read a file; write its points out")
    return card


def _check_model(card: Card) -> None:
    found = _MODEL.match(card.text.lower())
    if found and found[3] not in _MODELS and not found[3].startswith("ako:"):
        raise card.fault(f"a model of type {found[3]!r} is not allowed, since some such models open files")
    # ngspice's passes do not all split a card alike, so only the form on which they agree is taken.
    if not (found and found[3] in _MODELS and found[2] == " "):
        raise card.fault("write a model as .model NAME TYPE, with spaces between, and then its parameters")
    if odd := re.search(r"""[({}'"]""", found[1]):
        raise card.fault(f"a model's name cannot hold {odd[0]!r}")


def _numerical(card: Card) -> Card:
    """The options without those that only choose what is printed."""
    kept = []
    for option in re.sub(r"\s*=\s*", "=", card.text.lower()).split()[1:]:
        if (name := re.sub(r"=[\w.+-]+", "", option)) in _NUMERICAL_OPTIONS:
            kept.append(option)
        elif name not in _PRINTING_OPTIONS:
            remedy = nearest(name, _NUMERICAL_OPTIONS) or "remove it"
            raise card.fault(f"{name!r} is not among the numerical options that are allowed; {remedy}")
    return card._replace(text=" ".join([".options", *kept]))


def scopes(cards: Sequence[Card]) -> list[list[Card]]:
    """The cards outside every .subckt, and then those of each .subckt, from its heading to its .ends."""
    found: list[list[Card]] = [[]]
    within = found[:]
    for card in cards:
        if card.keyword == ".subckt":
            found.append([])
            within.append(found[-1])
        within[-1].append(card)
        if card.keyword == ".ends" and within[1:]:
            within.pop()
    return found


def check_calls(cards: Sequence[Card]) -> None:
    """ngspice says little of these faults, and nothing at all of a misspelt parameter."""
    defined: dict[str, Card] = {}
    open_ones: list[Card] = []
    for card in cards:
        if card.keyword == ".subckt":
            if len(card.words) < 2:
                raise card.fault(".subckt needs a name")
            open_ones.append(defined.setdefault(card.words[1], card))
        elif card.keyword == ".ends" and not (open_ones and open_ones.pop()):
            raise card.fault("this .ends closes no .subckt")
    if open_ones:
        raise open_ones[-1].fault("this .subckt has no .ends; add one")
    for card in cards:
        if card.keyword[0] == "x":
            *nets, name = card.words[1:] or [""]
            if name not in defined:
                remedy = _library_of(name) or nearest(name, defined) or "define it"
                raise card.fault(f"there is no .subckt {name!r}; {remedy}")
            if problem := call_fault(defined[name], len(nets), list(card.settings)):
                raise card.fault(problem)


def _library_of(name: str) -> str:
    for path in sorted(MODELS.glob("*.lib")):
        if f"\n.subckt {name} " in read_text(path)[0]:
            return f"add the line .include {path.name}"
    return ""


def call_fault(heading: Card, pin_count: int, given: Sequence[str]) -> str:
    """What is wrong with a use of a subcircuit, if anything."""
    (_, name, *pins), known = heading.words, heading.settings
    if pin_count != len(pins):
        return f".subckt {name} has {len(pins)} pins ({' '.join(pins)}), and {pin_count} are wired"
    if unknown := [key for key in given if key not in (*known, "m")]:
        remedy = nearest(unknown[0], known) or f"it has {', '.join(known) or 'none'}"
        return f".subckt {name} has no parameter {unknown[0]!r}; {remedy}"
    missing = [key for key, default in known.items() if default == "{required}" and key not in given]
    return f".subckt {name} needs {missing[0]}=; add it" if missing else ""
