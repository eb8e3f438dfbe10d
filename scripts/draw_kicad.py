"""Redraw the pictures of KiCad's sheets in docs/images with kicad-cli: python scripts/draw_kicad.py"""

import re
import subprocess
import tempfile
from pathlib import Path

from analog2spice.views.kicad import kicad

ROOT = Path(__file__).parent.parent
# By picture: the example, its parts, and the width and height of the sheet that are shown, in millimetres.
PICTURES = {"kicad": ("pumping-plant", "ideal", 265, 105), "kicad-bench": ("surge-tank", "bench", 322, 226)}

for picture, (example, parts, width, height) in PICTURES.items():
    with tempfile.TemporaryDirectory() as folder:
        kicad(ROOT / "examples" / f"{example}.toml", parts=parts).save(folder)
        export = f"kicad-cli sch export svg --exclude-drawing-sheet {example}.kicad_sch"
        subprocess.run(export.split(), cwd=folder, check=True, capture_output=True)
        svg = Path(folder, f"{example}.svg").read_text(encoding="utf-8")
    view = f'width="{4 * width}" height="{4 * height}" viewBox="12 12 {width} {height}"'
    svg = re.sub(r'width="\S+mm" height="\S+mm" viewBox=".*?"', view, svg, count=1)
    # Without its date, its hidden copies of the texts and its long decimals, the file is far smaller.
    svg = re.sub(r"<(title|desc|text)\b.*?</\1>", "", svg, flags=re.DOTALL)
    svg = re.sub(r"(\.\d\d)\d+", r"\1", " ".join(svg.split()))
    svg = svg.replace(' " /> <path d="', " ")
    (ROOT / "docs" / "images" / f"{picture}.svg").write_text(svg + "\n", encoding="utf-8")
