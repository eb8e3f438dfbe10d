"""A damaged SPICE file, EPANET report or EPANET output gives a result or a clear error, and soon.

Each case is made from its seed alone. Set DAMAGED_FILES to a larger number of seeds for a wider sample.
"""

import os
import random
import re
import shutil
import struct
import time
from contextlib import suppress

import epanet
import numpy as np
import pytest
from support import EXAMPLES

from analog2spice import Analog2SpiceError, InputError, load, netlist, simulate
from analog2spice.readers.own_circuits import OwnCircuit
from analog2spice.readers.solutions.opening import open_results
from analog2spice.results.verdict.against import compare_with_source
from analog2spice.studies.checking import judge_of

SEEDS = range(int(os.environ.get("DAMAGED_FILES", "40")))
# Reading takes hundredths of a second, and a huge array could not be filled in this time.
MOST_SECONDS = 3
SLOW = pytest.mark.slow
WORDS = [
    b"",
    b"0",
    b"-1",
    b"1e999",
    b"1e-320",
    b"nan",
    b"9" * 150,
    b"9" * 400,
    b"1.2.3",
    b".",
    b"{}",
    b"()",
    b"=",
    b"''",
]
COUNTS = [0, -1, 1, 2, 2**16, 2**31 - 1, -(2**31), 0x7F800000, 0x7F7FFFFF]


def truncated(content, rng):
    return content[: rng.randrange(len(content) + 1)]


def bytes_changed(content, rng):
    changed = bytearray(content)
    for _ in range(rng.choice([1, 3, 20]) if content else 0):
        changed[rng.randrange(len(content))] = rng.choice([rng.randrange(256), *b" \n.-09(){}=+*:"])
    return bytes(changed)


def lines_moved(content, rng):
    """Dropped, doubled, swapped or cut short."""
    lines = content.split(b"\n")
    first, second = rng.randrange(len(lines)), rng.randrange(len(lines))
    line = lines[first]
    cut = b" ".join(line.split(b" ")[: rng.choice([1, 2, rng.randrange(40)])])
    if (kept := rng.choice([[], [line, line], [cut], None])) is None:
        lines[first], lines[second] = lines[second], line
    else:
        lines[first : first + 1] = kept
    return b"\n".join(lines)


def word_changed(content, rng):
    words = list(re.finditer(rng.choice([rb"[\w.]+", rb"\d[\d.]*"]), content))
    start, end = rng.choice(words).span() if words else (0, 0)
    return content[:start] + rng.choice(WORDS) + content[end:]


def count_changed(content, rng):
    """One of the 15 integers that start EPANET's output, of the 7 fields that end it, or any other."""
    at = rng.choice([rng.randrange(1, 15), rng.randrange(1, 15), -rng.randrange(2, 8), rng.randrange(1000)])
    return content[: 4 * at] + struct.pack("<i", rng.choice(COUNTS)) + content[4 * at + 4 :]


def survives(path, read, kinds=(truncated, bytes_changed, lines_moved, lines_moved, word_changed)):
    """Both outcomes must occur, or the damage or the reading tests nothing."""
    content, results = path.read_bytes(), 0
    for seed in SEEDS:
        rng, damaged = random.Random(seed), content
        for _ in range(rng.choice([1, 1, 2, 4])):
            damaged = rng.choice(kinds)(damaged, rng)
        path.write_bytes(damaged)
        started = time.process_time()
        try:
            with suppress(Analog2SpiceError):
                read(path)
                results += 1
        except Exception as error:
            error.add_note(f"with seed {seed}, in {path}")
            raise
        assert time.process_time() - started < MOST_SECONDS, seed
    assert 0 < results < len(SEEDS)


BY_HAND = """* Water hammer
.include hydraulic.lib
.param bore=0.3 shut=0.3
.func twice(x) {2*x}
Xupper top reservoir head={twice(25)}
Xmain top end elastic_pipe length=800 diameter={bore} darcy=0.02 wave_speed=1200
Xgate end out stroke valve_driven discharge_area=0.004
Xtap end draw demand_driven
Xlower out reservoir head=0
Vstroke stroke 0 PWL(0.1 1 {shut} 0)
Vdraw draw 0 PULSE(0 1m 0.1 0.05 0.05 0.1 0.4)
.control
tran 20m 0.5
.endc
.end
"""


