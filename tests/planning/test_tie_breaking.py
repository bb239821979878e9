"""Of equally good plans, the one reported discards nothing early and is not late without need."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.cases import load_case
from xlbatch.control import Control
from xlbatch.solving import solve_problem


def easy_plant(changeovers):
    """Stock is free, prices are flat, and the plant has hours to spare."""
    problem = load_case("one-stage").problem
    flat, each = np.ones_like(problem.market.price), np.ones(len(problem.products.names))
    return replace(
        problem,
        products=replace(
            problem.products, holding_cost=0 * each, changeover_hours=changeovers * each
        ),
        market=replace(problem.market, price=500 * flat, min_demand=0 * flat, max_demand=50 * flat),
        recipes=replace(problem.recipes, usage=0 * problem.recipes.usage),
    )


@pytest.mark.parametrize("solver", ["auto", "scip"])
@pytest.mark.parametrize("changeovers", [0, 1])
def test_no_order_is_late_without_need(solver, changeovers):
    problem = easy_plant(changeovers)
    problem = replace(
        problem, market=replace(problem.market, late_penalty=0 * problem.market.price)
    )
    plan = solve_problem(problem, solver, Control()).solution.plan
    assert plan.sales == pytest.approx(np.full_like(plan.sales, 50))
    assert not plan.backlog.any()


@pytest.mark.parametrize("solver", ["auto", "scip"])
def test_stock_is_discarded_only_when_it_has_expired(solver):
    problem = easy_plant(0)
    each = np.ones(len(problem.products.names))
    products = replace(problem.products, opening_stock=1000 * each, shelf_life=2 * each)
    plan = solve_problem(replace(problem, products=products), solver, Control()).solution.plan
    assert plan.discarded[:, 1] == pytest.approx(900 * each)
    assert plan.discarded.sum(axis=1) == pytest.approx(900 * each)
