"""Tables laid out across, one habit at a time."""

from datetime import datetime

import pandas as pd
import pytest

from tests.support.sheets import assert_same, by_place, edited, faults_of, plant, read, renamed
from xlbatch.cells import Area, ErrorValue
from xlbatch.inputs.dataframes import grids_from_frames
from xlbatch.inputs.reading import read_inputs
from xlbatch.inputs.records import grids_of

MONTHS = ["Jan", "Feb", "Mar"]
STAGES = ["Reactor", "Buffer", "Pump", "Dryer"]
PRICE = [["Glue", 10, 11, 12], ["Resin", 20, 21, 22]]
LEAST = [["Glue", 100, 110, 120], ["Resin", 200, 210, 220]]
MOST = [["Glue", 9000, 7000, 5000], ["Resin", 8000, 6000, 4000]]
FIGURES = {"Price": PRICE, "Min demand": LEAST, "Max demand": MOST}
HEADER = ["Product", *MONTHS]
LINES = [["Product", "Line", *MONTHS]] + [
    [rows[at][0], name, *rows[at][1:]] for at in (0, 1) for name, rows in FIGURES.items()
]
BLOCKS = [row for name, rows in FIGURES.items() for row in ([name], HEADER, *rows, [])]
PIVOT = [
    [None if at % 2 == 0 and at else row[0], *row[1:]] for at, row in enumerate(plant()["Market"])
]
NO_PRICE = [row[:2] + row[3:] for row in plant()["Market"]]


def market(rows, **cells):
    return edited(
        {f"Market!{cell}": value for cell, value in cells.items()}, plant() | {"Market": list(rows)}
    )


