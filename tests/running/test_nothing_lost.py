"""Inputs, earlier results and output streams, under every command."""

import os
import shutil
import subprocess
import sys

import pytest
from support import EXAMPLES

from analog2spice.results.output.files import write_results
from analog2spice.spice.engine import run_netlist

LOOP = EXAMPLES / "loop.toml"


@pytest.fixture
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


@pytest.mark.parametrize(
    "arguments",
    [
        ("netlist", "my.toml", "-o", "my.toml"),
        ("netlist", "my.toml", "-o", "link.cir"),
        ("netlist", "my.toml", "-o", "hard.cir"),
        ("netlist", "upper.toml", "-o", "../{folder}/my.toml"),
        ("report", "upper.toml", "-o", "my.toml"),
        ("mask", "system.svg", "--pipe", "p1", "-o", "system.svg"),
        ("draw", "system.svg", "-o", "."),
    ],
    ids=" ".join,
)
def test_no_command_overwrites_a_file_that_it_read(cli, here, arguments):
    for name in ("my.toml", "system.svg"):
        shutil.copy(LOOP, name)
    (here / "upper.toml").write_text('base = "my.toml"')
    os.symlink("my.toml", "link.cir")
    os.link("my.toml", "hard.cir")
    before = contents(here)
    ending = cli(*(argument.format(folder=here.name) for argument in arguments))
    assert (ending.status, "this command read" in ending.err, contents(here)) == (2, True, before)


def test_what_one_command_read_the_next_may_write(cli, here):
    shutil.copy(LOOP, "my.txt")
    assert [cli("netlist", system, "-o", "my.txt").status for system in ("my.txt", LOOP)] == [2, 0]


def test_a_netlist_does_not_take_the_place_of_another_system_file(cli, here):
    shutil.copy(LOOP, "other.toml")
    before = contents(here)
    assert (cli("netlist", LOOP, "-o", "other.toml").status, contents(here)) == (2, before)


def test_a_run_removes_the_results_of_the_one_before_and_nothing_else(cli, here):
    cli("run", EXAMPLES / "draining-tank.toml", "-o", ".")
    (here / "extremes.csv").write_text("changed by hand")
    (here / "map.png").write_text("not ours")
    cli("run", LOOP, "-o", ".")
    left = {name for name in contents(here) if not name.startswith(".")}
    assert left == {"circuit.cir", "results.png", "nodes.csv", "links.csv", "extremes.csv", "map.png"}


@pytest.mark.parametrize("listing", ['{"../kept": 0}', "[1]", "7", "{", '{"a": []}'])
def test_a_damaged_list_of_earlier_files_removes_nothing(tmp_path, listing):
    (tmp_path / "out").mkdir()
    for name, text in (("kept", ""), ("out/a", ""), ("out/.run-files", listing)):
        (tmp_path / name).write_text(text)
    assert write_results(tmp_path / "out", "run", {"b": "new"}) == [tmp_path / "out" / "b"]
    assert (tmp_path / "kept").exists() and (tmp_path / "out" / "a").exists()


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
@pytest.mark.parametrize("arguments", [("new",), ("--help",), ("netlist", LOOP)], ids=lambda given: given[0])
@pytest.mark.parametrize("cause", ["No space left", "closed the pipe"])
def test_a_full_disk_or_a_closed_pipe_gives_a_message(cli, monkeypatch, arguments, cause):
    reading, writing = os.pipe()
    os.close(reading)
    with open(writing, "w") as pipe, open("/dev/full", "w") as full, monkeypatch.context() as patched:
        patched.setattr(sys, "stdout", pipe if "pipe" in cause else full)
        ending = cli(*arguments)
    assert (ending.status, cause in ending.err, ending.err.count("\n")) == (2, True, 1)


@pytest.mark.skipif(sys.platform != "linux", reason="needs /dev/full")
def test_python_adds_no_complaint_of_its_own_when_it_ends():
    with open("/dev/full", "w") as full:
        command = [sys.executable, "-m", "analog2spice", "--version"]
        done = subprocess.run(command, stdout=full, stderr=subprocess.PIPE, text=True)
    assert (done.returncode, done.stderr.count("\n")) == (2, 1)


def test_no_colour_codes_reach_a_pipe(cli, monkeypatch):
    monkeypatch.setenv("FORCE_COLOR", "1")
    monkeypatch.setenv("TERM", "xterm")
    ending = cli("run", LOOP)
    assert "p1" in ending.out and "\x1b" not in ending.out + ending.err


def test_a_users_spiceinit_changes_no_result(program, batch, here):
    (here / ".spiceinit").write_text("option rshunt=1\n")
    divider = "divider\nV1 a 0 6\nR1 a b 1\nR2 b 0 2\n.op\n.end\n"
    assert "2.400000e+00" in batch(divider).out
    assert run_netlist(divider)["b"] == pytest.approx([4])
    environment = os.environ | {"HOME": str(here), "SPICE_USERINIT_DIR": str(here)}
    assert program("run", LOOP, "--json", env=environment).json["head"]["a"] == pytest.approx(
        97.367, abs=1e-3
    )
