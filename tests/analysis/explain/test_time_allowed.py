"""Explanations give way to Stop at any point, and say what they left out."""

import itertools
import json

import pytest

from tests.support.brute_force import all_designs, operating_profit
from tests.support.explained import explained_case
from xlbatch.analysis.explain.alternatives import alternatives
from xlbatch.analysis.explain.explaining import explain
from xlbatch.control import Control, Stopped, Watcher
from xlbatch.linear.simplex import PrecisionError, Simplex
from xlbatch.report.solve.results import result_sheets


def stopping_after(looks):
    counter = itertools.count()
    return Control(watcher=Watcher(wants_stop=lambda: next(counter) >= looks))


@pytest.mark.parametrize("case", ["retrofit", "economics", "infeasible"])
def test_no_solver_runs_once_the_time_is_spent(case, monkeypatch):
    inputs, answer, full = explained_case(case)
    monkeypatch.setattr(Simplex, "solve", lambda self: pytest.fail("an LP was solved"))
    brief = explain(inputs, answer, Control(time_limit=0))
    assert brief.left_out
    assert brief.record()["bottlenecks"] == full.record()["bottlenecks"]
    assert bool(brief.conflicts) == bool(full.conflicts)


@pytest.mark.parametrize("case", ["retrofit", "economics", "max-batch", "infeasible"])
@pytest.mark.parametrize("looks", [0, 1, 2, 3, 5, 13, 34])
def test_whatever_is_missing_is_named(case, looks):
    inputs, answer, full = explained_case(case)
    brief = explain(inputs, answer, stopping_after(looks))
    assert brief.left_out or brief.record() == full.record()
    json.dumps(brief.record(), allow_nan=False)
    summary = result_sheets(inputs, answer, brief)[0]
    text = " ".join(str(cell.value) for cell in summary.cells.values())
    assert all(sentence in text for sentence in brief.left_out)


def test_a_value_that_was_not_solved_again_is_an_upper_limit():
    inputs, answer, full = explained_case("limits")
    rough = explain(inputs, answer, stopping_after(1)).analysis.marginal_values
    most = {value[:3]: value.gain for value in rough}
    assert not all(value.exact for value in rough)
    for value in full.analysis.marginal_values:
        if value.period:
            assert value.gain <= most[value[:3]]


@pytest.mark.parametrize("case", ["retrofit", "economics", "infeasible"])
def test_a_solver_that_fails_costs_only_its_part(case, monkeypatch):
    def fail(self):
        raise PrecisionError("lost")

    inputs, answer, full = explained_case(case)
    monkeypatch.setattr(Simplex, "solve", fail)
    brief = explain(inputs, answer, Control())
    assert brief.left_out
    assert brief.record()["campaigns"] == full.record()["campaigns"]
    assert len(result_sheets(inputs, answer, brief)) == len(result_sheets(inputs, answer, full))


def test_steps_stand_in_for_runners_up_that_there_was_no_time_to_find():
    inputs, answer, full = explained_case("retrofit")
    found, proved = alternatives(inputs.problem, answer.solution, full.analysis.steps, Control(0))
    capital = dict(all_designs(inputs.problem))
    assert len(found) > 1 and not proved
    for other in found:
        earned = operating_profit(inputs.problem, other.design) - capital[other.design]
        assert other.profit == pytest.approx(earned)


@pytest.mark.parametrize("case", ["max-batch", "infeasible"])
@pytest.mark.parametrize("solves", [0, 1, 2, 4])
def test_a_long_lp_that_is_broken_off_is_not_taken_for_no_plan(case, solves, monkeypatch):
    inputs, answer, full = explained_case(case)
    solve, counter, stopped = Simplex.solve, itertools.count(), []

    def broken_off(self):
        if next(counter) < solves:
            return solve(self)
        stopped.append(True)
        raise Stopped

    monkeypatch.setattr(Simplex, "solve", broken_off)
    brief = explain(inputs, answer, Control(watcher=Watcher(wants_stop=lambda: bool(stopped))))
    assert brief.left_out
    if brief.analysis:
        assert set(brief.analysis.steps) <= set(full.analysis.steps)
