"""g(r): the most that each item can earn on its own, when it buys hours and materials at prices."""

import numpy as np

from xlbatch.planning.prices import Prices
from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.item_limits import ItemLimits

_CHUNK = 40_000  # items × periods × designs worked on at once, to stay in the processor's cache
_LEAST_CHUNK = 32
_LONG_ROW = 300


class Margins:
    """An upper bound on g for any rates, and exact at the rates that gave the prices.

    Put a value π on the product in each period. Then every amount simply goes to its more
    profitable limit, and the sum bounds g whatever π is. The π chosen here is the cheapest cost of
    making the product then or earlier, from the periods that had room in the solved LP.
    A changeover is charged in proportion to q / q^U.
    """

    def __init__(self, limits: ItemLimits, prices: Prices, rates: Floats) -> None:
        """`rates`, by [item, period], are those at which the LP gave the prices."""
        self._limits, self._prices = limits, prices
        self._hour, self._holding = prices.hour[..., None], prices.holding[..., None]
        campaign = prices.campaign[..., None]
        spread = np.maximum(campaign, 0) / np.where(limits.ceiling > 0, limits.ceiling, np.inf)
        self._making = prices.making[..., None] + spread
        self._penalty = np.maximum(prices.shortfall, 0)[..., None]
        # A priced row can turn a cost into a gain, and that gain is then taken in full.
        gains = (
            np.maximum(-campaign, 0)
            + limits.soft_demand * np.maximum(-prices.shortfall, 0)[..., None]
        )
        self._constant = gains.sum(axis=1)
        solved = prices.value[..., None]
        largest = np.abs(solved).max() + np.abs(self._holding).sum(axis=1).max()
        noise, barrier = 1e-9 * largest, 2 * largest
        self._blocked_cost = 100 * (barrier + np.abs(prices.sale).max()) + limits.forbidding
        cost = self._cost(rates[..., None])
        self._source = np.where(solved > cost + noise, barrier, 0)
        carry = self._holding + np.where(self._stock_gain(solved) > noise, barrier, 0)
        self._carried = np.cumsum(carry, axis=1) - carry
        self._floor = -(self._carried + carry)[:, -1:]  # stock that is left at the end is worth 0
        if limits.may_discard.any():
            discarding = prices.discard[..., None] - self._carried
            self._floor = np.maximum(self._floor, np.where(limits.may_discard, discarding, -np.inf))
        # Where the LP's π is lower still, it is set by a sale or by stock that was already there.
        solved = solved - self._carried
        self._cap = np.where(solved < self._delivered(cost) - noise, solved, np.inf)

    def __call__(self, rates: Floats) -> Floats:
        """Returns g by [item, design], from rates by [item, period, design].

        An infinite rate means that the item cannot be made in that period.
        """
        step = max(_LEAST_CHUNK, _CHUNK // self._hour.size)
        parts = range(0, rates.shape[2], step)
        return np.hstack([self._earned(rates[..., start : start + step]) for start in parts])

    def _cost(self, rates: Floats) -> Floats:
        if rates.max() < np.inf:
            return self._making + self._hour * rates
        blocked = np.isinf(rates)
        return np.where(blocked, self._blocked_cost, self._cost(np.where(blocked, 0, rates)))

    def _delivered(self, cost: Floats) -> Floats:
        return _running(np.minimum, cost + (self._source - self._carried))

    def _stock_gain(self, value: Floats) -> Floats:
        """Returns what carrying one unit into the next period earns, given π."""
        gain = -value - self._holding
        gain[:, :-1] += value[:, 1:]
        return gain

    def _earned(self, rates: Floats) -> Floats:
        limits, prices, cost = self._limits, self._prices, self._cost(rates)
        value = np.maximum(np.minimum(self._delivered(cost), self._cap), self._floor)
        _running(np.maximum, value[:, ::-1])
        value += self._carried
        sale, carrying = prices.sale[..., None] - value, self._stock_gain(value)
        making = np.maximum(value - cost, 0)
        # Each amount, and what one unit of it earns.
        terms = [
            (limits.firm_demand, sale),
            (limits.soft_demand, np.maximum(sale, -self._penalty)),
            (limits.free_demand, np.maximum(sale, 0)),
            (limits.min_stock, carrying),
            (limits.stock_room, np.maximum(carrying, 0)),
            (limits.ceiling, making),
        ]
        if limits.may_be_late.any():
            waiting = -carrying - self._holding - prices.late[..., None]
            terms.append((limits.most_open, np.maximum(waiting, 0)))
        if limits.may_discard.any():
            terms.append((limits.most_discarded, np.maximum(prices.discard[..., None] - value, 0)))
        earned = sum(amount.transpose(0, 2, 1) @ each for amount, each in terms)
        return (earned + limits.opening * value[:, :1])[:, 0] + self._constant


def _running(pick: np.ufunc, values: Floats) -> Floats:
    """Accumulates along the periods, in place. For many designs, a loop beats `pick.accumulate`."""
    if values[:, 0].size < _LONG_ROW or values.shape[1] > 10 * values.shape[2]:
        return pick.accumulate(values, axis=1, out=values)
    for period in range(1, values.shape[1]):
        pick(values[:, period], values[:, period - 1], out=values[:, period])
    return values
