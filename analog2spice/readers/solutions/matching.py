"""Another solver's results, matched to a system's signals and turned into SI."""

import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from analog2spice.errors import InputError
from analog2spice.readers.csv_table import NoResults, Sheet
from analog2spice.readers.solutions.opening import Source
from analog2spice.readers.solutions.series import KINDS, Series
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.signals import SIGNAL_QUANTITIES, Signal, parse
from analog2spice.system.system import System
from analog2spice.system.units.parsing import UnitError, unit_factor
from analog2spice.wording import listed, nearest

_WITH_UNIT = re.compile(r"(.*)\[([^\[\]]*)\]|(.*?)\(([^()]*)\)", re.DOTALL)
_TIME = ("time", "t")
_NAMES = ("node", "link", "name", "id")
# Columns of nodes.csv and links.csv that hold no result.
_LABELS = ("kind", "from", "to", "status")
_HEIGHTS = {"m": "m", "meters": "m", "metres": "m", "ft": "ft", "feet": "ft"}


@dataclass
class Theirs:
    """NaN marks an empty cell. `sizes` holds the size in SI of the unit that each signal was read in."""

    time: Array | None = None
    signals: dict[str, Array] = field(default_factory=dict)
    sizes: dict[str, float] = field(default_factory=dict)
    # How far each signal may have been rounded in print, in SI.
    rounding: dict[str, float] = field(default_factory=dict)
    unmatched: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


class _Names:
    """Finds a name as typed or, where only one fits, in any letter case."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = set(names)
        self._loose: dict[str, str | None] = {}
        for name in self._exact:
            self._loose[_loose(name)] = None if _loose(name) in self._loose else name

    def find(self, text: str) -> str | None:
        tidy = _tidied(text, str.strip)
        return text if text in self._exact else tidy if tidy in self._exact else self._loose.get(_loose(text))

    def with_unit(self, heading: str) -> tuple[str | None, str]:
        bare, unit = _split(heading)
        return (whole, "") if (whole := self.find(heading)) else (self.find(bare), unit)


def _loose(text: str) -> str:
    return _tidied(text, lambda name: " ".join(name.casefold().split()))


def _tidied(text: str, tidy_name: Callable[[str], str]) -> str:
    """A heading such as "Air Volume: V1" with its kind spelt as ours are, and its element's name tidied."""
    typed = Signal(text)
    kind = "_".join(typed.kind.casefold().split())
    return kind if typed.kind == text else f"{kind}:{tidy_name(typed.element)}"


def _split(heading: str) -> tuple[str, str]:
    match = _WITH_UNIT.fullmatch(heading[:500].strip())
    return ((match[1] or match[3] or "").strip(), match[2] or match[4] or "") if match else (heading, "")


def match_results(source: Source, system: System, signals: list[str], columns: Mapping[str, str]) -> Theirs:
    """`columns` gives new headings for the sheets' own."""
    for old in columns:
        if all(_column_named(sheet, old) is None for sheet in source.sheets):
            headings = [heading for sheet in source.sheets for heading in sheet.headings]
            remedy = nearest(old, headings) or f"its columns are {listed(headings, 12)}"
            raise InputError(f"{source.path}: has no column {old!r} to map; {remedy}")
    parts, misses = [], {}
    for sheet in source.sheets:
        try:
            parts.append(_match_sheet(sheet, system, signals, _renamed(sheet, columns)))
        except NoResults as miss:
            misses[str(sheet.path)] = miss
    if not parts:
        raise next(iter(misses.values()))
    theirs = _merged(source, parts) if parts[1:] else parts[0]
    theirs.notes += [f"Nothing in {path} matches a signal" for path in misses]
    return theirs


def _merged(source: Source, parts: list[Theirs]) -> Theirs:
    """On all of their times."""
    times = [np.zeros(1) if part.time is None else part.time for part in parts]
    every, theirs = np.unique(np.concatenate(times)), Theirs()
    for part, time in zip(parts, times, strict=True):
        for signal, values in part.signals.items():
            spread = np.full(len(every), np.nan)
            spread[np.searchsorted(every, time)] = values
            known = theirs.signals.get(signal, spread)
            if (np.abs(known - spread) > 0).any():
                raise InputError(f"{source.path}: gives {signal} twice, with different values; keep one")
            theirs.signals[signal] = np.fmax(known, spread)
        theirs.sizes |= part.sizes
        theirs.rounding |= part.rounding
        theirs.unmatched += part.unmatched
        theirs.notes += [note for note in part.notes if note not in theirs.notes]
    theirs.time = None if parts[0].time is None else every
    return theirs