SAME = {
    "own lines, columns and totals": market(
        LINES, F1=["Total", "Comment"], F3=[330, "ask sales"], A8=["Resin", "Revenue", 1, 2, 3],
        A9=["Total", "Max demand", 17_000, 13_000, 9000], A11="Source: the sales forecast."),
    "quarter between the months": market(
        [[*row[:4], "Q1" if at == 0 else 5, row[4]] for at, row in enumerate(LINES)]),
    "labels on the right": market([row[::-1] for row in LINES]),
    "a column of units": market(
        [[*row[:2], {"Line": "Unit", "Price": "$/kg"}.get(row[1], "kg"), *row[2:]]
            for row in LINES]),
    "one header over titled sections": market(
        [HEADER, *(row for name, rows in FIGURES.items() for row in ([name], *rows))]),
    "products as sections": market(
        [[None, *MONTHS], ["Glue"], *(row[1:] for row in LINES[1:4]),
         ["Resin"], *(row[1:] for row in LINES[4:])]),
    "products as block titles": market(
        [["Glue"], [None, *MONTHS], *(row[1:] for row in LINES[1:4]), [],
         ["Resin"], [None, *MONTHS], *(row[1:] for row in LINES[4:])]),
    "periods as block titles": market(
        [row for at, month in enumerate(MONTHS) for row in (
            [month], plant()["Market"][0][1:],
            *(line[1:] for line in plant()["Market"][1 + 2 * at : 3 + 2 * at]), [])]),
    "figure in the corner": market(
        [row for name, rows in FIGURES.items() for row in ([name, *MONTHS], *rows)]),
    "blocks side by side, in other orders": market(
        [["Price", *[None] * 4, "Min demand", *[None] * 4, "Max demand"], [*HEADER, None] * 3,
         [*PRICE[0], None, *LEAST[1], None, *MOST[0]],
             [*PRICE[1], None, *LEAST[0], None, *MOST[1]]]),
    "an own block, and last year's": market(
        [*BLOCKS, ["Revenue"], HEADER, *MOST, [], ["Price (last year)"], HEADER, *LEAST]),
    "a block that is blank": market([["Max stock"], HEADER, ["Glue"], ["Resin"], [], *BLOCKS]),
    "a sum under a block": market(BLOCKS, A15=[None, 17_000, 13_000, 9000]),
    "one column of values": market([["Period", "Product", "Line", "Value"], *(
        [month, row[0], row[1], row[at]] for row in LINES[1:] for at,
            month in enumerate(MONTHS, 2))]),
    "dates and a period in the title": edited({"Recipes": [
        ["From", datetime(2027, 1, 1), "to", datetime(2027, 3, 31)], ["Jan"], ["Factor"],
        ["Product", *STAGES], ["Glue", 2, 2, 0.01, 1], ["Resin", 3, 3, 0.02, 1.5], ["Hours"],
        ["Product", "Reactor", "Dryer"], ["Glue", 4, 3], ["Resin", 6, 2]]}),
    "a synonym": market(BLOCKS, A1="Selling price"),
    "pivot": market(PIVOT),
    "pivot in outline form": market(
        [PIVOT[0], *(line for row in PIVOT[1:]
            for line in ([row[0]], [None, *row[1:]]) if any(line))]),
    "pivot with subtotals": market([*PIVOT[:3], ["Jan Total", None, 30, 300, 17_000], *PIVOT[3:]]),
    "Month for Period": market(plant()["Market"], A1="Month"),
    "an All column": edited({"Supply": [["Material", "Line", "All", "Feb"], ["Oil", "Cost", 1.5]]}),
    "an unmerged header over one figure": edited(
        {"Supply": [["Material", "Cost"], [None, *MONTHS], ["Oil", 1.5, 1.5, 1.5]]}),
    "two keys in columns": edited({"Ingredients": [
        ["Product", "Material", *MONTHS], ["Glue", "Oil", 2, 2, 2], ["Resin", "Oil", 3, 3, 3]]}),
    "one material, with no corner": edited(
        {"Ingredients": [[None, "Oil"], ["Glue", 2], ["Resin", 3]]}),
    "sizes, numbered": edited({"Sizes": [
        ["Stage", "Size 1", "Size 2"], ["Reactor", 1000, 2000], ["Buffer", 3000], ["Pump", None, 5],
        ["Dryer", 800]]}),
    "sizes, under one unmerged header": edited({"Sizes": [
        ["Stage", "Sizes"], ["Reactor", 1000, 2000], ["Buffer", 3000], ["Pump", 5],
            ["Dryer", 800]]}),
    "sizes, down": edited({"Sizes": [STAGES, [1000, 3000, 5, 800], [2000]]}),
    "sizes, down and numbered": edited(
        {"Sizes": [["Stage", *STAGES], ["Size 1", 1000, 3000, 5, 800], ["Size 2", 2000]]}),
    "periods across": edited(
        {"Periods": [["Period", *MONTHS, "Total"], ["Hours", 500, 400, 300, 1200]]}),
    "periods across, with no corner": edited(
        {"Periods": [[None, *MONTHS], ["Hours", 500, 400, 300]]}),
    "products across": edited(
        {"Products": [["Product", "Glue", "Resin"], ["Opening stock", 10, 20]]}),
    "a sheet for one figure": edited({"Market": NO_PRICE, "price": [HEADER, *PRICE]}),
    "a long sheet for one figure": edited({"Market": NO_PRICE, "Prices": [
        ["Period", "Product", "List"], *(row[:3] for row in plant()["Market"][1:])]}),
    "sheets in place of the table": edited(
        {"Market": None, **{name: [HEADER, *rows] for name, rows in FIGURES.items()}}),
    "a comment that is a name": market(BLOCKS, E2="Basis", E3="Price", E4="list", A5=None),
    "a sheet beside a note": edited({"Cost": [["Material", *MONTHS], ["Oil", 1.5, 1.5, 1.5]],
                                     "Supply": [["Material"], ["Oil"], [],
                                         ["See the Cost sheet."]]}),
    "a sheet beside a pivot": edited(
        {"Market": [row[:2] + row[3:] for row in PIVOT], "Price": [HEADER, *PRICE]}),
    "a sheet of costs for all periods": edited(
        {"Supply": None, "Cost": [["Material", "Cost"], ["Oil", 1.5]]}),
    "zeros from links": market(LINES,
        A8=[0, 0, 0, 0, 0]) | {"Periods": [*plant()["Periods"], [0, 0]]},
}  # fmt: skip


