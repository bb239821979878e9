"""The coefficients of the equipment rules, stated once for all code that works out rates.

Every rule is proportional to the amount made, q. At each stage, load · q / capacity is the number
of batches that a vessel or a tank needs, or the hours that semicontinuous units need.

The MILP and the audit state the rules again, on purpose: each is a check on this module.
"""

import numpy as np

from xlbatch.plant.choice import Choice
from xlbatch.plant.problem import Flags, Floats, Problem
from xlbatch.plant.stage import Stage, StageType

BATCHES_IN_TANK = 2  # a tank has room for two batches of either neighbour [46, 47]
FILL_TOLERANCE = 1e-9  # relative: a batch that meets Min fill exactly must not fail by rounding


def loads(problem: Problem) -> Floats:
    """Returns the capacity that one unit of mass takes, by [product, stage, period].

    That is the recipe's Factor, times the number of batches that the stage must hold at once.
    """
    held = [BATCHES_IN_TANK if stage.type is StageType.TANK else 1 for stage in problem.stages]
    return problem.recipes.factor * np.array(held)[:, None]


def capacity(stage: Stage, choice: Choice) -> float:
    """Returns what a stage's load is divided by [4, 20, 46, 47], in the stage's Size unit.

    A tank that is not built limits nothing, so its capacity is infinite.
    """
    if not choice.is_built:
        return np.inf
    return choice.flow_capacity if stage.type is StageType.SEMICONTINUOUS else choice.batch_volume


def units_taking_turns(stage: Stage, choice: Choice) -> int:
    """Returns what the stage's occupied hours are divided by: its units out of phase [34]."""
    return choice.units if stage.type is StageType.BATCH else 1


def least_contents(stage: Stage, choice: Choice) -> float:
    """Returns the least that a batch must fill at a stage, in its Size unit: 0 with no Min fill."""
    return stage.min_fill * choice.smallest_vessel if stage.min_fill else 0.0


def bypasses(problem: Problem, stage: int) -> Flags:
    """Tells, by [product, period], whether a product skips a batch stage: no Factor, no Hours."""
    return (problem.recipes.factor[:, stage] == 0) & (problem.recipes.hours[:, stage] == 0)
