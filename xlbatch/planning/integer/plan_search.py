"""Finds and proves the best plan of one design with changeovers or whole batches, step by step.

Cheap steps come first, so that the caller can stop, or turn to another design, at any time:

1. A first plan, from LPs (`patterns`, `rounding`).
2. A strong bound (`strong_lp`), beside a local search for a better pattern.
3. Fix and optimise (`polishing`), for as long as it gains.
4. SCIP on the whole model, with more nodes each time.

Each step's effort is counted in LPs and nodes, so the clock decides only when to stop.
"""

import math
import threading
from contextlib import suppress
from dataclasses import replace
from functools import partial

from xlbatch.control import Control, Stopped, Watcher
from xlbatch.linear.simplex import PrecisionError, Simplex, Vertex
from xlbatch.parallel import side_by_side
from xlbatch.planning.integer.best_so_far import BestSoFar
from xlbatch.planning.integer.lot_sizing_rows import NO_ROWS, Rows
from xlbatch.planning.integer.patterns import Patterns
from xlbatch.planning.integer.polishing import Polishing
from xlbatch.planning.integer.rounding import rounded_amounts
from xlbatch.planning.integer.strong_lp import strong_optimum
from xlbatch.planning.prices import Prices, Pricing
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Solution, relative_gap

_SCIP_NODES = (50, 500, 5000, None)  # in each round. Most rival designs are ruled out in the first
_TRIALS = 400  # patterns tried in one step of the local search
_WORTH_A_STEP = 0.05  # a step of the local search that closes less of the gap is the last
_DEAR_ROUNDING = 0.015  # of the operating profit, lost by rounding to whole batches
_TINY = 12  # products × periods, which SCIP settles at once


