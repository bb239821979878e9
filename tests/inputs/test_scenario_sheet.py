"""The Scenarios sheet."""

import pytest

from tests.support.sheets import assert_same, by_place, edited, plant, read
from xlbatch.cells import ErrorValue
from xlbatch.errors import InputError

HEADER = ["Scenario", "Probability", "Sheet", "Column", "Item", "Stage", "Period", "Multiply by",
          "Set to"]  # fmt: skip
EXTRACTED = {
    "Ingredients!D1": ["Feed concentration", "Extraction factor", "Extent"],
    "Ingredients!C2": [None, 0.1, 1, 1],
}


def with_rows(*rows, cells=None):
    return read(edited({"Scenarios": [HEADER, *rows], **(cells or {})}))


def change(sheet, column, item=None, stage=None, period=None, times=None, to=None):
    return ["A", None, sheet, column, item, stage, period, times, to]


@pytest.mark.parametrize(
    ("row", "cells"),
    [
        (change("market", "PRICE ($/kg)", "glue", period="Feb", times=2), {"Market!C4": 22}),
        (change("Market", "Price", "All", period="Mar", to="$5"), {"Market!C6": 5, "Market!C7": 5}),
        (change("Market", "Max stock", times=0.5), {}),
        (change("Market", "Max stock", "Glue", period="Jan", to=9),
         {"Market!F1": "Max stock", "Market!F2": 9}),
        (change("Market", "Max demand", "Glue", period="Jan", to="no limit"), {"Market!E2": None}),
        (change("Supply", "Cost", "Oil", period="Feb", times="200%"),
         {"Supply!A3": ["Feb", "Oil", 3]}),
        (change("Recipes", "Factor", "Glue", "Dryer", times=3), {"Recipes!C5": 3}),
        (change("Recipes", "Factor", "Dryer", times=2), {"Recipes!C5": 2, "Recipes!C9": 3}),
        (change("Recipes", "Hours", "Glue", to="2:30"), {"Recipes!D2": 2.5, "Recipes!D5": 2.5}),
        (change("Ingredients", "Usage", "Oil", times=2),
         {"Ingredients!C2": 4, "Ingredients!C3": 6}),
        (change("Ingredients", "Usage", "Resin", to=1), {"Ingredients!C3": 1}),
        (change("Periods", "Hours", period="Feb", to=0), {"Periods!B3": 0}),
        (change("Periods", "Hours", "Feb", times=0.5), {"Periods!B3": 200}),
        (change("Products", "Opening stock", times=2), {"Products!B2": 20, "Products!B3": 40}),
        (change("Stages", "Max units", "Pump", to=4), {"Stages!C4": 4}),
        (change("Sizes", "Size", "Reactor", times=2), {"Sizes!B2": 2000, "Sizes!B3": 4000}),
        (change("Sizes", "Price", stage="Pump", to=8), {"Sizes!C1": "Price", "Sizes!C5": 8}),
        (change("Settings", "Value", "Max capital", to=9e4), {"Settings!A3": ["Max capital", 9e4]}),
        (change("Settings", "Whole batches", to=True), {"Settings!A3": ["Whole batches", "Yes"]}),
        (change("Settings", "Value", "Charge opening stock", to="No"),
         {"Settings!A3": ["Charge opening stock", "No"]}),
        (change("Settings", "Value", "Capital charge factor", times=0.5), {}),
    ],
)  # fmt: skip
def test_a_row_does_what_typing_it_in_would(row, cells):
    inputs = with_rows(row)
    [scenario] = inputs.scenarios()
    assert_same(scenario.problem, read(edited(cells)).problem)
    assert_same(inputs.problem, read(plant()).problem)
    assert bool(inputs.scenario_warnings()) == (not cells)


def test_a_multiplied_setting():
    row = change("Settings", "Value", "Max capital", times=0.5)
    [scenario] = with_rows(row, cells={"Settings!A3": ["Max capital", 100]}).scenarios()
    assert scenario.problem.settings.max_capital == 50


@pytest.mark.parametrize(
    ("column", "value", "usage"), [("Usage", 7, 7), ("Extraction stages", 1, 20)]
)
def test_changes_reach_an_extraction(column, value, usage):
    [scenario] = with_rows(
        change("Ingredients", column, "Glue", to=value), cells=EXTRACTED
    ).scenarios()
    assert scenario.problem.recipes.usage[0, 0].tolist() == pytest.approx([usage] * 3)


def test_rows_apply_in_order_and_a_probability_counts_once():
    scenarios = with_rows(
        ["Up", 0.25, "Market", "Price", "Glue", None, None, None, 5],
        ["Base", "50%"],
        ["Down", None, "Market", "Price", "Glue", None, None, 0.5],
        ["UP", 0.25, "Market", "Price", "Glue", None, "Mar", 3],
        ["Down", 0.25],
        ["Total", 1],
    ).scenarios()
    assert [(s.name, s.probability, s.problem.market.price[0].tolist()) for s in scenarios] == [
        ("Up", 0.25, [5, 5, 15]),
        ("Base", 0.5, [10, 11, 12]),
        ("Down", 0.25, [5, 5.5, 6]),
    ]


