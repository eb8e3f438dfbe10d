"""The stages of one computing unit, set in columns from its output backwards, and joined by wires.

Wires turn only in the channels between columns, where each net has a track of its own.
"""

import math
from collections import defaultdict
from functools import cache
from statistics import median_low

from analog2spice.views.kicad.bench.drawing import Drawing, Tag
from analog2spice.views.kicad.bench.symbols import RAILS
from analog2spice.views.kicad.syntax import STEP

# By net, the heights at which it must arrive at the right side of a channel.
Wanted = dict[str, list[float]]
_TRACK = 10


def joined(stages: list[Drawing], output: str) -> Drawing:
    """Only the unit's inputs and its output get labels. Where it reads its own output, a wire runs back."""
    makers = {net: stage for stage in stages for net in stage.outputs}
    for stage in stages:
        for net, at in stage.inputs:
            if net in RAILS:
                stage.rail(net, *at)
            elif net not in makers:
                stage.marks.append(Tag(at, net, is_output=False))
        stage.inputs = [(net, at) for net, at in stage.inputs if net in makers]

    @cache
    def depth(stage: Drawing) -> int:
        readers = [each for each in stages if any(net in stage.outputs for net, _ in each.inputs)]
        return 0 if output in stage.outputs else 1 + max(map(depth, readers))

    drawing, (right, level) = Drawing(), makers[output].outputs[output]
    right = max(right, _ceiling(makers[output].box.right))
    left, wanted = _column(drawing, {makers[output]: 0}, right)
    for count in range(1, max(map(depth, stages)) + 1):
        column = [stage for stage in stages if depth(stage) == count]
        column += [_lane(net) for net in wanted if not any(net in stage.outputs for stage in column)]
        heights = _heights(column, wanted)
        given = {net: y + down for stage, down in heights.items() for net, (_, y) in stage.outputs.items()}
        left, wanted = _column(drawing, heights, _channel(drawing, given, wanted, left))
    if wanted:
        top = -_ceiling(-drawing.box.top) - _TRACK
        drawing.wire(left - _TRACK, max(wanted[output]), left - _TRACK, top, right, top, right, level)
        for y in wanted[output]:
            drawing.wire(left - _TRACK, y, left, y)
    drawing.wire(right, level, right + _TRACK, level)
    drawing.marks.append(Tag((right + _TRACK, level), output, is_output=True))
    return drawing


def _ceiling(length: float) -> int:
    return STEP * math.ceil(length / STEP)


def _lane(net: str) -> Drawing:
    """What carries a net through a column."""
    lane = Drawing(inputs=[(net, (0, 0))], outputs={net: (_TRACK, 0)})
    lane.wire(0, 0, _TRACK, 0)
    return lane


def _heights(column: list[Drawing], wanted: Wanted) -> dict[Drawing, float]:
    """How far down each stage goes: level with what it feeds, as far as there is room."""
    level = {stage: min(min(wanted[net]) - y for net, (_, y) in stage.outputs.items()) for stage in column}
    order = sorted(column, key=lambda stage: min(min(wanted[net]) for net in stage.outputs))

    def is_misleading(stage: Drawing, down: float) -> bool:
        """Two nets at one height on both sides of a channel might run into each other."""
        outputs = stage.outputs.items()
        return any(y + down in wanted[other] for net, (_, y) in outputs for other in wanted if other != net)

    def stacked(least: dict[Drawing, float]) -> dict[Drawing, float]:
        heights, floor = {}, -math.inf
        for stage in order:
            down = _ceiling(max(least[stage], floor - stage.box.top))
            while is_misleading(stage, down):
                down += STEP
            heights[stage], floor = float(down), down + stage.box.bottom + _TRACK
        return heights

    first = stacked(level)
    lift = median_low(first[stage] - level[stage] for stage in order)
    return stacked({stage: down - lift for stage, down in first.items()})


def _column(drawing: Drawing, heights: dict[Drawing, float], right: float) -> tuple[float, Wanted]:
    """Returns the column's left edge, and what it needs there."""
    shifts = {stage: right - _ceiling(stage.box.right) for stage in heights}
    left = min(shift - _ceiling(-stage.box.left) for stage, shift in shifts.items())
    wanted: Wanted = defaultdict(list)
    for stage, down in heights.items():
        drawing.add(stage, shifts[stage], down)
        for x, y in stage.outputs.values():
            drawing.wire(x + shifts[stage], y + down, right, y + down)
        for net, (x, y) in stage.inputs:
            drawing.wire(left, y + down, x + shifts[stage], y + down)
            wanted[net].append(y + down)
    return left, dict(wanted)


def _channel(drawing: Drawing, given: dict[str, float], wanted: Wanted, right: float) -> float:
    """Returns its left edge. Of the nets that fan out, the outermost turns last, so that few cross."""
    bent = [net for net in given if wanted[net] != [given[net]]]
    bent.sort(key=lambda net: given[net] if given[net] < min(wanted[net]) else -given[net])
    left = right - _TRACK * len(bent)
    for net, y in given.items():
        x = right - _TRACK * bent.index(net) - STEP if net in bent else right
        drawing.wire(left, y, x, y)
        drawing.wire(x, min(y, *wanted[net]), x, max(y, *wanted[net]))
        for end in wanted[net]:
            drawing.wire(x, end, right, end)
    return left
