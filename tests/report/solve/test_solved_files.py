"""Whole workbooks, as the solve command leaves them."""

import shutil

import openpyxl
import pytest

from tests.support.cases import case_path
from tests.support.validator import validation_errors
from xlbatch.cli.main import main

DETAILS = [
    *("Plan", "Design", "Production", "Sales", "Purchases", "Inventory", "Profiles", "Campaigns"),
    *("Capacity", "Marginal values", "Alternatives", "Cash flow"),
]


@pytest.mark.parametrize("case", ["oleoresins", "retrofit", "infeasible"])
def test_the_validator_finds_nothing_new(case, tmp_path):
    main(["solve", str(case_path(case)), "-o", str(out := tmp_path / "solved.xlsx")])
    assert "Summary" in openpyxl.load_workbook(out).sheetnames
    errors = validation_errors(out)
    assert not errors or errors <= validation_errors(case_path(case))


def without_hours(path):
    book = openpyxl.load_workbook(path)
    for (cell,) in book["Periods"]["B2:B4"]:
        cell.value = 0.001
    book.save(path)
    return []


def without_time(path):
    return ["--time-limit", "1e-9"]


@pytest.mark.parametrize(
    ("spoil", "code", "status"),
    [(without_hours, 3, "Infeasible"), (without_time, 4, "No solution")],
)
def test_no_old_result_outlives_a_solve_with_no_plan(spoil, code, status, tmp_path):
    path = shutil.copy(case_path("retrofit"), tmp_path)
    assert main(["solve", path]) == 0
    assert openpyxl.load_workbook(path)["Profiles"]._charts
    assert main(["solve", path, *spoil(path)]) == code
    book = openpyxl.load_workbook(path)
    assert (book["Summary"]["B11"].value, book["Summary"]["B12"].value) == (status, "none")
    assert not book["Summary"]._charts
    for name in DETAILS:
        values = [value for row in book[name].values for value in row if value is not None]
        assert values == [name, "The last solve gave no plan. The Summary says why."]
        assert not book[name]._charts
