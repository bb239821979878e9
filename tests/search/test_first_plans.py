"""Where a plan exists, one comes early, and a solver's failure is never taken for an answer."""

from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from tests.support.cases import expected_profit, load_case
from xlbatch.control import Control, Watcher
from xlbatch.linear.simplex import PrecisionError, Simplex
from xlbatch.plant.equipment import stage_choices
from xlbatch.plant.solution import Hint, Status
from xlbatch.search.bounds.plan_lp import PlanLp
from xlbatch.search.solving import ranked_designs
from xlbatch.solving import solve_problem


def at_the_first_plan(problem, hint=None):
    """Returns the answer at the first report of a plan."""
    seen = []
    watcher = Watcher(seen.append, lambda: any(now.profit is not None for now in seen))
    return solve_problem(problem, "auto", Control(watcher=watcher), hint)


def with_changeovers(problem, hours):
    products = replace(
        problem.products, changeover_hours=np.full(len(problem.products.names), hours)
    )
    return replace(problem, products=products)


def test_one_lp_gives_the_first_plan_where_demand_is_firm(monkeypatch):
    problem, solved, solve = load_case("medium").problem, [], PlanLp.solve
    firm = replace(
        problem, market=replace(problem.market, min_demand=problem.market.max_demand / 2)
    )
    monkeypatch.setattr(PlanLp, "solve", lambda *both: solved.append(1) or solve(*both))
    assert at_the_first_plan(firm).status is Status.FEASIBLE
    assert len(solved) == 1


def test_changeovers_that_cannot_fit_in_the_first_period_are_infeasible():
    problem = load_case("small").problem
    assert problem.market.min_demand[:, 0].all() and not problem.products.opening_stock.any()
    hours = 1.2 * problem.periods.hours[0] / len(problem.products.names)
    assert solve_problem(with_changeovers(problem, hours), "auto", Control()).status == "infeasible"


@pytest.mark.parametrize("changeovers", [0.0, 8.0])
def test_an_earlier_answer_is_the_first_plan_after_a_small_edit(changeovers):
    problem = with_changeovers(load_case("oleoresins").problem, changeovers)
    before = solve_problem(problem, "auto", Control()).solution
    dearer = replace(problem, market=replace(problem.market, price=1.01 * problem.market.price))
    best = solve_problem(dearer, "auto", Control()).profit
    hinted = at_the_first_plan(dearer, Hint(before.design, before.plan.production))
    assert at_the_first_plan(dearer).profit < 0.995 * best
    assert hinted.profit > 0.9999 * best


def test_a_hint_that_is_no_longer_on_offer_is_not_the_answer():
    problem = load_case("one-stage").problem
    best, *others = solve_problem(problem, "auto", Control()).solution.design
    hint = Hint((replace(best, size=best.size * 1.01, units=best.units + 9), *others))
    answer = solve_problem(problem, "auto", Control(), hint)
    assert answer.profit == pytest.approx(expected_profit("one-stage"), abs=0.006)


def test_a_hint_that_another_design_beats_in_every_way_is_not_the_answer():
    problem = load_case("one-stage").problem
    free = replace(problem, stages=tuple(map(with_all_sizes_free, problem.stages)))
    smallest = tuple(stage_choices(stage, free.settings.mode)[0] for stage in free.stages)
    market = replace(free.market, min_demand=0 * free.market.min_demand)
    free = replace(free, market=market)
    best = solve_problem(free, "auto", Control())
    assert best.solution.design != smallest
    assert solve_problem(free, "auto", Control(), Hint(smallest)).profit == pytest.approx(
        best.profit
    )


def with_all_sizes_free(stage):
    return replace(stage, quoted_prices=(0.0,) * len(stage.sizes))


@pytest.mark.parametrize("name", ["tank-mid-train", "changeovers"])
@pytest.mark.parametrize("failing", [{0}, {1, 2}, range(3, 12), range(2, 10**9), range(10**9)])
def test_lps_that_fail_leave_true_claims(name, failing, monkeypatch):
    problem, best, solves, solve = (
        load_case(name).problem,
        expected_profit(name),
        count(),
        Simplex.solve,
    )

    def sometimes_failing(simplex):
        if next(solves) in failing:
            raise PrecisionError("failed")
        return solve(simplex)

    monkeypatch.setattr(Simplex, "solve", sometimes_failing)
    looks = count()
    answer = solve_problem(
        problem, "auto", Control(watcher=Watcher(wants_stop=lambda: next(looks) > 300))
    )
    assert answer.status is not Status.INFEASIBLE
    assert answer.bound is None or answer.bound >= best - 0.006
    assert answer.status is not Status.OPTIMAL or answer.profit == pytest.approx(best, abs=0.006)
    assert answer.status is Status.OPTIMAL or len(failing) > 2


def test_runners_up_are_not_called_proved_when_every_lp_fails(monkeypatch):
    def failing(simplex):
        raise PrecisionError("failed")

    problem = load_case("one-stage").problem
    monkeypatch.setattr(Simplex, "solve", failing)
    assert not ranked_designs(problem, 5, Control()).proved
