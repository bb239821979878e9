"""The planning constraints and the operating profit: the paper's sections 3.5 and 3.6."""

from dataclasses import dataclass

import numpy as np

from xlbatch.linear.model import Ids, LinearModel, RowKind, Term
from xlbatch.planning.variables import PlanVariables, plan_variables, previous
from xlbatch.plant.economics import discount_factors
from xlbatch.plant.problem import Floats, Materials, Problem, Products


@dataclass(frozen=True, eq=False)
class PlanRows:
    """The ids of the plan's rows. An id is -1 where the workbook does not use the rule."""

    product_balance: Ids  # [product, period]
    demand_shortfall: Ids
    material_balance: Ids  # [material, period]


def add_plan(model: LinearModel, problem: Problem) -> tuple[PlanVariables, PlanRows]:
    """Adds all of a plan to the model, except its time, which depends on the design."""
    variables = plan_variables(model, problem)
    operating_profit(model, problem, variables)
    rows = PlanRows(
        product_balance(model, problem, variables),
        demand_shortfall(model, problem, variables),
        material_balance(model, problem, variables),
    )
    deliveries(model, problem, variables)
    product_shelf_life(model, problem, variables)
    material_shelf_life(model, problem, variables)
    return variables, rows


def product_balance(model: LinearModel, problem: Problem, plan: PlanVariables) -> Ids:
    """IP[t] = IP[t−1] + q − deliveries − discarded, from the opening stock [66].

    Deliveries are the sales QS, unless orders may stay open.
    """
    opening = _in_first_period(problem.products.opening_stock, problem)
    terms: list[Term] = [
        (1, plan.stock),
        (-1, previous(plan.stock)),
        (-1, plan.production),
        *_delivered(plan),
        (1, plan.discarded),
    ]
    axes = (problem.products.names, problem.periods.names)
    return model.add_rows("product_balance", axes, terms, opening, opening, kind=RowKind.BALANCE)


def demand_shortfall(model: LinearModel, problem: Problem, plan: PlanVariables) -> Ids:
    """QS + shortfall ≥ Min demand, where a penalty is set. An addition to the paper."""
    return model.add_rows(
        "demand_shortfall",
        (problem.products.names, problem.periods.names),
        [(1, plan.sales), (1, plan.shortfall)],
        lower=problem.market.min_demand,
        where=plan.shortfall >= 0,
    )


def material_balance(model: LinearModel, problem: Problem, plan: PlanVariables) -> Ids:
    """IM[t] = Retention · IM[t−1] + C − Σ Usage · q − discarded [69, 71-73]."""
    retention = problem.supply.retention
    opening = retention * _in_first_period(problem.materials.opening_stock, problem)
    terms: list[Term] = [
        (1, plan.material_stock),
        (-retention, previous(plan.material_stock)),
        (-1, plan.purchase),
        (problem.recipes.usage.transpose(1, 2, 0), plan.production.T),
        (1, plan.material_discarded),
    ]
    axes = (problem.materials.names, problem.periods.names)
    return model.add_rows("material_balance", axes, terms, opening, opening)


def deliveries(model: LinearModel, problem: Problem, plan: PlanVariables) -> None:
    """QS + backlog[t−1] − backlog[t] ≥ 0: only an order can stay open. An addition to the paper."""
    axes = (problem.products.names, problem.periods.names)
    model.add_rows("deliveries", axes, _delivered(plan), lower=0, where=plan.backlog >= 0)


def product_shelf_life(model: LinearModel, problem: Problem, plan: PlanVariables) -> None:
    """IP[t] ≤ Σ q over period t and the Shelf life − 1 before it. An addition to the paper."""
    kept = np.ones_like(problem.market.price)
    items = problem.products
    _add_shelf_life(model, "product_shelf_life", problem, items, plan.stock, plan.production, kept)


def material_shelf_life(model: LinearModel, problem: Problem, plan: PlanVariables) -> None:
    """IM[t] ≤ Σ C over period t and the Shelf life − 1 before it. An addition to the paper.

    Each purchase is reduced by the Retention of the periods since.
    """
    items, stock, kept = problem.materials, plan.material_stock, problem.supply.retention
    _add_shelf_life(model, "material_shelf_life", problem, items, stock, plan.purchase, kept)


def operating_profit(model: LinearModel, problem: Problem, plan: PlanVariables) -> None:
    """Adds sales − purchases − holding [74], less production costs and penalties, discounted."""
    market, discount = problem.market, discount_factors(problem)
    model.add_profit(discount * market.price, plan.sales)
    model.add_profit(-discount * market.production_cost, plan.production)
    model.add_profit(-discount * market.shortfall_penalty, plan.shortfall)
    model.add_profit(-discount * market.late_penalty, plan.backlog)
    model.add_profit(-discount * problem.supply.cost, plan.purchase)
    half_period = discount * problem.periods.calendar_hours / 2
    for items, stock in ((problem.products, plan.stock), (problem.materials, plan.material_stock)):
        cost = np.outer(items.holding_cost, half_period)
        model.add_profit(-cost, stock)
        model.add_profit(-cost, previous(stock))
        if problem.settings.charge_opening_stock:
            model.offset -= float(cost[:, 0] @ items.opening_stock)


def _delivered(plan: PlanVariables) -> list[Term]:
    return [(1, plan.sales), (1, previous(plan.backlog)), (-1, plan.backlog)]


def _add_shelf_life(
    model: LinearModel,
    name: str,
    problem: Problem,
    items: Products | Materials,
    stock: Ids,
    arrivals: Ids,
    retention: Floats,
) -> None:
    """Needs no row while the opening stock is within its life, as the balance then says as much."""
    life = items.shelf_life[:, None]
    applies = np.arange(1, len(problem.periods.names) + 1) >= life
    if not applies.any():
        return
    axes = (items.names, problem.periods.names)
    rows = model.add_rows(name, axes, [(1, stock)], upper=0, where=applies)
    left = np.ones_like(retention)  # the share that remains of what came in `age` periods ago
    for age in range(int(life[applies.any(axis=1)].max())):
        model.add_terms(rows, [(-left * (age < life), arrivals)])
        arrivals = previous(arrivals)
        left = retention * np.roll(left, 1, axis=1)


def _in_first_period(amounts: Floats, problem: Problem) -> Floats:
    return np.outer(amounts, np.arange(len(problem.periods.names)) == 0)
