"""A circuit that stands for a hydraulic system. Netlists, results and schematics are all made from it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from itertools import islice

from analog2spice.circuits.legend import legend_lines
from analog2spice.spice.circuit import Circuit
from analog2spice.spice.names import identifier
from analog2spice.spice.netlist import Printed, render
from analog2spice.spice.syntax import access, number
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.laws.law import Context
from analog2spice.system.model import Model
from analog2spice.system.signals import by_kind, parsed
from analog2spice.system.system import System

# ngspice takes a millisecond for each value that it prints from a large circuit.
_MOST_PRINTED, _MOST_RECORDED = 40, 1000
_PRINTED_KINDS = ("head", "flow", "speed", "air_volume")
# Tables by title. Each row maps column headings, with their units, to text or a number.
Readings = dict[str, list[dict[str, str | float]]]


@dataclass(frozen=True, slots=True)
class ScaleRow:
    """One line of the scale table: `per_unit` of `quantity`, in SI, for each volt or ampere."""

    signal: str
    quantity: str
    per_unit: float
    electrical: str = "V"
    # The largest share of the machine's range that the signal is expected to use.
    use: float | None = None
    # What zero stands for, in a signal that is measured from its operating level.
    zero: float = 0.0


@dataclass(kw_only=True)
class Analog(Circuit):
    """Probes are keyed by signal ("head:NAME"), or by `state_key` and `outlet_key` for inner values."""

    kind: str
    model: Model
    scales: list[ScaleRow] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    # How far a steady state may be out of balance, as a share of the typical head and flow.
    tolerance: float = 1e-5
    # For each elastic pipe, the distance and elevation of its joints.
    joints: dict[str, list[tuple[float, float]]] = field(default_factory=dict)
    # A flat netlist has no subcircuits, and holds each link's flow on a node, at so many m³/s to the volt.
    flow_per_volt: float | None = None

    @property
    def is_flat(self) -> bool:
        return self.flow_per_volt is not None

    @property
    def system(self) -> System:
        return self.model.system

    @property
    def context(self) -> Context:
        return self.model.context

    @property
    def real_step(self) -> float:
        """The longest time step, in the system's own seconds."""
        return self.analysis.max_step / self.analysis.time_scale

    def readings(self, vectors: Mapping[str, Array]) -> Readings:
        """Tables about the circuit itself in a run, such as each tube's operating point."""
        return {}

    def netlist(self, with_legend: bool = True) -> str:
        """ngspice has no use for the legend, which in a large network takes longest to write."""
        system, scales = self.system, [self._scale_line(row) for row in self.scales]
        abridged = not system.simulation.record and max(len(system.nodes), len(system.links)) > _MOST_PRINTED
        legend = legend_lines(self, self.model) if with_legend else []
        return render(self, system.title or "A hydraulic system", scales, self._printed(), abridged, legend)

    def _scale_line(self, row: ScaleRow) -> str:
        unit, size = self.system.display_unit(row.quantity)
        use = "" if row.use is None else f"  peak {100 * row.use:3.0f} % of range"
        use += f"; 0 {row.electrical} = {row.zero / size:.6g} {unit}" if row.zero else ""
        return f"{row.signal:<28} 1 {row.electrical} = {f'{row.per_unit / size:.6g} {unit}':<18}{use}"

    def _printed(self) -> list[Printed]:
        """What ``ngspice -b`` prints. Control lines can run commands, so they hold only made-up names."""
        kinds = by_kind(self.probes)
        chosen = self.system.simulation.record or [
            key for kind in _PRINTED_KINDS for key in islice(kinds.get(kind, ()), _MOST_PRINTED)
        ]
        printed: dict[tuple[str, str], list[str]] = {}
        for signal in parsed(chosen[:_MOST_RECORDED]):
            kind, name = signal.kind, signal.element
            if (probe := self.probes.get(signal)) and probe.vector:
                unit, size = self.system.display_unit(signal.quantity)
                formula = access(probe.vector).replace(f"_{identifier(name)}", "_{$name}", 1)
                formula += "" if probe.exponent == 1 else f"^{probe.exponent:g}"
                formula += f" * {number(probe.scale / size)}"
                formula += f" + {number(probe.offset / size)}" if probe.offset else ""
                label = f"{kind}:$name [{re.sub(r'[^A-Za-z0-9/]', '_', unit)}]"
                printed.setdefault((label, formula), []).append(identifier(name))
        return [Printed(*alike, names) for alike, names in printed.items()]
