"""A solve starts from the workbook's last answer, whatever has been edited since."""

import shutil
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests.support.cases import case_path
from tests.support.sheets import plant, read
from xlbatch.batch.solving import WorkbookTask, solve_workbook
from xlbatch.cells import Grid
from xlbatch.cli.main import main
from xlbatch.control import Watcher
from xlbatch.inputs.checked import ANSWER_SHEET
from xlbatch.jobs import solve
from xlbatch.jobs.check import book_inputs
from xlbatch.jobs.outcome import Overrides
from xlbatch.report.last_solve import last_solve
from xlbatch.workbook.book import open_book


def after(outcome, tables):
    """The inputs of a workbook that holds `outcome`, and has since been edited to `tables`."""
    sheet = next(sheet for sheet in outcome.sheets if sheet.name == ANSWER_SHEET)
    grid = Grid(sheet.name, {place: cell.value for place, cell in sheet.cells.items()})
    return replace(read(tables), stored_answer=grid)


@pytest.fixture(scope="module")
def first():
    return solve.solve_job(read(plant()))


def test_the_plan_follows_its_names_when_rows_move_and_go(first):
    tables = plant()
    tables["Products"][1:] = tables["Products"][:0:-1]
    for name in ("Periods", "Market"):
        tables[name] = [row for row in tables[name] if row[0] != "Jan"]
    hint = last_solve(inputs := after(first, tables)).hint(inputs.problem)
    made = {(row["product"], row["period"]): row["production"] for row in first.record["plan"]}
    expected = [[made[name, period] for period in ("Feb", "Mar")] for name in ("Resin", "Glue")]
    assert np.array_equal(hint.production, expected)
    assert [choice.size for choice in hint.design] == [
        row["size"] for row in first.record["design"]
    ]


def test_a_design_that_is_no_longer_on_offer_is_not_passed_on(first):
    tables = plant()
    tables["Sizes"][-1] = ["Dryer", 900]
    hint = last_solve(inputs := after(first, tables)).hint(inputs.problem)
    assert hint.design is None and hint.production.any()


@pytest.mark.parametrize("text", ["v1:AAAA", "é", 7.0])
def test_a_damaged_record_is_ignored(first, text):
    inputs = after(first, plant())
    inputs.stored_answer.cells[0, 1] = text
    assert last_solve(inputs) is None


def test_the_answer_of_format_1_gives_its_design():
    inputs = book_inputs(open_book(Path(__file__).parents[1] / "formats" / "format-1.xlsx"))
    assert len(last_solve(inputs).hint(inputs.problem).design) == len(inputs.problem.stages)


def test_the_command_and_a_batch_pass_the_answer_on(tmp_path, monkeypatch):
    hints, real = [], solve.solve_problem
    monkeypatch.setattr(
        solve, "solve_problem", lambda *given: hints.append(given[3]) or real(*given)
    )
    path = Path(shutil.copy(case_path("one-stage"), tmp_path))
    assert main(["solve", str(path)]) == main(["solve", str(path)]) == 0
    solve_workbook(WorkbookTask(path.name, path.read_bytes(), Overrides()), Watcher())
    assert hints[0] is None
    assert [bool(hint.design and hint.production.any()) for hint in hints[1:]] == [True, True]
