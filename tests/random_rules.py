"""Seeded random towns that use the whole language of EPANET's controls and rules.

Each has three supply lines, whose links may be of any kind and in any initial status, and a gravity main that
no rule closes, so that every demand can always be met. Any premise may watch any node or link, and any
action may act on any link that takes one.
"""

import random
from collections import defaultdict

KINDS = "PIPE", "CV", "PUMP", "PUMP", "POWER", "PRV", "PSV", "PBV", "FCV", "TCV", "PCV", "GPV"
# The range of a sensible setting, in metres, L/s, or as the kind has it.
SETTINGS = {
    "PUMP": (0.6, 1.15),
    "POWER": (0.7, 1.1),
    "PRV": (40, 50),
    "PSV": (50, 60),
    "PBV": (2, 15),
    "FCV": (3, 30),
    "TCV": (10, 900),
    "PCV": (5, 90),
}
RELATIONS = "<", "<=", ">", ">=", "BELOW", "ABOVE"
HOURS = 8


class RandomRules:
    def __init__(self, seed):
        self.random, self.sections = random.Random(seed), defaultdict(list)
        self.kinds, self.levels, self.clock = {}, {}, self.pick(0, 0, 6, 19, 22.5)
        self.add("OPTIONS", "UNITS LPS")
        if self.chance(0.2):
            self.add("OPTIONS", "DEMAND MODEL PDA\nMINIMUM PRESSURE 5\nREQUIRED PRESSURE 40")
        self.add("TIMES", f"DURATION {HOURS}\nREPORT TIMESTEP 0:30\nRULE TIMESTEP 0:00:30")
        self.add("TIMES", "PATTERN TIMESTEP", self.pick("0:30", "1:00", "2:00"))
        self.add("TIMES", "START CLOCKTIME", self.clock)
        self.add("PATTERNS", "day", *(self.between(0.3, 1.7) for _ in range(7)))
        self.add("CURVES", "duty 25 40\nbent 0 55\nbent 15 48\nbent 25 40\nbent 45 15")
        self.add("CURVES", "loss 0 0\nloss 10 3\nloss 40 25\ntravel 30 10\ntravel 70 50\ntravel 100 100")
        self._town()
        for line, (inlet, end) in enumerate([("A", "J1"), ("B", "J3"), ("C", "T2")], start=1):
            self._supply(f"L{line}", inlet, end)
        for _ in range(self.pick(0, 1, 2, 3)):
            self._control()
        for number in range(self.pick(1, 2, 3, 4, 5)):
            self._rule(number)

    def __str__(self):
        order = ["JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES"]
        names = order + [name for name in self.sections if name not in order]
        return "".join(f"[{name}]\n" + "".join(self.sections[name]) for name in names) + "[END]\n"

    def add(self, section, *words):
        self.sections[section].append(" ".join(map(str, words)) + "\n")

    def chance(self, probability):
        return self.random.random() < probability

    def pick(self, *choices):
        return self.random.choice(choices)

    def between(self, low, high):
        return round(self.random.uniform(low, high), 2)

    def pipe(self, name, start, end, bore=150, status=""):
        ends = (start, end) if status or self.chance(0.5) else (end, start)
        self.add("PIPES", name, *ends, self.between(200, 900), bore, self.between(100, 140), 0, status)

    def _town(self):
        for at in (1, 2, 3):
            self.add(
                "JUNCTIONS", f"J{at}", self.between(0, 10), self.between(4, 12), self.pick("day", "day", "")
            )
        self.add("RESERVOIRS", "hill", self.between(41, 45))
        for name, top in (("T1", 6), ("T2", self.pick(3, 4))):
            level = self.pick(*(self.between(1, top - 0.3) for _ in range(8)), top, 0.5)
            self.levels[name] = level, top
            overflow = "* YES" * self.chance(0.1)
            self.add("TANKS", name, self.between(41, 43), level, 0.5, top, self.between(10, 16), 0, overflow)
        for name, ends in {"gravity": ("hill", "J2"), "P1": ("J1", "J2"), "P2": ("J2", "J3")}.items():
            self.pipe(name, *ends)
        for name, ends in {"P3": ("J1", "T1"), "P4": ("J3", "T2"), "P5": ("J1", "J3")}.items():
            self.pipe(name, *ends, self.pick(150, 200))
            self.kinds[name] = "PIPE"

    def _supply(self, name, inlet, end):
        kind = self.kinds[name] = self.pick(*KINDS)
        is_pump = kind in ("PUMP", "POWER")
        self.add("RESERVOIRS", f"R{inlet}", self.between(5, 20) if is_pump else self.between(44, 66))
        self.add("JUNCTIONS", inlet, 0, 0)
        self.pipe(f"in{inlet}", f"R{inlet}", inlet)
        # EPANET lets no regulating valve end at a tank.
        if end != "T2" or kind in ("PRV", "PSV", "FCV") or self.chance(0.3):
            self.add("JUNCTIONS", f"{inlet}2", 0, 0)
            self.pipe(f"out{inlet}", f"{inlet}2", end)
            end = f"{inlet}2"
        if kind in ("PIPE", "CV"):
            self.pipe(name, inlet, end, 100, "CV" * (kind == "CV"))
        elif is_pump:
            duty = f"POWER {self.between(3, 6)}" if kind == "POWER" else f"HEAD {self.pick('duty', 'bent')}"
            drive = self.pick("", "", "", "", f"SPEED {self.setting(name)}", f"PATTERN drive{name}")
            factors = (
                self.pick(0, 1, self.setting(name), self.setting(name)) for _ in range(self.pick(1, 5))
            )
            self.add("PATTERNS", f"drive{name}", *factors)
            self.add("PUMPS", name, inlet, end, duty, drive)
        else:
            setting = "loss" if kind == "GPV" else self.setting(name)
            curve = "travel" * (kind == "PCV" and self.chance(0.5))
            self.add("VALVES", name, inlet, end, 150, kind, setting, self.pick(1, 3, 8), curve)
        if kind != "CV" and self.chance(0.4):
            self.add("STATUS", name, self.pick("OPEN", "CLOSED", "CLOSED", self._value(name)))

    def setting(self, link):
        return self.between(*SETTINGS[self.kinds[link]])

    def _value(self, link):
        return self.setting(link) if self.kinds[link] in SETTINGS else self.pick("OPEN", "CLOSED")

    def _target(self):
        links = [name for name, kind in self.kinds.items() if kind != "CV"]
        return self.pick(*links, *(name for name in links if name[0] == "L"))

    def _level(self, tank):
        level, top = self.levels[tank]
        return self.pick(*(round(level + self.between(-0.9, 1.2), 2) for _ in range(8)), top, 0.5)

    def _time(self):
        return self.pick(0, *(60 * self.random.randrange(1, HOURS) for _ in range(4)), 77, 200, 331)

    def _timed(self, word):
        minutes = self._time() + round(60 * self.clock) * (word == "CLOCKTIME")
        return "{}:{:02}".format(*divmod(minutes % 1440, 60))

    def _control(self):
        link, way = self._target(), self.pick("tank", "tank", "junction", "TIME", "CLOCKTIME")
        side, tank = self.pick("ABOVE", "BELOW"), self.pick("T1", "T2")
        when = {
            "tank": f"IF NODE {tank} {side} {max(self._level(tank), 0)}",
            "junction": f"IF NODE {self.pick('J1', 'J2', 'J3')} {side} {self.between(32, 46)}",
        }.get(way) or f"AT {way} {self._timed(way)}"
        self.add("CONTROLS", "LINK", link, self.pick("OPEN", "CLOSED", self._value(link)), when)

    def _premise(self):
        tank, junction, relation = self.pick("T1", "T2"), self.pick("J1", "J2", "J3"), self.pick(*RELATIONS)
        link = self.pick(*self.kinds, "L1", "L2", "L3")
        timed, exact = self.pick("TIME", "CLOCKTIME"), self.pick(relation, relation, "=", "<>")
        status = f"LINK {link} STATUS {self.pick('IS', 'IS', 'NOT')} {self.pick('OPEN', 'CLOSED', 'ACTIVE')}"
        setting = self.pick(0, 1, self.setting(link)) if self.kinds[link] in SETTINGS else self.pick(1, 120)
        return self.pick(
            *[f"TANK {tank} {self.pick('LEVEL', 'LEVEL', 'PRESSURE')} {relation} {self._level(tank)}"] * 3,
            *[f"SYSTEM {timed} {exact} {self._timed(timed)}"] * 3,
            *[status] * 3,
            f"TANK {tank} {self.pick('HEAD', 'GRADE')} {relation} {self.between(43, 47)}",
            f"TANK {tank} {self.pick('FILLTIME', 'DRAINTIME')} {relation} {self.between(0.5, 12)}",
            f"TANK {tank} DEMAND {relation} {self.between(-10, 20)}",
            f"JUNCTION {junction} {self.pick('PRESSURE', 'LEVEL')} {relation} {self.between(32, 46)}",
            f"JUNCTION {junction} HEAD {relation} {self.between(41, 52)}",
            f"JUNCTION {junction} DEMAND {relation} {self.between(4, 14)}",
            f"RESERVOIR hill {self.pick('DEMAND', 'DEMAND', 'HEAD')} {relation} {self.pick(-3, 5, 43)}",
            f"SYSTEM DEMAND {relation} {self.between(12, 34)}",
            f"LINK {link} FLOW {self.pick(f'{relation} {self.between(1, 25)}', f'{exact} 0')}",
            f"LINK {link} SETTING {exact} {setting}",
        )

    def _action(self):
        link = self._target()
        value = self.pick("OPEN", "OPEN", "CLOSED", "CLOSED", "ACTIVE", self._value(link), self._value(link))
        if self.kinds[link] in ("PIPE", "PUMP") and self.chance(0.1):
            value = self.pick(0, 1)
        return f"LINK {link} {'STATUS' if isinstance(value, str) else 'SETTING'} IS {value}"

    def _rule(self, number):
        lines = [f"RULE {number}", f"IF {self._premise()}"]
        lines += [f"{self.pick('AND', 'OR')} {self._premise()}" for _ in range(self.pick(0, 0, 1, 1, 2))]
        for word in ("THEN", "ELSE")[: self.pick(1, 1, 2)]:
            lines += [f"{word} {self._action()}", *[f"AND {self._action()}"] * self.chance(0.3)]
        self.add("RULES", "\n".join(lines + [f"PRIORITY {self.pick(1, 2, 3)}"] * self.chance(0.5)))
