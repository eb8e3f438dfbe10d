"""Elastic pipes on the computer: a pair of delay units for each reach, one for each direction."""

from collections.abc import Iterator, Mapping
from copy import copy
from itertools import pairwise

from analog2spice.circuits.lines import Lines, Reach
from analog2spice.circuits.opamp.program import Program
from analog2spice.circuits.opamp.tree import Branch
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import Expr, parameter, shape, substitute
from analog2spice.system.laws.law import FLOW, LinkLaw
from analog2spice.system.model import Model
from analog2spice.system.network.ranges import PipeRanges


def lines_at(model: Model, start: Mapping[str, float]) -> Lines:
    """The reaches, with friction tables that are exact at the flows from which the computer starts."""
    known = copy(model)
    known.ranges = PipeRanges({name: start.get(f"flow:{name}", 0.0) for name in model.system.pipe})
    return Lines(known)


def _loss(reach: Reach, flow: Expr) -> Expr:
    """One function generator, which the two sides of a joint share."""
    return shape(lambda x: substitute(reach.quick_loss, {FLOW.name: x}), flow)


def line_ends(
    program: Program, model: Model, lines: Lines, name: str, joints: list[str], start: Mapping[str, float]
) -> Iterator[tuple[Branch, Expr, float]]:
    """Each end of each reach as a branch, with the signal and start value of its flow into the line.

    At an end, head = arriving wave + Z·flow + friction, and the wave that leaves is head + Z·flow.
    """
    pipe, reaches, context = model.system.pipe[name], lines.reaches[name], model.context
    owner, flow = (pipe.kind, name), start[f"flow:{name}"]
    direction, at_start = pipe.direction(context), pipe.valve_at_start(context)
    halves = [reach.share / 2 * float(evaluate(reach.loss, {FLOW.name: flow})) for reach in reaches]
    for number, reach in enumerate(reaches):
        if accelerating := context.start.accelerating_head(
            reach.delay * reach.impedance / 2, pipe.start_flow
        ):
            halves[number] += float(evaluate(accelerating, {FLOW.name: flow}))
    # Behind a shut check valve, the pipe has the head of its other end.
    head = start[f"head:{pipe.to}"] + 2 * sum(halves) if at_start else start[f"head:{pipe.from_}"]
    nodes = pairwise([pipe.from_, *joints, pipe.to])
    for number, (reach, half, ends) in enumerate(zip(reaches, halves, nodes, strict=True), start=1):
        surge = parameter(f"surge_impedance{number if pipe.bores else ''}", reach.impedance)
        labels = ("" if number == 1 else f"{number}a", f"{number}b")
        flows = [program.signal(f"flow{label}", name) for label in labels]
        arriving = [program.signal(f"{way}{number}", name) for way in ("upwave", "downwave")]
        for end, sign in enumerate((1, -1)):
            friction = reach.share / 2 * (_loss(reach, FLOW) if sign > 0 else -_loss(reach, -FLOW))
            law = LinkLaw(surge * FLOW + friction)
            if direction and (number, end) == ((1, 0) if at_start else (len(reaches), 1)):
                law = law.one_way(context, sign * direction)
            yield Branch(owner, labels[end], ends[end], None, law, arriving[end]), flows[end], sign * flow
            sent = arriving[1 - end] + 2 * surge * flows[1 - end]
            level = head - half - sign * reach.impedance * flow
            if reach.short:
                lagging = (sent - arriving[end]) / parameter(f"travel_time{number}", reach.delay)
                program.define(arriving[end], owner, "head", lagging, "integral", level)
            else:
                program.define(arriving[end], owner, "head", sent, "delayed", level, reach.delay)
        head -= 2 * half
