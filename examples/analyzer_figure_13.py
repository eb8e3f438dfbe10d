"""Redraw figure 13 of the 1949 thesis: head loss against Reynolds number, for a smooth and a rough pipe.

Each row of Table I gives a supply head. The analyzer picks its range and finds the flow.
Usage: python examples/analyzer_figure_13.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np

import analog2spice
from analog2spice.circuits.tube.thesis import K1, K3, TABLE_I, TABLE_III
from analog2spice.results.output.files import write_files
from analog2spice.views.figures import png, stacked

folder = Path(sys.argv[1] if sys.argv[1:] else "out/analyzer_figure_13")
smooth = analog2spice.load(Path(__file__).with_name("single-pipe.toml"))
# f = (hf / h)·(D / L), with the velocity head h worked out afresh, because Table I rounds it.
velocity_head = (TABLE_I["reynolds"] * 1e-5 / 0.5) ** 2 / (2 * 32.2)
curve = np.column_stack([TABLE_I["reynolds"], TABLE_I["rough"] / velocity_head * 0.5 / 1000])
rough = smooth.with_values({"pipe.line.friction_curve": curve.tolist()})

figure, [losses, errors] = stacked("Head loss in 1,000 ft of 6-inch pipe", 2, height=2.9)
errors.get_gridspec().set_height_ratios([3, 1])
print("r/K  ranges  largest error in flow")
for ratio, system, column, colour in ((507, smooth, "smooth", "C0"), (15, rough, "rough", "C1")):
    reynolds, friction, ranges = [], [], []
    for head in TABLE_I["outlet"] + TABLE_I[column]:
        result = analog2spice.simulate(
            system.with_values({"reservoir.supply.head": f"{head} ft"}), "analyzer"
        )
        [tube], [constants] = result.readings["Tubes"], result.readings["Range"]
        reynolds.append(tube["Re"])
        friction.append(tube["plate [V]"] * constants["K3 [ft/V]"])
        ranges.append(constants["range"])
    percent = 100 * (reynolds / TABLE_I["reynolds"] - 1)
    print(f"{ratio:3}  {ranges[0]} to {ranges[-1]}  {max(abs(percent)):.3f} %")
    losses.loglog(TABLE_I["reynolds"], TABLE_I[column], color=colour, label=f"theory, r/K = {ratio}")
    losses.loglog(reynolds, friction, "o", color=colour, fillstyle="none", label=f"ngspice, r/K = {ratio}")
    errors.semilogx(TABLE_I["reynolds"], percent, "o", color=colour, markersize=4)

measured_reynolds = np.sqrt(K1[TABLE_III["range"]] * TABLE_III["milliamperes"] / 1000)
measured_friction = K3[TABLE_III["range"]] * TABLE_III["plate"]
losses.loglog(measured_reynolds, measured_friction, "k+", label="measured in 1949, r/K = 507")
losses.set_ylabel("friction [ft]")
losses.legend(frameon=False)
errors.set(xlabel="Reynolds number", ylabel="ngspice's error\nin flow [%]")
print("Wrote", *write_files(folder, {"tube-figure-13.png": png(figure, dpi=90)}))
