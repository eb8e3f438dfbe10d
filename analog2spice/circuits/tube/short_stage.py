"""A tube and its coupling in few equations, for a network too large to be read part by part.

The triode and the mask are the same. The photoformer is taken as settled, which it is within microseconds, so
its output is simply the height of the mask at the spot. One source on each side stands for the transformer.
"""

from dataclasses import replace

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.writer import PartWriter
from analog2spice.circuits.tube.coupling import Guess
from analog2spice.circuits.tube.mask import SETTLED_VOLTS_PER_INCH
from analog2spice.circuits.tube.stage import Setting, Stage, listed_corners, watched_stage
from analog2spice.circuits.tube.swing import BUCKING_VOLTS, CURRENT_SWING, STANDING_CURRENT
from analog2spice.spice.circuit import Device
from analog2spice.spice.syntax import number

# Few enough readers of one node for ngspice to order the matrix quickly, at little cost in copies.
_PARTS_IN_A_BANK = 50
DESCRIPTION = (
    "Only the first tubes are written out in full. In the others, Bfeed makes the plate current from the "
    "flow, Bmask is the settled photoformer with its mask, and Bloss makes the head lost from the plate."
)


def write_short_stage(
    writer: PartWriter, ends: tuple[str, str], tag: str, label: str, setting: Setting, guess: Guess
) -> Stage:
    """Until v(warm) is 1, the tube is fed the guessed flow, and a straight line stands in for it."""
    plate, grid, back = (f"{node}{tag}" for node in ("plate", "grid", "return"))
    flow, per_volt = _extend_branch(writer, *map(writer.node, ends)), writer.per_volt
    astray = f"(v({flow}){0 - guess.flow / per_volt:+.10g})"
    lost = f"{number(setting.head_per_volt)}*(v({writer.node(plate)})-{BUCKING_VOLTS:g})"
    line = f"({guess.loss:.10g}+{guess.slope * per_volt:.2g}*{astray})"
    warm = f"v({_warm_up_node(writer.circuit)})"
    loss = f"I = {warm}*{lost} + (1-{warm})*{line}"
    writer.part.devices.append(Device(writer.device(f"Bloss{tag}"), (flow, "0"), loss))
    gain = CURRENT_SWING / guess.full_flow
    feed = f"{STANDING_CURRENT + gain * guess.flow:.14g} + {gain * per_volt:.10g}*{warm}*{astray}"
    writer.add(f"Bfeed{tag}", (back, plate), f"I = {feed}")
    writer.add(f"Xtube{tag}", (plate, grid, "0"), "triode_6g6")
    writer.add(f"Rsense{tag}", ("0", back), setting.sense_resistance)
    per_sensed_volt = number(setting.inches_per_ampere / setting.sense_resistance)
    height = (
        f"pwl({setting.origin:g}-{per_sensed_volt}*v({writer.node(back)}), {listed_corners(setting.mask)})"
    )
    writer.add(f"Bmask{tag}", ("0", grid), f"I = {SETTLED_VOLTS_PER_INCH:.12g}*{height}")
    writer.add(f"Rgrid{tag}", (grid, "0"), "1")
    return watched_stage(writer, setting, tag, label)


def _warm_up_node(circuit: Analog) -> str:
    """A copy of `warm` for this part and its neighbours. One node that all read would be slow to order."""
    bank = f"warm{len(circuit.parts) // _PARTS_IN_A_BANK}"
    if not circuit.devices or circuit.devices[-1].nodes[:1] != (bank,):
        circuit.devices.append(Device(f"E{bank}", (bank, "0", "warm", "0"), "1"))
    return bank


def _extend_branch(writer: PartWriter, start: str, end: str) -> str:
    """Lead the branch that ends at `start` on to `end`, and give the node that holds its flow.

    A current drawn from that node adds to the branch's loss, so the tube needs no branch of its own.
    """
    devices = writer.part.devices
    touching = [index for index, device in enumerate(devices) if start in device.nodes]
    flow = next(devices[index].nodes[2] for index in touching if devices[index].nodes[1] == start)
    for index in touching:
        devices[index] = replace(
            devices[index], nodes=tuple(end if n == start else n for n in devices[index].nodes)
        )
    return flow
