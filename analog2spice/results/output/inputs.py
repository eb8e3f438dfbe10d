"""The files that a command has read, none of which it may overwrite or remove.

Python reports every file that is opened to its audit hooks, so no reader has to remember to say so.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any

_read: set[str] | None = None


@contextmanager
def inputs_protected() -> Iterator[None]:
    global _read
    _listen()
    outer, _read = _read, set()
    try:
        yield
    finally:
        _read = outer


def was_read(path: Path) -> bool:
    """Under any name: through a link, by another way, or in other letters where case does not count."""
    with suppress(OSError):
        found = path.stat()
        for name in list(_read or ()) if path.is_file() else ():
            with suppress(OSError, ValueError):
                if os.path.samestat(found, os.stat(name)):
                    return True
    return False


def read_own(path: Path) -> bytes:
    """A file that is read in order to be replaced, such as a journal. Empty if it cannot be read."""
    name = os.fspath(path)
    is_input = name in (_read or ())
    try:
        return path.read_bytes()
    except OSError:
        return b""
    finally:
        if _read and not is_input:
            _read.discard(name)


@cache
def _listen() -> None:
    sys.addaudithook(_note)


def _note(event: str, arguments: tuple[Any, ...]) -> None:
    if event == "open" and _read is not None:
        path, _, flags = arguments
        if not isinstance(path, int) and not flags & (os.O_WRONLY | os.O_RDWR):
            _read.add(os.fsdecode(path))
