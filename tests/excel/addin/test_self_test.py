"""`xlbatch doctor --excel`, with a second model of Excel beside the user's."""

import os
import re
import subprocess
import sys

import pytest

from tests.support.cases import case_path
from tests.support.excel.desk import wait_for
from tests.support.excel.looking import USUAL_SETTINGS, settings, sheet_names
from tests.support.excel.pywin32 import PROCESS, WINDOW
from tests.support.excel.ribbon import write_python
from xlbatch.cli.main import main
from xlbatch.excel.addin import xlam
from xlbatch.excel.addin.doctor import Check
from xlbatch.excel.addin.self_test import running, steps
from xlbatch.excel.book.write import formatting

PLANT = case_path("one-stage").read_bytes()


@pytest.fixture(autouse=True)
def ended(monkeypatch):
    """The processes that the self-test would have ended. The plain checks are left out."""
    monkeypatch.setattr("xlbatch.cli.doctor.checks", lambda: iter(()))
    monkeypatch.setattr(running, "end_process", (processes := []).append)
    return processes


@pytest.fixture
def only(monkeypatch):
    """Keeps one group of steps, by the subject of its first."""
    groups = steps.Trial.groups

    def keep(subject):
        def kept(trial):
            return [group for group in groups(trial) if group[0][0] == subject]

        monkeypatch.setattr(steps.Trial, "groups", kept)

    return keep


def keep_only_the_summary(monkeypatch):
    """Most of the time goes into the charts of the other sheets."""
    written = steps._written

    def few(outcome):
        return [sheet for sheet in written(outcome) if sheet.hidden or sheet.name == "Summary"]

    monkeypatch.setattr(steps, "_written", few)


def test_every_step_passes_and_the_users_excel_is_untouched(
    office, excel, opened, desk, ended, tmp_path, monkeypatch, capsys
):
    write_python(python := tmp_path / "pythonw", office[0], desk)
    monkeypatch.setattr(xlam, "this_python", lambda: str(python))
    monkeypatch.setattr(sys.modules["xlwings._xlwindows"].Apps, "cleanup", lambda: ended.append(0))
    if not os.environ.get("CI"):
        keep_only_the_summary(monkeypatch)
    book = opened(PLANT)
    names = sheet_names(book)
    (desk.state / "unwritten results.xlsx").write_text("from a run that was killed")

    status = main(["doctor", "--excel"])
    _, *lines, last = (printed := capsys.readouterr().out).splitlines()
    assert status == 0, printed
    assert len(lines) == 11
    assert all(re.fullmatch(r"ok .* \(\d+\.\d s\)", line) for line in lines), printed
    assert printed.count("the profit shows as 3,270,299") == 2
    assert str(desk.state / "add-in.log") in last

    assert excel.Started.HasQuit
    assert (excel.Application.HasQuit, ended, excel.Application.Statuses) == (False, [], ())
    assert (sheet_names(book), settings(excel)) == (names, USUAL_SETTINGS)
    assert [path.name for path in desk.folder.rglob("*.xlsx")] == ["unwritten results.xlsx"]


def test_an_add_in_that_may_not_start_python_is_reported(excel, only, monkeypatch, capsys):
    only("Open the add-in")
    monkeypatch.setattr(xlam, "this_python", lambda: "/no/such/python")
    monkeypatch.setattr(steps, "SECONDS_FOR_PYTHON", 0.0)
    assert main(["doctor", "--excel"]) == 1
    assert re.search(r"FAILED Let it start Python.*\n.*solve --live", capsys.readouterr().out)


def test_a_wrong_value_is_named(excel, only, monkeypatch, capsys):
    only("Solve, the quick way")
    keep_only_the_summary(monkeypatch)
    monkeypatch.setattr(formatting.SheetPainter, "write_formulas", lambda painter: None)
    assert main(["doctor", "--excel"]) == 1
    printed = capsys.readouterr().out
    assert re.search(r"FAILED Solve, the quick way: Summary!\w+ holds None", printed)
    assert "solve again" not in printed
    assert excel.Started.HasQuit


def test_a_workbook_that_the_user_opens_meanwhile_stays_open(excel, tmp_path, monkeypatch, capsys):
    def double_click():
        (tmp_path / "mine.xlsx").write_bytes(PLANT)
        excel.Started.Workbooks.Open(str(tmp_path / "mine.xlsx"))
        return Check("ok", "")

    monkeypatch.setattr(steps.Trial, "groups", lambda trial: [[("Step", double_click)]])
    assert main(["doctor", "--excel"]) == 0
    assert "you opened mine.xlsx" in capsys.readouterr().out
    assert (excel.Started.HasQuit, excel.Started.Visible) == (False, True)


def test_only_our_own_excel_is_ended_if_it_hangs(excel, ended, monkeypatch, capsys):
    monkeypatch.setattr(running, "SECONDS_FOR_A_STEP", 0.0)
    hang = [("Step", lambda: wait_for(lambda: ended) and 1 / 0)]
    monkeypatch.setattr(steps.Trial, "groups", lambda trial: [hang, hang])
    assert main(["doctor", "--excel"]) == 1
    assert ended == [PROCESS + WINDOW + 1]
    assert capsys.readouterr().out.count("so Excel was ended") == 1


@pytest.mark.skipif(sys.platform != "linux", reason="is about systems with no Excel")
def test_without_excel_it_says_so(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path))
    script = "from xlbatch.excel.addin.self_test.running import self_test; print(*self_test())"
    printed = subprocess.check_output([sys.executable, "-c", script], text=True)
    assert "FAILED" in printed
    assert "needs Excel on Windows or macOS" in printed
