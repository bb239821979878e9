"""The whole chain: the built add-in's macro starts Python, which works on the open workbook."""

import os
import re
import signal

import pytest

from tests.support.cases import case_path, expected_profit
from tests.support.excel import looking
from tests.support.excel.desk import wait_for
from tests.support.excel.looking import USUAL_SETTINGS, beside, profit, settings, sheet_names
from xlbatch.inputs.schema.columns import INPUT_SHEETS
from xlbatch.jobs.new import example_bytes
from xlbatch.report.out_of_date import CURRENT
from xlbatch.workbook.book import book_from_bytes, open_book

AWKWARD_NAME = 'Jürgen\'s "Öl" plan & 油 $(x) 100% 🙂.xlsx'


def case(name):
    return case_path(name).read_bytes()


def with_slow_solver(book):
    """CP-SAT soon has a plan for the case gdplib, and is then far from a proof."""
    sheet = book.Sheets("Settings")
    row = sheet.UsedRange.Rows.Count + 1
    sheet.Range(f"A{row}:B{row}").Value = [["Solver", "cp-sat"]]
    return book


def wait_for_status(excel, words):
    return wait_for(lambda: [text for text in excel.Application.Statuses if words in str(text)])[0]


def test_solve_leaves_the_papers_optimum_and_what_a_headless_run_would(
    ribbon, excel, desk, opened, saved
):
    bystander = opened(case("one-stage"), "another.xlsx")
    book = opened(case("oleoresins"), AWKWARD_NAME)
    assert ribbon.click("Solve") == 0, desk.log

    assert round(profit(book), 2) == 3_270_299.45
    assert book.ActiveSheet.Name == "Summary"
    assert CURRENT in looking.values(book, "Summary")
    assert settings(excel) == USUAL_SETTINGS
    assert desk.told == []
    assert "Could not" not in desk.log
    assert "Summary" not in sheet_names(bystander)

    live, (headless, _) = saved(book), looking.solved_headless(case("oleoresins"))
    assert looking.chart_count(live) == looking.chart_count(headless) > 10
    looking.assert_same_results(looking.loaded(live), looking.loaded(headless))

    again, notes = looking.solved_headless(live)
    assert notes == []
    assert book_from_bytes(again, "again.xlsx").sheet_names == sheet_names(book)
    assert looking.chart_count(again) == looking.chart_count(live)


def test_a_second_click_starts_nothing_and_stop_keeps_the_best_plan(ribbon, excel, desk, opened):
    book = with_slow_solver(opened(case("gdplib")))
    ribbon.start("Solve")
    wait_for_status(excel, "Reading the inputs")

    assert ribbon.click("Solve") == 1
    assert desk.told == ["xlbatch is already at work. Wait for it, or click Stop."]

    status = wait_for_status(excel, "Best profit")
    shown = float(re.search(r"Best profit (-?[\d,]+\.\d\d)", status)[1].replace(",", ""))
    ribbon.start("Stop")
    assert [ending["status"] for ending in ribbon.ended(3)] == [1, 0, 0], desk.log

    assert excel.Application.Statuses.count("xlbatch: Reading the inputs…") == 1
    assert beside(book, "Summary", "Status").Value2 == "Feasible"
    assert "stopped" in looking.text(book, "Summary")
    assert shown - 0.01 <= profit(book) <= expected_profit("gdplib") + 10
    assert settings(excel) == USUAL_SETTINGS


def test_stop_restores_excel_after_a_run_was_killed(ribbon, excel, desk, opened):
    opened(case("one-stage"))
    excel.BusyFrom = "Copy"  # holds the run while the rendered file is open
    ribbon.start("Solve")
    wait_for(lambda: excel.Busy)
    os.kill(desk.recorded("started")[0], signal.SIGKILL)
    excel.Answer()
    assert settings(excel)["Calculation"] == looking.MANUAL
    assert "Summary" in open_book(desk.state / "unwritten results.xlsx").sheet_names

    assert excel.Application.Workbooks.Count == 2

    assert ribbon.click("Stop") == 0
    assert settings(excel) == USUAL_SETTINGS
    assert excel.Application.Workbooks.Count == 1
    assert list(desk.state.glob("*temporary*")) == []


