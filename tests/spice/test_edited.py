"""`run EDITED.cir`: a netlist that a person has changed, back in heads and flows."""

import math
import re

import numpy as np
import pytest
from support import EXAMPLES, GRAVITY

from analog2spice import InputError, System, load, netlist, simulate
from analog2spice.circuits.direct import build


@pytest.fixture
def edited(tmp_path):
    def write(text, *changes):
        for old, new in changes:
            assert old in text
            text = text.replace(old, new, 1)
        (folder := tmp_path / "work").mkdir(exist_ok=True)
        (folder / "edited.cir").write_text(text, encoding="utf-8")
        return folder / "edited.cir"

    return write


@pytest.fixture(scope="module")
def loop():
    return netlist(EXAMPLES / "loop.toml")


def assert_same(again, result):
    assert again.status == result.status
    assert list(again.signals) == list(result.signals)
    for key, values in result.signals.items():
        assert again[key] == pytest.approx(values, rel=1e-5, abs=1e-7), key


@pytest.mark.parametrize("circuit", ["direct", "opamp", "tube"])
@pytest.mark.parametrize("name", ["loop", "pumping-plant"])
def test_an_unchanged_netlist_gives_the_systems_result(edited, name, circuit):
    system = load(EXAMPLES / f"{name}.toml", {} if name == "loop" else {"simulation.duration": 7})
    result = simulate(system, circuit)
    assert_same(again := simulate(edited(result.netlist)), result)
    if circuit == "direct":
        assert again.warnings == result.warnings
    else:
        [warning] = again.warnings
        assert f"run as written, since no system is the same circuit (it is the {circuit}" in warning


@pytest.mark.parametrize("most_links", [150, 0])
def test_so_does_a_network_with_odd_names_and_valves_in_either_form(edited, monkeypatch, most_links):
    monkeypatch.setattr(build, "MOST_LINKS_IN_SUBCIRCUITS", most_links)
    names = ["Süd", "süd", "*", 'a"\n.end\\', "dead end"]
    pipe = {"length": 300, "diameter": 0.2, "hazen_williams": 110}
    system = System(
        reservoir={names[0]: {"head": 60}},
        junction={name: {"demand": 0.01 * (name != "dead end"), "elevation": 3} for name in names[1:]},
        pipe={
            "P": {"from": names[0], "to": names[1], **pipe},
            "p": {"from": names[2], "to": names[3], **pipe},
            "shut": {"from": names[3], "to": names[1], "check_valve": True, **pipe},
            "stub": {"from": names[3], "to": names[4], "closed": True, **pipe},
        },
        valve={"v": {"from": names[1], "to": names[2], "type": "prv", "diameter": 0.2, "setting": 20}},
    )
    result = simulate(system)
    again = simulate(edited(result.netlist))
    assert (again.status["v"], again.status["shut"], again.undefined_heads) == (
        "active",
        "closed",
        ["dead end"],
    )
    assert again.status == result.status
    assert again.head == pytest.approx(result.head)


def test_doubling_a_tanks_capacitor_gives_the_period_of_theory(cli, edited):
    text = netlist(load(EXAMPLES / "surge-tank.toml", {"pipe.tunnel.darcy": 0}), "direct")
    path = edited(text, ("Clevel level 0 {surface", "Clevel level 0 {2*surface"))
    ending = cli("run", path, "--json")
    time, head = (np.array(values) for values in (ending.json["time"], ending.json["head"]["shaft"]))
    crossings = time[1:][np.diff(np.sign(head - 100.001)) != 0]
    period = 2 * math.pi * math.sqrt(1000 * 2 * 7.5**2 / (GRAVITY * 2.5**2))
    assert crossings[2] - crossings[0] == pytest.approx(period, abs=0.6)


@pytest.mark.slow
def test_the_usual_summary_and_files(cli, edited, tmp_path):
    ending = cli("run", edited(netlist(EXAMPLES / "village.inp")), "-o", tmp_path / "out")
    usual = cli("run", EXAMPLES / "village.inp").out.splitlines()
    assert [row.split()[:3] for row in ending.out.splitlines()[: len(usual)]] == [
        row.split()[:3] for row in usual
    ]
    assert {"nodes.csv", "links.csv", "results.png"} <= {file.name for file in (tmp_path / "out").iterdir()}


