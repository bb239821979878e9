"""Both MILP solvers against published and enumerated optima."""

import numpy as np
import pytest

from tests.support.cases import expected_profit, load_case
from xlbatch.control import Control, Watcher
from xlbatch.milp.formulation import formulate
from xlbatch.milp.scip import solve_by_scip
from xlbatch.plant.choice import Choice
from xlbatch.plant.solution import Status
from xlbatch.solving import solve_problem

SMALL = [
    *("one-stage", "tank-mid-train", "tank-after-train", "varying-recipes", "shared-materials"),
    *("limits", "opening-stock", "quoted-prices", "max-batch", "plan", "retrofit", "shutdown"),
    *("economics", "whole-batches", "changeovers"),
]

# Moreno, Montagna and Iribarren (2007). Table 5 is in hundreds of kg, by product and period.
TABLE_6 = list(map(Choice, [25, 2500, 0, 2000, 5000, 3, 3, 150, 30], [3, 2, 0, 1, 1, 2, 3, 2, 1]))
TABLE_5_PRODUCTION = [
    [20, 20, 24, 20, 15, 15, 50.2, 54.7, 0, 0, 0, 0],
    [70.3, 64.3, 53.2, 0, 0, 0, 0, 0, 0, 0, 0, 0],
    [30, 41.6, 79.3, 79.3, 26.9, 0, 0, 0, 0, 0, 30, 30],
    [25, 25, 72, 74, 0, 0, 0, 0, 25, 25, 25, 25],
    [82.8, 82.8, 0, 0, 0, 7.5, 30, 35, 24, 25, 20, 24],
]
TABLE_5_SALES = [
    [20, 20, 24, 20, 15, 15, 20, 20, 20, 15, 15, 15],
    [25, 24, 20, 20, 20, 24, 24, 15.8, 3.5, 4, 4, 3.5],
    [30, 25, 30, 30, 24, 25, 24, 25, 20, 24, 30, 30],
    [25, 25, 25, 25, 24, 24, 24, 24, 25, 25, 25, 25],
    [25, 24, 24, 30, 35, 35, 30, 35, 24, 25, 20, 24],
]


def solved(name, solver="scip", control=None):
    return solve_problem(load_case(name).problem, solver, control or Control())


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
@pytest.mark.parametrize("name", SMALL)
def test_small_cases_are_proved(name, solver, capfd):
    answer = solved(name, solver)
    assert answer.status is Status.OPTIMAL
    assert answer.profit == pytest.approx(expected_profit(name), abs=0.006)
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_infeasible_case_is_proved(solver):
    assert solved("infeasible", solver).status is Status.INFEASIBLE


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
@pytest.mark.parametrize("name", ["batchdes", "batch"])
def test_published_design_cases(name, solver):
    answer = solved(name, solver)
    assert answer.status is Status.OPTIMAL
    assert answer.profit == pytest.approx(expected_profit(name), rel=1e-5)


def test_oleoresins_gives_the_papers_profit_design_and_plan():
    answer = solved("oleoresins")
    assert answer.status is Status.OPTIMAL
    assert answer.profit == pytest.approx(3_270_299.45, abs=0.006)
    assert list(answer.solution.design) == TABLE_6
    plan = answer.solution.plan
    np.testing.assert_allclose(plan.production / 100, TABLE_5_PRODUCTION, atol=0.1)
    np.testing.assert_allclose(plan.sales / 100, TABLE_5_SALES, atol=0.1)


def test_oleoresins_as_printed():
    answer = solved("oleoresins-uncapped")
    assert answer.status is Status.OPTIMAL
    assert answer.profit == pytest.approx(expected_profit("oleoresins-uncapped"), abs=0.006)


def test_oleoresins_has_the_70_discrete_variables_of_table_7():
    assert formulate(load_case("oleoresins").problem, strengthened=False).model.integer.sum() == 70


def test_cp_sats_first_plan_for_oleoresins_is_within_one_percent():
    seen = []
    watcher = Watcher(seen.append, lambda: any(now.profit is not None for now in seen))
    answer = solved("oleoresins", "cp-sat", Control(watcher=watcher))
    assert answer.profit >= 0.99 * expected_profit("oleoresins")


def test_scip_also_solves_the_papers_rows_alone():
    found = solve_by_scip(load_case("tank-mid-train").problem, Control(), strengthened=False)
    assert found.bound == pytest.approx(expected_profit("tank-mid-train"), abs=0.006)


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_stop_keeps_the_best_plan_and_a_valid_bound(solver):
    seen = []
    watcher = Watcher(seen.append, lambda: any(now.profit is not None for now in seen))
    answer = solved("batch", solver, Control(watcher=watcher))
    best = expected_profit("batch")
    assert (answer.status, answer.interrupted) == (Status.FEASIBLE, True)
    assert answer.profit <= best + 3
    assert all(bound is None or bound >= best - 3 for bound in [answer.bound, seen[-1].bound])


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_a_loose_gap_is_kept(solver):
    answer = solved("tank-mid-train", solver, Control(gap=0.05))
    best = expected_profit("tank-mid-train")
    assert answer.status is Status.OPTIMAL
    assert answer.profit - 0.01 <= best <= answer.bound + 0.01 <= answer.profit * 1.05 + 0.01


@pytest.mark.parametrize("solver", ["scip", "cp-sat"])
def test_running_out_of_time_proves_nothing(solver):
    answer = solved("oleoresins", solver, Control(time_limit=1e-3))
    assert (answer.status, answer.profit) == (Status.NO_SOLUTION, None)
