"""Models as their makers write them: PSpice's and LTspice's dialects, and an op-amp for the bench."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
from support import EXAMPLES, share_of_swing

from analog2spice import InputError, SimulationError, System, load, netlist, simulate
from analog2spice.dialect import needs_mode
from analog2spice.resources import MODELS
from analog2spice.spice import engine

MAKERS = Path(__file__).with_name("makers")
GOVERNED = MAKERS / "pspice-amplifier.toml"
PIPE = {"from": "top", "to": "middle", "length": 100, "diameter": 0.2, "resistance": 1000}


def with_link(**keys):
    """A link that holds `middle` at the voltage on the net o, which the lines under test set."""
    return {
        "reservoir": {"top": {"head": 50}, "low": {"head": 0}},
        "junction": {"middle": {}},
        "pipe": {"main": PIPE},
        "subcircuit": {"own": {"name": "own", "from": "middle", "to": "low", **keys}},
    }


def around(lines):
    return f".subckt own p q c=1\nEhold p q o 0 1\nVa a 0 2\nRload o 0 1k\n{lines}\n.ends\n"


def volts(lines, **keys):
    return simulate(System(**with_link(text=around(lines), **keys)))["head:middle"]


# The values are those that PSpice's and LTspice's definitions give, with 2 V on a and 1k on o.
@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("E1 o 0 VALUE={LIMIT(5*V(a), -3, 3)}", 3),
        ("E1 o 0 VALUE = { IF (V(a) > 1 & V(a) < 3, 7, 8) }", 7),
        ("E1 o 0 VALUE={5 + PWRS(-V(a), 2) + STP(V(a))}", 2),
        ("E1 o 0 VALUE={TABLE(V(a), 0,0, 1,5) + TABLE(-V(a), 0,1, 1,5)}", 6),
        ("B1 o 0 V=table(V(a), 0,0, {4*c},6)", 3),
        ("E1 o 0 VALUE={TEMP}", 27),
        ("S1 a o a 0 s\n.MODEL s VSWITCH(RON=3k, ROFF=1e9, VON=1, VOFF=0)", 0.5),
        ("Vs s 0 0\nIs 0 s 1\nW1 a o Vs w\n.MODEL w ISWITCH(RON=3k ROFF=1e9 ION=1m IOFF=0)", 0.5),
        ("Ib b 0 10u\nQ1 o b a lateral\n.MODEL lateral LPNP(BF=50)", 0.5),
        ("Ib 0 b 10u\nQ1 a b o n2\n.MODEL n1 NPN(BF=9)\n.MODEL n2 AKO:n1 NPN(BF=49)", 0.5),
        ("R1 a $N_0001 1k TC=0,0\nR2 $N_0001 o 2k", 0.5),
        ("X1 feed\nR1 $G_RAIL o 1k\n.ends\n.subckt feed\nV1 $G_RAIL 0 6", 3),
        ("D1 a o d\n.model d D(Ron=1k Roff=1G Vfwd=1 mfg=Nobody type=silicon)", 0.5),
        ("R§1 a o 1k5 noiseless\n\x1a", 0.8),
        (".PARAM x=1, y=3\nV1 o 0 {x + y}", 4),
    ],
)
def test_a_dialect_means_what_its_simulator_makes_of_it(lines, expected):
    assert volts(lines) == pytest.approx(expected, rel=1e-3)


def test_a_parameter_may_have_a_micro_sign():
    assert volts("V1 o 0 {c*1e6}", parameters={"c": "4.7µF"}) == pytest.approx(4.7)


def test_a_file_from_windows_is_read_as_it_is(tmp_path):
    text = "* © Nobody, 25 °C\n" + around("I1 0 o 500µ\nD1 0 o d\n.model d D(mfg=Nobody)") + "\x1a\n"
    (file := tmp_path / "own.lib").write_bytes(text.replace("\n", "\r\n").encode("cp1252"))
    assert simulate(System(**with_link(file=str(file))))["head:middle"] == pytest.approx(0.5)


@pytest.mark.parametrize("circuit", ["direct", pytest.param("opamp", marks=pytest.mark.slow)])
def test_a_pspice_amplifier_holds_the_basin_at_its_setpoint(circuit):
    result = simulate(GOVERNED, circuit)
    assert result["head:basin"][0] == pytest.approx(5, abs=1e-3)
    assert result.warnings == []


def test_the_netlist_says_how_to_run_it_and_stops_without_the_mode(tmp_path, batch):
    text = netlist(GOVERNED)
    plain = batch(text)
    assert plain.status != 0
    assert "head:basin" not in plain.out
    command = re.search(r"`(ngspice .*?) FILE`", text)[1].split()
    done = subprocess.run([*command, "batch.cir"], cwd=tmp_path, capture_output=True, text=True, timeout=60)
    assert float(re.search(r"head:basin \[m\] start (\S+)", done.stdout)[1]) == pytest.approx(5, abs=1e-3)
    assert simulate(tmp_path / "batch.cir")["head:basin"][0] == pytest.approx(5, abs=1e-3)


def test_the_mode_is_only_for_a_run_that_needs_it():
    """Plain ngspice keeps the sign in pwr(), and PSpice does not."""
    plain = "B1 o 0 V = 10 + pwr(-v(a), 2)"
    assert volts(plain) == pytest.approx(6)
    assert volts(f"{plain} + limit(0, -1, 1)") == pytest.approx(14)
    assert volts(plain) == pytest.approx(6)
    assert volts(f"{plain}\n.ends\n.subckt unused x\nB1 x 0 V = limit(1, 2, 3)") == pytest.approx(6)
    assert volts(f".func limit(x) {{x}}\n.param temp=0\n{plain} + limit({{temp}})") == pytest.approx(6)
    assert not any(needs_mode(library.read_text()) for library in MODELS.glob("*.lib"))


def test_a_netlist_may_be_in_a_dialect(tmp_path):
    """A leak that is limited to 10 L/s leaves 50 - 1000·0.01² m at the pipe's end."""
    (file := tmp_path / "leak.cir").write_text(
        "* leak\n.include hydraulic.lib\nXa a reservoir head=50\n"
        "X1 a j pipe_resistance length=100 diameter=0.2 resistance=1000\n"
        "Vm j $N_0001 0\nG1 $N_0001 0 VALUE={LIMIT(V(j), 0, 10m)}\n.op\n.end\n"
    )
    assert simulate(file)["head:j"] == pytest.approx(49.9, abs=1e-3)


