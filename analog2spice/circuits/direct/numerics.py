"""The scale of the direct circuit's currents, and ngspice's options. Both decide its round-off."""

from analog2spice.circuits.lines import Lines
from analog2spice.rounding import power_of_ten
from analog2spice.spice.circuit import Analysis
from analog2spice.system.laws.law import Context
from analog2spice.system.model import Model

# ngspice's reltol. Its usual 1e-3 would allow 10 cm of error in a head of 100 m.
_RELATIVE = 1e-6
# In a short step, L/step outgrows every other entry of the matrix, and ngspice would pivot on it. With this
# pivrel it goes by sparsity alone, and so takes a rigid column's flow from continuity, with no round-off.
# That is not safe as a first choice where a link can shut, whose tiny leak might become a pivot.
# It is no smaller, or the slope of a pipe in which nothing flows, about 1e-9 ohms, would become one.
BY_SPARSITY = 1e-8


def stored_charge(context: Context) -> float:
    """What each capacitor should hold, so that ngspice judges its error as it does a pipe's momentum."""
    return context.typical_head * (context.simulation.duration or 1.0)


def flow_per_volt(context: Context) -> float:
    """Where a node's voltage holds a flow, this gives it the size of a head, whose tolerance it shares."""
    return power_of_ten(3 / context.impedance)


def numerics(model: Model, lines: Lines, flat: bool) -> tuple[float, Analysis]:
    """The flow that one ampere stands for, and the analysis.

    ngspice chooses pivots by size alone, so the resistance of a typical link decides how it eliminates.
    At hundreds of ohms it finds each flow from a difference of heads, which is quick. In a rigid pipe the
    round-off of that, times L over a short step, would swamp the heads. There, links of a tenth of an ohm
    make it find flows from continuity.
    """
    system, context = model.system, model.context
    rigid = any(law.inertance for name, law in model.links.items() if name not in lines.reaches)
    ohms, least_pivot = (
        (0.1, 0.1)
        if not flat and (rigid or not lines.reaches)
        else (3000, 1e-5 if flat and lines.reaches else 1e-3)
    )
    if rigid and not (flat or lines.reaches or system.subcircuit or model.can_shut):
        least_pivot = BY_SPARSITY
    per_ampere = power_of_ten(ohms / context.impedance)
    volts = (3e-7 if system.is_steady else 1e-6) * context.typical_head
    options: dict[str, str | float] = {
        "reltol": _RELATIVE,
        "vntol": volts,
        "abstol": volts if flat else 1e-8 * context.typical_flow / per_ampere,
        "pivrel": least_pivot,
        "pivtol": 1e-30,
        # ngspice's own convergence helpers would scale the laws or let time run.
        "gminsteps": 0,
        "srcsteps": 0,
    }
    if system.is_steady:
        return per_ampere, Analysis(options)
    # The trapezoidal rule rings for ever after a check valve shuts; Gear's method does not.
    # A rigid column's head jumps then, and only a strict error control finds the moment.
    options |= {"method": "gear", "trtol": 0.05 if rigid else 1}
    # Without a floor, the error control chases a store that passes through zero with ever smaller steps.
    options["chgtol"] = 0.1 * stored_charge(context)
    if context.analysis.takes_long_steps:
        # Where nothing moves, ngspice keeps the cube of its step below reltol·chgtol/abstol.
        options["chgtol"] = power_of_ten(100 * lines.step**3 * float(options["abstol"]) / _RELATIVE)
    elif lines.needs_first_order:
        # The step is short already; the error control of a first-order method would shorten it for ever.
        options |= {"maxord": 1, "trtol": 1000}
    return per_ampere, Analysis(options, system.simulation.duration, lines.step)
