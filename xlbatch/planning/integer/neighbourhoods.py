"""Fix and optimise: SCIP plans a few periods, or a few products, again while the rest stays put."""

from collections.abc import Iterator
from itertools import count

import numpy as np

from xlbatch.control import Control
from xlbatch.linear.arrays import ModelArrays
from xlbatch.linear.mip import Effort, solve_mip
from xlbatch.linear.restriction import Restriction
from xlbatch.linear.simplex import Simplex
from xlbatch.planning.integer.lot_sizing_rows import NO_ROWS, broken_rows
from xlbatch.planning.plan_model import PlanModel
from xlbatch.plant.problem import Flags, Floats, Problem

_GROWTH = 1.5  # of a neighbourhood, from one level to the next
_NODES = 100
_ROUNDS_OF_ROWS = 3
_MARGIN = 8  # periods on each side of a neighbourhood in which amounts may still change


def sweep(shape: tuple[int, ...], size: float, level: int, turn: int) -> list[Flags]:
    """Returns neighbourhoods by [product, period] that cover the plan: runs of periods, then groups
    of products. Each has about `size` campaigns at level 0. Each turn cuts them up differently.
    """
    products, periods = shape
    size *= _GROWTH**level
    length, members = max(2, round(size / products)), max(1, round(size / periods))
    starts = range(-(length // 2) * (turn % 2), periods - 1, max(1, length - 1))
    order = np.random.default_rng(turn).permutation(products)
    found = []
    for start in [*starts[::2], *starts[1::2]]:  # those that run side by side lie far apart
        found.append(np.zeros(shape, bool))
        found[-1][:, max(0, start) : start + length] = True
    for first in range(0, products, members) if members > 1 else ():
        found.append(np.zeros(shape, bool))
        found[-1][order[first : first + members]] = True
    return found


def endless_sweeps(shape: tuple[int, ...], size: float, first_turn: int) -> Iterator[Flags]:
    """Yields the neighbourhoods of sweep after sweep, each a little larger than the last."""
    for turn in count():
        yield from sweep(shape, size, (turn + 1) // 2, first_turn + turn)


def best_in_neighbourhood(
    problem: Problem,
    planned: PlanModel,
    arrays: ModelArrays,
    values: Floats,
    free: Flags,
    control: Control,
) -> Floats | None:
    """Returns values of the model that earn more than `values`, if SCIP finds any.

    Whole numbers change only in the neighbourhood `free`. With whole batches, only the counts of
    the campaigns that are on may change, as those alone are work enough for SCIP.
    """
    held = arrays.integer.copy()
    on = values[planned.variables.production] > 0
    for ids in planned.batches.values() or [planned.timing.made]:
        held[ids[free & (ids >= 0) & (on | (not planned.batches) | (planned.timing.made < 0))]] = (
            False
        )
    touched = np.flatnonzero(free.any(axis=0))
    far = np.ones(free.shape[1], bool)
    far[max(0, touched[0] - _MARGIN) : touched[-1] + _MARGIN + 1] = False
    for ids in vars(planned.variables).values():
        held[ids[far & (ids >= 0)]] = True

    rows, part = NO_ROWS, Restriction(arrays, held, values)
    earned = float(arrays.objective @ values) + arrays.offset
    cutoff = earned + 2e-5 * abs(earned)
    for _ in range(0 if planned.batches else _ROUNDS_OF_ROWS):
        vertex = part.model and Simplex(part.model, control).solve()
        if not vertex or vertex.objective <= cutoff:
            return None
        relaxed = part.all_values(vertex.values)
        rows = rows.only(rows.are_tight(relaxed)) + broken_rows(problem, planned, relaxed)
        part = Restriction(rows.added_to(arrays), held, values)
    if part.model is None or not part.model.integer.any():
        return None
    found = solve_mip(part.model, control.part(), Effort(nodes=_NODES, start=values[part.free]))
    better = None if found.values is None else part.all_values(found.values)
    is_better = better is not None and arrays.objective @ better + arrays.offset > earned
    return better if is_better else None
