"""The scaled computer: units with volts at their outputs, as on a patch diagram."""

from dataclasses import dataclass, field

from analog2spice.circuits.opamp.machines import Machine
from analog2spice.circuits.opamp.program import Equation, Owner
from analog2spice.system.laws.expressions import Expr
from analog2spice.system.schedule import Schedule

REFERENCES = ("ref_pos", "ref_neg")


@dataclass
class Unit:
    """One computing unit, named after the net of its output. An input may be ground, "0".

    R is the machine's range in volts. Only a product, a divider or an absolute may have a negative gain.

    | kind | output |
    | --- | --- |
    | source | `schedule`, in volts against machine time |
    | inverter, summer, amplifier | −Σ gain·input; an amplifier is a summer of very high gain |
    | integrator, implicit | start − ∫Σ gain·input dt; an implicit one is so fast that its sum stays zero |
    | multiplier, divider | gain·x·y/R, and gain·R·x/y for a positive y |
    | signed_square | gain·x·abs(x)/R |
    | absolute | gain·abs(x) |
    | limiter | gain·x, kept between the settings `low` and `high`, where given |
    | comparator | gain_a·a while the test input is above any `threshold`, otherwise gain_b·b |
    | function_generator | `shape`, an expression in SHAPE_INPUT, in volts |
    | delay | gain·x as it was `delay` seconds earlier |
    """

    kind: str
    name: str
    owner: Owner
    # Each input's net, and its gain (per second, for integrators). Only summing units have gains but 1.
    inputs: list[tuple[str, float]] = field(default_factory=list)
    settings: dict[str, float] = field(default_factory=dict)
    schedule: Schedule | None = None
    shape: Expr | None = None
    # What one volt at the output stands for, in SI. An empty quantity marks an intermediate value.
    per_volt: float = 1.0
    quantity: str = ""
    # What zero volts stands for, where the signal is measured from its operating level.
    level: float = 0.0
    # Whether trimmers, or a chopper, null its offsets.
    nulled: bool = False
    # The lowest and highest voltage expected at the output.
    span: tuple[float, float] = (0.0, 0.0)
    # The ends of the straight segments with which a real function generator makes `shape`, in volts.
    corners: tuple[tuple[float, float], ...] = ()

    @property
    def label(self) -> str:
        kind, element = self.owner
        return f"{self.name} ({self.kind.replace('_', ' ')} in {kind.replace('_', ' ')} {element!r})"


@dataclass
class Patch:
    machine: Machine
    # Machine seconds per real second.
    time_scale: float
    units: list[Unit]
    # The hydraulic equations that the units solve.
    formulas: list[Equation] = field(default_factory=list)
    # The name of each unit's vector in ngspice's results.
    vectors: dict[str, str] = field(default_factory=dict)


def machine_equation(unit: Unit, full_range: float) -> str:
    """A unit's output in volts, as text."""
    nets, settings = [net for net, _ in unit.inputs], unit.settings
    gain = "" if settings.get("gain", 1) == 1 else f"{settings['gain']:.5g} "
    total = " + ".join(net if weight == 1 else f"{weight:.5g} {net}" for net, weight in unit.inputs) or "0"
    match unit.kind:
        case "source":
            assert unit.schedule
            text = f"{unit.schedule.values[0]:.6g} V" if unit.schedule.is_constant else "a function of time"
        case "integrator" | "implicit":
            text = f"{settings['start']:.6g} V - integral of ({total}) dt"
        case "multiplier":
            text = f"{gain}{nets[0]} * {nets[1]} / {full_range:g}"
        case "signed_square":
            text = f"{gain}{nets[0]} * |{nets[0]}| / {full_range:g}"
        case "divider":
            text = f"{settings['gain'] * full_range:.5g} {nets[0]} / {nets[1]}"
        case "absolute":
            text = f"{gain}|{nets[0]}|"
        case "limiter":
            words = {"low": "least", "high": "most"}
            sides = [f"at {word} {settings[side]:.5g} V" for side, word in words.items() if side in settings]
            text = f"{gain}{nets[0]}, but {' and '.join(sides)}"
        case "comparator":
            first, second = (
                "0" if net == "0" else f"{settings[f'gain_{side}']:.5g} {net}"
                for side, net in zip("ab", nets[1:], strict=True)
            )
            text = f"{first} if {nets[0]} > {settings.get('threshold', 0):.5g}, else {second}"
        case "function_generator":
            text = f"f({nets[0]})"
        case "delay":
            text = f"{gain}{nets[0]}, {settings['delay']:.6g} s earlier"
        case _:
            text = f"-({total})" if len(nets) != 1 else f"-{total}"
    return f"{unit.name} = {text}"
