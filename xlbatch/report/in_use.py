"""Which optional rules a workbook uses. The sheets show a rule only where it is in use."""

import numpy as np

from xlbatch.plant.problem import Materials, Problem, Products
from xlbatch.plant.stage import Stage

# Each cost's header, and its field of `CashFlows`. These are shown for every plant.
COSTS = {
    "Purchases": "purchases",
    "Production cost": "production",
    "Product holding": "product_holding",
    "Material holding": "material_holding",
    "Shortfall penalties": "shortfall",
}


def further_costs(problem: Problem) -> dict[str, str]:
    """Returns the other costs that the workbook fills in, in the same form as COSTS."""
    costs = [
        ("Changeover cost", "changeovers", problem.products.changeover_cost.any()),
        ("Hourly cost", "hours", problem.periods.hourly_cost.any()),
        ("Overtime cost", "overtime", has_overtime(problem)),
        ("Late penalties", "late_orders", has_late_orders(problem)),
    ]
    return {header: field for header, field, is_used in costs if is_used}


def has_overtime(problem: Problem) -> bool:
    """Tells whether any period may work beyond its Hours."""
    return bool(problem.periods.overtime_hours.any())


def has_late_orders(problem: Problem) -> bool:
    """Tells whether any order may stay open."""
    return bool(problem.market.may_be_late.any())


def has_shelf_life(items: Products | Materials) -> bool:
    """Tells whether any of these products or materials may be discarded."""
    return bool(np.isfinite(items.shelf_life).any())


def may_work_in_phase(stage: Stage) -> bool:
    """Tells whether a unit of this stage may have several vessels."""
    return stage.max_in_phase > 1
