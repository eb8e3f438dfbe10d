"""Everything that `check` leaves out or allows for beyond its tolerances, as one list of masks."""

from collections.abc import Callable, Iterator
from enum import Enum
from typing import NamedTuple

import numpy as np

from analog2spice.results.verdict.judge import Judge, is_head_of
from analog2spice.results.verdict.pairs import Pair, Reference
from analog2spice.results.verdict.period_judge import PeriodJudge
from analog2spice.system.laws.evaluation import Array, Flags
from analog2spice.system.signals import Signal
from analog2spice.wording import hours_and_minutes, listed


class Effect(Enum):
    UNDEFINED = "undefined"  # The signal has no value that could be compared.
    LEFT_OUT = "left out"
    EXTREMES_ONLY = "extremes only"
    WIDENED = "widened"
    SIGN_IGNORED = "sign ignored"


class Mask(NamedTuple):
    """`extent` is true at the times that it covers; without one, it covers the whole of its `signals`.

    The extent of a mask that widens is the difference that it allows, in SI.
    """

    name: str
    effect: Effect
    reason: str
    signals: Callable[[Signal], bool] = lambda signal: True
    extent: Callable[[Pair], Flags | Array | float] | None = None


def masks_for(judge: Judge, reference: Reference) -> Iterator[Mask]:
    """Time that several masks leave out is counted for the first of them."""
    shut_off = {*judge.result._shut_off, *reference.shut_off}
    yield Mask(
        "shut-off heads",
        Effect.UNDEFINED,
        "Nothing fixes a head behind shut links",
        signals=lambda signal: is_head_of(signal, shut_off),
    )
    yield Mask(
        "lossless loops",
        Effect.UNDEFINED,
        "Nothing fixes the flow round a loop that loses no head",
        signals=lambda signal: signal.kind == "flow" and signal.element in reference.lossless,
    )
    if isinstance(judge, PeriodJudge):
        yield from _of_a_period(judge, reference)
    elif reference.times is not None:
        yield from _of_a_transient(judge)
    yield Mask(
        "missing rows",
        Effect.LEFT_OUT,
        "The other solution has no rows for part of the run",
        extent=lambda pair: ~pair.given,
    )
    yield Mask(
        "unsigned velocities",
        Effect.SIGN_IGNORED,
        "The velocities are given without a sign, so their directions are not judged",
        signals=lambda signal: signal in reference.unsigned,
    )
    yield Mask(
        "rounding",
        Effect.WIDENED,
        "EPANET rounds what it prints, so half of the last digit is not counted as a difference",
        signals=lambda signal: signal in reference.rounding,
        extent=lambda pair: reference.rounding[pair.signal],
    )


def _of_a_transient(judge: Judge) -> Iterator[Mask]:
    yield Mask(
        "cavity volumes",
        Effect.LEFT_OUT,
        "The volume of a cavity depends on the sections, and is not judged",
        signals=lambda signal: signal.kind == "cavity_volume",
    )
    if collapse := judge.collapse:
        yield Mask(
            "cavity collapse",
            Effect.EXTREMES_ONLY,
            f"At t = {collapse.time:.4g} s, {collapse.what} collapses, and no two methods time what follows "
            "alike. From then on only the highest and lowest values are judged",
            extent=lambda pair: pair.given & (pair.times > collapse.time - judge.window),
        )
    if judge.slamming and judge.finer:
        yield Mask(
            "check valve slam",
            Effect.WIDENED,
            f"Check valve {listed(judge.slamming)} slams, and the tips of its waves depend on the step. "
            "So what the second run moves the extremes by is not counted as a difference",
            extent=lambda pair: judge.scatter.get(pair.signal.kind, 0.0) * pair.swing,
        )
    yield Mask(
        "steep fronts",
        Effect.WIDENED,
        f"A steep front or a jump may come {judge.window:g} s early or late",
        extent=Pair.front_allowance,
    )
    yield Mask(
        "end of the run",
        Effect.LEFT_OUT,
        f"In the last {judge.window:g} s, the other solution may show a front that is still to come",
        extent=Pair.in_last_window,
    )


def _of_a_period(judge: PeriodJudge, reference: Reference) -> Iterator[Mask]:
    if judge.result.period and (ended := judge.result.period.ended_at) is not None:
        yield Mask(
            "breakdown",
            Effect.LEFT_OUT,
            f"Nothing after {hours_and_minutes(ended)} is judged, as the period then breaks down",
            extent=lambda pair: pair.times > judge.last_output,
        )
    yield Mask(
        "unreliable reference",
        Effect.LEFT_OUT,
        f"{judge.why_until}, so nothing from then on is judged",
        extent=lambda pair: pair.times > judge.until,
    )
    yield Mask(
        "tank at its limit",
        Effect.LEFT_OUT,
        f"While tank {listed(list(judge.throttled))} passes water at its limit, only the tanks are "
        "judged: a solver that takes steps opens and shuts its links at each of them",
        signals=lambda signal: not judge.is_tank(signal),
        extent=lambda pair: pair.given & judge.is_throttling(pair.times),
    )
    yield Mask(
        "switching",
        Effect.LEFT_OUT,
        f"Within {judge.window:g} s of a switch, only the tanks are judged",
        signals=lambda signal: not judge.is_tank(signal),
        extent=lambda pair: pair.given & judge.is_near_a_switch(pair.times),
    )
    if (times := reference.times) is not None:
        yield Mask(
            "EPANET's time step",
            Effect.WIDENED,
            "What EPANET's own time step changes a flow by is not counted as a difference",
            signals=lambda signal: signal in reference.step_error,
            extent=lambda pair: np.interp(pair.times, times, reference.step_error[pair.signal]),
        )
