"""A program's equations broken down into blocks."""

from collections import Counter
from collections.abc import Hashable

from analog2spice.circuits.opamp.blocks import Block, Linear
from analog2spice.circuits.opamp.fusing import Fusion, in_use
from analog2spice.circuits.opamp.program import Equation, Owner, Program
from analog2spice.errors import InputError
from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.evaluation import evaluate
from analog2spice.system.laws.expressions import SHAPE_INPUT, Expr, as_expr, walk
from analog2spice.system.schedule import Schedule

_FEEDBACK_KINDS = {
    "integral": "integrator",
    "implicit": "implicit",
    "amplified": "amplifier",
    "delayed": "delay",
}
_SHORT_NAMES = {
    "summer": "sum",
    "source": "level",
    "multiplier": "product",
    "signed_square": "product",
    "divider": "ratio",
    "absolute": "size",
    "limiter": "bounded",
    "comparator": "switched",
    "function_generator": "shaped",
}


class Lowering:
    """Only what the reported signals need is built. `blocks` lists inputs before their users, loops aside."""

    def __init__(self, program: Program, fusion: Fusion = in_use) -> None:
        self.program = program
        self.blocks: list[Block] = []
        self.signals: dict[str, Linear] = {}
        self._shared: dict[Hashable, Block] = {}
        self._unwired: list[tuple[Block, Equation]] = []
        self._uses = _count_uses(program)
        # In their given order, equations find their inputs ready, and long chains do not recurse.
        for name in program.equations:
            if name in self._uses:
                self._signal(name)
        while self._unwired:
            block, equation = self._unwired.pop(0)
            value = self._lower(equation.expr, equation.owner)
            block.inputs = [self._single(value, equation.owner)] if block.kind == "delay" else value.inputs
            block.constant = 0.0 if block.kind == "delay" else value.constant
        self.reported = {key: self._lower(expr, ("", "")) for key, expr in program.reported.items()}
        self.blocks = fusion(self.blocks, (b for value in self.reported.values() for b in value.terms))
        counts: Counter[str] = Counter()
        for block in self.blocks:
            if not block.name:
                counts[stem := _SHORT_NAMES[block.kind]] += 1
                block.name = program.names.new(f"{stem}{counts[stem]}")

    def _signal(self, name: str) -> Linear:
        if name not in self.signals:
            equation = self.program.equations[name]
            if equation.form != "explicit":
                block = Block(
                    _FEEDBACK_KINDS[equation.form], equation.owner, data=equation.delay, start=equation.start
                )
                block.name, block.quantity, block.presettling = name, equation.quantity, equation.presettling
                self.blocks.append(block)
                self._unwired.append((block, equation))
                value = Linear({block: 1.0})
            else:
                value = self._lower(equation.expr, equation.owner)
                # A signal used once, within its own part, is summed by the amplifier that uses it.
                if self._uses[name] > 1 or equation.expr.is_schedule:
                    weight, block = self._single(value, equation.owner)
                    if equation.expr.is_schedule or not block.name:
                        block.name, block.quantity, block.factor = name, equation.quantity, weight
                    value = Linear({block: weight})
            self.signals[name] = value
        return self.signals[name]

    def _lower(self, expr: Expr, owner: Owner) -> Linear:
        op = expr.op
        if expr.is_constant:
            return Linear({}, expr.data)
        if expr.is_variable:
            return self._signal(expr.name)
        if expr.is_schedule:
            return self._named(expr, Linear({self._block("source", owner, [], expr.data): 1.0}), owner)
        if op is ops.WHERE and not (test := self._lower(expr.args[0], owner)).terms:
            return self._lower(expr.args[1 if test.constant > 0 else 2], owner)
        args = [self._lower(arg, owner) for arg in expr.args]
        if not any(arg.terms for arg in args):
            folded = expr.with_args(as_expr(arg.constant) for arg in args)
            return Linear({}, float(evaluate(folded, {})))
        match op:
            case ops.NAMED:
                return self._named(expr, args[0], owner)
            case ops.ADD | ops.SUB:
                return args[0].plus(args[1], 1 if op is ops.ADD else -1)
            case ops.NEG:
                return args[0].times(-1)
            case ops.MUL | ops.DIV:
                return self._product(op, args[0], args[1], owner)
            case ops.ABS:
                weight, block = self._single(args[0], owner)
                return Linear({self._block("absolute", owner, [(1.0, block)]): abs(weight)})
            case ops.MIN | ops.MAX:
                return self._bound(op, args[0], args[1], owner)
            case ops.WHERE:
                return Linear({self._block("comparator", owner, [self._single(a, owner) for a in args]): 1.0})
        # Any other operator has no unit of its own, and becomes the curve of a function generator.
        varying, *others = (arg for arg in args if arg.terms)
        if others:
            raise InputError(
                f"{op.name}() in {owner[1]!r} has several arguments that vary, and a function generator "
                "takes only one; use --circuit direct"
            )
        curve = expr.with_args(SHAPE_INPUT if arg.terms else as_expr(arg.constant) for arg in args)
        body = expr.data if op is ops.SHAPE else curve
        return Linear({self._block("function_generator", owner, [self._single(varying, owner)], body): 1.0})

    def _named(self, expr: Expr, value: Linear, owner: Owner) -> Linear:
        weight, block = self._single(value, owner)
        if not block.name:
            block.name = self.program.names.new(expr.name, owner[1])
            block.quantity, block.factor = expr.quantity, weight
        return Linear({block: weight})

    def _product(self, op: ops.Operator, left: Linear, right: Linear, owner: Owner) -> Linear:
        if not right.terms:
            return left.times(right.constant if op is ops.MUL else 1 / right.constant)
        if not left.terms and (op is ops.MUL or not left.constant):
            return right.times(left.constant)
        (left_weight, first), (right_weight, second) = self._single(left, owner), self._single(right, owner)
        if op is ops.MUL:
            block = self._block("multiplier", owner, [(1.0, first), (1.0, second)])
            return Linear({block: left_weight * right_weight})
        return Linear({self._block("divider", owner, [(1.0, first), (right_weight, second)]): left_weight})

    def _bound(self, op: ops.Operator, left: Linear, right: Linear, owner: Owner) -> Linear:
        if left.terms and right.terms:
            return left.plus(self._bound(op, right.plus(left, -1), Linear(), owner))
        varying, bound = (left, right.constant) if left.terms else (right, left.constant)
        bounds = (bound, None) if op is ops.MAX else (None, bound)
        return Linear({self._block("limiter", owner, [self._single(varying, owner)], bounds): 1.0})

    def _single(self, value: Linear, owner: Owner) -> tuple[float, Block]:
        """One block whose output, times a weight, is the value."""
        if not value.terms:
            return 1.0, self._block("source", owner, [], Schedule.constant(value.constant))
        if len(value.terms) == 1 and not value.constant:
            return value.inputs[0]
        return 1.0, self._block("summer", owner, value.inputs, constant=value.constant)

    def _block(
        self,
        kind: str,
        owner: Owner,
        inputs: list[tuple[float, Block]],
        data: Hashable = None,
        constant: float = 0.0,
    ) -> Block:
        key = kind, owner, tuple(inputs), data, constant
        if key not in self._shared:
            self._shared[key] = Block(kind, owner, inputs, constant, data)
            self.blocks.append(self._shared[key])
        return self._shared[key]


def _count_uses(program: Program) -> Counter[str]:
    """How often each signal that the results depend on is read. A reader in another part counts twice."""
    pending = [expr.name for expr in program.reported.values() if expr.is_variable]
    uses = Counter(pending * 2)
    pending = list(uses)
    while pending:
        equation = program.equations[pending.pop()]
        for node in walk(equation.expr):
            if node.is_variable:
                if node.name not in uses:
                    pending.append(node.name)
                uses[node.name] += 1 if program.equations[node.name].owner == equation.owner else 2
    return uses
