"""Each mistake is one fault, at its cell, with the value found."""

from datetime import datetime, timedelta

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.support.sheets import by_place, edited, faults_of, plant, read, renamed
from xlbatch.cells import Area, ErrorValue, Uncalculated
from xlbatch.errors import InputError
from xlbatch.inputs.reading import read_inputs
from xlbatch.inputs.records import grids_of
from xlbatch.inputs.schema import size_limits
from xlbatch.plant.equipment import stage_choices

NA = ErrorValue("#N/A")
EXTRACTION = ["Feed concentration", "Extraction factor", "Extent"]
INSTALLED = {
    "Stages!F1": ["Installed size", "Installed units"],
    "Stages!F2": 1000,
    "Stages!F4": 5,
    "Stages!F5": 800,
}
PLAN = INSTALLED | {"Settings!A3": ["Mode", "Plan"]}
RETROFIT = INSTALLED | {"Settings!A3": ["Mode", "Retrofit"]}


def column(cell, name, value):
    return {f"{cell[:-1]}1": name, cell: value}


FAULTS = [
    ({"Market!C3": NA}, "Market!C3", "#N/A"),
    ({"Products!B2": NA}, "Products!B2", "#N/A"),
    ({"Products!A2": NA}, "Products!A2", "#N/A"),
    ({"Periods!A3": NA}, "Periods!A3", "#N/A"),
    ({"Stages!A5": NA}, "Stages!A5", "#N/A"),
    ({"Market!B3": NA}, "Market!B3", "#N/A"),
    ({"Settings!B2": NA}, "Settings!B2", "#N/A"),
    ({"Market!F1": NA}, "Market!F1", "#N/A"),
    ({"Market!D2": Uncalculated("=X1*2")}, "Market!D2", "=X1*2"),
    ({"Market!C3": None}, "Market!C3", "Price is blank for Resin in Jan"),
    ({"Market!A3": None}, "Market!A3", "Period is blank"),
    ({"Market!B3": " "}, "Market!B3", "Product is blank"),
    ({"Products!A3": None}, "Products!A3", "Product is blank"),
    ({"Periods!B4": None}, "Periods!B4", "Hours is blank for Mar"),
    ({"Periods!B5": 1199}, "Periods!A5", "label it Total"),
    ({"Market!C8": [96, 950]}, "Market!A8", "label it Total"),
    ({"Recipes!C3": None}, "Recipes!C3", "Factor is blank for Glue, Buffer"),
    ({"Recipes!D2": None}, "Recipes!D2", "Hours is blank for Glue, Reactor"),
    ({"Stages!B2": None}, "Stages!B2", "Type is blank"),
    ({"Sizes!B5": None}, "Sizes!B5", "Size is blank"),
    ({"Sizes!A5": None}, "Sizes!A5", "Stage is blank"),
    ({"Supply!C2": None}, "Supply!C2", "Cost is blank for Oil"),
    ({"Ingredients!C2": None}, "Ingredients!C2", "Usage is blank"),
    ({"Market!E2": "1,200"}, "Market!E2", '"1,200", which could be 1.2 or 1200'),
    ({"Market!E2": "1.200"}, "Market!E2", "could be 1.2 or 1200"),
    ({"Market!C2": "1.452", "Market!C3": "20,5"}, "Market!C2", "could be 1.452 or 1452"),
    ({"Market!C2": "1,200", "Market!C3": "20,5"}, "Market!C2", "could be 1.2 or 1200"),
    ({"Market!C2": "1,452"}, "Market!C2", "could be 1.452 or 1452"),
    ({"Market!C2": "$1,200"}, "Market!C2", "could be"),
    ({"Market!C2": "(5)"}, "Market!C2", "-5, which is negative"),
    ({"Market!C2": -5}, "Market!C2", "-5, which is negative"),
    ({"Market!C2": "5%"}, "Market!C2", "this column is in $/kg"),
    ({"Market!C2": "5k"}, "Market!C2", "Convert it"),
    ({"Periods!B2": "$500"}, "Periods!B2", "this column is in h"),
    *(({"Market!E2": text}, "Market!E2", "not a number") for text in ("nan", "inf", "-", "n/a")),
    ({"Market!C2": float("nan")}, "Market!C2", "not a number"),
    ({"Market!C2": float("inf")}, "Market!C2", "not a number"),
    ({"Market!C2": True}, "Market!C2", "TRUE, which is not a number"),
    ({"Market!C2": datetime(2026, 5, 1)}, "Market!C2", "the date 2026-05-01"),
    ({"Periods!B2": datetime(1900, 1, 20)}, "Periods!B2", "the date 1900-01-20"),
    ({"Market!C2": timedelta(hours=3)}, "Market!C2", "the time 03:00:00"),
    ({"Market!C2": 1e20}, "Market!C2", "too large"),
    ({"Recipes!C2": 1e-10}, "Recipes!C2", "too small"),
    ({"Products!A4": ["GLUE ", 5]}, "Products!A4", "already in row 2"),
    ({"Market!A8": ["jan", "Glue", 10, 0, 5]}, "Market!A8", "already in row 2"),
    ({"Supply!A3": ["ALL", "Oil", 2]}, "Supply!A3", "already in row 2"),
    ({"Sizes!A7": ["Reactor", "1000"]}, "Sizes!B7", "already in row 2"),
    ({"Settings!A3": ["name", "Other"]}, "Settings!A3", "already set in row 2"),
    ({"Periods!A5": ["All", 5]}, "Periods!A5", "every period"),
    ({"Market!B3": "Rezin"}, "Market!B3", 'Did you mean "Resin"?'),
    ({"Market!A4": "Febr"}, "Market!A4", 'Did you mean "Feb"?'),
    ({"Recipes!B4": "Pmp"}, "Recipes!B4", 'Did you mean "Pump"?'),
    ({"Sizes!A5": "Pmp"}, "Sizes!A5", 'Did you mean "Pump"?'),
    ({"Supply!B2": "All"}, "Supply!B2", "Only Period may be All"),
    ({"Market!A8": ["Jan", "Total care", 5, 0, 9]}, "Market!B8", "not on the Products sheet"),
    ({"Recipes!A9": [None] * 4}, "Recipes!A9", "no row for Resin, Dryer"),
    ({"Market!A4": [None] * 5}, "Market!A8", "no row for Glue in Feb"),
    ({"Supply!A2": "Feb"}, "Supply!A3", "no row for Oil in Jan and Mar"),
    ({"Sizes!A5": [None] * 2}, "Sizes!A7", "no size for Pump"),
    ({"Market!D4": 7001}, "Market!D4", "7001 for Glue, Feb, above its Max demand of 7000 in E4"),
    ({"Market!F1": ["Min stock", "Max stock"], "Market!A8": ["All", "Glue", *[None] * 3, 9, 8]},
     "Market!F8", "above its Max stock"),
    (column("Stages!F2", "Min units", 3), "Stages!F2", "above its Max units of 2"),
    (column("Stages!F2", "Min units", 0), "Stages!F2", "only a tank"),
    ({"Stages!C2": 1.5}, "Stages!C2", "a whole number from 0 to 50"),
    ({"Stages!C3": 2}, "Stages!C3", "one unit or none"),
    ({"Stages!B2": "Bach"}, "Stages!B2", 'Did you mean "Batch"?'),
    ({"Stages!B4": ["Tank", 1]}, "Stages!B4", "second Tank"),
    ({"Stages!A2": plant()["Stages"][2], "Stages!A3": plant()["Stages"][1]},
     "Stages!B2", "no batch stage before"),
    ({"Stages!A5": plant()["Stages"][2], "Stages!A3": plant()["Stages"][4]},
     "Stages!B5", "no batch stage after"),
    ({"Stages!B2": "Semicontinuous", "Stages!B5": "Semicontinuous",
      **{f"Recipes!D{row}": None for row in (2, 5, 6, 9)}}, "Stages!B2", "No stage has the Type"),
    ({"Stages!E2": None}, "Stages!E2", "Cost exponent is blank for Reactor"),
    ({"Stages!E2": 4.5}, "Stages!E2", "too much to solve with"),
    ({"Stages!D2": [None, None], **column("Sizes!C2", "Price", 9)}, "Sizes!C3", "size 2000"),
    ({"Sizes!B4": "3000 L"}, "Sizes!B4", "the Size unit on Stages"),
    ({"Sizes!B4": "3000, 4000"}, "Sizes!B4", "one number to a row"),
    ({"Stages!C2": 10**6}, "Stages!C2", "from 0 to 50"),
    ({"Stages!C2": 0}, "Stages!C2", "only a tank"),
    ({"Recipes!D2": 1e300}, "Recipes!D2", "too large"),
    ({"Recipes": plant()["Recipes"][:5]}, "Recipes!A6", "no row for Resin. Add one for each stage"),
    ({"Recipes!A4": [None] * 4, "Recipes!A8": [None] * 4}, "Recipes!A10", "no row for Pump."),
    ({"Supply!A2": None, "Supply!A3": ["Feb", "Oil", 2]}, "Supply!A2", "Period is blank"),
    ({"Supply!A2": "Alll"}, "Supply!A2", "not on the Periods sheet"),
    ({"Supply!A2": None, "Supply!B3": ["Oil", 2]}, "Supply!B3", "Give each row its Period"),
    ({"Sizes!B4": 0}, "Sizes!B4", "Size is 0"),
    ({"Recipes!D4": 2}, "Recipes!D4", "Pump is not a batch stage"),
    (column("Products!C2", "Max batch", 0), "Products!C2", "above 0"),
    (column("Supply!D2", "Retention", 95), "Supply!D2", "For 95%, type 0.95"),
    ({"Ingredients!D1": EXTRACTION, "Ingredients!C2": [None, 0.1, 1, 0]},
     "Ingredients!F2", "Extent is 0"),
    ({"Ingredients!D1": EXTRACTION, "Ingredients!C2": [None, 0.1, None, 1]},
     "Ingredients!E2", "Extraction factor is blank"),
    ({"Ingredients!D1": EXTRACTION, "Ingredients!D2": [0.1, 1, 1]},
     "Ingredients!C2", "extraction figures too"),
    ({"Ingredients!C1": "Amount"}, "Ingredients!A1", "no Usage column"),
    ({"Settings!A3": ["Max batch ratio", 0.5]}, "Settings!B3", "from 1 to"),
    ({"Settings!A3": ["Discount rate", 8]}, "Settings!B3", "For 8%"),
    ({"Settings!A3": ["Mode", "Planning"]}, "Settings!B3", "Design, Plan or Retrofit"),
    ({"Settings!A3": ["Whole batches", "maybe"]}, "Settings!B3", "Yes or No"),
    ({"Settings!B3": 5}, "Settings!A3", "Setting is blank"),
    (PLAN | {"Stages!F4": None}, "Stages!F4", "Plan mode runs what is installed"),
    (PLAN | {"Stages!G4": 0}, "Stages!G4", "Installed units is 0"),
    (PLAN | {"Stages!F3": [3000, 2]}, "Stages!G3", "one unit or none"),
    (RETROFIT | {"Stages!G2": 3}, "Stages!G2", "outside its Min units to Max units"),
    (RETROFIT | {"Stages!F2": [None, 1]}, "Stages!F2", "Installed units is 1"),
    (RETROFIT | {"Stages!D4": [None, None, 4], **column("Sizes!C5", "Price", 9)},
     "Stages!F4", "has no price"),
    ({"Market!E2": None, **{f"Recipes!C{row}": [0, 0] for row in (2, 4, 5)}},
     "Market!E2", "Glue takes no time"),
    ({"Market!E6": None, **{f"Recipes!C{row}": 0 for row in (2, 4, 5)}},
     "Market!E6", "Glue takes no time"),
    ({"Market!D1": ["Orders", "Demand"]}, "Market!D1", "Does it mean Min demand or Max demand?"),
    ({"Market": None, "Market - Table 1": plant()["Market"]}, "Market!None", 'Rename "Market - T'),
    ({"Market!C1": "Prise"}, "Market!C1", 'Rename "Prise"'),
    ({"Market!E1": "Outlook"}, "Market!F1", "no Max demand column"),
    ({"Market!B1": "Article"}, "Market!F1", "no Product column"),
    ({"Market!A1": "Perod"}, "Market!A1", "Rename it Period"),
    ({"Products!A1": "Article"}, "Products!C1", "no Product column"),
    ({"Stages!B1": "Kind"}, "Stages!F1", "no Type column"),
    ({"Market!F1": "price ($/kg)"}, "Market!F1", "both name the Price column"),
    ({"Periods!A7": ["Hours", "Period"], "Periods!A8": [100, "Apr"]}, "Periods!A7", "both head"),
    ({"Periods": [["When", "Time"], ["Jan", 500]]}, "Periods!A1", "No header"),
    ({"Periods": [["Period", "Hours"]]}, "Periods!A2", "no rows"),
    *(({name: None}, f"{name}!None", f"no {name} sheet") for name in plant()
      if name not in ("Settings", "Ingredients")),
    ({"Market": None, "Markets": plant()["Market"]}, "Market!None", 'Rename "Markets"'),
    ({"market ": plant()["Market"]}, "market !None", "both count as Market"),
]  # fmt: skip


