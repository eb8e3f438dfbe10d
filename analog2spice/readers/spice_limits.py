"""Limits on what a user's SPICE expands to, and on its time steps, counted before ngspice sees it.

ngspice writes out every subcircuit and function in full, so a few lines can take all of the memory. Here
each definition is measured once, and nothing is written out.
"""

import math
import re
from collections import ChainMap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple

from analog2spice.readers.spice_cards import Card
from analog2spice.readers.spice_values import Formula, Values, formulas, tokens_of
from analog2spice.readers.text import MAX_FILE_BYTES

# ngspice takes from 1 kB for a resistor to several for a behavioural source.
MAX_DEVICES = 500_000
# Written out, a netlist may be as large as a file.
MAX_CHARACTERS = MAX_FILE_BYTES
# What functions may add to one line. The time that ngspice takes over a line grows faster than its length.
MAX_GROWTH = 200_000
# Far more than any design has, and far less than Python's stack holds.
MAX_NESTING = 50
# ngspice keeps every step in memory, so a run of more is refused before it starts.
MAX_STEPS = 5_000_000
# At eight bytes each, 2.4 GB.
MAX_SAVED_VALUES = 300_000_000
# What ngspice keeps of a delay line at each step, counted in signals.
HISTORIES_PER_LINE = 7

# ngspice works a parameter out once, unless it depends on one of these. Then it becomes a function.
_VARYING = {"temper", "temp", "vt", "agauss(", "gauss(", "aunif(", "unif("}
_WAVEFORM = re.compile(r"[ =](pulse|sine?|pwl|trnoise|trrandom)\b ?\(?(.*)")
_FIELD = re.compile(r"\{[^{}]*\}|'[^']*'|[^\s,()]+")


class _Length(NamedTuple):
    """Of an expression, written out: its own characters, and how often it holds each of its arguments."""

    characters: int
    uses: list[int]
    varies: bool


# ngspice's compatibility mode defines these by .func, each with its arguments so many times in it.
_OF_THE_MODE = {
    f"{name}(": _Length(20 * len(uses), uses, False)
    for names, uses in (
        ("limit", [2, 3, 3]), ("pwrs", [2, 1]), ("int", [2]),
        ("uplim dnlim", [2, 2, 5]), ("uplim_tanh dnlim_tanh", [2, 2, 4]),
    )
    for name in names.split()
}  # fmt: skip


class _Size(NamedTuple):
    devices: int = 0
    characters: int = 0
    delay_lines: int = 0
    nesting: int = 0
    # Whether a source or a delay line in it may set the time step.
    timed: bool = False


@dataclass(eq=False)
class _Scope:
    """A .subckt, or the cards outside all of them. It sees the definitions of the scopes around it."""

    heading: Card | None = None
    outer: "_Scope | None" = None
    cards: list[Card] = field(default_factory=list)
    formulas: dict[str, Formula] = field(default_factory=dict)
    # A name may be defined in each branch of an .if.
    inner: dict[str, list["_Scope"]] = field(default_factory=dict)
    models: dict[str, Card] = field(default_factory=dict)
    lengths: ChainMap[str, _Length] | None = None
    size: _Size | None = None

    def outwards(self) -> Iterator["_Scope"]:
        scope: _Scope | None = self
        while scope:
            yield scope
            scope = scope.outer


def check_limits(
    cards: Sequence[Card], signals: int = 0, used: Sequence[Card] | None = None, stop: float = 0.0
) -> None:
    """Raises InputError at the card that passes a limit. `signals` is how many are saved at each step.

    For a subcircuit within a system, `used` stands in for the devices and the analysis outside every .subckt,
    and the run lasts until `stop`.
    """
    top = _scopes(cards)
    top.cards = top.cards if used is None else list(used)
    size, values = _measure(top, ()), Values(top.formulas)
    counts = []
    for card in (card for card in top.cards if card.keyword == ".tran"):
        step, stop = _step_and_stop(card, values)
        counts.append((stop / step, card, f"a step of {step:.3g} s", "lengthen the step"))
    counts += _forced_steps(top, values, stop) if stop else ()
    for steps, card, cause, remedy in counts:
        made = f"{cause} makes at least {steps:.3g} time steps in {stop:g} s"
        # Our own netlists round their step.
        if steps > MAX_STEPS * (1 + 1e-6):
            raise card.fault(f"{made}, and the limit is {MAX_STEPS:,}; {remedy} or shorten the run")
        if steps * (signals + HISTORIES_PER_LINE * size.delay_lines) > MAX_SAVED_VALUES:
            raise card.fault(
                f"{made}. With {signals:,} signals and {size.delay_lines:,} delay lines, that is more than "
                f"the limit of {MAX_SAVED_VALUES:,} values; {remedy} or shorten the run"
            )


