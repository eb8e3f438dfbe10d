"""EPANET's own account of energy and cost, read from its binary output file."""

import tempfile
from pathlib import Path
from typing import NamedTuple

import epanet as en
import numpy as np

DURATION, HYDRAULIC_STEP, RULE_STEP = 0, 1, 7
TRIALS, ACCURACY = 0, 1


class Bill(NamedTuple):
    """Over the whole run: kWh and cost by pump, and the demand charge."""

    kwh: dict
    cost: dict
    demand_cost: float


def epanet_bill(path, step=5):
    project = en.EN_createproject()[1]

    def call(function, *arguments):
        code, *values = getattr(en, f"EN_{function}")(project, *arguments)
        assert code < 100, f"{function}: error {code}"
        return values[0] if values else None

    with tempfile.TemporaryDirectory() as folder:
        call("open", str(path), str(Path(folder, "report")), str(output := Path(folder, "output")))
        call("setstatusreport", 0)
        call("setreport", "MESSAGES NO")
        call("settimeparam", HYDRAULIC_STEP, step)
        call("settimeparam", RULE_STEP, step)
        call("setoption", ACCURACY, 1e-6)
        call("setoption", TRIALS, 300.0)
        hours = call("gettimeparam", DURATION) / 3600
        names = [call("getlinkid", at + 1) for at in range(call("getcount", 2))]
        call("solveH")
        call("saveH")
        call("close")
        content = output.read_bytes()
    en.EN_deleteproject(project)
    nodes, tanks, links, pumps = np.frombuffer(content, "<i4", 4, 8)
    start = 884 + 36 * nodes + 52 * links + 8 * tanks
    indexes = np.frombuffer(content, "<i4", 7 * pumps, start)[::7]
    *figures, demand_cost = np.frombuffer(content, "<f4", 7 * pumps + 1, start).tolist()
    bill = Bill({}, {}, demand_cost)
    for index, row in zip(indexes, np.reshape(figures, (-1, 7)), strict=True):
        _, percent_on, _, _, mean_kilowatts, _, cost_per_day = row
        bill.kwh[names[index - 1]] = mean_kilowatts * percent_on / 100 * hours
        bill.cost[names[index - 1]] = cost_per_day * hours / 24
    return bill
