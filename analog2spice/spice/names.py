"""Users' names turned into names that ngspice accepts."""

from analog2spice.wording import identifier as identifier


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
