"""The keys by which a system names a user's own SPICE."""

import re
from typing import Any, ClassVar

from pydantic import Field, field_validator

from analog2spice.system.tables import Table

_SPICE_NUMBER = re.compile(r"[-+]?(\d+\.?\d*|\.\d+)(e[-+]?\d+)?[a-z]*", re.IGNORECASE | re.ASCII)


class OwnSpice(Table):
    """The .subckt `name` in `file`."""

    supersedes = {"file": ("text",)}  # noqa: RUF012 - a ClassVar of Table

    name: str
    file: str | None = None
    # The SPICE itself. Reading a system file puts that of `file` here.
    text: str | None = None
    parameters: dict[str, float | str] = Field(default_factory=dict)

    @field_validator("parameters", mode="before")
    @classmethod
    def _read_parameters(cls, given: Any) -> Any:
        if not isinstance(given, dict):
            return given
        given = {key: re.sub("[µμ]", "u", v) if isinstance(v, str) else v for key, v in given.items()}
        for key, value in given.items():
            if not _SPICE_NUMBER.fullmatch(str(value)):
                raise ValueError(f'{key} must be a number, or one as SPICE writes it, such as "100k"')
        return given

    def check(self) -> None:
        if not self.given("file", "text"):
            raise ValueError("file is missing; name the file that holds the .subckt")

    @property
    def pin_count(self) -> int:
        raise NotImplementedError

    def path(self, own: str) -> tuple[str, ...]:
        """Where a system file has the table of this name."""
        raise NotImplementedError


class OpAmp(OwnSpice):
    """A model with the pins: non-inverting input, inverting input, positive and negative supply, output."""

    key: ClassVar[str] = "op_amp"

    @property
    def pin_count(self) -> int:
        return 5

    def path(self, own: str) -> tuple[str, ...]:
        return "simulation", self.key
