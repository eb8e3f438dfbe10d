"""The frequency response of the direct circuit, by ngspice's AC analysis about the state at time zero."""

import math
from dataclasses import asdict, dataclass, replace
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.build import build_direct
from analog2spice.circuits.direct.homotopy import with_helpers
from analog2spice.errors import InputError, SimulationError
from analog2spice.readers.sources import SystemOrPath, as_system
from analog2spice.results import presenter
from analog2spice.results.checks.balance import check_balance
from analog2spice.solving.ngspice import run_circuit
from analog2spice.solving.pipe_ranges import with_starting_flows
from analog2spice.solving.policy import run_direct
from analog2spice.solving.simulation import configured
from analog2spice.spice.circuit import Analysis, Device
from analog2spice.spice.supervision import Progress, supervised
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.model import Model
from analog2spice.system.network.elastic import ElasticPipes
from analog2spice.system.signals import parse
from analog2spice.system.system import System
from analog2spice.wording import no_such

# Neighbouring frequencies are then 0.23 % apart, and `_resonances` interpolates between them.
_POINTS_PER_DECADE = 1000
_LOWEST, _HIGHEST = 1e-9, 1e6
# From a day-long swing of a reservoir to far above anything that a rigid column describes.
_SEARCHED = (1e-5, 100.0)
# Enough for five quarter-wave resonances of the longest pipe.
_WAVES_IN_PIPE = 2.5
# Friction is lumped this often in the shortest wavelength. The cap bounds the size of the circuit.
_SECTIONS_PER_WAVE, _MOST_SECTIONS = 16, 200
# A peak must stand 2 % above the valleys beside it, so that a ripple is not listed.
_PROMINENCE = 0.02


@dataclass(frozen=True)
class Resonance:
    """In Hz and s. `height` is in m per m³/s, and None for a peak too sharp to measure."""

    frequency: float
    period: float
    height: float | None


