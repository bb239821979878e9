"""What a test sees in an open workbook, and in a saved one."""

import io
import re
import zipfile

import openpyxl
import pytest

from xlbatch.jobs.check import book_inputs
from xlbatch.jobs.solve import solve_job
from xlbatch.workbook.book import book_from_bytes

USUAL_SETTINGS = {
    "Calculation": -4105,
    "ScreenUpdating": True,
    "EnableEvents": True,
    "DisplayAlerts": True,
    "StatusBar": False,
}
MANUAL = -4135


def settings(excel):
    return {name: getattr(excel.Application, name) for name in USUAL_SETTINGS}


def sheet_names(book):
    return [sheet.Name for sheet in book.Sheets]


def rows(book, name):
    used = book.Sheets(name).UsedRange.Value2
    return used if isinstance(used, tuple) else ((used,),)


def values(book, name):
    return [value for row in rows(book, name) for value in row if value is not None]


def text(book, name):
    return "\n".join(value for value in values(book, name) if isinstance(value, str))


def beside(book, name, label):
    """The cell to the right of the first text that starts with `label`."""
    used = book.Sheets(name).UsedRange
    for r, row in enumerate(used.Value2, 1):
        for c, value in enumerate(row, 1):
            if isinstance(value, str) and value.startswith(label):
                return used(r, c + 1)
    raise AssertionError(f"{name} has no {label}")


def profit(book):
    return beside(book, "Summary", "Profit").Value2


def solved_headless(data):
    """The file that `xlbatch solve` would write, and its notes."""
    book = book_from_bytes(data, "plant.xlsx")
    return book.with_results(solve_job(book_inputs(book)).sheets), book.notes


def loaded(data):
    return openpyxl.load_workbook(io.BytesIO(data), data_only=True)


def chart_count(data):
    names = zipfile.ZipFile(io.BytesIO(data)).namelist()
    return sum(bool(re.fullmatch(r"xl/charts/chart[^/]*\.xml", name)) for name in names)


def charts(sheet):
    """Of an openpyxl sheet: each chart's titles, kind, scale and cells."""

    def words(title):
        return title and "".join(run.t for line in title.tx.rich.p for run in line.r)

    def cells(source):
        return (source.strRef if getattr(source, "strRef", None) else source.numRef).f

    return sorted(
        (
            words(chart.title),
            {words(chart.x_axis.title), words(chart.y_axis.title)},
            [
                (part.tagname, getattr(part, "barDir", None), getattr(part, "grouping", None))
                for part in chart._charts
            ],
            (chart.y_axis.scaling.min, chart.y_axis.scaling.max),
            [
                cells(source).replace("'", "")
                for part in chart._charts
                for series in part.series
                for source in (series.tx, series.cat or series.xVal, series.val or series.yVal)
            ],
        )
        for chart in sheet._charts
    )


def chart_corners(sheet):
    corners = [end for chart in sheet._charts for end in (chart.anchor._from, chart.anchor.to)]
    return [index for corner in corners for index in (corner.row, corner.col)]


def look(cell):
    """Of an openpyxl cell."""

    def color(of):
        return of.rgb[2:] if of is not None and of.type == "rgb" else "000000"

    return {
        "font": (cell.font.b, cell.font.i, cell.font.sz, color(cell.font.color)),
        "fill": cell.fill.patternType and color(cell.fill.fgColor),
        "format": re.sub(r'[\\"]|\[\$-409]', "", cell.number_format),
        "align": (cell.alignment.horizontal or "general", cell.alignment.vertical or "bottom"),
        "boxed": bool(cell.border.left and cell.border.left.style),
        "link": cell.hyperlink and cell.hyperlink.location.replace("'", ""),
        "wrap": bool(cell.alignment.wrap_text),
    }


def assert_same_results(live, headless):
    """Of two openpyxl workbooks."""
    assert live.sheetnames == headless.sheetnames
    for expected in headless.worksheets[headless.sheetnames.index("Summary") :]:
        assert_same_sheet(live[expected.title], expected)


def assert_same_sheet(sheet, expected):
    assert sheet.sheet_state == expected.sheet_state
    assert charts(sheet) == charts(expected)
    assert sheet.merged_cells.ranges == expected.merged_cells.ranges
    assert sheet.freeze_panes == expected.freeze_panes
    if expected.sheet_state == "hidden":
        return
    assert sheet.sheet_view.showGridLines == expected.sheet_view.showGridLines
    assert chart_corners(sheet) == pytest.approx(chart_corners(expected), abs=1)
    for name in {cell.coordinate for one in (sheet, expected) for row in one for cell in row}:
        place, found, cell = f"{sheet.title}!{name}", sheet[name], expected[name]
        if cell.value is None:
            assert found.value is None, place
            if name not in expected.merged_cells:
                assert look(found)["fill"] == look(cell)["fill"], place
        elif not (cell.column > 1 and str(cell.offset(0, -1).value).startswith("Time to solve")):
            assert found.value == pytest.approx(cell.value), place
            assert look(found) == look(cell), (place, look(found), look(cell))
