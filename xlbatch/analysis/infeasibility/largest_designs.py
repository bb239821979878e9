"""Searches the largest designs only, for questions that faster equipment can never make worse.

There may be several such designs. Even the largest tank can force smaller batches than no tank
does, and a retrofit may offer more units of one size than of a larger one. With a Min fill,
a larger vessel is faster but stops more products, so at such a stage each size is a candidate.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from operator import ge
from typing import TypeVar, cast

from xlbatch.analysis.neighbours import sample_sizes
from xlbatch.control import Control
from xlbatch.plant.choice import NO_TANK, Choice, Design
from xlbatch.plant.equipment import stage_choices
from xlbatch.plant.problem import Mode, Problem
from xlbatch.plant.stage import Stage, StageType

Result = TypeVar("Result")


def best_of_largest_designs(
    problem: Problem, cost_of: Callable[[Design], tuple[float, Result]], control: Control
) -> tuple[float, Result, Design, bool]:
    """Finds the design that minimises a cost. Faster equipment must never raise that cost.

    `cost_of` returns a design's cost, and any result that goes with it. This function returns the
    least cost, its result, its design, and whether all other designs were ruled out.

    It is a branch and bound. A stage that is not yet decided gets ideal equipment, which is at
    least as fast as each of its candidates, and as easy to fill.
    """
    candidates = [_largest_choices(stage, problem.settings.mode) for stage in problem.stages]
    design = tuple(choices[-1] for choices in candidates)
    least, result = cost_of(design)
    waiting = [candidates] if any(len(choices) > 1 for choices in candidates) else []
    # Where only some sizes of a range are candidates, only the ideal design bounds all of them.
    is_sampled = problem.has_open_ranges and any(
        stage.has_open_range and stage.min_fill for stage in problem.stages
    )
    floor = cost_of(ideal_design(problem))[0] if is_sampled else math.inf
    while waiting and not control.should_stop():
        box = waiting.pop()
        ideal = tuple(map(_ideal, box))
        cost, found = cost_of(ideal)
        if cost >= least * (1 - 1e-7):
            continue
        split = next((index for index, choices in enumerate(box) if len(choices) > 1), None)
        if split is None:
            least, result, design = cost, found, ideal
        else:
            waiting += [[*box[:split], [choice], *box[split + 1 :]] for choice in box[split]]
    return least, result, design, not waiting and floor >= least * (1 - 1e-7)


def ideal_design(problem: Problem) -> Design:
    """Returns a design as fast as any on offer, for every product. It may not be on offer."""
    return tuple(_ideal(_largest_choices(stage, problem.settings.mode)) for stage in problem.stages)


def _largest_choices(stage: Stage, mode: Mode) -> list[Choice]:
    """Returns the choices at a stage that no other choice beats for every product."""
    if stage.min_fill and stage.has_open_range:
        sizes = tuple(sample_sizes(stage))
        stage = replace(stage, sizes=sizes, quoted_prices=tuple(map(stage.unit_price, sizes)))
    choices = stage_choices(stage, mode)
    if stage.type is StageType.SEMICONTINUOUS:
        return [max(choices, key=lambda choice: choice.flow_capacity)]
    if stage.type is StageType.TANK:
        return sorted({max(choices), *({NO_TANK} & set(choices))})

    def merits(choice: Choice) -> tuple[float, int, float]:
        return choice.batch_volume, choice.units, -choice.smallest_vessel * stage.min_fill

    candidates: list[Choice] = []
    for choice in sorted(choices, key=merits, reverse=True):
        if not any(all(map(ge, merits(other), merits(choice))) for other in candidates):
            candidates.insert(0, choice)
    return candidates


def _ideal(choices: list[Choice]) -> Choice:
    if len(choices) == 1:
        return choices[0]
    if NO_TANK in choices:
        return Choice(math.inf, 1)
    # The smallest vessel, so many times in phase that it has the largest volume.
    vessel = min(choice.smallest_vessel for choice in choices)
    in_phase = max(choice.batch_volume for choice in choices) / vessel
    return Choice(vessel, max(choice.units for choice in choices), cast(int, in_phase))
