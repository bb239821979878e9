"""Patterns of campaigns in which the products take turns."""

from dataclasses import replace

from benchmarks.plants import plant
from xlbatch.control import Control
from xlbatch.linear.simplex import Simplex
from xlbatch.planning.integer import balancing
from xlbatch.planning.integer.estimates import Estimates
from xlbatch.planning.integer.pattern_lp import PatternLp
from xlbatch.planning.plan_model import plan_model
from xlbatch.planning.prices import Pricing
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.tree.local_search import largest_design


def test_a_plant_that_only_its_changeovers_fill_needs_a_stiffer_penalty(monkeypatch):
    problem = plant("medium-changeovers")
    hours = 5 * problem.products.changeover_hours
    problem = replace(problem, products=replace(problem.products, changeover_hours=hours))
    design = largest_design(DesignSpace([(1.0, problem)], 0.0, Control()))
    planned = plan_model(problem, design)
    vertex, ids = Simplex(planned.model).solve(), (planned.variables, planned.rows, planned.timing)
    prices = Pricing(planned.model, [problem], [ids]).prices(vertex)
    estimates = Estimates(problem, planned, vertex, prices)
    lp = PatternLp(problem, design, 0.0, estimates.hour_worth, Control())

    def best_profit():
        patterns = balancing.balanced_patterns(estimates, 0, Control())
        return max(lp.trial(pattern).profit for pattern in patterns)

    stiffened = best_profit()
    monkeypatch.setattr(balancing, "_STIFFENING", 1.0)
    assert stiffened > 1.005 * best_profit()
