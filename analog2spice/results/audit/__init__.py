"""A result checked against what its elements are, as the user wrote them.

The checks of balance and residuals evaluate the laws that built the circuit, so a fault in a law passes them.
Nothing here reads a law: the few formulas are written a second time, on purpose.
"""

import numpy as np

from analog2spice.circuits.analog import Analog
from analog2spice.errors import SimulationError
from analog2spice.results.audit.drivers import idle_integrals, keys_out_of_range
from analog2spice.results.audit.evidence import Evidence
from analog2spice.results.audit.links import backflows, closed_flows, head_gains
from analog2spice.results.audit.pumps import pumps_off_curve
from analog2spice.results.reading.traces import Traces
from analog2spice.wording import first_few

_CHECKS = (backflows, closed_flows, pumps_off_curve, head_gains, idle_integrals, keys_out_of_range)
_MOST_NAMED = 3


def audit(circuit: Analog, traces: Traces, refuse: bool = True) -> list[str]:
    """The warnings. A contradiction on an ideal circuit raises SimulationError, if it may `refuse`."""
    evidence = Evidence(circuit, traces)
    with np.errstate(all="ignore"):
        findings = [finding for check in _CHECKS for finding in check(evidence)]
    findings.sort(key=lambda finding: finding.time)
    warnings = [f"{each.text[0].upper()}{each.text[1:]}" for each in findings if not each.impossible]
    if not (impossible := [each for each in findings if each.impossible]):
        return warnings
    named = first_few([each.text for each in impossible], _MOST_NAMED, "; ", "; and ")
    if refuse and evidence.ideal:
        raise SimulationError(
            f"the results contradict the system, so they are not shown: {named}. "
            "The fault is in the circuit or its solution, not in the system; please report it"
        )
    # It opens as the warning of a broken law does, by which the lab knows both.
    return [
        f"The results break the laws of hydraulics: {named}. "
        "The circuit's parts may be too coarse for this system, or overloaded; compare with --circuit direct",
        *warnings,
    ]