@pytest.mark.parametrize(
    ("cells", "place", "words"), FAULTS, ids=[f"{f[1]} {f[2]}" for f in FAULTS]
)
def test_one_mistake_is_one_fault(cells, place, words):
    faults = faults_of(edited(cells))
    assert [found for found, _ in faults] == [place], faults
    assert words in faults[0][1]


def test_all_faults_come_at_once_in_reading_order():
    cells = {
        "Supply!C2": NA,
        "Market!D7": 1e6,
        "Market!B2": "Glu",
        "Market!A4": [None] * 5,
        "Recipes!C2": "1,200",
        "Stages!B4": "Tank",
        "Products!B3": -1,
        "Settings!A3": ["Gap", "small"],
    }
    assert [place for place, _ in faults_of(edited(cells))] == [
        "Settings!B3", "Products!B3", "Stages!B4", "Stages!C4", "Recipes!C2", "Market!B2",
        "Market!D7", "Market!A8", "Supply!C2",
    ]  # fmt: skip


@pytest.mark.parametrize("lost", ["Periods", "Products", "Materials", "Stages"])
def test_a_missing_list_hides_no_fault_of_other_sheets(lost):
    faults = faults_of(edited({lost: None, "Market!D2": 1e6, "Supply!C2": -1}))
    assert [place for place, _ in faults] == [f"{lost}!None", "Market!D2", "Supply!C2"]


