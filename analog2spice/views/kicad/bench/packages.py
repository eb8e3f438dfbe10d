"""Each component of the bill with its symbol, its footprint and the fields for KiCad's simulator."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.errors import InputError
from analog2spice.spice.circuit import Device
from analog2spice.spice.syntax import number
from analog2spice.views.board import Board, Component
from analog2spice.views.kicad.bench import symbols
from analog2spice.views.kicad.bench.symbols import Pin, Symbol

LIBRARY = "board.lib"
# By the part or the value in the bill: the symbol, and the subcircuit of LIBRARY whose pins are its own.
_KINDS = {
    "TL071": (symbols.TL071, "tl071_dip"),
    "TL072B": (symbols.TL072, "tl072_dip"),
    "TL074B": (symbols.TL074, "tl074_dip"),
    "multiplier": (symbols.AD633, "ad633_dip"),
    "analog switch": (symbols.DG413, "dg413_dip"),
    "reference": (symbols.SHUNT, "lm4040_10"),
    "potentiometer": (symbols.TRIMMER, "trimmer"),
    "null trimmer": (symbols.TRIMMER, "trimmer"),
    "mode switch": (symbols.TOGGLE, "mode_switch"),
    "power supply": (symbols.header(4, "V+", "5V", "COM", "V-"), "bench_supply"),
    "waveform generator": (symbols.header(3, "TRIGGER", "OUT", "COM"), ""),
    "diode": (symbols.DIODE, ""),
    "capacitor": (symbols.CAPACITOR, ""),
    "bypass capacitor": (symbols.CAPACITOR, ""),
}
# Polypropylene capacitors are large. Each box is meant for those of up to so many farads.
_FILM_BOXES = {
    1e-7: "C_Rect_L7.2mm_W5.5mm_P5.00mm_FKS2_FKP2_MKS2_MKP2",
    1e-6: "C_Rect_L26.5mm_W10.5mm_P22.50mm_MKS4",
    1e-5: "C_Rect_L41.5mm_W20.0mm_P37.50mm_MKS4",
}


@dataclass(eq=False)
class Package:
    """`nets` is by pin number. `part` is its name in the bill, and `devices` are its lines in the netlist."""

    reference: str
    value: str
    symbol: Symbol
    nets: dict[str, str] = field(default_factory=dict)
    part: str = ""
    fields: dict[str, str] = field(default_factory=dict)
    devices: list[Device] = field(default_factory=list)


@dataclass(frozen=True)
class Gate:
    """One section of a package, which is placed on its own. They are numbered from 1."""

    package: Package
    section: int = 1

    @property
    def pins(self) -> tuple[Pin, ...]:
        return self.package.symbol.sections[self.section - 1].pins

    @property
    def nets(self) -> list[str]:
        """In the order of the pins, with "" for a pin that is left open."""
        return [self.package.nets.get(pin.number, "") for pin in self.pins]

    def beyond(self, net: str) -> str:
        """The net at the other end of a part with two pins."""
        return self.nets[self.nets[0] == net]


class Stock:
    """The gates that are still to be drawn."""

    def __init__(self, circuit: Computer) -> None:
        self.packages = list(_packages(circuit))
        self.left = dict.fromkeys(
            Gate(package, index + 1)
            for package in self.packages
            for index in range(len(package.symbol.sections))
        )
        self._on: dict[str, list[Gate]] = defaultdict(list)
        for gate in self.left:
            for net in dict.fromkeys(gate.nets):
                self._on[net].append(gate)

    def on(self, net: str, *kinds: Symbol) -> list[Gate]:
        return [gate for gate in self._on[net] if net and gate in self.left and gate.package.symbol in kinds]

    def take(self, gate: Gate) -> Gate:
        del self.left[gate]
        return gate

    def take_from(self, net: str, kind: Symbol) -> Gate:
        return self.take(self.on(net, kind)[0])


def _packages(circuit: Computer) -> Iterator[Package]:
    board, devices = Board(circuit), {each.name: each for part in circuit.parts for each in part.devices}
    bought = {name for component in board.components for name in component.devices}
    if missing := [device for name, device in devices.items() if name not in bought]:
        raise InputError(
            f"the bill of materials has no package for {missing[0].name} ({missing[0].value}), so it cannot "
            "be put on a board; the command netlist writes this circuit"
        )
    joined = board.nets()
    for component in board.components:
        item, own = component.item, [devices[name] for name in component.devices if name in devices]
        symbol, model = _KINDS.get(item.value) or _KINDS.get(item.part, (symbols.RESISTOR, ""))
        nets = {symbol.aliases.get(pin, pin): net for pin, net in component.pins.items() if net in joined}
        fields = {
            "Footprint": symbol.footprint,
            "Description": "; ".join(filter(None, (item.part, item.remark))),
        }
        if item.part == "capacitor":
            box = next(box for most, box in _FILM_BOXES.items() if float(own[0].value) <= most)
            fields["Footprint"] = f"Capacitor_THT:{box}"
        fields |= _subcircuit(model, symbol, own) if model else _primitive(component, own)
        yield Package(component.reference, item.value, symbol, nets, item.part, fields, own)


def _subcircuit(name: str, symbol: Symbol, devices: list[Device]) -> Mapping[str, str]:
    pins = (pin.number for section in symbol.sections for pin in section.pins if pin.kind != "no_connect")
    fields = {"Sim.Device": "SUBCKT", "Sim.Library": LIBRARY, "Sim.Name": name}
    fields["Sim.Pins"] = " ".join(f"{pin}=p{pin}" for pin in sorted(pins, key=int))
    if symbol is symbols.TRIMMER:
        # The simulator reads the two fields that the sheet shows.
        fields["Sim.Params"] = "r=${VALUE} setting=${Setting}"
        return fields | {"Setting": number(devices[0].parameters["setting"] if devices else 0.5)}
    errors = (
        f"{key}{count}={number(value)}"
        for count, device in enumerate(devices, start=1)
        for key, value in device.parameters.items()
        if key != "start"
    )
    return fields | {"Sim.Params": " ".join(errors)}


def _primitive(component: Component, devices: list[Device]) -> Mapping[str, str]:
    """KiCad makes the model of a resistor or a capacitor from its value."""
    match component.item.part:
        case "diode":
            model = {"Sim.Library": LIBRARY, "Sim.Name": str(devices[0].value)}
            return model | {"Sim.Device": "D", "Sim.Pins": "1=K 2=A"}
        case "link":
            return {"Sim.Device": "R", "Sim.Pins": "1=+ 2=-", "Sim.Params": "r=1m"}
        case "waveform generator":
            points = str(devices[0].value).removeprefix("PWL(").removesuffix(")")
            return {
                "Sim.Device": "V",
                "Sim.Type": "PWL",
                "Sim.Pins": "2=+ 3=-",
                "Sim.Params": f'pwl="{points}"',
            }
    return {}
