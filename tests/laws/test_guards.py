"""What stands between a run of ngspice that went wrong and the user."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.integrate import solve_ivp
from support import EXAMPLES, GRAVITY, share_of_swing

from analog2spice import SimulationError, System, check, load, simulate
from analog2spice.results.checks.balance import check_settled
from analog2spice.results.reading.traces import Run, sampled
from analog2spice.solving import ngspice
from analog2spice.spice.engine import RunFailed

MAIN = {"length": 800, "diameter": 0.3, "resistance": 500}
INERTANCE = 800 / (GRAVITY * np.pi * 0.15**2)


def tap(demand=0.1, head=50, **simulation):
    return System(
        simulation=simulation,
        reservoir={"lake": {"head": head}},
        junction={"tap": {"demand": demand}},
        pipe={"main": {"from": "lake", "to": "tap", **MAIN}},
    )


@pytest.fixture
def spoil(monkeypatch):
    """Run `fault` in place of ngspice, on the first netlist or on all. Repeating a netlist does not help."""

    def install(fault, always=False):
        real, seen = ngspice.run_netlist, []

        def run(netlist, *rest, **options):
            seen.append(netlist)
            return fault() if always or netlist == seen[0] else real(netlist, *rest, **options)

        monkeypatch.setattr(ngspice, "run_netlist", run)

    return install


def complaint(words):
    def fail():
        raise RunFailed([words])

    return fail


def test_an_answer_that_loses_water_is_not_shown(spoil):
    """Another demand's answer obeys the pipe's law, so only continuity can tell."""
    wrong = simulate(tap(demand=0.1001))._vectors
    spoil(lambda: wrong, always=True)
    with pytest.raises(SimulationError, match=r"junction 'tap' is off by 0\.0001 m3/s"):
        simulate(tap())


def test_an_answer_that_breaks_a_law_is_not_shown(spoil):
    wrong = simulate(tap().with_values({"pipe.main.resistance": 502}))._vectors
    spoil(lambda: wrong, always=True)
    with pytest.raises(SimulationError, match=r"pipe 'main' is off by 0\.02 m of head"):
        simulate(tap())


def test_the_element_that_is_furthest_off_is_named_first(spoil):
    wrong = simulate(tap(demand=0.15).with_values({"pipe.main.resistance": 502}))._vectors
    spoil(lambda: wrong, always=True)
    with pytest.raises(SimulationError, match=r"junction 'tap' is off .* pipe 'main' is off"):
        simulate(tap())


def test_a_computer_that_still_moves_halfway_through_its_run_has_not_settled():
    result = simulate(tap().with_values({"junction.tap.emitter": 0.01}), "opamp")
    run = Run(result._circuit, result.netlist, result._vectors)
    check_settled(run)
    time = run.vectors["time"]
    drift = 1 + 0.01 * (time / time[-1] - 1)
    drifting = {name: values if name == "time" else values * drift for name, values in run.vectors.items()}
    with pytest.raises(SimulationError, match="did not settle: the flow in 'main'"):
        check_settled(replace(run, vectors=drifting))


def test_a_run_that_is_out_of_balance_is_tried_another_way(spoil):
    wrong = simulate(tap(demand=0.11))._vectors
    spoil(lambda: wrong)
    assert simulate(tap())["head:tap"] == pytest.approx(45, abs=1e-4)


@pytest.mark.parametrize("simulation", [{}, {"duration": 10}], ids=["steady", "transient"])
def test_so_is_one_that_finds_no_steady_state(spoil, simulation):
    spoil(complaint("Transient op failed, timestep too small"))
    assert simulate(tap(**simulation))["head:tap"] == pytest.approx(45, abs=1e-4)


def test_so_is_one_that_stalls(spoil):
    spoil(complaint("Timestep too small; time = 3.5, timestep = 1e-20"))
    result = simulate(tap([[0, 0], [20, 0.1]], duration=10))
    assert result["head:tap"][-1] == pytest.approx(50 - 500 * 0.05**2 - INERTANCE * 0.005, abs=1e-3)


def test_one_that_always_stalls_says_when(spoil):
    spoil(complaint("Timestep too small; time = 3.5, timestep = 1e-20"), always=True)
    with pytest.raises(SimulationError, match=r"could not step past t = 3\.5 s"):
        simulate(tap(duration=10))


def test_a_pump_that_stalls_the_run_is_given_the_inertia_that_the_manual_states():
    """Its head rises with its flow, so the flow jumps: 60 m brings it to 0.096 m³/s in 0.005 s."""
    curve = [[0, 55], [0.03, 60], [0.06, 59], [0.1, 50], [0.16, 17]]
    pump = {"from": "sump", "to": "vessel", "curve": curve, "check_valve": True, "speed": [[1, 0], [6, 1]]}
    system = System(
        simulation={"duration": 20},
        reservoir={"sump": {"head": 0}, "top": {"head": 45}},
        air_chamber={"vessel": {"air_volume": 1}},
        pump={"p": pump},
        pipe={"main": {"from": "vessel", "to": "top", **MAIN}},
    )
    verdict = check(system, refine=False)
    result = verdict.result
    assert verdict.passed

    def rates(time, state):
        pumped, volume, flow = state
        speed, head = min((time - 1) / 5, 1), 55.33 / volume**1.2 - 10.33
        lift = speed**2 * np.interp(pumped / speed, *zip(*curve, strict=True))
        check_valve = 1e6 * min(pumped, 0)
        return (
            (lift - head - check_valve) / (0.005 * 60 / 0.096),
            flow - pumped,
            (head - 45 - 500 * flow * abs(flow)) / INERTANCE,
        )

    # The check valve opens when the pump's head at no flow reaches the reservoir's.
    running = result.time[result.time > (opens := 1 + 5 * (45 / 55) ** 0.5)]
    expected = solve_ivp(rates, (opens, 20), (0, 1, 0), "LSODA", running, rtol=1e-7, atol=1e-10).y[1]
    assert "flow_lag = 0.005 s" in result.warnings[0]
    assert share_of_swing(result["air_volume:vessel"][-len(running) :], expected) < 0.01


@pytest.mark.parametrize("static", [25, 35, 45])
def test_no_point_overshoots_where_a_check_valve_shuts(static):
    """The column stops, and the head at the pump jumps to the reservoir's and stays there."""
    changes = {"reservoir.upper.head": static, "pipe.main.resistance": (50 - static) * 100}
    result = simulate(load(EXAMPLES / "pump-trip.toml", changes | {"simulation.output_step": 1e-4}))
    assert result["head:outlet"][result.time > 0.7].max() == pytest.approx(static, abs=0.05)


def test_the_overshoot_of_a_jump_is_clipped_and_a_true_peak_is_kept():
    time = np.arange(12.0)
    jump, peak = np.array([0, 0, 0, 0, 0, 13, 11, 10, 10, 10, 10, 10.0]), 10 - np.abs(time - 6)
    for sign in (1, -1):
        assert sampled(time, sign * jump, time).tolist() == (sign * jump.clip(0, 10)).tolist()
        assert sampled(time, sign * peak, time).tolist() == (sign * peak).tolist()
