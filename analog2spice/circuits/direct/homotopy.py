"""Laws prepared for Newton's method.

A part's text is the same with and without the convergence helpers in models/newton.lib, which only give
other meanings to the functions starting(), lesser() and greater().
"""

from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.least_slope import least_slope
from analog2spice.spice.circuit import Device
from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.expressions import Expr, Role, apply, as_expr, variable, where
from analog2spice.system.laws.law import DROP, FLOW, Context, LinkLaw

STARTING = variable("starting")
# Enough for every attempt that the helpers make.
ITERATIONS = 640
# Over an extended period: those of a step before it has the helpers, and enough for two attempts with them.
_PLAIN_ITERATIONS, _ITERATIONS_IN_A_STEP = 20, 190
# A step of more iterations has seen a link open or shut. With its old pivots, round-off can then reach
# centimetres, so a network of up to so many links, in which new ones cost little, gets them at once.
_SMOOTH_STEP, _QUICK_TO_PIVOT = 3.0, 50
HELPERS = "newton.lib"
CLOCK = [
    ".global run_clock",
    "Vrun_clock run_clock 0 PWL(0 1e-30 1e9 1e9)",
    ".func running() {v(run_clock) > 1e-20} ; 0 while the steady state is found, 1 once time runs",
]
SLOPE = [
    "* slope() is zero in every result. It only tells Newton's method the way where a law is flat.",
    ".func slope(q) {starting()*impedance*q + least_slope*(q - 1e-20*floor(1e20*q))}",
]
FIRST_ITERATION = [".func starting() {v(run_clock) == 0} ; 1 in the first iteration alone"]
CHOICES = [".func lesser(a, b) {min(a, b)}", ".func greater(a, b) {max(a, b)}"]
# Calls of those functions, which only a netlist can work out.
_SLOPE = ops.Operator("slope", 1)
_ROUNDED = {ops.MIN: ops.Operator("lesser", 2), ops.MAX: ops.Operator("greater", 2)}


def prepare_for_newton(circuit: Analog) -> None:
    context = circuit.context
    circuit.preamble = [*CLOCK, *SLOPE, *FIRST_ITERATION]
    circuit.parameters |= {
        "typical_head": context.typical_head,
        "typical_flow": context.typical_flow,
        "impedance": context.impedance,
        "least_slope": least_slope(circuit.model),
    }
    circuit.formulas["impedance"] = "typical_head/typical_flow"


def with_needed_helpers(circuit: Analog, large: bool, tubes: bool) -> Analog:
    """Any other circuit gets them only once it has failed without."""
    model = circuit.model
    if tubes:
        return with_helpers(circuit, "the tubes must wait until the rest of the network is in place")
    if any(law.loss is None for law in model.flow_laws) or (
        circuit.context.analysis.takes_long_steps and model.can_shut
    ):
        return with_helpers(circuit, "some of its parts choose between laws, as a control valve does")
    if large and model.can_shut:
        return with_helpers(circuit, "in a large network many links may open or shut")
    return circuit


def with_helpers(circuit: Analog, reason: str = "ngspice does not converge without them") -> Analog:
    if has_helpers(circuit):
        return circuit
    # New pivots take long in a large network, so it gets them only if it has not converged by then.
    settings = {"patience": 22.0} if circuit.is_flat else {}
    options = {"itl1": ITERATIONS}
    if circuit.system.subcircuit:
        # The homotopy does not reach into a user's amplifier, which Newton's method throws from rail to rail.
        options["gminsteps"] = 1
    if circuit.context.analysis.takes_long_steps:
        settings["again"], options["itl4"] = _PLAIN_ITERATIONS, _ITERATIONS_IN_A_STEP
        if len(circuit.system.links) <= _QUICK_TO_PIVOT:
            settings["patience"] = _SMOOTH_STEP
    helpers = Device(
        "Xnewton_aids",
        ("round",),
        "newton_aids",
        settings,
        f"This netlist has convergence helpers, as {reason}.",
    )
    return replace(
        circuit,
        preamble=[line for line in circuit.preamble if line not in FIRST_ITERATION],
        libraries=[*circuit.libraries, HELPERS],
        devices=[*circuit.devices, helpers],
        analysis=replace(circuit.analysis, options=circuit.analysis.options | options),
    )


def has_helpers(circuit: Analog) -> bool:
    return HELPERS in circuit.libraries


def with_homotopy(law: LinkLaw, context: Context) -> tuple[Expr, Expr | None]:
    """The loss to write or, where the law is a choice or has no loss, its balance."""
    slope = apply(_SLOPE, FLOW)
    if law.flow_guess:
        slope -= STARTING * context.as_head(as_expr(law.flow_guess))
    if law.loss is None:
        rounded = _rounded(law.residual)
        if context.analysis.takes_long_steps:
            # Rounded choices take several times as long to work out, which tells over thousands of steps.
            rounded = where(STARTING, rounded, law.residual)
        return as_expr(0), rounded + slope - STARTING * DROP
    if law.balance == context.shut:
        return law.loss, None
    return _leaky(law.loss, context) + slope, None


def _leaky(loss: Expr, context: Context) -> Expr:
    """The loss with any check valve's seat tightened only as the start ends."""
    if loss.role is Role.SEAT:
        return loss.with_args([loss.args[0] / (1 + STARTING / context.leak)])
    if loss.op in (ops.ADD, ops.SUB, ops.NEG, ops.WHERE) or _is_weighted(loss):
        return loss.with_args(_leaky(term, context) for term in loss.args)
    return loss


def _is_weighted(term: Expr) -> bool:
    """Whether it is one of the laws between which a link's controls switch, times its weight."""
    return term.op is ops.MUL and term.args[0].role is Role.WEIGHT


def _rounded(balance: Expr) -> Expr:
    if balance.op in _ROUNDED:
        return apply(_ROUNDED[balance.op], *map(_rounded, balance.args))
    if balance.op is ops.NEG:
        return -_rounded(balance.args[0])
    if _is_weighted(balance):
        return balance.args[0] * _rounded(balance.args[1])
    if balance.op is ops.ADD and any(map(_is_weighted, balance.args)):
        return _rounded(balance.args[0]) + _rounded(balance.args[1])
    if balance.op is ops.WHERE:
        return where(balance.args[0], *map(_rounded, balance.args[1:]))
    return balance
