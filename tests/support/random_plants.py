"""Seeded random plants that mix every feature of the model."""

import math
from dataclasses import replace

import numpy as np

from xlbatch.plant.problem import (
    Market,
    Materials,
    Mode,
    Periods,
    Problem,
    Products,
    Recipes,
    Settings,
    Supply,
)
from xlbatch.plant.stage import Stage, StageType

# By size: the most products, periods and batch stages, and the most designs.
LIMITS = {"tiny": (3, 3, 3, 100), "small": (4, 5, 4, 20_000), "medium": (6, 8, 5, 10**8)}

CATALOGUES = {
    StageType.BATCH: (250.0, 400.0, 630.0, 1000.0, 1600.0, 2500.0),
    StageType.SEMICONTINUOUS: (5.0, 8.0, 12.5, 20.0, 32.0, 50.0),
    StageType.TANK: (500.0, 1000.0, 2000.0, 4000.0, 8000.0),
}
TYPICAL_COEFFICIENT = {StageType.BATCH: 120, StageType.SEMICONTINUOUS: 500, StageType.TANK: 15}
TYPICAL_FACTOR = {StageType.BATCH: 3.0, StageType.SEMICONTINUOUS: 0.08, StageType.TANK: 2.0}


class Dice:
    def __init__(self, *seed):
        self.rng = np.random.default_rng(seed)

    def chance(self, probability, shape=None):
        return self.rng.random(shape) < probability

    def count(self, least, most):
        return int(self.rng.integers(least, most + 1))

    def pick(self, options):
        return options[self.count(0, len(options) - 1)]

    def between(self, low, high, shape=None):
        return np.round(self.rng.uniform(low, high, shape), 4)

    def sometimes(self, probability, values, otherwise):
        """A column that most plants leave blank, and that the others fill in most rows."""
        filled = self.chance(probability) & self.chance(0.7, np.shape(values))
        return np.where(filled, values, otherwise)


def random_problem(seed, size="tiny", discrete=False):
    """A valid problem, though not always a feasible one. A tiny one suits brute force.

    `discrete` adds whole batches, changeovers or both to the same plant.
    """
    most_products, most_periods, most_batch_stages, most_designs = LIMITS[size]
    dice = Dice(seed)
    mode = dice.pick([Mode.DESIGN] * 7 + [Mode.RETROFIT] * 2 + [Mode.PLAN])
    kinds = _kinds(dice, most_batch_stages)
    stages = [_stage(dice, f"S{index + 1}", kind) for index, kind in enumerate(kinds)]
    stages = [_installed(dice, stage, mode) for stage in _trimmed(dice, stages, most_designs)]
    periods = _periods(dice, dice.count(1, most_periods))
    products = _products(dice, dice.count(1, most_products))
    materials = _materials(dice, dice.pick([0, 1, 1, 2, 2, 3]))
    shape = (len(products.names), len(periods.names))
    recipes = _recipes(dice, kinds, shape, len(materials.names))
    problem = Problem(
        _settings(dice, seed, mode, stages),
        periods,
        products,
        materials,
        tuple(stages),
        recipes,
        _market(dice, shape, takes_time=_takes_time(kinds, recipes)),
        _supply(dice, (len(materials.names), len(periods.names))),
    )
    return _with_discrete_features(dice, problem) if discrete else problem


def random_futures(seed, size="tiny", discrete=False):
    """(probability, problem) pairs that share their equipment but little else."""
    base, dice = random_problem(seed, size, discrete), Dice(seed, 1)
    weights = dice.between(0.1, 1, dice.count(2, 3))
    futures = []
    for probability in weights / weights.sum():
        demand, price, factor = (dice.between(0.4, 1.6) for _ in range(3))
        market = replace(
            base.market,
            price=base.market.price * price,
            min_demand=base.market.min_demand * demand,
            max_demand=base.market.max_demand * demand,
        )
        recipes = replace(base.recipes, factor=base.recipes.factor * dice.pick([1, 1, factor]))
        futures.append((float(probability), replace(base, market=market, recipes=recipes)))
    return futures


def _kinds(dice, most_batch_stages):
    def subtrain():
        return [StageType.SEMICONTINUOUS] * dice.pick([0, 0, 1, 1, 2])

    kinds = [*subtrain(), StageType.BATCH]
    for _ in range(min(dice.count(1, most_batch_stages + 1), most_batch_stages) - 1):
        gap = subtrain()
        if dice.chance(0.65):
            gap.insert(dice.count(0, len(gap)), StageType.TANK)
        kinds += [*gap, StageType.BATCH]
    return kinds + subtrain()


