"""The circuits of a power-up: the whole loop, or a user's circuit alone on a test bench.

The supplies ramp up from nothing, and time then runs for days, in steps that grow with it. This is
pseudo-transient continuation. The backward Euler method damps any oscillation, but it does leave an
operating point that is statically unstable. So a loop that hunts still ends at the point it hunts about.
"""

import re
from collections.abc import Iterable, Mapping
from dataclasses import replace

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.behavioural import spell
from analog2spice.circuits.direct.build import build_direct
from analog2spice.circuits.direct.homotopy import with_helpers
from analog2spice.circuits.direct.own_circuits import within
from analog2spice.circuits.direct.start_values import with_start_values
from analog2spice.circuits.own_circuits import instance_of, own_parts
from analog2spice.circuits.power_up import cards
from analog2spice.circuits.power_up.cards import ELAPSED, POWER
from analog2spice.spice.circuit import Analysis, Device, Part
from analog2spice.spice.syntax import number, pairs
from analog2spice.system.laws.expressions import Expr, variable
from analog2spice.system.model import Model
from analog2spice.system.signals import state_key
from analog2spice.system.system import System

# The seconds of a run, and of one that follows if that has not settled. ngspice's shortest step is a fixed
# share of its longest, so one run cannot span both.
DAYS, YEARS = 1e5, 1e9
# ngspice shortens its step at each corner of a source, so these keep it a small share of the time gone.
_CORNERS_PER_DECADE, _DECADES = 5, 11
# The error control is switched off by chgtol, since ngspice overrules trtol where there is a POLY or a TABLE.
_OPTIONS: dict[str, str | float] = {
    "method": "gear", "maxord": 1, "chgtol": 1e30, "minbreak": 1e-9, "itl4": 100, "gminsteps": 0,
}  # fmt: skip
# A tank is emptied through a link that passes this many times the typical flow at the typical head.
_DRAIN = 100


def loop_circuit(system: System) -> Analog:
    """The direct circuit with neither waves nor inertia. A tank that has no level fills from empty."""
    circuit = _powering(system, holds=not system.is_steady)
    for part in own_parts(circuit):
        _close_the_loop(part, circuit.model)
    conductance = number(_DRAIN / circuit.context.impedance / circuit.parameters["per_ampere"])
    for count, (name, tank) in enumerate(system.tank.items()):
        if tank.level is None and (level := circuit.probes.get(state_key(tank.kind, name, "level"))):
            drain = f"I = v({POWER}) > 0 ? 0 : {conductance}*v({level.vector})"
            circuit.devices.append(Device(f"B{POWER}_drain_{count}", (level.vector, "0"), drain))
    return circuit


def bench_circuit(system: System, name: str) -> Analog:
    """One subcircuit alone, with nothing on its pins."""
    circuit = _powering(system, holds=False)
    part = next(part for part in own_parts(circuit) if part.element == name)
    alone = Part(part.name, part.kind, name, {}, [instance_of(part)], text=part.text)
    return replace(circuit, parts=[alone], nodesets={}, probes={}, guards=[])


def with_pins_at(bench: Analog, volts: Iterable[float]) -> Analog:
    """The test bench with its first pins held at these voltages."""
    part = bench.parts[0]
    pins = zip(instance_of(part).nodes, volts, strict=False)
    sources = [Device(f"V{pin}", (pin, "0"), cards.ramp_to(number(value))) for pin, value in pins]
    return replace(bench, parts=[replace(part, devices=[*part.devices, *sources])])


def resumed(circuit: Analog, state: Mapping[str, float], elapsed: float, stop: float) -> Analog:
    """The circuit set to go on from the state that it had after `elapsed` seconds, in short steps again."""
    circuit, corners = with_start_values(circuit, state), _corners(stop)
    return replace(
        circuit,
        devices=[corners if each.name == corners.name else each for each in circuit.devices],
        parameters=circuit.parameters | {ELAPSED: elapsed},
        nodesets={net: volts for net, volts in state.items() if "#" not in net and net != "time"},
        analysis=replace(circuit.analysis, card=f"{_transient(stop)} uic"),
    )


def _transient(stop: float) -> str:
    return f".tran {1e-10 * stop:g} {stop:g} 0 {stop / 100:g}"


def _corners(stop: float) -> Device:
    times = stop * np.logspace(-_DECADES, 0, _CORNERS_PER_DECADE * _DECADES + 1)
    return Device(f"V{POWER}_corners", (f"{POWER}_corners", "0"), f"PWL({pairs((t, 0) for t in times)})")


def _powering(system: System, holds: bool) -> Analog:
    rigid = {"pipe": {name: {"rigid": True} for name in system.pipe}}
    circuit = build_direct(Model(system.changed(rigid | {"simulation": {"column_separation": False}})))
    # Its other devices only set the steps and watch the results.
    circuit.devices = [device for device in circuit.devices if device.name[0] == "X"]
    circuit = with_helpers(circuit)
    for part in circuit.parts:
        part.devices, part.sources = [*map(cards.stopped, part.devices)], [*map(cards.stopped, part.sources)]
        part.functions = {name: cards.at_time_zero(text) for name, text in part.functions.items()}
        part.text = [line for card in part.text for line in cards.switched_on(card, holds)]
    # The clock by which the parts know that time runs.
    circuit.preamble = [re.sub(r"PWL\(0 (\S+) .*", r"DC \1", line) for line in circuit.preamble]
    circuit.devices += [Device(f"V{POWER}", (POWER, "0"), cards.ramp_to("1")), _corners(DAYS)]
    circuit.global_nets.append(POWER)
    circuit.parameters[ELAPSED] = 0.0
    circuit.analysis = Analysis(circuit.analysis.options | _OPTIONS, card=_transient(DAYS))
    return circuit


def _close_the_loop(part: Part, model: Model) -> None:
    """As the supplies rise, so do the inputs, and each key passes from its own value to its pin."""

    def voltage(expr: Expr) -> str | None:
        return f"v({expr.name})" if expr.is_variable else None

    table, devices = model.system.subcircuit[part.element], {device.name: device for device in part.devices}
    for count in range(1, len(table.inputs) + 1):
        devices[f"Binput_{count}"].value = f"V = v({POWER})*v(signal_{count})"
    for count, (key, _) in enumerate(table.pins(part.element, model.given), start=1):
        if follower := devices.get(f"Bkey_{count}"):
            own, pin = key.own.at(0), within(variable(f"drive_{count}"), *key.natural_range())
            value = own + variable(POWER) * (pin - own)
            follower.value = f"I = {spell(value - variable(f'key_{count}'), voltage)}"