@pytest.mark.parametrize("tables", SAME.values(), ids=SAME)
def test_reads_as_the_long_form(tables):
    assert_same(read(tables).problem, read(plant()).problem)


FAULTS = [
    (market(LINES, D2=None), "Market!D2", "Price is blank for Glue in Feb"),
    (market(LINES, D1="Febr"), "Market!D1", 'Did you mean "Feb"?'),
    (market(LINES, F1="Apr", F2=13), "Market!F1", '"Apr" is not on the Periods sheet'),
    (market(LINES, D1=ErrorValue("#REF!")), "Market!D1", "#REF!"),
    (market(LINES, F1="Mar", F2=13), "Market!F1", "two cells, E2 and F2"),
    (market(LINES, B3=None), "Market!B3", "does not say what its figures are"),
    (market(LINES, A3=None), "Market!A3", "Product is blank"),
    (market(LINES, C3=9001), "Market!C3", "above its Max demand of 9000 in C4"),
    (market(LINES, B4="Demand", B7="Demand"), "Market!B4", 'Rename "Demand"'),
    (market([row for row in LINES if "Min demand" not in row], B3="Demand", B5="Demand"),
     "Market!B3", "Does it mean Min demand or Max demand?"),
    (market(BLOCKS, A1="Prise"), "Market!A1", 'Rename "Prise"'),
    (market(BLOCKS, A3="Glu"), "Market!A3", 'Did you mean "Glue"?'),
    (market(PIVOT, B5="Rezin"), "Market!B5", 'Did you mean "Resin"?'),
    (market(plant()["Market"], A7=None), "Market!A7", "Period is blank"),
    (edited({"Periods": [["Period", *MONTHS], ["Hours", 500, -1, 300]]}), "Periods!C2", "negative"),
    (edited({"Market": NO_PRICE, "Price": [HEADER, *PRICE], "Price!C3": None}),
     "Price!C3", "Price is blank for Resin in Feb"),
    (edited({"Market": NO_PRICE, "Price": [["Our view of prices"]]}), "Market!E1",
        "no Price column"),
    (edited({"Market": NO_PRICE, "Price (2)": [HEADER, *PRICE]}), "Market!E1", "no Price column"),
    (edited({"Market": None, "Price": [HEADER, *PRICE]}), "Price!A4", "no Max demand"),
    (edited({"Sizes": [["Stage", "Size 1", "Size 2"], ["Reactor", 9, 9], ["Buffer", 3], ["Pump", 5],
                       ["Dryer", 8]]}), "Sizes!C2", "already in B2"),
]  # fmt: skip


@pytest.mark.parametrize(("tables", "place", "words"), FAULTS, ids=[f[2] for f in FAULTS])
def test_a_fault_names_the_planners_cell(tables, place, words):
    faults = faults_of(tables)
    assert [found for found, _ in faults] == [place], faults
    assert words in faults[0][1]


def test_figures_that_equal_the_periods_names_are_no_header():
    tables = plant() | {
        "Periods": [["Period", "Hours"], [1, 500], [2, 400], [3, 300]],
        "Market": [
            ["Product", "Line", 1, 2, 3, 2027],
            ["Glue", "Max demand", 3, 3, 3, 9],
            [None, "Price", 1, 2, 3],
            ["Resin", "Price", 3, 2, 1],
            [None, "Max demand", 1, 2, 3, 6],
        ],
    }
    assert read(tables).problem.market.price.tolist() == [[1, 2, 3], [3, 2, 1]]


def test_titles_and_headers_may_mix_numbers_and_words():
    tables = renamed("Glue", 101) | {
        "Periods": [["Period", "Hours"], [2027, 500], [2028, 400], ["Later", 300]],
        "Market": [
            *([101], [None, 2027, 2028, "Later"], *(row[1:] for row in LINES[1:4]), []),
            *(["Resin"], [None, 2027, 2028, "Later"], *(row[1:] for row in LINES[4:])),
        ],
    }
    assert_same(read(tables).problem.market, read(plant()).problem.market)


