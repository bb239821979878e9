"""The sheets' figures are the answer's, and add up."""

import numpy as np
import pytest

from tests.report.reading import beside, by_name, column, shown, solved, solved_case, table
from tests.support.brute_force import operating_profit
from tests.support.cases import expected_profit
from tests.support.explained import explained, explained_case, inputs_of, kettle, retyped
from tests.support.random_plants import random_problem
from xlbatch.sheets.layout import PALETTE

NO_STOCK = [{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 9000, "Max stock": 0}]


def close(figures):
    return pytest.approx(figures, rel=1e-6, abs=1e-5)


def check_money(sheets, profit):
    summary = sheets["Summary"]
    *parts, total = (list(row.values())[1] for row in table(summary, "Breakdown"))
    assert [beside(summary, "Profit ($)"), total, sum(parts)] == close([profit] * 3)
    *costs, capital = column(sheets["Design"], "Cost ($)")
    assert [sum(costs), capital] == close([beside(summary, "Capital ($)")] * 2)

    *periods, total = table(sheets["Cash flow"], "Net cash flow")
    for row in [*periods, total]:
        _, sales, *costs, net, _, _ = row.values()
        assert sales - sum(costs) == close(net)
    present = sum(row["Net cash flow"] * row["Discount factor"] for row in periods)
    operating = beside(summary, "Operating profit ($)")
    assert [present, total["Present value"]] == close([operating] * 2)
    assert sum(column(sheets["Sales"], "Revenue ($)")) == close(total["Sales"])
    if not sheets["Purchases"].only_if_present:
        assert sum(column(sheets["Purchases"], "Spend ($)")) == close(total["Purchases"])


def check_amounts(sheets, problem, solution):
    plan = solution.plan
    assert column(sheets["Design"], "Units")[:-1] == [choice.units for choice in solution.design]
    sizes = [choice.size or None for choice in solution.design]
    assert column(sheets["Design"], "Size of each")[:-1] == sizes
    for row, sold in zip(
        table(sheets["Production"], "Campaign hours"),
        table(sheets["Sales"], "Sales (kg)"),
        strict=True,
    ):
        at = (
            problem.products.names.index(row["Product"]),
            problem.periods.names.index(row["Period"]),
        )
        assert (row["Production (kg)"], sold["Sales (kg)"]) == (plan.production[at], plan.sales[at])
        for header, size in row.items():
            count = row.get(header.replace("Batch size", "Batches").removesuffix(" (kg)"))
            if header.startswith("Batch size") and size and count:
                assert size * count == close(plan.production[at])
    for row in table(sheets["Inventory"], "Kind"):
        opening, spoiled, added, taken, closing = list(row.values())[3:8]
        assert opening - spoiled + added == close(taken + closing)


def check_hours(sheets, problem):
    campaigns = table(sheets["Production"], "Campaign hours")
    bars = table(sheets["Campaigns"], "Start (h)")
    periods = table(sheets["Capacity"], "Idle (h)")
    assert [row["Available (h)"] for row in periods] == problem.periods.hours.tolist()
    for row in periods:
        name, production, changeovers, idle, available = row.values()
        assert production + changeovers + idle == close(available)
        own = [campaign["Campaign hours"] for campaign in campaigns if campaign["Period"] == name]
        drawn = [
            (bar["End (h)"] or 0) - (bar["Start (h)"] or 0) for bar in bars if bar["Period"] == name
        ]
        assert drawn == close([*own, idle])
        assert sum(own) == close(production)


def check_figures(sheets, problem, answer):
    check_money(sheets, answer.profit)
    check_amounts(sheets, problem, answer.solution)
    check_hours(sheets, problem)


@pytest.mark.parametrize("case", ["oleoresins", "economics", "shutdown", "retrofit", "plan"])
def test_stored_cases(case):
    inputs, answer, _ = explained_case(case)
    check_figures(solved_case(case), inputs.problem, answer)
    assert beside(solved_case(case)["Summary"], "Profit ($)") == close(expected_profit(case))


@pytest.mark.parametrize("seed", range(100, 125))
def test_random_plants(seed):
    inputs = inputs_of(random_problem(seed, discrete=seed % 5 == 0))
    answer, explanation = explained(inputs, seconds=0.2)
    sheets = by_name(inputs, answer, explanation)
    if answer.solution:
        check_figures(sheets, inputs.problem, answer)
    else:
        assert beside(sheets["Summary"], "Status") == "Infeasible"


