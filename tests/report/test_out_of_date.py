"""The Summary's formula, recalculated by LibreOffice after each kind of change."""

import io
import shutil
from datetime import datetime, timedelta

import pytest

from tests.support.cases import case_path
from tests.support.libreoffice import converted
from tests.support.planner_files import workbook_of
from tests.support.sheets import plant, read
from tests.workbook.sample import opened
from xlbatch.cells import LAST_COLUMN, LAST_ROW, ErrorValue
from xlbatch.inputs.records import grids_of
from xlbatch.jobs.check import book_inputs
from xlbatch.report.out_of_date import CURRENT, OUTDATED, freshness
from xlbatch.sheets.layout import Cell, Sheet
from xlbatch.workbook.book import book_from_bytes


def saved(workbook):
    output = io.BytesIO()
    workbook.save(output)
    return output.getvalue()


def with_formula(data, job="solve"):
    book = book_from_bytes(data, "plant.xlsx")
    formula, hidden = freshness(book_inputs(book), job)
    return book.with_results([Sheet(f"Summary of {job}", {(0, 0): Cell(formula)}), *hidden])


def planners_workbook(from_1904=False):
    """With dates, a duration, formulas, a column of the planner's own and a Total row."""
    workbook = opened(case_path("scenarios").read_bytes())
    if from_1904:
        workbook.epoch = datetime(1904, 1, 1)
    periods, market = workbook["Periods"], workbook["Market"]
    first = periods["A2"].value
    for cell in (cell for sheet in workbook for row in sheet for cell in row):
        if cell.value == first:
            cell.value = datetime(2026, 1, 1)
    periods["B2"] = timedelta(hours=periods["B2"].value, minutes=20)
    periods["B3"] = f"={periods['B3'].value}+1/3"
    periods["E1"], periods["E2"], periods["E3"] = "My notes", "=1/0", "=RAND()"
    periods.append(["Total", "=RAND()"])
    market.insert_rows(6)
    market["A6"], market["C6"] = "Subtotal", "=RAND()"
    market["C2"] = market["C2"].value + 1 / 7
    market["J1"] = "Min demand" if header(market, "Min demand") is None else "Max stok"
    del workbook["Settings"]
    return saved(workbook)


def header(sheet, name):
    return next((cell for cell in sheet[1] if cell.value == name), None)


def put(sheet, cell, value):
    def change(workbook):
        target = workbook[sheet][cell]
        target.value = value(target.value) if callable(value) else value

    return change


def swap(workbook):
    market = workbook["Market"]
    market["C3"], market["C4"] = market["C4"].value, market["C3"].value


def total_typed_over(workbook):
    periods = workbook["Periods"]
    periods.cell(periods.max_row, 1, "P99")
    periods.cell(periods.max_row, 2, 500)


def zero_for_blank(workbook):
    next(cell for row in workbook["Recipes"] for cell in row if cell.value is None).value = 0


CHANGES = {
    "number": put("Market", "C3", lambda price: price * (1 + 1e-10)),
    "long number": put("Market", "C2", lambda price: price * (1 + 1e-10)),
    "text": put("Market", "B3", "Other"),
    "number to text": put("Market", "C3", "lots"),
    "error": put("Market", "C3", "=NA()"),
    "cleared": put("Market", "C3", None),
    "zero for blank": zero_for_blank,
    "swapped": swap,
    "date": put("Periods", "A2", datetime(2026, 1, 2)),
    "duration": put("Periods", "B2", lambda hours: hours + timedelta(seconds=1)),
    "formula": put("Periods", "B3", lambda formula: formula + "+0.001"),
    "appended": lambda workbook: workbook["Sizes"].append(["B1", 123]),
    "total typed over": total_typed_over,
    "far below": put("Sizes", "B5000", 123),
    "last row deleted": lambda workbook: workbook["Sizes"].delete_rows(workbook["Sizes"].max_row),
    "added column": put("Products", "K1", "Max batch"),
    "mended header": put("Market", "J1", "Max stock"),
    "added sheet": lambda workbook: workbook.create_sheet("Settings").append(["Setting", "Value"]),
    "deleted sheet": lambda workbook: workbook.remove(workbook["Supply"]),
}
ACROSS = plant() | {
    "Settings": [["Setting", "Value"], ["Mass unit", "kg"]],
    "Periods": [["Period", "Jan", "Feb", "Mar"], ["Hours", 500, 400, 300]],
    "Market": [
        ["Max demand (t)"],
        ["Product", "Jan", "Feb", "Mar", "Total"],
        ["Glue", 9, 7, 5, 21],
        ["Resin", 8, None, 4, 12],
        ["Total", 17, 7, 9, 33],
        [],
        ["Min demand"],
        ["Product", "Jan"],
        ["Glue", 100],
    ],
    "Price": [["Product", "All"], ["Glue", 10], ["Resin", 20]],
}
CHANGES_ACROSS = {
    "a figure across": put("Market", "D4", 5),
    "a blank across": put("Market", "C4", 0),
    "the unit in a title": put("Market", "A1", "Max demand (kg)"),
    "a title": put("Market", "A7", "Max stock"),
    "a period in a header": put("Market", "B8", "Feb"),
    "a column added to a block": put("Market", "C8", "Feb"),
    "a row added to a block": put("Market", "A10", "Resin"),
    "a figure's sheet": put("Price", "B3", 21),
    "hours across": put("Periods", "D2", 301),
    "a period added across": put("Periods", "E1", "Apr"),
}
HARMLESS_ACROSS = {
    "a total across": put("Market", "E3", 22),
    "a total down": put("Market", "B5", 1),
}
HARMLESS = {
    "nothing": lambda workbook: None,
    "own column": put("Periods", "E2", "checked"),
    "own sheet": lambda workbook: workbook.create_sheet("Mine").append([1]),
    "empty formula below": put("Sizes", "B500", '=""'),
}


