"""What must hold for each plant. The brute force, in moderate units, says what is true."""

import math
from dataclasses import replace
from itertools import count
from unittest.mock import patch

import numpy as np

from tests.campaign.plants import drawn_plant
from tests.support.as_if_large import as_if_large
from tests.support.brute_force import brute_force, operating_profit
from tests.support.random_plants import Dice
from tests.support.units import (
    NINES,
    in_other_units,
    with_blanks_as,
    with_products_in_order,
)
from xlbatch import small_plants
from xlbatch.control import Control, Watcher
from xlbatch.plant.economics import capital_charge
from xlbatch.plant.problem import RANGE_GAP, Mode
from xlbatch.plant.solution import Status
from xlbatch.search.solving import ranked_designs
from xlbatch.solving import solve_problem

# Drawn demands run from 500 to 20,000, so these give masses from below 1e-3 to 2e10.
MASSES = [1e-6, 1e-3, 1, 1, 2.20462, 1e3, 1e6, 1e6]
MONIES = [1e-3, 1, 1, 1, 150, 1e5]
OTHER_SOLVERS = {"scip": 0.12, "cp-sat": 0.03}  # with the share of plants that each gets
RUNNERS_UP = 4
GRID = 5  # sizes of a range that the brute force tries
SECONDS = 20  # only a range can need more, to close the last of its gap


class Mismatch(AssertionError):
    """An answer differs from the brute force. The first argument names the check."""


