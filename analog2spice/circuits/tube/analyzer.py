"""The 1949 analyzer: one pipe between two fixed heads, with current standing for Re²."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

from analog2spice.circuits.analog import Readings, ScaleRow
from analog2spice.circuits.direct.writer import PartWriter, Wires
from analog2spice.circuits.tube.mask import MOST_CURRENT
from analog2spice.circuits.tube.ranges import Line, Range, analyzer_setting, range_for, ranges_around
from analog2spice.circuits.tube.stage import COLD, TubeCircuit, prepare, write_stage
from analog2spice.circuits.tube.tables import constants
from analog2spice.errors import InputError
from analog2spice.spice.circuit import Analysis, Part, Probe
from analog2spice.spice.names import Names
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.model import Model
from analog2spice.system.system import System

# Of the balance: twice the error of the mask's straight cuts.
_TOLERANCE = 1e-3
_OPTIONS: dict[str, str | float] = {"reltol": 1e-6, "itl1": 300}
# While cold, the supply acts as a current source: this many times the load's own resistance is in series.
_STIFFNESS = 30


@dataclass(kw_only=True)
class Analyzer(TubeCircuit):
    used: Range

    def readings(self, vectors: Mapping[str, Array]) -> Readings:
        used, [stage] = self.used, self.stages
        amperes, plate, grid = (float(values[0]) for values in stage.working(vectors))
        point: dict[str, str | float] = {
            "pipe": stage.label,
            "Re": math.sqrt(used.k1 * max(amperes, 0.0)),
            "current [mA]": 1000 * amperes,
            "IR [V]": amperes * used.resistance,
            "plate [V]": plate,
            "grid [V]": grid,
        }
        return {"Range": [constants(used)], "Tubes": [point]}


def build_analyzer(model: Model) -> Analyzer:
    system = model.system
    line, upper, lower = _single_pipe(system)
    base = system.reservoir[lower].fixed_head
    head = system.reservoir[upper].fixed_head - base
    used = range_for(line, head)
    setting = analyzer_setting(ranges_around(used), used)
    if not head:
        # No plate voltage draws no current, whatever the mask does to the grid.
        setting = replace(setting, left=setting.origin - 1e-6)

    circuit = Analyzer(
        kind="analyzer", analysis=Analysis(_OPTIONS), model=model, tolerance=_TOLERANCE, used=used
    )
    circuit.description = _description(used)
    circuit.scales = [ScaleRow("any head", "head", used.k3), ScaleRow("Re squared", "number", used.k1, "A")]
    prepare(circuit, iterations=40)
    part = Part(Names().new("pipe", line.name), "pipe", line.name, None)
    writer = PartWriter(circuit, part, {"supply": "supply", "return": "return"}, False, Wires(Names(), {}))
    supply = f"DC {writer.value('applied_volts', head / used.k3)}"
    writer.add("Vsupply", ("supply", "return"), supply, "the head across the pipe, over K3")
    writer.add("Vmeter", ("supply", "metered"), "DC 0", "the milliammeter: Re squared, over K1")
    stiff = float(f"{_STIFFNESS * (setting.plates[-1] / MOST_CURRENT + used.resistance):.1g}")
    pull = f"{writer.value('cold_resistance', stiff)}*(i(Vmeter) - {MOST_CURRENT / 2 if head else 0:g})"
    writer.add("Bcold", ("metered", "plate"), f"V = {COLD}*{pull}", "warm-up only: starts in mid-range")
    note = "R: its voltage is the outlet's velocity head and any other minor loss"
    circuit.stages.append(write_stage(writer, setting, "", line.name, note))
    # The supply floats on R, so the head across the pipe is read by a meter of its own.
    writer.add("Ehead", ("applied", "0", "supply", "return"), 1.0, "a voltmeter across the supply")

    heads = {upper: Probe(writer.voltage("applied"), used.k3, base), lower: Probe("", offset=base)}
    circuit.probes = {f"head:{name}": heads[name] for name in system.reservoir}
    per_root_ampere = line.sign * line.flow_per_reynolds * math.sqrt(used.k1)
    circuit.probes[f"flow:{line.name}"] = Probe(writer.current("Vmeter"), per_root_ampere, exponent=0.5)
    return circuit


def _single_pipe(system: System) -> tuple[Line, str, str]:
    """The pipe, and its upper and lower reservoir."""
    if len(system.pipe) == len(system.links) == 1 and len(system.reservoir) == len(system.nodes) == 2:
        [(name, pipe)] = system.pipe.items()
        forward = system.reservoir[pipe.from_].fixed_head >= system.reservoir[pipe.to].fixed_head
        if not system.is_steady:
            problem = "this system has a duration, and Re² cannot carry the water's inertia"
        elif pipe.closed or (pipe.check_valve and not forward):
            problem = f"pipe {name!r} is shut"
        elif forward:
            return Line(system, name), pipe.from_, pipe.to
        else:
            return Line(system, name, -1.0), pipe.to, pipe.from_
    else:
        problem = "currents that stand for Re² do not add up in any other system"
    raise InputError(
        f"the analyzer takes steady flow in one pipe between two reservoirs: {problem}; use --circuit tube"
    )


def _description(used: Range) -> list[str]:
    unit, size = used.line.system.display_unit("head")
    return [
        "The pipe-line analyzer of H. H. McCowen's thesis (Oklahoma A&M, 1949): a supply, a 6G6 triode for "
        "friction and a resistor for the velocity head, in series. Current stands for Re squared.",
        f"Range {used.number}: Re^2 = K1*I with K1 = {used.k1:g} per ampere, and head = K3*E with "
        f"K3 = {used.k3 / size:g} {unit} per volt. The photoformer's position picks that range's section "
        "of the mask.",
        "To see that the tube decides the answer, change mu in triode_6g6, or mask_shift on the photoformer.",
    ]
