"""Cells come out of a file as they went in. openpyxl is the independent reader."""

from datetime import datetime, time, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.cases import CASES
from tests.workbook.sample import (
    MAIN,
    cells_of,
    excel_files,
    opened,
    parts,
    patched,
    plain,
    scripted,
    with_rows,
    zipped,
)
from xlbatch.cells import Area, ErrorValue
from xlbatch.workbook.book import book_from_bytes, open_book
from xlbatch.workbook.read.dates import shown_by_format

STRINGS = "xl/sharedStrings.xml"


def by_openpyxl(data):
    return {
        sheet.title: {
            (cell.row - 1, cell.column - 1): (
                ErrorValue(cell.value) if cell.data_type == "e" else cell.value
            )
            for row in sheet.iter_rows()
            for cell in row
            if cell.value not in (None, "")
        }
        for sheet in opened(data, data_only=True).worksheets
    }


@pytest.mark.parametrize("name", ["oleoresins", "scenarios", "retrofit", "gdplib"])
def test_the_cases_read_as_openpyxl_reads_them(name):
    book = open_book(CASES / f"{name}.xlsx")
    assert {grid.name: grid.cells for grid in book.grids} == by_openpyxl(book.data)


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("path", excel_files())
def test_excels_own_files_read_as_openpyxl_reads_them(path, monkeypatch):
    monkeypatch.setattr("xlbatch.workbook.book.is_input_sheet", lambda name: True)
    book = open_book(path)
    # openpyxl needs the usual namespaces, and trips over drawings and pivot tables.
    usual = {
        name: content.replace(b"purl.oclc.org/ooxml/spreadsheetml/main", MAIN[7:].encode()).replace(
            b"purl.oclc.org/ooxml/officeDocument", b"schemas.openxmlformats.org/officeDocument/2006"
        )
        for name, content in parts(book.data).items()
        if "worksheets/_rels" not in name
    }
    monkeypatch.setattr("openpyxl.worksheet._reader.WorksheetReader.bind_tables", lambda _: None)
    monkeypatch.setattr("openpyxl.reader.workbook.WorkbookParser.pivot_caches", {})
    assert {grid.name: grid.cells for grid in book.grids} == by_openpyxl(zipped(usual))


def test_only_input_sheets_are_read():
    data = scripted(lambda book: [book.add_worksheet(name) for name in ("Notes", "Periods")])
    broken = zipped(parts(data) | {"xl/worksheets/sheet1.xml": "not even XML"})
    book = book_from_bytes(broken, "plant.xlsx")
    assert (book.sheet_names, [grid.name for grid in book.grids]) == (
        ["Notes", "Periods"],
        ["Periods"],
    )


def test_any_sheet_can_be_asked_for_by_name():
    data = scripted(lambda book: book.add_worksheet("Notes").write("B1", "mine"))
    book = book_from_bytes(data, "plant.xlsx")
    assert (book.grid("Notes").cells, book.grid("Absent")) == ({(0, 1): "mine"}, None)


def test_any_sheet_can_be_read_as_an_input_sheet():
    data = scripted(lambda book: book.add_worksheet("Price").write("B1", "=6*7"))
    book = book_from_bytes(data, "plant.xlsx")
    assert (book.grids, book.input_grid("Price").cells) == ([], {(0, 1): 42})


@pytest.mark.parametrize("from_1904", [False, True])
def test_dates_and_durations(from_1904):
    typed = [
        (datetime(2026, 3, 1), "mmm yy"),
        (datetime(2026, 3, 1, 6, 30), 22),
        (timedelta(hours=30), "[h]:mm"),
        (timedelta(minutes=20), 46),
        (time(7, 45), "h:mm AM/PM"),
    ]

    def write(book):
        book.date_1904 = from_1904
        sheet = book.add_worksheet("Periods")
        for row, (value, code) in enumerate(typed):
            sheet.write_datetime(row, 0, value, book.add_format({"num_format": code}))
        sheet.write_number("B1", 1.25, book.add_format({"num_format": "h:mm"}))
        sheet.write_number("B2", 1e12, book.add_format({"num_format": "yyyy"}))

    cells = cells_of(scripted(write))
    assert [cells[row, 0] for row in range(len(typed))] == [value for value, _ in typed]
    assert (cells[0, 1], cells[1, 1]) == (timedelta(hours=30), 1e12)


@pytest.mark.parametrize(
    ("code", "shown"),
    [
        ('0.0 "hours"', None),
        (r"0\ \h", None),
        ("0.0 h", None),
        ('General" days"', None),
        ("[Red]#,##0;[Magenta]-#,##0", None),
        ("_-* #,##0.00\\ [$USD]_-", None),
        ("0.00E+00", None),
        ("@", None),
        ("[$-409]mmmm", "date"),
        ("dd/mm/yyyy;@", "date"),
        ("mm:ss.00", "time"),
        ("[$-F400]h:mm:ss\\ AM/PM", "time"),
        ("[HH]:MM", "duration"),
        ("[mm]", "duration"),
    ],
)
def test_what_a_number_format_shows(code, shown):
    assert shown_by_format(code) == shown


