"""The cuts that charge changeovers in full, at the plan LP's prices and at better ones."""

from copy import deepcopy
from dataclasses import replace
from itertools import count

import numpy as np
import pytest

from benchmarks.plants import plant
from tests.support.as_if_large import as_if_large
from tests.support.brute_force import all_designs, operating_profit
from tests.support.real_plants import real_problem
from tests.support.seeds import seeds
from xlbatch.control import Control
from xlbatch.linear.mip import Effort, solve_mip
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.bounds.item_limits import ItemLimits
from xlbatch.search.bounds.lot_sizing import LotSizing
from xlbatch.search.bounds.margins import Margins
from xlbatch.search.tree.local_search import largest_design, middling_design

SEEDS = seeds(30)
MANY_CAMPAIGNS = 2  # the variant of `as_if_large`


def with_changeovers(seed, size="tiny"):
    problem = real_problem(seed, size)
    shares = np.random.default_rng(seed).uniform(0.02, 0.2, len(problem.products.names))
    products = replace(problem.products, changeover_hours=shares * problem.periods.hours.mean())
    return replace(problem, products=products)


def space_of(problem):
    return DesignSpace([(1.0, problem)], 0.0, Control(), keep_dominated=True)


def priced(space, figures):
    rates = space.rates(figures)[..., 0]
    vertex = space.lp.solve(rates)
    return vertex and space.lp.pricing.prices(vertex), rates


def priced_plant(seed):
    """Draws plants, most with a Shelf life, until the largest design has prices."""
    for draw in count(100 * seed):
        problem = with_changeovers(draw, "medium")
        lives = np.random.default_rng(draw).choice([1, 2, 3, np.inf], len(problem.products.names))
        products = replace(problem.products, shelf_life=lives) if seed % 5 else problem.products
        space = space_of(replace(problem, products=products))
        prices, rates = priced(space, space.catalogue.figures_of(largest_design(space)))
        if prices is not None:
            break
    return space, prices, rates


def drawn_prices(seed, prices):
    """Half the seeds keep the LP's prices. Cuts hold for any, so the others scatter them."""
    dice = np.random.default_rng(seed)
    if seed % 2:
        return prices
    names = ("hour", "making", "campaign", "sale", "holding", "late", "value")
    factors = dice.lognormal(0, 1, (len(names), *prices.hour.shape))
    return replace(
        prices, **{n: getattr(prices, n) * f for n, f in zip(names, factors, strict=True)}
    )


def most_earned_alone(space, item, prices, rates):
    """Returns SCIP's best plan for one product at these prices, with all of its own rules."""
    model, ids = deepcopy(space.lp.model), space.lp.pricing.variables
    is_open = np.isfinite(rates[item])
    model.variables.upper[ids.production[item, ~is_open]] = 0
    model.objective[:], model.offset = 0, 0.0
    for variables, gains in [
        (ids.production, -prices.making - prices.hour * np.where(is_open, rates[item], 0)),
        (space.lp.pricing.made, -prices.campaign),
        (ids.sales, prices.sale),
        (ids.shortfall, -prices.shortfall),
        (ids.stock, -prices.holding),
        (ids.backlog, -prices.late),
        (ids.discarded, prices.discard),
    ]:
        is_there = variables[item] >= 0
        model.objective[variables[item, is_there]] = gains[item, is_there]
    found = solve_mip(model, Control(), Effort())
    return -np.inf if found.values is None else model.objective @ found.values


@pytest.mark.parametrize("seed", SEEDS)
def test_no_product_can_earn_more_than_its_bound(seed):
    """One product's error could hide in the sum of a cut, so each is checked on its own."""
    (space, prices, rates), dice = priced_plant(seed), np.random.default_rng(seed)
    prices, limits = drawn_prices(seed, prices), ItemLimits(space.lp)
    slower = rates * dice.uniform(1, 3, (len(rates), 1))
    bounds = [kind(limits, prices, rates)(slower[..., None]) for kind in (LotSizing, Margins)]
    for item, bound in enumerate(np.min(bounds, axis=0)[:, 0]):
        true = most_earned_alone(space, item, prices, slower)
        assert bound >= true - 1e-5 * abs(true) - 1e-3


@pytest.mark.parametrize("seed", sorted({*SEEDS, 107}))  # in 107, a campaign waits for old stock
def test_better_hour_prices_still_bound_every_design(seed):
    problem = with_changeovers(seed)
    with as_if_large(MANY_CAMPAIGNS):
        space = space_of(problem)
    designs = [design for design, _ in all_designs(problem)]
    designs = designs[:: len(designs) // 6 + 1]
    figures = np.concatenate([space.catalogue.figures_of(design) for design in designs], axis=2)
    for at in range(len(designs)):
        space.learn(figures[..., at, None])
    bounds = space.bound(figures, np.zeros(len(designs)), -np.inf, exact=True)
    for design, bound in zip(designs, bounds, strict=True):
        true = operating_profit(problem, design)
        assert true is None or bound >= true - 1e-7 * abs(true) - 1e-6


def test_better_hour_prices_lower_the_bound_of_a_busy_plant():
    problem, bounds = plant("medium-changeovers"), []
    for variant in (0, MANY_CAMPAIGNS):
        with as_if_large(variant):
            space = space_of(problem)
        figures = space.figures(middling_design(space)[None])
        space.learn(figures)
        bounds.append(space.estimate(figures, np.zeros(1))[0])
    assert bounds[1] < bounds[0] - 1e-4 * abs(bounds[0])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_campaign_that_is_traced_back_earns_what_the_recursion_says(seed):
    """If each unit and each campaign cost a little more, g falls by just those of the best path."""
    space, prices, rates = priced_plant(seed)
    # Drawn costs break the ties that the LP's own prices leave.
    dice, limits = np.random.default_rng(seed), ItemLimits(space.lp)
    limits.opening = np.zeros_like(limits.opening)
    dearer = dice.uniform(0.01, 0.3, (2, *rates.shape)) * np.abs(prices.sale).max()
    prices = replace(
        prices,
        making=np.abs(prices.making) + dearer[0],
        campaign=np.abs(prices.campaign) + dearer[1],
        discard=np.minimum(prices.discard, 0),
        stock_limit=np.zeros_like(rates),
        switch=np.zeros_like(rates),
        production_limit=np.zeros_like(rates),
    )
    best = LotSizing(limits, prices, rates).best_campaigns(rates)
    step = 1e-5 * dearer * (limits.ceiling[..., 0] > 0) * np.isfinite(rates)
    prices = replace(prices, making=prices.making + step[0], campaign=prices.campaign + step[1])
    fall = best.earned - LotSizing(limits, prices, rates)(rates[..., None])[:, 0]
    expected = (step[0] * best.amounts + step[1] * best.made).sum(axis=1)
    has_plan = best.earned > -space.lp.stake  # an order out of reach has a fixed, huge cost
    assert fall[has_plan] == pytest.approx(expected[has_plan], rel=1e-3, abs=1e-6)


def test_a_slow_design_cannot_meet_its_firm_orders_from_opening_stock_alone():
    """A bound that charges each changeover in full is no higher than one that charges a part."""
    space = space_of(plant("large-changeovers"))
    prices, rates = priced(space, space.figures(middling_design(space)[None]))
    limits, slower = ItemLimits(space.lp), 5 * rates[..., None]
    assert (limits.opening[:, 0] < limits.firm_demand.sum(axis=1)).all()
    in_full, in_part = (kind(limits, prices, rates)(slower).sum() for kind in (LotSizing, Margins))
    assert in_full < in_part
