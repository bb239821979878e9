"""Finds how far Min campaign, Shelf life or Min fill must give way for a plan to exist.

These limits shape the model's rows, so they can have no slack. Each trial is a solve of its own.
"""

import math
from dataclasses import replace

import numpy as np

from xlbatch.analysis.infeasibility.elastic_model import RelaxedProblem
from xlbatch.analysis.plan_limits import Entry, Limit
from xlbatch.analysis.without_prices import without_prices
from xlbatch.control import Control, Stopped
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Floats, Problem
from xlbatch.plant.solution import Status
from xlbatch.solving import solve_problem


def relaxed_rule(problem: Problem, limit: Limit, control: Control) -> RelaxedProblem | None:
    """Relaxes one limit as little as gives a plan, whatever Max capital is.

    Returns None if it is proved that this limit is not enough, and raises Stopped if that could not
    be decided. It starts with the limit lifted, and tightens one entry after another.
    """
    if not (entries := limit.entries(problem)):
        return None
    typed = limit.values(problem).astype(float)
    whole_horizon = np.maximum(typed, len(problem.periods.names) + 1)
    lifted = whole_horizon if limit.sign > 0 else np.zeros_like(typed)

    def design_for(values: Floats, entry: Entry, value: float) -> Design | None:
        changed = values.copy()
        changed[entry] = value
        return _any_design(limit.with_values(problem, changed), control)

    if (design := design_for(lifted, entries[0], lifted[entries[0]])) is None:
        return None
    values, too_tight = lifted.copy(), {}
    try:
        for entry in entries:
            untried = _values_to_try(limit, typed[entry], lifted[entry])
            at = len(untried) - 1  # most entries need no change, so their own value comes first
            while untried:
                if found := design_for(values, entry, untried[at]):
                    design, values[entry], untried = found, untried[at], untried[at + 1 :]
                else:
                    too_tight[entry], untried = untried[at], untried[:at]
                at = len(untried) // 2
        least = not any(design_for(lifted, *pair) for pair in too_tight.items())
    except Stopped:
        least = False
    return RelaxedProblem(limit.with_values(problem, values), design, least)


def _values_to_try(limit: Limit, typed: float, lifted: float) -> list[float]:
    """Returns figures that are easy to type, from just inside `lifted` to the typed one."""
    if limit.measure == "periods":
        return np.arange(lifted - 1, typed - 1, -1).tolist()
    decimals = 2 if limit.measure == "share" else 2 - math.floor(math.log10(typed))
    step = 10.0**-decimals
    return [*np.round(np.arange(step, typed - step / 2, step), decimals).tolist(), typed]


def _any_design(problem: Problem, control: Control) -> Design | None:
    """Returns a design that has a plan, or None if it is proved that there is none."""
    if control.should_stop():
        raise Stopped
    settings = replace(problem.settings, max_capital=math.inf, capital_charge_factor=0.0)
    answer = solve_problem(replace(without_prices(problem), settings=settings), "search", control)
    if answer.status is Status.NO_SOLUTION:
        raise Stopped
    return answer.solution.design if answer.solution else None
