"""Lays each period's campaigns end to end."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from xlbatch.analysis.explain.capacity import Bottleneck
from xlbatch.plant.campaigns import Campaigns
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Plan


class Campaign(NamedTuple):
    """One product's run in one period. Its changeover comes just before `start`.

    `start` and `end` are hours from the start of the period.
    """

    period: str
    product: str
    production: float
    batches: float | None
    batch_size: float | None
    counted_at: str | None
    changeover_hours: float
    start: float
    end: float


def schedule(
    problem: Problem, plan: Plan, run: Campaigns, bottlenecks: Sequence[Bottleneck]
) -> list[Campaign]:
    """Returns the campaigns by period. The model sets no order, so products keep their own."""
    stages = {stage.name: index for index, stage in enumerate(problem.stages)}
    ends = np.cumsum(run.changeover_hours + run.hours, axis=0)
    campaigns = []
    for period, product in np.argwhere(plan.production.T > 0).tolist():
        made, stage = float(plan.production[product, period]), bottlenecks[product].counted_at
        batches = 0.0 if stage is None else float(run.batches[product, stages[stage], period])
        campaigns.append(
            Campaign(
                problem.periods.names[period],
                problem.products.names[product],
                made,
                batches or None,
                made / batches if batches else None,
                stage,
                float(run.changeover_hours[product, period]),
                float(ends[product, period] - run.hours[product, period]),
                float(ends[product, period]),
            )
        )
    return campaigns
