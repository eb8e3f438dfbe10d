"""How a run is tried again, and the record of it. What is tried stands in `remedies.py`."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

from analog2spice.errors import Analog2SpiceError, SimulationError
from analog2spice.results.result import Attempt
from analog2spice.solving.failures import NoSteadyState

Subject = TypeVar("Subject")
Answer = TypeVar("Answer")

_record: ContextVar[list[Attempt] | None] = ContextVar("attempts", default=None)


@dataclass(frozen=True)
class Remedy(Generic[Subject]):
    """`after` are the errors that it may mend, or the type of an answer that may not be good enough.

    `change` is given what was run and its outcome, and returns what to run next, or None if it cannot help.
    """

    failure: str
    remedy: str
    reason: str
    after: tuple[type, ...]
    change: Callable[[Subject, Any], Subject | None]
    most_uses: int = 1


@contextmanager
def recording() -> Iterator[list[Attempt]]:
    """The remedies that are tried within the block, in order."""
    attempts: list[Attempt] = []
    token = _record.set(attempts)
    try:
        yield attempts
    except Analog2SpiceError as failure:
        failure.attempts = attempts
        raise
    finally:
        _record.reset(token)


def with_remedies(
    run: Callable[[Subject], Answer], subject: Subject, remedies: Sequence[Remedy[Subject]]
) -> Answer:
    """Run it, and again for as long as a remedy applies to the outcome. Each builds on those before."""
    record, uses = _record.get(), Counter[Remedy[Subject]]()
    record = [] if record is None else record
    outcome = telling = _outcome(run, subject)
    while True:
        fitting = (
            each for each in remedies if isinstance(outcome, each.after) and uses[each] < each.most_uses
        )
        changes = ((each, each.change(subject, outcome)) for each in fitting)
        if not (found := next((pair for pair in changes if pair[1] is not None), None)):
            break
        remedy, changed = found
        assert changed is not None
        uses[remedy] += 1
        failure = str(outcome).partition(". ")[0] if isinstance(outcome, SimulationError) else remedy.failure
        record.append(Attempt(failure, remedy.remedy, remedy.reason, _new_keys(subject, changed)))
        place, subject = len(record) - 1, changed
        outcome = _outcome(run, subject)
        record[place] = replace(record[place], ran=not isinstance(outcome, SimulationError))
        # That Newton's method did not converge says less than any other failure before it.
        if not (isinstance(outcome, NoSteadyState) and isinstance(telling, SimulationError)):
            telling = outcome
    if isinstance(telling, SimulationError):
        raise telling
    return telling


def _outcome(run: Callable[[Subject], Answer], subject: Subject) -> Answer | SimulationError:
    try:
        return run(subject)
    except SimulationError as failure:
        return failure


def _new_keys(before: object, after: object) -> dict[str, Any]:
    """What a remedy has changed in a system; nothing where it changed only the circuit."""
    old, new = (getattr(each, "changes", {}) for each in (before, after))
    return {key: value for key, value in new.items() if key not in old or old[key] != value}
