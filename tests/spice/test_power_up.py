"""A loop through a user's circuit starts where power-up leaves it, and says when it is not in control."""

import math
import re
from itertools import product
from pathlib import Path

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import GRAVITY, share_of_swing

from analog2spice import System, load, netlist, simulate

HERE = Path(__file__).parent
AMPLIFIERS = (HERE / "amplifiers.lib").read_text()
KINDS = ["npn_pair", "pnp_pair", "jfet_pair", "cmos", "boyle", "smooth", "tabled", "clipped"]
PIPE = {"length": 100, "diameter": 0.25, "darcy": 0.02}
AREA = math.pi / 4 * 0.25**2
RESISTANCE = 0.02 * 100 / 0.25 / (2 * GRAVITY * AREA**2)
# The head that 40 L/s loses in the pipe.
LOSS = RESISTANCE * 0.04**2
MOTOR = {
    "rated_speed": 1480,
    "rated_flow": 0.06,
    "rated_head": 10,
    "euler": {"a": 1.3, "b": -0.1, "c": 0.2, "d": 0.05},
    "inertia": 0.5,
    "motor": {"voltage": 10, "resistance": 0.001, "reactance": 0.0005, "synchronous_speed": 1500},
}


def opening(drop):
    return 0.04 / (0.012 * math.sqrt(2 * GRAVITY * drop))


# The key that is driven, and its value with the basin at 5 m. The curve is EPANET's through one point.
PLANTS = {
    "pump": ("pump.p1.speed", math.sqrt((5 + LOSS) / (4 / 3 * 7) + (0.04 / 0.12) ** 2)),
    "inlet": ("valve.gate.opening", opening(35 - LOSS)),
    "drain": ("valve.gate.opening", opening(5 - LOSS)),
    "head": ("reservoir.river.head", 5 + LOSS),
    "motor": ("pump.p1.motor.voltage", None),
}


def controller(amplifier, low=-15, rising=False, more=""):
    """PI with a gain of 0.3 and an integral time of 30 s. A second amplifier makes it rise with the level."""
    first = "first" if rising else "drive"
    inverter = f"Ra first sum 100k\nRb sum drive 100k\nX2 plus sum high low drive {amplifier}\n"
    return (
        f"{AMPLIFIERS}.subckt pi level drive\nVset plus 0 5\nVhigh high 0 DC 15\nVlow low 0 {low}\n"
        f"Rin level minus 100k\nRf minus middle 30k\nCf middle {first} 1000u\n"
        f"X1 plus minus high low {first} {amplifier}\n{inverter * rising}{more}\n.ends"
    )


def loop(plant, text, duration=1, **simulation):
    """A basin with a draw of 40 L/s, or for the drain with that inflow."""
    into, ends = plant != "drain", {"from": "river", "to": "s"}
    links = {
        "pump": {"pump": {"p1": ends | {"curve": [[0.06, 7]]}}},
        "motor": {"pump": {"p1": ends | MOTOR}},
        "head": {},
    }.get(plant, {"valve": {"gate": ends | {"discharge_area": 0.012}}})
    return System(
        simulation={"duration": duration, **simulation},
        reservoir={"river": {"head": 40 if plant in ("inlet", "head") else 0}},
        junction={"s": {}} if links else {},
        tank={"basin": {"area": 2, "demand": 0.04 if into else -0.04}},
        pipe={"main": {"from": "s" if links else "river", "to": "basin", **PIPE}},
        subcircuit={"own": {"name": "pi", "text": text, "inputs": "head:basin", "drives": PLANTS[plant][0]}},
        **links,
    )


def printed_start(ending):
    return float(re.search(r"head:basin .* start (\S+)", ending.out)[1])


