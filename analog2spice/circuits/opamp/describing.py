"""The hydraulic equations of each part, as text for people."""

from analog2spice.circuits.behavioural import spell
from analog2spice.circuits.opamp.program import Equation
from analog2spice.spice.names import identifier
from analog2spice.system.laws.expressions import Expr

_FORMS = {
    "explicit": "{name} = {text}",
    "integral": "d({name})/dt = {text}",
    "implicit": "d({name})/dt = {text}, so fast that the right side stays zero",
    "amplified": "{name} = {text}",
    "delayed": "{name} = {text}, as it was {delay:.6g} s earlier",
}


def describe(equations: list[Equation], element: str) -> list[str]:
    """The lines that state one part's equations, and then the values of their constants."""
    lines: list[str] = []
    constants: dict[str, float] = {}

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
        name = f"{expr.name}_{identifier(element)}"
        if expr.is_schedule:
            return f"{name}(t)"
        add(f"{name} = {spell(expr.args[0], leaf)}")
        return name

    for equation in equations:
        text = spell(equation.expr, leaf)
        # A meter only repeats a value that already has its name.
        if not (equation.expr.is_named and equation.name.startswith(f"{equation.expr.name}_meter")):
            add(_FORMS[equation.form].format(name=equation.name, text=text, delay=equation.delay))
    values = ", ".join(f"{key}={value:.6g}" for key, value in constants.items())
    return [*lines, f"where, in SI, {values}"] if constants else lines
