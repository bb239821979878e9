"""Random tiny plants, and plants at the edge of a solver's tolerance."""

from dataclasses import replace

import numpy as np
import pytest

from tests.support.brute_force import brute_force
from tests.support.cases import load_case
from tests.support.random_plants import random_problem
from tests.support.real_plants import real_problem
from tests.support.seeds import seeds
from xlbatch.control import Control
from xlbatch.errors import InputError
from xlbatch.linear.mip import solve_mip
from xlbatch.linear.model import LinearModel
from xlbatch.milp.ceilings import limit_plan
from xlbatch.milp.formulation import formulate
from xlbatch.milp.integer_grid import IntegerGrid
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.solution import Status
from xlbatch.solving import solve_problem


def assert_agrees(problem, solvers):
    ranking = brute_force(problem)
    for solver in solvers:
        answer = solve_problem(problem, solver, Control())
        assert answer.status is (Status.OPTIMAL if ranking else Status.INFEASIBLE)
        if ranking:
            assert answer.profit == pytest.approx(ranking[0][0], rel=1e-7, abs=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_random_plants(seed):
    assert_agrees(random_problem(seed), ["scip", "cp-sat"] if seed % 2 else ["scip"])


@pytest.mark.parametrize("seed", [12, 14, 15, 17, 18, 19, 20, 22])
def test_random_plants_with_whole_batches_or_changeovers(seed):
    assert_agrees(random_problem(seed, discrete=True), ["scip", "cp-sat"])


@pytest.mark.parametrize("seed", seeds(14, share=1 / 3))
def test_random_plants_with_real_equipment_and_operations(seed):
    problem = real_problem(seed, discrete=seed % 4 == 0)
    assert_agrees(problem, ["scip", "cp-sat"] if seed % 2 else ["scip"])


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_a_design_a_hair_over_max_capital_is_skipped(solver):
    problem = random_problem(148)
    best = solve_problem(problem, "scip", Control()).solution.design
    limit = design_capital(problem, best) * (1 - 1e-9)
    assert_agrees(replace(problem, settings=replace(problem.settings, max_capital=limit)), [solver])


@pytest.mark.parametrize("seed", range(2, 12))
def test_the_grid_has_a_point_beside_the_true_optimum_that_earns_as_much(seed):
    milp = formulate(problem := random_problem(seed, discrete=seed % 2))
    limit_plan(milp.model, problem, milp.plan)
    optimum = solve_mip(milp.model, Control())
    if optimum.values is None:
        assert not brute_force(problem)
        return
    grid, near = IntegerGrid(milp.model), LinearModel()
    steps = optimum.values / grid.step
    low, high = np.floor(steps + 1e-6), np.ceil(steps - 1e-6)
    assert (grid.first <= low).all() and (high <= grid.last).all()
    moves = near.add_variables("move", [range(len(steps))], 0, high - low, integer=True)
    for row in [*grid.rows(), grid.earning_at_least(optimum.bound)]:
        at_low = np.array(row.coefficients) @ low[row.variables]
        terms = [(row.coefficients, moves[None, row.variables])]
        near.add_rows("row", [[0]], terms, row.lower - at_low, row.upper - at_low)
    assert solve_mip(near, Control()).values is not None


def test_a_plant_too_large_for_the_milp_is_refused_before_it_is_built():
    problem = load_case("large").problem
    stages = tuple(replace(stage, max_units=50) for stage in problem.stages)
    with pytest.raises(InputError, match="the limit is 1,000,000"):
        formulate(replace(problem, stages=stages))


def with_range(problem, **figures):
    stage = replace(problem.stages[0], sizes=(), quoted_prices=(), min_size=100.0, **figures)
    return replace(problem, stages=(stage, *problem.stages[1:]))


def test_a_range_with_no_step_is_refused_by_name():
    problem = with_range(load_case("one-stage").problem, max_size=5000.0)
    with pytest.raises(InputError, match=f"Stages: {problem.stages[0].name} has .* no Size step"):
        formulate(problem)


def test_every_size_of_a_fine_step_is_on_offer():
    problem = with_range(load_case("one-stage").problem, max_size=5000.0, size_step=70.0)
    assert len(formulate(problem).sizes[0].values) == 71


def test_a_step_too_fine_for_the_milp_is_refused_before_it_is_listed():
    problem = with_range(load_case("one-stage").problem, max_size=5000.0, size_step=1e-6)
    with pytest.raises(InputError, match="a larger Size step"):
        formulate(problem)


def test_a_product_with_no_limit_at_all_is_refused():
    problem = load_case("one-stage").problem
    endless = np.full_like(problem.market.price, np.inf)
    market = replace(problem.market, max_demand=endless, max_production=endless, max_stock=endless)
    recipes = replace(
        problem.recipes, factor=0 * problem.recipes.factor, hours=0 * problem.recipes.hours
    )
    with pytest.raises(InputError, match="Max production"):
        formulate(replace(problem, market=market, recipes=recipes))
