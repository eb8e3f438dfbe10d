"""A whole netlist as the tables of a system, or else the reasons why no system is exactly that circuit."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any

from analog2spice.errors import InputError
from analog2spice.readers.netlists.file import read_netlist
from analog2spice.readers.netlists.outline import CONTROL_VALVES, Outline
from analog2spice.readers.netlists.parts import Keys, keys_of_part
from analog2spice.readers.netlists.values import NoEquivalent
from analog2spice.readers.netlists.waveforms import Span, schedule
from analog2spice.readers.netlists.wiring import GROUND, Part, read_wiring
from analog2spice.readers.spice_cards import Card
from analog2spice.system.elements.pipe import Pipe
from analog2spice.system.overrides import Data
from analog2spice.system.settings import Fluid
from analog2spice.system.system import System
from analog2spice.system.tables import KeyProblem

# A shut valve that passes more than this share of the usual flow is meant to leak, which a system's does not.
_MOST_LEAK = 1e-5
# A .tran's step often only bounds ngspice's. Beyond this many points, it is not taken as the output step.
_MOST_POINTS = 100_000
_MOST_REASONS = 3


class ReadNetlist:
    """`obstacles` says why no system is the netlist's own circuit, and is empty where one is."""

    def __init__(self, file: Path) -> None:
        self.netlist = read_netlist(file)
        self.wiring = read_wiring(self.netlist.cards)
        self.outline = Outline(self.netlist, self.wiring)
        self.legend = self.outline.legend
        self._reasons = [self._at(card, reason) for card, reason in self.wiring.others]
        self._lines: dict[tuple[str, ...], Card] = {}
        self._span: Span | None = None
        self.settings = self._settings()
        if self.legend.circuit != "direct":
            self._reasons = [f"it is the {self.legend.circuit} circuit, and only the direct one is read back"]
        elif self.legend.time_scale != 1:
            self._reasons = ["it does not run in real time"]
        self._system = self._built()
        reasons = list(dict.fromkeys(self._reasons))
        more = [f"and {len(reasons) - _MOST_REASONS} more"] * (len(reasons) > _MOST_REASONS)
        self.obstacles = "; ".join(reasons[:_MOST_REASONS] + more)

    def system(self) -> System:
        if self._system is None:
            raise InputError(
                f"{self.netlist.file}: is a netlist that only `run` takes, as it stands, since no system is "
                f"the same circuit ({self.obstacles})"
            )
        return self._system

    def _built(self) -> System | None:
        tables = {} if self._reasons else self._tables()
        while not self._reasons:
            try:
                system = System(**tables)
            except KeyProblem as problem:
                # The legend's route may not fit the parts that are left.
                if problem.path[:2] != ("simulation", "route") or not tables.get("simulation", {}).pop(
                    "route", None
                ):
                    self._reasons.append(self._at(self._lines.get(problem.path[:2]), str(problem)))
            else:
                system._origin, context = str(self.netlist.file), system.context()
                self._reasons += [
                    f"tank {name!r} starts at a limit of its level, where a system would shut its links"
                    for name in sorted(context.full | context.empty)
                ]
                return None if self._reasons else system
        return None

    def _at(self, card: Card | None, reason: str) -> str:
        if card is None:
            return reason
        return f"line {card.line}: {reason}" if card.file == str(self.netlist.file) else card.message(reason)

    @contextmanager
    def _reading(self, card: Card) -> Iterator[None]:
        try:
            yield
        except NoEquivalent as reason:
            self._reasons.append(self._at(card, str(reason)))
        except ArithmeticError:
            self._reasons.append(self._at(card, "its numbers are out of range"))

    def _settings(self) -> Data:
        """The title, the fluid, the units and the run."""
        settings, parameters = dict(self.legend.settings), self.wiring.parameters
        fluid, simulation = dict(settings.get("fluid", {})), dict(settings.get("simulation", {}))
        for card in (card for card in self.netlist.cards if card.keyword == ".param"):
            with self._reading(card):
                for key in card.settings.keys() & {"gravity", "density", "viscosity", "atmospheric_head"}:
                    fluid[key] = parameters[key]
                if "leak" in card.settings and parameters["leak"] > _MOST_LEAK:
                    raise NoEquivalent("a shut valve of a system does not leak so much")
        if (analysis := self.netlist.analysis).keyword == ".tran":
            with self._reading(analysis):
                simulation |= self._transient(analysis.text.lower().split()[1:], simulation)
        if record := [key for key in simulation.pop("record", None) or () if self._has(key)]:
            simulation["record"] = record
        fluid = {key: value for key, value in fluid.items() if value != Fluid.model_fields[key].default}
        return settings | {"title": self.netlist.title, "fluid": fluid, "simulation": simulation}

    def _has(self, signal: str) -> bool:
        name = signal.partition(":")[2]
        return signal in self.legend.signals or name in self.legend.nodes or name in self.legend.links

    def _transient(self, words: list[str], given: Keys) -> Keys:
        if "uic" in words:
            raise NoEquivalent("with uic the run starts from the values on the parts' lines")
        if not 2 <= len(words) <= 4:
            raise self.netlist.analysis.fault("write .tran STEP STOP, and then any START and MAX_STEP")
        step, stop, _, longest = [*map(self.wiring.parameters.value, words), 0.0, 0.0][:4]
        if min(step, stop) <= 0:
            raise self.netlist.analysis.fault("the step and the end of .tran must be positive")
        self._span = Span(step, stop)
        keys = {"duration": stop} | ({"max_step": longest} if longest else {})
        if not self.netlist.legend and stop / step <= _MOST_POINTS:
            keys["output_step"] = step
        elif self.legend.time_scale == 1 and given.get("output_step", 0) > stop / 2:
            # A run that has been cut much shorter would show next to nothing at the step of the long one.
            del given["output_step"]
        return keys

    def _tables(self) -> Data:
        legend, nodes = self.legend, self.outline.nodes
        at_nodes: dict[str, Keys] = {name: {} for name in legend.nodes}
        if GROUND in nodes:
            at_nodes[nodes[GROUND]]["head"] = 0.0
        links: list[tuple[Part, Keys]] = []
        for part in self.wiring.parts:
            with self._reading(part.card):
                keys = keys_of_part(part, self._schedule)
                if part.meter:
                    links.append((part, keys))
                else:
                    self._fit(part, keys, at_nodes[nodes[part.nets[0]]])
        tables: Data = {key: value for key, value in self.settings.items() if value}
        for part, keys in links:
            with self._reading(part.card):
                if keys.get("type") in CONTROL_VALVES[:-1]:
                    self._regulate(part, keys, at_nodes)
            start, end = (nodes[net] for net in part.ends)
            name = self.outline.links[part.path]
            tables.setdefault(part.kind, {})[name] = {"from": start, "to": end, **keys}
            self._lines[part.kind, name] = part.card
        for name, row in legend.nodes.items():
            place = {"elevation": row.elevation, "coordinates": row.coordinates}
            keys = {key: value for key, value in place.items() if value} | at_nodes[name]
            tables.setdefault(row.kind, {})[name] = keys
        for kind, named in legend.limits.items():
            for name, limits in named.items():
                with suppress(KeyError, TypeError):
                    tables[kind][name] = limits | tables[kind][name]
        return tables | {"notes": tuple(self.netlist.notes)}

    def _schedule(self, net: str) -> Any:
        if net == GROUND:
            return 0.0
        if not (source := self.wiring.sources.get(net)):
            raise NoEquivalent(f"the net {net} is not driven by one voltage source to ground")
        points = schedule(source.text, source.parameters, self._span)
        points = [(time, source.sign * value) for time, value in points]
        return [list(point) for point in points] if points[1:] else points[0][1]

    def _fit(self, part: Part, keys: Keys, node: Keys) -> None:
        """Several parts on one net make one node, if it can have all their keys."""
        name = self.outline.nodes[part.nets[0]]
        self._lines.setdefault((self.legend.nodes[name].kind, name), part.card)
        if part.kind not in ("junction", self.legend.nodes[name].kind):
            raise NoEquivalent("one node of a system cannot be two kinds of store")
        if keys.get("demand") == 0:
            del keys["demand"]
        by_pressure = [each for each in (keys, node) if "required_pressure" in each]
        if by_pressure and any("demand" in each and each not in by_pressure for each in (keys, node)):
            raise NoEquivalent(
                "a node of a system cannot have a fixed demand and one that follows the pressure"
            )
        if isinstance(keys.get("demand"), float) and isinstance(node.get("demand"), float):
            keys["demand"] += node.pop("demand")
        for key in sorted(keys.keys() & node.keys()):
            if key != "elevation" or keys[key] != node[key]:
                raise NoEquivalent(f"another part on this net also gives {key}")
        node |= keys

    def _bore_beside(self, part: Part) -> float:
        """The library's pbv has no size, since that changes nothing but the velocity that is shown for it."""
        own = self.legend.links[name := self.outline.links[part.path]]
        beside = (row.area for row in self.legend.links.values() if row.area and {*row.ends} & {*own.ends})
        if not (bore := own.area or max(beside, default=None)):
            raise NoEquivalent("a pbv of a system needs a diameter, and no pipe beside this one gives it")
        if not own.area:
            self.netlist.notes.append(f"Valve {name!r} is given the diameter of the widest link beside it")
        return math.sqrt(4 * bore / math.pi)

    def pipes(self) -> Iterator[tuple[str, Pipe]]:
        """Those that are the library's, also where the netlist as a whole is no system."""
        for part in self.wiring.parts:
            if part.definition.part and part.kind == "pipe" and (name := self.outline.links.get(part.path)):
                start, end = self.legend.links[name].ends
                with suppress(NoEquivalent, InputError):
                    yield name, Pipe(**{"from": start, "to": end}, **keys_of_part(part, self._schedule))

    def _regulate(self, part: Part, keys: Keys, at_nodes: dict[str, Keys]) -> None:
        if "diameter" not in keys:
            keys["diameter"] = self._bore_beside(part)
        if "elevation" in keys:
            # The setting counts from the elevation on the valve's line, but in a system from the node's.
            name = self.outline.nodes[part.nets[keys["type"] == "prv"]]
            row, own = self.legend.nodes[name], keys.pop("elevation")
            if row.kind == "reservoir":
                raise NoEquivalent("a valve of a system cannot regulate the head of a reservoir")
            keys["setting"] += own - at_nodes[name].setdefault("elevation", row.elevation or own)
        if self._span:
            # A setting that is a schedule keeps the valve regulating, as the library's does.
            keys["setting"] = [[0.0, keys["setting"]], [self._span.stop, keys["setting"]]]
