"""Runs that start from rest, or from a given flow or pressure, against closed forms."""

import numpy as np
import pytest
from scipy.integrate import quad
from support import EXAMPLES

from analog2spice import InputError, SimulationError, System, check, load, simulate
from analog2spice.digital.solve import solve

G = 9.80665
U_TUBE = load(EXAMPLES / "u-tube.toml")
SOLVERS = ["direct", "tube", "opamp", "digital"]


def signals(system, solver):
    return solve(system) if solver == "digital" else simulate(system, solver).signals


def times(system):
    return np.array(system.simulation.output_times())


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("flow", [None, -0.05])
def test_a_u_tube_without_friction_swings_for_ever(solver, flow):
    system = U_TUBE.with_values({"pipe.bend.darcy": 0, "pipe.bend.start_flow": flow})
    surface, rate = np.pi * 0.25**2, np.sqrt(2 * G * 0.2**2 / 0.5**2 / 5)
    angle = rate * times(system)
    level = 1 + 0.5 * np.cos(angle) - (flow or 0) / (surface * rate) * np.sin(angle)
    assert signals(system, solver)["head:left"] == pytest.approx(level, abs=0.002 * np.ptp(level))


def main(**more):
    """10 m of head on 500 m of pipe, of which the second part is written the other way round."""
    bore = {"diameter": 0.3, "darcy": 0.02}
    return System(
        simulation={"duration": 30, "start": "rest"},
        reservoir={"high": {"head": 20}, "low": {"head": 10}},
        junction={"j": {}},
        pipe={
            "first": {"from": "high", "to": "j", "length": 300, **bore},
            "second": {"from": "low", "to": "j", "length": 200, **bore},
        },
    ).with_tables(more)


@pytest.mark.parametrize(
    ("solver", "more"),
    [
        *((solver, {}) for solver in SOLVERS),
        ("direct", {"pipe": {"first": {"check_valve": True}}}),
        ("opamp", {"pipe": {"first": {"check_valve": True}}}),
        *(
            pytest.param(solver, {"simulation": {"wave_speed": 1000}}, marks=pytest.mark.slow)
            for solver in ("direct", "opamp", "digital")
        ),
    ],
)
def test_the_flow_sets_in_from_rest(solver, more):
    system, speed = main(**more), np.sqrt(2 * G * 10 * 0.3 / (0.02 * 500))
    final, found = speed * np.pi * 0.15**2, signals(system, solver)
    expected = final * np.tanh(G * 10 * times(system) / (500 * speed))
    assert found["flow:first"] == pytest.approx(expected, abs=0.002 * final)
    assert found["head:j"] == pytest.approx(14, abs=0.16 if "simulation" in more else 0.02)


def test_a_network_in_bare_lines_starts_from_rest():
    nodes = ["high", *(f"j{n}" for n in range(1, 200)), "low"]
    bore = {"length": 2.5, "diameter": 0.3, "darcy": 0.02}
    pipes = {f"p{n}": {"from": nodes[n], "to": nodes[n + 1], **bore} for n in range(200)}
    system = main(
        junction={"j": None} | {name: {} for name in nodes[1:-1]},
        pipe={"first": None, "second": None} | pipes,
    )
    assert simulate(system).flow["p7"] == pytest.approx(simulate(main()).flow["first"], abs=1e-4)


def test_water_at_rest_behind_a_shut_valve_has_the_head_of_its_source():
    gate = {"from": "j", "to": "low", "discharge_area": 0.02, "opening": [[5, 0], [6, 1]]}
    result = simulate(main(pipe={"second": None}, valve={"gate": gate}))
    assert result.head["j"][result.time < 5] == pytest.approx(20, abs=0.01)


def test_check_starts_its_reference_from_rest_too():
    comparison = check(U_TUBE)
    assert comparison.passed
    assert comparison.result.extremes["head:right"].max < 1.5


def test_given_flows_may_meet_a_fixed_demand():
    pipes = {"first": {"start_flow": "30 L/s"}, "second": {"start_flow": "-20 L/s"}}
    result = simulate(main(junction={"j": {"demand": "10 L/s"}}, pipe=pipes))
    assert (result.flow["first"][0], result.flow["second"][0]) == pytest.approx((0.03, -0.02), abs=1e-6)