def test_dates_spelt_out_as_in_strict_files():
    def write(book):
        sheet = book.add_worksheet("Periods")
        for row, code in enumerate(["yyyy-mm-dd", "[h]:mm"]):
            sheet.write(row, 0, 1, book.add_format({"num_format": code}))

    texts = [
        (1, "2026-03-01T06:00:00Z"),
        (2, "06:00:00.000"),
        (2, "PT30H0M0S"),
        (2, "1899-12-31T06:00"),
    ]
    row = "".join(f'<c t="d" s="{style}"><v>{text}</v></c>' for style, text in texts)
    assert list(cells_of(with_rows(f"<row>{row}</row>", scripted(write))).values()) == [
        datetime(2026, 3, 1, 6),
        *(timedelta(hours=hours) for hours in (6, 30, 30)),
    ]


def test_every_way_to_store_a_cell():
    rows = """
        <row><c><v>1</v></c><c/><c t="b"><v>1</v></c></row>
        <row r="5"><c r="C5" t="e"><v>#N/A</v></c><c t="str"><f>"a"</f><v>a_x000D_b</v></c></row>
        <row><c t="inlineStr"><is><r><t>ri</t></r><r><rPr><b/></rPr><t>ch</t></r>
            <rPh sb="0" eb="1"><t>guide</t></rPh></is></c>
          <c t="inlineStr"><is><t>_x005F_x000D_ _xD83D__xDE00_ a<!-- split -->b</t></is></c>
          <c><v> 1E-3 </v></c><c><v>NaN</v></c><c t="str"><f>""</f><v/></c></row>"""
    assert cells_of(patched(with_rows(rows), "xl/workbook.xml", ' fullCalcOnLoad="1"', "")) == {
        (0, 0): 1,
        (0, 2): True,
        (4, 2): ErrorValue("#N/A"),
        (4, 3): "a\rb",
        (5, 0): "rich",
        (5, 1): "_x000D_ 😀 ab",
        (5, 2): 0.001,
        (5, 3): ErrorValue("#NUM!"),
    }


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_prefixed_tags_in_any_encoding(encoding):
    cell = '<x:c r="B2" t="inlineStr"><x:is><x:t>Öl 油</x:t></x:is></x:c>'
    sheet = f"""<?xml version="1.0" encoding="{encoding.removesuffix("-sig")}"?>
        <x:worksheet xmlns:x="{MAIN}"><x:sheetData><x:row r="2">{cell}</x:row></x:sheetData>
        <x:mergeCells><x:mergeCell ref="B2:B4"/></x:mergeCells></x:worksheet>"""
    data = zipped(parts(plain()) | {"xl/worksheets/sheet1.xml": sheet.encode(encoding)})
    (grid,) = book_from_bytes(data, "plant.xlsx").grids
    assert (grid.cells, grid.merged) == ({(1, 1): "Öl 油"}, [Area(1, 1, 3, 1)])


def test_parts_are_found_through_relationships_in_any_letter_case():
    contents = parts(
        patched(plain(), "xl/_rels/workbook.xml.rels", "worksheets/sheet1", "/Odd/Tab")
    )
    contents["odd/tab.xml"] = contents.pop("xl/worksheets/sheet1.xml")
    assert cells_of(zipped(contents)) == {(0, 0): "Period", (0, 1): 500}


def test_a_sheet_formatted_to_its_last_row_loses_no_cell():
    filled = {1, 2, 777, 500_000, 1_048_576}
    rows = "".join(
        f'<row r="{n}"><c r="A{n}"><v>{n}</v></c></row>'
        if n in filled
        else f'<row r="{n}" s="0" customFormat="1"><c r="A{n}" s="0"/><c r="B{n}" s="0"/></row>'
        for n in range(1, 1_048_577)
    )
    assert cells_of(with_rows(rows)) == {(n - 1, 0): n for n in filled}


@settings(max_examples=25)
@given(st.sets(st.integers(0, 19_999), min_size=1, max_size=6), st.booleans())
def test_our_few_strings_are_found_among_the_planners_many(wanted, with_comments):
    decoy = "<!-- <si> <si> -->" if with_comments else ""
    items = (f"<si><t>text {n}</t></si>" if n % 50 else f"<si/>{decoy}" for n in range(20_000))
    row = "".join(f'<c t="s"><v>{n}</v></c>' for n in sorted(wanted))
    table = f'<sst xmlns="{MAIN}">{"".join(items)}</sst>'
    data = zipped(parts(with_rows(f"<row>{row}</row>")) | {STRINGS: table})
    assert list(cells_of(data).values()) == [f"text {n}" for n in sorted(wanted) if n % 50]
