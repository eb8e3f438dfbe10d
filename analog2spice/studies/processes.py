"""An executor whose processes can be stopped at once, and may die one at a time.

The standard library's pool waits for running work, breaks as a whole when one process dies, and runs
the caller's script again in each process unless it forks, which is unsafe beside threads.
With loky, a sweep of four runs took 2.5 s instead of 1.7 s, and ngspice outlived a caller that was killed.
"""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from typing import Any

from analog2spice.errors import SimulationError
from analog2spice.spice.engine import start_early

# ngspice is stopped at the time limit by its own process. This much later, that process is ended too.
_GRACE_SECONDS = 1.5


class Processes(ThreadPoolExecutor):
    """Each thread hands its work to a process of its own."""

    def __init__(self, count: int, time_limit: float | None) -> None:
        super().__init__(count)
        self._time_limit = time_limit
        self._children: dict[int, subprocess.Popen[bytes]] = {}
        self._lock, self._stopped = threading.Lock(), False

    def submit(self, function: Callable[..., Any], /, *arguments: Any, **keywords: Any) -> Future[Any]:
        return super().submit(self._call, (function, arguments, keywords))

    def stop(self) -> None:
        with self._lock:
            self._stopped = True
            children = list(self._children.values())
        for child in children:
            child.kill()
        self.shutdown(cancel_futures=True)
        for child in children:
            _kill_and_wait(child)

    def _child(self) -> "subprocess.Popen[bytes]":
        with self._lock:
            if self._stopped:
                raise SimulationError("the study was stopped")
            if (thread := threading.get_ident()) not in self._children:
                self._children[thread] = subprocess.Popen(
                    [sys.executable, "-P", "-m", __name__],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | {"OPENBLAS_NUM_THREADS": "1", "PYTHONPATH": os.pathsep.join(sys.path)},
                    start_new_session=True,
                )
            return self._children[thread]

    def _call(self, request: object) -> Any:
        child = self._child()
        assert child.stdin and child.stdout
        overdue = threading.Timer(min((self._time_limit or 1e6) + _GRACE_SECONDS, 1e6), child.kill)
        try:
            pickle.dump(pickle.dumps(request), child.stdin)
            child.stdin.flush()
            pickle.load(child.stdout)  # It has loaded its modules, so the work's own time starts now.
            overdue.start()
            failed, outcome = pickle.load(child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            with self._lock:
                del self._children[threading.get_ident()]
            _kill_and_wait(child)
            if overdue.ident and overdue.finished.wait(0.1):
                raise SimulationError(f"stopped at the time limit of {self._time_limit:g} s") from None
            raise SimulationError(f"the run's process died (exit status {child.returncode})") from None
        finally:
            overdue.cancel()
        if failed:
            raise outcome
        return outcome


def _kill_and_wait(child: "subprocess.Popen[bytes]") -> None:
    with suppress(OSError), child:
        child.kill()


def _serve() -> None:
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            os._exit(0)  # The caller has gone. ngspice's process ends likewise when this one does.

    def send(reply: object) -> None:
        try:
            replies.write(pickle.dumps(reply))
            replies.flush()
        except OSError:
            os._exit(0)

    threading.Thread(target=listen, daemon=True).start()
    start_early()
    while True:
        function, arguments, keywords = pickle.loads(requests.get())
        send("started")
        try:
            send((False, function(*arguments, **keywords)))
        except Exception as error:
            send((True, error))


if __name__ == "__main__":
    _serve()
