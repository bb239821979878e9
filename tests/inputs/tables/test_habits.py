"""A workbook reads the same however a planner keeps it."""

from datetime import date, datetime, time, timedelta
from random import Random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.habits import HABITS, kept_with, with_awkward_names
from tests.support.random_plants import random_problem
from tests.support.sheets import assert_same, edited, plant, read, renamed, tables_of
from xlbatch.cells import Area, ErrorValue, Uncalculated
from xlbatch.inputs.comparing import differences
from xlbatch.inputs.reading import read_inputs
from xlbatch.inputs.records import grids_of


@settings(max_examples=100)
@given(st.integers(0, 10_000), st.sets(st.sampled_from(HABITS)), st.booleans(), st.booleans())
def test_any_plant_reads_back_under_any_habits(seed, habits, inverted, awkward):
    random, problem = Random(seed), random_problem(seed, "small", discrete=seed % 2)
    problem = with_awkward_names(problem, random) if awkward else problem
    habits = set(HABITS) - habits if inverted else habits
    inputs = read_inputs(kept_with(habits, tables_of(problem), random))
    assert_same(inputs.problem, problem)
    assert differences(read(tables_of(problem)), inputs) == []


SAME = {
    "total in the planner's own column": {"Periods!C1": "Kind", "Periods!B5": [1200, "Total"]},
    "total with an error in it": {"Periods!A5": ["Total", ErrorValue("#REF!")]},
    "total in both keys": {"Market!A8": ["Total", "Total", 96, 960, 39_000]},
    "total beside All": {"Market!A8": ["All", "Total", 96, 960, 39_000]},
    "subtotal of a period": {"Market!A8": ["Mar Total", None, 34, 340, 9000]},
    "subtotal of a product": {"Market!A8": ["Total", "Glue", 33, 330, 21_000]},
    "subtotal of a stage": {"Sizes!A7": ["Reactor Total", 3000]},
    "named total": {"Market!A8": ["Total demand", None, None, 960, 39_000]},
    "totals on the list and by product": {
        "Periods!A5": ["Total", 1200],
        "Market!A8": ["Total", "Glue", 33, 330, 21_000],
    },
    "totals on the list and by period": {
        "Products!A4": ["Total", 30],
        "Market!A8": ["Jan", "Total", 30, 300, 17_000],
    },
    "total where a number belongs": {
        "Periods": [["Hours", "Period"], [500, "Jan"], [400, "Feb"], [300, "Mar"], ["Total", 3]]
    },
    "total of the settings": {"Settings!B3": "Total"},
    "total of the stages": {"Stages!A6": ["Total", 0, 7, 1300, 2.1]},
    "note under a list": {"Products!A5": "Note: stocks were counted in March"},
    "note with a number in it": {"Periods!A6": "* 2 weeks of maintenance"},
    "note in a figure column": {"Market!C9": "prices exclude VAT"},
    "signature": {"Market!A10": ["Updated", datetime(2026, 3, 1)]},
    "units row": {"Products!A2": ["-", "kg"], "Products!A3": ["Glue", 10],
                  "Products!A4": ["Resin", 20]},
    "own columns with our words": {"Sizes!C1": "Size unit", "Sizes!C2": "L",
                                   "Periods!C1": "Hours per day", "Periods!C2": 16,
                                   "Supply!D1": "Cost per batch", "Supply!D2": 300},
    "own columns in other units": {"Market!F1": ["Max demand (t)", "Price (€/kg)"],
                                   "Market!F2": [9, 8.5],
                                   "Products!C1": "Opening stock ($)", "Products!C2": 100},
    "a Period column left blank": {"Recipes!E1": "Period", "Supply!A2": None},
    "legend above": {"Periods": [["Period", "a month"], ["Hours", "net"], *plant()["Periods"]]},
    "last year's prices": {"Market!F1": "Price (last year)", "Market!F2": 99},
    "own column that starts alike": {"Supply!D1": "Cost centre", "Supply!D2": 4711},
    "error in an own column": {"Market!G1": "Margin", "Market!G2": ErrorValue("#DIV/0!")},
    "header spellings": {"Market!A1": ["PERIOD:", "product*", "Price $/kg", "Min. demand",
                                       "Maximum_Demand (kg/month)"]},
    "header in two rows": {"Products": [[None, "Opening"], ["Product", "stock"], ["Glue", 10],
                                        ["Resin", 20]]},
    "header that runs into a second row": {"Products": [["Product", "Opening"], [None, "stock"],
                                                        ["Glue", 10], ["Resin", 20]]},
    "title that names a column": {"Sizes": [["Price"], [None, "Stage", "Size"],
                                            *([7, *row] for row in plant()["Sizes"][1:])]},
    "totals beside the table": {"Market!G1": ["Product", "Price"], "Market!G2": ["Resin", 21]},
    "names beside a list": {"Products!D1": ["Product", "Owner"], "Products!D2": ["Resin", "R&D"]},
    "sum with no label": {"Periods!B5": 1200, "Market!E8": Uncalculated("=SUBTOTAL(109,E2:E7)")},
    "total in German": {"Market!A8": ["Ergebnis", None, 96]},
    "type spelling": {"Stages!B4": "semi-continuous"},
    "type synonyms": {"Stages!B3": "Storage", "Stages!B4": "Continuous"},
    "header synonyms": {"Market!C1": "Selling price", "Periods!A1": ["Month", "Available hours"]},
    "blank-looking cells": {"Market!A8": ["", " ", "\xa0"], "Recipes!D3": " "},
    "no hours at a tank": {"Recipes!D3": 0},
    "units in cells": {"Periods!B2": "500 h", "Market!E2": "9000 kg", "Market!C2": "$10/kg"},
    "durations": {"Recipes!D2": time(4), "Recipes!D5": "3:00", "Periods!B2": timedelta(hours=500)},
    "rounding of formulas": {"Products!C1": "Holding cost", "Products!C2": -2e-17,
                             "Stages!C2": 2.0000000000000004},
    "solver's infinity": {"Market!F1": "Max stock", "Market!F2": 1e30, "Market!F3": "No limit"},
    "empty optional sheet": {"Scenarios": []},
    "faults among the scenarios": {"Scenarios": [["Scenario", "Sheet"], ["A", ErrorValue("#N/A")]]},
    "own sheets": {"Notes": [["Period", "Hours"], ["Apr", ErrorValue("#N/A")]]},
}  # fmt: skip


