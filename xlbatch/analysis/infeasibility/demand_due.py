"""The least that must be made over a span of periods, and the most that one period can take."""

from dataclasses import replace

import numpy as np

from xlbatch.analysis import plan_limits
from xlbatch.planning.ceilings import open_before
from xlbatch.plant.problem import Floats, Problem


def to_make(problem: Problem, first: int) -> Floats:
    """Returns the least that must be made from `first` on, by [product, last − first].

    It allows for as much stock as can be brought into the first period. After its Shelf life, none
    of that stock is left. What is made at all takes at least one Min campaign.
    """
    market, products = problem.market, problem.products
    brought = market.max_stock[:, first - 1] if first else products.opening_stock
    firm, closing = market.firm_demand[:, first:], market.min_stock[:, first:]
    needed = _delivered(problem, firm) + closing
    lacking = np.where(needed - brought[:, None] > 1e-9 * needed, needed - brought[:, None], 0)
    if np.isfinite(products.shelf_life).any():
        age, life = np.arange(firm.shape[1]), products.shelf_life[:, None]
        fresh = _delivered(problem, firm * (age >= life)) + closing * (age >= life - 1)
        lacking = np.maximum(lacking, fresh)
    lacking = np.maximum(lacking, products.min_campaign[:, None] * (lacking > 0))
    return np.maximum.accumulate(lacking, axis=1)


def _delivered(problem: Problem, orders: Floats) -> Floats:
    """Adds up the orders of the last periods, as far as they may no longer be open."""
    may_be_late = problem.market.may_be_late[:, -orders.shape[1] :]
    return np.maximum.accumulate(np.cumsum(orders, axis=1) * ~may_be_late, axis=1)


def what_is_counted(problem: Problem, first: int, last: int, products: slice) -> str:
    """Returns sentences on the rules that change the amounts of `to_make` for these products."""
    never = np.full_like(problem.market.price, np.inf)
    without = {
        "Stock counts only within its Shelf life.": _without(problem, plan_limits.SHELF_LIFE),
        "A campaign makes at least its Min campaign.": _without(problem, plan_limits.MIN_CAMPAIGN),
        "Orders that may still be late are not counted.": replace(
            problem, market=replace(problem.market, late_penalty=never)
        ),
    }
    at = products, last - first
    amounts = to_make(problem, first)[at]
    notes = [
        note for note, other in without.items() if (to_make(other, first)[at] != amounts).any()
    ]
    if first and np.isfinite(problem.market.max_stock[products, first - 1]).any():
        before = problem.periods.names[first - 1]
        notes.insert(0, f"This already counts all the stock that Max stock allows after {before}.")
    return "".join(f" {note}" for note in notes)


def _without(problem: Problem, limit: plan_limits.Limit) -> Problem:
    blank = np.inf if limit.sign > 0 else 0.0
    return limit.with_values(problem, np.full_like(limit.values(problem), blank))


def most_delivered(problem: Problem) -> Floats:
    """Returns Max demand with all the orders that can still be open, by [product, period]."""
    return problem.market.max_demand + open_before(problem, problem.market.max_demand)


def room_for_output(problem: Problem) -> Floats:
    """Returns the most that can be delivered, kept or discarded, by [product, period]."""
    may_discard = np.isfinite(problem.products.shelf_life)[:, None]
    return np.where(may_discard, np.inf, problem.market.max_stock + most_delivered(problem))
