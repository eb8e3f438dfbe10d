"""The plots that the page takes from other views. matplotlib is loaded only for a page that has one."""

from typing import TYPE_CHECKING

from markupsafe import Markup

from analog2spice.circuits.opamp.assembly import Computer
from analog2spice.views.report.run import Run
from analog2spice.views.report.tables import IN_FILES, left_out

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_MOST_MASKS = 6

_LARGE_IMAGE_BYTES = 200_000


def network(run: Run) -> str | None:
    if not any(node.coordinates for node in run.system.nodes.values()):
        return None
    from analog2spice.views.network_map import network_map

    figure = network_map(run.result)
    return None if figure is None else embedded(figure)


def front_panel(run: Run) -> str | None:
    if not (isinstance(run.circuit, Computer) and run.circuit.patch.machine.is_panel):
        return None
    from analog2spice.views.that_panel import panel_figure
    from analog2spice.views.that_patch import Panel

    return embedded(panel_figure(Panel(run.circuit), run.system.title))


def tubes(run: Run) -> dict[str, str] | None:
    if not run.stages:
        return None
    from analog2spice.views import tube

    return {
        "curves": embedded(tube.operating_points(run.result)),
        "masks": Markup(tube.masks(run.result, _MOST_MASKS)),
        "note": left_out(len(run.stages), _MOST_MASKS, "masks", IN_FILES),
    }


def embedded(figure: "Figure") -> str:
    from analog2spice.views.figures import data_url, png

    image = png(figure)
    if len(image) > _LARGE_IMAGE_BYTES:
        image = png(figure, dpi=80)
    return data_url(image)
