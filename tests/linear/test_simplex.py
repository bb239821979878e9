"""GLOP behind its scaling: any units, warm changes, and a solver that fails or is wrong."""

import numpy as np
import pytest
from ortools.math_opt import result_pb2
from pybind11_abseil.status import BuildStatusNotOk, StatusCode

from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.glop import Glop
from xlbatch.linear.model import LinearModel
from xlbatch.linear.simplex import PrecisionError, Simplex


def two_products(mass=1.0, money=1.0, least=0.0):
    """A earns 30 in 0.1 h and B 20 in 0.2 h. The best plan for 100 h is 600 of A and 200 of B."""
    model = LinearModel()
    made = model.add_variables("made", ["AB"], least * mass, np.array([600, 900]) * mass)
    model.add_profit(np.array([30, 20]) * money / mass, made)
    hours = model.add_rows(
        "hours", [["P1"]], [(np.array([0.1, 0.2]) / mass, made[None])], upper=100
    )
    return model, made, hours


def failing(monkeypatch, times, result=None):
    """GLOP's first runs raise, or return `result`. Returns the solvers that were run."""
    run, solvers = Glop.run, []

    def faulty(self, *arguments):
        solvers.append(self)
        if len(solvers) > times:
            return run(self, *arguments)
        if result is None:
            raise BuildStatusNotOk(StatusCode.INTERNAL, "lost")
        return result

    monkeypatch.setattr(Glop, "run", faulty)
    return solvers


@pytest.mark.parametrize("money", [1e-6, 1, 1e8])
@pytest.mark.parametrize("mass", [1e-6, 1, 2e7])
def test_all_figures_come_back_in_the_callers_units_after_each_change(mass, money):
    model, made, hours = two_products(mass, money)
    simplex = Simplex(model)

    def assert_optimum(amounts, duals):
        vertex = simplex.solve()
        assert vertex.values / mass == pytest.approx(amounts)
        assert vertex.objective / money == pytest.approx(np.dot(amounts, [30, 20]))
        assert vertex.duals / money == pytest.approx(duals)
        return vertex

    assert assert_optimum([600, 200], [100]).reduced_costs * mass / money == pytest.approx([20, 0])
    simplex.set_coefficients(hours, made[1:], np.array([0.1 / mass]))
    assert_optimum([600, 400], [200])
    simplex.set_variable_limits(made[:1], 0, 500 * mass)
    simplex.set_row_limits(hours, -np.inf, 80)
    assert_optimum([500, 300], [200])
    loose = simplex.add_rows(np.array([[1 / mass, 0]]), np.array([550.0]))
    tight = simplex.add_sparse_rows(
        np.zeros(2, int), made[::-1], np.ones(2) / mass, np.array([700.0])
    )
    assert_optimum([500, 200], [0, 0, 20])
    simplex.delete_rows(loose)
    simplex.set_row_limits(tight, -np.inf, 600)
    assert_optimum([500, 100], [0, 20])


def test_a_failed_solver_is_built_anew_with_all_changes(monkeypatch):
    model, made, _ = two_products()
    simplex = Simplex(model)
    simplex.solve()
    first, second = simplex.add_rows(np.array([[1.0, 0], [1, 0]]), np.array([1.0, 700]))
    simplex.delete_rows(np.array([first]))
    simplex.set_coefficients(second, made[1:], np.ones(1))
    solvers = failing(monkeypatch, 1)
    assert simplex.solve().values == pytest.approx([600, 100])
    assert solvers[0] is not solvers[1]


def test_when_all_methods_fail_nothing_is_claimed_and_the_lp_can_be_used_again(monkeypatch):
    simplex = Simplex(two_products()[0])
    with monkeypatch.context() as patch, pytest.raises(PrecisionError):
        failing(patch, 100)
        simplex.solve()
    assert simplex.solve().objective == pytest.approx(22_000)


@pytest.mark.parametrize("weights", [[], [1.0], [-1.0]])
def test_infeasible_is_not_believed_without_a_certificate_that_holds(weights, monkeypatch):
    claim = result_pb2.SolveResultProto()
    claim.termination.reason = result_pb2.TERMINATION_REASON_INFEASIBLE
    if weights:
        claim.dual_rays.add().dual_values.values.extend(weights)
    failing(monkeypatch, 1, claim)
    assert Simplex(two_products()[0]).solve().objective == pytest.approx(22_000)


@pytest.mark.parametrize("mass", [1e-6, 1, 2e7])
def test_a_certificate_that_holds_keeps_the_solver_warm(mass, monkeypatch):
    solvers = failing(monkeypatch, 0)
    assert Simplex(two_products(mass, least=400)[0]).solve() is None
    assert len(set(solvers)) == 1


def test_a_plan_that_just_fits_has_no_certificate():
    arrays = ModelArrays.of(two_products(least=1000 / 3)[0])
    assert not any(arrays.is_shown_infeasible_by(np.array([sign])) for sign in (1.0, -1.0))


def test_crossed_limits_are_infeasible_without_asking_glop(monkeypatch):
    monkeypatch.delattr(Glop, "run")
    assert Simplex(two_products(least=700)[0]).solve() is None


def test_a_far_limit_still_holds_where_it_matters():
    model, _, hours = two_products()
    free = model.add_variables("free", [["C"]], upper=1e12)
    model.add_profit(1, free)
    model.add_terms(hours, [(1e-17, free)])
    assert Simplex(model).solve().values == pytest.approx([600, 200, 1e12], rel=1e-6)
