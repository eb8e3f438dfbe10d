"""Amplitude scaling: how much of its quantity one volt stands for at each block's output."""

import math
from collections.abc import Container, Mapping

import numpy as np

from analog2spice.circuits.opamp.blocks import Block, Linear
from analog2spice.circuits.opamp.machines import Machine
from analog2spice.circuits.opamp.ranging import Span
from analog2spice.rounding import round_up
from analog2spice.system.fields import read_number
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.model import Model
from analog2spice.system.signals import SIGNAL_QUANTITIES, parse
from analog2spice.system.tables import KeyProblem
from analog2spice.wording import nearest

# A signal below this share of its kind's size is idle, and must not have its noise magnified.
_IDLE = 1e-4
_PRODUCTS = ("multiplier", "signed_square")
# Real parts' offsets drive a flow round any loop, so its scale allows for this share of the typical flow.
_LEAST_LOOP = 0.2
# A real output that fills more of its range than this has no room left for the parts' errors.
_NEARLY_FULL = 0.98
# An output that ran into its limit does not show how far it would have gone.
_CLIPPED, _BEYOND_CLIPPING = 1.09, 2.0


def typical_sizes(model: Model) -> dict[str, float]:
    """Of a head, a flow and, where a pump has one, a speed."""
    sizes = {"head": model.context.typical_head, "flow": model.context.typical_flow}
    speeds = [pump.rated_speed for pump in model.system.pump.values() if pump.rated_speed]
    return sizes | ({"speed": max(speeds)} if speeds else {})


def choose_scales(
    blocks: list[Block],
    spans: Mapping[Block, Span],
    model: Model,
    machine: Machine,
    given: Mapping[Block, float],
) -> dict[Block, float]:
    """The size of each block's scale; its sign is chosen when the block is patched."""
    sizes = typical_sizes(model)
    scales: dict[Block, float] = {}
    reaches: dict[Block, float] = {}
    usable, steps = machine.headroom * machine.range, machine.scale_steps
    for block in blocks:
        factor = abs(block.factor)
        reach = max(map(abs, spans[block]))
        usual = (
            sizes[block.quantity] / factor if block.quantity in sizes else _reach_from_inputs(block, reaches)
        )
        if block.quantity not in sizes and _factors_alternate(block, spans, reaches):
            usual = reach or usual
        if reach <= (_IDLE if block.quantity in sizes or machine.is_real else 1e-9) * usual:
            reach = 0.1 * usual if usual else 1 / factor
        if not machine.is_real:
            reach = max(reach, _IDLE * usual, _near_zero_output(block, spans, reaches))
        if machine.is_real and block.kind == "implicit":
            reach = max(reach, _LEAST_LOOP * usual)
        elif block.kind == "summer":
            inputs = sum(
                abs(weight) * reaches[source] for weight, source in block.inputs if source.kind != "limiter"
            )
            reach = max(reach, inputs / machine.max_gain)
        elif machine.is_real and (plain := _at_unit_gain(block, scales, machine)):
            # A limiter that holds a valve shut needs the gain that its leak stands for.
            most = {"limiter": 2 / machine.leak, "absolute": 2.0}.get(block.kind, machine.max_gain)
            reach = max(reach, plain * usable / most)
        reaches[block] = reach
        unit = model.system.display_unit(block.quantity)[1] if block.quantity else 1.0
        scales[block] = given.get(block) or round_up(reach * factor / unit / usable, steps) * unit / factor
        if not block.quantity and (plain := _at_unit_gain(block, scales, machine)):
            # An intermediate value needs no round scale of its own, and a gain of one needs no adjusting.
            fits = 0.3 * machine.range < reach / plain < usable
            scales[block] = plain * (1 if fits else round_up(reach / plain / usable, steps))
        if machine.is_panel:
            scales[block] = _on_a_panel(block, scales, machine)
            if block in given and not math.isclose(scales[block], given[block]):
                raise KeyProblem(
                    ("simulation", "scales"),
                    f"the scale of {block.name} follows from its inputs' scales, for the panel has no gain "
                    "to set there; remove it",
                )
    return scales


def _on_a_panel(block: Block, scales: Mapping[Block, float], machine: Machine) -> float:
    """The nearest scale that a panel's elements allow: only a summing junction's jacks have any gain."""
    if block.is_constant:
        return abs(block.data.values[0]) / machine.range or scales[block]
    if block.kind == "multiplier":
        return _at_unit_gain(block, scales, machine) or scales[block]
    if block.kind not in ("comparator", "summer"):
        return scales[block]
    passed = block.inputs[1:] if block.kind == "comparator" else block.inputs
    worth = [abs(weight) * scales[source] for weight, source in passed if not source.is_zero]
    if block.kind == "comparator":
        return max(worth, default=scales[block])
    return max(scales[block], max([*worth, abs(block.constant) / machine.range]) / machine.max_gain)


