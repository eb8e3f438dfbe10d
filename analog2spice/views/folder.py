"""The files that ``run -o`` leaves."""

from pathlib import Path

from analog2spice.results.output import tables
from analog2spice.results.output.csv_text import csv_text
from analog2spice.results.output.files import write_results
from analog2spice.results.result import Result
from analog2spice.views import parts_list, period, plots, profile, tube
from analog2spice.views.figures import png
from analog2spice.views.network_map import network_map


def save_result(result: Result, folder: Path) -> list[Path]:
    files: dict[str, str | bytes] = {"circuit.cir": result.netlist}
    if result.time is None:
        files["nodes.csv"] = csv_text(tables.nodes(result))
        files["links.csv"] = csv_text(tables.links(result))
    else:
        files["results.csv"] = csv_text(tables.time_series(result))
        files["extremes.csv"] = csv_text(tables.extremes(result, result.signals))
    files["results.png"] = png(plots.overview(result))
    if (figure := network_map(result)) is not None:
        files["map.png"] = png(figure, dpi=130)
    if result.envelope:
        files["envelope.csv"] = csv_text(profile.envelope_rows(result))
        files["envelope.png"] = png(profile.envelope_plot(result))
    return write_results(
        folder, "run", files | period.files(result) | parts_list.files(result) | tube.files(result)
    )
