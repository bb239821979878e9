"""Lets `auto` try the full MILP on a small plant that the search finds hard.

With few products and periods, a Min campaign or a long changeover can decide the profit. The
search's cuts then rule out few designs, and it has to plan hundreds. SCIP may prove such a plant
in a second. Both are limited by counts, not by the clock, so the answer is the same each time.
"""

import math
from contextlib import suppress
from dataclasses import replace

from xlbatch.control import Control, Progress
from xlbatch.errors import XlbatchError
from xlbatch.plant.economics import profit
from xlbatch.plant.problem import EXACT_GAP, Mode, Problem
from xlbatch.plant.solution import Hint, Solution, SolverResult, relative_gap
from xlbatch.search.solving import solve_by_search

_FEW_CAMPAIGNS = 36  # products × periods
_DESIGNS_FIRST = 80  # that the search plans before SCIP has its turn
_SCIP_WORK = 3_000_000  # nodes × rows


def suits(problem: Problem) -> bool:
    """Tells whether the full MILP is small, and may be quicker than the search."""
    has_choices = problem.settings.mode is not Mode.PLAN and not problem.has_open_ranges
    return has_choices and not problem.is_linear and problem.market.price.size <= _FEW_CAMPAIGNS


def solve_by_turns(problem: Problem, control: Control, hint: Hint | None = None) -> SolverResult:
    """Runs a short search, a short solve by SCIP, and the whole search, until one has a proof."""
    best = _BestSoFar(problem, control)
    best.take(solve_by_search(problem, best.control, hint, _DESIGNS_FIRST))
    if best.is_open:
        from xlbatch.milp.scip import try_scip

        with suppress(XlbatchError):  # the search can do without it
            best.take(try_scip(problem, best.control, _SCIP_WORK))
    if best.is_open:
        if best.solution is not None:
            hint = Hint(best.solution.design, best.solution.plan.production)
        best.take(solve_by_search(problem, best.control, hint))
    return SolverResult(best.solution, best.bound)


class _BestSoFar:
    """Keeps the best solution and bound of all turns. Progress never goes backward."""

    def __init__(self, problem: Problem, control: Control) -> None:
        self._problem, self._watcher = problem, control.watcher
        self.control = replace(control, watcher=replace(control.watcher, on_progress=self._report))
        self.solution: Solution | None = None
        self._profit, self.bound = -math.inf, math.inf

    @property
    def is_open(self) -> bool:
        """Tells whether there is still something to prove, and time to do it."""
        if self.bound == -math.inf or self.control.should_stop():
            return False
        allowed = max(self.control.gap, EXACT_GAP)
        return self.solution is None or relative_gap(self._profit, self.bound) > allowed

    def take(self, result: SolverResult) -> None:
        """Takes in the result of one turn."""
        if result.solution and (earned := profit(self._problem, result.solution)) > self._profit:
            self.solution, self._profit = result.solution, earned
        self.bound = max(min(self.bound, result.bound), self._profit)

    def _report(self, now: Progress) -> None:
        earned = max(self._profit, -math.inf if now.profit is None else now.profit)
        bound = min(self.bound, math.inf if now.bound is None else now.bound)
        shown = (figure if math.isfinite(figure) else None for figure in (earned, bound))
        self._watcher.on_progress(now._replace(profit=next(shown), bound=next(shown)))
