"""Checks which duals of an LP hold over a whole step, all at once and without a solver.

A dual is the most that relaxing its limit can gain. So it is the exact gain if some plan earns that
much. The plan that is tried changes only the amounts that are not at a limit.
"""

import numpy as np

from xlbatch.linear.model import Ids, LinearModel
from xlbatch.linear.simplex import Vertex
from xlbatch.plant.problem import Floats

_MOST_ROWS = 800  # the algebra is dense, and cannot be stopped once it has begun
_TOLERANCE = 1e-9


def duals_that_hold(
    model: LinearModel, best: Vertex, relaxed: Ids, steps: Floats, gains: Floats
) -> np.ndarray:
    """Tells, for each binding limit, whether a plan is found that earns `gains` after `steps`.

    `relaxed` holds the limits' indices, which count the model's variables first and then its rows.
    False proves nothing: that limit must be solved again.
    """
    count = len(model.variables)
    if len(model.rows) > _MOST_ROWS:
        return np.zeros(len(relaxed), bool)
    rows, columns, entries = model.matrix()
    matrix = np.zeros((len(model.rows), count))
    matrix[rows, columns] = entries
    now = np.append(best.values, matrix @ best.values)
    room_below = now - np.append(model.variables.lower, model.rows.lower)
    room_above = np.append(model.variables.upper, model.rows.upper) - now
    rounding = 100 * _TOLERANCE * (1 + np.append(best.values, np.abs(matrix) @ best.values))
    free = (room_below > rounding) & (room_above > rounding)
    free[relaxed] = False

    # Each column of `moves` is one limit's change of plan, followed by the change in each row.
    moves = np.zeros((len(now), len(relaxed)))
    moves[relaxed, np.arange(len(relaxed))] = steps
    scale = np.abs(matrix).max(axis=1, keepdims=True)
    scale[scale == 0] = 1

    def mismatch() -> Floats:
        return (moves[count:] - matrix @ moves[:count]) / scale

    held, moving = ~free[count:], np.flatnonzero(free[:count])
    system = (matrix / scale)[held][:, moving]
    try:
        moves[moving] = np.linalg.solve(system.T @ system, system.T @ mismatch()[held])
    except np.linalg.LinAlgError:
        return np.zeros(len(relaxed), bool)
    moves[count:][~held] = matrix[~held] @ moves[:count]

    balanced = np.abs(mismatch()) <= _TOLERANCE * np.abs(moves[:count]).max(axis=0)
    within = (-room_below[free, None] <= moves[free]) & (moves[free] <= room_above[free, None])
    earned = np.isclose(model.objective @ moves[:count], gains, rtol=1e-7, atol=0)
    return balanced.all(axis=0) & within.all(axis=0) & earned
