"""A run that will take long says so early, with what to change."""

import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from analog2spice.circuits.analog import Analog
from analog2spice.spice.pace import Pace, roughly
from analog2spice.spice.supervision import current_watch, supervised

# A wait of so many seconds is worth a notice, and a run's pace can be told after the second figure.
_LONG_SECONDS = 20.0
_JUDGED_AFTER_SECONDS = 3.0
_log = logging.getLogger(__name__)
_repeated: ContextVar[Analog | None] = ContextVar("repeated", default=None)


@contextmanager
def repeating(first: Analog) -> Iterator[None]:
    """The runs within the block refine `first`, whose settings are the only ones that the user can change."""
    token = _repeated.set(first)
    try:
        yield
    finally:
        _repeated.reset(token)


@contextmanager
def forecast(circuit: Analog) -> Iterator[None]:
    """Watch the pace of ngspice within the block, and log one notice if the end is far off."""
    watch, pace, told = current_watch.get(), Pace(), False

    def progress(share: float) -> None:
        nonlocal told
        pace.note(share)
        left = pace.seconds_left()
        if not told and pace.elapsed > _JUDGED_AFTER_SECONDS and (left or 2 * pace.elapsed) > _LONG_SECONDS:
            told = True
            outlook = (
                f"will take about {roughly(left)} more"
                if left
                else f"shows no progress after {pace.elapsed:.0f} s"
            )
            if left and time.monotonic() + left > watch.deadline:
                outlook += ", which is past its time limit"
            first = _repeated.get()
            which = "the second run, which measures the numerical error," if first else "this run"
            _log.info("%s %s. %s", which, outlook, advice(first or circuit))
        if watch.progress:
            watch.progress(share)

    with supervised(None, progress):
        yield


def advice(circuit: Analog) -> str:
    remedies = list(_remedies(circuit))
    return f"For a quicker one: {'; '.join(remedies)}" if remedies else "Ctrl-C stops it"


def _remedies(circuit: Analog) -> Iterator[str]:
    """Only those that apply, the most telling first."""
    system, analysis, settings = circuit.system, circuit.analysis, circuit.system.simulation
    if settings.parts != "ideal":
        yield "use --parts ideal"
    if settings.circuit != "direct":
        yield "use --circuit direct"
    if system.is_steady or not analysis.stop:
        return
    step = analysis.max_step / analysis.time_scale
    if system.analysis.takes_long_steps:
        yield f"shorten simulation.duration ({(settings.duration or 0) / 3600:g} h)"
        return
    if settings.max_step and settings.max_step <= 1.001 * step:
        yield f"raise or remove simulation.max_step ({settings.max_step:g} s)"
    elif circuit.joints:
        yield f"raise simulation.accuracy ({100 * settings.accuracy:g} % of swing)"
    if circuit.joints:
        if settings.sections or any(pipe.sections for pipe in system.pipe.values()):
            yield "lower or remove sections"
        if costly := [key for key in ("column_separation", "unsteady_friction") if getattr(settings, key)]:
            yield f"try it first without {' and '.join(costly)}"
        yield "make short pipes rigid"
    steps = analysis.stop / analysis.max_step
    yield f"shorten simulation.duration (at least {steps:,.0f} steps of {step:.2g} s)"
