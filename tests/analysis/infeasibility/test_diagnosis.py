"""A remedy is typed into its cells, and the brute force says whether a plan then exists."""

import math
from dataclasses import replace

import pytest

from tests.support.brute_force import all_designs, operating_profit
from tests.support.explained import (
    explained,
    explained_case,
    inputs_of,
    kettle,
    retyped,
    settings,
)
from tests.support.random_plants import random_problem
from tests.support.real_plants import real_problem
from xlbatch.analysis.infeasibility import elastic_model
from xlbatch.analysis.infeasibility.diagnosis import diagnose
from xlbatch.analysis.infeasibility.shortages import shortages
from xlbatch.analysis.infeasibility.unmakeable import unmakeable_products
from xlbatch.analysis.plan_limits import RULES
from xlbatch.control import Control
from xlbatch.inputs.reading import Inputs
from xlbatch.linear.mip import MipResult
from xlbatch.plant.solution import Status

FRUIT = {
    "Materials": [{"Material": "Fruit"}],
    "Ingredients": [{"Product": "Jam", "Material": "Fruit", "Usage": 2}],
}


def has_plan(problem):
    return any(
        capital <= problem.settings.max_capital and operating_profit(problem, design) is not None
        for design, capital in list(all_designs(problem))[::-1]
    )


def after(inputs, changes, share=1.0):
    values = {
        (change.sheet, change.cell): change.value + share * (change.eased_to - change.value)
        for change in changes
    }
    return retyped(inputs, values).problem


def check_remedies(inputs, diagnosis):
    assert diagnosis.reasons and diagnosis.remedies and diagnosis.complete
    for remedy in diagnosis.remedies:
        # Where either of two rules' cells would do, neither is proved the smaller change.
        assert remedy.least or remedy.changes[0].limit in RULES
        assert has_plan(after(inputs, remedy.changes)), remedy
        # Figures are rounded to whole numbers, so a small change has more than 10% to spare.
        if remedy.least and all(
            abs(change.eased_to - change.value) > 10 for change in remedy.changes
        ):
            assert not has_plan(after(inputs, remedy.changes, 0.9)), remedy


def market(*by_period, **for_all):
    shared = {key.replace("_", " "): value for key, value in for_all.items()}
    rows = [{"Period": "All", "Product": "Jam", "Price": 3, "Max demand": 20_000} | shared]
    return rows + [
        {"Period": f"P{n}", "Product": "Jam"} | row for n, row in enumerate(by_period, 1)
    ]


def conflicts(inputs):
    answer, explanation = explained(inputs)
    assert answer.status is Status.INFEASIBLE
    check_remedies(inputs, explanation.diagnosis)
    return list(map(str, explanation.conflicts))


def tightened(seed, discrete, draw=random_problem):
    problem = draw(seed, discrete=discrete)
    firm = problem.market.min_demand * 3 + 200
    wanted = replace(problem.market, min_demand=firm, max_demand=problem.market.max_demand + firm)
    return inputs_of(replace(problem, market=wanted))


@pytest.mark.parametrize(
    ("seed", "discrete"),
    [(seed, False) for seed in range(40)] + [(seed, True) for seed in range(2, 12)],
)
def test_random_plants(seed, discrete):
    inputs = tightened(seed, discrete)
    if has_plan(inputs.problem):
        assert shortages(inputs, Control()) == []
    else:
        check_remedies(inputs, diagnose(inputs, Control()))


@pytest.mark.parametrize(
    ("seed", "discrete"),
    [(seed, False) for seed in range(9, 27)] + [(seed, True) for seed in (0, 2, 3, 4)],
)
def test_real_plants(seed, discrete):
    inputs = tightened(seed, discrete, real_problem)
    if has_plan(inputs.problem):
        assert shortages(inputs, Control()) + unmakeable_products(inputs) == []
    else:
        check_remedies(inputs, diagnose(inputs, Control()))


def test_stored_case():
    inputs, _, explanation = explained_case("infeasible")
    hours, demand = explanation.diagnosis.remedies
    assert has_plan(after(inputs, hours.changes)) and has_plan(after(inputs, demand.changes))


