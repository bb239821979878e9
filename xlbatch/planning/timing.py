"""The time that a plan takes, and what that time costs: campaigns, changeovers and overtime."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from xlbatch.linear.model import Ids, LinearModel, RowKind, Term
from xlbatch.plant.economics import discount_factors
from xlbatch.plant.problem import Floats, Problem


@dataclass(frozen=True, eq=False)
class Timing:
    """The ids of the variables and rows about time. An id is -1 where a rule is not used."""

    made: Ids  # variables by [product, period]: 1 if there is a campaign
    overtime: Ids  # variables by [period]
    paid: Ids  # variables by [period]: the hours worked, where they have an Hourly cost
    period_hours: Ids  # rows by [period], whose limit is the period's Hours
    # Rows by [period] that add up the campaigns. They are the rows `period_hours` themselves,
    # except in a period with an Hourly cost. A design's rates stand in no other row.
    campaign_sums: Ids
    switches: Ids  # the rows `changeover`, by [product, period]


def add_timing(model: LinearModel, problem: Problem, production: Ids, ceiling: Floats) -> Timing:
    """Adds the rules and costs of time to a model that has a plan, given q^U by [product, period].

    The campaigns' own hours depend on the design. The caller adds them with `count_hours`.
    """
    products, periods, discount = problem.products, problem.periods, discount_factors(problem)
    made = model.add_variables(
        "made",
        (products.names, periods.names),
        upper=1,
        integer=True,
        where=products.has_campaign_rule[:, None],
    )
    by_period = (periods.names,)
    most = periods.overtime_hours
    overtime = model.add_variables("overtime", by_period, upper=most, where=most > 0)
    paid = model.add_variables("paid_hours", by_period, where=periods.hourly_cost > 0)
    model.add_profit(-np.outer(products.changeover_cost, discount), made)
    model.add_profit(-discount * periods.hourly_cost, paid)
    model.add_profit(-discount * periods.overtime_cost, overtime)

    switches = changeover(model, problem, production, made, ceiling)
    min_campaign(model, problem, production, made)
    limits = period_hours(model, problem, paid, overtime)
    sums = np.where(paid >= 0, hours_worked(model, problem, paid), limits)
    timing = Timing(made, overtime, paid, limits, sums, switches)
    count_hours(model, timing, products.changeover_hours[:, None], made)
    return timing


def count_hours(model: LinearModel, timing: Timing, hours: ArrayLike, variables: Ids) -> None:
    """Counts `hours` as worked for each unit of the variables, by [product, period]."""
    model.add_terms(
        timing.campaign_sums, [(np.broadcast_to(hours, variables.shape).T, variables.T)]
    )


def period_hours(model: LinearModel, problem: Problem, paid: Ids, overtime: Ids) -> Ids:
    """Σ (T + Changeover hours · made) ≤ Hours + overtime [41].

    With an Hourly cost, the paid hours stand for that sum. Elsewhere `count_hours` adds it.
    """
    axes, terms = (problem.periods.names,), [(1, paid), (-1, overtime)]
    return model.add_rows("period_hours", axes, terms, upper=problem.periods.hours)


def hours_worked(model: LinearModel, problem: Problem, paid: Ids) -> Ids:
    """Σ (T + Changeover hours · made) ≤ paid hours. An addition to the paper.

    `count_hours` adds the terms of the sum.
    """
    axes = (problem.periods.names,)
    return model.add_rows("hours_worked", axes, [(-1, paid)], upper=0, where=paid >= 0)


def changeover(
    model: LinearModel, problem: Problem, production: Ids, made: Ids, ceiling: Floats
) -> Ids:
    """q ≤ q^U · made. An addition to the paper."""
    axes = (problem.products.names, problem.periods.names)
    terms: list[Term] = [(1, production), (-ceiling, made)]
    return model.add_rows("changeover", axes, terms, upper=0, where=made >= 0, kind=RowKind.SWITCH)


def min_campaign(model: LinearModel, problem: Problem, production: Ids, made: Ids) -> None:
    """q ≥ Min campaign · made. An addition to the paper."""
    axes = (problem.products.names, problem.periods.names)
    least = problem.products.min_campaign[:, None]
    terms: list[Term] = [(1, production), (-least, made)]
    model.add_rows("min_campaign", axes, terms, lower=0, where=least > 0)
