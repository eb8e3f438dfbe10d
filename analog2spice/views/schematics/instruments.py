"""What each controller, trigger, control and rule watches and drives, and what it does in words."""

from collections.abc import Iterator
from typing import NamedTuple

from analog2spice.results.output.period_tables import HOURS
from analog2spice.system.elements.controller import Controller
from analog2spice.system.elements.subcircuit import Pin
from analog2spice.system.elements.trigger import Trigger, Triggers
from analog2spice.system.period.actions import LinkAction
from analog2spice.system.signals import Signal, parse, parsed, quantity_of
from analog2spice.system.system import System
from analog2spice.views.schematics.lettering import element_title, in_display_units, short, spoken

Owner = tuple[str, str]
_MOST_LINES = 5
_OF_NODES = ("head", "pressure", "inflow", "outflow", "level", "air_volume", "fill_time", "drain_time")


class Instrument(NamedTuple):
    """Its `words` are a few lines that follow "It". It gives the signal `output` to the element `driven`."""

    title: str
    words: list[str]
    watched: list[Signal]
    output: str
    driven: Owner


def instruments(system: System) -> dict[Owner, Instrument]:
    found = {}
    for owner, (key, driver) in ({} if system.is_steady else system.drivers).items():
        driven, title = f"the {spoken(' '.join(key.path[2:]))} of “{key.path[1]}”", element_title(*owner)
        if isinstance(driver, Controller):
            words, watched = _controlling(driver, driven, system), [driver.measure]
        elif isinstance(driver, Triggers):
            first, *others = (_firing(each, system) for each in driver.members)
            title, words = "Trigger", [f"sets {driven}", first, *(f"and {line}" for line in others)]
            watched = [each.watch for each in driver.members]
        else:
            assert isinstance(driver, Pin)
            table, title = driver.table, element_title(owner[0], driver.owner)
            watched, source = list(table.inputs), table.file or "the system file"
            read = [f"from {' and '.join(map(_spoken, watched))},"] * bool(watched)
            words = [f"sets {driven}", *read, f"by the circuit “{table.name}” in {source}"]
        found[owner] = Instrument(
            title, words, parsed(watched), f"output:{owner[1]}", (key.path[0], key.path[1])
        )
    for name, actions in system._actions.items():
        words = [_acting(action, system) for action in reversed(actions)]
        more = [f"and {len(words) - _MOST_LINES} more"] if words[_MOST_LINES:] else []
        watched = [condition.watch for action in actions for condition in action.conditions]
        title, link = f"Controls of “{name}”", (system.links[name].kind, name)
        found["control", name] = Instrument(
            title, words[:_MOST_LINES] + more, parsed(watched), f"closed:{name}", link
        )
    return found


def signal_lines(system: System) -> Iterator[tuple[str, Owner, Owner]]:
    """Each signal that an instrument reads or gives, with what it comes from and what it goes to."""
    for owner, instrument in instruments(system).items():
        sources = {source: signal for signal in instrument.watched if (source := _source(system, signal))}
        yield from ((signal, source, owner) for source, signal in sources.items())
        yield instrument.output, owner, instrument.driven


def _source(system: System, signal: Signal) -> Owner | None:
    """A node and a link may share a name, so the kind of signal decides. Time has no source."""
    kind, name = signal.kind, signal.element
    if kind == "output":
        return next((owner for owner in system.drivers if owner[1] == name), None)
    element = system.nodes.get(name) if kind in _OF_NODES else system.links.get(name)
    return (element.kind, name) if element else None


def _controlling(controller: Controller, driven: str, system: System) -> list[str]:
    setpoint = in_display_units(controller.setpoint, quantity_of(controller.measure), system)
    times = {"integral": controller.integral_time, "derivative": controller.derivative_time}
    tuning = "".join(f", {action} time {short(time)} s" for action, time in times.items() if time)
    limits = ", from {} to {}".format(*map(_written, controller.limits)) if controller.limits else ""
    return [
        f"holds {_spoken(controller.measure)} at {setpoint}",
        f"by {driven}{limits},",
        f"with gain {short(controller.gain)}{tuning}",
    ]


def _firing(trigger: Trigger, system: System) -> str:
    side, level = ("below", trigger.below) if trigger.above is None else ("above", trigger.above)
    threshold = in_display_units(level or 0.0, quantity_of(trigger.watch), system)
    when = f"{short(trigger.delay)} s after" if trigger.delay else "when"
    rate = f" at {short(trigger.rate)} a second" if trigger.rate else ""
    return f"to {_written(trigger.to)}{rate} {when} {_spoken(trigger.watch)} goes {side} {threshold}"


def _acting(action: LinkAction, system: System) -> str:
    keys = [spoken(key) for key in action.values if key != "closed" and not action.needs]
    verb = "closes" if action.values.get("closed") else "opens" + "".join(f" at a set {key}" for key in keys)
    verb = "leaves as it is" if action.needs == "none" else verb
    table, name = action.path
    if table == "rule":
        conditions = action.conditions
        if len(conditions) != 1 or parse(conditions[0].watch).kind not in ("head", "level", "pressure"):
            return f"{verb} by the rule “{name}”"
        [only] = conditions
        bounds = (
            f"{side} {in_display_units(level, quantity_of(only.watch), system)}"
            for side, level in (("above", only.above), ("below", only.below))
            if level is not None
        )
        return (
            f"{verb} {'when' if action.holds else 'unless'} {_spoken(only.watch)} is {' and '.join(bounds)}"
        )
    control = system.control[int(name) - 1]
    if control.node is None:
        moment = HOURS[1](control.time or control.clock or 0)
        return f"{verb} {'daily at' if control.time is None else 'after'} {moment}"
    side, level = ("below", control.below) if control.above is None else ("above", control.above)
    return f"{verb} when “{control.node}” is {side} {in_display_units(level or 0.0, 'head', system)}"


def _written(value: float | str) -> str:
    return value if isinstance(value, str) else short(value)


def _spoken(text: str) -> str:
    signal = parse(text)
    return f"the {spoken(signal.kind)} of “{signal.element}”" if signal.element else signal.kind