def _match_sheet(sheet: Sheet, system: System, signals: list[str], headings: list[str]) -> Theirs:
    names, theirs, steady = _Names(signals), Theirs(), system.is_steady
    if isinstance(sheet, Series):
        sheet = _at_time_zero(sheet, theirs.notes) if steady else sheet
        headings = _with_meaning(headings, system, names)

    def in_si(column: int, unit: str, quantity: str) -> tuple[Array, float]:
        try:
            size = _size(unit.strip(), quantity, system.fluid.weight)
        except UnitError as error:
            raise InputError(f"{sheet.path}, column {sheet.headings[column]!r}: {error}") from None
        return size * np.array(sheet.numbers(column)), size

    def add(signal: str, values: Array, size: float) -> None:
        if signal in theirs.signals and not np.array_equal(values, theirs.signals[signal], equal_nan=True):
            raise InputError(f"{sheet.path}: gives {signal} twice, with different values; keep one")
        theirs.signals[signal], theirs.sizes[signal] = values, size

    plain = [_loose(_split(heading)[0]) for heading in headings]
    plain = [KINDS.get(word, word) for word in plain]
    clock = next((plain.index(word) for word in _TIME if word in plain), None)
    label = next((plain.index(word) for word in _NAMES if word in plain), None) if steady else None
    for column, heading in enumerate(headings):
        signal, unit = names.with_unit(heading)
        if signal:
            values, size = in_si(column, unit, parse(signal).quantity)
            if np.isnan(values).all():
                raise InputError(f"{sheet.path}: column {sheet.headings[column]!r} is empty; fill or drop it")
            add(signal, values, size)
            if isinstance(sheet, Series) and sheet.rounding:
                theirs.rounding[signal] = size * sheet.rounding[column]
        elif label is not None and plain[column] in SIGNAL_QUANTITIES:
            values, size = in_si(column, unit, SIGNAL_QUANTITIES[plain[column]])
            for row in np.flatnonzero(~np.isnan(values)):
                # The apostrophe is the one that keeps a name from being run as a formula.
                typed = f"{plain[column]}:{sheet.rows[row][1][label]}"
                if signal := names.find(typed) or names.find(typed.replace(":'", ":", 1)):
                    add(signal, values[row : row + 1], size)
                else:
                    theirs.unmatched.append(typed)
        elif heading and column not in (clock, label) and not (steady and plain[column] in _LABELS):
            theirs.unmatched.append(sheet.headings[column])
    if not theirs.signals:
        raise _no_match(sheet, theirs.unmatched, signals, steady)
    if steady and any(len(values) > 1 for values in theirs.signals.values()):
        raise InputError(
            f"{sheet.path}: holds {len(sheet.rows)} rows of each signal, but the system is steady; "
            "give it a simulation.duration, or keep one row"
        )
    if not steady:
        if clock is None:
            raise InputError(f'{sheet.path}: has no time column; name it, as in --map "COLUMN=time [s]"')
        theirs.time, theirs.sizes["time"] = in_si(clock, _split(headings[clock])[1], "time")
        if (gaps := np.isnan(theirs.time)).any():
            raise InputError(f"{sheet.path}, line {sheet.rows[gaps.argmax()][0]}: has no time; add it")
    return theirs


def _size(unit: str, quantity: str, weight: float) -> float:
    """A pressure may be given as a height of the fluid."""
    if quantity == "pressure" and unit.lower() in _HEIGHTS:
        return unit_factor(_HEIGHTS[unit.lower()], "head") * weight
    return unit_factor(unit, quantity, weight) if unit else 1.0


def _at_time_zero(sheet: Series, notes: list[str]) -> Series:
    """A steady state is the start of an extended period."""
    times = sheet.columns[0]
    if not (start := times == 0).any():
        raise InputError(
            f"{sheet.path}: begins at {times.min() / 3600:g} h, but a steady state is taken at time zero; "
            "give the results at 0:00, or add --extended"
        )
    if len(times) > 1:
        notes.append("The system is steady, so only the results at time zero are compared")
    return replace(sheet, columns=[column[start] for column in sheet.columns])


def _with_meaning(headings: list[str], system: System, names: _Names) -> list[str]:
    """EPANET fills every cell, even a pump's velocity and a reservoir's pressure. Those are dropped."""

    def filler(heading: str) -> bool:
        signal = Signal(_split(heading)[0])
        kind, name = signal.kind, signal.element
        offered = names.with_unit(heading)[0] and not (kind == "pressure" and name in system.reservoir)
        return not offered and name in (system.links if kind in ("flow", "velocity") else system.nodes)

    return ["" if filler(heading) else heading for heading in headings]


def _column_named(sheet: Sheet, name: str) -> int | None:
    """A column is named by its heading, with or without its unit, or by its number."""
    bare = [_split(heading)[0] for heading in sheet.headings]
    for choices in (sheet.headings, bare, [str(number + 1) for number in range(len(bare))]):
        if found := _Names(choices).find(name.strip()):
            return choices.index(found)
    return None


def _renamed(sheet: Sheet, columns: Mapping[str, str]) -> list[str]:
    headings = list(sheet.headings)
    for old, new in columns.items():
        if (column := _column_named(sheet, old)) is not None:
            unit = _split(sheet.headings[column])[1]
            headings[column] = f"{new} [{unit}]" if unit and not _split(new)[1] else new.strip()
    return headings


def _no_match(sheet: Sheet, unmatched: list[str], signals: list[str], steady: bool) -> NoResults:
    seen = f"it has {listed(unmatched, 12)}" if unmatched else "it has no headings but a time"
    if not any(sheet.headings):
        seen = "it has no headings, so its columns go by number"
    if not steady and any(_loose(heading) in _NAMES for heading in sheet.headings):
        seen += ", as for a steady state, but the system has a duration"
    return NoResults(
        f"{sheet.path}: no column matches a signal ({seen}); head them like '{signals[0]} [unit]', "
        f'or map each, as in --map "COLUMN={signals[0]} [unit]"'
    )
