"""Nothing past one of Excel's limits is written, and the rest of the sheets is kept."""

import copy
import math
import re
from dataclasses import replace

import pytest

from tests.support.validator import validation_errors
from tests.workbook.sample import opened, parts, patched, plain, results
from xlbatch.cells import Area
from xlbatch.sheets import excel_limits
from xlbatch.sheets.excel_limits import within_limits
from xlbatch.sheets.layout import Cell, Chart, Formula, Link, Sheet, Style, Validation
from xlbatch.workbook.book import book_from_bytes

ROWS, COLUMNS = 1_048_576, 16_384
HERE = Area(0, 0, 0, 0)


def fitted(**content):
    sheet = Sheet("Plan", **content)
    before = copy.copy(sheet.cells)
    (result,), notes = within_limits([sheet])
    assert sheet.cells == before
    return result, notes


def chart(series, title="Sales"):
    return Chart("line", title, Area(0, 0, 2, series), Area(5, 0, 20, 7), "Period", "kg")


def test_sheets_that_fit_are_left_as_they_are():
    assert within_limits(results()) == (results(), [])


@pytest.mark.parametrize(
    ("at_the_limit", "past_it", "written"),
    [
        ("x" * 32_767, "x" * 32_768, "x" * 32_766 + "…"),
        ("😀" * 16_383, "😀" * 16_384, "😀" * 16_383 + "…"),
        (9.99e307, 1.5e308, "1.5e+308"),
        (-9.99e307, -math.inf, "-inf"),
        (3e-308, 1e-310, 0),
        (Formula("=10" + "+1" * 4094, 7), Formula("=10" + "+1" * 4095, 7), 7),
        (*(Formula("=" + "ABS(" * n + "7" + ")" * n, 7) for n in (64, 65)), 7),
        (*(Formula('=SUM(",",' + "0," * (n - 2) + "7)", 7) for n in (255, 256)), 7),
        (*(Formula(f'=LEN("{"x" * n}")', 7) for n in (255, 256)), 7),
        (Formula("=LOG10('ZZZZ1'!$XFD$1)+1E5", 7), Formula("=SUM($A$1:$XFE$1)", 7), 7),
        (Formula("=A1048576", 7), Formula("=A1048577", 7), 7),
        (Link("far", cell="XFD1"), Link("far", cell="AAAA1"), "far"),
        (Link("file", file=" " * 693), Link("file", file=" " * 694), "file"),
    ],
    ids=lambda value: type(value).__name__,
)
def test_each_limit_on_a_cell(at_the_limit, past_it, written):
    assert fitted(cells={(0, 0): Cell(at_the_limit)}) == (
        Sheet("Plan", {(0, 0): Cell(at_the_limit)}),
        [],
    )
    sheet, (note,) = fitted(cells={(0, 0): Cell(past_it)})
    assert sheet.cells == {(0, 0): Cell(written)} and note.startswith("On sheet Plan, ")


def test_a_sheet_says_where_it_is_cut():
    places = [(0, 0), (1, COLUMNS - 1), (2, COLUMNS), (ROWS - 1, 1), (ROWS, 1)]
    sheet, notes = fitted(cells=dict.fromkeys(places, Cell(1.0)))
    cut = {place for place, cell in sheet.cells.items() if cell.value != 1}
    assert cut == {(2, COLUMNS - 1), (ROWS - 1, 0)} and len(sheet.cells) == 5
    assert "XFD" in notes[0] and "1,048,576" in notes[1]


def test_hidden_workings_that_do_not_fit_never_vouch_for_the_results():
    hidden = Sheet("Copy", {(0, 0): Cell(1.0), (0, COLUMNS): Cell(1.0)}, hidden=True)
    cells = {(0, 0): Cell(Formula("=IF('Copy'!A1,\"current\")", "current")), (1, 0): Cell(5.0)}
    (summary, emptied), (note,) = within_limits([Sheet("Summary", cells), hidden])
    assert (summary.cells, emptied.cells) == ({(0, 0): Cell(None), (1, 0): Cell(5.0)}, {})
    assert "out of date" in note


