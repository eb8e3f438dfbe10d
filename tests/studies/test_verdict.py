"""Both sides of the verdict: a right solver passes at any fair step, and a slightly wrong one fails."""

import math

import numpy as np
import pandas as pd
import pytest
from support import EXAMPLES, GRAVITY, answer, reason_of, share_of_swing

from analog2spice import InputError, SimulationError, System, check, load, simulate
from analog2spice.readers.solutions.opening import open_results
from analog2spice.results.verdict.against import compare_with_source
from analog2spice.studies import checking
from analog2spice.studies.checking import judge_of

CLOSURE = load(EXAMPLES / "valve-closure.toml")
SLAM = [[0.5, 1], [0.51, 0]]


def characteristics(opening, reaches=100, speed=1200, darcy=0.018):
    """The head at the valve of examples/valve-closure.toml, by the method as textbooks give it."""
    area, step = math.pi / 16, 600 / speed / reaches
    impedance, resistance = speed / (9.806 * area), darcy * 600 / reaches / (9.806 * area**2)
    orifice = 2 * 9.806 * 0.009**2
    flow = np.full(reaches + 1, math.sqrt(150 / (reaches * resistance + 1 / orifice)))
    head = 150 - resistance * flow**2 * np.arange(reaches + 1)
    times, found = np.arange(0, 10 + step / 2, step), [head[-1]]
    for time in times[1:]:
        carried = flow * (impedance - resistance * abs(flow))
        forward, backward = (head + carried)[:-1], (head - carried)[1:]
        passing = orifice * opening(time) ** 2 / 2
        out = math.sqrt((passing * impedance) ** 2 + 2 * passing * max(forward[-1], 0)) - passing * impedance
        head = np.r_[150, (forward[:-1] + backward[1:]) / 2, forward[-1] - impedance * out]
        flow = np.r_[(head[:-1] - backward) / impedance, out]
        found.append(head[-1])
    return pd.Series(found, times, name="head:end")


def verdict(judge, given):
    return compare_with_source(judge, open_results(given), {})


def low_peak(trace, share=0.02):
    return trace.clip(upper=trace.max() - share * np.ptp(trace))


@pytest.fixture(scope="module", params=["gradual", "sudden"])
def closure(request):
    system = CLOSURE.with_values({"valve.gate.opening": SLAM} if request.param == "sudden" else {})
    schedule = system.valve["gate"].opening
    return judge_of(simulate(system)), lambda time: np.interp(time, schedule.times, schedule.values)


@pytest.mark.parametrize(("reaches", "lead"), [(20, 0), (50, 0), (50, 1), (100, -1)])
def test_a_right_solver_passes_even_a_step_early_or_late(closure, reaches, lead):
    judge, opening = closure
    found = verdict(judge, characteristics(opening, reaches).shift(-lead).dropna().loc[0.1 * abs(lead) :])
    assert found.passed, found
    assert not lead or found.differences["head:end"].share > 0.005


@pytest.mark.parametrize("reaches", [20, 100])
@pytest.mark.parametrize("fault", [{"speed": 1224}, {"speed": 1176}, {"darcy": 0.0198}, {"darcy": 0.0162}])
def test_a_wrong_wave_speed_or_friction_fails(closure, reaches, fault):
    judge, opening = closure
    assert not verdict(judge, characteristics(opening, reaches, **fault)).passed


@pytest.mark.parametrize("reaches", [20, 100])
def test_a_low_peak_or_a_shallow_trough_fails(closure, reaches):
    judge, opening = closure
    right = characteristics(opening, reaches)
    assert not verdict(judge, low_peak(right)).passed and not verdict(judge, -low_peak(-right)).passed


def test_the_window_can_be_set_and_few_rows_do_not_widen_it(closure):
    judge, opening = closure
    late = characteristics(lambda time: opening(time - 0.1))
    assert verdict(judge_of(judge.result, window=0.11), late).passed
    assert verdict(judge, late.iloc[::45]).window < 0.03 and not verdict(judge, late.iloc[::45]).passed
    exact = verdict(judge_of(judge.result, window=0), late).differences["head:end"]
    assert exact.judged == exact.share


def test_another_datum_within_the_tolerance_is_not_taken_for_friction(closure):
    judge, opening = closure
    right = characteristics(opening)
    assert [verdict(judge, right + share * np.ptp(right)).passed for share in (0.002, 0.007)] == [True, False]


@pytest.mark.parametrize("window", [-1, math.nan, math.inf])
def test_a_window_is_a_time(window):
    with pytest.raises(InputError, match="window is a time"):
        check(CLOSURE, window=window)