def test_a_renamed_product_is_one_fault_on_each_sheet():
    faults = dict(faults_of(edited({"Products!A3": "Resin B"})))
    assert list(faults) == ["Recipes!A6", "Ingredients!A3", "Market!B3"]
    assert faults["Market!B3"].endswith("It is also in B5 and B7.")


@pytest.mark.parametrize(
    ("cells", "places"),
    [
        ({"Supply!C2": -1}, ["Supply!C2", "Scenarios!D2"]),
        ({"Products!A2": NA}, ["Products!A2"]),
    ],
)
def test_a_scenarios_fault_comes_with_the_others_unless_it_may_follow_from_them(cells, places):
    rows = [["Scenario", "Sheet", "Column", "Item", "Set to"], ["A", "Market", "Price", "Glu", 2]]
    assert [place for place, _ in faults_of(edited(cells | {"Scenarios": rows}))] == places


def test_a_misspelt_header_is_named_with_the_faults_that_it_causes():
    places = dict(faults_of(edited({"Stages!D1": "Cost coeficient"})))
    assert "meant as Cost coefficient" in places["Stages!D1"]
    unrelated = edited({"Stages!C1": "Max unts", "Stages!D2": -1})
    assert [place for place, _ in faults_of(unrelated)] == ["Stages!D2"]


