"""Shrinks each vessel of a range to the largest batch that it holds in a given plan."""

from itertools import pairwise

import numpy as np

from xlbatch.plant.audit import violations
from xlbatch.plant.campaigns import campaigns, loads_over_capacity, tank_between
from xlbatch.plant.choice import with_choice
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Solution
from xlbatch.plant.stage import StageType
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.designs.options import Option, varying_size
from xlbatch.search.tree.incumbents import Incumbent


def shrunk(space: DesignSpace, found: Incumbent) -> Incumbent:
    """Returns the same plans, with the same batches, on a design that costs no more."""
    if not len(space.ranges.numbers):
        return found
    plant, design = space.plant, found.design
    problems = [problem for _, problem in space.scenarios]
    pairs = list(zip(problems, found.plans, strict=True))
    used = np.max([_fullest(problem, Solution(design, plan)) for problem, plan in pairs], axis=0)
    options = space.catalogue.options_of(design)
    is_range = space.catalogue.is_range[options] & (options >= 0)
    for at in np.flatnonzero((used < 1) & is_range).tolist():
        choice, size = design[at], varying_size(design[at])
        spare = (1 - used[at]) * choice.batch_volume / (1 if choice.added_size else choice.in_phase)
        smaller = with_choice(
            design, at, Option(choice).at(plant.stages[at].size_above(size - spare))
        )
        is_cheaper = design_capital(plant, smaller) < design_capital(plant, design)
        if is_cheaper and not any(violations(p, Solution(smaller, plan)) for p, plan in pairs):
            design = smaller
    saved = space.charge * (design_capital(plant, found.design) - design_capital(plant, design))
    return Incumbent(found.profit + saved, design, found.plans)


def _fullest(problem: Problem, solution: Solution) -> Floats:
    """Returns the largest share of each vessel or tank that a batch takes, and else 1."""
    design, made = solution.design, solution.plan.production
    batches = campaigns(problem, design, made).batches
    for pair in pairwise(problem.stages_of(StageType.BATCH)):
        if (tank := tank_between(problem, design, *pair)) is not None:
            batches[:, tank] = batches[:, pair].min(axis=1)
    needed = loads_over_capacity(problem, design) * made[:, None]
    shares = np.divide(needed, batches, out=np.zeros_like(needed), where=batches > 0).max(
        axis=(0, 2)
    )
    shares[problem.stages_of(StageType.SEMICONTINUOUS)] = 1
    return shares
