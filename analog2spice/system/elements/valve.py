"""Valves: a plain orifice, or one of EPANET's seven types of control valve."""

from itertools import product
from typing import Annotated, Any, Literal

from pydantic import PlainValidator, ValidationInfo, field_validator

from analog2spice.system.elements.bore import fitting_head
from analog2spice.system.elements.link import Link, only_leaks
from analog2spice.system.fields import (
    Area,
    Length,
    NotNegative,
    Points,
    Positive,
    read_curve,
    read_schedule,
    schedule_of,
)
from analog2spice.system.laws import control_valves, valve_characteristics
from analog2spice.system.laws.expressions import Expr, as_expr, maximum, parameter, signed_square
from analog2spice.system.laws.friction import area
from analog2spice.system.laws.law import DROP, FLOW, Context, LinkLaw
from analog2spice.system.laws.orifice import orifice_law, with_crack
from analog2spice.system.schedule import Schedule
from analog2spice.system.settings import Fluid, any_case
from analog2spice.system.units.quantities import FOOT

_SETTING_QUANTITIES = {"prv": "head", "psv": "head", "pbv": "head", "fcv": "flow"}
QUANTITIES_BY_TYPE = {(kind, "setting"): ("time", held) for kind, held in _SETTING_QUANTITIES.items()} | {
    ("gpv", "curve"): ("flow", "head")
}
# The resistance that EPANET gives a shut PCV: 1e8 ft/cfs².
_EPANET_SHUT = 1e8 / FOOT**5
_SIZE_KEYS = ("discharge_area", "kv", "cv")
_CONTROL_KEYS = ("type", "setting", "curve", "minor_loss")


