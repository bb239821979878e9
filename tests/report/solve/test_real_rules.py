"""Real equipment and real operations show where a planner looks, and only where they are used."""

from dataclasses import replace

import numpy as np
import pytest

from tests.report.reading import beside, by_name, column, shown, solved, solved_case, table, text_of
from tests.report.solve.test_layout import check_layout
from tests.support.explained import explained, kettle, real_plants, settings
from xlbatch.plant.solution import Status

WORDS = ("vertime", "iscard", "pen orders", "Late pen", "Hourly", "Changeover cost", "Min fill")


def test_a_plant_that_uses_none_of_the_rules_shows_none():
    text = " ".join(map(text_of, solved_case("changeovers").values()))
    assert [word for word in (*WORDS, "Vessels in phase", "Shelf life") if word in text] == []


@pytest.fixture(scope="module")
def dairy():
    """P1 needs 7,000 kg: 5,000 in its hours, 1,000 in overtime and 1,000 late. 500 kg spoil."""
    costs = {"Hourly cost": 2, "Overtime hours": 20, "Overtime cost": 5}
    jam = {"Product": "Jam", "Price": 3, "Late penalty": 0.5}
    return solved(
        kettle(
            Periods=[{"Period": name, "Hours": 100} | costs for name in ("P1", "P2")],
            Products=[{"Product": "Jam", "Changeover cost": 40}],
            Materials=[{"Material": "Fruit", "Opening stock": 6500, "Shelf life": 1}],
            Ingredients=[{"Product": "Jam", "Material": "Fruit", "Usage": 1}],
            Supply=[{"Period": "All", "Material": "Fruit", "Cost": 0.1}],
            Market=[
                jam | {"Period": "P1", "Max demand": 7000},
                jam | {"Period": "P2", "Max demand": 0},
            ],
        )
    )


def test_each_cost_is_a_line_of_the_profit_and_of_the_cash_flow(dairy):
    costs = {"Changeover cost": 80, "Hourly cost": 280, "Overtime cost": 100, "Late penalties": 500}
    summary, total = dairy["Summary"], table(dairy["Cash flow"], "Net cash flow")[-1]
    lines = {row["Included above"]: -row["Amount ($)"] for row in table(summary, "Included above")}
    assert lines == pytest.approx(costs)
    assert {name: total[name] for name in costs} == pytest.approx(costs)
    *parts, profit = (shown(summary, row, 4) for row in range(10, 18))
    assert sum(parts) == pytest.approx(profit) == shown(summary, 11, 1)


def test_the_plan_shows_open_orders_discards_and_overtime(dairy):
    assert column(dairy["Sales"], "Open orders (kg)") == pytest.approx([1000, 0])
    assert column(dairy["Sales"], "Delivered (kg)") == pytest.approx([6000, 1000])
    assert column(dairy["Purchases"], "Discarded (kg)") == pytest.approx([500, 0])
    assert column(dairy["Capacity"], "Overtime (h)") == pytest.approx([20, 0])
    assert column(dairy["Campaigns"], "Product") == ["Jam", "(overtime)", "Jam", "(idle)"]
    text = beside(dairy["Summary"], "What limits it")
    assert "It works 20 h of overtime, in 1 period." in text
    assert "open orders peak at 1,000 kg, after P1. It discards 500 kg of Fruit." in text
    series = {
        shown(sheet, chart.source.top, at)
        for sheet in dairy.values()
        for chart in sheet.charts
        for at in range(chart.source.left, chart.source.right + 1)
    }
    assert series >= {"Open orders", "Discarded", "Overtime (h)"}


@pytest.mark.parametrize("options", [{}, {"discrete": True}, {"ranges": True}])
def test_random_plants_are_laid_out_and_their_stocks_balance(options):
    for inputs in real_plants(range(300, 304), **options):
        check_plant(inputs)


