"""The model libraries, copied out for use in other circuits."""

from os import PathLike
from pathlib import Path

from analog2spice.resources import MODELS
from analog2spice.results.output.files import write_files
from analog2spice.views.kicad import symbol_library


def library(folder: str | PathLike[str]) -> list[Path]:
    """Write hydraulic.lib, its KiCad symbols and the other model libraries, and return their paths."""
    files = {path.name: path.read_text(encoding="utf-8") for path in sorted(MODELS.glob("*.lib"))}
    return write_files(Path(folder), files | {"hydraulic.kicad_sym": symbol_library()})
