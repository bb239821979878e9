"""Takes a problem, and returns an answer that has passed the audit."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

from xlbatch.control import Control
from xlbatch.early_stop import EarlyStop
from xlbatch.planning.tie_breaking import tidied
from xlbatch.plant.audit import audited_profit
from xlbatch.plant.problem import EXACT_GAP, Problem
from xlbatch.plant.solution import Answer, Hint, SolverResult, Status, relative_gap


def solve_problem(
    problem: Problem, solver: str, control: Control, hint: Hint | None = None
) -> Answer:
    """Solves by the named method within the control's limits, and audits the answer.

    Only the search uses the `hint`.
    """
    allowed = control.remaining
    method = _method(problem, solver, hint)
    solver = "search" if solver == "auto" else solver
    gap = max(control.gap, problem.least_gap * (solver == "search" and problem.has_open_ranges))
    control = Control(allowed, gap, control.watcher, threads=control.threads)  # after the imports
    early = EarlyStop(control.watcher, lambda: control.elapsed)
    limits = replace(control, watcher=early.watcher) if problem.settings.stop_early else control
    result = method(problem, limits)
    solution = result.solution and tidied([problem], [result.solution], control)[0]
    profit = None if solution is None else audited_profit(problem, solution)
    status, bound = verdict(profit, float(result.bound), control.gap)
    is_open = status in (Status.FEASIBLE, Status.NO_SOLUTION)
    interrupted, stopped_early = (
        is_open and control.watcher.wants_stop(),
        is_open and early.has_stopped,
    )
    return Answer(
        status, solution, profit, bound, solver, control.elapsed, interrupted, stopped_early
    )


def verdict(profit: float | None, bound: float, gap: float) -> tuple[Status, float | None]:
    """Returns the status that a profit and a bound prove, and the bound as it is reported."""
    if profit is None:
        status = Status.INFEASIBLE if bound == -math.inf else Status.NO_SOLUTION
    else:
        bound = max(bound, profit)
        proved = relative_gap(profit, bound) <= max(gap, EXACT_GAP)
        status = Status.OPTIMAL if proved else Status.FEASIBLE
    return status, bound if math.isfinite(bound) else None


def _method(
    problem: Problem, solver: str, hint: Hint | None
) -> Callable[[Problem, Control], SolverResult]:
    """Imports the method only now, as each brings heavy libraries of its own."""
    if solver == "scip":
        from xlbatch.milp.scip import solve_by_scip

        return solve_by_scip
    if solver == "cp-sat":
        from xlbatch.milp.cp_sat import solve_by_cp_sat

        return solve_by_cp_sat
    from xlbatch import small_plants
    from xlbatch.search.solving import solve_by_search

    if solver == "auto" and small_plants.suits(problem):
        return partial(small_plants.solve_by_turns, hint=hint)
    return partial(solve_by_search, hint=hint) if hint else solve_by_search
