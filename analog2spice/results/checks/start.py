"""Whether a transient has started as its user is likely to have meant."""

import math
from collections.abc import Iterator, Mapping

from analog2spice.errors import InputError
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.law import FLOW
from analog2spice.system.model import Model
from analog2spice.system.network.supply import FORCED_HEAD_RATIO
from analog2spice.system.system import System
from analog2spice.wording import listed

# The water's momentum matters once it would carry a level past its balance by this share of the driving head.
_OVERSHOOT = 0.2
REST_ADVICE = 'To start with the water at rest, set simulation.start = "rest"'


def check_given_flows(model: Model, start: Mapping[str, float]) -> None:
    """A valve or a pump that cannot pass the flow of a pipe at rest shows as a head without bound."""
    heads = {
        name: abs(float(evaluate(law.accelerating, {FLOW.name: start[f"flow:{name}"]})))
        for name, law in model.links.items()
        if law.accelerating
    }
    limit = FORCED_HEAD_RATIO * model.context.typical_head
    if forced := [name for name, head in heads.items() if head > limit]:
        raise InputError(
            f"simulation.start: pipe {listed(forced)} cannot start at rest or at its start_flow, because a "
            "demand, a valve or a constant-power pump beside it needs another flow, and water cannot change "
            "its flow at once; give it a start_flow that fits"
        )


def may_mean_rest(system: System) -> bool:
    """Whether a transient has tanks at given levels, and leaves its start to the default."""
    levels = any(tank.fixed_head is not None and not tank.hold_steady for tank in system.tank.values())
    return levels and system.analysis.has_inertia and not system.simulation.given("start")


def momentum_alerts(model: Model, start: Mapping[str, float], inflows: Mapping[str, float]) -> Iterator[str]:
    """Between given levels the steady flow is already under way, which few users expect."""
    system = model.given
    if not may_mean_rest(system):
        return
    outlets = [outlet.against for law in model.nodes.values() for outlet in law.outlets]
    if len(system.sources) + len(outlets) < 2:
        return  # Fixed demands alone set every flow.
    heads = [*(start[f"head:{name}"] for name in system.nodes), *outlets]
    inertances = {name: pipe.inertance(system.fluid) for name, pipe in system.pipe.items() if not pipe.closed}
    far = []
    for name, tank in system.tank.items() if inertances else ():
        if tank.fixed_head is None or tank.hold_steady:
            continue
        # A tank behind a valve or a pump meets no pipe directly.
        meeting = [each for pipe, each in inertances.items() if name in system.pipe[pipe].ends]
        inertance = 1 / sum(1 / each for each in meeting) if meeting else min(inertances.values())
        filling = inflows[name] - tank.demand.at(0)
        carried = abs(filling) * math.sqrt(inertance / tank.surface)
        if not tank.has_outlets and carried > _OVERSHOOT * (max(heads) - min(heads)) > 0:
            far.append(name)
    if far:
        yield (
            f"The level given for tank {listed(far)} is far from balance, and the run starts with the steady "
            f"flow that it would drive already under way. {REST_ADVICE}; "
            'start = "steady" keeps this start without a warning'
        )
