"""Draws very small plants as people type them: with round numbers, ties, zeros and shutdowns.

A plant starts bare, or as one of the workbooks that once broke a solver. Each function in
features.py may then fill in a column.
"""

from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np

from tests.campaign.features import (
    BATCH,
    DEMANDS,
    FEATURES,
    FLOW,
    MOST_DESIGNS,
    TANK,
    typed,
    with_market,
)
from tests.support.random_plants import Dice, _installed, _trimmed
from tests.support.sheets import read
from tests.support.units import changed, in_other_units, with_nines_blank
from xlbatch.inputs.reading import read_inputs
from xlbatch.plant.problem import Mode, Stage
from xlbatch.workbook.book import open_book

WORKBOOKS = Path(__file__).parent / "workbooks"
TRAINS = [
    *([BATCH], [BATCH, BATCH], [BATCH, BATCH], [FLOW, BATCH], [BATCH, FLOW, BATCH]),
    *([BATCH, TANK, BATCH], [BATCH, TANK, FLOW, BATCH], [BATCH, FLOW, TANK, BATCH, FLOW]),
]
SIZES = {BATCH: [100, 200, 250, 300, 500, 1000], FLOW: [10, 20, 50, 100], TANK: [500, 1000, 3000]}
FACTORS = {BATCH: [0.7, 1, 1, 1.2, 2, 2, 3, 4, 5], FLOW: [0.1, 0.2, 0.3, 1], TANK: [1, 2, 3]}
HOURS = [8, 100, 120, 160, 160, 168, 480, 500, 720]
BATCH_HOURS = [1, 2, 3, 4, 4, 5, 6, 7, 8, 8, 10, 12]
PRICES = [0, 5, 5, 10, 10, 20, 20, 50]


def drawn_plant(seed):
    """Returns a plant in moderate units, and the names of what went into it."""
    dice = Dice(seed, 12)
    if seed % 4 == 3:
        name = dice.pick(sorted(path.stem for path in WORKBOOKS.glob("*.xlsx")))
        problem, names, share = _edited(dice, _moderate(name)), ["edited workbook"], 0.15
    else:
        problem, names, share = _bare(dice), [], 1
    for chance, function in FEATURES:
        if dice.chance(chance * share):
            problem = function(dice, problem)
            names.append(function.__name__.replace("_", " "))
    return _with_bounded_production(problem), names


@cache
def workbook_plant(name):
    return read_inputs(open_book(WORKBOOKS / f"{name}.xlsx").grids).problem


def _bare(dice):
    """A plant with only the columns that must be filled in. The reader gives all defaults."""
    kinds = dice.pick(TRAINS)
    shape = products, periods = dice.pick([(1, 1), (1, 3), (2, 1), (2, 2), (2, 2), (2, 3), (3, 1)])
    factor = np.stack([typed(dice, FACTORS[kind], products) for kind in kinds], axis=1)
    batch_hours = typed(dice, BATCH_HOURS, factor.shape) * [kind is BATCH for kind in kinds]
    stages = _trimmed(dice, [_stage(dice, *pair) for pair in enumerate(kinds)], MOST_DESIGNS)
    mode = dice.pick([Mode.DESIGN] * 3 + [Mode.RETROFIT, Mode.PLAN])
    hours, each_period = typed(dice, HOURS, periods), np.ones(periods)
    problem = changed(_with_defaults(*shape), "settings", mode=mode)
    problem = changed(problem, "periods", hours=hours, calendar_hours=hours)
    problem = changed(
        problem,
        "recipes",
        factor=factor[..., None] * each_period,
        hours=batch_hours[..., None] * each_period,
    )
    problem = replace(problem, stages=tuple(_installed(dice, stage, mode) for stage in stages))
    return with_market(dice, problem, price=PRICES, max_demand=DEMANDS)


@cache
def _with_defaults(products, periods):
    names = "ABC"[:products]
    sheets = {
        "Periods": [["Period", "Hours"], *([f"P{t + 1}", 100] for t in range(periods))],
        "Products": [["Product"], *([name] for name in names)],
        "Stages": [["Stage", "Type"], ["S1", "Batch"]],
        "Sizes": [["Stage", "Size", "Price"], ["S1", 100, 1000]],
        "Recipes": [["Product", "Stage", "Factor", "Hours"], *([n, "S1", 1, 1] for n in names)],
        "Market": [["Product", "Price", "Max demand"], *([name, 1, 1] for name in names)],
    }
    return read(sheets).problem


def _stage(dice, place, kind):
    sizes = tuple(sorted(map(float, dice.rng.choice(SIZES[kind], dice.count(1, 3), replace=False))))
    least = 0 if kind is TANK else dice.pick([1, 1, 1, 2, 3, 3])
    most = 1 if kind is TANK else least + dice.pick([0, 0, 1, 2])
    law = dice.pick([10.0, 100.0, 250.0, 500.0]), dice.pick([0.5, 0.6, 0.6, 1.0])
    return Stage(f"S{place + 1}", kind, least, most, sizes, (None,) * len(sizes), *law)


def _moderate(name):
    """The workbook's plant in kg, and with blanks for no limit, as the brute force needs it."""
    problem = with_nines_blank(workbook_plant(name))
    return in_other_units(problem, 1e-6) if name.startswith("large-masses") else problem


def _edited(dice, problem):
    """Changes one to three cells, and keeps only a few of the designs."""
    cells = [
        ("periods", "hours", HOURS),
        ("market", "price", PRICES),
        ("market", "max_demand", DEMANDS),
        ("recipes", "hours", BATCH_HOURS),
        ("recipes", "factor", FACTORS[BATCH]),
    ]
    for _ in range(dice.count(1, 3)):
        part, column, options = dice.pick(cells)
        figures = getattr(getattr(problem, part), column).copy()
        place = tuple(dice.pick(np.argwhere(figures > 0)) if figures.any() else [slice(0)])
        figures[place[:2]] = dice.pick(options)  # a recipe's cell holds for all periods
        problem = changed(problem, part, **{column: figures})
    market = problem.market
    problem = changed(
        problem, "market", min_demand=np.minimum(market.min_demand, market.max_demand)
    )
    if problem.settings.mode is not Mode.DESIGN:
        return problem
    return replace(problem, stages=tuple(_trimmed(dice, list(problem.stages), MOST_DESIGNS)))


def _with_bounded_production(problem):
    """The reader refuses a product that takes no time and has no limit."""
    recipes, kinds = problem.recipes, np.array([stage.type for stage in problem.stages])[:, None]
    takes_time = (recipes.factor > 0) & ((kinds == FLOW) | (recipes.hours > 0))
    demand = problem.market.max_demand
    endless = np.isinf(demand) & ~takes_time.any(axis=1).all(axis=1, keepdims=True)
    return changed(problem, "market", max_demand=np.where(endless, max(DEMANDS), demand))
