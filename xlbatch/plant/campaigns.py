"""The fewest batches and hours in which one design makes given amounts."""

from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from xlbatch.plant.choice import Design
from xlbatch.plant.coefficients import (
    FILL_TOLERANCE,
    bypasses,
    capacity,
    least_contents,
    loads,
    units_taking_turns,
)
from xlbatch.plant.problem import Flags, Floats, Problem
from xlbatch.plant.stage import StageType

# A count this close above a whole number is a solver's rounding, not the start of another batch.
WHOLE_TOLERANCE = 1e-7


@dataclass(frozen=True, eq=False)
class Campaigns:
    """The batches and hours of each product's campaign in each period."""

    batches: Floats  # [product, stage, period]: n, and 0 except at batch stages
    busy_hours: Floats  # [product, stage, period]: what each unit needs; 0 at tanks
    hours: Floats  # [product, period]: T, the most that any stage needs
    changeover_hours: Floats  # [product, period]

    @property
    def hours_worked(self) -> Floats:
        """Returns each period's hours of campaigns and changeovers."""
        return (self.hours + self.changeover_hours).sum(axis=0)


def campaigns(problem: Problem, design: Design, production: Floats) -> Campaigns:
    """Returns the shortest campaigns that make `production`, given by [product, period].

    T = max(ξ, (ξ filling + Hours · n + ξ emptying) / units) over the stages [34, 35].
    """
    return _campaigns(problem, design, production, problem.settings.whole_batches)


def unit_campaigns(problem: Problem, design: Design) -> Campaigns:
    """Returns the campaigns for one unit of mass, in fractional batches. `hours` is the rate r."""
    return _campaigns(problem, design, np.ones_like(problem.market.price), whole=False)


def overtime_worked(problem: Problem, hours_worked: Floats) -> Floats:
    """Returns the hours worked beyond each period's Hours. A solver's rounding is not overtime."""
    beyond = np.minimum(hours_worked - problem.periods.hours, problem.periods.overtime_hours)
    return np.where(beyond > 1e-11 * hours_worked, beyond, 0.0)


def most_batches(problem: Problem, design: Design) -> Floats:
    """Returns the most batches per unit of mass that Min fill allows, by [product, stage, period].

    n / q ≤ Factor / (Min fill · smallest vessel). It is infinite where the rule does not apply.
    """
    factor = problem.recipes.factor
    least = np.array(list(map(least_contents, problem.stages, design)))[:, None]
    applies = (factor > 0) & (least > 0)
    return np.divide(factor, least, out=np.full_like(factor, np.inf), where=applies)


def underfilled(problem: Problem, design: Design) -> Flags:
    """Tells, by [product, stage, period], where even the largest batch is below Min fill."""
    if not any(stage.min_fill for stage in problem.stages):
        return np.zeros(problem.recipes.factor.shape, bool)
    allowed = most_batches(problem, design) * (1 + FILL_TOLERANCE)
    return unit_campaigns(problem, design).batches > allowed


def subtrain(problem: Problem, design: Design, stage: int, step: int) -> list[int]:
    """Returns the semicontinuous stages that fill (step -1) or empty (step +1) a batch stage."""
    members = []
    for other in range(stage + step, len(design) if step > 0 else -1, step):
        if problem.stages[other].type is StageType.SEMICONTINUOUS:
            members.append(other)
        elif design[other].is_built:  # a batch stage, or a tank that is built
            break
    return members


def tank_between(problem: Problem, design: Design, upstream: int, downstream: int) -> int | None:
    """Returns the tank that is built between two neighbouring batch stages, if there is one."""
    for stage in range(upstream + 1, downstream):
        if problem.stages[stage].type is StageType.TANK and design[stage].is_built:
            return stage
    return None


def loads_over_capacity(problem: Problem, design: Design) -> Floats:
    """Returns what each stage alone needs for one unit of mass, by [product, stage, period].

    That is batches at a batch stage or a tank, and hours at a semicontinuous stage.
    """
    return loads(problem) / np.array(list(map(capacity, problem.stages, design)))[:, None]


def _campaigns(problem: Problem, design: Design, production: Floats, whole: bool) -> Campaigns:
    needs = loads_over_capacity(problem, design) * production[:, None]
    batches = _least_batches(problem, design, production, needs, whole)
    busy = np.zeros_like(batches)
    flows = problem.stages_of(StageType.SEMICONTINUOUS)
    busy[:, flows] = needs[:, flows]
    for stage in problem.stages_of(StageType.BATCH):
        filling, emptying = (
            busy[:, subtrain(problem, design, stage, step)].max(axis=1, initial=0)
            for step in (-1, 1)
        )
        occupied = filling + problem.recipes.hours[:, stage] * batches[:, stage] + emptying
        units = units_taking_turns(problem.stages[stage], design[stage])
        busy[:, stage] = np.where(bypasses(problem, stage), 0, occupied / units)
    changeovers = problem.products.changeover_hours[:, None] * (production > 0)
    return Campaigns(batches, busy, busy.max(axis=1), changeovers)


def _least_batches(
    problem: Problem, design: Design, production: Floats, needs: Floats, whole: bool
) -> Floats:
    """n ≥ what each vessel and tank needs [4, 46, 47], then evened out along the plant [45]."""
    batch_stages = problem.stages_of(StageType.BATCH)
    batches = np.zeros_like(needs)

    def require(stage: int, count: Floats) -> None:
        count = np.ceil(count * (1 - WHOLE_TOLERANCE)) if whole else count
        batches[:, stage] = np.maximum(batches[:, stage], count)

    for stage in batch_stages:
        require(stage, needs[:, stage])
        require(stage, production / problem.products.max_batch[:, None])
    links = []
    for upstream, downstream in pairwise(batch_stages):
        tank = tank_between(problem, design, upstream, downstream)
        ratio = 1 if tank is None else problem.settings.max_batch_ratio
        links.append((upstream, downstream, ratio))
        if tank is not None:
            for stage in (upstream, downstream):
                require(stage, needs[:, tank])
    for upstream, downstream, ratio in links:
        require(downstream, batches[:, upstream] / ratio)
    for upstream, downstream, ratio in reversed(links):
        require(upstream, batches[:, downstream] / ratio)
    return batches
