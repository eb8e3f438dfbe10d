"""A sweep's runs saved as they finish, so that no sweep into that folder need do them again."""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

import numpy as np

from analog2spice.errors import InputError
from analog2spice.results.output.csv_text import csv_text
from analog2spice.results.output.files import check_folder, encoded, unwritable, write_files
from analog2spice.results.output.inputs import read_own
from analog2spice.studies.first_journal import first_rows
from analog2spice.studies.marks import mark_of
from analog2spice.studies.runs import Plan, SweepRun
from analog2spice.studies.second_journal import with_rules_as_they_were
from analog2spice.system.system import System
from analog2spice.version import __version__

TABLE, UNFINISHED_TABLE = "sweep.csv", "sweep-unfinished.csv"
_JOURNAL, _LOCK = ".sweep-journal", ".sweep-lock"
_FORMAT = 2
# A system as it is marked today, and as it was in earlier releases.
_SPELLINGS: tuple[Callable[[System], System], ...] = (lambda system: system, with_rules_as_they_were)


class Journal:
    """A line of JSON for each good run, marked with its inputs, and a row of the table for every run."""

    def __init__(self, folder: Path, plan: Plan) -> None:
        self.folder, self.plan = folder, plan
        self._marks = [mark_of(spelling(plan.system)) for spelling in _SPELLINGS]
        self.earlier: dict[int, SweepRun] = {}
        # The version of analog2spice that made each earlier run.
        self.versions: dict[int, str] = {}
        self._read()
        # A table that is there stays whole until this one is complete.
        beside = any((folder / name).exists() for name in (TABLE, UNFINISHED_TABLE))
        self._table = UNFINISHED_TABLE if beside else TABLE
        self._columns: int | None = None

    def add(self, number: int, runs: Mapping[int, SweepRun], signals: Sequence[str]) -> None:
        run = runs[number]
        if not run.error:
            self._append(_JOURNAL, self._line(number, run))
        if self._columns != len(signals):
            write_files(self.folder, {self._table: self.plan.csv(runs, signals)})
            self._columns = len(signals)
        else:
            self._append(self._table, csv_text(list(self.plan.table([(number, run)], signals))[1:]))

    def finish(self, runs: Sequence[SweepRun]) -> None:
        """Keep the runs of this sweep alone, all in today's format."""
        if self._had_lines:
            lines = (self._line(number, run) for number, run in enumerate(runs) if not run.error)
            write_files(self.folder, {_JOURNAL: "".join(lines)})

    def _inputs(self, number: int, spelling: int = 0) -> str:
        plan, settings = self.plan, self.plan.settings(number)
        # In another fluid, a head that was written as a pressure differs from one written as a length.
        if any(key.lower().startswith("fluid") for key in settings):
            with suppress(InputError):
                return mark_of(
                    _SPELLINGS[spelling](plan.system.with_values(settings)), plan.circuit, plan.parts
                )
        return mark_of(self._marks[spelling], settings, plan.circuit, plan.parts)

    def _line(self, number: int, run: SweepRun) -> str:
        row = {
            "format": _FORMAT,
            "version": self.versions.get(number, __version__),
            "inputs": self._inputs(number),
            "warnings": run.warnings,
            "signals": run._signals,
            "reach": run._reach.tolist(),
            "traces": {key: trace.tolist() for key, trace in run._traces.items()},
        }
        # The line before may have been cut short, so each starts its own.
        return "\n" + json.dumps(row)

    def _read(self) -> None:
        lines = read_own(self.folder / _JOURNAL).decode("ascii", "replace").splitlines()
        self._had_lines = bool(lines)
        by_number = first_rows(lines, self.plan)
        by_inputs: dict[str, str] = {}
        for line in lines:
            with suppress(ValueError, TypeError, KeyError):
                if (row := json.loads(line))["format"] == _FORMAT:
                    by_inputs[row["inputs"]] = line
        names: dict[tuple[str, ...], tuple[str, ...]] = {}
        for number in range(len(self.plan) if lines else 0):
            marks = (self._inputs(number, spelling) for spelling in range(len(_SPELLINGS)))
            found = next(filter(None, map(by_inputs.get, marks)), None)
            # A damaged row is a run to do again.
            with suppress(ValueError, TypeError, KeyError, AttributeError):
                self._restore(number, json.loads(found) if found else by_number[number], names)

    def _restore(self, number: int, row: Any, names: dict[tuple[str, ...], tuple[str, ...]]) -> None:
        traced = number in self.plan.traced
        if traced and not row["traces"] and not self.plan.is_steady:
            return
        signals = names.setdefault(tuple(row["signals"]), tuple(row["signals"]))
        reach = np.array(row["reach"], float).reshape(len(signals), 2)
        traces = {key: np.array(trace, float) for key, trace in row["traces"].items() if traced}
        run = SweepRun(self.plan.settings(number), None, tuple(row["warnings"]), signals, reach, traces)
        self.versions[number], self.earlier[number] = row["version"], run

    def _append(self, name: str, text: str) -> None:
        try:
            with (self.folder / name).open("ab") as file:
                file.write(encoded(text))
        except OSError as error:
            raise unwritable(self.folder / name, error) from None


@contextmanager
def open_journal(folder: Path, plan: Plan) -> Iterator[Journal]:
    """The folder is this sweep's alone until the block ends, or the process does."""
    from filelock import FileLock, Timeout

    check_folder(folder)
    with ExitStack() as held:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            held.enter_context(FileLock(folder / _LOCK, timeout=0))
        except Timeout:
            raise InputError(
                f"{folder}: another sweep is writing here; wait for it to end, or name another folder"
            ) from None
        except OSError as error:
            raise unwritable(folder, error) from None
        yield Journal(folder, plan)
