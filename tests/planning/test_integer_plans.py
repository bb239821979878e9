"""One design's plan with changeovers or whole batches, on plants large enough for every step."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.support import brute_force
from tests.support.as_if_large import as_if_large
from tests.support.cases import load_case
from tests.support.random_plants import Dice, random_problem
from tests.support.real_plants import with_real_operations
from xlbatch.control import Control
from xlbatch.linear.simplex import Simplex
from xlbatch.planning.fixed_design import best_plan
from xlbatch.planning.integer.lot_sizing_rows import broken_rows
from xlbatch.planning.integer.plan_search import PlanSearch
from xlbatch.planning.plan_model import plan_model
from xlbatch.plant.audit import plan_violations
from xlbatch.plant.equipment import stage_choices
from xlbatch.search.bounds.design_space import DesignSpace


def plant_and_design(seed, whole=False):
    """Up to 6 products and 8 periods, with changeovers and any of the other operating rules."""
    problem = random_problem(seed, "medium", discrete=True)
    problem = with_real_operations(Dice(seed, 3), problem, discrete=True)
    hours = np.maximum(problem.products.changeover_hours, 5)
    problem = replace(
        problem,
        products=replace(problem.products, changeover_hours=hours),
        settings=replace(problem.settings, whole_batches=whole, capital_charge_factor=0.0),
    )
    return problem, tuple(
        stage_choices(stage, problem.settings.mode)[-1] for stage in problem.stages
    )


@pytest.mark.parametrize("seed", range(24))
def test_every_step_keeps_a_true_plan_and_a_true_bound(seed):
    with as_if_large(2 * seed % 4):
        assert_every_step_is_true(seed)


def assert_every_step_is_true(seed):
    problem, design = plant_and_design(seed)
    if problem.market.price.size <= 8:
        problem, design = plant_and_design(seed, whole=True)
    best = brute_force.operating_profit(problem, design)
    best, search = -math.inf if best is None else best, PlanSearch(problem, design, 0.0)
    rounding = 1e-5 + 1e-7 * abs(best) if math.isfinite(best) else 0
    space = DesignSpace([(1.0, problem)], 0.0, Control())
    figures = space.catalogue.figures_of(design)
    search.start(Control())
    while not search.is_finished:
        assert search.profit - rounding <= best <= search.bound + rounding
        assert search.solution is None or not plan_violations(problem, search.solution)
        search.step(Control(threads=2), -math.inf, is_alone=seed % 2 == 0)
    assert search.bound == pytest.approx(best, abs=rounding)
    assert search.profit == pytest.approx(best, abs=rounding)
    space.relaxed(figures)
    if search.prices:
        space.learn_prices(figures, search.prices)
    assert space.estimate(figures, np.zeros(1))[0] >= best - rounding


@pytest.mark.parametrize("seed", range(24, 48))
def test_no_true_plan_breaks_a_lot_sizing_row(seed):
    """Rows come from fractional plans, and are tried on the best plans of random patterns."""
    (problem, design), dice = plant_and_design(seed), Dice(seed, 4)
    planned = plan_model(problem, design)
    simplex, made = Simplex(planned.model), planned.timing.made
    if (fractional := simplex.solve()) is None:
        assert brute_force.operating_profit(problem, design) is None
        return
    rows = broken_rows(
        problem, planned, fractional.values * dice.between(0.3, 1, len(fractional.values))
    )
    for share in (0.3, 0.5, 0.5, 0.7, 0.7, 0.9):
        on = dice.chance(share, made.shape) * 1.0
        simplex.set_variable_limits(made, on, on)
        if (plan := simplex.solve()) is not None:
            sums = np.bincount(
                rows.rows, rows.values * plan.values[rows.variables], len(rows.upper)
            )
            assert (sums <= rows.upper + 1e-5).all()


def test_a_proof_gives_the_same_plan_each_time_and_the_same_profit_on_any_number_of_cores():
    problem = load_case("small").problem
    problem = replace(problem, products=replace(problem.products, changeover_hours=np.full(6, 8.0)))
    design = tuple(stage_choices(stage, problem.settings.mode)[-2] for stage in problem.stages)
    one, two, again = (best_plan(problem, design, Control(threads=count)) for count in (1, 2, 2))
    assert np.array_equal(two.solution.plan.production, again.solution.plan.production)
    assert one.bound == pytest.approx(two.bound, rel=1e-9)
