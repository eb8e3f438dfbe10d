"""EPANET's own solution of an .inp file at time zero, where it is a solution of the same problem."""

from collections.abc import Iterator, Mapping

import epanet
import numpy as np

from analog2spice.errors import SimulationError
from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.conventions import Conventions
from analog2spice.readers.epanet.corrections import correct
from analog2spice.readers.epanet.engine import Engine, opened
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.network.supply import CutOff, closed_off, cut_off_by_valves, shut_in_pumps
from analog2spice.system.system import System
from analog2spice.wording import listed

# Round-off keeps some networks from the first accuracy. The second is the finest that a file can ask for.
FINE_ACCURACY, USUAL_ACCURACY = 1e-6, 1e-5
# Five times EPANET's default, as the accuracy is far finer than its default.
_TRIALS = 1000
# In metres or feet. EPANET's own test weighs flows alone, and would pass any head behind a very narrow pipe.
_HEAD_ERROR = 0.01
_STATUSES = {codes.CLOSED: "closed", codes.OPEN: "open", codes.ACTIVE: "active"}


class NoReference(SimulationError):
    """EPANET's run is no solution, for the reason given."""


class _Unbalanced(NoReference):
    """It did not converge."""


def epanet_name() -> str:
    number = epanet.EN_getversion()[1]
    return f"EPANET {number // 10000}.{number // 100 % 100}.{number % 100}"


def solve(system: System) -> tuple[dict[str, Array], set[str], list[str]]:
    """Its heads and flows in SI, the nodes behind closed links, and its warnings."""
    _check_valves(system)
    try:
        return _solve(system, FINE_ACCURACY)
    except _Unbalanced:
        return _solve(system, USUAL_ACCURACY)


def _solve(system: System, accuracy: float) -> tuple[dict[str, Array], set[str], list[str]]:
    cleaned = system._epanet_source
    with opened(cleaned) as engine:
        units = Conventions(engine)
        links = engine.names("getlinkid", engine("getcount", codes.LINK_COUNT))
        shown = correct(engine, units)
        engine("setoption", codes.ACCURACY, accuracy)
        engine("setoption", codes.TRIALS, float(_TRIALS))
        engine("setoption", codes.HEAD_ERROR, _HEAD_ERROR)
        # In extra trials, EPANET would hold every status as it is, right or wrong.
        engine("setoption", codes.EXTRA_TRIALS, -1.0)
        status, stalled = first_solution(engine, system, links, units, shown)
        signals = dict(_signals(engine, units))
        warnings = [line.partition("WARNING: ")[2] for line in engine.report() if "WARNING: " in line]
    if any("unbalanced" in warning or "unstable" in warning for warning in warnings):
        raise _Unbalanced(f"it does not converge to an accuracy of {accuracy:g} in {_TRIALS} trials")
    if stalled := stalled and _stalled(system, status, signals):
        raise NoReference(f"it leaves constant-power pump {listed(stalled)} stalled")
    isolated = closed_off(system, system.context(), status)
    _check_supplied(system, status, signals)
    shown += [f"EPANET warns: {cleaned.restore(warning)}" for warning in warnings[:5]]
    if isolated:
        shown.append(
            f"Heads behind closed links are not compared ({listed(isolated)}): EPANET's are rounding noise"
        )
    return signals, set(isolated), shown


def first_solution(
    engine: Engine, system: System, links: list[str], units: Conventions, warnings: list[str]
) -> tuple[dict[str, str], list[str]]:
    """Solve time zero. Gives each link's status, and the pumps for whose sake it was started again."""
    status = _run(engine, links)
    if stalled := _stalled(system, status, dict(_signals(engine, units))):
        status = _restarted(engine, system, links)
        warnings.append(
            f"EPANET differs: left alone, it stalls constant-power pump {listed(stalled)}. It was "
            "started again from the flows with the PRVs open; that run has the pump on, and is compared"
        )
    return status, stalled


