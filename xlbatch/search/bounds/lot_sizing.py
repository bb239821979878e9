"""g(r) with every changeover paid for in full, by Wagner and Whitin's recursion.

The plan LP charges a changeover in proportion to the amount made, which is far too little. For one
product on its own, the best periods to make it in can be found exactly. Each period's orders come
from one source: the opening stock, an earlier campaign within Shelf life, or a later campaign if
they may be late. A later period never needs an earlier source than the period before it.
With a Shelf life, a campaign's product may wait unsold until older and cheaper stock has spoilt.
"""

from typing import NamedTuple

import numpy as np

from xlbatch.linear.model import Ids
from xlbatch.planning.prices import Prices
from xlbatch.plant.problem import Flags, Floats
from xlbatch.search.bounds.item_limits import ItemLimits

MOST_PERIODS = 120  # the work grows with their square
_TRIED_VALUES = 12  # of the opening stock, in each of two passes


class Campaigns(NamedTuple):
    """What each item does when it plans on its own."""

    earned: Floats  # g, by [item]
    made: Flags  # by [item, period]
    amounts: Floats  # by [item, period]


class _Step(NamedTuple):
    """One period of the recursion, kept to trace the best path back. By [item, source, design]."""

    earned_before: Floats
    is_new: Flags  # whether it is best to start selling from this source now
    sale: Floats  # the gain from one unit sold


