"""Controls applied to the steady state, round by round, until none of them switches."""

from collections.abc import Callable, Mapping

from analog2spice.errors import InputError
from analog2spice.system.elements.control import Control
from analog2spice.system.forced_states import with_forced_period, with_forced_states
from analog2spice.system.network.starting import switch_pressures
from analog2spice.system.system import System
from analog2spice.wording import listed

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
    keeps_controls = system.analysis.switches_links

    def settled(trial: System) -> System:
        return with_forced_period(trial) if keeps_controls else with_forced_states(trial, start_heads)

    if not system.control:
        return settled(system)
    current = system if keeps_controls else system.with_values({"control": ()})
    elevations, acted = system.context().elevations, list[Control]()
    for _ in range(_MOST_ROUNDS):
        if pressures := switch_pressures(current, acted, system.control):
            charged = {name: {"start_pressure": pressure} for name, pressure in pressures.items()}
            current = current.with_tables({"air_chamber": charged})
        forced, before, fixed = settled(current), current, _fixed_heads(current)
        known = all(c.node is None or f"head:{c.node}" in fixed for c in system.control)
        heads = fixed if known else start_heads(forced)
        for control in system.control:
            if control.node is None:
                acts = control.time == 0 or control.clock == system.period.clock
            else:
                acts = control.acts(heads[f"head:{control.node}"] - elevations[control.node])
            if acts:
                acted.append(control)
                current = current.with_tables({current.links[control.link].kind: {control.link: control.set}})
        switched = [name for name, link in current.links.items() if vars(link) != vars(before.links[name])]
        if not switched:
            return forced
    raise InputError(
        f"the controls switch {listed(switched)} back and forth, so there is no steady state; "
        "move their pressures further apart"
    )


def _fixed_heads(system: System) -> dict[str, float]:
    return {
        f"head:{name}": head for name, node in system.nodes.items() if (head := node.fixed_head) is not None
    }
