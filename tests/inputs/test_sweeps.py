"""The Sweeps sheet: each point is the workbook as it would be after editing."""

import pytest

from tests.support.sheets import assert_same, by_place, edited, faults_of, read
from xlbatch.errors import InputError
from xlbatch.inputs.comparing import differences
from xlbatch.jobs.check import all_warnings
from xlbatch.report.out_of_date import freshness

HEADER = ["Sheet", "Column", "Item", "From", "To", "Points"]


def with_sweeps(*rows, cells=()):
    return read(edited({"Sweeps": [HEADER, *rows], **dict(cells)}))


def test_a_point_is_the_edited_workbook():
    [sweep] = with_sweeps(["market", "price", "Resin", "50%", 1.5, 3]).sweeps()
    assert sweep[:4] == ("Market", "Price", "Resin", (0.5, 1, 1.5))
    assert sweep.label == "Price of Resin"
    halved = {"Market!C3": 10, "Market!C5": 10.5, "Market!C7": 11}
    assert_same(sweep.problems[0], read(edited(halved)).problem)


@pytest.mark.parametrize("row", [["Settings", "Max capital"], ["Settings", "Value", "Max capital"]])
def test_a_setting_is_swept_over_the_default_factors(row):
    [sweep] = with_sweeps(row, cells={"Settings!A3": ["Max capital", 1000]}).sweeps()
    assert sweep[1:4] == ("Max capital", "All", (0.8, 0.9, 1, 1.1, 1.2))
    limits = [problem.settings.max_capital for problem in sweep.problems]
    assert limits == pytest.approx([800, 900, 1000, 1100, 1200])


def test_the_usual_sweeps_move_whole_kinds_of_figure():
    cells = {"Market!D2": 9000, "Sizes!C1": "Price", "Sizes!C2": 700,
             "Stages!F1": "Fixed cost", "Stages!F2": 50}  # fmt: skip
    sweeps = {sweep.label: sweep.problems[0] for sweep in with_sweeps(cells=cells).sweeps()}
    assert list(sweeps) == ["Prices", "Demand", "Material costs", "Hours", "Equipment cost"]
    assert sweeps["Demand"].market.min_demand[0].tolist() == [7200, 110, 120]
    reactor = sweeps["Equipment cost"].stages[0]
    assert (reactor.cost_coefficient, reactor.fixed_cost, reactor.quoted_prices[0]) == (
        400,
        40,
        560,
    )


def test_the_usual_sweeps_leave_out_what_the_plant_lacks():
    cells = dict.fromkeys(["Materials", "Supply", "Ingredients"])
    cells |= {"Settings!A3": ["Mode", "Plan"], "Stages!F1": "Installed size"}
    cells |= {f"Stages!F{row}": 900 for row in (2, 4, 5)}
    assert [sweep.label for sweep in read(edited(cells)).sweeps()] == ["Prices", "Demand", "Hours"]


@pytest.mark.parametrize(
    ("row", "cell", "words"),
    [
        (["Markets", "Price"], "A2", "Market"),
        ([None, "Price"], "A2", "Sheet is blank"),
        (["Market", "Prize"], "B2", 'Did you mean "Price"?'),
        (["Market", None, "Glue"], "B2", "Column is blank"),
        (["Stages", "Type"], "B2", "not a number"),
        (["Market", "Price", "Glu"], "C2", 'Did you mean "Glue"?'),
        (["Market", "Price", None, -0.2], "D2", "negative"),
        (["Market", "Price", None, 1.5], "D2", "above the To of 1.2"),
        (["Market", "Price", None, None, None, 2.5], "F2", "whole number from 1 to 101"),
        (["Market", "Price", None, None, None, 1], "F2", "From and To differ"),
    ],
)
def test_a_fault_stops_a_check_but_not_a_solve(row, cell, words):
    inputs = with_sweeps(row)
    assert inputs.warnings == ()
    with pytest.raises(InputError) as refusal:
        all_warnings(inputs)
    [(place, message)] = by_place(refusal.value.faults)
    assert place == f"Sweeps!{cell}" and words in message


def test_its_faults_are_listed_with_the_plants():
    tables = edited({"Sweeps": [HEADER, ["Market", "Price", None, "low"]], "Supply!C2": -1})
    assert [place for place, _ in faults_of(tables)] == ["Supply!C2", "Sweeps!D2"]


def test_too_many_points_are_refused():
    with pytest.raises(InputError, match="2,020 points in all"):
        with_sweeps(*[["Market", "Price", None, None, None, 101]] * 20).sweeps()


def test_a_point_that_breaks_a_rule_leaves_the_others():
    inputs = with_sweeps(["Market", "Max demand", None, 0, 1, 3])
    [sweep] = inputs.sweeps()
    assert [problem is None for problem in sweep.problems] == [True, False, False]
    assert "above its Max demand" in sweep.broken_rules[0]
    assert "1 of its 3 points" in all_warnings(inputs)[0].message


@pytest.mark.parametrize(
    ("row", "words"),
    [(["Market", "Max stock"], "changes nothing"), (["Market", "Price", None, 80, 120], "80%")],
)
def test_an_unlikely_row_gives_a_warning(row, words):
    [warning] = all_warnings(with_sweeps(row))
    assert words in warning.message


def test_a_diff_lists_the_rows_that_differ():
    old = with_sweeps(["Market", "Price"], ["Periods", "Hours"])
    new = with_sweeps(["Market", "price", "All", 0.8])
    assert differences(old, new) == [
        ("Sweeps", "Periods, Hours x 0.8 to 1.2 in 5 points", "removed")
    ]


def test_only_a_sensitivity_analysis_goes_out_of_date_with_the_sheet():
    inputs = with_sweeps(["Market", "Price"])
    for job in ("solve", "scenarios", "sensitivity"):
        _, [copy] = freshness(inputs, job)
        assert ("Sweeps" in str(copy.cells)) == (job == "sensitivity")
