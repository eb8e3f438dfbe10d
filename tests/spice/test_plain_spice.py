"""One netlist, the same numbers: in each mode of the ngspice program, with uic, and in a raw file."""

import os
import re
import subprocess

import numpy as np
import pytest
from spicelib import RawRead
from support import EXAMPLES, ROOT

from analog2spice import Analog2SpiceError, load, netlist, simulate

NEWEST = ROOT / "out" / "ngspice" / "usr" / "bin" / "ngspice"
KICAD_MODE = ("-D", "ngbehavior=ltpsa")

# These would take many minutes, so only a share of each is run.
SHORTENED = {
    **{
        (name, "tube"): 0.08
        for name in ("valve-closure", "rising-main", "rising-main-protected", "water-hammer")
    },
    **{("village-burst", circuit): 0.02 for circuit in ("opamp", "tube")},
}


def printed(text, folder, *options, program="ngspice"):
    """Each signal's numbers as the netlist prints them."""
    (folder / "plain.cir").write_text(text, encoding="utf-8")
    # Another version must load its own code models, which a POLY source needs, and not the installed one's.
    own_models = NEWEST.parents[1].rglob("spice2poly.cm")
    (folder / "spinit").write_text("".join(f"codemodel {path}\n" for path in own_models))
    scripts = {} if program == "ngspice" else {"SPICE_SCRIPTS": str(folder)}
    command = [program, "-b", *options, "plain.cir"]
    done = subprocess.run(command, cwd=folder, env=os.environ | scripts, capture_output=True, timeout=600)
    rows = re.findall(r"^(\w+:\S+) \[\S*\](.*)$", done.stdout.decode(errors="replace"), re.MULTILINE)
    assert done.returncode == 0 and rows, done.stderr[-500:]
    return {key: np.array(re.findall(r" (-?\d\S*)", numbers), float) for key, numbers in rows}


def assert_alike(found, wanted, share):
    assert found.keys() == wanted.keys()
    for key, values in wanted.items():
        size = max(np.abs(other).max() for name, other in wanted.items() if name[:4] == key[:4])
        assert found[key] == pytest.approx(values, abs=share * size), key


def example(name, duration=None):
    return load(EXAMPLES / f"{name}.toml", {"simulation.duration": duration} if duration else None)


@pytest.mark.parametrize("circuit", ["direct", "opamp", "tube"])
def test_kicads_mode_keeps_the_sign_of_a_loss(tmp_path, circuit):
    text = netlist(example("loop"), circuit)
    found = printed(text, tmp_path, *KICAD_MODE)
    assert found["head:a"] == pytest.approx(97.367, abs=2e-3)
    assert_alike(found, printed(text, tmp_path), 1e-5)


@pytest.mark.parametrize("circuit", ["direct", "opamp"])
@pytest.mark.parametrize(
    ("name", "duration"),
    [("surge-tank", 80), ("pumping-plant", 8), pytest.param("valve-closure", 0.7, marks=pytest.mark.slow)],
)
def test_uic_starts_from_the_same_state(tmp_path, name, duration, circuit):
    text = netlist(example(name, duration), circuit)
    with_uic, count = re.subn(r"^\.tran .*", r"\g<0> uic", text, flags=re.MULTILINE)
    assert count == 1
    assert_alike(printed(with_uic, tmp_path), printed(text, tmp_path), 1e-4)


def test_spicelib_reads_the_raw_file(tmp_path):
    result = simulate(example("surge-tank", 80), "direct")
    printed(result.netlist, tmp_path, "-r", "out.raw")
    raw = RawRead(tmp_path / "out.raw", dialect="ngspice")
    heads = np.interp(result.time, raw.get_wave("time"), raw.get_wave("v(head_shaft)"))
    assert heads == pytest.approx(result["head:shaft"], abs=1e-3)


def test_convergence_helpers_come_only_where_they_are_needed_after_the_system_and_with_their_reason():
    for name in ("loop", "pumping-plant"):
        assert not re.search("homotopy|newton_aids", netlist(example(name), "direct"))
    valve = {"from": "top", "to": "tap", "type": "prv", "diameter": 0.2, "setting": 20}
    regulated = example("loop").with_tables(
        {"reservoir": {"top": {"head": 50}}, "junction": {"tap": {"demand": 0.01}}, "valve": {"v": valve}}
    )
    text = netlist(regulated)
    assert (
        text.index("\nXvalve_v ")
        < text.index("has convergence helpers, as some of its parts choose")
        < text.index("homotopy")
    )


def test_an_op_amp_netlist_has_its_own_parts_first():
    text = netlist(example("surge-tank", 80))
    assert text.index(".subckt tank_shaft") < text.index("\nXtank_shaft ") < text.index(".subckt opamp")


@pytest.mark.ngspice
@pytest.mark.parametrize("circuit", ["direct", "opamp", "tube"])
@pytest.mark.parametrize(
    "path", sorted([*EXAMPLES.glob("*.toml"), *EXAMPLES.glob("*.inp")]), ids=lambda p: p.name
)
def test_every_example_gives_the_same_numbers_in_each_mode_and_version(tmp_path, path, circuit):
    share = SHORTENED.get((path.stem, circuit))
    try:
        system = load(path)
        text = netlist(
            system.with_values({"simulation.duration": share * system.simulation.duration})
            if share
            else system,
            circuit,
        )
    except Analog2SpiceError as refusal:
        pytest.skip(f"this circuit refuses the example: {refusal}")
    wanted = printed(text, tmp_path)
    assert_alike(printed(text, tmp_path, *KICAD_MODE), wanted, 1e-3)
    assert_alike(printed(text, tmp_path, program=NEWEST), wanted, 1e-3)
