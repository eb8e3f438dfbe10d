"""A pump's complete characteristic in Suter's form, valid for any direction of flow and rotation."""

import math
from typing import Any

from analog2spice.system.fields import read_number, read_points
from analog2spice.system.laws.expressions import Expr, atan, named, parameter, power, shape, table, where
from analog2spice.system.laws.law import FLOW, Limit
from analog2spice.system.laws.pump_curves import Characteristic

Rows = tuple[tuple[float, float, float], ...]

# A table that leaves out more of the circle than this, in radians, is partial.
_WHOLE_BUT_FOR = 0.2
# Keeps the angle of a pump with neither speed nor flow from being 0/0.
_AT_REST = 1e-10


def read_rows(value: Any) -> Rows:
    rows = value.tolist() if hasattr(value, "tolist") else value
    if not (isinstance(rows, list | tuple) and len(rows) > 1):
        raise ValueError("expected two or more rows of [x, WH, WB], or in a system file the name of a CSV")
    if not all(isinstance(row, list | tuple) and len(row) == 3 for row in rows):
        raise ValueError("each row must hold three numbers: x, WH and WB")

    def number(cell: Any) -> float:
        return read_number(cell, "number")

    points = read_points([row[:2] for row in rows], "x, WH", number, number)
    if points[0][0] < -1e-3 or points[-1][0] > math.tau + 1e-2:
        raise ValueError(
            f"x is in radians, from 0 to 2π, and here it runs from {points[0][0]:g} to {points[-1][0]:g}"
        )
    return tuple((x, head, number(row[2])) for (x, head), row in zip(points, rows, strict=True))


def from_suter(
    speed: Expr, rows: Rows, rated_flow: float, rated_head: float, efficiency: float
) -> Characteristic:
    """head = rated_head·(n² + q²)·WH(x) and torque likewise with WB, where x = π + atan2(q, n)."""
    flow_unit, head_unit = parameter("rated_flow", rated_flow), parameter("rated_head", rated_head)
    flow = FLOW / flow_unit
    size = named("size", speed * speed + flow * flow)
    # The tangent of half the angle from the speed axis lies within ±1, in forward and in reverse rotation.
    half = named("half_angle", flow / (shape(lambda s: power(abs(s) + _AT_REST, 0.5), size) + abs(speed)))

    def curve(column: int) -> Expr:
        circle = _closed([(row[0], row[column]) for row in rows])
        forward = shape(lambda t: table(math.pi + 2 * atan(t), _near(circle, math.pi)), half)
        return where(speed, forward, shape(lambda t: table(-2 * atan(t), _near(circle, 0)), half))

    limits = []
    first, last = rows[0][0], rows[-1][0]
    if last - first < math.tau - _WHOLE_BUT_FOR:
        angle = where(speed, math.pi + 2 * atan(half), where(flow, math.tau, 0) - 2 * atan(half))
        margin = size * ((last - first) / 2 + 0.01 - abs(angle - (first + last) / 2)) + 1e-6
        message = f"leaves its Suter curves, which cover x = {first:.3g} to {last:.3g}; add rows"
        limits.append(Limit(margin, message, fatal=True))
    duty = flow_unit * head_unit / parameter("rated_efficiency", efficiency) * (size * curve(2))
    return Characteristic(head_unit * (size * curve(1)), duty, tuple(limits))


def _closed(points: list[tuple[float, float]]) -> list[tuple[float, float]]:
    """The curve over two turns. Published tables do not always agree with themselves at 0 and 2π."""
    if points[-1][0] - points[0][0] > math.tau - 1e-2:
        points = [(points[0][0], (points[0][1] + points[-1][1]) / 2), *points[1:-1]]
    return [(x + turn, y) for turn in (-math.tau, 0, math.tau) for x, y in points]


def _near(points: list[tuple[float, float]], middle: float) -> list[tuple[float, float]]:
    """The points that cover a quarter turn to each side."""
    start = max(index for index, (x, _) in enumerate(points) if x <= middle - math.pi / 2 or not index)
    end = next((index for index, (x, _) in enumerate(points) if x >= middle + math.pi / 2), len(points))
    return points[start : end + 1]
