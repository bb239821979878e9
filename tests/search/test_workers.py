"""A search that is shared among real worker processes."""

import math

import psutil
import pytest

from tests.search.test_against_brute_force import close_to, stopping_after
from tests.support.as_if_large import WorkerInThisProcess, as_if_large
from tests.support.cases import load_case
from xlbatch.control import Control
from xlbatch.plant.solution import Status
from xlbatch.search.solving import ranked_designs
from xlbatch.search.tree.sharing import WorkerProcess
from xlbatch.solving import solve_problem

PAPERS_OPTIMUM = 3_270_299.45
WITH_WORKERS = 0b100


def solved(worker, make_control=Control):
    with as_if_large(WITH_WORKERS, worker):
        return solve_problem(load_case("oleoresins").problem, "search", make_control())


def test_worker_processes_prove_the_papers_optimum_in_the_same_steps_each_time():
    children, runs = psutil.Process().children(), []
    for _ in range(2):
        results = []

        class Watched(WorkerProcess):
            def receive(self, control, results=results):
                results.append(super().receive(control))
                return results[-1]

        answer = solved(Watched)
        assert (answer.status, answer.profit) == (Status.OPTIMAL, close_to(PAPERS_OPTIMUM))
        assert any(result.boxes for result in results)
        runs.append([[box.bound for box in result.boxes] for result in results])
    assert runs[0] == runs[1]
    assert set(psutil.Process().children()) <= set(children)


def test_a_worker_that_is_killed_loses_no_design():
    class Killed(WorkerProcess):
        rounds = 0

        def send(self, message):
            self.rounds += 1
            if self.rounds == 5:
                self._child.kill()
                self._child.wait()
                killed.append(self)
            super().send(message)

    killed = []
    answer = solved(Killed)
    assert killed
    assert (answer.status, answer.profit) == (Status.OPTIMAL, close_to(PAPERS_OPTIMUM))


@pytest.mark.parametrize("lost_in", [1, 2, 4, 8])
def test_the_five_best_designs_survive_the_loss_of_the_workers(lost_in):
    class Lost(WorkerInThisProcess):
        rounds = 0

        def receive(self, control):
            self.rounds += 1
            return super().receive(control) if self.rounds < lost_in else None

    problem = load_case("oleoresins").problem
    alone = ranked_designs(problem, 5, Control(threads=1))
    with as_if_large(WITH_WORKERS, Lost):
        shared = ranked_designs(problem, 5, Control())
    assert shared.proved
    assert [profit for _, profit in shared.designs] == [close_to(p) for _, p in alone.designs]


def test_a_pc_that_refuses_more_processes_gets_its_answer():
    def refuse():
        raise PermissionError

    assert solved(refuse).status is Status.OPTIMAL


@pytest.mark.parametrize("checks", [10, 20, 30])
def test_a_stop_counts_the_boxes_that_the_workers_hold(checks):
    answer = solved(WorkerInThisProcess, lambda: stopping_after(checks, []))
    assert answer.status is Status.FEASIBLE
    assert PAPERS_OPTIMUM <= answer.bound < math.inf
