"""Reads and checks a workbook's inputs, without solving."""

from typing import Any

from xlbatch.errors import Fault, InputError
from xlbatch.inputs.reading import Inputs, read_inputs
from xlbatch.jobs.outcome import Overrides, fault_rows
from xlbatch.workbook.book import Book


def book_inputs(book: Book) -> Inputs:
    """Reads a workbook's inputs. Raises InputError with all of their faults."""
    return read_inputs(book.grids, book.sheet_names, book.input_grid, book.editions)


def check_solver(inputs: Inputs, overrides: Overrides) -> None:
    """Raises InputError, with their cells, for size ranges that the chosen solver cannot take."""
    if overrides.applied_to(inputs.problem.settings).solver in ("scip", "cp-sat"):
        from xlbatch.milp.formulation import check_steps

        check_steps(inputs.problem, lambda name: inputs.locate("Stages", "Size step", stage=name))


def all_warnings(inputs: Inputs) -> tuple[Fault, ...]:
    """Returns the warnings, after checking Scenarios and Sweeps too, which a solve does not."""
    faults: list[Fault] = []
    checks = ((inputs.has_scenarios, inputs.scenarios), (inputs.has_sweeps, inputs.sweeps))
    for is_there, check in checks:
        try:
            if is_there:
                check()
        except InputError as error:
            faults += error.faults
    if faults:
        raise InputError(faults)
    return inputs.warnings + inputs.scenario_warnings() + inputs.sweep_warnings()


def reading_record(inputs: Inputs) -> dict[str, Any]:
    """Returns the JSON keys that say what was converted, and what was not read."""
    unread = [column._asdict() for column in inputs.unread]
    return {"conversions": fault_rows(inputs.conversions), "unread": unread}
