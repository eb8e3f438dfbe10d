"""A netlist of hydraulic.lib as a system file. The reference is ngspice on the user's own lines."""

import math
import re
from pathlib import Path

import numpy as np
import pytest
from support import EXAMPLES, GRAVITY

from analog2spice import InputError, System, check, load, netlist, simulate
from analog2spice.circuits.direct.library import library_parts

BY_HAND = Path(__file__).with_name("by-hand.cir")
AS_WRITTEN = "was run as written"
# A divider that touches nothing makes the netlist run as it is written.
SPARE = "Vspare spare 0 1\nRspare spare 0 1k"
DRAIN = """Xupper top reservoir head=50
Xmain top end pipe length=800 diameter=0.3 darcy=0.02
Xgate end out valve discharge_area=0.004
Xlower out reservoir head=0"""
HAMMER = """Xupper top reservoir head=50
Xmain top end elastic_pipe length=800 diameter=0.3 darcy=0.02 wave_speed=1200
Xgate end out stroke valve_driven discharge_area=0.004
Xlower out reservoir head=0
Vstroke stroke 0 PWL(0.1 1 0.3 0)"""


@pytest.fixture
def written(tmp_path):
    def write(*lines, name="mine.cir"):
        (tmp_path / name).write_text("\n".join(["* mine", ".include hydraulic.lib", *lines, ".end\n"]))
        return tmp_path / name

    return write


def drained(head=50.0, area=0.004, gravity=GRAVITY):
    """The flow of DRAIN, from the energy equation."""
    return math.sqrt(2 * gravity * head / (0.02 * 800 / 0.3 / (math.pi * 0.15**2) ** 2 + 1 / area**2))


def assert_alike(found, expected, share=0.005):
    """Fronts may come a step apart, so a few points of a transient may differ by more."""
    for key in (key for key in expected.signals if key.startswith(("head:", "flow:", "speed:", "air_v"))):
        wanted = np.atleast_1d(expected[key])
        values = found[key] if found.time is None else np.interp(expected.time, found.time, found[key])
        allowed = share * np.ptp(wanted) + 1e-4 * np.abs(wanted).max() + 1e-6
        assert np.quantile(np.abs(values - wanted), 0.98) <= allowed, key


def assert_its_own_circuit(written, *lines):
    system = load(written(*lines))
    as_written = simulate(written(*lines, SPARE))
    assert AS_WRITTEN in as_written.warnings[-1]
    assert_alike(simulate(system), as_written)


def test_three_reservoirs_by_hand(cli):
    ending = cli("run", BY_HAND, "--json")
    assert ending.json["head"]["j"] == pytest.approx(84.529, abs=1e-3)
    assert (list(ending.json["flow"]), ending.json["warnings"]) == (["1", "2", "3"], [])
    assert cli("check", BY_HAND).status == 0
    assert simulate(BY_HAND, "opamp")["head:j"] == pytest.approx(84.529, abs=0.02)


@pytest.mark.slow
def test_it_is_drawn_and_reported(cli, tmp_path):
    assert cli("draw", BY_HAND, "-o", tmp_path).status == 0
    assert list(tmp_path.glob("*.svg"))
    assert cli("report", BY_HAND, "-o", tmp_path / "report.html").status == 0
    assert "84.5" in (tmp_path / "report.html").read_text(encoding="utf-8")


def test_water_hammer_gets_a_vapour_warning_an_envelope_and_a_system_file(written, tmp_path):
    path = written(HAMMER, ".control", "tran 5m 3", "plot v(end)", ".endc")
    system = load(path, {"simulation.route": ["top", "end"]})
    result = simulate(system)
    joukowsky = 1200 * drained() / (math.pi * 0.15**2) / GRAVITY
    assert result.envelope[-1].max == pytest.approx(50 + joukowsky, rel=0.01)
    assert any("vapour" in warning for warning in result.warnings)
    assert system.valve["gate"].opening.as_written() == [(0.1, 1), (0.3, 0)]
    (tmp_path / "mine.toml").write_text(system.to_toml())
    assert load(tmp_path / "mine.toml") == system


