"""Figures in other units are converted, or refused."""

from datetime import timedelta
from math import inf

import pytest

from tests.support.sheets import by_place, edited, plant
from xlbatch.errors import InputError
from xlbatch.inputs.parsing.cell_values import Context, Unreadable, read_value
from xlbatch.inputs.parsing.units import Units
from xlbatch.inputs.reading import read_inputs
from xlbatch.inputs.records import grids_of, records
from xlbatch.inputs.schema.declaration import Column, Dimension, Type
from xlbatch.plant.economics import discount_factors

LB = 0.45359237
IN_KG = {
    "Settings!A3": ["Mass unit", "kg"],
    "Settings!A4": ["Currency", "$"],
    **{f"Stages!F{row}": unit for row, unit in enumerate(["Size unit", "L", "L", "m²", "L"], 1)},
}
CALENDAR = {"Periods!C1": "Calendar hours", **{f"Periods!C{row}": 730 for row in (2, 3, 4)}}
FIGURES = {
    "price": lambda problem: problem.market.price[0, 0],
    "demand": lambda problem: problem.market.max_demand[0, 0],
    "hours": lambda problem: problem.periods.hours[0],
    "holding": lambda problem: problem.materials.holding_cost[0],
    "retention": lambda problem: problem.supply.retention[0, 0],
    "usage": lambda problem: problem.recipes.usage[0, 0, 0],
    "factors": lambda problem: problem.recipes.factor[0, :, 0].tolist(),
    "sizes": lambda problem: [stage.sizes[0] for stage in problem.stages],
    "coefficient": lambda problem: problem.stages[0].cost_coefficient,
    "capital": lambda problem: problem.settings.max_capital,
    "limit": lambda problem: problem.settings.time_limit,
}


def read(cells, base=IN_KG):
    """A cell may be a pair: its number, and its number format."""
    formats = {at: cell[1] for at, cell in cells.items() if isinstance(cell, tuple)}
    grids = grids_of(edited(base | cells | {at: cells[at][0] for at in formats}))
    for reference, code in formats.items():
        sheet, cell = reference.split("!")
        grid = next(grid for grid in grids if grid.name == sheet)
        grid.formats[int(cell[1:]) - 1, ord(cell[0]) - ord("A")] = code
    return read_inputs(grids)


