"""The child process that holds ngspice, driven through PySpice.

The library is one global instance, and a crash or hang in it takes its process along, so it never
runs in the caller's. This file is run as a script and imports nothing from the package. It reads
pickled arguments of `simulate` from stdin and writes pickled (kind, content) to stdout. Its own arguments
are a scratch folder to run in, and the libraries to try.
"""

import ctypes
import logging
import os
import pickle
import queue
import re
import shutil
import sys
import threading
from collections.abc import Callable, Sequence
from typing import Any

Send = Callable[[str, Any], None]

# A failing run can repeat a complaint without end. The first and the last ones tell the cause.
_MOST_MESSAGES = 60
_AXES = ("time", "frequency", "v-sweep", "i-sweep")
_FAILURE = re.compile(
    r"^\s*(fatal )?error\b|^doAnalyses|simulation\(s\) (aborted|interrupted)", re.IGNORECASE
)


def open_library(candidates: list[str]) -> str | None:
    for candidate in candidates:
        try:
            if hasattr(ctypes.CDLL(candidate), "ngSpice_Init"):
                return candidate
        except OSError:
            continue
    return None


def start_ngspice(library: str, send: Send) -> Any:
    os.environ["NGSPICE_LIBRARY_PATH"] = library.replace("{", "{{").replace("}", "}}")
    if sys.platform == "win32":
        os.environ.setdefault("SPICE_LIB_DIR", os.path.dirname(library))
    # PySpice logs every note of ngspice's as an error, and every version after 34 as unsupported.
    logging.disable(logging.CRITICAL)
    import numpy as np
    from PySpice.Spice.NgSpice.Shared import NgSpiceShared, ffi

    class Ngspice(NgSpiceShared):  # type: ignore[misc]
        complaints: list[str] = []  # noqa: RUF012 - there is one instance per process

        def send_char(self, message: str | bytes, ngspice_id: int) -> int:
            # PySpice fails a run on any stderr line (ngspice 42's solver banner, notes on gmin) and on
            # any stdout line with "error" in it (a title, a node). `simulate` judges the run instead.
            self._error_in_stdout = self._error_in_stderr = False
            if isinstance(message, str) and message.startswith("stderr"):
                self.complaints.append(message.removeprefix("stderr").strip())
                # ngspice's last resort lets time run, which is slow and ends on no steady state.
                if "Transient op started" in message:
                    send("failed", [*self.complaints[:-1], "Error: too many iterations"])
                del self.complaints[_MOST_MESSAGES // 2 : -_MOST_MESSAGES // 2]
            return 0

        def send_stat(self, message: str, ngspice_id: int) -> int:
            # It also reports how much of the netlist it has read, which is no part of the run.
            if share := re.match(r"(?:tran|dc|ac)\b.*?([\d.]+)%", str(message)):
                send("progress", float(share[1]) / 100)
            return 0

        # PySpice's `plot` wraps every vector in objects with units, which takes longer than a run.
        def vector_names(self) -> dict[str, bytes]:
            """What ngspice calls each vector of the last run, by its plain lower-case name."""
            found = self._ngspice_shared.ngSpice_AllVecs(self.last_plot.encode())
            names: list[bytes] = []
            while found[len(names)] != ffi.NULL:
                names.append(ffi.string(found[len(names)]))
            plain = (name.decode().lower() for name in names)
            return {
                text[2:-1] if text.startswith("v(") else text: name
                for text, name in zip(plain, names, strict=True)
            }

        def vectors(self, names: list[bytes]) -> Any:
            rows, kind = bytearray(), "float64"
            for name in names:
                vector = self._ngspice_shared.ngGet_Vec_Info(name)
                if vector.v_compdata == ffi.NULL:
                    rows += ffi.buffer(vector.v_realdata, 8 * vector.v_length)
                else:
                    rows += ffi.buffer(vector.v_compdata, 16 * vector.v_length)
                    kind = "complex128"
            return np.frombuffer(rows, kind).reshape(len(names), -1)

    # ngspice obeys the first .spiceinit that it finds, and finds the user's whatever HOME says.
    # So it is led to an empty one beside this file.
    os.chdir(os.path.dirname(__file__))
    os.environ["SPICE_USERINIT_DIR"] = os.getcwd()
    return Ngspice()


def simulate(
    ngspice: Any, netlist: str, wanted: list[str] | None, stops: Sequence[str] = (), mode: str = ""
) -> tuple[str, Any]:
    """With `stops`, such as "after 1000", a transient that ends early is returned as far as it got."""
    ngspice.exec_command(f"set ngbehavior={mode}" if mode else "unset ngbehavior")
    ngspice.complaints.clear()
    if " ltra " in netlist:
        grow_in_place()
    failure = None
    try:
        ngspice.load_circuit(netlist)
        for condition in stops:
            ngspice.exec_command(f"stop {condition}")
        ngspice.run()
    except NameError as error:  # PySpice's errors all derive from it.
        failure = [*ngspice.complaints, str(error)]
    if ngspice.last_plot == "const" or any(map(_FAILURE.search, ngspice.complaints)):
        failure = failure or list(ngspice.complaints)
    if failure is not None and not (stops and ngspice.last_plot.startswith("tran")):
        return "failed", failure
    names = ngspice.vector_names()
    if wanted is None:
        wanted = list(names)
    elif missing := [name for name in wanted if name not in names]:
        return "failed", [*ngspice.complaints, f"Error: no vector {missing[0]}"]
    chosen = list(dict.fromkeys([*(axis for axis in _AXES if axis in names), *wanted]))
    return "done", (chosen, ngspice.vectors([names[name] for name in chosen]), failure)


def grow_in_place() -> None:
    """Each delay line lengthens its history every ten steps. Copying it would take quadratic time."""
    mmap_threshold = -3
    if sys.platform == "linux" and (mallopt := getattr(ctypes.CDLL(None), "mallopt", None)):
        mallopt(mmap_threshold, 8192)


def main() -> None:
    # ngspice may print on its own, so the replies move to a descriptor that it does not know.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(kind: str, content: Any) -> None:
        pickle.dump((kind, content), replies, protocol=pickle.HIGHEST_PROTOCOL)
        replies.flush()

    scratch, *candidates = sys.argv[1:]
    requests: queue.SimpleQueue[Any] = queue.SimpleQueue()

    def listen() -> None:
        try:
            while True:
                requests.put(pickle.load(sys.stdin.buffer))
        finally:
            shutil.rmtree(scratch, ignore_errors=True)
            os._exit(0)  # The caller has gone, so even a run that hangs must end.

    if (library := open_library(candidates)) is None:
        send("missing", None)
        return
    threading.Thread(target=listen, daemon=True).start()
    try:
        ngspice = start_ngspice(library, send)
    except Exception as error:
        send("broken", f"{type(error).__name__}: {error}")
        os._exit(1)
    os.chdir(scratch)
    send("ready", (library, ngspice.ngspice_version))
    while True:
        send(*simulate(ngspice, *requests.get()))
        ngspice.exec_command("delete all")
        ngspice.destroy()
        ngspice.remove_circuit()


if __name__ == "__main__":
    main()
