"""An extended period beside EPANET's, which is run at two time steps to show how far it can be trusted."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import dropwhile

import numpy as np

from analog2spice.digital.epanet import NoReference, epanet_name
from analog2spice.digital.epanet_period import Period, Switches, solve_period
from analog2spice.results.reading.period import is_running
from analog2spice.results.verdict.comparison import TOLERANCE, Comparison, PeriodAgreement
from analog2spice.results.verdict.pairs import Reference
from analog2spice.results.verdict.period_judge import PeriodJudge
from analog2spice.results.verdict.tolerances import compare
from analog2spice.spice.supervision import current_watch
from analog2spice.studies.energy_check import compare_energy
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.period.timers import sampling_step
from analog2spice.system.signals import Signal, parse
from analog2spice.system.system import System
from analog2spice.wording import hours_and_minutes

# EPANET's step in seconds; and a longer one for a network of more links times seconds than this.
_STEP, _LONGER_STEP, _LARGE = 4, 10, 3e8
# Its second run takes steps this many times as long, which keeps them within the window of a switch.
_COARSER = 3
# A pump is stalled if it passes less than this share of its flow in the circuit.
_STALLED = 0.01
# The water that EPANET may lose, in metres of a tank of mean size: half of the least bound on a level.
_LOST = 0.005
# In metres. Only a demand that is forced through the leakage of a closed link has such a head.
_STARVED = -1e4


def compare_with_epanet(judge: PeriodJudge, system: System) -> Comparison:
    result = judge.result
    assert result.time is not None
    watched = {*system.pump, *judge.circuit.model.switches}
    step = _LONGER_STEP if len(system.links) * judge.end > _LARGE else _STEP
    if system.period.sample_rules:
        step = round(sampling_step(system.period))
    fine, coarser, usual = (
        solve_period(system, result.time, watched, s, current_watch.get().progress)
        for s in (step, _COARSER * step, None)
    )
    for moment, reason in sorted(_failures(judge, fine, coarser, step))[:1]:
        if not len(earlier := result.time[result.time < moment]):
            raise NoReference(f"at the very start, {reason}")
        judge = replace(
            judge, until=float(earlier[-1]), why_until=f"At {hours_and_minutes(moment)}, {reason}"
        )
    moments = tuple(time for each in fine.switches.values() for time, _ in each)
    judge, until = replace(judge, other_switches=moments), judge.end
    expected = {parse(key): values for key, values in fine.signals.items() if key in result.signals}
    # Flows depend on the step between tanks that stand at one level.
    step_error = {
        key: np.abs(np.interp(fine.times, coarser.times, coarser.signals[key]) - values)
        for key, values in expected.items()
        if key.kind == "flow"
    }
    name, times = f"{epanet_name()} at steps of {step} s", result.time[: len(fine.times)]
    reference = Reference(name, expected, times, fine.warnings, step_error=step_error)
    own_heads = {name: judge.trace(f"head:{name}") for name in system.tank}
    agreement = PeriodAgreement(
        until,
        *_levels_apart(own_heads, fine, until),
        *_switches_apart(judge, _own_switches(judge), fine.switches),
        _levels_apart(_tank_heads(system, usual), fine, until)[0],
        _switches_apart(judge, usual.switches, fine.switches)[0],
        compare_energy(judge, fine),
    )
    return replace(compare(judge, reference, judge.signals), period=agreement)


def _own_switches(judge: PeriodJudge) -> Switches:
    """A regulating valve that is set wide open was open before, so that is no switch."""
    found: Switches = {}
    for event in judge.result.events:
        if event.change in ("open", "closed"):
            found.setdefault(event.element, []).append((event.time, event.change == "open"))
    for name in found.keys() & judge.result.system.valve.keys():
        if judge.traces.values[f"closed:{name}"][0] < 0.5:
            found[name] = list(dropwhile(lambda switch: switch[1], found[name]))
    return found


def _failures(judge: PeriodJudge, fine: Period, coarser: Period, step: int) -> Iterator[tuple[float, str]]:
    """The moments from which EPANET is no reference, and why."""
    for run in (fine, coarser):
        if run.failed_at is not None:
            yield run.failed_at, "EPANET finds no solution"
    for name, switched_on in fine.switched_on.items():
        ours, theirs = np.interp(fine.times, *judge.trace(f"flow:{name}")), fine.signals[f"flow:{name}"]
        running = np.interp(
            fine.times, judge.traces.time, is_running(judge.circuit.model, judge.traces, name)
        )
        if (stalled := np.array(switched_on) & (running == 1) & (theirs < _STALLED * ours)).any():
            yield float(fine.times[stalled.argmax()]), f"EPANET stalls constant-power pump {name!r}"
    for name in judge.result.system.junction:
        if (starved := fine.signals[f"head:{name}"] < _STARVED).any():
            yield float(fine.times[starved.argmax()]), f"EPANET cuts junction {name!r} off from every source"
    surfaces = [tank.surface for tank in judge.result.system.tank.values()]
    for name, lost in fine.lost.items():
        for volumes, fault in zip(
            np.transpose(lost), ("lost water at the full", "made water at the empty"), strict=True
        ):
            if (telling := volumes > _LOST * np.mean(surfaces)).any():
                yield float(fine.times[telling.argmax()]), f"EPANET has {fault} tank {name!r}"
    sensitive = (
        f"the problem itself is sensitive: at steps of {step} and {_COARSER * step} s, EPANET disagrees on"
    )
    heads = _tank_heads(judge.result.system, coarser)
    swings = judge.swings_of({Signal.of("head", name): fine.signals[f"head:{name}"] for name in heads})
    for signal, swing in swings.items():
        gaps = np.abs(np.interp(fine.times, *heads[signal.element]) - fine.signals[signal])
        if (apart := gaps > TOLERANCE * swing).any():
            yield float(fine.times[apart.argmax()]), f"{sensitive} the level of tank {signal.element!r}"
    for time, lag, link in _lags(fine.switches, coarser.switches, judge.end, judge.window):
        if lag > max(judge.window, 2 * _COARSER * step):
            yield time, f"{sensitive} when {link!r} switches"


def _tank_heads(system: System, period: Period) -> dict[str, tuple[Array, Array]]:
    return {name: (period.times, period.signals[f"head:{name}"]) for name in system.tank}


def _levels_apart(heads: Mapping[str, tuple[Array, Array]], fine: Period, until: float) -> tuple[float, str]:
    """The largest difference in metres, and its tank."""
    kept = fine.times <= until
    gaps = {
        name: float(np.abs(np.interp(fine.times, *trace) - fine.signals[f"head:{name}"])[kept].max())
        for name, trace in heads.items()
    }
    return max(((gap, name) for name, gap in gaps.items()), default=(0.0, ""))


def _switches_apart(judge: PeriodJudge, one: Switches, other: Switches) -> tuple[float, str]:
    """The largest difference in seconds, and its link.

    A link in which nothing flows does not count: EPANET ignores a control on one that a tank has shut.
    """
    lags = _lags(one, other, judge.end, judge.window)
    return max(((lag, link) for time, lag, link in lags if judge.passes_water(link, time)), default=(0.0, ""))


def _lags(one: Switches, other: Switches, until: float, window: float) -> Iterator[tuple[float, float, str]]:
    """For each switch of either: its moment, the time to the other's nearest like it, and its link.

    A switch that is undone within the window does not count. One that the other lacks may come after the end.
    """
    for side, across in ((one, other), (other, one)):
        for link, switches in side.items():
            for time, opens in _lasting(switches, window):
                alike = (abs(moment - time) for moment, same in across.get(link, ()) if same == opens)
                if time <= until:
                    yield time, min(until - time, *alike, until), link


def _lasting(switches: list[tuple[float, bool]], window: float) -> list[tuple[float, bool]]:
    kept: list[tuple[float, bool]] = []
    for time, opens in switches:
        if kept and kept[-1][1] != opens and time - kept[-1][0] <= window:
            kept.pop()
        elif not kept or kept[-1][1] != opens:
            kept.append((time, opens))
    return kept
