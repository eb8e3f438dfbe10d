"""The lowest and highest output of each of a computer's blocks in a run, in SI."""

from collections.abc import Mapping

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.blocks import Block
from analog2spice.circuits.opamp.ranging import Span
from analog2spice.results.reading.traces import Run, without_glitches
from analog2spice.system.laws.evaluation import Array


def ranged_spans(blocks: list[Block], run: Run) -> dict[Block, Span]:
    traces = run.traces
    return {block: _span(without_glitches(traces.time, traces.values[block.name])) for block in blocks}


def reached_spans(computer: Computer, scales: Mapping[Block, float], run: Run) -> dict[Block, Span]:
    """An ideal unit's glitches count too, or the netlist would report them when it is run on its own."""
    patch, kept = computer.patch, slice(-1 if computer.analysis.settles else 0, None)
    spans = {}
    for block, scale in scales.items():
        if block.name in patch.vectors:
            values = scale * run.vectors[patch.vectors[block.name]][kept]
            spans[block] = _span(
                without_glitches(run.vectors["time"], values) if patch.machine.is_real else values
            )
    return spans


def _span(values: Array) -> Span:
    return float(values.min()), float(values.max())