def test_a_product_may_also_be_a_material():
    matrix = [["Product", "Glue"], ["Glue", None], ["Resin", 3]]
    usage = read(renamed("Oil", "Glue") | {"Ingredients": matrix}).problem.recipes.usage
    assert usage[:, 0, 0].tolist() == [0, 3]


def test_a_merged_figure_holds_for_its_periods():
    grids = grids_of(market(LINES, C2=[10, None, None]))
    next(grid for grid in grids if grid.name == "Market").merged.append(Area(1, 2, 1, 4))
    assert read_inputs(grids).problem.market.price[0].tolist() == [10, 10, 10]


def test_a_header_of_unknown_periods_is_refused_name_by_name():
    tables = edited({"Supply": [["Material", "Line", "January", "April"], ["Oil", "Cost", 1, 2]]})
    assert [place for place, _ in faults_of(tables)][:2] == ["Supply!C1", "Supply!D1"]


def test_a_date_that_is_no_period_is_refused():
    days = [datetime(2027, month, 1) for month in (1, 2, 3, 4)]
    tables = market(LINES, C1=days, F2=13) | {
        "Periods": [["Period", "Hours"], *([day, 400] for day in days[:3])]
    }
    assert [place for place, _ in faults_of(tables)] == ["Market!F1"]


def test_what_is_not_read_is_listed_and_may_give_a_warning():
    tables = market(LINES, F1="Total", F3=330, A8=["Glue", "Storage capacity", 1, 2, 3])
    tables["Ingredients"] = [["Product", "Oil", "Wax"], ["Glue", 2, 1], ["Resin", 3]]
    inputs = read(tables | {"Min stock": [HEADER, *LEAST]})
    assert [tuple(column) for column in inputs.unread] == [
        ("Ingredients", "C1", "Wax", None),
        ("Market", "F1", "Total", None),
        ("Market", "B8", "Storage capacity", "Max stock"),
    ]
    assert [place for place, _ in by_place(inputs.profit_warnings)] == [
        "Ingredients!C1",
        "Market!B8",
    ]


def test_a_figure_that_the_table_can_do_without_is_not_read_from_its_sheet():
    inputs = read(
        edited({"Market": NO_PRICE, "Price": [HEADER, *PRICE], "Min stock": [HEADER, *LEAST]})
    )
    assert not inputs.problem.market.min_stock.any()
    assert [warning.sheet for warning in inputs.warnings] == ["Min stock"]


def test_each_block_is_a_range_that_was_read():
    regions = [region for table, region in read(market(BLOCKS)).regions if table == "Market"]
    assert [region.area.address() for region in regions] == ["A1:D4", "A6:D9", "A11:D14"]
    assert regions[0].meaning == "Price, by product down and period across"


LONG = pd.DataFrame(plant()["Market"][1:], columns=plant()["Market"][0])
WIDE = LONG.pivot(index="Product", columns="Period")


@pytest.mark.parametrize(
    "frames",
    [
        {"Market": WIDE},
        {"Market": WIDE.swaplevel(axis=1)},
        {"Market": WIDE.reset_index()},
        {"Market": WIDE.T},
        {"Market": WIDE.rename_axis(index=None, columns=[None, None])},
        {"Market": pd.DataFrame(LINES[1:], columns=LINES[0])},
        {"Market": pd.DataFrame(map(pd.Series, BLOCKS))},
        {"Market": LONG.drop(columns="Price"), "Price": WIDE["Price"].T},
        {"Ingredients": pd.DataFrame({"Oil": {"Glue": 2, "Resin": 3}})},
        {"Periods": pd.DataFrame([[500, 400, 300]], index=["Hours"], columns=MONTHS)},
    ],
)
def test_dataframes_may_be_laid_out_across(frames):
    long = {name: pd.DataFrame(rows[1:], columns=rows[0]) for name, rows in plant().items()}
    assert_same(read_inputs(grids_from_frames(long | frames)).problem, read(plant()).problem)