@pytest.fixture(scope="module")
def integrated():
    """The basin's level in transistor-amplifier.toml, by SciPy."""

    def rates(time, state):
        level, flow, integral = state
        speed = integral + 0.3 * (5 - level)
        lift = 4 / 3 * 7 * (speed**2 - (flow / 0.12) ** 2)
        return [
            (flow - np.interp(time, [20, 25], [0.04, 0.06])) / 2,
            (lift - level - RESISTANCE * flow * abs(flow)) * GRAVITY * AREA / 100,
            0.3 * (5 - level) / 30,
        ]

    start = [5, 0.04, PLANTS["pump"][1]]
    return solve_ivp(rates, (0, 200), start, t_eval=np.arange(201), rtol=1e-9, atol=1e-12, max_step=1).y[0]


@pytest.mark.parametrize("circuit", ["direct", "tube", "opamp"])
def test_a_loop_round_a_transistor_amplifier_does_not_start_latched(integrated, batch, circuit):
    system = load(HERE / "transistor-amplifier.toml")
    result = simulate(system, circuit)
    assert result.warnings == []
    assert share_of_swing(result["head:basin"], integrated) < 0.005
    assert printed_start(batch(netlist(system, circuit))) == pytest.approx(5, abs=1e-3)


QUICK = [
    ("inlet", "pnp_pair", 0, "direct"),
    ("pump", "jfet_pair", -15, "direct"),
    ("drain", "cmos", 0, "direct"),
    ("head", "boyle", -15, "direct"),
    ("motor", "smooth", 0, "direct"),
    ("inlet", "tabled", 0, "direct"),
    ("drain", "clipped", 0, "tube"),
]
EVERY = (case for case in product(PLANTS, KINDS, (-15, 0), ("direct", "tube")) if case not in QUICK)


@pytest.mark.parametrize(
    ("plant", "amplifier", "low", "circuit"),
    [*QUICK, *(pytest.param(*case, marks=pytest.mark.slow) for case in EVERY)],
)
def test_any_amplifier_starts_at_its_setpoint(batch, plant, amplifier, low, circuit):
    result = simulate(loop(plant, controller(amplifier, low, rising=plant == "drain")), circuit)
    assert result.warnings == []
    assert result["head:basin"] == pytest.approx(5, abs=2e-3)
    if (expected := PLANTS[plant][1]) is not None:
        assert result["output:own"] == pytest.approx(expected, rel=1e-3)
    assert printed_start(batch(result.netlist)) == pytest.approx(5, abs=2e-3)


@pytest.mark.parametrize(
    "changes",
    [
        {"pipe.main.wave_speed": 1000},
        {"tank.basin.area": 1e6},
        {"simulation.extended": True, "simulation.duration": 3600},
        {"subcircuit.own.text": controller("npn_pair").replace("plus 0 5", "plus 0 PWL(0 {2 + 3} 9 5 10 7)")},
    ],
    ids=["elastic", "slow to fill", "extended", "setpoint that moves later"],
)
def test_the_start_is_that_of_time_zero_in_any_kind_of_run(changes):
    result = simulate(loop("pump", controller("npn_pair")).with_values(changes))
    assert result.warnings == []
    assert result["head:basin"][0] == pytest.approx(5, abs=1e-3)


@pytest.mark.parametrize("simulation", [{}, {"duration": 1}])
def test_a_link_that_regulates_by_an_amplifier_starts_at_its_setpoint(simulation):
    text = (
        f"{AMPLIFIERS}.subckt reducer a b\nVset plus 0 5\nVhigh high 0 15\nEsense sensed 0 b 0 1\n"
        "Rin sensed minus 100k\nRf minus middle 30k\nCf middle gate 1000u\n"
        "X1 plus minus high 0 gate npn_pair\nBvalve a b I = 0.002*max(v(gate), 0.01)*v(a,b)\n.ends"
    )
    system = System(
        simulation=simulation,
        reservoir={"top": {"head": 40}, "low": {"head": 0}},
        junction={"town": {}},
        pipe={"out": {"from": "town", "to": "low", "length": 10, "diameter": 0.2, "resistance": 2000}},
        subcircuit={"own": {"name": "reducer", "text": text, "from": "top", "to": "town"}},
    )
    result = simulate(system)
    assert result.warnings == []
    assert result["flow:own"] == pytest.approx(math.sqrt(5 / 2000), rel=1e-3)


