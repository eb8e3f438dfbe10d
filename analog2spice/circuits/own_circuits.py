"""A user's own circuit as a part, in the form that the direct circuit and the op-amp computer share."""

from collections.abc import Iterator, Sequence

from analog2spice.readers.own_circuits import OwnCircuit
from analog2spice.readers.spice_cards import Card
from analog2spice.readers.spice_mistakes import check_dialects
from analog2spice.spice.circuit import Circuit, Device, Part
from analog2spice.spice.syntax import comment
from analog2spice.system.elements.subcircuit import Subcircuit
from analog2spice.system.network.graph import FlowGraph
from analog2spice.system.own_spice import OwnSpice
from analog2spice.system.system import System

_INSTANCE = "Xfile"
CAPACITOR = "capacitor."


def place(part: Part, table: Subcircuit, inputs: Sequence[str]) -> dict[str, str]:
    """Put the circuit in the part, on the nets own_inlet, own_outlet, input_N and drive_N.

    `inputs` holds how the part reads each of its signals. The nets at the ends of each capacitor are
    returned in pairs, by their full names, under the keys of their probes.
    """
    circuit = OwnCircuit(part.element, table, part.name)
    part.notes = [f"The user's own {comment(table.name)}, from {comment(table.file or 'the system file')}."]
    nets = ["own_inlet", "own_outlet"] * (table.from_ is not None)
    for number, reading in enumerate(inputs, start=1):
        signal, pin = f"signal_{number}", f"input_{number}"
        note = "the pin follows the signal by way of a net that a .nodeset can hold"
        part.devices += [
            Device(f"B{signal}", ("0", signal), f"I = {reading} - v({signal})", note=note),
            Device(f"B{pin}", (pin, "0"), f"V = v({signal})"),
        ]
        nets.append(pin)
    nets += [f"drive_{number}" for number in range(1, len(table.drives) + 1)]
    part.text = circuit.wrapped(wrapper := f"file_of_{part.name}", nets)
    part.devices.append(Device(_INSTANCE, tuple(nets), wrapper))
    capacitors = circuit.capacitors(_INSTANCE, nets)
    return {
        f"{CAPACITOR}{number}.{side}:{part.element}": f"x{part.name}.{net}" if circuit.is_local(net) else net
        for number, ends in enumerate(capacitors, start=1)
        for side, net in zip("ab", ends, strict=True)
    }


def start_uncharged(part: Part, table: Subcircuit) -> None:
    """Short each capacitor until time runs, unless the circuit has an .ic to say where it starts."""
    if any(card.lower().startswith(".ic") for card in part.text):
        return
    circuit = OwnCircuit(part.element, table, part.name)
    for count, ends in enumerate(circuit.capacitors(_INSTANCE, list(instance_of(part).nodes)), start=1):
        short = f"I = running() > 0 ? 0 : 100*(v({ends[0]}) - v({ends[1]}))"
        part.devices.append(Device(f"Buncharged_{count}", ends, short, note="it is switched on at time zero"))


def own_parts(circuit: Circuit) -> list[Part]:
    return [part for part in circuit.parts if part.kind == Subcircuit.kind and part.text]


def instance_of(part: Part) -> Device:
    """The line of the part that calls the user's circuit."""
    return next(device for device in part.devices if device.name == _INSTANCE)


def drive_names(name: str, table: Subcircuit) -> list[str]:
    """What the user calls the pins that drive keys."""
    heading = [".subckt", table.name.lower()]
    words = next(card.words for card in OwnCircuit(name, table, "").cards if card.words[:2] == heading)
    return words[len(words) - len(table.drives) :]


def wired_devices(part: Part, table: Subcircuit) -> Iterator[tuple[Card, tuple[str, str]]]:
    """Each device of the user's, with the vectors of its first two nets."""
    circuit = OwnCircuit(part.element, table, part.name)
    for card, ends in circuit.devices(_INSTANCE, list(instance_of(part).nodes)):
        first, second = (f"x{part.name}.{net}" if circuit.is_local(net) else net for net in ends)
        yield card, (first, second)


def has_nodeset(name: str, table: Subcircuit) -> bool:
    """Whether the user has said where the search for the operating point sets out."""
    used = OwnCircuit(name, table, "").wrapped("", [])
    return any(card.lower().startswith(".nodeset") for card in used)


def net_key(net: str, element: str) -> str:
    """The key of the probe on one of `free_nets`."""
    return f"net.{net}:{element}"


def free_nets(part: Part, table: Subcircuit) -> list[str]:
    """The nets that a .nodeset can hold, by their names within the part.

    Of nets that voltage sources tie together only one is free, and none if they are tied to ground.
    """
    circuit, pins = OwnCircuit(part.element, table, part.name), list(instance_of(part).nodes)
    nets = [device.nodes[1] for device in part.devices if device.name.startswith(("Bsignal_", "Bkey_"))]
    ties = [("0", pin) for pin in pins if not pin.startswith("drive_")]
    for card, ends in circuit.devices(_INSTANCE, pins):
        first, second = (net if circuit.is_local(net) else "0" for net in ends)
        nets += [first, second]
        if card.keyword[0] in "vehl" or (card.keyword[0] == "b" and "v" in card.settings):
            ties.append((first, second))
    wiring = FlowGraph(("", first, second) for first, second in ties)
    return [group[0] for group in wiring.zones(nets, apart_from=["0"])]


def own_cards(system: System) -> list[Card]:
    """All that the user wrote. Raises InputError where the files cannot run together."""
    tables: list[tuple[str, OwnSpice]] = [*system.subcircuit.items()]
    if model := system.simulation.op_amp_in_use:
        tables.append((model.key, model))
    files = [OwnCircuit(name, table, "").used for name, table in tables]
    check_dialects(files)
    return [card for cards in files for card in cards]
