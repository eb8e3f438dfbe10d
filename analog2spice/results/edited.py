"""A result made from a netlist that a person has changed, by the legend that it carries."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from pydantic import PrivateAttr

from analog2spice.circuits.legend import star
from analog2spice.readers.spice_cards import Card, read_number, scopes
from analog2spice.results.assemble import extremes_of
from analog2spice.results.reading.traces import check_guards, probed, sampled
from analog2spice.results.result import Result
from analog2spice.spice.circuit import Guard, Probe
from analog2spice.spice.syntax import vector_of
from analog2spice.system.elements.link import Link, only_leaks
from analog2spice.system.elements.node import Node
from analog2spice.system.elements.subcircuit import Subcircuit
from analog2spice.system.laws.evaluation import Array
from analog2spice.system.laws.friction import area
from analog2spice.system.laws.law import TIGHT, Context
from analog2spice.system.settings import Fluid, Simulation
from analog2spice.system.signals import SIGNAL_QUANTITIES, parse, quantity_of
from analog2spice.system.system import System
from analog2spice.system.tables import keys_of, tables_of

_UNCHECKED = (
    "These results are read from a netlist, which does not hold the limits of the laws. So nothing has "
    "checked them for vapour pressure, empty tanks or pumps beyond their curves"
)


class Outline(System):
    """A system as far as a legend tells it: its elements, where they lie and what they join."""

    _context: Context = PrivateAttr()

    def context(self, leak: float = TIGHT) -> Context:
        return self._context


@dataclass
class _LinkRow:
    kind: str
    ends: list[str]
    area: float | None = None
    open_resistance: float | None = None
    closed: bool = False


class Reading:
    """How to read one netlist. What its own lines say of a part counts before what the legend does.

    A legend that makes no sense raises ValueError, TypeError, KeyError or AttributeError.
    """

    def __init__(self, legend: Mapping[str, Any], cards: Sequence[Card], title: str) -> None:
        self._legend, self._title = legend, title
        self._nodes = {name: (kind, list(row)) for kind, name, row in self._rows(Node)}
        self._links = {
            name: _LinkRow(kind, [start, end], **(more[0] if more else {}))
            for kind, name, (start, end, *more) in self._rows(Link)
        }
        outermost, *parts = scopes(cards)
        settings = {k: v for card in outermost if card.keyword == ".param" for k, v in card.settings.items()}
        self.probes = dict(self._probes(settings))
        self._add_links(outermost, parts, settings)
        self._follow({card.keyword: card for card in outermost})
        self.guards = [
            Guard(vector, float(low), float(high), f"the net {vector}", f"leaves {low} to {high} V")
            for (low, high), vectors in ((ends.split(), v) for ends, v in legend.get("ranges", {}).items())
            for vector in vectors
        ]
        self.outline(None)

    def _rows(self, family: type[Node] | type[Link]) -> Iterator[tuple[str, str, Any]]:
        for kind in (*tables_of(System, family), *[Subcircuit.kind] * (family is Link)):
            yield from ((kind, name, row) for name, row in self._legend.get(kind, {}).items())

    def _probes(self, settings: Mapping[str, str]) -> Iterator[tuple[str, Probe]]:
        listed = dict(self._legend["signals"])
        kinds = {"head": {name: kind for name, (kind, _) in self._nodes.items()}}
        kinds["flow"] = {name: link.kind for name, link in self._links.items()}
        rows = {}
        for kind, elements in kinds.items():
            usual = None if "*" in elements else listed.pop(f"{kind}:*", None)
            for name, own in elements.items():
                key = f"{kind}:{name}"
                if key in listed or not usual:
                    rows[key] = listed.pop(key)
                else:
                    rows[key] = [usual[0].replace("*", star(kind, own, name)), *usual[1:]]
        for key, (vector, *numbers) in (rows | listed).items():
            quantity_of(key)
            values = [
                read_number(settings[each]) if isinstance(each, str) else float(each) for each in numbers
            ]
            scale, offset, exponent = *values, *(1.0, 0.0, 1.0)[len(values) :]
            yield key, Probe(vector and vector_of(vector), scale, offset, exponent)

    def _add_links(self, cards: Sequence[Card], parts: list[list[Card]], settings: Mapping[str, str]) -> None:
        """A part with a flow meter that has been wired between two nodes is a link, listed or not."""
        nets = {self.probes[f"head:{name}"].vector: name for name in self._nodes}
        metered = {part[0].words[1] for part in parts if any(card.keyword == "vflow" for card in part)}
        known = {probe.vector for probe in self.probes.values()}
        for call in (card for card in cards if card.keyword[0] == "x" and card.words[-1] in metered):
            meter, ends = f"v.{call.keyword}.vflow#branch", call.words[1:3]
            if meter not in known and set(ends) <= nets.keys():
                kind = next(
                    (k for k in tables_of(System, Link) if k in call.words[-1].split("_")[:2]), "valve"
                )
                name = call.keyword[1:].removeprefix(f"{kind}_")
                name = call.keyword if name in self._links else name
                self._links[name] = _LinkRow(kind, [nets[net] for net in ends])
                self.probes[f"flow:{name}"] = Probe(meter, read_number(settings["per_ampere"]))

    def _follow(self, calls: Mapping[str, Card]) -> None:
        nets = {self.probes[f"head:{name}"].vector: name for name in self._nodes}
        for name, link in self._links.items():
            meter = self.probes[f"flow:{name}"].vector.split(".")
            if meter[0] == "v" and (call := calls.get(meter[1])):
                if set(wired := call.words[1:3]) <= nets.keys():
                    link.ends = [nets[net] for net in wired]
                if size := _setting(call, "diameter"):
                    link.area = area(size)
            if not set(link.ends) <= self._nodes.keys():
                raise ValueError(f"link {name!r} ends at a node that is not listed")
        for name, (kind, row) in self._nodes.items():
            call = calls.get(f"x{star('flow', kind, name)}")
            if call and call.words[1] == self.probes[f"head:{name}"].vector:
                row[0] = row[0] if (elevation := _setting(call, "elevation")) is None else elevation

    @property
    def vectors(self) -> list[str]:
        wanted = [probe.vector for probe in self.probes.values()] + [guard.vector for guard in self.guards]
        return [vector for vector in dict.fromkeys(wanted) if vector]

    def outline(self, duration: float | None) -> System:
        legend, tables = self._legend, dict[str, Any]()
        elevations = {name: float(z) for name, (_, (z, *_)) in self._nodes.items() if z is not None}
        for name, (kind, (_, *place)) in self._nodes.items():
            keys = {"elevation": elevations.get(name), "coordinates": tuple(map(float, place[:2])) or None}
            tables.setdefault(kind, {})[name] = _table(kind, keys)
        for name, link in self._links.items():
            tables.setdefault(link.kind, {})[name] = _table(
                link.kind, {"from_": link.ends[0], "to": link.ends[1]}
            )
        fluid = Fluid(**legend.get("fluid", {}))
        given = dict(legend.get("simulation", {}))
        # A run that has been cut much shorter would show next to nothing at the output step of the long one.
        if duration and given.get("output_step", 0) > duration / 2:
            del given["output_step"]
        simulation = Simulation(**given, duration=duration)
        shown = {key: legend[key] for key in ("units", "display") if key in legend}
        outline = Outline.model_construct(
            title=self._title, fluid=fluid, simulation=simulation, **shown, **tables
        )
        head, flow = map(float, legend["typical"])
        outline._context = Context(fluid, simulation, elevations, head, flow, TIGHT)
        for quantity in outline.display:
            outline.display_unit(quantity)
        return outline

    def result(self, vectors: Mapping[str, Array], netlist: str, notes: Sequence[str]) -> Result:
        time_scale = self._legend.get("time_scale", 1)
        if steady := "time" not in vectors or time_scale is None:
            vectors = {name: values[-1:] for name, values in vectors.items()}
        steps = np.zeros(1) if steady else vectors["time"] / time_scale
        check_guards(self.guards, vectors, steps, steady)
        system = self.outline(None if steady else float(f"{steps[-1]:.10g}"))
        values = {key: probed(probe, vectors, len(steps)) for key, probe in self.probes.items()}
        values |= system.context().pressures(values)
        warnings = [*notes, _UNCHECKED]
        if steady:
            return self._steady(system, {key: float(v[0]) for key, v in values.items()}, warnings, netlist)
        time = np.array(system.simulation.output_times())
        time, values = (
            time[time > steps[0] - system.simulation.output_interval / 2],
            _recorded(system, values),
        )
        signals = {key: sampled(steps, trace, time) for key, trace in values.items()}
        extremes = {key: extremes_of(steps, values[key], time, signals[key]) for key in signals}
        return Result(system, time, signals, warnings, netlist, extremes)

    def _steady(self, system: System, values: dict[str, float], warnings: list[str], netlist: str) -> Result:
        context, status = system.context(), {}
        values |= {f"outflow:{name}": 0.0 for name in self._nodes}
        for name, link in self._links.items():
            (start, end), flow = link.ends, values[f"flow:{name}"]
            drop = values[f"loss:{name}"] = values[f"head:{start}"] - values[f"head:{end}"]
            throttled = link.open_resistance is not None and drop - link.open_resistance * flow * abs(flow)
            status[name] = "active" if throttled > 1e-5 * context.typical_head else "open"
            if only_leaks(flow, abs(drop) + link.closed, context):
                status[name], flow = "closed", 0.0
            values[f"flow:{name}"] = flow
            values[f"outflow:{start}"] -= flow
            values[f"outflow:{end}"] += flow
            if link.area:
                values[f"velocity:{name}"] = flow / link.area
        fed = system.graph.solved(status).joined([*system.reservoir, *system.tank])
        undefined = {name: np.ones(1, bool) for name in self._nodes if name not in fed}
        signals = _recorded(system, values)
        return Result(system, None, signals, warnings, netlist, status=status, _shut_off=undefined)


def _setting(call: Card, key: str) -> float | None:
    try:
        return read_number(call.settings[key])
    except (KeyError, ValueError):
        return None


def _table(kind: str, keys: Mapping[str, Any]) -> Any:
    table = keys_of(System)[kind][0]
    assert table
    return table.model_construct(**keys)


def _recorded(system: System, values: dict[str, Any]) -> dict[str, Any]:
    order = list(SIGNAL_QUANTITIES)
    keys = system.simulation.record or sorted(values, key=lambda key: order.index(parse(key).kind))
    return {key: values[key] for key in keys if key in values}
