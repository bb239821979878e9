"""A solved workbook is edited in a real spreadsheet program, saved, and solved again."""

import subprocess
from pathlib import Path

import pytest

from tests.support.cases import case_path, load_case
from tests.support.excel.office import python_with_uno
from tests.support.programs import program, require
from tests.workbook.sample import opened, results, solved
from xlbatch.report.out_of_date import CURRENT, OUTDATED, freshness
from xlbatch.sheets.layout import Cell
from xlbatch.workbook.book import book_from_bytes


def sheets(profit):
    formula, hidden = freshness(load_case("one-stage"), "solve")
    summary, plan = results(profit)
    summary.cells[0, 3] = Cell(formula)
    return [summary, plan, *hidden]


@pytest.fixture(scope="module")
def after(tmp_path_factory):
    folder = tmp_path_factory.mktemp("edits")
    book = folder / "solved.xlsx"
    book.write_bytes(solved(case_path("one-stage").read_bytes(), sheets(1 / 3)))
    script = Path(__file__).with_name("planner_at_work.py")
    python = require(python_with_uno(), "python3-uno")
    subprocess.run(
        [python, "-I", script, program("soffice"), book, folder], check=True, timeout=300
    )
    return lambda edit: (folder / f"{edit}.xlsx").read_bytes()


@pytest.mark.parametrize(
    ("edit", "verdict"),
    [
        ("nothing", CURRENT),
        ("title_above_the_table", CURRENT),
        ("renamed_moved_and_copied", CURRENT),
        ("row_inserted", OUTDATED),
        ("row_deleted", OUTDATED),
        ("column_deleted", OUTDATED),
        ("another_sheet_takes_the_name", OUTDATED),
    ],
)
def test_the_summary_knows_whether_it_is_current(after, edit, verdict):
    assert opened(after(edit), data_only=True)["Summary"]["D1"].value == verdict


@pytest.mark.parametrize(
    ("edit", "added"),
    [
        ("nothing", []),
        ("column_deleted", []),
        ("renamed_moved_and_copied", []),
        ("copied_and_deleted", ["Summary"]),
        ("first_row_and_column_deleted", ["Plan (kept)"]),
        ("own_chart", ["Plan (kept)"]),
        ("own_note", ["Plan (kept)"]),
    ],
)
def test_the_next_solve_adds_only_what_it_must(after, edit, added):
    before = book_from_bytes(after(edit), "plant.xlsx").sheet_names
    assert opened(solved(after(edit), sheets(7))).sheetnames == before + added


def test_results_follow_the_renamed_sheet_and_spare_its_copy(after):
    again = opened(solved(after("renamed_moved_and_copied"), sheets(7)))
    assert again["Tom's plan"]["B2"].value == 7
    assert again["Last week"]["B2"].value == pytest.approx(1 / 3)
