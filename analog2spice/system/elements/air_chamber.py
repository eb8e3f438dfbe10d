"""Air chambers."""

from typing import Annotated

from analog2spice.system.elements.node import TappedNode
from analog2spice.system.fields import Head, Positive, QuadraticResistance, measured
from analog2spice.system.laws.expressions import (
    Expr,
    as_expr,
    maximum,
    minimum,
    named,
    parameter,
    power,
    shape,
    signed_square,
    variable,
)
from analog2spice.system.laws.law import INFLOW, Context, Limit, NodeLaw, State


class AirChamber(TappedNode):
    """A vessel of trapped air behind a throttle: absolute pressure·volume^exponent stays constant."""

    kind = "air_chamber"
    alternatives = (("throttle", "throttle_in"), ("throttle", "throttle_out"))

    air_volume: Annotated[float, measured("volume", "positive")]
    # The gauge pressure at which it holds `air_volume` at time zero; without it, that of the steady state.
    start_pressure: Head | None = None
    exponent: Positive = 1.2
    throttle: QuadraticResistance | None = None
    throttle_in: QuadraticResistance | None = None
    throttle_out: QuadraticResistance | None = None
    total_volume: Annotated[float, measured("volume", "positive")] | None = None

    def check(self) -> None:
        super().check()
        if self.total_volume is not None and self.total_volume <= self.air_volume:
            raise ValueError("total_volume must be greater than air_volume")

    @property
    def fixed_head(self) -> float | None:
        return None if self.start_pressure is None else self.elevation + self.start_pressure

    def storage(self, context: Context) -> NodeLaw:
        start_volume = parameter("start_volume", self.air_volume)
        vacuum = parameter("vacuum_head", self.elevation - context.fluid.atmospheric_head)
        limits = [
            Limit(variable("head") - vacuum, "would need air below absolute zero pressure; lower it", True)
        ]
        given = None if self.fixed_head is None else parameter("start_head", self.fixed_head)
        if context.steady:
            head = given and given + self._throttle_loss()
            return NodeLaw(head, outputs={"air_volume": start_volume}, limits=tuple(limits))
        volume, charge = variable("air_volume"), variable("charge")
        limits = [Limit(charge, limits[0].message, True)]
        if self.total_volume is not None:
            limits.append(Limit(self.total_volume - volume, "runs out of water, so air would enter the main"))
        exponent = parameter("exponent", self.exponent)
        # The floor only keeps Newton's trial values away from a division by zero.
        swell = maximum(volume / start_volume, 1e-3)
        limits.append(Limit(volume / start_volume - 1e-3, "is compressed a thousandfold; enlarge it", True))
        squeeze = (
            1 / swell
            if self.exponent == 1
            else shape(lambda x: power(maximum(x, 1e-3), -exponent), volume / start_volume)
        )
        air_head = named("air_head", charge * squeeze, "head")
        return NodeLaw(
            vacuum + air_head + self._throttle_loss(),
            states=(
                State("air_volume", "volume", -INFLOW, steady=start_volume - volume, guess=self.air_volume),
                # The absolute head of the air at the start: as given, or whatever keeps the water still.
                State("charge", "head", None, steady=given - vacuum - charge if given else INFLOW),
            ),
            outputs={"air_volume": volume},
            limits=tuple(limits),
        )

    def _throttle_loss(self) -> Expr:
        if self.throttle:
            loss = parameter("throttle", self.throttle) * signed_square(INFLOW)
        elif self.throttle_in or self.throttle_out:
            loss = parameter("throttle_in", self.throttle_in or 0) * maximum(INFLOW, 0) * abs(INFLOW)
            loss += parameter("throttle_out", self.throttle_out or 0) * minimum(INFLOW, 0) * abs(INFLOW)
        else:
            return as_expr(0)
        return named("throttle_loss", loss, "head")
