"""Small sheets and workbooks for the tests of the file layer."""

import io
import zipfile

import openpyxl
import pytest
import xlsxwriter

from tests.support.cases import ROOT
from xlbatch.cells import Area
from xlbatch.sheets.layout import Cell, Chart, Formula, Link, Sheet, Style
from xlbatch.workbook.book import book_from_bytes

EXCEL_FILES = ROOT.parent / "shared" / "excel-files"
MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
NAMES = ["007", "=x", "Öl 油 & <co>", "1E3"]


def excel_files():
    paths = sorted(EXCEL_FILES.glob("*.xls?"))
    absent = pytest.param(None, marks=pytest.mark.skip("no collection of files saved by Excel"))
    return [pytest.param(path, id=path.stem) for path in paths] or [absent]


def results(profit=1000 / 3):
    """Two sheets that point at each other by a formula, a link and a chart."""
    header = Style(bold=True, fill="#1F3A5F", color="#FFFFFF", border="box")
    plan = Sheet("Plan", frozen=(1, 0), widths={0: 20})
    plan.cells = {(0, c): Cell(text, header) for c, text in enumerate(["Product", "007", "Sold"])}
    for row, name in enumerate(NAMES, 1):
        plan.cells[row, 0] = Cell(name)
        plan.cells[row, 1] = Cell(profit * row, Style(number_format='#,##0.0 "kg"'))
        plan.cells[row, 2] = Cell(row * 1e-7)
    summary = Sheet("Summary", merged=[Area(3, 0, 3, 2)])
    summary.cells = {
        (0, 0): Cell("Profit", header),
        (0, 1): Cell(profit),
        (1, 0): Cell(Formula("=IF(TRUE,'Plan'!B2*2,1E-9)", profit * 2)),
        (1, 1): Cell(True),
        (2, 0): Cell(Link("The plan", "Plan", "B2")),
        (3, 0): Cell(" two\nlines _x000D_ "),
    }
    source, place = Area(0, 0, len(NAMES), 2), Area(5, 0, 20, 7)
    summary.charts = [Chart("column", "Go!A1", source, place, "Product", "kg", source_sheet="Plan")]
    return [summary, plan]


def solved(data, sheets=None):
    return book_from_bytes(data, "plant.xlsx").with_results(sheets or results())


def scripted(write):
    """The workbook that `write(workbook)` makes with XlsxWriter."""
    output = io.BytesIO()
    with xlsxwriter.Workbook(output, {"in_memory": True}) as workbook:
        write(workbook)
    return output.getvalue()


def plain():
    return scripted(lambda book: book.add_worksheet("Periods").write_row(0, 0, ["Period", 500]))


def parts(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist() if name[-1] != "/"}


def zipped(contents):
    output = io.BytesIO()
    with zipfile.ZipFile(output, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in contents.items():
            archive.writestr(name, content)
    return output.getvalue()


def patched(data, part, old, new):
    contents = parts(data)
    assert old.encode() in contents[part]
    return zipped(contents | {part: contents[part].replace(old.encode(), new.encode())})


def with_rows(rows, data=None):
    """A workbook whose Periods sheet has this XML for its rows."""
    sheet = (
        f'<worksheet xmlns="{MAIN}"><dimension ref="A1"/><sheetData>{rows}</sheetData></worksheet>'
    )
    return zipped(parts(data or plain()) | {"xl/worksheets/sheet1.xml": sheet})


def cells_of(data):
    return book_from_bytes(data, "plant.xlsx").grids[0].cells


def opened(data, **options):
    """As openpyxl, an independent reader, sees it."""
    return openpyxl.load_workbook(io.BytesIO(data), **options)
