"""Runs a batch: skips the workbooks that are done, solves the others, and saves each result."""

import json
import sys
from collections.abc import Callable, Iterator, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any, NamedTuple

from xlbatch.batch.executor import Executor
from xlbatch.batch.outputs import OutputFolder, digest
from xlbatch.batch.solving import SolvedWorkbook, WorkbookResult, WorkbookTask, solve_workbook
from xlbatch.batch.sources import Source
from xlbatch.batch.worker import Failure
from xlbatch.errors import InputError, XlbatchError
from xlbatch.jobs.outcome import Overrides
from xlbatch.plant.solution import Status
from xlbatch.report.compare.batch import FAILED, Line, batch_sheets
from xlbatch.version import VERSION
from xlbatch.workbook.ooxml import limits
from xlbatch.workbook.saving import Saved
from xlbatch.workbook.write.render import render


class FinishedWorkbook(NamedTuple):
    """A workbook that the batch has dealt with. `output` is None if no file was written."""

    source: Source
    result: WorkbookResult
    output: Path | None
    notes: list[str]
    skipped: bool = False

    @property
    def record(self) -> dict[str, Any]:
        """The workbook's line of JSON."""
        output = None if self.output is None else str(self.output)
        where = {"output": output, "notes": self.notes, "skipped": self.skipped}
        return {"workbook": str(self.source.path)} | self.result.record | where


class Batch:
    """One run over a list of workbooks.

    `lines` holds each workbook's row of the summary. Nothing else of a workbook stays in memory.
    """

    def __init__(self, sources: Sequence[Source], out: Path, overrides: Overrides) -> None:
        self._sources, self._overrides = sources, overrides
        self._outputs = OutputFolder(out, (source.name for source in sources))
        self.lines = {source: Line(source.name) for source in sources}

    def run(
        self,
        executor: Executor,
        wants_stop: Callable[[], bool],
        on_finished: Callable[[FinishedWorkbook], None],
    ) -> None:
        """Solves and saves the workbooks, and calls `on_finished` for each, also if skipped."""

        def finish(finished: FinishedWorkbook) -> None:
            self.lines[finished.source] = self._summary_line(finished)
            on_finished(finished)

        tasks = self._tasks(wants_stop, finish)
        for (source, fingerprint), solved in executor.run(solve_workbook, tasks, wants_stop):
            # After a stop, a result may have been cut short. The next run must not skip it.
            if not wants_stop():
                finish(self._save(source, fingerprint, solved))

    def write_summary(self) -> Saved:
        """Writes the workbook that compares all the results so far."""
        data = render(batch_sheets(list(self.lines.values())))
        return self._outputs.write(self._outputs.free_name("summary.xlsx"), data)

    def _tasks(
        self, wants_stop: Callable[[], bool], finish: Callable[[FinishedWorkbook], None]
    ) -> Iterator[tuple[tuple[Source, str], WorkbookTask]]:
        """Yields the workbooks to solve. Those that are done or unreadable go to `finish`."""
        options = json.dumps([VERSION, asdict(self._overrides)])
        for source in self._sources:
            if wants_stop():
                return
            try:
                data = _read(source.path)
            except InputError as error:
                finish(self._save(source, "", SolvedWorkbook(WorkbookResult.refused(error))))
                continue
            fingerprint = f"{digest(data)} {options}"
            if (stored := self._outputs.stored_result(source.name, fingerprint)) is None:
                yield (source, fingerprint), WorkbookTask(source.path.name, data, self._overrides)
            else:
                output = self._outputs.folder / source.name
                finish(FinishedWorkbook(source, WorkbookResult(*stored), output, [], skipped=True))

    def _save(
        self, source: Source, fingerprint: str, solved: SolvedWorkbook | Failure
    ) -> FinishedWorkbook:
        result, data, notes = (
            SolvedWorkbook(WorkbookResult.failed(solved)) if isinstance(solved, Failure) else solved
        )
        try:
            if data is None:
                return FinishedWorkbook(source, result, None, self._outputs.set_aside(source.name))
            # If time ran out before any plan was found, the next run should try again.
            is_done = result.record["status"] != Status.NO_SOLUTION
            saved = self._outputs.write(source.name, data, fingerprint if is_done else None, result)
        except (XlbatchError, OSError) as error:
            return FinishedWorkbook(
                source, result if data is None else result.unsaved(error), None, []
            )
        return FinishedWorkbook(source, result, saved.path, [*notes, *saved.notes])

    def _summary_line(self, finished: FinishedWorkbook) -> Line:
        result, output, folder = finished.result, finished.output, self._outputs.folder
        record = result.record
        failed = output is None and record["status"] != Status.INVALID
        linked = output is not None and output.is_relative_to(folder)
        return Line(
            name=finished.source.name,
            status=FAILED if failed else record["status"],
            link=output.relative_to(folder).as_posix() if output and linked else None,
            plant=result.plant,
            currency=result.currency,
            profit=None if failed else record["profit"],
            capital=record.get("capital"),
            gap=record["gap"],
            seconds=record["seconds"],
            # Thousands of variants share a few names and sizes.
            equipment={sys.intern(k): sys.intern(v) for k, v in (result.equipment or {}).items()},
            why="" if record["profit"] is not None and not failed else result.headline,
        )


def _read(path: Path) -> bytes:
    """Returns a file's bytes. Its errors name no path, because they go into the summary."""
    try:
        if path.stat().st_size > limits.FILE_BYTES:
            raise limits.TooLarge(f"the file is over {limits.FILE_BYTES // limits.MEGABYTE} MB")
        if not path.is_file():
            raise InputError("This is a device or a pipe: give the workbook's file.")
        return path.read_bytes()
    except OSError as error:
        raise InputError(
            f"The file cannot be read ({error.strerror}): check its name, and that you may open it."
        ) from None
