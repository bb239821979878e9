"""Chooses where to split a box, by what splits of the same kind have gained so far."""

import numpy as np

from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Box, Origin
from xlbatch.search.designs.options import PER_SIZE, PER_UNIT
from xlbatch.search.relaxation import branching
from xlbatch.search.relaxation.branching import Halves
from xlbatch.search.relaxation.log_relaxation import Blend

_BLENDED = 1e-6
# The kinds of split, and the first guess at the share of each one's doubt by which a bound falls.
_SIZE, _UNITS, _TANK, _RATE = range(4)
_FIRST_GUESS = np.array([0.1, 0.3, 1.0, 0.1])
_TANK_DOUBT = 0.01  # of a profit, for a tank that is half absent
_ABSENT = 0.3  # of that, for one that is wholly absent


class BranchingRule:
    """Each possible split has a doubt, in money: how much the blend leans on what it would decide.

    The fall of the bound for each unit of doubt is learnt as the search goes, for each place.
    """

    def __init__(self, space: DesignSpace, option_logs: Floats) -> None:
        self._space, self._logs = space, option_logs[:2]
        places = max(len(space.catalogue.counts), len(space.cuts.first))
        self._doubts, self._falls = np.zeros((2, 2, 4, places))  # [half, kind, place]

    def learn(self, origin: Origin | None, bound: float) -> None:
        """Notes the bound of a box that came from a split."""
        if origin is not None and np.isfinite(origin.bound):
            self._doubts[origin.split] += origin.doubt
            self._falls[origin.split] += max(0.0, origin.bound - bound)

    def split(self, box: Box, blend: Blend, excess: float) -> Halves | None:
        """Returns the halves, or None if the blend is one design and its envelopes are tight.

        `excess` is how far the box's bound is above the profit to beat. With 0, only options split.
        """
        catalogue, cuts = self._space.catalogue, self._space.cuts
        if blend.underfills.max() > _BLENDED:  # the product is either made or not
            recipe = int(blend.underfills.argmax())
            return branching.split_by_rate(box, recipe, cuts.slowest[recipe], cuts.blocked[recipe])
        doubts = self._doubts_at(box, blend, excess)
        # A place with little history counts as like the others of its kind.
        prior = 1e-3 * self._space.money
        by_kind = (self._falls.sum(axis=2) + prior * _FIRST_GUESS) / (
            self._doubts.sum(axis=2) + prior
        )
        shares = (self._falls + 2 * doubts * by_kind[..., None]) / (
            self._doubts + 2 * doubts + 1e-300
        )
        merits = doubts * np.sqrt(shares.prod(axis=0))
        kind, at = map(int, np.unravel_index(merits.argmax(), merits.shape))
        if doubts[kind, at] == 0:
            mixed = 1 - catalogue.most(box.mask, blend.weights)
            mixed[catalogue.open_counts(box.mask & catalogue.is_range) == 0] = 0
            if mixed.max() > _BLENDED:
                return branching.split_around(catalogue, box, blend, int(mixed.argmax()))
            return None
        if kind == _RATE:
            halves = branching.split_by_rate(box, at, blend.log_rates[at], blend.log_rates[at])
        else:
            figure = PER_SIZE if kind == _SIZE else PER_UNIT
            marked = (
                catalogue.built if kind == _TANK else self._logs[figure] <= blend.logs[figure, at]
            )
            halves = branching.split_by_options(catalogue, box, at, marked)
        first, second = (Origin((half, kind, at), doubts[kind, at], box.bound) for half in (0, 1))
        return halves[0]._replace(origin=first), halves[1]._replace(origin=second)

    def _doubts_at(self, box: Box, blend: Blend, excess: float) -> Floats:
        space, catalogue, mask, mean = self._space, self._space.catalogue, box.mask, blend.logs[:2]
        doubts = np.zeros(self._doubts.shape[1:])
        scatter = catalogue.by_stage(blend.weights * np.abs(self._logs - mean[:, catalogue.stage]))
        inside = (catalogue.least(mask, self._logs) < mean) & (
            mean < catalogue.most(mask, self._logs)
        )
        by_stage = np.where(inside & (scatter > _BLENDED), scatter * blend.stakes[:2], 0)
        by_stage[PER_SIZE, catalogue.open_counts(mask & catalogue.is_range) > 0] = 0
        tanks = catalogue.undecided_tanks(mask)
        # Even a tank that is wholly absent matters, as the relaxation has not joined its subtrains.
        absent = np.clip(mean[PER_UNIT, tanks], 0, 1)
        share = 2 * np.minimum(absent, 1 - absent) + _ABSENT * absent + 1e-6
        doubts[_TANK, tanks] = _TANK_DOUBT * space.money * share
        if len(tanks):  # they come first
            return doubts
        doubts[[_SIZE, _UNITS], : mean.shape[1]] = np.maximum(by_stage, 0)
        gaps = blend.tangent.gaps
        # With one range, a split of its size narrows every envelope at once.
        ranges = np.count_nonzero(catalogue.open_counts(mask & catalogue.is_range))
        if 0 < excess < 10 * gaps.sum() and ranges > 1:
            low, high = blend.rate_limits
            is_inside = np.minimum(blend.log_rates - low, high - blend.log_rates) > 1e-7
            doubts[_RATE, : len(gaps)] = np.maximum(gaps, 0) * is_inside
        return doubts
