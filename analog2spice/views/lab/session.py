"""The WebSocket connection to one page. A newer request replaces one that is still waiting."""

import asyncio
import json
import logging
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import Any

from pydantic import ValidationError
from tornado.ioloop import IOLoop
from tornado.websocket import WebSocketClosedError, WebSocketHandler

from analog2spice.errors import Analog2SpiceError
from analog2spice.spice.supervision import supervised
from analog2spice.views.lab.bench import Bench, Knobs

# Stopping ngspice costs a new process, so a run is given this long before a newer request ends it.
_PATIENCE_SECONDS = 1.0
_QUESTIONS = {
    "drawings": Bench.drawings,
    "meanings": Bench.meanings,
    "system": Bench.system_file,
    "netlist": Bench.netlist,
}
Work = Callable[[], dict[str, Any]]


class _Superseded(Exception):
    pass


class Session(WebSocketHandler):
    """A request is ``{"kind": KIND, "number": N}``, with `knobs` for a run. Its reply repeats both."""

    def initialize(
        self, bench: Callable[[], Bench], opening: dict[str, Any], time_limit: float | None
    ) -> None:
        self._bench, self._opening, self._time_limit = bench(), opening, time_limit
        self._waiting: dict[str, tuple[int, Work]] = {}
        self._busy: set[str] = set()
        self._loop, self._closed = IOLoop.current(), False

    def open(self, *_: str, **__: str) -> None:
        self.set_nodelay(True)
        self._send({"kind": "opening"} | self._opening)

    def on_close(self) -> None:
        self._closed = True
        self._waiting.clear()

    def on_message(self, message: str | bytes) -> None:
        try:
            request = json.loads(message)
            kind, number = request["kind"], int(request["number"])
            if kind == "run":
                work: Work = partial(self._run, Knobs.model_validate(request["knobs"]))
            else:
                work = partial(_QUESTIONS[kind], self._bench)
        except (ValueError, TypeError, LookupError, ArithmeticError, RecursionError) as error:
            why = error.errors()[0]["msg"] if isinstance(error, ValidationError) else "it is not understood"
            self._send({"kind": "run", "error": f"the request was refused: {why}"})
            return
        self._waiting[kind] = number, work
        if kind not in self._busy:
            self._busy.add(kind)
            self._loop.add_callback(self._serve, kind)

    async def _serve(self, kind: str) -> None:
        while kind in self._waiting:
            number, work = self._waiting.pop(kind)
            with suppress(_Superseded):
                self._send({"kind": kind, "number": number} | await asyncio.to_thread(_attempt, work))
        self._busy.remove(kind)

    def _run(self, knobs: Knobs) -> dict[str, Any]:
        started = time.monotonic()

        def progress(share: float) -> None:
            if time.monotonic() - started > _PATIENCE_SECONDS:
                if self._closed or "run" in self._waiting:
                    raise _Superseded
                self._loop.add_callback(self._send, {"kind": "progress", "share": share})

        with supervised(self._time_limit, progress):
            return self._bench.run(knobs)

    def _send(self, reply: dict[str, Any]) -> None:
        with suppress(WebSocketClosedError):
            self.write_message(json.dumps(reply)).add_done_callback(
                lambda sent: sent.cancelled() or sent.exception()
            )


def _attempt(work: Work) -> dict[str, Any]:
    try:
        return work()
    except Analog2SpiceError as error:
        return {"error": str(error)}
    except _Superseded:
        raise
    except Exception as error:  # The page must go on, however one run fails.
        logging.getLogger(__name__).exception("a request failed")
        return {"error": f"{type(error).__name__}: {error}"}
