"""Checks a solution against the original, nonlinear rules. No solver has a part in it."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from xlbatch.errors import XlbatchError
from xlbatch.plant.campaigns import campaigns, subtrain, tank_between
from xlbatch.plant.coefficients import bypasses
from xlbatch.plant.economics import profit
from xlbatch.plant.equipment import design_capital, is_on_offer, within_capital_limit
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Solution
from xlbatch.plant.stage import StageType

TOLERANCE = 1e-6  # relative to the smaller side of a rule, or to the rule's `scale`


class Rule(NamedTuple):
    """States small ≤ large, by [row, period]. Figures below `scale` count as that large."""

    name: str
    rows: Sequence[str]
    small: Floats | float
    large: Floats | float
    scale: Floats | float = 0.0


class AuditError(XlbatchError):
    """A solver's answer breaks the model's rules."""


def audited_profit(problem: Problem, solution: Solution) -> float:
    """Returns the solution's profit. Raises AuditError if it breaks any rule."""
    if broken := violations(problem, solution):
        raise AuditError(
            "The solver's answer failed the audit, so no result was written. Try another "
            "solver, and look for inputs of extreme size. " + "; ".join(broken[:5])
        )
    return profit(problem, solution)


def violations(problem: Problem, solution: Solution) -> list[str]:
    """Returns the name and place of each rule that the solution breaks."""
    return list(_design_violations(problem, solution)) or plan_violations(problem, solution)


def plan_violations(problem: Problem, solution: Solution) -> list[str]:
    """Does what `violations` does, but takes the design as given."""
    broken = []
    for rules in (_equipment_rules, _product_rules, _material_rules):
        for name, rows, small, large, scale in rules(problem, solution):
            slack = TOLERANCE * np.maximum(scale, np.minimum(np.abs(small), np.abs(large)))
            # Written so that a NaN breaks the rule.
            for row, period in np.argwhere(~np.less_equal(small, large + slack)):
                broken.append(f"{name}: {rows[row]}, {problem.periods.names[period]}")
    return broken


def _design_violations(problem: Problem, solution: Solution) -> Iterator[str]:
    for stage, choice in zip(problem.stages, solution.design, strict=True):
        if not is_on_offer(stage, choice, problem.settings.mode):
            yield f"equipment not on offer: {stage.name}"
    if not within_capital_limit(problem, design_capital(problem, solution.design)):
        yield "Max capital"


def _equipment_rules(problem: Problem, solution: Solution) -> Iterator[Rule]:
    """Turns the batches and hours that will be reported back into batch sizes and cycle times."""
    design, made = solution.design, solution.plan.production
    products, factor = problem.products.names, problem.recipes.factor
    run = campaigns(problem, design, made)
    counts = run.batches
    batch = np.divide(made[:, None], counts, out=np.zeros_like(counts), where=counts > 0)

    def flow_hours(stage: int) -> Floats:
        return factor[:, stage] * made / design[stage].flow_capacity

    for stage in problem.stages_of(StageType.SEMICONTINUOUS):
        name = problem.stages[stage].name
        yield Rule(f"time of {name} [35]", products, flow_hours(stage), run.hours)
    batch_stages, max_batch = problem.stages_of(StageType.BATCH), problem.products.max_batch
    for stage in batch_stages:
        name, choice = problem.stages[stage].name, design[stage]
        contents = factor[:, stage] * batch[:, stage]
        yield Rule(f"volume of {name} [2]", products, contents, choice.batch_volume)
        least = problem.stages[stage].min_fill * choice.smallest_vessel
        yield Rule(f"Min fill of {name}", products, np.where(contents > 0, least, 0), contents)
        yield Rule(f"Max batch at {name}", products, batch[:, stage], max_batch[:, None])
        occupied = problem.recipes.hours[:, stage] * counts[:, stage]
        for step in (-1, 1):
            flows = [flow_hours(member) for member in subtrain(problem, design, stage, step)]
            occupied = occupied + np.max(flows, axis=0, initial=0)
        needed = np.where(bypasses(problem, stage), 0, occupied / choice.units)
        yield Rule(f"time of {name} [34]", products, needed, run.hours)
        if problem.settings.whole_batches:
            yield Rule(f"whole batches at {name}", products, counts[:, stage] % 1, 0)
    for pair in pairwise(batch_stages):
        tank = tank_between(problem, design, *pair)
        ratio = 1 if tank is None else problem.settings.max_batch_ratio
        for stage, other in (pair, pair[::-1]):
            name, own = problem.stages[stage].name, batch[:, stage]
            yield Rule(f"batch ratio at {name} [45]", products, own, ratio * batch[:, other])
            if tank is not None:
                held = 2 * factor[:, tank] * own
                yield Rule(f"tank beside {name} [43, 44]", products, held, design[tank].size)
    worked, most = run.hours_worked[None], problem.periods.most_hours
    yield Rule("hours of the period [41]", ["all products"], worked, most, 1.0)


