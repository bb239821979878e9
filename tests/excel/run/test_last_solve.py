"""A second solve in the open workbook starts from the first, and says what has changed."""

from tests.support.cases import case_path
from tests.support.excel import looking
from xlbatch.excel.addin.buttons import click
from xlbatch.jobs import solve


def test_the_stored_answer_is_read_from_the_open_workbook(opened, way, monkeypatch):
    hints, real = [], solve.solve_problem
    monkeypatch.setattr(solve, "solve_problem", lambda *args: hints.append(args[3]) or real(*args))
    book = opened(looking.solved_headless(case_path("one-stage").read_bytes())[0])
    book.Sheets("Periods").Range("B2").Value = 1234
    assert click("solve", "plant.xlsx")
    assert hints[1].design and hints[1].production.any()
    assert "→ 1234" in looking.text(book, "Summary")
