"""Seeded random pumping stations, with all that [ENERGY] can say of them."""

import random


def random_station(seed, hours=24):
    """Three pumps lift from a well to a town and its tank, in SI or US units."""
    dice = random.Random(seed)
    pick, between = lambda *choices: dice.choice(choices), lambda *ends: round(dice.uniform(*ends), 3)
    us = pick(False, True)
    q, h, bore = (15.85, 3.281, 12) if us else (1, 1, 300)
    gravity = pick(1, 1, 0.85, 1.2)
    lines = [
        f"[OPTIONS]\nUNITS {'GPM' if us else 'LPS'}\nSPECIFIC GRAVITY {gravity}",
        f"[TIMES]\nDURATION {hours}\nPATTERN TIMESTEP {pick('0:25', '1:00', '3:00')}",
        f"PATTERN START {pick(0, '2:10')}\nSTART CLOCKTIME {pick('12 am', '7:30 pm')}",
        f"[JUNCTIONS]\nworks 0 0\ntown 0 {70 * q} day\n[RESERVOIRS]\nwell {20 * h}",
        f"[TANKS]\ntower {30 * h} {8 * h} 0 {40 * h} {between(20, 30) * h} 0",
        f"[PIPES]\nmain works town {800 * h} {bore} 120\nriser town tower {300 * h} {bore} 120\n[PATTERNS]",
        *(
            " ".join([name, *(str(between(low, high)) for _ in range(pick(3, 5, 8)))])
            for name, low, high in (("day", 0.4, 1.6), ("drive", 0.6, 1.3), ("peak", 0, 3), ("night", 0.2, 2))
        ),
        f"[ENERGY]\nGLOBAL EFFIC {pick(75, 55, 90, 120, 0.8)}\nGLOBAL PRICE {pick(0, 0.12, 0.3)}",
        f"DEMAND CHARGE {pick(0, 7.5, 12)}\n{pick('', 'GLOBAL PATTERN peak')}",
    ]
    for name in ("A", "B", "C"):
        # EPANET 2.3 misreads a power in kilowatts, or beside a specific gravity.
        heads = pick([(30, 40)], [(0, 60), (25, 45), (60, 5)], *[[]] * (us and gravity == 1) * 2)
        drive = pick("", f"SPEED {between(0.65, 1.3)}", "PATTERN drive", "rule", "control")
        kind = f"HEAD {name}" if heads else f"POWER {between(5, 12)}"
        lines.append(f"[PUMPS]\n{name} well works {kind} {drive * (drive not in ('rule', 'control'))}")
        if drive == "rule":
            # It starts as the rule would have it, or EPANET's first step would count for the peak demand.
            otherwise = pick("STATUS IS CLOSED", f"SETTING IS {between(0.7, 0.9)}")
            lines.append(f"[STATUS]\n{name} {otherwise.split()[-1]}")
            lines.append(
                f"[RULES]\nRULE {name}\nIF SYSTEM TIME >= {pick(1, '2:20')}\n"
                f"AND SYSTEM TIME < {pick(4, 17)}\n"
                f"THEN PUMP {name} SETTING IS {between(0.7, 1.3)}\nELSE PUMP {name} {otherwise}"
            )
        if drive == "control":
            lines.append(
                f"[CONTROLS]\nLINK {name} CLOSED AT TIME 1\n"
                f"LINK {name} {between(0.7, 1.3)} AT TIME {pick(3, 9)}"
            )
        efficiencies = pick(
            [],
            [(30, between(40, 90))],
            [(0, between(40, 90))],
            [(0, 0), (between(40, 90), 80), (120, 50)],
            [(0, 0), (25, 78), (between(60, 90), 0)],
            [(0, 0), (between(5, 15), 0), (45, 70)],
            [(5, 30), (15, 50), (30, 60), (50, 45)],
            [(-10, 20), (30, 115), (70, 40)],
        )
        lines += ["[CURVES]", *(f"{name} {flow * q} {head * h}" for flow, head in heads)]
        lines += [*(f"E{name} {flow * q} {percent}" for flow, percent in efficiencies), "[ENERGY]"]
        lines += [f"PUMP {name} EFFIC E{name}"] * bool(efficiencies)
        lines += [pick("", f"PUMP {name} PRICE {between(0, 0.5)}"), pick("", f"PUMP {name} PATTERN night")]
    order = ["JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS"]
    sections = ("\n" + "\n".join(lines)).split("\n[")[1:]
    sections.sort(key=lambda text: not text.startswith(tuple(order)))
    return "".join(f"[{text}\n" for text in sections)
