"""Tries one size or one unit more or less at a single stage, and plans again."""

import math
from enum import StrEnum
from typing import NamedTuple

from xlbatch.analysis.explain.replanning import Replanner, proved_operating_profit
from xlbatch.analysis.neighbours import StepKind, neighbours
from xlbatch.control import Control, Stopped
from xlbatch.plant.choice import Choice, Design, with_choice
from xlbatch.plant.economics import operating_profit
from xlbatch.plant.equipment import (
    design_capital,
    stage_capital,
    within_capital_limit,
)
from xlbatch.plant.problem import Mode, Problem
from xlbatch.plant.solution import Solution
from xlbatch.plant.stage import Stage

STEP_GAP = 1e-6  # how closely a plan with whole numbers is proved before it counts as exact


class StepNote(StrEnum):
    """Why a step is not on offer, or why one of its figures is missing or not exact."""

    NO_PLAN = "No plan"
    NO_PRICE = "No price"
    OVER_CAPITAL = "Over Max capital"
    OVER_MAX_UNITS = "Over Max units"
    UNDER_MIN_UNITS = "Under Min units"
    OVER_MAX_IN_PHASE = "Over Max in phase"
    OVER_MAX_SIZE = "Over Max size"
    UNDER_MIN_SIZE = "Under Min size"
    ESTIMATE = "Estimate"


class Step(NamedTuple):
    """A change at one stage, and how it changes the answer's capital and profit.

    A figure is None where a note says why. A step that is not `exact` is an estimate, made with
    fractional batches and the answer's campaigns.
    """

    stage: str
    step: StepKind
    choice: Choice
    capital_change: float | None
    operating_change: float | None
    profit_change: float | None
    exact: bool
    notes: tuple[StepNote, ...]

    @property
    def note(self) -> str:
        """Returns the notes as one text."""
        return "; ".join(self.notes)


def steps(
    problem: Problem, solution: Solution, replanner: Replanner, control: Control
) -> tuple[list[Step], bool]:
    """Returns the steps from the solution's design, and whether there was time for them all."""
    tried: list[tuple[int, StepKind, Design, float | None]] = []
    wanted = [
        (index, step, choices)
        for index, stage in enumerate(problem.stages)
        for step, choices in neighbours(stage, solution.design[index], problem.settings.mode)
    ]
    for index, step, choices in wanted:
        if control.should_stop():
            break
        designs = [with_choice(solution.design, index, new) for new in choices]
        try:
            gains = [replanner.gain_from_design(problem, new) for new in designs]
        except Stopped:
            break
        best = max(zip(designs, gains, strict=True), key=lambda pair: _net_gain(problem, *pair))
        tried.append((index, step, *best))
    complete = len(tried) == len(wanted)
    found, refining = [], not problem.is_linear
    for done, (index, step, design, gain) in enumerate(tried):
        if refining:
            # If one plan cannot be proved in its share of the time, the rest are not tried.
            share = control.part(3 * control.remaining / (len(tried) - done), STEP_GAP)
            refining, gain = _solved_with_whole_numbers(problem, solution, design, gain, share)
        exact = problem.is_linear or refining
        found.append(_step_row(problem, solution.design, index, step, design, gain, exact))
    return found, complete


def _net_gain(problem: Problem, design: Design, gain: float | None) -> float:
    """Returns the gain less any capital charge. It picks among the sizes of one step."""
    capital = design_capital(problem, design)
    charge = problem.settings.capital_charge_factor * capital if math.isfinite(capital) else 0
    return -math.inf if gain is None else gain - charge


def _solved_with_whole_numbers(
    problem: Problem, solution: Solution, design: Design, estimate: float | None, control: Control
) -> tuple[bool, float | None]:
    """Returns True and the proved gain under all the rules, or else False and the estimate."""
    try:
        after = proved_operating_profit(problem, design, control)
    except Stopped:
        return False, estimate
    if after is None:
        return True, None
    before = operating_profit(problem, solution)
    return True, after - before if abs(after - before) > STEP_GAP * abs(before) else 0.0


def _step_row(
    problem: Problem,
    chosen: Design,
    index: int,
    step: StepKind,
    design: Design,
    gain: float | None,
    exact: bool,
) -> Step:
    stage, choice, settings = problem.stages[index], design[index], problem.settings
    extra = stage_capital(stage, choice, settings.mode)
    extra -= stage_capital(stage, chosen[index], settings.mode)
    priced = math.isfinite(extra)
    affordable = within_capital_limit(problem, design_capital(problem, design))
    notes = {
        StepNote.NO_PLAN: gain is None,
        StepNote.NO_PRICE: not priced,
        StepNote.OVER_CAPITAL: priced and not affordable,
        **({} if settings.mode is Mode.PLAN else _limits_passed(stage, choice)),
        StepNote.ESTIMATE: not exact,
    }
    return Step(
        stage.name,
        step,
        choice,
        extra if priced else None,
        gain,
        gain - settings.capital_charge_factor * extra if priced and gain is not None else None,
        exact,
        tuple(note for note, applies in notes.items() if applies),
    )


def _limits_passed(stage: Stage, choice: Choice) -> dict[StepNote, bool]:
    size = choice.added_size or choice.size
    is_listed = not choice.is_built or size in (*stage.sizes, stage.installed_size)
    return {
        StepNote.OVER_MAX_UNITS: choice.units > stage.max_units,
        StepNote.UNDER_MIN_UNITS: choice.units < stage.min_units,
        StepNote.OVER_MAX_IN_PHASE: choice.in_phase > stage.max_in_phase,
        StepNote.OVER_MAX_SIZE: not is_listed and size > (stage.max_size or math.inf),
        StepNote.UNDER_MIN_SIZE: not is_listed and size < (stage.min_size or 0),
    }
