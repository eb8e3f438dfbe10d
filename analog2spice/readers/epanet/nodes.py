"""Junctions, reservoirs and tanks as the tables of a system file."""

from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.conventions import Conventions
from analog2spice.readers.epanet.dropped_rows import tanks_with_a_diameter
from analog2spice.readers.epanet.engine import Engine
from analog2spice.system.elements.tank import area_at
from analog2spice.system.overrides import Data

# Some exporters write "nan" or the largest float for a node that has no place.
_FARTHEST = 1e15


def read_nodes(engine: Engine, units: Conventions, names: list[str]) -> dict[str, dict[str, Data]]:
    tables: dict[str, dict[str, Data]] = {"junction": {}, "reservoir": {}, "tank": {}}
    count, tanks = len(names), tanks_with_a_diameter(engine.cleaned)
    default_pattern = int(engine("getoption", codes.DEMAND_PATTERN))
    per_demand = units.flow * engine("getoption", codes.DEMAND_MULTIPLIER)
    pressure_driven, emitter_keys = _pressure_driven(engine, units), _emitter_keys(engine)
    per_emitter = units.flow / units.emitter_pressure ** emitter_keys["emitter_exponent"]
    columns = [
        engine("getnodevalues", code)
        for code in (codes.ELEVATION, codes.BASE_DEMAND, codes.PATTERN, codes.EMITTER)
    ]
    replies = [engine.each(function, count) for function in ("getnodetype", "getnumdemands", "getcoord")]
    rows = zip(names, *columns, *replies, strict=True)
    for index, (name, elevation, base, pattern, emitter, kind, categories, place) in enumerate(rows, start=1):
        node: Data = {"elevation": elevation * units.length}
        if kind[1] == codes.JUNCTION:
            demands = [(base, pattern)] + [
                (engine("getbasedemand", index, category), engine("getdemandpattern", index, category))
                for category in range(2, categories[1] + 1)
            ]
            if terms := [(size * per_demand, own or default_pattern) for size, own in demands if size]:
                node["demand"] = units.patterned(*terms)
            if pressure_driven and sum(units.most(*term) for term in terms) > 0:
                node |= pressure_driven
            if emitter:
                node |= emitter_keys | {"emitter": emitter * per_emitter}
            tables["junction"][name] = node
        elif kind[1] == codes.TANK or name in tanks:
            tables["tank"][name] = node = node | _tank(engine, units, index)
        else:
            level = engine("getnodevalue", index, codes.TANK_LEVEL)
            head = elevation if pattern else elevation + level
            tables["reservoir"][name] = node = {"head": units.patterned((head * units.length, pattern))}
        if not place[0] and abs(place[1]) + abs(place[2]) < _FARTHEST:
            node["coordinates"] = place[1:]
    return tables


def _pressure_driven(engine: Engine, units: Conventions) -> Data:
    model, minimum, required, exponent = engine("getdemandmodel")
    keys = {
        "minimum_pressure": minimum * units.pressure,
        "required_pressure": required * units.pressure,
        "pressure_exponent": exponent,
    }
    return keys if model else {}


def _emitter_keys(engine: Engine) -> Data:
    return {
        "emitter_exponent": engine("getoption", codes.EMITTER_EXPONENT),
        "emitter_backflow": bool(engine("getoption", codes.EMITTER_BACKFLOW)),
    }


def _tank(engine: Engine, units: Conventions, index: int) -> Data:
    def value(code: int) -> float:
        return float(engine("getnodevalue", index, code))

    levels = {"level": codes.TANK_LEVEL, "min_level": codes.MIN_LEVEL, "max_level": codes.MAX_LEVEL}
    tank: Data = {key: max(value(code), 0.0) * units.length for key, code in levels.items()}
    tank |= {"overflow": bool(value(codes.CAN_OVERFLOW)), "hold_steady": True}
    if not (curve := value(codes.VOLUME_CURVE)):
        return tank | {"diameter": value(codes.TANK_DIAMETER) * units.length}
    points = tank["volume_curve"] = units.curve(curve, units.length, units.length**3)
    # A curve that gives no area is left for the model to refuse.
    if len(points) > 1 and (area := area_at(points, tank["level"])) > 0:
        tank["area"] = area
    return tank
