"""Plants that once broke a solver: round numbers, close rivals, large masses and huge limits."""

import numpy as np
import pytest

from tests.campaign.plants import workbook_plant
from tests.support.brute_force import brute_force
from tests.support.cases import load_case
from tests.support.units import NINES, changed, in_other_units, with_blanks_as, with_nines_blank
from xlbatch.control import Control
from xlbatch.plant.solution import Status
from xlbatch.search.solving import ranked_designs
from xlbatch.solving import solve_problem

SOLVERS = ["auto", "scip", "cp-sat"]
PROFITS = {
    "thirds-no-plan": 1_451_000.00,
    "thirds-error": 1_193_400.00,
    "thirds-runners-up": 1_517_695.24,
    "close-rival": 29_753.90,
    "large-masses-whole": 841_326.47,
    "large-masses-scip-profit": 49_207.83,
    "large-masses-scip-infeasible": 360_416.18,
    "nines-scip": 1_091_747.08,
}


def proved_profit(problem, solver):
    answer = solve_problem(problem, solver, Control())
    assert answer.status is Status.OPTIMAL
    return answer.profit


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize("name", PROFITS)
def test_the_optimum_is_proved(name, solver, capfd):
    assert proved_profit(workbook_plant(name), solver) == pytest.approx(PROFITS[name], abs=0.006)
    assert capfd.readouterr() == ("", "")


def test_no_runner_up_is_lost_to_round_off():
    found = ranked_designs(workbook_plant("thirds-runners-up"), 5, Control())
    expected = [1_517_695.24, 1_511_572.51, 1_456_047.31, 1_445_424.58]
    assert found.proved
    assert [profit for _, profit in found.designs] == pytest.approx(expected, abs=0.006)


@pytest.mark.parametrize("solver", SOLVERS)
@pytest.mark.parametrize(("mass", "money"), [(1e-6, 1e5), (1e6, 1e-3)])
@pytest.mark.parametrize("name", ["nines-scip", "thirds-runners-up"])
def test_the_units_do_not_matter(name, mass, money, solver):
    problem = with_blanks_as(in_other_units(with_nines_blank(workbook_plant(name)), mass, money))
    assert proved_profit(problem, solver) / money == pytest.approx(PROFITS[name], abs=0.006)


@pytest.mark.parametrize("solver", SOLVERS)
def test_hours_typed_as_nines_are_no_limit(solver):
    problem = load_case("one-stage").problem

    def with_hours(hours):
        return changed(problem, "periods", hours=np.full_like(problem.periods.hours, hours))

    assert proved_profit(with_hours(NINES), solver) == pytest.approx(
        proved_profit(with_hours(1e5), "auto"), rel=1e-9
    )


@pytest.mark.parametrize("solver", SOLVERS)
def test_nines_as_a_big_m_do_not_let_a_changeover_go_unpaid(solver):
    """A takes no time, so only its material limits it, and its changeover takes hours from B."""
    problem = workbook_plant("nines-scip")
    is_b, market = np.array([0, 1])[:, None, None], problem.market
    problem = changed(problem, "recipes", factor=problem.recipes.factor * is_b)
    problem = changed(problem, "recipes", hours=problem.recipes.hours * is_b)
    problem = changed(problem, "products", changeover_hours=np.array([100.0, 0]))
    problem = changed(problem, "supply", max_purchase=np.full((2, 3), 30_000.0))
    demand = np.where(is_b[..., 0], market.max_demand, NINES)
    problem = changed(problem, "market", max_demand=demand, max_production=np.full((2, 3), NINES))
    assert proved_profit(problem, solver) == pytest.approx(brute_force(problem)[0][0], rel=1e-8)