def _line_of(part):
    """The part between two pipes, with the values of its specimen."""
    nets = ["before", "after"] if "inlet" in part.ports else ["after"]
    pins = [*part.ports, *part.inputs][len(nets) :]
    low, high = {"demand": (0.02, 0.01), "set_head": (35, 33)}.get("".join(pins), (1, 0.7))
    values = " ".join(f"{key}={part.parameters[key]:.10g}" for key in part.arguments if "start_" not in key)
    return [
        "Xupper top stage reservoir_driven\nVstage stage 0 PWL(0.5 40 2 36)\nXlower out reservoir head=30",
        f"Xfeed top {nets[0]} elastic_pipe length=400 diameter=0.3 darcy=0.02 wave_speed=1000",
        "Xdrain after out pipe length=300 diameter=0.3 darcy=0.02",
        f"Xpart {' '.join(nets)} {'pin' * bool(pins)} {part.subcircuit} {values}",
        f"Vpin pin 0 PWL(0.5 {low} 2 {high})" * bool(pins),
    ]


@pytest.mark.slow
@pytest.mark.parametrize("analysis", [".op", ".tran 10m 4 0 2m"])
@pytest.mark.parametrize("part", library_parts(), ids=lambda part: part.subcircuit)
def test_each_part_of_the_library_comes_back_as_the_same_circuit(written, part, analysis):
    if "unsteady" in part.subcircuit:
        assert "one Reynolds number" in simulate(written(*_line_of(part), analysis)).warnings[-1]
    else:
        assert_its_own_circuit(written, *_line_of(part), analysis)


@pytest.mark.slow
@pytest.mark.parametrize(
    "source",
    [
        "pin 0 40",
        "0 pin DC -40 AC 1",
        "pin gnd PWL 0 40, 1 45",
        "pin 0 PULSE(40 45 0.2 0.3 0.1 0.2 0.9)",
        "pin 0 PULSE(40 45 0.5)",
        "pin 0 DC 3 SIN(40 {2*2} 1 0.3 0.5)",
        "pin 0 SIN(40 4 2 0 0 90)",
        "pin 0 EXP(40 45 0.2 0.3 1 0.2)",
    ],
)
def test_a_source_on_a_pin_becomes_a_schedule(written, source):
    lines = DRAIN.replace("top reservoir head=50", "top pin reservoir_driven"), f"Vpin {source}"
    as_written = simulate(written(*lines, SPARE, ".tran 10m 2 0 0.4m"))
    schedule = load(written(*lines, ".tran 10m 2 0 2m")).reservoir["top"].head
    assert [schedule.at(time) for time in as_written.time] == pytest.approx(as_written["head:top"], abs=5e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    "lines",
    [
        [
            DRAIN.replace("head=50", "head={lift*(2 - 1)}"),
            ".param lift='twice(5)**2/2'",
            ".func twice(x) {2*x}",
        ],
        [DRAIN.replace("length=800", "LENGTH = 0.8k"), ".param gravity=3.71"],
        [DRAIN.replace("end out", "end GND").replace("Xlower out reservoir head=0", "")],
        [
            DRAIN,
            "Xa end demand demand=10m",
            "Xb end demand demand=5m",
            "Xc end emitter emitter=2m elevation=4",
        ],
        [DRAIN, "Xshaft end tank area=1 diameter=2 level=30", "Xtap end demand demand=10m"],
        [
            DRAIN.replace("Xgate end", "Xgate low"),
            "Xprv end low prv diameter=0.2 setting=10 elevation=7",
            "Xleak low emitter emitter=2m elevation=3",
        ],
        [DRAIN, "Xidle end out pump_one_point head_1=30 flow_1=0.01 speed=0"],
        [DRAIN, "Xshut end out valve discharge_area=1 opening=0"],
    ],
    ids=["formulas", "gravity", "ground", "draw-offs", "tank", "elevations", "idle pump", "shut valve"],
)
def test_what_a_person_may_write_is_the_same_circuit(written, lines):
    assert_its_own_circuit(written, *lines, ".op")


