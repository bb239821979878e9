"""An open workbook gives the grids that its file gives."""

import io
import re
from datetime import datetime, time, timedelta

import pytest
import xlsxwriter

from tests.support.cases import case_path
from xlbatch.cells import Area, ErrorValue
from xlbatch.errors import InputError
from xlbatch.excel.book.read.cells import read_grids
from xlbatch.excel.book.read.inputs import read_input_sheets
from xlbatch.excel.book.regional import english_format, shown_by_local_format
from xlbatch.excel.run.live import open_workbook
from xlbatch.excel.system.connection import find_book, native_sheets
from xlbatch.sheets.edit_detection import as_stored
from xlbatch.workbook.book import book_from_bytes


def scripted(write, **options):
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True} | options) as workbook:
        write(workbook, workbook.add_worksheet("Market"))
    return output.getvalue()


def live_grids():
    with open_workbook(None) as workbook:
        found = read_input_sheets(workbook.book, workbook.settings, workbook.quick)
    assert found.from_copy == workbook.quick
    return found.grids


def test_the_oleoresin_workbook_reads_as_its_file_does(opened, way):
    data = case_path("oleoresins").read_bytes()
    opened(data)
    expected = book_from_bytes(data, "plant.xlsx").grids
    for grid in expected if way == "quick" else ():  # LibreOffice saves only 15 digits
        grid.cells |= {at: as_stored(v) for at, v in grid.cells.items() if isinstance(v, float)}
    assert live_grids() == expected


@pytest.mark.parametrize("from_1904", [False, True])
def test_every_kind_of_cell_arrives_as_what_it_is(opened, way, from_1904):
    def write(workbook, sheet):
        def shown(code):
            return workbook.add_format({"num_format": code})

        sheet.write_datetime("B3", datetime(2026, 3, 1), shown("mmm yyyy"))
        sheet.write("B4", 1.25, shown("[h]:mm"))
        sheet.write("B5", 0.25, shown("h:mm"))
        sheet.write("B6", 0.123456789, shown("$#,##0.00"))
        sheet.write_string("C3", "007")
        sheet.write("C4", True)
        sheet.write_formula("C5", "=NA()", None, "#N/A")
        sheet.write_formula("C6", '=""', None, "")
        sheet.merge_range("D3:D5", "P01")
        sheet.set_row(3, options={"hidden": True})
        workbook.add_worksheet("My notes").write("A1", "not read")

    opened(scripted(write, date_1904=from_1904))
    (grid,) = live_grids()
    assert grid.cells == {
        (2, 1): datetime(2026, 3, 1),
        (3, 1): timedelta(hours=30),
        (4, 1): time(6),
        (5, 1): 0.123456789,
        (2, 2): "007",
        (3, 2): True,
        (4, 2): ErrorValue("#N/A"),
        (2, 3): "P01",
    }
    assert grid.merged == [Area(2, 3, 4, 3)]


def test_a_sheet_formatted_to_the_last_row_costs_few_calls(excel, opened, monkeypatch):
    monkeypatch.setattr("xlbatch.excel.book.read.cells._CELLS_PER_READ", 1000)

    def write(workbook, sheet):
        sheet.set_column("A:B", 12, workbook.add_format({"bg_color": "#FFFF00"}))
        sheet.write_row("A1", ["Period", "Price"])
        sheet.write("B500000", "stray")

    book = opened(scripted(write))
    assert book.Sheets(1).UsedRange.Rows.Count == 1_048_576
    before = excel.Calls
    (grid,) = read_grids(find_book(None))
    assert grid.cells == {(0, 0): "Period", (0, 1): "Price", (499_999, 1): "stray"}
    assert excel.Calls - before < 300


def test_a_newer_format_is_refused(opened, way):
    opened(scripted(lambda workbook, _: workbook.define_name("xlbatch_format", "=2")))
    with pytest.raises(InputError, match="newer xlbatch"):
        live_grids()


