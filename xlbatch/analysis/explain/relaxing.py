"""Relaxes a limit by one step, and finds which of its entries gain from that."""

from collections.abc import Callable

import numpy as np

from xlbatch.analysis.fills import stopped_fills
from xlbatch.analysis.plan_limits import MIN_FILL, Entry, Limit
from xlbatch.plant.choice import Design
from xlbatch.plant.problem import Floats, Problem


def one_step(problem: Problem, design: Design, limit: Limit) -> Floats:
    """Returns a limit relaxed by one unit, by [item, period]. A minimum stops at 0.

    Min fill falls by one percentage point. Where it stops products from being made, it falls to
    the whole percentage that lets the first of them through.
    """
    values = limit.values(problem)
    if limit is not MIN_FILL:
        return np.maximum(0.0, values + limit.sign)
    nearest = stopped_fills(problem, design).max(axis=(0, 2))[:, None]
    enough = np.where(nearest > 0, np.floor(100 * nearest + 1e-8) / 100, 1)
    return np.maximum(0.0, np.minimum(np.round(values - 0.01, 12), enough))


def gains_by_entry(
    problem: Problem,
    design: Design,
    limit: Limit,
    groups: list[list[Entry]],
    gain_of: Callable[[Problem], float | None],
) -> dict[Entry, float]:
    """Relaxes a whole group of entries at once, and splits the group in two if that gains.

    Relaxing a limit never loses. So if a group gains nothing, none of its entries can gain alone.
    """
    gains, to = {}, one_step(problem, design, limit)
    while groups:
        group = groups.pop()
        if (gain := gain_of(limit.relaxed(problem, group, to)) or 0) <= 0:
            continue
        if len(group) == 1:
            gains[group[0]] = gain
        else:
            groups += [group[: len(group) // 2], group[len(group) // 2 :]]
    return gains
