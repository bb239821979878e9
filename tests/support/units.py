"""The same plant, typed in another way: in other units, in another order, or with no blanks."""

from dataclasses import fields, replace

import numpy as np

NINES = 999_999_999_999.0

# By part of the problem: the figures that are masses, those that are money for a unit of mass,
# and the limits that may be left blank. A new column of one of these kinds is listed here.
MASSES = {
    "products": ["opening_stock", "max_batch", "min_campaign"],
    "materials": ["opening_stock"],
    "market": ["min_demand", "max_demand", "max_production", "min_stock", "max_stock"],
    "supply": ["max_purchase", "max_stock"],
}
PRICES = {
    "products": ["holding_cost"],
    "materials": ["holding_cost"],
    "market": ["price", "production_cost", "shortfall_penalty", "late_penalty"],
    "supply": ["cost"],
}
SUMS_OF_MONEY = {
    "settings": ["max_capital"],
    "periods": ["hourly_cost", "overtime_cost"],
    "products": ["changeover_cost"],
}
LIMITS = {
    "settings": ["max_capital"],
    "products": ["max_batch"],
    "market": ["max_demand", "max_production", "max_stock"],
    "supply": ["max_purchase", "max_stock"],
}


def changed(problem, part, **figures):
    """The problem with other figures in one of its parts, such as "market"."""
    return replace(problem, **{part: replace(getattr(problem, part), **figures)})


def _with_each(problem, columns, change):
    for part, names in columns.items():
        old = getattr(problem, part)
        problem = changed(problem, part, **{n: change(part, getattr(old, n)) for n in names})
    return problem


def in_other_units(problem, mass=1.0, money=1.0, by_product=1.0, by_material=1.0):
    """One old unit of mass is `mass` new ones, and so for money. The profit scales by `money`.

    `by_product` and `by_material` multiply `mass` for each item, which then has its own unit.
    """
    products = mass * by_product * np.ones(len(problem.products.names))
    materials = mass * by_material * np.ones(len(problem.materials.names))
    unit = {"products": products, "materials": materials}
    unit |= {"market": products[:, None], "supply": materials[:, None]}

    def repriced(stage):
        quotes = tuple(None if quote is None else quote * money for quote in stage.quoted_prices)
        coefficient = stage.cost_coefficient and stage.cost_coefficient * money
        law = {"cost_coefficient": coefficient, "fixed_cost": stage.fixed_cost * money}
        return replace(stage, quoted_prices=quotes, **law)

    problem = _with_each(problem, MASSES, lambda part, old: old * unit[part])
    problem = _with_each(problem, PRICES, lambda part, old: old * (money / unit[part]))
    problem = _with_each(problem, SUMS_OF_MONEY, lambda _, old: old * money)
    factor = problem.recipes.factor / products[:, None, None]
    usage = problem.recipes.usage * (materials / products[:, None])[..., None]
    problem = changed(problem, "recipes", factor=factor, usage=usage)
    return replace(problem, stages=tuple(map(repriced, problem.stages)))


def with_blanks_as(problem, huge=NINES):
    """Every limit that is blank is typed as a huge number."""
    return _with_each(problem, LIMITS, lambda _, old: np.where(np.isinf(old), huge, old)[()])


def with_nines_blank(problem):
    """Every limit that is typed as 999999999999 is blank."""
    return _with_each(problem, LIMITS, lambda _, old: np.where(old >= NINES, np.inf, old)[()])


def with_products_in_order(problem, order):
    """The same plant with its products listed in another order."""
    for part in ("products", "recipes", "market"):
        old = getattr(problem, part)
        figures = {field.name: np.asarray(getattr(old, field.name))[order] for field in fields(old)}
        problem = changed(problem, part, **figures)
    return changed(problem, "products", names=tuple(problem.products.names.tolist()))
