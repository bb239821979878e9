"""Checks each design that a MILP solver offers, so that `optimal` holds exactly.

A solver works within tolerances, or on a grid, so it may think a design a little better than it is.
Its bound is then still valid, but no plan reaches it. So each design that it offers is planned
again on its own. If a gap is left, that design is ruled out and the solver is asked for the next.
"""

import math
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace

from xlbatch.control import Control, Progress, Watcher
from xlbatch.linear.mip import MipResult
from xlbatch.linear.simplex import PrecisionError
from xlbatch.milp.variables import Milp
from xlbatch.planning.fixed_design import best_plan
from xlbatch.planning.plan_model import with_integers_fixed
from xlbatch.plant.choice import Design
from xlbatch.plant.economics import profit
from xlbatch.plant.equipment import design_capital, within_capital_limit
from xlbatch.plant.problem import EXACT_GAP, Floats
from xlbatch.plant.solution import Solution, SolverResult, relative_gap

# Solves the MILP as it now stands. It may skip whatever earns less than the given profit.
Solver = Callable[[Control, float], MipResult]

_NOTHING_NEW = Progress(None, None)
_LAST_PLAN_SECONDS = 2.0  # for a design found just as time ran out


class Verification:
    """Holds the best solution so far, and bounds on the designs tried and on the rest."""

    def __init__(self, milp: Milp, control: Control) -> None:
        self.milp, self.control = milp, control
        self.solution: Solution | None = None
        self.profit = -math.inf
        self.bound_of_tried = -math.inf
        self.bound_of_rest = math.inf

    @property
    def bound(self) -> float:
        """Returns the most that any design can earn."""
        return max(self.bound_of_tried, self.bound_of_rest)

    @property
    def is_closed(self) -> bool:
        """Tells whether the untried designs are proved to be no better, within the gap."""
        if self.solution is None:
            return self.bound_of_rest == -math.inf
        return relative_gap(self.profit, self.bound_of_rest) <= max(self.control.gap, EXACT_GAP)

    def report(self, now: Progress = _NOTHING_NEW) -> None:
        """Tells the watcher the best profit and bound, given the running solver's own."""
        earned = max(self.profit, -math.inf if now.profit is None else now.profit)
        rest = min(self.bound_of_rest, math.inf if now.bound is None else now.bound)
        figures = (earned, max(earned, self.bound_of_tried, rest))
        shown = (figure if math.isfinite(figure) else None for figure in figures)
        self.control.watcher.on_progress(Progress(next(shown), next(shown)))

    def try_design(self, design: Design, values: Floats | None = None) -> None:
        """Plans a design, and rules it out of the MILP. `values` are the solver's own, if any."""
        milp, bound, left = self.milp, -math.inf, self.bound_of_rest
        if within_capital_limit(milp.problem, design_capital(milp.problem, design)):
            bound = left
            with suppress(PrecisionError):  # the solver's bound then stands for this design
                for found in self._plans(design, values):
                    bound = min(found.bound, left)
                    self._keep_if_better(found.solution)
                    if self.is_closed:
                        break
        self.bound_of_tried = max(self.bound_of_tried, bound)
        other_design(milp, design)

    def _plans(self, design: Design, values: Floats | None) -> Iterator[SolverResult]:
        milp, problem, control = self.milp, self.milp.problem, self.control
        # With whole numbers in the plan, the solver's own may be better than a fresh start finds.
        own = (
            None if values is None or problem.is_linear else with_integers_fixed(milp.model, values)
        )
        if own is not None:
            yield SolverResult(Solution(design, milp.plan.plan(problem, own)), math.inf)
        if control.should_stop():
            yield best_plan(problem, design, Control(_LAST_PLAN_SECONDS, control.gap))
        else:
            yield best_plan(problem, design, control.part(gap=control.gap))

    def _keep_if_better(self, solution: Solution | None) -> None:
        if solution and (earned := profit(self.milp.problem, solution)) > self.profit:
            self.solution, self.profit = solution, earned


def solve_and_verify(verification: Verification, solve: Solver) -> SolverResult:
    """Calls the solver until the best design is proved, or until it is time to stop.

    If the solver fails, the best solution so far is returned with a valid bound. If there is none
    yet, its error is raised, so that the user learns the reason.
    """
    milp, control = verification.milp, verification.control
    relayed = replace(control, watcher=Watcher(verification.report, control.watcher.wants_stop))
    while not verification.is_closed and not control.should_stop():
        found = solve(relayed, verification.profit)
        if found.failure and verification.solution is None:
            raise found.failure
        verification.bound_of_rest = min(verification.bound_of_rest, found.bound)
        if found.values is None or verification.is_closed:
            break
        verification.try_design(milp.design(found.values), found.values)
        verification.report()
    return SolverResult(verification.solution, verification.bound)


def other_design(milp: Milp, design: Design) -> None:
    """Σ of a design's binary variables ≤ their number − 1. An addition, which rules it out."""
    chosen = milp.binaries_of(design)
    axes = [[len(milp.model.rows)]]
    milp.model.add_rows("other_design", axes, [(1, chosen[None])], upper=len(chosen) - 1)
