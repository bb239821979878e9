"""All that a rate depends on, apart from the design. An item is one product in one scenario."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlbatch.linear.model import Ids
from xlbatch.plant.coefficients import loads
from xlbatch.plant.problem import Flags, Floats, Problem
from xlbatch.plant.stage import StageType


class RecipeFigures:
    """The rows of a `recipe_table`, as arrays by [stage, recipe] or by [recipe]."""

    def __init__(self, table: Floats) -> None:
        self.count = len(table)
        self.load, self.hours = np.split(np.ascontiguousarray(table[:, :-2].T), 2)
        self.least_batches, self.per_ratio = table[:, -2], table[:, -1]  # 1 / Max batch, 1 / Φ
        self.passes = (self.load != 0) | (self.hours != 0)


class BaseRecipes(NamedTuple):
    """One recipe that stands for each item in all periods. Items with the same one share it.

    An item earns no more than at the rates `scales[k]` · the base recipe's rate, for some k.
    """

    recipes: RecipeFigures
    of_item: Ids
    scales: Floats  # [k, item, period]
    is_exact: bool  # whether those are the true rates, as they are if a recipe never changes
    same_vessels: Flags  # [recipe]: whether its items need the same room in every period


def recipe_table(problems: Sequence[Problem]) -> Floats:
    """Returns all recipes as one array by [item, period, figure].

    The figures are each stage's load, each stage's Hours, 1 / Max batch and 1 / Max batch ratio.
    """
    tables = []
    for problem in problems:
        ones = np.ones_like(problem.recipes.factor[:, :1])
        least_batches = ones / problem.products.max_batch[:, None, None]
        per_ratio = ones / problem.settings.max_batch_ratio
        tables.append(np.hstack([loads(problem), problem.recipes.hours, least_batches, per_ratio]))
    return np.concatenate(tables).transpose(0, 2, 1)


def distinct_recipes(table: Floats) -> tuple[RecipeFigures, Ids]:
    """Returns each recipe of a table once, and which of them holds for each [item, period]."""
    numbers: dict[bytes, int] = {}
    which = [[numbers.setdefault(row.tobytes(), len(numbers)) for row in rows] for rows in table]
    return RecipeFigures(np.array([np.frombuffer(row) for row in numbers])), np.array(which)


def base_recipes(plant: Problem, table: Floats, hours: Floats | None = None) -> BaseRecipes:
    """Returns the base recipes of a `recipe_table`: each figure at its least over the periods.

    Given the `hours` of a good plan's campaigns, by [item, period], it takes tighter means.
    """
    base = table.min(axis=1, keepdims=True)
    least, most = _rate_ratios(plant, table, base)
    varies = most > least * (1 + 1e-6)
    scales, is_exact = least[None], not varies.any()
    if hours is not None:
        means, mean_scales, is_usable = _seasonal_means(plant, table, most, hours)
        is_usable = (is_usable & varies.any(axis=1))[:, None]
        base, scales = (
            np.where(is_usable[..., None], means, base),
            np.where(is_usable, mean_scales, least),
        )
    recipes, which = distinct_recipes(base)
    changes = (table != table[:, :1])[..., _vessel_figures(plant)].any(axis=(1, 2))
    return BaseRecipes(
        recipes, which[:, 0], scales, is_exact, np.bincount(which[:, 0], changes) == 0
    )


def _seasonal_means(
    plant: Problem, table: Floats, heaviness: Floats, hours: Floats
) -> tuple[Floats, Floats, Flags]:
    """Returns each item's mean recipe over a light and a heavy season, and its two scales.

    A rate is convex in the logarithms of the figures, so the seasons' weighted geometric mean rate
    is at least the rate of their geometric mean recipe. The arithmetic mean is greater still. At a
    given arithmetic mean, profit is convex in the ratio of the two rates, so it is greatest at that
    ratio's least or greatest. Last comes whether the ratio has such limits.
    """
    heaviness = np.nan_to_num(heaviness, nan=1, posinf=1e6)
    is_heavy = heaviness > np.sqrt(heaviness.min(axis=1) * heaviness.max(axis=1))[:, None]
    is_usable = is_heavy.any(axis=1) & ~is_heavy.all(axis=1)
    light, heavy = (
        table.min(
            axis=1,
            keepdims=True,
            where=season[..., None] | ~is_usable[:, None, None],
            initial=np.inf,
        )
        for season in (~is_heavy, is_heavy)
    )
    is_usable &= ((light > 0) == (heavy > 0)).all(axis=(1, 2))
    within, _ = _rate_ratios(plant, table, np.where(is_heavy[..., None], heavy, light))
    ratios = np.array(_rate_ratios(plant, heavy, light))
    ratios = np.where(is_usable[:, None], np.nan_to_num(ratios, nan=1), 1)
    hours = hours + 0.01 * hours.mean(axis=1, keepdims=True) + 1e-300
    share = (hours * is_heavy).sum(axis=1, keepdims=True) / hours.sum(axis=1, keepdims=True)
    middle = np.sqrt(ratios.prod(axis=0))
    light_rates = middle**-share / (1 - share + share * ratios / middle)
    means = light ** (1 - share[..., None]) * heavy ** share[..., None]
    means = np.where(light == heavy, light, means * (1 - 1e-12))
    return means, within * light_rates * np.where(is_heavy, ratios, 1), is_usable


def _vessel_figures(plant: Problem) -> list[int]:
    vessels = [*plant.stages_of(StageType.BATCH), *plant.stages_of(StageType.TANK)]
    return [*vessels, 2 * len(plant.stages)]


def _rate_ratios(plant: Problem, table: Floats, base: Floats) -> tuple[Floats, Floats]:
    """Returns the least and the most that a recipe's rate is, as a multiple of a base recipe's."""
    stages, flowing = len(plant.stages), plant.stages_of(StageType.SEMICONTINUOUS)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratios = table / base  # NaN where a figure is 0 in both

        def ratio(pick: np.ufunc) -> Floats:
            flow, size, hours = (
                pick.reduce(ratios[..., figures], axis=2, initial=np.nan)
                for figures in (flowing, _vessel_figures(plant), range(stages, 2 * stages))
            )
            return pick(flow, size * hours)

        return np.nan_to_num(ratio(np.fmin), nan=1, posinf=1), ratio(np.fmax)
