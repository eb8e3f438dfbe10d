"""Journals of format 1, which version 0.1.0 wrote.

The first line is a hash of the whole sweep as Python printed it then, and each row has only its run's
number. To recognise such a journal, the sweep is printed here as that version did, with the keys it had.
"""

import hashlib
import json
from collections.abc import Iterator
from contextlib import suppress
from itertools import chain, combinations, islice
from typing import Any

from analog2spice.studies.marks import changed_fields
from analog2spice.studies.runs import Plan

VERSION = "0.1.0"
# Enough for every subset of eight warnings.
_MOST_CHOICES_OF_NOTES = 2**8

_NODE_TABLES = ("reservoir", "junction", "air_chamber", "tank")
_LINK_TABLES = ("pump", "check_valve", "pipe", "valve")
_TAPPED = (
    "demand required_pressure minimum_pressure pressure_exponent emitter emitter_exponent emitter_backflow "
    "leakage leakage_growth relief_valve coordinates elevation"
)
_FRICTION = (
    "darcy roughness hazen_williams manning friction_curve resistance reverse_resistance minor_loss as_epanet"
)
_KEYS = {
    "System": f"title units display fluid simulation notes {' '.join(_NODE_TABLES + _LINK_TABLES)} control",
    "Fluid": "density viscosity gravity atmospheric_head vapour_head bulk_modulus",
    "Simulation": "circuit parts duration output_step max_step record wave_speed sections column_separation "
    "route time_scale scales",
    "Reservoir": "coordinates head elevation",
    "Junction": f"{_TAPPED} air_valve",
    "AirChamber": f"{_TAPPED} air_volume exponent throttle throttle_in throttle_out total_volume",
    "Tank": f"{_TAPPED} diameter area level min_level max_level overflow hold_steady",
    "Pump": "from_ to closed rated_speed rated_flow rated_head euler curve curve_fit suter rated_efficiency "
    "power efficiency speed motor inertia trip_at check_valve flow_lag as_epanet",
    "CheckValve": "from_ to closed forward_resistance reverse_resistance",
    "Pipe": f"{_FRICTION} from_ to closed length diameter nominal_size bores wave_speed wall_thickness "
    "material youngs_modulus rigid sections check_valve",
    "Valve": "from_ to closed discharge_area opening type diameter setting curve minor_loss as_epanet",
    "Control": "node above below link set",
    "ReliefValve": "set_pressure full_pressure discharge_area",
    "AirValve": "inflow_area outflow_area",
    "Bore": f"{_FRICTION} length diameter",
    "Motor": "voltage resistance reactance synchronous_speed",
    "Euler": "a b c d",
    "Schedule": "times values",
}


class _Printed(str):
    __repr__ = str.__str__


class _Newer(Exception):
    """The system uses a key that did not exist, so no such journal can be its own."""


def first_rows(lines: list[str], plan: Plan) -> dict[int, dict[str, Any]]:
    """The rows by run number, with the keys of today's, if the journal is this sweep's and is sound."""
    if not lines or len(lines[0]) != 64 or lines[0] not in _marks(plan):
        return {}
    rows: dict[int, dict[str, Any]] = {}
    for line in lines[1:]:
        with suppress(ValueError):
            if isinstance(entry := json.loads(line), list):
                number, *content = entry
                # There was no lock then. A run saved twice shows that two sweeps wrote here at once.
                if number in rows or number not in range(len(plan)):
                    return {}
                rows[number] = dict(zip(("warnings", "signals", "reach", "traces"), content, strict=True))
                rows[number]["version"] = VERSION
    return rows


def _marks(plan: Plan) -> Iterator[str]:
    system = plan.system
    # Whatever more is read from an unchanged .inp today, its steady state was the same problem then.
    strict = system._epanet_source is None
    try:
        tables = _fields(system, strict)
    except _Newer:
        return
    for name, kinds in (("nodes", _NODE_TABLES), ("links", _LINK_TABLES)):
        tables[name] = {element: table for kind in kinds for element, table in tables[kind].items()}
    tables["sources"] = system.sources
    if system.simulation.route:
        tables["route_links"] = system.route_links
    # The warnings of that time are some of today's.
    fewer = (combinations(system.notes, count) for count in range(len(system.notes)))
    for notes in islice(chain([system.notes], *fewer), _MOST_CHOICES_OF_NOTES):
        printed = list((tables | {"notes": notes}).items())
        sweep = repr((VERSION, printed, plan.circuit, plan.parts, plan.values, plan.paired))
        yield hashlib.sha256(sweep.encode(errors="backslashreplace")).hexdigest()


def _fields(record: Any, strict: bool) -> dict[str, Any]:
    kind = type(record).__name__
    keys = _KEYS[kind].split()
    if (strict or kind == "Simulation") and changed_fields(record).keys() - set(keys):
        raise _Newer
    return {key: _as_then(getattr(record, key), strict) for key in keys}


def _as_then(value: Any, strict: bool) -> Any:
    if (kind := type(value).__name__) in _KEYS:
        fields = ", ".join(f"{key}={item!r}" for key, item in _fields(value, strict).items())
        return _Printed(f"{kind}({fields})")
    if type(value) is dict:
        return {key: _as_then(item, strict) for key, item in value.items()}
    if type(value) in (list, tuple):
        return type(value)(_as_then(item, strict) for item in value)
    return value