@pytest.mark.parametrize(
    ("cells", "place"),
    [
        ({"Periods!D1": ["Period", "Hours"]}, "Periods!D1"),
        ({"Market!G1": ["Product", "Max stock"]}, "Market!G1"),
    ],
)
def test_what_may_be_data_is_not_passed_over(cells, place):
    assert place in dict(faults_of(edited(cells)))


def test_figures_side_by_side_under_one_header_are_not_read_as_one():
    supply = [["Material", "Cost"], ["Oil", 1.5, 1.7, 1.9]]
    grids = grids_of(edited({"Supply": supply}))
    next(grid for grid in grids if grid.name == "Supply").merged.append(Area(0, 1, 0, 3))
    with pytest.raises(InputError, match="Supply!B1: Cost is merged over several columns"):
        read_inputs(grids)


def test_007_is_not_7():
    [(place, message)] = faults_of(edited({"Market!B2": 7}, renamed("Glue", "007")))
    assert place == "Market!B2"
    assert 'Did you mean "007"?' in message


def test_a_row_deleted_beside_an_all_row_asks_for_the_row():
    cells = {"Market!A4": ["All", "Glue", None, None, 50]}
    assert faults_of(edited(cells)) == [
        (
            "Market!C4",
            "Price is blank for Glue in Feb. Add a row for each such period, or type a number "
            "in this All row.",
        )
    ]


