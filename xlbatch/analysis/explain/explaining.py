"""Explains an answer as fully as the time allows."""

import math
from collections.abc import Callable
from functools import partial

from xlbatch.analysis.explain.alternatives import (
    alternatives,
    capital_value,
)
from xlbatch.analysis.explain.capacity import capacity
from xlbatch.analysis.explain.explanation import Analysis, Explanation
from xlbatch.analysis.explain.investment import (
    Baseline,
    baseline,
    payback,
    purchases,
)
from xlbatch.analysis.explain.marginal_values import marginal_values
from xlbatch.analysis.explain.other_plants import other_plants
from xlbatch.analysis.explain.replanning import Replanner
from xlbatch.analysis.explain.schedule import schedule
from xlbatch.analysis.explain.steps import steps
from xlbatch.analysis.infeasibility.diagnosis import diagnose
from xlbatch.analysis.wording import counted, listed
from xlbatch.control import Control, Stopped
from xlbatch.errors import XlbatchError
from xlbatch.inputs.reading import Inputs
from xlbatch.plant.campaigns import campaigns
from xlbatch.plant.problem import Mode
from xlbatch.plant.solution import Answer, Status

SECONDS_TO_EXPLAIN = 3.0  # the time for explanations, unless the solve itself took longer


def explain(inputs: Inputs, answer: Answer, control: Control) -> Explanation:
    """Analyses an answer that has a plan, or diagnoses one that is infeasible.

    The work ends when `control` says so. `left_out` then names what is missing or not proved.
    """
    if answer.status is Status.INFEASIBLE:
        diagnosis = diagnose(inputs, control)
        cut_short = [
            "The search for remedies was cut short. Other or smaller changes may be enough."
        ]
        return Explanation(None, diagnosis, [] if diagnosis.complete else cut_short)
    if answer.solution is None:
        return Explanation()
    problem, solution = inputs.problem, answer.solution
    run = campaigns(problem, solution.design, solution.plan.production)
    use = capacity(problem, solution, run)
    analysis = Analysis(
        problem,
        solution,
        run,
        purchases(problem, solution.design),
        use,
        schedule(problem, solution.plan, run, use.bottlenecks),
    )
    has_designs = problem.settings.mode is not Mode.PLAN
    # Each part takes a share of the time that is left, so the slowest come last.
    parts: list[tuple[str, float, Callable[[Control], list[str]]]] = [
        ("the payback", 1 / 3, partial(_add_payback, analysis)),
        (
            "the marginal values and steps",
            2 / 3 if has_designs else 1,
            partial(_add_small_changes, analysis, inputs),
        ),
        ("the runner-up designs", 2 / 3, partial(_add_other_designs, analysis)),
        ("the other kinds of plant", 1, partial(_add_other_plants, analysis, answer)),
    ]
    left_out = []
    for name, share, add in parts:
        try:
            left_out += add(control.part(share * control.remaining))
        except XlbatchError:
            # The answer has passed its audit, and must not be lost with its explanation.
            left_out.append(
                f"A solver had numerical trouble, so the work on {name} is not complete."
            )
    return Explanation(analysis, left_out=left_out)


def _add_payback(analysis: Analysis, control: Control) -> list[str]:
    if analysis.problem.settings.mode is Mode.RETROFIT:
        analysis.baseline = Baseline(None, proved=False)  # kept if the solver fails
        analysis.baseline = baseline(analysis.problem, control)
    analysis.payback = payback(analysis.problem, analysis.solution, analysis.baseline)
    if analysis.baseline is None or analysis.baseline.proved:
        return []
    if analysis.baseline.net is None:
        return ["The payback is left out: it needs a plan for the installed plant."]
    return ["The payback uses a plan for the installed plant that is not proved the best."]


def _add_small_changes(analysis: Analysis, inputs: Inputs, control: Control) -> list[str]:
    problem, solution = analysis.problem, analysis.solution
    both = ["Marginal values, and the steps of one size or one unit, are left out."]
    try:
        replanner = None if control.should_stop() else Replanner(problem, solution, control)
        if replanner is None or replanner.best is None:
            return both
        share = control.part(control.remaining / (3 if problem.is_linear else 2))
        found = marginal_values(inputs, solution.design, replanner, share)
        analysis.marginal_values, analysis.estimated_limits, analysis.untried_limits = found
    except Stopped:
        return both
    left_out = []
    if analysis.estimated_limits:
        names = listed(limit.name for limit in analysis.estimated_limits)
        left_out.append(f"The marginal values of {names} are estimates.")
    if analysis.untried_limits:
        names = listed(limit.name for limit in analysis.untried_limits)
        left_out.append(f"The marginal values of {names} are left out.")
    if capped := sum(not (value.exact or value.estimate) for value in analysis.marginal_values):
        left_out.append(f"For {counted(capped, 'marginal value')}, only an upper limit is given.")
    analysis.steps, analysis.steps_complete = steps(problem, solution, replanner, control)
    if not analysis.steps_complete:
        left_out.append("Some steps of one size or one unit are left out.")
    if not all(step.exact for step in analysis.steps):
        left_out.append("Some steps of one size or one unit are estimates.")
    return left_out


def _add_other_plants(analysis: Analysis, answer: Answer, control: Control) -> list[str]:
    if analysis.problem.settings.mode is Mode.PLAN:
        return []
    analysis.other_plants = other_plants(analysis.problem, answer, control)
    if all(plant.proved for plant in analysis.other_plants):
        return []
    return ["Some other kinds of plant are left out, or are not proved the best of their kind."]


def _add_other_designs(analysis: Analysis, control: Control) -> list[str]:
    problem, solution = analysis.problem, analysis.solution
    if problem.settings.mode is Mode.PLAN:
        return []
    left_out = []
    # This first list needs no solver, so it is kept if a solver fails below.
    analysis.alternatives, _ = alternatives(problem, solution, analysis.steps, control.part(0))
    if math.isfinite(problem.settings.max_capital):
        analysis.capital_value = capital_value(
            problem, solution, control.part(control.remaining / 2)
        )
        if analysis.capital_value is None:
            left_out.append("The profit that Max capital costs is left out.")
    analysis.alternatives, analysis.alternatives_proved = alternatives(
        problem, solution, analysis.steps, control
    )
    if not analysis.alternatives_proved:
        left_out.append(
            "The runner-up designs are the best found, and are not proved to be the next best."
            if analysis.alternatives[1:]
            else "The runner-up designs are left out."
        )
    return left_out
