"""The plants that are timed: the stored cases, and larger or harder versions of them."""

from dataclasses import fields, replace
from pathlib import Path
from typing import Any

import numpy as np

from xlbatch.jobs.check import book_inputs
from xlbatch.plant.problem import Problem
from xlbatch.plant.stage import StageType
from xlbatch.workbook.book import open_book

CASES = Path(__file__).parents[1] / "tests" / "cases"
HARD = Path(__file__).parent / "hard"
# G53 and G57, of Trigeiro, Thomas and McClain (1989), are others' data, and are not kept here.
LOT_SIZING = Path(__file__).parents[2] / "shared" / "cases" / "operations"


def hard_cases() -> list[str]:
    """Returns the names of the hard plants, and of the lot-sizing instances if they are there."""
    return [
        path.stem for path in (*sorted(HARD.glob("*.xlsx")), *sorted(LOT_SIZING.glob("G5?.xlsx")))
    ]


def plant(name: str) -> Problem:
    """A case's name, or a name and one of `VARIANTS` with ", " between."""
    case, _, variant = name.partition(", ")
    paths = (folder / f"{case}.xlsx" for folder in (CASES, HARD, LOT_SIZING))
    problem = book_inputs(open_book(next(filter(Path.exists, paths)))).problem
    return VARIANTS[variant](problem) if variant else problem


def repeated(problem: Problem, times: int = 10) -> Problem:
    """The horizon several times over, with capital to match, so the design is as hard to choose."""

    def tiled(part: Any, **others: Any) -> Any:
        arrays = {field.name for field in fields(part)} - set(others)
        return replace(part, **{a: np.tile(getattr(part, a), times) for a in arrays}, **others)

    names = tuple(f"{turn}-{name}" for turn in range(times) for name in problem.periods.names)
    return replace(
        problem,
        settings=replace(problem.settings, capital_charge_factor=float(times)),
        periods=tiled(problem.periods, names=names),
        recipes=tiled(problem.recipes),
        market=tiled(problem.market),
        supply=tiled(problem.supply),
    )


def with_whole_batches_and_changeovers(problem: Problem) -> Problem:
    hours = np.full(len(problem.products.names), 8.0)
    return replace(
        problem,
        settings=replace(problem.settings, whole_batches=True),
        products=replace(problem.products, changeover_hours=hours),
    )


def with_a_wet_season(problem: Problem) -> Problem:
    """For a third of the horizon, each product needs 10% to 25% more room in each vessel."""
    factor, vessels = problem.recipes.factor.copy(), problem.stages_of(StageType.BATCH)
    third = factor.shape[2] // 3
    rise = np.random.default_rng(1).uniform(1.1, 1.25, (len(factor), len(vessels), 1))
    factor[:, vessels, third : 2 * third] *= rise
    return replace(problem, recipes=replace(problem.recipes, factor=factor))


def with_scarce_materials(problem: Problem) -> Problem:
    """Each period can buy 60% of the material that the mean Max demand would take."""
    needed = np.einsum("imt,it->mt", problem.recipes.usage, problem.market.max_demand)
    most = np.broadcast_to(0.6 * needed.mean(axis=1, keepdims=True), needed.shape)
    return replace(problem, supply=replace(problem.supply, max_purchase=most))


def with_any_size(problem: Problem) -> Problem:
    """Each stage offers any size between the ends of its catalogue."""
    stages = (
        replace(
            stage, sizes=(), quoted_prices=(), min_size=stage.sizes[0], max_size=stage.sizes[-1]
        )
        for stage in problem.stages
    )
    return replace(problem, stages=tuple(stages))


def enlarged(problem: Problem) -> Problem:
    """Twice the products, each with half the demand, and two more stages with their tanks."""
    dice, products = np.random.default_rng(1), problem.products
    stages = (*problem.stages, *(replace(s, name=f"{s.name}b") for s in problem.stages[1:5]))

    def doubled(part: Any, share: float = 1.0, **others: Any) -> Any:
        arrays = {field.name for field in fields(part)} - set(others)
        return replace(
            part, **{a: share * np.concatenate([getattr(part, a)] * 2) for a in arrays}, **others
        )

    def drawn(figures: Any) -> Any:
        figures = np.hstack([figures, figures[:, 1:5]])
        return np.vstack([figures, figures * dice.uniform(0.6, 1.4, figures.shape)])

    recipes = doubled(
        problem.recipes, factor=drawn(problem.recipes.factor), hours=drawn(problem.recipes.hours)
    )
    products = doubled(products, names=(*products.names, *(f"{name}b" for name in products.names)))
    return replace(
        problem,
        stages=stages,
        products=products,
        recipes=recipes,
        market=doubled(problem.market, 0.5),
    )


VARIANTS = {
    "any size": with_any_size,
    "20 products and 12 stages": enlarged,
    "10 times the periods": repeated,
    "whole batches and changeovers": with_whole_batches_and_changeovers,
    "a wet season": with_a_wet_season,
    "scarce materials": with_scarce_materials,
}
