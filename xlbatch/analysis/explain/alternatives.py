"""The runner-up designs, and the design that Max capital rules out."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from xlbatch.analysis.explain.steps import Step
from xlbatch.control import Control
from xlbatch.plant.choice import Choice, Design, with_choice
from xlbatch.plant.economics import profit
from xlbatch.plant.equipment import design_capital, within_capital_limit
from xlbatch.plant.problem import Mode, Problem
from xlbatch.plant.solution import Solution
from xlbatch.plant.stage import Stage
from xlbatch.search.solving import ranked_designs
from xlbatch.solving import solve_problem

DESIGN_COUNT = 5


class Alternative(NamedTuple):
    """One of the best designs, with its profit and capital in the workbook's Currency.

    The answer has rank 1. If it was not proved the best, another design may earn more, and its
    `profit_given_up` is then negative.
    """

    rank: int
    profit: float
    profit_given_up: float
    capital: float
    design: Design


class CapitalValue(NamedTuple):
    """The capital of the best design without Max capital, and the extra profit that it earns."""

    capital: float
    gain: float
    proved: bool


def alternatives(
    problem: Problem, solution: Solution, steps: Sequence[Step], control: Control
) -> tuple[list[Alternative], bool]:
    """Returns the best few designs, and whether it is proved that no other belongs among them.

    If the search for them is cut short, the designs one step from the answer fill the list.
    """
    best = profit(problem, solution)
    others: dict[Design, float] = {}
    proved = False
    if not control.should_stop():
        ranking = ranked_designs(problem, DESIGN_COUNT, control, solution)
        others, proved = dict(ranking.designs), bool(ranking.proved)
    if not proved:
        others = dict(_designs_from_steps(problem, solution.design, best, steps)) | others
    by_layout = {_layout(problem, solution.design): (solution.design, best)}
    for design, earned in sorted(others.items(), key=lambda pair: -pair[1]):
        by_layout.setdefault(_layout(problem, design), (design, earned))
    ranked = list(by_layout.values())
    return [
        Alternative(
            rank, float(earned), _difference(best, earned), design_capital(problem, design), design
        )
        for rank, (design, earned) in enumerate(ranked[:DESIGN_COUNT], 1)
    ], proved


def _layout(problem: Problem, design: Design) -> Design:
    """Returns the design without its sizes from open ranges, which tell no two designs apart."""

    def without_size(stage: Stage, choice: Choice) -> Choice:
        if not stage.has_open_range:
            return choice
        if choice.added_size:
            return replace(choice, added_size=math.inf)
        is_kept = problem.settings.mode is Mode.RETROFIT and choice.size == stage.installed_size
        return choice if is_kept else replace(choice, size=math.inf)

    return tuple(map(without_size, problem.stages, design))


def _designs_from_steps(
    problem: Problem, design: Design, best: float, steps: Sequence[Step]
) -> Iterator[tuple[Design, float]]:
    places = {stage.name: place for place, stage in enumerate(problem.stages)}
    for step in steps:
        if step.profit_change is not None and not step.notes:
            yield with_choice(design, places[step.stage], step.choice), best + step.profit_change


def capital_value(problem: Problem, solution: Solution, control: Control) -> CapitalValue | None:
    """Solves again without Max capital. Returns None if there was too little time for that.

    Equipment is bought in whole units, so the value of one more unit of capital would mean little.
    """
    if control.should_stop():
        return None
    unlimited = replace(problem, settings=replace(problem.settings, max_capital=math.inf))
    answer = solve_problem(unlimited, "search", control)
    if answer.solution is None or answer.profit is None:
        return None
    capital = design_capital(problem, answer.solution.design)
    gain = _difference(answer.profit, profit(problem, solution))
    proved = answer.gap is not None and bool(answer.gap <= max(1e-6, problem.least_gap))
    if gain > 0 and not within_capital_limit(problem, capital):
        return CapitalValue(capital, gain, proved)
    return CapitalValue(capital, 0.0, True) if proved else None


def _difference(earned: float, other: float) -> float:
    return 0.0 if math.isclose(earned, other, rel_tol=1e-10) else float(earned - other)
