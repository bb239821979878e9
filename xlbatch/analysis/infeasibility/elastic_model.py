"""Finds the smallest relaxation of some limits that gives a plan, with a slack on each cell."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from xlbatch.analysis import plan_limits
from xlbatch.analysis.infeasibility.largest_designs import best_of_largest_designs
from xlbatch.analysis.plan_limits import Limit
from xlbatch.analysis.wording import rounded_outward
from xlbatch.control import Control, Stopped
from xlbatch.inputs.reading import Inputs
from xlbatch.linear.mip import solve_mip
from xlbatch.linear.model import Ids, LinearModel, values_of
from xlbatch.linear.simplex import Simplex
from xlbatch.planning.plan_model import PlanModel, plan_model, with_integers_fixed
from xlbatch.plant.campaigns import unit_campaigns
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Floats, Problem

_SMALLEST_CAMPAIGN_BATCHES = 1000  # more than any campaign needs to meet Min fill in whole batches


class RelaxedProblem(NamedTuple):
    """A problem with relaxed limits, and a design that has a plan for it."""

    problem: Problem
    design: Design
    least: bool  # False if time ran out before that was proved


def smallest_relaxation(
    inputs: Inputs, limits: Sequence[Limit], control: Control, only: str | None = None
) -> RelaxedProblem | None:
    """Relaxes some limits by the least total amount that gives a plan, whatever Max capital is.

    Returns None if it is proved that these limits are not enough, and raises Stopped if that could
    not be decided. `only` is the one cell that may change.
    """
    if control.should_stop():
        raise Stopped
    problem = inputs.problem
    cells = {limit: _cell_numbers(inputs, limit, only) for limit in limits}
    if all((numbers < 0).all() for numbers in cells.values()):
        return None
    cut_short = False

    def cost_of(design: Design) -> tuple[float, list[Floats]]:
        nonlocal cut_short
        model, slacks = _elastic_model(problem, design, cells)
        if model.integer.any():
            share = control.part(control.remaining / 2, 1e-6)
            found = solve_mip(model, share)
            best = None if found.values is None else with_integers_fixed(model, found.values)
            cut_short |= share.should_stop() or (best is None and found.bound > -math.inf)
        else:
            try:
                vertex = Simplex(model, control).solve()
                best = None if vertex is None else vertex.values
            except Stopped:
                best, cut_short = None, True
        if best is None:
            return math.inf, []
        return -float(model.objective @ best), [values_of(ids, best) for ids in slacks]

    cost, amounts, design, proved = best_of_largest_designs(problem, cost_of, control)
    if math.isinf(cost):
        if cut_short or not proved:
            raise Stopped
        return None
    for limit, amount in zip(limits, amounts, strict=True):
        values = limit.values(problem).copy()
        for at in map(tuple, np.argwhere(amount > 1e-9 * np.maximum(values, 1e-3))):
            eased_to = values[at] + limit.sign * amount[at]
            values[at] = rounded_outward(eased_to, limit.sign) * (eased_to > 1e-9 * values[at])
        problem = limit.with_values(problem, values)
    return RelaxedProblem(problem, design, proved and not cut_short)


def _cell_numbers(inputs: Inputs, limit: Limit, only: str | None) -> Ids:
    """Numbers the cells that hold a limit, by [item, period]. It is -1 where none may change.

    A row for All periods is one cell to the planner, so all its periods must move together.
    """
    problem = inputs.problem
    is_set = (
        problem.market.firm_demand > 0 if limit is plan_limits.MIN_DEMAND else limit.is_set(problem)
    )
    numbers = np.full(is_set.shape, -1)
    seen: dict[object, int] = {}
    for item, period in np.argwhere(is_set).tolist():
        _, cell = inputs.locate(limit.sheet, limit.column, **limit.keys(problem, item, period))
        if only in (None, cell):
            numbers[item, period] = seen.setdefault(cell or (item, period), len(seen))
    return numbers


def _elastic_model(
    problem: Problem, design: Design, cells: dict[Limit, Ids]
) -> tuple[LinearModel, list[Ids]]:
    """Returns the plan's model with a slack on each cell, which minimises the total slack.

    The second result holds the slack variables of each limit, by [item, period].
    """
    lifted = _without_spare_demand(problem, design)
    for limit, numbers in cells.items():
        if limit.sign > 0:
            lifted = limit.with_values(lifted, np.where(numbers < 0, limit.values(problem), np.inf))
    planned = plan_model(lifted, design, charge=0.0)
    planned.model.objective[:], planned.model.offset = 0, 0.0
    slacks = [_add_slack(planned, problem, limit, numbers) for limit, numbers in cells.items()]
    return planned.model, slacks


def _without_spare_demand(problem: Problem, design: Design) -> Problem:
    """Lowers Max demand to the most that a plan could be forced to sell.

    Once Hours are lifted, only demand limits a campaign. A blank or huge Max demand would then
    make the changeover rows unsolvable. Beyond Min demand, a plan must only sell what it has no
    room to keep: opening stock, earlier Min stock, what it makes to use up opening material, and
    what Min campaign and Min fill force it to make.
    """
    market, usage = problem.market, problem.recipes.usage
    lacks_room = np.isfinite(problem.supply.max_stock).any(axis=1)
    surplus = (problem.materials.opening_stock * lacks_room)[:, None]
    from_surplus = np.divide(surplus, usage, out=np.zeros_like(usage), where=usage > 0)
    unwanted = problem.products.opening_stock + market.min_stock.max(axis=1)
    unwanted = unwanted + from_surplus.max(axis=2).sum(axis=1)
    unwanted += problem.products.min_campaign * len(problem.periods.names)
    if problem.settings.whole_batches and any(stage.min_fill for stage in problem.stages):
        batches = unit_campaigns(problem, design).batches
        unwanted += _SMALLEST_CAMPAIGN_BATCHES / batches.min(
            (1, 2), where=batches > 0, initial=np.inf
        )
    most = np.minimum(market.max_demand, market.min_demand + unwanted[:, None])
    return replace(problem, market=replace(market, max_demand=most))


def _add_slack(planned: PlanModel, problem: Problem, limit: Limit, numbers: Ids) -> Ids:
    model, values, present = planned.model, limit.values(problem), numbers >= 0
    by_cell = model.add_variables("slack", (range(numbers.max(initial=-1) + 1),))
    slack = np.append(by_cell, -1)[numbers]
    if limit is plan_limits.HOURS:
        model.rows.upper[planned.timing.period_hours] = values[0]
        model.add_terms(planned.timing.period_hours, [(-1, slack[0])])
    else:
        overtime = planned.timing.overtime[None]
        bounded = getattr(planned.variables, limit.variables) if limit.variables else overtime
        if limit.sign < 0:
            model.variables.lower[bounded[present]] = 0
        axes = (limit.items(problem), problem.periods.names)
        terms = [(limit.sign, bounded), (-1, slack)]
        model.add_rows("relaxed", axes, terms, upper=limit.sign * values, where=present)
    # Of equal changes, prefer the latest: it is the nearest to the shortage that it fixes.
    model.add_profit(-np.linspace(1 + 1e-4, 1, len(problem.periods.names)), slack)
    return slack
