"""Many runs shared among processes, a few at a time, so that memory does not grow with their number."""

import os
from collections.abc import Callable, Generator, Iterable
from concurrent.futures import FIRST_COMPLETED, Executor, Future, wait
from itertools import islice
from typing import TypeVar

from analog2spice.errors import Analog2SpiceError, InputError, SimulationError
from analog2spice.spice.supervision import check_time_limit
from analog2spice.studies.processes import Processes

Outcome = TypeVar("Outcome")

MAX_JOBS = 256
# A run that hangs must end some time, though nobody set a limit.
SECONDS_PER_RUN = 600.0


def check_limits(jobs: int | None, time_limit: float | None) -> None:
    if jobs is not None and not 1 <= jobs <= MAX_JOBS:
        raise InputError(f"the number of jobs must be from 1 to {MAX_JOBS}, not {jobs}")
    check_time_limit(time_limit)


def finished(
    tasks: Iterable[tuple[int, Callable[[], Outcome]]],
    jobs: int | None,
    executor: Executor | None,
    time_limit: float | None,
) -> Generator[tuple[int, Outcome | str], None, None]:
    """Each task's number with its outcome, or with the reason that it failed, as it finishes."""
    tasks = iter(tasks)
    if executor is None and jobs == 1:
        for number, task in tasks:
            yield number, _attempt(task)
        return
    jobs = jobs or (MAX_JOBS if executor else _cores())
    pool = _standard(executor) if executor else Processes(jobs, time_limit)
    pending: dict[Future[Outcome], int] = {}
    try:
        while True:
            for number, task in islice(tasks, 2 * jobs - len(pending)):
                try:
                    pending[pool.submit(task)] = number
                except RuntimeError as error:
                    raise SimulationError(
                        f"the executor takes no more runs ({error}); start another"
                    ) from None
            if not pending:
                return
            # Windows does not interrupt a wait that has no timeout.
            for future in wait(pending, 0.5, FIRST_COMPLETED).done:
                yield pending.pop(future), _attempt(future.result)
    finally:
        for future in pending:
            future.cancel()
        if isinstance(pool, Processes):
            pool.stop()


def _standard(executor: Executor) -> Executor:
    """A Dask client is not a standard executor, but it can provide one."""
    if lend := getattr(executor, "get_executor", None):
        executor = lend(pure=False)
    if not isinstance(executor, Executor):
        kind = type(executor).__name__
        raise InputError(f"executor must be a concurrent.futures.Executor or a Dask client, not {kind}")
    return executor


def _attempt(task: Callable[[], Outcome]) -> Outcome | str:
    try:
        return task()
    except Analog2SpiceError as error:
        return str(error)
    except Exception as error:  # One run may fail in any way, even by losing its machine. The rest go on.
        return f"{type(error).__name__}: {error}"


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
