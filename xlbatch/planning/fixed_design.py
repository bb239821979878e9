"""The best plan for one given design."""

import math

from xlbatch.control import Control, Stopped
from xlbatch.linear.simplex import PrecisionError, Simplex
from xlbatch.planning.integer.plan_search import PlanSearch
from xlbatch.planning.plan_model import plan_model
from xlbatch.plant.choice import Design
from xlbatch.plant.economics import capital_charge
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Solution, SolverResult


def best_plan(
    problem: Problem, design: Design, control: Control, start: Solution | None = None
) -> SolverResult:
    """Returns the best plan found in the time allowed, and a bound for this design alone.

    `start` is a solution of a like problem or design, whose campaigns are tried first.
    """
    if not problem.is_linear:
        search = PlanSearch(problem, design, capital_charge(problem, design))
        search.start(control, None if start is None else start.plan.production)
        while not (search.is_within(control.gap) or search.is_finished or control.should_stop()):
            search.step(control, -math.inf, is_alone=True)
        return SolverResult(search.solution, search.bound)
    planned = plan_model(problem, design)
    try:
        vertex = Simplex(planned.model, control).solve()
    except (Stopped, PrecisionError):
        return SolverResult(None, math.inf)
    if vertex is None:
        return SolverResult(None, -math.inf)
    solution = Solution(design, planned.variables.plan(problem, vertex.values))
    return SolverResult(solution, vertex.objective)
