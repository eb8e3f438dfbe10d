"""Places and times at which the results leave what the laws describe."""

from collections.abc import Collection, Iterator, Mapping

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.stepping import Stepping
from analog2spice.errors import InputError
from analog2spice.results.checks.residuals import broken_laws
from analog2spice.results.reading.traces import Traces, when, without_glitches
from analog2spice.system.laws.cavity import OPEN_WITHIN
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.model import Model
from analog2spice.system.network.elastic import ElasticPipes
from analog2spice.system.network.lossless import lossless_loops
from analog2spice.system.signals import joint_key
from analog2spice.wording import first_few, listed


def alerts(circuit: Analog, traces: Traces, undefined: Collection[str] = ()) -> list[str]:
    """The warnings. A fatal limit raises InputError instead. `undefined` nodes have no head to judge."""
    model = circuit.model
    return [
        *broken_laws(circuit, traces),
        *_limits(circuit, traces),
        *_vapour(circuit, traces, undefined),
        *_assumed_profile(model),
        *_idle_trips(model),
        *_long_step(circuit),
    ]


def steady_alerts(
    model: Model, values: Mapping[str, float], status: Mapping[str, str], isolated: list[str]
) -> Iterator[str]:
    system, elevations = model.system, model.context.elevations
    if isolated:
        yield f"Closed or missing links shut off {listed(isolated)} from every source: no head is defined"
    drawing = [name for name, law in model.nodes.items() if law.demand.data and law.demand.data > 0]
    if sucking := [
        name for name in drawing if name not in isolated and values[f"head:{name}"] < elevations[name] - 1e-6
    ]:
        yield f"Pressure is negative where water is drawn, at {listed(sucking)}; that demand could not be met"
    if looped := lossless_loops(system, model.context, values):
        yield (
            f"Valves {listed(looped)} form a loop with no loss, so nothing says how the flow divides between "
            "them; only its sum means something until they are given a loss"
        )
    pumps = system.pump.items()
    if stalled := [
        name for name, pump in pumps if status[name] == "closed" and pump.direction(model.context)
    ]:
        yield f"No water passes pump {listed(stalled)}, which cannot deliver the head that it faces"


def _long_step(circuit: Analog) -> Iterator[str]:
    if circuit.joints:
        stepping = Stepping(ElasticPipes(circuit.system, circuit.context))
        yield from stepping.warnings(circuit.real_step)


def _idle_trips(model: Model) -> Iterator[str]:
    duration = model.system.simulation.duration
    for name, pump in model.system.pump.items() if duration else ():
        if pump.trip_at is not None and pump.direction(model.context) is None:
            yield f"Pump {name!r} is closed, so its trip changes nothing; set closed = false"
        elif pump.trip_at is not None and duration and pump.trip_at >= duration:
            yield f"Pump {name!r} trips at {pump.trip_at:g} s, which is after the run has ended"


def _assumed_profile(model: Model) -> Iterator[str]:
    system = model.system
    judged = system.pipe if system.simulation.column_separation else dict(system.route_links)
    ends = {end for name in judged if (pipe := system.pipe.get(name)) for end in pipe.ends}
    if unknown := [
        name for name, lake in system.reservoir.items() if name in ends and lake.elevation is None
    ]:
        yield (
            f"Pipes are taken to run level into reservoir {listed(unknown)}; "
            "if they rise or fall to it, give it the elevation at which they join"
        )


def _limits(circuit: Analog, traces: Traces) -> Iterator[str]:
    for placed in (placed for placed in circuit.model.placed() if placed.law.limits):
        kind, name, values = placed.kind, placed.name, placed.values(traces.values, traces.time)
        for limit in placed.law.limits:
            margin = np.broadcast_to(evaluate(limit.margin, values), traces.time.shape)
            if (outside := without_glitches(traces.time, margin) < 0).any():
                moment = when(circuit, traces.time[outside.argmax()])
                message = f"{moment.capitalize()}, {kind.replace('_', ' ')} {name!r} {limit.message}"
                if limit.fatal:
                    raise InputError(message)
                yield message


def _vapour(circuit: Analog, traces: Traces, undefined: Collection[str]) -> Iterator[str]:
    simulation, boiling = circuit.system.simulation, circuit.system.fluid.vapour_gauge_head
    places = [
        (repr(name), f"head:{name}", z)
        for name, z in circuit.context.elevations.items()
        if name not in undefined
    ]
    for name, joints in circuit.joints.items():
        places += [(f"pipe {name!r}", joint_key(name, k), z) for k, (_, z) in enumerate(joints, start=1)]
    onsets: dict[str, float] = {}
    margin = OPEN_WITHIN if simulation.column_separation else 1e-6
    for place, key, elevation in places:
        heads, level = traces.values[key], elevation + boiling + margin
        if heads.min() <= level and (below := without_glitches(traces.time, heads) <= level).any():
            onsets[place] = min(traces.time[below.argmax()], onsets.get(place, np.inf))
    if not onsets:
        return
    ordered = sorted(onsets, key=lambda place: onsets[place])
    where = first_few(ordered, 5)
    if not circuit.context.analysis.has_inertia:
        effect = "the water cannot flow as shown"
    elif not simulation.column_separation:
        effect = "the water column would part, so later results are not physical"
        effect += " unless simulation.column_separation is set" if circuit.joints else ""
    elif onsets[ordered[0]] > 0:
        effect = "vapour cavities open there"
    else:
        raise InputError(f"the steady state is below vapour pressure at {where}, so the run has no start")
    first = when(circuit, onsets[ordered[0]])
    yield f"Pressure falls to vapour pressure at {where}, first {first}; {effect}"