def test_a_fault_in_a_merged_cell_is_at_its_corner():
    grids = grids_of(edited({"Market!A2": "Jann", "Market!A3": None}))
    next(grid for grid in grids if grid.name == "Market").merged.append(Area(1, 0, 2, 0))
    with pytest.raises(InputError) as refusal:
        read_inputs(grids)
    assert [fault.cell for fault in refusal.value.faults] == ["A2"]


@pytest.mark.parametrize(
    ("header", "remedy"),
    [("Forecast", 'Rename "Forecast"'), ("Budget 27", 'If it is there as "Budget 27", rename')],
)
def test_a_missing_column_is_told_which_of_the_planners_own_it_may_be(header, remedy):
    ((_, message),) = faults_of(edited({"Market!E1": header}))
    assert "no Max demand" in message
    assert remedy in message


def test_a_workbook_without_inputs_is_told_how_to_get_them():
    with pytest.raises(InputError, match="xlbatch new"):
        read({"Sheet1": [["Budget"]]})


def test_sheets_exported_with_longer_names_get_a_hint():
    with pytest.raises(InputError, match=r'Rename .*"Market - Table 1" to Market'):
        read({f"{name} - Table 1": rows for name, rows in plant().items()})


def test_a_struck_row_is_read_with_a_warning():
    grids = grids_of(plant())
    next(grid for grid in grids if grid.name == "Sizes").struck |= {(2, 0), (2, 1)}
    inputs = read_inputs(grids)
    assert inputs.problem.stages[0].sizes == (1000, 2000)
    assert [place for place, _ in by_place(inputs.profit_warnings)] == ["Sizes!A3"]


