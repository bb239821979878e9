"""One design for all scenarios, each with a plan of its own."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial
from operator import ne

from xlbatch.analysis.compare.given_design import answer_for_design
from xlbatch.analysis.wording import listed, none_found
from xlbatch.control import Control
from xlbatch.planning.tie_breaking import tidied
from xlbatch.plant.audit import audited_profit
from xlbatch.plant.choice import Design
from xlbatch.plant.economics import profit
from xlbatch.plant.equipment import (
    design_capital,
    stage_capital,
    stage_choices,
    within_capital_limit,
)
from xlbatch.plant.problem import Mode, Problem, Scenario
from xlbatch.plant.solution import Answer, Solution, Status, relative_gap
from xlbatch.plant.stage import Stage
from xlbatch.search.bounds.plan_lp import WeightedScenario
from xlbatch.search.solving import shared_design
from xlbatch.solving import verdict

_UNLIKELY = 1e-3  # below this probability, a poor plan hides within the search's tolerance
_MOST_CANDIDATES = 3  # of the scenarios' own designs, tried in case the search is cut short
_MANY_SCENARIOS = 100  # with more, planning each of them takes long enough for one design


@dataclass(frozen=True, eq=False)
class SharedDesign:
    """The result of the search. `solutions` and `profits` are by scenario.

    If no design was found, both are empty and `note` says why.
    """

    status: Status
    profit: float | None  # expected
    bound: float | None
    solutions: list[Solution]
    profits: list[float]
    seconds: float
    note: str = ""
    plans_proved: bool = False  # whether each plan is proved the design's best, within Gap

    @property
    def design(self) -> Design | None:
        """Returns the design, or None if none was found."""
        return self.solutions[0].design if self.solutions else None

    @property
    def gap(self) -> float | None:
        """Returns the gap on the expected profit, as a fraction, or None if there is no bound."""
        if self.profit is None or self.bound is None:
            return None
        return relative_gap(self.profit, self.bound)


def why_not_shared(scenarios: Sequence[Scenario]) -> str:
    """Returns a sentence on why the scenarios cannot share a design, or "" if they can."""
    first = scenarios[0]
    if first.probability is None:
        return "Give each scenario a Probability to find the one design that is best for all."
    for other in scenarios[1:]:
        if difference := _equipment_difference(first.problem, other.problem):
            return (
                f"There is no shared design, as {first.name} and {other.name} differ in "
                f"{difference}. One plant is bought once, before the scenario is known."
            )
    return ""


def _equipment_difference(one: Problem, other: Problem) -> str:
    modes = one.settings.mode, other.settings.mode
    if modes[0] is not modes[1]:
        return "Mode"
    mode = modes[0]
    factors = one.settings.capital_charge_factor, other.settings.capital_charge_factor
    if factors[0] != factors[1] and mode is not Mode.PLAN:
        return "Capital charge factor"
    for stage, other_stage in zip(one.stages, other.stages, strict=True):
        if stage == other_stage:
            continue
        if stage.min_fill != other_stage.min_fill:
            return f"the Min fill of {stage.name}"
        choices, ranges = stage_choices(stage, mode), map(_open_range, (stage, other_stage))
        if mode is not Mode.PLAN and ne(*ranges):
            return f"the range of sizes at {stage.name}, or its cost"
        if stage.type is not other_stage.type or choices != stage_choices(other_stage, mode):
            return f"the equipment on offer at {stage.name}"
        if any(
            stage_capital(stage, c, mode) != stage_capital(other_stage, c, mode) for c in choices
        ):
            return f"the cost of {stage.name}"
    return ""


def _open_range(stage: Stage) -> tuple[float | None, ...]:
    """Returns all that decides an open range's sizes and prices. Its choices show only its ends."""
    law = stage.fixed_cost, stage.cost_coefficient, stage.cost_exponent
    return (stage.min_size, stage.max_size, stage.size_step, *law) if stage.has_open_range else ()


def best_shared_design(
    scenarios: Sequence[Scenario], own: Sequence[Answer], control: Control
) -> SharedDesign:
    """Finds the design with the best expected profit, and its best plan in each scenario.

    `own` holds each scenario's answer when it is free to choose its design.
    """
    pairs = list(zip(scenarios, own, strict=True))
    if stuck := [one.name for one, answer in pairs if answer.status is Status.INFEASIBLE]:
        note = f"No design can serve every scenario, as none has a plan in {listed(stuck, 5)}."
        return SharedDesign(Status.INFEASIBLE, None, None, [], [], 0.0, note)
    problems = [scenario.problem for scenario in scenarios]
    weights = [scenario.probability or 0.0 for scenario in scenarios]
    weighted = list(zip(weights, problems, strict=True))
    if (agreed := _agreed_design(problems, weights, own, control)) is not None:
        return agreed
    # On a large plant, a search that is cut short may not get as far as a scenario's own design.
    candidates = list(
        _own_designs_in_all(weighted, own, control.part(control.remaining / 4, control.gap))
    )
    found = shared_design(weighted, control)
    if found.design is not None:
        candidates.insert(0, [Solution(found.design, plan) for plan in found.plans])
    bound = min(found.bound, _bound_from_own_designs(weights, own))
    if not candidates:
        status, reported = verdict(None, bound, control.gap)
        return SharedDesign(
            status, None, reported, [], [], control.elapsed, _why_none(status, problems, control)
        )
    best = _best_of(candidates, problems, weights)
    # Planning again with whole numbers is slow, so it is skipped where the search did as well.
    is_searched = found.design is not None and best is candidates[0] and not control.gap
    is_searched &= not problems[0].has_open_ranges
    skipped = [
        is_searched and not one.is_linear and weight >= _UNLIKELY for weight, one in weighted
    ]
    solutions, plans_proved = _with_best_plans(problems, best, own, skipped, control)
    profits = list(map(audited_profit, problems, solutions))
    expected = _expected(weights, profits)
    status, reported = verdict(expected, bound, max(control.gap, problems[0].least_gap))
    plans_proved &= status is Status.OPTIMAL or not any(skipped)
    return SharedDesign(
        status, expected, reported, solutions, profits, control.elapsed, plans_proved=plans_proved
    )


