"""Each pump's energy over an extended period beside EPANET's."""

import numpy as np

from analog2spice.digital.epanet_period import Period
from analog2spice.results.reading.energy import accumulated, power_drawn, power_times
from analog2spice.results.reading.period import is_running
from analog2spice.results.verdict.comparison import EnergyDifference
from analog2spice.results.verdict.period_judge import PeriodJudge

# A pump that hardly runs is judged against this share of what a typical duty would take over the period.
_OF_TYPICAL = 1e-3


def compare_energy(judge: PeriodJudge, reference: Period) -> dict[str, EnergyDifference]:
    """The time that counts is that in which flows are judged; a switch is judged by its moment instead."""
    model, traces, steps = judge.circuit.model, judge.traces, reference.steps
    assert judge.result.period
    settled = ~(judge.is_near_a_switch(steps) | judge.is_throttling(steps))
    counted = (steps[1:] <= judge.end) & settled[:-1] & settled[1:]
    context = model.context
    least = _OF_TYPICAL * context.fluid.weight * context.typical_flow * context.typical_head * traces.time[-1]
    found, time = {}, power_times(traces)
    for name, work in judge.result.period.pumps.items():
        drawn = accumulated(time, power_drawn(model, traces, name, is_running(model, traces, name), time))
        # Taking the rest from the reported energy puts that very figure to the test.
        rest = drawn[-1] - np.diff(np.interp(steps, time, drawn))[counted].sum()
        ours = float(work.energy - rest)
        theirs = float((reference.power[name][:-1] * np.diff(steps))[counted].sum())
        share = abs(ours - theirs) / max(theirs, float(least))
        found[name] = EnergyDifference(ours, theirs, share, share <= judge.tolerance)
    return found