class LotSizing:
    """An upper bound on g for any rates. Arrays are by [item, period, 1].

    The recursion knows no limits on production or stock, so those are charged at the LP's duals.
    Unit costs are counted as of the first period: less the cost of holding from then on.
    """

    def __init__(self, limits: ItemLimits, prices: Prices, rates: Floats) -> None:
        """`rates`, by [item, period], are those at which the LP gave the prices."""
        self._limits, self._hour = limits, prices.hour[..., None]
        campaign, shortfall = prices.campaign[..., None], prices.shortfall[..., None]
        self._campaign, self._penalty = np.maximum(campaign, 0), np.maximum(shortfall, 0)
        constant = self._campaign - campaign + limits.soft_demand * (self._penalty - shortfall)

        # Stock that Min stock holds back for good is one more order, at no price.
        held_back = np.minimum.accumulate(limits.min_stock[:, ::-1], axis=1)[:, ::-1]
        self._set_aside = np.diff(held_back, axis=1, prepend=0)
        extra, rent = limits.min_stock - held_back, prices.stock_limit[..., None]
        rent = np.where((rent > 0) | (extra > 0), rent, 0)
        holding = prices.holding[..., None]
        constant += rent * extra + np.maximum(rent, 0) * limits.stock_room - holding * held_back
        holding = holding + rent
        self._carried = np.cumsum(holding, axis=1) - holding
        self._sale = prices.sale[..., None]

        late = np.where(limits.may_be_late, np.maximum(prices.late[..., None], -holding), 0)
        constant += (late - prices.late[..., None]) * limits.most_open
        self._waited = np.cumsum(late, axis=1) - late
        is_barred = (~limits.may_be_late).astype(int)
        self._barred = np.cumsum(is_barred, axis=1) - is_barred
        self._constant = constant.sum(axis=1)

        # Below this unit cost, it would pay to make without end, to keep or to discard.
        discard = np.where(limits.may_discard, prices.discard[..., None] - self._carried, -np.inf)
        discard = np.maximum.accumulate(discard[:, ::-1], axis=1)[:, ::-1]
        self._floor = np.maximum(discard, -holding.sum(axis=1, keepdims=True))
        spread = self._campaign / np.where(limits.ceiling > 0, limits.ceiling, np.inf)
        scarce = np.maximum(0, prices.switch[..., None] - spread)
        self._scarcity = prices.production_limit[..., None] + scarce
        self._making = prices.making[..., None] - self._carried
        dearest = (np.abs(prices.value[..., None]) + np.abs(self._sale)).max(axis=1, keepdims=True)
        self._forbidding = 100 * dearest + limits.forbidding
        self._opening_value = np.maximum(prices.value[:, :1, None], self._floor[:, :1])
        if limits.opening.any():
            self._choose_opening_value(rates[..., None], dearest)
        self._first_rate = rates[:, :1, None]

    def __call__(self, rates: Floats) -> Floats:
        """Returns g by [item, design], from rates by [item, period, design].

        An infinite rate means that the item cannot be made in that period.
        """
        return self._earned(rates, self._opening_value_at(rates)).max(axis=1)

    def best_campaigns(self, rates: Floats) -> Campaigns:
        """Returns the campaigns that earn g, at one design's rates by [item, period]."""
        limits, steps = self._limits, list[_Step]()
        earned = self._earned(rates[..., None], self._opening_value_at(rates[..., None]), steps)
        sources, sale = _traced_back(steps, earned[..., 0].argmax(axis=1))
        taken = limits.firm_demand + self._set_aside + limits.free_demand * (sale > 0)
        taken += limits.soft_demand * (sale > -self._penalty)
        amounts, is_used = np.zeros(earned.shape[:2]), np.zeros(earned.shape[:2], bool)
        places = np.arange(len(rates))[:, None], sources
        np.add.at(amounts, places, taken[..., 0])
        is_used[places] = True
        return Campaigns(earned.max(axis=(1, 2)), is_used[:, 1:], amounts[:, 1:])

    def _choose_opening_value(self, rates: Floats, dearest: Floats) -> None:
        """The opening stock is bought at a value and sold back. Any value gives a bound."""
        low = self._floor[:, :1]
        opening = np.where(self._limits.opening > 0, self._limits.opening, np.inf)
        width = np.maximum(dearest + self._campaign.max(axis=1, keepdims=True) / opening - low, 0)
        for _ in range(2):
            values = low + width * np.linspace(0, 1, _TRIED_VALUES)
            values = np.concatenate([self._opening_value, values], axis=2)
            repeated = np.broadcast_to(rates, (*rates.shape[:2], values.shape[2]))
            best = self._earned(repeated, values).max(axis=1)
            self._opening_value = np.take_along_axis(values, best.argmin(axis=1)[:, None, None], 2)
            width = 2 * width / (_TRIED_VALUES - 1)
            low = np.maximum(self._opening_value - width / 2, self._floor[:, :1])

    def _opening_value_at(self, rates: Floats) -> Floats:
        """Opening stock saves making, so it is worth more where making takes more hours.

        At one value for all designs, a slow design would buy all it sells as opening stock.
        """
        limits, first = self._limits, rates[:, :1]
        can_make = np.isfinite(first) & np.isfinite(self._first_rate)
        slower = np.subtract(first, self._first_rate, out=np.zeros_like(first), where=can_make)
        # Where it covers all firm orders, it is worth no more than its best sale.
        firm = (limits.firm_demand + self._set_aside).sum(axis=1, keepdims=True)
        best_sale = (self._sale + self._penalty - self._carried).max(axis=1, keepdims=True)
        most = np.where(firm > limits.opening, np.inf, np.maximum(best_sale, self._opening_value))
        value = np.minimum(self._opening_value + self._hour[:, :1] * slower, most)
        return np.maximum(value, self._floor[:, :1])

    def _earned(
        self, rates: Floats, opening_value: Floats, steps: list[_Step] | None = None
    ) -> Floats:
        """Returns the most that is earned by [item, last source, design], and fills in `steps`."""
        limits, periods = self._limits, rates.shape[1]
        is_open = (limits.ceiling > 0) & np.isfinite(rates)
        unlimited = self._making + self._hour * np.where(is_open, rates, 0)
        costs = np.maximum(unlimited + self._scarcity, self._floor)
        constant = ((costs - unlimited) * limits.ceiling * is_open).sum(axis=1) + self._constant
        constant += (opening_value * limits.opening)[:, 0]
        opening = np.where(limits.opening > 0, opening_value, np.inf)
        opening = np.broadcast_to(opening, costs[:, :1].shape)
        costs = np.concatenate([opening, np.where(is_open, costs, np.inf)], axis=1)

        may_be_late, spoils = limits.may_be_late.any(), np.isfinite(limits.shelf_life).any()
        has_soft_demand, sets_aside = limits.soft_demand.any(), self._set_aside.any()
        earned = np.full_like(costs, -np.inf)  # so far, by the source that is being sold from
        earned[:, 0] = 0
        for period in range(periods):
            now, sources = np.s_[:, period, None], slice(None if may_be_late else period + 2)
            cost = costs[:, sources] + self._carried[now]
            so_far = earned if steps is None else earned.copy()
            if may_be_late or spoils:  # any source may take over now, as the one before it spoils
                rivals = earned[:, sources]
                taking_over = np.maximum.accumulate(rivals[:, :-1], axis=1)
                taking_over -= self._campaign[:, : taking_over.shape[1]]
                np.maximum(rivals[:, 1:], taking_over, out=rivals[:, 1:])
            else:
                earned[:, period + 1] = (
                    earned[:, : period + 1].max(axis=1) - self._campaign[:, period]
                )
            if may_be_late:
                later = np.s_[:, period + 1 :]
                waiting = self._carried[later] + self._waited[later] - self._waited[now]
                waiting = np.where(self._barred[later] == self._barred[now], waiting, np.inf)
                cost[:, period + 2 :] = costs[:, period + 2 :] + waiting
            if spoils:
                ages = period + 1 - np.arange(cost.shape[1])
                cost[ages > limits.shelf_life[:, None]] = np.inf
            np.minimum(cost, self._forbidding, out=cost)
            sale = self._sale[now] - cost
            if steps is not None:
                steps.append(_Step(so_far, earned > so_far, sale))
            gain = limits.firm_demand[now] * sale + limits.free_demand[now] * np.maximum(sale, 0)
            if has_soft_demand:
                gain += limits.soft_demand[now] * np.maximum(sale, -self._penalty[now])
            earned[:, sources] += gain - self._set_aside[now] * cost if sets_aside else gain
        return earned + constant[:, None]


def _traced_back(steps: list[_Step], source: Ids) -> tuple[Ids, Floats]:
    """Follows each item's best path back from its last source. Source 0 is the opening stock.

    Returns the source of each period's sales by [item, period], and their gain for one unit.
    """
    items, sources, gains = np.arange(len(source)), [], []
    for step in reversed(steps):
        sources.append(source)
        gains.append(step.sale[items, source])
        before = step.earned_before[..., 0]
        earlier = np.where(np.arange(before.shape[1]) < source[:, None], before, -np.inf)
        source = np.where(step.is_new[items, source, 0], earlier.argmax(axis=1), source)
    return np.stack(sources[::-1], axis=1), np.stack(gains[::-1], axis=1)
