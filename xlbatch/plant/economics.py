"""The profit of a solution [74], from its figures alone, in the workbook's Currency."""

from dataclasses import dataclass, fields

import numpy as np

from xlbatch.plant.campaigns import campaigns, overtime_worked
from xlbatch.plant.choice import Design
from xlbatch.plant.equipment import design_capital
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Plan, Solution

HOURS_IN_A_YEAR = 8760


@dataclass(frozen=True, eq=False)
class CashFlows:
    """Arrays by [period], before discounting. All but `sales` are costs, and are positive."""

    sales: Floats
    purchases: Floats
    production: Floats
    product_holding: Floats
    material_holding: Floats
    shortfall: Floats
    changeovers: Floats
    late_orders: Floats
    hours: Floats  # the Hourly cost of all hours worked, overtime included
    overtime: Floats  # the Overtime cost, which comes on top of that

    @property
    def net(self) -> Floats:
        """Returns each period's sales less all its costs."""
        return self.sales - sum(getattr(self, cost.name) for cost in fields(self)[1:])


def discount_factors(problem: Problem) -> Floats:
    """Returns 1 / (1 + rate)^t by [period], as in Excel's NPV.

    t counts the periods 1, 2, …, or for an annual rate, the calendar years up to a period's end.
    """
    if problem.settings.discount_is_annual:
        elapsed = np.cumsum(problem.periods.calendar_hours) / HOURS_IN_A_YEAR
    else:
        elapsed = np.arange(1.0, len(problem.periods.names) + 1)
    return (1 + problem.settings.discount_rate) ** -elapsed


def shortfalls(problem: Problem, plan: Plan) -> Floats:
    """Returns the Min demand left unmet where a penalty allows that, by [product, period]."""
    market = problem.market
    return np.isfinite(market.shortfall_penalty) * np.maximum(0, market.min_demand - plan.sales)


def cash_flows(problem: Problem, solution: Solution) -> CashFlows:
    """Returns what comes in and goes out in each period. Capital is not among it."""
    plan, periods = solution.plan, problem.periods
    market, products, materials = problem.market, problem.products, problem.materials

    def holding(cost: Floats, opening: Floats, stock: Floats) -> Floats:
        charged = opening * problem.settings.charge_opening_stock
        before = np.column_stack([charged, stock[:, :-1]])
        return cost @ (before + stock) / 2 * periods.calendar_hours

    def penalised(penalty: Floats, amounts: Floats) -> Floats:
        return (np.where(np.isfinite(penalty), penalty, 0) * amounts).sum(axis=0)

    worked = np.zeros_like(periods.hours)
    if periods.hourly_cost.any() or periods.overtime_cost.any():
        worked = campaigns(problem, solution.design, plan.production).hours_worked
    return CashFlows(
        sales=(market.price * plan.sales).sum(axis=0),
        purchases=(problem.supply.cost * plan.purchase).sum(axis=0),
        production=(market.production_cost * plan.production).sum(axis=0),
        product_holding=holding(products.holding_cost, products.opening_stock, plan.stock),
        material_holding=holding(
            materials.holding_cost, materials.opening_stock, plan.material_stock
        ),
        shortfall=penalised(market.shortfall_penalty, shortfalls(problem, plan)),
        changeovers=products.changeover_cost @ (plan.production > 0),
        late_orders=penalised(market.late_penalty, plan.backlog),
        hours=periods.hourly_cost * worked,
        overtime=periods.overtime_cost * overtime_worked(problem, worked),
    )


def operating_profit(problem: Problem, solution: Solution) -> float:
    """Returns the present value of all periods' cash flows."""
    return float(cash_flows(problem, solution).net @ discount_factors(problem))


def capital_charge(problem: Problem, design: Design) -> float:
    """Returns the share of a design's capital that is set against the profit."""
    return problem.settings.capital_charge_factor * design_capital(problem, design)


def profit(problem: Problem, solution: Solution) -> float:
    """Returns the operating profit less the charge for the design's capital."""
    return operating_profit(problem, solution) - capital_charge(problem, solution.design)
