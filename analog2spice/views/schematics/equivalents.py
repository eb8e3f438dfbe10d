"""The electrical values of an element that no one device of the netlist holds."""

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.rounding import round_up
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import variables, walk
from analog2spice.system.laws.law import FLOW
from analog2spice.system.network.elastic import ElasticPipes
from analog2spice.views.schematics.lettering import short, with_prefix


def loss_values(circuit: Analog, link: str) -> tuple[str, ...]:
    """A power law in full, and any other by one point of its curve. Nothing if more than flow decides it."""
    loss, per_ampere = circuit.model.links[link].loss, circuit.parameters["per_ampere"]
    if loss is None or variables(loss) != {FLOW.name} or any(part.is_schedule for part in walk(loss)):
        return ()
    amperes = round_up(circuit.context.typical_flow / per_ampere) * np.array([1, 2, 4])
    volts = evaluate(loss, {FLOW.name: amperes * per_ampere})
    if not (volts > 0).all():
        return ()
    exponent, onward = np.log2(volts[1:] / volts[:-1])
    if abs(exponent - onward) > 1e-4:
        return (f"{with_prefix(volts[0], 'V')} at {with_prefix(amperes[0], 'A')}",)
    factor = volts[0] / amperes[0] ** exponent
    power = {"1": "i", "2": "i|i|"}.get(short(exponent), f"i^{short(exponent)}")
    return (f"v = {short(factor)} {power}",)


def wave_values(circuit: Analog, link: str) -> str:
    """An elastic pipe's surge impedance at its start, and the time that a wave takes to its end."""
    pipes = ElasticPipes(circuit.system, circuit.context)
    ohms = pipes.stretches[link][0].impedance * circuit.parameters["per_ampere"]
    return f"{with_prefix(ohms, 'Ω')}, {with_prefix(pipes.travel(link), 's')}"


def storage_value(circuit: Analog, node: str) -> str:
    """The capacitance that a tank with upright walls puts on its node. Nothing for other storage."""
    tank, states = circuit.system.tank.get(node), circuit.model.nodes[node].states
    if tank is None or tank.volume_curve or not states:
        return ""
    return with_prefix(states[0].capacity / circuit.parameters["per_ampere"], "F")
