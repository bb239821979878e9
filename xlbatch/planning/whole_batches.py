"""The rows that count one given design's batches in whole numbers."""

from itertools import pairwise

import numpy as np

from xlbatch.linear.model import Ids, LinearModel, Term
from xlbatch.plant.campaigns import most_batches, tank_between, unit_campaigns
from xlbatch.plant.choice import Design
from xlbatch.plant.coefficients import bypasses, units_taking_turns
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.stage import StageType


def add_whole_batches(
    model: LinearModel, problem: Problem, design: Design, production: Ids
) -> tuple[Ids, dict[int, Ids]]:
    """T ≥ r · q, and T ≥ (ξ filling + Hours · n + ξ emptying) / units with whole n [34].

    Returns the variables T, and n for each batch stage, all by [product, period].
    """
    axes = (problem.products.names, problem.periods.names)
    unit = unit_campaigns(problem, design)
    campaign = model.add_variables("campaign_hours", axes)
    model.add_rows("campaign_rate", axes, [(1, campaign), (-unit.hours, production)], lower=0)
    counts = _batch_counts(model, problem, design, production, unit.batches)
    most = most_batches(problem, design)
    for stage, batches in counts.items():
        units = units_taking_turns(problem.stages[stage], design[stage])
        per_batch = problem.recipes.hours[:, stage] / units
        flows = unit.busy_hours[:, stage] - per_batch * unit.batches[:, stage]
        flows = np.where(flows > 1e-12 * unit.busy_hours[:, stage], flows, 0)
        terms: list[Term] = [(1, campaign), (-per_batch, batches), (-flows, production)]
        model.add_rows("batch_stage_time", axes, terms, lower=0, where=~bypasses(problem, stage))
        terms = [(1, batches), (-most[:, stage], production)]  # n ≤ Factor · q / (Min fill · size)
        model.add_rows("min_fill", axes, terms, upper=0, where=np.isfinite(most[:, stage]))
    return campaign, counts


def _batch_counts(
    model: LinearModel, problem: Problem, design: Design, production: Ids, least: Floats
) -> dict[int, Ids]:
    """n ≥ the least batches per unit of mass · q [4], and within Max batch ratio across a tank.

    Stages with no tank between them share their variables [45].
    """
    axes = (problem.products.names, problem.periods.names)

    def new_count(stage: int) -> Ids:
        batches = model.add_variables("batches", axes, integer=True)
        model.add_rows("batch_count", axes, [(1, batches), (-least[:, stage], production)], lower=0)
        return batches

    stages = problem.stages_of(StageType.BATCH)
    counts = {stage: new_count(stage) for stage in stages[:1]}
    for upstream, downstream in pairwise(stages):
        if tank_between(problem, design, upstream, downstream) is None:
            counts[downstream] = counts[upstream]
            continue
        counts[downstream] = new_count(downstream)
        for one, other in ((upstream, downstream), (downstream, upstream)):
            terms = [(problem.settings.max_batch_ratio, counts[one]), (-1, counts[other])]
            model.add_rows("batch_ratio", axes, terms, lower=0)
    return counts
