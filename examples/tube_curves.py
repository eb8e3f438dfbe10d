"""The 6G6's plate curves with the thesis's points, and the path that a mask makes it take in a transient.

Usage: python examples/tube_curves.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np

import analog2spice
from analog2spice.circuits.tube.thesis import TABLE_II, TABLE_III
from analog2spice.results.output.files import write_files
from analog2spice.views import tube
from analog2spice.views.figures import png

folder, here = Path(sys.argv[1] if sys.argv[1:] else "out/tube_curves"), Path(__file__).parent

figure, panel = tube.plate_curves("The 6G6 model, and the points of the thesis")
shades = {"cmap": "viridis", "vmin": -21, "vmax": 2, "zorder": 3}
for table, marker, label in ((TABLE_II, "o", "Table II, fitted"), (TABLE_III, "x", "Table III, held out")):
    points = panel.scatter(table["plate"], table["milliamperes"], 22, table["grid"], marker=marker, **shades)
    panel.plot([], [], marker, color="0.3", label=label)
for _, milliamperes, plate, grid in TABLE_II[TABLE_II["grid"] < -3]:
    label = f"{grid:g} V".replace("-", "−")
    panel.annotate(label, (plate, milliamperes), (5, -8), textcoords="offset points", size=8)
figure.colorbar(points, label="grid voltage in the thesis [V]")
panel.legend(loc="upper left", fontsize=8)

plant = analog2spice.load(here / "pumping-plant.toml")
with_tubes, direct = (analog2spice.simulate(plant, circuit) for circuit in ("tube", "direct"))
print("pumping plant  largest difference from the direct circuit")
for signal in ("head:vessel", "flow:main"):
    share = max(abs(with_tubes[signal] - direct[signal])) / np.ptp(direct[signal])
    print(f"{signal:<15}{100 * share:.4f} % of swing")

files = {
    "tube-plate-curves.png": png(figure, dpi=85),
    "tube-two-way.png": png(tube.operating_points(with_tubes), dpi=85),
    "tube-two-way-mask.svg": tube.masks(with_tubes),
    "tube-analyzer-mask.svg": analog2spice.design_mask(analog2spice.load(here / "single-pipe.toml")).svg,
}
print("Wrote", *write_files(folder, files))
