"""What a simulation returns."""

import json
from collections.abc import Callable
from dataclasses import dataclass, field
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from analog2spice.circuits.analog import Analog, Readings
from analog2spice.errors import InputError
from analog2spice.results import presenter
from analog2spice.results.reading.envelope import Station
from analog2spice.results.reading.period import Event, PeriodSummary
from analog2spice.results.reading.ratings import Rating
from analog2spice.results.reading.shut_off import ShutOff
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.overrides import as_data
from analog2spice.system.signals import SIGNAL_QUANTITIES, parsed
from analog2spice.system.system import System
from analog2spice.wording import nearest

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_ALWAYS_IN_JSON = ("head", "flow", "speed", "air_volume")


@dataclass(frozen=True)
class Extremes:
    """The lowest and highest value of a signal, also between output points, and when each first occurs."""

    min: float
    min_time: float
    max: float
    max_time: float


@dataclass(frozen=True)
class Attempt:
    """A run that was repeated: what had gone wrong, what was done about it and why, and whether it then ran.

    `changes` holds any keys of the system that the remedy set, as `System.with_values` takes them.
    """

    failure: str
    remedy: str
    reason: str
    changes: dict[str, Any]
    ran: bool = False


class UnknownSignal(InputError, KeyError):
    def __str__(self) -> str:
        return str(self.args[0])


class _WrittenOnDemand:
    """A field of text that may be given as the function that writes it. Most netlists are never read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self._name = name

    def __set__(self, holder: object, text: str | Callable[[], str]) -> None:
        vars(holder)[self._name] = text

    def __get__(self, holder: object, owner: type) -> str:
        if holder is None:
            raise AttributeError(self._name)  # This tells dataclasses that the field has no default.
        if callable(write := vars(holder)[self._name]):
            vars(holder)[self._name] = write()
        return str(vars(holder)[self._name])


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Signals in SI (speed in rpm), keyed like ``"head:vessel"``.

    A transient has `time` and an array for each signal; a steady state has no time and a number for each.
    """

    system: System
    time: Array | None
    signals: dict[str, Any]
    warnings: list[str]
    netlist: _WrittenOnDemand = _WrittenOnDemand()
    # Transients only.
    extremes: dict[str, Extremes] = field(default_factory=dict)
    # Steady states only: each link is open, closed or active.
    status: dict[str, str] = field(default_factory=dict)
    # Tables about the circuit itself, such as each tube's operating point, by title.
    readings: Readings = field(default_factory=dict)
    # Where `simulation.route` is given: the heads along it.
    envelope: list[Station] = field(default_factory=list)
    # The verdict on each pipe that has a `pressure_rating` or a `lowest_pressure`.
    ratings: dict[str, Rating] = field(default_factory=dict, kw_only=True)
    # Extended periods only: the events, each pump's work and each node's lowest pressure.
    period: PeriodSummary | None = field(default=None, kw_only=True)
    # Each time that a run had to be repeated. Empty where the first one served.
    attempts: list[Attempt] = field(default_factory=list, kw_only=True)
    # The keys in which `system` was changed before it ran: by a control at time zero, for a valve or pump
    # that cannot do its duty, or by one of the `attempts`. A reference solver takes over only the last kind.
    changes: dict[str, Any] = field(default_factory=dict, kw_only=True)
    # For this package's own views: the circuit, and the vectors that its probes and guards read.
    _circuit: Analog | None = None
    _vectors: dict[str, Array] = field(default_factory=dict)
    # Nodes behind shut links, whose heads a warning calls meaningless.
    _shut_off: ShutOff = field(default_factory=dict)

    def __getitem__(self, signal: str) -> Any:
        if signal not in self.signals:
            raise UnknownSignal(
                f"there is no signal {signal!r}; {nearest(signal, self.signals) or 'see .signals'}"
            )
        return self.signals[signal]

    def __repr__(self) -> str:
        span = "steady" if self.time is None else f"{len(self.time)} times"
        return f"<Result {self.system.title!r}: {len(self.signals)} signals, {span}>"

    def of_kind(self, kind: str) -> dict[str, Any]:
        """All signals of one kind, such as ``"head"``, by element name."""
        return {each.element: self.signals[each] for each in parsed(self.signals) if each.kind == kind}

    @property
    def head(self) -> dict[str, Any]:
        return self.of_kind("head")

    @property
    def flow(self) -> dict[str, Any]:
        return self.of_kind("flow")

    @property
    def events(self) -> list[Event]:
        return self.period.events if self.period else []

    @property
    def undefined_heads(self) -> list[str]:
        """The nodes cut off from every source, at least for a time. Their heads mean nothing then."""
        return list(self._shut_off)

    def to_dict(self) -> dict[str, Any]:
        """The object that ``run --json`` prints."""
        kinds: dict[str, dict[str, Any]] = {kind: {} for kind in SIGNAL_QUANTITIES}
        for signal in parsed(self.signals):
            kinds[signal.kind][signal.element] = self[signal] if self.time is None else self[signal].tolist()
        data: dict[str, Any] = {} if self.time is None else {"time": self.time.tolist()}
        data |= {kind: named for kind, named in kinds.items() if named or kind in _ALWAYS_IN_JSON}
        if self.time is None:
            data["status"] = self.status
        else:
            data["extremes"] = {key: vars(extremes) for key, extremes in self.extremes.items()}
        if self.period:
            data |= self.period.to_dict()
        if self.envelope:
            data["envelope"] = [vars(station) for station in self.envelope]
        if self.ratings:
            data["ratings"] = {name: vars(rating) for name, rating in self.ratings.items()}
        if self.readings:
            data["readings"] = self.readings
        data["attempts"] = [vars(each) | {"changes": _as_json(each.changes)} for each in self.attempts]
        data["changes"] = _as_json(self.changes)
        return data | {"undefined_heads": self.undefined_heads, "warnings": self.warnings}

    def plot(self, *signals: str) -> "Figure":
        """A matplotlib figure of these signals, or of the liveliest of each kind, in display units."""
        return presenter.views().plot(self, signals)

    def to_pandas(self) -> Any:
        """A DataFrame in SI, with a column for each signal and a row for each time (one if steady)."""
        return presenter.views().frame(self)

    def _repr_html_(self) -> str:
        return presenter.views().html(self)

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the netlist, the CSV files and the plots, all or none, and return their paths."""
        return presenter.views().save(self, Path(folder))


def _as_json(changes: dict[str, Any]) -> Any:
    """A control that was built in Python may have given a key a table or a schedule."""
    return json.loads(json.dumps(changes, default=lambda value: as_data(value) or value.as_written()))
