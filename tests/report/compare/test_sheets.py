"""The sheets of `solve`, `scenarios` and `study` in one workbook."""

import json

import openpyxl
import pytest

from tests.support.libreoffice import converted
from tests.support.sheets import edited
from tests.support.validator import validation_errors
from xlbatch.cli.main import main
from xlbatch.inputs.records import grids_of
from xlbatch.report.out_of_date import CURRENT, OUTDATED
from xlbatch.workbook.from_grids import book_from_grids

SCENARIOS = [
    ["Scenario", "Probability", "Sheet", "Column", "Multiply by"],
    ["=1+1", 0.5, "Market", "Price", 1.2],
    ["007", 0.5, "Market", "Max demand", 9],
]
SHEETS = ("Summary", "Scenario comparison", "Scenario plans", "Study")


@pytest.fixture
def book(tmp_path):
    path = tmp_path / "plant.xlsx"
    path.write_bytes(book_from_grids(grids_of(edited({"Scenarios": SCENARIOS})), path.name).data)
    assert [main([command, str(path)]) for command in ("solve", "scenarios", "study")] == [0] * 3
    return path


def values(path, sheet):
    return [v for row in openpyxl.load_workbook(path, data_only=True)[sheet].values for v in row]


def retyped(path, cells, new_path):
    workbook = openpyxl.load_workbook(path)
    for reference, value in cells.items():
        sheet, cell = reference.split("!")
        workbook[sheet][cell] = value
    workbook["Scenarios"]["A2"].data_type = "s"
    workbook.save(new_path)
    return new_path


def test_the_jobs_leave_each_others_sheets_alone(book):
    names, before = openpyxl.load_workbook(book).sheetnames, values(book, "Scenario comparison")
    assert set(SHEETS) <= set(names)
    assert main(["solve", str(book)]) == main(["study", str(book)]) == 0
    assert openpyxl.load_workbook(book).sheetnames == names
    assert values(book, "Scenario comparison") == before
    assert {"=1+1", "007"} <= set(before)
    assert not validation_errors(book)


def test_each_job_says_whether_its_own_sheets_are_current(book, tmp_path):
    scenario = retyped(book, {"Scenarios!E2": 1.3}, tmp_path / "scenario.xlsx")
    price = retyped(book, {"Market!C2": 15}, tmp_path / "price.xlsx")
    assert main(["solve", str(price)]) == 0
    states = [
        [next(v for v in values(path, sheet) if v in (CURRENT, OUTDATED)) for sheet in SHEETS]
        for path in converted([book, scenario, price], tmp_path / "recalculated")
    ]
    assert states == [
        [CURRENT] * 4,
        [CURRENT, OUTDATED, OUTDATED, CURRENT],
        [CURRENT, OUTDATED, OUTDATED, OUTDATED],
    ]


def test_a_run_with_fewer_scenarios_and_no_plan_leaves_nothing_stale(book):
    cleared = dict.fromkeys(["Scenarios!B2", *(f"Scenarios!{column}3" for column in "ABCDE")])
    retyped(book, cleared | {"Periods!B2": 0.01}, book)
    assert main(["scenarios", str(book)]) == 3
    for sheet in SHEETS[1:3]:
        assert "007" not in values(book, sheet)
        assert not openpyxl.load_workbook(book)[sheet]._charts


@pytest.mark.parametrize("command", ["scenarios", "study"])
def test_invalid_input_gives_the_same_tables_empty(command, tmp_path, capsys):
    records = []
    for hours, status in ((400, 0), ("many", 2)):
        path, changes = tmp_path / f"{hours}.xlsx", {"Scenarios": SCENARIOS, "Periods!B2": hours}
        path.write_bytes(book_from_grids(grids_of(edited(changes)), path.name).data)
        assert main([command, str(path), "--json"]) == status
        records.append(json.loads(capsys.readouterr().out))
    valid, invalid = records
    tables = valid.keys() - {"status", "errors", "output", "notes"}
    assert [key for key in tables if invalid[key]] == []
    assert invalid["errors"][0]["cell"] == "B2"