def check_plant(seed):
    """Raises Mismatch, or else returns words for the tally: what was drawn, and what checked."""
    if seed % 8 == 1:  # `auto` then hands nearly every plant with whole numbers over to SCIP
        with patch.object(small_plants, "_DESIGNS_FIRST", 2):
            return _check_plant(seed)
    if seed % 2:
        return _check_plant(seed)
    with as_if_large(seed // 2):
        return [*_check_plant(seed), "searched as if large"]


def _check_plant(seed):
    problem, words = drawn_plant(seed)
    dice, ranking = Dice(seed, 13), brute_force(problem, GRID)
    if problem.has_open_ranges:
        return words + _check_range(dice, problem, ranking[0][0] if ranking else -math.inf)
    if dice.chance(0.5) and (closer := _with_close_rival(dice, problem, ranking)):
        problem, ranking = closer, brute_force(closer)
        words.append("close rival")
    best = ranking[0][0] if ranking else None
    if dice.chance(0.2):
        _check_answer("auto", problem, 1, best)
        words.append("checked: in moderate units too")
    order = dice.rng.permutation(len(problem.products.names))
    other, money, how = _typed_otherwise(dice, with_products_in_order(problem, order))
    words += how
    _check_answer("auto", other, money, best, "other units and order")
    if dice.chance(0.5):
        _check_early_stop(other, money, best, dice.count(1, 8))
        words.append("checked: early stop")
    if len(ranking) > 1 and dice.chance(0.4):
        _check_runners_up(other, money, ranking)
        words.append("checked: runners-up")
    for solver, share in OTHER_SOLVERS.items():
        if dice.chance(share):
            _check_answer(solver, other, money, best)
            words.append(f"checked: {solver}")
    return [*words, "has a plan" if ranking else "infeasible"]


def _check_range(dice, problem, on_grid):
    """No design on the grid beats the bound, and the design found truly earns its profit."""
    order = dice.rng.permutation(len(problem.products.names))
    other, money, words = _typed_otherwise(dice, with_products_in_order(problem, order))
    for _, bound in _stopped_early(other, dice.count(1, 20)):
        _require(
            bound is None or _is_at_least(bound / money, on_grid), "early bound", bound, on_grid
        )
    answer = solve_problem(other, "auto", Control(SECONDS))
    figures = (answer.status.value, answer.profit, answer.bound, money, on_grid)
    if answer.status is Status.INFEASIBLE and on_grid == -math.inf:
        return [*words, "infeasible"]
    _require(answer.status in (Status.OPTIMAL, Status.FEASIBLE), "range", *figures)
    if answer.status is Status.OPTIMAL:
        _require(answer.gap <= RANGE_GAP, "range's gap", *figures)
    else:  # its claims are checked all the same
        _require(answer.seconds >= SECONDS, "range left open", *figures)
        words.append(f"range not proved in {SECONDS} s")
    _require(_is_at_least(answer.bound / money, on_grid), "range's bound", *figures)
    design = answer.solution.design
    true = operating_profit(problem, design) - capital_charge(problem, design)
    _require(_is_at_least(true, answer.profit / money), "range's profit", *figures, true)
    _require(_is_at_least(answer.bound / money, true), "range's bound", *figures, true)
    return [*words, "has a plan"]


def _with_close_rival(dice, problem, ranking):
    """Quotes a price at which the second design earns as much as the best, or 0.001% less."""
    settings = problem.settings
    if len(ranking) < 2 or settings.mode is not Mode.DESIGN or not settings.capital_charge_factor:
        return None
    (best, leader), (second, rival) = ranking[:2]
    lead = best - second - dice.pick([0, 1e-6, 1e-5, 1e-5]) * abs(best)
    for place, (stage, choice) in enumerate(zip(problem.stages, leader, strict=True)):
        if choice.size != rival[place].size and choice.size in stage.sizes and lead > 0:
            extra = lead / (settings.capital_charge_factor * choice.vessel_count)
            quotes = list(stage.quoted_prices)
            quotes[stage.sizes.index(choice.size)] = stage.unit_price(choice.size) + extra
            stages = list(problem.stages)
            stages[place] = replace(stage, quoted_prices=tuple(quotes))
            return replace(problem, stages=tuple(stages))
    return None


def _typed_otherwise(dice, problem):
    """Returns the plant in other units, the factor on its money, and words for the tally."""
    mass, money, words = dice.pick(MASSES), dice.pick(MONIES), []
    by_item = []
    if 1e-3 <= mass <= 1e3 and dice.chance(0.3):
        names = (problem.products.names, problem.materials.names)
        by_item = [dice.rng.choice([1e-3, 1, 1e3], len(items)) for items in names]
        words.append("a unit for each item")
    other = in_other_units(problem, mass, money, *by_item)
    # A huge number must be beyond all that the plant can make or buy, and beyond its capital.
    most = (3e5 if np.isfinite(problem.market.max_demand).all() else 1e8) * mass
    most = max(most * (1e3 if by_item else 1), 1e6 * money)
    usage = np.where(other.recipes.usage > 0, other.recipes.usage, np.inf)
    most = np.max(other.materials.opening_stock[:, None] / usage, initial=most)
    huge = dice.pick([NINES, NINES, 999_999_999.0])
    if most < huge and dice.chance(0.5):
        # Any Max batch below the nines makes a product with no Factor need a batch.
        other = with_blanks_as(other, huge if problem.recipes.factor.all() else NINES)
        words.append("nines for no limit")
    return other, money, words


def _is_close(found, true):
    return math.isclose(found, true, rel_tol=2e-7, abs_tol=1e-3)


def _is_at_least(larger, smaller):
    return larger >= smaller or _is_close(larger, smaller)


def _require(holds, check, *figures):
    if not holds:
        raise Mismatch(check, *figures)


def _check_answer(solver, problem, money, best, check=None):
    answer = solve_problem(problem, solver, Control(SECONDS))
    figures = (answer.status.value, answer.profit, answer.bound, money, best)
    if best is None:
        _require(answer.status is Status.INFEASIBLE, check or solver, *figures)
    else:
        is_right = answer.status is Status.OPTIMAL and _is_close(answer.profit / money, best)
        _require(is_right, check or solver, *figures)


def _stopped_early(problem, looks):
    """Stops the search at a fixed point. Returns each profit and bound it gave."""
    asked, reports = count(1), []
    watcher = Watcher(reports.append, lambda: next(asked) > looks)
    answer = solve_problem(problem, "auto", Control(watcher=watcher))
    bound = -math.inf if answer.status is Status.INFEASIBLE else answer.bound
    return [(answer.profit, bound), *(now[:2] for now in reports)]


def _check_early_stop(problem, money, best, looks):
    best = -math.inf if best is None else best
    for profit, bound in _stopped_early(problem, looks):
        _require(profit is None or _is_at_least(best, profit / money), "early profit", profit, best)
        _require(bound is None or _is_at_least(bound / money, best), "early bound", bound, best)


def _check_runners_up(problem, money, ranking):
    found = ranked_designs(problem, RUNNERS_UP, Control(SECONDS))
    profits = [profit / money for _, profit in found.designs]
    expected = [profit for profit, _ in ranking[:RUNNERS_UP]]
    true_profit = {design: profit for profit, design in ranking}
    own = [true_profit.get(design, math.inf) for design, _ in found.designs]
    _require(
        found.proved
        and len(dict(found.designs)) == len(expected)
        and all(map(_is_close, profits * 2, expected + own)),
        "runners-up",
        profits,
        expected,
    )
