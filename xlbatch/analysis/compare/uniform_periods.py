"""The plant's horizon as it would be if all its periods were alike.

The horizon keeps its number of periods and its total hours, so that capital is set against as
much business as in the real one. The opening stocks are there once, as they really are.
"""

from collections.abc import Callable
from dataclasses import fields, replace
from typing import Any

import numpy as np

from xlbatch.plant.problem import Floats, Problem

Reduction = Callable[[Floats], Floats]  # from [..., period] to [...]

# An amount grows with the length of its period. Every other figure by period is a level.
_AMOUNTS = ("min_demand", "max_demand", "max_production", "max_purchase", "overtime_hours")
_PENALTIES = ("shortfall_penalty", "late_penalty")  # levels whose blank forbids something


def demand_rates(problem: Problem) -> Floats:
    """Returns the Max demand of all products per hour, by [period]. It is NaN if Hours is 0."""
    hours = problem.periods.hours
    return problem.market.max_demand.sum(axis=0) / np.where(hours > 0, hours, np.nan)


def like_period(problem: Problem, period: int) -> Problem:
    """Gives every period this one's prices and recipes, and its demand and supply per hour."""
    hours = problem.periods.hours
    stretch = hours.mean() / hours[period]

    def level(values: Floats) -> Floats:
        return values[..., period]

    return _uniform(problem, level, dict.fromkeys(_AMOUNTS, lambda values: level(values) * stretch))


def like_average(problem: Problem) -> Problem:
    """Makes every period the average one.

    Amounts are spread evenly. Prices, recipes and stock limits are averaged, weighted by Hours.
    The Overtime cost is weighted by Overtime hours.
    """

    def level(values: Floats, hours: Floats = problem.periods.hours) -> Floats:
        if not (working := hours > 0).any():
            return values[..., 0]
        # A figure that never changes stays exactly what it is.
        same = (values == values[..., :1]).all(axis=-1)
        mean = (values[..., working] * hours[working]).sum(axis=-1) / hours.sum()
        return np.where(same, values[..., 0], mean)

    def penalty(values: Floats) -> Floats:
        stated = np.isfinite(values)
        total, count = np.where(stated, values, 0).sum(axis=-1), stated.sum(axis=-1)
        return np.where(count, total / np.maximum(count, 1), np.inf)

    special: dict[str, Reduction] = dict.fromkeys(_AMOUNTS, _mean)
    special |= dict.fromkeys(_PENALTIES, penalty)
    special["overtime_cost"] = lambda values: level(values, problem.periods.overtime_hours)
    return _uniform(problem, level, special)


def _mean(values: Floats) -> Floats:
    return values.mean(axis=-1)


def _uniform(problem: Problem, level: Reduction, special: dict[str, Reduction]) -> Problem:
    """Returns the problem with all periods alike, and equally long.

    Each column is reduced to one figure by its function in `special`, or else by `level`.
    """
    special = special | {"hours": _mean, "calendar_hours": _mean}

    def alike(table: Any, reductions: dict[str, Reduction]) -> Any:
        columns = {}
        for name in {field.name for field in fields(table)} - {"names"}:
            figure = np.asarray(reductions.get(name, level)(getattr(table, name)))
            columns[name] = np.repeat(figure[..., None], len(problem.periods.names), axis=-1)
        return replace(table, **columns)

    return replace(
        problem,
        periods=alike(problem.periods, special),
        recipes=alike(problem.recipes, {}),
        market=alike(problem.market, special),
        supply=alike(problem.supply, special),
    )
