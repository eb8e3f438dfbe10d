"""Pipes in the direct circuit: an inductor or delay lines, and friction made by a formula or by a tube."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from analog2spice.circuits.direct.branches import write_branch
from analog2spice.circuits.direct.writer import PartWriter
from analog2spice.circuits.lines import Lines, Reach
from analog2spice.spice.circuit import Probe
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.laws.cavity import Gas, gas_gap
from analog2spice.system.laws.damping import Cell
from analog2spice.system.laws.expressions import Expr, as_expr, variable
from analog2spice.system.laws.law import FLOW, LinkLaw
from analog2spice.system.signals import joint_key

# Places devices between two nodes of a part so that they drop the given loss, an expression in FLOW.
# The last argument tells apart the several frictions of one pipe.
FrictionMaker = Callable[[PartWriter, str, str, Expr, str], None]


def write_friction(
    writer: PartWriter,
    law: LinkLaw,
    ends: tuple[str, str],
    direction: float,
    tag: str,
    make_friction: FrictionMaker | None,
) -> Probe:
    """A loss with any inertia and check valve. Where the loss is made elsewhere, only those stay here."""
    assert law.loss is not None
    start, end = ends
    own = LinkLaw(
        as_expr(0) if make_friction else law.loss, inertance=law.inertance, accelerating=law.accelerating
    ).one_way(writer.context, direction)
    probe = write_branch(writer, own, start, f"wall{tag}" if make_friction else end, tag)
    if make_friction:
        make_friction(writer, f"wall{tag}", end, law.loss, tag)
    return probe


def write_elastic(
    writer: PartWriter, pipe: Pipe, lines: Lines, make_friction: FrictionMaker | None, linearised: bool
) -> Probe:
    """Friction, line, friction, line, ... friction. The probe is of the flow at the `from` end."""
    name, circuit = writer.part.element, writer.circuit
    reaches, direction = lines.reaches[name], pipe.direction(circuit.context) or 0.0
    at_start = pipe.valve_at_start(circuit.context)

    def friction(halves: Sequence[Reach], start: str, end: str, tag: str, valve: bool = False) -> Probe:
        """One lump, for half of each of the reaches."""
        # A table has the right loss, but not quite the right slope.
        loss = halves[0].loss if linearised else halves[0].quick_loss
        share = sum(reach.share for reach in halves) / 2
        after = f"shear{tag}_1" if halves[0].shear else end
        inertance = sum(reach.delay * reach.impedance for reach in halves) / 2
        accelerating = (
            None if linearised else writer.context.start.accelerating_head(inertance, pipe.start_flow)
        )
        if tag == "_0" or (valve and direction) or make_friction or writer.flat or accelerating:
            law = LinkLaw(share * loss, accelerating=accelerating)
            probe = write_friction(writer, law, (start, after), direction * valve, tag, make_friction)
        else:
            # The first lump meters the flow and steadies Newton's method for them all.
            writer.reads[FLOW.name] = writer.flow(f"i(Bloss{tag})", tag)
            writer.add(f"Bloss{tag}", (start, after), f"V = {writer.spell(share * loss)}")
            probe = Probe(writer.current(f"Bloss{tag}"), float(writer.per_ampere))
        _shear(writer, halves[0].shear, share, end, tag)
        return probe

    first, last = reaches[0], len(reaches)
    if writer.flat and last == 1 and not (first.short or first.creep) and (at_start or not direction):
        # Its friction is slight, or it would have more reaches. In a large network one lump saves much time.
        _line(writer, first, "near1", "outlet", "_1", lines.smooth)
        return friction([first, first], "inlet", "near1", "_0", at_start)
    probe = friction([first], "inlet", "near1", "_0", at_start)
    _creep(writer, [first], "near1", "_0")
    for number, reach in enumerate(reaches, start=1):
        near, far, tag = f"near{number}", f"far{number}", f"_{number}"
        if reach.short:
            _lumped_line(writer, reach, near, far, tag)
        else:
            _line(writer, reach, near, far, tag, lines.smooth)
        if number == last:
            _creep(writer, [reach], far, tag)
            friction([reach], far, "outlet", tag, not at_start)
            break
        following, onward = reaches[number], f"near{number + 1}"
        if following.loss is reach.loss:
            sides = far, onward
            friction([reach, following], far, onward, tag)
            _creep(writer, [reach, following], far, tag)
        else:
            sides = (joint := f"joint{number}"), joint
            for half, ends, side in ((reach, (far, joint), tag), (following, (joint, onward), f"{tag}b")):
                friction([half], *ends, side)
                _creep(writer, [half], joint, side)
        if reach.gas and following.gas and not linearised:
            gas = reach.gas.share(reach.share / 2) + following.gas.share(following.share / 2)
            _gas(writer, gas, reach.elevation, sides, tag)
        circuit.probes[joint_key(name, number)] = Probe(
            writer.voltage(sides[0]), other=writer.voltage(sides[1])
        )
    return probe


def _line(writer: PartWriter, reach: Reach, near: str, far: str, tag: str, smooth: bool) -> None:
    """The T line overshoots at a sharp front. The LTRA line does not, but keeps its whole past in memory."""
    delay, impedance = reach.delay, reach.impedance * writer.per_ampere
    # It must set no breakpoints, or every reflection would bring more.
    quiet = "rel=1e9 abs=1e9"
    if writer.flat and smooth:
        writer.add(f"Tline{tag}", (near, "0", far, "0"), f"z0={impedance:.10g} td={delay:.10g} {quiet}")
        return
    card = f"ltra r=0 g=0 l={writer.text(delay * impedance)} c={writer.text(delay / impedance)} len=1"
    card += f" {quiet} mixedinterp=1"
    writer.add(f"Oline{tag}", (near, "0", far, "0"), writer.model(f"line{tag}", card), "a lossless line")


def _lumped_line(writer: PartWriter, reach: Reach, near: str, far: str, tag: str) -> None:
    """The water's inertia and elasticity, damped so that a wave passes as 1/(1 + s·delay), with no echo."""
    delay, impedance = reach.delay, reach.impedance * writer.per_ampere
    writer.add(f"Linertia{tag}", (near, far), delay * impedance, "too short for a line, so a lag")
    writer.add(f"Rbypass{tag}", (near, f"bypass{tag}"), 2 * impedance)
    writer.add(f"Lbypass{tag}", (f"bypass{tag}", far), delay * impedance)
    for end in (near, far):
        writer.add(f"R{end}", (end, f"{end}_store"), impedance)
        writer.add(f"C{end}", (f"{end}_store", "0"), delay / impedance / 2)