def with_labels(workbook, sheet):
    struck, raised = (workbook.add_format(f) for f in ({"font_strikeout": 1}, {"font_script": 1}))
    codes = ['0.0 "t"', '0"%"', "0.0%", "#,##0,", "[$€-407]#,##0.00", 'General "kg"', "#,##0.00"]
    for column, code in enumerate(codes):
        sheet.write(0, column, 1500.0, workbook.add_format({"num_format": code}))
    sheet.write_row("A2", ["Old", 5.0], struck)
    sheet.write_row("A3", ["New", 6.0])
    sheet.write_rich_string("C3", struck, "600", " 550")
    sheet.write_rich_string("D3", "600", raised, "1")


@pytest.mark.parametrize(("signs", "general"), [(",.", "General"), (".,", "Standard")])
def test_units_in_formats_and_struck_text_read_as_in_a_file(excel, opened, way, signs, general):
    excel.Application.NumberSigns, excel.Application.NameOfGeneral = signs, general
    opened(data := scripted(with_labels))
    (grid,), (expected,) = live_grids(), book_from_bytes(data, "plant.xlsx").grids
    assert grid.struck == expected.struck == {(1, 0), (1, 1)}
    assert (grid.cells[2, 2].strip(), grid.cells[2, 3]) == ("550", "600¹")
    assert (grid.cells, grid.full_text) == (expected.cells, expected.full_text)
    assert len(expected.formats) == 6
    assert {place: re.sub(r'[\\"]', "", code) for place, code in grid.formats.items()} == {
        place: code.replace('"', "") for place, code in expected.formats.items()
    }


def test_where_characters_cannot_be_reached_a_struck_figure_is_no_number(opened, monkeypatch):
    monkeypatch.setattr(native_sheets, "character_effects", lambda *_: None)  # as on macOS
    opened(scripted(with_labels))
    (grid,) = read_grids(find_book(None))
    assert grid.cells[2, 3] == "6001 (partly struck through or raised)"


def test_a_table_laid_out_across_costs_few_calls(excel, opened):
    def write(workbook, sheet):
        for row, code in enumerate(["mmm yy", '0 "t"', "0.00", '0 "t"']):
            sheet.write_row(row, 0, [46000] * 300, workbook.add_format({"num_format": code}))

    opened(scripted(write))
    before = excel.Calls
    (grid,) = read_grids(find_book(None))
    assert len(grid.formats) == 600
    assert excel.Calls - before < 150


@pytest.mark.parametrize(
    ("quirk", "value"), [("FileFormat", 50), ("HasPassword", True), ("Refused", ["SaveCopyAs"])]
)
def test_a_workbook_with_no_readable_copy_is_read_through_calls(excel, opened, quirk, value):
    book = opened(data := case_path("one-stage").read_bytes())
    setattr(excel if quirk == "Refused" else book, quirk, value)
    with open_workbook(None) as workbook:
        assert list(workbook.read().grids) == book_from_bytes(data, "plant.xlsx").grids
    assert not workbook.read_from_copy


@pytest.mark.parametrize(
    ("local", "signs", "general", "english"),
    [
        ('#.##0,00 "t, net"', ".,", "Standard", '#,##0.00 "t, net"'),
        ("#\xa0##0,0\xa0\\t", "\xa0,", "Standard", "#,##0.0,\\t"),
        ("# ##0,00 €", " ,", "Standard", "#,##0.00 €"),
        ('[Rot]Standard" kg"', ".,", "Standard", '[Rot]General" kg"'),
    ],
)
def test_a_local_format_is_put_into_english(local, signs, general, english):
    assert english_format(local, signs, general) == english


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ("General", None),
        ("Standard", None),
        ("Estándar", None),
        ("Основной", None),
        ("G/標準", None),
        ('#.##0,00 "Tage"', None),
        ("0,00E+00", None),
        ("[Rot]0", None),
        ("TT.MM.JJJJ", "date"),
        ("jj/mm/aaaa", "date"),
        ("ДД.ММ.ГГГГ", "date"),
        ("[$-409]mmm-yy;@", "date"),
        ("uu:mm", "time"),
        ("[u]:mm", "duration"),
        ("[h]:mm:ss", "duration"),
    ],
)
def test_formats_are_understood_in_excels_other_languages(code, shown):
    assert shown_by_local_format(code) == shown
