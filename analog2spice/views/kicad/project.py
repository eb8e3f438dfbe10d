"""The files of a KiCad project that simulates as it is."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from os import PathLike
from pathlib import Path

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.build import (
    LIBRARY,
    MOST_ELASTIC_PIPES_IN_SUBCIRCUITS,
    MOST_LINKS_IN_SUBCIRCUITS,
)
from analog2spice.errors import InputError
from analog2spice.readers.sources import SystemOrPath, as_system
from analog2spice.resources import MODELS
from analog2spice.results.output.files import write_files
from analog2spice.results.output.inputs import read_own
from analog2spice.solving.simulation import simulate
from analog2spice.spice.circuit import Part
from analog2spice.spice.names import identifier
from analog2spice.spice.subcircuits import definitions, settings
from analog2spice.spice.syntax import number
from analog2spice.system.system import System
from analog2spice.views.kicad.bench.project import bench_files, bench_run
from analog2spice.views.kicad.schematic import references, schematic
from analog2spice.views.kicad.symbols import HELPERS, NICKNAME, library_symbols, symbol_library, symbol_of
from analog2spice.views.kicad.syntax import GENERATOR, analysis_cards, library_table

_FITTINGS = ("motor", "emitter", "relief_valve", "air_valve", "check_valve")
# No supply drives the ground of a simulation.
_SETTINGS = {"meta": {"version": 1}, "erc": {"rule_severities": {"power_pin_not_driven": "ignore"}}}


@dataclass(frozen=True, repr=False)
class KicadProject:
    """`files` holds the text of each file by its name. The schematic is `name`.kicad_sch.

    `warnings` are those of the bench computer's run, such as that its parts cause a large error.
    """

    name: str
    files: dict[str, str]
    warnings: tuple[str, ...] = ()

    def __repr__(self) -> str:
        return f"<KicadProject {self.name!r}: {', '.join(self.files)}>"

    def save(self, folder: str | PathLike[str]) -> list[Path]:
        """Write the files. A schematic that KiCad has saved is refused, and its settings are left alone."""
        folder = Path(folder)
        for path in (folder / name for name in self.files if name.endswith((".kicad_sch", ".kicad_sym"))):
            if path.is_file() and GENERATOR.encode() not in read_own(path):
                raise InputError(f"{path}: has been saved by KiCad, and would be lost; name another folder")
        kept = [name for name in (f"{self.name}.kicad_pro", "sym-lib-table") if (folder / name).exists()]
        return write_files(folder, {name: text for name, text in self.files.items() if name not in kept})


def kicad(
    system: SystemOrPath, name: str | None = None, *, circuit: str | None = None, parts: str | None = None
) -> KicadProject:
    """The system's direct circuit as a KiCad project. `name` is by default that of the system's file.

    With `circuit="opamp"` and `parts="bench"`, it is the bench computer, ready for a board.
    The circuit is run first, so that the schematic holds whatever it needs to converge.
    """
    name = name or (Path(system).stem if isinstance(system, str | PathLike) else "system")
    name, system = re.sub(r"[^\w .-]|^\.", "_", name), as_system(system)
    if _is_bench(system, circuit, parts):
        result = bench_run(system)
        return KicadProject(name, bench_files(result, name), tuple(result.warnings))
    return KicadProject(name, _direct_files(system, name))


def _is_bench(system: System, circuit: str | None, parts: str | None) -> bool:
    """A file's own `circuit` does not count: without being asked for another, this draws the direct one."""
    circuit = (circuit or ("direct" if parts in (None, "ideal") else "opamp")).strip().lower()
    parts = (parts or (system.simulation.parts if circuit == "opamp" else "ideal")).strip().lower()
    if (circuit, parts) not in (("direct", "ideal"), ("opamp", "bench")):
        raise InputError(
            f"there is no KiCad schematic of the circuit {circuit!r} with the parts {parts!r}; "
            "use --circuit direct, or --circuit opamp --parts bench"
        )
    return circuit == "opamp"


def _direct_files(system: System, name: str) -> dict[str, str]:
    _check_size(len(system.links), "links", MOST_LINKS_IN_SUBCIRCUITS)
    circuit = simulate(system, "direct", "ideal")._circuit
    assert circuit is not None
    _check_size(len(circuit.joints), "elastic pipes", MOST_ELASTIC_PIPES_IN_SUBCIRCUITS)
    own_library = f"{identifier(name)}_parts.lib"
    parts = [part for part in circuit.parts if part.subcircuit not in library_symbols()]
    own = {part.subcircuit: symbol_of(part, own_library, _look(part, circuit)) for part in parts}
    files = {
        f"{name}.kicad_sch": schematic(circuit, name, library_symbols() | own, list(_directives(circuit))),
        f"{name}.kicad_pro": json.dumps(_SETTINGS, indent=2) + "\n",
        "sym-lib-table": library_table(NICKNAME),
        f"{NICKNAME}.kicad_sym": symbol_library(own.values()),
    }
    files |= {
        each: (MODELS / each).read_text(encoding="utf-8") for each in (LIBRARY, HELPERS.model["Sim.Library"])
    }
    if parts:
        inner = (
            (MODELS / each).read_text(encoding="utf-8") for each in circuit.libraries if each not in files
        )
        text = "\n\n".join([f"* The parts that {LIBRARY} lacks.", *definitions(parts), *inner]) + "\n"
        # In some locales, KiCad reads nothing of a library with other letters, even in a comment.
        files[own_library] = text.encode("ascii", "backslashreplace").decode()
    return files


def _check_size(count: int, things: str, most: int) -> None:
    if count > most:
        raise InputError(
            f"a schematic holds at most {most} {things}, and this system has {count:,}; "
            "the command netlist writes a circuit of any size"
        )


def _look(part: Part, circuit: Analog) -> str:
    """A name like that of the library's nearest part."""
    element = getattr(circuit.system, part.kind, None)
    element = element.get(part.element) if isinstance(element, dict) else None
    if any(device.name.startswith("O") for device in part.devices):
        return "elastic_pipe"
    if part.kind == "tank" and element and element.one_way:
        return "feed_tank"
    extras = [key for key in _FITTINGS if getattr(element, key, None)]
    return "_".join([getattr(element, "type", None) or part.kind, *extras])


def _directives(circuit: Analog) -> Iterator[str]:
    """KiCad puts these after the libraries of the symbols, so that they overrule what all parts share."""
    renamed = references(circuit)
    if not any(part.subcircuit in library_symbols() for part in circuit.parts):
        yield f".include {LIBRARY}"
    values = {name: value for name, value in circuit.parameters.items() if name not in circuit.formulas}
    shared = (MODELS / LIBRARY).read_text(encoding="utf-8").partition("\n.subckt")[0]
    yield from settings(values, {k: v for k, v in circuit.formulas.items() if f".param {k}=" not in shared})
    for net, value in circuit.nodesets.items():
        part, _, inner = net.partition(".")
        yield f".nodeset v({f'{renamed[part[1:]]}.{inner}' if inner else f'/{net}'})={number(value)}"
    yield from analysis_cards(circuit.analysis)
