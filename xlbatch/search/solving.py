"""The search's three uses: the best design, the best few, and the best for several scenarios."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from xlbatch.control import Control, Stopped
from xlbatch.plant.choice import Design
from xlbatch.plant.economics import profit
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Hint, Plan, Solution, SolverResult
from xlbatch.search.bounds.design_space import DesignSpace
from xlbatch.search.bounds.plan_lp import WeightedScenario
from xlbatch.search.tree.branch_and_bound import Search
from xlbatch.search.tree.incumbents import Incumbent
from xlbatch.search.tree.local_search import evaluate_neighbours
from xlbatch.search.tree.splitting import is_small

_NO_HOURS_MISSING = -1e-6  # the least "profit" of a workable design when only hours have a price


@dataclass(frozen=True, eq=False)
class SharedResult:
    """A `SolverResult` with a plan for each scenario."""

    design: Design | None
    plans: list[Plan]
    bound: float


@dataclass(frozen=True)
class Ranking:
    designs: list[tuple[Design, float]]  # with their profits, best first
    proved: bool  # that no other design belongs among them


def solve_by_search(
    problem: Problem, control: Control, hint: Hint | None = None, most_designs: float = math.inf
) -> SolverResult:
    """Returns the best solution found in the time allowed, and a bound on every design.

    It also ends when it has planned `most_designs` in whole numbers.
    """
    found = shared_design([(1.0, problem)], control, hint, most_designs)
    solution = None if found.design is None else Solution(found.design, found.plans[0])
    return SolverResult(solution, found.bound)


def shared_design(
    scenarios: Sequence[WeightedScenario],
    control: Control,
    hint: Hint | None = None,
    most_designs: float = math.inf,
) -> SharedResult:
    """Returns the one design with the highest expected profit.

    The scenarios must offer the same equipment at the same cost. The least Max capital holds.
    """
    if control.should_stop():
        return SharedResult(None, [], math.inf)
    search, bound = _search(scenarios, 1, control, hint, None, most_designs)
    if not (best := search.incumbents.best):
        return SharedResult(None, [], bound)
    return SharedResult(best[0].design, best[0].plans, bound)


def ranked_designs(
    problem: Problem, count: int, control: Control, known: Solution | None = None
) -> Ranking:
    """Returns the best `count` designs. No two differ only in a size from an open range.

    `known` is a good solution to start from. It stays ahead of designs that only equal it.
    """
    if control.should_stop():
        return Ranking([], proved=False)
    hint = first = None
    if known is not None:
        hint = Hint(known.design, known.plan.production)
        first = Incumbent(profit(problem, known), known.design, [known.plan])
    search, _ = _search([(1.0, problem)], count, control, hint, first)
    designs = [(incumbent.design, incumbent.profit) for incumbent in search.incumbents.best]
    return Ranking(designs, search.is_finished)


def _search(
    scenarios: Sequence[WeightedScenario],
    count: int,
    control: Control,
    hint: Hint | None,
    first: Incumbent | None = None,
    most_designs: float = math.inf,
) -> tuple[Search, float]:
    """Returns the search for the best `count` designs when it has ended, and its bound."""
    plant = scenarios[0][1]
    control = replace(control, gap=max(control.gap, plant.least_gap * plant.has_open_ranges))
    space = DesignSpace(scenarios, plant.settings.capital_charge_factor, control, count > 1)
    search = Search(space, count, control, -math.inf)
    if first is not None:
        search.incumbents.enter(first)
    if hint is not None and hint.production is not None:
        search.evaluation.known = [hint.production] * len(scenarios)
    try:
        search.start(hint.design if hint else None)
        if search.evaluation.best_relaxed == -math.inf < search.bound:
            # With no profit to beat, no box could be dropped. So first ask only what is workable.
            design, any_left = _workable_design(scenarios, control.part(), most_designs)
            if design is not None:
                search.start_from(design)
            elif not any_left:
                return search, -math.inf
        if _gains_from_seasonal_means(search):
            search = _with_seasonal_means(search, control)
            search.start(search.incumbents.best[0].design)
        space = search.space
        if count > 1 and search.incumbents.best and not plant.has_open_ranges:
            best = space.catalogue.options_of(search.incumbents.best[0].design)
            evaluate_neighbours(space, search.evaluation, best, count - 1)
        search.run(most_designs)
        if count > 1 and search.is_finished:
            search.add_dominated()
            search.run()
    except Stopped:
        search.is_finished = False
        return search, search.last_reported_bound
    return search, search.bound


def _gains_from_seasonal_means(search: Search) -> bool:
    space = search.space
    is_relaxed = not is_small(space, space.box_of(space.catalogue.undominated))
    return is_relaxed and not space.base.is_exact and bool(search.incumbents.best)


def _with_seasonal_means(search: Search, control: Control) -> Search:
    """Returns a new search whose base recipes are weighted as in the best plans so far."""
    old, best = search.space, search.incumbents.best[0]
    made = np.concatenate([plan.production for plan in best.plans])
    hours = made * np.where(made > 0, old.rates(old.catalogue.figures_of(best.design))[..., 0], 0)
    count = search.incumbents.count
    new = Search(
        DesignSpace(old.scenarios, old.charge, control, count > 1, hours), count, control, -math.inf
    )
    for incumbent in search.incumbents.best:
        new.incumbents.enter(incumbent)
    new.evaluation.known, new.last_reported_bound = (
        search.evaluation.known,
        search.last_reported_bound,
    )
    return new


def _workable_design(
    scenarios: Sequence[WeightedScenario], control: Control, most_designs: float
) -> tuple[Design | None, bool]:
    """Returns any design with a plan, or else whether one may still exist."""
    space = DesignSpace([(0.0, problem) for _, problem in scenarios], 0.0, control)
    search = Search(space, 1, control, _NO_HOURS_MISSING)
    search.start(None)
    search.run(most_designs)
    best = search.incumbents.best
    return best[0].design if best else None, search.bound > _NO_HOURS_MISSING
