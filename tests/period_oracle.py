"""EPANET's own extended period, with hydraulic and rule steps of a few seconds."""

import tempfile
from collections import defaultdict
from pathlib import Path

import epanet as en
import numpy as np

FOOT = 0.3048
DURATION, HYDRAULIC_STEP, REPORT_STEP, RULE_STEP = 0, 1, 5, 7
TRIALS, ACCURACY, EXTRA_TRIALS = 0, 1, 14
HEAD, STATUS, SETTING, ENERGY, POWER = 10, 11, 12, 13, 18
INFLOW, TOP, VOLUME, CAPACITY, SPILLS = 9, 21, 24, 25, 26


def epanet_period(path, duration=None, step=5):
    """Tank heads in metres at the report times, each link's switches, and each pump's energy in kWh.

    It works round four faults in the hydraulics of EPANET 2.3, each named where it does.
    """
    project = en.EN_createproject()[1]

    def call(function, *arguments):
        code, *values = getattr(en, f"EN_{function}")(project, *arguments)
        assert code < 100, f"{function}: error {code}"
        return values[0] if values else None

    with tempfile.TemporaryDirectory() as folder:
        call("open", str(path), str(Path(folder, "report")), "")
        call("setstatusreport", 0)
        call("setreport", "MESSAGES NO")
        if duration:
            call("settimeparam", DURATION, int(duration))
        call("settimeparam", HYDRAULIC_STEP, step)
        # With a rule step of one second, EPANET never lets an empty tank fill again.
        call("settimeparam", RULE_STEP, max(step, 2))
        call("setoption", ACCURACY, 1e-6)
        call("setoption", TRIALS, 300.0)
        call("setoption", EXTRA_TRIALS, 10.0)
        metre = FOOT if call("getflowunits") < 5 else 1.0
        nodes, links = (range(1, call("getcount", kind) + 1) for kind in (0, 2))
        tanks = {call("getnodeid", at): at for at in nodes if call("getnodetype", at) == 2}
        kinds = {at: call("getlinktype", at) for at in links}
        controlled = {en.EN_getcontrol(project, at + 1)[2] for at in range(call("getcount", 5))}
        watched = {call("getlinkid", at): at for at in links if kinds[at] == 2 or at in controlled}
        heads, switches, energy, before = defaultdict(list), defaultdict(list), defaultdict(float), {}
        report = call("gettimeparam", REPORT_STEP)
        powered = [at for at in links if kinds[at] == 2 and call("getpumptype", at) == 0]
        for at in powered if metre == 1 else ():
            # It converts the kilowatts of a constant-power pump to horsepower twice.
            call("setlinkvalue", at, POWER, call("getlinkvalue", at, POWER) * 0.7457)
        positions = {at: None for at in controlled if kinds[at] == 9}
        call("openH")
        call("initH", 0)
        while True:
            time = call("runH")
            for at in powered:
                if not call("getlinkvalue", at, STATUS) and (speed := call("getlinkvalue", at, SETTING)):
                    # Once such a pump has been held back, it is never started again.
                    call("setlinkvalue", at, SETTING, speed)
                    call("runH")
            for at, known in positions.items():
                positions[at] = call("getlinkvalue", at, SETTING)
                if positions[at] not in (known, 0):
                    # A control on a junction moves a PCV, but leaves its resistance as it was.
                    call("setlinkvalue", at, SETTING, positions[at])
                    call("runH")
            for name, at in tanks.items() if time % report == 0 else ():
                heads[name].append(call("getnodevalue", at, HEAD) * metre)
            for at in tanks.values():
                # Where round-off leaves a tank a hair below its top, EPANET 2.3 would fill it for ever.
                full = call("getnodevalue", at, VOLUME) > call("getnodevalue", at, CAPACITY) * (1 - 1e-11)
                if full and call("getnodevalue", at, INFLOW) > 0.01 and not call("getnodevalue", at, SPILLS):
                    top = call("getnodevalue", at, TOP) + 1e-8
                    en.EN_setnodevalue(project, at, TOP, top)
            for name, at in watched.items():
                is_open = call("getlinkvalue", at, STATUS) > 0
                if before.setdefault(name, is_open) != is_open:
                    switches[name].append((time, "open" if is_open else "closed"))
                before[name] = is_open
            power = {name: call("getlinkvalue", at, ENERGY) for name, at in watched.items() if kinds[at] == 2}
            if not (taken := call("nextH")):
                break
            for name, kilowatts in power.items():
                energy[name] += kilowatts * taken / 3600
        call("closeH")
        call("close")
    en.EN_deleteproject(project)
    return {name: np.array(values) for name, values in heads.items()}, dict(switches), dict(energy)
