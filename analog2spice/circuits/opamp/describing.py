"""The hydraulic equations of each part, as text for people."""

from analog2spice.circuits.behavioural import spell
from analog2spice.circuits.opamp.patch import Patch
from analog2spice.circuits.opamp.program import Equation, Program
from analog2spice.spice.names import identifier
from analog2spice.system.laws.expressions import Expr

_FORMS = {
    "explicit": "{name} = {text}",
    "integral": "d({name})/dt = {text}",
    "implicit": "d({name})/dt = {text}, so fast that the right side stays zero",
    "amplified": "{name} = {text}",
    "delayed": "{name} = {text}, as it was {delay:.6g} s earlier",
}


def describe(patch: Patch, program: Program, built: set[str]) -> None:
    for equation in program.equations.values():
        if equation.name in built:
            patch.formulas.append(equation)
            _describe(equation, patch)


def _describe(equation: Equation, patch: Patch) -> None:
    lines = patch.equations.setdefault(equation.owner, [])
    constants = patch.constants.setdefault(equation.owner, {})

    def add(line: str) -> None:
        if (line := line.replace("*", " * ").replace("/", " / ").replace(" / dt", "/dt")) not in lines:
            lines.append(line)

    def leaf(expr: Expr) -> str:
        if expr.is_constant:
            name = expr.name
            while constants.setdefault(name, expr.data) != expr.data:
                name += "'"
            return name
        if expr.is_variable:
            return expr.name
        name = f"{expr.name}_{identifier(equation.owner[1])}"
        if expr.is_schedule:
            return f"{name}(t)"
        add(f"{name} = {spell(expr.args[0], leaf)}")
        return name

    text = spell(equation.expr, leaf)
    # A meter only repeats a value that already has its name.
    if not (equation.expr.is_named and equation.name.startswith(f"{equation.expr.name}_meter")):
        add(_FORMS[equation.form].format(name=equation.name, text=text, delay=equation.delay))
