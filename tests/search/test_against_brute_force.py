"""Seeded random plants that mix every feature. XLBATCH_SEEDS=300 runs the long version."""

from contextlib import nullcontext
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from tests.support.as_if_large import as_if_large
from tests.support.brute_force import brute_force, brute_force_shared
from tests.support.random_plants import random_futures, random_problem
from tests.support.real_plants import real_problem
from tests.support.seeds import seeds
from xlbatch.control import Control, Watcher
from xlbatch.planning.integer.plan_search import PlanSearch
from xlbatch.plant.audit import audited_profit
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Mode
from xlbatch.plant.solution import Solution, Status
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.solving import ranked_designs, shared_design
from xlbatch.solving import solve_problem


def close_to(profit):
    return pytest.approx(profit, rel=1e-7, abs=1e-5)


def stopping_after(checks, reports):
    """Stops at a fixed point of the search, whatever the clock says."""
    asked = count(1)
    return Control(watcher=Watcher(reports.append, lambda: next(asked) > checks))


def assert_finds(problem, best):
    """The optimum, with a valid bound at every report and wherever the search is stopped."""
    for checks in (2, 5, float("inf")):
        reports = []
        answer = solve_problem(problem, "search", stopping_after(checks, reports))
        if best is None:
            assert answer.status in (Status.INFEASIBLE, Status.NO_SOLUTION)
            continue
        assert answer.status is not Status.INFEASIBLE
        for profit, bound in [(answer.profit, answer.bound), *(now[:2] for now in reports)]:
            assert bound is None or bound >= best or bound == close_to(best)
            assert profit is None or profit <= best or profit == close_to(best)
        if answer.status is Status.OPTIMAL:
            assert answer.profit == close_to(best)
    assert answer.status is (Status.INFEASIBLE if best is None else Status.OPTIMAL)


def assert_ranks(problem, ranking):
    found = ranked_designs(problem, 5, Control())
    true_profit = {design: profit for profit, design in ranking}
    assert found.proved or not ranking
    assert len({design for design, _ in found.designs}) == min(5, len(ranking))
    for (design, profit), (expected, _) in zip(found.designs, ranking, strict=False):
        assert profit == close_to(expected)
        assert profit == close_to(true_profit[design])


def assert_cuts_hold(problem, ranking):
    """The duals at any one design bound every other."""
    charge = problem.settings.capital_charge_factor
    space = DesignSpace([(1.0, problem)], charge, Control(), keep_dominated=True)
    figures = np.concatenate([space.catalogue.figures_of(design) for _, design in ranking], axis=2)
    capital = np.array([design_capital(problem, design) for _, design in ranking])
    profits = np.array([profit for profit, _ in ranking])
    for at in range(0, len(ranking), len(ranking) // 4 + 1):
        space.learn(figures[..., at, None])
        if not problem.is_linear:
            search = PlanSearch(problem, ranking[at][1], charge * capital[at])
            with as_if_large(0):
                search.tighten(-np.inf, Control())
            if search.prices:
                space.learn_prices(figures[..., at, None], search.prices)
        bounds = space.bound(figures, capital, -np.inf, exact=True)
        assert (bounds >= profits - 1e-7 * np.abs(profits) - 1e-5).all()
        assert (space.estimate(figures, capital) >= bounds).all()


@pytest.mark.parametrize(
    ("seed", "discrete"),
    [(seed, False) for seed in seeds(60)] + [(seed, True) for seed in seeds(12, share=0.3)],
)
def test_tiny_plants(seed, discrete):
    assert_all_agree(random_problem(seed, discrete=discrete), seed)


@pytest.mark.parametrize(
    ("seed", "discrete"),
    [(seed, False) for seed in seeds(40)]
    + [(seed, True) for seed in sorted({*seeds(14, share=0.5), 107} - {1})],
)
def test_tiny_plants_with_real_equipment_and_operations(seed, discrete):
    assert_all_agree(real_problem(seed, discrete=discrete), seed)


def assert_all_agree(problem, seed):
    ranking = brute_force(problem)
    best = ranking[0][0] if ranking else None
    assert_finds(problem, best)
    assert_ranks(problem, ranking)
    if ranking:
        assert_cuts_hold(problem, ranking)
    with as_if_large(seed | problem.is_linear):
        assert_finds(problem, best)
        assert_ranks(problem, ranking)


@pytest.mark.parametrize("seed", seeds(10, share=0.4))
def test_small_plants_against_scip(seed):
    problem = random_problem(seed, "small")
    reference = solve_problem(problem, "scip", Control())
    assert reference.status in (Status.OPTIMAL, Status.INFEASIBLE)
    assert_finds(problem, reference.profit)
    with as_if_large(seed | 1):
        assert_finds(problem, reference.profit)


@pytest.mark.parametrize("seed", seeds(8, share=0.2))
def test_small_plants_with_changeovers_against_scip(seed):
    """These have enough campaigns for the strong LP's cuts, with no limit on size changed."""
    drawn = (random_problem(1000 * seed + more, "small") for more in count())
    problem = next(
        one for one in drawn if one.market.price.size > 12 and one.settings.mode is Mode.DESIGN
    )
    hours = np.full(len(problem.products.names), 0.03 * problem.periods.hours.mean())
    problem = replace(problem, products=replace(problem.products, changeover_hours=hours))
    reference = solve_problem(problem, "scip", Control())
    assert reference.status in (Status.OPTIMAL, Status.INFEASIBLE)
    assert_finds(problem, reference.profit)


@pytest.mark.parametrize(
    ("seed", "discrete"),
    [(seed, False) for seed in seeds(15, share=0.3)] + [(seed, True) for seed in seeds(4, 0.1)],
)
def test_shared_designs(seed, discrete):
    futures = random_futures(seed, discrete=discrete)
    ranking = brute_force_shared(futures)
    for size in (nullcontext(), as_if_large(2 * seed | 1)):
        with size:
            found = shared_design(futures, Control())
        if not ranking:
            assert (found.design, found.bound) == (None, -float("inf"))
            continue
        expected = sum(
            probability * audited_profit(problem, Solution(found.design, plan))
            for (probability, problem), plan in zip(futures, found.plans, strict=True)
        )
        assert expected == close_to(ranking[0][0])
        assert found.bound == close_to(ranking[0][0])


@pytest.mark.parametrize("seed", seeds(12, share=0.2))
def test_a_gap_is_kept_to(seed):
    problem = random_problem(seed, "medium")
    exact = solve_problem(problem, "search", Control())
    loose = solve_problem(problem, "search", Control(gap=0.05))
    assert loose.status is exact.status
    if exact.profit is not None:
        assert loose.gap <= 0.05
        assert loose.bound >= exact.profit or loose.bound == close_to(exact.profit)