def _scopes(cards: Iterable[Card]) -> _Scope:
    scope = top = _Scope()
    anywhere = {}
    for card in cards:
        keyword = card.keyword
        if keyword == ".subckt":
            scope = _Scope(card, outer := scope, formulas=formulas(card))
            outer.inner.setdefault(name := "".join(card.words[1:2]), []).append(scope)
            anywhere[name] = [scope]
            if len(list(outer.outwards())) > MAX_NESTING:
                raise card.fault(f"subcircuits are nested deeper than the limit of {MAX_NESTING}")
        elif keyword == ".ends":
            scope = scope.outer or top
        elif keyword in (".param", ".func"):
            scope.formulas |= formulas(card)
        elif keyword == ".model":
            scope.models["".join(card.words[1:2])] = card
        scope.cards.append(card)
    # In the file of a [subcircuit], one that is defined within another can be used from outside it too.
    top.inner = anywhere | top.inner
    return top


def _called(scope: _Scope, card: Card) -> list[_Scope]:
    name = card.words[-1] if card.words else ""
    return next((each.inner[name] for each in scope.outwards() if name in each.inner), [])


# ---- Devices and expressions


def _measure(scope: _Scope, callers: tuple[_Scope, ...]) -> _Size:
    """Of one instance. Every branch of an .if counts."""
    if scope.size:
        return scope.size
    total, lengths = _Size(), _lengths(scope)
    for card in scope.cards:
        letter, text = card.keyword[0], card.text.lower()
        if card.keyword == ".func":
            continue
        characters = max(_length(card, text, (), lengths).characters, len(text))
        timed = letter in "to" or (letter in "vi" and bool(_WAVEFORM.search(text)))
        sizes = [total, _Size(_devices(scope, card), characters, letter in "to", 0, timed)]
        for inner in _called(scope, card) if letter == "x" else ():
            if inner is scope or inner in callers:
                problem = f".subckt {card.words[-1]} uses itself at line {card.line}, so it has no end"
                raise (inner.heading or card).fault(problem)
            size = _measure(inner, (*callers, scope)) if len(callers) < MAX_NESTING else None
            if size is None or size.nesting >= MAX_NESTING:
                raise card.fault(f"subcircuits are nested deeper than the limit of {MAX_NESTING}")
            sizes.append(size._replace(nesting=size.nesting + 1))
        devices, written, lines, nestings, any_timed = zip(*sizes, strict=True)
        total = _Size(sum(devices), sum(written), sum(lines), max(nestings), any(any_timed))
        for count, limit, what in (
            (total.devices, MAX_DEVICES, "devices"),
            (total.characters, MAX_CHARACTERS, "characters"),
        ):
            if count > limit:
                whole = f".subckt {scope.heading.words[1]}" if scope.heading else "the circuit"
                raise card.fault(
                    f"with this line, {whole} expands to {count:,} {what}, and the limit is {limit:,}; "
                    "use fewer parts, or m= for equal ones in parallel"
                )
    scope.size = total
    return total


def _devices(scope: _Scope, card: Card) -> int:
    """A uniform RC line becomes two resistors and two capacitors for each of its n lumps."""
    if card.keyword[0] == "u" and (lumps := formulas(card).get("n")):
        values = None
        for each in reversed(list(scope.outwards())):
            values = Values(each.formulas, values)
        if values and 1 <= (count := values.of(lumps.text)) < math.inf:
            return 4 * int(count)
    return int(card.keyword[0] != ".")


def _lengths(scope: _Scope) -> ChainMap[str, _Length]:
    """Of the formulas that a scope sees. ngspice writes out even a function that nothing calls."""
    if scope.lengths is None:
        outer = _lengths(scope.outer) if scope.outer else ChainMap(_OF_THE_MODE)
        scope.lengths, needs = outer.new_child(), {}
        for key, formula in scope.formulas.items():
            # Within a .subckt, a parameter may be made from the caller's of the same name.
            free = {*(formula.arguments or ()), *([key] if scope.outer and key == formula.name else [])}
            needs[key] = sorted((set(tokens_of(formula.text)) - free) & scope.formulas.keys())
        try:
            order = list(TopologicalSorter(needs).static_order())
        except CycleError as error:
            circle = [scope.formulas[key] for key in reversed(error.args[1])]
            path = " -> ".join(formula.name for formula in circle[:10])
            raise circle[0].card.fault(f"{circle[0].name} is defined by itself ({path})") from None
        for key in order:
            _, arguments, text, card = scope.formulas[key]
            length = _length(card, text, arguments or (), scope.lengths)
            constant = arguments is None and not length.varies
            scope.lengths[key] = _Length(len(key), [], False) if constant else length
    return scope.lengths


