"""Warnings that a user's own circuit is not in control: a pin stays at a limit, or the start is in doubt."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.own_circuits import drive_names, has_nodeset, own_parts, wired_devices
from analog2spice.circuits.power_up.build import loop_circuit
from analog2spice.results.reading.traces import Run, when
from analog2spice.solving.power_up import Ending, power_up
from analog2spice.solving.rails import at_rail, bench_runs
from analog2spice.spice.circuit import Part
from analog2spice.system.elements.subcircuit import Subcircuit

# A pin stays at a limit if it is there for this share of the run, from the start or up to the end.
_STAYS = 0.01
# Two runs start at the same operating point if they agree to this share.
_SAME = 0.02
# The volts at which a junction begins to conduct.
_JUNCTION = 0.3


def with_saturation_warnings(run: Run) -> Run:
    system = run.circuit.model.given
    if not any(table.link or not system.is_steady for table in system.subcircuit.values()):
        return run
    ending, warnings = power_up(loop := loop_circuit(system)), list(run.circuit.warnings)
    for part in own_parts(loop):
        warnings += [*_other_start(run, loop, part, ending), *_limits(run, part, ending)]
        warnings += _beyond_supplies(part, system.subcircuit[part.element], ending)
    return replace(run, circuit=replace(run.circuit, warnings=warnings))


def _other_start(run: Run, loop: Analog, part: Part, ending: Ending) -> Iterator[str]:
    """ngspice lets go of a .nodeset before it has finished, so where the run started is checked."""
    name, given = part.element, loop.model.given
    table = given.subcircuit[name]
    if not ending.vectors:
        yield (
            f"ngspice could not follow subcircuit {name!r} from power-up, so the run may start at another "
            "operating point than the real circuit would; check its start, or give it an .ic"
        )
        return
    signals = [(f"flow:{name}", "its flow", loop.context.typical_flow)] if table.link else []
    for key, pin in [] if given.is_steady else table.pins(name, given):
        signals.append((f"output:{pin.name}", key.name, abs(key.own.at(0))))
    for signal, words, usual in signals:
        probe, start = loop.probes[signal], float(run.traces.values[signal][0])
        reached = probe.scale * ending.vectors[probe.vector]
        if abs(start - reached) > _SAME * max(abs(start), abs(reached), 0.1 * usual, 1e-6):
            yield (
                f"Subcircuit {name!r} starts {words} at {start:.4g}, but from power-up it "
                f"{'settles at' if ending.settled else 'runs away, as far as'} {reached:.4g}; "
                f"check {'its .nodeset and ' * has_nodeset(name, table)}the sign of its loop"
            )


def _beyond_supplies(part: Part, table: Subcircuit, ending: Ending) -> list[str]:
    """An input stage reverses its sign there, so that even a loop of the wrong sign can seem to work."""
    wired = [
        (card, [ending.vectors.get(net, 0.0) for net in ends]) for card, ends in wired_devices(part, table)
    ]
    supplies = [volts for card, ends in wired if card.keyword[0] == "v" for volts in ends]
    shared = [
        volts for net, volts in ending.vectors.items() if net.startswith(f"{part.name}_") and "#" not in net
    ]
    low, high = min([0.0, *supplies, *shared]), max([0.0, *supplies, *shared])
    return [
        f"In subcircuit {part.element!r}, the input of transistor {card.text.split()[0]} settles at "
        f"{base:.3g} V after power-up, beyond the supplies of {low:.3g} to {high:.3g} V, where an amplifier "
        "can reverse its sign; check the sign of the loop, or scale the input down"
        for card, (_, base) in wired
        if card.keyword[0] in "qj" and low < high and not low - _JUNCTION < base < high + _JUNCTION
    ][:1]


def _limits(run: Run, part: Part, ending: Ending) -> Iterator[str]:
    given, name = run.circuit.model.given, part.element
    table = given.subcircuit[name]
    if given.is_steady or not table.drives:
        return
    benches = bench_runs(given, part, ending) if ending.vectors else []
    for index, (key, pin) in enumerate(table.pins(name, given)):
        label = drive_names(name, table)[index]
        values, (low, high) = run.traces.values[f"output:{pin.name}"], key.natural_range()
        near = 1e-4 * np.abs(values).max() + 1e-9
        at_end = (values <= low + near) | (values >= high - near)
        for moment, period in _stays(run, at_end):
            yield (
                f"Pin {label} of subcircuit {name!r} holds {key.name} at {round(values[moment]):g}, "
                f"the end of its range, {period}"
            )
        on_rail = at_rail(values, [bench[:, index] for bench in benches]) & ~at_end
        for moment, period in _stays(run, on_rail):
            yield (
                f"Pin {label} of subcircuit {name!r} stays at its rail of {values[moment]:.3g} V {period}, "
                f"so {key.name} does not follow the inputs; check the sign of the loop, and that it can "
                "reach its setpoint"
            )


def _stays(run: Run, there: NDArray[np.bool_]) -> Iterator[tuple[int, str]]:
    """A point, and words, for each stretch at a limit that opens or closes the run."""
    time = run.traces.time
    if not len(away := np.flatnonzero(~there)):
        yield -1, "throughout the run"
        return
    if away[0] and time[away[0] - 1] >= _STAYS * time[-1]:
        yield 0, f"from the start until {when(run.circuit, time[away[0]]).removeprefix('at ')}"
    if there[-1] and time[away[-1] + 1] <= (1 - _STAYS) * time[-1]:
        yield -1, f"from {when(run.circuit, time[away[-1] + 1]).removeprefix('at ')} to the end of the run"
