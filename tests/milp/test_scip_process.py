"""SCIP in a child process, as it runs on a large model."""

import subprocess
import sys
from itertools import count
from math import inf

import pytest
from ortools.math_opt.model_pb2 import ModelProto
from ortools.math_opt.parameters_pb2 import SolveParametersProto

from tests.support.cases import expected_profit, load_case
from xlbatch.control import Control, Watcher
from xlbatch.errors import XlbatchError
from xlbatch.linear import mip, scip_process
from xlbatch.linear.waiting import run_until_stopped
from xlbatch.plant.solution import Status
from xlbatch.solving import solve_problem


def test_a_stop_at_the_first_plan_keeps_it_and_a_true_bound():
    reports = []
    watcher = Watcher(reports.append, lambda: any(now.profit is not None for now in reports))
    answer = solve_problem(load_case("oleoresins").problem, "scip", Control(watcher=watcher))
    assert (answer.status, answer.interrupted) == (Status.FEASIBLE, True)
    assert answer.profit < expected_profit("oleoresins") < answer.bound


def test_a_child_that_dies_gives_a_plain_error(monkeypatch):
    class Killed(scip_process.ScipProcess):
        def solve(self):
            self._child.kill()
            return super().solve()

    monkeypatch.setattr(mip, "ScipProcess", Killed)
    with pytest.raises(XlbatchError, match="without an answer"):
        solve_problem(load_case("oleoresins").problem, "scip", Control())


def with_scip_stuck(monkeypatch, log):
    """Stands in for SCIP in a long LP: it has written `log`, and heeds no request to stop."""
    script = (
        "import pickle, sys, time; pickle.load(sys.stdin.buffer); "
        f"pickle.dump({log!r}, sys.stdout.buffer); sys.stdout.flush(); time.sleep(600)"
    )
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    child = subprocess.Popen([sys.executable, "-c", script], **pipes)
    monkeypatch.setattr(scip_process, "start_python", lambda module: child)
    monkeypatch.setattr(scip_process, "_SECONDS_TO_STOP", 0)
    model, logged = ModelProto(objective={"maximize": True}), []
    return scip_process.ScipProcess(model, SolveParametersProto(), logged.extend), logged


def test_a_stop_does_not_wait_for_a_scip_that_has_no_solution(monkeypatch):
    header = " time | node  | left  |strbr|  dualbound   | primalbound  |  gap   | compl. "
    row = " 61.0s|     1 |     0 |   0 | 8.767950e+07 |      --      |    Inf | unknown"
    scip, logged = with_scip_stuck(monkeypatch, ["presolving:", header, row])
    control = Control(watcher=Watcher(wants_stop=lambda: bool(logged)))
    result = run_until_stopped(scip.solve, scip.interrupt, control)
    assert (list(result.solutions), result.termination.objective_bounds.dual_bound) == ([], inf)


@pytest.mark.parametrize(
    "line",
    [
        "feasible solution found by trivial heuristic after 0.0 seconds, objective value 0.0e+00",
        "r 0.2s|     1 |     0 |   0 | 3.504161e+06 | 2.977212e+06 |  17.70%| unknown",
        "  0.2s|     1 |     0 |   0 | 3.504161e+06 |-2.977212e+06*|    Inf | unknown",
    ],
)
def test_a_scip_that_has_a_solution_is_killed_only_by_a_second_ctrl_c(line, monkeypatch):
    scip, logged = with_scip_stuck(monkeypatch, [line])
    calls = count()

    def interrupt():
        scip.interrupt()
        assert not scip._is_killed
        if next(calls) == 3:
            raise KeyboardInterrupt

    control = Control(watcher=Watcher(wants_stop=lambda: bool(logged)))
    with pytest.raises(KeyboardInterrupt):
        run_until_stopped(scip.solve, interrupt, control, scip.kill)
    assert scip._child.poll() is not None


def test_a_stop_that_comes_before_scip_listens_is_not_lost(monkeypatch):
    monkeypatch.setattr(scip_process, "_SECONDS_TO_STOP", inf)
    started = []

    class Started(scip_process.ScipProcess):
        def solve(self):
            started.append(self)
            return super().solve()

    monkeypatch.setattr(mip, "ScipProcess", Started)
    control = Control(watcher=Watcher(wants_stop=lambda: bool(started)))
    answer = solve_problem(load_case("oleoresins").problem, "scip", control)
    assert answer.interrupted and not started[0]._has_solution
