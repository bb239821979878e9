"""A run in an Excel that a person is using too, with its settings and its other workbooks."""

import sys

import pytest

from tests.support.cases import case_path
from tests.support.excel import looking
from tests.support.excel.looking import USUAL_SETTINGS, settings, sheet_names
from tests.support.excel.pywin32 import WINDOW
from tests.support.excel.results import MINE, assert_written, results, write
from xlbatch.cli.main import main
from xlbatch.errors import XlbatchError
from xlbatch.excel.addin import doctor
from xlbatch.excel.run.live import open_workbook
from xlbatch.excel.system import connection
from xlbatch.excel.system.settings import BorrowedSettings, restore_all

PLANT = case_path("one-stage").read_bytes()
CALCULATING, PENDING = 1, 2


def test_alerts_are_off_only_for_the_calls_that_may_ask(excel, opened, way):
    opened(MINE)
    write(results())
    write(results(10.0))
    paths = {"Workbooks", "Sheets", "Count", "Item", "Range", "DisplayAlerts"}
    assert set(excel.CallsWithoutAlerts) - paths <= {"SaveCopyAs", "Open", "Copy", "Formula"}


@pytest.mark.parametrize("member", ["DisplayGridlines", "ScrollRow", "SplitColumn"])
def test_a_click_on_another_tab_freezes_no_panes_there(excel, opened, saved, monkeypatch, member):
    monkeypatch.setenv("XLBATCH_SLOW_WRITE", "1")
    book = opened(MINE)
    excel.ClickAfter = (member, "Mine")
    write(results()[1:])
    assert excel.ClickAfter is None
    assert [sheet.freeze_panes for sheet in looking.loaded(saved(book))] == [None, "A2"]


@pytest.mark.parametrize("kind", ["Sparklines", "Threads"])
def test_sparklines_and_comment_threads_are_kept_in_a_copy(opened, monkeypatch, kind):
    """LibreOffice cannot save these, so only the way through calls can be tried."""
    monkeypatch.setenv("XLBATCH_SLOW_WRITE", "1")
    book = opened(MINE)
    write(results())
    setattr(book.Sheets("Plan"), kind, 1)
    write(results(10.0))
    assert "Plan (kept)" in sheet_names(book)


def test_an_excel_too_old_for_comment_threads_or_autosave_works(excel, opened, way):
    book = opened(MINE)
    excel.Refused = ["CommentsThreaded", "AutoSaveOn"]
    assert write(results()) == write(results(10.0)) == []
    assert_written(book, 10.0)


def test_a_shared_workbook_is_refused_before_anything_changes(opened):
    book = opened(MINE)
    book.MultiUserEditing = True
    with pytest.raises(XlbatchError, match="Unshare Workbook"):
        write(results())
    assert sheet_names(book) == ["Mine"]


def test_protected_shapes_are_refused_before_anything_changes(opened, way):
    book = opened(MINE)
    write(results())
    book.Sheets("Summary").ProtectDrawingObjects = True
    with pytest.raises(XlbatchError, match="Sheet Summary is protected"):
        write(results(10.0))
    assert_written(book, 1234.5)


def test_an_excel_that_cannot_be_reached_hides_no_other(opened, monkeypatch):
    opened(MINE)
    monkeypatch.setattr(sys.modules["xlwings._xlwindows"], "get_excel_hwnds", lambda: [7, WINDOW])
    assert connection.find_book(None).name == connection.find_book("plant").name == "plant.xlsx"
    assert doctor.check_excel("win32").state == "ok"


def with_pending_price(excel, opened, state):
    book = opened(PLANT)
    market = book.Sheets("Market")
    mine = book.Sheets.Add(Before=book.Sheets(1))
    mine.Range("A1").Value = 1.0
    market.Range("C2").Value = f"={mine.Name}!A1"
    assert market.Range("C2").Value2 == 1.0
    excel.Application.Delay(state)
    mine.Range("A1").Value = 64.86
    assert market.Range("C2").Value2 == 1.0


def price_read():
    with open_workbook(None) as workbook:
        market = next(grid for grid in workbook.read().grids if grid.name == "Market")
    return market.cells[1, 2], workbook.notes


@pytest.mark.parametrize("state", [CALCULATING, PENDING])
def test_inputs_are_read_only_once_excel_has_calculated(excel, opened, way, state):
    with_pending_price(excel, opened, state)
    excel.Application.LooksUntilCalculated = 2
    assert price_read() == (64.86, [])


def test_a_calculation_that_does_not_end_is_never_solved(excel, opened, monkeypatch):
    with_pending_price(excel, opened, CALCULATING)
    excel.Application.LooksUntilCalculated = 1_000_000
    monkeypatch.setattr(connection, "SECONDS_TO_WAIT", 0.0)
    with pytest.raises(XlbatchError, match="still calculating"):
        price_read()


def test_a_workbook_that_always_asks_for_calculation_is_read_with_a_note(excel, opened):
    with_pending_price(excel, opened, PENDING)
    excel.Application.NeverCalculated = True
    price, (note,) = price_read()
    assert (price, "circular reference" in note) == (64.86, True)


@pytest.mark.parametrize("was_on", [True, False])
def test_autosave_never_sees_half_written_sheets(opened, way, was_on):
    book = opened(MINE)
    book.IsInCloud = True
    book.AutoSaveOn = was_on
    write(results())
    assert (book.AutoSavedWrites, book.AutoSaveOn) == (0, was_on)


def test_autosave_is_turned_on_again_after_a_kill(excel, opened):
    book = opened(MINE)
    book.IsInCloud = True
    found = connection.find_book(None)
    BorrowedSettings(found.app).prepare_for_writing(found)
    assert not book.AutoSaveOn
    restore_all()
    assert book.AutoSaveOn
    assert settings(excel) == USUAL_SETTINGS


def test_a_workbook_in_protected_view_gets_a_hint(excel, opened, capsys):
    """Excel lists it neither among the workbooks nor as the active one."""
    assert main(["solve", "--live"]) == 2
    opened(MINE, "other.xlsx")
    assert main(["solve", "--live", "plant.xlsx"]) == 2
    assert capsys.readouterr().err.count("click Enable Editing") == 2


def test_precision_as_displayed_makes_no_kept_copies(opened, way):
    book = opened(MINE)
    book.PrecisionAsDisplayed = True
    write(results(1.2345))
    assert book.Sheets("Plan").Range("B2").Value2 == 1.2
    assert write(results(2.3456)) == write(results(2.3456)) == []
    assert book.Sheets("Plan").Range("B2").Value2 == 2.3

    book.Sheets("Plan").Range("B2").Value = 7.0
    (note,) = write(results())
    assert "Plan (kept)" in note