BOOSTER = {"from": "low", "to": "j", "power": 2000}


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"junction": {"j": {"demand": 0.01}}}, "pipes bring 0 m3/s to 'j', where the fixed demand is 0.01"),
        ({"pipe": {"first": {"start_flow": 0.01}}}, "pipes bring 0.01 m3/s to 'j'"),
        ({"pipe": {"first": {"start_flow": -1, "check_valve": True}}}, "first.start_flow: .* closed"),
        ({"simulation": {"start_at": 60}}, "start_at starts from the flows of that moment"),
        ({"pump": {"booster": BOOSTER}}, "cannot start at rest .* constant-power pump"),
    ],
)
def test_a_start_that_contradicts_itself_is_refused(more, message):
    with pytest.raises(InputError, match=message):
        simulate(main(**more))


def test_levels_far_from_balance_get_a_warning_unless_the_start_is_named():
    default = U_TUBE.with_values({"simulation.start": None})
    assert 'simulation.start = "rest"' in simulate(default).warnings[0]
    assert simulate(default.with_values({"simulation.start": "steady"})).warnings == []
    with pytest.raises(SimulationError, match=r'simulation\.start = "rest"'):
        simulate(default.with_values({"pipe.bend.darcy": 0}))


def test_a_start_flow_that_has_no_effect_is_named():
    system = main(simulation={"start": None}, pipe={"first": {"start_flow": 0.1}})
    assert "pipe.first.start_flow" in simulate(system).warnings[0]


def booster_set(**vessel):
    return System(
        simulation={"extended": True, "duration": "15 min", "output_step": "1 min"},
        reservoir={"well": {"head": 0}},
        air_chamber={"vessel": {"air_volume": 1, "demand": 0.002, **vessel}},
        pump={"pump": {"from": "well", "to": "vessel", "curve": [[0.004, 40]], "check_valve": True}},
        control=[
            {"node": "vessel", "above": 45, "link": "pump", "set": {"closed": True}},
            {"node": "vessel", "below": 30, "link": "pump", "set": {"closed": False}},
        ],
    )


@pytest.mark.parametrize(("pressure", "circuit"), [(40, "direct"), (None, "direct"), (40, "opamp")])
def test_a_booster_set_cycles(pressure, circuit):
    """Without a start_pressure, the vessel starts where its pump cuts out."""
    result = simulate(booster_set(start_pressure=pressure), circuit)
    start = pressure or 45

    def water_per_metre(head):
        return ((start + 10.33) / (head + 10.33)) ** (1 / 1.2) / 1.2 / (head + 10.33)

    off = quad(lambda head: water_per_metre(head) / 0.002, 30, 45)[0]
    on = quad(lambda head: water_per_metre(head) / (0.004 * np.sqrt(4 - 3 * head / 40) - 0.002), 30, 45)[0]
    opens = next(at for at, event in enumerate(result.events) if event.change == "open")
    spells = np.diff([event.time for event in result.events[opens : opens + 4]])
    assert (result.warnings, result.head["vessel"][0]) == ([], pytest.approx(start, abs=1e-3))
    assert spells == pytest.approx([on, off, on], abs=2.5)


@pytest.mark.parametrize("solver", ["direct", "opamp", "digital"])
def test_an_air_chamber_alone_is_a_source(solver):
    vessel = {"air_volume": 1, "start_pressure": "40 m", "elevation": 5, "demand": 0.002}
    system = System(simulation={"duration": 100}, air_chamber={"vessel": vessel})
    expected = 5 - 10.33 + 50.33 / (1 + 0.002 * times(system)) ** 1.2
    assert signals(system, solver)["head:vessel"] == pytest.approx(expected, abs=0.002 * np.ptp(expected))


def test_a_vessel_that_nothing_fills_needs_a_start_pressure():
    with pytest.raises(InputError, match="air chamber 'vessel' has no start_pressure"):
        simulate(booster_set().with_values({"control": (), "pump.pump.closed": True}))


@pytest.mark.parametrize("circuit", ["direct", "opamp"])
def test_a_users_integrator_starts_uncharged_from_rest(circuit):
    """The inverting amplifier gives the setpoint plus 0.3 times the error, until its capacitor charges."""
    values = {"simulation.start": "rest", "simulation.duration": 0.1, "tank.basin.level": 1}
    values |= {"tank.basin.elevation": 0, "subcircuit.governor.parameters": {"setpoint": 0.9}}
    speed = simulate(load(EXAMPLES / "student-pi.toml", values), circuit)["output:governor"]
    assert speed[0] == pytest.approx(0.9 + 0.3 * (0.9 - 1), abs=1e-3)
