"""Transients put back into the laws: traces that do not belong to a system are told from those that do."""

from dataclasses import replace
from functools import cache

import pytest
from support import EXAMPLES

import analog2spice as a2s
from analog2spice.circuits.opamp import amplitude
from analog2spice.results.checks.residuals import broken_laws
from analog2spice.solving.policy import solve
from analog2spice.system.model import Model

BASES = {
    "pumping-plant": {"simulation.circuit": "direct", "simulation.duration": 40},
    "pump-trip": {"simulation.circuit": "direct"},
    "valve-closure": {"simulation.max_step": 0.005, "simulation.duration": 4},
}


def throttled(opening, setting=60):
    return a2s.System(
        simulation={"duration": 12, "output_step": 0.1, "max_step": 0.008},
        reservoir={"upper": {"head": 50}, "lower": {"head": 0}},
        junction={"end": {}},
        pipe={
            "main": {"from": "upper", "to": "end", "length": 800, "diameter": 0.3, "darcy": 0.02}
            | {"wave_speed": 1000, "sections": 5}
        },
        valve={
            "gate": {"from": "end", "to": "lower", "type": "tcv", "diameter": 0.3, "setting": setting}
            | {"opening": opening}
        },
    )


@pytest.mark.parametrize(("opening", "flow"), [([[1, 0], [5, 1]], 0.2016), ([[1, 1], [5, 0]], 0)])
def test_a_control_valve_opens_from_shut_or_closes_on_an_elastic_pipe(opening, flow):
    verdict = a2s.check(throttled(opening), "opamp", refine=False, window=0)
    assert verdict.passed, verdict
    assert verdict.result["flow:gate"][-1] == pytest.approx(flow, abs=1e-3)
    assert not [warning for warning in verdict.warnings if "break the law" in warning]


def test_a_computer_that_throttles_its_valve_says_so(monkeypatch):
    """With the scale that an idle product would get, the loss's input resistor loads its summing junction."""
    monkeypatch.setattr(amplitude, "_factors_alternate", lambda *_: False)
    result = a2s.simulate(throttled([[1, 0], [5, 1]], setting=0), "opamp")
    right = a2s.simulate(throttled([[1, 0], [5, 1]], setting=0), "direct")
    assert result["flow:gate"][-1] < 0.95 * right["flow:gate"][-1]
    assert any(
        warning.startswith("The results break the law of valve 'gate' for") for warning in result.warnings
    )


@cache
def run_of(example):
    return solve(a2s.load(EXAMPLES / f"{example}.toml", BASES[example]))


@pytest.mark.parametrize(
    ("example", "key", "value", "culprit"),
    [
        ("pumping-plant", "pipe.main.length", "3600 ft", "pipe 'main'"),
        ("pumping-plant", "pipe.main.darcy", 0.03, "pipe 'main'"),
        ("pumping-plant", "tank.standpipe.diameter", "33 ft", "tank 'standpipe'"),
        ("pumping-plant", "air_chamber.vessel.exponent", 1.3, "air chamber 'vessel'"),
        ("pump-trip", "pump.pump.inertia", 4, "pump 'pump'"),
        ("pumping-plant", "junction.outlet.demand", "1 cfs", "junction 'outlet'"),
        ("pumping-plant", "check_valve.flap.reverse_resistance", "100 ft/cfs", "check valve 'flap'"),
        ("valve-closure", "pipe.penstock.wave_speed", 1100, "pipe 'penstock'"),
        ("valve-closure", "junction.end.demand", 0.05, "junction 'end'"),
    ],
)
def test_traces_of_another_system_break_the_law_that_differs(example, key, value, culprit):
    run = run_of(example)
    assert not list(broken_laws(run.circuit, run.traces))
    other = Model(run.circuit.system.with_values({key: value}))
    [warning] = broken_laws(replace(run.circuit, model=other), run.traces)
    assert f"the law of {culprit} for" in warning or f", {culprit} for" in warning
