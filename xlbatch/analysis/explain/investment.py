"""What is bought at each stage, and how soon the plant pays it back."""

from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

import numpy as np

from xlbatch.control import Control
from xlbatch.planning.fixed_design import best_plan
from xlbatch.plant.choice import NO_TANK, Choice, Design
from xlbatch.plant.economics import cash_flows, discount_factors
from xlbatch.plant.equipment import design_capital, installed_choice, stage_capital, vessels_to_buy
from xlbatch.plant.problem import Floats, Mode, Problem
from xlbatch.plant.solution import Solution, Status
from xlbatch.plant.stage import Stage, StageType
from xlbatch.solving import verdict

Action = Literal["build", "keep", "add", "regroup", "replace", "bypass", "none"]

_ROUNDING = 1e-9  # of the capital: a balance this close to 0 is paid back


class Purchase(NamedTuple):
    """One stage's equipment beside what is installed. In Design mode, nothing is installed.

    `units_bought` counts vessels or machines, also where several work in phase as one unit.
    """

    stage: str
    action: Action
    choice: Choice
    installed: Choice
    units_bought: int
    capital: float


@dataclass(frozen=True, eq=False)
class Baseline:
    """The installed plant's best plan, which a retrofit is measured against."""

    net: Floats | None  # cash flow by [period]; None if no plan was found
    proved: bool  # whether the plan is proved the best, or it is proved that there is none


@dataclass(frozen=True, eq=False)
class Payback:
    """The time that it takes to earn the capital back, in periods.

    Each period's cash flow is spread evenly over it. `periods` is None if the balance is negative
    at the end of the horizon.
    """

    capital: float
    returns: Floats  # by [period]: the cash flow, less the installed plant's in a retrofit
    periods: float | None
    discounted_periods: float | None


def purchases(problem: Problem, design: Design) -> list[Purchase]:
    """Returns what is kept, bought or replaced at each stage, and what that costs."""
    mode = problem.settings.mode
    rows = []
    for stage, choice in zip(problem.stages, design, strict=True):
        installed = NO_TANK if mode is Mode.DESIGN else installed_choice(stage)
        rows.append(
            Purchase(
                stage.name,
                _action(installed, choice, mode),
                choice,
                installed,
                vessels_to_buy(stage, choice, mode),
                stage_capital(stage, choice, mode),
            )
        )
    return rows


def _action(installed: Choice, choice: Choice, mode: Mode) -> Action:
    if not choice.is_built:
        return "bypass" if installed.is_built else "none"
    if not installed.is_built:
        return "build" if mode is Mode.DESIGN else "add"
    if choice.size != installed.size:
        return "replace"
    if choice.vessel_count > installed.vessel_count:
        return "add"
    return "keep" if choice.in_phase == installed.in_phase else "regroup"


def baseline(problem: Problem, control: Control) -> Baseline:
    """Plans the installed plant as Plan mode would, and returns its cash flows."""
    if any(map(_is_missing, problem.stages)):
        return Baseline(None, True)
    if control.should_stop():
        return Baseline(None, False)
    as_it_is = replace(problem, settings=replace(problem.settings, mode=Mode.PLAN))
    finding = best_plan(as_it_is, tuple(map(installed_choice, problem.stages)), control)
    if finding.solution is None:
        return Baseline(None, bool(finding.bound == -np.inf))
    net = cash_flows(problem, finding.solution).net
    status, _ = verdict(float(net @ discount_factors(problem)), finding.bound, 1e-6)
    return Baseline(net, status is Status.OPTIMAL)


def _is_missing(stage: Stage) -> bool:
    return stage.type is not StageType.TANK and not installed_choice(stage).is_built


def payback(problem: Problem, solution: Solution, installed: Baseline | None) -> Payback | None:
    """Returns the payback, or None if no capital is spent.

    A retrofit is paid back only by its gain over `installed`. If the installed plant has no plan,
    there is no gain to measure, and the result is None too.
    """
    capital = design_capital(problem, solution.design)
    returns = cash_flows(problem, solution).net
    if installed is not None:
        if installed.net is None:
            return None
        returns = returns - installed.net
    if not capital:
        return None
    discounted = returns * discount_factors(problem)
    return Payback(
        capital, returns, periods_to_repay(capital, returns), periods_to_repay(capital, discounted)
    )


def periods_to_repay(capital: float, returns: Floats) -> float | None:
    """Returns the time, in periods, at which the balance rises through 0 for the last time.

    An earlier crossing does not count, as buying stock can make the balance negative again.
    """
    balance = np.cumsum(np.append(-capital, returns))
    last_in_debt = int(np.flatnonzero(balance < -_ROUNDING * capital)[-1])
    if last_in_debt == len(returns):
        return None
    return last_in_debt + min(1.0, float(-balance[last_in_debt] / returns[last_in_debt]))
