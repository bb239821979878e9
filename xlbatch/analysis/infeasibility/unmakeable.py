"""Reasons why there is no plan: a product must be made, but no campaign of it is possible."""

from collections.abc import Iterator

import numpy as np

from xlbatch.analysis.fills import stopped_fills
from xlbatch.analysis.infeasibility.demand_due import room_for_output, to_make
from xlbatch.analysis.infeasibility.largest_designs import ideal_design
from xlbatch.analysis.plan_limits import MIN_CAMPAIGN, MIN_FILL
from xlbatch.analysis.wording import figure, full_figure, percent_below
from xlbatch.errors import Fault
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.campaigns import unit_campaigns
from xlbatch.plant.problem import Mode, Problem


def unmakeable_products(inputs: Inputs) -> list[Fault]:
    """Returns a reason, with its cell, for each product that Min fill or Min campaign stops."""
    problem = inputs.problem
    if not (MIN_FILL.entries(problem) or MIN_CAMPAIGN.entries(problem)):
        return []
    needed = to_make(problem, 0) > 0
    due = {int(at): int(needed[at].argmax()) for at in np.flatnonzero(needed.any(axis=1))}
    return [*_by_min_fill(inputs, due), *_by_min_campaign(inputs, due)]


def _by_min_fill(inputs: Inputs, due: dict[int, int]) -> Iterator[Fault]:
    problem = inputs.problem
    fills = stopped_fills(problem, ideal_design(problem))
    for product, last in due.items():
        for at in np.flatnonzero(fills[product, :, : last + 1].all(axis=1)).tolist():
            stage, fill = problem.stages[at], fills[product, at, : last + 1].max()
            vessel = stage.name
            if problem.settings.mode is not Mode.PLAN:
                vessel = f"the smallest vessel on offer at {vessel}"
            yield Fault(
                *inputs.locate(MIN_FILL.sheet, MIN_FILL.column, stage=stage.name),
                f"{_must_be_made(problem, product, last)}, but its largest batch fills only "
                f"{percent_below(fill)} of {vessel}, and Min fill is "
                f"{full_figure(100 * stage.min_fill)}%.",
            )


def _by_min_campaign(inputs: Inputs, due: dict[int, int]) -> Iterator[Fault]:
    problem = inputs.problem
    products, unit = problem.products, problem.settings.mass_unit
    rates = unit_campaigns(problem, ideal_design(problem)).hours
    hours = np.maximum(0, problem.periods.most_hours - products.changeover_hours[:, None])
    limits = {
        "Max production allows": problem.market.max_production,
        "the hours allow": np.divide(hours, rates, np.full_like(rates, np.inf), where=rates > 0),
        "Max demand and Max stock leave room for": room_for_output(problem),
    }
    amounts = np.array(list(limits.values()))
    for product, last in due.items():
        so_far, least = amounts[:, product, : last + 1], products.min_campaign[product]
        if (most := so_far.min(axis=0).max()) < least * (1 - 1e-7):
            causes = set(so_far.argmin(axis=0).tolist())
            cause = list(limits)[causes.pop()] if len(causes) == 1 else "the limits allow"
            keys = MIN_CAMPAIGN.keys(problem, product, 0)
            yield Fault(
                *inputs.locate(MIN_CAMPAIGN.sheet, MIN_CAMPAIGN.column, **keys),
                f"{_must_be_made(problem, product, last)}, but its Min campaign is "
                f"{full_figure(least)} {unit}, and {cause} at most {figure(most, 7)} {unit} in one "
                "period.",
            )


def _must_be_made(problem: Problem, product: int, last: int) -> str:
    name, period = problem.products.names[product], problem.periods.names[last]
    return f"{name} must be made {'by' if last else 'in'} {period}"
