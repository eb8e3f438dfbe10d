"""KiCad projects: the direct circuit, with a symbol for each part of the library, or the bench computer."""

from analog2spice.views.kicad.project import KicadProject, kicad
from analog2spice.views.kicad.symbols import symbol_library

__all__ = ["KicadProject", "kicad", "symbol_library"]
