"""The upper bounds that the linearisation needs. None of them cuts off the best profit."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from xlbatch.errors import InputError
from xlbatch.linear.model import Ids, LinearModel
from xlbatch.planning.ceilings import production_ceiling
from xlbatch.planning.timing import Timing
from xlbatch.planning.variables import PlanVariables
from xlbatch.plant.campaigns import unit_campaigns
from xlbatch.plant.choice import Choice
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.stage import StageType

BATCHES_IN_TANK = 2  # [54, 55]
_OUT_OF_REACH = 1000  # times the longest campaign: more Hours would only make a harmful big-M


@dataclass(frozen=True, eq=False)
class Ceilings:
    """The paper's upper bounds, in the workbook's units of mass, in batches and in hours."""

    production: Floats  # q^U [product, period]
    batches: Floats  # n^U [product, stage, period]
    flow_hours: Floats  # ξ^U [product, stage, period], as each semicontinuous stage alone sets it
    hours: Floats  # T^U and BM [period]: the period's Hours and overtime, if they are within reach


def ceilings(problem: Problem, offers: list[list[Choice]]) -> Ceilings:
    """Derives the upper bounds from the data. Raises InputError if production has no limit."""
    production = production_ceiling(problem, _best_rates(problem, offers))
    for product, period in np.argwhere(np.isinf(production))[:1]:
        raise InputError(
            f"The recipe of {problem.products.names[product]} takes 0 hours in "
            f"{problem.periods.names[period]}, so its production has no limit. Give it a Max "
            "production or a Max demand, or fill in its recipe."
        )
    batches = _most_batches(problem, offers, production)
    flow_hours = _most_flow_hours(problem, offers, production)
    longest_campaign = (problem.recipes.hours * batches).max() + 2 * flow_hours.max()
    hours = np.minimum(problem.periods.most_hours, _OUT_OF_REACH * longest_campaign)
    return Ceilings(production, batches, flow_hours, hours)


def _best_rates(problem: Problem, offers: list[list[Choice]]) -> Floats:
    """Returns the hours per unit of mass with the most of the largest units, and endless tanks."""
    fastest = tuple(
        Choice(
            np.inf if stage.type is StageType.TANK else max(c.batch_volume for c in choices),
            max(choice.units for choice in choices),
        )
        for stage, choices in zip(problem.stages, offers, strict=True)
    )
    return unit_campaigns(problem, fastest).hours


def _most_batches(problem: Problem, offers: list[list[Choice]], production: Floats) -> Floats:
    """Returns n^U: the batches that the smallest vessel needs, or that there is time for."""
    factor, hours = problem.recipes.factor, problem.recipes.hours
    needed = production / problem.products.max_batch[:, None]
    for kind, batches_held in ((StageType.BATCH, 1), (StageType.TANK, BATCHES_IN_TANK)):
        for stage in problem.stages_of(kind):
            smallest = min((c.batch_volume for c in offers[stage] if c.is_built), default=np.inf)
            needed = np.maximum(needed, batches_held * factor[:, stage] * production / smallest)
    if problem.settings.whole_batches:
        needed = np.ceil(needed)
    most_units = [max(choice.units for choice in choices) for choices in offers]
    unit_hours = np.outer(most_units, problem.periods.most_hours)
    by_time = np.divide(unit_hours, hours, out=np.full_like(hours, np.inf), where=hours > 0)
    return np.minimum(needed[:, None], by_time)


def _most_flow_hours(problem: Problem, offers: list[list[Choice]], production: Floats) -> Floats:
    """Returns ξ^U: what [20] gives on the slowest equipment, but at most the period's hours."""
    hours = np.zeros_like(problem.recipes.factor)
    for stage in problem.stages_of(StageType.SEMICONTINUOUS):
        slowest = min(choice.flow_capacity for choice in offers[stage])
        hours[:, stage] = problem.recipes.factor[:, stage] * production / slowest
    return np.minimum(hours, problem.periods.most_hours)


def limit_plan(model: LinearModel, problem: Problem, plan: PlanVariables) -> None:
    """Gives every plan variable a finite upper limit, derived from the limit on production."""
    upper, supply, limit = model.variables.upper, problem.supply, partial(_limit, model)
    made = upper[plan.production]
    on_hand = problem.products.opening_stock[:, None] + made.cumsum(axis=1)
    limit(plan.sales, np.where(problem.market.may_be_late, on_hand[:, -1:], on_hand))
    limit(plan.backlog, np.minimum(upper[plan.sales].cumsum(axis=1), on_hand[:, -1:]))
    limit(plan.stock, on_hand)
    limit(plan.discarded, on_hand)
    # Nothing is gained by buying material that is never used, so only opening stock is discarded.
    needed = np.einsum("imt,it->mt", problem.recipes.usage, made)
    carried = np.zeros_like(needed)
    for later in reversed(range(1, needed.shape[1])):
        kept = np.where(supply.retention[:, later] > 0, supply.retention[:, later], np.inf)
        wanted = (needed[:, later] + carried[:, later]) / kept
        carried[:, later - 1] = np.minimum(wanted, supply.max_stock[:, later - 1])
    limit(plan.purchase, needed + carried)
    limit(plan.material_stock, problem.materials.opening_stock[:, None] + carried)
    limit(plan.material_discarded, problem.materials.opening_stock[:, None])


def limit_hours(model: LinearModel, problem: Problem, timing: Timing, most: Ceilings) -> None:
    """Limits the paid hours and the overtime to what all campaigns and changeovers can take."""
    worked = (most.hours + problem.products.changeover_hours[:, None]).sum(axis=0)
    _limit(model, timing.paid, np.minimum(worked, problem.periods.most_hours))
    _limit(model, timing.overtime, worked)


def _limit(model: LinearModel, variables: Ids, most: Floats) -> None:
    """Never goes below a lower limit: if too little can be made, the balance rows show it."""
    present, limits = variables[variables >= 0], model.variables
    most = np.broadcast_to(most, variables.shape)[variables >= 0]
    limits.upper[present] = np.clip(most, limits.lower[present], limits.upper[present])
