"""SCIP behind its scaling: any units, cutoffs and hints, and a solver that fails or is wrong."""

import math
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from ortools.math_opt import result_pb2

from tests.support.cases import expected_profit, load_case
from xlbatch.control import Control, Watcher
from xlbatch.errors import XlbatchError
from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.mip import Effort, solve_mip
from xlbatch.linear.model import LinearModel, RowKind
from xlbatch.linear.scaling.units import Scaling
from xlbatch.linear.scip import Scip, ScipError
from xlbatch.linear.simplex import PrecisionError, Simplex
from xlbatch.milp.formulation import formulate
from xlbatch.plant.solution import Status
from xlbatch.solving import solve_problem


def with_changeovers(mass=1.0, money=1.0, big_m=1000.0, least=0.0):
    """Two changeovers of 45 h would leave too little of 100 h. A alone earns 16,500."""
    model = LinearModel()
    amounts = model.add_variables("amount", ["AB"], least * mass, np.array([600, 900]) * mass)
    made = model.add_variables("made", ["AB"], 0, 1, integer=True)
    model.add_profit(np.array([30, 20]) * money / mass, amounts)
    switch = [(1, amounts), (-big_m * mass, made)]
    model.add_rows("changeover", ["AB"], switch, upper=0, kind=RowKind.SWITCH)
    hours = [(np.array([0.1, 0.2]) / mass, amounts[None]), (45, made[None])]
    model.add_rows("hours", [["P1"]], hours, upper=100)
    return model


def failing(monkeypatch, runs, result=None):
    """The runs of SCIP with these numbers raise, or return `result`."""
    solve, count = Scip.solve, iter(range(1000))

    def faulty(self):
        if next(count) not in runs:
            return solve(self)
        if result is None:
            raise ScipError("lost")
        return result

    monkeypatch.setattr(Scip, "solve", faulty)


@pytest.mark.parametrize("big_m", [1e3, 1e8, 1e12])
@pytest.mark.parametrize(("mass", "money"), [(1e-6, 1e8), (1, 1), (2e7, 1e-6)])
def test_all_figures_come_back_in_the_callers_units(mass, money, big_m):
    reports = []
    control = Control(watcher=Watcher(reports.append))
    found = solve_mip(with_changeovers(mass, money, big_m), control, Effort(16_000 * money))
    assert found.bound / money == pytest.approx(16_500)
    assert found.values / [mass, mass, 1, 1] == pytest.approx([550, 0, 1, 0])
    assert all(now.bound / money >= 16_499 for now in reports)


@pytest.mark.parametrize("above", [0, 1e-5 * (1 - 1e-9), 1e-5, 1.00001e-5, 1.00002e-5, 1e-3])
def test_an_optimum_may_tie_with_the_cutoff(above):
    cutoff = 16_500 * (1 + above)
    found = solve_mip(with_changeovers(), Control(), Effort(cutoff))
    assert 16_500 - 1e-5 <= found.bound <= cutoff + 1e-5


@pytest.mark.parametrize("cutoff", [-math.inf, 10_000])
def test_a_hint_that_is_poor_or_breaks_a_row_does_no_harm(cutoff):
    for start in ([0, 2e6, 0, 1], [6e8, 9e8, 1, 1]):
        effort = Effort(cutoff, nodes=50, start=np.array(start, float))
        assert solve_mip(with_changeovers(1e6), Control(), effort).bound == pytest.approx(16_500)


def test_a_hint_is_the_plan_to_beat_from_the_start():
    effort = Effort(start=np.array([5e8, 0, 1, 0]))
    found = solve_mip(with_changeovers(1e6), Control(gap=1e9), effort)
    assert found.values[0] >= 5e8


def test_infeasible_counts_when_it_is_said_twice(monkeypatch):
    assert solve_mip(with_changeovers(least=100), Control()).bound == -math.inf
    claim = result_pb2.SolveResultProto()
    claim.termination.reason = result_pb2.TERMINATION_REASON_INFEASIBLE
    failing(monkeypatch, [0], claim)
    assert solve_mip(with_changeovers(), Control()).bound == pytest.approx(16_500)


def test_a_failure_is_tried_again_and_then_claims_nothing(monkeypatch):
    failing(monkeypatch, [0, 1, 3, 4, 5])
    assert solve_mip(with_changeovers(), Control()).bound == pytest.approx(16_500)
    found = solve_mip(with_changeovers(), Control())
    assert (found.values, found.bound) == (None, math.inf)


def test_a_plant_that_scip_fails_on_gets_the_reason_and_no_verdict(monkeypatch):
    failing(monkeypatch, range(1000))
    with pytest.raises(XlbatchError, match="Use the solver auto"):
        solve_problem(load_case("one-stage").problem, "scip", Control())


def test_a_design_whose_plan_fails_keeps_its_bound(monkeypatch):
    solve, count = Simplex.solve, iter(range(1000))

    def first_fails(self):
        if next(count) == 0:
            raise PrecisionError("lost")
        return solve(self)

    monkeypatch.setattr(Simplex, "solve", first_fails)
    answer = solve_problem(load_case("one-stage").problem, "scip", Control())
    assert answer.status is Status.FEASIBLE
    assert answer.profit < expected_profit("one-stage") - 1 < answer.bound


def test_separate_models_can_be_solved_at_once():
    def both(money):
        model = with_changeovers(money=money)
        return solve_mip(model, Control()).bound / money, Simplex(model).solve().objective / money

    with ThreadPoolExecutor(4) as pool:
        found = list(pool.map(both, 10.0 ** np.arange(-6, 6)))
    assert np.allclose(found, both(1.0))


def test_the_papers_model_reaches_scip_unchanged():
    """The benchmarks measure everything against SCIP's time on it."""
    model = ModelArrays.of(formulate(load_case("oleoresins").problem, strengthened=False).model)
    scaled = Scaling(model).scaled(model)
    assert all(np.array_equal(vars(scaled)[name], figures) for name, figures in vars(model).items())
