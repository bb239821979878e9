"""A bound on a box that weighs speed against capital: a small LP in logarithms.

Each stage may blend its options. Rows below log r (`monomials`) and above the operating profit
(`tangents`) are added as the optimum breaks them. The bound is the sum of the rows, weighted by
their duals. That holds for any weights, so the LP's own precision cannot spoil it.
"""

from dataclasses import dataclass

import numpy as np

from xlbatch.linear.model import Ids, LinearModel
from xlbatch.linear.simplex import PrecisionError, Simplex
from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Box, Rows
from xlbatch.search.designs.options import LEAST_FILL
from xlbatch.search.relaxation.columns import Columns
from xlbatch.search.relaxation.monomials import Monomials
from xlbatch.search.relaxation.row_pool import RowPool
from xlbatch.search.relaxation.tangents import Tangent, tangent

_SLACK, _FINE_SLACK = 2e-3, 1e-6  # a row is added when log r is this far out; finer with ranges
_FIRST_SPREAD, _SPREAD = 0.35, 0.05  # stages whose log time is this near log r get a row too
_STEEP = 300.0  # the price of breaking a box's limits, which keeps the LP feasible


@dataclass(frozen=True, eq=False)
class Blend:
    """The LP's optimum, and what its duals prove."""

    weights: Floats  # [option]
    sizes: Floats  # [stage]: from its range
    logs: Floats  # [figure, stage]
    log_rates: Floats  # [recipe], within the box's limits
    rate_limits: Floats  # [2, recipe]
    scores: Floats  # [option]: a design of the box earns at most the sum of its options' scores
    stakes: Floats  # [figure, stage]: what one less in each logarithm would earn
    tangent: Tangent  # at the optimum's rates
    underfills: Floats  # [recipe]: log (least fill / contents) at the emptiest vessel
    slack: float  # about how far the rows and columns just added would lower the bound
    rows: Rows  # for the box's halves to start from


