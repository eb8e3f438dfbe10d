"""From a system to a netlist, and on to results."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from functools import partial
from pathlib import Path

from analog2spice.errors import InputError
from analog2spice.readers.sources import SystemOrPath, as_system
from analog2spice.readers.spice_cards import is_netlist
from analog2spice.results.assemble import assemble
from analog2spice.results.audit import audit
from analog2spice.results.reading.breakdowns import first_breakdown, meaningful
from analog2spice.results.result import Result
from analog2spice.solving.attempts import recording
from analog2spice.solving.policy import converging, design, initial_conditions, solve
from analog2spice.solving.saturation import with_saturation_warnings
from analog2spice.solving.start_values import started_netlist
from analog2spice.spice.supervision import Progress, supervised
from analog2spice.system.model import Model
from analog2spice.system.moment import at_the_end, lead_in
from analog2spice.system.steady_controls import apply_controls, starting_system
from analog2spice.system.system import System


def netlist(system: SystemOrPath, circuit: str | None = None, parts: str | None = None) -> str:
    """The ngspice netlist of a system. `circuit` and `parts` override the system's own settings.

    All but the direct circuit take their ranges from earlier ngspice runs, and so need libngspice.
    Without that, the direct circuit has its convergence helpers, needed or not, and nothing for `uic`.
    """
    system = as_system(system)
    with _naming_the_file(system):
        return started_netlist(converging(design(configured(system, circuit, parts))[0]), None)


def simulate(
    system: SystemOrPath,
    circuit: str | None = None,
    parts: str | None = None,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run a system's circuit in ngspice.

    `time_limit` is in seconds. `progress` is called with the share done of each ngspice run.

    `system` may also be the path of a netlist, whose control block is never run. One that holds more than
    the parts of hydraulic.lib is run as written, and the result's `system` then has none of their sizes.
    """
    if is_netlist(system):
        from analog2spice.readers.netlists.network import ReadNetlist
        from analog2spice.solving.edited import simulate_as_written

        read = ReadNetlist(Path(system))
        if read.obstacles and circuit in (None, read.legend.circuit) and parts is None:
            with supervised(time_limit, progress), recording() as attempts:
                return replace(simulate_as_written(read), attempts=attempts)
        system = read.system()
    system = as_system(system)
    with supervised(time_limit, progress), _naming_the_file(system), recording() as attempts:
        run = with_saturation_warnings(solve(configured(system, circuit, parts)))
        return assemble(run, partial(started_netlist, run.circuit, run), attempts=attempts)


@contextmanager
def _naming_the_file(system: System) -> Iterator[None]:
    """Some faults in a file show only when its circuit is built or run."""
    try:
        yield
    except InputError as error:
        if not system._origin:
            raise
        raise InputError(f"{system._origin}: {error}") from None


def configured(system: System, circuit: str | None, parts: str | None) -> System:
    """The system with its circuit and parts chosen, and its controls applied to ngspice's steady state."""
    settings = system.simulation
    if system._changes:  # It is an earlier result's, and what was changed for that run is now simply given.
        system = system.model_copy()
        system._changes = {}
    if circuit not in (None, settings.circuit) or parts not in (None, settings.parts):
        chosen = {"simulation.circuit": circuit or settings.circuit}
        if parts or (circuit or settings.circuit).strip().lower() != "opamp":
            chosen["simulation.parts"] = parts or "ideal"
        source, system = system._epanet_source, system.with_values(chosen)
        system._epanet_source = source
    if settings.start_at:
        run = solve(configured(lead_in(system), "direct", None))
        if breakdown := first_breakdown(run.circuit.model, run.traces):
            raise InputError(f"simulation.start_at: the period does not get so far. {breakdown.reason}")
        audit(run.circuit, meaningful(run.circuit.model, run.traces, None))
        ending = {key: float(values[-1]) for key, values in run.traces.values.items()}
        system = at_the_end(system, run.circuit.model, ending)
    return apply_controls(system, lambda trial: initial_conditions(Model(starting_system(trial))))