def test_sizes_wiring_and_scale_are_read_from_the_lines_as_they_stand(edited, loop):
    system = load(EXAMPLES / "loop.toml")
    pipe = system.pipe["p2"]
    line = re.search(r"^Xpipe_p2 .*", loop, re.MULTILINE)[0]
    turned = re.sub(r"diameter=\S+", "diameter=150m", re.sub(r" (\S+) (\S+)", r" \2 \1", line, count=1))
    path = edited(loop, (line, turned), (re.search(r"per_ampere=\S+", loop)[0], "per_ampere=2m"))
    changes = {"pipe.p2.diameter": 0.15, "pipe.p2.from": pipe.to, "pipe.p2.to": pipe.from_}
    assert_same(simulate(path), simulate(system.with_values(changes)))


def test_a_file_saved_on_windows_that_includes_the_library_and_a_neighbour(edited, loop):
    body = re.sub(r"^\.param per_ampere.*?(?=^\* ---- The system)", "", loop, flags=re.MULTILINE | re.DOTALL)
    path = edited(body, ("* ---- The system", '.INCLUDE hydraulic.lib\n.lib "my parts/taps.lib" wide'))
    path.write_bytes(b"\xef\xbb\xbf" + path.read_bytes().replace(b"\n", b"\r\n"))
    (path.parent / "my parts").mkdir()
    (path.parent / "my parts" / "taps.lib").write_text(
        ".lib narrow\nI1 head_a 0 1m\n.endl\n.lib wide\nI1 head_a 0 $ in A\n* 20 L/s\n+ 20m ; more\n.endl\n"
    )
    more = simulate(path)["outflow:a"] - simulate(EXAMPLES / "loop.toml")["outflow:a"]
    assert more == pytest.approx(0.02, rel=1e-5)


@pytest.mark.parametrize(
    "lines",
    [
        ".control\nshell touch {planted}\n.endc",
        "  .CONTROL\npre_shell touch {planted}\n  .EndC",
        "*# shell touch {planted}",
        "*#shell touch {planted}",
        ".meas op x find v(head_a)\n.print op v(head_a) > {planted}",
    ],
)
def test_no_command_in_the_file_is_run(edited, loop, tmp_path, lines):
    planted = tmp_path / "planted"
    added = lines.replace("{planted}", str(planted))
    path = edited(loop, ("* ---- The system", added), ("\nrun\n", f"\nshell touch {planted}\nrun\n"))
    assert simulate(path)["head:a"] == pytest.approx(97.367, abs=1e-3)
    assert not planted.exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        (".include ../outside.lib", "outside the folder"),
        (".inc {outside}", "outside the folder"),
        (".lib link.lib", "outside the folder"),
        (".include edited.cir", "include itself"),
        (".include nothing.lib", "there is no file"),
        (".includes ../outside.lib", "not allowed"),
        ("Afile %v(x) reader", "XSPICE"),
        ('.model reader filesource(file="../outside.lib")', "type 'filesource'"),
        ("Vfile x 0 PWL file=../outside.lib", "may not read a file"),
        (".options measoutfile=planted", "numerical options"),
        (".control\nrun", None),
        (".ac dec 10 1 100", None),
        ("Xmore head_a demand demand=1 elevatoin=2", "no parameter 'elevatoin'"),
        ("Xmore head_a head_b pipe_hazen_williams length=5 diameter=1", "needs hazen_williams="),
        ("Xmore head_a 0 valve discharge_area=1", "add the line .include hydraulic.lib"),
        ("Xmore head_a demand demand=0,5", "write demand=0.5"),
        ("Xmore head_a 0 pipe_hazen_williams length=-5 diameter=1 hazen_williams=99", "cannot be negative"),
        ("Imore head_a 0 PWL(0 0 5 1 4 2)", "times in order"),
        ("Rleak head_a 0", "two nets and a value"),
        (".param limit=2", "is a function of ngspice"),
        (".step param d 1 2 1", "analog2spice sweep"),
        ("Xmore head_a tank_of_mine", "there is no .subckt"),
        ("Rleak head_a 0 {unknown}", r"Undefined parameter \[unknown\]"),
        ("Bleak head_a 0 I = nothing(v(head_a))", "no such function"),
    ],
)
def test_a_line_that_may_not_or_cannot_run_is_named(edited, loop, tmp_path, line, words):
    (outside := tmp_path / "outside.lib").write_text("Rleak head_a 0 1\n")
    number = loop[: loop.index("* ---- The system")].count("\n") + 1
    path = edited(loop, ("* ---- The system", line.replace("{outside}", str(outside))))
    (path.parent / "link.lib").symlink_to(outside)
    with pytest.raises(InputError, match=rf"edited.cir, line {number}: .*{words}" if words else r"\.op"):
        simulate(path)


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (lambda text: text.replace('"signals"', '"sings"'), "legend of scales cannot be read"),
        (lambda text: text.replace('"typical":', '"typical"'), "legend of scales cannot be read"),
        (lambda text: "* divider\nV1 a 0 1\nR1 a 0 1\n.op\n", "carries no scales"),
        (lambda text: "", "has no analysis"),
    ],
)
def test_missing_scales_and_nets_are_bad_input(cli, edited, loop, change, words):
    ending = cli("run", edited(change(loop)))
    assert (ending.status, ending.out) == (2, "")
    assert re.search(words, ending.err)