class Valve(Link):
    """Without a `type`: flow = characteristic(opening)·discharge_area·√(2g·drop).

    With one, `opening` is relative to the opening in the steady state, and no `setting` means fully open.
    """

    kind = "valve"
    alternatives = (_SIZE_KEYS, *product((*_SIZE_KEYS, "characteristic"), _CONTROL_KEYS))
    supersedes = {"opening": ("closed",), "setting": ("closed",)}  # noqa: RUF012 - a ClassVar of Table

    discharge_area: Area | None = None
    # The flow of water in m³/h at a drop of 1 bar, or in US gpm at 1 psi.
    kv: Positive | None = None
    cv: Positive | None = None
    characteristic: Annotated[str | Points, PlainValidator(valve_characteristics.read_characteristic)] = (
        "linear"
    )
    opening: Annotated[Schedule, schedule_of("number", "not negative")] = Schedule.constant(1.0)
    type: Annotated[Literal["prv", "psv", "pbv", "fcv", "tcv", "pcv", "gpv"], any_case] | None = None
    diameter: Length | None = None
    setting: Schedule | None = None
    curve: Points | None = None
    minor_loss: NotNegative = 0.0
    as_epanet: bool = False

    @field_validator("setting", mode="plain")
    @classmethod
    def _read_setting(cls, value: Any, info: ValidationInfo) -> Schedule | None:
        kind = info.data.get("type") or ""
        sign = "" if kind in ("prv", "psv", "pbv") else "not negative"
        return None if value is None else read_schedule(value, _SETTING_QUANTITIES.get(kind, "number"), sign)

    @field_validator("curve", mode="plain")
    @classmethod
    def _read_curve(cls, value: Any, info: ValidationInfo) -> Points | None:
        if value is None:
            return None
        if info.data.get("type") == "gpv":
            return read_curve(value, "flow", "head", "flow, loss")
        return read_curve(value, "number", "number", "position, share of capacity", "not negative")

    def check(self) -> None:
        if not self.given(*_SIZE_KEYS, "type"):
            raise ValueError(
                "discharge_area is missing; add it, kv or cv, or give the type of a control valve"
            )
        if self.type and self.diameter is None:
            raise ValueError(f"a {self.type} needs a diameter; add it")
        if self.type == "gpv" and (len(self.curve or ()) < 2 or self.setting):
            raise ValueError("a gpv needs a curve of two or more [flow, loss] points, and takes no setting")
        if self.curve and self.type not in ("gpv", "pcv"):
            raise ValueError("only a gpv or a pcv has a curve; remove it")
        for key in ("opening", "setting") if self.type == "pcv" and self.setting else ("opening",):
            if (widest := getattr(self, key).highest) > 1:
                raise ValueError(
                    f'{key} is a fraction from 0 to 1, not {widest:g}; for a percentage write "50 %"'
                )
        moves = self.regulates and self.opening.lowest < 1 and not self._opens_from_shut
        if moves and self.setting and (self.opening.at(0) != 1 or not self.setting.is_plain_number):
            raise ValueError(
                f"the opening of a {self.type} is relative to the one at which it regulates, "
                "so it must start at 1, with a plain number as the setting; or else start at 0"
            )

    @property
    def regulates(self) -> bool:
        if self.setting is None or (self.type == "pbv" and self.setting.is_zero):
            return False
        return self.type in _SETTING_QUANTITIES

    @property
    def setting_key(self) -> str:
        return "setting" if self.type else "opening"

    @property
    def lacks_its_setting(self) -> bool:
        return self.type in _SETTING_QUANTITIES and self.setting is None

    @property
    def _opens_from_shut(self) -> bool:
        """It has no steady opening to hold. So it regulates throughout, and `opening` limits its travel."""
        return self.type != "pbv" and self.opening.at(0) == 0

    @property
    def orifice_area(self) -> float | None:
        """Cd·A of a plain valve, fully open, in whichever way it was given."""
        if self.kv:
            return self.kv * valve_characteristics.AREA_PER_KV
        return self.cv * valve_characteristics.AREA_PER_CV if self.cv else self.discharge_area

    def assumptions(self, fluid: Fluid) -> list[str]:
        is_typical = self.characteristic in valve_characteristics.TYPICAL and self.opening.lowest < 1
        return [f"the characteristic of a typical {self.characteristic} valve"] * is_typical

    @property
    def bore_area(self) -> float | None:
        return self.diameter and area(self.diameter)

    @property
    def typical_flow(self) -> float:
        return self.orifice_area or self.bore_area or 0.0

    def direction(self, context: Context) -> float | None:
        shut = self.opening.is_zero or (context.steady and not self.opening.at(0))
        return None if shut else super().direction(context)

    def starting_direction(self, context: Context) -> float | None:
        direction = self.direction(context)
        if direction is None or not self.opening.at(0) or (self.sensed and direction < 0):
            return None
        return 1.0 if self.sensed else direction

    def open_law(self, context: Context) -> LinkLaw:
        opening = context.timed("opening", self.opening)
        if size := self.orifice_area:
            share = valve_characteristics.share_of_coefficient(self.characteristic, opening)
            return orifice_law(size * (2 * context.fluid.gravity) ** 0.5, share, context)
        bore = self._velocity_head(context)
        opening = as_expr(1) if opening.data == 1 else with_crack(opening, bore**-0.5, context)
        if self.regulates and self._opens_from_shut:
            wide_open = control_valves.stroking(opening, self.minor_loss, bore, context)
            return LinkLaw(None, self._regulation(wide_open, opening, context))
        if self.regulates:
            return self._holding_law(opening, context)
        # A valve that loses nothing when open still loses its jet's excess speed as it closes (Borda).
        gate = as_expr(0) if opening == as_expr(1) else signed_square(1 - opening) / (opening * opening)
        if self.type == "gpv" and self.curve:
            return control_valves.charted(self.curve, bore * gate * signed_square(FLOW), context)
        coefficient = parameter("minor_loss", self.minor_loss)
        if self.setting and self.type == "tcv":
            coefficient = context.timed("setting", self.setting)
        elif self.setting and self.type == "pcv":
            share = control_valves.capacity_share(context.timed("setting", self.setting), self.curve)
            if self.as_epanet:
                share = maximum(share, ((self.minor_loss or 1) * bore / _EPANET_SHUT) ** 0.5)
            opening = opening * with_crack(share, bore**-0.5, context)
            # With no loss coefficient to scale, EPANET's valve is either open or shut.
            gate = gate if self.setting.lowest > 0 else signed_square(1 - opening) / (opening * opening)
        if coefficient.data == 0:
            return LinkLaw(parameter("velocity_head", bore) * gate * signed_square(FLOW))
        # The quotient stays in an amplifier's range as the valve shuts, where its two parts would not.
        jet = FLOW if opening == as_expr(1) else FLOW / opening
        return LinkLaw(parameter("velocity_head", bore) * coefficient * signed_square(jet))

    def _velocity_head(self, context: Context) -> float:
        return fitting_head(self.diameter or 0.0, context.fluid, self.as_epanet)

    def open_loss(self, context: Context) -> Expr:
        resistance = self.minor_loss * self._velocity_head(context)
        return parameter("resistance", resistance) * signed_square(FLOW) if resistance else as_expr(0)

    def _holding_law(self, opening: Expr, context: Context) -> LinkLaw:
        assert self.setting
        bore = self._velocity_head(context)
        resistance = self.minor_loss * bore
        balance = self._regulation(self.open_loss(context) - DROP, as_expr(1), context)
        if (
            context.steady
            or not self.setting.is_plain_number
            or (context.analysis.takes_long_steps and self.opening.is_constant)
        ):
            return LinkLaw(None, balance)
        return control_valves.held(balance, resistance, bore, opening, self.type == "pbv", context)

    def _regulation(self, wide_open: Expr, travel: Expr, context: Context) -> Expr:
        """The balance of a valve that holds its setting, and is `wide_open` where it cannot."""
        assert self.setting and self.type
        setting = context.timed("setting", self.setting, _SETTING_QUANTITIES[self.type])
        if self.type == "fcv":
            return control_valves.limiting(wide_open, setting, context)
        if self.type == "pbv":
            return control_valves.breaking(
                wide_open, setting, self.minor_loss * self._velocity_head(context), context
            )
        head = parameter("elevation", context.elevations[self.sensed]) + setting
        if self.type == "prv":
            return control_valves.reducing(
                wide_open, head, self.from_ not in context.unsupplied, travel, context
            )
        return control_valves.sustaining(wide_open, head, travel, context)

    @property
    def sensed(self) -> str:
        """The node whose pressure a PRV or PSV holds; empty for any other valve."""
        return {"prv": self.to, "psv": self.from_}.get(self.type or "", "") if self.setting else ""

    def status(self, flow: float, from_head: float, to_head: float, context: Context) -> str:
        drop = from_head - to_head
        if self.type == "pcv" and self.setting and not self.setting.at(0):
            return "closed"
        if self.type == "fcv" and self.regulates and drop > 1e-6 and self.direction(context) == 0:
            return self._throttling(flow, drop, context)
        if self.direction(context) is None or (self.type != "pbv" and only_leaks(flow, drop, context)):
            return "closed" if not self._holds_a_dead_end(from_head, to_head, context) else "active"
        return self._throttling(flow, drop, context) if self.regulates else "open"

    def _throttling(self, flow: float, drop: float, context: Context) -> str:
        open_loss = self.minor_loss * self._velocity_head(context) * flow * abs(flow)
        return "active" if drop - open_loss > context.leak * 100 * context.typical_head else "open"

    def _holds_a_dead_end(self, from_head: float, to_head: float, context: Context) -> bool:
        if self.type != "prv" or not self.setting or self.closed:
            return False
        return abs(to_head - context.elevations[self.to] - self.setting.at(0)) < 1e-4 < from_head - to_head