def test_for_smooth_signals_the_tolerance_bounds_the_largest_difference():
    plant = simulate(load(EXAMPLES / "pumping-plant.toml"), "direct")
    expected = pd.DataFrame(answer("pumping-plant.csv"))[["time", "head:vessel", "air_volume:vessel"]]
    expected["time"] += 0.1
    found = verdict(judge_of(plant), expected).differences
    assert [gap.judged for gap in found.values()] == [gap.share for gap in found.values()]
    largest = max(gap.share for gap in found.values())
    assert [verdict(judge_of(plant, each * largest), expected).passed for each in (0.99, 1.01)] == [
        False,
        True,
    ]


def test_a_switch_may_come_a_moment_late_but_not_be_missed():
    """A trigger shuts the inlet when the tank has filled by 1 m, which by Torricelli's law takes `full`."""
    system = System(
        simulation={"duration": 100},
        reservoir={"lake": {"head": 10}},
        tank={"basin": {"area": 5, "level": 1}},
        valve={"inlet": {"from": "lake", "to": "basin", "discharge_area": 0.01}},
        trigger=[{"watch": "head:basin", "above": 2, "drives": "valve.inlet.opening", "to": 0}],
    )
    judge, rate = judge_of(simulate(system)), 0.01 * math.sqrt(2 * GRAVITY)
    full, times = 2 * 5 * (3 - math.sqrt(8)) / rate, np.linspace(0, 100, 2001)

    def shut_at(moment):
        root = 3 - rate * np.minimum(times, moment) / (2 * 5)
        return pd.DataFrame({"head:basin": 10 - root**2, "flow:inlet": rate * root * (times < moment)}, times)

    late = verdict(judge, shut_at(full + 0.12))
    assert late.passed and late.differences["flow:inlet"].share > 0.9
    assert not any(gap.passed for gap in verdict(judge, shut_at(full + 1)).differences.values())


def test_after_a_collapse_the_extremes_are_judged_and_the_rest_is_said_to_be_left_out():
    """The second run stands for a right solver here; the slow test below takes the characteristics."""
    changes = {"simulation.duration": 11, "simulation.max_step": 0.005, "simulation.sections": 2}
    judge = judge_of(simulate(load(EXAMPLES / "water-hammer.toml", changes)))
    frame = judge.finer.to_pandas()
    found, right = verdict(judge, frame), frame["head:summit"]
    assert found.passed, found
    assert found.collapse_time == pytest.approx(frame.index[frame["air_volume:summit"] > 1e-5][-1], abs=0.1)
    assert "air pocket at 'summit' collapses" in found.left_out[0] and right.idxmax() > found.collapse_time
    assert verdict(judge, right.where(right.index < 9.5, right.shift(10))).passed
    assert not verdict(judge, right.shift(10).bfill()).passed
    assert not verdict(judge, low_peak(right)).passed


@pytest.mark.parametrize("coarse", [{"simulation.sections": 1}, {"simulation.max_step": 0.11}])
def test_the_numerical_error_is_of_the_size_of_the_true_error(coarse):
    time, head = answer("valve-closure.csv").values()
    system = CLOSURE.with_values({"simulation.output_step": time[1], "simulation.max_step": 0.005} | coarse)
    found = check(system, against=pd.Series(head, time, name="head:end"), window=0)
    true = share_of_swing(found.result["head:end"], head)
    assert true > 1e-3 and 0.3 * true < found.differences["head:end"].numerical_error < 1.5 * true


def test_a_second_run_that_fails_leaves_the_verdict_standing(monkeypatch, cli):
    def fail(result):
        raise SimulationError("out of time")

    arguments = "check", EXAMPLES / "surge-tank.toml", "--circuit", "direct"
    assert "own numerical error is about" in cli(*arguments).out
    monkeypatch.setattr(checking, "refined", fail)
    ending = cli(*arguments, "--json")
    assert (ending.status, ending.json["numerical_error"]) == (0, None)
    assert "numerical error is not known" in ending.json["warnings"][0]


@pytest.mark.slow
def test_vapour_cavities_pass_against_the_characteristics_and_their_volume_is_left_out():
    changes = {"simulation.column_separation": True, "simulation.duration": 4, "valve.gate.opening": SLAM}
    found = check(CLOSURE.with_values(changes))
    assert found.passed and found.collapse_time > 1.5, found
    assert found.differences["cavity_volume:end"].judged is None and "is not judged" in reason_of(
        found, "cavity volumes"
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", ["water-hammer", "valve-closure", "village-burst", "pump-trip"])
def test_examples_with_fronts_pass_with_the_defaults(name):
    comparison = check(EXAMPLES / f"{name}.toml", refine=False)
    assert comparison.passed, comparison