def test_hours():
    assert conflicts(kettle(Market=market({"Min demand": 1000}, {"Min demand": 11_000}))) == [
        "Periods!B3: Min demand up to P2 needs 240 h even on the largest plant, and there are "
        "200 h.",
        "Periods!B3: To fix it, raise Hours in P2 from 100 to 140 h.",
        "Market!E4: Or lower Min demand of Jam in P2 from 11,000 to 9,000 kg.",
    ]


def test_hours_on_an_installed_plant():
    stages = [{"Stage": "Kettle", "Type": "Batch", "Installed size": 400, "Installed units": 1}]
    inputs = kettle(Settings=settings(Mode="Plan"), Stages=stages, Market=market(Min_demand=3000))
    assert "up to P2 needs 300 h on the installed plant" in conflicts(inputs)[0]


def test_stock_limit_that_stops_making_ahead():
    found = conflicts(kettle(Market=market({}, {"Min demand": 7000}, Max_stock=500)))
    assert "Min demand in P2 needs 130 h" in found[0]
    assert "Max stock" in found[0]
    assert "Market!E2: Or raise Max stock of Jam for all periods from 500 to 2,000 kg." in found


def test_a_cell_for_all_periods_moves_as_one():
    found = conflicts(kettle(Market=market({}, {"Min demand": 3000}, Max_production=1000)))
    assert "needs 3,000 kg of Jam to be made, and Max production allows 2,000 kg" in found[0]
    assert "raise Max production of Jam for all periods from 1,000 to 1,500 kg" in found[1]


def test_supply():
    supply = [{"Period": "All", "Material": "Fruit", "Cost": 1, "Max purchase": 1500}]
    found = conflicts(kettle(**FRUIT, Supply=supply, Market=market(Min_demand=1000)))
    assert found[0].startswith("Supply!D2: Min demand up to P2 needs at least 4,000 kg of Fruit")
    assert "from 1,500 to 2,000 kg" in found[1]


def test_opening_stock_that_cannot_be_sold():
    products = [{"Product": "Jam", "Opening stock": 30_000}]
    found = conflicts(kettle(Products=products, Market=market(Max_stock=4000)))
    assert "10,000 kg of Jam is left at the end of P1, and Max stock is 4,000 kg" in found[0]


def test_opening_material_that_cannot_be_used():
    sheets = FRUIT | {"Materials": [{"Material": "Fruit", "Opening stock": 15_000}]}
    supply = [{"Period": "All", "Material": "Fruit", "Cost": 1, "Max stock": 1000}]
    found = conflicts(kettle(**sheets, Supply=supply))
    assert "5,000 kg of Fruit is left at the end of P1, and Max stock is 1,000 kg" in found[0]


SIZES = [{"Stage": "Kettle", "Size": size, "Price": size + 50} for size in (1000, 2000, 4000)]


def test_capital():
    inputs = kettle(
        Settings=settings(Max_capital=1500), Sizes=SIZES, Market=market(Min_demand=7000)
    )
    reason, remedy = conflicts(inputs)
    assert reason.startswith("Settings!B2: The cheapest plant that can meet Min demand")
    assert "costs $2,050, and Max capital is $1,500" in reason
    assert remedy == "Settings!B2: To fix it, raise Max capital from $1,500 to $2,050."


def test_capital_and_another_limit_together():
    demand = market(Min_demand=7000, Max_production=6000)
    found = conflicts(kettle(Settings=settings(Max_capital=1500), Sizes=SIZES, Market=demand))
    assert "to 7,000 kg and raise Max capital from $1,500 to $2,050" in found[1]


def test_the_largest_plant_may_have_no_tank():
    # The only tank holds batches to 50 kg, where the kettles alone make 500 kg.
    kinds = {"Kettle": "Batch", "Tank": "Tank", "Filler": "Batch"}
    inputs = kettle(
        Stages=[{"Stage": stage, "Type": kind} for stage, kind in kinds.items()],
        Sizes=[
            {"Stage": stage, "Size": 200 if stage == "Tank" else 1000, "Price": 1}
            for stage in kinds
        ],
        Recipes=[
            {
                "Product": "Jam",
                "Stage": stage,
                "Factor": 2,
                "Hours": None if stage == "Tank" else 10,
            }
            for stage in kinds
        ],
        Market=market({"Min demand": 6000}),
    )
    assert "needs 120 h even on the largest plant" in conflicts(inputs)[0]


