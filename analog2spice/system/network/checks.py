"""Checks that need the whole system."""

from analog2spice.system.elements.link import Link
from analog2spice.system.elements.node import Node
from analog2spice.system.network.network import Network
from analog2spice.system.signals import SIGNAL_QUANTITIES, parsed
from analog2spice.system.tables import KeyProblem, tables_of
from analog2spice.system.units.parsing import UnitError
from analog2spice.system.units.quantities import QUANTITIES
from analog2spice.wording import listed, nearest, no_such

MAX_ELEMENTS = 250_000
MAX_NAME_LENGTH = 200


def check_system(system: Network) -> None:
    _size(system)
    _names(system)
    _ends(system)
    _sources(system)
    _sensors(system)
    _transient_needs(system)
    _column_separation(system)
    _display(system)
    _record(system)
    _route(system)


def _size(system: Network) -> None:
    if not system.nodes:
        raise KeyProblem((), "the system has no nodes; start with a table such as [reservoir.source]")
    if (count := len(system.nodes) + len(system.links)) > MAX_ELEMENTS:
        raise KeyProblem((), f"the system has {count:,} elements, and the limit is {MAX_ELEMENTS:,}")


def _names(system: Network) -> None:
    for family in (Node, Link):
        seen: dict[str, str] = {}
        for kind in tables_of(type(system), family):
            for name in getattr(system, kind):
                if not 0 < len(name) <= MAX_NAME_LENGTH:
                    raise KeyProblem((kind, name[:40]), f"a name needs 1 to {MAX_NAME_LENGTH} characters")
                if seen.setdefault(name, kind) != kind:
                    raise KeyProblem((kind, name), f"a {seen[name]} has the same name; rename one of them")


def _ends(system: Network) -> None:
    for name, link in system.links.items():
        for key, end in (("from", link.from_), ("to", link.to)):
            if end not in system.nodes:
                remedy = nearest(end, system.nodes) or nearest(end.partition(".")[2], system.nodes)
                remedy = remedy or "define it, for example as a junction"
                raise KeyProblem((link.kind, name, key), f"there is no node {end!r}; {remedy}")
        if link.from_ == link.to:
            raise KeyProblem((link.kind, name), f"both ends are at {link.to!r}; join two different nodes")


def _sources(system: Network) -> None:
    """Only a fixed demand needs a source: one that depends on pressure gets no water without it.

    EPANET's files may also hold an idle part that is not yet joined up. In a system file, that is a mistake.
    """
    for cut_off in system.sourceless_parts:
        part = set(cut_off)
        links = [link for link in system.links.values() if link.from_ in part]
        junctions = [system.junction[name] for name in part if name in system.junction]
        fixed = any(not each.demand.is_zero and not each.pressure_driven for each in junctions)
        by_pressure = any(each.has_outlets or each.required_pressure is not None for each in junctions)
        by_epanet = all(getattr(link, "as_epanet", False) for link in links)
        if links and len(junctions) == len(part) and not fixed and (by_pressure or by_epanet):
            continue
        others = f" (and so are {listed(cut_off[1:])})" if cut_off[1:] else ""
        raise KeyProblem(
            (system.nodes[cut_off[0]].kind, cut_off[0]),
            f"is cut off from every source{others}; link it to a reservoir, to a tank with a level or to "
            "an air chamber with a start_pressure",
        )


def _sensors(system: Network) -> None:
    for name, valve in system.valve.items():
        if valve.sensed in system.reservoir:
            problem = (
                f"a {valve.type} cannot set the pressure of reservoir {valve.sensed!r}; put a pipe between"
            )
            raise KeyProblem(("valve", name), problem)
    for name in system.period.sample_links:
        if name not in system.links:
            raise KeyProblem(("period", "sample_links"), no_such("link", name, system.links))
    for number, control in enumerate(system.control, start=1):
        tapped = [name for name in system.nodes if name not in system.reservoir]
        for key, named, known in (("node", control.node, tapped), ("link", control.link, list(system.links))):
            if named is not None and named not in known:
                remedy = nearest(named, known) or "check the name"
                raise KeyProblem(("control", str(number), key), f"there is no such {key}; {remedy}")


def _transient_needs(system: Network) -> None:
    for name, link in ({} if system.is_steady else system.links).items():
        try:
            link.check_transient()
        except ValueError as error:
            raise KeyProblem((link.kind, name), str(error)) from None


def _column_separation(system: Network) -> None:
    """A rigid column that closes a pocket stops at once, with no bound on the head."""
    valved = [name for name, junction in system.junction.items() if junction.air_valve]
    if not system.analysis.has_inertia or not (valved or system.simulation.column_separation):
        return
    context = system.context()
    elastic = {end for pipe in system.pipe.values() if pipe.wave_speeds(context) for end in pipe.ends}
    if system.simulation.column_separation and not elastic:
        raise KeyProblem(("simulation", "column_separation"), "needs elastic pipes; give a wave_speed")
    for name in valved:
        if name not in elastic:
            raise KeyProblem(("junction", name, "air_valve"), "needs an elastic pipe here; give a wave_speed")


def _route(system: Network) -> None:
    for name in system.simulation.route:
        if name not in system.nodes:
            raise KeyProblem(("simulation", "route"), no_such("node", name, system.nodes))
    if system.simulation.route and not system.route_links:
        raise KeyProblem(("simulation", "route"), "needs two or more different nodes")


def _display(system: Network) -> None:
    for quantity in system.display:
        if quantity not in QUANTITIES:
            remedy = nearest(quantity, QUANTITIES) or "use head, flow, pressure, velocity or volume"
            raise KeyProblem(("display", quantity), f"unknown quantity; {remedy}")
        try:
            system.display_unit(quantity)
        except UnitError as error:
            raise KeyProblem(("display", quantity), str(error)) from None


def _record(system: Network) -> None:
    if system.simulation.record == ():
        raise KeyProblem(("simulation", "record"), "names no signal; leave it out to record all")
    for signal in parsed(system.simulation.record or ()):
        kind, name = signal.kind, signal.element
        if not signal.is_reported:
            remedy = nearest(kind, SIGNAL_QUANTITIES) or 'write it like "head:NODE" or "flow:LINK"'
            raise KeyProblem(("simulation", "record"), f"{signal!r} is no signal; {remedy}")
        if name not in system.nodes and name not in system.links and kind != "output":
            raise KeyProblem(
                ("simulation", "record"), no_such("element", name, [*system.nodes, *system.links])
            )