class LogRelaxation:
    """One LP that serves all boxes in turn. It counts money in units of `space.money`."""

    def __init__(self, space: DesignSpace) -> None:
        self._space, catalogue, cuts = space, space.catalogue, space.cuts
        self._monomials = Monomials(space.plant, space.base.recipes, catalogue)
        self.option_logs = self._monomials.option_logs
        self._is_fine = bool(len(space.ranges.numbers))
        self._slack = _FINE_SLACK if self._is_fine else _SLACK
        self._rate_unit = np.exp((cuts.first + cuts.slowest) / 2)
        self._start = catalogue.by_stage(self.option_logs) / catalogue.counts
        model, recipes, one = LinearModel(), [range(len(cuts.first))], [[0]]
        self._logs = model.add_variables("logs", list(map(range, self._start.shape)), -np.inf)
        self._log_rates = model.add_variables("log_rate", recipes, cuts.first)
        self._rates = model.add_variables("rate", recipes)
        (self._excess,) = excess = model.add_variables("excess", one)
        (self._operating,) = operating = model.add_variables("operating_profit", one, -np.inf)
        self._width = len(model.variables)
        capital, unit = model.add_variables("capital", one), space.most_capital or 1.0
        self._columns = Columns(space, model, self.option_logs, self._logs, capital)
        model.add_profit(1, operating)
        model.add_profit(-space.charge * unit / space.money, capital)
        model.add_profit(-_STEEP, excess)
        limit = space.max_capital / unit
        model.add_rows("max_capital", one, [(1, capital), (-1, excess)], upper=limit)
        self._simplex, self._fixed_rows = Simplex(model, well_scaled=True), len(model.rows)
        self._pool = RowPool(self._simplex, self._width, len(cuts.first) + len(catalogue.counts))
        self._limits = cuts.rate_limits

    def turn_to(self, box: Box) -> None:
        """Makes the LP hold for this box, and for any part of it."""
        is_absent = ~self._space.catalogue.tank_states(box.mask)[1]
        self._limits = self._space.rate_limits(box)
        self._monomials.set_absent_tanks(is_absent)
        self._simplex.set_variable_limits(self._log_rates, self._limits[0], np.inf)
        self._pool.turn_to(np.hstack([self._limits, [is_absent, is_absent]]), box.rows)

    def solve(self, box: Box, precision: float) -> Blend | None:
        """Solves the LP for a part of the last box turned to, and adds what the optimum breaks.

        `precision` is the money that is too little to matter. None says nothing about the box.
        """
        space, pool, simplex = self._space, self._pool, self._simplex
        self._columns.fit_to(box, simplex)
        space.relaxing_effort += 2.5 + 0.025 * len(pool.rows.upper)
        if not pool.rows.matrix[:, self._operating].any():
            point = np.zeros(self._width)
            point[self._logs], point[self._operating] = self._start, np.inf
            point[self._log_rates] = space.cuts.first - 1
            self._add_broken_rows(point, precision, _FIRST_SPREAD)
        try:
            vertex = simplex.solve()
        except PrecisionError:
            return None
        if vertex is None:
            return None
        duals = np.maximum(0, vertex.duals[self._fixed_rows - 1 :])
        constant, stakes, charge = self._summed(duals[0], duals[1:])
        weights, sizes = self._columns.weights(vertex.values)
        scores, slack = self._columns.scores(stakes, charge, vertex.values, precision, simplex)
        scores += constant / len(space.plant.stages)
        pool.drop_idle(duals[1:])
        point = vertex.values[: self._width]
        self._start = logs = point[self._logs]
        log_rates, line, underfills, is_broken = self._add_broken_rows(point, precision, _SPREAD)
        if is_broken:
            slack += max(point[self._operating] * space.money - line.value, precision)
        rows = pool.in_use()
        return Blend(
            weights,
            sizes,
            logs,
            log_rates,
            self._limits,
            scores,
            stakes,
            line,
            underfills,
            slack,
            rows,
        )

    def _summed(self, capital_dual: float, duals: Floats) -> tuple[float, Floats, float]:
        """Returns a, b and c such that profit ≤ a − b · logs − c · capital throughout the box."""
        space, rows = self._space, self._pool.rows
        duals = duals * (space.money / (duals @ rows.matrix[:, self._operating]))
        summed = duals @ rows.matrix
        constant = duals @ rows.upper - (summed[self._log_rates] * self._limits).min(axis=0).sum()
        rates = np.exp(self._limits) / self._rate_unit
        constant -= (summed[self._rates] * rates).min(axis=0).sum()
        capital_price = capital_dual * space.money / (space.most_capital or 1.0)
        constant += capital_price and capital_price * space.max_capital
        return constant, summed[self._logs], space.charge + capital_price

    def _add_broken_rows(
        self, point: Floats, precision: float, spread: float
    ) -> tuple[Floats, Tangent, Floats, bool]:
        """Returns a point's true log rates, its tangent, its underfills, and if it broke a row."""
        cuts, (low, high) = self._space.cuts, self._limits
        times = self._monomials.log_times(point[self._logs])
        true_rates = np.where(cuts.tabulated, np.maximum(times.max(axis=1), low), low)
        log_rates = np.minimum(true_rates, high)
        # A steep cut that is broken by less than the slack must not hide a flatter one.
        line = tangent(cuts, np.maximum(log_rates - self._slack / 2, low), self._limits, precision)
        wanting = (
            times >= np.maximum(point[self._log_rates] + self._slack, true_rates - spread)[:, None]
        )
        self._time_rows(point, times, *np.nonzero(wanting & cuts.tabulated[:, None]))
        self._limit_rows(point)
        self._rate_rows(point, true_rates, line)
        self._profit_row(point, line, precision)
        return log_rates, line, self._fill_rows(point), self._pool.add_drafts()

    def _time_rows(self, point: Floats, times: Floats, recipes: Ids, timed: Ids) -> None:
        """log r ≥ the tangent to a stage's log time."""
        if not len(recipes):
            return
        slopes, crossed = self._monomials.time_slopes(recipes, timed)
        matrix, upper, limits = self._pool.draft(len(recipes))
        matrix[:, self._logs[:LEAST_FILL]] = slopes
        upper[:] = matrix[:, : self._logs.size] @ point[: self._logs.size] - times[recipes, timed]
        _set(matrix, self._log_rates[recipes], -1)
        limits[:, 0, len(self._log_rates) :] = crossed

    def _limit_rows(self, point: Floats) -> None:
        """log r ≤ the box's limit."""
        high = self._limits[1]
        beyond = point[self._log_rates] > high + max(0, point[self._excess]) + self._slack
        if len(recipes := np.flatnonzero(beyond)):
            matrix, upper, limits = self._pool.draft(len(recipes))
            _set(matrix, self._log_rates[recipes], 1)
            _set(limits[:, 1], recipes, high[recipes])
            matrix[:, self._excess], upper[:] = -1, high[recipes]

    def _rate_rows(self, point: Floats, true_rates: Floats, line: Tangent) -> None:
        """r ≥ the tangent to exp(log r), for the recipes whose g is straight in r."""
        is_used = self._pool.rows.matrix[:, self._rates].max(axis=0, initial=0) + line.on_rates > 0
        rates = np.exp(true_rates) / self._rate_unit
        is_low = point[self._rates] < rates * (1 - self._slack / 2)
        if len(recipes := np.flatnonzero(is_used & is_low)):
            matrix, upper, _ = self._pool.draft(len(recipes))
            _set(matrix, self._log_rates[recipes], 1)
            _set(matrix, self._rates[recipes], -1 / rates[recipes])
            upper[:] = true_rates[recipes] - 1

    def _profit_row(self, point: Floats, line: Tangent, precision: float) -> None:
        """Operating profit ≤ the tangent."""
        money, on_rates = self._space.money, line.on_rates * self._rate_unit
        by_rates = on_rates @ point[self._rates]
        margin = precision if self._is_fine else _SLACK * (line.on_logs.sum() + by_rates) / 8
        claim = point[self._operating] * money + by_rates + line.on_logs @ point[self._log_rates]
        if claim >= line.height + margin:
            matrix, upper, limits = self._pool.draft(1)
            matrix[0, self._log_rates], matrix[0, self._rates] = (
                line.on_logs / money,
                on_rates / money,
            )
            matrix[0, self._operating], upper[0] = 1, line.height / money
            limits[0, :, : len(on_rates)] = line.limits

    def _fill_rows(self, point: Floats) -> Floats:
        """Min fill · smallest vessel · n ≤ Factor · q, for the recipes that the box must make.

        Returns the worst log underfill of each recipe that the box may make, or may not.
        """
        cuts, logs = self._space.cuts, point[self._logs]
        if len(logs) <= LEAST_FILL:
            return np.zeros(len(cuts.first))
        underfills = self._monomials.log_underfills(logs)
        is_made = cuts.may_block & (self._limits[1] <= cuts.slowest)
        allowed = max(0, point[self._excess]) + self._slack / 10
        recipes, timed = np.nonzero((underfills > allowed) & is_made[:, None])
        if len(recipes):
            matrix, upper, limits = self._pool.draft(len(recipes))
            matrix[:, self._logs] = self._monomials.underfill_slopes(recipes, timed)
            upper[:] = matrix[:, : logs.size] @ logs.ravel() - underfills[recipes, timed] + 1e-9
            matrix[:, self._excess] = -1
            _set(limits[:, 1], recipes, cuts.slowest[recipes])
        is_open = cuts.may_block & ~is_made & (self._limits[0] < cuts.blocked)
        return np.where(is_open, underfills.max(axis=1), 0)


def _set(matrix: Floats, columns: Ids, values: Floats | float) -> None:
    matrix[np.arange(len(columns)), columns] = values
