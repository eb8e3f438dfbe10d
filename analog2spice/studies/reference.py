"""The independent solution with which `check` compares a circuit."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace

from analog2spice.results.verdict.judge import is_head_of
from analog2spice.results.verdict.pairs import Reference
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.network.lossless import lossless_loops
from analog2spice.system.signals import Signal, parse
from analog2spice.system.steady_controls import apply_controls, starting_system
from analog2spice.system.system import System


def digital_reference(system: System) -> Reference:
    """Its signals are at the system's output times."""
    reference = _solution(system)
    if not system.is_steady:
        return reference
    # EPANET's heads behind closed links are rounding noise, and no water moves there.
    known = {key: row for key, row in reference.signals.items() if not is_head_of(key, reference.shut_off)}
    values = defaultdict[str, float](float, {key: float(row[0]) for key, row in known.items()})
    return replace(reference, lossless=set(lossless_loops(system, system.context(), values)))


def in_place_of_epanet(system: System, reason: Exception) -> Reference:
    note = f"EPANET's run gives no verdict, as {reason}. The digital solver is the reference instead"
    return replace(_own_solution(system), warnings=[note])


def _solution(system: System) -> Reference:
    if system._epanet_source is None:
        return _own_solution(system)
    from analog2spice.digital import epanet

    try:
        signals, shut_off, warnings = epanet.solve(system)
    except epanet.NoReference as reason:
        return in_place_of_epanet(system, reason)
    return Reference(
        epanet.epanet_name(), _with_pressures(system, signals), warnings=warnings, shut_off=shut_off
    )


def _own_solution(system: System) -> Reference:
    from analog2spice.digital.solve import solve

    system = apply_controls(
        system, lambda trial: {key: row[0] for key, row in solve(starting_system(trial)).items()}
    )
    context = system.context()
    if system.is_steady:
        name = "Newton's method on SciPy's sparse solver"
    elif any(pipe.wave_speeds(context) for pipe in system.pipe.values()):
        name = "the method of characteristics"
    else:
        name = "the rigid-column equations, by Runge-Kutta on SciPy"
    return Reference(name, _with_pressures(system, solve(system)))


def _with_pressures(system: System, signals: Mapping[str, Array]) -> dict[Signal, Array]:
    """A pressure says no more than its head, so it is compared only where it was asked for."""
    pressures = system.context().pressures(signals)
    asked = {key: pressures[key] for key in system.simulation.record or () if key in pressures}
    return {parse(key): values for key, values in {**signals, **asked}.items()}
