"""The independent solution with which `check` compares a circuit."""

from collections import defaultdict
from dataclasses import dataclass, field, replace

from analog2spice.system.laws.evaluation import Array
from analog2spice.system.network.lossless import lossless_loops
from analog2spice.system.steady_controls import apply_controls, starting_system
from analog2spice.system.system import System


@dataclass(frozen=True)
class Reference:
    """Signals in SI at the system's output times; of length 1 for a steady state."""

    name: str
    signals: dict[str, Array]
    warnings: list[str] = field(default_factory=list)


def digital_reference(system: System) -> Reference:
    reference = _solution(system)
    if not system.is_steady:
        return reference
    # EPANET's heads behind closed links are left out, and no water moves there.
    values = defaultdict(float, {key: float(row[0]) for key, row in reference.signals.items()})
    undefined = {f"flow:{name}" for name in lossless_loops(system, system.context(), values)}
    return replace(reference, signals={k: row for k, row in reference.signals.items() if k not in undefined})


def in_place_of_epanet(system: System, reason: Exception) -> Reference:
    note = f"EPANET's run gives no verdict, as {reason}. The digital solver is the reference instead"
    return replace(_own_solution(system), warnings=[note])


def _solution(system: System) -> Reference:
    if system._epanet_source is None:
        return _own_solution(system)
    from analog2spice.digital import epanet

    try:
        version, signals, warnings = epanet.solve(system)
    except epanet.NoReference as reason:
        return in_place_of_epanet(system, reason)
    return Reference(f"EPANET {version}", _with_pressures(system, signals), warnings)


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


def _with_pressures(system: System, signals: dict[str, Array]) -> dict[str, Array]:
    """A pressure says no more than its head, so it is compared only where it was asked for."""
    pressures = system.context().pressures(signals)
    return signals | {key: pressures[key] for key in system.simulation.record or () if key in pressures}