WARNINGS = [
    (column("Market!F2", "Max stok", 5), "Market!F1", "meant as Max stock"),
    (column("Products!C2", "Changeover", 5), "Products!C1", "hours or Changeover cost?"),
    (column("Products!C2", "Holding costs ($/kg/h)", 5), "Products!C1", "meant as Holding cost"),
    (column("Market!F2", "Max inventory", 5), "Market!F1", "meant as Max stock"),
    (column("Market!F2", "Stock (min)", 5), "Market!F1", "meant as Min stock"),
    (column("Products!C2", "Storage cost", 5), "Products!C1", "meant as Holding cost"),
    (column("Products!C2", "Setup time", 5), "Products!C1", "meant as Changeover hours"),
    ({"Market!D1": "Contracted (kg)"}, "Market!D1", "meant as Min demand"),
    (column("Periods!C2", "Overtime (h)", 5), "Periods!C1", "meant as Overtime hours"),
    (column("Periods!C2", "Overtime rate ($/h)", 5), "Periods!C1", "meant as Overtime cost"),
    (column("Recipes!E2", "Month", "Jan"), "Recipes!E1", "meant as Period"),
    ({"Settings!A3": ["Discount rate (annual)", 0.1]}, "Settings!A3", "once in each period"),
    (column("Supply!D2", "Retention per month", 1), "Supply!D1", "once in each period"),
    ({"Supply!D2": 1.7}, "Supply!C1", "have no header"),
    ({"Periods!B5": 1200}, "Periods!A5", "sums those above"),
    ({"Market!G1": ["Product", "Total"]}, "Market!G1", "taken as your own"),
    ({"Settings!A3": ["Discont rate", 0.1]}, "Settings!A3", "meant as Discount rate"),
    ({"Settings!A3": ["Author", "Planning"]}, "Settings!A3", "not a setting"),
    ({"Settings!A3": ["Gap (%)", 0.5]}, "Settings!B3", "read as 50%"),
    ({"Settings!A3": ["Capital charge factor", 30]}, "Settings!B3", "30 times over"),
    ({"Market!C2": "€10", "Market!C3": "€20"}, "Market!C2", "all labels say €"),
    ({"Market!C2": "1,452", "Market!C3": "20,5"}, "Market!C2", "read as 1.452"),
    ({"Supply!C2": "1.452"}, "Supply!C2", "read as 1.452"),
    ({"Market!E4": None}, "Market!E4", "Max demand is blank for Glue in Feb"),
    ({"Products!B1": "Opening stock ($)"}, "Products!B1", "read in kg"),
    ({"Periods!B1": "Hours per day"}, "Periods!B1", "read in h"),
    ({"Materials!B2": 0.05}, "Materials!B2", "for one period costs 20, against a Cost of 1.5"),
    ({"Periods!A5": ["Year", 1200], "Market!A8": ["All", "Glue", 1, 0, 9],
      "Market!A9": ["All", "Resin", 1, 0, 9]}, "Periods!A5", "the sum of those above"),
    (INSTALLED, "Stages!F2", "Design mode"),
    (column("Market!F2", "Storage capacity", 5), "Market!F1", "meant as Max stock"),
    (column("Market!F2", "Stock", 5), "Market!F1", "Min stock or Max stock?"),
    ({"Ingredients!A3": [None] * 3}, "Ingredients!A3", "Resin has no ingredients"),
    ({"Settings": None, "Settings (2)": plant()["Settings"]}, "Settings (2)!None",
        '"Settings (2)"'),
    ({"Periods!A5": [0, 0]}, "Periods!A5", "only zeros"),
    (column("Periods!C2", "Calendar hours", 30), "Periods!C2", "fewer than"),
    ({"Ingredients!D1": "Period", "Ingredients!D2": "All", "Ingredients!D3": "Feb"},
     "Ingredients!D3", "in Jan and Mar"),
    ({"Ingredients": None}, "Ingredients!None", "No product uses Oil"),
    ({"Settings": None, "Setting": plant()["Settings"]}, "Setting!None", "meant as Settings"),
    ({"Sizes!A8": ["Stage", "Size"], "Sizes!A9": ["Pump", 9]}, "Sizes!A8", "repeated"),
    ({"Periods!E3": ["Period", "Hours"]}, "Periods!E3", "second table"),
    ({"Market!F1": "Price (2025)"}, "Market!F1", "not read"),
]  # fmt: skip


@pytest.mark.parametrize(("cells", "place", "words"), WARNINGS, ids=[w[2] for w in WARNINGS])
def test_one_doubt_is_one_warning(cells, place, words):
    warnings = by_place(read(edited(cells)).warnings)
    assert [found for found, _ in warnings] == [place], warnings
    assert words in warnings[0][1]


