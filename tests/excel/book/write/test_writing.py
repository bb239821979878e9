"""Our sheets in an open workbook: text stays text, and a planner's work is kept."""

from itertools import product

import pytest
from openpyxl.comments import Comment
from openpyxl.formatting.rule import DataBarRule
from openpyxl.worksheet.datavalidation import DataValidation

from tests.support.excel import looking
from tests.support.excel.looking import sheet_names
from tests.support.excel.results import MINE, assert_written, results, solved_and_then, write
from xlbatch.errors import XlbatchError
from xlbatch.excel.system import connection
from xlbatch.sheets.layout import Cell, Sheet, Style
from xlbatch.workbook.write.render import render

pytestmark = pytest.mark.usefixtures("way")


def test_text_stays_text_and_a_second_write_adds_nothing(opened):
    book = opened(MINE)
    assert write(results()) == write(results(10.0)) == []
    assert sheet_names(book) == ["Mine", "Summary", "Plan"]
    assert_written(book, 10.0)


def test_a_shorter_result_leaves_nothing_of_a_longer_one(opened):
    book = opened(MINE)
    write(results())
    write([Sheet("Summary", {(0, 0): Cell("No plan")})])
    assert looking.values(book, "Summary") == ["No plan"]
    assert book.Sheets("Summary").ChartObjects().Count == 0


def test_a_planners_own_summary_is_not_ours(opened):
    book = opened(render([Sheet("Summary", {(0, 0): Cell("Mine")})]))
    write(results())
    write(results(10.0))
    assert sheet_names(book) == ["Summary", "Summary (xlbatch)", "Plan"]
    assert looking.values(book, "Summary") == ["Mine"]
    assert_written(book, 10.0, "Summary (xlbatch)")


def test_a_renamed_sheet_is_still_ours(opened):
    book = opened(MINE)
    write(results())
    book.Sheets("Summary").Name = "Board's page"
    assert write(results(10.0)) == []
    assert sheet_names(book) == ["Mine", "Board's page", "Plan"]
    assert_written(book, 10.0, "Board's page")


def test_what_a_planner_typed_is_kept_in_a_copy(opened):
    book = opened(MINE)
    write(results())
    book.Sheets("Plan").Range("F2").Value = "Ask Sales"
    (note,) = write(results(10.0))
    assert "kept as Plan (kept)" in note
    assert {"Ask Sales", 1234.5} <= set(looking.values(book, "Plan (kept)"))
    assert_written(book, 10.0)
    assert write(results()) == []


@pytest.mark.parametrize(
    ("change", "copies"),
    [
        (lambda sheet: None, []),  # a script that saves the file renames our chart
        (lambda sheet: setattr(sheet["B2"], "comment", Comment("Why?", "")), ["Plan (kept)"]),
        (
            lambda sheet: sheet.conditional_formatting.add(
                "B2:B5", DataBarRule(start_type="min", end_type="max", color="638EC6")
            ),
            ["Plan (kept)"],
        ),
        (
            lambda sheet: sheet.add_data_validation(
                DataValidation("list", formula1='"Yes,No"', sqref="D2")
            ),
            ["Plan (kept)"],
        ),
    ],
    ids=["nothing", "note", "conditional format", "validation"],
)
def test_work_that_is_not_in_cells_is_kept_too(opened, change, copies):
    book = opened(solved_and_then(change))
    write(results(10.0))
    assert sheet_names(book) == ["Mine", "Summary", "Plan", *copies]


def test_a_filter_does_not_misplace_rows(opened):
    def filtered(sheet):
        sheet.auto_filter.ref = "A1:C8"
        sheet.auto_filter.add_filter_column(0, ["007"])
        sheet.row_dimensions.group(3, 8, outline_level=0, hidden=True)

    book = opened(solved_and_then(filtered))
    assert book.Sheets("Plan").FilterMode
    write(results(10.0))
    assert_written(book, 10.0)


def test_grouped_sheets_add_no_stray_ones(opened):
    book = opened(MINE)
    book.SelectedSheets = 2
    write(results())
    assert sheet_names(book) == ["Mine", "Summary", "Plan"]


def test_a_protected_sheet_is_refused_before_anything_changes(opened):
    book = opened(MINE)
    write(results())
    book.Sheets("Plan").Protect()
    with pytest.raises(XlbatchError, match="Sheet Plan is protected"):
        write(results(10.0))
    assert_written(book, 1234.5)


@pytest.mark.parametrize("way", ["slow"], indirect=True)  # copied sheets need no signs
@pytest.mark.parametrize(("separator", "signs"), [(";", ".,"), (";", "\xa0,"), ("|", "’.")])
def test_regional_settings_change_nothing(excel, opened, saved, way, separator, signs):
    excel.Application.ListSeparator, excel.Application.NumberSigns = separator, signs
    book = opened(MINE)
    write(results())
    assert book.Sheets("Plan").Range("B2").Text == "1,234.5 kg, net"
    plan = looking.loaded(saved(book))["Plan"]
    assert [cell.font.i for cell in plan["A"][1:5]] == [True, False, True, False]


@pytest.mark.parametrize(
    ("way", "member", "disguised"),
    [
        *product(
            ["slow"], ["Move", "Copy", "Clear", "Value", "Bold", "ChartType", "Text"], [False, True]
        ),
        *product(["quick"], ["SaveCopyAs", "Open", "Copy", "Close", "Formula"], [True]),
    ],
    indirect=["way"],
)
def test_a_write_that_excel_interrupts_is_taken_up_again(
    excel, opened, monkeypatch, way, member, disguised
):
    """The refusals outlast xlwings' own retries, so each step is started afresh."""
    book = opened(MINE)
    if kept := ["Plan (kept)"] * (way == "slow" and member in ("Copy", "Clear")):
        write(results())
        book.Sheets("Plan").Range("F2").Value = "Ask Sales"
    monkeypatch.setattr(connection, "_ATTEMPTS_PER_CALL", 2)
    pauses = []
    monkeypatch.setattr(connection, "sleep", lambda _: (pauses.append(1), excel.Answer()))
    excel.BusyFrom, excel.Disguised = member, disguised
    write(results(10.0))

    assert pauses
    assert sorted(sheet_names(book)) == sorted(["Mine", "Summary", "Plan", *kept])
    assert_written(book, 10.0)
    assert excel.Application.Workbooks.Count == 1
    assert looking.settings(excel) == looking.USUAL_SETTINGS


def test_the_number_of_calls_does_not_grow_with_the_rows(excel, opened):
    def calls(height):
        opened(MINE, f"{height}.xlsx")
        style = Style(border="box", number_format="0.0")
        cells = {(r, c): Cell(float(r * c), style) for r in range(height) for c in range(5)}
        before = excel.Calls
        write([Sheet("Plan", cells)])
        return excel.Calls - before

    assert calls(1000) < 1.1 * calls(10)
