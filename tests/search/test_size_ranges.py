"""Sizes from a range: no design on a grid beats the bound, and the answer is within 1e-4 of it."""

import math
from dataclasses import replace

import numpy as np
import pytest

from tests.search.test_against_brute_force import close_to, seeds, stopping_after
from tests.support import brute_force
from tests.support.cases import load_case
from tests.support.real_plants import real_problem
from xlbatch.control import Control
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.solution import Status
from xlbatch.search.solving import ranked_designs
from xlbatch.solving import solve_problem


def with_ranges(problem, count=None, **more):
    """The first `count` stages, or all, offer any size between the ends of its catalogue."""

    def ranged(stage):
        ends = {"min_size": stage.sizes[0], "max_size": stage.sizes[-1]}
        return replace(stage, sizes=(), quoted_prices=(), **ends, **more)

    return replace(
        problem, stages=(*map(ranged, problem.stages[:count]), *problem.stages[count or 99 :])
    )


def with_one_size(problem):
    """All stages but the first offer their largest size alone."""
    others = [
        replace(s, sizes=s.sizes[-1:], quoted_prices=s.quoted_prices[-1:], max_units=1)
        for s in problem.stages[1:]
    ]
    return replace(problem, stages=(problem.stages[0], *others))


@pytest.mark.parametrize(
    ("seed", "discrete"),
    [(seed, False) for seed in seeds(16)] + [(seed, True) for seed in seeds(4, 0.2)],
)
def test_no_design_on_a_grid_beats_the_bound(seed, discrete):
    problem = real_problem(seed, discrete=discrete, ranges=True)
    ranking = brute_force.brute_force(problem, grid=3 if discrete else 5)
    on_grid = ranking[0][0] if ranking else -math.inf
    # With whole numbers or varying recipes, only splitting sizes closes the gap, which is slow.
    for checks in (3, 12, 150 if discrete else 600):
        reports = []
        answer = solve_problem(problem, "search", stopping_after(checks, reports))
        assert answer.status is not Status.INFEASIBLE or not ranking
        for bound in [answer.bound, *(now.bound for now in reports)]:
            assert bound is None or bound >= on_grid or bound == close_to(on_grid)
    varies = (problem.recipes.factor != problem.recipes.factor[..., :1]).any()
    assert discrete or varies or answer.status in (Status.OPTIMAL, Status.INFEASIBLE)
    if answer.status is Status.OPTIMAL:
        design = answer.solution.design
        charge = problem.settings.capital_charge_factor * design_capital(problem, design)
        assert answer.gap <= 1e-4
        best_plan = brute_force.operating_profit(problem, design) - charge
        assert answer.profit == pytest.approx(best_plan, rel=1e-4, abs=1e-4)


def test_the_papers_plant_earns_more_with_any_size_than_with_its_catalogue():
    answer = solve_problem(with_ranges(load_case("oleoresins").problem), "auto", Control())
    assert answer.status is Status.OPTIMAL
    assert answer.profit > 3_270_299.45 + 5000
    assert all(choice.size == float(f"{choice.size:.6g}") for choice in answer.solution.design)


def test_a_fine_step_is_searched_as_a_range_and_gives_a_size_on_offer():
    problem = load_case("one-stage").problem
    step = (problem.stages[0].sizes[-1] - problem.stages[0].sizes[0]) / 70
    stepped = with_ranges(with_one_size(problem), 1, size_step=step)
    assert stepped.has_open_ranges
    answer, best = solve_problem(stepped, "auto", Control()), brute_force.brute_force(stepped)[0][0]
    assert answer.status is Status.OPTIMAL
    assert best * (1 - 1e-4) <= answer.profit <= best + 1e-4 <= answer.bound + 2e-4
    assert answer.solution.design[0].size in stepped.stages[0].range_sizes(every_step=True)


def test_a_vessel_that_a_batch_just_fills_has_the_round_size():
    problem = load_case("one-stage").problem
    before, vessel, after = problem.stages
    vessel = replace(vessel, sizes=(), quoted_prices=(), min_size=300, max_size=5000, min_fill=0.5)
    factor = problem.recipes.factor.copy()
    factor[:, 1] = 20  # so a batch of 50 kg half fills 2,000 L
    problem = replace(
        problem,
        stages=(before, vessel, after),
        recipes=replace(problem.recipes, factor=factor),
        products=replace(problem.products, max_batch=np.array([50, np.inf, np.inf])),
    )
    assert solve_problem(problem, "auto", Control()).solution.design[1].size == 2000


def test_runners_up_differ_in_more_than_a_size():
    problem = with_ranges(load_case("tank-mid-train").problem)
    ranking = ranked_designs(problem, 5, Control())
    layouts = [tuple(choice.units for choice in design) for design, _ in ranking.designs]
    assert ranking.proved and len(set(layouts)) == 5
    on_grid = {}
    for profit, design in reversed(brute_force.brute_force(problem, grid=2)):
        on_grid[tuple(choice.units for choice in design)] = profit
    found = dict(zip(layouts, (profit for _, profit in ranking.designs), strict=True))
    for layout, profit in on_grid.items():
        assert found.get(layout, min(found.values())) >= profit - 1e-4 * abs(profit)