@pytest.fixture(scope="module")
def verdicts(tmp_path_factory):
    """By change, what the formulas of solve and of scenarios say."""
    folder = tmp_path_factory.mktemp("freshness")
    solved = with_formula(with_formula(planners_workbook()), "scenarios")
    files = {"as written": solved, "1904": with_formula(planners_workbook(from_1904=True))}
    for name, change in (CHANGES | HARMLESS | {"scenario": put("Scenarios", "A2", "New")}).items():
        workbook = opened(solved)
        change(workbook)
        files[name] = saved(workbook)
    across = with_formula(saved(workbook_of(grids_of(ACROSS))))
    for name, change in (CHANGES_ACROSS | HARMLESS_ACROSS).items():
        change(workbook := opened(across))
        files[name] = saved(workbook)
    workbook = opened(solved)
    CHANGES["number"](workbook)
    workbook.copy_worksheet(workbook["Summary of solve"]).title = "Summary of earlier"
    files["solved again"] = with_formula(saved(workbook))
    for name, data in files.items():
        (folder / f"{name}.xlsx").write_bytes(data)
    paths = converted([folder / f"{name}.xlsx" for name in files], folder / "out")
    twice = converted([shutil.copy(paths[0], folder / "saved twice.xlsx")], folder / "out")
    return {
        name: [
            s["A1"].value for s in opened(path.read_bytes(), data_only=True) if "Summ" in s.title
        ]
        for name, path in zip([*files, "saved twice"], paths + twice, strict=True)
    }


@pytest.mark.parametrize("change", CHANGES)
def test_a_change_is_noticed(verdicts, change):
    assert verdicts[change] == [OUTDATED, OUTDATED]


@pytest.mark.parametrize(
    "change", [*HARMLESS, *HARMLESS_ACROSS, "as written", "1904", "saved twice"]
)
def test_there_is_no_false_alarm(verdicts, change):
    assert set(verdicts[change]) == {CURRENT}


@pytest.mark.parametrize("change", CHANGES_ACROSS)
def test_a_change_to_a_table_laid_out_across_is_noticed(verdicts, change):
    assert verdicts[change] == [OUTDATED]


@pytest.mark.parametrize("subtotal", [1, ErrorValue("#REF!")])
def test_the_copy_of_a_table_with_many_subtotals_fits_on_a_sheet(subtotal):
    periods = [f"P{number}" for number in range(1700)]
    market = [["Period", "Product", "Price", "Min demand", "Max demand"]]
    for period in periods:
        market += [[period, name, 10 / 3, 1 / 3, 100 / 3] for name in ("Glue", "Resin")]
        market.append([f"{period} Total", None, *[subtotal] * 3])
    hours = [["Period", "Hours"], *([period, 100] for period in periods)]
    _, [hidden] = freshness(read(plant() | {"Periods": hours, "Market": market}), "solve")
    assert max(row for row, _ in hidden.cells) <= LAST_ROW
    assert max(column for _, column in hidden.cells) == 3 < LAST_COLUMN


def test_a_changed_scenario_does_not_outdate_the_solve(verdicts):
    assert verdicts["scenario"] == [CURRENT, OUTDATED]


def test_a_new_solve_leaves_other_results_and_copies_out_of_date(verdicts):
    assert verdicts["solved again"] == [CURRENT, OUTDATED, OUTDATED]
