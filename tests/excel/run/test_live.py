"""Jobs on the open workbook, in this process: `solve --live`, and what becomes of failures."""

import json

import pytest

from tests.support.cases import case_path, expected_profit
from tests.support.excel import looking
from tests.support.excel.looking import MANUAL, USUAL_SETTINGS, profit, settings, sheet_names
from xlbatch.cli.main import main
from xlbatch.control import Progress
from xlbatch.excel.addin.buttons import click
from xlbatch.excel.run.live import LiveWorkbook, status_text
from xlbatch.excel.system import connection
from xlbatch.excel.system import settings as borrowing
from xlbatch.jobs import solve
from xlbatch.jobs.outcome import Outcome
from xlbatch.plant.solution import Status
from xlbatch.report.out_of_date import CURRENT, OUTDATED
from xlbatch.sheets.layout import Cell, Sheet
from xlbatch.workbook.book import open_book
from xlbatch.workbook.write.render import render

PLANT = case_path("one-stage").read_bytes()


@pytest.fixture
def impatient(monkeypatch):
    monkeypatch.setattr(connection, "SECONDS_TO_WAIT", 0.0)
    monkeypatch.setattr(borrowing, "SECONDS_AFTER_FAILURE", 0.0)


@pytest.fixture
def job_that(monkeypatch):
    """Puts a short job in the solver's place, which first does what it is given."""

    def replace(meanwhile=lambda: None):
        def job(inputs, overrides, watcher):
            meanwhile()
            return Outcome(Status.OPTIMAL, [Sheet("Summary", {(0, 0): Cell(42.0)})], {}, "Solved.")

        monkeypatch.setattr(solve, "solve_job", job)

    return replace


def test_a_headless_book_is_solved_live_from_unsaved_edits_under_a_planners_formula(
    excel, opened, saved, capsys
):
    headless, _ = looking.solved_headless(PLANT)
    book = opened(headless)
    cell = looking.beside(book, "Summary", "Profit").Address
    mine = book.Sheets.Add(Before=book.Sheets(1))
    mine.Range("A1").Value = f"=Summary!{cell}/1000"
    names = sheet_names(book)
    assert mine.Range("A1").Value2 == pytest.approx(expected_profit("one-stage") / 1000)

    book.Sheets("Market").Range("C2").Value = 64.86
    assert OUTDATED in looking.values(book, "Summary")
    expected = looking.loaded(looking.solved_headless(saved(book))[0])["Summary"][cell].value
    assert main(["solve", "--live", "PLANT", "--json"]) == 0

    record = json.loads(capsys.readouterr().out)
    assert record["profit"] == pytest.approx(expected) != expected_profit("one-stage")
    assert record["notes"] == []
    assert mine.Range("A1").Value2 == pytest.approx(expected / 1000)
    assert CURRENT in looking.values(book, "Summary")
    assert sheet_names(book) == names
    assert looking.chart_count(saved(book)) == looking.chart_count(headless)


def test_a_second_live_solve_keeps_a_planners_formula_and_manual_calculation(excel, opened, saved):
    book = opened(PLANT)
    assert click("solve", "plant.xlsx")
    mine = book.Sheets.Add(Before=book.Sheets(1))
    mine.Range("A1").Value = f"=Summary!{looking.beside(book, 'Summary', 'Profit').Address}"
    mine.Range("A2").Value = 32.43
    book.Sheets("Market").Range("C2").Value = f"={mine.Name}!A2"
    names, charts = sheet_names(book), looking.chart_count(saved(book))

    excel.Application.Calculation = MANUAL
    mine.Range("A2").Value = 64.86
    assert click("solve", "plant.xlsx")

    assert mine.Range("A1").Value2 == profit(book) > expected_profit("one-stage") + 1000
    assert (sheet_names(book), looking.chart_count(saved(book))) == (names, charts)
    assert settings(excel) == USUAL_SETTINGS | {"Calculation": MANUAL}


def test_an_infeasible_plant_exits_3_and_says_so_in_the_book(opened):
    book = opened(case_path("infeasible").read_bytes())
    assert main(["solve", "--live"]) == 3
    assert looking.beside(book, "Summary", "Status").Value2 == "Infeasible"
    assert book.ActiveSheet.Name == "Summary"


def test_a_refused_write_leaves_the_results_in_a_file(excel, opened, desk):
    book = opened(PLANT)
    book.Protect()
    assert not click("solve", "plant.xlsx")

    (rescued,) = desk.documents.iterdir()
    (message,) = desk.told
    assert "Protect Workbook" in message
    assert f"They are safe in {rescued}" in message
    summary = open_book(rescued).grid("Summary").cells.values()
    assert pytest.approx(expected_profit("one-stage"), abs=0.01) in list(summary)
    assert open_book(rescued).grids == open_book(case_path("one-stage")).grids
    assert "Summary" not in sheet_names(book)
    assert settings(excel) == USUAL_SETTINGS


def test_a_cell_edited_for_too_long_costs_neither_results_nor_settings(
    excel, opened, desk, job_that, impatient, monkeypatch
):
    opened(PLANT)
    job_that()
    excel.BusyFrom = "Add"
    told = []
    monkeypatch.setattr(
        "xlbatch.excel.system.desktop.show_message",
        lambda text, warning: (told.append(text), excel.Answer()),
    )
    assert not click("solve", "plant.xlsx")

    assert "press Enter or Esc" in told[0]
    assert open_book(desk.documents / "plant (results).xlsx").grid("Summary").cells == {(0, 0): 42}
    assert settings(excel) == USUAL_SETTINGS


