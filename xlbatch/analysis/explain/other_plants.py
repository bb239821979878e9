"""Plants that differ from the chosen one in kind: no tank, the fewest units, less capital."""

import math
from collections.abc import Callable
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

from xlbatch.analysis.without_prices import without_prices
from xlbatch.control import Control
from xlbatch.plant.choice import Design
from xlbatch.plant.economics import operating_profit, profit
from xlbatch.plant.equipment import design_capital, vessels_to_buy, within_capital_limit
from xlbatch.plant.problem import Mode, Problem
from xlbatch.plant.solution import Answer, Solution, Status
from xlbatch.plant.stage import Stage, StageType
from xlbatch.solving import solve_problem


class Kind(StrEnum):
    """What a plant is the best of. The values are those of the JSON."""

    NO_TANK = "no-tank"
    FEWEST_UNITS = "fewest-units"
    SMALLER_BUDGET = "smaller-budget"  # no design that costs as little earns more


class OtherPlant(NamedTuple):
    """The best plant of one kind. `units_bought` counts the vessels and machines to buy.

    With no `design`, `proved` tells whether no plant of this kind has a plan.
    """

    kind: Kind
    proved: bool
    profit: float | None = None
    profit_given_up: float | None = None
    capital: float | None = None
    units_bought: int | None = None
    design: Design | None = None


_Found = tuple[Solution | None, bool]  # and whether it is proved the best, or that there is none


def other_plants(problem: Problem, answer: Answer, control: Control) -> list[OtherPlant]:
    """Returns a plant for each kind that applies, as far as the time allows."""
    assert answer.solution is not None
    chosen = answer.solution
    found: list[tuple[Kind, _Found]] = []
    if any(map(_is_optional, problem.stages)):
        without = _changed(
            problem, lambda stage: _left_out(stage) if _is_optional(stage) else stage
        )
        found.append((Kind.NO_TANK, _best_within(without, answer, _share(control, 3))))
    fewest = _fewest_units(problem, answer, _share(control, 2))
    found.append((Kind.FEWEST_UNITS, fewest))
    if cheaper := _smaller_budget(problem, chosen, fewest[0], control):
        found.append((Kind.SMALLER_BUDGET, cheaper))
    return [_row(problem, chosen, kind, *one) for kind, one in found]


def _row(
    problem: Problem, chosen: Solution, kind: Kind, solution: Solution | None, proved: bool
) -> OtherPlant:
    if solution is None:
        return OtherPlant(kind, proved)
    best, earned, design = profit(problem, chosen), profit(problem, solution), solution.design
    given_up = 0.0 if math.isclose(best, earned, rel_tol=1e-10) else best - earned
    capital, units = design_capital(problem, design), _units(problem, design)
    return OtherPlant(kind, proved, earned, given_up, capital, units, design)


def _fewest_units(problem: Problem, answer: Answer, control: Control) -> _Found:
    """Finds the best of the plants that buy the fewest vessels and machines."""
    if problem.settings.mode is Mode.DESIGN:
        solution, proved = _best_within(_changed(problem, _with_least_units), answer, control)
        if solution is not None or not proved:
            return solution, proved
    # First find how few units have a plan, at a price of 1 each.
    fewest, counted = _solve(_repriced(without_prices(problem), 0.0, 1.0), control)
    if fewest is None or answer.bound is None:
        return None, False
    # Then price each unit above all the profit that more units could add.
    price = 1.0 + 2 * max(0.0, answer.bound - profit(problem, fewest))
    solution, proved = _solve(
        _repriced(problem, problem.settings.capital_charge_factor, price), control
    )
    if solution is None or not within_capital_limit(
        problem, design_capital(problem, solution.design)
    ):
        return None, False
    is_fewest = _units(problem, solution.design) <= _units(problem, fewest.design)
    return (solution, proved and counted) if is_fewest else (None, False)


def _smaller_budget(
    problem: Problem, chosen: Solution, smallest: Solution | None, control: Control
) -> _Found | None:
    """Finds a cheaper plant by charging more for capital, or returns None if that gives none.

    The best plant at any higher charge is also the best for its own capital. That is much quicker
    to prove than the best plant within a given budget.
    """
    if not (capital := design_capital(problem, chosen.design)):
        return None
    # At this extra charge, the smallest plant (or else no plant at all) would earn as much.
    lost, saved = abs(operating_profit(problem, chosen)), capital
    if smallest is not None and (spent := design_capital(problem, smallest.design)) < capital:
        lost, saved = max(0.0, profit(problem, chosen) - profit(problem, smallest)), capital - spent
    charge = problem.settings.capital_charge_factor + lost / saved
    dearer = replace(problem, settings=replace(problem.settings, capital_charge_factor=charge))
    solution, proved = _solve(dearer, control)
    is_no_cheaper = solution and design_capital(problem, solution.design) > 0.95 * capital
    return None if is_no_cheaper else (solution, proved)


def _best_within(narrowed: Problem, answer: Answer, control: Control) -> _Found:
    """Solves a problem that offers less equipment, unless it still offers the chosen design."""
    assert answer.solution is not None
    pairs = zip(narrowed.stages, answer.solution.design, strict=True)
    if all(c.units <= stage.max_units and c.in_phase <= stage.max_in_phase for stage, c in pairs):
        return answer.solution, answer.status is Status.OPTIMAL
    return _solve(narrowed, control)


def _solve(problem: Problem, control: Control) -> _Found:
    if control.should_stop():
        return None, False
    answer = solve_problem(problem, "search", control)
    return answer.solution, answer.status in (Status.OPTIMAL, Status.INFEASIBLE)


def _share(control: Control, parts: int) -> Control:
    return control.part(control.remaining / parts)


def _units(problem: Problem, design: Design) -> int:
    pairs = zip(problem.stages, design, strict=True)
    return sum(vessels_to_buy(stage, choice, problem.settings.mode) for stage, choice in pairs)


def _is_optional(stage: Stage) -> bool:
    return stage.type is StageType.TANK and stage.min_units == 0 and stage.max_units > 0


def _changed(problem: Problem, change: Callable[[Stage], Stage]) -> Problem:
    return replace(problem, stages=tuple(map(change, problem.stages)))


def _left_out(tank: Stage) -> Stage:
    return Stage(tank.name, tank.type, 0, 0, (), ())


def _with_least_units(stage: Stage) -> Stage:
    if _is_optional(stage):
        return _left_out(stage)
    return replace(stage, max_units=stage.min_units, max_in_phase=1)


def _repriced(problem: Problem, factor: float, each: float) -> Problem:
    """Returns the problem with every price of equipment times `factor`, plus `each`."""

    def repriced(stage: Stage) -> Stage:
        quoted = (None if price is None else factor * price + each for price in stage.quoted_prices)
        coefficient = stage.cost_coefficient and factor * stage.cost_coefficient
        return replace(
            stage,
            quoted_prices=tuple(quoted),
            cost_coefficient=coefficient,
            fixed_cost=factor * stage.fixed_cost + each,
        )

    settings = replace(problem.settings, capital_charge_factor=1.0, max_capital=math.inf)
    return replace(_changed(problem, repriced), settings=settings)
