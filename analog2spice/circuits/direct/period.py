"""What only an extended period needs: generators of patterns, latches, and a flag for a breakdown."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.writer import PartWriter
from analog2spice.spice.circuit import Device, Probe
from analog2spice.spice.syntax import number, pairs
from analog2spice.system.analysis import PERIOD_SWITCHING_TIME
from analog2spice.system.elements.pattern import Pattern
from analog2spice.system.laws.expressions import variable
from analog2spice.system.laws.law import State
from analog2spice.system.laws.logic import Master
from analog2spice.system.period.timers import most_switches

# Only a demand that is forced through shut links takes a head this many typical heads below zero.
ABSURD = 100
# The net whose voltage counts the seconds for which that has been so, or for which a latch has chattered.
BREAKDOWN = "breakdown"
_LATCH = "latch.lib"
# Outputs that are fewer seconds apart bound the step instead.
_WORTH_A_STOP = 600.0
# A pattern's own source needs no ramp that a solver can follow, so it steps within half a switching time.
_PATTERN_RISE = PERIOD_SWITCHING_TIME / 2


def write_pattern(writer: PartWriter, pattern: Pattern) -> None:
    """A PWL source would make ngspice stop at both ends of each step, and start again from tiny steps."""
    step, period = pattern.step, pattern.step * len(pattern.factors)
    edge, factors = min(_PATTERN_RISE, step / 2), (*pattern.factors, pattern.factors[0])
    points = [(0.0, factors[0])]
    for count, factor in enumerate(factors[1:], start=1):
        if factor != points[-1][1] or count == len(pattern.factors):
            points += [(count * step - edge, points[-1][1]), (count * step, factor)]
    time = f"(time + {number(pattern.start)})" if pattern.start else "time"
    along = f"{time} - {number(period)}*floor({time}/{number(period)})"
    note = "the factor at each time along one round of the pattern"
    writer.add("Bpattern", ("pattern", "0"), f"V = (pwl({along}, {pairs(points, ', ')}))", note)
    note = "its corners make ngspice stop where each step begins"
    writer.add("Vclock", ("clock", "0"), _clock(-pattern.start - edge, step), note)
    writer.meter({"pattern": variable("pattern")})


def write_latches(writer: PartWriter, states: Sequence[State]) -> list[State]:
    """Write each flip-flop as one latch, whose moment ngspice finds in far fewer steps. Return the rest."""
    circuit, written = writer.circuit, set()
    for master in (state for state in states if isinstance(state, Master)):
        name = master.latch.name
        for pin, margin in (("set", master.latch.set), ("reset", master.latch.reset)):
            writer.add(f"B{name}_{pin}", (f"{name}_{pin}", "0"), f"V = {writer.spell(margin)}")
        pins = name, "0", f"{name}_set", f"{name}_reset", master.name
        # The flag goes up a little after the results would show chatter.
        most = most_switches(circuit.system.period, circuit.context) + 2
        writer.add(
            f"X{name}",
            pins,
            "latch",
            switching_time=circuit.context.switching_time,
            most=most,
            window=circuit.model.chatter_window(writer.part.element),
        )
        written |= {master.name, name}
    if written and _LATCH not in circuit.libraries:
        circuit.libraries.append(_LATCH)
    # A latch also finds the moment at which the filter of its condition trips.
    rest = (state for state in states if state.name not in written)
    return [replace(state, threshold=None) if written and state.stiff else state for state in rest]


def _clock(first: float, step: float) -> str:
    """A source with a corner at every step, at each of which ngspice must stop."""
    side = number(step)
    return f"PULSE(0 1 {number(first % step)} {side} {side} {side} {number(4 * step)})"


def add_output_clock(circuit: Analog) -> None:
    """Its corners fall where the steps of patterns begin, so that most of them cost nothing."""
    if (interval := circuit.system.simulation.output_interval) >= _WORTH_A_STOP:
        note = "Its corners make ngspice stop just before each output time"
        circuit.devices.append(
            Device("Vreport", ("report", "0"), _clock(-_PATTERN_RISE, interval), note=note)
        )


def add_breakdown_flag(circuit: Analog, nets: Mapping[str, str]) -> None:
    """A zone can be cut off only behind a link that can shut."""
    model, absurd = circuit.model, number(ABSURD * circuit.context.typical_head)
    shutting = (
        link for name, link in model.system.links.items() if model.links[name].balance or link.kind == "valve"
    )
    ends = dict.fromkeys(end for link in shutting for end in link.ends if model.nodes[end].head is None)
    strained = " + ".join(f"(abs(v({nets[end]})) > {absurd})" for end in ends) or "0"
    note = "No part of the analog: this flag counts the seconds of a cut-off demand or of chatter"
    circuit.devices += [
        Device(f"B{BREAKDOWN}", ("0", BREAKDOWN), f"I = ({strained}) > 0 ? 1 : 0", note=note),
        Device(f"C{BREAKDOWN}", (BREAKDOWN, "0"), 1.0),
        Device(f"R{BREAKDOWN}", (BREAKDOWN, "0"), 1e3),
    ]
    circuit.probes[BREAKDOWN] = Probe(BREAKDOWN)
