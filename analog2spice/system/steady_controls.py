"""Controls applied to the steady state, round by round, until none of them switches."""

from collections.abc import Callable, Mapping

from analog2spice.errors import InputError
from analog2spice.system.elements.control import Control
from analog2spice.system.forced_states import with_forced_states
from analog2spice.system.network.starting import switch_pressures
from analog2spice.system.system import System
from analog2spice.wording import listed

# Each round carries a switch one step along a chain of controls, so only a cycle needs this many.
_MOST_ROUNDS = 30


def steady_system(system: System) -> System:
    """The steady state from which a system starts."""
    return system.with_values({"simulation": None})


def starting_system(system: System) -> System:
    """The simplest system that has the same heads and flows at time zero."""
    return system if system.context().start.at_rest else steady_system(system)


def apply_controls(system: System, start_heads: Callable[[System], Mapping[str, float]]) -> System:
    """The system with its controls applied. `start_heads` solves it for heads and flows.

    Only an extended period keeps them.
    """
    if not system.control:
        return with_forced_states(system, start_heads)
    current = system if system.analysis.switches_links else system.with_values({"control": ()})
    elevations, acted = system.context().elevations, list[Control]()
    for _ in range(_MOST_ROUNDS):
        if pressures := switch_pressures(current, acted, system.control):
            current = current.adjusted({f"air_chamber.{n}.start_pressure": p for n, p in pressures.items()})
        forced, before, fixed = with_forced_states(current, start_heads), current, _fixed_heads(current)
        known = all(c.node is None or f"head:{c.node}" in fixed for c in system.control)
        heads = fixed if known else start_heads(forced)
        for control in system.control:
            if control.node is None:
                acts = control.time == 0 or control.clock == system.period.clock
            else:
                acts = control.acts(heads[f"head:{control.node}"] - elevations[control.node])
            if acts:
                acted.append(control)
                current = _acted_on(current, control)
        switched = [name for name, link in current.links.items() if vars(link) != vars(before.links[name])]
        if not switched:
            return forced
    raise InputError(
        f"the controls switch {listed(switched)} back and forth, so there is no steady state; "
        "move their pressures further apart"
    )


def _acted_on(system: System, control: Control) -> System:
    """A control that finds its link already so is not recorded as a change."""
    link = system.links[control.link]
    # A new speed or setting clears `closed`, so it goes first, in case the control sets both.
    keys = sorted(control.set, key=lambda key: key not in link.supersedes)
    after = system.adjusted({f"{link.kind}.{control.link}.{key}": control.set[key] for key in keys})
    return system if vars(after.links[control.link]) == vars(link) else after


def _fixed_heads(system: System) -> dict[str, float]:
    return {
        f"head:{name}": head for name, node in system.nodes.items() if (head := node.fixed_head) is not None
    }