CONVERTED = [
    *(({"Market!C1": f"Price {label}"}, "price", 10 * factor) for label, factor in {
        "($/t)": 1e-3, "[USD/MT]": 1e-3, "in $ per tonne": 1e-3, "per metric ton": 1e-3,
        "(t)": 1e-3, "($/lb)": 1 / LB, "($/g)": 1e3, "($/mg)": 1e6, "($/100 kg)": 0.01,
        "(k$/kg)": 1e3, "(¢/kg)": 0.01, "(net, $/t delivered)": 1e-3,
            "(US$/short ton)": 0.5e-3 / LB,
    }.items()),
    *(({"Market!E1": f"Max demand {label}"}, "demand", 9e6) for label in (
        "(t)", "in tonnes", "('000 kg)", "(1,000 kg)", "(000s)", "(t/month)", "(dry tonnes)")),
    *(({"Stages!D1": f"Cost coefficient {label}"}, "coefficient", 500 * factor) for label,
        factor in {
        "(k$)": 1e3, "($000)": 1e3, "($'000)": 1e3, "($k)": 1e3, "(kUSD)": 1e3, "(M$)": 1e6,
        "($MM)": 1e6, "(in thousands of dollars)": 1e3, "(USD, millions)": 1e6,
    }.items()),
    *(({"Periods!B1": f"Hours ({label})"}, "hours", 500 * factor) for label, factor in {
        "s": 1 / 3600, "mins": 1 / 60, "working days": 24, "weeks": 168, "months": 730,
            "years": 8760,
    }.items()),
    ({"Periods!B1": "Hours (days)", "Periods!B2": timedelta(hours=30)}, "hours", 30),
    ({"Periods!B2": "20 days"}, "hours", 480),
    ({"Periods!B2": (20, '0 "days"')}, "hours", 480),
    ({"Market!E2": "9 t"}, "demand", 9000),
    ({"Market!E1": "Max demand (t)", "Market!E2": "500 kg"}, "demand", 500),
    ({"Market!E1": "Max demand (t)", "Market!E2": "no limit"}, "demand", inf),
    ({"Market!E2": (9, r"0.0\ \t")}, "demand", 9000),
    ({"Market!E2": (9, '[>=1000]0,"kt";0 "t"')}, "demand", 9000),
    ({"Market!C2": (9, '[$$-409]#,##0"/t"')}, "price", 0.009),
    ({"Market!C1": "Price ($/t)", "Market!C2": (9, '"$"#,##0.00')}, "price", 0.009),
    ({"Stages!D1": "Cost coefficient (k$)", "Stages!D2": (5, '"$"0')}, "coefficient", 5000),
    ({"Stages!D1": "Cost coefficient (k$)", "Stages!D2": (5000, "#,##0,")}, "coefficient", 5000),
    ({"Stages!D2": "$1.2M"}, "coefficient", 1.2e6),
    ({"Settings!A4": ["Currency", "k$"], "Market!C1": "Price ($/kg)"}, "price", 0.01),
    ({"Settings!A3": ["Mass unit", "hL"], "Market!E1": "Max demand (m³)"}, "demand", 90_000),
    ({"Settings!A5": ["Max capital (k$)", 130]}, "capital", 130_000),
    ({"Settings!C1": "Unit", "Settings!A5": ["Max capital", 2, "M$"]}, "capital", 2e6),
    ({"Settings!A5": ["Time limit (minutes)", 5]}, "limit", 300),
    (CALENDAR | {"Materials!B1": "Holding cost ($/t/year)"}, "holding", 1e-6 / 8760) ,
    (CALENDAR | {"Materials!B1": "Holding cost (monthly)"}, "holding", 1e-3 / 730),
    (CALENDAR | {"Materials!B1": "Holding cost ($/kg/period)"}, "holding", 1e-3 / 730),
    ({"Supply!D1": "Retention (%)", "Supply!D2": 95}, "retention", 0.95),
    ({"Supply!D1": "Retention", "Supply!D2": (1, '0"%"')}, "retention", 0.01),
    ({"Ingredients!C1": "Usage (kg/t)"}, "usage", 0.002),
    ({"Ingredients": [["Formulation (g/kg)"], ["Product", "Oil"], ["Glue", 2], ["Resin", 3]]},
     "usage", 0.002),
    ({"Ingredients": [["Product", "Oil"], [None, "kg/t"], ["Glue", 2], ["Resin", 3]]}, "usage",
        0.002),
    ({"Recipes!C1": "Factor (L/t)"}, "factors", [0.002, 0.002, 1e-5, 0.001]),
    ({"Recipes!C1": "Factor (m³/kg)"}, "factors", [2000, 2000, 0.01, 1000]),
    ({"Sizes": [["Sizes (hL)"], [], *plant()["Sizes"]]}, "sizes", [1e5, 3e5, 5, 8e4]),
    ({"Sizes!B1": "Size (hL)"}, "sizes", [1e5, 3e5, 5, 8e4]),
    ({"Sizes!B4": "3 m3", "Sizes!B5": "5 m²"}, "sizes", [1000, 3000, 5, 800]),
    ({"Stages!F4": "L/h", "Sizes!B5": "5 L/min"}, "sizes", [1000, 3000, 300, 800]),
    ({"Market": [row[:2] + row[3:] for row in plant()["Market"]],
      "Price ($ per t)": [["Product", "All"], ["Glue", 10], ["Resin", 20]]}, "price", 0.01),
]  # fmt: skip


@pytest.mark.parametrize(("cells", "figure", "expected"), CONVERTED, ids=map(str, CONVERTED))
def test_a_figure_is_converted_and_listed(cells, figure, expected):
    if figure == "holding":
        cells, expected = cells | {"Materials!B2": 1}, expected * 1000
    inputs = read(cells)
    assert FIGURES[figure](inputs.problem) == pytest.approx(expected, rel=1e-11)
    assert inputs.conversions or "(k$)" in str(cells)