def _stage(dice, name, kind):
    sizes = sorted(dice.rng.choice(CATALOGUES[kind], dice.count(2, 5), replace=False).tolist())
    if kind is StageType.TANK:
        min_units, max_units = int(dice.chance(0.2)), 1
    else:
        min_units = dice.pick([1, 1, 1, 1, 2])
        max_units = min_units + dice.count(0, 2)
    coefficient = TYPICAL_COEFFICIENT[kind] * float(dice.between(0.3, 3))
    exponent = float(dice.between(0.4, 0.8))
    quotes = [None] * len(sizes)
    if dice.chance(0.3):
        # Far enough from the power law that a larger unit is often the cheaper one.
        quotes = [
            round(coefficient * size**exponent * dice.between(0.3, 1.7))
            if dice.chance(0.8)
            else None
            for size in sizes
        ]
    if None not in quotes:
        coefficient = exponent = None
    quotes = tuple(None if quote is None else float(quote) for quote in quotes)
    return Stage(name, kind, min_units, max_units, tuple(sizes), quotes, coefficient, exponent)


def _trimmed(dice, stages, most_designs):
    """Drops sizes and unit counts at random until few enough designs are left."""

    def options(stage):
        counts = stage.max_units - max(1, stage.min_units) + 1
        return len(stage.sizes) * counts + (stage.min_units == 0)

    while math.prod(map(options, stages)) > most_designs:
        index = dice.count(0, len(stages) - 1)
        stage = stages[index]
        if stage.max_units > max(1, stage.min_units) and dice.chance(0.35):
            stages[index] = replace(stage, max_units=stage.max_units - 1)
        elif len(stage.sizes) > 1:
            stages[index] = _without_size(stage, dice.count(0, len(stage.sizes) - 1))
    return stages


def _installed(dice, stage, mode):
    """A Design workbook may list installed equipment too, which it must ignore."""
    units = dice.count(stage.min_units, stage.max_units)
    if units == 0 or (mode is Mode.DESIGN and dice.chance(0.9)):
        return stage
    index = dice.count(0, len(stage.sizes) - 1)
    stage = replace(stage, installed_size=stage.sizes[index], installed_units=units)
    no_longer_sold = stage.cost_coefficient and len(stage.sizes) > 1 and dice.chance(0.3)
    return _without_size(stage, index) if no_longer_sold else stage


def _without_size(stage, index):
    sizes, quotes = (row[:index] + row[index + 1 :] for row in (stage.sizes, stage.quoted_prices))
    return replace(stage, sizes=sizes, quoted_prices=quotes)


def _settings(dice, seed, mode, stages):
    def capital(pick, units):
        return sum(units(stage) * pick(map(stage.unit_price, stage.sizes)) for stage in stages)

    least, most = capital(min, lambda s: s.min_units), capital(max, lambda s: s.max_units)
    max_capital = max(0.0, least + float(dice.between(-0.05, 0.6)) * (most - least)) + 1
    return Settings(
        name=f"Random plant {seed}",
        currency="$",
        mass_unit="kg",
        mode=mode,
        max_batch_ratio=dice.pick([1.0, 1.5, 2.0, 3.0, 3.0, 10.0]),
        charge_opening_stock=bool(dice.chance(0.7)),
        discount_rate=dice.pick([0.0, 0.0, 0.0, 0.02, 0.15]),
        capital_charge_factor=dice.pick([1.0] * 6 + [0.6, 0.25, 0.25, 0.0]),
        max_capital=max_capital if dice.chance(0.2) else math.inf,
        whole_batches=False,
        solver="auto",
        time_limit=120.0,
        gap=0.0,
    )


def _periods(dice, count):
    open_hours = np.round(dice.between(80, 400, count))
    hours = np.where(dice.chance(0.08, count) & (count > 1), 0, open_hours)
    calendar_hours = dice.sometimes(0.3, np.round(open_hours * 1.5), hours)
    return Periods(_names("P", count), hours, calendar_hours)


def _products(dice, count):
    return Products(
        tuple("ABCDEFGH"[:count]),
        opening_stock=dice.sometimes(0.3, dice.between(0, 1500, count), 0),
        holding_cost=dice.sometimes(0.85, dice.between(0, 0.008, count), 0),
        max_batch=dice.sometimes(0.25, dice.between(80, 500, count), math.inf),
        changeover_hours=np.zeros(count),
    )