def _check_valves(system: System) -> None:
    """EPANET means to refuse these, but 2.3 lets some through and then holds neither valve's setting."""
    for kind in ("prv", "psv"):
        valves = {
            name: valve
            for name, valve in system.valve.items()
            if valve.type == kind and valve.sensed and not valve.closed
        }
        ends = [end for valve in valves.values() for end in valve.ends]
        if joined := [name for name, valve in valves.items() if ends.count(valve.sensed) > 1]:
            raise NoReference(f"it cannot solve {kind.upper()} {listed(joined)}, which adjoins another")


def _run(engine: Engine, links: list[str]) -> dict[str, str]:
    """Solve from the flows that the engine holds, and give each link's status."""
    engine("clearreport")
    engine("initH", 0)
    code = epanet.EN_runH(engine.project)[0]
    if code > 100:
        raise NoReference(f"it stops with error {code}, {epanet.EN_geterror(code)[1].partition(': ')[2]}")
    states = engine("getlinkvalues", codes.STATUS)
    return {name: _STATUSES[int(state)] for name, state in zip(links, states, strict=True)}


def _stalled(system: System, status: Mapping[str, str], signals: Mapping[str, Array]) -> list[str]:
    """The constant-power pumps that it shut although they have a way to deliver."""
    context = system.context()
    satisfied = [
        name
        for name, valve in system.valve.items()
        if valve.type == "prv" and valve.setting and status[name] == "closed"
        if signals[f"head:{valve.to}"][0] > context.elevations[valve.to] + valve.setting.at(0)
    ]
    switched = [*shut_in_pumps(system, context, satisfied), *(control.link for control in system.control)]
    stalled = []
    for name, pump in system.pump.items():
        if pump.power and pump.direction(context) and name not in switched:
            lift = signals[f"head:{pump.to}"][0] - signals[f"head:{pump.from_}"][0]
            # Near zero flow EPANET treats the pump as shut, whatever status it gives it.
            delivered = system.fluid.weight * signals[f"flow:{name}"][0] * lift
            if delivered < 0.5 * pump.power * pump.speed.at(0) ** 3:
                stalled.append(name)
    return stalled


def _restarted(engine: Engine, system: System, links: list[str]) -> dict[str, str]:
    reducing = {name for name, valve in system.valve.items() if valve.type == "prv" and valve.sensed}
    indexes = [index for index, name in enumerate(links, start=1) if name in reducing]
    settings = {
        index: engine("getlinkvalue", index, codes.INITIAL_SETTING)
        for index in indexes
        if engine("getlinkvalue", index, codes.INITIAL_STATUS) == codes.ACTIVE
    }
    for index in settings:
        engine("setlinkvalue", index, codes.INITIAL_STATUS, float(codes.OPEN))
    engine("initH", codes.FRESH_FLOWS)
    epanet.EN_runH(engine.project)
    for index, setting in settings.items():
        engine("setlinkvalue", index, codes.INITIAL_SETTING, setting)
    return _run(engine, links)


def _signals(engine: Engine, units: Conventions) -> Iterator[tuple[str, Array]]:
    for kind, family, count, value, size in (
        ("head", "node", codes.NODE_COUNT, codes.HEAD, units.length),
        ("flow", "link", codes.LINK_COUNT, codes.FLOW, units.flow),
    ):
        names = engine.names(f"get{family}id", engine("getcount", count))
        values = np.array(engine(f"get{family}values", value))[:, None] * size
        yield from zip((f"{kind}:{name}" for name in names), values, strict=True)


def _check_supplied(system: System, status: Mapping[str, str], signals: Mapping[str, Array]) -> None:
    context, values = system.context(), {key: float(row[0]) for key, row in signals.items()}
    states = dict(status)
    # The toolkit also calls a valve active that stands open because it cannot regulate.
    for name, valve in system.valve.items():
        if status[name] == "active":
            ends = values[f"head:{valve.from_}"], values[f"head:{valve.to}"]
            states[name] = valve.status(values[f"flow:{name}"], *ends, context)
    try:
        refusal = cut_off_by_valves(system, context, states, values)
    except CutOff as error:
        refusal = error
    if refusal:
        raise NoReference(f"only the leakage that it gives {listed(refusal.barriers)} sets the heads beyond")
