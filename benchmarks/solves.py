"""One timed solve, in a new process, so that no run warms or swells another."""

import math
import os
from concurrent.futures import ProcessPoolExecutor, wait
from multiprocessing import get_context
from typing import NamedTuple

from benchmarks.memory import SECONDS_BETWEEN_SAMPLES, megabytes_in_use
from benchmarks.plants import plant
from xlbatch.control import Control, Progress, Watcher
from xlbatch.plant import economics
from xlbatch.plant.solution import Status, relative_gap
from xlbatch.solving import solve_problem


class Solve(NamedTuple):
    """`seconds` are for building, solving and the audit; not for reading or loading libraries."""

    status: Status
    profit: float | None
    gap: float | None
    seconds: float
    history: list[tuple[float, float, float]]  # seconds, profit and bound
    megabytes: float = 0  # the peak of the process and its workers together

    def reached(self, profit: float) -> float:
        return next((when for when, best, _ in self.history if best >= profit), math.inf)


def timed_solve(name: str, solver: str, time_limit: float = math.inf, gap: float = 0) -> Solve:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        pid, peak = pool.submit(os.getpid).result(), 0.0
        solving = pool.submit(_solve, name, solver, time_limit, gap)
        while not wait([solving], SECONDS_BETWEEN_SAMPLES).done:
            peak = max(peak, megabytes_in_use(pid))
        return solving.result()._replace(megabytes=peak)


def reference_seconds() -> float:
    """B: SCIP's time, with its own settings, to prove `oleoresins` on the paper's rows alone."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(_solve_papers_rows).result()


def _solve_papers_rows() -> float:
    from xlbatch.milp.scip import solve_by_scip

    problem, control = plant("oleoresins"), Control()
    found = solve_by_scip(problem, control, strengthened=False)
    earned = found.solution and economics.profit(problem, found.solution)
    if earned is None or relative_gap(earned, found.bound) > 1e-9:
        raise SystemExit("SCIP did not prove the paper's example.")
    return control.elapsed


def _solve(name: str, solver: str, time_limit: float, gap: float) -> Solve:
    problem, history = plant(name), []

    def note(now: Progress) -> None:
        if now.profit is not None and now.bound is not None:
            history.append((control.elapsed, now.profit, now.bound))

    solve_problem(problem, solver, Control(0))  # only loads the solver's libraries
    control = Control(time_limit, gap, Watcher(note))
    answer = solve_problem(problem, solver, control)
    note(Progress(answer.profit, answer.bound))
    return Solve(answer.status, answer.profit, answer.gap, answer.seconds, history)
