"""The hydraulic equations of one element, and the same as the direct circuit has them."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain
from typing import Any

from analog2spice.system.elements.link import Link
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.laws.expressions import Expr, as_expr, named, parameter, signals_in, substitute
from analog2spice.system.laws.friction import area
from analog2spice.system.laws.law import FLOW, FROM_HEAD, HEAD, INFLOW, RUNNING, TO_HEAD, LinkLaw, NodeLaw
from analog2spice.system.laws.law import Law as ElementLaw
from analog2spice.system.signals import outlet_key, state_key
from analog2spice.views.report.notation import Notation
from analog2spice.views.report.run import Run
from analog2spice.views.report.typeset import rate, symbol

ZERO = as_expr(0)
FRICTION = "friction"


@dataclass(frozen=True)
class Law:
    """An equation in letters. `name` is that of the value it defines, if it is a definition."""

    left: Expr
    right: Expr
    remark: str = ""
    name: str = ""


class Laws:
    """The equations of one element, in its own notation.

    `signals` gives the key among the circuit's probes of each letter that varies.
    """

    def __init__(self, run: Run, kind: str, name: str) -> None:
        self._run, self.system, self.context = run, run.circuit.system, run.circuit.context
        self.kind, self.name = kind, name
        self.notation = Notation(kind)
        self.signals: dict[Expr, str] = {}
        self._with_tubes = {stage.pipe for stage in run.stages if run.circuit.kind == "tube"}
        self._bindings = {RUNNING.name: as_expr(0 if self.context.steady else 1)}

    def principal(self) -> list[Law]:
        """A junction's continuity or a link's energy, without the definitions of their named values."""
        laws = list(self._laws())
        return [self._tidied(law) for law in (laws if self.kind == "pipe" else laws[:1])]

    def all(self) -> list[Law]:
        laws = [shown for law in self._laws() for shown in chain([self._tidied(law)], self.definitions())]
        return [*laws, *self.definitions()]

    def definitions(self) -> Iterator[Law]:
        while self.notation.pending:
            # Abbreviations have no name, and come straight after the equation that uses them.
            self.notation.pending.sort(key=lambda definition: bool(definition[0]))
            name, letter, body = self.notation.pending.pop(0)
            yield Law(letter, self.notation.tidy(body) if name else body, name=name)

    def _tidied(self, law: Law) -> Law:
        return Law(self.notation.tidy(law.left), self.notation.tidy(law.right), law.remark)

    def _friction(self, loss: Expr) -> Expr:
        """A tube's share of a pipe's law stands apart, so that the tube's equations can stand beside it."""
        return named(FRICTION, loss) if self.name in self._with_tubes else loss

    def _laws(self) -> Iterator[Law]:
        if control := self._run.circuit.model.controls.get((self.kind, self.name)):
            self._declare(control)
            yield from self._storage(control)
            for what, output in control.outputs.items():
                if not output.is_variable:
                    yield Law(self._signal(what, "", f"{what}:{self.name}"), self._bound(output))
            return
        if self.kind == "subcircuit":
            return  # Its only law is the user's SPICE.
        element = getattr(self.system, self.kind)[self.name]
        if isinstance(element, Pipe) and element.wave_speeds(self.context):
            yield from self._waves(element)
            return
        model = self._run.circuit.model
        law: Any = model.links[self.name] if isinstance(element, Link) else model.nodes[self.name]
        if self.kind == "junction" and self.system.simulation.column_separation:
            law = self._run.lines.node_law(self.name)
        if isinstance(element, Pipe) and self.name in self._with_tubes:
            law = replace(law, loss=self._friction(element.loss(FLOW, self.context.fluid)))
            law = law.one_way(self.context, element.direction(self.context) or 0)
        self._declare(law)
        if isinstance(law, NodeLaw):
            yield from self._node(law)
        else:
            flow = self._signal("flow", self.name)
            ends = self._signal("head", element.from_), self._signal("head", element.to)
            self._bindings |= {FLOW.name: flow, FROM_HEAD.name: ends[0], TO_HEAD.name: ends[1]}
            yield self._energy(law, flow, *ends)
        yield from self._storage(law)
        for output in law.outputs.values():
            if output.is_named:
                self.notation.tidy(self._bound(output))

    def _signal(self, what: str, of: str, key: str = "") -> Expr:
        letter = self.notation.letter(what, of)
        self.signals[letter] = key or f"{what}:{of}"
        return letter

    def _bound(self, expr: Expr, more: Mapping[str, Expr] | None = None) -> Expr:
        read: dict[str, Expr] = {
            signal: self._signal(signal.kind.replace("outlet.", "flow_"), signal.element, signal)
            for signal in sorted(signals_in(expr))
        }
        return substitute(expr, {**read, **self._bindings, **(more or {})})

    def _declare(self, law: ElementLaw) -> None:
        for state in law.states:
            key = state_key(self.kind, self.name, state.name)
            held = state.drive is None and not self.context.steady
            self._bindings[state.name] = (
                parameter(state.name, self._run.start[key]) if held else self._signal(state.name, "", key)
            )

    def _energy(self, law: LinkLaw, flow: Expr, upstream: Expr, downstream: Expr, remark: str = "") -> Law:
        ends = {FLOW.name: flow, FROM_HEAD.name: upstream, TO_HEAD.name: downstream}
        if law.loss is None:
            return Law(ZERO, self._bound(law.residual, ends), remark or "the law, as a balance")
        loss = self._bound(law.loss, ends)
        if law.inertance:
            loss += parameter("inertance", law.inertance) * rate(flow)
        return Law(upstream - downstream, loss, remark or "energy")

    def _node(self, law: NodeLaw) -> Iterator[Law]:
        head = self._bindings[HEAD.name] = self._signal("head", self.name)
        outlets = {
            outlet.name: self._signal(f"flow_{outlet.name}", "", outlet_key(self.name, outlet.name))
            for outlet in law.outlets
        }
        flows: dict[bool, list[Expr]] = defaultdict(list)
        if law.head is None or law.states:
            for link, sign in self.system.graph.inflows(self.name):
                flows[sign > 0].append(self._end_flow(link, sign > 0))
        leaving = [*flows[False], self._bound(law.demand), *outlets.values()]
        if law.head is None:
            yield Law(sum(flows[True], ZERO), sum(leaving, ZERO), "continuity")
        else:
            inflow = self._bindings[INFLOW.name] = self._signal("inflow", "") if law.states else ZERO
            if law.states:
                surplus = sum(flows[True], ZERO)
                for flow in leaving:
                    surplus -= flow
                yield Law(inflow, surplus, "continuity")
            yield Law(head, self._bound(law.head))
        for outlet in law.outlets:
            outside = parameter("elevation", outlet.against)
            self._declare(outlet.law)
            yield self._energy(outlet.law, outlets[outlet.name], head, outside, outlet.name)
            yield from self._storage(outlet.law, {FLOW.name: outlets[outlet.name]})

    def _end_flow(self, link: str, arrives: bool) -> Expr:
        """An elastic pipe reports the flow at its `from` end, and that at the other end differs."""
        if arrives and link in self.system.pipe and self.system.pipe[link].wave_speeds(self.context):
            self.signals[letter := symbol("Q", f"{link},end")] = "line.flow"
            return letter
        return self._signal("flow", link)

    def _storage(self, law: ElementLaw, more: Mapping[str, Expr] | None = None) -> Iterator[Law]:
        for state in law.states:
            if self.context.steady:
                remark = f"steady {state.name.replace('_', ' ')}"
                yield Law(ZERO, self._bound(state.steady_drive, more), remark)
            elif state.drive is not None:
                capacity = (
                    as_expr(1) if state.capacity == 1 else parameter(state.capacity_name, state.capacity)
                )
                yield Law(capacity * rate(self._bindings[state.name]), self._bound(state.drive, more))

    def _waves(self, pipe: Pipe) -> Iterator[Law]:
        """The water-hammer equations of each uniform stretch, which are those of a transmission line."""
        head, flow, fluid = symbol("H"), symbol("Q"), self.context.fluid
        self.signals |= {head: "line.head", flow: "line.flow"}
        speeds, reaches = pipe.wave_speeds(self.context), self._run.lines.reaches.get(self.name, [])
        shear = self.notation.letter("shear_slope") if any(reach.shear for reach in reaches) else ZERO
        creep = self.notation.letter("creep_flow") if any(reach.creep for reach in reaches) else ZERO
        for number, ((length, bore, rule), speed) in enumerate(zip(pipe.stretches, speeds, strict=True), 1):
            tag = f"_{number}" if speeds[1:] else ""
            section = parameter("gravity", fluid.gravity) * parameter(f"bore_area{tag}", area(bore))
            loss = self._friction(rule.loss_over(flow, length, bore, fluid, tag))
            slope = loss / parameter(f"length{tag}", length)
            wave, stretch = parameter(f"wave_speed{tag}", speed), f" in bore {number}" if tag else ""
            momentum = 1 / section * rate(flow, "t", "∂") + slope + shear
            yield Law(-rate(head, "x", "∂"), momentum, f"momentum{stretch}")
            storage = section / (wave * wave) * rate(head, "t", "∂") + creep
            yield Law(-rate(flow, "x", "∂"), storage, "continuity")
