"""Bounds on the operating profit at any rates, from the prices of the plan LPs solved so far.

Each cut reads: operating profit ≤ constant + Σ over items of g(r), with each g convex and falling.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from xlbatch.linear.model import Ids
from xlbatch.planning.prices import Prices
from xlbatch.plant.problem import Flags, Floats
from xlbatch.search.bounds.item_limits import ItemLimits
from xlbatch.search.bounds.lot_sizing import MOST_PERIODS, LotSizing
from xlbatch.search.bounds.margins import Margins
from xlbatch.search.designs.recipes import BaseRecipes

_POINTS = 128  # of each table of g, evenly spaced in log r
_SPARE = 4  # points beyond the slowest design. The last two stand for an item that cannot be made
_NEAR = 1e-4 * 2.0 ** np.arange(9)  # in log r: more points, each side of where a cut was made
_COARSE = 4  # slopes are chosen from every fourth point
_SAMPLE = 16
_MOST_APPLIED = 4
_KEPT = 96  # cuts; the one longest unused makes way for a new one


class Cut(NamedTuple):
    """One cut, with g at log r = `logs`, by [recipe, point]. The evenly spaced points are first."""

    constant: float
    margins: Margins  # g at any rates
    logs: Floats
    values: Floats


class Cuts:
    """Holds each cut as a table of g over the rate of each base recipe, summed over its items.

    As g is convex, the chord between two points of a table lies above it.
    """

    def __init__(
        self, limits: ItemLimits, base: BaseRecipes, extremes: Floats, may_block: Flags, fine: bool
    ) -> None:
        """`extremes` are the base recipes' least and greatest rates, by [2, recipe].

        `may_block` tells which of them Min fill may keep from being made. `fine` asks for more
        points around each cut's own rates, which size ranges need.
        """
        self._limits, self._base, recipes = limits, base, base.recipes.count
        # A rate that can be 0 has no logarithm: its table holds g(0) throughout.
        self.tabulated = extremes[0] > 0
        self.may_block = may_block & self.tabulated
        self.first, slowest = np.log(np.where(self.tabulated, extremes, 1))
        self._step = np.maximum(slowest - self.first, 1e-3) / (_POINTS - 1 - _SPARE)
        self._logs = self.first[:, None] + self._step[:, None] * np.arange(_POINTS)
        self._points = np.exp(self._logs)
        self.slowest, self.blocked = self._logs[:, -_SPARE], self._logs[:, -2]
        self.rate_limits = np.array(
            [self.first, np.where(self.may_block, self.blocked, self.slowest)]
        )
        self._near = np.concatenate([-_NEAR, [0], _NEAR]) if fine else np.empty(0)
        self._kept: list[Cut] = []
        self._serials = np.zeros(_KEPT, int)  # `count_so_far` when each was kept
        self.count_so_far, self.effort = 0, 0.0
        self.constants = np.empty(_KEPT)
        self._tables = np.empty((_KEPT, recipes, _POINTS))
        # The same with the further points, as log r and g by [cut, recipe, point].
        self.logs, self.values = np.empty((2, _KEPT, recipes, _POINTS + len(self._near)))
        # And at fewer points, and only up to the limits, for choosing slopes.
        self._coarse = np.arange(self.logs.shape[2]) if fine else np.arange(0, _POINTS, _COARSE)
        self._coarse = np.append(
            self._coarse, [_POINTS - 2] * int(self.may_block.any() and not fine)
        ).astype(int)
        self.coarse_logs, self.coarse_values = np.empty((2, _KEPT, recipes, len(self._coarse)))
        self._last_used = np.zeros(_KEPT, int)
        self._clock = 0

    def __len__(self) -> int:
        return len(self._kept)

    def add(self, prices: Prices, rates: Floats, base_rates: Floats) -> None:
        """Adds the cut of prices that were found at `rates`, by [item, period]."""
        limits, of_item = self._limits, self._base.of_item
        plain = Margins(limits, prices, rates)
        margins: list[Margins | LotSizing] = [plain]
        if limits.needs_lot_sizing and rates.shape[1] <= MOST_PERIODS:
            margins.append(LotSizing(limits, prices, rates))
        own = np.log(np.clip(base_rates, self._points[:, 0], self._points[:, -_SPARE]))
        near = np.clip(own[:, None] + self._near, self.first[:, None], self.slowest[:, None])
        logs = np.hstack([self._logs, near])
        points = np.exp(logs) * self.tabulated[:, None]
        points[self.may_block, _POINTS - 2 : _POINTS] = np.inf
        by_item = [
            np.minimum.reduce(
                [margin(scale[..., None] * points[of_item, None]) for margin in margins]
            )
            for scale in self._base.scales
        ]
        table = np.zeros_like(logs)
        np.add.at(table, of_item, np.maximum.reduce(by_item))
        self.effort += self._base.scales.size * (7e-3 + 1e-3 * rates.shape[1] * (len(margins) - 1))
        self.keep(Cut(prices.constant, plain, logs, table))

    def keep(self, cut: Cut) -> None:
        """Takes in a cut. It may come from a copy of these cuts in another process."""
        slot, logs, table = len(self), cut.logs, cut.values
        slot = slot if slot < _KEPT else int(self._last_used.argmin())
        self._kept[slot : slot + 1], self.constants[slot] = [cut], cut.constant
        self._serials[slot], self.count_so_far = self.count_so_far, self.count_so_far + 1
        # g never rises with r, so an earlier value bounds the later ones too.
        self._tables[slot] = np.minimum.accumulate(table[:, :_POINTS], axis=1)
        if len(self._near):
            order = np.argsort(logs, axis=1, kind="stable")
            logs, table = (np.take_along_axis(part, order, axis=1) for part in (logs, table))
        self.logs[slot], self.values[slot] = logs, np.minimum.accumulate(table, axis=1)
        self.coarse_logs[slot] = np.minimum(logs[:, self._coarse], self.rate_limits[1, :, None])
        coarse = self.values[slot][:, self._coarse]
        within = logs[:, self._coarse] <= self.rate_limits[1, :, None]
        self.coarse_values[slot] = np.maximum(
            coarse, coarse.min(axis=1, where=within, initial=np.inf)[:, None]
        )
        self.use(slot)

    def kept_since(self, count: int) -> list[Cut]:
        """Returns the cuts that have come since `count_so_far` was `count`, and are still here."""
        return [cut for cut, at in zip(self._kept, self._serials, strict=False) if at >= count]

    def use(self, cuts: Ids | int) -> None:
        """Notes that these cuts are still of use."""
        self._clock += 1
        self._last_used[cuts] = self._clock

    def bound(self, base_rates: Floats, floor: Floats) -> Floats:
        """Returns a bound for each design, from the tables and rates by [recipe, design].

        A bound that is at or below the design's `floor` is not lowered further.
        """
        rates = np.clip(base_rates, self._points[:, :1], self._points[:, -2:-1])
        below = ((np.log(rates) - self.first[:, None]) / self._step[:, None]).astype(np.intp)
        below += _POINTS * np.arange(len(rates))[:, None]
        self.effort += 0.5 + 2.3e-4 * rates.size
        left = self._points.take(below)
        share = (rates - left) / (left * np.expm1(self._step)[:, None])

        def evaluate(cuts: Ids, designs: Ids | slice) -> Floats:
            places = below[:, designs] + self._tables[0].size * cuts[:, None, None]
            start, end = self._tables.take(places), self._tables.ravel()[1:].take(places)
            return (start + share[:, designs] * (end - start)).sum(axis=1)

        return self._least(evaluate, floor)

    def exact_bound(self, rates: Floats, floor: Floats) -> Floats:
        """Does what `bound` does from rates by [item, period, design]: slower, with no chords."""

        def evaluate(cuts: Ids, designs: Ids | slice) -> Floats:
            own = rates[..., designs]
            self.effort += len(cuts) * (0.15 + 2e-5 * own.size)
            return np.array([self._kept[cut].margins(own).sum(axis=0) for cut in cuts])

        return self._least(evaluate, floor)

    def _least(self, evaluate: Callable[[Ids, Ids | slice], Floats], floor: Floats) -> Floats:
        """Tries all cuts on a sample, and the best few on the designs still above their floor."""
        if not len(self):
            return np.full(len(floor), np.inf)
        cuts = np.arange(len(self))
        stride = -(-len(floor) // _SAMPLE)
        sampled = self.constants[cuts, None] + evaluate(cuts, slice(None, None, stride))
        if stride == 1:
            self.use(sampled.argmin(axis=0))
            return sampled.min(axis=0)
        bounds, reached = np.full(len(floor), np.inf), np.full(sampled.shape[1], np.inf)
        alive: Ids | slice = slice(None)
        for _ in range(_MOST_APPLIED):
            cut = np.minimum(sampled, reached).sum(axis=1).argmin(keepdims=True)
            if (sampled[cut] >= reached).all():
                break
            reached = np.minimum(reached, sampled[cut[0]])
            by_cut = self.constants[cut] + evaluate(cut, alive)[0]
            bounds[alive] = np.minimum(bounds[alive], by_cut)
            self.use(cut)
            if not len(alive := np.flatnonzero(bounds > floor)):
                break
        return bounds
