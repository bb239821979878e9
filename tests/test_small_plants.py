"""`auto` on small plants whose search must plan many designs."""

import pytest

from tests.search.test_against_brute_force import close_to, stopping_after
from tests.support.brute_force import brute_force
from tests.support.real_plants import real_problem
from xlbatch import small_plants
from xlbatch.control import Control
from xlbatch.errors import XlbatchError
from xlbatch.milp import scip
from xlbatch.plant.solution import Status
from xlbatch.search.solving import solve_by_search
from xlbatch.solving import solve_problem, verdict


def test_a_plant_that_a_short_search_leaves_open_is_proved_with_no_second_search(monkeypatch):
    problem, results = real_problem(117, "medium", discrete=True), []

    def search(*arguments):
        results.append(solve_by_search(*arguments))
        return results[-1]

    monkeypatch.setattr(small_plants, "solve_by_search", search)
    answer = solve_problem(problem, "auto", Control())
    (short,) = results
    assert answer.status is Status.OPTIMAL
    assert verdict(answer.profit, short.bound, 0)[0] is Status.FEASIBLE


def fail(*arguments):
    raise XlbatchError("SCIP has failed.")


@pytest.mark.parametrize("scip_does", ["prove", "give up", "fail"])
@pytest.mark.parametrize("seed", [2, 4, 5, 8])
def test_every_turn_keeps_a_true_bound(seed, scip_does, monkeypatch):
    problem = real_problem(seed, discrete=True)
    assert small_plants.suits(problem)
    best = brute_force(problem)[0][0]
    monkeypatch.setattr(small_plants, "_DESIGNS_FIRST", 1)
    if scip_does == "give up":
        monkeypatch.setattr(scip, "_FEWEST_NODES", 1)
        monkeypatch.setattr(small_plants, "_SCIP_WORK", len(scip.formulate(problem).model.rows))
    elif scip_does == "fail":
        monkeypatch.setattr(scip, "try_scip", fail)
    for checks in (12, float("inf")):
        reports = []
        answer = solve_problem(problem, "auto", stopping_after(checks, reports))
        for bound in [answer.bound, *(now.bound for now in reports)]:
            assert bound is None or bound >= best or bound == close_to(best)
    assert (answer.status, answer.profit) == (Status.OPTIMAL, close_to(best))
