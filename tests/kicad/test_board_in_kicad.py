"""The bench computer's schematic in the real kicad-cli, beside KiCad's own libraries: `make test-kicad`."""

import json
import re
import shutil
import subprocess
from functools import cache
from itertools import combinations
from pathlib import Path

import numpy as np
import pytest
from board_sheet import (
    SYSTEMS,
    every,
    example,
    listed_nets,
    one,
    parsed,
    pins_of,
    table,
    without_output_headers,
)

from analog2spice.views.kicad.bench import packages, symbols

SHARED = Path("/usr/share/kicad")
pytestmark = [
    pytest.mark.kicad,
    pytest.mark.skipif(
        not (shutil.which("kicad-cli") and (SHARED / "symbols").is_dir()), reason="needs KiCad"
    ),
]
BOARDS = ("surge-tank", "pumping-plant", "level-control", "loop", "draining-tank", *SYSTEMS)


@pytest.fixture
def kicad_cli(tmp_path):
    """With the tables of standard libraries that KiCad offers on its first start."""
    home = {"HOME": str(tmp_path), "PATH": "/usr/bin:/bin"}

    def run(*arguments):
        command = [shutil.which("kicad-cli"), *arguments]
        done = subprocess.run(command, cwd=tmp_path, env=home, capture_output=True, text=True, timeout=120)
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    settings = tmp_path / ".config" / "kicad" / f"{run('version').partition('.')[0]}.0"
    settings.mkdir(parents=True, exist_ok=True)
    for name in ("sym-lib-table", "fp-lib-table"):
        shutil.copy(SHARED / "template" / name, settings)
    return run


def saved(name, folder):
    result, project = example(name)
    project.save(folder)
    return result, project, f"{name}.kicad_sch"


def exported_run(kicad_cli, folder, sheet, nets):
    kicad_cli("sch", "export", "netlist", "--format", "spice", "-o", "out.cir", sheet)
    vectors = " ".join(f"v({net})" for net in nets)
    run = f".control\nsave {vectors}\nrun\nset wr_singlescale\nwrdata volts.txt {vectors}\nquit\n.endc\n.end"
    (folder / "run.cir").write_text(re.sub(r"(?m)^\.end$", run, (folder / "out.cir").read_text()))
    (folder / ".spiceinit").write_text("set ngbehavior=ltpsa\n")
    done = subprocess.run(
        ["ngspice", "-b", "run.cir"], cwd=folder, capture_output=True, text=True, timeout=300
    )
    assert (folder / "volts.txt").exists(), done.stderr
    time, *volts = np.loadtxt(folder / "volts.txt").T
    return time, dict(zip(nets, volts, strict=True))


def errors(result, time, volts):
    """Each signal's largest difference from `run` over its swing, or in a steady state over its volts."""
    circuit, found = result._circuit, {}
    assert time[-1] == pytest.approx(circuit.analysis.stop)
    for key, probe in circuit.probes.items():
        if probe.vector in volts and key.startswith(("head:", "flow:", "speed:")):
            values = probe.offset + probe.scale * volts[probe.vector]
            if result.system.is_steady:
                found[key] = abs((values[-1] - result[key]) / (result[key] - probe.offset))
            else:
                values = np.interp(result.time * circuit.analysis.time_scale, time, values)
                found[key] = np.abs(values - result[key]).max() / np.ptp(result[key])
    return found


@pytest.mark.parametrize("name", BOARDS)
def test_the_spice_export_matches_run(name, kicad_cli, tmp_path):
    result, project, sheet = saved(name, tmp_path)
    nets = sorted({row["read at"] for row in table(project, "signals")[1:]})
    found = errors(result, *exported_run(kicad_cli, tmp_path, sheet, nets))
    assert max(found.values()) < 0.005, found


def test_a_setting_changed_on_the_sheet_reaches_the_simulation(kicad_cli, tmp_path):
    result, project, sheet = saved("surge-tank", tmp_path)
    setting = table(project, "potentiometers")[0]["share of travel"]
    text = project.files[sheet].replace(f'"Setting" "{setting}"', '"Setting" "0.8"', 1)
    (tmp_path / sheet).write_text(text, encoding="utf-8")
    assert errors(result, *exported_run(kicad_cli, tmp_path, sheet, ["level_shaft"]))["head:shaft"] > 0.02


