"""What the example scripts share: their command line, their system files and their plots."""

import argparse
from pathlib import Path

import analog2spice
from analog2spice.results.output.files import write_files
from analog2spice.views.figures import png

M3_PER_H = 1 / 3600


def options(description, name, circuit=False):
    """An optional output folder and, if the example runs on either, the circuit."""
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("out", name))
    if circuit:
        parser.add_argument("--circuit", choices=("direct", "opamp"), default="opamp")
    return parser.parse_args()


def load(name, changes=None):
    return analog2spice.load(Path(__file__).with_name(f"{name}.toml"), changes or {})


def save_plots(folder, figures):
    print(
        "Wrote",
        *write_files(folder, {f"{name}.png": png(figure, dpi=85) for name, figure in figures.items()}),
    )
