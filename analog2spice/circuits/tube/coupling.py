"""The devices between a pipe, at 1 V to the metre, and its tube, at hundreds of volts and milliamperes."""

from typing import NamedTuple

from analog2spice.circuits.direct.writer import PartWriter
from analog2spice.circuits.tube.stage import COLD, Setting
from analog2spice.circuits.tube.swing import BUCKING_VOLTS, CURRENT_SWING, STANDING_CURRENT
from analog2spice.system.laws.expressions import parameter, variable

# In ohms: well below the tube's own at its standing point, so that the plate keeps near its first guess.
_HOLDING_RESISTANCE = 1000.0


class Guess(NamedTuple):
    """Where the ranging run starts, and the slope of a line through there that stands in for a cold tube."""

    full_flow: float
    flow: float
    loss: float
    slope: float


def couple(writer: PartWriter, start: str, end: str, tag: str, setting: Setting, full_flow: float) -> None:
    """An F and an E source act as a transformer that passes DC."""
    plate, back, bucking = f"plate{tag}", f"return{tag}", f"bucking{tag}"
    note = "the flow is copied, scaled, into the plate circuit"
    writer.add(f"Vsense{tag}", (start, f"sensed{tag}"), "DC 0", note)
    per_flow = writer.value(f"amperes_per_flow{tag}", CURRENT_SWING / full_flow, flows=1)
    writer.add(f"Fflow{tag}", (back, plate), f"{writer.device(f'Vsense{tag}')} {per_flow}")
    note = "the standing current, from which reverse flow can be taken away"
    writer.add(f"Istanding{tag}", (back, plate), f"DC {writer.value('standing', STANDING_CURRENT)}", note)
    note = "the plate voltage, less its value in still water, is copied back as the head lost"
    writer.add(f"Vbucking{tag}", (bucking, "0"), f"DC {writer.value('bucking', BUCKING_VOLTS)}", note)
    per_volt = writer.value(f"head_per_volt{tag}", setting.head_per_volt)
    writer.add(f"Eloss{tag}", (f"held{tag}", end, plate, bucking), per_volt)


def hold_while_cold(writer: PartWriter, end: str, tag: str, setting: Setting, guess: Guess) -> None:
    """Part the tube from the pipe for the first Newton iterations, in which either would upset the other."""
    plate, held = f"plate{tag}", f"held{tag}"
    writer.reads |= {
        "cold": COLD,
        "sensed": writer.flow(f"i({writer.device(f'Vsense{tag}')})", f"_sensed{tag}"),
        "plate": f"v({writer.node(plate)})",
        "tube_loss": f"v({writer.node(held)},{writer.node(end)})",
    }
    volts = round(BUCKING_VOLTS + guess.loss / setting.head_per_volt, 2)
    astray = variable("sensed") - parameter(f"first_flow{tag}", guess.flow)
    surplus = parameter(f"amperes_per_flow{tag}", CURRENT_SWING / guess.full_flow) * astray
    holding = (variable("plate") - parameter(f"first_plate{tag}", volts)) / _HOLDING_RESISTANCE
    stand_in = parameter(f"first_loss{tag}", guess.loss)
    stand_in += parameter(f"cold_resistance{tag}", guess.slope) * astray - variable("tube_loss")
    note = "warm-up only: the tube is held at a first guess, and a straight line stands in for it"
    cold = variable("cold")
    writer.add(f"Bcold_flow{tag}", (plate, f"return{tag}"), f"I = {writer.spell(cold * surplus)}", note)
    writer.add(f"Bcold_plate{tag}", (plate, "0"), f"I = {writer.spell(cold * holding)}")
    writer.add(f"Bcold_pipe{tag}", (f"sensed{tag}", held), f"V = {writer.spell(cold * stand_in)}")