def test_a_computer_whose_net_or_legend_is_gone_is_bad_input(edited):
    text = netlist(EXAMPLES / "loop.toml", "opamp")
    with pytest.raises(InputError, match=r"has no v\(head_a\), from which the legend reads head:a"):
        simulate(edited(re.sub(r"\bhead_a\b(?!\))", "renamed", text)))
    with pytest.raises(InputError, match="carries no scales"):
        simulate(edited(text.partition("* ---- Legend")[0]))


def test_what_needs_a_system_says_which_line_prevents_one(cli, edited, loop):
    for arguments in (["check"], ["run", "--set", "a=1"], ["run", "--circuit", "opamp"]):
        ending = cli(*arguments, edited(loop, ("* ---- The run", "Rleak head_a 0 1k")))
        assert ending.status == 2
        assert re.search(r"is a netlist .*line \d+: Rleak is no part", " ".join(ending.err.split()))


def test_an_overloaded_amplifier_is_refused(cli, edited):
    text = netlist(load(EXAMPLES / "surge-tank.toml", {"simulation.duration": 60}))
    source = re.search(r"^Vhead_lake head_lake 0 DC (\S+)", text, re.MULTILINE)
    ending = cli("run", edited(text, (source[0], "Vhead_lake head_lake 0 DC 300")))
    assert ending.status == 3
    assert "the net head_lake leaves" in ending.err


def test_a_part_of_the_library_that_is_added_between_two_nodes_is_shown(edited, loop):
    added = ".include hydraulic.lib\nXbypass head_source head_b valve discharge_area=0.002\n* ---- The run"
    result = simulate(edited(loop, ("* ---- The run", added)))
    drop = result["head:source"] - result["head:b"]
    assert result["flow:bypass"] == pytest.approx(0.002 * math.sqrt(2 * GRAVITY * drop), rel=1e-4)
    assert result["outflow:b"] == pytest.approx(150 / 3600, rel=1e-5)
    assert not result.warnings


def test_a_transient_may_stand_beside_the_operating_point_and_options_for_printing(edited, loop):
    result = simulate(edited(loop, ("\n.op\n", "\n.op\n.tran 1 10\n.options savecurrents numdgt = 8\n")))
    assert result["head:a"] == pytest.approx(np.full(1001, 97.367), abs=1e-3)


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("length=1000", "length=1000m", "reads 1000m as 1;"),
        ("diameter=0.301", "diameter=12in", "reads 12in as 12;"),
        ("Xpipe_p2 head_b head_c", "Xpipe_p2 head_b haed_c", "nothing else is wired to the net haed_c"),
    ],
)
def test_a_slip_that_ngspice_passes_over_earns_a_warning(edited, loop, old, new, words):
    number = loop[: loop.index(old)].count("\n") + 1
    assert re.search(f"line {number}: .*{words}", simulate(edited(loop, (old, new))).warnings[0])


def test_a_net_that_is_only_saved_is_not_loose(edited):
    text = netlist(load(EXAMPLES / "town-day.toml", {"simulation.duration": "3 h"}))
    assert len(simulate(edited(text)).warnings) == 1
