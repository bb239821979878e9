"""The columns that a drawn plant may have filled in, with figures as people type them.

To add a rule to the campaign, write one more function here, and list its columns in
tests/support/units.py.
"""

import math
from dataclasses import replace

import numpy as np

from tests.support.brute_force import all_designs
from tests.support.real_plants import _with_few_designs
from tests.support.units import changed
from xlbatch.plant.problem import StageType

MOST_DESIGNS = 6
BATCH, FLOW, TANK = StageType.BATCH, StageType.SEMICONTINUOUS, StageType.TANK
DEMANDS = [0, 500, 1000, 1000, 2000, 5000, 10_000, 20_000]

FEATURES = []


def feature(chance):
    """Lists a function (dice, problem) -> problem, which this share of the plants goes through."""

    def listed(function):
        FEATURES.append((chance, function))
        return function

    return listed


def typed(dice, options, shape):
    """Figures out of a short list. Half of the time, a row has the same one in all its columns."""
    shape = np.atleast_1d(shape).tolist()
    drawn = [*shape[:-1], 1] if len(shape) > 1 and dice.chance(0.5) else shape
    return dice.rng.choice(np.array(options, float), drawn) * np.ones(shape)


def with_market(dice, problem, **columns):
    shape = problem.market.price.shape
    return changed(problem, "market", **{c: typed(dice, o, shape) for c, o in columns.items()})


def _products(dice, problem, **columns):
    count = len(problem.products.names)
    return changed(problem, "products", **{c: typed(dice, o, count) for c, o in columns.items()})


@feature(0.3)
def whole_batches(dice, problem):
    return changed(problem, "settings", whole_batches=True)


@feature(0.25)
def changeovers(dice, problem):
    return _products(dice, problem, changeover_hours=[0, 2, 4, 8, 8, 24, 100])


@feature(0.5)
def firm_demand(dice, problem):
    share = typed(dice, [0, 0, 0.1, 0.1, 0.5, 1], problem.market.price.shape)
    demand = np.minimum(problem.market.max_demand, max(DEMANDS))
    return changed(problem, "market", min_demand=share * demand)


@feature(0.25)
def shortfall_penalty(dice, problem):
    return with_market(dice, problem, shortfall_penalty=[0, 5, 10, 100, math.inf])


@feature(0.15)
def unlimited_demand(dice, problem):
    blank = dice.chance(0.6, problem.market.price.shape)
    return changed(problem, "market", max_demand=np.where(blank, np.inf, problem.market.max_demand))


@feature(0.7)
def holding_costs(dice, problem):
    return _products(dice, problem, holding_cost=[0, 0.001, 0.002, 0.01])


@feature(0.25)
def opening_stock(dice, problem):
    problem = changed(problem, "settings", charge_opening_stock=bool(dice.chance(0.7)))
    return _products(dice, problem, opening_stock=[0, 100, 500, 1000])


@feature(0.25)
def stock_limits(dice, problem):
    problem = with_market(dice, problem, min_stock=[0, 0, 100], max_stock=[0, 1000, 2000, math.inf])
    market = problem.market
    return changed(problem, "market", max_stock=np.maximum(market.min_stock, market.max_stock))


@feature(0.2)
def max_production(dice, problem):
    return with_market(dice, problem, max_production=[0, 1000, 5000, 10_000, math.inf])


@feature(0.25)
def production_cost(dice, problem):
    return with_market(dice, problem, production_cost=[0, 1, 5, 5, 10])


@feature(0.15)
def max_batch(dice, problem):
    return _products(dice, problem, max_batch=[50, 100, 300, math.inf])


@feature(0.45)
def materials(dice, problem):
    count, (products, periods) = dice.count(1, 2), problem.market.price.shape
    names, shape = ("M1", "M2")[:count], (count, periods)
    problem = changed(
        problem,
        "materials",
        names=names,
        opening_stock=typed(dice, [0, 0, 1000, 50_000], count),
        holding_cost=typed(dice, [0, 0, 0.001, 0.02], count),
        shelf_life=np.full(count, math.inf),
    )
    usage = typed(dice, [0, 0.001, 0.5, 1, 1, 1.2, 2], (products, count, periods))
    return changed(
        changed(problem, "recipes", usage=usage),
        "supply",
        cost=typed(dice, [0, 1, 1, 2, 5], shape),
        max_purchase=typed(dice, [0, 5000, 20_000, *[math.inf] * 5], shape),
        max_stock=typed(dice, [0, 50_000, *[math.inf] * 6], shape),
        retention=typed(dice, [0, 0.5, 0.95, 1, 1, 1, 1], shape),
    )


@feature(0.15)
def shutdown(dice, problem):
    hours = problem.periods.hours.copy()
    hours[dice.count(0, len(hours) - 1)] = 0
    calendar_hours = dice.pick([hours, problem.periods.calendar_hours])
    return changed(problem, "periods", hours=hours, calendar_hours=calendar_hours)


@feature(0.15)
def zeros_in_recipes(dice, problem):
    recipes, shape = problem.recipes, (*problem.recipes.factor.shape[:2], 1)
    used = dice.chance(0.75, shape)
    factor, hours = (
        old * used * dice.chance(0.9, shape) for old in (recipes.factor, recipes.hours)
    )
    return changed(problem, "recipes", factor=factor, hours=hours)