@pytest.mark.parametrize(
    "name", ["loop", pytest.param("surge-tank", marks=SLOW), pytest.param("by hand", marks=SLOW)]
)
def test_a_netlist(tmp_path, name):
    text = BY_HAND if name == "by hand" else netlist(EXAMPLES / f"{name}.toml")
    (path := tmp_path / "damaged.cir").write_text(text, encoding="utf-8")
    survives(path, lambda path: simulate(path, time_limit=5).to_dict())


@pytest.mark.parametrize(
    "line",
    ["(2 min)", "R1 end 0 " + "1" * 100_000, "X1 " + "a," * 50_000 + " nothing"],
    ids=["a bracket first", "a long number", "a long word"],
)
def test_a_line_of_an_odd_shape(tmp_path, line):
    (path := tmp_path / "damaged.cir").write_text(BY_HAND.replace("\n", f"\n{line}\n", 1))
    started = time.process_time()
    with pytest.raises(InputError, match="line 2: "):
        simulate(path)
    assert time.process_time() - started < MOST_SECONDS


def test_the_file_of_a_subcircuit(tmp_path):
    for name in ("student-pi.toml", "student-pi.lib"):
        shutil.copy(EXAMPLES / name, tmp_path)

    def read(path):
        """It is not run: ngspice can take seconds to give up on a loop that has lost its amplifier."""
        circuit = OwnCircuit("governor", load(path.with_suffix(".toml")).subcircuit["governor"], "own")
        circuit.check_limits(stop=600)
        circuit.wrapped("file", ["level", "speed"])
        circuit.capacitors("Xfile", ["level", "speed"])

    survives(tmp_path / "student-pi.lib", read)


def by_epanet(folder, hours=0):
    """The network, its report and its output."""
    paths = [folder / f"net.{ending}" for ending in ("inp", "rpt", "out")]
    more = f"[REPORT]\nNODES ALL\nLINKS ALL\nPAGESIZE 20\n[TIMES]\nDURATION {hours}\n"
    paths[0].write_text((EXAMPLES / "village.inp").read_text().replace("[END]", "") + more)
    project = epanet.EN_createproject()[1]
    assert epanet.EN_open(project, *map(str, paths))[0] == 0
    for step in ("solveH", "saveH", "report", "close", "deleteproject"):
        assert getattr(epanet, f"EN_{step}")(project)[0] < 100
    return paths


@pytest.mark.parametrize("hours", [0, pytest.param(2, marks=SLOW)])
@pytest.mark.parametrize("suffix", [".rpt", ".out"])
def test_epanets_results(tmp_path, suffix, hours):
    paths = by_epanet(tmp_path, hours)
    judge = judge_of(simulate(load(paths[0], {"simulation.extended": hours > 0})))

    def compare(path):
        try:
            str(compare_with_source(judge, open_results(path), {}))
        except InputError as error:
            assert path.name in str(error)
            raise

    binary = [(truncated, bytes_changed, lines_moved, count_changed, count_changed)] * (suffix == ".out")
    survives(paths[0].with_suffix(suffix), compare, *binary)


def test_a_run_of_digits_in_a_report_is_not_cut_in_every_possible_way(tmp_path):
    _, report, _ = by_epanet(tmp_path)
    report.write_text(re.sub(r"(?m)^(  north +).*", rf"\g<1>{'9' * 170}", report.read_text()))
    with pytest.raises(InputError, match=r"net.rpt, line \d+: its numbers run together"):
        open_results(report)


@pytest.mark.parametrize("place", [2, 3, 4, 5, -3], ids=["nodes", "tanks", "links", "pumps", "periods"])
def test_a_count_that_is_one_too_small_does_not_shift_the_results(tmp_path, place):
    *_, output = by_epanet(tmp_path, hours=2)
    words = np.fromfile(output, "<i4")
    words[place] -= 1
    words.tofile(output)
    with pytest.raises(InputError, match="damaged"):
        open_results(output)
