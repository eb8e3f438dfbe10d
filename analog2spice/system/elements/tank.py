"""Open tanks."""

import math
from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import replace
from typing import Annotated

from analog2spice.system.elements.feed_tank import FeedTank
from analog2spice.system.elements.node import TappedNode
from analog2spice.system.fields import Area, Length, Points, curve_of, measured
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import Expr, as_expr, maximum, minimum, parameter, table, variable
from analog2spice.system.laws.law import HEAD, INFLOW, Context, Limit, NodeLaw, State
from analog2spice.system.settings import DEFAULT_ACCURACY

# In metres: a change of level that a transient leaves out gets a warning from this size on.
_NOTICEABLE = 0.05
_EMPTY = "is empty, so air would enter; the results assume a deeper tank"
# Over an extended period, in metres: how near its limit a tank is full or empty, and the error of one step.
AT_LIMIT, _STEP_ERROR = 1e-3, 1e-4


def area_at(volume_curve: Sequence[tuple[float, float]], level: float) -> float:
    upper = min(max(bisect_right([depth for depth, _ in volume_curve], level), 1), len(volume_curve) - 1)
    (low, less), (high, more) = volume_curve[upper - 1 : upper + 1]
    return (more - less) / (high - low)


class Tank(TappedNode):
    """An open standpipe or surge tank: area·d(level)/dt = inflow."""

    kind = "tank"
    alternatives = (("diameter", "area"),)
    supersedes = {"diameter": ("volume_curve",), "area": ("volume_curve",)}  # noqa: RUF012 - a ClassVar of Table

    diameter: Length | None = None
    area: Area | None = None
    # Over an extended period. Any other run is too short to move the level far, and keeps the first area.
    volume_curve: Annotated[Points, curve_of("length", "volume", "level, volume", "not negative")] | None = (
        None
    )
    level: Annotated[float, measured("head", "not negative")] | None = None
    min_level: Annotated[float, measured("head", "not negative")] | None = None
    max_level: Annotated[float, measured("head", "not negative")] | None = None
    # A tank that starts full takes no more water, unless it may overflow.
    overflow: bool = False
    # Leaves out the slow filling or draining of the steady state, so that only events move the level.
    hold_steady: bool = False
    # A feed tank, which only gives water.
    one_way: bool = False

    def check(self) -> None:
        super().check()
        if not self.given("diameter", "area", "volume_curve"):
            raise ValueError("a tank needs a diameter or an area")
        volumes = [volume for _, volume in self.volume_curve or ()]
        if self.volume_curve and (len(volumes) < 2 or volumes != sorted(set(volumes))):
            raise ValueError("volume_curve needs two or more points, whose volumes rise with the level")
        levels = [getattr(self, key) for key in self.given("min_level", "level", "max_level")]
        if levels != sorted(levels):
            raise ValueError("min_level, level and max_level must be in that order, from low to high")
        if self.one_way and self.level is None:
            raise ValueError("a one-way tank cannot fill from the line, so it needs a level; add it")

    @property
    def starts_full(self) -> bool:
        return self.level is not None and self.level == self.max_level and not (self.overflow or self.one_way)

    @property
    def starts_empty(self) -> bool:
        return self.level is not None and self.level == self.min_level and not self.one_way

    @property
    def surface(self) -> float:
        if self.volume_curve:
            return area_at(self.volume_curve, self.level or 0.0)
        return self.area or math.pi / 4 * (self.diameter or 0) ** 2

    @property
    def fixed_head(self) -> float | None:
        return None if self.one_way else self.source_head

    @property
    def source_head(self) -> float | None:
        return None if self.level is None else self.elevation + self.level

    def law(self, context: Context) -> NodeLaw:
        law = super().law(context)
        if not self.one_way:
            return law
        feed = FeedTank(self.elevation, self.surface, self.level or 0.0, self.min_level or 0.0)
        return replace(law, outlets=(*law.outlets, feed.outlet(context)))

    def volume_at(self, depth: Expr) -> Expr:
        return table(depth, self.volume_curve) if self.volume_curve else self.surface * depth

    def can_take(self, head: Expr, context: Context) -> Expr | None:
        """The inflow that would fill it in a moment; None where it has no top."""
        return None if self.max_level is None else self._per_moment(self._top - head, context)

    def can_give(self, head: Expr, context: Context) -> Expr:
        return self._per_moment(head - self._bottom, context)

    @property
    def _top(self) -> Expr:
        return parameter("top", self.elevation + (self.max_level or 0.0))

    @property
    def _bottom(self) -> Expr:
        return parameter("bottom", self.elevation + (self.min_level or 0.0))

    def _per_moment(self, depth: Expr, context: Context) -> Expr:
        return parameter("tank_gain", self.surface / context.switching_time) * maximum(depth, 0)

    def _over_a_period(self, context: Context) -> NodeLaw:
        """With a volume curve, what is stored is the volume, as a depth over the first area."""
        depth = stored = variable("stored" if self.volume_curve else "level")
        start = self.level
        if self.volume_curve:
            depth = table(stored, [(volume / self.surface, level) for level, volume in self.volume_curve])
            start = (
                None if start is None else float(evaluate(self.volume_at(as_expr(start)), {})) / self.surface
            )
        head = parameter("elevation", self.elevation) + depth
        spills = self.can_take(head, context) if self.overflow else None
        # A step that passes a limit leaves the level beyond it, so it is drawn back.
        beyond = self._per_moment(self._bottom - head, context)
        if self.max_level is not None:
            beyond -= self._per_moment(head - self._top, context)
        nears = parameter("min_level", self.min_level or 0.0) + AT_LIMIT - depth
        state = State(
            stored.name,
            "head",
            (INFLOW if spills is None else minimum(INFLOW, spills)) + beyond,
            self.surface,
            INFLOW if start is None else parameter("start_level", start) - stored,
            threshold=maximum(
                nears,
                -1 if self.max_level is None else depth + AT_LIMIT - parameter("max_level", self.max_level),
            ),
            tolerance=_STEP_ERROR * context.simulation.accuracy / DEFAULT_ACCURACY,
        )
        drawn = Limit(HEAD - self.elevation - (self.min_level or 0.0) + 0.01, _EMPTY)
        return NodeLaw(head, states=(state,), limits=(drawn,))

    def storage(self, context: Context) -> NodeLaw:
        if self.one_way:
            return NodeLaw()
        if context.analysis.fills_tanks:
            return self._over_a_period(context)
        floor = parameter("elevation", self.elevation)
        depth = variable("head") - floor
        usable = depth - (self.min_level or 0) + 1e-3
        limits = [Limit(usable, _EMPTY)]
        if self.max_level is not None:
            limits.append(Limit(self.max_level + 1e-3 - depth, "overflows; the results assume a taller tank"))
        if context.steady:
            head = None if self.fixed_head is None else parameter("head", self.fixed_head)
            return NodeLaw(head, limits=tuple(limits))
        level = variable("level")
        if self.starts_full or self.starts_empty:
            limit, refusal = ("full", "takes") if self.starts_full else ("empty", "gives")
            message = f"is no longer {limit}, but as it started so, it still {refusal} no water"
            limits.append(Limit(_NOTICEABLE - abs(depth - (self.level or 0.0)), message))
        steady = None if self.level is None else parameter("start_level", self.level) - level
        if not self.hold_steady or self.level is None or context.start.at_rest:
            return NodeLaw(
                floor + level,
                states=(State("level", "head", INFLOW, self.surface, steady),),
                limits=tuple(limits),
            )
        usual = variable("steady_inflow")
        states = (
            State("level", "head", INFLOW - usual, self.surface, steady),
            State("steady_inflow", "flow", None, steady=INFLOW - usual),
        )
        omitted = abs(usual) * ((context.simulation.duration or 0.0) / self.surface)
        remedy = "over this run, which is left out; to include it, set the tank's hold_steady = false"
        limits.append(
            Limit(_NOTICEABLE - omitted, f"is filling or draining by more than {_NOTICEABLE} m {remedy}")
        )
        return NodeLaw(floor + level, states=states, limits=tuple(limits))
