"""A clock that makes ngspice stop at each sample of a long record, whose own source sets no breakpoints.

A rigid column's head jumps wherever the slope of its flow does, and a step across such a corner overshoots.
"""

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.spice.circuit import Device
from analog2spice.spice.long_sources import MOST_POINTS
from analog2spice.system.network.schedules import schedules

# As a share of the time between samples.
_EVENLY_SPACED = 1e-4


def sample_clocks(circuit: Analog) -> list[Device]:
    """One for each rate at which records were sampled evenly. Thinning may have left some samples out."""
    if circuit.joints or not any(law.inertance for law in circuit.model.links.values()):
        return []
    clocks = set()
    for _, schedule in schedules(circuit.system):
        if len(schedule.times) > MOST_POINTS:
            times = np.array(schedule.times)
            span = times[-1] - times[0]
            interval = span / round(span / np.diff(times).min())
            counts = (times - times[0]) / interval
            if (
                interval >= circuit.analysis.max_step
                and np.abs(counts - counts.round()).max() < _EVENLY_SPACED
            ):
                step = f"{interval:.12g}"
                clocks.add(f"PULSE(0 1 {times[0]:.12g} {step} {step} {step} {4 * float(step):.13g})")
    note = "No part of the analog: its corners make ngspice stop at each sample of a record"
    return [
        Device(f"Vsamples{k}", (f"samples{k}", "0"), clock, note=note)
        for k, clock in enumerate(sorted(clocks), 1)
    ]