@dataclass(frozen=True, eq=False, repr=False)
class Response:
    """`impedance` is the complex head at `node` per m³/s pushed in at `source`; `frequency` is in Hz."""

    system: System
    node: str
    source: str
    frequency: Array
    impedance: NDArray[np.complex128]
    resonances: list[Resonance]
    netlist: str
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<Response at {self.node!r}: {len(self.resonances)} resonances>"

    def to_dict(self) -> dict[str, Any]:
        """The object that ``response --json`` prints."""
        return {
            "node": self.node,
            "source": self.source,
            "resonances": [asdict(resonance) for resonance in self.resonances],
            "frequency": self.frequency.tolist(),
            "magnitude": np.abs(self.impedance).tolist(),
            "phase": np.angle(self.impedance, deg=True).tolist(),
            "warnings": self.warnings,
        }

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the netlist, the tables and the Bode plot, and return their paths."""
        return presenter.views().save(self, Path(folder))


def response(
    system: SystemOrPath,
    node: str,
    *,
    source: str | None = None,
    low: float | None = None,
    high: float | None = None,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Response:
    """The head at `node` for a small flow that swings in and out at `source`, or else at `node` itself.

    `low` and `high` are in Hz; without them the range is chosen to show the resonances.
    """
    system = as_system(system)
    if system.analysis.takes_long_steps:
        raise InputError(
            "over an extended period water has no inertia, and so no resonance; set simulation.extended=false"
        )
    source = node if source is None else source
    for name in (node, source):
        if name not in system.nodes:
            raise InputError(no_such("node", name, system.nodes))
        if name in system.reservoir:
            raise InputError(f"{name!r} is a reservoir, whose head no flow can move; name another node")
    with supervised(time_limit, progress):
        # Only a transient's laws hold inertia and storage.
        timed = system.with_values({"simulation.duration": 1.0}) if system.is_steady else system
        timed = configured(timed, "direct", "ideal")
        first, last = _range(transits := _transits(timed), low, high)
        model = with_starting_flows(Model(_with_fine_sections(timed, transits, last)), run_direct)
        start = _operating_point(plain := with_helpers(build_direct(model)))
        check_balance(plain, start)
        circuit = with_helpers(
            build_direct(model, linearise_at=start), "its valves must first find their states"
        )
        _check_bias(circuit, start)
        probe, inlet = circuit.probes[f"head:{node}"], circuit.probes[f"head:{source}"].vector
        note, amperes = "the disturbance: 1 m3/s, pushed in", 1 / circuit.parameters["per_ampere"]
        circuit.devices.append(Device("Idisturbance", ("0", inlet), f"DC 0 AC {amperes:g}", note=note))
        card = f".save v({probe.vector})\n.ac dec {_POINTS_PER_DECADE} {first:.9g} {last:.9g}"
        analysis = Analysis(circuit.analysis.options, card=card)
        circuit = replace(circuit, analysis=analysis, probes={f"head:{node}": probe}, guards=[])
        vectors = (run := run_circuit(circuit)).vectors
    frequency, impedance = vectors["frequency"].real, vectors[probe.vector].astype(np.complex128)
    resonances = _resonances(frequency, np.abs(impedance))
    shown = np.ones(len(frequency), bool)
    if resonances and low is None:
        shown &= frequency > resonances[0].frequency / 30
    if resonances and high is None and not transits:
        shown &= frequency < resonances[-1].frequency * 30
    warnings = [*system.notes, *circuit.warnings]
    if system.pipe and not transits:
        warnings.append("The pipes are rigid columns; give them a wave_speed to find water-hammer resonances")
    return Response(
        system, node, source, frequency[shown], impedance[shown], resonances, run.netlist, warnings
    )


def _operating_point(circuit: Analog) -> dict[str, float]:
    return run_circuit(replace(circuit, analysis=Analysis(circuit.analysis.options))).traces.start()


def _check_bias(circuit: Analog, start: dict[str, float]) -> None:
    """The AC analysis finds its own operating point, which must be the state that a run starts from."""
    sizes = {"head": circuit.context.typical_head, "flow": circuit.context.typical_flow}
    for key, value in _operating_point(circuit).items():
        if (size := sizes.get(parse(key).kind)) and abs(value - start[key]) > 1e-3 * size:
            raise SimulationError(
                f"the small-signal circuit settles with {key} at {value:.5g}, not at {start[key]:.5g}; "
                "the system may have more than one steady state, so check its pump curves and valves"
            )


def _transits(system: System) -> dict[str, float]:
    """The time that a wave takes through each elastic pipe."""
    pipes = ElasticPipes(system, system.context())
    return {name: pipes.travel(name) for name in pipes.stretches}


def _with_fine_sections(system: System, transits: dict[str, float], frequency: float) -> System:
    """Cut pipes finely enough for `frequency`, and set a step so short that each becomes a delay line."""
    if not transits:
        return system
    step = min(transits.values()) / (100 * _MOST_SECTIONS)
    pipes = {
        name: {"sections": min(math.ceil(_SECTIONS_PER_WAVE * frequency * transit), _MOST_SECTIONS)}
        for name, transit in transits.items()
        if not (system.pipe[name].sections or system.simulation.sections)
    }
    return system.with_tables({"pipe": pipes, "simulation": {"duration": 10 * step, "max_step": step}})


def _range(transits: dict[str, float], low: float | None, high: float | None) -> tuple[float, float]:
    usual = _WAVES_IN_PIPE / max(transits.values()) if transits else _SEARCHED[1]
    last = max(usual, 10 * (low or 0)) if high is None else high
    first = min(_SEARCHED[0], last / 100) if low is None else low
    if not (_LOWEST <= first < last <= _HIGHEST and math.log10(last / first) * _POINTS_PER_DECADE > 4):
        raise InputError(
            f"the frequencies must rise by at least 1 %, within {_LOWEST:g} to {_HIGHEST:g} Hz, "
            f"not go from {first:g} to {last:g} Hz"
        )
    return first, last


def _resonances(frequency: Array, magnitude: Array) -> list[Resonance]:
    from scipy.signal import find_peaks

    found = []
    for index in find_peaks(np.log(np.maximum(magnitude, 1e-300)), prominence=_PROMINENCE)[0]:
        # Around a resonance, 1/|Z|² is a parabola, however sharp the peak.
        before, middle, after = (magnitude[index] / magnitude[index - 1 : index + 2]) ** 2
        bend = before - 2 * middle + after
        shift = 0.5 * (before - after) / bend if bend > 0 else 0.0
        peak = float(frequency[index] * (frequency[index + 1] / frequency[index]) ** shift)
        height = float(magnitude[index] / math.sqrt(1 - 0.5 * bend * shift**2)) if bend < 2 else None
        found.append(Resonance(peak, 1 / peak, height))
    return found