def test_one_files_dialect_does_not_change_the_sign_in_another():
    tables = with_link(text=around("B1 o 0 V = 10 + pwr(-v(a), 2)"))
    tables["subcircuit"]["other"] = tables["subcircuit"]["own"] | {
        "from": "top",
        "text": ".subckt own p q\nG1 p q VALUE={LIMIT(V(p,q), 0, 1m)}\n.ends",
    }
    with pytest.raises(InputError, match=r"line 5: .*pwr\(\) loses its sign"):
        simulate(System(**tables))


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (".model mm,numd d", "type 'numd'"),
        (".model mm=numd d", "type 'numd'"),
        (".model mm(d numd)", "type 'numd'"),
        (".model mm ako:other numd", "type 'numd'"),
        (".model mm,d", "NAME TYPE"),
        (".model mm ako:other", "NAME TYPE"),
        (".model {mm} d", "name cannot hold"),
        (".include ../other.lib", "no file can be included"),
        ("V1 x 0 PWL FILE=other.txt", "may not read a file"),
        ("A1 a 0 0 0 0 0 o 0 OTA g=1m", "XSPICE"),
        ("U1 INV $G_DPWR $G_DGND a x D0_GATE IO_STD", "digital devices"),
        ("R1 a $rawfile 1k", "character '\\$'"),
        (".param vt=26m", "rename this parameter"),
        (".model twice RES(R=2)", "multiply it yourself"),
        ("B2 x 0 V=limit(1, 2)", "three arguments"),
    ],
)
def test_what_the_mode_may_not_or_cannot_run_is_refused(line, words):
    with pytest.raises(InputError, match=f"line 5: .*{words}"):
        volts(f"{line}\nE1 o 0 VALUE={{LIMIT(V(a), 0, 1)}}")


def test_no_command_runs_in_the_mode(tmp_path):
    command = f"echo ran > {tmp_path / 'ran'}"
    assert volts(f"*# {command}\n.control\n{command}\n.endc\nE1 o 0 VALUE={{LIMIT(V(a), 0, 1)}}") == 1
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    "content",
    [
        b"**$ENCRYPTED_LIB\n**$INTERFACE\n.SUBCKT own p q\n$CDNENCSTART\neee8c5c7\n$CDNENCFINISH\n.ENDS\n",
        b".SUBCKT own p q\n$CDNENCSTART_ADV2\neee8c5c7\n$CDNENCFINISH_ADV2\n.ENDS\n",
        b"* LTspice Encrypted File\n*\n* Begin:\n 5A 0F C3 11\n* End 1 2\n",
        b"\r\n<Binary File>\r\n\r\n\x1a" + bytes(range(128, 256)),
    ],
)
def test_an_encrypted_model_is_refused(tmp_path, content):
    (file := tmp_path / "own.lib").write_bytes(content)
    with pytest.raises(InputError, match=r"own.lib, line \d: this model is encrypted"):
        simulate(System(**with_link(file=str(file))))


