"""Good patterns of campaigns for one design, from LPs alone. SCIP is slow to find them."""

from collections.abc import Iterable

import numpy as np

from xlbatch.control import Control
from xlbatch.linear.simplex import Simplex, Vertex
from xlbatch.planning.integer import estimates
from xlbatch.planning.integer.balancing import balanced_patterns
from xlbatch.planning.integer.best_so_far import BestSoFar
from xlbatch.planning.integer.moves import improved_by_moves
from xlbatch.planning.integer.pattern_lp import PatternLp, Trial, spread_patterns
from xlbatch.planning.prices import Prices
from xlbatch.plant.problem import Flags, Floats

_FEW_CAMPAIGNS = 40  # SCIP finds the best pattern of so few sooner than the heuristics would
_POOR = 0.03  # of the LP's operating profit: a pattern that loses more is not the only one tried
_REPAIRS = 100  # moves tried to make a first pattern fit


class Patterns:
    """Starts from the optimum of the design's plain LP, and its prices."""

    def __init__(self, best: BestSoFar, lp: Vertex, prices: Prices) -> None:
        self._best, self._lp = best, lp
        problem, planned = best.problem, best.planned
        self._hour_worth = estimates.hour_worth(problem, planned, prices)
        self._estimates = None
        is_large = (planned.timing.made >= 0).sum() > _FEW_CAMPAIGNS
        if is_large and len(problem.periods.names) <= estimates.MOST_PERIODS:
            self._estimates = estimates.Estimates(problem, planned, lp, prices)
        self.leader: Trial | None = None  # the best pattern so far, which may not fit yet

    @property
    def can_move(self) -> bool:
        """Tells whether `moved` has anything to offer for a plant of this size."""
        return self._estimates is not None

    def first(self, simplex: Simplex, known: Floats | None, control: Control) -> None:
        """Finds a first pattern, trying that of the amounts `known` first. Changes `simplex`."""
        best, lp = self._best, self._new_lp(control)
        if known is not None:
            self.keep(lp.trial(known > 0))
        has_many = (best.planned.timing.made >= 0).sum() > estimates.MANY_CAMPAIGNS
        # The pattern of a very different design may fit, and yet be poor.
        lost = self._lp.objective - best.profit
        is_good = self._fits and lost <= _POOR * abs(self._lp.objective + best.charge)
        if not (is_good or (self._estimates and has_many)):
            least = best.problem.products.min_campaign[:, None]
            self.keep(_best_of(lp, spread_patterns(best.planned, simplex, self._lp, least)))
        if self._estimates and (has_many or not self._fits):
            self.keep(_best_of(lp, balanced_patterns(self._estimates, 0, control)))
        if self._estimates and self.leader and not self._fits:
            self.keep(improved_by_moves(lp, self._estimates, self.leader, _REPAIRS, control, True))

    @property
    def _fits(self) -> bool:
        return self.leader is not None and self.leader.fits

    def moved(self, seed: int, trials: int, control: Control) -> Trial | None:
        """Returns a better pattern, after at most so many trials. Several threads may ask at once.

        It starts from the leader, or with a seed above 0, from a new pattern if that looks better.
        """
        assert self._estimates is not None
        lp = self._new_lp(control)
        starts = [] if self.leader is None else [self.leader.pattern]
        starts += balanced_patterns(self._estimates, seed, control) if seed else []
        if (start := _best_of(lp, starts)) is None:
            return None
        return improved_by_moves(lp, self._estimates, start, trials, control)

    def keep(self, trial: Trial | None) -> None:
        """Makes the trial the leader if it is better, and offers its plan if it fits."""
        if trial and trial.vertex and (self.leader is None or trial.profit > self.leader.profit):
            self.leader = trial
            if trial.fits:
                self._best.offer(trial.vertex.values[: len(self._best.arrays.lower)])

    def _new_lp(self, control: Control) -> PatternLp:
        best = self._best
        return PatternLp(best.problem, best.design, best.charge, self._hour_worth, control)


def _best_of(lp: PatternLp, patterns: Iterable[Flags]) -> Trial | None:
    trials = [lp.trial(np.array(pattern)) for pattern in patterns]
    return max(trials, key=lambda trial: trial.profit, default=None)
