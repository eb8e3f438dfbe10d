"""Rules that make a link chatter, sampled as EPANET samples them."""

import json
from typing import Any

from analog2spice.results.reading.breakdowns import outpacing_links
from analog2spice.results.reading.traces import Run
from analog2spice.system.period.timers import sampling_step
from analog2spice.system.system import System
from analog2spice.wording import hours_and_minutes, listed


def with_sampled_rules(system: System, run: Run) -> System | None:
    """EPANET's controls act at the very level, so a link's are sampled only if it chatters even then."""
    if not run.circuit.model.switches:
        return None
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
    changes: dict[str, Any] = {"period.sample_rules": True}
    if not ruled:
        what, cause = "its controls on tanks, and all rules,", "its controls undo each other"
        changes["period.sample_links"] = [*period.sample_links, *controlled]
    elif patterned := [
        name for name in ruled if any(each.as_epanet and not each.when for each in actions[name])
    ]:
        cause = f"the speed pattern of pump {listed(patterned)} starts it again whenever no control stops it"
    keys = " and ".join(f"{key} = {json.dumps(value)}" for key, value in changes.items())
    note = (
        f"From {hours_and_minutes(onsets[links[0]])}, {listed(links)} would switch back and forth, because "
        f"{cause}. So {what} are sampled every {sampling_step(period):g} s, at the rule step, and the "
        f"results depend on that step. Set {keys} to have this in `netlist` too"
    )
    return system.adjusted(changes, note)
