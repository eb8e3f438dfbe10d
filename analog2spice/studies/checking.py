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
from analog2spice.solving.simulation import simulate
from analog2spice.spice.supervision import Progress, supervised
from analog2spice.studies.reference import digital_reference, in_place_of_epanet
from analog2spice.studies.refinement import refined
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
    collapses or a check valve slams.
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


def compare_with_reference(judge: Judge, system: System) -> Comparison:
    """`system` is as it was given, so that the other solver applies its controls for itself."""
    result, objection = judge.result, None
    # A run that stalled has given its pumps some inertia.
    run = result.system.pump
    if lags := {
        name: run[name].flow_lag for name, pump in system.pump.items() if run[name].flow_lag != pump.flow_lag
    }:
        system = system.with_tables({"pump": {name: {"flow_lag": lag} for name, lag in lags.items()}})
    if isinstance(judge, PeriodJudge):
        if system._epanet_source is not None:
            from analog2spice.digital.epanet import NoReference
            from analog2spice.studies.period_check import compare_with_epanet

            try:
                return compare_with_epanet(judge, system)
            except NoReference as reason:
                objection = reason
        if judge.end < (system.simulation.duration or 0.0):
            step = system.simulation.output_interval
            system = system.with_tables({"simulation": {"duration": judge.end or 1, "output_step": step}})
    elif result.time is not None:
        judge = replace(judge, spacing=result.system.simulation.output_interval)
    reference = in_place_of_epanet(system, objection) if objection else digital_reference(system)
    count = 1 if result.time is None else len(result.time)
    expected = {key: values[:count] for key, values in reference.signals.items() if not judge.is_idle(key)}
    swings = judge.swings_of(expected)
    found = {
        key: judge.difference(key, result.time, expected[key], swings[key])
        for key in result.signals
        if key in expected
    }
    if not any(gap.judged is not None for gap in found.values()):
        raise InputError("simulation.record names no signal that can be compared; add a head or a flow")
    warnings = [*result.warnings, *reference.warnings]
    return judge.comparison(reference.name, found, warnings, expected, result.time)
