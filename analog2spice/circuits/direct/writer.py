"""Adds the devices of one hydraulic element to a direct circuit."""

from collections.abc import Mapping

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.behavioural import spell
from analog2spice.circuits.direct.parameters import RESERVED, Parameters
from analog2spice.spice.circuit import Device, Part, Probe
from analog2spice.spice.names import Names
from analog2spice.spice.syntax import number, pairs
from analog2spice.system.laws.expressions import Expr, Role, variable, variables
from analog2spice.system.laws.formulas import Formula
from analog2spice.system.laws.law import FLOW, RUNNING, State
from analog2spice.system.patterns import Pulses
from analog2spice.system.signals import Signal, parsed, state_key


class Wires:
    """The nets that carry signals from part to part, at 1 V for each SI unit. A head has its net already."""

    def __init__(self, names: Names, heads: Mapping[str, str]) -> None:
        self._names, self._heads = names, heads
        self.nets: dict[str, str] = {}

    def net(self, signal: Signal) -> str:
        if signal.kind == "head":
            return self._heads[signal.element]
        if signal not in self.nets:
            self.nets[signal] = self._names.new(signal.kind.replace(".", "_"), signal.element)
        return self.nets[signal]


class PartWriter:
    """Writes a subcircuit with named parameters or, for a large network, bare lines with plain numbers.

    Callers use local names for devices and nodes, and need not know which of the two is being written.
    """

    def __init__(self, circuit: Analog, part: Part, ports: dict[str, str], flat: bool, wires: Wires) -> None:
        self.circuit, self.part, self.flat, self.wires = circuit, part, flat, wires
        self._ports, self.context = ports, circuit.context
        self.per_ampere = circuit.parameters.get("per_ampere", 1.0)
        if not flat and "per_ampere" in circuit.parameters:
            self.per_ampere = Formula.key("per_ampere", self.per_ampere)
        self.per_volt = circuit.flow_per_volt or 1.0
        self._parameters = Parameters(circuit, part)
        self._models: dict[str, str] = {}
        # How each variable of a law is read in this part.
        self.reads = {RUNNING.name: "time" if flat else "running()"}
        self._schedules: dict[str, str] = {}
        self._wired: set[str] = set()
        # How this part works out each of its signals, for other parts that read them.
        self.offers: dict[str, str] = {}
        # The signals of other parts that it reads, and the port on which each comes in.
        self.inputs: dict[str, str] = {}
        part.ports = None if flat else ports
        circuit.parts.append(part)

    def node(self, local: str) -> str:
        if not self.flat or local == "0" or local in self.circuit.global_nets:
            return local
        return self._ports.get(local) or f"{self.part.name}.{local}"

    def device(self, local: str) -> str:
        return f"{local}.{self.part.name}" if self.flat else local

    def add(
        self, name: str, nodes: tuple[str, ...], value: str | float, note: str = "", **parameters: float
    ) -> None:
        wired = tuple(map(self.node, nodes))
        value = self.text(value) if isinstance(value, Formula) else value
        self.part.devices.append(
            Device(self.device(name), wired, value, parameters, "" if self.flat else note)
        )

    def start_from(self, name: str, probe: Probe, flows: int = 0, at_least: str = "") -> None:
        """Give the last device an initial condition, as a parameter that a run can fill in."""
        if not self.flat:
            start = Formula.key(f"start_{name}", 0.0, 0.0) * (self.per_ampere**flows if flows else 1)
            text = self._parameters.text(start)
            self.part.devices[-1].start = f"{{max({at_least}, {text})}}" if at_least else f"{{{text}}}"
            self.part.starts[f"start_{name}"] = probe

    def voltage(self, local: str) -> str:
        """The name of a node's vector in ngspice's results."""
        return self.node(local) if self.flat else self._ports.get(local) or f"x{self.part.name}.{local}"

    def current(self, source: str) -> str:
        """The name of the vector of the current through a voltage source."""
        name = self.device(source) if self.flat else f"{source[0]}.x{self.part.name}.{source}"
        return f"{name.lower()}#branch"

    def spell(self, expr: Expr) -> str:
        text = spell(expr, self._leaf)
        # ngspice fills in no parameters of functions on a line that begins with pwl.
        return f"({text})" if text.startswith("pwl(") and not self.flat else text

    def flow(self, current: str, tag: str) -> str:
        """How a law reads a current as a flow in m³/s."""
        if self.flat:
            return current if self.per_ampere == 1 else f"({current}*{number(self.per_ampere)})"
        if any(map(str.isdigit, tag)):
            return f"({current}*per_ampere)"
        self.part.functions[f"flow{tag}()"] = f"{current}*per_ampere"
        return f"flow{tag}()"

    def value(self, name: str, value: float, flows: int = 0) -> str:
        """A device's value, by name where the part has parameters, times per_ampere to the power `flows`."""
        if self.flat:
            return number(value * self.per_ampere**flows)
        return "{" + self._parameters.named(name, value) + ("", "*per_ampere", "/per_ampere")[flows] + "}"

    def text(self, value: float) -> str:
        """A device's value: the formula, if it has one."""
        if self.flat or not isinstance(value, Formula):
            return number(value)
        self.part.values[text := f"{{{self._parameters.text(value)}}}"] = float(value)
        return text

    def follow(self, name: str, nodes: tuple[str, str], expr: Expr, flows: int = 0) -> None:
        """A V or I source that follows a constant or a schedule; in a subcircuit, the schedule's pin."""
        if self.flat or expr.is_constant:
            self.add(name, nodes, self.source(expr, flows))
        else:
            controlled = {"V": "E", "I": "G"}[name[0]] + name[1:]
            self.add(controlled, (*nodes, self._schedule(expr), "0"), "{1/per_ampere}" if flows else "1")

    def source(self, expr: Expr, flows: int = 0) -> str:
        """The waveform of an independent source that follows a constant or a schedule."""
        if isinstance(expr.data, Pulses):
            return f"PULSE({' '.join(map(number, expr.data.shape))})"
        if expr.is_schedule:
            scale = float(self.per_ampere) ** flows
            levels = (level * scale for level in expr.data.values)
            return f"PWL({pairs(zip(expr.data.times, levels, strict=True))})"
        return f"DC {self.value(expr.name, expr.data, flows)}"

    def model(self, local: str, card: str) -> str:
        """The name of a model with this card, which is added if the part has none."""
        if card not in self._models:
            self._models[card] = self.device(local).replace(".", "_")
            self.part.devices.append(Device(".model", (self._models[card],), card))
        return self._models[card]

    def _leaf(self, expr: Expr) -> str | None:
        if expr.is_variable:
            if isinstance(expr.name, Signal):
                return f"v({self.node(self.input_port(expr.name))})"
            return self.reads[expr.name]
        if expr.is_schedule:
            return f"v({self._schedule(expr)})"
        if expr.role is Role.WIRE:
            return self._wire(expr)
        if self.flat:
            return None
        name = expr.name
        if expr.is_named:
            return self._function(name, expr.args[0])
        if name:
            return self._parameters.named(name, expr.data)
        text = self._parameters.text(expr.data)
        return text if expr.data.is_name else f"({text})"

    def _wire(self, expr: Expr) -> str:
        if expr.name not in self._wired:
            self._wired.add(expr.name)
            self.add(f"B{expr.name}", (expr.name, "0"), f"V = {self.spell(expr.args[0])}", expr.data or "")
        return f"v({self.node(expr.name)})"

    def _function(self, name: str, expr: Expr) -> str:
        """A call of it. Where the part has many flows, the one function of the flow serves them all."""
        flow = self.reads.get(FLOW.name, "")
        if of_flow := flow.startswith(("(", "q")) and FLOW.name in variables(expr):
            self.reads[FLOW.name] = "q"
        body, self.reads[FLOW.name] = self.spell(expr), flow
        while name in RESERVED or self.part.functions.setdefault(f"{name}({'q' * of_flow})", body) != body:
            name += "_b"
        return name + ("()" if not of_flow else "(q)" if flow == "q" else flow)

    def _schedule(self, expr: Expr) -> str:
        """Its node: a pin, fed from outside, unless the part's own keys say when it changes."""
        name, schedule = expr.name, expr.data
        if name not in self._schedules:
            pin = name.removeprefix("set_")
            pin = f"set_{pin}" if pin in (*self._ports, "speed") else pin
            self._schedules[name] = self.node(pin)
            if self.flat:
                self.add(f"V{pin}", (pin, "0"), self.source(expr))
            elif all(isinstance(time, Formula) for time in schedule.times):
                points = zip(schedule.times, schedule.values, strict=True)
                self.add(f"V{pin}", (pin, "0"), f"PWL({' '.join(self.text(x) for p in points for x in p)})")
            else:
                net = self.part.inputs[pin] = f"{self.part.name}_{pin}"
                self.part.sources.append(Device(f"V{net}", (net, "0"), self.source(expr)))
        return self._schedules[name]

    def input_port(self, signal: Signal) -> str:
        if signal not in self.inputs:
            self.inputs[signal] = self.port(f"in_{signal.last_word}", self.wires.net(signal))
        return self.inputs[signal]

    def port(self, name: str, net: str) -> str:
        """One more port, after the hydraulic ones."""
        while name in self._ports:
            name += "_b"
        self._ports[name] = net
        return name

    def declare(self, states: tuple[State, ...]) -> None:
        for state in states:
            self.reads[state.name] = f"v({self.node(state.name)})"
            key = state_key(self.part.kind, self.part.element, state.name)
            self.circuit.probes[key] = Probe(self.voltage(state.name))

    def meter(self, outputs: Mapping[str, Expr]) -> None:
        """Make each reported value the voltage of a node."""
        for kind, expr in outputs.items():
            if expr != variable(kind):
                self.add(f"B{kind}_meter", (f"{kind}_meter", "0"), f"V = {self.spell(expr)}")
            local, key = kind if expr == variable(kind) else f"{kind}_meter", f"{kind}:{self.part.element}"
            self.circuit.probes[key], self.offers[key] = Probe(self.voltage(local)), f"v({self.node(local)})"

    def offer_flow(self, key: str, probe: Probe) -> None:
        meter = probe.vector.removesuffix("#branch").rpartition(".")[2]
        reading = f"v({probe.vector})" if self.flat else f"i({meter})"
        self.circuit.probes[key], self.offers[key] = (
            probe,
            f"{reading}*{number(probe.scale) if self.flat else 'per_ampere'}",
        )

    def export(self) -> None:
        """Put each of its signals that another part reads on the wire of that name."""
        for signal in parsed(each for each in self.offers if each in self.wires.nets):
            port = self.port(f"out_{signal.last_word}", self.wires.nets[signal])
            self.add(f"B{port}", (port, "0"), f"V = {self.offers[signal]}", "for other parts to read, in SI")
