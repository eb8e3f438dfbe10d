"""The op-amp computer of a whole system."""

import math
from collections.abc import Mapping
from copy import deepcopy
from dataclasses import replace

from analog2spice.circuits.opamp.amplitude import choose_scales, given_scales
from analog2spice.circuits.opamp.assembly import Computer, assemble
from analog2spice.circuits.opamp.blocks import Block
from analog2spice.circuits.opamp.formulation import Formulation
from analog2spice.circuits.opamp.fusing import Fusion, fused, in_use, with_signed_squares, with_switches_last
from analog2spice.circuits.opamp.levels import Levels
from analog2spice.circuits.opamp.lowering import Lowering
from analog2spice.circuits.opamp.machines import MACHINES
from analog2spice.circuits.opamp.nulling import choose_nulls
from analog2spice.circuits.opamp.numerics import for_settling, machine_options, trial_options
from analog2spice.circuits.opamp.own_circuits import has_switches, in_real_time, patch_into_ranging
from analog2spice.circuits.opamp.patch import Patch
from analog2spice.circuits.opamp.patch_cords import MARGIN, add_lookaheads
from analog2spice.circuits.opamp.polarity import choose_signs, is_reference
from analog2spice.circuits.opamp.ranging import Span, ranging_circuit
from analog2spice.circuits.opamp.refusals import check_blocks, check_loops
from analog2spice.circuits.opamp.scaling import add_units
from analog2spice.circuits.opamp.setups import Setup
from analog2spice.circuits.opamp.switching import Switching
from analog2spice.circuits.opamp.that import check_fit
from analog2spice.circuits.opamp.timing import choose_time_scale
from analog2spice.circuits.opamp.wiring import keep_names_apart
from analog2spice.circuits.stepping import longest_step
from analog2spice.spice.circuit import Analysis, Probe
from analog2spice.system.model import Model
from analog2spice.system.network.disturbances import fastest_event
from analog2spice.system.signals import by_kind, parse

# The ranging run takes steps this many times longer than the computer's, which are short where waves run.
_TRIAL, _WAVE_TRIAL = 4, 8
# It understates a front that lasts fewer of its steps than the first number. The scales then leave the second
# number times the usual room, which is cheaper than scaling twice.
_BLUNTED, _ROOM_FOR_FRONTS = 10, 4


