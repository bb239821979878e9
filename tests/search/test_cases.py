"""Published optima, and cases whose every design was enumerated."""

import csv
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from benchmarks.plants import repeated, with_whole_batches_and_changeovers
from tests.support import brute_force
from tests.support.cases import CASES, expected_profit, load_case
from xlbatch.control import Control, Stopped, Watcher
from xlbatch.plant.solution import Status
from xlbatch.search.bounds.plan_lp import PlanLp
from xlbatch.solving import solve_problem

with (CASES / "expected.csv").open(newline="") as file:
    BASIS = {row["workbook"].removesuffix(".xlsx"): row["basis"] for row in csv.DictReader(file)}


def search(problem, control=None):
    return solve_problem(problem, "auto", control or Control())


@pytest.mark.parametrize("name", [name for name in BASIS if name != "large"])
def test_the_expected_answer_is_proved(name):
    answer, expected = search(load_case(name).problem), expected_profit(name)
    assert answer.solver == "search"
    if expected is None:
        assert (answer.status, answer.bound) == (Status.INFEASIBLE, None)
        return
    assert answer.status is Status.OPTIMAL
    tolerance = {"rel": 1e-5} if "0.001%" in BASIS[name] else {"abs": 0.006}
    assert answer.profit == pytest.approx(expected, **tolerance)


def test_large_is_proved_and_beats_the_best_known_profit():
    problem = load_case("large").problem
    answer = search(problem)
    assert answer.status is Status.OPTIMAL
    assert round(answer.profit, 2) == 2_252_790.56 > expected_profit("large")
    # The same profit from the rules written out row by row, with nothing of the search in them.
    design = answer.solution.design
    capital = sum(
        choice.units * stage.cost_coefficient * choice.size**stage.cost_exponent
        for stage, choice in zip(problem.stages, design, strict=True)
    )
    assert brute_force.operating_profit(problem, design) - capital == pytest.approx(answer.profit)


def test_ties_are_broken_the_same_way_every_time():
    problem = load_case("oleoresins").problem
    free = replace(problem, settings=replace(problem.settings, capital_charge_factor=0.0))
    first, second = search(free), search(free)
    assert first.status is Status.OPTIMAL
    assert first.solution.design == second.solution.design
    assert np.array_equal(first.solution.plan.production, second.solution.plan.production)


def test_progress_only_improves_and_a_stop_keeps_the_best_so_far():
    reports = []
    watcher = Watcher(reports.append, lambda: len(reports) >= 12)
    answer = search(load_case("medium").problem, Control(watcher=watcher))
    assert (answer.status, answer.interrupted) == (Status.FEASIBLE, True)
    profits, bounds, _ = zip(*reports[1:], strict=True)  # the first has only a bound
    assert list(profits) == sorted(profits) and list(bounds) == sorted(bounds, reverse=True)
    assert profits[-1] - 1e-6 <= answer.profit <= expected_profit("medium") + 0.01 <= answer.bound


def test_no_time_is_no_solution():
    answer = search(load_case("oleoresins").problem, Control(time_limit=0))
    assert (answer.status, answer.profit, answer.bound) == (Status.NO_SOLUTION, None, None)


def test_oleoresins_with_whole_batches_and_changeovers():
    problem = load_case("oleoresins").problem
    problem = replace(
        problem,
        settings=replace(problem.settings, whole_batches=True),
        products=replace(problem.products, changeover_hours=np.full(5, 8.0)),
    )
    answer = search(problem, Control(gap=0.005))
    assert answer.status is Status.OPTIMAL
    assert answer.profit <= answer.bound <= 1.005 * answer.profit
    assert answer.profit < expected_profit("oleoresins")


@pytest.mark.parametrize("solves", [1, 2, 4, 7])
def test_an_lp_that_is_broken_off_leaves_a_valid_bound(solves, monkeypatch):
    left, solve = iter(range(solves - 1)), PlanLp.solve

    def solve_a_few(lp, rates):
        if next(left, None) is None:
            raise Stopped
        return solve(lp, rates)

    monkeypatch.setattr(PlanLp, "solve", solve_a_few)
    answer = search(load_case("medium").problem)
    assert answer.status is (Status.FEASIBLE if solves > 1 else Status.NO_SOLUTION)
    assert answer.bound is None if solves == 1 else answer.bound > expected_profit("medium")


def test_a_stop_breaks_into_a_long_lp():
    asked = count()
    watcher = Watcher(wants_stop=lambda: next(asked) > 1)
    answer = search(repeated(load_case("large").problem), Control(watcher=watcher))
    assert (answer.status, answer.bound, answer.interrupted) == (Status.NO_SOLUTION, None, True)


def test_changeovers_are_bounded_closely_and_a_good_plan_comes_at_once():
    """The plan LP alone is 1% too high here, and SCIP's first plans are some 5% too low."""
    problem = with_whole_batches_and_changeovers(load_case("small").problem)
    answer = search(problem, Control(gap=0.004))
    assert answer.status is Status.OPTIMAL
    assert 3_985_000 < answer.profit <= answer.bound < 0.995 * expected_profit("small")
