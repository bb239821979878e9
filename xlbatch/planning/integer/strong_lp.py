"""The plan LP of one design, with the lot-sizing rows that it needs."""

import numpy as np

from xlbatch.control import Control
from xlbatch.linear.simplex import Simplex, Vertex
from xlbatch.planning.integer.lot_sizing_rows import Rows, broken_rows
from xlbatch.planning.plan_model import PlanModel
from xlbatch.plant.problem import Problem

_MOST_ROUNDS = 20
_SLOW_PROGRESS = 0.004  # of all that the rows have gained: a round that gains less is the last


def strong_optimum(
    problem: Problem, planned: PlanModel, rows: Rows, cutoff: float, control: Control
) -> tuple[Vertex | None, Rows]:
    """Adds broken rows to `rows` and solves again, until that no longer lowers the bound much.

    Returns the last optimum, or None if the design has no plan, and the rows that are tight there.
    It ends early when the optimum is down to `cutoff`.
    """
    simplex, own_rows = Simplex(planned.model, control), len(planned.model.rows)
    ids, bounds = simplex.add_sparse_rows(*rows), []
    while (vertex := simplex.solve()) is not None:
        bounds.append(vertex.objective)
        tight = rows.are_tight(vertex.values)
        gain = bounds[-2] - bounds[-1] if len(bounds) > 2 else np.inf
        is_slow = gain <= max(_SLOW_PROGRESS * (bounds[0] - bounds[-1]), 1e-4 * abs(bounds[-1]))
        is_last = is_slow or bounds[-1] <= cutoff or len(bounds) == _MOST_ROUNDS
        broken = broken_rows(problem, planned, vertex.values)
        if is_last or not len(broken.upper) or control.should_stop():
            return vertex, rows.only(tight) + broken
        kept = tight | (vertex.duals[own_rows:] != 0)
        simplex.delete_rows(ids[~kept])
        ids = np.append(ids[kept], simplex.add_sparse_rows(*broken))
        rows = rows.only(kept) + broken
    return None, rows
