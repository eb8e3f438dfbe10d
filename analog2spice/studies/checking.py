"""A circuit's answer checked against another."""

from collections.abc import Mapping
from dataclasses import replace

from analog2spice.errors import Analog2SpiceError, InputError
from analog2spice.readers.solutions.opening import Results, open_results
from analog2spice.readers.sources import SystemOrPath, as_system
from analog2spice.results.result import Result
from analog2spice.results.verdict.against import compare_with_source
from analog2spice.results.verdict.comparison import TOLERANCE, Comparison
from analog2spice.results.verdict.judge import Judge
from analog2spice.results.verdict.period_judge import PeriodJudge
from analog2spice.results.verdict.tolerances import compare
from analog2spice.solving.forecast import repeating
from analog2spice.solving.simulation import simulate
from analog2spice.spice.supervision import Progress, supervised
from analog2spice.studies.reference import digital_reference, in_place_of_epanet
from analog2spice.system.signals import parsed
from analog2spice.system.system import System


def check(
    system: SystemOrPath,
    circuit: str | None = None,
    parts: str | None = None,
    *,
    against: Results | None = None,
    columns: Mapping[str, str] | None = None,
    tolerance: float = TOLERANCE,
    window: float | None = None,
    refine: bool = True,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Comparison:
    """Run the circuit, solve the same system digitally, and compare each signal as a share of its swing.

    `against` gives results to compare with instead: a CSV or .xlsx file, EPANET's report or output file,
    a folder of WNTR's CSVs, a DataFrame, or DataFrames by quantity. `columns` gives signals for their
    headings, as in ``{"H_valve": "head:end [ft]"}``.

    `window` is the time in seconds by which a steep front or a jump may be early or late; by default it
    follows from the steps. A transient is run again with half the step and twice the sections, which gives
    its numerical error. Without `refine`, that is done only where the verdict needs it: after a cavity
    collapses or a check valve slams. A comparison that could judge too little of the run does not pass.
    """
    system = as_system(system)
    if not 0 <= tolerance < float("inf"):
        raise InputError(f"the tolerance is a share of the swing, such as 0.005, not {tolerance}")
    if window is not None and not 0 <= window < float("inf"):
        raise InputError(f"the window is a time in seconds, such as 0.01, not {window}")
    if against is None and columns:
        raise InputError("--map names the columns of a file; add --against FILE.csv")
    source = None if against is None else open_results(against, mapped=bool(columns))
    if source and system.simulation.record:
        system = system.with_values({"simulation.record": None})
    with supervised(time_limit, progress):
        judge = judge_of(simulate(system, circuit, parts), tolerance, window, refine)
        if source:
            return compare_with_source(judge, source, columns or {})
        return compare_with_reference(judge, system)


def judge_of(
    result: Result, tolerance: float = TOLERANCE, window: float | None = None, refine: bool = False
) -> Judge:
    """A second run that fails costs the verdict nothing but the figures that it would have given."""
    judge = (PeriodJudge if result.period else Judge)(result, tolerance, chosen_window=window)
    if result.time is None or not (refine or judge.collapse or judge.slamming):
        return judge
    try:
        return replace(judge, finer=refined(result))
    except Analog2SpiceError as error:
        note = f"The numerical error is not known, as the second run with half the step failed: {error}"
        return replace(judge, result=replace(result, warnings=[*result.warnings, note]))


def refined(result: Result) -> Result:
    """The second run: half the step and twice the sections show how far the answer depends on them."""
    assert result._circuit is not None
    step, joints = result._circuit.real_step, result._circuit.joints
    changes = {
        "simulation": {"max_step": step / 2},
        "pipe": {name: {"sections": 2 * (len(between) + 1)} for name, between in joints.items()},
    }
    with repeating(result._circuit):
        return simulate(result.system.with_tables(changes))


def compare_with_reference(judge: Judge, system: System) -> Comparison:
    """`system` is as it was given, so that the other solver applies its controls for itself."""
    if changes := {key: value for each in judge.result.attempts for key, value in each.changes.items()}:
        source, system = system._epanet_source, system.with_values(changes)
        # EPANET can sample the rules as the circuit did, but its file takes no other change.
        system._epanet_source = source if all(key.startswith("period.") for key in changes) else None
    verdict = _compare(judge, system)
    if not any(gap.judged is not None for gap in verdict.differences.values()):
        raise InputError("simulation.record names no signal that can be compared; add a head or a flow")
    return verdict


def _compare(judge: Judge, system: System) -> Comparison:
    result, objection = judge.result, None
    if isinstance(judge, PeriodJudge):
        if system._epanet_source is not None:
            from analog2spice.digital.epanet import NoReference
            from analog2spice.studies.period_check import compare_with_epanet

            try:
                return compare_with_epanet(judge, system)
            except NoReference as reason:
                objection = reason
        if judge.end < judge.duration:
            step = system.simulation.output_interval
            system = system.with_tables({"simulation": {"duration": judge.end or 1, "output_step": step}})
    elif result.time is not None:
        judge = replace(judge, spacing=result.system.simulation.output_interval)
    reference = in_place_of_epanet(system, objection) if objection else digital_reference(system)
    count = 1 if result.time is None else len(result.time)
    every = {key: values[:count] for key, values in reference.signals.items()}
    shared = {key: every[key] for key in parsed(result.signals) if key in every}
    return compare(judge, replace(reference, signals=shared, times=result.time), every)
