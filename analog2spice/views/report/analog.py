"""The voltages and currents that stand for an element's letters, and the equations of its tube."""

from collections.abc import Sequence

from analog2spice.circuits.tube.stage import Stage
from analog2spice.circuits.tube.swing import BUCKING_VOLTS, STANDING_CURRENT
from analog2spice.spice.circuit import Circuit
from analog2spice.system.laws.expressions import Expr
from analog2spice.system.signals import parse
from analog2spice.views.report.laws import FRICTION, Law, Laws
from analog2spice.views.report.notation import in_numbers, scaled
from analog2spice.views.report.run import Run
from analog2spice.views.report.typeset import call, raised, symbol

_PLATE, _GRID, _CURRENT = symbol("v", "plate"), symbol("v", "grid"), symbol("i", "plate")
_FRICTION = symbol("v", FRICTION)
_TUBE = [
    Law(_CURRENT, call(symbol("triode"), _PLATE, _GRID), "the 6G6's plate curves"),
    Law(_GRID, call(symbol("mask"), _CURRENT), "the photoformer, whose mask is cut for this pipe"),
]


def in_circuit(law: Law, laws: Laws, circuit: Circuit) -> Law:
    """A law in volts and amperes. A sum of flows becomes a plain sum of currents."""
    per_ampere, meters = circuit.parameters["per_ampere"], _meters(laws)
    flows = {letter for letter in meters if letter.data.letter == "Q"}
    meters |= {letter: per_ampere * meters[letter] for letter in flows}
    left, right = (in_numbers(side, laws.notation.terms, meters) for side in (law.left, law.right))
    if law.remark == "continuity" or law.right in flows:
        return Law(scaled(left, 1 / per_ampere), scaled(right, 1 / per_ampere))
    return Law(left, right)


def _meters(laws: Laws) -> dict[Expr, Expr]:
    """A flow is a current, and anything else a voltage."""
    found = {symbol("h", "f"): _FRICTION}
    for letter, key in laws.signals.items():
        signal = parse(key)
        state = signal.last_word if "." in signal.kind else f"{signal.kind},{signal.element}"
        if letter.data.letter in ("Q", "H"):
            found[letter] = symbol("i" if letter.data.letter == "Q" else "v", letter.data.subscript)
        else:
            found[letter] = symbol("v", state.replace("_", " "))
    return found


def tube_laws(stages: Sequence[Stage], laws: Laws, run: Run) -> list[Law]:
    """How a pipe's first tube is coupled to it."""
    stage = stages[0]
    flow = next(meter for meter in _meters(laws).values() if meter.data.letter == "i")
    remark = (
        f"the share of the first of {len(stages)} tubes" if stages[1:] else "the plate's swing is the loss"
    )
    return [
        Law(_FRICTION, stage.setting.head_per_volt * (_PLATE - BUCKING_VOLTS), remark),
        Law(
            _CURRENT,
            STANDING_CURRENT + _current_gain(stage, run.circuit) * flow,
            "the flow, on a standing current",
        ),
        *_TUBE,
    ]


def _current_gain(stage: Stage, circuit: Circuit) -> float:
    """That of the F source: a parameter of its part or, in a large network, a plain number."""
    [part] = [part for part in circuit.parts if (part.kind, part.element) == ("pipe", stage.pipe)]
    if part.ports is not None:
        return part.parameters[f"amperes_per_flow{stage.tag}"] * circuit.parameters["per_ampere"]
    copier = next(device for device in part.devices if device.name.startswith(f"Fflow{stage.tag}."))
    return float(str(copier.value).split()[-1])


def analyzer_laws(stage: Stage, run: Run) -> list[Law]:
    setting, supply = stage.setting, symbol("v", "supply")
    pipe, probe = run.system.pipe[stage.pipe], run.circuit.probes[f"flow:{stage.pipe}"]
    upper, lower = (symbol("H", end) for end in pipe.ends[:: 1 if probe.scale > 0 else -1])
    return [
        Law(supply, _PLATE + setting.sense_resistance * _CURRENT, "the tube is friction, R the minor loss"),
        Law(upper - lower, setting.head_per_volt * supply, "K3, in metres per volt"),
        Law(symbol("Q", stage.pipe), probe.scale * raised(_CURRENT, 0.5), "current stands for Re²"),
        *_TUBE,
    ]