def series(sheet, title):
    (chart,) = (chart for chart in sheet.charts if chart.title == title)
    top, left, bottom, right = chart.source
    return {
        shown(sheet, top, at): [shown(sheet, row, at) for row in range(top + 1, bottom + 1)]
        for at in range(left, right + 1)
    }


def test_each_product_has_its_two_profiles():
    inputs, answer, _ = explained_case("oleoresins")
    problem, plan, sheet = (
        inputs.problem,
        answer.solution.plan,
        solved_case("oleoresins")["Profiles"],
    )
    periods = {"Period": list(problem.periods.names)}
    assert len(sheet.charts) == 2 * len(problem.products.names)
    for at, name in enumerate(problem.products.names):
        assert series(sheet, f"{name}: production, sales and stock") == periods | {
            "Production": plan.production[at].tolist(),
            "Stock": plan.stock[at].tolist(),
            "Sales": plan.sales[at].tolist(),
        }
        (used,) = np.flatnonzero(problem.recipes.usage[at, :, 0])
        assert series(sheet, f"{problem.materials.names[used]}: purchase and stock") == periods | {
            "Purchase": plan.purchase[used].tolist(),
            "Stock": plan.material_stock[used].tolist(),
        }
    for chart in sheet.charts:
        names = list(series(sheet, chart.title))[1:]
        assert [name for at, name in enumerate(names) if chart.is_line(at)] == ["Stock"]


def test_with_no_sales_the_chart_shares_out_the_costs():
    summary = solved(kettle(Market=[NO_STOCK[0] | {"Price": 0}]))["Summary"]
    assert series(summary, "Where the money goes") == {
        "Item": ["Capital charge"],
        "Share of costs": [1],
    }


def test_the_charts_of_a_plant_worked_by_hand():
    sheets = solved(kettle(Products=[{"Product": "Jam", "Changeover hours": 20}], Market=NO_STOCK))
    assert column(sheets["Summary"], "Amount ($)") == close([24_000, 0, 0, 0, 0, 0, -1000, 23_000])
    assert series(sheets["Summary"], "Where the sales go") == {
        "Item": ["Capital charge", "Profit"],
        "Share of sales": close([1 / 24, 23 / 24]),
    }
    assert series(sheets["Capacity"], "Hours used in each period") == {
        "Period": ["P1", "P2"],
        "Production (h)": close([80, 80]),
        "Changeovers (h)": [20, 20],
        "Idle (h)": [0, 0],
    }
    assert series(sheets["Capacity"], "Use of each stage") == {
        "Stage": ["Kettle"],
        "Volume": close([1]),
        "Time": close([0.8]),
    }
    assert series(sheets["Marginal values"], "Gain from one more hour") == {
        "Period": ["P1", "P2"],
        "Gain ($)": close([150, 150]),
    }
    assert series(sheets["Cash flow"], "Cash balance after capital") == {
        "Period": ["Start", "P1", "P2"],
        "Balance": close([-1000, 11_000, 23_000]),
    }


def test_a_bar_is_as_long_as_its_campaign():
    market = [NO_STOCK[0] | {"Max demand": 2000}]
    sheet = solved(kettle(Products=[{"Product": "Jam", "Changeover hours": 20}], Market=market))[
        "Campaigns"
    ]
    row = sheet.frozen[0]
    fills = [
        cell.style.fill
        for (at, left), cell in sorted(sheet.cells.items())
        if at == row and left > 8
    ]
    # The period's 100 h take 50 cells: 20 h to change over, then 40 h of jam.
    assert fills == [fills[0]] * 10 + [PALETTE[0]] * 20
    assert fills[0] not in PALETTE


def test_the_flowsheet_has_a_box_for_each_unit_and_tank_of_table_6():
    sheet = solved_case("oleoresins")["Design"]
    boxes = [cell.value for cell in sheet.cells.values() if cell.style.bold and cell.style.fill]
    drawn = [boxes.count(size) for size in ("25 HP", "2,500 L", "2,000 L", "5,000 L", "150 L")]
    assert drawn == [3, 2, 1, 1, 2]


def test_an_hour_typed_into_the_workbook_gains_that_less_its_holding_cost():
    inputs, answer, _ = explained_case("oleoresins")
    _, gain, holding = table(solved_case("oleoresins")["Marginal values"], "Gain ($)")[2].values()
    longer = retyped(inputs, {inputs.locate("Periods", "Hours", period="P03"): 501})
    before, after = (
        operating_profit(one.problem, answer.solution.design) for one in (inputs, longer)
    )
    assert after - before == pytest.approx(gain - holding, rel=1e-3)
