"""Removes the prices from a problem, to ask what is possible instead of what is profitable."""

from dataclasses import replace
from typing import Any

import numpy as np

from xlbatch.plant.problem import Problem


def without_prices(problem: Problem) -> Problem:
    """Returns the problem with every price and cost set to 0, except those of equipment.

    What a penalty allowed, such as a shortfall or a late order, is still allowed, at no cost.
    """
    return replace(
        problem,
        periods=_free(problem.periods, "hourly_cost", "overtime_cost"),
        products=_free(problem.products, "holding_cost", "changeover_cost"),
        materials=_free(problem.materials, "holding_cost"),
        market=_free(
            problem.market, "price", "production_cost", "shortfall_penalty", "late_penalty"
        ),
        supply=_free(problem.supply, "cost"),
    )


def _free(table: Any, *columns: str) -> Any:
    """Returns the table with these columns at 0. An infinite penalty forbids, and stays."""
    free = {name: np.where(np.isinf(getattr(table, name)), np.inf, 0.0) for name in columns}
    return replace(table, **free)
