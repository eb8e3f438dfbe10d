"""A helper that makes ngspice shorten its steps as a latch is about to switch, or a tank to fill.

A long step across the threshold may have no solution, because switching often undoes its own cause. ngspice
foresees when the control voltage of an S switch will reach its threshold, so one with no load is added.
"""

from analog2spice.circuits.analog import Analog
from analog2spice.spice.circuit import Device
from analog2spice.spice.syntax import number

MODEL = "sw vt=0 vh=0"
NOTE = "No part of the analog: this switch makes ngspice shorten its steps as a threshold nears"
# ngspice closes in to 0.05 V, which is then 5e-6 of the margin's SI unit.
_GAIN = 1e4


def lookahead(net: str, margin: str, switching_time: float, model: str) -> list[Device]:
    """The margin passes through a filter, for ngspice would close in on a jump for ever."""
    return [
        Device(f"B{net}", ("0", net), f"I = {number(_GAIN * 1e-9)}*({margin})", note=NOTE),
        Device(f"R{net}", (net, "0"), 1e9),
        Device(f"C{net}", (net, "0"), float(f"{switching_time / 2e9:.2g}")),
        Device(f"S{net}", ("0", "0", net, "0"), model),
    ]


def short_first_step(circuit: Analog) -> list[Device]:
    """If its very first step fails, ngspice takes the failed iterate for the state at time zero.

    Only a trigger, a control or a rule can switch so early.
    """
    if not (circuit.system.trigger or circuit.model.switches):
        return []
    # It would ignore a corner much nearer than this to the start.
    analysis = circuit.analysis
    corner = max(circuit.context.switching_time * analysis.time_scale / 2, 1e-4 * analysis.max_step)
    note = "No part of the analog: this corner keeps the first step too short for a latch to switch"
    return [Device("Vfirst_step", ("first_step", "0"), f"PWL(0 0 {corner:.2g} 1)", note=note)]
