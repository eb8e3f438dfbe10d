"""ngspice's options for a computer, and for the trial run of its unscaled blocks."""

from analog2spice.circuits.opamp.machines import Machine
from analog2spice.system.laws.law import Context

Options = dict[str, str | float]

_ALWAYS: Options = {"method": "gear", "trtol": 1, "itl1": 500}
# What is left of the allowance for a step's error, where a head magnifies the error of the flows.
_FINE_TRUNCATION = 0.01
# So large an allowance that the error of a step never shortens it.
_LAX_TRUNCATION = 1000
# In seconds: the default of `Setup.settling_time`, for which a trtol of 1 is enough.
_USUAL_WAIT = 100.0


def machine_options(machine: Machine, by_size: bool, steep: bool) -> Options:
    volts: Options = {"abstol": 1e-10, "chgtol": 1e-7 * machine.range}
    if machine.is_real:
        return _ALWAYS | volts | {"reltol": 1e-5, "vntol": 1e-6 * machine.range}
    options = _ALWAYS | volts | {"reltol": 4e-7, "vntol": 1e-5 * machine.range} | _newton(by_size)
    return options | {"trtol": _FINE_TRUNCATION} if steep else options


def trial_options(context: Context, by_size: bool, waves: bool) -> Options:
    """Where waves run the step is short already, and the kinks of their interpolation need not shorten it."""
    sizes: Options = {"vntol": 1e-5 * context.typical_head, "chgtol": 1e-3 * context.typical_flow}
    return _ALWAYS | sizes | {"reltol": 1e-4, "trtol": _LAX_TRUNCATION if waves else 1} | _newton(by_size)


def for_settling(seconds: float) -> Options:
    """Where nothing moves, ngspice still keeps its steps to about √trtol seconds. A long wait needs more."""
    return {"trtol": max(1.0, (seconds / _USUAL_WAIT) ** 2)}


def _newton(by_size: bool) -> Options:
    """ngspice keeps its first pivots, and those chosen by size may fall on slopes that later vanish.

    With no threshold they stay on the diagonal, so that each output is found from its own unit's inputs.
    That suits every unit but a high-gain amplifier, which then magnifies the round-off of its inputs.
    """
    # ngspice's convergence helpers would load the summing junctions, or let time run before time zero.
    return {"pivrel": 1e-3 if by_size else 1e-30, "pivtol": 1e-30, "gminsteps": 0, "srcsteps": 0}
