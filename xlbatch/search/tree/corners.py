"""Bounds a box by its best corner: a plant as fast as its fastest, at the price of its cheapest."""

import math
from dataclasses import replace

import numpy as np

from xlbatch.control import Control
from xlbatch.plant.choice import NO_TANK, Choice
from xlbatch.plant.problem import Floats
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.boxes import Box
from xlbatch.search.tree.integer_plans import IntegerPlans

_STEPS = 3  # the strong LP, and SCIP's first rounds
_FEW_CAMPAIGNS = 24  # products × periods


def corner_bound(space: DesignSpace, box: Box) -> float:
    """Returns the plan LP's profit at the corner. It is -infinity if the box has no plan."""
    figures, capital = _corner(space, box)
    if capital > space.max_capital:
        return -math.inf
    return space.relaxed(figures).operating_profit - space.charge * capital


def integer_corner_bound(
    space: DesignSpace, box: Box, threshold: float, control: Control, is_final: bool = False
) -> float:
    """Does what `corner_bound` does, but with changeovers and whole batches paid for in full.

    In all but a small plant, it ends once the corner is known to earn more than `threshold`,
    unless the bound `is_final` because the box cannot be split.
    """
    figures, capital = _corner(space, box)
    design, stages = [], []
    for stage, (per_size, per_unit, *least_fill) in zip(
        space.plant.stages, figures[..., 0].T, strict=True
    ):
        size = 1 / per_size if per_size else math.inf
        design.append(Choice(size, round(1 / per_unit)) if np.isfinite(per_unit) else NO_TANK)
        stages.append(replace(stage, min_fill=sum(least_fill) / size))
    scenarios = [(p, replace(problem, stages=tuple(stages))) for p, problem in space.scenarios]
    plans = IntegerPlans(scenarios, tuple(design), space.charge * capital, box.bound)
    plans.start((), (), control)
    goes_on = is_final or space.lp.ceiling.size <= _FEW_CAMPAIGNS
    for _ in range(_STEPS):
        if (goes_on or plans.profit <= threshold) and threshold < plans.bound:
            plans.prove(threshold, control)
    return plans.bound


def _corner(space: DesignSpace, box: Box) -> tuple[Floats, float]:
    figures, capital = space.ranges.best_cases(box.sizes)
    least = space.catalogue.least
    return least(box.mask, figures)[..., None], float(least(box.mask, capital).sum())
