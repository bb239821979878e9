"""Two small result sheets, and the way that tests write them into the open workbook."""

import io

import openpyxl

from tests.support.excel import looking
from xlbatch.cells import Area
from xlbatch.excel.run.live import open_workbook
from xlbatch.sheets.layout import Cell, Chart, Formula, Link, Sheet, Style
from xlbatch.workbook.book import book_from_bytes
from xlbatch.workbook.write.render import render

NAMES = ["007", "=x", "Öl 油 & <co>", "1E3", "TRUE", "'tis", "1/2"]
MINE = render([Sheet("Mine", {(0, 0): Cell("Notes")})])


def results(profit=1234.5):
    header = Style(bold=True, fill="#1F3A5F", color="#FFFFFF", border="box")
    plan = Sheet("Plan", frozen=(1, 0), widths={0: 20, 1: 14})
    plan.cells = {(0, c): Cell(text, header) for c, text in enumerate(["Product", "Made", "Sold"])}
    for row, name in enumerate(NAMES, 1):
        plan.cells[row, 0] = Cell(name, Style(italic=row % 2 == 1))
        plan.cells[row, 1] = Cell(profit * row, Style(number_format='#,##0.0 "kg, net"'))
        plan.cells[row, 2] = Cell(row / 3 if row > 1 else None)
    summary = Sheet("Summary", merged=[Area(3, 0, 3, 2)])
    summary.cells = {
        (0, 0): Cell("Profit", header),
        (0, 1): Cell(profit),
        (1, 0): Cell(Formula("='Plan'!B2*2", profit * 2)),
        (2, 0): Cell(Link("007", "Plan", "B2")),
        (3, 0): Cell("A note", Style(wrap=True)),
    }
    source, place = Area(0, 0, len(NAMES), 2), Area(5, 0, 20, 7)
    summary.charts = [Chart("line", "Output", source, place, "Product", "kg", source_sheet="Plan")]
    return [summary, plan]


def write(sheets):
    with open_workbook(None) as workbook:
        workbook.write(sheets)
    return workbook.notes


def assert_written(book, profit, summary="Summary"):
    assert [row[:2] for row in looking.rows(book, "Plan")[1:]] == [
        (name, profit * row) for row, name in enumerate(NAMES, 1)
    ]
    assert looking.values(book, summary) == ["Profit", profit, profit * 2, "007", "A note"]
    assert book.Sheets(summary).ChartObjects().Count == 1


def solved_and_then(change):
    book = openpyxl.load_workbook(
        io.BytesIO(book_from_bytes(MINE, "a.xlsx").with_results(results()))
    )
    change(book["Plan"])
    book.save(output := io.BytesIO())
    return output.getvalue()