def test_a_subcircuit_of_parts_is_opened_up(written):
    street = (
        ".subckt street a b params: bore=1\n.param half={800/2}\n"
        "Xfirst a middle pipe length={half} diameter={bore} darcy=0.02\n"
        "Xsecond middle b pipe length={half} diameter={bore} darcy=0.02\n.ends"
    )
    lines = re.sub("Xmain.*", "XHigh top end street bore=0.3", DRAIN), street, ".op"
    assert_its_own_circuit(written, *lines)
    result = simulate(written(*lines))
    assert result["flow:High.second"] == pytest.approx(drained(), rel=1e-5)
    assert result["head:High.middle"] == pytest.approx((50 + result["head:end"]) / 2)


@pytest.mark.parametrize(
    ("lines", "flow", "reason"),
    [
        (
            [DRAIN.replace("Xupper top reservoir head=50", "V1 top 0 20")],
            drained(20),
            "line 3: V1 is no part",
        ),
        (
            [DRAIN.replace("top reservoir head=50", "top p reservoir_driven"), "Bp p 0 V = 4*5"],
            drained(20),
            "Bp is no part",
        ),
        ([DRAIN.replace("=50", "={-2**2 + 2**2*0 + 24}")], drained(20), "only ngspice can work out"),
        (
            [DRAIN, ".subckt reservoir head params: head=0\nVhead head 0 DC {head/2}\n.ends"],
            drained(25),
            ".subckt reservoir differs from that in hydraulic.lib",
        ),
        ([DRAIN, ".func slope(q) {starting()*q + 0*q}"], drained(), "the function slope differs"),
        ([DRAIN, ".param leak=0.5 typical_flow=100"], drained(area=0.006), "does not leak so much"),
    ],
    ids=["source", "controller", "formula", "definition", "function", "leak"],
)
def test_anything_else_is_run_as_written_and_says_so(written, lines, flow, reason):
    result = simulate(path := written(*lines, ".op"))
    assert (result["flow:main"], result.undefined_heads) == (pytest.approx(flow, rel=1e-4), [])
    assert re.search(f"{AS_WRITTEN}.*{reason}.*not be checked for vapour", result.warnings[-1])
    with pytest.raises(InputError, match=reason):
        check(path)


def test_a_false_operating_point_is_not_taken_from_ngspice(written):
    """With the library's options, ngspice 39 puts the whole drop in the pipe, in which nothing flows."""
    result = simulate(
        written(*_line_of(next(p for p in library_parts() if p.subcircuit == "closed")), SPARE, ".op")
    )
    assert (result["head:before"], result["head:after"]) == pytest.approx((40, 30))


def test_a_pipe_that_does_not_lose_its_friction_is_named(written):
    result = simulate(written(DRAIN, ".func slope(q) {100*q}", ".op"))
    assert "in doubt: pipe 'main' loses" in result.warnings[0]


def test_nets_as_kicad_names_them_are_read_either_way(written):
    lines = DRAIN.replace("top", "/Top").replace("end", "Net-_X2-outlet_").replace(" out ", " 7 "), ".op"
    for result in (simulate(written(*lines)), simulate(written(*lines, SPARE))):
        assert set(result.head) == {"Top", "Net-_X2-outlet_", "7"}
        assert result["flow:gate"] == pytest.approx(drained(), rel=1e-5)


def test_the_library_is_not_opened_outside_the_folder(written):
    path = written(DRAIN, ".op")
    path.write_text(path.read_text().replace("hydraulic.lib", r'"C:\My project\hydraulic.lib"'))
    result = simulate(path)
    assert result["flow:main"] == pytest.approx(drained(), rel=1e-5)
    assert "own hydraulic.lib is used" in result.warnings[0]