def test_links_validations_page_breaks_and_charts_are_counted(monkeypatch):
    monkeypatch.setattr(excel_limits, "MOST_LINKS", 3)
    monkeypatch.setattr(excel_limits, "MOST_VALIDATIONS", 2)
    sheet, notes = fitted(
        cells={(row, 0): Cell(Link("go")) for row in range(4)},
        validations=[Validation(HERE, "title", "tip")] * 3,
        page_breaks=list(range(1, 2000)),
        charts=[chart(255), chart(256)],
    )
    assert [cell.value for cell in sheet.cells.values()] == [Link("go")] * 3 + ["go"]
    assert (len(sheet.validations), len(sheet.page_breaks), len(notes)) == (2, 1023, 3)
    assert sheet.charts == [chart(255)]


@pytest.mark.parametrize(
    ("style", "kept"),
    [
        (lambda n: Style(color=f"#{n:06X}"), 400),
        (lambda n: Style(fill=f"#{n:06X}"), 200),
        (lambda n: Style(number_format=f'0" {n}"'), 150),
        (lambda n: Style(number_format="0" * 256), 0),
    ],
)
def test_cells_with_one_style_too_many_keep_their_values(style, kept):
    sheet, (note,) = fitted(cells={(n, 0): Cell(float(n), style(n)) for n in range(500)})
    assert [cell.value for cell in sheet.cells.values()] == list(range(500))
    assert sum(cell.style != Style() for cell in sheet.cells.values()) == kept
    assert "no formatting" in note


def test_a_workbook_that_is_full_of_styles_still_gets_its_results():
    style = '<xf numFmtId="0" fontId="0" fillId="0" borderId="0"/>'
    data = patched(plain(), "xl/styles.xml", "</cellXfs>", style * 65_400 + "</cellXfs>")
    book = book_from_bytes(data, "plant.xlsx")
    after = parts(book.with_results(results()))
    assert after["xl/styles.xml"].count(b"<xf ") == parts(data)["xl/styles.xml"].count(b"<xf ")
    assert b"Profit" in after["xl/worksheets/sheet2.xml"] and "no formatting" in book.notes[0]


def test_a_file_with_everything_past_the_limits_is_valid(tmp_path):
    far = Area(ROWS - 2, COLUMNS - 2, ROWS + 5, COLUMNS + 5)
    odd = ["A/B: the plan [2026]?", "'quoted'", "History", "", "x" * 300, "x" * 301]
    sheet = Sheet(
        "Plan",
        {(0, 0): Cell(Formula("='History'!A1", 0)), (1, COLUMNS): Cell(1.0), (ROWS, 3): Cell(1.0)},
        widths={0: 300, COLUMNS: 10},
        heights={0: 500, ROWS: 20},
        merged=[far],
        charts=[chart(2, title="t" * 300), replace(chart(2), place=far)],
        validations=[Validation(far, "t" * 40, "t" * 300, choices=("c" * 200, "d" * 200))],
        column_styles={COLUMNS: Style(bold=True)},
        frozen=(ROWS, 0),
        page_breaks=[ROWS],
    )
    data = book_from_bytes(plain(), "plant.xlsx").with_results([sheet, *map(Sheet, odd)])
    (tmp_path / "limits.xlsx").write_bytes(data)
    assert not validation_errors(tmp_path / "limits.xlsx")

    workbook = opened(data)
    assert all(re.fullmatch(r"[^\[\]:*?/\\']{1,31}", name) for name in workbook.sheetnames)
    assert max(map(len, workbook.defined_names)) <= 255 and len(workbook.sheetnames) == 8
    written = workbook["Plan"]
    assert written["A1"].value == "='History (xlbatch)'!A1"
    assert (written.max_row, written.max_column) == (ROWS, COLUMNS)
    assert written.row_dimensions[1].height == 409 and written.column_dimensions["A"].width < 256
    (validation,) = written.data_validations.dataValidation
    assert (len(validation.promptTitle), len(validation.prompt)) == (32, 255)