def test_an_ideal_integrator_with_no_path_to_ground_finds_the_setpoint():
    text = (
        ".subckt pi level drive\nBerror 0 sum I = 1e-5*(5 - v(level))\nCsum sum 0 1m\n"
        "Bout drive 0 V = v(sum) + 0.3*(5 - v(level))\n.ends"
    )
    result = simulate(loop("pump", text))
    assert result.warnings == []
    assert result["output:own"] == pytest.approx(PLANTS["pump"][1], rel=1e-4)


def test_an_amplifier_with_one_rail_is_not_taken_to_be_on_it():
    text = controller("clipped").replace(
        "min(max(1e5*v(plus,minus), v(low)), v(high) - 1.5)", "max(1e5*v(plus,minus), 0)"
    )
    assert simulate(loop("inlet", text)).warnings == []


def test_an_ic_still_sets_the_start_of_an_open_loop():
    text = controller("npn_pair", more=".ic v(middle)=4.7 v(minus)=5 v(drive)=0.8")
    result = simulate(loop("pump", text).with_values({"tank.basin.level": 5}))
    # The capacitor keeps its 3.9 V, and its other end is at the setpoint.
    assert result["output:own"][len(result.time) // 10] == pytest.approx(5 - 3.9, abs=0.01)


def test_a_nodeset_still_chooses_the_operating_point_and_the_other_is_named():
    text = (
        ".subckt pi level drive\nVbias bias 0 0.1\nBflip 0 x I = 1m*(tanh(5*v(x) + v(bias)) - v(x))\n"
        "Cflip x 0 1n\nBout drive 0 V = 1 + 0.1*v(x) + 0.01*v(level)\n.ends"
    )
    free = simulate(loop("pump", text))
    chosen = simulate(loop("pump", text.replace(".ends", ".nodeset v(x)=-1\n.ends")))
    for result, flipped in ((free, 1.1), (chosen, 0.9)):
        assert result["output:own"] - 0.01 * result["head:basin"] == pytest.approx(flipped, abs=1e-3)
    assert free.warnings == []
    assert re.search("starts pump.p1.speed at 0.9.* from power-up it settles at 1.2", *chosen.warnings)


@pytest.mark.parametrize(
    ("system", "words"),
    [
        (
            loop("head", controller("clipped", low=1, rising=True).replace("1.5)", "3)")),
            r"Pin drive of subcircuit 'own' stays at its rail of (1|9) V throughout the run",
        ),
        (
            loop("inlet", controller("npn_pair").replace("X1 plus minus", "X1 minus plus")).with_values(
                {"tank.basin.level": 4}
            ),
            r"Pin drive .* holds valve.gate.opening at 0, the end of its range, throughout the run",
        ),
        (
            loop("inlet", controller("boyle")).with_values({"reservoir.river.head": 5.5}),
            r"Pin drive .* holds valve.gate.opening at 1, the end of its range, throughout the run",
        ),
        (
            loop("head", controller("clipped"), 100).with_values({"tank.basin.level": 1}),
            r"stays at its rail of 13.5 V from the start until t = ",
        ),
        (
            loop("head", controller("npn_pair"), 600).with_values(
                {"tank.basin.demand": [[1, 0.04], [2, 0.26]]}
            ),
            r"stays at its rail of 13.6 V from t = .* to the end of the run",
        ),
        (
            loop("pump", controller("npn_pair")).with_values({"reservoir.river.head": 30}),
            r"transistor Qminus settles at \d+ V after power-up, beyond the supplies of -15 to 15 V",
        ),
    ],
    ids=["wrong sign", "swapped inputs", "out of reach", "wound up", "overloaded later", "latched"],
)
def test_a_pin_that_stays_at_a_limit_earns_a_warning(system, words):
    assert [warning for warning in simulate(system).warnings if re.search(words, warning)]
