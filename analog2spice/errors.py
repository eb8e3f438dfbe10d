"""The errors a user can meet. Each message names the cause and, where there is one, the remedy."""

from collections.abc import Sequence
from typing import Any


class Analog2SpiceError(Exception):
    """Base of every error that analog2spice raises on purpose."""

    exit_status = 3
    # Each time that the run was repeated before it was given up, as in `Result.attempts`.
    attempts: Sequence[Any] = ()


class InputError(Analog2SpiceError):
    """The system, a file or an option cannot be used as given."""

    exit_status = 2


class SimulationError(Analog2SpiceError):
    """The simulator is missing, or gave no answer that can be trusted."""
