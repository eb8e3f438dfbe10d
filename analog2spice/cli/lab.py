"""The command `lab`."""

import sys
from typing import Annotated

import typer

from analog2spice.cli import options, terminal


def lab(
    system: options.SystemFile,
    circuit: options.CircuitOption = None,
    parts: options.PartsOption = None,
    settings: options.SetOption = None,
    port: Annotated[int, typer.Option(metavar="N", help="On 127.0.0.1; 0 takes a free one.")] = 0,
    time_limit: Annotated[
        float, typer.Option(metavar="SECONDS", help="Give up on a run after this long.")
    ] = 120,
) -> None:
    """Serve a live page: turn the knobs, and watch the oscilloscope."""
    from analog2spice.views import lab as views

    loaded = options.read_system(system, settings)
    with views.lab(loaded, circuit, parts, port=port, time_limit=time_limit) as served:
        print(served.address, flush=True)
        terminal.warn(loaded.notes)
        print("Open that address in a browser. Ctrl-C ends the lab.", file=sys.stderr)
        served.wait()
