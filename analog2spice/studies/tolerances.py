"""Many copies of the op-amp circuit, each with its parts drawn at random within their tolerances."""

from concurrent.futures import Executor
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.scatter import scatter
from analog2spice.errors import InputError, SimulationError
from analog2spice.readers.sources import SystemOrPath, as_system
from analog2spice.results import presenter
from analog2spice.results.result import Result
from analog2spice.results.verdict.scales import reference_scales
from analog2spice.solving.ngspice import run_circuit
from analog2spice.solving.simulation import simulate
from analog2spice.spice.supervision import Progress, supervised
from analog2spice.studies.parallel import SECONDS_PER_RUN, check_limits, finished
from analog2spice.studies.values import MAX_RUNS
from analog2spice.system.fields import read_argument
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.signals import parse

# These only step, so that a switch a moment late would be wrong by their whole swing.
_STEPPING = ("pattern", "closed", "setting")


@dataclass(frozen=True, eq=False, repr=False)
class Band:
    """The lowest and highest that each signal was in any copy, in SI, at the times of the `nominal` run.

    A steady state has arrays of one number. `failed` gives the reason for each copy that did not run.
    """

    nominal: Result
    low: dict[str, Array]
    high: dict[str, Array]
    runs: int
    failed: dict[int, str]
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<Band of {self.runs} runs: up to {100 * max(self.shares.values()):.3g} % of swing>"

    @property
    def shares(self) -> dict[str, float]:
        """How far the band reaches from the nominal run, as a share of each signal's swing."""
        nominal = {parse(key): np.atleast_1d(self.nominal[key]) for key in self.low}
        swings = reference_scales(self.nominal, nominal)
        return {
            str(key): float(np.abs([self.high[key] - values, self.low[key] - values]).max()) / swings[key]
            for key, values in nominal.items()
        }

    def to_dict(self) -> dict[str, Any]:
        """The object that ``tolerance --json`` prints."""
        time = self.nominal.time
        sides = {"nominal": self.nominal.signals, "low": self.low, "high": self.high}
        signals = {
            key: {"share": share} | {name: np.squeeze(side[key]).tolist() for name, side in sides.items()}
            for key, share in self.shares.items()
        }
        rest = {"signals": signals, "runs": self.runs, "failed": self.failed, "warnings": self.warnings}
        return rest if time is None else {"time": time.tolist(), **rest}

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write tolerance.csv and tolerance.png, and return their paths."""
        return presenter.views().save(self, Path(folder))


def tolerance(
    system: SystemOrPath,
    parts: str | None = None,
    *,
    runs: int = 50,
    seed: int = 0,
    resistors: float | str = 0.001,
    capacitors: float | str = 0.01,
    offset: float | str = 1e-4,
    jobs: int | None = None,
    executor: Executor | None = None,
    time_limit: float | None = SECONDS_PER_RUN,
    progress: Progress | None = None,
) -> Band:
    """Monte Carlo runs of the op-amp circuit. The same seed gives the same band, however the runs are shared.

    Each resistor and capacitor is off by up to the share given (0.01 or ``"1 %"``), and each amplifier's
    offset by up to `offset` volts, all drawn uniformly. `time_limit` is in seconds for each run.
    """
    system = as_system(system)
    check_limits(jobs, time_limit)
    if not 1 <= runs <= MAX_RUNS:
        raise InputError(f"the number of runs must be from 1 to {MAX_RUNS:,}, not {runs}")
    if seed < 0:
        raise InputError(f"the seed must be zero or more, not {seed}")
    spread = {
        "resistors": read_argument("resistors", resistors, "number"),
        "capacitors": read_argument("capacitors", capacitors, "number"),
        "offset": read_argument("offset", offset, "voltage"),
    }
    nominal = simulate(system, "opamp", parts, time_limit=time_limit)
    circuit = nominal._circuit
    assert isinstance(circuit, Computer)
    scatter(circuit, seed, **spread)  # Refuses bad tolerances once, not in every run.
    keys = [key for key in nominal.signals if key in circuit.probes and parse(key).kind not in _STEPPING]
    if not keys:
        raise InputError("simulation.record names no voltage of the op-amp circuit; add a head or a flow")
    copy = partial(_run_copy, circuit, keys, nominal.time, spread, time_limit)
    tasks = ((number, partial(copy, (seed, number))) for number in range(runs))
    low, high, failed = np.array(np.inf), np.array(-np.inf), {}
    with closing(finished(tasks, jobs, executor, time_limit)) as outcomes:
        for count, (number, outcome) in enumerate(outcomes, start=1):
            if isinstance(outcome, str):
                failed[number] = outcome
            else:
                low, high = np.minimum(low, outcome), np.maximum(high, outcome)
            if progress:
                progress(count / runs)
    warnings, failed = [*nominal.warnings], dict(sorted(failed.items()))
    if len(failed) == runs:
        raise SimulationError(f"no copy ran, so tighten the tolerances. The first: {failed[0]}")
    if failed:
        warnings.append(
            f"{len(failed):,} of {runs:,} copies failed, so the true band is wider than the one shown; "
            f"the first: {failed[min(failed)]}"
        )
    return Band(
        nominal, dict(zip(keys, low, strict=True)), dict(zip(keys, high, strict=True)), runs, failed, warnings
    )


def _run_copy(
    circuit: Computer,
    keys: list[str],
    times: Array | None,
    spread: dict[str, float],
    time_limit: float | None,
    seed: tuple[int, int],
) -> Array:
    with supervised(time_limit, None):
        traces = run_circuit(scatter(circuit, seed, **spread)).traces
    return np.array(
        [np.interp([0.0] if times is None else times, traces.time, traces.values[key]) for key in keys]
    )
