"""Turns a plan in fractional batches into one in whole batches, without a MILP solver."""

from collections.abc import Iterator

import numpy as np

from xlbatch.control import Control
from xlbatch.linear.simplex import Simplex
from xlbatch.planning.plan_model import plan_model
from xlbatch.plant.campaigns import campaigns, unit_campaigns
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Solution
from xlbatch.plant.stage import StageType

_MOST_TRIES = 25
_GROWTH = 1.4  # of the hours given up at each try, so that a small excess does not linger
_DRIFT = 0.05  # the loss from an hour's production that comes early or late, in hours
_KEPT_SUMS = 64  # of the ways to fill a period, as its campaigns are added one by one


def rounded_amounts(problem: Problem, start: Solution, control: Control) -> Iterator[Floats]:
    """Yields amounts by [product, period] that are near the start's, and fit in whole batches.

    The campaigns stay in their periods. Stock limits and orders may be missed, so the caller counts
    the batches of these amounts and plans again.
    """
    yield _packed(problem, start)
    if (amounts := _with_room_to_round_up(problem, start, control)) is not None:
        yield amounts


def _hours_allowed(problem: Problem, start: Solution) -> Floats:
    """Returns each period's Hours, with its overtime if the start finds overtime worth using."""
    worked = campaigns(problem.with_fractional_batches(), start.design, start.plan.production)
    is_over = worked.hours_worked > problem.periods.hours * (1 + 1e-9)
    return np.where(is_over, problem.periods.most_hours, problem.periods.hours)


def _packed(problem: Problem, start: Solution) -> Floats:
    """Ends each campaign with a full batch, and picks those that fill each period best.

    What a product gains or loses in one campaign is made up for in its next.
    """
    design, wanted = start.design, start.plan.production
    unit, stages = unit_campaigns(problem, design), problem.stages_of(StageType.BATCH)
    per_mass = np.where(unit.batches[:, stages] > 0, unit.batches[:, stages], np.inf)
    slowest = unit.busy_hours[:, stages].argsort(axis=1)[:, -2:]
    options = [wanted]
    for count in np.take_along_axis(per_mass, slowest, axis=1).swapaxes(0, 1):
        count = np.where(np.isfinite(count), count, 0)
        for more in (-2, -1, 0, 1, 2):
            batches = np.maximum(0, np.floor(wanted * count + 1e-6) + more) * (wanted > 0)
            options.append(np.divide(batches, count, out=wanted.copy(), where=count > 0))
    least = problem.products.min_campaign[:, None] * (wanted > 0)
    amounts = np.clip(options, least, problem.market.max_production)  # [option, product, period]
    runs = [campaigns(problem, design, option) for option in amounts]
    hours = np.array([run.hours + run.changeover_hours for run in runs])
    # How far a product may fall behind before it misses a firm order or its Min stock.
    plan, market = start.plan, problem.market
    spare = plan.stock - market.min_stock + np.cumsum(plan.sales - market.firm_demand, axis=1)
    spare = np.minimum.accumulate(spare[:, ::-1], axis=1)[:, ::-1]

    chosen, ahead = np.zeros_like(wanted), np.zeros(len(wanted))
    for period, allowed in enumerate(_hours_allowed(problem, start)):
        rates, gained = unit.hours[:, period], amounts[..., period] - wanted[:, period]
        worth = rates * (gained - _DRIFT * np.abs(gained + ahead))
        worth = np.where(gained + ahead >= -spare[:, period] * (1 + 1e-9), worth, worth - allowed)
        made = np.flatnonzero(wanted[:, period])
        if rates @ wanted[:, period] + hours[0, :, period].sum() < allowed:  # far from full
            worth -= rates * gained
        picks = _best_fit(hours[:, made, period].T, worth[:, made].T, allowed)
        chosen[made, period] = amounts[picks, made, period]
        ahead += chosen[:, period] - wanted[:, period]
    return chosen


def _best_fit(hours: Floats, worth: Floats, allowed: float) -> np.ndarray:
    """Picks one option for each campaign, from arrays by [campaign, option], as in a knapsack."""
    least = hours.min(axis=1, keepdims=True)
    room = max(allowed * (1 + 1e-9) - least.sum(), 0.0)
    used, earned, picks = np.zeros(1), np.zeros(1), np.zeros((1, 0), int)
    for extra, gain in zip(hours - least, worth, strict=True):
        used, earned = np.add.outer(used, extra).ravel(), np.add.outer(earned, gain).ravel()
        order = np.lexsort((-earned, used))
        order = order[used[order] <= room]
        order = order[earned[order] >= np.maximum.accumulate(earned[order])]
        order = order[np.unique(np.linspace(0, len(order) - 1, _KEPT_SUMS).astype(int))]
        picks = np.column_stack([picks[order // len(extra)], order % len(extra)])
        used, earned = used[order], earned[order]
    return picks[earned.argmax()]


def _with_room_to_round_up(problem: Problem, start: Solution, control: Control) -> Floats | None:
    """Shortens each period until its campaigns fit with their last batches counted as whole."""
    design, production = start.design, start.plan.production
    planned = plan_model(problem.with_fractional_batches(), design, 0.0)
    simplex, timing = Simplex(planned.model, control), planned.timing
    is_made = (production > 0)[timing.made >= 0] * 1.0
    simplex.set_variable_limits(timing.made[timing.made >= 0], is_made, is_made)
    changeovers = problem.products.changeover_hours @ (production > 0)
    periods = problem.periods
    for attempt in range(_MOST_TRIES):
        excess = campaigns(problem, design, production).hours_worked - periods.most_hours
        if not (over := excess > 1e-11 * periods.most_hours).any():
            return production
        hours = (planned.rates * production).sum(axis=0) - excess * _GROWTH**attempt
        hours = changeovers + np.maximum(0, hours) - periods.overtime_hours
        simplex.set_row_limits(timing.period_hours[over], -np.inf, hours[over])
        if (vertex := simplex.solve()) is None:
            break
        production = planned.variables.plan(problem, vertex.values).production
    return None