def test_a_models_log_file_lands_in_a_folder_that_is_removed(tmp_path):
    """BSIM3 writes b3v33check.log where it doubts a parameter."""
    lines = "M1 a a o o m w=10u l=1u\n.model m nmos(level=8 version=3.3.0 nch=1e14)"
    script = f"""
import glob, tempfile
from analog2spice import System, simulate
simulate(System(**{with_link(text=around(lines))!r}))
assert glob.glob(tempfile.gettempdir() + "/*/*.log")
"""
    (scratch := tmp_path / "scratch").mkdir()
    environment = os.environ | {"TMPDIR": str(scratch)}
    subprocess.run([sys.executable, "-c", script], cwd=tmp_path, env=environment, check=True, timeout=60)
    assert not [*scratch.glob("analog2spice-*/*.log"), *tmp_path.glob("*.log")]
    assert not list(Path(engine.__file__).parent.glob("*.log"))


def on_bench(**op_amp):
    return simulate(load(EXAMPLES / "surge-tank-741.toml", {"simulation.op_amp": op_amp} if op_amp else {}))


def test_the_741_of_the_example_has_the_figures_in_its_heading():
    def run(lines):
        model = (EXAMPLES / "741.lib").read_text()
        return engine.run_netlist(f"741\n{model}\nVp p 0 15\nVn n 0 -15\nX1 i o p n o OA741\n{lines}\n.end\n")

    rest = run("Vi i 0 0\n.op")
    assert abs(rest["o"][0]) == pytest.approx(1e-3, rel=0.1)
    assert -rest["vi#branch"][0] == pytest.approx(80e-9, rel=0.1)
    assert run("Vi i 0 PWL(0 0 1n 10)\n.tran 0.1u 10u")["o"][-1] == pytest.approx(5, rel=0.1)
    assert abs(run("Vi i 0 AC 1\n.ac lin 1 100k 100k")["o"][0].imag) == pytest.approx(0.1, rel=0.1)


def test_a_users_op_amp_stands_in_every_amplifier():
    ideal = simulate(EXAMPLES / "surge-tank.toml", "direct")["head:shaft"]
    quiet = {"file": str(MAKERS / "behavioural.lib"), "name": "quiet"}
    results = [on_bench(**quiet), on_bench(), on_bench(**quiet, parameters={"vos": "20m"})]
    errors = [share_of_swing(result["head:shaft"], ideal) for result in results]
    assert errors[0] < 0.005
    assert 2 * errors[0] < min(errors[1:]) <= max(errors) < 0.02
    assert not re.search(r"(?m)^X.* tl07[12]\b", results[1].netlist)


@pytest.mark.slow
def test_an_amplifier_that_slews_at_a_step_has_not_saturated():
    quiet = {"file": str(MAKERS / "behavioural.lib"), "name": "quiet"}
    plant = load(EXAMPLES / "pumping-plant.toml", {"simulation.op_amp": quiet})
    assert simulate(plant, "opamp", "bench").warnings == []


def test_an_op_amp_that_cannot_serve_is_named():
    with pytest.raises(InputError, match="has 3 pins"):
        on_bench(text=".subckt amp p m o\nE1 o 0 p m 1e5\n.ends", name="amp")
    with pytest.raises(SimulationError, match=r"saturates.*simulation\.op_amp"):
        on_bench(text=".subckt amp p m h l o\nE1 o 0 TABLE {V(p,m)} = (0,0) (1e-4,13)\n.ends", name="amp")
    swapped = (EXAMPLES / "741.lib").read_text().replace("2   3  4  5", "2 5 3 4")
    with pytest.raises(SimulationError, match=r"pins of simulation\.op_amp"):
        on_bench(text=swapped, name="oa741")
    unused = simulate(EXAMPLES / "surge-tank-741.toml", parts="ideal")
    assert any("only in the bench computer" in warning for warning in unused.warnings)
