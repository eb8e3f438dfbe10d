import math

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, GRAVITY

from analog2spice import CheckValve, InputError, System, load, simulate
from analog2spice.digital.solve import solve
from analog2spice.readers.solutions.opening import open_results
from analog2spice.results.verdict.against import compare_with_source
from analog2spice.studies.checking import compare_with_reference, judge_of

BORE = math.pi / 4 * 0.3**2
CURVE = [[2, 0.1], [10, 0.5], [20, 1.3]]


def rig(deceleration, wave_speed=1000, heads=None):
    """A fall of the head upstream slows 10 m of water evenly, from 1.5 m/s."""
    falling = [[0.1, 100.01], [0.2, 100 - 10 * deceleration / GRAVITY]]
    pipe = {"from": "j", "to": "b", "length": 10, "diameter": 0.3, "resistance": 0.01 / (1.5 * BORE) ** 2}
    return System(
        simulation={"duration": 0.6, "wave_speed": wave_speed, "output_step": 0.001, "accuracy": 0.01},
        reservoir={"a": {"head": heads or falling}, "b": {"head": 100}},
        junction={"j": {}},
        check_valve={"c": {"from": "a", "to": "j", "diameter": 0.3, "slam": CURVE}},
        pipe={"p": pipe},
    )


@pytest.mark.parametrize("circuit", ["direct", pytest.param("opamp", marks=pytest.mark.slow)])
@pytest.mark.parametrize(("deceleration", "reverse"), [(6, 0.3), (15, 0.9)])
def test_the_valve_shuts_on_its_curve_and_raises_joukowskys_head(circuit, deceleration, reverse):
    result = simulate(rig(deceleration), circuit)
    assert result.extremes["flow:c"].min / BORE == pytest.approx(-reverse, rel=0.02)
    # The head that slowed the water swings to the other side too, on top of the wave.
    rise = (1000 * reverse + 10 * deceleration) / GRAVITY
    assert result.extremes["head:j"].max - 100 == pytest.approx(rise, rel=0.01)
    assert result["flow:c"][-1] == pytest.approx(0, abs=1e-6)


@pytest.mark.slow
def test_the_digital_solver_slams_alike():
    assert solve(rig(15))["flow:c"].min() / BORE == pytest.approx(-0.9, rel=0.03)


def test_a_valve_that_starts_shut_stays_so_until_lifted_and_then_slams_each_time():
    times = [0.05, 0.06, 0.2, 0.21, 0.6, 0.61, 0.9, 0.91]
    heads = list(zip(times, 100 + 10 * 6 / GRAVITY * np.array([-1, 1, 1, -1, -1, 1, 1, -1]), strict=True))
    result = simulate(rig(0, None, heads).with_values({"simulation.duration": 1.5}))
    velocity = result["flow:c"] / BORE
    assert np.abs(velocity[:50]).max() < 1e-5
    assert [velocity[:600].min(), velocity[600:].min()] == pytest.approx([-0.3, -0.3], rel=0.03)
    assert "rigid column" in result.warnings[0]


def test_a_slam_on_the_water_in_a_pump_gets_a_warning():
    pump = {"from": "a", "to": "k", "rated_flow": 0.1, "rated_head": 1, "rated_speed": 300, "flow_lag": 0.1}
    system = rig(15).with_tables(
        {"junction": {"k": {}}, "pump": {"p1": pump}, "check_valve": {"c": {"from": "k"}}}
    )
    assert any("slams on the rigid water" in warning for warning in simulate(system).warnings)


def test_a_slam_beyond_the_curve_gets_a_warning():
    system = rig(15).with_values({"check_valve.c.slam": CURVE[:2]})
    assert any("slams beyond the last point" in warning for warning in simulate(system).warnings)


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ({"slam": CURVE}, "needs the diameter"),
        ({"slam": [[1, 0.5], [2, 0.1]], "diameter": 0.3}, "must rise"),
        ({"slam": CURVE, "diameter": 0.3, "reverse_resistance": 1e4}, "exclude each other"),
    ],
)
def test_a_curve_that_cannot_be_meant_is_refused(keys, cause):
    with pytest.raises(InputError, match=cause):
        CheckValve(from_="a", to="b", **keys)


@pytest.mark.slow
def test_check_allows_for_the_tips_of_a_slams_waves_but_not_for_a_low_peak():
    system = load(EXAMPLES / "rising-main.toml", {"check_valve.nrv.slam": [[2, 0.1], [10, 0.35]]})
    judge = judge_of(simulate(system))
    verdict = compare_with_reference(judge, system)
    assert verdict.passed and any("'nrv' slams" in reason for reason in verdict.left_out)
    time, head = judge.trace("head:station")
    low = pd.Series(head.clip(max=head.max() - 0.02 * np.ptp(head)), time, name="head:station")
    assert not compare_with_source(judge, open_results(low), {}).passed
