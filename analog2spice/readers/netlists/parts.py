"""Each part of the library as the keys of its table: the reverse of circuits/direct/catalogue.py."""

import math
from collections.abc import Callable
from typing import Any

from analog2spice.readers.netlists.outline import CONTROL_VALVES
from analog2spice.readers.netlists.values import NoEquivalent
from analog2spice.readers.netlists.wiring import Part
from analog2spice.system.laws.friction import area

Keys = dict[str, Any]
_MOTOR = ("voltage", "resistance", "reactance", "synchronous_speed")
_RELIEF = ("set_pressure", "full_pressure", "discharge_area")
# Stands for the level of a tank that finds its own.
_NO_LEVEL = -1
# The exponent of EPANET's curve through one point.
_ONE_POINT_EXPONENT = 1.99997836


def keys_of_part(part: Part, pin: Callable[[str], Any]) -> Keys:
    """`pin` gives the schedule on a net. Parameters that serve only ngspice's numerics are left out."""
    definition, name = part.definition, part.definition.part or ""
    keys: Keys = {
        key: part.value(key)
        for key in definition.defaults
        if not (key.startswith("start_") or key.endswith("_scale"))
    }
    for key, net in list(zip(definition.pins, part.nets, strict=True))[len(part.ends) :]:
        keys[key.removeprefix("set_")] = pin(net)
    if definition.sections:
        keys["sections"] = definition.sections
    if not keys.get("minor_loss"):
        keys.pop("minor_loss", None)
    if part.kind in _KINDS:
        _KINDS[part.kind](name, keys)
    return keys


def _tank(_: str, keys: Keys) -> None:
    if keys["level"] <= _NO_LEVEL:
        del keys["level"]
    if keys["area"]:
        keys["area"] += area(keys.pop("diameter"))
    else:
        del keys["area"]


def _junction(name: str, keys: Keys) -> None:
    if name == "relief_valve":
        keys[name] = {key: keys.pop(key) for key in _RELIEF}


def _pipe(name: str, keys: Keys) -> None:
    if "_unsteady" in name:
        raise NoEquivalent(f"{name} has the unsteady friction of one Reynolds number, whatever its flow")
    if name.endswith("_epanet"):
        keys["as_epanet"] = True
    if name.endswith("_creep"):
        keys["creep"] = [[keys.pop(f"retardation_{n}"), keys.pop(f"compliance_{n}")] for n in (1, 2, 3)]


def _valve(name: str, keys: Keys) -> None:
    if name in CONTROL_VALVES:
        keys["type"] = name
    if name == "pbv" and keys["setting"] <= 0:
        raise NoEquivalent("a pbv of a system needs a positive setting")


def _check_valve(name: str, keys: Keys) -> None:
    if name == "closed":
        keys["closed"] = True


def _pump(name: str, keys: Keys) -> None:
    if name.endswith("_check_valve"):
        keys["check_valve"] = True
    if "euler_a" in keys:
        keys["euler"] = {letter: keys.pop(f"euler_{letter}") for letter in "abcd"}
    if "voltage" in keys:
        keys["motor"] = {key: keys.pop(key) for key in _MOTOR}
    if "head_3" in keys:
        keys["curve"] = [[keys.pop(f"flow_{n}", 0.0), keys.pop(f"head_{n}")] for n in (1, 2, 3)]
        keys["curve_fit"] = "power"
    elif "head_1" in keys:
        keys["curve"] = [[keys.pop("flow_1"), keys.pop("head_1")]]
        if not math.isclose(keys.pop("curve_exponent"), _ONE_POINT_EXPONENT):
            raise NoEquivalent("a pump of one point has EPANET's curve_exponent in a system")


_KINDS: dict[str, Callable[[str, Keys], None]] = {
    "tank": _tank,
    "junction": _junction,
    "pipe": _pipe,
    "valve": _valve,
    "check_valve": _check_valve,
    "pump": _pump,
}
