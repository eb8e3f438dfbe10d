"""The report: a run, its cross-check and its drawings, gathered into one page."""

import base64
import hashlib
from dataclasses import dataclass
from functools import cache
from os import PathLike
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from analog2spice.readers.sources import SystemOrPath, as_system
from analog2spice.resources import TEMPLATES
from analog2spice.results.output.files import write_file
from analog2spice.results.result import Result
from analog2spice.solving.simulation import simulate
from analog2spice.spice.supervision import Progress, supervised
from analog2spice.version import __version__
from analog2spice.views.report import hardware, pictures
from analog2spice.views.report.cards import cards
from analog2spice.views.report.charts import SIDE
from analog2spice.views.report.inventory import inventory
from analog2spice.views.report.period import period
from analog2spice.views.report.results import answer
from analog2spice.views.report.run import Run, figure
from analog2spice.views.report.scales import scale_table
from analog2spice.views.report.tables import left_out
from analog2spice.views.report.verification import Finding, blame, cross_check
from analog2spice.views.schematics.catalogue import drawings
from analog2spice.views.schematics.sheet import without_title

_FOLDER = TEMPLATES / "report"
_MOST_WARNINGS = 30


@dataclass(frozen=True, eq=False, repr=False)
class Report:
    """`html` needs no other file. `warnings` are the run's, and any from the checks made on it."""

    html: str
    result: Result
    warnings: list[str]

    def __repr__(self) -> str:
        return f"<Report {self.result.system.title!r}: {len(self.html):,} characters of HTML>"

    def save(self, path: str | PathLike[str]) -> Path:
        """Write the page, whole or not at all."""
        write_file(Path(path), self.html)
        return Path(path)


def report(
    system: SystemOrPath,
    circuit: str | None = None,
    parts: str | None = None,
    *,
    time_limit: float | None = None,
    progress: Progress | None = None,
) -> Report:
    """Run the system's circuit, check it against a digital solution, and set both out in one HTML page.

    The arguments are as for `simulate`.
    """
    system = as_system(system)
    with supervised(time_limit, progress):
        run = Run(simulate(system, circuit, parts, time_limit=time_limit))
        budget = blame(run)
    check = cross_check(run, system)
    warnings = list(
        dict.fromkeys([*run.result.warnings, *check.warnings, *(budget.warnings if budget else ())])
    )
    return Report(_page(run, check, budget, warnings), run.result, warnings)


def _page(run: Run, check: Finding, budget: Finding | None, warnings: list[str]) -> str:
    system, drawn = run.system, drawings(run.circuit)
    shown, parts = cards(run, drawn), len(system.elements) + len(run.circuit.model.controls)
    script = (_FOLDER / "pointer.js").read_text(encoding="utf-8")
    template = _environment().get_template("page.html.j2")
    return template.render(
        version=__version__,
        style=Markup((_FOLDER / "page.css").read_text(encoding="utf-8")),
        script=Markup(script),
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
        system=system,
        circuit=run.circuit,
        patch=run.patch,
        warnings=warnings[:_MOST_WARNINGS],
        warnings_note=left_out(len(warnings), _MOST_WARNINGS, "warnings", "The command prints them all."),
        listings=inventory(system),
        sketch=drawn[0],
        whole=drawn[1],
        drawings=[one for one in drawn[2:] if one.owner is None or one.section == "unit"],
        answer=answer(run),
        period=period(run),
        check=check,
        budget=budget,
        cards=shown,
        cards_note=left_out(parts, len(shown), "parts", "One of each sort is shown."),
        scales=scale_table(run),
        readings=hardware.readings(run),
        tubes=pictures.tubes(run),
        front_panel=pictures.front_panel(run),
        network=pictures.network(run),
        parts=hardware.parts_tables(run),
        netlist=hardware.netlist_excerpt(run.result.netlist),
    )


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(_FOLDER),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":"), "allow_nan": False}
    environment.filters["figure"] = figure
    environment.filters["without_title"] = without_title
    environment.globals["side"] = SIDE
    return environment
