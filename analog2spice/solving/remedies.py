"""Every way in which a run is tried again: the failure, the remedy and its reason.

Within each group, the first that applies is taken. `python -m benchmarks.remedies` counts how often each
is needed, and one that never rescues a run should go.
"""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, NamedTuple

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct import convergence
from analog2spice.circuits.direct.homotopy import has_helpers, with_helpers
from analog2spice.results.checks.balance import OutOfBalance
from analog2spice.results.reading.traces import Run
from analog2spice.solving.attempts import Remedy
from analog2spice.solving.failures import FalseBreakdown, NoSteadyState, Stalled
from analog2spice.solving.pipe_ranges import unforeseen_boiling
from analog2spice.solving.sampling import with_sampled_rules
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.system import System
from analog2spice.wording import listed

if TYPE_CHECKING:
    from analog2spice.circuits.opamp.setups import Setup

# In seconds: far shorter than any surge, but long enough for ngspice to follow the flow through a jump.
_FLOW_LAG = 0.005
_ANY = NoSteadyState, Stalled, OutOfBalance


@dataclass(frozen=True)
class Job:
    """A system to solve. `boiling` names the pipes in which cavities open, where a run has shown that."""

    system: System
    boiling: frozenset[str] = frozenset()

    @property
    def changes(self) -> dict[str, Any]:
        return self.system._changes


class Scaled(NamedTuple):
    """A run of an op-amp computer, and wider spans for those of its outputs that overloaded."""

    run: Run
    reached: Any
    wider: dict[Any, tuple[float, float]]


class AsWritten(NamedTuple):
    """A run of a user's netlist. `misfit` says what is wrong with its operating point, if anything is."""

    vectors: dict[str, Array]
    misfit: str
    notes: list[str]


def _with_flow_lag(job: Job, stall: Stalled) -> Job | None:
    pumps = [name for name, pump in job.system.pump.items() if not (pump.flow_lag or pump.power)]
    if not (pumps and job.system.analysis.has_inertia):
        return None
    note = (
        f"ngspice stalled at t = {stall.time:.4g} s, as it does where a pump's head rises with its flow. So "
        f"pump {listed(pumps)} was given a little water inertia: flow_lag = {_FLOW_LAG} s. Set that yourself "
        "to have it in `netlist` too"
    )
    return Job(job.system.adjusted({f"pump.{name}.flow_lag": _FLOW_LAG for name in pumps}, note))


def _with_more_cavities(job: Job, run: Run) -> Job | None:
    return replace(job, boiling=boiling) if (boiling := unforeseen_boiling(run)) else None


def _with_sampling(job: Job, run: Run) -> Job | None:
    return Job(system) if (system := with_sampled_rules(job.system, run)) else None


OF_A_SYSTEM: list[Remedy[Job]] = [
    Remedy(
        "ngspice's time step fell to nothing",
        "give the pumps a flow_lag",
        "Where a pump's head rises with its flow, the flow must jump unless some inertia slows it.",
        (Stalled,),
        _with_flow_lag,
    ),
    Remedy(
        "a pipe boiled in which no cavity could open",
        "allow cavities in that pipe too",
        "Cavities are costly, so a coarse run chooses the pipes that get them, and it can miss one.",
        (Run,),
        _with_more_cavities,
        most_uses=100,
    ),
    Remedy(
        "a link switched back and forth",
        "sample the rules at the rule step",
        "Rules with no gap between their levels work in EPANET only because it samples them.",
        (Run,),
        _with_sampling,
        most_uses=100,
    ),
]

_HELPERS = (
    "the steady state was out of balance or not found",
    "add the convergence helpers",
    "Valves and pumps choose between laws, and Newton's method can hop between those for ever.",
    (NoSteadyState, OutOfBalance),
)
OF_A_CIRCUIT: list[Remedy[Analog]] = [
    Remedy(*_HELPERS, lambda circuit, _: None if has_helpers(circuit) else with_helpers(circuit)),
    Remedy(
        "ngspice's time step fell to nothing",
        "loosen the tolerances",
        "In very short steps, round-off keeps Newton's method from meeting the usual ones.",
        (Stalled,),
        lambda circuit, _: convergence.with_looser_tolerances(circuit),
    ),
    Remedy(
        "the steady state was out of balance or not found",
        "choose pivots more strictly",
        "That is slower, but leaves less round-off in zones behind closed links.",
        (NoSteadyState, OutOfBalance),
        lambda circuit, _: convergence.with_stricter_pivots(circuit),
    ),
]

OF_A_SHORT_RUN: list[Remedy[bool]] = [
    Remedy(
        "a short run for the initial conditions stalled",
        "run the whole duration",
        "A short run begins with shorter steps than the whole one.",
        (Stalled,),
        lambda *_: True,
    )
]

OF_A_PERIOD: list[Remedy[float]] = [
    Remedy(
        "the breakdown flag stopped a run in which nothing had broken down",
        "hold the flag for longer before it stops the run",
        "A head can be absurd with no demand cut off, as behind a constant-power pump that is shut in.",
        (FalseBreakdown,),
        lambda seconds, _: 30 * seconds,
        most_uses=100,
    )
]

OF_AN_EDITED_NETLIST: list[Remedy[Any]] = [
    Remedy(*_HELPERS, lambda netlist, _: netlist.with_helpers()),
    Remedy(
        "a pipe did not lose what its friction asks",
        "choose pivots more strictly",
        "With the library's loose pivrel, ngspice can report a false operating point beside a shut link.",
        (AsWritten,),
        lambda netlist, ran: netlist.with_strict_pivots() if ran.misfit else None,
    ),
]

OF_A_COMPUTER: list[Remedy[list["Setup"]]] = [
    Remedy(
        "the op-amp computer did not run, or started out of balance",
        "set the computer up in the next way",
        "Fewer units, or more time to settle before time zero, make it easier for ngspice.",
        _ANY,
        lambda setups, _: setups[1:] or None,
        most_uses=100,
    )
]

OF_THE_SCALES: list[Remedy[dict[Any, tuple[float, float]]]] = [
    Remedy(
        "an amplifier overloaded",
        "scale the computer again",
        "A computer strays from the ranging run by which it was scaled.",
        (Scaled,),
        lambda spans, scaled: spans | scaled.wider if scaled.wider else None,
        most_uses=2,
    )
]
