"""Runs fix and optimise on a design's best plan, on all cores, until it no longer gains."""

from collections.abc import Callable
from contextlib import suppress
from copy import copy
from functools import partial
from itertools import islice

import numpy as np

from xlbatch.control import Control, Stopped
from xlbatch.linear.simplex import PrecisionError
from xlbatch.parallel import side_by_side
from xlbatch.planning.integer.best_so_far import BestSoFar
from xlbatch.planning.integer.neighbourhoods import best_in_neighbourhood, endless_sweeps, sweep
from xlbatch.plant.problem import Flags, Floats

_FREE_CAMPAIGNS = 50  # that may be switched on or off in one neighbourhood
_FREE_COUNTS = 10  # campaigns whose batches may be counted again in one neighbourhood
_FEW_WHOLE_NUMBERS = 250  # SCIP needs no help with a smaller model
_WORTH_A_SWEEP = 0.1  # a sweep that closes less of the gap is the last


class Polishing:
    """Each step searches as many neighbourhoods as there are threads."""

    def __init__(self, best: BestSoFar) -> None:
        self._best, self._turn = best, 0
        self._left: list[Flags] = []
        self._profit_before = -np.inf

    @property
    def is_useful(self) -> bool:
        """Tells whether there is a plan, of a model that is too large for SCIP to solve at once."""
        best = self._best
        if best.values is None:
            return False
        stages = len({ids[0, 0] for ids in best.planned.batches.values()})
        count = best.planned.rates.size * stages or 2.5 * (best.planned.timing.made >= 0).sum()
        return count > _FEW_WHOLE_NUMBERS

    def can_gain(self, bound: float) -> bool:
        """Tells whether another step is likely to pay, given a bound on the profit."""
        gain, gap = self._best.profit - self._profit_before, bound - self._best.profit
        return self.is_useful and (bool(self._left) or gain > _WORTH_A_SWEEP * max(gap, 0))

    def step(self, control: Control) -> None:
        """Searches the next neighbourhoods, and keeps all their gains that go together."""
        if not self._left:
            # Batch counts soon settle in small neighbourhoods, so theirs grow with each sweep.
            level = self._turn if self._best.planned.batches else 0
            self._left = sweep(*self._shape_and_size(), level, self._turn)
            self._turn, self._profit_before = self._turn + 1, self._best.profit
        taken, self._left = self._left[: control.threads], self._left[control.threads :]
        _search_all(self._best, taken, control)

    def while_waiting(self, is_over: Callable[[], bool], control: Control) -> Floats | None:
        """Polishes a copy of the best plan until `is_over`, and returns the copy's values."""
        best = copy(self._best)
        sweeps = endless_sweeps(*self._shape_and_size(), self._turn)
        while not is_over():
            _search_all(best, list(islice(sweeps, control.threads)), control)
        return best.values

    def _shape_and_size(self) -> tuple[tuple[int, ...], float]:
        best = self._best
        assert best.solution is not None
        on = best.solution.plan.production > 0
        if best.planned.batches:
            return on.shape, _FREE_COUNTS / max(on.mean(), 0.01)
        return on.shape, _FREE_CAMPAIGNS


def _search_all(best: BestSoFar, neighbourhoods: list[Flags], control: Control) -> None:
    start, arrays = best.values, best.arrays
    assert start is not None

    def search(free: Flags, limits: Control) -> Floats | None:
        with suppress(Stopped, PrecisionError):
            return best_in_neighbourhood(best.problem, best.planned, arrays, start, free, limits)
        return None

    found = side_by_side([partial(search, free) for free in neighbourhoods], control)
    better = [values for values in found if values is not None]
    for values in sorted(better, key=lambda values: -arrays.objective @ values):
        kept = start if best.values is None else best.values
        best.offer(np.where(np.round(values) != np.round(start), values, kept))
