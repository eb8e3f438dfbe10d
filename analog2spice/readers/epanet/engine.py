"""A file opened in EPANET's engine, with its complaints traced to their lines."""

import re
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import pairwise
from pathlib import Path
from typing import Any

import epanet

from analog2spice.errors import InputError
from analog2spice.readers.epanet import codes
from analog2spice.readers.epanet.cleaning import Cleaned
from analog2spice.readers.epanet.old_syntax import INSERTED

# Where to look for the element that a complaint about the whole network names, by error number.
_HOME_SECTIONS = {225: "TANK", 226: "PUMP", 227: "PUMP", 230: "CURV", 231: "CURV", 232: "PATT", 234: "JUNC"}
# Error codes that only sum up other errors.
_SUMMARIES = (110, 200, 233)


class Engine:
    """``engine("getnodeid", 3)`` calls EN_getnodeid and returns what it gives after its error code."""

    def __init__(self, project: Any, cleaned: Cleaned, report: Path) -> None:
        self.project, self.cleaned, self._report = project, cleaned, report
        self.sorted_curves: list[str] = []

    def __call__(self, function: str, *arguments: Any) -> Any:
        code, *values = getattr(epanet, f"EN_{function}")(self.project, *arguments)
        if code > 100:
            raise self._refusal(code)
        return values[0] if len(values) == 1 else values

    def each(self, function: str, count: int) -> list[Any]:
        """The function's reply, error code first, for each of `count` elements."""
        call, project = getattr(epanet, f"EN_{function}"), self.project
        return [call(project, index) for index in range(1, count + 1)]

    def names(self, function: str, count: int) -> list[str]:
        aliases = self.cleaned.aliases
        return [aliases.get(name, name) for _, name in self.each(function, count)]

    def curve(self, index: int) -> list[tuple[float, float]]:
        count = self("getcurvelen", index)
        return [tuple(self("getcurvevalue", index, point)) for point in range(1, count + 1)]

    def sort_curves(self) -> None:
        """EPANET 2.2 takes points in any order, and two at one x. 2.3 refuses both, even if unused."""
        for index, name in enumerate(self.names("getcurveid", self("getcount", codes.CURVE_COUNT)), start=1):
            points = self.curve(index)
            if any(after[0] <= before[0] for before, after in pairwise(points)):
                xs, ys = map(list, zip(*sorted(points, key=lambda point: point[0]), strict=True))
                for at in range(1, len(xs)):
                    xs[at] = max(xs[at], xs[at - 1] + 1e-6 * (abs(xs[-1]) or 1))
                self("setcurve", index, xs, ys, len(xs))
                self.sorted_curves.append(name)

    def report(self) -> list[str]:
        """What EPANET had to say. It is written out only when the file is closed, so ask last."""
        self.close()
        return self._report.read_text("ascii", "replace").splitlines() if self._report.exists() else []

    def close(self) -> None:
        if self.project is not None:
            epanet.EN_closeH(self.project)
            epanet.EN_close(self.project)
            epanet.EN_deleteproject(self.project)
            self.project = None

    def _refusal(self, code: int) -> InputError:
        lines = self.report()
        faults = [
            (int(match[1]), " ".join(match[2].split()), " ".join(lines[index + 1 : index + 2]))
            for index, line in enumerate(lines)
            if (match := re.match(r"\s*(?:Input )?Error (\d+):(.*)", line))
            and int(match[1]) not in _SUMMARIES
        ]
        if not faults:
            reason = epanet.EN_geterror(code)[1].partition(": ")[2]
            return InputError(f"{self.cleaned.path}: EPANET rejects it (error {code}): {reason}")
        code, reason, echo = faults[0]
        others = f", and {len(faults) - 1} more" if faults[1:] else ""
        text = self.cleaned.restore(
            re.sub(r" in \[.*|: section contents ignored.| in following.*", "", reason)
        )
        text = f"{text.rstrip(':')} (EPANET's error {code}{others})"
        section = re.search(r" in \[(\w{1,4})", reason)
        number = self._line_of(section[1] if section else _HOME_SECTIONS.get(code, ""), code, reason, echo)
        return self.cleaned.refusal(number, text) if number else InputError(f"{self.cleaned.path}: {text}")

    def _line_of(self, section: str, code: int, reason: str, echo: str) -> int | None:
        wanted = reason.split()[-1:] if code in _HOME_SECTIONS else echo.split()
        found = [number for number, words in self.cleaned.rows(section) if wanted in (words, words[:1])]
        # Of two lines that define one id alike, the second is at fault.
        return found[1 if code == 215 and found[1:] else 0] if found else None


@contextmanager
def opened(cleaned: Cleaned) -> Iterator[Engine]:
    """The engine with the file parsed and checked, but not solved."""
    # EPANET opens files by short names in the system's code page, so it gets a copy with a plain name.
    with tempfile.TemporaryDirectory(prefix="analog2spice-") as folder:
        source, report = Path(folder, "network.inp"), Path(folder, "network.rpt")
        source.write_text(cleaned.text.replace(INSERTED, "\n") + "\n", encoding="ascii")
        engine = Engine(epanet.EN_createproject()[1], cleaned, report)
        try:
            engine("open", str(source), str(report), "")
            engine.sort_curves()
            engine("openH")
            yield engine
        finally:
            engine.close()