class PlanSearch:
    """`solution` and `profit` are the best found so far. No plan earns more than `bound`.

    Profits are after `charge`, which is what the design's capital costs.
    """

    def __init__(self, problem: Problem, design: Design, charge: float) -> None:
        self._exact = self._relaxed = BestSoFar(problem, design, charge)
        if problem.settings.whole_batches:  # fractional batches give its bound, and its patterns
            self._relaxed = BestSoFar(problem.with_fractional_batches(), design, charge)
        self._has_campaign_rules = bool(problem.products.has_campaign_rule.any())
        self._polishings = [Polishing(best) for best in dict.fromkeys([self._relaxed, self._exact])]
        self._patterns: Patterns | None = None
        self._rounded: Solution | None = None
        self._best_rounded = -math.inf  # the profit in whole batches, before any polishing
        self._moves_made, self.can_move, self._rounds = 0, False, 0
        self.rows: Rows = NO_ROWS  # lot-sizing rows, which hold for other designs too
        self.prices: Prices | None = None  # of the strong LP
        self.is_started, self.is_tightened = False, not self._has_campaign_rules

    @property
    def solution(self) -> Solution | None:
        return self._exact.solution

    @property
    def profit(self) -> float:
        return self._exact.profit

    @property
    def bound(self) -> float:
        return max(self.profit, min(self._exact.bound, self._relaxed.bound))

    @property
    def is_finished(self) -> bool:
        """Tells whether more steps can change nothing."""
        return self._rounds == len(_SCIP_NODES) or self.bound == -math.inf or self.is_within(0)

    @property
    def can_improve(self) -> bool:
        """Tells whether a heuristic is still likely to find a better plan."""
        if self.is_finished or self._rounds >= len(_SCIP_NODES) - 1:
            return False
        return not self.is_started or self.can_move or self._next_polishing() is not None

    @property
    def moves_next(self) -> bool:
        """Tells whether the next step toward a better plan is one of the local search."""
        return self.can_move and not self._batches_come_first

    def is_within(self, gap: float) -> bool:
        """Tells whether the plan is proved to be within this relative gap of the best."""
        return _is_within(self.profit, self.bound, gap)

    def free_memory(self) -> None:
        """Drops what can be built again, for a design that must wait."""
        self._patterns, self.can_move = None, False
        self._exact.free_memory()
        self._relaxed.free_memory()

    def start(self, control: Control, known: Floats | None = None) -> None:
        """Finds a first bound and plan. `known` is the production of a like plan, to try first."""
        self.is_started, relaxed = True, self._relaxed
        if known is not None and known.size <= _TINY:
            return  # a rival this small goes straight to SCIP
        with suppress(Stopped, PrecisionError):
            simplex = Simplex(relaxed.planned.model, control)
            if (vertex := simplex.solve()) is None:
                relaxed.bound = -math.inf
                return
            relaxed.bound = min(relaxed.bound, vertex.objective)
            if known is not None and self._exact is not relaxed:
                self._exact.offer_amounts(known)
                self._best_rounded = self.profit
            if self._has_campaign_rules:
                self._patterns = Patterns(relaxed, vertex, self._prices(vertex))
                self.can_move = self._patterns.can_move
                self._patterns.first(simplex, known, control)
            else:
                relaxed.offer(vertex.values)
            self._round_batches(control)

    def step(self, control: Control, cutoff: float, is_alone: bool = False) -> None:
        """Takes the next step for a promising design. Plans up to `cutoff` are of no use.

        A design that `is_alone` has no rival to wait for, so SCIP then runs to the end.
        """
        if not self.is_tightened and self.can_move:
            side_by_side([lambda limits: self.tighten(cutoff, limits), self.improve], control)
        elif not self.is_tightened and self.is_started:
            self.tighten(cutoff, control)
        elif self.can_improve:
            self.improve(control)
        else:
            self._rounds = len(_SCIP_NODES) - 1 if is_alone else self._rounds
            self.prove(cutoff, control)

    def improve(self, control: Control) -> None:
        """Takes one step toward a better plan, if `can_improve`."""
        if not self.is_started:
            return self.start(control)
        with suppress(Stopped, PrecisionError):
            if self.moves_next:
                self._move(control)
            elif polishing := self._next_polishing():
                polishing.step(control)
            self._round_batches(control)
        return None

    def tighten(self, cutoff: float, control: Control) -> None:
        """Lowers the bound to that of the strong LP, and keeps its prices."""
        self.is_tightened, relaxed = True, self._relaxed
        if relaxed.arrays.integer.sum() <= _TINY:
            return
        with suppress(Stopped, PrecisionError):
            vertex, self.rows = strong_optimum(
                relaxed.problem, relaxed.planned, self.rows, cutoff, control
            )
            relaxed.bound = min(relaxed.bound, vertex.objective if vertex else -math.inf)
            if vertex is not None:
                problem, planned = relaxed.problem, relaxed.planned
                free = problem.periods.most_hours - problem.products.changeover_hours[:, None]
                prices = self._prices(vertex)
                self.prices = prices.with_switches_priced(planned.ceiling, planned.rates, free)

    def prove(self, cutoff: float, control: Control) -> None:
        """Takes one step toward a lower bound: the strong LP, and then each round of SCIP."""
        if not self.is_tightened:
            return self.tighten(cutoff, control)
        nodes, relaxed, exact = _SCIP_NODES[self._rounds], self._relaxed, self._exact
        self._rounds += 1
        is_open = not _is_within(relaxed.profit, relaxed.bound, control.gap / 4)
        if exact is not relaxed and self._has_campaign_rules and is_open:
            limits = replace(control, gap=control.gap / 4, watcher=_bounds_only(control.watcher))
            relaxed.offer(self._run_scip(relaxed, max(cutoff, exact.profit), nodes, limits))
            with suppress(Stopped, PrecisionError):
                self._round_batches(control)
            is_open = not _is_within(relaxed.profit, relaxed.bound, control.gap / 4)
            if is_open and nodes is not None and self._polishings[-1].is_useful:
                return None  # so large a model in whole batches would not lower the bound yet
        if self.bound > cutoff and not (self.is_within(control.gap) or control.should_stop()):
            exact.offer(self._run_scip(exact, cutoff, nodes, control))
        return None

    def _run_scip(
        self, best: BestSoFar, cutoff: float, nodes: int | None, control: Control
    ) -> Floats | None:
        """While SCIP runs to the end, the other threads go on polishing the plan.

        Their plan counts only if SCIP is cut short, so that a proof always gives the same answer.
        """
        run, polishing = partial(best.run_scip, self.rows, cutoff, nodes), self._polishings[-1]
        if nodes is not None or control.threads == 1 or not polishing.is_useful:
            return run(control)
        ended = threading.Event()

        def prove(limits: Control) -> Floats | None:
            try:
                return run(limits)
            finally:
                ended.set()

        def polish(limits: Control) -> Floats | None:
            def is_over() -> bool:
                return ended.is_set() or limits.should_stop()

            others = Control(watcher=Watcher(wants_stop=is_over), threads=control.threads - 1)
            return polishing.while_waiting(is_over, others)

        found, polished = side_by_side([prove, polish], control)
        if control.should_stop():
            self._exact.offer(polished)
        return found

    def _move(self, control: Control) -> None:
        patterns = self._patterns
        assert patterns is not None
        before = patterns.leader.profit if patterns.leader else -math.inf
        first = 1 + self._moves_made * control.threads
        seeds = range(first, first + control.threads)
        self._moves_made, self.can_move = self._moves_made + 1, False
        jobs = [partial(patterns.moved, seed, _TRIALS) for seed in seeds]
        for trial in side_by_side(jobs, control):
            patterns.keep(trial)
        after = patterns.leader.profit if patterns.leader else -math.inf
        self.can_move = self._moves_made == 1 or after - before > _WORTH_A_STEP * abs(
            self.bound - after
        )

    def _next_polishing(self) -> Polishing | None:
        if self._batches_come_first:
            return self._polishings[-1]
        wanted = self._polishings if self._has_campaign_rules else self._polishings[1:]
        return next((one for one in wanted if one.can_gain(self.bound)), None)

    @property
    def _batches_come_first(self) -> bool:
        """Where rounding loses much, better batch counts gain more than a better pattern would."""
        relaxed = self._relaxed
        if relaxed is self._exact or not self._has_campaign_rules:
            return False
        lost = relaxed.profit - self._best_rounded
        is_dear = lost > _DEAR_ROUNDING * abs(relaxed.profit + relaxed.charge)
        return is_dear and self._polishings[-1].can_gain(relaxed.profit)

    def _round_batches(self, control: Control) -> None:
        start = self._relaxed.solution
        if self._exact is self._relaxed or start is None or start is self._rounded:
            return
        self._rounded = start
        for amounts in rounded_amounts(self._exact.problem, start, control):
            if self._exact.offer_amounts(amounts):
                self._best_rounded = self.profit
            if self.solution is not None:
                break

    def _prices(self, vertex: Vertex) -> Prices:
        """Returns prices that bound the operating profit, which is before the capital's charge."""
        relaxed, planned = self._relaxed, self._relaxed.planned
        ids = planned.variables, planned.rows, planned.timing
        prices = Pricing(planned.model, [relaxed.problem], [ids]).prices(vertex)
        return replace(prices, constant=prices.constant + relaxed.charge)


def _is_within(profit: float, bound: float, gap: float) -> bool:
    return profit > -math.inf and relative_gap(profit, bound) <= max(gap, 1e-10)


def _bounds_only(watcher: Watcher) -> Watcher:
    """A plan in fractional batches earns a profit that whole batches may not reach."""
    return replace(watcher, on_progress=lambda now: watcher.on_progress(now._replace(profit=None)))
