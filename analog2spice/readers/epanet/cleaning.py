"""An .inp file made safe for EPANET's parser, line for line, so that line numbers still hold."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path

from analog2spice.errors import InputError
from analog2spice.readers.epanet.old_syntax import INSERTED, WORD, modernised
from analog2spice.readers.epanet.pasted import with_plain_spaces
from analog2spice.system.tables import KeyProblem
from analog2spice.system.units.spaces import INVISIBLE, WIDE

# EPANET copies words and lines into buffers of fixed size.
_LONGEST_WORD, _LONGEST_LINE, _LONGEST_ID = 120, 1020, 31
_SECTION = re.compile(rf"^[ \t{WIDE}{INVISIBLE}]*\"?(\[[^\s\]]*)", re.MULTILINE)
_READ = (
    "JUNCTIONS RESERVOIRS TANKS PIPES PUMPS VALVES DEMANDS EMITTERS LEAKAGE STATUS PATTERNS CURVES CONTROLS "
    "RULES ENERGY TIMES OPTIONS COORDINATES END"
)
# No head or flow depends on these, so a fault in them must not stop a run.
_UNUSED = "TITLE LABELS BACKDROP VERTICES TAGS REPORT QUALITY SOURCES REACTIONS MIXING ROUGHNESS"
# Options with which a file could choose other files for EPANET to read or write.
_FILE_OPTIONS = re.compile(r"^(?:[^\S\n]|\")*(HYDR|MAP|VERI).*", re.MULTILINE | re.IGNORECASE)
_OVERLONG_TIME = re.compile(r"(:[^\s:]*){3}")


@dataclass(frozen=True)
class Cleaned:
    """`text` is plain ASCII, in which `aliases` stand for the words that were not."""

    path: Path
    original: str
    text: str
    title: str
    aliases: dict[str, str] = field(default_factory=dict)
    # What is odd in the way that the file is written.
    notes: tuple[str, ...] = ()

    def restore(self, message: str) -> str:
        return re.sub(r"\S+", lambda word: self.aliases.get(word[0], word[0]), message)

    def rows(self, section: str = "") -> Iterator[tuple[int, list[str]]]:
        """The line number and the words of each row, in the sections whose names start so."""
        for name, rows in self._sections:
            if name.startswith(section):
                yield from ((number, row.split()) for number, row in rows)

    @cached_property
    def _sections(self) -> list[tuple[str, list[tuple[int, str]]]]:
        sections: list[tuple[str, list[tuple[int, str]]]] = [("", [])]
        for number, line in enumerate(self.text.split("\n"), start=1):
            for row in filter(None, map(str.strip, line.split(INSERTED))):
                if row.startswith("["):
                    sections.append((row.split()[0][1:].upper(), []))
                sections[-1][1].append((number, row))
        return sections

    def entries(self, section: str) -> Iterator[tuple[int, list[str]]]:
        """The same without the section's header."""
        return ((number, words) for number, words in self.rows(section) if not words[0].startswith("["))

    def refusal(self, number: int, reason: str) -> InputError:
        line = " ".join(self.original.split("\n")[number - 1].split())
        return InputError(f"{self.path}, line {number}: {reason}: {line[:120]!r}")

    def complaint(self, problem: KeyProblem) -> InputError:
        """A fault in the tables read, put at its line, less any advice meant for a system file."""
        kind, name, key = (*problem.path, "", "", "")[:3]
        fault = re.sub(r"(, not \S+|;.*)$", "", problem.problem)
        reason = f"{kind} {name!r}: {key.replace('_', ' ')} {fault}".replace(":  ", ": ")
        for number, words in self.rows(kind.upper()) if name else ():
            if self.restore(words[0]) == name:
                return self.refusal(number, reason)
        return InputError(f"{self.path}: {reason if name else fault}")


def clean(original: str, path: Path) -> Cleaned:
    before, *pieces = _SECTION.split(re.sub(r"[\0\x1a\ufeff]", "", original))
    if not pieces:
        raise InputError(f"{path}: has no sections such as [JUNCTIONS], so it is not an EPANET file")
    sections, title = [], ""
    for header, body in zip(pieces[::2], pieces[1::2], strict=True):
        rest_of_line, newline, body = body.partition("\n")
        name = _spelt_out(header[1:]) if rest_of_line.startswith("]") else header[1:]
        if name.upper() == "END":
            break
        if name == "TITLE" and not title:
            title = next((line.strip() for line in body.split("\n") if line.strip()[:1] not in ("", ";")), "")
        if name in _UNUSED.split():
            body = "\n" * body.count("\n")
        sections.append((name, re.sub(r";.*", "", rest_of_line + newline + body)))
    sections, notes = modernised(
        [
            (name, _FILE_OPTIONS.sub("", body) if name == "OPTIONS" else body)
            for name, body in with_plain_spaces(sections)
        ]
    )
    text = "\n" * before.count("\n") + "".join(f"[{name}{body}" for name, body in sections)
    cleaned = Cleaned(path, original, text, title, notes=tuple(f"{path.name}: {note}" for note in notes))
    if any(_OVERLONG_TIME.search(body) for name, body in sections if name in ("TIMES", "CONTROLS", "RULES")):
        _check_times(cleaned)
    if max(map(len, text.split("\n"))) > _LONGEST_WORD:
        cleaned = _shortened(cleaned)
    return _aliased(cleaned) if not text.isascii() or '"' in text else cleaned


def _spelt_out(name: str) -> str:
    """Early versions of EPANET knew a section by its first four letters."""
    known = (full for full in f"{_READ} {_UNUSED}".split() if full.startswith(name.upper()))
    return next(known, name) if len(name) >= 4 else name


def _check_times(cleaned: Cleaned) -> None:
    for section in ("TIMES", "CONTROLS", "RULES"):
        for number, words in cleaned.rows(section):
            if any(_OVERLONG_TIME.search(word) and not word.strip("0123456789.:") for word in words):
                raise cleaned.refusal(number, "a time has at most hours, minutes and seconds")


def _shortened(cleaned: Cleaned) -> Cleaned:
    lines = cleaned.text.split("\n")
    for index, line in enumerate(lines):
        if len(line) > _LONGEST_WORD:
            rows = [WORD.findall(row) for row in line.split(INSERTED)]
            lines[index] = INSERTED.join(map(" ".join, rows))
            for words in rows:
                if len(" ".join(words)) > _LONGEST_LINE or max(map(len, words), default=0) > _LONGEST_WORD:
                    reason = "the line, or a word in it, is longer than EPANET allows"
                    raise cleaned.refusal(index + 1, reason)
    return replace(cleaned, text="\n".join(lines))


def _aliased(cleaned: Cleaned) -> Cleaned:
    """EPANET counts an id's length in bytes, and miscounts quoted words; so neither is shown to it."""
    mark = next(
        mark for number in range(len(cleaned.text) + 1) if (mark := f"~{number}~") not in cleaned.text
    )
    aliases: dict[str, str] = {}

    def alias(match: re.Match[str]) -> str:
        word = match[0].strip() if match[1] is None else match[1]
        if word.isascii() and (word or match[1] is None) and not re.search(r'[ \t"]', word):
            return word
        return aliases.setdefault(word, f"{mark}{len(aliases)}".ljust(min(len(word), _LONGEST_ID + 1), "~"))

    text = re.sub(r'"([^"\r\n]*)"?|[^ \t\r\n]+', alias, cleaned.text)
    return replace(cleaned, text=text, aliases={new: old for old, new in aliases.items()})