class Compiler:
    """A system as computing blocks. A run of `ranging` gives the spans from which `scaled` makes a computer.

    `start` holds the direct circuit's values at time zero, and is empty for a computer that starts from rest.
    """

    def __init__(self, model: Model, setup: Setup, start: Mapping[str, float]) -> None:
        system = model.system
        self.model, self.setup, self.machine = model, setup, (machine := MACHINES[system.simulation.parts])
        if (duration := system.simulation.duration) is None:
            stop, step, lag = setup.settling_time, setup.settling_time / 50, machine.settling_lag
        else:
            stop, step, lag = duration, longest_step(system, model.context), machine.quickness * duration
        # Water at rest is not in balance, so it must not settle before time zero.
        presettling = 0.0 if model.context.start.at_rest else setup.presettling * step
        self.formulation = Formulation(model, start, lag, presettling)
        self.lowered = lowered = Lowering(self.formulation.program, self._fusion())
        if machine.is_real:
            check_blocks(lowered.blocks, machine)
        # The ranging run keeps a block as it was before comparators took its place, for that is exact.
        self._exact = {block: replace(block) for block in lowered.blocks if machine.is_panel}
        clock = self._switched(stop) if machine.is_panel else {}
        keep_names_apart(lowered.blocks)
        self.given = given_scales(model, lowered.blocks, lowered.reported) | clock
        self._levels = Levels(lowered.blocks, lowered.reported, self.given)
        if machine.is_real:
            self._levels.bypass_constants()
        # A builder would rather read a signal upside down than wire an inverter for it.
        shown = {b for key, value in lowered.reported.items() if parse(key).is_reported for b in value.terms}
        self._signs = choose_signs(lowered.blocks, set(clock) if machine.is_real else shown, machine)
        self._plan_runs(stop, step)

    def _fusion(self) -> Fusion:
        if self.setup.fused:
            return fused
        # A rectifier whose scale was set stays a unit of its own.
        rectifiers = any(key.startswith("size") for key in self.model.system.simulation.scales)
        if self.machine.name == "bench" and not rectifiers:
            return lambda blocks, wanted: with_signed_squares(with_switches_last(blocks), wanted)
        return in_use

    def _switched(self, duration: float) -> dict[Block, float]:
        """Leave only the kinds of block that a panel has. Returns the scale of the clock, if it takes one."""
        switching = Switching(self.lowered.blocks, self.lowered.program.names, duration)
        self.lowered.blocks = switching.blocks
        return {switching.clock: 1 / self.machine.range} if switching.clock else {}

    def _plan_runs(self, stop: float, step: float) -> None:
        """The computer's analysis, and the coarser ranging run."""
        model, lowered, steady = self.model, self.lowered, self.model.system.is_steady
        by_size = any(block.kind == "amplifier" for block in lowered.blocks) or has_switches(model.system)
        waiting = for_settling(stop) if steady else {}
        options = machine_options(self.machine, by_size, self.formulation.has_steep_outlets) | waiting
        self._run = Analysis(options, stop, step, settles=steady)
        delays = [block.data for block in lowered.blocks if block.kind == "delay"]
        trial_step = step if steady else min([(_WAVE_TRIAL if delays else _TRIAL) * step, *delays])
        if delays and fastest_event(model.system, model.context) < _BLUNTED * trial_step:
            self.machine = replace(self.machine, headroom=self.machine.headroom / _ROOM_FOR_FRONTS)
        options = trial_options(model.context, by_size, bool(delays)) | waiting
        exact = [replace(before, name=block.name) for block, before in self._exact.items()]
        blocks = exact + [block for block in lowered.blocks if block not in self._exact]
        self.ranging = ranging_circuit(
            blocks, model, replace(self._run, options=options, max_step=trial_step)
        )
        patch_into_ranging(self.ranging, lowered, self.formulation.start)
        margins = by_kind(lowered.reported).get(MARGIN, {}).values()
        add_lookaheads(
            self.ranging, (Probe(b.name, weight) for value in margins for weight, b in value.inputs)
        )

    def levelled(self, spans: Mapping[Block, Span]) -> dict[Block, Span]:
        """The ranging run's spans, once real parts measure each signal that they can from its level."""
        return self._levels.choose(spans) if self.machine.is_real else dict(spans)

    def scaled_like(self, other: Computer) -> Computer | None:
        """With the scales of a computer for other values, so that only its settings differ; if it can be."""
        blocks = self.lowered.blocks
        if [block.name for block in blocks] != list(other.ranges):
            return None
        for block in blocks:
            self._levels.shift(block, other.levels[block.name])
        # A constant that is the reference itself has a scale that follows from its value.
        for block in (block for block in blocks if is_reference(block, self.machine) and not block.is_zero):
            volts = abs(block.data.values[0]) / other.ranges[block.name][1]
            if not math.isclose(volts, self.machine.range):
                return None
        spans = {block: other.ranges[block.name][0] for block in blocks}
        return self.scaled(spans, {block: other.ranges[block.name][1] for block in blocks})[0]

    def scaled(
        self, spans: Mapping[Block, Span], sizes: Mapping[Block, float] | None = None
    ) -> tuple[Computer, dict[Block, float]]:
        """The computer, and what one volt stands for at each block's output."""
        model, machine, lowered, run = self.model, self.machine, self.lowered, self._run
        if machine.is_real and run.settles:
            check_loops(self.formulation.tree, lowered.reported, spans, model.system)
        sizes = sizes or choose_scales(lowered.blocks, spans, model, machine, self.given)
        scales = {block: size * self._signs[block] for block, size in sizes.items()}
        pace = choose_time_scale(scales, machine, in_real_time(model.system))
        built = [each for name, each in lowered.program.equations.items() if name in lowered.signals]
        patch = Patch(machine, pace, [], built)
        add_units(patch, scales, spans, deepcopy(lowered.program.names), run.settles)

        assert run.stop
        if machine.offset:
            choose_nulls(patch, run.stop * pace)
        analysis = replace(run, stop=run.stop * pace, max_step=run.max_step * pace, time_scale=pace)
        ranges = {block.name: (spans[block], sizes[block]) for block in lowered.blocks}
        levels = {block.name: block.level for block in lowered.blocks}
        computer = Computer(
            kind="opamp",
            analysis=analysis,
            model=model,
            patch=patch,
            setup=self.setup,
            ranges=ranges,
            levels=levels,
            start=self.formulation.start,
        )
        computer.tolerance, computer.joints = machine.tolerance, self.formulation.joints
        computer.description = [
            f"An analog computer of {machine.description}: every quantity is a voltage. A minus sign in the "
            "scale table marks a signal that is carried upside down to save an inverter."
        ]
        if run.settles:
            origin = "rest" if self.setup.from_rest else "the direct circuit's operating point"
            computer.description.append(
                f"The computer starts from {origin} and settles; read the steady state at the end of the run."
            )
        for key, value in lowered.reported.items():
            probes = (Probe(b.name, weight * scales[b], value.constant) for weight, b in value.inputs)
            computer.probes[key] = next(probes, Probe("", offset=value.constant))
        assemble(computer)
        if machine.is_panel:
            check_fit(patch, computer.all_devices)
        return computer, scales
