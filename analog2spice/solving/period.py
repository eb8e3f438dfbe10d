"""An extended period run as far as it means something."""

import json
from typing import Any

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.period import BREAKDOWN
from analog2spice.results.reading.breakdowns import first_breakdown, outpacing_links
from analog2spice.results.reading.traces import Run
from analog2spice.spice.engine import RunFailed, run_netlist
from analog2spice.system.analysis import PERIOD_RAMP_TIME
from analog2spice.system.period.timers import sampling_step
from analog2spice.system.system import System
from analog2spice.wording import hours_and_minutes, listed


def run_period(circuit: Analog, netlist: str) -> Run:
    """Chatter, or a demand that is cut off, would take steps without end, so its lamp stops ngspice.

    If the results show that it only flickered, it must burn for longer in the next run.
    """
    seconds = 2 * PERIOD_RAMP_TIME
    while True:
        try:
            vectors = run_netlist(netlist, circuit.vectors, [f"when v({BREAKDOWN}) gt {seconds:g}"])
            return Run(circuit, netlist, vectors)
        except RunFailed as failure:
            if not failure.vectors:
                raise
            run = Run(circuit, netlist, failure.vectors)
            if first_breakdown(circuit.model, run.traces):
                return run
            if run.vectors[BREAKDOWN][-1] <= seconds:
                raise
        seconds *= 30


def with_sampled_rules(system: System, run: Run) -> System | None:
    """Rules with no gap between their levels are meant to be sampled, as EPANET samples them.

    Its controls act at the very level, so those of a link are sampled only if it chatters even then.
    """
    onsets, period, actions = outpacing_links(run.circuit.model, run.traces), system.period, system._actions
    links = sorted(onsets.keys() & actions.keys(), key=onsets.__getitem__)
    ruled = [
        name for name in links if any(each.as_epanet for each in actions[name]) and not period.sample_rules
    ]
    controlled = [
        name
        for name in links
        if getattr(system.links[name], "as_epanet", False) and name not in period.sample_links
        if any(each.can_be_sampled and not each.as_epanet for each in actions[name])
    ]
    if not (links := ruled or controlled):
        return None
    what, cause = "rules and speed patterns", "the rules leave no gap between opening and closing"
    changes: dict[str, Any] = {"sample_rules": True}
    if not ruled:
        what, cause = "its controls on tanks, and all rules,", "its controls undo each other"
        changes["sample_links"] = [*period.sample_links, *controlled]
    elif patterned := [
        name for name in ruled if any(each.as_epanet and not each.when for each in actions[name])
    ]:
        cause = f"the speed pattern of pump {listed(patterned)} starts it again whenever no control stops it"
    keys = " and ".join(f"period.{key} = {json.dumps(value)}" for key, value in changes.items())
    note = (
        f"From {hours_and_minutes(onsets[links[0]])}, {listed(links)} would switch back and forth, because "
        f"{cause}. So {what} are sampled every {sampling_step(period):g} s, at the rule step, and the "
        f"results depend on that step. Set {keys} to have this in `netlist` too"
    )
    return system.with_tables({"period": changes, "notes": (*system.notes, note)})
