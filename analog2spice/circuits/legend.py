"""The legend at the end of a netlist: all that is needed to read its vectors as heads and flows.

It is JSON in comment lines. Each kind of element has a table by name, and `signals` says where each signal
is. There "head:*" stands for every node's head, with the node's plain name for *, and "flow:*" for every
link's flow, with the name of its part.
"""

import json
from collections import Counter
from collections.abc import Iterator, Mapping
from typing import Any

from analog2spice.readers.netlists.legend import HEADING, star
from analog2spice.spice.circuit import Circuit, Probe
from analog2spice.spice.syntax import WIDTH, access, number
from analog2spice.system.elements.link import Link
from analog2spice.system.elements.valve import Valve
from analog2spice.system.model import Model
from analog2spice.system.signals import parse

_COLUMNS = ", in SI. Nodes: [elevation, x, y]. Links: [from, to]. Signals: [vector, scale, offset]."
# No line of a circuit holds these, since they only decide when a result warns.
_LIMITS = ("min_level", "max_level", "total_volume", "pressure_rating", "lowest_pressure")


def legend_lines(circuit: Circuit, model: Model) -> list[str]:
    """None for a sweep, or for a circuit that only finds another's ranges."""
    system, analysis = model.system, circuit.analysis
    if analysis.card or any(f"head:{name}" not in circuit.probes for name in system.nodes):
        return []
    settings = system.model_dump(
        include={
            "units": True,
            "display": True,
            "fluid": {"density", "gravity", "vapour_head"},
            "simulation": {"circuit", "parts", "output_step", "record", "route", *_LIMITS},
        },
        exclude_defaults=True,
    )
    legend: dict[str, Any] = {key: value for key, value in settings.items() if value}
    if analysis.time_scale != 1 or analysis.settles:
        legend["time_scale"] = None if analysis.settles else analysis.time_scale
    for key, value in legend.get("fluid", {}).items():
        legend["fluid"][key] = _rounded(value)
    legend["typical"] = [model.context.typical_head, model.context.typical_flow]
    for name, node in system.nodes.items():
        place = [model.context.elevations.get(name), *(node.coordinates or ())]
        legend.setdefault(node.kind, {})[name] = [value and _rounded(value) for value in place]
    sized = {(part.kind, part.element) for part in circuit.parts if "diameter" in part.defaults}
    for name, link in system.links.items():
        legend.setdefault(link.kind, {})[name] = [
            link.from_,
            link.to,
            *_more(link, (link.kind, name) in sized, model),
        ]
    for kind, name in system.elements:
        element = getattr(system, kind)[name]
        limits = {key: _rounded(v) for key in _LIMITS if (v := getattr(element, key, None)) is not None}
        if limits and not model.context.analysis.fills_tanks:
            legend.setdefault("limits", {}).setdefault(kind, {})[name] = limits
    legend["signals"] = _signals(circuit, model)
    for guard in circuit.guards:
        legend.setdefault("ranges", {}).setdefault(f"{guard.low:g} {guard.high:g}", []).append(guard.vector)
    return [HEADING + _COLUMNS, *_folded(legend)]


def _more(link: Link, sized: bool, model: Model) -> list[dict[str, float]]:
    """What gives a link's velocity, unless its own line does, and what helps to tell its status."""
    more = {"area": _rounded(link.bore_area)} if link.bore_area and not sized else {}
    if isinstance(link, Valve) and link.regulates and link.bore_area:
        more["open_resistance"] = _rounded(
            link.minor_loss / (2 * model.context.fluid.gravity * link.bore_area**2)
        )
    if link.direction(model.context) is None:
        more["closed"] = True
    return [more] if more and model.context.steady else []


def _signals(circuit: Circuit, model: Model) -> dict[str, list[Any]]:
    rows = {
        key: _row(probe, circuit.parameters)
        for key, probe in circuit.probes.items()
        if parse(key).is_reported
    }
    usual: dict[str, list[Any]] = {}
    for kind, elements in (("head", model.system.nodes), ("flow", model.system.links)):
        patterns = {}
        for name, element in elements.items():
            vector, *numbers = rows[key := f"{kind}:{name}"]
            patterns[key] = "*".join(vector.rsplit(star(kind, element.kind, name), 1)), *numbers
        for pattern, count in Counter(patterns.values()).most_common(1):
            if count > 1 and "*" in pattern[0] and "*" not in elements:
                usual[f"{kind}:*"] = list(pattern)
                rows = {key: row for key, row in rows.items() if patterns.get(key) != pattern}
    return usual | rows


def _row(probe: Probe, parameters: Mapping[str, float]) -> list[Any]:
    in_amperes = probe.vector.endswith("#branch") and probe.scale == parameters.get("per_ampere")
    row = [probe.vector and access(probe.vector), "per_ampere" if in_amperes else _rounded(probe.scale)]
    row += [_rounded(probe.offset), probe.exponent]
    for usual in (1, 0, 1):
        if row[-1] != usual:
            break
        row.pop()
    return row


def _rounded(value: float) -> float:
    rounded = float(number(value))
    return int(rounded) if rounded.is_integer() and abs(rounded) < 1e9 else rounded


def _folded(legend: Mapping[str, Any]) -> list[str]:
    """JSON escapes whatever in a user's name could end the line."""
    lines = ["*"]
    for piece in _pieces(legend):
        if len(lines[-1]) + len(piece) >= WIDTH:
            lines.append("*")
        lines[-1] += f" {piece}"
    return lines


def _pieces(value: Any, before: str = "", after: str = "") -> Iterator[str]:
    """The JSON text, cut after each entry of a table, and of a list that is too long for a line."""
    if isinstance(value, dict) and value:
        entries, brackets = [(f"{json.dumps(key)}:", each) for key, each in value.items()], "{}"
    elif len(text := json.dumps(value, separators=(",", ":"))) > WIDTH and isinstance(value, list):
        entries, brackets = [("", each) for each in value], "[]"
    else:
        yield before + text + after
        return
    for index, (key, each) in enumerate(entries, start=1):
        opening = before + brackets[0] if index == 1 else ""
        yield from _pieces(each, opening + key, brackets[1] + after if index == len(entries) else ",")
