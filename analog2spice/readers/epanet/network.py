"""A whole .inp file as the tables of a system file."""

from collections.abc import Iterator

from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.cleaning import Cleaned
from analog2spice.readers.epanet.conventions import PASCALS_PER_METRE, Conventions
from analog2spice.readers.epanet.dropped_rows import check_rows
from analog2spice.readers.epanet.energy import add_energy
from analog2spice.readers.epanet.engine import Engine, opened
from analog2spice.readers.epanet.links import add_leakage, read_links, speed_keys
from analog2spice.readers.epanet.nodes import read_nodes
from analog2spice.readers.epanet.oddities import oddities
from analog2spice.readers.epanet.rules import RuleReader
from analog2spice.system.elements.pattern import TimeZeroNote
from analog2spice.system.overrides import Data
from analog2spice.system.patterns import DAY
from analog2spice.system.period.actions import SHORT_OF
from analog2spice.system.units.quantities import FOOT


def read_network(cleaned: Cleaned) -> Data:
    """The engine only parses here. It is never run, so nothing of its solution can reach a circuit."""
    check_rows(cleaned)
    with opened(cleaned) as engine:
        units = Conventions(engine)
        nodes = engine.names("getnodeid", engine("getcount", codes.NODE_COUNT))
        links = engine.names("getlinkid", engine("getcount", codes.LINK_COUNT))
        data: Data = {
            "title": cleaned.title,
            "units": "SI" if units.metric else "US",
            "display": {"flow": units.flow_unit, "pressure": units.pressure_unit},
            "fluid": {
                "density": PASCALS_PER_METRE * units.specific_gravity / 9.80665,
                "viscosity": engine("getoption", codes.VISCOSITY) * 1.1e-5 * FOOT**2,
            },
        }
        data |= read_nodes(engine, units, nodes) | read_links(engine, units, links, nodes)
        add_leakage(engine, units, data, links)
        data |= {"period": _period(engine), "pattern": units.patterns}
        on_energy = add_energy(engine, units, data, links)
        rules = RuleReader(engine, units, data, nodes, links).rules()
        highest = max((rule["priority"] for rule in rules.values()), default=0.0)
        later, controls = _read_controls(engine, units, data, nodes, links, highest)
        data["rule"] = rules | controls | _speed_patterns(engine, units, links, data)
        return data | {"notes": (*_left_out(engine, later), *oddities(engine, units, data), *on_energy)}


def _period(engine: Engine) -> Data:
    duration, report_step, clock = (
        engine("gettimeparam", code) for code in (codes.DURATION, codes.REPORT_STEP, codes.START_TIME)
    )
    times = {"duration": duration, "output_step": report_step, "clock": clock % DAY}
    return {key: value for key, value in times.items() if value > 0}


def _speed_patterns(engine: Engine, units: Conventions, links: list[str], data: Data) -> dict[str, Data]:
    """A pump goes back to its pattern whenever no control holds it."""
    pumps = ((index, name) for index, name in enumerate(links, start=1) if name in data["pump"])
    return {
        f"speed pattern of {name}": {
            "then": {name: {"speed": units.patterned((1.0, pattern))}},
            "priority": -1e9,
        }
        for index, name in pumps
        if (pattern := engine("getlinkvalue", index, codes.SPEED_PATTERN))
    }


def _read_controls(
    engine: Engine, units: Conventions, data: Data, nodes: list[str], links: list[str], outranked: float
) -> tuple[int, dict[str, Data]]:
    """Apply those that act at time zero, and count the others. Those on a junction must wait for its head.

    The rest become rules, which only an extended period obeys. Each outranks the one before.
    """
    later, rules, data["control"] = 0, {}, []
    for index in range(1, engine("getcount", codes.CONTROL_COUNT) + 1):
        if not engine("getcontrolenabled", index):
            continue
        kind, link, setting, node, level = engine("getcontrol", index)
        name, sensed = links[link - 1], nodes[node - 1] if node else None
        table = next(table for table in ("pipe", "pump", "valve") if name in data[table])
        changes = _changes(table, data[table][name], setting, units, cleaned=engine.cleaned, index=index)
        side = "above" if kind == codes.ABOVE else "below"
        if sensed in data["junction"]:
            data["control"].append(
                {"node": sensed, side: level * units.pressure, "link": name, "set": changes}
            )
            continue
        if sensed in data["tank"]:
            surplus = data["tank"][sensed]["level"] - level * units.length
            acts = surplus >= 0 if kind == codes.ABOVE else surplus <= 0
            when = [
                {
                    "watch": f"level:{sensed}",
                    side: level * units.length + SHORT_OF * (-1 if kind == codes.ABOVE else 1),
                }
            ]
        elif sensed is None:
            acts = level == (0 if kind == codes.TIMER else data["period"].get("clock", 0))
            when = [{"watch": "time" if kind == codes.TIMER else "clock", "at": level}]
        else:
            # EPANET compares volumes, and a reservoir has none, so a control on its level always acts.
            acts, when = True, []
        rules[f"control {index}"] = {"when": when, "then": {name: changes}, "priority": outranked + index}
        if acts:
            data[table][name] |= changes
        later += not acts
    return later, rules


def _changes(
    table: str, link: Data, setting: float, units: Conventions, cleaned: Cleaned, index: int
) -> Data:
    if table == "pump":
        return speed_keys(setting)
    if table == "pipe":
        return {"closed": setting <= 0}
    if link["type"] == "gpv":
        return {"closed": _closes(cleaned, index)}
    if setting in (codes.SET_OPEN, codes.SET_CLOSED):
        return {"closed": setting == codes.SET_CLOSED, "setting": None}
    return {"closed": False, "setting": units.setting(link["type"], setting)}


def _closes(cleaned: Cleaned, index: int) -> bool:
    """The toolkit gives a GPV's curve in place of the status that a control sets, so the line is read."""
    controls = [words for _, words in cleaned.rows("CONTROLS") if not words[0].startswith("[")]
    return controls[index - 1][2].upper().startswith("CLOSED")


def _left_out(engine: Engine, later_controls: int) -> Iterator[str]:
    name, rules = engine.cleaned.path.name, engine("getcount", codes.RULE_COUNT)
    hours = engine("gettimeparam", codes.DURATION) / 3600
    parts = {
        f"the extended period of {hours:g} h": hours,
        f"{later_controls} control(s) that do not act then": later_controls,
        f"{rules} rule(s), which EPANET too first applies after that": rules,
        "water quality": engine("getqualtype")[0],
    }
    if left_out := [text for text, present in parts.items() if present]:
        remedy = ". --extended runs its period" if hours else ""
        note = TimeZeroNote(f"{name} is taken at time zero. Left out: {'; '.join(left_out)}{remedy}")
        note.over_a_period = [f"{name}: water quality is left out"] if parts["water quality"] else []
        yield note