@pytest.mark.parametrize("cells", SAME.values(), ids=SAME)
def test_reads_as_the_clean_plant(cells):
    assert_same(read(edited(cells)).problem, read(plant()).problem)


@pytest.mark.parametrize(
    ("old", "sheet"),
    [("Resin", "Products"), ("Oil", "Materials"), ("Dryer", "Stages"), ("Mar", "Periods")],
)
@pytest.mark.parametrize("name", ["Total", "Total care"])
def test_a_real_name_may_be_total(old, sheet, name):
    inputs = read(renamed(old, name))
    assert inputs.names[sheet[:-1]].names[-1] == name
    np.testing.assert_array_equal(inputs.problem.market.price, [[10, 11, 12], [20, 21, 22]])


def test_a_product_named_total_beside_a_total_row():
    tables = edited({"Products!A4": ["Total", 30]}, renamed("Glue", "Total"))
    products = read(edited({"Market!A8": ["Total", None, 96]}, tables)).problem.products
    assert products.names == ("Total", "Resin")
    assert products.opening_stock.tolist() == [10, 20]


def test_quarter_totals_are_no_periods_when_all_rows_would_cover_them():
    market = [["Product", "Price", "Max demand"], ["Glue", 10, 900], ["Resin", 20, 800]]
    inputs = read(edited({"Market": market, "Periods!A5": ["Q1 total", 1200]}))
    assert inputs.problem.periods.names == ("Jan", "Feb", "Mar")
    assert [warning.cell for warning in inputs.warnings] == ["A5"]


@pytest.mark.parametrize(
    ("listed", "used", "name"),
    [
        (101.0, "101", "101"),
        ("101", 101.0, "101"),
        (101.0, "101.0", "101"),
        (2026.1, "2026.1", "2026.1"),
        (datetime(2026, 3, 1), date(2026, 3, 1), "2026-03-01"),
        (datetime(2026, 3, 1), "2026-03-01", "2026-03-01"),
        (datetime(2026, 3, 1), 46082.0, "2026-03-01"),
        ("Ma\u0308rz", " MÄRZ\u200b", "März"),
        ("Mar–Apr", "mar-apr", "Mar–Apr"),
    ],
)
def test_one_period_in_two_forms(listed, used, name):
    problem = read(edited({"Periods!A4": listed}, renamed("Mar", used))).problem
    assert problem.periods.names[2] == name
    assert problem.market.price[:, 2].tolist() == [12, 22]


def test_a_merged_figure_holds_for_its_rows():
    grids = grids_of(edited({"Market!F1": "Max stock", "Market!F3": 70}))
    next(grid for grid in grids if grid.name == "Market").merged.append(Area(2, 5, 1_048_575, 5))
    inputs = read_inputs(grids)
    assert inputs.problem.market.max_stock.tolist() == [[np.inf, 70, 70], [70, 70, 70]]
    assert inputs.locate("Market", "Max stock", period="Mar", product="Glue") == ("Market", "F3")


@pytest.mark.parametrize("first", [["Period", "Product", "Price", "Demand", None], [None] * 5])
def test_a_header_may_group_min_and_max(first):
    flat = edited({"Market!F1": ["Min stock", "Max stock"], "Market!F2": [5, 70]})
    second = [None, None, None, "Min", "Max"] if first[0] else flat["Market"][0][:5]
    header = [[*first, "Stock"], [*second, "Min", "Max"]]
    grids = grids_of(flat | {"Market": header + flat["Market"][1:]})
    if first[0]:
        market = next(grid for grid in grids if grid.name == "Market")
        market.merged += [Area(0, column, 1, column) for column in range(3)]
    assert_same(read_inputs(grids).problem, read(flat).problem)


def test_one_header_may_be_merged_over_two_rows():
    header = [["Period", None], [None, "Product", "Price", "Min demand", "Max demand"]]
    grids = grids_of(plant() | {"Market": header + plant()["Market"][1:]})
    next(grid for grid in grids if grid.name == "Market").merged.append(Area(0, 0, 1, 0))
    assert_same(read_inputs(grids).problem, read(plant()).problem)
