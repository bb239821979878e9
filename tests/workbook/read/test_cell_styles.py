"""Meaning that a cell holds only in its number format or its font."""

import io
from datetime import datetime, timedelta

import openpyxl
import pytest
import xlsxwriter
from openpyxl.styles import Font

from tests.workbook.sample import cells_of, patched, scripted, with_rows
from xlbatch.workbook.book import book_from_bytes
from xlbatch.workbook.from_grids import book_from_grids

STRUCK, RAISED, LOWERED = {"font_strikeout": True}, {"font_script": 1}, {"font_script": 2}


def grid_of(data):
    return book_from_bytes(data, "plant.xlsx").grids[0]


def formatted(value, code):
    def write(book):
        book.add_worksheet("Periods").write(0, 0, value, book.add_format({"num_format": code}))

    return grid_of(scripted(write))


@pytest.mark.parametrize(
    "code",
    [
        '0.0 "t"',
        '0"%"',
        r"0\%",
        "[$€-407]#,##0",
        "$0.00",
        "0.0 t",
        r"0\ \k\g",
        'General" days"',
        "0%",
        "#,##0,",
        "0.0,,;0",
    ],
)
def test_a_format_that_shows_text_is_passed_on(code):
    grid = formatted(2.5, code)
    assert (grid.cells, grid.formats) == ({(0, 0): 2.5}, {(0, 0): code})
    assert book_from_grids([grid], "copy.xlsx").grids == [grid]


@pytest.mark.parametrize(
    "code",
    ["General", "#,##0.0", "0.00E+00", "[Red]0;[Blue]-0", '_-* 0_€;\\-0;"-"??', "[$-407]0", 44],
)
def test_a_format_with_no_text_is_not(code):
    assert formatted(2.5, code).formats == {}


@pytest.mark.parametrize(
    "code",
    [
        'd"d" hh:mm',
        r"D\d\ HH:MM",
        "d:hh:mm:ss",
        "dd hh:mm",
        'd "days" h "hours" m "minutes"',
        'd "days"',
        '[>=1]d"d" h"h";h:mm',
        '[<1]h:mm;d"d" h:mm',
        '[h]"h" mm"m"',
        "[s]",
        46,
    ],
)
def test_every_duration_format_gives_a_duration(code):
    assert formatted(1.25, code).cells == {(0, 0): timedelta(hours=30)}


@pytest.mark.parametrize("code", ["dd hh:mm", "d", "ddd hh:mm", "d/m h:mm", 'd"日"'])
def test_a_date_shown_without_its_year_is_still_a_date(code):
    moment = datetime(2026, 3, 1, 6)
    assert formatted(moment, code).cells == {(0, 0): moment}


@pytest.mark.parametrize("inline", [False, True])
@pytest.mark.parametrize(
    ("runs", "read", "struck"),
    [
        ([(STRUCK, "720"), ({}, " 600")], " 600", False),
        ([({}, "600"), (STRUCK, "720")], "600", False),
        ([(STRUCK, "7"), ({}, " "), (STRUCK | {"bold": True}, "20")], "7 20", True),
        ([({}, "600"), (RAISED, "1)")], "600¹⁾", False),
        ([(RAISED, "2"), ({}, "600")], "²600", False),
        ([({}, "24"), (RAISED, "d")], "24ᵈ", False),
        ([({}, "600"), (LOWERED, "2")], "600₂", False),
        ([({}, "m"), (RAISED, "3")], "m³", False),
        ([({}, "1"), (RAISED, "st")], "1st", False),
        ([({}, "CO"), (LOWERED, "2")], "CO2", False),
    ],
)
def test_struck_and_raised_characters_are_never_digits(runs, read, struck, inline):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"constant_memory": inline}) as book:
        pieces = [piece for font, text in runs for piece in (book.add_format(font), text)]
        book.add_worksheet("Periods").write_rich_string(0, 0, *pieces)
    grid, whole = grid_of(output.getvalue()), "".join(text for _, text in runs)
    assert (grid.cells, grid.struck) == ({(0, 0): read}, {(0, 0)} if struck else set())
    assert type(grid.cells[0, 0]) is str
    assert grid.full_text == ({} if whole == read else {(0, 0): whole})


def test_a_run_without_a_font_has_its_cells_font():
    """Excel stores a cell this way when its first characters are the struck ones."""
    data = scripted(lambda b: b.add_worksheet("Periods").write(0, 0, 1, b.add_format(STRUCK)))
    runs = '<r><t>720</t></r><r><rPr><strike val="0"/></rPr><t>600</t></r>'
    grid = grid_of(with_rows(f'<row><c s="1" t="inlineStr"><is>{runs}</is></c></row>', data))
    assert (grid.cells, grid.struck) == ({(0, 0): "600"}, set())


def test_cells_that_are_wholly_struck_through_keep_their_values():
    workbook, output = openpyxl.Workbook(), io.BytesIO()
    workbook.active.title = "Periods"
    workbook.active.append(["P1", 500, "=2*3", "", 7])
    for cell in workbook.active[1][:4]:
        cell.font = Font(strike=True)
    workbook.save(output)
    grid = grid_of(output.getvalue())
    assert list(grid.cells.values()) == ["P1", 500, 6, 7]
    assert grid.struck == {(0, 0), (0, 1), (0, 2)}


def test_a_format_that_takes_generals_number_is_not_applied_unasked():
    date_first = '<numFmts count="1"><numFmt numFmtId="0" formatCode="dd/mm/yyyy"/></numFmts><fonts'
    data = patched(with_rows("<row><c><v>3</v></c></row>"), "xl/styles.xml", "<fonts", date_first)
    assert cells_of(data) == {(0, 0): 3}