def check_plant(inputs):
    answer, explanation = explained(inputs, seconds=0.1)
    sheets = by_name(inputs, answer, explanation)
    for sheet in sheets.values():
        check_layout(sheet)
    for row in table(sheets["Inventory"], "Kind") if answer.solution else ():
        came = row["Opening stock (kg)"] + row["Made or bought (kg)"]
        went = row["Spoiled (kg)"] + row["Sold or used (kg)"] + row.get("Discarded (kg)", 0)
        assert came - went == pytest.approx(row["Closing stock (kg)"], abs=1e-4)


def retrofit(demand, sizes, **stage):
    row = {"Stage": "Kettle", "Type": "Batch", "Size unit": "L", "Max in phase": 2}
    row |= {"Installed size": 1000} | {key.replace("_", " "): stage[key] for key in stage}
    return solved(
        kettle(
            Settings=settings(Mode="Retrofit"),
            Stages=[row],
            Sizes=[{"Stage": "Kettle", "Size": size, "Price": size} for size in sizes],
            Market=[{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": demand}],
        )
    )


def test_an_added_vessel_is_named_with_its_place():
    sheets = retrofit(7000, (400, 1000))
    assert beside(sheets["Summary"], "What to build") == (
        "Add one vessel of 400 L beside the installed unit at Kettle (to work in phase with it), "
        "for $400."
    )
    kettle_row = table(sheets["Design"], "Added vessel")[0]
    assert [kettle_row[name] for name in ("Action", "Added vessel", "Units to buy")] == [
        "Add",
        400,
        1,
    ]
    assert "1,000 L" in text_of(sheets["Design"]) and "2 in phase" in text_of(sheets["Design"])


def test_a_second_vessel_of_the_installed_size_is_named_with_its_grouping():
    assert beside(retrofit(10_000, (1000,))["Summary"], "What to build") == (
        "Add 1 × 1,000 L at Kettle (to run as 2 × 1,000 L in phase), for $1,000."
    )


def test_a_low_fill_is_pointed_out_with_no_min_fill():
    sheets = solved(kettle(Products=[{"Product": "Jam", "Max batch": 100}]))
    assert "A batch of Jam fills only 20% of Kettle." in beside(sheets["Summary"], "What limits it")
    assert "fills only" not in text_of(solved(kettle())["Summary"])


def test_the_vessel_that_stops_a_product_is_named():
    stages = [{"Stage": "Kettle", "Type": "Batch", "Min fill": 0.5}]
    sheets = solved(kettle(Stages=stages, Products=[{"Product": "Jam", "Max batch": 100}]))
    words = "Kettle stops Jam from being made: its largest batch fills 20%, and Min fill is 50%."
    assert words in text_of(sheets["Summary"]) and words in text_of(sheets["Capacity"])


@pytest.mark.parametrize(
    ("most", "words"),
    [(5000, "The chosen size lies inside its range at Kettle."), (900, "Kettle is at Max size.")],
)
def test_the_summary_says_where_a_size_lies_in_its_range(most, words):
    stage = {"Stage": "Kettle", "Type": "Batch", "Min size": 100, "Max size": most}
    stage |= {"Cost coefficient": 50, "Cost exponent": 0.6}
    text = text_of(solved(kettle(Stages=[stage], Sizes=[]))["Summary"])
    assert words in text and "proved optimal" in text


@pytest.mark.parametrize(
    ("why", "words"),
    [
        ({"stopped_early": True}, "set Stop early to No and solve again: the search then starts"),
        ({"interrupted": True}, "To go on, solve again: the search"),
        ({"solver": "scip"}, "with a longer Time limit."),
    ],
)
def test_a_gap_is_given_in_money_with_the_way_to_go_on(why, words):
    answer, explanation = explained(inputs := kettle())
    answer = replace(answer, status=Status.FEASIBLE, bound=np.float64(answer.profit + 290), **why)
    text = text_of(by_name(inputs, answer, explanation)["Summary"])
    assert "up to $290 (1%) more" in text and words in text
