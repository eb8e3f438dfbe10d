"""The command `doctor`."""

import sys

from analog2spice.cli import terminal
from analog2spice.errors import SimulationError
from analog2spice.version import __version__


def doctor() -> None:
    """Show what is installed, and what to do about anything missing."""
    import shutil
    from importlib import metadata

    from analog2spice.spice.engine import installed

    def version_of(package: str, otherwise: str) -> str:
        try:
            return metadata.version(package)
        except metadata.PackageNotFoundError:
            return otherwise

    rows = [("part", "found"), ("analog2spice", __version__), ("Python", sys.version.split()[0])]
    rows += [(name, version_of(name, f"missing: pip install {name}")) for name in ("PySpice", "epanet-plus")]
    rows.append(("Dask", version_of("distributed", "not installed; optional, for sweeps on a cluster")))
    rows.append(("ngspice program", shutil.which("ngspice") or "not installed; optional, for ngspice -b"))
    try:
        library, version = installed()
        rows.append(("libngspice", f"{version or 'unknown version'} ({library})"))
        rows.append(("trial run", _trial_run()))
    finally:
        terminal.print_table(rows)


def _trial_run() -> str:
    from analog2spice.solving.simulation import simulate
    from analog2spice.system.system import System

    pipe = {"from": "upper", "to": "lower", "length": 100, "diameter": 0.3, "resistance": 100}
    tables = {"reservoir": {"upper": {"head": 4}, "lower": {"head": 0}}, "pipe": {"line": pipe}}
    flow = simulate(System.model_validate(tables), time_limit=30)["flow:line"]
    if abs(flow - 0.2) > 1e-5:
        raise SimulationError(f"a pipe that must carry 0.2 m3/s carried {flow:g}; reinstall libngspice")
    return f"right: a pipe carried {flow:.4f} m3/s, as its formula says"
