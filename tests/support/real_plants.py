"""Seeded random plants with real equipment and real operations, beside all other features."""

import math
from dataclasses import replace

import numpy as np

from tests.support.brute_force import all_designs
from tests.support.random_plants import Dice, random_problem
from xlbatch.plant.problem import Mode
from xlbatch.plant.stage import StageType


def real_problem(seed, size="tiny", discrete=False, ranges=False):
    """`discrete` allows whole numbers in the plan, and `ranges` gives sizes with no step."""
    dice, problem = Dice(seed, 2), random_problem(seed, size, discrete and seed % 3 > 0)
    if ranges or dice.chance(0.7):
        problem = with_real_equipment(dice, problem)
    if ranges:
        problem = with_ranges(dice, problem)
    if dice.chance(0.7) or (discrete and problem.is_linear):
        problem = with_real_operations(dice, problem, discrete)
    return _with_few_designs(dice, problem, 30 if discrete else 120) if size == "tiny" else problem


def with_real_operations(dice, problem, discrete):
    periods, products, materials = problem.periods, problem.products, problem.materials
    count, shape = len(periods.names), problem.market.price.shape

    def lives(items):
        drawn = dice.rng.integers(1, max(2, count), len(items.names)).astype(float)
        return dice.sometimes(0.5, drawn, math.inf)

    overtime = dice.sometimes(0.4, np.round(dice.between(10, 150, count)), 0)
    cost = dice.sometimes(0.6, np.round(dice.between(0, 15_000, shape[0])), 0)
    least = dice.sometimes(0.6, np.round(dice.between(0, 8000, shape[0]) / shape[0]), 0)
    penalty = dice.between(0, 4, shape) * dice.chance(0.9, shape)
    return replace(
        problem,
        periods=replace(
            periods,
            hourly_cost=dice.sometimes(0.4, np.round(dice.between(0, 150, count)), 0),
            overtime_hours=overtime,
            overtime_cost=dice.sometimes(0.8, np.round(dice.between(0, 200, count)), 0)
            * (overtime > 0),
        ),
        products=replace(
            products,
            shelf_life=lives(products),
            changeover_cost=cost * discrete,
            min_campaign=least * discrete,
        ),
        materials=replace(materials, shelf_life=lives(materials)),
        market=replace(problem.market, late_penalty=dice.sometimes(0.5, penalty, math.inf)),
    )


def with_real_equipment(dice, problem):
    def changed(stage):
        if stage.cost_coefficient and dice.chance(0.3):
            stage = replace(stage, fixed_cost=float(round(dice.between(0, 8000))))
        if stage.cost_coefficient and dice.chance(0.15):
            low = stage.sizes[0] * dice.pick([0.5, 1])
            stage = replace(stage, min_size=low, max_size=low * 3.2, size_step=low)
        if stage.type is not StageType.BATCH:
            return stage
        group = dice.pick([1, 2, 2, 3])
        return replace(
            stage,
            max_in_phase=group,
            installed_in_phase=dice.count(1, max(1, group - dice.count(0, 1)))
            if stage.installed_units
            else 1,
            min_fill=dice.pick([0.0, 0.0, 0.2, 0.45, 0.7, 1.0 if dice.chance(0.2) else 0.3]),
        )

    return replace(problem, stages=tuple(map(changed, problem.stages)))


def with_ranges(dice, problem):
    """One or two stages get a range, which sometimes has a fine step."""
    stages = list(problem.stages)
    priced = [at for at, stage in enumerate(stages) if stage.cost_coefficient]
    for at in dice.rng.permutation(priced)[: dice.pick([1, 1, 2])]:
        stage = stages[at]
        low, high = stage.sizes[0] * dice.pick([0.3, 0.8, 1]), stage.sizes[-1] * dice.pick([1.3, 3])
        stage = replace(stage, min_size=low, max_size=high, size_step=None)
        stages[at] = stage if dice.chance(0.3) else replace(stage, sizes=(), quoted_prices=())
    mode = Mode.RETROFIT if problem.settings.mode is Mode.PLAN else problem.settings.mode
    return replace(problem, stages=tuple(stages), settings=replace(problem.settings, mode=mode))


def _with_few_designs(dice, problem, most):
    """Drops sizes, units and vessels in phase at random, so that the brute force stays quick."""
    for _ in range(200):
        counts = [len(list(all_designs(replace(problem, stages=(s,)), 3))) for s in problem.stages]
        if math.prod(counts) <= most:
            break
        stages, at = list(problem.stages), dice.count(0, len(counts) - 1)
        stage, what = stages[at], dice.count(0, 3)
        if what == 0 and stage.max_units > max(1, stage.min_units, stage.installed_units):
            stages[at] = replace(stage, max_units=stage.max_units - 1)
        elif what == 1 and stage.max_in_phase > max(2, stage.installed_in_phase):
            stages[at] = replace(stage, max_in_phase=stage.max_in_phase - 1)
        elif len(stage.sizes) > (stage.min_size is None):
            stages[at] = replace(
                stage, sizes=stage.sizes[1:], quoted_prices=stage.quoted_prices[1:]
            )
        problem = replace(problem, stages=tuple(stages))
    return problem
