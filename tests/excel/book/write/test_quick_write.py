"""New sheets are copied in, old ones are updated, and painting takes over if either fails."""

import random
from dataclasses import replace

import pytest

from benchmarks.live_calls import counted_solves
from tests.support.excel import looking
from tests.support.excel.looking import USUAL_SETTINGS, sheet_names
from tests.support.excel.results import MINE, assert_written, results
from xlbatch.cells import Area
from xlbatch.excel.book.write import copying
from xlbatch.excel.run.live import open_workbook
from xlbatch.excel.system import connection
from xlbatch.sheets.layout import Cell, Chart, Formula, Link, Sheet, Style
from xlbatch.workbook.book import book_from_bytes

STYLES = [
    Style(),
    Style(bold=True, color="#FFFFFF", fill="#1F3A5F", wrap=True, border="box"),
    Style(number_format="#,##0.00", align="right", border="box"),
    Style(number_format="0.0%", italic=True, size=10, valign="top"),
    Style(fill="#DCE8F5", align="center"),
]


def ways(sheets):
    with open_workbook(None) as workbook:
        taken = workbook.write(sheets)
    assert workbook.notes == []
    return set(taken.values())


def test_the_papers_plant_takes_few_calls(excel, desk, tmp_path):
    first, second = counted_solves(excel, tmp_path, solves=2)
    assert first <= 500
    assert second <= 800
    assert "Could not" not in desk.log
    assert "painted" not in desk.log


def random_sheet(chance):
    """A table with a chart of it, under some notes, each of which may differ in every way."""
    top, rows, series = chance.randint(1, 3), chance.randint(2, 4), chance.choice([1, 2, 2])
    sheet = Sheet("Plan", frozen=chance.choice([(0, 0), (1, 1)]), tab_color="#1F3A5F")
    for row in range(top):
        link = Link("Go", "Mine", f"A{chance.randint(1, 2)}")
        text = chance.choice(["Note", "007", Formula("=1+2", 3.0), link])
        sheet.cells[row, 0] = Cell(text, replace(chance.choice(STYLES[:2]), color="#2F6FB0"))
        sheet.merged += [Area(row, 0, row, chance.randint(1, 3))] * chance.randint(0, 1)
    sheet.cells |= {(top, c): Cell(f"Head {c}", STYLES[1]) for c in range(series + 1)}
    sign = chance.choice([1, -1])
    for row in range(top + 1, top + rows + 1):
        sheet.cells[row, 0] = Cell(f"P{row}")
        for column in range(1, series + 1):
            sheet.cells[row, column] = Cell(sign * chance.randint(1, 2) / 2, chance.choice(STYLES))
    sheet.widths = {column: chance.choice([11.0, 20.0]) for column in range(6)}
    sheet.heights = {row: 30.0 for row in range(top) if chance.random() < 0.5}
    place = Area(top + rows + 2, 0, top + rows + 14, 4)
    title, pattern = chance.choice(["Made", "Sold"]), chance.choice(["#,##0", "0.0"])
    chart = Chart("column", title, Area(top, 0, top + rows, series), place, "Period", "kg", pattern)
    sheet.charts = [chart] * (chance.random() < 0.9)
    return sheet


def test_any_update_leaves_what_a_file_would_have(opened, saved):
    chance, book = random.Random(14), opened(MINE)
    for turn in range(10):
        sheet = random_sheet(chance)
        assert ways([Sheet("In view"), sheet]) == {"updated" if turn else "copied"}
        file = looking.loaded(book_from_bytes(MINE, "a.xlsx").with_results([sheet]))
        looking.assert_same_sheet(looking.loaded(saved(book))["Plan"], file["Plan"])


def test_an_update_touches_no_format_or_chart_that_is_right(excel, opened):
    book = opened(MINE)
    ways(results())
    excel.Refused = ["Clear", "Font", "NumberFormat", "Borders", "Windows"]
    excel.Refused += ["SetSourceData", "HasTitle", "Axes", "Delete"]
    assert ways(results(10.0)) == {"updated"}
    excel.Refused = []
    assert_written(book, 10.0)


def test_a_planners_formats_on_our_sheet_are_undone_as_in_a_file(excel, opened, saved):
    excel.Application.ListSeparator, excel.Application.NumberSigns = ";", ".,"
    book = opened(MINE)
    ways(results())
    book.Sheets("Plan").Range("B3").NumberFormat = "0%"
    book.Sheets("Plan").Range("E9").Interior.Color = 255
    assert ways(results(10.0)) == {"updated"}
    file = looking.loaded(book_from_bytes(MINE, "a.xlsx").with_results(results(10.0)))
    looking.assert_same_sheet(looking.loaded(saved(book))["Plan"], file["Plan"])


@pytest.mark.parametrize(
    ("quirk", "value"),
    [
        ("Refused", ["Open"]),
        ("Refused", ["Copy"]),
        ("LosesAfter", True),
        ("LeavesLinks", True),
    ],
)
def test_sheets_that_cannot_be_copied_in_are_painted(excel, opened, desk, quirk, value):
    book = opened(MINE)
    setattr(excel, quirk, value)
    assert ways(results()) == {"painted"}
    assert sheet_names(book) == ["Mine", "Summary", "Plan"]
    assert_written(book, 1234.5)
    assert book.LinkSources(1) is None
    assert excel.Application.Workbooks.Count == 1
    assert looking.settings(excel) == USUAL_SETTINGS
    assert list(desk.state.glob("*.xlsx")) == []


def test_a_copied_sheet_has_no_link_to_the_temporary_file(opened):
    book = opened(MINE)
    assert ways(results()) == {"copied"}  # its formula and its chart name another sheet
    assert book.LinkSources(1) is None


def test_the_model_would_notice_such_a_link(opened, monkeypatch):
    opened(MINE)
    monkeypatch.setattr(copying, "self_contained", lambda sheet: sheet)
    assert ways(results()) == {"painted"}


def test_copied_fonts_do_not_follow_the_planners_theme():
    workbook = book_from_bytes(copying._rendered(results()), "a.xlsx").workbook_part
    styles = workbook.package.read("xl/styles.xml")
    assert b"scheme" not in styles
    assert b"theme" not in styles
    assert workbook.names() == {}


@pytest.mark.parametrize("interrupted", [False, True])
def test_an_update_that_stops_half_way_is_painted(excel, opened, monkeypatch, interrupted):
    book = opened(MINE)
    ways(results())
    summary, plan = results(10.0)
    summary.merged = [Area(3, 0, 3, 1)]
    if interrupted:
        monkeypatch.setattr(connection, "_ATTEMPTS_PER_CALL", 2)
        monkeypatch.setattr(connection, "sleep", lambda _: excel.Answer())
        excel.BusyFrom = "UnMerge"
    else:
        excel.Refused = ["UnMerge"]
    assert ways([summary, plan]) == {"painted", "updated"}
    assert_written(book, 10.0)


def test_what_excel_cannot_hold_is_cut_with_a_note(opened, way):
    book = opened(MINE)
    with open_workbook(None) as workbook:
        workbook.write([Sheet("Plan", {(0, 0): Cell("x" * 40_000)})])
    assert len(book.Sheets("Plan").Range("A1").Value2) == 32_767
    assert "32,767" in workbook.notes[0]