@pytest.mark.parametrize(
    "cells",
    [
        {"Market!E2": (9000, '#,##0.0,"t"')},
        {"Stages!D2": (500, '0.0,"k$"')},
        {"Stages!D2": (500, "$#,##0,")},
        {"Periods!B1": "Hours (hh:mm)", "Periods!B2": "20 days 20 h"},
        {"Periods!B1": "Hours (one day/week off)"},
        {"Supply!D1": "Retention (%)", "Supply!D2": (1, "0%")},
        {"Market!C2": (10, '_("$"* #,##0.00_);_("$"* \\(#,##0.00\\);_("$"* "-"??_);_(@_)')},
        {"Stages!F2": "gal", "Sizes!B2": (1000, '0 "gallons"')},
        {"Settings!A3": ["Mass unit", "tons"], "Market!C1": "Price ($/ton)"},
        {"Settings!A3": ["Mass unit", "drums"], "Market!E2": "9000 drums"},
    ],
    ids=str,
)
def test_a_label_that_changes_nothing(cells):
    inputs, clean = read(cells), read({})
    for figure in FIGURES.values():
        assert figure(inputs.problem) == figure(clean.problem)
    assert inputs.warnings == inputs.conversions == ()


@pytest.mark.parametrize(
    ("cells", "place", "words"),
    [
        ({"Supply!C1": "Cost ($/ton)"}, "Supply!C1", "ton may be"),
        ({"Market!E2": "9 tons"}, "Market!E2", "ton may be"),
        (
            {"Settings!A3": ["Mass unit", "ton"], "Supply!C1": "Cost ($/kg)"},
            "Supply!C1",
            "ton may be",
        ),
        ({"Sizes!B1": "Size (gal)"}, "Sizes!B1", "gal may be"),
        ({"Sizes!B5": "5 L"}, "Sizes!B5", "in m²"),
        ({"Market!C1": "Price ($/kg)", "Supply!C2": (1, "[$€-407]0.00")}, "Supply!C2", "exchange"),
        ({"Market!C1": "Price (USD)", "Supply!C1": "Cost (CAD)"}, "Supply!C1", "exchange"),
        ({"Supply!C1": "Cost (€/kg)"}, "Supply!C1", "which has no label"),
        ({"Market!C2": (10, '0"%"')}, "Market!C2", "change the cell's format"),
        ({"Market!E2": "600ᵈ"}, "Market!E2", "not a number"),
        ({"Market!E2": "600² kg"}, "Market!E2", "not a number"),
        ({"Periods!B2": "Week 5"}, "Periods!B2", "not a number"),
        ({"Market!E2": "3.222", "Market!F1": "Margin", "Market!F2": "4,5"}, "Market!E2", "3222"),
        ({"Market!E2": "-2 t"}, "Market!E2", "The cell is in t"),
    ],
)
def test_a_doubtful_unit_is_refused(cells, place, words):
    with pytest.raises(InputError) as refusal:
        read(cells)
    [(found, message)] = by_place(refusal.value.faults)
    assert (found, words in message) == (place, True), message


@pytest.mark.parametrize(
    ("cells", "place", "words"),
    [
        ({"Materials!B1": "Holding cost (per day)"}, "Materials!B1", "lacks Calendar hours"),
        ({"Settings!A5": ["Discount rate p.a.", 0.1]}, "Settings!A5", "fill in Calendar hours"),
        (CALENDAR | {"Market!E1": "Max demand (kg/year)"}, "Market!E1", "for a whole period"),
        ({"Market!E1": "Max demand (25 kg bags)"}, "Market!E1", "cannot be converted"),
        ({"Market!E1": "Max demand (L)"}, "Market!E1", "cannot be converted"),
        ({"Market!E2": (9000, '0 "pallets"')}, "Market!E2", "cannot be converted"),
        (
            {"Market!E1": "Max demand (t)", "Market!E2": (900, '0 "kg"')},
            "Market!E2",
            "header says t",
        ),
        ({"Products": [["All in tonnes"], *plant()["Products"]]}, "Products!A1", "read in kg"),
        (
            {"Supply": [["Plan ($/t)"], ["Material", "Line", "All"], ["Oil", "Cost", 1]]},
            "Supply!A1",
            "read in $/kg",
        ),
        ({"Supply!D1": "Unit", "Supply!D2": "$/t"}, "Supply!D2", "read in $/kg"),
    ],
)
def test_a_unit_that_is_not_converted_gives_a_warning(cells, place, words):
    [(found, message)] = by_place(read(cells).profit_warnings)
    assert (found, words in message) == (place, True), message


