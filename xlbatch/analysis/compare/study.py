"""The paper's closing experiment: design for one kind of period, then run the real horizon."""

from dataclasses import dataclass, replace

import numpy as np

from xlbatch.analysis.compare.given_design import answer_for_design, with_solution_if_better
from xlbatch.analysis.compare.uniform_periods import demand_rates, like_average, like_period
from xlbatch.analysis.without_prices import without_prices
from xlbatch.analysis.wording import NO_PLAN, figure, none_found
from xlbatch.control import Control, Watcher
from xlbatch.plant.choice import Design
from xlbatch.plant.economics import shortfalls
from xlbatch.plant.problem import Problem
from xlbatch.plant.solution import Answer, Status
from xlbatch.solving import solve_problem

MULTIPERIOD, SLACKEST, BUSIEST, AVERAGE = "multiperiod", "slackest", "busiest", "average"


@dataclass(frozen=True, eq=False)
class StudyCase:
    """A design that was chosen under one assumption, and what it earns in the real horizon."""

    name: str
    period: str | None  # every period was assumed to be like this one
    chosen: Answer  # for the horizon that was assumed
    run: Answer | None  # of that design over the real horizon
    note: str = ""  # why there is no profit
    unmet_demand: float | None = None  # the least shortfall, if the design cannot meet Min demand

    @property
    def design(self) -> Design | None:
        """Returns the design, or None if none was found."""
        return self.chosen.solution.design if self.chosen.solution else None

    @property
    def profit(self) -> float | None:
        """Returns the profit over the real horizon, or None if the design has no plan there."""
        return self.run.profit if self.run else None

    @property
    def status(self) -> Status:
        """Returns the status, which is optimal only if both the design and its plan are proved."""
        if self.run is None or self.run.status is Status.OPTIMAL:
            return self.chosen.status
        return self.run.status


@dataclass(frozen=True, eq=False)
class Study:
    """The cases of the study, for one problem."""

    problem: Problem
    cases: list[StudyCase]  # the multiperiod design first; alone if it is infeasible

    def loss(self, case: StudyCase) -> float | None:
        """Returns how much less a case earns than the multiperiod design, if both have a plan."""
        best = self.cases[0].profit
        return None if best is None or case.profit is None else max(0.0, best - case.profit)

    def loss_share(self, case: StudyCase) -> float | None:
        """Returns the loss as a fraction of the multiperiod profit, if that profit is positive."""
        loss, best = self.loss(case), self.cases[0].profit
        return loss / best if loss is not None and best is not None and best > 0 else None

    @property
    def status(self) -> Status:
        """Returns the multiperiod design's status, or feasible if another solve was cut short."""
        best = self.cases[0].status
        settled = all(case.status in (Status.OPTIMAL, Status.INFEASIBLE) for case in self.cases)
        return Status.FEASIBLE if best is Status.OPTIMAL and not settled else best


def study(problem: Problem, watcher: Watcher) -> Study:
    """Designs for all periods, and for the slackest, the busiest and the average period.

    Each solve gets the whole Time limit. At least one period must have Hours above 0.
    """
    best = _solve(problem, watcher.of_task("Multiperiod design"))
    if best.status is Status.INFEASIBLE:
        return Study(problem, [StudyCase(MULTIPERIOD, None, best, best, NO_PLAN)])
    rates, names = demand_rates(problem), problem.periods.names
    slackest, busiest = int(np.nanargmin(rates)), int(np.nanargmax(rates))
    assumed = [
        (SLACKEST, names[slackest], like_period(problem, slackest)),
        (BUSIEST, names[busiest], like_period(problem, busiest)),
        (AVERAGE, None, like_average(problem)),
    ]
    cases = []
    for name, period, uniform in assumed:
        chosen = _solve(uniform, watcher.of_task(f"Design for the {name} period"))
        case = _over_real_horizon(problem, StudyCase(name, period, chosen, None), best, watcher)
        if case.run and case.run.solution:
            # A solve that was cut short may have missed this design.
            best = with_solution_if_better(problem, best, case.run.solution)
        cases.append(case)
    note = "" if best.solution else none_found("any plan", watcher.wants_stop())
    return Study(problem, [StudyCase(MULTIPERIOD, None, best, best, note), *cases])


def _control(problem: Problem, watcher: Watcher) -> Control:
    return Control(problem.settings.time_limit, problem.settings.gap, watcher)


def _solve(problem: Problem, watcher: Watcher) -> Answer:
    if watcher.wants_stop():
        return Answer(Status.NO_SOLUTION, None, None, None, problem.settings.solver, 0.0, True)
    return solve_problem(problem, problem.settings.solver, _control(problem, watcher))


def _over_real_horizon(
    problem: Problem, case: StudyCase, best: Answer, watcher: Watcher
) -> StudyCase:
    if case.chosen.status is Status.INFEASIBLE:
        like = case.period or "the average one"
        note = f"No design on offer would have a plan if every period were like {like}."
        return replace(case, note=note)
    if case.design is None:
        return replace(case, note=none_found("a design", watcher.wants_stop()))
    if best.solution and best.solution.design == case.design and best.status is Status.OPTIMAL:
        return replace(case, run=best)
    gap = problem.settings.gap
    run = answer_for_design(problem, case.design, _control(problem, watcher).part(gap=gap))
    if run.status is Status.INFEASIBLE:
        unmet = _least_unmet_demand(problem, case.design, _control(problem, watcher).part())
        note = "It has no plan that meets all the limits over the real horizon."
        if unmet:
            amount = f"{figure(unmet)} {problem.settings.mass_unit}"
            note = f"It cannot meet demand: at best it falls {amount} short of Min demand."
        return replace(case, run=run, note=note, unmet_demand=unmet)
    note = "" if run.solution else none_found("its plan", watcher.wants_stop())
    return replace(case, run=run, note=note)


def _least_unmet_demand(problem: Problem, design: Design, control: Control) -> float | None:
    """Returns the least shortfall from Min demand that gives a design a plan, if it is proved."""
    free, firm = without_prices(problem), problem.market.firm_demand
    lenient = replace(
        free,
        settings=replace(free.settings, discount_rate=0.0, capital_charge_factor=0.0),
        market=replace(free.market, min_demand=firm, shortfall_penalty=np.ones_like(firm)),
    )
    run = answer_for_design(lenient, design, control)
    if run.solution is None or run.status is not Status.OPTIMAL:
        return None
    return float(shortfalls(lenient, run.solution.plan).sum())
