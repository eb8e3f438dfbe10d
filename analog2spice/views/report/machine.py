"""The op-amp computer's equations: each hydraulic one, with the units that solve it."""

from collections.abc import Iterator
from dataclasses import replace

from analog2spice.circuits.opamp.patch import Patch, Unit
from analog2spice.circuits.opamp.program import Equation, Owner
from analog2spice.spice.names import identifier
from analog2spice.system.laws.expressions import Expr, as_expr, maximum, minimum, substitute, variables, where
from analog2spice.views.report.laws import Law, Laws
from analog2spice.views.report.notation import TIME
from analog2spice.views.report.typeset import call, integral, net, rate, symbol

_MACHINE_TIME = "τ"
_REMARKS = {"implicit": "so fast that the right side stays zero"}


def in_volts(unit: Unit, full_range: float) -> Expr:
    """A unit's output, from the nets at its inputs."""
    nets, settings = [net(name) for name, _ in unit.inputs], unit.settings
    gain, time = settings.get("gain", 1.0), symbol(_MACHINE_TIME)
    total = sum((weight * net(name) for name, weight in unit.inputs), as_expr(0))
    match unit.kind:
        case "source":
            assert unit.schedule
            return as_expr(unit.schedule.values[0]) if unit.schedule.is_constant else call(symbol("f"), time)
        case "integrator" | "implicit":
            return settings["start"] - integral(total, _MACHINE_TIME)
        case "multiplier":
            return gain * (nets[0] * nets[1] / full_range)
        case "signed_square":
            return gain * (nets[0] * abs(nets[0]) / full_range)
        case "divider":
            return gain * full_range * (nets[0] / nets[1])
        case "absolute":
            return gain * abs(nets[0])
        case "limiter":
            bounded = maximum(gain * nets[0], settings["low"]) if "low" in settings else gain * nets[0]
            return minimum(bounded, settings["high"]) if "high" in settings else bounded
        case "comparator":
            test = nets[0] - settings.get("threshold", 0)
            return where(test, settings["gain_a"] * nets[1], settings["gain_b"] * nets[2])
        case "function_generator":
            return call(symbol("f"), nets[0])
        case "delay":
            return gain * call(nets[0], time - settings["delay"])
    return -total


def solved_by(laws: Laws, patch: Patch) -> Iterator[tuple[Law | None, list[Unit]]]:
    """Each equation of a part with its unit, after any unnamed units that feed it and were not yet shown.

    An equation has no unit where it is only a sum, which the amplifiers that need it take among their inputs.
    """
    owner = laws.kind, laws.name
    waiting = {unit.name: unit for unit in patch.units if unit.owner == owner}
    outputs = {
        _what(name, owner): name
        for name, unit in waiting.items()
        if unit.quantity and unit.kind != "inverter"
    }
    equations = list(_equations(laws, patch))
    claimed = {outputs.get(law.name) for law in equations}

    def take(name: str) -> list[Unit]:
        unit = waiting.pop(name)
        feeders = (source for source, _ in unit.inputs if source in waiting and source not in claimed)
        return [*(earlier for source in feeders for earlier in take(source)), unit]

    for law in equations:
        name = outputs.get(law.name, "")
        yield law, take(name) if name in waiting else []
    if waiting:
        yield None, list(waiting.values())


def _equations(laws: Laws, patch: Patch) -> Iterator[Law]:
    owner, notation = (laws.kind, laws.name), laws.notation
    owners = {formula.name: formula.owner for formula in patch.formulas}

    def letter(signal: str) -> Expr:
        what, theirs = _what(signal, owners[signal]), owners[signal]
        return notation.letter(what, theirs[1] if theirs != owner or what in ("head", "flow") else "")

    for formula in patch.formulas:
        if formula.owner == owner:
            right = substitute(formula.expr, {name: letter(name) for name in variables(formula.expr)})
            what = _what(formula.name, owner)
            if right.name == what and not right.args:
                # A constant or a schedule needs no second letter.
                right = replace(right, name="" if right.is_constant else "schedule")
            if what == f"{right.name}_meter":
                # A meter only repeats a value that has its own name.
                notation.tidy(right)
            else:
                yield _stated(formula, letter(formula.name), notation.tidy(right))
            yield from laws.definitions()


def _stated(formula: Equation, left: Expr, right: Expr) -> Law:
    if formula.form in ("integral", "implicit"):
        left = rate(left)
    elif formula.form == "delayed":
        left = call(left, TIME + formula.delay)
    return Law(left, right, _REMARKS.get(formula.form, ""), _what(formula.name, formula.owner))


def _what(signal: str, owner: Owner) -> str:
    """A signal is named for what it is, then for its element, and last by a number if that name is taken."""
    ending = f"_{identifier(owner[1])}"
    for name in (signal, signal.rpartition("_")[0]):
        if name.endswith(ending):
            return name.removesuffix(ending)
    return signal