def _reach_from_inputs(block: Block, reaches: Mapping[Block, float]) -> float:
    """The reach that a block's inputs suggest, for a block that did nothing in the trial."""
    inputs = [abs(weight) * reaches.get(source, 0.0) for weight, source in block.inputs]
    if block.kind in _PRODUCTS:
        return inputs[0] * inputs[-1]
    if block.kind == "divider":
        return inputs[0] / inputs[1]
    if block.kind == "comparator":
        return max(inputs[1:])
    return max(inputs, default=0.0) if block.kind in ("summer", "absolute", "limiter") else 0.0


def _factors_alternate(block: Block, spans: Mapping[Block, Span], reaches: Mapping[Block, float]) -> bool:
    """Whether both factors of a product were at work, so that it is small only because they peak in turn.

    So do a valve's loss coefficient and its flow, and their product must not be taken for idle.
    """
    return block.kind == "multiplier" and all(
        max(map(abs, spans[source])) >= reaches[source] * _IDLE for _, source in block.inputs
    )


def _near_zero_output(block: Block, spans: Mapping[Block, Span], reaches: Mapping[Block, float]) -> float:
    """What a function generator would give if an input that rests near zero moved a little."""
    if block.kind != "function_generator":
        return 0.0
    ((_, source),) = block.inputs
    little = 0.1 * reaches[source]
    if max(map(abs, spans[source])) > little:
        return 0.0
    with np.errstate(all="ignore"):
        values = evaluate(block.law(), {source.name: np.array([-little, little])})
    return float(np.abs(np.nan_to_num(values, posinf=0, neginf=0)).min())


def _at_unit_gain(block: Block, scales: Mapping[Block, float], machine: Machine) -> float | None:
    if block.kind not in (*_PRODUCTS, "divider", "absolute", "limiter"):
        return None
    inputs = [abs(weight) * scales[source] for weight, source in block.inputs]
    if block.kind in _PRODUCTS:
        return inputs[0] * inputs[-1] * machine.range
    return inputs[0] / inputs[1] / machine.range if block.kind == "divider" else inputs[0]


def given_scales(model: Model, blocks: list[Block], reported: Mapping[str, Linear]) -> dict[Block, float]:
    """The scales in ``simulation.scales``: by kind ("head"), by signal ("head:vessel") or by net name."""
    targets: dict[str, list[tuple[str, float, Block]]] = {}
    for key, value in reported.items():
        if (signal := parse(key)).is_reported and value.terms:
            for name in (signal.kind, key):
                targets.setdefault(name, []).append((signal.quantity, *value.inputs[0]))
    for block in blocks:
        targets.setdefault(block.name, [(block.quantity or "number", block.factor, block)])
    given = {}
    settings = model.system.simulation.scales
    # A scale for one signal goes before the scale for its kind.
    for name in sorted(settings, key=lambda name: name not in SIGNAL_QUANTITIES):
        path = ("simulation", "scales", name)
        if name not in targets:
            remedy = nearest(name, targets) or 'name a kind ("head"), a signal ("head:vessel") or a net'
            raise KeyProblem(path, f"the computer has no such signal; {remedy}")
        for quantity, weight, block in targets[name]:
            setting = settings[name]
            try:
                per_volt = setting.removesuffix("/V") if isinstance(setting, str) else setting
                given[block] = read_number(per_volt, quantity, "positive") / abs(weight)
            except ValueError as error:
                raise KeyProblem(path, str(error)) from None
    return given


def overloaded(
    reached: Mapping[Block, Span], scales: Mapping[Block, float], machine: Machine, fixed: Container[Block]
) -> dict[Block, Span]:
    """Wider spans for the blocks that filled their range. Those with a `fixed` scale are left to it."""
    wider = {}
    for block, (low, high) in reached.items():
        use = max(-low, high) / abs(scales[block]) / machine.range
        if block in fixed or (machine.is_panel and block.kind in ("multiplier", "comparator")):
            continue
        if use > (_NEARLY_FULL if machine.is_real else 1):
            factor = _BEYOND_CLIPPING if use > _CLIPPED and machine.is_real else 1.0
            wider[block] = factor * low, factor * high
    return wider