@pytest.mark.parametrize(
    "cells",
    [
        {},
        {"Market!C1": "Price (USD per kilogram)", "Market!E1": "Max demand (kg/month)"},
        {"Periods!B1": "Hours per month"},
        {"Periods!B1": "Hours (monthly)", "Recipes!E1": "Last year"},
        {"Periods!B1": "Hours (h/month)", "Recipes!C1": "Factor (L/kg)"},
        {"Ingredients!C1": "Usage (t/t)", "Sizes!B1": "Size (L, m², HP)"},
        {"Settings!A3": ["Mass unit", "tonne"], "Market!C1": "Price ($/t)"},
        {"Settings!A3": ["Currency", "EUR"], "Market!C1": "Price (€/kg)", "Market!C2": "10 €"},
        {"Settings!A3": ["Currency", "k$"], "Stages!D1": "Cost coefficient (k$)"},
        {"Market!F1": ["Notes", "Revenue", "Region"], "Products!C1": ["Description", "SKU"]},
        {"Production": [], "Purchases": [], "Summary": [], "Scenario results": []},
    ],
)
def test_no_warning_without_cause(cells):
    assert read(edited(cells)).warnings == ()


def many(sheet, count, *figures):
    header = plant()[sheet][0][: 1 + len(figures)]
    return {sheet: [header, *([f"N{number}", *figures] for number in range(count))]}


@pytest.mark.parametrize(
    ("cells", "words"),
    [
        (many("Periods", 2001, 1), "There are 2,001 periods, and the limit is 2,000"),
        (many("Products", 501), "There are 501 products"),
        (many("Materials", 501), "There are 501 materials"),
        (many("Stages", 101, "Batch"), "There are 101 stages"),
        (many("Periods", 2000, 1) | many("Products", 500), "the limit is 2,000,000"),
        ({"Sizes": [*plant()["Sizes"], *(["Pump", 6 + n] for n in range(200))]}, "201 sizes"),
        ({"Market": [*plant()["Market"], *[["Jan"]] * size_limits.MOST_ROWS]}, "100,000 rows"),
    ],
)
def test_limits(cells, words):
    assert any(words in message for _, message in faults_of(edited(cells)))


def test_a_flood_of_faults_is_counted():
    faults = faults_of(edited(many("Periods", 1500, NA)))
    periods = [message for place, message in faults if place.startswith("Periods")]
    assert len(periods) == size_limits.MOST_FAULTS + 1
    assert periods[-1].startswith("500 more")


WORDS = sorted(
    {cell for rows in plant().values() for row in rows for cell in row} - {None}, key=str
)
ANYTHING = st.one_of(
    st.none(),
    st.sampled_from([*WORDS, "All", "Total", "Mode", "Plan", "Retrofit", "Min units", 0, NA]),
    st.sampled_from([*EXTRACTION, "Installed size", "Installed units", "Max batch", "Period"]),
    st.floats(),
    st.text(max_size=8),
    st.booleans() | st.datetimes() | st.timedeltas() | st.times(),
)
PLACES = st.builds(
    "{}!{}{}".format, st.sampled_from(list(plant())), st.sampled_from("ABCDEF"), st.integers(1, 7)
)


@settings(max_examples=400)
@given(st.dictionaries(PLACES, ANYTHING, max_size=6), st.sampled_from([{}, PLAN, RETROFIT]))
def test_any_edit_gives_a_sound_problem_or_our_own_error(cells, mode):
    try:
        problem = read(edited(cells, edited(mode))).problem
    except InputError as refusal:
        assert refusal.faults
        return
    for part in (
        problem.periods,
        problem.products,
        problem.recipes,
        problem.market,
        problem.supply,
    ):
        assert all((array >= 0).all() for name, array in vars(part).items() if name != "names")
    assert all(stage_choices(stage, problem.settings.mode) for stage in problem.stages)
