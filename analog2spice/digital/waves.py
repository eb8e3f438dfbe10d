"""The inside of every elastic pipe: two characteristics that travel from point to point.

A pipe is cut into sections, each a whole number of steps long but for the last, whose odd fraction of a
step is interpolated in time. So no wave speed is bent, and a wave is smoothed once a pipe, not once a
section. Half of a section's friction lies at each of its ends, which is the trapezoidal rule.
"""

from collections.abc import Sequence

import numpy as np

from analog2spice.digital.ladders import Ladders
from analog2spice.digital.network import LineEnd, Network
from analog2spice.system.laws.cavity import OPEN_WITHIN
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.laws.kernels import grouped
from analog2spice.system.laws.law import FLOW


class Friction:
    """The loss of a whole line and its slope, at `counts` flows for each of the network's lines."""

    def __init__(self, network: Network, counts: Sequence[int]) -> None:
        losses = [line.stretch.loss() for _, line in network.lines]
        line_of_point = np.repeat(np.arange(len(counts)), counts)
        self._groups = []
        for kernel, lines, inputs in grouped(losses, {FLOW.name}):
            repeats = np.take(counts, lines)
            constants = [None if isinstance(each, str) else np.repeat(each, repeats) for each in inputs]
            self._groups.append((kernel, np.flatnonzero(np.isin(line_of_point, lines)), constants))

    def __call__(self, flows: Array) -> tuple[Array, Array]:
        losses, slopes = np.empty(len(flows)), np.empty(len(flows))
        for kernel, points, constants in self._groups:
            inputs = [flows[points] if column is None else column for column in constants]
            losses[points], slopes[points] = kernel.for_arrays(*inputs)
        return losses, slopes