def _shear(writer: PartWriter, cells: list[Cell], share: float, end: str, tag: str) -> None:
    """The inductors pass a steady flow freely, and force a quick change through the resistors."""
    nodes = [*(f"shear{tag}_{number + 1}" for number in range(len(cells))), end]
    for number, (cell, ends) in enumerate(zip(cells, pairwise(nodes), strict=True), start=1):
        resistance = share * cell.gain * writer.per_ampere
        note = "unsteady friction: the hydraulic skin effect" if (tag, number) == ("_0", 1) else ""
        writer.add(f"Rshear{tag}_{number}", ends, resistance, note)
        writer.add(f"Lshear{tag}_{number}", ends, resistance / cell.rate)


def _creep(writer: PartWriter, halves: Sequence[Reach], node: str, tag: str) -> None:
    """Each capacitor is storage that the wall gives only slowly, through its resistor."""
    share = sum(reach.share for reach in halves) / 2
    for number, cell in enumerate(halves[0].creep, start=1):
        conductance, wall = share * cell.gain / writer.per_ampere, f"creep{tag}_{number}"
        note = "creep of the wall" if (tag, number) == ("_0", 1) else ""
        writer.add(f"R{wall}", (node, wall), 1 / conductance, note)
        writer.add(f"C{wall}", (wall, "0"), conductance / cell.rate)


def _gas(writer: PartWriter, gas: Gas, elevation: float, sides: tuple[str, str], tag: str) -> None:
    """The law of a cavity. The joint's head lies halfway across its lump of friction.

    ngspice works a formula out anew for each voltage in it, so the root takes its sum from a node.
    """
    reads = {"before": sides[0], "after": sides[1], "stored": f"gas{tag}", "both": f"sum{tag}"}
    writer.reads |= {name: f"v({writer.node(node)})" for name, node in reads.items()}
    before, after, stored, both = map(variable, reads)
    vapour = elevation + writer.circuit.context.fluid.vapour_gauge_head
    over_vapour = 0.5 * (before + after) - vapour
    writer.add(f"Bsum{tag}", (f"sum{tag}", "0"), f"V = {writer.spell(over_vapour + stored)}")
    gap = gas_gap(over_vapour, both, float(f"{gas.product:.4g}"))
    note = "free gas, which swells to a cavity as the head nears the vapour's" if tag == "_1" else ""
    text = writer.spell(vapour + 0.5 * (before - after) + gap)
    writer.add(f"Bgas{tag}", (sides[0], f"gas{tag}"), f"V = {text}", note)
    writer.add(f"Rgas{tag}", (f"gas{tag}", f"cavity{tag}"), gas.resistance * writer.per_ampere)
    writer.add(f"Cgas{tag}", (f"cavity{tag}", "0"), gas.compliance / writer.per_ampere)
