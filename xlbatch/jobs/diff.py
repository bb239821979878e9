"""Two versions of a workbook: how their inputs differ, and then their designs and profits."""

from dataclasses import dataclass, replace
from pathlib import Path

from xlbatch.control import Control, Watcher
from xlbatch.errors import InputError
from xlbatch.inputs.reading import Inputs
from xlbatch.jobs.check import book_inputs
from xlbatch.jobs.outcome import Overrides
from xlbatch.plant.solution import Status
from xlbatch.report.compare.differences import Version
from xlbatch.report.last_solve import last_solve
from xlbatch.report.stored_answer import Verdict, stored_verdict
from xlbatch.workbook.book import open_book


@dataclass(frozen=True)
class Workbook:
    """One of the two workbooks to compare."""

    name: str
    inputs: Inputs
    stored: Verdict | None  # only if it is for these very inputs


def read_both(first: Path, second: Path) -> list[Workbook]:
    """Reads both workbooks. Raises the faults of both at once, each under its workbook's name."""
    names = [path.name if first.name != second.name else str(path) for path in (first, second)]
    workbooks, faults = [], []
    for path, name in zip((first, second), names, strict=True):
        try:
            book = open_book(path)
            inputs = book_inputs(book)
        except InputError as error:
            faults += [
                replace(fault, sheet=f"[{name}]{fault.sheet}") if fault.sheet else fault
                for fault in error.faults
            ]
        else:
            stored = stored_verdict(inputs.problem, inputs.stored_answer)
            workbooks.append(Workbook(name, inputs, stored))
    if faults:
        raise InputError(dict.fromkeys(faults))
    return workbooks


def answered(workbook: Workbook, overrides: Overrides, watcher: Watcher) -> Version:
    """Returns the workbook with its stored result if that is current, or else solves it.

    Nothing is written to the file.
    """
    from xlbatch.solving import solve_problem

    name, inputs, stored = workbook.name, workbook.inputs, workbook.stored
    if stored is not None and stored.status is not Status.NO_SOLUTION:
        return Version(name, inputs, stored, is_stored=True)
    settings = overrides.applied_to(inputs.problem.settings)
    control = Control(settings.time_limit, settings.gap, watcher.of_task(name))
    hint = earlier.hint(inputs.problem) if (earlier := last_solve(inputs)) else None
    answer = solve_problem(inputs.problem, settings.solver, control, hint)
    return Version(name, inputs, Verdict.of(answer), is_stored=False)
