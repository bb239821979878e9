"""The limits of each item's own plan, read off the plan LP."""

import numpy as np

from xlbatch.linear.model import values_of
from xlbatch.planning.ceilings import open_before
from xlbatch.search.bounds.plan_lp import PlanLp


class ItemLimits:
    """Arrays by [item, period, 1]. Every limit is finite, so that every bound is finite too."""

    def __init__(self, lp: PlanLp) -> None:
        model, ids = lp.model, lp.pricing.variables
        lower, upper = model.variables.lower, model.variables.upper
        self.may_be_late, self.may_discard = (
            ids.backlog[..., None] >= 0,
            ids.discarded[..., None] >= 0,
        )
        self.opening = model.rows.upper[lp.pricing.rows.product_balance[:, :1, None]]
        self.ceiling = lp.ceiling[..., None]
        available = self.opening + np.cumsum(self.ceiling, axis=1)
        saleable = np.where(self.may_be_late, available[:, -1:], available)
        max_sales = np.minimum(upper[ids.sales][..., None], saleable)
        self.firm_demand = lower[ids.sales][..., None]
        self.soft_demand = values_of(ids.shortfall, upper)[..., None]  # Min demand with a penalty
        self.free_demand = np.maximum(0, max_sales - self.firm_demand - self.soft_demand)
        self.min_stock = lower[ids.stock][..., None]
        max_stock = np.minimum(upper[ids.stock][..., None], available)
        self.stock_room = np.maximum(0, max_stock - self.min_stock)
        self.most_discarded = available * self.may_discard
        self.most_open = np.zeros_like(available)
        if self.may_be_late.any():
            orders = np.split(max_sales[..., 0], len(lp.problems))
            waiting = np.concatenate(list(map(open_before, lp.problems, orders)))
            self.most_open[:, :-1, 0] = waiting[:, 1:]
        self.shelf_life = np.concatenate([problem.products.shelf_life for problem in lp.problems])
        self.has_campaign_rules = bool((lp.pricing.made >= 0).any())
        # A cost for one unit that makes a design hopeless if a firm order must pay it.
        firm = np.where(self.firm_demand > 0, self.firm_demand, np.inf).min(axis=1, keepdims=True)
        self.forbidding = 10 * lp.stake / np.maximum(firm, 1e-3 * self.firm_demand.max() or 1)

    @property
    def needs_lot_sizing(self) -> bool:
        """Tells whether the plans have rules that `margins` alone would bound poorly."""
        return bool(self.has_campaign_rules or self.may_be_late.any() or self.may_discard.any())
