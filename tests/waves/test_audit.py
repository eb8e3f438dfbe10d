"""Results are put back into the laws also where pipes boil or damp their waves."""

from dataclasses import replace

import pytest
from support import EXAMPLES

from analog2spice import load
from analog2spice.results.checks.residuals import broken_laws
from analog2spice.solving.policy import solve
from analog2spice.system.model import Model


@pytest.mark.parametrize(
    "changes",
    [
        {"simulation.column_separation": True, "valve.gate.opening": [[0, 1], [0.3, 0]]},
        {"simulation.unsteady_friction": True},
    ],
)
def test_traces_of_another_system_break_the_law_that_differs(changes):
    coarse = {"simulation.duration": 4, "simulation.max_step": 0.005, "simulation.sections": 8}
    run = solve(load(EXAMPLES / "valve-closure.toml", changes | coarse))
    assert not list(broken_laws(run.circuit, run.traces))
    for key, value, culprit in (
        ("pipe.penstock.length", 900, "penstock"),
        ("junction.end.demand", 0.2, "end"),
    ):
        other = Model(run.circuit.system.with_values({key: value}))
        (warning,) = broken_laws(replace(run.circuit, model=other), run.traces)
        assert repr(culprit) in warning