def test_faults_are_listed_with_links_until_they_are_fixed(ribbon, excel, desk, opened, saved):
    book = opened(case("one-stage"))
    hours, price = book.Sheets("Periods").Range("B3"), book.Sheets("Market").Range("C4")
    hours.Value, price.Value = -5.0, "=1/0"
    assert ribbon.click("Solve") == 1

    assert book.ActiveSheet.Name == "Input faults"
    assert "Summary" not in sheet_names(book)
    assert "#DIV/0!" in looking.text(book, "Input faults")
    cells = [cell for row in looking.loaded(saved(book))["Input faults"] for cell in row]
    links = {
        cell.value: cell.hyperlink.location.replace("'", "") for cell in cells if cell.hyperlink
    }
    assert links == {"B3": "Periods!B3", "C4": "Market!C4"}
    assert settings(excel) == USUAL_SETTINGS
    assert desk.told == []

    hours.Value, price.Value = 1800.0, 33.78
    assert ribbon.click("Check inputs") == 0
    assert desk.told == ["The inputs in plant.xlsx have no faults."]
    assert "B3" not in looking.values(book, "Input faults")
    assert "Read as" in looking.values(book, book.ActiveSheet.Name)


def test_scenarios_study_and_sensitivity_write_their_sheets(ribbon, excel, desk, opened):
    book = opened(case("scenarios"))
    assert ribbon.click("Scenarios") == 0, desk.log
    assert book.ActiveSheet.Name == "Scenario comparison"
    figures = looking.values(book, "Scenario comparison")
    for expected in (3227492.16, 5673534.67, 538472.09, 1689007.20):
        assert pytest.approx(expected, abs=0.01) in figures
    assert book.ActiveSheet.ChartObjects().Count > 0

    assert ribbon.click("Study") == 0, desk.log
    assert book.ActiveSheet.Name == "Study"
    assert pytest.approx(3227492.16, abs=0.01) in looking.values(book, "Study")
    assert ribbon.click("Sensitivity") == 0, desk.log
    assert book.ActiveSheet.Name == "Sensitivity"
    assert book.ActiveSheet.ChartObjects().Count > 5
    assert looking.values(book, "Scenario comparison") == figures
    assert desk.told == []
    assert settings(excel) == USUAL_SETTINGS


def test_new_plant_and_open_example_replace_no_file(ribbon, desk):
    desk.documents.mkdir(parents=True)
    (desk.documents / "New plant.xlsx").write_text("mine")
    assert ribbon.click("New plant") == ribbon.click("Oleoresins") == 0
    assert ribbon.click("New plant, periods across") == 0

    assert [path.name for path in desk.opened] == [
        "New plant 2.xlsx",
        "oleoresins.xlsx",
        "New plant 3.xlsx",
    ]
    assert [path.read_bytes() for path in desk.opened] == [
        example_bytes(None),
        example_bytes("oleoresins"),
        example_bytes(None, "wide"),
    ]
    assert (desk.documents / "New plant.xlsx").read_text() == "mine"


def test_help_explains_every_button_and_column(ribbon, desk):
    assert ribbon.click("Help") == 0
    page = desk.opened[0].read_text(encoding="utf-8")
    buttons = ["New plant", "Open example", "Check inputs", "Solve", "Scenarios", "Study", "Stop"]
    columns = [column.name for sheet in INPUT_SHEETS[1:] for column in sheet.columns]
    assert [name for name in buttons + columns if f"<td>{name}</td>" not in page] == []
    assert str(desk.state / "add-in.log") in page
