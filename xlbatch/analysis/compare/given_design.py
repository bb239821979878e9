"""Runs a design that was chosen for other conditions."""

import math
from dataclasses import replace

from xlbatch.control import Control
from xlbatch.planning.fixed_design import best_plan
from xlbatch.plant.audit import audited_profit
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import EXACT_GAP, Problem
from xlbatch.plant.solution import Answer, Solution, Status, relative_gap
from xlbatch.solving import verdict


def answer_for_design(problem: Problem, design: Design, control: Control) -> Answer:
    """Returns a design's best plan, audited. The status and bound hold for this design alone."""
    finding = best_plan(problem, design, control)
    profit = None if finding.solution is None else audited_profit(problem, finding.solution)
    status, bound = verdict(profit, finding.bound, control.gap)
    interrupted = status in (Status.FEASIBLE, Status.NO_SOLUTION) and control.watcher.wants_stop()
    return Answer(status, finding.solution, profit, bound, "plan", control.elapsed, interrupted)


def with_solution_if_better(problem: Problem, answer: Answer, solution: Solution) -> Answer:
    """Returns the answer, with `solution` in place of its own if that earns more."""
    profit = audited_profit(problem, solution)
    if answer.profit is not None and relative_gap(answer.profit, profit) <= EXACT_GAP:
        return answer
    known = math.inf if answer.bound is None else answer.bound
    status, bound = verdict(profit, known, max(problem.settings.gap, problem.least_gap))
    return replace(answer, status=status, solution=solution, profit=profit, bound=bound)