class Waves:
    """The points of all lines in one row. Forward waves carry H + B·Q, and backward ones H − B·Q."""

    def __init__(self, network: Network, steady: Array, step: float, sections: Sequence[int]) -> None:
        lines, counts = [line for _, line in network.lines], np.array(sections) + 1
        self._step, self._count = step, 0
        self._last = np.cumsum(counts) - 1
        self._first = self._last - sections
        self.from_flows, self.to_flows, self._from_heads, self._to_heads = (
            np.array([branch.slots[name] for branch, _ in network.lines])
            for name in ("flow", "to_flow", "from_head", "to_head")
        )
        self._impedance = np.repeat([line.stretch.impedance for line in lines], counts)
        self._share = np.repeat(0.5 / np.array(sections), counts)
        self._friction = Friction(network, counts.tolist())
        self._lay_out([line.stretch.travel / step for line in lines], sections)

        def along(starts: Array, ends: Array) -> Array:
            return np.concatenate([np.linspace(*each) for each in zip(starts, ends, counts, strict=True)])

        flows = np.repeat(steady[self.from_flows], counts)
        heads = along(steady[self._from_heads], steady[self._to_heads])
        self._inner = np.ones(len(heads), bool)
        self._inner[self._first] = self._inner[self._last] = False
        shear = [line.stretch.shear(flow, step) for line, flow in zip(lines, flows[self._first], strict=True)]
        self._shear_in, self._shear_out = (Ladders(shear, counts, self._share, step, flows) for _ in range(2))
        self._losses = (self._share * self._friction(flows)[0],) * 2
        walls, at_walls = self._share * (1 + self._inner), self._at_walls(heads, *self._losses)
        self._creep = Ladders([line.stretch.creep for line in lines], counts, walls, step, at_walls)
        firsts = (
            each[self._first].tolist() for each in (self._share, self._shear_in.slope, self._creep.slope)
        )
        self.ends = [LineEnd(*end) for end in zip(*firsts, strict=True)]
        self._vapour = None
        if network.context.simulation.column_separation:
            self._vapour = along(*np.array([line.vapour_heads for line in lines]).T)
            self._gas = 2 * self._share * np.repeat([line.gas.content for line in lines], counts)
            self._relaxation = np.repeat([line.gas.relaxation for line in lines], counts)
            self._volumes = self._gas / np.maximum(heads - self._vapour, OPEN_WITHIN)
        self._send(heads, flows, flows)
        self._history[1:] = self._history[0]

    def _lay_out(self, delays: Sequence[float], sections: Sequence[int]) -> None:
        """Find where in the history each point reads the waves that reach it."""
        lags, fractions = [], []
        for delay, count in zip(delays, sections, strict=True):
            whole = int(delay + 1e-9)
            lags += [*np.diff(np.arange(count + 1) * whole // count), 1]
            fractions += [0.0] * (count - 1) + [max(delay - whole, 0.0), 0.0]
        size = len(lags)
        points = np.arange(size)
        self._history = np.zeros((max(lags) + 2, 2, size))
        senders = np.array([np.roll(points, 1), size + np.roll(points, -1)])
        self._reads = senders - 2 * size * np.array([np.roll(lags, 1), lags])
        self._fractions = np.array([np.roll(fractions, 1), fractions])
        # Of a wave that enters a line shorter than a step, this share is out again by the step's end.
        self.passing = np.maximum(1 - np.array(delays), 0)

    def advance(self) -> tuple[Array, Array]:
        """Begin a step: the backward waves that reach the `from` ends, and the forward ones the `to` ends."""
        self._count = (self._count + 1) % len(self._history)
        self._history[self._count] = 0
        width = self._history[0].size
        reads = self._reads + self._count * width
        later, earlier = (self._history.take(places, mode="wrap") for places in (reads, reads - width))
        self._arriving = later + self._fractions * (earlier - later)
        first, last, memory = self._first, self._last, self._creep.memory
        if not (self._shear_in or self._creep):
            return self._arriving[1, first], self._arriving[0, last]
        # What the ladders remember shifts the head and the flow at each line's own two ends.
        near, far = self._shear_out.memory[first], -self._shear_in.memory[last]
        entering = self._impedance[first] * (memory[first] - self._creep.slope[first] * near)
        leaving = self._impedance[last] * (self._creep.slope[last] * far - memory[last])
        return (
            self._arriving[1, first] - (near - entering) + self.passing * (far - leaving),
            self._arriving[0, last] - (far + leaving) + self.passing * (near + entering),
        )

    def finish(self, unknowns: Array) -> None:
        """End the step, given the heads and flows at the lines' ends."""
        first, last, (loss_in, loss_out) = self._first, self._last, self._losses
        forward, backward = (
            self._arriving[0] + self._shear_in.memory,
            self._arriving[1] - self._shear_out.memory,
        )
        impedance = self._impedance + self._shear_in.slope
        # The last step's friction gives the flows nearly, and one round of Newton's method the rest.
        _, inflow, outflow, _ = self._meet(forward - loss_in, impedance, backward + loss_out, impedance)
        for flows in (inflow, outflow):
            flows[first], flows[last] = unknowns[self.from_flows], unknowns[self.to_flows]
        loss_in, slope_in = loss_out, slope_out = [self._share * each for each in self._friction(inflow)]
        if self._creep or self._vapour is not None:
            loss_out, slope_out = (self._share * each for each in self._friction(outflow))
        heads, better_in, better_out, swelling = self._meet(
            forward - loss_in + slope_in * inflow,
            impedance + slope_in,
            backward + loss_out - slope_out * outflow,
            impedance + slope_out,
        )
        heads[first], heads[last] = unknowns[self._from_heads], unknowns[self._to_heads]
        better_in, better_out = (
            np.where(self._inner, better_in, inflow),
            np.where(self._inner, better_out, outflow),
        )
        self._losses = (
            loss_in + slope_in * (better_in - inflow),
            loss_out + slope_out * (better_out - outflow),
        )
        if self._vapour is not None:
            self._volumes += self._step * swelling * self._inner
        self._send(heads, better_in, better_out)

    def _meet(self, forward: Array, behind: Array, backward: Array, ahead: Array) -> tuple[Array, ...]:
        """Head, inflow, outflow and the gas's rate of growth, by Euler's method.

        Here H = forward − behind·inflow = backward + ahead·outflow.
        """
        admittance = 1 / behind + 1 / ahead + self._creep.slope
        heads = liquid = (forward / behind + backward / ahead + self._creep.memory) / admittance
        if self._vapour is not None:
            compliance = (self._step + self._relaxation) * admittance
            spare = liquid - self._vapour - self._volumes / compliance
            heads = self._vapour + (spare + np.sqrt(spare * spare + 4 * self._gas / compliance)) / 2
        return heads, (forward - heads) / behind, (heads - backward) / ahead, admittance * (heads - liquid)

    def _at_walls(self, heads: Array, loss_in: Array, loss_out: Array) -> Array:
        """The heads that the wall creeps under: at a line's ends, those inside its friction."""
        heads = heads.copy()
        heads[self._first] -= loss_out[self._first]
        heads[self._last] += loss_in[self._last]
        return heads

    def _send(self, heads: Array, inflow: Array, outflow: Array) -> None:
        loss_in, loss_out = self._losses
        if self._shear_in:
            loss_in, loss_out = (
                loss_in + self._shear_in.advance(inflow),
                loss_out + self._shear_out.advance(outflow),
            )
        if self._creep:
            at_ends = self._creep.advance(self._at_walls(heads, loss_in, loss_out)) * ~self._inner
            inflow, outflow = inflow + at_ends, outflow - at_ends
        self._history[self._count, 0] = heads - loss_out + self._impedance * outflow
        self._history[self._count, 1] = heads + loss_in - self._impedance * inflow
