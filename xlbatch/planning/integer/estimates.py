"""What a campaign would earn, roughly, for the heuristics that choose among patterns.

Nothing here is exact. Each pattern that looks good is then tried in an LP.
"""

import numpy as np

from xlbatch.linear.model import values_of
from xlbatch.linear.simplex import Vertex
from xlbatch.planning.plan_model import PlanModel
from xlbatch.planning.prices import Prices
from xlbatch.plant.problem import Problem

MOST_PERIODS = 200  # the tables grow with their square
MANY_CAMPAIGNS = 500  # with more that may be on or off, the strong LP takes seconds


class Estimates:
    """Arrays by [product, period], from the plain LP's optimum and its prices."""

    def __init__(self, problem: Problem, planned: PlanModel, lp: Vertex, prices: Prices) -> None:
        market, products, ids = problem.market, problem.products, planned.variables
        objective = planned.model.objective
        self.rates, self.most_hours = planned.rates, problem.periods.most_hours
        self.changeover_hours, self.min_campaign = products.changeover_hours, products.min_campaign
        self.changeover_cost = -values_of(planned.timing.made, objective)
        self.has_rule = products.has_campaign_rule
        self.ceiling = np.where(planned.blocked, 0, planned.ceiling)
        self.hour_prices, self.hours = prices.hour[0], self.rates * lp.values[ids.production]
        self.hour_worth = hour_worth(problem, planned, prices)

        # Opening stock serves the LP's first sales, and a rise in Min stock is one more order.
        floor = np.maximum.accumulate(market.min_stock, axis=1)
        needs = np.diff(floor, axis=1, prepend=0)
        drawn = np.cumsum(lp.values[ids.sales] + needs, axis=1)
        served = np.diff(np.minimum(drawn, products.opening_stock[:, None]), axis=1, prepend=0)
        self.firm = np.maximum(0, market.firm_demand + needs - served)
        wanted = np.minimum(market.max_demand, self.ceiling.max(axis=1, keepdims=True))
        self.free = np.maximum(0, wanted + needs - served - self.firm)

        # [product, period made, period sold]: the margin on one unit, the cost of its hours aside.
        holding = -objective[ids.stock]
        carried = np.cumsum(holding, axis=1) - holding
        late = -values_of(ids.backlog, objective)
        waited, is_barred = np.cumsum(late, axis=1) - late, (ids.backlog < 0).astype(int)
        barred = np.cumsum(is_barred, axis=1) - is_barred
        age = np.arange(len(self.most_hours)) - np.arange(len(self.most_hours))[:, None]
        delay = np.where(
            age >= 0, carried[:, None] - carried[..., None], waited[..., None] - waited[:, None]
        )
        worth = objective[ids.sales] - values_of(ids.shortfall, objective) * (
            market.min_demand / np.maximum(wanted, np.maximum(market.min_demand, 1e-300))
        )
        self.margins = worth[:, None] - prices.making[..., None] - delay
        self.reaches = (age <= products.shelf_life[:, None, None]) & (self.ceiling > 0)[..., None]
        self.reaches &= (age >= 0) | (barred[..., None] == barred[:, None])
        # The loss on a firm order that no campaign reaches.
        self.forbidding = 100 * (np.abs(self.margins).max() + self.hour_worth * self.rates.max())


def hour_worth(problem: Problem, planned: PlanModel, prices: Prices) -> float:
    """Returns the order of size of an hour's value in a plan. It is never 0."""
    hours = max(problem.periods.most_hours.mean(), 1e-9)
    changeovers = -values_of(planned.timing.made, planned.model.objective).mean(axis=1).sum()
    worth = max(prices.hour[0].mean(), changeovers / hours)
    amounts = np.minimum(problem.market.max_demand, planned.ceiling).mean(axis=1)
    turnover = amounts @ (np.abs(prices.sale) + np.abs(prices.making) + prices.holding).mean(axis=1)
    return float(max(worth, 0.01 * turnover / hours)) or 1.0
