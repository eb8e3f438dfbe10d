"""An operator is defined in one place, and every back end then works with it."""

import copy
import math
import pickle

import numpy as np
import pytest

from analog2spice import InputError, System, simulate
from analog2spice.digital.solve import solve
from analog2spice.system.elements.link import Link
from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.evaluation import Batch, evaluate
from analog2spice.system.laws.expressions import apply, never_negative, shape, variable
from analog2spice.system.laws.kernels import kernel_of
from analog2spice.system.laws.law import FLOW, FROM_HEAD, LinkLaw
from analog2spice.views.report.notation import Notation
from analog2spice.views.report.typeset import inline, symbol

# All that is said of it anywhere.
SINH = ops.Operator("sinh", 1, np.sinh, ("cosh({a})",))
X, Y, Z = map(variable, "xyz")


def system_with(loss, **simulation):
    class Throttle(Link):
        kind = "throttle"

        def open_law(self, context):
            return LinkLaw(loss)

    class WithThrottles(System):
        throttle: dict[str, Throttle] = {}  # noqa: RUF012

    return WithThrottles(
        simulation=simulation,
        reservoir={"lake": {"head": [[1, 20], [2, 50]]}, "sea": {"head": 0}},
        junction={"town": {}},
        throttle={"throttle": {"from": "lake", "to": "town"}},
        pipe={"main": {"from": "town", "to": "sea", "length": 50, "diameter": 0.3, "darcy": 0}},
    )


@pytest.mark.parametrize("back_end", ["direct", "opamp", "digital"])
def test_a_new_operator_runs_on_every_back_end(back_end):
    system = system_with(10 * apply(SINH, FLOW / 0.1), duration=10)
    result = solve(system) if back_end == "digital" else simulate(system, back_end)
    # The pipe has no friction, so the throttle takes the lake's whole head before and after it rises.
    assert result["flow:main"][[0, -1]] == pytest.approx([0.1 * math.asinh(2), 0.1 * math.asinh(5)], rel=1e-4)
    if back_end == "opamp":
        assert "function_generator" in {unit.kind for unit in result._circuit.patch.units}


def test_the_report_prints_a_new_operator_as_a_call():
    assert inline(Notation("pipe").tidy(apply(SINH, symbol("Q")))).striptags() == "sinh(Q)"


def test_a_function_generator_refuses_two_arguments_that_vary():
    product = ops.Operator("pow", 2, np.power)
    system = system_with(100 * FLOW + apply(product, 1 + abs(FLOW), FROM_HEAD / 50), duration=10)
    with pytest.raises(InputError, match=r"pow\(\) in 'throttle' has several arguments that vary"):
        simulate(system, "opamp")


@pytest.mark.parametrize("op", [op for op in vars(ops).values() if getattr(op, "function", None)], ids=repr)
@pytest.mark.parametrize("point", [(0.7, 1.3, 2.1), (1.9, 0.4, -0.6), (-0.8, 1.7, 0.3)])
def test_each_entry_agrees_with_its_function_and_a_difference_quotient(op, point):
    values = dict(zip("xyz", (abs(point[0]) if op is ops.LN else point[0], *point[1:]), strict=True))
    expr = apply(op, X, point[1]) if op is ops.POWER else apply(op, *(X, Y, Z)[: op.arity])
    kernel, inputs = kernel_of(expr, values)

    def moved(name, step):
        return evaluate(expr, values | {name: values[name] + step})

    slopes = [(moved(name, 1e-6) - moved(name, -1e-6)) / 2e-6 for name in inputs if name in values]
    expected = [float(op.function(*list(values.values())[: op.arity])), *slopes]
    for function in (kernel.for_floats, kernel.for_arrays):
        found = function(*(values.get(each, each) for each in inputs))
        assert list(map(float, found)) == pytest.approx(expected, abs=1e-8)


def test_an_operator_may_interpolate_in_two_variables():
    saddle = ops.Operator("saddle", 2, interpolator=lambda k, arrays: lambda a, b: (k * a * b, k * b, k * a))
    kernel, _ = kernel_of(apply(saddle, X, X + Y, data=2.0), {"x", "y"})
    assert kernel.for_floats(3.0, 4.0) == (42.0, 20.0, 6.0)


def test_a_batch_keeps_the_constants_and_variables_of_each_expression():
    batch = Batch([2 * X, 3 * Y, 5 * X, shape(lambda x: x * x + 1, Y)])
    assert batch({"x": np.array([1.0, 2, 3, 4]), "y": 10.0}).tolist() == [2, 30, 15, 101]


def test_which_forms_are_never_negative():
    assert all(map(never_negative, [2 * (X * X), abs(X) / (1 + Y * Y), apply(ops.MAX, X, 0)]))
    assert never_negative(X * 2 * X, regroup=True)
    assert not any(map(never_negative, [X * X * X, -2 * X * X, abs(X) - 1, apply(ops.MIN, X, 0)]))


def test_copies_of_an_expression_keep_its_operators():
    expr = abs(X) + 1
    assert copy.deepcopy(expr) == pickle.loads(pickle.dumps(expr)) == expr


def test_the_number_of_arguments_is_checked():
    with pytest.raises(TypeError, match="sinh takes 1"):
        apply(SINH, X, Y)
