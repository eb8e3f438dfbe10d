"""Redraw the README's picture of a system, its circuit and its result: python scripts/draw_overview.py"""

import re
from pathlib import Path

import numpy as np

from analog2spice import Result, simulate
from analog2spice.results.output.files import write_file
from analog2spice.views.report.run import Run
from analog2spice.views.schematics.catalogue import drawings
from analog2spice.views.schematics.figure import BLUE, GREY, RED, Figure, Label, Stroke, line
from analog2spice.views.schematics.lettering import FONT, short
from analog2spice.views.schematics.sheet import Drawing, Sheet, without_title

ROOT = Path(__file__).parent.parent
SIGNAL, HEADS, TIMES = "head:shaft", (95, 100, 105), range(0, 601, 100)
HEIGHT, HEADING = 150, 34


def chart(result: Result, width: int) -> Drawing:
    """The signal, with its head on the left and the machine's volts on the right."""
    assert result.time is not None
    probe, stop = Run(result).circuit.probes[SIGNAL], result.time[-1]
    low, high = result[SIGNAL].min() - 0.5, result[SIGNAL].max() + 0.5
    across, down = width * result.time / stop, HEIGHT * (high - result[SIGNAL]) / (high - low)
    marks = []
    for head in HEADS:
        y, volts = HEIGHT * (high - head) / (high - low), (head - probe.offset) / probe.scale
        marks += [line(0, y, width, y, colour="#dde2e8", weight=1), Label(-6, y, f"{head} m", 12, 1, BLUE)]
        marks.append(Label(width + 6, y, f"{short(volts)} V", 12, 0, RED))
    marks += [Label(width * t / stop, HEIGHT + 12, f"{t} s", 12, colour=GREY) for t in TIMES if t <= stop]
    every = max(1, len(across) // 300)
    trace = Stroke(tuple(map(tuple, np.column_stack([across, down])[::every])), colour=BLUE, weight=2.2)
    figure = Figure(*marks, line(0, 0, 0, HEIGHT, width, HEIGHT, width, 0, colour=GREY, weight=1), trace)
    return Sheet("system", "Result", "result").drawn(figure, "The head in the shaft, after the turbine shuts")


def placed(heading: str, drawing: Drawing, x: int, y: int) -> tuple[str, int]:
    """A drawing under a heading, and where it ends."""
    svg = without_title(drawing)
    title = (
        f'<text x="{x + 18}" y="{y + 26}" font-size="19" font-weight="bold" fill="#1d2733">{heading}</text>'
    )
    height = int(re.findall(r'height="(\d+)"', svg)[0])
    return f'{title}<g transform="translate({x} {y + HEADING})">{svg}</g>', y + HEADING + height


def main() -> None:
    result = simulate(ROOT / "examples" / "surge-tank.toml", "opamp")
    sketch, machine, *_ = drawings(Run(result).circuit)
    beside = sketch.width + 60
    system, floor = placed("A hydraulic system", sketch, 0, 6)
    answer, other = placed("Its result, from ngspice", chart(result, machine.width - beside - 130), beside, 6)
    circuit, height = placed("Its circuit", machine, 0, max(floor, other) - 16)
    size = f'width="{machine.width}" height="{height}"'
    write_file(
        ROOT / "docs" / "images" / "overview.svg",
        f'<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {machine.width} {height}" {size} '
        f'font-family="{FONT}"><rect {size} rx="8" fill="#fff"/>\n{system}{answer}{circuit}</svg>\n',
    )


if __name__ == "__main__":
    main()
