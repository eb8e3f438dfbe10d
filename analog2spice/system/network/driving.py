"""Connects controllers and triggers to the keys that they drive, and checks those connections."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from typing import Any, TypeVar

from analog2spice.system.elements.controller import Controller
from analog2spice.system.elements.driven_key import DrivenKey
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.laws.expressions import signals_in, variable
from analog2spice.system.laws.law import Context
from analog2spice.system.network.network import Network
from analog2spice.system.network.references import read_signal
from analog2spice.system.signals import Signal, parse
from analog2spice.system.tables import KeyProblem

AnyNetwork = TypeVar("AnyNetwork", bound=Network)


def with_driven_keys(system: AnyNetwork) -> AnyNetwork:
    """A copy in which each driven key stands for its driver's output."""
    changes: dict[str, Any] = {}
    for (_, name), (key, driver) in system.drivers.items():
        branch = changes
        for step in key.path[:-1]:
            branch = branch.setdefault(step, {})
        branch[key.path[-1]] = driver.stand_in(key, variable(f"output:{name}"))
    return system.changed(changes) if changes else system


def check_drivers(system: Network) -> None:
    if not (system.controller or system.trigger or system.subcircuit):
        return
    taken: dict[str, str] = {}
    for name, controller in system.controller.items():
        with _reported_at("controller", name, "drives"):
            key = DrivenKey.find(system, controller.drives)
            _take(taken, key, f"controller {name!r}")
        with _reported_at("controller", name, "limits"):
            controller.bounds(key)
    for name, table in system.subcircuit.items():
        with _reported_at("subcircuit", name, "drives"):
            for key, pin in table.pins(name, system):
                _take(taken, key, f"subcircuit {name!r}")
                if pin.name in system.controller:
                    raise ValueError(f"a controller has the name {pin.name!r}; rename it")
    for number, trigger in enumerate(system.trigger, start=1):
        with _reported_at("trigger", str(number), "drives"):
            key = DrivenKey.find(system, trigger.drives)
            if key.name in taken:
                raise ValueError(f"{taken[key.name]} drives {key.name} too; drive its setpoint")
            if key.name in system.controller:
                raise ValueError(f"a controller has the name {key.name!r}; rename it")
        with _reported_at("trigger", str(number), "to"):
            key.value(trigger.to)
    # Some signals exist only while time runs.
    running = system.simulation.model_copy(update={"duration": system.simulation.duration or 1.0})
    context = replace(system.context(), simulation=running)
    for number, trigger in enumerate(system.trigger, start=1):
        with _reported_at("trigger", str(number), "watch"):
            read_signal(system, context, trigger.watch)
    for name, controller in system.controller.items():
        with _reported_at("controller", name, "measure"):
            read_signal(system, context, controller.measure)
    for name, table in system.subcircuit.items():
        with _reported_at("subcircuit", name, "inputs"):
            for signal in table.inputs:
                read_signal(system, context, signal)
    for name in system.controller:
        with _reported_at("controller", name):
            _check_loop(with_driven_keys(system), context, name)


def _take(taken: dict[str, str], key: DrivenKey, driver: str) -> None:
    if key.name in taken:
        raise ValueError(f"{taken[key.name]} drives {key.name} too; keep one of them")
    taken[key.name] = driver


@contextmanager
def _reported_at(*path: str) -> Iterator[None]:
    try:
        yield
    except ValueError as error:
        raise KeyProblem(path, str(error)) from None


def _check_loop(system: Network, context: Context, name: str) -> None:
    controller, output = system.controller[name], Signal.of("output", name)
    if output in _sources_of(system, context, output):
        raise ValueError(
            f"{controller.measure} follows {controller.drives} at once, so the loop has no state in it; "
            "measure something that takes time to answer, such as a level or the flow in a pipe"
        )
    if controller.integral_time is None and _nothing_stores(system, context, controller):
        raise ValueError(
            f"nothing between {controller.drives} and {controller.measure} has inertia or storage, so the "
            "loop has no state in it; give the controller an integral_time"
        )


def _sources_of(system: Network, context: Context, signal: Signal) -> set[Signal]:
    """The signals from which one follows by definitions alone, with no water between."""
    found: set[Signal] = set()
    pending = [signal]
    while pending:
        signal = pending.pop()
        kind, name = signal.kind, signal.element
        exprs = []
        if kind == "output" and (controller := system.controller.get(name)):
            exprs += [
                read_signal(system, context, controller.measure),
                context.timed("", controller.setpoint),
            ]
        if kind == "head" and name in system.reservoir:
            exprs.append(context.timed("", system.reservoir[name].head))
        if name in system.links and (output := system.links[name].law(context).outputs.get(kind)):
            exprs.append(output)
        new = {source for expr in exprs for source in signals_in(expr)} - found
        found |= new
        pending += new
    return found


def _nothing_stores(system: Network, context: Context, controller: Controller) -> bool:
    """Whether the key and the measured signal lie in one zone between reservoirs, which answers at once."""
    kind, driven = DrivenKey.find(system, controller.drives).path[:2]
    if kind == controller.kind:
        return False
    element = getattr(system, kind)[driven]
    start = set(element.ends) if isinstance(element, Link) else {driven}
    zone = system.graph.joined(start - system.reservoir.keys(), avoiding=system.reservoir)
    links = {name: link for name, link in system.links.items() if zone & set(link.ends) or link is element}
    link_laws = [link.law(context) for link in links.values()]
    node_laws = [system.nodes[name].law(context) for name in zone]
    laws = [*link_laws, *node_laws, *(outlet.law for law in node_laws for outlet in law.outlets)]
    elastic = any(isinstance(link, Pipe) and link.wave_speeds(context) for link in links.values())
    stores = elastic or any(law.inertance for law in link_laws) or any(law.states for law in laws)
    return not stores and parse(controller.measure).element in {*zone, *links}
