"""Runs netlists in worker processes, which are kept for the next run and can always be stopped."""

import atexit
import os
import pickle
import queue
import re
import shutil
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from analog2spice.dialect import MODE, needs_mode
from analog2spice.errors import SimulationError
from analog2spice.spice import library
from analog2spice.spice.supervision import current_watch

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


# ngspice leaks a little with every circuit, so a worker is replaced after this much netlist.
_NETLIST_BYTES_PER_WORKER = 1_000_000
# Short enough for Ctrl-C and time limits to act at once; and the silence after which a watcher is told.
_POLL_SECONDS, _SILENT_SECONDS = 0.1, 2.0
# ngspice takes a while over every line. The first is the title, and stays.
_COMMENT = re.compile(r"\n\*.*")


class RunFailed(SimulationError):
    """ngspice gave up. `complaints` holds its own words, and `vectors` what it had by then, if asked for."""

    def __init__(self, complaints: list[str], vectors: dict[str, Any] | None = None) -> None:
        super().__init__(complaints)
        self.complaints, self.vectors = complaints, vectors or {}

    def __str__(self) -> str:
        return "ngspice gave up: " + " | ".join(list(dict.fromkeys(filter(None, self.complaints)))[-4:])


class _Worker:
    def __init__(self) -> None:
        self.candidates = library.candidates()
        # Some models write files where ngspice runs, as BSIM does its logs.
        self._scratch = tempfile.mkdtemp(prefix="analog2spice-")
        script = os.path.join(os.path.dirname(__file__), "worker.py")
        self.process = subprocess.Popen(
            [sys.executable, "-P", script, self._scratch, *self.candidates],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,
        )
        self.found: tuple[str, int | None] | None = None
        self.bytes_run = 0
        self._replies: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def _listen(self) -> None:
        assert self.process.stdout
        with self.process.stdout as replies, suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            while True:
                self._replies.put(pickle.load(replies))
        self._replies.put(("died", None))

    def ready(self) -> tuple[str, int | None]:
        self.found = self.found or self._reply()
        return self.found

    def run(self, netlist: str, wanted: list[str] | None, stops: list[str]) -> Any:
        self.ready()
        assert self.process.stdin
        self.bytes_run += len(netlist)
        mode = MODE if needs_mode(netlist.partition("\n")[2]) else ""
        with suppress(OSError):  # A worker that has died is reported by `_reply`.
            pickle.dump((netlist, wanted, stops, mode), self.process.stdin)
            self.process.stdin.flush()
        return self._reply()

    def _reply(self) -> Any:
        watch, share, heard = current_watch.get(), 0.0, time.monotonic()
        while time.monotonic() < watch.deadline:
            try:
                kind, content = self._replies.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                if time.monotonic() < heard + _SILENT_SECONDS:
                    continue
                # Whoever watches should also learn that a run stands still.
                kind, content = "progress", share
            if kind in ("ready", "done"):
                return content
            if kind != "progress":
                raise self._error(kind, content)
            share, heard = content, time.monotonic()
            if watch.progress:
                watch.progress(share)
        raise SimulationError(
            f"ngspice was stopped at the time limit of {watch.seconds:g} s; raise the limit"
        )

    def _error(self, kind: str, content: Any) -> SimulationError:
        if kind == "failed":
            return RunFailed(content)
        if kind == "missing":
            return SimulationError(f"libngspice was not found; {library.remedy()}")
        if kind == "broken":
            return SimulationError(f"PySpice could not start ngspice ({content}); {library.remedy()}")
        return SimulationError(
            f"ngspice crashed (exit status {self.process.wait()}); "
            "to see why, write the netlist with `analog2spice netlist` and run `ngspice -b` on it"
        )

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()
        shutil.rmtree(self._scratch, ignore_errors=True)
        with suppress(OSError):
            assert self.process.stdin
            self.process.stdin.close()


_idle: list[_Worker] = []
_inherited: list[_Worker] = []


def start_early() -> None:
    """Let a worker load PySpice while this process still reads the system."""
    if not _idle:
        _idle.append(_Worker())


@contextmanager
def _worker() -> Iterator[_Worker]:
    worker = None
    with suppress(IndexError):
        worker = _idle.pop()
    if worker and (
        worker.candidates != library.candidates() or (worker.found and worker.process.poll() is not None)
    ):
        worker.stop()
        worker = None
    worker = worker or _Worker()
    try:
        yield worker
    except BaseException:
        worker.stop()
        raise
    if worker.bytes_run > _NETLIST_BYTES_PER_WORKER:
        worker.stop()
    else:
        _idle.append(worker)


def installed() -> tuple[str, int | None]:
    """The library that was opened, and its version."""
    with _worker() as worker:
        return worker.ready()


def run_netlist(
    netlist: str, wanted: list[str] | None = None, stops: Sequence[str] = ()
) -> dict[str, "NDArray[np.float64]"]:
    """The vectors of the netlist's analysis, by lower-case name. Its control block is left out."""
    deck, control, _ = netlist.partition("\n.control\n")
    deck = _COMMENT.sub("", deck)
    with _worker() as worker:
        names, rows, failure = worker.run(deck + "\n.end\n" if control else deck, wanted, list(stops))
    vectors = dict(zip(names, rows, strict=True))
    if failure is not None:
        raise RunFailed(failure, vectors if rows.size else None)
    return vectors


@atexit.register
def _stop_all() -> None:
    while _idle:
        _idle.pop().stop()


def _forget_after_fork() -> None:
    # They are the parent's. Closing their pipes here would wait on locks held by threads that are gone.
    _inherited.extend(_idle)
    _idle.clear()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_after_fork)