def _length(card: Card, text: str, arguments: Sequence[str], lengths: Mapping[str, _Length]) -> _Length:
    characters, uses, varies = 0, dict.fromkeys(arguments, 0), False
    # How often the present token is written out; and for each open bracket, that outside it and the
    # further arguments of its function.
    copies = 1
    brackets: list[tuple[int, Iterator[int]]] = []
    for key in tokens_of(text):
        if key in uses:
            uses[key] += copies
        elif inner := lengths.get(key):
            characters, varies = characters + copies * inner.characters, varies or inner.varies
        else:
            characters, varies = characters + copies * len(key), varies or key in _VARYING
        if key[-1] == "(":
            brackets.append((copies, iter(inner.uses if inner else ())))
        if key[-1] in "(," and brackets:
            copies = brackets[-1][0] * max(next(brackets[-1][1], 1), 1)
        elif key == ")" and brackets:
            copies = brackets.pop()[0]
        if max(characters, copies) > MAX_GROWTH + len(text):
            raise card.fault(
                f"its functions, written out, add more than the limit of {MAX_GROWTH:,} characters to this "
                "line; give an inner result a B source of its own, and read its voltage"
            )
    return _Length(characters, [uses[name] for name in arguments], varies)


# ---- Time steps


def _step_and_stop(card: Card, values: Values) -> tuple[float, float]:
    """ngspice's longest step is TMAX, or else TSTEP, but at most a fiftieth of the time that is kept."""
    fields = [each for each in _FIELD.findall(card.text.lower())[1:] if each != "uic"]
    numbers = [values.of(each) for each in fields[:4]]
    for text, number in zip(fields, numbers, strict=False):
        if not math.isfinite(number):
            raise card.fault(f"{text[:40]} is neither a number nor a formula of known parameters")
    step, stop, start, longest = (*numbers, 0.0, 0.0, 0.0, 0.0)[:4]
    if not (step > 0 and longest >= 0 and 0 <= start < stop and (stop - start) / 50 > 0):
        raise card.fault(
            "write .tran STEP STOP [START [MAX_STEP]], with a positive step and START before STOP"
        )
    return longest or min(step, (stop - start) / 50), stop


def _forced_steps(scope: _Scope, values: Values, stop: float) -> Iterator[tuple[float, Card, str, str]]:
    """The least number of steps that each source and delay line takes, with its cause and a remedy."""
    seen = set()
    for card in scope.cards:
        letter = card.keyword[0]
        if letter == "x":
            for inner in _called(scope, card):
                if not (inner.size and inner.size.timed):
                    continue
                given = {key: values.of(each.text) for key, each in formulas(card).items()}
                if (call := (inner, str(given))) not in seen:
                    seen.add(call)
                    found = _forced_steps(inner, Values(inner.formulas, values, given), stop)
                    if most := max(found, default=None):
                        steps, source, cause, remedy = most
                        where = f"{source.text.split()[0]} ({source.file}, line {source.line})"
                        yield (
                            steps,
                            card,
                            cause if source.keyword[0] == "x" else f"{cause} in {where}",
                            remedy,
                        )
        elif letter in "vi" and (waveform := _WAVEFORM.search(card.text.lower())):
            if (steps := _corners(waveform[1], _FIELD.findall(waveform[2]), values, stop)) > 0:
                yield steps, card, f"the {waveform[1].upper()} source", "slow that source down"
        elif letter in "to" and (delay := _delay(scope, card, values)) > 0:
            yield stop / delay, card, f"a delay of {delay:.3g} s", "make that line or pipe rigid"


def _corners(kind: str, fields: list[str], values: Values, stop: float) -> float:
    """ngspice steps to each corner of a waveform, and needs as many to follow a sine. NaN if unknown."""

    def at(place: int) -> float:
        return values.of(fields[place]) if place < len(fields) else 0.0

    def within(span: float, interval: float) -> float:
        return span / interval if interval > 0 else 0.0

    if kind == "pulse":  # V1 V2 TD TR TF PW PER NP
        periods = within(stop - max(at(2), 0), at(6))
        return 4 * (min(periods, at(7)) if at(7) > 0 else periods)
    if kind == "pwl":  # T1 V1 T2 V2 ... r=START
        text, repeated, start = " ".join(fields).replace(" =", "=").partition(" r=")
        times = _FIELD.findall(text.partition(" td=")[0])[::2]
        if not (repeated and times and start):
            return 0.0
        return (len(times) - 1) * within(stop, values.of(times[-1]) - values.of(_FIELD.findall(start)[0]))
    if kind.startswith("tr"):  # The second is the time between samples; the last two, of telegraph noise.
        return max(within(stop, at(1)), within(2 * stop, at(5) + at(6)))
    return 4 * abs(at(2)) * (stop - max(at(3), 0))  # VO VA FREQ TD


def _delay(scope: _Scope, card: Card, values: Values) -> float:
    """No step is longer than the delay of a T or an LTRA line, unless the latter has nosteplimit."""
    if card.keyword[0] == "o":
        name = "".join(card.words[5:6])
        card = next((each.models[name] for each in scope.outwards() if name in each.models), card)
    settings = re.findall(rf"\b(td|f|nl|l|c|len) ?= ?({_FIELD.pattern})", card.text.lower())
    given = {key: values.of(text) for key, text in settings}
    if card.keyword[0] == "t":
        return given.get("td", given.get("nl", 0.25) / (given.get("f") or 1e9))
    if "nosteplimit" in card.text.lower():
        return 0.0
    return given.get("len", 0) * math.sqrt(abs(given.get("l", 0) * given.get("c", 0)))
