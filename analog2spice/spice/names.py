"""Users' names turned into names that ngspice accepts."""

import re
import unicodedata

# A user's name is cut to this length within a net's name, so that lines stay readable.
_MAX_LENGTH = 40
_ODD = re.compile(r"[^a-z0-9]+")


class Names:
    """Hands out lower-case identifiers, each once: ngspice ignores case, and users' names hold anything."""

    def __init__(self, *reserved: str) -> None:
        self._taken = {"gnd", "time", *reserved}
        self._repeats: dict[str, int] = {}

    def new(self, prefix: str, name: str = "") -> str:
        """An unused identifier like ``prefix_name``; the prefix must already be a valid one."""
        stem = candidate = f"{prefix}_{identifier(name)}" if name else prefix
        while candidate in self._taken:
            self._repeats[stem] = self._repeats.get(stem, 1) + 1
            candidate = f"{stem}_{self._repeats[stem]}"
        self._taken.add(candidate)
        return candidate


def identifier(name: str) -> str:
    if not name.isascii():
        name = unicodedata.normalize("NFKD", name).encode("ascii", "ignore").decode()
    return _ODD.sub("_", name.lower()).strip("_")[:_MAX_LENGTH] or "x"
