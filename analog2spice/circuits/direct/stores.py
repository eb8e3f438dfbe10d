"""A law's states in the direct circuit: each is the voltage on a capacitor."""

import math
from collections.abc import Mapping

from analog2spice.circuits import lookahead
from analog2spice.circuits.direct.numerics import stored_charge
from analog2spice.circuits.direct.period import write_latches
from analog2spice.circuits.direct.writer import PartWriter
from analog2spice.rounding import power_of_ten
from analog2spice.spice.circuit import Device, Probe
from analog2spice.system.laws import operators as ops
from analog2spice.system.laws.expressions import Expr, variable, variables, where
from analog2spice.system.laws.formulas import Formula, called
from analog2spice.system.laws.law import FLOW, INFLOW, RUNNING, State
from analog2spice.system.signals import state_key

# An inductor this large passes the operating point and no signal.
_CHOKE = 1e20
# Over an extended period, the error that one step may make in a state, as a share of its usual size.
_PERIOD_ERROR = 1e-6


def write_stores(
    writer: PartWriter, states: tuple[State, ...], linearise_at: Mapping[str, float] | None
) -> None:
    """Each state is the voltage on a capacitor, charged by its drive."""
    for state in (
        write_latches(writer, states) if writer.circuit.context.analysis.takes_long_steps else states
    ):
        name = state.name
        note = f"its voltage is the {name.replace('_', ' ')}"
        scale = _charge_scale(writer, state)
        writer.add(f"C{name}", (name, "0"), scale * called(f"{name}_capacity", state.capacity), note)
        _start_state(writer, state)
        drive = state.drive
        if linearise_at is not None:
            start = linearise_at[state_key(writer.part.kind, writer.part.element, name)]
            writer.add(f"Vstart_{name}", (f"start_{name}", "0"), start)
            writer.add(f"Lstart_{name}", (f"start_{name}", name), _CHOKE)
        elif state.steady is not None:
            drive = where(RUNNING, 0 if drive is None else drive, state.steady)
        elif state.guess and writer.flat:
            writer.circuit.nodesets[writer.voltage(name)] = state.guess
        elif state.guess:
            writer.part.devices.append(Device(".nodeset", (), f"v({name})={writer.text(state.guess)}"))
        if drive is not None:
            # A scale of 1/per_ampere reads better as a division.
            current = (
                drive / (1 / scale) if isinstance(scale, Formula) and not scale.is_name else drive * scale
            )
            writer.add(f"B{name}", ("0", name), f"I = {writer.spell(current)}")
        if state.threshold:
            _look_ahead(writer, name, state.threshold)


def _look_ahead(writer: PartWriter, name: str, threshold: Expr) -> None:
    margin, time = writer.spell(threshold), writer.circuit.context.switching_time
    for each in lookahead.lookahead(
        f"{name}_margin", margin, time, writer.model("threshold", lookahead.MODEL)
    ):
        writer.add(each.name, each.nodes, each.value, each.note)


def _start_state(writer: PartWriter, state: State) -> None:
    """Where the steady state only holds it at a given value, that is also its initial condition."""
    steady = state.steady
    either = steady is not None and steady.op is ops.WHERE
    held = steady.args[1] if steady and either else steady
    given = held and held.op is ops.SUB and held.args[1] == variable(state.name) and held.args[0]
    if not (given and isinstance(given.data, Formula)):
        writer.start_from(state.name, Probe(writer.voltage(state.name)))
    elif not either:
        writer.part.devices[-1].start = writer.text(given.data)
    else:
        writer.start_from(state.name, Probe(writer.voltage(state.name)), at_least=writer.spell(given))
        if given.data >= 0:
            del writer.part.starts[f"start_{state.name}"]


def _charge_scale(writer: PartWriter, state: State) -> float:
    """The amperes for each unit of a state's drive, which decide only how closely ngspice follows it."""
    context = writer.circuit.context
    usual = {"head": context.typical_head, "speed": 1000.0}.get(state.quantity) or state.guess or 1.0
    tolerance = state.tolerance or (
        _PERIOD_ERROR * usual if context.analysis.takes_long_steps and not state.stiff else None
    )
    if state.drive is None or (context.steady and state.quantity != "head"):
        scale = 1.0
    elif tolerance:
        options = writer.circuit.analysis.options
        allowed = math.prod(float(options[name]) for name in ("trtol", "reltol", "chgtol"))
        scale = float(f"{allowed / (tolerance * state.capacity):.1g}")
    elif state.stiff:
        # Too little charge for ngspice to follow with short steps.
        scale = power_of_ten(1e-10 * context.impedance)
    elif state.quantity == "head" and variables(state.drive) & {INFLOW.name, FLOW.name}:
        # An open surface takes the circuit's own current, and so is the capacitor of the scale table.
        return 1 / writer.per_ampere
    else:
        scale = power_of_ten(3 * stored_charge(context) / (state.capacity * usual))
    return scale if writer.flat or state.drive is None else Formula.key(f"{state.name}_scale", scale, 1.0)
