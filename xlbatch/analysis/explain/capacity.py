"""What limits each product's batches and cycle, and how much of each stage a plan uses."""

from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlbatch.analysis.fills import Fill, fills
from xlbatch.plant.campaigns import (
    Campaigns,
    loads_over_capacity,
    overtime_worked,
    tank_between,
    unit_campaigns,
)
from xlbatch.plant.choice import Design
from xlbatch.plant.coefficients import BATCHES_IN_TANK
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Solution
from xlbatch.plant.stage import StageType

_TIE = 1 - 1e-9


class Bottleneck(NamedTuple):
    """What limits one product's batch size and cycle time. The figures are averages over the plan.

    Batches can change size at a tank. They are counted at `counted_at`: the batch stage that sets
    the cycle time, or the nearest one with no tank between.
    """

    product: str
    counted_at: str | None
    batch_size: float | None
    batch_limited_by: list[str]
    cycle_hours: float | None
    cycle_limited_by: list[str]
    output_per_hour: float | None
    campaign_hours: float


class StageUse(NamedTuple):
    """How much of a stage's volume and time is used, as fractions of 1.

    For one product, time is a share of its campaign hours. For the whole plan, `product` is None
    and time is a share of all the periods' Hours and of the overtime that is worked.
    """

    stage: str
    product: str | None
    volume_use: float | None
    time_use: float | None


class PeriodHours(NamedTuple):
    """How one period's Hours are spent. `overtime` is what is worked beyond them."""

    period: str
    available: float
    production: float
    changeovers: float
    idle: float
    overtime: float


@dataclass(frozen=True)
class Capacity:
    """The tables of the Capacity sheet."""

    bottlenecks: list[Bottleneck]
    stages: list[StageUse]  # for all products together
    stages_by_product: list[StageUse]  # by stage, then product
    hours: list[PeriodHours]
    fills: list[Fill]


def capacity(problem: Problem, solution: Solution, run: Campaigns) -> Capacity:
    """Works out the bottlenecks, and the use of each stage and period. It needs no solver."""
    design, made = solution.design, solution.plan.production
    unit = unit_campaigns(problem, design)
    # A product that the plan leaves out is shown as it would run: one unit in each period.
    left_out = made.sum(axis=1, keepdims=True) == 0
    amounts = np.where(left_out, 1, made)
    shown = Campaigns(
        np.where(left_out[:, None], unit.batches, run.batches),
        np.where(left_out[:, None], unit.busy_hours, run.busy_hours),
        np.where(left_out, unit.hours, run.hours),
        run.changeover_hours,
    )
    bottlenecks = [
        _bottleneck(problem, design, product, amounts[product], shown, run.hours[product].sum())
        for product in range(len(made))
    ]
    return Capacity(
        bottlenecks,
        _overall_use(problem, design, made, run),
        _use_by_product(problem, design, amounts, shown),
        _period_hours(problem, run),
        fills(problem, solution, run),
    )


def _bottleneck(
    problem: Problem, design: Design, product: int, made: Floats, run: Campaigns, used: float
) -> Bottleneck:
    name, hours = problem.products.names[product], run.hours[product]
    paces = (run.busy_hours[product] >= hours * _TIE) & (hours > 0)
    slowest = _by_weight(paces @ hours)
    cycle_limits = [problem.stages[stage].name for stage in slowest]
    output = _ratio(made.sum(), hours.sum())
    stage = _batch_stage_of(problem, design, slowest[0] if slowest else 0)
    if stage is None or not (batches := run.batches[product, stage].sum()):
        return Bottleneck(name, None, None, [], None, cycle_limits, output, float(used))
    return Bottleneck(
        name,
        problem.stages[stage].name,
        _ratio(made.sum(), batches),
        _batch_limits(problem, design, product, stage, made),
        _ratio(hours.sum(), batches),
        cycle_limits,
        output,
        float(used),
    )


def _tanks_before(problem: Problem, design: Design) -> np.ndarray:
    """Counts the built tanks before each stage. Stages with the same count share their batches."""
    built = [
        stage.type is StageType.TANK and choice.is_built
        for stage, choice in zip(problem.stages, design, strict=True)
    ]
    return np.cumsum(built) - built


