"""Better prices for the hours than the plan LP's, where products have changeovers.

The plan LP counts only a fraction of each changeover, so it prices an hour too low. At its prices,
the products' own best campaigns do not fit the periods. A few subgradient steps raise the price
where a period is overloaded, and lower it where hours are idle. Any prices give a valid cut, so
these steps decide only how tight it is.
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlbatch.linear.model import values_of
from xlbatch.linear.simplex import Vertex
from xlbatch.planning.prices import Prices
from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.item_limits import ItemLimits
from xlbatch.search.bounds.lot_sizing import LotSizing
from xlbatch.search.bounds.plan_lp import PlanLp

# The number of steps, and the first one's length: the rise at twice the hours, in an hour's worth.
_FROM_SCRATCH, _FROM_THE_LAST_RISE = (16, 0.3), (5, 0.15)
_SHRINKING = 0.9  # of the length, at each step
_REACH = 0.2  # of the horizon: how far a period's overload raises its neighbours' prices
_OWN_SHARE = 0.1  # of an overload, which raises the period's own price alone
_LEAST_WORTH = 0.01  # of an hour, as a share of the sales that it brings


class _Trial(NamedTuple):
    """What the products would do at some prices, each on its own."""

    bound: float  # on the operating profit
    overload: Floats  # [scenario, period]: hours beyond the limit, in mean periods
    worth: Floats  # [scenario, 1]: the order of size of an hour's price


class HourPrices:
    """Each call starts from the rise in prices that was best in the last one."""

    def __init__(self, lp: PlanLp, limits: ItemLimits) -> None:
        self._lp, self._limits = lp, limits
        self._changeovers = np.concatenate([one.products.changeover_hours for one in lp.problems])
        self._rise: Floats | None = None  # over the LP's duals, by [scenario, period]
        self.effort = 0.0
        # Stock carries work from period to period, so neighbouring prices have to move together.
        periods = np.arange(lp.ceiling.shape[1])
        nearness = np.exp(-np.abs(periods - periods[:, None]) / (_REACH * len(periods)))
        self._spreading = nearness / nearness.sum(axis=1).max() + _OWN_SHARE * np.eye(len(periods))

    def best_prices(self, vertex: Vertex, rates: Floats) -> Prices:
        """Returns the prices whose cut is lowest at the optimum's `rates`. They may be the LP's."""
        lp = self._lp
        best = lp.pricing.prices(vertex)
        if lp.misses_hours(vertex):
            return best
        duals = np.maximum(0, vertex.duals[lp.period_hours])
        plain = self._try(best, duals, rates)
        lowest, direction = min(plain.bound, vertex.objective), np.zeros_like(duals)
        steps, length = _FROM_SCRATCH if self._rise is None else _FROM_THE_LAST_RISE
        if (rise := self._rise) is None:
            direction = plain.overload @ self._spreading / 2
            rise = length * plain.worth * direction
        for _ in range(steps):
            rise = np.maximum(rise, -duals)
            prices = self._raised(vertex, rise)
            trial = self._try(prices, duals + rise, rates)
            if trial.bound < lowest:
                best, lowest, self._rise = prices, trial.bound, rise
            # Half of the last direction is kept, as the products tend to crowd from side to side.
            direction = (direction + trial.overload @ self._spreading) / 2
            length *= _SHRINKING
            rise = rise + length * plain.worth * direction
        return best

    def _raised(self, vertex: Vertex, rise: Floats) -> Prices:
        """Returns the prices when each hour costs `rise` more than at the LP's optimum."""
        lp, duals = self._lp, vertex.duals.copy()
        for rows in (lp.period_hours, lp.campaign_sums):  # which may be the same rows
            duals[rows] = vertex.duals[rows] + rise
        prices = lp.pricing.prices(replace(vertex, duals=duals))
        # The duals of q ≤ q^U · made suit only the LP's own price of a changeover.
        return replace(prices, switch=np.zeros_like(prices.switch))

    def _try(self, prices: Prices, duals: Floats, rates: Floats) -> _Trial:
        """`duals` are those of the periods' limits on hours, by [scenario, period]."""
        lp, model = self._lp, self._lp.model
        self.effort += 1 + 1e-4 * rates.size * rates.shape[1]
        campaigns = LotSizing(self._limits, prices, rates).best_campaigns(rates)

        def by_scenario(by_item: Floats) -> Floats:
            return by_item.reshape(len(duals), -1, duals.shape[1]).sum(axis=1)

        running = campaigns.amounts * np.where(np.isfinite(rates), rates, 0)
        worked = by_scenario(running + campaigns.made * self._changeovers[:, None])
        overtime_pays = duals + values_of(lp.overtime, model.objective) > 0
        hours = model.rows.upper[lp.period_hours]
        hours = hours + np.where(overtime_pays, values_of(lp.overtime, model.variables.upper), 0)
        typical = np.maximum(hours.mean(axis=1, keepdims=True), 1e-9)
        sales = by_scenario(campaigns.amounts * np.abs(prices.sale)).mean(axis=1, keepdims=True)
        worth = np.maximum(duals.mean(axis=1, keepdims=True), _LEAST_WORTH * sales / typical)
        bound = prices.constant + float(campaigns.earned.sum())
        return _Trial(bound, (worked - hours) / typical, worth)
