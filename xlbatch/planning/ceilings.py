"""An upper limit on production, derived from the data, that never cuts off the best profit."""

import numpy as np

from xlbatch.plant.problem import Floats, Problem

_SMALLEST_CAMPAIGN_BATCHES = 1000  # more than any campaign needs to meet Min fill in whole batches


def production_ceiling(problem: Problem, best_rates: Floats) -> Floats:
    """Returns q^U by [product, period], given the fewest hours per unit of mass of any design."""
    market, products = problem.market, problem.products
    free_hours = problem.periods.most_hours - products.changeover_hours[:, None]
    by_time = np.divide(
        free_hours, best_rates, out=np.full_like(best_rates, np.inf), where=best_rates > 0
    )
    by_time[free_hours < 0] = 0
    deliverable = market.max_demand + open_before(problem, market.max_demand)
    by_space = market.max_stock + deliverable
    by_space[np.isfinite(products.shelf_life)] = np.inf  # what has no room can be discarded
    possible = np.minimum.reduce([market.max_production, by_time, by_space])
    least = products.min_campaign[:, None]
    worthwhile = np.maximum(_worth_making(problem), least) + _for_min_fill(problem)
    return np.where(possible < least * (1 - 1e-9), 0, np.minimum(possible, worthwhile))


def open_before(problem: Problem, orders: Floats) -> Floats:
    """Returns the most of `orders` that can be open as a period starts, by [product, period]."""
    late, waiting = problem.market.may_be_late, np.zeros_like(orders)
    for period in np.flatnonzero(late.any(axis=0)):
        carried = waiting[:, period] + orders[:, period]
        waiting[:, period + 1] = np.where(late[:, period], carried, 0)
    return waiting


def _worth_making(problem: Problem) -> Floats:
    """Beyond the orders that it can serve and Min stock, a product only uses up opening material.

    Remaining demand alone is no limit: unsold product can be cheaper to hold than its material.
    """
    market, usage = problem.market, problem.recipes.usage
    later_demand = np.cumsum(market.max_demand[:, ::-1], axis=1)[:, ::-1]
    for product in np.flatnonzero(problem.products.shelf_life < market.price.shape[1]):
        window = np.ones(int(problem.products.shelf_life[product]) + 1)
        later_demand[product] = np.convolve(market.max_demand[product], window)[len(window) - 1 :]
    later_min_stock = np.maximum.accumulate(market.min_stock[:, ::-1], axis=1)[:, ::-1]
    opening = problem.materials.opening_stock[:, None]
    from_surplus = np.divide(opening, usage, out=np.zeros_like(usage), where=usage > 0).sum(axis=1)
    return open_before(problem, market.max_demand) + later_demand + later_min_stock + from_surplus


def _for_min_fill(problem: Problem) -> Floats | float:
    """With whole batches, Min fill can force a campaign to make more than is of any use.

    Any multiple of the smallest campaign that meets Min fill meets it too. So the excess is at most
    that campaign. It is taken as so many of the largest batch that a vessel with a Min fill holds.
    """
    filled = [at for at, stage in enumerate(problem.stages) if stage.min_fill]
    if not (filled and problem.settings.whole_batches):
        return 0.0
    largest = [
        stage.max_in_phase * max([*stage.sizes, stage.max_size or 0, stage.installed_size or 0])
        for stage in (problem.stages[at] for at in filled)
    ]
    factor = problem.recipes.factor[:, filled]
    batch = np.divide(np.array(largest)[:, None], factor, out=0 * factor, where=factor > 0)
    return batch.max(axis=1) * _SMALLEST_CAMPAIGN_BATCHES
