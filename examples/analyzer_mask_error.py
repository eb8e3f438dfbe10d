"""Where the ±15 % of 1949 came from: a mask cut from Table II's own grid voltages, and set 1/47 inch off.

As in the experiment, the current is set and the plate voltage is read. The netlist is written here,
to show the two models in use on their own.
Usage: python examples/analyzer_mask_error.py [FOLDER]
"""

import sys
from pathlib import Path

import numpy as np

from analog2spice.circuits.tube.thesis import K1, TABLE_II, TABLE_III
from analog2spice.resources import MODELS
from analog2spice.results.output.files import write_files
from analog2spice.spice.engine import run_netlist
from analog2spice.views.figures import legend_beside, png, stacked

folder = Path(sys.argv[1] if sys.argv[1:] else "out/analyzer_mask_error")
# Half an inch for the 40 mA of each range, and 23.5 grid volts to the inch.
origins = -1.25 + 0.5 * TABLE_II["range"]
edge = np.column_stack([origins + 0.5 * TABLE_II["milliamperes"] / 40, TABLE_II["grid"] / 23.5])
MASK = ", ".join(f"{x:.5f},{y:.5f}" for x, y in edge)


def plate_volts(shift):
    """One tube for each row of Table II, with the mask raised by `shift` inches."""
    lines = [
        "* The 1949 mask",
        *((MODELS / name).read_text("utf-8") for name in ("6g6.lib", "photoformer.lib")),
    ]
    for n, (origin, milliamperes) in enumerate(zip(origins, TABLE_II["milliamperes"], strict=True)):
        lines += [
            f"I{n} return{n} plate{n} DC {milliamperes}m",
            f"Xtube{n} plate{n} grid{n} 0 triode_6g6",
            f"R{n} 0 return{n} 124.2",
            f"Xphotoformer{n} 0 return{n} grid{n} 0 x{n} edge{n} photoformer",
            f"+ position={56 * origin} mask_shift={shift}",
            f"Bmask{n} edge{n} 0 V = pwl(v(x{n}), {MASK})",
        ]
    vectors = run_netlist("\n".join([*lines, ".op", ".end\n"]))
    return np.array([vectors[f"plate{n}"][0] for n in range(len(TABLE_II))])


def reynolds(table):
    return np.sqrt(K1[table["range"]] * table["milliamperes"] / 1000)


def report(label, percent):
    within = f"{np.sum(abs(percent) <= 15)} of {len(percent)}"
    print(f"{label:<22}{percent.min():+6.1f} %{percent.max():+7.1f} %{within:>13}")


figure, [panel] = stacked("Error in head loss with the mask of Table II", 1, height=3.6)
panel.axhspan(-15, 15, color="0.93", zorder=0, label="±15 %")
print(f"{'':<22}  lowest  highest  within 15 %")
for label, shift in (("mask 1/47 inch low", -1 / 47), ("mask in place", 0), ("mask 1/47 inch high", 1 / 47)):
    percent = 100 * (plate_volts(shift) / TABLE_II["plate"] - 1)
    report(label, percent)
    # A gap in the line at each change of range.
    gaps = np.flatnonzero(np.diff(TABLE_II["range"])) + 1
    panel.semilogx(*np.insert([reynolds(TABLE_II), percent], gaps, np.nan, axis=1), ".-", label=label)

# Table III also has currents that Table II lacks; there the theory is interpolated within the range.
sections = [TABLE_II[TABLE_II["range"] == number] for number in TABLE_III["range"]]
theory = [
    np.interp(current, section["milliamperes"], section["plate"])
    for current, section in zip(TABLE_III["milliamperes"], sections, strict=True)
]
percent = 100 * (TABLE_III["plate"] / theory - 1)
report("measured in 1949", percent)
panel.semilogx(reynolds(TABLE_III), percent, "k+", label="measured in 1949")
panel.set(xlabel="Reynolds number", ylabel="error in head loss [%]")
legend_beside(panel)
print("Wrote", *write_files(folder, {"tube-mask-error.png": png(figure, dpi=90)}))
