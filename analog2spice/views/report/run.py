"""A finished run, as the sections of the report ask about it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.lines import Lines
from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.patch import Patch, Unit
from analog2spice.circuits.tube.stage import Stage, TubeCircuit
from analog2spice.results.reading.traces import read_traces
from analog2spice.results.result import Result
from analog2spice.spice.circuit import Probe
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.system import System
from analog2spice.views.schematics import lettering


@dataclass(frozen=True)
class Run:
    result: Result

    @property
    def system(self) -> System:
        return self.result.system

    @property
    def circuit(self) -> Analog:
        assert self.result._circuit is not None
        return self.result._circuit

    @property
    def patch(self) -> Patch | None:
        return self.circuit.patch if isinstance(self.circuit, Computer) else None

    @property
    def stages(self) -> list[Stage]:
        return self.circuit.stages if isinstance(self.circuit, TubeCircuit) else []

    @cached_property
    def start(self) -> dict[str, float]:
        """Every probe at time zero."""
        return read_traces(self.circuit, self.result._vectors).start()

    @cached_property
    def lines(self) -> Lines:
        return Lines(self.circuit.model)

    def amount(self, value: float, quantity: str, digits: int = 5) -> str:
        """A value in SI, in its display unit."""
        unit, size = self.system.display_unit(quantity)
        return lettering.amount(figure(value / size, digits), unit)

    def scales(self, unit: Unit) -> list[str]:
        return [
            f"{volts} = {self.amount(si, unit.quantity)}" for volts, si in lettering.unit_scales(unit).items()
        ]

    def probe(self, signal: str) -> Probe | None:
        """None for a constant, and for what is worked out from other signals, as a pressure is."""
        probe = self.circuit.probes.get(signal)
        return probe if probe and probe.vector else None

    def reading(self, signal: str) -> Array:
        """What a meter in the circuit shows for a signal that has a probe, at the output times."""
        probe = self.circuit.probes[signal]
        values = np.atleast_1d((self.result[signal] - probe.offset) / probe.scale)
        return np.asarray(np.sign(values) * np.abs(values) ** (1 / probe.exponent))


def figure(value: float, digits: int = 5) -> str:
    text = f"{value:.0f}" if 10**digits <= abs(value) < 1e9 else f"{value + 0.0:.{digits}g}"
    return text.replace("-", "−")
