"""Pipes, pumps and valves as the tables of a system file."""

from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.conventions import PASCALS_PER_METRE, Conventions
from analog2spice.readers.epanet.engine import Engine
from analog2spice.system.overrides import Data
from analog2spice.system.units.quantities import FOOT

# Head times flow, in m⁴/s, that EPANET gets from one horsepower.
_DUTY_PER_HP = 8.814 * FOOT**4
# 0.6·√(2g) in ft^0.5/s, as EPANET's leakage model has it.
_LEAK_COEFFICIENT = 4.8149766


def read_links(
    engine: Engine, units: Conventions, names: list[str], nodes: list[str]
) -> dict[str, dict[str, Data]]:
    tables: dict[str, dict[str, Data]] = {"pipe": {}, "pump": {}, "valve": {}}
    form = int(engine("getoption", codes.HEADLOSS_FORM))
    friction, per_friction = [("hazen_williams", 1), ("roughness", units.length / 1000), ("manning", 1)][form]
    wanted = (codes.DIAMETER, codes.LENGTH, codes.ROUGHNESS, codes.MINOR_LOSS, codes.INITIAL_STATUS)
    columns = [engine("getlinkvalues", code) for code in wanted]
    replies = [engine.each(function, len(names)) for function in ("getlinktype", "getlinknodes")]
    rows = enumerate(zip(names, *columns, *replies, strict=True), start=1)
    for index, (name, diameter, length, roughness, minor_loss, status, (_, kind), (_, start, end)) in rows:
        link: Data = {"from": nodes[start - 1], "to": nodes[end - 1]}
        if status == codes.CLOSED:
            link["closed"] = True
        if kind == codes.PUMP:
            tables["pump"][name] = link | _pump(engine, units, index)
            continue
        link["diameter"], link["as_epanet"] = diameter * units.diameter, True
        if minor_loss:
            link["minor_loss"] = minor_loss
        if kind in codes.VALVE_TYPES:
            tables["valve"][name] = link | _valve(engine, units, index, codes.VALVE_TYPES[kind], status)
            continue
        link["length"], link[friction] = length * units.length, roughness * per_friction
        if kind == codes.CHECK_VALVE_PIPE:
            link["check_valve"] = True
        tables["pipe"][name] = link
    return tables


def speed_keys(speed: float) -> Data:
    """A pump at rest is closed, and runs at rated speed if it is opened again."""
    return {"closed": speed <= 0, "speed": speed if speed > 0 else 1.0}


def _pump(engine: Engine, units: Conventions, index: int) -> Data:
    def value(code: int) -> float:
        return float(engine("getlinkvalue", index, code))

    speed = value(codes.INITIAL_SETTING) * (value(codes.INITIAL_STATUS) != codes.CLOSED)
    if pattern := int(value(codes.SPEED_PATTERN)):
        speed = units.factors[pattern]
    pump = speed_keys(speed) | {"check_valve": True, "as_epanet": True}
    if pattern and speed > 0:
        pump["speed"] = units.patterned((1.0, pattern))
    if not value(codes.HEAD_CURVE):
        # The toolkit gives horsepower in every file.
        return pump | {"power": value(codes.POWER) * _DUTY_PER_HP * PASCALS_PER_METRE}
    curve = units.curve(value(codes.HEAD_CURVE), units.flow, units.length)
    if engine("getpumptype", index) == codes.POWER_FUNCTION:
        pump["curve_fit"] = "power"
    elif curve[0][0] > 0:
        # EPANET shuts a pump that is asked for more than the head of its first point.
        curve.insert(0, (0.0, curve[0][1]))
    return pump | {"curve": curve}


def _valve(engine: Engine, units: Conventions, index: int, kind: str, status: float) -> Data:
    valve: Data = {"type": kind}
    if kind == "gpv":
        curve = engine("getlinkvalue", index, codes.GPV_CURVE)
        points = units.curve(curve, units.flow, units.length) if curve else []
        return valve | {"curve": [(0.0, 0.0)] * (len(points) == 1) + points or None}
    if kind == "pcv" and (curve := engine("getlinkvalue", index, codes.PCV_CURVE)):
        valve["curve"] = units.curve(curve, 0.01, 0.01)
    # A closed valve keeps its setting, by which it regulates if a system file opens it.
    if status in (codes.ACTIVE, codes.CLOSED):
        valve["setting"] = units.setting(kind, engine("getlinkvalue", index, codes.INITIAL_SETTING))
    return valve


def add_leakage(engine: Engine, units: Conventions, data: Data, names: list[str]) -> None:
    """Each pipe's leaks go to the junctions at its ends."""
    areas, expansions = (engine("getlinkvalues", code) for code in (codes.LEAK_AREA, codes.LEAK_EXPANSION))
    # The areas are in mm² per 100 units of length, and grow by mm² per metre of head.
    per_area = _LEAK_COEFFICIENT * FOOT**0.5 * 1e-6 / 100 / units.length
    for name, area, expansion in zip(names, areas, expansions, strict=True):
        if (area or expansion) and (pipe := data["pipe"].get(name)):
            ends = [data["junction"][end] for end in (pipe["from"], pipe["to"]) if end in data["junction"]]
            for junction in ends:
                share = per_area * pipe["length"] / len(ends)
                junction["leakage"] = junction.get("leakage", 0.0) + area * share
                junction["leakage_growth"] = junction.get("leakage_growth", 0.0) + expansion * share
