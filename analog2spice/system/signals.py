"""The names of signals, such as ``"head:vessel"``, and of the values inside elements."""

from collections.abc import Iterable, Mapping
from functools import lru_cache
from typing import Self, TypeVar

from analog2spice.wording import nearest

Value = TypeVar("Value")

# The signals that results can hold, and the quantity of each.
SIGNAL_QUANTITIES = {
    "head": "head",
    "flow": "flow",
    "speed": "speed",
    "air_volume": "volume",
    "cavity_volume": "volume",
    "pressure": "pressure",
    "torque": "torque",
    "pump_torque": "torque",
    "current": "current",
    "outflow": "flow",
    "velocity": "velocity",
    "loss": "head",
    "level": "head",
    # Of a controller, or of the triggers on a key: that key's value in SI.
    "output": "number",
    # Over an extended period: a pattern's factor, and what controls have made of a link.
    "pattern": "number",
    "closed": "number",
    "setting": "number",
}


class Signal(str):
    """The name KIND:ELEMENT, parsed. As it is still that text, it finds its values in any mapping by name.

    Plain text is for users, files and the keys of a result. Parse it where it comes in, and pass this on.
    """

    __slots__ = ("element", "kind")
    kind: str
    element: str

    def __new__(cls, text: str) -> Self:
        signal = super().__new__(cls, text)
        signal.kind, _, signal.element = text.partition(":")
        return signal

    @classmethod
    def of(cls, kind: str, element: str) -> "Signal":
        return parse(f"{kind}:{element}")

    @property
    def is_reported(self) -> bool:
        """Whether results can hold it, unlike a value inside an element."""
        return self.kind in SIGNAL_QUANTITIES

    @property
    def last_word(self) -> str:
        """The kind, without the element's own kind that a value inside an element begins with."""
        return self.kind.rpartition(".")[2]

    @property
    def quantity(self) -> str:
        return "time" if self == "time" else SIGNAL_QUANTITIES.get(self.kind, "number")


@lru_cache(maxsize=2**18)
def parse(text: str) -> Signal:
    """Each name is parsed once, however many tables hold it."""
    return Signal(text)


def parsed(names: Iterable[str]) -> list[Signal]:
    return list(map(parse, names))


def by_kind(values: Mapping[str, Value] | Mapping[Signal, Value]) -> dict[str, dict[Signal, Value]]:
    grouped: dict[str, dict[Signal, Value]] = {}
    for signal, value in zip(parsed(values), values.values(), strict=True):
        grouped.setdefault(signal.kind, {})[signal] = value
    return grouped


def quantity_of(text: str) -> str:
    """Of a signal that a control may watch. Raises ValueError where the text names none."""
    signal = parse(text)
    if signal != "time" and not (signal.element and signal.is_reported):
        remedy = signal.element and nearest(signal.kind, SIGNAL_QUANTITIES)
        remedy = remedy or 'write it like "head:NODE" or "flow:LINK"'
        raise ValueError(f"{text!r} is no signal; {remedy}")
    return signal.quantity


def state_key(kind: str, element: str, state: str) -> str:
    return f"{kind}.{state}:{element}"


def joint_key(pipe: str, number: int) -> str:
    """The head where reach `number` of an elastic pipe ends, counting from 1."""
    return f"joint.{number}:{pipe}"


def outlet_key(node: str, outlet: str) -> str:
    return f"outlet.{outlet}:{node}"
