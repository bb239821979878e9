"""`xlbatch new`, and the workbooks and reference tables that follow from the declarations."""

import json
import runpy
from io import BytesIO
from pathlib import Path
from zipfile import ZipFile

import numpy as np
import openpyxl
import pytest

from tests.support.cases import ROOT, load_case
from tests.support.planner_files import saved
from tests.support.sheets import assert_same, plant, read
from tests.support.validator import validation_errors
from xlbatch.cli.main import main
from xlbatch.control import Control
from xlbatch.inputs.column_help import tip
from xlbatch.inputs.schema.columns import INPUT_SHEETS, SETTING_LIST
from xlbatch.jobs.check import all_warnings, book_inputs
from xlbatch.jobs.new import example_bytes, example_names
from xlbatch.plant.economics import cash_flows
from xlbatch.solving import solve_problem
from xlbatch.workbook.book import book_from_bytes, open_book

SHEETS = [sheet.name for sheet in INPUT_SHEETS]


def started(folder, example="template"):
    path = folder / "plant.xlsx"
    assert main(["new", str(path), "--example", example]) == 0
    return path


def solved(path, capsys):
    capsys.readouterr()
    assert main(["solve", str(path), "--json"]) == 0
    return json.loads(capsys.readouterr().out)


def parts(data):
    with ZipFile(BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.parametrize("example", ["template", *example_names()])
def test_each_starts_without_a_warning_and_earns_a_profit(example, tmp_path, capsys):
    path = started(tmp_path, example)
    assert all_warnings(book_inputs(open_book(path))) == ()
    result = solved(path, capsys)
    assert result["status"] == "optimal"
    assert result["profit"] > 0


def test_the_oleoresin_example_is_the_papers(tmp_path, capsys):
    path = started(tmp_path, "oleoresins")
    ours, theirs = book_inputs(open_book(path)).problem, load_case("oleoresins").problem
    for part in ("recipes", "market", "supply"):
        assert_same(getattr(ours, part), getattr(theirs, part))
    assert [stage.sizes for stage in ours.stages] == [stage.sizes for stage in theirs.stages]
    assert solved(path, capsys)["profit"] == pytest.approx(3_270_299.45, abs=0.006)


def test_the_dairy_is_laid_out_across_and_its_plan_is_the_tutorials(tmp_path):
    inputs = book_inputs(open_book(started(tmp_path, "weekly-dairy")))
    assert inputs.tables["Market"].blocks and inputs.problem.settings.stop_early
    solution = solve_problem(inputs.problem, "auto", Control()).solution
    plan, overtime = solution.plan, cash_flows(inputs.problem, solution).overtime / 90
    assert plan.production[1].round().tolist() == [24e3, 50e3, 0, 30e3, 74e3, 0, 48e3, 0]
    assert plan.production[3].round().tolist() == [6000, 0] * 4
    assert plan.discarded.sum(axis=1).round().tolist() == [0, 0, 0, 3000]
    assert plan.material_discarded.sum(axis=1).round().tolist() == [0, 900]
    assert plan.backlog[2].round().tolist() == [0, 3461, 0, 0, 9760, 0, 8000, 0]
    assert overtime.round(1).tolist() == [9.4, 0, 0, 1.4, 10.7, 0, 0, 0]
    inputs.problem.products.shelf_life[3] = 2
    assert round(solve_problem(inputs.problem, "auto", Control()).profit, 2) == 449_635.38


@pytest.mark.parametrize("example", [None, *example_names()])
def test_the_wide_layout_holds_the_same_plant(example):
    long, wide = (
        book_inputs(book_from_bytes(example_bytes(example, layout), "plant.xlsx"))
        for layout in ("long", "wide")
    )
    assert_same(wide.problem, long.problem)
    assert wide.warnings == wide.unread == ()
    assert wide.tables["Market"].blocks


def test_the_template_passes_the_validator(tmp_path):
    assert validation_errors(started(tmp_path)) == set()


def test_every_column_has_its_help_and_every_name_its_drop_down(tmp_path):
    workbook = openpyxl.load_workbook(started(tmp_path))
    for declared in INPUT_SHEETS[1:]:
        sheet = workbook[declared.name]
        for header, column in zip(sheet[1], declared.columns, strict=True):
            below = header.offset(row=500).coordinate
            [rule] = [rule for rule in sheet.data_validations.dataValidation if below in rule]
            assert (header.value, rule.prompt) == (column.name, tip(column))
            assert (rule.type == "list") == bool(column.listed_on or column.choices)


def test_every_tip_fits_excels_limit():
    columns = [*SETTING_LIST, *(column for sheet in INPUT_SHEETS for column in sheet.columns)]
    assert [column.name for column in columns if len(tip(column)) > 255] == []


def test_a_planners_workbook_gains_the_sheets_and_keeps_its_own(tmp_path, capsys):
    path = Path(saved({"Budget": [["Rent", 1200]]}, tmp_path / "plant.xlsx"))
    before = parts(path.read_bytes())["xl/worksheets/sheet1.xml"]
    errors_of_its_own = validation_errors(path)
    started(tmp_path)
    assert parts(path.read_bytes())["xl/worksheets/sheet1.xml"] == before
    assert openpyxl.load_workbook(path).sheetnames == ["Budget", "Guide", *SHEETS]
    assert validation_errors(path) == errors_of_its_own
    assert solved(path, capsys)["status"] == "optimal"


def test_sample_rows_never_join_a_planners_plant(tmp_path):
    own = {name: rows for name, rows in plant().items() if name not in ("Settings", "Ingredients")}
    path = saved(own, tmp_path / "plant.xlsx")
    assert main(["new", path]) == 0
    book = open_book(path)
    assert set(SHEETS) < set(book.sheet_names)
    assert_same(book_inputs(book).problem, read(own).problem)
    assert not np.any(book_inputs(book).problem.recipes.usage)


def test_an_own_sheet_with_one_of_our_names_is_left_alone(tmp_path, capsys):
    path = saved({"market": [["Our view of next year"]]}, tmp_path / "plant.xlsx")
    assert main(["new", path]) == 0
    assert "Your sheet market is untouched" in capsys.readouterr().out
    workbook = openpyxl.load_workbook(path)
    assert list(workbook["market"].values) == [("Our view of next year",)]
    workbook["market"].title = "Outlook"
    workbook.save(path)
    assert main(["new", path]) == 0
    assert solved(path, capsys)["status"] == "optimal"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["plant.xlsx"], "already has all the input sheets"),
        (["own.xlsx", "--example", "oleoresins"], "would not fit"),
        (["notes.xlsx"], "notes.xlsx"),
        (["other.csv"], "Try other.xlsx"),
        (["other.xlsx", "--example", "oleoresin"], 'Did you mean "oleoresins"?'),
        (["."], "is a folder"),
    ],
)
def test_a_refusal_changes_nothing(arguments, words, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    started(tmp_path)
    saved(plant(), "own.xlsx")
    Path("notes.xlsx").write_text("Not a workbook")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert main(["new", *arguments]) == 2
    assert words in capsys.readouterr().err
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_the_help_names_every_example(capsys):
    with pytest.raises(SystemExit):
        main(["new", "--help"])
    words = "".join(capsys.readouterr().out.split())
    assert [name for name in example_names() if name not in words] == []


def test_stored_workbooks_and_the_manual_are_in_step():
    """If not, run: python workbooks/rebuild.py"""
    rebuild = runpy.run_path(str(ROOT / "workbooks" / "rebuild.py"))
    assert rebuild["MANUAL"].read_text(encoding="utf-8") == rebuild["manual"]()
    built = rebuild["workbooks"]()
    assert set(built) == set(rebuild["FOLDER"].glob("*.xlsx"))
    for path, data in built.items():
        assert contents(path) == contents(BytesIO(data)), path.name


def contents(file):
    """What a planner sees. The bytes depend on the version of the library that wrote them."""
    return {
        sheet.title: (
            [[(cell.value, cell.number_format) for cell in row] for row in sheet.rows],
            [(str(r.sqref), r.prompt, r.formula1) for r in sheet.data_validations.dataValidation],
        )
        for sheet in openpyxl.load_workbook(file)
    }
