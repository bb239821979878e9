"""Estimates how large a model's variables and rows are, in the model's own units.

An estimate need only be right within a factor of a thousand or so. One that is too large does the
harm, as real amounts then fall within a solver's tolerance. So the least of the evidence counts.
"""

import numpy as np

from xlbatch.linear.arrays import Flags, ModelArrays
from xlbatch.linear.model import Ids
from xlbatch.plant.problem import Floats

NO_LIMIT = 9e11  # people type 999999999999 for "no limit", so a figure this large is no evidence
_NOISE = 1e-9  # nor is one this small


def variable_magnitudes(model: ModelArrays) -> Floats:
    """Returns a typical size for each variable, and 1 for whole numbers.

    The variables that balances link, such as one product's production, sales and stock, share one
    magnitude: the least of their upper limits, stated or implied. Any other variable, such as a
    purchase, is as large as its rows may need it to be, within its own limit.
    """
    most = _implied_limits(model)
    shared = _shared_magnitudes(model, most)
    usual, sizes = typical(shared), np.abs(model.values)
    by_row = np.maximum(
        _largest_by(model.rows, shared[model.columns] * sizes, len(model.row_upper)),
        np.maximum(_credible(np.abs(model.row_lower), 0), _credible(np.abs(model.row_upper), 0)),
    )
    by_entry = by_row[model.rows] / np.where(sizes > 0, sizes, np.inf)
    needed = _largest_by(model.columns, by_entry, len(most))
    limit = np.where(most > _NOISE, most, usual)
    if (unknown := (needed == 0) & (most > _NOISE) & ~model.integer).any():
        # A stock that nothing draws on is as large as it was in the periods around.
        groups, _ = _linked_groups(model, (by_row == 0) & (model.row_lower == model.row_upper))
        needed[unknown] = _largest_by(groups, np.minimum(needed, limit), len(most))[groups[unknown]]
    alone = np.minimum(np.where(needed > 0, needed, usual), limit)
    return np.where(
        model.integer, 1.0, np.where(shared > 0, shared, np.maximum(alone, model.lower))
    )


def _shared_magnitudes(model: ModelArrays, most: Floats) -> Floats:
    """Returns the magnitude that each variable has from its balances, or 0 if they give none."""
    count, (groups, linked) = len(most), _linked_groups(model, model.balances)
    # Where nothing can flow in or out, as for a product that cannot be made, limits say nothing.
    outward = model.columns[~model.balances[model.rows]]
    is_idle = np.zeros(count, bool)
    is_idle[groups[outward]] = True
    is_idle[groups[outward[most[outward] > _NOISE]]] = False
    counted = linked & ~is_idle[groups]
    least = _least_by(groups, np.where(counted & (most > _NOISE), most, np.inf), count)
    if (least < NO_LIMIT).any():  # otherwise the plant's masses really are that large
        least = _credible(least, np.inf)
    least = np.maximum(least, _largest_by(groups, model.lower, count))[groups]
    return np.where(least < np.inf, least, 0)


def row_magnitudes(rows: Ids, terms: Floats, count: int) -> Floats:
    """Returns each row's largest term, or 1 if it has none. `terms` are by entry."""
    largest = _largest_by(rows, np.abs(terms), count)
    return np.where(largest > 0, largest, 1.0)


def typical(figures: Floats) -> float:
    """Returns the median size of the figures that are not 0, or 1 if there are none."""
    sizes = np.sort(np.abs(figures[figures != 0]))
    return float(sizes[len(sizes) // 2]) if len(sizes) else 1.0


def _largest_by(groups: Ids, figures: Floats, count: int) -> Floats:
    """Returns the largest figure in each of `count` groups, and at least 0."""
    largest = np.zeros(count)
    np.maximum.at(largest, groups, figures)
    return largest


def _least_by(groups: Ids, figures: Floats, count: int) -> Floats:
    """Returns the least figure in each of `count` groups, and infinity for an empty group."""
    least = np.full(count, np.inf)
    np.minimum.at(least, groups, figures)
    return least


def _credible(sizes: Floats, otherwise: float) -> Floats:
    return np.where(sizes < NO_LIMIT, sizes, otherwise)


def _implied_limits(model: ModelArrays) -> Floats:
    """Returns about the most that each variable can be.

    A row holds a term down to about the largest of the row's limit and its terms of the other
    sign. Two rounds carry a period's hours to the campaigns' hours, and from there to production.
    """
    present = model.values != 0
    rows, columns, values = model.rows[present], model.columns[present], model.values[present]
    sizes, count = np.abs(values), len(model.row_upper)
    # Each row has two sides: its positive terms, which its upper limit holds, and its negative.
    sides, opposite = rows + count * (values < 0), rows + count * (values > 0)
    limits = np.abs(np.concatenate([model.row_upper, model.row_lower]))[sides]
    most = np.maximum(np.abs(model.lower), np.abs(model.upper))
    for _ in range(2):
        room = np.maximum(limits, _largest_by(sides, sizes * most[columns], 2 * count)[opposite])
        np.minimum.at(most, columns, room / sizes)
    return most


def _linked_groups(model: ModelArrays, linking: Flags) -> tuple[Ids, Flags]:
    """Returns a group number for each variable, and whether it is in any of the `linking` rows."""
    entries = linking[model.rows]
    rows, columns = model.rows[entries], model.columns[entries]
    groups, linked = np.arange(len(model.lower)), np.zeros(len(model.lower), bool)
    linked[columns] = True
    while True:
        by_row = np.full(len(model.row_upper), len(groups))
        np.minimum.at(by_row, rows, current := groups[columns])
        if (by_row[rows] == current).all():
            return groups, linked
        np.minimum.at(groups, current, by_row[rows])
        while ((joined := groups[groups]) != groups).any():
            groups = joined
