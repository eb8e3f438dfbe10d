"""A result made from a netlist that was run as written, since no system is the same circuit."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from pydantic import PrivateAttr

from analog2spice.errors import InputError
from analog2spice.readers.netlists.network import ReadNetlist
from analog2spice.readers.netlists.values import NoEquivalent
from analog2spice.readers.netlists.wiring import GROUND
from analog2spice.results.assemble import extremes_of
from analog2spice.results.reading.traces import check_guards, probed, sampled
from analog2spice.results.result import Result
from analog2spice.spice.circuit import Guard, Probe
from analog2spice.system.elements.link import only_leaks
from analog2spice.system.laws.evaluation import Array, evaluate
from analog2spice.system.laws.law import FLOW, TIGHT, Context
from analog2spice.system.settings import Fluid, Simulation
from analog2spice.system.signals import SIGNAL_QUANTITIES, parse
from analog2spice.system.system import System
from analog2spice.system.tables import keys_of

_UNCHECKED = (
    "This netlist was run as written, since no system is the same circuit ({}). So its results could not be "
    "checked for vapour pressure, empty tanks, pumps beyond their curves or the balance of flows, and they "
    "have no envelope and no events"
)
# Ten times what ngspice's default reltol leaves of a loss, and as much as it leaves of a head.
_MISFIT = 0.01
_OF_THE_OUTPUT = ("circuit", "parts", "output_step", "record")


class Outline(System):
    """A system as far as a netlist shows it: its elements, where they lie and what they join."""

    _given_context: Context = PrivateAttr()

    def context(self, leak: float = TIGHT) -> Context:
        return self._given_context


class Reading:
    """How to read one netlist's vectors as heads and flows."""

    def __init__(self, read: ReadNetlist) -> None:
        self._read, self._legend = read, read.legend
        self._nodes, self._links = read.legend.nodes, read.legend.links
        self.probes = {
            key: Probe(vector, self._scale(scale), offset, exponent)
            for key, (vector, scale, offset, exponent) in read.legend.signals.items()
        }
        self.guards = [
            Guard(vector, low, high, f"the net {vector}", f"leaves {low:g} to {high:g} V")
            for vector, (low, high) in read.legend.ranges.items()
        ]

    def _scale(self, scale: float | str) -> float:
        try:
            return self._read.wiring.parameters[scale] if isinstance(scale, str) else scale
        except NoEquivalent:
            raise InputError(
                f"{self._read.netlist.file}: flows cannot be read without their scale; "
                f"give .param {scale} as a plain number"
            ) from None

    @property
    def vectors(self) -> list[str]:
        wanted = [probe.vector for probe in self.probes.values()] + [guard.vector for guard in self.guards]
        return [vector for vector in dict.fromkeys(wanted) if vector]

    def outline(self, duration: float | None) -> System:
        settings, tables = self._read.settings, dict[str, Any]()
        elevations = {name: row.elevation for name, row in self._nodes.items() if row.elevation is not None}
        for name, row in self._nodes.items():
            keys = {"elevation": row.elevation, "coordinates": row.coordinates}
            tables.setdefault(row.kind, {})[name] = _table(row.kind, keys)
        for name, link in self._links.items():
            tables.setdefault(link.kind, {})[name] = _table(
                link.kind, {"from_": link.ends[0], "to": link.ends[1]}
            )
        fluid = Fluid(**settings["fluid"])
        given = {key: value for key, value in settings["simulation"].items() if key in _OF_THE_OUTPUT}
        # A run that has been cut much shorter would show next to nothing at the output step of the long one.
        if duration and given.get("output_step", 0) > duration / 2:
            del given["output_step"]
        simulation = Simulation(**given, duration=duration)
        shown = {key: settings[key] for key in ("title", "units", "display") if key in settings}
        outline = Outline.model_construct(fluid=fluid, simulation=simulation, **shown, **tables)
        outline._given_context = Context(fluid, simulation, elevations, *self._legend.typical, TIGHT)
        return outline

    def misfit(self, vectors: Mapping[str, Array]) -> str:
        """Says so if a pipe of the library does not lose what its friction asks at the operating point.

        After a poor choice of pivots, ngspice can report as converged a point that solves nothing.
        """
        if "uic" in self._read.netlist.analysis.words or ("time" in vectors and vectors["time"][0] > 0):
            return ""
        first = {name: values[:1] for name, values in vectors.items()}
        start = {key: float(probed(probe, first, 1)[0]) for key, probe in self.probes.items()}
        fluid = Fluid(**self._read.settings["fluid"])
        for name, pipe in self._read.pipes():
            heads = start[f"head:{pipe.from_}"], start[f"head:{pipe.to}"]
            drop = heads[0] - heads[1]
            loss = float(evaluate(pipe.loss(FLOW, fluid), {FLOW.name: start[f"flow:{name}"]}))
            if abs(drop - loss) > _MISFIT * (abs(loss) + 0.1 * max(*map(abs, heads), 1)):
                return (
                    f"ngspice's operating point is in doubt: pipe {name!r} loses {drop:.4g} m, where its "
                    f"friction at that flow is {loss:.4g} m"
                )
        return ""

    def result(self, vectors: Mapping[str, Array], netlist: str, notes: Sequence[str]) -> Result:
        time_scale = self._legend.time_scale
        if steady := "time" not in vectors or time_scale is None:
            vectors = {name: values[-1:] for name, values in vectors.items()}
        steps = np.zeros(1) if steady else vectors["time"] / (time_scale or 1)
        check_guards(self.guards, vectors, steps, steady)
        system = self.outline(None if steady else float(f"{steps[-1]:.10g}"))
        values = {key: probed(probe, vectors, len(steps)) for key, probe in self.probes.items()}
        values |= system.context().pressures(values)
        warnings = [*notes, _UNCHECKED.format(self._read.obstacles)]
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
        # Another device, such as a voltage source, may fix a head as well as a reservoir does.
        others = self._read.wiring.other_nets - {GROUND} if self._read.wiring.parts else ()
        wired = [self._read.outline.nodes.get(net) for net in others]
        fed = system.graph.solved(status).joined([*system.reservoir, *system.tank, *filter(None, wired)])
        undefined = {name: np.ones(1, bool) for name in self._nodes if name not in fed}
        signals = _recorded(system, values)
        return Result(system, None, signals, warnings, netlist, status=status, _shut_off=undefined)


def _table(kind: str, keys: Mapping[str, Any]) -> Any:
    table = keys_of(System)[kind][0]
    assert table
    return table.model_construct(**keys)


def _recorded(system: System, values: dict[str, Any]) -> dict[str, Any]:
    order = list(SIGNAL_QUANTITIES)
    keys = system.simulation.record or sorted(values, key=lambda key: order.index(parse(key).kind))
    return {key: values[key] for key in keys if key in values}