@feature(0.15)
def varying_recipes(dice, problem):
    factor = problem.recipes.factor
    return changed(problem, "recipes", factor=factor * dice.rng.choice([1, 1, 1.5], factor.shape))


@feature(0.15)
def equal_products(dice, problem):
    """All products get the first one's recipe and prices, so that many plans tie."""

    def alike(figures):
        return figures[:1] * np.ones_like(figures)

    recipes = problem.recipes
    problem = changed(problem, "recipes", factor=alike(recipes.factor), hours=alike(recipes.hours))
    return changed(problem, "market", price=alike(problem.market.price))


@feature(0.2)
def quoted_prices(dice, problem):
    """Few prices, so that designs tie, and a larger size is often the cheaper."""

    def quoted(stage):
        prices = typed(dice, [0, 1000, 5000, 5000, 10_000], len(stage.sizes))
        return replace(stage, quoted_prices=tuple(prices.tolist()))

    return replace(problem, stages=tuple(map(quoted, problem.stages)))


@feature(0.3)
def economics(dice, problem):
    rate, charge = dice.pick([0, 0.01, 0.1]), dice.pick([0, 0.2, 0.5, 1])
    return changed(problem, "settings", discount_rate=rate, capital_charge_factor=charge)


@feature(0.3)
def batch_ratio(dice, problem):
    return changed(problem, "settings", max_batch_ratio=dice.pick([1, 1.5, 2, 10, 999_999]))


@feature(0.15)
def changeover_cost(dice, problem):
    return _products(dice, problem, changeover_cost=[0, 500, 1000, 5000, 10_000])


@feature(0.12)
def min_campaign(dice, problem):
    """Never above a Max production other than 0, which the reader refuses."""
    problem = _products(dice, problem, min_campaign=[0, 500, 1000, 1000, 5000])
    most = np.where(problem.market.max_production > 0, problem.market.max_production, np.inf)
    least = np.minimum(problem.products.min_campaign, most.min(axis=1))
    return changed(problem, "products", min_campaign=least)


@feature(0.2)
def shelf_life(dice, problem):
    lives = [1, 1, 2, 3, math.inf]
    of_materials = typed(dice, lives, len(problem.materials.names))
    return changed(_products(dice, problem, shelf_life=lives), "materials", shelf_life=of_materials)


@feature(0.2)
def late_orders(dice, problem):
    return with_market(dice, problem, late_penalty=[0, 1, 1, 5, math.inf])


@feature(0.15)
def hourly_cost(dice, problem):
    cost = typed(dice, [0, 10, 100, 500], len(problem.periods.names))
    return changed(problem, "periods", hourly_cost=cost)


@feature(0.15)
def overtime(dice, problem):
    count = len(problem.periods.names)
    hours, cost = typed(dice, [0, 8, 40, 100], count), typed(dice, [0, 50, 500], count)
    return changed(problem, "periods", overtime_hours=hours, overtime_cost=cost * (hours > 0))


def _one_stage(dice, problem, change, kinds=(BATCH, FLOW, TANK)):
    """Changes a stage that has a cost law. `change` takes it, and returns its new figures."""
    stages = list(problem.stages)
    if places := [at for at, s in enumerate(stages) if s.type in kinds and s.cost_coefficient]:
        place = dice.pick(places)
        stages[place] = replace(stages[place], **change(stages[place]))
    return _with_few_designs(dice, replace(problem, stages=tuple(stages)), MOST_DESIGNS + 2)


def _range_in_place_of_sizes(dice, stage, widths):
    """Returns the figures of a range that starts at the stage's least size. One size may stay."""
    low, kept = min(stage.sizes, default=100.0), dice.pick([0, 0, 1])
    ends = {"min_size": low, "max_size": low * dice.pick(widths)}
    return ends | {"sizes": stage.sizes[:kept], "quoted_prices": stage.quoted_prices[:kept]}


@feature(0.1)
def fixed_cost(dice, problem):
    return _one_stage(dice, problem, lambda _: {"fixed_cost": dice.pick([1000.0, 10_000.0])})


@feature(0.1)
def size_step(dice, problem):
    def stepped(stage):
        figures = _range_in_place_of_sizes(dice, stage, [1, 2, 2.5, 3])
        return figures | {"size_step": figures["min_size"]}

    return _one_stage(dice, problem, stepped)


@feature(0.08)
def size_range(dice, problem):
    def ranged(stage):
        return _range_in_place_of_sizes(dice, stage, [1.5, 4, 10]) | {"size_step": None}

    return _one_stage(dice, problem, ranged)


@feature(0.2)
def vessels_in_phase(dice, problem):
    """In a retrofit, this also offers an added vessel."""

    def grouped(stage):
        installed = dice.pick([1, 1, 2]) if stage.installed_units else 1
        return {"max_in_phase": dice.pick([2, 2, 3]), "installed_in_phase": installed}

    return _one_stage(dice, problem, grouped, [BATCH])


@feature(0.2)
def min_fill(dice, problem):
    fills = [0.2, 0.25, 0.4, 0.5, 0.5, 0.8, 1.0]
    return _one_stage(dice, problem, lambda _: {"min_fill": dice.pick(fills)}, [BATCH])


@feature(0.15)
def max_capital(dice, problem):
    """One design's capital, rounded up to the next unit of money."""
    capital = dice.pick([capital for _, capital in all_designs(problem)])
    return changed(problem, "settings", max_capital=math.floor(capital) + 1.0)
