"""Air valves, and the pocket of air that they let in."""

from analog2spice.system.fields import Area
from analog2spice.system.laws.expressions import (
    Expr,
    clip,
    maximum,
    minimum,
    named,
    parameter,
    power,
    shape,
    variable,
    where,
)
from analog2spice.system.laws.law import HEAD, INFLOW, RUNNING, Context, Limit, NodeLaw, State
from analog2spice.system.tables import Table

# R·T of air at 20 °C in m²/s², and the pressure ratio below which a nozzle is choked.
_GAS_ENERGY, _CHOKED = 287.05 * 293.15, 0.5283
# A shut air valve holds as much air as this length of its own orifice, which keeps its pressure definite.
_RESIDUAL_LENGTH = 1e-3
# In seconds: the air in the orifice gets a trace of inertia, since a nozzle has no slope at zero flow.
_ORIFICE_LAG = 1e-6
_TOO_HIGH = (
    "lies above the level to which the water rises there, so its air valve would never shut; "
    "check its elevation, or end the main there with a reservoir"
)


class AirValve(Table):
    """Lets air in below atmospheric pressure, and out again above it. Areas are Cd·A."""

    inflow_area: Area
    outflow_area: Area | None = None

    def law(self, elevation: float, context: Context) -> NodeLaw:
        """The pocket is isothermal. `free_air` is its air's volume at atmospheric pressure."""
        margin = where(RUNNING, 1, HEAD - elevation + 1e-3)
        limit = Limit(margin, _TOO_HIGH, fatal=True)
        if not context.analysis.has_inertia:
            return NodeLaw(limits=(limit,))
        pocket, free_air, air_flow = variable("pocket"), variable("free_air"), variable("air_flow")
        residual = parameter("residual_air", _RESIDUAL_LENGTH * self.inflow_area)
        held = maximum(free_air, 0)
        # Past zero, the pocket's volume is the squeeze on the residual air.
        open_pocket = where(RUNNING, pocket, 0)
        squeezed = where(open_pocket, (held + residual) / (pocket + residual), (held - pocket) / residual + 1)
        ratio = named("pressure_ratio", squeezed)
        inward = maximum(air_flow, 0) / parameter("inflow_area", self.inflow_area)
        outward = minimum(air_flow, 0) / parameter("outflow_area", self.outflow_area or self.inflow_area)
        nozzle = shape(_nozzle, ratio) - (inward * inward - outward * outward) / _GAS_ENERGY
        lag = _ORIFICE_LAG / (self.inflow_area * _GAS_ENERGY**0.5)
        # The float rises and shuts the valve as the last air leaves.
        gain = maximum(air_flow, 0) + minimum(air_flow, 0) * clip(free_air / residual, -1, 1)
        atmosphere = parameter("atmospheric_head", context.fluid.atmospheric_head)
        return NodeLaw(
            parameter("elevation", elevation) + atmosphere * (ratio - 1),
            states=(
                State("pocket", "volume", -INFLOW, stiff=True),
                State("free_air", "volume", gain, steady=-free_air, stiff=True),
                State("air_flow", "flow", nozzle, lag, steady=-air_flow, stiff=True),
            ),
            outputs={"air_volume": maximum(pocket, 0)},
            limits=(limit,),
        )


def _nozzle(ratio: Expr) -> Expr:
    """The signed square of the free-air flow through an ideal nozzle, over area²·R·T."""

    def flux(lower: Expr) -> Expr:
        within = clip(lower, _CHOKED, 1)
        return 7 * (power(within, 2 / 1.4) - power(within, 2.4 / 1.4))

    above = maximum(ratio, 1)
    return flux(ratio) - above * above * flux(1 / above)
