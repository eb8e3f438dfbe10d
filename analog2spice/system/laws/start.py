"""Where a run starts. Every circuit and every reference solver reads it from here."""

from dataclasses import dataclass

from analog2spice.system.laws.expressions import Expr, parameter, variable


@dataclass(frozen=True)
class Start:
    """At time zero some stores are given, and the others are found.

    A tank with a `level` and an air chamber with a `start_pressure` are given. Any other stands where no
    water enters or leaves it. The pipes have the flows of the steady state, unless the system is `at_rest`.
    """

    at_rest: bool = False
    # At rest, the heads at time zero are those under which the water has been speeding up for this long.
    instant: float = 0.0

    def accelerating_head(self, inertance: float, flow: float | None) -> Expr | None:
        """What a pipe's inertia takes at time zero. It is so steep that it holds the flow at `flow`."""
        if not self.at_rest:
            return None
        excess = variable("flow") - parameter("given_flow", float(flow or 0.0))
        return float(f"{inertance / self.instant:.6g}") * excess