def _materials(dice, count):
    # A surplus that is dear to hold pays to be turned into product that is never sold.
    opening, holding = (80_000, 0.02) if dice.chance(0.2) else (5000, 0.002)
    return Materials(
        _names("M", count),
        opening_stock=dice.sometimes(0.6, dice.between(0, opening, count), 0),
        holding_cost=dice.sometimes(0.9, dice.between(0, holding, count), 0),
    )


def _recipes(dice, kinds, shape, materials):
    products, periods = shape
    by_stage, by_material = (products, len(kinds), 1), (products, materials, 1)
    is_batch = np.array([kind is StageType.BATCH for kind in kinds])[:, None]
    typical = np.array([TYPICAL_FACTOR[kind] for kind in kinds])[:, None]
    used = ~dice.chance(0.08, by_stage)
    factor = typical * dice.between(0.3, 2, by_stage) * used * ~dice.chance(0.05, by_stage)
    hours = is_batch * dice.between(1, 12, by_stage) * used * ~dice.chance(0.04, by_stage)
    usage = dice.between(0.5, 4, by_material) * dice.chance(0.7, by_material)
    varies = dice.chance(0.35)

    def by_period(figures):
        spread = figures * np.ones(periods)
        if not varies:
            return spread
        return spread * dice.between(0.6, 1.5, spread.shape) * ~dice.chance(0.03, spread.shape)

    return Recipes(by_period(factor), by_period(hours), by_period(usage))


def _takes_time(kinds, recipes):
    """[product]: whether every design needs time for it, so that its profit has a limit."""
    flows = np.array([kind is StageType.SEMICONTINUOUS for kind in kinds])[:, None]
    return ((recipes.factor > 0) & (flows | (recipes.hours > 0))).any(axis=1).all(axis=1)


def _market(dice, shape, takes_time):
    demand = np.round(dice.between(1000, 16_000, shape) / shape[0])
    price = dice.between(6, 25, (shape[0], 1)) * dice.between(0.8, 1.2, shape)
    unlimited = np.full(shape, math.inf)
    if dice.chance(0.12):  # pure design: fixed orders, and only the capital to decide
        orders, nothing = np.round(demand * dice.between(0.2, 0.8)), np.zeros(shape)
        return Market(nothing, orders, orders, unlimited, nothing, unlimited, nothing, unlimited)
    min_stock = dice.sometimes(0.2, np.round(dice.between(0, 500, shape)), 0)
    most_firm = dice.pick([0.1, 0.3, 0.8])
    return Market(
        price=price,
        min_demand=dice.sometimes(0.6, np.round(demand * dice.between(0, most_firm, shape)), 0),
        max_demand=np.where(takes_time[:, None], dice.sometimes(0.15, unlimited, demand), demand),
        max_production=dice.sometimes(0.3, np.round(demand * dice.between(0.4, 2, shape)), np.inf),
        min_stock=min_stock,
        max_stock=dice.sometimes(0.3, min_stock + np.round(dice.between(0, 3000, shape)), np.inf),
        production_cost=dice.sometimes(0.3, dice.between(0, 5, shape), 0),
        shortfall_penalty=dice.sometimes(0.3, dice.between(0, 15, shape), math.inf),
    )


def _supply(dice, shape):
    return Supply(
        cost=dice.between(0.2, 2.5, shape),
        max_purchase=dice.sometimes(0.3, np.round(dice.between(0, 20_000, shape)), math.inf),
        max_stock=dice.sometimes(0.25, np.round(dice.between(0, 20_000, shape)), math.inf),
        retention=dice.sometimes(0.35, dice.between(0.5, 1, shape), 1),
    )


def _with_discrete_features(dice, problem):
    whole, changeovers = dice.pick([(True, False), (False, True), (True, True)])
    count = len(problem.products.names)
    hours = np.round(dice.between(2, 60, count)) * (
        dice.chance(0.8, count) | (np.arange(count) == 0)
    )
    return replace(
        problem,
        settings=replace(problem.settings, whole_batches=whole),
        products=replace(problem.products, changeover_hours=hours * changeovers),
    )


def _names(prefix, count):
    return tuple(f"{prefix}{number + 1}" for number in range(count))