def _best_of(
    candidates: list[list[Solution]], problems: Sequence[Problem], weights: Sequence[float]
) -> list[Solution]:
    """Returns the plans with the best expected profit. Of designs that tie, the cheapest wins."""
    earned = [_expected(weights, map(profit, problems, candidate)) for candidate in candidates]
    enough = max(earned) - 1e-12 * abs(max(earned))
    tied = [one for one, expected in zip(candidates, earned, strict=True) if expected >= enough]
    return min(tied, key=lambda plans: design_capital(problems[0], plans[0].design))


def _agreed_design(
    problems: Sequence[Problem], weights: Sequence[float], own: Sequence[Answer], control: Control
) -> SharedDesign | None:
    """Returns the design that every scenario chose for itself, if that leaves nothing to search."""
    solutions = [answer.solution for answer in own if answer.solution]
    if len(solutions) < len(own) or len({solution.design for solution in solutions}) > 1:
        return None
    profits = list(map(profit, problems, solutions))
    expected = _expected(weights, profits)
    gap = max(control.gap, problems[0].least_gap)
    status, bound = verdict(expected, _bound_from_own_designs(weights, own), gap)
    if status is not Status.OPTIMAL or any(one.status is not Status.OPTIMAL for one in own):
        return None
    return SharedDesign(
        status, expected, bound, solutions, profits, control.elapsed, plans_proved=True
    )


def _expected(weights: Sequence[float], profits: Iterable[float]) -> float:
    pairs = zip(weights, profits, strict=True)
    return math.fsum(weight * earned for weight, earned in pairs if weight)


def _own_designs_in_all(
    weighted: Sequence[WeightedScenario], own: Sequence[Answer], control: Control
) -> Iterator[list[Solution]]:
    """Yields the plans of the likeliest scenarios' designs, if they can serve every scenario."""
    likeliest = sorted(zip(weighted, own, strict=True), key=lambda pair: -pair[0][0])
    designs = dict.fromkeys(answer.solution.design for _, answer in likeliest if answer.solution)
    for design in list(designs)[: _MOST_CANDIDATES if len(own) <= _MANY_SCENARIOS else 1]:
        solutions = []
        for (_, problem), answer in zip(weighted, own, strict=True):
            solution = answer.solution
            if solution is None or solution.design != design:
                affordable = within_capital_limit(problem, design_capital(problem, design))
                if control.should_stop() or not affordable:
                    break
                solution = answer_for_design(problem, design, control).solution
            if solution is None:
                break
            solutions.append(solution)
        else:
            yield solutions


def _bound_from_own_designs(weights: Sequence[float], own: Sequence[Answer]) -> float:
    """Returns a bound: no shared design earns more than a separate design for each scenario."""
    return _expected(weights, (math.inf if one.bound is None else one.bound for one in own))


def _why_none(status: Status, problems: Sequence[Problem], control: Control) -> str:
    if status is not Status.INFEASIBLE:
        return none_found("any shared design", control.watcher.wants_stop())
    text = "No one design has a plan in every scenario."
    if any(math.isfinite(problem.settings.max_capital) for problem in problems):
        text += " Look for a scenario whose Max capital rules out the plant that another one needs."
    return text


def _with_best_plans(
    problems: Sequence[Problem],
    solutions: list[Solution],
    own: Sequence[Answer],
    skipped: Sequence[bool],
    control: Control,
) -> tuple[list[Solution], bool]:
    """Gives each scenario its best plan on the shared design, and tells whether all are proved.

    The search spends little care on an unlikely scenario, and none on one of probability 0.
    Breaking ties may then put installed equipment back. Such a scenario may be able to use it, so
    the plans are made again whenever the design changes.
    """
    while True:
        design, plans, proved = solutions[0].design, [], True
        for problem, solution, answer, skip in zip(problems, solutions, own, skipped, strict=True):
            if answer.solution is None or answer.solution.design != design:
                if skip:
                    plans.append(solution)
                    continue
                limits = Control(problem.settings.time_limit, control.gap, control.watcher)
                answer = answer_for_design(problem, design, limits.part(gap=control.gap))
            proved &= answer.status is Status.OPTIMAL or skip
            known = [solution, answer.solution or solution]
            plans.append(max(known, key=partial(profit, problem)))
        solutions = tidied(problems, plans, control)
        if solutions[0].design == design:
            return solutions, proved
