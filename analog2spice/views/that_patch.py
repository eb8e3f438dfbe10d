"""The cords of a patch for The Analog Thing, read off the devices from which the netlist is written."""

from collections.abc import Iterator
from typing import NamedTuple

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.circuits.opamp.that import SLOW_FARADS, UNIT_OHMS, panel_labels
from analog2spice.system.signals import SIGNAL_QUANTITIES, parse

RECORDER = "XYZU"
# The jack at each of a subcircuit's inputs. None is a summing junction, which resistors stand in front of.
_INPUTS: dict[str, tuple[str | None, ...]] = {
    "that_potentiometer": ("IN",),
    "that_inverter": ("1",),
    "that_summer": (None,),
    "that_open_amplifier": (None,),
    "that_integrator": (None, "IC"),
    "that_multiplier": ("X", "Y"),
    "that_comparator": ("A", "B", ">0", "<0"),
}


class Jack(NamedTuple):
    """Such as ("INT 2", "10"). Of several jacks with one label, any free one will do."""

    element: str
    label: str

    def __str__(self) -> str:
        return f"{self.element}: {self.label}"


class Cord(NamedTuple):
    start: Jack
    end: Jack
    # The net of the netlist that it carries.
    net: str


class Panel:
    def __init__(self, circuit: Computer) -> None:
        self._circuit = circuit
        labels = panel_labels(circuit.all_devices)
        # By label, such as "INT 2".
        self.elements = {labels[each.name]: each for each in circuit.all_devices if each.name in labels}
        self.outputs = {device.nodes[-1]: Jack(label, "OUT") for label, device in self.elements.items()}
        self.outputs |= {"ref_pos": Jack("UNIT", "+1"), "ref_neg": Jack("UNIT", "-1")}
        self.cords = [*(cord for label in self.elements for cord in self._into(label)), *self._recorded()]

    @property
    def settings(self) -> dict[str, float]:
        return {
            label: device.parameters["setting"]
            for label, device in self.elements.items()
            if "setting" in device.parameters
        }

    def _cord(self, net: str, element: str, jack: str) -> Cord:
        ground = Jack(element if jack == "FB" else "SUM 4", "GROUND")
        return Cord(self.outputs.get(net, ground), Jack(element, jack), net)

    def _into(self, label: str) -> Iterator[Cord]:
        device = self.elements[label]
        for net, jack in zip(device.nodes, _INPUTS[str(device.value)], strict=False):
            if jack is None:
                for each in self._circuit.all_devices:
                    if each.name[0] == "R" and each.nodes[1] == net:
                        yield self._cord(each.nodes[0], label, f"{UNIT_OHMS / float(each.value):g}")
            # An open jack reads zero, except where a comparator's switch would pass it on.
            elif net != "0" or jack in (">0", "<0"):
                yield self._cord(net, label, jack)
        if device.parameters.get("c") == SLOW_FARADS:
            yield self._cord(device.nodes[-1], label, "SLOW")
        if device.value == "that_open_amplifier":
            yield self._cord("0", label, "FB")

    def _recorded(self) -> Iterator[Cord]:
        probes, record = self._circuit.probes, self._circuit.system.simulation.record
        keys = record or [key for kind in SIGNAL_QUANTITIES for key in probes if parse(key).kind == kind]
        nets = dict.fromkeys(probes[key].vector for key in keys if key in probes and probes[key].vector)
        return (self._cord(net, "OUT", jack) for net, jack in zip(nets, RECORDER, strict=False))
