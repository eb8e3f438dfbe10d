"""A network of any topology written as a program for the analog computer."""

from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from analog2spice.circuits.lines import Lines
from analog2spice.circuits.opamp.implicit_loops import amplified_loss, bypassed, loop_error
from analog2spice.circuits.opamp.own_circuits import with_source
from analog2spice.circuits.opamp.patch_cords import MARGIN, connect_references, without_algebraic_loops
from analog2spice.circuits.opamp.program import Form, Owner, Program
from analog2spice.circuits.opamp.tree import Branch, Tree
from analog2spice.circuits.opamp.waves import line_ends, lines_at
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import Expr, as_expr, parameter, scheduled, substitute
from analog2spice.system.laws.law import FLOW, FROM_HEAD, HEAD, INFLOW, RUNNING, TO_HEAD, Law, NodeLaw
from analog2spice.system.model import Model
from analog2spice.system.signals import Signal, joint_key, outlet_key, state_key

ZERO = as_expr(0)
# A steady problem has no time of its own, so its states get this share of their capacity to settle quickly.
_STEADY_CAPACITY = 1e-3


class Formulation:
    """Loop flows are the states. `start` holds the values at time zero, and is empty for a steady problem.

    `lag` is the time constant given to loops without inertia, which in a steady problem is every loop.
    Whatever is at rest at time zero may settle for `presettling` seconds before it.
    """

    def __init__(
        self, model: Model, start: Mapping[str, float], lag: float, presettling: float = 0.0
    ) -> None:
        self.model, self.start, self.lag, self.presettling = model, start, lag, presettling
        self.program = program = Program()
        lines = lines_at(model, start)
        self.nodes, self.joints = dict(model.nodes), lines.joints
        self.heads = {name: program.signal("head", name) for name in model.nodes}
        self.owners = {name: (node.kind, name) for name, node in model.system.nodes.items()}
        program.reported |= {f"head:{name}": head for name, head in self.heads.items()}
        self.bindings: dict[Owner, dict[str, Expr]] = defaultdict(dict)
        self.flows: dict[Branch, Expr] = {}
        self.start_flows: dict[Branch, float] = {}
        self._gather_branches(lines)
        self.tree = Tree([name for name, law in self.nodes.items() if law.head is not None], list(self.flows))
        self.demands = {
            name: program.let("demand", self.owners[name], "flow", law.demand)
            for name, law in model.nodes.items()
            if law.demand != ZERO
        }
        self._continuity()
        self._energy()
        for owner in model.controls:
            self._storage(owner, with_source(model, owner), {})
        if connect_references(program):
            without_algebraic_loops(program, start, lag)

    @property
    def has_steep_outlets(self) -> bool:
        """Whether a small outflow, the difference of the flows in rigid pipes, sets a head."""
        outlets = {branch for branch, _ in self.tree.parents.values() if branch.end is None}
        return any(
            branch.against.is_constant and chord.law.inertance
            for chord in self.tree.chords
            for branch in outlets.intersection(self.tree.loop(chord))
        )

    def _gather_branches(self, lines: Lines) -> None:
        idle = bypassed(self.model)
        for name, link in self.model.system.links.items():
            if name in idle:
                self.program.reported[f"flow:{name}"] = ZERO
            elif name in lines.reaches:
                self._add_elastic(name, lines)
            else:
                self._add(
                    Branch((link.kind, name), "", link.from_, link.to, self.model.links[name]), f"flow:{name}"
                )
        for name, law in self.model.nodes.items():
            for outlet in law.outlets:
                against = parameter("elevation", outlet.against)
                branch = Branch(self.owners[name], f"_{outlet.name}", name, None, outlet.law, against)
                self._add(branch, outlet_key(name, outlet.name))

    def _add(self, branch: Branch, key: str) -> None:
        self.flows[branch] = self.program.reported[key] = self.program.signal(
            f"flow{branch.label}", branch.owner[1]
        )
        self.start_flows[branch] = self.start.get(key, branch.law.flow_guess)

    def _add_elastic(self, name: str, lines: Lines) -> None:
        pipe, program = self.model.system.pipe[name], self.program
        joints = [joint_key(name, number) for number in range(1, len(lines.reaches[name]))]
        for number, joint in enumerate(joints, start=1):
            self.nodes[joint], self.owners[joint] = NodeLaw(), (pipe.kind, name)
            self.heads[joint] = program.reported[joint] = program.signal(f"head{number}", name)
        for branch, flow, start in line_ends(program, self.model, lines, name, joints, self.start):
            program.reported.setdefault(f"flow:{name}", flow)
            self.flows[branch], self.start_flows[branch] = flow, start

    def _continuity(self) -> None:
        """From the leaves inwards, each tree branch carries whatever its node does not pass on."""
        touching: dict[str | None, list[Branch]] = defaultdict(list)
        for branch in self.flows:
            touching[branch.start].append(branch)
            touching[branch.end].append(branch)

        def surplus(node: str, without: Branch | None = None) -> Expr:
            total = ZERO
            for branch in sorted(touching[node], key=lambda b: b.end != node):
                if branch is not without:
                    total = total + self.flows[branch] if branch.end == node else total - self.flows[branch]
            return total - self.demands.get(node, ZERO)

        for node, (branch, _) in reversed(self.tree.parents.items()):
            flow = surplus(node, branch)
            self.program.define(
                self.flows[branch], branch.owner, "flow", -flow if branch.end == node else flow
            )
        for name, law in self.nodes.items():
            owner = self.owners[name]
            inflow = ZERO if law.head is None else self.program.let("inflow", owner, "flow", surplus(name))
            self._storage(owner, law, {INFLOW.name: inflow, HEAD.name: self.heads[name]})
            if law.head is not None:
                self.program.define(
                    self.heads[name], owner, "head", substitute(law.head, self.bindings[owner])
                )
        for branch in self.flows:
            if branch.law.states or branch.law.outputs:
                self._storage(branch.owner, branch.law, self._ends(branch))

    def _storage(self, owner: Owner, law: Law, known: dict[str, Expr]) -> None:
        """An integrator for each state of an element, and a signal for each value that it reports."""
        program, steady, bindings = self.program, self.model.context.steady, self.bindings[owner]
        bindings |= known | {RUNNING.name: as_expr(0 if steady else 1)}
        starts = {s.name: self.start.get(state_key(*owner, s.name), s.guess) for s in law.states}
        for state in law.states:
            held = state.drive is None and not steady
            value = (
                parameter(state.name, starts[state.name]) if held else program.signal(state.name, owner[1])
            )
            bindings[state.name] = program.reported[state_key(*owner, state.name)] = value
        for state in law.states:
            if (drive := state.steady_drive if steady else state.drive) is not None:
                capacity = state.capacity * (_STEADY_CAPACITY if steady else 1)
                divisor = 1 if capacity == 1 else parameter(state.capacity_name, capacity)
                rate = substitute(drive, bindings) / divisor
                wait = self.presettling if state.steady is None else 0.0
                signal, start = bindings[state.name], starts[state.name]
                program.define(signal, owner, state.quantity, rate, "integral", start, presettling=wait)
        for state in law.states:
            # A threshold is a choice between two margins, which the computer has already.
            for margin in state.threshold.args[-2:] if state.threshold else ():
                if not margin.is_constant:
                    test = program.let("margin", owner, "number", substitute(margin, bindings))
                    program.reported[f"{MARGIN}:{test.name}"] = test
        for kind, expr in law.outputs.items():
            key, output = Signal.of(kind, owner[1]), substitute(expr, bindings)
            if not (output.is_variable or output.is_constant):
                output = program.let(f"{kind}_meter", owner, key.quantity, output)
            program.reported[str(key)] = output

    def _ends(self, branch: Branch) -> dict[str, Expr]:
        end = branch.against if branch.end is None else self.heads[branch.end]
        ends = {FLOW.name: self.flows[branch], FROM_HEAD.name: self.heads[branch.start], TO_HEAD.name: end}
        return ends | {RUNNING.name: as_expr(0 if self.model.context.steady else 1)}

    def _bound(self, branch: Branch, expr: Expr) -> Expr:
        return substitute(expr, self.bindings[branch.owner] | self._ends(branch))

    def _loss(self, branch: Branch) -> Expr:
        law, program = branch.law, self.program
        signal = program.signal(f"loss{branch.label}", branch.owner[1])
        if law.loss is not None:
            return program.define(signal, branch.owner, "head", self._bound(branch, law.loss))
        in_loop = any(branch in self.tree.loop(chord) for chord in self.tree.chords)
        loss = self._bound(branch, amplified_loss(law, self.model, in_loop))
        return program.define(signal, branch.owner, "head", loss, "amplified", self._start_drop(branch))

    def _start_drop(self, branch: Branch) -> float:
        if not self.start:
            return 0.0
        end = branch.against.data if branch.end is None else self.start[f"head:{branch.end}"]
        return float(self.start[f"head:{branch.start}"] - end)

    def _energy(self) -> None:
        program, tree = self.program, self.tree
        losses = {branch: self._loss(branch) for branch, _ in tree.parents.values()}
        inertial = [chord for chord in tree.chords if chord.law.inertance]
        # The head that each node would have if no water were accelerating.
        static = dict(self.heads)
        beyond_inertia: set[str | None] = set()

        def step(heads: Mapping[str, Expr], node: str, drop: Expr) -> Expr:
            branch, beyond = tree.parents[node]
            upstream = branch.against if beyond is None else heads[beyond]
            return upstream - drop if branch.end == node else upstream + drop

        for node, (branch, beyond) in tree.parents.items():
            if branch.law.inertance or beyond in beyond_inertia:
                beyond_inertia.add(node)
                static[node] = program.let(
                    "static", self.owners[node], "head", step(static, node, losses[branch])
                )
        net_heads = [static[c.start] - static[c.end or c.start] - self._loss(c) for c in inertial]
        accelerations = self._accelerations(inertial, net_heads)
        for node, (branch, _) in tree.parents.items():
            drop = losses[branch]
            if branch.law.inertance:
                drop += parameter("inertance", branch.law.inertance) * accelerations[branch]
                drop = program.let(f"drop{branch.label}", branch.owner, "head", drop)
            program.define(self.heads[node], self.owners[node], "head", step(self.heads, node, drop))
        for chord in tree.chords:
            if chord.law.inertance:
                rate = accelerations[chord]
            else:
                lag_inertance = parameter("lag_inertance", self.model.context.impedance * self.lag)
                rate = -self._bound(chord, loop_error(chord.law, self.model)) / lag_inertance
            form: Form = "integral" if chord.law.inertance else "implicit"
            flow, start = self.flows[chord], self.start_flows[chord]
            program.define(flow, chord.owner, "flow", rate, form, start, presettling=self.presettling)

    def _demand_slope(self, node: str, demand: Expr) -> Expr:
        if demand.is_schedule:
            return scheduled("demand_slope", demand.data.slope(), "acceleration_of_flow")
        # A driven demand has no slope of its own, but a fast integrator that follows it has.
        signal, start = self.demands[node], float(evaluate(demand, {**self.start, "time": 0.0}))
        rate = (demand - signal) / parameter("lag", self.model.context.switching_time)
        self.program.define(signal, self.owners[node], "flow", rate, "implicit", start)
        return rate

    def _accelerations(self, chords: list[Branch], net_heads: list[Expr]) -> dict[Branch, Expr]:
        """dQ/dt in every branch with inertia. Loops that share such a branch share its inertia too."""
        program, tree = self.program, self.tree
        forced: dict[Branch, Expr] = defaultdict(lambda: ZERO)
        for name, law in self.model.nodes.items():
            path = {branch: sign for branch, sign in tree.supply_path(name).items() if branch.law.inertance}
            if path and not law.demand.is_constant:
                slope = self._demand_slope(name, law.demand)
                signal = program.let("demand_slope", self.owners[name], "acceleration_of_flow", slope)
                for branch, sign in path.items():
                    forced[branch] = forced[branch] + signal if sign > 0 else forced[branch] - signal
        inertial = [branch for branch in self.flows if branch.law.inertance]
        loops = [tree.loop(chord) for chord in chords]
        signs = np.array([[loop.get(b, 0) for b in inertial] for loop in loops]).reshape(
            len(chords), len(inertial)
        )
        inverse = np.linalg.inv((signs * [branch.law.inertance for branch in inertial]) @ signs.T)
        for index, (chord, loop) in enumerate(zip(chords, loops, strict=True)):
            push = net_heads[index]
            for branch, sign in loop.items():
                push -= sign * branch.law.inertance * forced[branch]
            net_heads[index] = program.let(f"push{chord.label}", chord.owner, "head", push)
        rates: dict[Branch, Expr] = {}
        for chord, row in zip(chords, inverse, strict=True):
            coupled = np.flatnonzero(np.abs(row) > 1e-12 * np.abs(row).max())
            rate = sum((float(row[k]) * net_heads[k] for k in coupled), ZERO)
            if len(coupled) == 1:
                rate = net_heads[coupled[0]] / parameter("loop_inertance", 1 / row[coupled[0]])
            rates[chord] = program.let(f"rate{chord.label}", chord.owner, "acceleration_of_flow", rate)
        for column, branch in enumerate(inertial):
            if branch not in rates:
                terms = (
                    int(sign) * rates[chord] for chord, sign in zip(chords, signs[:, column], strict=True)
                )
                rates[branch] = sum(terms, forced[branch])
        return rates
