"""A schematic with one pipe added, exported by the real kicad-cli and run: `make test-kicad`."""

import math
import re
import shutil
import subprocess

import numpy as np
import pytest
from support import EXAMPLES, GRAVITY

from analog2spice import kicad, load, simulate
from analog2spice.solving.simulation import configured
from analog2spice.spice.names import identifier
from analog2spice.views.kicad.schematic import Sheet
from analog2spice.views.kicad.symbols import NICKNAME, library_symbols

pytestmark = [pytest.mark.kicad, pytest.mark.skipif(not shutil.which("kicad-cli"), reason="needs kicad-cli")]
ADDED = {"length": 900, "diameter": 0.05, "darcy": 0.02}
# The library has every part of these, so they come back as systems.
WHOLE = (
    "draining-tank", "loop", "pipe-loss", "pumped-line", "pumping-plant", "surge-tank", "surge-tank-741",
    "three-trunks", "two-loops", "two-reservoirs", "valve-closure",
)  # fmt: skip


def with_a_pipe(text, name, nets):
    """The sheet with the library's pipe in its corner, joined to two nets by labels."""
    symbol, sheet = library_symbols()["pipe"], Sheet(f"{name}, changed")
    sheet.root = re.search(r'\(uuid "([^"]+)"', text)[1]
    sheet.name = name
    sheet.place(symbol, "X99", "added", " ".join(f"{key}={value}" for key, value in ADDED.items()), (200, 20))
    for pin, net in zip(("inlet", "outlet"), nets, strict=True):
        sheet.label(net, (200 + symbol.pins[pin][0], 20 + symbol.pins[pin][1]))
    items = re.sub(r'(?<=\(uuid ")\w{4}', "ffff", "\n".join(sheet.items))
    if f'(symbol "{NICKNAME}:pipe"' not in text:
        text = text.replace("(lib_symbols", f"(lib_symbols\n{symbol.text(f'{NICKNAME}:')}", 1)
    return text.replace("(sheet_instances", f"{items}\n(sheet_instances", 1)


@pytest.mark.parametrize("name", [path.stem for path in sorted(EXAMPLES.glob("*.toml"))])
def test_an_example_with_a_pipe_added_in_kicad_comes_back(name, tmp_path):
    system = configured(load(EXAMPLES / f"{name}.toml"), "direct", None)
    link = [*system.links.values()][-1]
    kicad(system, name).save(tmp_path)
    sheet = tmp_path / f"{name}.kicad_sch"
    nets = [f"head_{identifier(node)}" for node in (link.from_, link.to)]
    sheet.write_text(with_a_pipe(sheet.read_text(encoding="utf-8"), name, nets), encoding="utf-8")
    command = [shutil.which("kicad-cli"), "sch", "export", "netlist", "--format", "spice", "-o", "out.cir"]
    home = {"HOME": str(tmp_path), "PATH": "/usr/bin:/bin"}
    subprocess.run([*command, sheet.name], cwd=tmp_path, env=home, check=True, timeout=120)

    result = simulate(tmp_path / "out.cir")
    assert any("was run as written" in warning for warning in result.warnings) == (name not in WHOLE)
    added = {"from": link.from_, "to": link.to, "rigid": True, **ADDED}
    if system.simulation.start == "rest":
        # The library's pipe starts with the steady flow between its ends.
        drop = system.nodes[link.from_].level - system.nodes[link.to].level
        added["start_flow"] = math.pi * 0.025**2 * math.sqrt(2 * GRAVITY * drop * 0.05 / (0.02 * 900))
    # The sheet keeps its step, whereas a system would choose a new one for the added pipe.
    step = re.search(r"(?m)^\.tran (\S+)", (tmp_path / "out.cir").read_text(encoding="utf-8"))
    kept = {"simulation": {"max_step": float(step[1])}} if step and not system.simulation.extended else {}
    expected = simulate(system.with_tables({"pipe": {"added": added}, **kept}))
    pairs = [(f"head:head_{identifier(node)}", f"head:{node}") for node in system.nodes]
    for found, key in [("flow:99", "flow:added"), *pairs]:
        values = (
            result[found] if result.time is None else np.interp(expected.time, result.time, result[found])
        )
        wanted = np.atleast_1d(expected[key])
        # Where a pattern steps, the library's pipe lags by its inertia, which an extended period leaves out.
        for pattern in system.pattern.values() if system.simulation.extended else ():
            values = np.where(expected.time % pattern.step == 0, wanted, values)
        # Fronts may come a step apart, so a few points may differ by more.
        gap = np.quantile(np.abs(values - wanted), 0.95)
        assert gap <= 0.01 * np.ptp(wanted) + 1e-4 * np.abs(wanted).max() + 1e-9, key
