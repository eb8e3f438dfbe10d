"""EPANET's own extended period, at the file's steps or at steps of a few seconds."""

from array import array
from collections import defaultdict
from collections.abc import Callable, Collection
from dataclasses import dataclass

import epanet
import numpy as np

from analog2spice.digital.epanet import FINE_ACCURACY, USUAL_ACCURACY, first_solution
from analog2spice.digital.epanet_tanks import TankWatch
from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.conventions import Conventions
from analog2spice.readers.epanet.corrections import correct
from analog2spice.readers.epanet.engine import Engine, opened
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.period.timers import sampling_step
from analog2spice.system.system import System

_HYDRAULIC_STEP, _REPORT_START = 1, 6
# A link's state, unlike its status, tells one that is shut from one that a full tank holds back.
_SETTING, _STATE, _SHUT = 12, 16, 2
_UNBALANCED = 1
# More than EPANET's default of 200, as the accuracy is finer; in the extra trials, no status changes.
_TRIALS, _EXTRA_TRIALS = 300.0, 10.0
# In some networks round-off keeps EPANET from the finer of these.
_ACCURACIES = FINE_ACCURACY, USUAL_ACCURACY, 1e-4, 1e-3
# A pump runs while it passes more than this, in m³/s.
_TRICKLE = 1e-5

# For each link, the moments at which it switches, and whether it then opens.
Switches = dict[str, list[tuple[float, bool]]]


@dataclass(frozen=True)
class Period:
    """`signals` are in SI at `times`. `failed_at` is the first moment that EPANET could not solve.

    `switched_on` says whether each constant-power pump is so at those times, whatever it passes, and `lost`
    how many cubic metres each tank has by then taken in without storing them, and given without having them.
    `power` is what each pump draws, in watts, from each of EPANET's `steps` until the next.
    """

    times: Array
    signals: dict[str, Array]
    switches: Switches
    failed_at: float | None
    warnings: list[str]
    switched_on: dict[str, list[bool]]
    lost: dict[str, list[tuple[float, float]]]
    steps: Array
    power: dict[str, Array]


def solve_period(
    system: System,
    times: Array,
    watched: Collection[str],
    step: int | None,
    progress: Callable[[float], None] | None = None,
) -> Period:
    """The results at `times`; or without a `step`, at each of the file's own steps until the last of them.

    With a `step` they end where EPANET fails, at the accuracy with which it gets furthest.
    """
    runs = []
    for accuracy in _ACCURACIES:
        runs.append(_solve(system, times, watched, step, accuracy, progress))
        if step is None or runs[-1].failed_at is None:
            return runs[-1]
    return max(runs, key=lambda run: run.failed_at or 0.0)


def _solve(
    system: System,
    times: Array,
    watched: Collection[str],
    step: int | None,
    accuracy: float,
    progress: Callable[[float], None] | None,
) -> Period:
    with opened(system._epanet_source) as engine:
        units = Conventions(engine)
        warnings = correct(engine, units)
        _prepare(engine, times, step, accuracy)
        if step and system.period.sample_rules:
            engine("settimeparam", codes.RULE_STEP, round(sampling_step(system.period)))
        nodes = engine.names("getnodeid", engine("getcount", codes.NODE_COUNT))
        links = engine.names("getlinkid", engine("getcount", codes.LINK_COUNT))
        switched_on: dict[str, list[bool]] = {name: [] for name, pump in system.pump.items() if pump.power}
        if switched_on:
            first_solution(engine, system, links, units, warnings)
        engine("initH", 0)
        indexes = {name: index for index, name in enumerate(links, start=1) if name in watched}
        tanks = [
            TankWatch(engine, name, index, units)
            for index, name in enumerate(nodes, start=1)
            if name in system.tank and not system.tank[name].overflow
        ]
        lost: dict[str, list[tuple[float, float]]] = {tank.name: [] for tank in tanks}
        moments: list[float] = []
        rows, failed_at, switches = [], None, defaultdict(list)
        was_open: dict[str, bool] = {}
        pumps = {name: index for index, name in enumerate(links, start=1) if name in system.pump}
        steps, kilowatts = array("d"), {name: array("d") for name in pumps}
        while True:
            code, time = epanet.EN_runH(engine.project)
            if code == _UNBALANCED or code > 100:
                failed_at = float(time) if failed_at is None else failed_at
            for tank in tanks:
                tank.follow(time)
            steps.append(time)
            for name, index in pumps.items():
                kilowatts[name].append(epanet.EN_getlinkvalue(engine.project, index, codes.PUMP_KILOWATTS)[1])
            for name, index in indexes.items():
                is_open = _is_open(engine, system, name, index, units)
                if was_open.setdefault(name, is_open) != is_open:
                    switches[name].append((float(time), is_open))
                    was_open[name] = is_open
            for _ in range(int(np.searchsorted(times, time + 0.5)) - len(moments) if step else 1):
                moments.append(time)
                heads, flows = engine("getnodevalues", codes.HEAD), engine("getlinkvalues", codes.FLOW)
                rows.append(np.r_[np.array(heads) * units.length, np.array(flows) * units.flow])
                for name, states in switched_on.items():
                    states.append(engine("getlinkvalue", links.index(name) + 1, _SETTING) > 0)
                for tank in tanks:
                    lost[tank.name].append((tank.lost, tank.made))
                if progress:
                    progress(time / max(times[-1], 1))
            if code > 100 or (step and failed_at is not None) or not engine("nextH"):
                break
    keys = [*(f"head:{name}" for name in nodes), *(f"flow:{name}" for name in links)]
    signals = dict(zip(keys, np.array(rows).T, strict=True))
    power = {name: 1000 * np.array(drawn) for name, drawn in kilowatts.items()}
    return Period(
        np.array(moments, float),
        signals,
        dict(switches),
        failed_at,
        warnings,
        switched_on,
        lost,
        np.array(steps),
        power,
    )


def _prepare(engine: Engine, times: Array, step: int | None, accuracy: float) -> None:
    engine("setstatusreport", 0)
    engine("setreport", "MESSAGES NO")
    engine("settimeparam", codes.DURATION, int(np.ceil(times[-1])))
    engine("setoption", codes.EXTRA_TRIALS, _EXTRA_TRIALS)
    if step:
        # Its steps end on its report times.
        engine("settimeparam", _REPORT_START, 0)
        engine("settimeparam", codes.REPORT_STEP, max(round(times[:2][-1]), 1))
        engine("settimeparam", _HYDRAULIC_STEP, step)
        # With a rule step of one second, EPANET would not let an empty tank fill again.
        engine("settimeparam", codes.RULE_STEP, 2)
        engine("setoption", codes.ACCURACY, accuracy)
        engine("setoption", codes.TRIALS, _TRIALS)


def _is_open(engine: Engine, system: System, name: str, index: int, units: Conventions) -> bool:
    """As the circuit's events have it: a pump while it passes water, and any other link unless it is shut."""
    if name in system.pump:
        return bool(engine("getlinkvalue", index, codes.FLOW) * units.flow > _TRICKLE)
    if engine("getlinkvalue", index, _STATE) != _SHUT:
        return True
    # A pressure valve that has shut by itself keeps its setting.
    valve = system.valve.get(name)
    return bool(valve and valve.type in ("prv", "psv") and engine("getlinkvalue", index, _SETTING))
