"""A KiCad schematic read back from its text alone, and the lists that it must agree with."""

import csv
import re
from collections import defaultdict
from functools import cache

from support import EXAMPLES

from analog2spice import System, simulate
from analog2spice.views.kicad import KicadProject
from analog2spice.views.kicad.bench.project import bench_files

ODD = '"\\ ${KIPRJMOD} ~{x}\n.control'
PIPE = {"length": 100, "diameter": 0.3, "darcy": 0.02}
# What no example has on the bench: a latch, names that KiCad might interpret, and a signal that is zero.
SYSTEMS = {
    "trigger": lambda: System(
        simulation={"duration": 400},
        tank={"vat": {"area": 2, "level": 4}},
        reservoir={"air": {"head": 0}},
        valve={"gate": {"from": "vat", "to": "air", "discharge_area": 0.003}},
        trigger=[{"watch": "head:vat", "below": 3, "drives": "valve.gate.opening", "to": 0.5}],
    ),
    "odd names": lambda: System(
        title=ODD,
        simulation={"duration": 100},
        reservoir={ODD: {"head": [[1, 10], [20, 12]]}},
        tank={"gnd": {"area": 1}},
        pipe={ODD: {"from": ODD, "to": "gnd", **PIPE}},
    ),
    "dead end": lambda: System(
        reservoir={"lake": {"head": 10}},
        junction={"tap": {"demand": 0.05}, "end": {}},
        pipe={"main": {"from": "lake", "to": "tap", **PIPE}, "stub": {"from": "tap", "to": "end", **PIPE}},
    ),
}


@cache
def example(name):
    """The run of an example on the bench, and its project."""
    result = simulate(SYSTEMS[name]() if name in SYSTEMS else EXAMPLES / f"{name}.toml", "opamp", "bench")
    return result, KicadProject(name, bench_files(result, name))


def parsed(text):
    stack = [[]]
    for token in re.findall(r'[()]|"(?:\\.|[^"\\])*"|[^\s()]+', text):
        if token == "(":
            stack.append([])
        elif token == ")":
            done = stack.pop()
            stack[-1].append(done)
        else:
            stack[-1].append(token[1:-1] if token[0] == '"' else token)
    [[whole]] = stack
    return whole


def every(form, head):
    return [each for each in form if isinstance(each, list) and each[0] == head]


def one(form, head):
    return next((each[1:] for each in every(form, head)), None)


def fields(symbol):
    return {each[1]: each[2] for each in every(symbol, "property")}


def pins_of(symbol):
    """By number: the unit, the electrical type, the position and the direction."""
    return {
        one(pin, "number")[0]: (int(unit[1].split("_")[-2]), pin[1], *map(float, one(pin, "at")))
        for unit in every(symbol, "symbol")
        for pin in every(unit, "pin")
    }


def traced(sheet):
    """The sets of pins, such as "U1.3", that wires, labels and power symbols join."""
    library = {each[1]: pins_of(each) for each in every(one(sheet, "lib_symbols"), "symbol")}
    neighbours = defaultdict(set)

    def join(first, second):
        neighbours[first].add(second)
        neighbours[second].add(first)

    def point(x, y, *_):
        return round(float(x), 2), round(float(y), 2)

    for wire in every(sheet, "wire"):
        join(*(point(*end[1:]) for end in one(wire, "pts")))
    for label in every(sheet, "global_label"):
        join(point(*one(label, "at")), ("net", label[1]))
    for symbol in every(sheet, "symbol"):
        (x, y, angle), named = map(float, one(symbol, "at")), fields(symbol)
        for number, (unit, _, right, up, _) in library[one(symbol, "lib_id")[0]].items():
            offset = complex(right, up) * 1j ** round(angle / 90)
            mirror = (one(symbol, "mirror") or [""])[0]
            offset = {"x": offset.conjugate(), "y": -offset.conjugate(), "": offset}[mirror]
            at = point(x + offset.real, y - offset.imag)
            if named["Reference"].startswith("#PWR"):
                join(at, ("net", named["Value"]))
            elif unit == int(one(symbol, "unit")[0]) and named["Reference"][0] != "#":
                join(at, f"{named['Reference']}.{number}")
    nets = []
    while neighbours:
        found, waiting = set(), [next(iter(neighbours))]
        while waiting:
            found.add(node := waiting.pop())
            waiting += neighbours.pop(node, ())
        nets.append({node for node in found if isinstance(node, str)})
    return nets


def table(project, name):
    return list(csv.DictReader(project.files[f"{name}.csv"].splitlines()))


def listed_nets(project):
    """Those of wiring.csv. Its named pins are numbered as in the data sheets and the documentation."""
    numbers = {
        "D": {"K": 1, "A": 2},
        "U": {"K": 2, "A": 3},
        "PS": {"V+": 1, "5V": 2, "COM": 3, "V-": 4},
        "G": {"TRIGGER": 1, "OUT": 2, "COM": 3},
    }

    def numbered(pin):
        reference, name = pin.split(".")
        return pin if name.isdigit() else f"{reference}.{numbers[reference.rstrip('0123456789')][name]}"

    return {frozenset(map(numbered, row["pins"].split())) for row in table(project, "wiring")}


def without_output_headers(nets):
    kept = (frozenset(pin for pin in net if pin[0] != "J") for net in nets)
    return {net for net in kept if len(net) > 1}