def _product_rules(problem: Problem, solution: Solution) -> Iterator[Rule]:
    plan, market, products = solution.plan, problem.market, problem.products
    opening, made = products.opening_stock, plan.production
    between = _Limits(products.names, made, plan.sales, plan.stock)
    orders = plan.sales + _before(0 * opening, plan.backlog)
    came = _before(opening, plan.stock) + made + plan.backlog
    yield from between("product balance [66]", came, orders + plan.stock + plan.discarded, came)
    yield from between("demand [67]", market.firm_demand, plan.sales, market.max_demand)
    yield from between("stock [68]", market.min_stock, plan.stock, market.max_stock)
    least = products.min_campaign[:, None] * (made > 0)
    yield from between("production", least, made, market.max_production)
    yield from between("open orders", 0, plan.backlog, np.where(market.may_be_late, orders, 0))
    fresh = _still_fresh(products.shelf_life, opening, made, np.ones_like(made))
    yield from between("shelf life", 0, plan.stock, fresh)
    yield from between("discarded", 0, plan.discarded, _may_discard(products.shelf_life))


def _material_rules(problem: Problem, solution: Solution) -> Iterator[Rule]:
    plan, supply, materials = solution.plan, problem.supply, problem.materials
    opening, stock, discarded = (
        materials.opening_stock,
        plan.material_stock,
        plan.material_discarded,
    )
    between = _Limits(materials.names, plan.purchase, plan.use, stock)
    came = supply.retention * _before(opening, stock) + plan.purchase
    yield from between("material balance [69]", came, plan.use + stock + discarded, came)
    yield from between("material stock [70]", 0, stock, supply.max_stock)
    yield from between("purchase", 0, plan.purchase, supply.max_purchase)
    needed = (problem.recipes.usage * plan.production[:, None]).sum(axis=0)
    yield from between("material use [71-73]", needed, plan.use, needed)
    fresh = _still_fresh(materials.shelf_life, opening, plan.purchase, supply.retention)
    yield from between("material shelf life", 0, stock, fresh)
    yield from between("material discarded", 0, discarded, _may_discard(materials.shelf_life))


class _Limits:
    """Makes the two rules low ≤ amount ≤ high, with a tolerance that suits each item's amounts."""

    def __init__(self, names: Sequence[str], *amounts: Floats) -> None:
        largest = np.nan_to_num(np.hstack(amounts)).max(axis=1, keepdims=True)
        self._names, self._scale = names, np.maximum(1e-3 * largest, 1e-6 * largest.max(initial=0))

    def __call__(self, name: str, low: Floats | float, amount: Floats, high: Floats) -> list[Rule]:
        sides = (low, amount), (amount, high)
        return [Rule(name, self._names, small, large, self._scale) for small, large in sides]


def _before(opening: Floats, closing: Floats) -> Floats:
    return np.column_stack([opening, closing[:, :-1]])


def _may_discard(shelf_life: Floats) -> Floats:
    return np.where(np.isfinite(shelf_life), np.inf, 0)[:, None]


def _still_fresh(shelf_life: Floats, opening: Floats, arrivals: Floats, kept: Floats) -> Floats:
    """Returns what is left, at each period's end, of the arrivals that are within their life."""
    fresh = np.full_like(arrivals, np.inf)
    for item in np.flatnonzero(np.isfinite(shelf_life)):
        lots = opening[item, None]
        for period, amount in enumerate(arrivals[item]):
            lots = np.append(lots * kept[item, period], amount)[-int(shelf_life[item]) :]
            fresh[item, period] = lots.sum()
    return fresh
