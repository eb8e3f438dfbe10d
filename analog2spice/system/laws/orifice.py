"""Flow through an opening that can close."""

from analog2spice.system.laws.expressions import Expr, as_expr, named, parameter, signed_root, signed_square
from analog2spice.system.laws.formulas import least
from analog2spice.system.laws.law import DROP, FLOW, TIGHT, Context, LinkLaw


def with_crack(opening: Expr, conductance: float, context: Context) -> Expr:
    """An opening that never quite shuts. However wide the orifice, it leaks as any other shut link does."""
    if opening.is_constant and not opening.name and opening.data > 0:
        return opening
    # Real parts leak more. They divide by the opening, and a finer crack would be lost in their offsets.
    share = least(1.0, context.typical_flow / (conductance * context.typical_head**0.5))
    return opening + parameter("crack", context.leak * (share if context.leak <= TIGHT else 1))


def root_of_drop(context: Context) -> Expr:
    return signed_root(DROP, 1e-7 * context.typical_head)


def orifice_law(conductance: float, opening: Expr, context: Context) -> LinkLaw:
    """flow = opening·conductance·√drop, with the conductance in m³/s per √m."""
    full, gap = parameter("conductance", conductance), with_crack(opening, conductance, context)
    jet = FLOW if gap == as_expr(1) else named("jet", FLOW / gap, "flow")
    return LinkLaw(
        loss=signed_square(jet / full),
        balance=context.as_head(FLOW - full * gap * root_of_drop(context)),
    )
