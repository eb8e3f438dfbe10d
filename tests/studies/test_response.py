import math

import numpy as np
import pytest
from support import EXAMPLES, GRAVITY

from analog2spice import InputError, System, load, simulate
from analog2spice.studies.frequency import response

AREA = math.pi / 4 * 0.5**2


def fed_by_a_pipe(kind, node, **pipe):
    pipe = {"from": "lake", "to": "end", "length": 600, "diameter": 0.5, "resistance": 20} | pipe
    return System(reservoir={"lake": {"head": 50}}, pipe={"main": pipe}, **{kind: {"end": node}})


@pytest.mark.parametrize("pipe", [{}, {"from": "end", "to": "lake", "length": 37, "wave_speed": 340}])
def test_a_closed_pipe_resonates_at_odd_quarter_waves(pipe):
    pipe = {"length": 600, "wave_speed": 1200} | pipe
    found = response(fed_by_a_pipe("junction", {}, **pipe), "end")
    expected = [(2 * k - 1) * pipe["wave_speed"] / (4 * pipe["length"]) for k in range(1, 6)]
    assert [peak.frequency for peak in found.resonances] == pytest.approx(expected, 1e-4)
    assert [peak.height for peak in found.resonances] == [None] * 5


def test_a_flowing_pipe_has_the_impedance_of_a_lossy_line():
    found = response(fed_by_a_pipe("junction", {"demand": 0.3}, wave_speed=1200), "end", low=0.01, high=2)
    s = 2j * np.pi * found.frequency
    series, shunt = 2 * 20 * 0.3 + s * 600 / (GRAVITY * AREA), s * 600 * GRAVITY * AREA / 1200**2
    expected = np.sqrt(series / shunt) * np.tanh(np.sqrt(series * shunt))
    away = np.abs(found.frequency - 1) > 0.05
    assert found.impedance[away] == pytest.approx(expected[away], 0.01)


def test_still_water_runs_at_the_first_attempt():
    result = simulate(fed_by_a_pipe("tank", {"area": 8}).with_values({"simulation.duration": 1}))
    assert not result.attempts and result.head["end"] == pytest.approx(50)


def test_a_surge_tank_has_its_closed_form_period():
    (peak,) = response(fed_by_a_pipe("tank", {"area": 8}), "end").resonances
    assert peak.period == pytest.approx(2 * math.pi * math.sqrt(600 * 8 / (GRAVITY * AREA)), 1e-5)


@pytest.mark.parametrize(
    ("kind", "node", "storage"),
    [
        ("tank", {"area": 2}, 2),
        ("tank", {"area": 2, "level": 49.8, "demand": 0}, 2),
        ("air_chamber", {"air_volume": 3}, 3 / (1.2 * (49.8 + 10.33))),
    ],
)
def test_storage_and_friction_are_linearised_at_the_steady_state(kind, node, storage):
    found = response(fed_by_a_pipe(kind, {"demand": 0.1} | node), "end")
    s = 2j * np.pi * found.frequency
    expected = 1 / (s * storage + 1 / (2 * 20 * 0.1 + s * 600 / (GRAVITY * AREA)))
    assert found.impedance == pytest.approx(expected, 1e-3)
    assert found.resonances[0].height == pytest.approx(np.abs(expected).max(), 5e-3)


def test_source_and_node_may_be_swapped_in_a_network_of_pipes():
    loop = load(EXAMPLES / "loop.toml")
    there, back = (response(loop, node, source=source).impedance for node, source in ("ac", "ca"))
    assert there == pytest.approx(back, 1e-6) and there != pytest.approx(response(loop, "a").impedance, 0.1)


def test_the_command_writes_a_netlist_that_ngspice_runs(cli, batch, tmp_path):
    ending = cli("response", EXAMPLES / "pumping-plant.toml", "--node", "vessel", "-o", tmp_path)
    assert ending.status == 0 and "period [s]" in ending.out
    assert (tmp_path / "response.csv").read_text().startswith("frequency [Hz],magnitude [ft/cfs]")
    assert batch((tmp_path / "response.cir").read_text()).status == 0


@pytest.mark.parametrize(
    ("node", "options", "words"),
    [
        ("ends", {}, "did you mean 'end'"),
        ("lake", {}, "is a reservoir"),
        ("end", {"low": 2, "high": 1}, "must rise"),
        ("end", {"low": 0}, "must rise"),
        ("end", {"high": math.nan}, "must rise"),
    ],
)
def test_refusals(node, options, words):
    with pytest.raises(InputError, match=words):
        response(fed_by_a_pipe("tank", {"area": 8}), node, **options)
