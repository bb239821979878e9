"""The plan of one given design, as a linear model."""

from dataclasses import dataclass

import numpy as np

from xlbatch.control import Control
from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.model import Ids, LinearModel
from xlbatch.linear.restriction import Restriction
from xlbatch.linear.simplex import Simplex
from xlbatch.planning.ceilings import production_ceiling
from xlbatch.planning.rules import PlanRows, add_plan
from xlbatch.planning.timing import Timing, add_timing, count_hours
from xlbatch.planning.variables import PlanVariables
from xlbatch.planning.whole_batches import add_whole_batches
from xlbatch.plant.campaigns import campaigns, underfilled, unit_campaigns
from xlbatch.plant.choice import Design
from xlbatch.plant.economics import capital_charge
from xlbatch.plant.problem import Flags, Floats, Problem


@dataclass(frozen=True, eq=False)
class PlanModel:
    """A linear model whose objective is the whole profit, and the ids of its parts."""

    model: LinearModel
    variables: PlanVariables
    rows: PlanRows
    timing: Timing
    batches: dict[int, Ids]  # by batch stage, if they must be whole
    rates: Floats  # [product, period]: hours per unit of mass, in fractional batches
    ceiling: Floats  # [product, period]: q^U
    blocked: Flags  # [product, period]: where Min fill keeps the product from being made


def plan_model(problem: Problem, design: Design, charge: float | None = None) -> PlanModel:
    """Builds the model of a design's plan. It is an LP if `problem.is_linear`, and else a MILP.

    `charge` is what the profit is charged for capital, if not the design's own charge. The
    variables for whole batches come last, so all others have the same ids with them and without.
    """
    model = LinearModel()
    variables, rows = add_plan(model, problem)
    production = variables.production
    model.offset -= capital_charge(problem, design) if charge is None else charge
    rates, blocked = (
        unit_campaigns(problem, design).hours,
        np.logical_or.reduce(underfilled(problem, design), axis=1),
    )
    ceiling = production_ceiling(problem, rates)
    model.variables.upper[production[blocked]] = 0
    timing = add_timing(model, problem, production, ceiling)
    batches: dict[int, Ids] = {}
    if problem.settings.whole_batches:
        hours, batches = add_whole_batches(model, problem, design, production)
        count_hours(model, timing, 1, hours)
    else:
        count_hours(model, timing, rates, production)
    return PlanModel(model, variables, rows, timing, batches, rates, ceiling, blocked)


def whole_numbers(problem: Problem, design: Design, planned: PlanModel, made: Floats) -> Floats:
    """Returns values for the model in which the whole numbers are those of the amounts `made`."""
    values = np.zeros(len(planned.model.variables) + 1)  # the id -1 lands on the last place
    values[planned.timing.made] = made > 0
    if planned.batches:
        counts = campaigns(problem, design, made).batches
        for stage, ids in planned.batches.items():
            values[ids] = counts[:, stage]
    return values[:-1]


def with_integers_fixed(
    model: LinearModel | ModelArrays, values: Floats, control: Control | None = None
) -> Floats | None:
    """Returns the best values of all variables, given those of the whole numbers, or None if the
    model then has no solution. They come from an LP, and are free of a MILP solver's tolerances.
    """
    arrays = ModelArrays.of(model) if isinstance(model, LinearModel) else model
    part = Restriction(arrays, arrays.integer, np.round(values))
    vertex = part.model and Simplex(part.model, control).solve()
    return part.all_values(vertex.values) if vertex else None
