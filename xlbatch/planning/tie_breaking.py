"""Of equally profitable solutions, picks the one that a planner would expect."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from xlbatch.control import Control, Stopped
from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.mip import Effort, solve_mip
from xlbatch.linear.model import LinearModel
from xlbatch.linear.restriction import Restriction
from xlbatch.linear.simplex import PrecisionError, Simplex, Vertex
from xlbatch.planning.plan_model import PlanModel, plan_model, whole_numbers
from xlbatch.plant.audit import violations
from xlbatch.plant.choice import with_choice
from xlbatch.plant.economics import profit
from xlbatch.plant.equipment import installed_choice
from xlbatch.plant.problem import Floats, Mode, Problem
from xlbatch.plant.solution import Solution

_NOISE = 1e-11  # relative: a dual or a loss this small is only rounding
_NODES = 500


def tidied(
    problems: Sequence[Problem], solutions: list[Solution], control: Control
) -> list[Solution]:
    """Returns solutions that earn as much, and are the most natural of those that do.

    The solutions share one design, and each has the plan for its own problem.
    """
    if problems[0].settings.mode is Mode.RETROFIT:
        solutions = _keeping_installed(problems, solutions)
    return [_natural_plan(*pair, control) for pair in zip(problems, solutions, strict=True)]


def _is_as_good(problem: Problem, other: Solution, solution: Solution) -> bool:
    earned = profit(problem, solution)
    floor = earned - _NOISE * max(1, abs(earned))
    return not violations(problem, other) and profit(problem, other) >= floor


def _keeping_installed(problems: Sequence[Problem], solutions: list[Solution]) -> list[Solution]:
    """Idles, regroups or replaces no installed equipment for no gain."""
    for place, stage in enumerate(problems[0].stages):
        design, installed = solutions[0].design, installed_choice(stage)
        if installed.is_built and design[place] != installed:
            design = with_choice(design, place, installed)
            kept = [Solution(design, solution.plan) for solution in solutions]
            solutions = kept if all(map(_is_as_good, problems, kept, solutions)) else solutions
    return solutions


def _natural_plan(problem: Problem, solution: Solution, control: Control) -> Solution:
    plan, periods = solution.plan, problem.periods
    may_have_ties = (
        not (problem.products.holding_cost.all() and problem.materials.holding_cost.all())
        or any(part.any() for part in (plan.backlog, plan.discarded, plan.material_discarded))
        or ((periods.overtime_hours > 0) & (periods.overtime_cost == 0)).any()
    )
    if may_have_ties:
        with suppress(PrecisionError, Stopped):
            natural = _with_ties_broken(problem, solution, control)
            if _is_as_good(problem, natural, solution):
                return natural
    return solution


def _with_ties_broken(problem: Problem, solution: Solution, control: Control) -> Solution:
    """Meets each preference in turn, as well as the profit and the earlier preferences allow.

    Campaigns and their batches stay as they are, unless orders are late at no cost.
    """
    planned = plan_model(problem, solution.design)
    arrays = ModelArrays.of(planned.model)
    held = whole_numbers(problem, solution.design, planned, solution.plan.production)
    is_free_to_wait = (solution.plan.backlog > 0) & (problem.market.late_penalty == 0)
    if arrays.integer.any() and is_free_to_wait.any():
        held = _least_late(problem, solution, held, control)
    part = Restriction(arrays, arrays.integer, held)
    if (model := part.model) is None or (best := Simplex(model, control).solve()) is None:
        return solution
    for unwanted in _preferences(planned):
        if unwanted[part.free].any():
            _keep_optimal(model, best)
            model.objective = -unwanted[part.free]
            best = Simplex(model, control).solve() or best
    return Solution(solution.design, planned.variables.plan(problem, part.all_values(best.values)))


def _least_late(problem: Problem, solution: Solution, held: Floats, control: Control) -> Floats:
    """Returns the whole numbers of a plan that earns as much with the fewest orders left open."""
    planned, earned = plan_model(problem, solution.design), profit(problem, solution)
    model = planned.model
    least = earned - _NOISE * max(1, abs(earned)) - model.offset
    terms = [(model.objective[None], np.arange(len(model.variables))[None])]
    model.add_rows("as_profitable", [[0]], terms, lower=least)
    model.objective, model.offset = -_preferences(planned)[0], 0.0
    found = solve_mip(model, control.part(), Effort(nodes=_NODES)).values
    return held if found is None else np.round(found)


def _preferences(planned: PlanModel) -> list[Floats]:
    """Returns weights to minimise, in order: open orders, early discards, overtime and stock.

    Where stock costs nothing, an optimum may buy early, sell late, or make what it never sells.
    """
    ids, sooner = planned.variables, np.linspace(2, 1, planned.rates.shape[1])
    found = []
    for variables, weight in (
        (ids.backlog, 1.0),
        (np.vstack([ids.discarded, ids.material_discarded]), sooner),
        (planned.timing.overtime, 1.0),
        (np.vstack([ids.stock, ids.material_stock]), 1.0),
    ):
        weights = np.zeros(len(planned.model.variables) + 1)  # the id -1 lands on the last place
        weights[variables] = weight
        found.append(weights[:-1])
    return found


def _keep_optimal(model: LinearModel, best: Vertex) -> None:
    """Limits the model to its optima: all that has a dual must stay at its limit."""
    noise = _NOISE * np.abs(model.objective).max(initial=0)
    pinned = np.abs(best.reduced_costs) > noise
    model.variables.lower[pinned] = model.variables.upper[pinned] = best.values[pinned]
    rows = model.rows
    at_upper = (best.duals > noise) & np.isfinite(rows.upper)
    at_lower = (best.duals < -noise) & np.isfinite(rows.lower)
    rows.lower[at_upper], rows.upper[at_lower] = rows.upper[at_upper], rows.lower[at_lower]