def test_a_control_block_gives_its_analysis_and_nothing_else(written, tmp_path):
    planted = tmp_path / "planted"
    block = ".control", f"shell touch {planted}", "alter v.xupper.vhead = 9", "op", "TRAN 0.5 2", ".endc"
    result = simulate(written(DRAIN, *block))
    assert list(result.time) == [0, 0.5, 1, 1.5, 2]
    assert result["flow:main"] == pytest.approx(drained(), rel=1e-5)
    assert "line 9: the .control block is never run, so this alter" in result.warnings[0]
    assert not planted.exists()
    with pytest.raises(InputError, match="only one"):
        simulate(written(DRAIN, ".tran 1 5", *block))


@pytest.mark.parametrize("spare", ["", SPARE])
def test_one_of_ours_with_a_node_added_and_a_pipe_removed(tmp_path, spare):
    added = (
        ".include hydraulic.lib\nXspur head_b farm pipe length=90 diameter=0.1 darcy=0.02\n"
        f"Xtap farm demand demand=0.004\n{spare}"
    )
    text = re.sub(r"(?m)^Xpipe_p2 .*", added, netlist(EXAMPLES / "loop.toml"))
    (tmp_path / "loop.cir").write_text(text)
    result = simulate(tmp_path / "loop.cir")
    assert set(result.head) == {"source", "a", "b", "c", "farm"}
    flows = {"p4": 250 / 3600 + 0.004, "p3": 150 / 3600 + 0.004, "p1": -50 / 3600, "spur": 0.004}
    assert result.flow == pytest.approx(flows, rel=1e-5)


def test_a_tanks_limits_come_back_but_never_change_the_circuit(tmp_path):
    pipe = {"from": "lake", "to": "tower", "length": 100, "diameter": 0.1, "resistance": 4500}
    tower = {"area": 1, "level": 3, "max_level": 5}
    text = netlist(System(reservoir={"lake": {"head": 50}}, tank={"tower": tower}, pipe={"main": pipe}))
    (path := tmp_path / "tower.cir").write_text(text)
    assert load(path).tank["tower"].max_level == 5
    path.write_text(text.replace("level=3", "level=5"))
    assert simulate(path)["flow:main"] == pytest.approx(0.1, rel=1e-5)


# Each of these has a part that the library lacks.
NOT_WHOLE = {
    "force-main": "a pump by its specific speed",
    "level-control": "a controller",
    "pump-station": "a motor whose voltage follows a schedule",
    "pump-trip": "a pump by its Suter curves",
    "rising-main": "a pump by its specific speed",
    "rising-main-protected": "a pump by its specific speed",
    "single-pipe": "a table of friction factors",
    "student-pi": "a circuit of the user's",
    "town-day": "an extended period",
    "u-tube": "a pipe that starts from rest",
    "village-burst": "an emitter that follows a schedule",
    "water-hammer": "an air valve",
}
QUICK = ("draining-tank", "loop")


@pytest.mark.parametrize(
    "name",
    [
        pytest.param(path.stem, marks=[] if path.stem in QUICK else pytest.mark.slow)
        for path in sorted(EXAMPLES.glob("*.toml"))
    ],
)
def test_each_example_comes_back_from_its_netlist(tmp_path, name):
    result = simulate(EXAMPLES / f"{name}.toml", "direct")
    (path := tmp_path / "example.cir").write_text(result.netlist, encoding="utf-8")
    again = simulate(path)
    if name in NOT_WHOLE:
        assert AS_WRITTEN in again.warnings[-1], NOT_WHOLE[name]
    else:
        system = load(path)
        assert system.elements == result.system.elements
        assert again.warnings == result.warnings
        assert [vars(station) for station in again.envelope] == [
            pytest.approx(vars(station), rel=1e-3) for station in result.envelope
        ]
    assert_alike(again, result, 0.001)