@pytest.mark.parametrize("name", BOARDS)
def test_it_passes_the_rules_check_and_joins_what_the_wiring_list_does(name, kicad_cli, tmp_path):
    _, project, sheet = saved(name, tmp_path)
    kicad_cli("sch", "erc", "--format", "json", "-o", "erc.json", sheet)
    [checked] = json.loads((tmp_path / "erc.json").read_text())["sheets"]
    assert [(each["description"], each["items"]) for each in checked["violations"]] == []
    kicad_cli("sch", "export", "netlist", "-o", "out.net", sheet)
    nets = every(one(parsed((tmp_path / "out.net").read_text()), "nets"), "net")
    pins = [{f"{one(node, 'ref')[0]}.{one(node, 'pin')[0]}" for node in every(net, "node")} for net in nets]
    assert without_output_headers(pins) == listed_nets(project)


@pytest.mark.parametrize("name", BOARDS)
def test_no_text_touches_other_text_a_wire_or_a_frame(name, kicad_cli, tmp_path):
    """The extents are those of the strokes with which KiCad draws the letters."""
    _, project, sheet = saved(name, tmp_path)
    kicad_cli("sch", "export", "svg", "--exclude-drawing-sheet", sheet)
    drawn, texts = (tmp_path / f"{name}.svg").read_text(), set()
    for text, strokes in re.findall(r'(?s)<g class="stroked-text"><desc>(.*?)</desc>(.*?)</g>', drawn):
        if len(points := np.array(re.findall(r"[ML] ?([\d.]+)[ ,]([\d.]+)", strokes), float)):
            texts.add((text, *points.min(axis=0), *points.max(axis=0)))
    assert len(texts) > 50
    form = parsed(project.files[sheet])
    lines = [[float(v) for end in one(wire, "pts") for v in end[1:]] for wire in every(form, "wire")]
    for frame in every(form, "rectangle"):
        x0, y0, x1, y1 = map(float, one(frame, "start") + one(frame, "end"))
        lines += [(x0, y0, x1, y0), (x0, y1, x1, y1), (x0, y0, x0, y1), (x1, y0, x1, y1)]

    def touch(a, b):
        return a[0] <= b[2] and b[0] <= a[2] and a[1] <= b[3] and b[1] <= a[3]

    assert [(a, b) for a, b in combinations(texts, 2) if touch(a[1:], b[1:])] == []
    assert [text for text in texts if any(touch(text[1:], line) for line in lines)] == []


@cache
def standard_library(name):
    return {
        each[1]: each
        for each in every(parsed((SHARED / "symbols" / f"{name}.kicad_sym").read_text()), "symbol")
    }


def pads(footprint):
    library, name = footprint.split(":")
    form = parsed((SHARED / "footprints" / f"{library}.pretty" / f"{name}.kicad_mod").read_text())
    return {pad[1] for pad in every(form, "pad")}


def test_symbols_and_footprints_are_those_of_kicads_libraries():
    ours = [each for each in vars(symbols).values() if isinstance(each, symbols.Symbol)]
    for symbol in (*ours, *symbols.RAILS.values(), *map(symbols.header, range(3, 21))):
        pins = pins_of(parsed(symbol.text(symbol.name)))
        if symbol.footprint:
            assert set(pins) <= pads(symbol.footprint), symbol.name
        if symbol is symbols.AD633:
            continue
        library = standard_library(symbol.library_name.partition(":")[0])
        theirs = library[symbol.name]
        while parent := one(theirs, "extends"):
            theirs = library[parent[0]]
        expected = pins_of(theirs)
        if symbol.letters.startswith("#"):
            # Such a pin has no length, so its direction means nothing.
            pins, expected = ({number: pin[1:4] for number, pin in each.items()} for each in (pins, expected))
        assert pins == expected, symbol.name
        names = {
            one(p, "name")[0]: one(p, "number")[0] for u in every(theirs, "symbol") for p in every(u, "pin")
        }
        assert all(names[name] == number for name, number in symbol.aliases.items() if name in "AK")
    assert all(pads(f"Capacitor_THT:{box}") == {"1", "2"} for box in packages._FILM_BOXES.values())
