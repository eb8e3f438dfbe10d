"""What a netlist's nets and meters stand for: as the legend at its end says, or as its parts show."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from analog2spice.errors import InputError
from analog2spice.readers.spice_cards import Card
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.node import Node
from analog2spice.system.elements.subcircuit import Subcircuit
from analog2spice.system.settings import Fluid, Simulation
from analog2spice.system.signals import quantity_of
from analog2spice.system.system import System
from analog2spice.system.tables import tables_of
from analog2spice.wording import identifier

HEADING = "* ---- Legend"


@dataclass
class NodeRow:
    kind: str
    elevation: float | None = None
    coordinates: tuple[float, ...] | None = None


@dataclass
class LinkRow:
    kind: str
    ends: list[str]
    area: float | None = None
    open_resistance: float | None = None
    closed: bool = False


class Meter(NamedTuple):
    """A vector as ngspice names it, or "" for ground. `scale` may be the name of a parameter."""

    vector: str
    scale: float | str = 1.0
    offset: float = 0.0
    exponent: float = 1.0


@dataclass
class Legend:
    """The defaults are those of a netlist that has no legend, and so is in the library's own scales."""

    nodes: dict[str, NodeRow] = field(default_factory=dict)
    links: dict[str, LinkRow] = field(default_factory=dict)
    signals: dict[str, Meter] = field(default_factory=dict)
    # The range of volts in which each of these vectors must stay.
    ranges: dict[str, tuple[float, float]] = field(default_factory=dict)
    # The tables and keys of the system that no line of the circuit holds, such as its display units.
    settings: dict[str, Any] = field(default_factory=dict)
    # Likewise for single elements, by kind and name: the limits beyond which a result warns.
    limits: dict[str, dict[str, dict[str, float]]] = field(default_factory=dict)
    # Machine seconds for each real one; None where the circuit only settles to a steady state.
    time_scale: float | None = 1.0
    typical: tuple[float, float] = (100.0, 0.1)

    @property
    def circuit(self) -> str:
        return str(self.settings.get("simulation", {}).get("circuit", "direct"))

    @property
    def nets(self) -> dict[str, str]:
        """The name of the node on each net."""
        return {self.signals[f"head:{name}"].vector: name for name in self.nodes}


def star(kind: str, element_kind: str, name: str) -> str:
    """What * stands for in the vector of an element's head or flow."""
    return identifier(name) if kind == "head" else f"{element_kind}_{identifier(name)}"


def read_legend(text: str, file: Path) -> Legend | None:
    before, found, rest = text.partition(f"\n{HEADING}")
    if not found:
        return None
    lines = (line.strip() for line in rest.split("\n")[1:])
    try:
        written = "\n".join(line[1:] for line in lines if line.startswith("*"))
        return _legend(json.JSONDecoder().raw_decode(written.strip())[0])
    except (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError) as error:
        problem = f"nothing is given for {error}" if isinstance(error, KeyError) else str(error)
    except InputError as error:
        problem = str(error)
    raise Card("", str(file), before.count("\n") + 2).fault(
        f"the legend of scales cannot be read ({problem}); copy it from a fresh netlist"
    )


def _legend(data: Any) -> Legend:
    legend = Legend(settings={key: data[key] for key in ("units", "display") if key in data})
    legend.settings |= {key: dict(data.get(key, {})) for key in ("fluid", "simulation")}
    for kind, name, (elevation, *place) in _rows(data, Node):
        height = None if elevation is None else float(elevation)
        legend.nodes[name] = NodeRow(kind, height, tuple(map(float, place[:2])) or None)
    for kind, name, (start, end, *more) in _rows(data, Link):
        if not {start, end} <= legend.nodes.keys():
            raise ValueError(f"link {name!r} ends at a node that is not listed")
        row = {key: float(value) for key, value in (more[0] if more else {}).items()}
        closed = bool(row.pop("closed", 0))
        legend.links[name] = LinkRow(kind, [start, end], closed=closed, **row)
    legend.signals = dict(_signals(dict(data["signals"]), legend))
    for ends, vectors in data.get("ranges", {}).items():
        low, high = map(float, ends.split())
        legend.ranges |= {_vector(each if "(" in each else f"v({each})"): (low, high) for each in vectors}
    legend.limits = {
        kind: {name: {key: float(value) for key, value in keys.items()} for name, keys in named.items()}
        for kind, named in data.get("limits", {}).items()
    }
    time_scale, (head, flow) = data.get("time_scale", 1), map(float, data["typical"])
    legend.time_scale, legend.typical = None if time_scale is None else float(time_scale), (head, flow)
    if min(head, flow, 1 if time_scale is None else time_scale) <= 0:
        raise ValueError("a scale is not positive")
    Fluid(**legend.settings["fluid"]), Simulation(**legend.settings["simulation"])
    shown = System.model_construct(**{key: data[key] for key in ("units", "display") if key in data})
    for quantity in shown.display:
        shown.display_unit(quantity)
    return legend


def _rows(data: Any, family: type[Node] | type[Link]) -> Iterator[tuple[str, str, Any]]:
    for kind in (*tables_of(System, family), *[Subcircuit.kind] * (family is Link)):
        yield from ((kind, name, row) for name, row in data.get(kind, {}).items())


def _signals(listed: dict[str, Any], legend: Legend) -> Iterator[tuple[str, Meter]]:
    rows = {}
    for kind, elements in (("head", legend.nodes), ("flow", legend.links)):
        usual = None if "*" in elements else listed.pop(f"{kind}:*", None)
        for name in elements:
            key = f"{kind}:{name}"
            if key in listed or not usual:
                rows[key] = listed.pop(key)
            else:
                rows[key] = [usual[0].replace("*", star(kind, elements[name].kind, name)), *usual[1:]]
    for key, (vector, *numbers) in (rows | listed).items():
        quantity_of(key)
        scale, *others = numbers or [1.0]
        scale = scale if isinstance(scale, str) else float(scale)
        yield key, Meter(_vector(vector) if vector else "", scale, *map(float, others))


def _vector(text: str) -> str:
    if not (found := re.fullmatch(r"([vi])\(([\w.#]+)\)", text.lower(), re.ASCII)):
        raise ValueError(f"{text!r} is neither v(NET) nor i(SOURCE)")
    return found[2] + "#branch" * (found[1] == "i")
