"""Redraw the schematics in docs/images. Run it from anywhere: python scripts/draw_schematics.py"""

from pathlib import Path

from analog2spice import load
from analog2spice.circuits.opamp.machines import MACHINES
from analog2spice.circuits.opamp.patch import Patch, Unit
from analog2spice.results.output.files import write_files
from analog2spice.system.laws.expressions import SHAPE_INPUT
from analog2spice.system.schedule import Schedule
from analog2spice.views.schematics import draw
from analog2spice.views.schematics.components import lead
from analog2spice.views.schematics.figure import Figure, flowed
from analog2spice.views.schematics.layout.blocks import RIGHT
from analog2spice.views.schematics.patch_symbols import OnPanel, unit_block
from analog2spice.views.schematics.sheet import Sheet

ROOT = Path(__file__).parent.parent
# For each example, circuit and set of parts: the drawings to keep, and their names in the docs.
WANTED = {
    ("pumping-plant", "opamp", "ideal"): {"system": "schematic-system", "patch": "schematic-patch"},
    ("pumping-plant", "opamp", "bench"): {"unit-integrator": "schematic-bench-integrator"},
    ("pumping-plant", "direct", None): {"direct": "schematic-direct"},
    ("level-control", "direct", None): {"system": "schematic-control"},
    ("single-pipe", "analyzer", None): {"tube-pipe_line": "schematic-analyzer"},
    ("draining-tank", "opamp", "ideal"): {"patch": "tutorial-tank"},
    ("surge-tank", "direct", None): {"direct": "tutorial-direct"},
    ("surge-tank", "opamp", "that"): {"patch": "tutorial-analog-thing"},
}


def key_to_patch_symbols() -> str:
    owner, one, two = ("", ""), [("x", 1.0)], [("x", 1.0), ("y", 1.0)]
    units = [
        Unit("inverter", "inverter", owner, one),
        Unit("summer", "summer", owner, [("x", 0.25), ("y", 4.0), ("ref_neg", 0.5)]),
        Unit("integrator", "integrator", owner, [("x", 1.0), ("y", 0.4)], {"start": 30}),
        Unit("multiplier", "multiplier", owner, two),
        Unit("divider", "divider", owner, two),
        Unit("absolute", "absolute value", owner, one),
        Unit("limiter", "limiter", owner, one, {"low": -20, "high": 50}),
        Unit("comparator", "comparator", owner, [*two, ("z", 1.0)], {"gain_a": 1, "gain_b": 1}),
        Unit("function_generator", "function generator", owner, one, shape=SHAPE_INPUT * SHAPE_INPUT),
        Unit("delay", "delay", owner, one, {"delay": 0.5}),
        Unit("source", "constant", owner, schedule=Schedule.constant(50.0)),
        Unit("source", "schedule", owner, schedule=Schedule((1.0, 2.0), (50.0, 0.0))),
    ]
    figures = []
    for unit in units:
        block = unit_block(unit, Patch(MACHINES["ideal"], 1.0, units), (), OnPanel())
        stubs = (lead(p.x, p.y, p.x + (12 if p.side == RIGHT else -12), p.y) for p in block.pins)
        figures.append(Figure(block.figure, *(pin.trim.moved(0, pin.y) for pin in block.pins), *stubs))
    return Sheet("patch", "The symbols of the patch diagram", "key").drawn(flowed(figures, 780, 34)).svg


def main() -> None:
    images = {"schematic-patch-symbols.svg": key_to_patch_symbols()}
    for (example, circuit, parts), names in WANTED.items():
        found = {
            one.file_name: one.svg
            for one in draw(load(ROOT / "examples" / f"{example}.toml"), circuit, parts)
        }
        images |= {f"{name}.svg": found[f"{stem}.svg"] for stem, name in names.items()}
    for path in write_files(ROOT / "docs" / "images", images):
        print(path.relative_to(ROOT))


if __name__ == "__main__":
    main()