@pytest.mark.parametrize(
    ("cells", "units", "figure", "expected"),
    [
        ({"Market!E1": "Max demand (tonnes)"}, ("$", "t"), "demand", 9000),
        (
            {"Market!E1": "Max demand (t)", "Market!D1": "Min demand (lb)"},
            ("$", "kg"),
            "demand",
            9e6,
        ),
        ({"Market!E2": "9 t"}, ("$", "kg"), "demand", 9000),
        ({"Market!C1": "Price (€/ton)"}, ("€", "ton"), "price", 10),
        (
            {"Market!C1": "Price (k€)", "Stages!D1": "Cost coefficient (k€)"},
            ("k€", "kg"),
            "price",
            10,
        ),
        ({"Stages!D1": "Cost coefficient (k€)"}, ("€", "kg"), "coefficient", 5e5),
    ],
)
def test_blank_units_are_those_of_the_labels(cells, units, figure, expected):
    inputs = read(cells, base={})
    assert (inputs.problem.settings.currency, inputs.problem.settings.mass_unit) == units
    assert FIGURES[figure](inputs.problem) == expected
    assert inputs.profit_warnings
    assert all("is blank" in warning.message for warning in inputs.profit_warnings)


def test_an_annual_rate_follows_the_calendar():
    inputs = read(CALENDAR | {"Periods!C4": 2920, "Settings!A5": ["Discount rate (annual)", 0.21]})
    assert discount_factors(inputs.problem)[-1] == pytest.approx(1 / 1.1)
    assert {"Setting": "Discount rate (annual)", "Value": 0.21} in records(inputs)["Settings"]


def test_a_remedy_can_be_given_in_the_cells_own_unit():
    inputs = read({"Market!E1": "Max demand (t)"})
    assert inputs.typed_unit("Market", "Max demand", period="Feb", product="Glue") == ("t", 1000)
    assert inputs.typed_unit("Market", "Min demand") is None


@pytest.mark.parametrize(
    ("row", "figure", "expected", "warnings"),
    [
        (["Market", "Price ($/t)", None, 5], "price", 0.005, 0),
        (["Market", "Max demand", None, "2 t"], "demand", 2000, 0),
        (["Market", "Max demand", None, 2000], "demand", 2000, 1),
        (["Settings", "Value", "Max capital (k$)", 90], "capital", 90_000, 0),
        (["Recipes", "Factor (hL/kg)", "Glue", 2], "factors", [200, 200, 2, 200], 0),
    ],
)
def test_a_scenario_may_state_its_unit(row, figure, expected, warnings):
    rows = [["Scenario", "Sheet", "Column", "Item", "Set to"], ["A", *row]]
    inputs = read({"Scenarios": rows, "Market!E1": "Max demand (t)"})
    assert FIGURES[figure](inputs.scenarios()[0].problem) == expected
    assert len(inputs.scenario_warnings()) == warnings


def test_a_new_column_converts_by_its_dimension_alone():
    life = Column("Life", "", Type.WHOLE, Dimension.PERIODS, minimum=1)
    weekly = Context(Units("$", "kg", period_hours=168))
    lives = [read_value(life, cell, weekly) for cell in (3.0, "20 days", "3 weeks", "2 months")]
    assert lives == [3, 2, 3, 8]
    with pytest.raises(Unreadable, match="same Calendar hours"):
        read_value(life, "20 days")
    assert read_value(Column("Rate", "", dimension=Dimension.MONEY_PER_HOUR), "2.4 k$/day") == 100
