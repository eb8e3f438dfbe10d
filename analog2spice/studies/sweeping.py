"""One system run with many values of some keys."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from contextlib import closing, suppress
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

from analog2spice.errors import InputError
from analog2spice.readers.plausibility import implausible_values
from analog2spice.readers.sources import SystemOrPath, as_system
from analog2spice.results import presenter
from analog2spice.spice.supervision import Progress
from analog2spice.studies.journal import Journal, open_journal
from analog2spice.studies.parallel import SECONDS_PER_RUN, check_limits, finished
from analog2spice.studies.runs import Plan, SweepRun, run_once
from analog2spice.studies.values import MAX_RUNS, listed_values
from analog2spice.system.overrides import set_paths
from analog2spice.system.system import System
from analog2spice.version import __version__

# Each has two extremes of 8 bytes, so this is 160 MB in memory.
MAX_ROWS_TIMES_SIGNALS = 10_000_000
# A sample of the runs is enough to find a mistake that spoils them all.
_RUNS_VETTED = 20


@dataclass(frozen=True, eq=False, repr=False)
class Sweep:
    """The runs in order, the last key changing fastest. `resumed` of them came from an earlier attempt."""

    runs: list[SweepRun]
    signals: list[str]
    resumed: int
    warnings: list[str]
    _plan: Plan

    def __repr__(self) -> str:
        return f"<Sweep of {', '.join(self._plan.values)}: {len(self.runs)} runs>"

    def to_dict(self) -> dict[str, Any]:
        """The object that ``sweep --json`` prints."""
        runs = [
            # A value may be anything that was typed or passed.
            {"values": json.loads(json.dumps(run.values, default=str), parse_constant=str)}
            | {"error": run.error, "min": run.min, "max": run.max, "warnings": list(run.warnings)}
            for run in self.runs
        ]
        return {"runs": runs, "resumed": self.resumed, "warnings": self.warnings}

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write sweep.csv and the plots, all or none, and return their paths."""
        return presenter.views().save(self, Path(folder))


def sweep(
    system: SystemOrPath,
    vary: Mapping[str, str | Iterable[Any]],
    circuit: str | None = None,
    parts: str | None = None,
    *,
    paired: bool = False,
    folder: str | PathLike[str] | None = None,
    jobs: int | None = None,
    executor: Executor | None = None,
    time_limit: float | None = SECONDS_PER_RUN,
    progress: Progress | None = None,
) -> Sweep:
    """Run every combination of the values in `vary` or, if `paired`, the nth values of all keys together.

    Each key has a list of values, or text such as ``"100 ft3:300 ft3:5"``. Runs go to `executor`, or else
    to `jobs` processes, one for each core by default. `time_limit` is in seconds for each run. Rows are
    saved in `folder` as they finish, and a run that is already there is not done again.
    """
    system = as_system(system)
    check_limits(jobs, time_limit)
    plan = _planned(system, vary, circuit, parts, paired)
    if folder is None:
        return _swept(plan, None, jobs, executor, time_limit, progress)
    with open_journal(Path(folder), plan) as journal:
        done = _swept(plan, journal, jobs, executor, time_limit, progress)
        done.save(folder)
        journal.finish(done.runs)
    return done


def _swept(
    plan: Plan,
    journal: Journal | None,
    jobs: int | None,
    executor: Executor | None,
    time_limit: float | None,
    progress: Progress | None,
) -> Sweep:
    system, circuit, parts = plan.system, plan.circuit, plan.parts
    runs = dict(journal.earlier) if journal else {}
    resumed = len(runs)
    # Runs share one copy of their signals' names.
    lists = {run._signals: run._signals for run in runs.values()}
    signals = list(dict.fromkeys(signal for names in lists for signal in names))
    tasks = (
        (n, partial(run_once, system, plan.settings(n), circuit, parts, time_limit, n in plan.traced))
        for n in range(len(plan))
        if n not in runs
    )
    with closing(finished(tasks, jobs, executor, time_limit)) as outcomes:
        for number, outcome in outcomes:
            run = SweepRun(plan.settings(number), outcome) if isinstance(outcome, str) else outcome
            if run._signals not in lists:
                signals = list(dict.fromkeys([*signals, *run._signals]))
                _check_size(len(plan), len(signals))
            shared = lists.setdefault(run._signals, run._signals)
            runs[number] = replace(run, values=plan.settings(number), _signals=shared)
            if journal:
                journal.add(number, runs, signals)
            if progress:
                progress(len(runs) / len(plan))
    ordered = [runs[number] for number in range(len(plan))]
    signals = list(dict.fromkeys(signal for run in ordered for signal in run._signals))
    warnings = [*system.notes, *_warnings(plan, ordered)]
    if journal and (others := sorted(set(journal.versions.values()) - {__version__})):
        warnings.append(
            f"some runs were kept from analog2spice {' and '.join(others)}; "
            "to do them again with this version, sweep into another folder"
        )
    return Sweep(ordered, signals, resumed, warnings, plan)


def _planned(
    system: System, vary: Mapping[str, Any], circuit: str | None, parts: str | None, paired: bool
) -> Plan:
    if not vary:
        raise InputError("a sweep needs a key to vary, as in --vary pipe.main.length=100,200")
    values = {key.strip(): listed_values(key, given, system.fluid.weight) for key, given in vary.items()}
    plan = Plan(system, circuit, parts, values, paired)
    if plan.count > MAX_RUNS:
        raise InputError(f"{plan.count:,} runs are over a sweep's limit of {MAX_RUNS:,}; give fewer values")
    chosen = {key: value for key, value in (("circuit", circuit), ("parts", parts)) if value}
    for key, value in chosen.items():
        if f"simulation.{key}" in values:
            raise InputError(f"simulation.{key} is both varied and fixed by --{key}; drop one")
        system.with_values({f"simulation.{key}": value})
    # One bad value is a marked row. A mistake that spoils them all is refused before any work.
    faults = []
    for number in sorted({(len(plan) - 1) * step // _RUNS_VETTED for step in range(_RUNS_VETTED + 1)}):
        try:
            system.with_values(plan.settings(number))
        except InputError as fault:
            faults.append(fault)
        else:
            return plan
    raise faults[0]


def _check_size(runs: int, signals: int) -> None:
    if runs * signals > MAX_ROWS_TIMES_SIGNALS:
        raise InputError(
            f"{runs:,} runs of {signals:,} signals are over a sweep's limit of {MAX_ROWS_TIMES_SIGNALS:,} "
            "in all; name the signals you need in simulation.record"
        )


def _warnings(plan: Plan, runs: list[SweepRun]) -> Iterator[str]:
    with suppress(InputError):
        known = implausible_values(set_paths(plan.system._given, {}, System))
        varied = implausible_values(set_paths(plan.system._given, runs[-1].values, System))
        yield from (warning for warning in varied if warning not in known)
    for key, axis in plan.axes.items():
        bare = [value for value in plan.values[key] if value and not isinstance(value, str)]
        if axis and axis.unit and bare:
            yield f"{key}: {bare[0]} has no unit and was read as SI, not as {axis.unit}; give each its unit"
    if errors := [run.error for run in runs if run.error]:
        yield f"{len(errors):,} of {len(runs):,} runs failed; the first: {errors[0]}"
    if remarks := Counter(run.warnings[0] for run in runs if run.warnings):
        commonest = remarks.most_common(1)[0][0]
        yield f"{remarks.total():,} of {len(runs):,} runs have warnings, such as: {commonest}"
