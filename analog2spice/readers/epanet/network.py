"""A whole .inp file as the tables of a system file."""

from collections.abc import Iterator

from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.cleaning import Cleaned
from analog2spice.readers.epanet.controls import ControlReader
from analog2spice.readers.epanet.conventions import PASCALS_PER_METRE, Conventions
from analog2spice.readers.epanet.dropped_rows import check_rows
from analog2spice.readers.epanet.energy import add_energy
from analog2spice.readers.epanet.engine import Engine, opened
from analog2spice.readers.epanet.file_warnings import file_warnings
from analog2spice.readers.epanet.links import add_leakage, read_links
from analog2spice.readers.epanet.nodes import read_nodes
from analog2spice.readers.epanet.rules import RuleReader
from analog2spice.system.elements.pattern import TimeZeroNote
from analog2spice.system.overrides import Data
from analog2spice.system.patterns import DAY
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
        data["rule"] = RuleReader(engine, units, data, nodes, links).rules()
        (controls := ControlReader(engine, units, data, nodes, links)).read()
        if any(rule.get("as_epanet") for rule in data["rule"].values()):
            data["period"]["rule_step"] = max(engine("gettimeparam", codes.RULE_STEP), 1)
        notes = *_left_out(engine, controls), *file_warnings(engine, units, data)
        return data | {"notes": (*notes, *controls.warnings(), *on_energy)}


def _period(engine: Engine) -> Data:
    duration, report_step, clock = (
        engine("gettimeparam", code) for code in (codes.DURATION, codes.REPORT_STEP, codes.START_TIME)
    )
    times = {"duration": duration, "output_step": report_step, "clock": clock % DAY}
    return {key: value for key, value in times.items() if value > 0}


def _left_out(engine: Engine, controls: ControlReader) -> Iterator[str]:
    name, rules = engine.cleaned.path.name, engine("getcount", codes.RULE_COUNT)
    hours = engine("gettimeparam", codes.DURATION) / 3600
    parts = {
        f"the extended period of {hours:g} h": hours,
        f"{controls.later} control(s) that do not act then": controls.later,
        f"{rules} rule(s), which EPANET too first applies after that": rules,
        "water quality": engine("getqualtype")[0],
    }
    if left_out := [text for text, present in parts.items() if present]:
        remedy = ". --extended runs its period" if hours else ""
        note = TimeZeroNote(f"{name} is taken at time zero. Left out: {'; '.join(left_out)}{remedy}")
        note.over_a_period = [f"{name}: water quality is left out"] if parts["water quality"] else []
        note.over_a_period += controls.period_warnings()
        yield note
