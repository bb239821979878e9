"""The bounds stay true when the plan gains a rule that they have never heard of."""

import math

import numpy as np
import pytest

from tests.support.brute_force import all_designs
from tests.support.random_plants import random_problem
from xlbatch.control import Control
from xlbatch.planning import rules
from xlbatch.planning.fixed_design import best_plan
from xlbatch.planning.variables import previous
from xlbatch.search.solving import solve_by_search
from xlbatch.search.tree import splitting


def two_periods_of_material(model, problem, plan):
    """Material stock ≤ the last two periods' purchases, and nothing may be discarded."""
    axes, retention = (problem.materials.names, problem.periods.names), problem.supply.retention
    opening = np.outer(problem.materials.opening_stock, np.arange(len(axes[1])) == 0)
    terms = [(1, plan.material_stock), (-1, plan.purchase), (-retention, previous(plan.purchase))]
    model.add_rows("unknown", axes, terms, upper=retention * opening)


def shared_warehouse(model, problem, plan):
    """All stock, and a share of all sales, fit in one warehouse. More room can be rented."""
    periods = (problem.periods.names,)
    rented = model.add_variables("rented", periods, upper=2000)
    model.add_profit(-3, rented)
    terms = [(1, plan.stock.T), (0.5, plan.sales.T), (0.1, plan.production.T), (-1, rented)]
    model.add_rows("unknown", periods, terms, upper=2500)


def with_rule(monkeypatch, rule):
    usual = rules.deliveries
    monkeypatch.setattr(rules, "deliveries", lambda *parts: (usual(*parts), rule(*parts)))


def by_enumeration(problem):
    affordable = [
        d for d, capital in all_designs(problem) if capital <= problem.settings.max_capital
    ]
    return max(
        (best_plan(problem, design, Control()).bound for design in affordable), default=-math.inf
    )


def test_a_shelf_life_row_gives_the_true_optimum(monkeypatch):
    with_rule(monkeypatch, two_periods_of_material)
    problem = random_problem(1205)
    assert solve_by_search(problem, Control()).bound == pytest.approx(46_986.42, abs=0.005)
    assert by_enumeration(problem) == pytest.approx(46_986.42, abs=0.005)


@pytest.mark.parametrize("rule", [two_periods_of_material, shared_warehouse])
@pytest.mark.parametrize("seed", range(1200, 1208))
def test_any_row_is_priced(seed, rule, monkeypatch):
    with_rule(monkeypatch, rule)
    monkeypatch.setattr(splitting, "_FEW_DESIGNS", 2 if seed % 2 else splitting._FEW_DESIGNS)
    problem = random_problem(seed)
    assert solve_by_search(problem, Control()).bound == pytest.approx(by_enumeration(problem))


def test_an_unknown_variable_in_a_products_own_balance_fails_loudly(monkeypatch):
    def bought_in(model, problem, plan):
        balance = next(rows for rows in model.rows.families if rows.name == "product_balance")
        model.add_terms(balance.ids, [(-1, model.add_variables("bought_in", balance.axes))])

    with_rule(monkeypatch, bought_in)
    with pytest.raises(NotImplementedError, match="bounds do not know"):
        solve_by_search(random_problem(1205), Control())
