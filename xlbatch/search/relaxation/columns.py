"""The log relaxation's variables for the options: the weight that each has in its stage's blend."""

import numpy as np

from xlbatch.linear.model import Ids, LinearModel
from xlbatch.linear.simplex import Simplex
from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Box

_SIZES = 8  # columns of a range option: the ends of its interval, and sizes between that move


class Columns:
    """A listed option has one column. A range option has several, each at one of its sizes.

    Those only lead the LP to good duals. The bound comes from `scores`, which takes every size.
    """

    def __init__(
        self, space: DesignSpace, model: LinearModel, option_logs: Floats, logs: Ids, capital: Ids
    ) -> None:
        """Adds the columns, and rows that sum them to `logs`, by [figure, stage], and `capital`."""
        self._logs = option_logs
        self._space, catalogue, ranges = space, space.catalogue, space.ranges
        listed = np.flatnonzero(~catalogue.is_range)
        self._option = np.append(listed, np.tile(ranges.numbers, _SIZES))
        self._ids = model.add_variables("weight", [range(len(self._option))], 0, 1)
        self._range_ids = self._ids[len(listed) :].reshape(_SIZES, -1)
        self._open = np.ones(len(self._option), bool)
        self._capital_unit = space.most_capital or 1.0
        stages, stage_of = range(logs.shape[1]), catalogue.stage[self._option]
        model.add_terms(model.add_rows("one", [stages], [], 1, 1)[stage_of], [(1, self._ids)])
        blends = model.add_rows("blend", [range(len(logs)), stages], [(-1, logs)], 0, 0)
        total = model.add_rows("capital", [[0]], [(-1, capital)], 0, 0)
        self._rows = np.vstack([blends, np.broadcast_to(total, (1, len(stages)))])
        entries = np.vstack([self._logs, catalogue.capital / self._capital_unit])[:, listed]
        model.add_terms(
            self._rows[:, catalogue.stage[listed]], [(entries, self._ids[: len(listed)])]
        )
        self._sizes = np.zeros_like(ranges.whole)
        self._log_sizes = np.zeros(self._range_ids.shape)  # [column, range option]

    def fit_to(self, box: Box, simplex: Simplex) -> None:
        """Closes the options that the box has closed, and keeps the sizes within its intervals."""
        is_open = box.mask[self._option]
        if (changed := is_open != self._open).any():
            simplex.set_variable_limits(self._ids[changed], 0, is_open[changed] * 1.0)
            self._open = is_open
        ranges = self._space.ranges
        if (moved := (box.sizes != self._sizes).any(axis=0)[ranges.stage]).any():
            self._sizes, self._lines = box.sizes, ranges.lines(box.sizes)
            low, high = np.log(box.sizes[:, ranges.stage])
            spread = np.linspace(low, high, _SIZES)
            self._move(simplex, np.broadcast_to(moved, spread.shape), spread)

    def weights(self, values: Floats) -> tuple[Floats, Floats]:
        """Returns each option's weight, and each stage's size from its range, at an optimum."""
        ranges, count = self._space.ranges, len(self._space.catalogue.stage)
        weights, stages = values[self._range_ids], self._sizes.shape[1]
        summed = np.bincount(ranges.stage, (weights * self._log_sizes).sum(axis=0), stages)
        weight = np.bincount(ranges.stage, weights.sum(axis=0), stages)
        sizes = np.where(weight > 1e-9, np.exp(summed / np.maximum(weight, 1e-9)), self._sizes[1])
        return np.bincount(self._option, values[self._ids], count).astype(float), sizes

    def scores(
        self, stakes: Floats, charge: float, values: Floats, precision: float, simplex: Simplex
    ) -> tuple[Floats, float]:
        """Returns the most of −stakes · logs − charge · capital that each option can have.

        Where a size with no column would score `precision` more than the stage's best column, an
        unused column moves to it. Also returns how far the best scores exceed their columns.
        """
        catalogue, ranges = self._space.catalogue, self._space.ranges
        scores = -charge * catalogue.capital - (stakes[:, catalogue.stage] * self._logs).sum(0)
        if not len(ranges.numbers):
            return scores, 0.0
        start, gain = (-(stakes[:, ranges.stage] * part).sum(axis=0) for part in self._lines)
        best = ranges.best_log_size(self._sizes, gain, charge)
        log_sizes = np.vstack([self._log_sizes, best])
        at_sizes = start + gain * log_sizes - charge * ranges.capital(log_sizes)
        is_open = np.zeros(len(scores), bool)
        is_open[self._option] = self._open
        scores[ranges.numbers] = at_sizes[:-1].max(axis=0)
        in_lp = catalogue.most(is_open, scores)
        scores[ranges.numbers] = at_sizes[-1]
        wanted = is_open[ranges.numbers] & (
            at_sizes[-1] > in_lp[ranges.stage] + precision / len(in_lp)
        )
        if not wanted.any():
            return scores, 0.0
        distance = np.abs(self._log_sizes - best) - 1e3 * values[self._range_ids].astype(bool)
        furthest = np.arange(_SIZES)[:, None] == 1 + distance[1:-1].argmax(axis=0)
        self._move(simplex, furthest & wanted, np.broadcast_to(best, furthest.shape))
        return scores, float((catalogue.most(is_open, scores) - in_lp).sum())

    def _move(self, simplex: Simplex, moved: np.ndarray, log_sizes: Floats) -> None:
        ranges, (start, slope) = self._space.ranges, self._lines
        self._log_sizes = np.where(moved, log_sizes, self._log_sizes)
        logs = start[:, None] + slope[:, None] * self._log_sizes
        entries = np.concatenate([logs, ranges.capital(self._log_sizes)[None] / self._capital_unit])
        rows = self._rows[:, np.broadcast_to(ranges.stage, moved.shape)[moved]]
        simplex.set_coefficients(rows, self._range_ids[moved], entries[:, moved])
