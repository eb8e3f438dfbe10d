"""What a command says on stderr while it works."""

import logging
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from analog2spice.spice.pace import Pace, roughly

# Most runs end sooner than this, and need no progress line.
_QUIET_SECONDS = 2.0
# A log gets a line now and then, ever more rarely.
_FIRST_GAP, _LONGEST_GAP = 5.0, 60.0


class _Ticker(logging.Handler):
    """One line that is written over on a terminal, with the package's notices above it."""

    def __init__(self, label: str) -> None:
        super().__init__()
        self.pace, self.finished = Pace(), threading.Event()
        self._label, self._started, self._live = label, time.monotonic(), sys.stderr.isatty()

    def emit(self, record: logging.LogRecord) -> None:
        self._write(f"note: {record.getMessage()}", keep=True)

    def tick(self) -> None:
        if self.finished.wait(_QUIET_SECONDS):
            return
        gap = _FIRST_GAP
        while not self.finished.is_set():
            line = f"{self._label}: {time.monotonic() - self._started:.0f} s"
            line += f", {100 * self.pace.share:.0f} %" if self.pace.share else ""
            line += f", about {roughly(left)} left" if (left := self.pace.seconds_left() or 0) >= 1 else ""
            self._write(line, keep=not self._live)
            self.finished.wait(0.25 if self._live else gap)
            gap = min(1.3 * gap, _LONGEST_GAP)
        self._write("", keep=False)

    def _write(self, line: str, *, keep: bool) -> None:
        sys.stderr.write((f"\r{line}\x1b[K" if self._live else line) + "\n" * keep)
        sys.stderr.flush()


@contextmanager
def progress_shown(label: str = "running") -> Iterator[Callable[[float], None]]:
    """A callback for the share done. Nothing is shown unless the work takes a while."""
    ticker, log = _Ticker(label), logging.getLogger("analog2spice")
    thread, level = threading.Thread(target=ticker.tick, daemon=True), log.level
    log.addHandler(ticker)
    log.setLevel(logging.INFO)
    thread.start()
    try:
        yield ticker.pace.note
    finally:
        ticker.finished.set()
        thread.join()
        log.removeHandler(ticker)
        log.setLevel(level)