def test_a_rule_may_be_broken_between_rows():
    rows = change("Market", "Min demand", times=100), change("Market", "Max demand", times=100)
    assert with_rows(*rows).scenarios()[0].problem.market.min_demand[0, 0] == 10_000


@pytest.mark.parametrize(
    ("rows", "cell", "words"),
    [
        ([change("Markt", "Price", times=2)], "C2", 'Did you mean "Market"?'),
        ([change(None, "Price", times=2)], "C2", "Sheet is blank"),
        ([change("Market", "Prise", times=2)], "D2", 'Did you mean "Price"?'),
        ([change("Market", "Product", to="Glue")], "D2", "that can change"),
        ([change("Market", None, times=2)], "D2", "Column is blank"),
        ([change("Market", "Price", "Glu", times=2)], "E2", 'Did you mean "Glue"?'),
        ([change("Market", "Price", "Oil", times=2)], "E2", "not a product"),
        ([change("Market", "Price", stage="Pump", times=2)], "F2", "Market has no Stage"),
        ([change("Market", "Price", period="Apr", times=2)], "G2", "matches nothing"),
        ([change("Products", "Opening stock", period="Jan", times=2)], "G2", "has no Period"),
        ([change("Recipes", "Hours", stage="Pump", times=2)], "F2", "matches nothing"),
        ([change("Settings", "Value", "All", times=2)], "E2", "not a setting"),
        ([change("Settings", "Gap", "Glue", to=0)], "E2", "Clear the cell"),
        ([change("Settings", "Value", "Mode", times=2)], "H2", "Use Set to"),
        ([change("Market", "Price")], "H2", "both blank"),
        ([change("Market", "Price", times=2, to=3)], "H2", "both filled"),
        ([change("Market", "Price", times=-1)], "H2", "negative"),
        ([change("Market", "Price", to=-1)], "I2", "negative"),
        ([change("Market", "Price", to=ErrorValue("#N/A"))], "I2", "#N/A"),
        ([change("Stages", "Max units", "Pump", times=1.2)], "H2", "whole number"),
        ([change("Settings", "Gap", to=0.6), change("Settings", "Gap", times=2)], "H3", "0 to 1"),
        ([change("Market", "Max demand", "Glue", period="Jan", to=1)], "I2", "Market!D2"),
        ([change("Sizes", "Size", "Reactor", to=5)], "I2", "already in row"),
        ([["A", 0.5], ["B", 0.4]], "B2", "sum to 0.9"),
        ([["A", 0.5], ["B"]], "B3", "Probability is blank"),
        ([["A", 0.5], ["B", 0.5], ["A", 0.4]], "B4", "has 0.5 in row 2"),
        ([["A", 50], ["B", 0.5]], "B2", "For 50%"),
        ([["A", 0.5], [None, 0.5]], "A3", "Scenario is blank"),
        ([[f"S{number}"] for number in range(10_001)], "A1", "10,001 scenarios"),
        ([], "A2", "no scenarios"),
    ],
)
def test_a_fault_is_raised_only_when_scenarios_are_asked_for(rows, cell, words):
    inputs = with_rows(*rows)
    assert inputs.has_scenarios == bool(rows)
    for _ in range(2):
        with pytest.raises(InputError) as refusal:
            inputs.scenarios()
        [(place, message)] = by_place(refusal.value.faults)
        assert place == f"Scenarios!{cell}"
        assert words in message


def test_a_scenario_may_have_a_long_name():
    names = ["Base", "Prices fall by a tenth in March.", "Do nothing"]
    assert [s.name for s in with_rows(*([name] for name in names)).scenarios()] == names


def test_a_column_that_would_narrow_a_change_is_not_dropped_in_silence():
    rows = [["Scenario", "Sheet", "Column", "Product", "Multiply by"]]
    inputs = read(edited({"Scenarios": [*rows, ["Dear", "Market", "Price", "Glue", 2]]}))
    [(place, message)] = by_place(inputs.scenario_warnings())
    assert place == "Scenarios!D1"
    assert "meant as Item" in message


def test_a_probability_may_be_tiny():
    scenarios = with_rows(["Base", 1], ["Boom", 1e-12], ["Crash", 1e-300]).scenarios()
    assert [scenario.probability for scenario in scenarios] == [1, 1e-12, 1e-300]


def test_a_small_plant_may_have_thousands_of_scenarios():
    rows = [[f"Draw {n}", 1 / 2000, "Supply", "Cost", *[None] * 4, n] for n in range(2000)]
    costs = [scenario.problem.supply.cost[0, 0] for scenario in with_rows(*rows).scenarios()]
    assert costs == list(range(2000))
