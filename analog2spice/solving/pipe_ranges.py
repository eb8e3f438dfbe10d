"""Two cheap ngspice runs that show how the elastic pipes are best built.

The steady state gives each pipe's flow, at which its unsteady friction is frozen and its friction table is
exact, and shows which pipes of a network need many sections for their friction. A coarse transient shows
which pipes boil: only those need cavities, and many.
"""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.build import build_direct
from analog2spice.circuits.lines import FEW_PIPES
from analog2spice.errors import InputError, SimulationError
from analog2spice.results.checks.alerts import alerts
from analog2spice.results.reading.traces import Run
from analog2spice.system.laws.cavity import OPEN_WITHIN
from analog2spice.system.model import Model
from analog2spice.system.network.elastic import ElasticPipes
from analog2spice.system.network.ranges import PipeRanges
from analog2spice.system.settings import COARSEST_ACCURACY
from analog2spice.system.signals import joint_key
from analog2spice.system.steady_controls import steady_system

# The ranging run may have this many times the error: it only has to show which pipes come near boiling.
_COARSER = 6
# A place is near boiling if its lowest head is within this share of its swing of the vapour's.
_NEAR = 0.2

Runner = Callable[[Analog], Run]


def with_pipe_ranges(model: Model, run: Runner, boiling: frozenset[str] = frozenset()) -> Model:
    """The model with its `ranges` found. The coarse run is not needed where the `boiling` pipes are known."""
    model = with_starting_flows(model, run)
    if not model.system.is_steady and model.system.simulation.column_separation:
        # If the coarse run fails, every pipe is ready to boil, and the run itself names any fault.
        with suppress(SimulationError, InputError):
            boiling = boiling or _near_boiling(run(_coarse_circuit(model)), OPEN_WITHIN)
            model.ranges = replace(model.ranges, boiling=boiling)
    return model


def unforeseen_boiling(run: Run) -> frozenset[str]:
    """If a head fell below the vapour's where no cavity could open, all the pipes that need cavities."""
    if (foreseen := run.circuit.model.ranges.boiling) is None:
        return frozenset()
    found = _near_boiling(run, -OPEN_WITHIN)
    return foreseen | found if found - foreseen else frozenset()


def with_starting_flows(model: Model, run: Runner) -> Model:
    """The model with each elastic pipe's steady flow, if any of them needs it."""
    model, system = copy(model), model.system
    stretches = ElasticPipes(system, model.context).stretches
    frozen = any(system.pipe[name].has_unsteady_friction(model.context) for name in stretches)
    rough = any(each.friction.roughness is not None for pipe in stretches.values() for each in pipe)
    air_valves = bool(stretches) and any(junction.air_valve for junction in system.junction.values())
    if frozen or rough or air_valves or len(stretches) > FEW_PIPES:
        # Only unsteady friction cannot do without the flows, so other netlists need no ngspice.
        with suppress(*(() if frozen else (SimulationError,))):
            steady = run(build_direct(Model(steady_system(model.given))))
            if air_valves:
                # One that stands too high leaves a transient no start, and so no result to judge it by.
                alerts(steady.circuit, steady.traces)
            start = steady.traces.start()
            model.ranges = PipeRanges({name: start[f"flow:{name}"] for name in stretches})
    return model


def _coarse_circuit(model: Model) -> Analog:
    """It has joints at which to see the heads inside each pipe, but no cavities."""
    system = model.given
    accuracy = min(_COARSER * system.simulation.accuracy, COARSEST_ACCURACY)
    changes = {
        "accuracy": accuracy,
        "column_separation": False,
        "max_step": None,
        "sections": None,
        "route": (),
    }
    pipes = {name: {"sections": None} for name, pipe in system.pipe.items() if pipe.sections}
    coarse = Model(system.with_tables({"simulation": changes, "pipe": pipes}))
    coarse.ranges = replace(
        model.ranges, boiling=frozenset(ElasticPipes(coarse.system, coarse.context).stretches)
    )
    return build_direct(coarse)


def _near_boiling(run: Run, within: float) -> frozenset[str]:
    """The pipes that come near vapour pressure, if any head comes `within` so many metres of it."""
    circuit, heads = run.circuit, run.traces.values
    elevations, vapour = circuit.context.elevations, circuit.system.fluid.vapour_gauge_head
    near, opened = set(), False
    for name, joints in circuit.joints.items():
        pipe = circuit.system.pipe[name]
        places = [(f"head:{end}", elevations[end]) for end in (pipe.from_, pipe.to) if end in elevations]
        places += [(joint_key(name, number), z) for number, (_, z) in enumerate(joints, start=1)]
        for key, elevation in places:
            lowest, highest = heads[key].min(), heads[key].max()
            margin = lowest - elevation - vapour
            opened |= bool(margin < within)
            if margin < OPEN_WITHIN + _NEAR * (highest - lowest):
                near.add(name)
    return frozenset(near if opened else ())
