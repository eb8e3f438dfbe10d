"""What ngspice's own words say about a run that failed, whoever wrote the netlist."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from analog2spice.errors import InputError, SimulationError
from analog2spice.readers.spice_cards import Card

_UNREADABLE = re.compile(
    "circuit not parsed|any circuits loaded|check your input netlist|ngSpice_Circ returned"
)
_NOISE = re.compile(f"{_UNREADABLE.pattern}|^Netlist line|^Error on line|cannot recover|No circuit loaded|^$")
_NOT_CONVERGED = re.compile("singular matrix|stepping failed|op failed|Timestep too small|iterations")
_WORDS = re.compile(r"\w[\w.]*")


class NoSteadyState(SimulationError):
    """Newton's method did not converge at time zero."""


class Stalled(SimulationError):
    """ngspice's time step fell to nothing."""

    def __init__(self, message: str, time: float = 0.0) -> None:
        super().__init__(message)
        self.time = time


class FalseBreakdown(SimulationError):
    """An extended period was stopped by its breakdown flag, but its results show no breakdown."""


@dataclass(frozen=True)
class Failure:
    # Where it could not read the netlist, what it said of that.
    unreadable: list[str] | None
    not_converged: bool
    # The circuit's own time at which its step fell to nothing; zero if time had not begun to run.
    stalled_at: float
    # The net or device that it blames, and a vector that was asked for but is not there. Either may be empty.
    culprit: str
    missing: str

    @classmethod
    def read(cls, complaints: Sequence[str]) -> "Failure":
        words = "\n".join(complaints)
        stalled = re.search(r"Timestep too small; time = ([-+.\de]+)", words)
        blamed = re.findall(r"trouble with (?:node \"|[^\n]*instance )([^\s\"]+)|check nodes? (\S+)", words)
        missing = re.search(r"no vector (\S+)", words)
        return cls(
            [line for line in complaints if not _NOISE.search(line)] if _UNREADABLE.search(words) else None,
            bool(_NOT_CONVERGED.search(words)),
            float(stalled[1]) if stalled else 0.0,
            "".join(blamed[-1]) if blamed else "",
            missing[1] if missing else "",
        )

    def line_at_fault(self, cards: Sequence[Card]) -> InputError | None:
        """The user's line that ngspice cannot read. Its own line numbers are mostly zero."""
        if self.unreadable is None or not cards:
            return None
        said = " ".join(self.unreadable)
        # A device within subcircuits is quoted as r.xouter.xinner.rname.
        quoted = {word.rpartition(".")[2] for word in _WORDS.findall(said.lower())}
        undefined = set(re.findall(r"Undefined parameter \[(\w+)\]", said)[:1])

        def likeness(card: Card) -> tuple[bool, int]:
            words = set(_WORDS.findall(card.text.lower()))
            named = bool(undefined & words) if undefined else card.keyword in quoted
            return named, 0 if undefined else len(words & quoted)

        suspect = max(cards, key=likeness)
        problem = f"ngspice cannot read this ({'; '.join(dict.fromkeys(self.unreadable))[:300]})"
        return suspect.fault(problem) if any(likeness(suspect)) else InputError(f"{suspect.file}: {problem}")
