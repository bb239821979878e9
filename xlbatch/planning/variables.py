"""The amounts that a plan chooses, as variables of a linear model, and their limits."""

from dataclasses import dataclass

import numpy as np

from xlbatch.linear.model import Ids, LinearModel, values_of
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Plan

_ROUNDING = 1e-12  # of an item's largest amount: less is a solver's rounding, and not a campaign


@dataclass(frozen=True, eq=False)
class PlanVariables:
    """The ids of the plan's variables. An id is -1 where the workbook does not use the rule."""

    production: Ids  # q [product, period]
    sales: Ids  # QS
    stock: Ids  # IP
    shortfall: Ids  # where Min demand has a penalty
    purchase: Ids  # C [material, period]
    material_stock: Ids  # IM
    backlog: Ids  # [product, period], where there is a Late penalty
    discarded: Ids  # where there is a Shelf life
    material_discarded: Ids  # [material, period]

    def plan(self, problem: Problem, values: Floats) -> Plan:
        """Returns the plan that a solver's values stand for, without the solver's rounding."""
        production, sales, stock, backlog, discarded = _amounts(
            values, self.production, self.sales, self.stock, self.backlog, self.discarded
        )
        purchase, material_stock, material_discarded = _amounts(
            values, self.purchase, self.material_stock, self.material_discarded
        )
        return Plan(
            production=production,
            sales=sales,
            stock=stock,
            backlog=backlog,
            discarded=discarded,
            purchase=purchase,
            use=np.einsum("imt,it->mt", problem.recipes.usage, production),
            material_stock=material_stock,
            material_discarded=material_discarded,
        )


def plan_variables(model: LinearModel, problem: Problem) -> PlanVariables:
    """Adds the variables, with the limits on sales [67] and on stocks [68, 70]."""
    market, supply = problem.market, problem.supply
    by_product = (problem.products.names, problem.periods.names)
    by_material = (problem.materials.names, problem.periods.names)
    penalised = np.isfinite(market.shortfall_penalty)
    product_spoils, material_spoils = (
        np.isfinite(items.shelf_life)[:, None] for items in (problem.products, problem.materials)
    )
    return PlanVariables(
        model.add_variables("production", by_product, 0, market.max_production),
        model.add_variables("sales", by_product, market.firm_demand, market.max_demand),
        model.add_variables("stock", by_product, market.min_stock, market.max_stock),
        model.add_variables("shortfall", by_product, 0, market.min_demand, where=penalised),
        model.add_variables("purchase", by_material, 0, supply.max_purchase),
        model.add_variables("material_stock", by_material, 0, supply.max_stock),
        model.add_variables("backlog", by_product, where=market.may_be_late),
        model.add_variables("discarded", by_product, where=product_spoils),
        model.add_variables("material_discarded", by_material, where=material_spoils),
    )


def previous(variables: Ids) -> Ids:
    """Returns, by [item, period], the variable of the period before. The first period has none."""
    return np.column_stack([np.full(len(variables), -1), variables[:, :-1]])


def _amounts(values: Floats, *families: Ids) -> Floats:
    found = values_of(np.array(families), values)
    largest = found.max(axis=(0, 2), keepdims=True, initial=0)
    noise = np.maximum(_ROUNDING * largest, 1e-3 * _ROUNDING * max(1, largest.max(initial=0)))
    return np.where(found > noise, found, 0.0)
