"""An extended period run as far as it means something."""

from analog2spice.circuits.analog import Analog
from analog2spice.circuits.direct.period import BREAKDOWN
from analog2spice.results.breakdowns import first_breakdown, outpacing_rules
from analog2spice.results.traces import Run
from analog2spice.spice.engine import RunFailed, run_netlist
from analog2spice.system.laws.law import EDGE
from analog2spice.system.period.timers import sampling_step
from analog2spice.system.system import System
from analog2spice.wording import hours_and_minutes, listed


def run_period(circuit: Analog, netlist: str) -> Run:
    """Chatter, or a demand that is cut off, would take steps without end, so its lamp stops ngspice.

    If the results show that it only flickered, it must burn for longer in the next run.
    """
    seconds = 2 * EDGE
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
    """Rules with no gap between their levels are meant to be sampled, as EPANET samples them."""
    if not (onsets := outpacing_rules(run.circuit.model, run.traces)):
        return None
    links = sorted(onsets, key=onsets.__getitem__)
    patterned = [
        name
        for name in links
        if any(action.as_epanet and not action.when for action in system._actions[name])
        and name in system.pump
    ]
    cause = "the rules leave no gap between opening and closing"
    if patterned:
        cause = f"the speed pattern of pump {listed(patterned)} starts it again whenever no control stops it"
    note = (
        f"From {hours_and_minutes(onsets[links[0]])}, {listed(links)} would switch back and forth, because "
        f"{cause}. So rules and speed patterns are sampled every {sampling_step(system.period):g} s, at the "
        "rule step, and the results depend on that step. Set period.sample_rules = true to have this in "
        "`netlist` too"
    )
    return system.with_tables({"period": {"sample_rules": True}, "notes": (*system.notes, note)})
