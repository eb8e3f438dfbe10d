"""The nodes, links and signals of a netlist as it stands. Its own lines count before its legend."""

import re
from collections.abc import Container
from contextlib import suppress
from copy import deepcopy

from analog2spice.errors import InputError
from analog2spice.readers.netlists.file import Netlist
from analog2spice.readers.netlists.legend import Legend, LinkRow, Meter, NodeRow
from analog2spice.readers.netlists.values import NoEquivalent
from analog2spice.readers.netlists.wiring import GROUND, Part, Wiring
from analog2spice.readers.spice_cards import scopes
from analog2spice.system.laws.friction import area
from analog2spice.system.signals import parse

CONTROL_VALVES = ("prv", "psv", "fcv", "pbv", "tcv")
# The signals that a part may have on a net of its own, or on a meter named after them.
_INNER_SIGNALS = ("air_volume", "speed", "pump_torque", "torque", "current")


class Outline:
    """`legend` is up to date. `nodes` names the node on each net, and `links` the link of each part."""

    def __init__(self, netlist: Netlist, wiring: Wiring) -> None:
        self.legend = legend = deepcopy(netlist.legend) or Legend()
        self._wiring = wiring
        self.links: dict[str, str] = {}
        # On the other circuits a part of the library would have the wrong scales.
        parts = wiring.parts if legend.circuit in ("direct", "tube") else []
        if parts:
            self._remove_what_is_gone(netlist)
        self.nodes = {net or GROUND: name for net, name in legend.nets.items()}
        self._listed = {_instance(legend.signals[f"flow:{name}"].vector): name for name in legend.links}
        for part in parts:
            ends = [self._node(net) for net in part.ends]
            self._add_signals(part, self._link(part, ends) if part.meter else self._fitting(part, ends[0]))
        for row in legend.nodes.values():
            row.elevation = row.elevation if row.kind == "reservoir" else row.elevation or 0.0
        if not legend.nodes:
            raise InputError(
                f"{netlist.file}: has no part of hydraulic.lib and carries no scales, so its volts cannot be "
                "read as heads and flows. Run it with `ngspice -b`"
            )
        for name, link in legend.links.items():
            if gone := set(link.ends) - legend.nodes.keys():
                raise InputError(
                    f"{netlist.file}: the legend has link {name!r} end at {min(gone)!r}, whose net is gone; "
                    "put that back, or change the legend at the end of the file"
                )
        if not netlist.legend:
            with suppress(NoEquivalent):
                legend.typical = wiring.parameters["typical_head"], wiring.parameters["typical_flow"]

    def _remove_what_is_gone(self, netlist: Netlist) -> None:
        legend, wiring = self.legend, self._wiring
        devices = [card for card in scopes(netlist.cards)[0] if card.keyword[0] != "."]
        words = {word for card in devices for word in re.findall(r"[^\s(),=]+", card.text.lower())}
        known = {part.path: part for part in wiring.parts if part.definition.part}

        def is_there(vector: str) -> bool:
            return not vector or _instance(vector) in words

        legend.ranges = {vector: ends for vector, ends in legend.ranges.items() if is_there(vector)}
        for key, meter in list(legend.signals.items()):
            kind, name = (signal := parse(key)).kind, signal.element
            # A part may have been replaced by another, whose signals are then found anew.
            if not is_there(meter.vector) or (kind in _INNER_SIGNALS and _instance(meter.vector) in known):
                del legend.signals[key]
                if kind in ("head", "flow"):
                    (legend.nodes if kind == "head" else legend.links).pop(name, None)
        # The parts say anew what is at each node, unless another device is there that may be its store.
        for net, name in legend.nets.items():
            if net and net not in wiring.other_nets and net not in wiring.sources:
                legend.nodes[name].kind = "junction"

    def _node(self, net: str) -> str:
        if net not in self.nodes:
            # KiCad starts a label's net with the path of its sheet.
            name = _unused(self._wiring.spellings.get(net, net).removeprefix("/"), self.legend.nodes)
            self.nodes[net] = name
            self.legend.nodes[name] = NodeRow("reservoir" if net == GROUND else "junction")
            self.legend.signals[f"head:{name}"] = Meter("" if net == GROUND else net)
        return self.nodes[net]

    def _fitting(self, part: Part, name: str) -> str:
        row = self.legend.nodes[name]
        if part.kind != "junction" and row.kind == "junction":
            row.kind = part.kind
        if (elevation := _value(part, "elevation")) is not None:
            row.elevation = elevation
        return name

    def _link(self, part: Part, ends: list[str]) -> str:
        legend, listed = self.legend, self._listed.get(part.path)
        own = part.name.removeprefix(f"{part.kind}_") if self._listed else part.name
        name = self.links[part.path] = listed or _unused(own, legend.links)
        row = legend.links.setdefault(name, LinkRow(part.kind, ends))
        row.ends = ends
        if part.definition.part or not listed:
            legend.signals[f"flow:{name}"] = Meter(part.meter or "", "per_ampere")
        if size := _value(part, "diameter"):
            row.area = area(size)
        if part.definition.part:
            row.closed = part.definition.part == "closed"
            row.kind = row.kind if row.closed else part.kind
        if part.definition.part in CONTROL_VALVES[:-1]:
            with suppress(NoEquivalent, ZeroDivisionError):
                loss, gravity = _value(part, "minor_loss"), part.parameters["gravity"]
                row.open_resistance = loss / (2 * gravity * (row.area or 0) ** 2) if loss else 0.0
        return name

    def _add_signals(self, part: Part, name: str) -> None:
        nets = {card.words[1] for card in part.definition.body if card.words[1:]}
        for signal in _INNER_SIGNALS if part.definition.part or not self._listed else ():
            for net in sorted(nets & {signal, f"{signal}_meter"} - set(part.definition.pins)):
                self.legend.signals[f"{signal}:{name}"] = Meter(f"{part.path}.{net}")


def _instance(vector: str) -> str:
    """The device or the net, outside every subcircuit, that a vector belongs to."""
    path = vector.removesuffix("#branch").split(".")
    return path[1 if path[1:] and len(path[0]) == 1 else 0]


def _unused(name: str, taken: Container[str]) -> str:
    while name in taken or not name:
        name += "_"
    return name


def _value(part: Part, key: str) -> float | None:
    with suppress(NoEquivalent):
        return part.value(key) if key in part.definition.defaults else None
    return None