def test_the_largest_retrofit_may_keep_a_smaller_size():
    # Three 1,000 L kettles stand, and a fourth has no price. No other size may be had.
    stage = {"Stage": "Kettle", "Type": "Batch", "Max units": 3}
    stage |= {"Installed size": 1000, "Installed units": 3}
    inputs = kettle(
        Settings=settings(Mode="Retrofit"),
        Stages=[stage],
        Sizes=[{"Stage": "Kettle", "Size": 500, "Price": 1}],
        Market=market({"Min demand": 18_000}),
    )
    assert "needs 120 h" in conflicts(inputs)[0]


def test_whole_batches_that_do_not_fit():
    inputs = kettle(
        Settings=settings(Whole_batches=True),
        Periods=[{"Period": "P1", "Hours": 95}],
        Market=market(Min_demand=4600),
    )
    reason, remedy, _ = conflicts(inputs)
    assert "Hours, Min demand and the other limits at once" in reason
    assert "whole batches" in reason
    assert "from 95 to 100 h" in remedy


def test_a_slip_in_one_cell_is_fixed_there_alone():
    *_, remedy = explained_case("infeasible")[2].diagnosis.remedies
    assert [(change.cell, change.value) for change in remedy.changes] == [("D3", 900_000)]


@pytest.mark.parametrize("no_limit", [999_999_999_999, None])
@pytest.mark.parametrize("whole", [False, True])
def test_hours_are_a_remedy_with_changeovers_and_no_real_max_demand(no_limit, whole):
    inputs = kettle(
        Settings=settings(Whole_batches=whole),
        Products=[{"Product": "Jam", "Changeover hours": 8}],
        Market=market({"Min demand": 6000}, {"Min demand": 3000}, Max_demand=no_limit),
    )
    assert "Periods!B2: To fix it, raise Hours in P1 from 100 to 128 h." in conflicts(inputs)


def two_flavours(hours, **market_figures):
    names = ("Jam", "Jelly")
    return kettle(
        Periods=[{"Period": f"P{n}", "Hours": each} for n, each in enumerate(hours, 1)],
        Products=[{"Product": name, "Changeover hours": 60} for name in names],
        Recipes=[{"Product": name, "Stage": "Kettle", "Factor": 2, "Hours": 10} for name in names],
        Market=[market(**market_figures)[0] | {"Product": name} for name in names],
    )


def test_changeovers_that_cannot_fit():
    assert conflicts(two_flavours([100, 500], Min_demand=10))[0] == (
        "Periods!B2: Every product must be made in P1, and the changeovers take 120 h of its 100."
    )


def test_changeovers_that_cannot_fit_where_nothing_can_be_made_ahead():
    reason = conflicts(two_flavours([500, 100], Min_demand=10, Max_stock=5))[0]
    assert reason.startswith("Periods!B3: Every product must be made in P2, and the changeovers")
    assert "Max stock" in reason


def test_a_rounding_error_in_a_sum_needs_no_changeover():
    products = [{"Product": "Jam", "Changeover hours": 500, "Opening stock": 0.3}]
    inputs = kettle(Products=products, Market=market({"Min demand": 0.1}, {"Min demand": 0.2}))
    assert shortages(inputs, Control()) == []


def test_a_remedy_that_a_solver_could_not_decide_is_not_ruled_out(monkeypatch):
    monkeypatch.setattr(elastic_model, "solve_mip", lambda *_: MipResult(None, math.inf))
    diagnosis = diagnose(two_flavours([100, 500], Min_demand=10), Control())
    assert (diagnosis.remedies, diagnosis.complete) == ([], False)


def test_a_remedy_gives_its_figure_in_the_unit_of_the_cell_too(monkeypatch):
    monkeypatch.setattr(Inputs, "typed_unit", lambda *_, **keys: ("day", 24.0))
    inputs = kettle(Market=market({"Min demand": 7000}))
    hours = diagnose(inputs, Control()).remedies[0]
    assert str(hours).endswith("from 100 to 140 h (5.83334 day in the cell's own unit)")


def test_with_no_time_only_spans_from_the_first_period_are_added_up():
    late = kettle(Market=market({}, {"Min demand": 7000}, Max_stock=500))
    assert shortages(late, Control()) and not shortages(late, Control(0))
    assert shortages(kettle(Market=market({"Min demand": 7000})), Control(0))
