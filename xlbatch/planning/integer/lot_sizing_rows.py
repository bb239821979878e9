"""Rows that every true plan meets, and that make an LP pay for nearly all of its changeovers.

The row q ≤ q^U · made lets an LP pay for a small part of a changeover. But until a product's first
campaign from period k on, its sales must come from the stock that entered k. So, for any set of
periods u ≥ k, with Y = Σ made from k to u:

    Σ over u of (QS[u] − Max demand[u] · Y) ≤ IP[k−1].

These are the Wagner-Whitin inequalities for lot sizing with sales (Pochet and Wolsey, *Production
Planning by Mixed Integer Programming*, 2006). There are too many to write, so only those that an
LP's optimum breaks are added. They do not depend on the design.
"""

from typing import NamedTuple

import numpy as np

from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.model import Ids, values_of
from xlbatch.planning.plan_model import PlanModel
from xlbatch.plant.problem import Flags, Floats, Problem

_REACH = 30  # the most periods that one row spans
_WORTH_ADDING = 0.02  # a row must be broken by this share of a period's mean sales


class Rows(NamedTuple):
    """Σ values · variables ≤ upper. The entries are sorted by row, and then by variable."""

    rows: Ids
    variables: Ids
    values: Floats
    upper: Floats

    def __add__(self, more: "Rows") -> "Rows":  # type: ignore[override]
        shifted = more._replace(rows=more.rows + len(self.upper))
        return Rows._make(map(np.concatenate, zip(self, shifted, strict=True)))

    def only(self, kept: Flags) -> "Rows":
        """Returns the rows that are marked as kept."""
        entries = kept[self.rows]
        rows = (np.cumsum(kept) - 1)[self.rows[entries]]
        return Rows(rows, self.variables[entries], self.values[entries], self.upper[kept])

    def are_tight(self, values: Floats) -> Flags:
        """Tells which rows are at their limit, or beyond it, at a model's values."""
        terms = self.values * values[self.variables]
        sums, size = (np.bincount(self.rows, x, len(self.upper)) for x in (terms, np.abs(terms)))
        return sums >= self.upper - 1e-6 * size

    def added_to(self, model: ModelArrays) -> ModelArrays:
        """Returns a copy of the model that has these rows too."""
        copy = ModelArrays(**vars(model))
        copy.add_rows(*self)
        return copy


NO_ROWS = Rows(np.empty(0, int), np.empty(0, int), np.empty(0), np.empty(0))


def broken_rows(problem: Problem, planned: PlanModel, values: Floats) -> Rows:
    """Returns, for each product and period k, the row that an LP's `values` break most.

    Three refinements hold too. A firm order gives the term Min demand · (1 − Y). Orders left open
    are taken off the sales. Stock that Min stock holds back for good cannot be sold.
    """
    market, ids, made = problem.market, planned.variables, planned.timing.made
    periods = made.shape[1]
    later = np.arange(periods)[:, None] + np.arange(min(periods, _REACH))  # [k, u − k]
    within = (later < periods) & (made[:, :1, None] >= 0)
    later = np.minimum(later, periods - 1)
    sales, backlog = values[ids.sales], values_of(ids.backlog, values)
    typical = np.maximum(sales.mean(axis=1, keepdims=True), 1e-300)
    has_limit = market.max_demand <= 1e3 * typical  # a looser limit gives a useless row
    most, firm = np.where(has_limit, market.max_demand, 0)[:, later], market.firm_demand[:, later]
    campaigns = np.cumsum(values_of(made, values)[:, later], axis=2)
    by_sales = np.where(has_limit[:, later], sales[:, later] - most * campaigns, -np.inf)
    by_orders = firm * (1 - campaigns)
    unserved = np.maximum(by_sales, by_orders) - backlog[:, later]
    used = within & (unserved > 1e-9 * typical[..., None])

    opening = problem.products.opening_stock[:, None]
    floors = np.hstack([opening, market.min_stock])
    held_back = np.minimum.accumulate(floors[:, ::-1], axis=1)[:, :0:-1]
    held_back = np.minimum(held_back, floors[:, :-1])
    entering = np.hstack([opening, values[ids.stock[:, :-1]]])
    excess = (unserved * used).sum(axis=2) - (entering - held_back)
    # No stock outlives its Shelf life, so a sale that far from k needs a campaign of its own.
    expired = np.arange(later.shape[1]) >= problem.products.shelf_life[:, None, None]
    stale = (unserved * (used & expired)).sum(axis=2)
    counts_stock = stale <= np.maximum(excess, 0)
    product, first = np.nonzero(np.maximum(excess, stale) > _WORTH_ADDING * typical)
    at = product, first
    counts_stock = counts_stock[at]
    used = used[at] & (counts_stock[:, None] | expired[product, 0])
    is_order = used & (by_orders[at] > by_sales[at])
    demand = np.where(is_order, firm[at], most[at]) * used
    spans = product[:, None], later[first]
    stock = np.where(first > 0, ids.stock[product, first - 1], -1)
    variables = np.column_stack([ids.sales[spans], ids.backlog[spans], made[spans], stock])
    still_to_come = np.cumsum(demand[:, ::-1], axis=1)[:, ::-1]
    weights = np.column_stack([used & ~is_order, -1.0 * used, -still_to_come, -1.0 * counts_stock])
    spare = np.where(first > 0, 0, opening[product, 0]) - held_back[at]
    upper = spare * counts_stock - (demand * is_order).sum(axis=1)
    rows, places = np.nonzero((weights != 0) & (variables >= 0))
    order = np.lexsort((variables[rows, places], rows))
    rows, places = rows[order], places[order]
    return Rows(rows, variables[rows, places], weights[rows, places], upper)