def _batch_stage_of(problem: Problem, design: Design, stage: int) -> int | None:
    """Returns the stage itself, or the nearest batch stage whose batches pass through it."""
    part = _tanks_before(problem, design)
    near = [other for other in problem.stages_of(StageType.BATCH) if part[other] == part[stage]]
    return min(near, key=lambda other: abs(other - stage), default=None)


def _batch_limits(
    problem: Problem, design: Design, product: int, at: int, made: Floats
) -> list[str]:
    """Names the vessels, tanks or Max batch that allow the smallest batch at the stage `at`.

    Each tank in between lets the batch be larger by Max batch ratio.
    """
    part, ratio = _tanks_before(problem, design), problem.settings.max_batch_ratio
    names, alone = ["Max batch"], loads_over_capacity(problem, design)[product]
    needs = [np.full(len(made), 1 / problem.products.max_batch[product])]
    for index, (stage, choice) in enumerate(zip(problem.stages, design, strict=True)):
        if stage.type is StageType.SEMICONTINUOUS or not choice.is_built:
            continue
        is_tank = stage.type is StageType.TANK
        tanks_away = abs(part[index] - part[at]) - (is_tank and index < at)
        names.append(f"{stage.name} (by Max batch ratio)" if tanks_away else stage.name)
        needs.append(alone[index] / ratio**tanks_away)
    most = np.max(needs, axis=0)
    return [names[index] for index in _by_weight(((needs >= most * _TIE) & (most > 0)) @ made)]


def _by_weight(weights: Floats) -> list[int]:
    return [int(index) for index in np.argsort(-weights, kind="stable") if weights[index] > 0]


def _volumes(
    problem: Problem, design: Design, made: Floats, run: Campaigns
) -> tuple[Floats, Floats]:
    """Returns the volume that the batches need, and the volume they get, by [product, stage]."""
    fills = run.batches.copy()
    for upstream, downstream in pairwise(problem.stages_of(StageType.BATCH)):
        if (tank := tank_between(problem, design, upstream, downstream)) is not None:
            # A tank must have room for two of the larger of its neighbours' batches.
            fills[:, tank] = np.minimum(fills[:, upstream], fills[:, downstream]) / BATCHES_IN_TANK
    needed = (problem.recipes.factor * made[:, None]).sum(axis=2)
    visits = (fills * (problem.recipes.factor > 0)).sum(axis=2)
    return needed, visits * [choice.batch_volume for choice in design]


def _overall_use(problem: Problem, design: Design, made: Floats, run: Campaigns) -> list[StageUse]:
    needed, given = (volume.sum(axis=0) for volume in _volumes(problem, design, made, run))
    busy = run.busy_hours.sum(axis=(0, 2))
    hours = (problem.periods.hours + overtime_worked(problem, run.hours_worked)).sum()
    return [
        StageUse(
            stage.name,
            None,
            _ratio(needed[index], given[index]),
            None if stage.type is StageType.TANK else _ratio(busy[index], hours),
        )
        for index, stage in enumerate(problem.stages)
    ]


def _use_by_product(
    problem: Problem, design: Design, made: Floats, run: Campaigns
) -> list[StageUse]:
    needed, given = _volumes(problem, design, made, run)
    busy, hours = run.busy_hours.sum(axis=2), run.hours.sum(axis=1)
    return [
        StageUse(
            stage.name,
            name,
            _ratio(needed[product, index], given[product, index]),
            None if stage.type is StageType.TANK else _ratio(busy[product, index], hours[product]),
        )
        for index, stage in enumerate(problem.stages)
        for product, name in enumerate(problem.products.names)
    ]


def _period_hours(problem: Problem, run: Campaigns) -> list[PeriodHours]:
    available = problem.periods.hours
    production, changeovers = run.hours.sum(axis=0), run.changeover_hours.sum(axis=0)
    idle = available - production - changeovers
    idle[idle < 1e-7 * available] = 0
    overtime = overtime_worked(problem, run.hours_worked)
    overtime[overtime < 1e-7 * available] = 0
    columns = (one.tolist() for one in (available, production, changeovers, idle, overtime))
    return [PeriodHours(*row) for row in zip(problem.periods.names, *columns, strict=True)]


def _ratio(part: float, whole: float) -> float | None:
    return float(part / whole) if whole > 0 else None
