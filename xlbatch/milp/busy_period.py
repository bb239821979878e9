"""A good first design, for a solver that is slow to find any on the full MILP.

CP-SAT must put every amount of every period on its grid, which takes it seconds for one design.
It is quick, though, to find the cheapest design that makes given amounts in a single period. So it
is asked for that, with a little more or less than the best plan so far makes in its busy periods.
The design only starts the proof: no bound comes from here.
"""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from xlbatch.control import Control
from xlbatch.milp.variables import Milp
from xlbatch.planning.fixed_design import best_plan
from xlbatch.plant.campaigns import campaigns
from xlbatch.plant.choice import Design
from xlbatch.plant.economics import profit
from xlbatch.plant.equipment import design_capital, within_capital_limit
from xlbatch.plant.problem import Market, Materials, Periods, Problem, Products, Recipes, Supply
from xlbatch.plant.solution import Solution

_BUSY = 0.8  # of the load of the busiest period
_SHARES = (0.7, 0.85, 1.0, 1.15)  # of the best plan's production


def good_design(
    milp: Milp, control: Control, cheapest_design: Callable[[Problem], Design | None]
) -> Design | None:
    """Starts from the largest design, and returns the best once none of the shares gains.

    Designs are compared by the LP of their plan, with no whole batches or changeovers.
    """
    zero = np.zeros_like(milp.problem.products.changeover_hours)
    products = replace(
        milp.problem.products, changeover_hours=zero, changeover_cost=zero, min_campaign=zero
    )
    problem = replace(milp.problem.with_fractional_batches(), products=products)
    largest = tuple(max(offer, key=lambda c: c.batch_volume * c.units) for offer in milp.offers)
    if (best := best_plan(problem, largest, control).solution) is None:
        return None
    is_allowed = within_capital_limit(problem, design_capital(problem, largest))
    earned, untried = profit(problem, best) if is_allowed else -np.inf, list(_SHARES)
    while untried and not control.should_stop():
        design = cheapest_design(_busy_period(problem, best, share := untried.pop(0)))
        found = best_plan(problem, design, control).solution if design else None
        if found and profit(problem, found) > earned:
            best, earned = found, profit(problem, found)
            untried = sorted(_SHARES, key=lambda other: abs(other - share))
    return best.design


def _busy_period(problem: Problem, solution: Solution, share: float) -> Problem:
    """Returns a plant of one period, which must make a share of the busy periods' mean amounts."""
    production, hours = solution.plan.production, problem.periods.most_hours
    worked = campaigns(problem, solution.design, production).hours_worked
    load = worked / np.where(hours > 0, hours, np.inf)
    busy, busiest = load >= _BUSY * load.max(), [int(load.argmax())]
    orders = share * production[:, busy].mean(axis=1, keepdims=True)
    period_hours, products = hours[busy].mean(keepdims=True), problem.products
    zero, no_limit, none = np.zeros_like(orders), np.full_like(orders, np.inf), np.zeros((0, 1))
    return replace(
        problem,
        settings=replace(problem.settings, capital_charge_factor=1.0),
        periods=Periods(("busy",), period_hours, period_hours),
        products=Products(products.names, zero[:, 0], zero[:, 0], products.max_batch, zero[:, 0]),
        materials=Materials((), none[:, 0], none[:, 0]),
        recipes=Recipes(
            problem.recipes.factor[..., busiest],
            problem.recipes.hours[..., busiest],
            problem.recipes.usage[:, :0, busiest],
        ),
        market=Market(zero, orders, orders, no_limit, zero, zero, zero, no_limit),
        supply=Supply(none, none, none, none),
    )