def test_settings_that_cannot_be_restored_at_once_are_told_and_restored_later(
    excel, opened, job_that, impatient, monkeypatch, capsys
):
    book = opened(PLANT)
    job_that()
    run = LiveWorkbook.run

    def run_then_edit_a_cell(*arguments):
        outcome = run(*arguments)
        excel.Busy = True
        return outcome

    with monkeypatch.context() as patch:
        patch.setattr(LiveWorkbook, "run", run_then_edit_a_cell)
        assert main(["solve", "--live"]) == 1
    assert "not restored yet" in capsys.readouterr().err
    excel.Answer()
    assert book.Sheets("Summary").Range("A1").Value2 == 42
    assert settings(excel)["Calculation"] == MANUAL

    assert main(["solve", "--live"]) == 0
    assert settings(excel) == USUAL_SETTINGS


def test_closing_the_workbook_during_a_run_loses_nothing(
    excel, opened, desk, job_that, monkeypatch
):
    opened(PLANT, "other.xlsx")
    book = opened(PLANT)
    job_that()
    prepare_for_writing = borrowing.BorrowedSettings.prepare_for_writing

    def close_first(*arguments):
        book.Close()
        # Its window was the way to Excel's process.
        monkeypatch.setattr("tests.support.excel.pywin32.PROCESS", 0)
        prepare_for_writing(*arguments)

    monkeypatch.setattr(borrowing.BorrowedSettings, "prepare_for_writing", close_first)
    assert not click("solve", "plant.xlsx")
    assert str(desk.documents / "plant (results).xlsx") in desk.told[0]
    assert settings(excel) == USUAL_SETTINGS


def test_a_defect_gives_a_plain_message_and_a_log(excel, opened, desk, job_that):
    opened(PLANT)
    job_that(lambda: 1 / 0)
    assert not click("solve", "plant.xlsx")

    (message,) = desk.told
    assert message.startswith("xlbatch could not finish. division by zero.")
    assert str(desk.state / "add-in.log") in message
    assert "Traceback" in desk.log
    assert settings(excel) == USUAL_SETTINGS


def test_a_failure_in_a_terminal_has_its_traceback_in_the_log_only(opened, desk, job_that, capsys):
    opened(PLANT).Protect()
    job_that()
    assert main(["solve", "--live"]) == 1
    assert str(desk.state / "add-in.log") in capsys.readouterr().err
    assert "Traceback" in desk.log


def test_the_old_format_is_refused_before_solving(opened, desk):
    opened(PLANT).RowsOfSheets = 65_536
    assert not click("solve", "plant.xlsx")
    assert "Save it as .xlsx" in desk.told[0]


def test_a_good_run_leaves_no_copy_of_the_plant_behind(opened, desk, job_that):
    opened(PLANT)
    job_that()
    assert click("solve", "plant.xlsx")
    assert list(desk.folder.rglob("*.xlsx")) == []


def test_a_shortcut_solves_the_active_workbook_with_no_macro(opened, desk, job_that):
    other, book = opened(PLANT, "other.xlsx"), opened(PLANT)
    job_that()
    assert main(["ribbon", "solve"]) == 0
    assert looking.values(book, "Summary") == [42]
    assert "Summary" not in sheet_names(other)
    assert desk.told == []


def test_a_workbook_that_is_no_plant_is_left_alone(opened, desk):
    book = opened(render([Sheet("Holidays", {(0, 0): Cell("May")})]))
    assert not click("solve", "plant.xlsx")
    assert "has none of the input sheets" in desk.told[0]
    assert sheet_names(book) == ["Holidays"]


def test_sheets_exported_from_numbers_get_a_hint(opened, desk):
    opened(render([Sheet("Market - Table 1", {(0, 0): Cell("Period")})]))
    assert not click("solve", "plant.xlsx")
    assert "Rename" in desk.told[0]


def test_scenarios_without_any_says_what_to_do(opened, desk):
    opened(PLANT)
    assert not click("scenarios", "plant.xlsx")
    assert "Scenarios" in desk.told[0]


def test_live_names_the_open_workbooks_when_it_finds_none(excel, opened, capsys):
    assert main(["solve", "--live"]) == 2
    assert "No workbook is open" in capsys.readouterr().err
    opened(PLANT)
    assert main(["solve", "--live", "dairy.xlsx"]) == 2
    assert "dairy.xlsx is not open in Excel. These are: plant.xlsx." in capsys.readouterr().err
    excel.Application.ActiveWorkbook = None  # as when the only workbook is hidden
    assert main(["solve", "--live"]) == 2
    assert "No workbook is open" in capsys.readouterr().err


def test_a_workbook_is_found_as_people_name_it(opened):
    for title in ("a:b.xlsx", "b.xlsx", "Öl v1.2.xlsx"):
        opened(render([Sheet("Empty")]), title)
    typed = {
        "a:b.xlsx": "a:b.xlsx",
        "B": "b.xlsx",
        r"C:\Plans\b.xlsx": "b.xlsx",
        "plans/b.xlsx": "b.xlsx",
        "O\u0308l v1.2": "Öl v1.2.xlsx",
        None: "Öl v1.2.xlsx",
    }
    assert {name: connection.find_book(name).name for name in typed} == typed


@pytest.mark.parametrize(
    ("progress", "stopping", "text"),
    [
        (Progress(None, None), False, "Looking for a first plan…"),
        (Progress(1000.0, 1050.0), False, "Best profit 1,000.00, gap 5.00%. Stop keeps this plan."),
        (Progress(1000.0, float("inf"), "Boom"), True, "Boom: Best profit 1,000.00. Stopping…"),
    ],
)
def test_the_status_bar_gives_profit_and_gap(progress, stopping, text):
    assert status_text(progress, stopping) == text
