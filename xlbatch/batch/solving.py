"""Solves one workbook on a worker. The workbook arrives and leaves as bytes."""

from typing import Any, NamedTuple

from xlbatch.analysis.wording import equipment
from xlbatch.batch.worker import Failure
from xlbatch.control import Watcher
from xlbatch.errors import Fault, InputError
from xlbatch.jobs.outcome import Overrides, fault_rows
from xlbatch.jobs.records import invalid_record
from xlbatch.plant.choice import Choice
from xlbatch.plant.solution import Status


class WorkbookTask(NamedTuple):
    """All that a worker needs to solve one workbook."""

    name: str  # of the file, without its folder
    data: bytes
    overrides: Overrides


class WorkbookResult(NamedTuple):
    """What is reported about one workbook. It is stored in the ledger, so it must fit JSON."""

    record: dict[str, Any]  # as `xlbatch solve --json` prints it
    headline: str
    plant: str = ""
    currency: str = ""
    equipment: dict[str, str] | None = None  # in words, by stage

    @classmethod
    def refused(cls, error: InputError) -> "WorkbookResult":
        """Returns the result for a workbook whose inputs are invalid."""
        more = len(error.faults) - 1
        headline = f"{error.faults[0]}" + f" (And {more} more.)" * (more > 0)
        return cls(invalid_record(error.faults), headline)

    @classmethod
    def failed(cls, failure: Failure) -> "WorkbookResult":
        """Returns the result for a workbook whose worker failed."""
        errors = fault_rows([Fault(None, None, str(failure))])
        record = invalid_record([]) | {"status": Status.NO_SOLUTION.value, "errors": errors}
        return cls(record, failure.reason)

    def unsaved(self, error: Exception) -> "WorkbookResult":
        """Returns this result with one more error: that its workbook could not be saved."""
        fault = Fault(None, None, f"Its results could not be written. {error}")
        record = self.record | {"errors": [*self.record["errors"], *fault_rows([fault])]}
        return self._replace(record=record, headline=f"Not saved. {self.headline}")


class SolvedWorkbook(NamedTuple):
    """A worker's reply. `data` is None if there is no workbook to save."""

    result: WorkbookResult
    data: bytes | None = None  # the workbook with its results
    notes: tuple[str, ...] = ()


def solve_workbook(task: WorkbookTask, watcher: Watcher) -> SolvedWorkbook:
    """Reads, solves and writes one workbook in memory. Invalid input is a result, not an error."""
    # Imported here, as the process that hands out the tasks needs no solver.
    from xlbatch.jobs.check import book_inputs
    from xlbatch.jobs.solve import solve_job
    from xlbatch.workbook.book import book_from_bytes

    try:
        book = book_from_bytes(task.data, task.name)
        inputs = book_inputs(book)
        outcome = solve_job(inputs, task.overrides, watcher)
        data = book.with_results(outcome.sheets)
    except InputError as error:
        return SolvedWorkbook(WorkbookResult.refused(error))
    record, settings = outcome.record, inputs.problem.settings
    design = {
        stage.name: equipment(stage, Choice.from_record(row))
        for stage, row in zip(inputs.problem.stages, record["design"], strict=False)
    }
    reason = record["errors"][0]["message"] if record["errors"] else outcome.headline
    result = WorkbookResult(record, reason, settings.name, settings.currency, design)
    return SolvedWorkbook(result, data, tuple(book.notes))
