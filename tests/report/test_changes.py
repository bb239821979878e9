"""A second solve says what has changed since the first."""

import pytest

from tests.report.reading import place_of, shown, text_of
from tests.report.solve.test_layout import check_layout
from tests.report.test_last_solve import after
from tests.support.sheets import plant, read
from xlbatch.jobs.solve import solve_job


@pytest.fixture(scope="module")
def first():
    return solve_job(read(plant()))


def remarks(outcome):
    summary = outcome.sheets[0]
    check_layout(summary)
    top, _ = place_of(summary, "Since the last solve")
    rows = range(top + 1, top + 4)
    return {
        shown(summary, row, 0): shown(summary, row, 1) for row in rows if shown(summary, row, 0)
    }


def test_a_first_solve_has_nothing_to_compare_with(first):
    assert first.record["since_last_solve"] is None
    assert "last solve" not in text_of(first.sheets[0])


def test_the_same_inputs(first):
    said = remarks(solve_job(after(first, plant())))
    assert said["Profit"].startswith("The same: $")
    assert said["Design"] == said["Inputs"] == "The same."


def test_an_edit_is_named_with_what_it_did(first):
    tables = plant()
    tables["Market"][1][2] = 15
    tables["Sizes"][-1] = ["Dryer", 900]
    tables["Scenarios"] = [["Scenario"], ["Base"]]
    second = solve_job(after(first, tables))
    said, since = remarks(second), second.record["since_last_solve"]
    assert said["Inputs"].splitlines() == [
        "Sizes: Dryer, size 800: removed",
        "Sizes: Dryer, size 900: added",
        "Market: Glue, Jan: Price: 10 → 15",
    ]
    assert "Dryer: 1 × 800 → 1 × 900" in said["Design"]
    assert f": up ${second.record['profit'] - first.record['profit']:,.0f} (" in said["Profit"]
    assert (since["profit"], len(since["inputs"])) == (first.record["profit"], 3)


def test_an_edit_that_leaves_no_plan(first):
    tables = plant()
    tables["Periods"][1][1] = 0
    said = remarks(solve_job(after(first, tables)))
    assert said["Profit"].endswith("to no plan.")
    assert said["Inputs"] == "Periods: Jan: Hours: 500 → 0"
